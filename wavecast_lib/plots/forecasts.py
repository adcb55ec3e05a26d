"""Pictures of forecasts and their scores."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation.method import labels
from wavecast_lib.evaluation.ranking import LEAKY
from wavecast_lib.plots.sentences import ahead
from wavecast_lib.plots.series import lines
from wavecast_lib.plots.style import (
    apart,
    axis_label,
    label_of,
    legend,
    literal,
    model_style,
    panels,
    styled,
)
from wavecast_lib.records import Window
from wavecast_lib.records.steps import PLURAL, calendar


def _by_model(forecasts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A model's variant is named only if it has several here."""
    several = forecasts.groupby(["model", "protocol"]).variant.transform("nunique") > 1
    keys = forecasts.model.mask(several, labels(forecasts))
    keys = keys.mask(forecasts.protocol == "hindsight", keys + LEAKY)
    return dict(list(forecasts.groupby(keys, sort=False)))


@styled()
def by_lead(table: pd.DataFrame, ax: Axes | None = None, step: str = "day", **texts: Any) -> None:
    """A line for each row of a table whose columns are leads.

    Args:
        table: Scores, as from `evaluation.score_table`.
        ax: Matplotlib's axes; by default those of a new figure.
        step: What a lead counts.
        texts: `title`, `xlabel`, and whatever else `Axes.set` takes.
    """
    ax = ax or panels()
    lines(table.T, ax, marker="o", xlabel=f"Lead time ({PLURAL[step]})", **texts)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def around_peak(forecasts: pd.DataFrame, before: int, after: int) -> pd.DataFrame:
    """Cut a table down to the days round its highest observation.

    Args:
        forecasts: A table of forecasts.
        before, after: How many days to keep on each side of it.

    Returns:
        The rows whose targets lie in those days.
    """
    days = (forecasts.target - forecasts.target.iloc[forecasts.observed.argmax()]).dt.days
    return forecasts[days.between(-before, after)]


def last_years(forecasts: pd.DataFrame, years: int) -> pd.DataFrame:
    """Cut a table down to the last years that were observed.

    Args:
        forecasts: A table of forecasts.
        years: How many to keep.

    Returns:
        The rows whose targets lie in those years.
    """
    last = forecasts.dropna(subset="observed").target.max()
    return forecasts[forecasts.target.between(last - pd.DateOffset(years=years), last, "right")]


def name_river(window: Window) -> None:
    """Head the figure with its river, so that it says whose numbers these are wherever it goes."""
    name = literal(window.record.name)
    plt.suptitle(name, x=0.005, ha="left", fontsize="medium", fontweight="bold")


@styled()
def hydrograph(
    forecasts: pd.DataFrame,
    window: Window | None = None,
    ax: Axes | None = None,
    called: Mapping[str, str] | None = None,
    **texts: Any,
) -> None:
    """Draw the observations, and each model's forecasts of them.

    Args:
        forecasts: Rows of one step and one lead time, or of whole blocks.
        window: Gives the unit of the axis, if there is no `ylabel`.
        ax: Matplotlib's axes; by default those of a new figure.
        called: Your own names for the key, by model, and for "Observed".
        texts: `title`, `ylabel`, and whatever else `Axes.set` takes.
    """
    series = {
        name: rows.set_index("target").forecast for name, rows in _by_model(forecasts).items()
    }
    if not series or not all(each.index.is_unique for each in series.values()):
        raise WavecastError(
            "A hydrograph needs some forecasts of one step and lead; pick() them, as with lead=1."
        )
    steps = calendar(forecasts.target.min(), forecasts.target.max(), forecasts.step.iloc[0])
    observed = forecasts.groupby("target")["observed"].first().reindex(steps)
    ax = ax or panels()
    for name, values in {"Observed": observed, **series}.items():
        label = (called or {}).get(name, label_of(name))
        look: dict[str, Any] = model_style(name) | {"marker": "o" if len(steps) < 45 else ""}
        if name == "Observed":
            look["linewidth"] = 0.9
        ax.plot(values.reindex(steps), label=label, **apart(look, name, ax))
    ax.fill_between(steps, observed, color="black", alpha=0.07, linewidth=0)
    if window:
        ax.set_ylabel(axis_label(window))
    ax.set(**texts)
    legend(ax)


@styled()
def hydrographs(tables: Mapping[str, pd.DataFrame], window: Window, height: float = 2.1) -> None:
    """A hydrograph under each title, on one scale, with the river's name above them.

    Args:
        tables: Forecasts of one step and lead time, by title.
        window: The river's window, which gives its name and unit.
        height: Of each panel, in inches.
    """
    axes = np.ravel(panels(len(tables), 1, 0.4 + height * len(tables), sharey=True))
    for ax, (title, rows) in zip(axes, tables.items(), strict=True):
        hydrograph(rows, ax=ax)
        ax.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0, columnspacing=1.2,
            title=title or None, alignment="left",
        )  # fmt: skip
    ax.set_ylim(bottom=0)
    ax.figure.supylabel(axis_label(window), fontsize="medium")
    name_river(window)


@styled()
def scatter(forecasts: pd.DataFrame, window: Window, by: str = "lead") -> None:
    """Forecast against observation: a column for each model, a row for each value of `by`.

    Args:
        forecasts: A table of forecasts.
        window: The river's window, which gives its name and unit.
        by: One of the table's columns.
    """
    forecasts = forecasts.dropna(subset="observed")
    groups = forecasts.groupby(by, sort=False)
    rows, columns = len(groups), max(len(_by_model(group)) for _, group in groups)
    height = 0.9 + rows * min(2.4, 5.7 / columns)
    axes = panels(rows, columns, height, sharex=True, sharey=True, squeeze=False)
    for row, (value, group) in zip(axes, groups, strict=True):
        for ax, (name, points) in zip(row, _by_model(group).items(), strict=True):
            color = model_style(name)["color"]
            ax.scatter(points.observed, points.forecast, s=11, alpha=0.6, color=color, linewidth=0)
            ax.axline((0, 0), slope=1, color="black", linewidth=0.6)
            if ax in axes[0]:
                ax.set_title(label_of(name), fontsize="small", wrap=True)
        if rows > 1:
            row[0].set_ylabel(ahead(group.step.iloc[0], value) if by == "lead" else value)
    top = 1.05 * forecasts[["observed", "forecast"]].max(axis=None) or 1
    ax.set(xlim=(0, top), ylim=(0, top))
    ax.locator_params(nbins=3)
    label = axis_label(window)
    label = label[0].lower() + label[1:]
    ax.figure.supxlabel(f"Observed {label}", fontsize="medium")
    ax.figure.supylabel(f"Forecast {label}", fontsize="medium")
    name_river(window)


@styled()
def fan(
    forecasts: pd.DataFrame,
    window: Window,
    before: int = 0,
    ax: Axes | None = None,
    label: str = "",
) -> None:
    """Draw one model's forecasts, with any intervals, beside the observations.

    Args:
        forecasts: The rows of one model, with one forecast of each target.
        window: Gives the observations and their unit.
        before: How many steps to show before the first target.
        ax: Matplotlib's axes; by default those of a new figure.
        label: For the key, in place of the model's name.
    """
    ax = ax or panels()
    rows = forecasts.set_index("target")
    name = rows.model.iloc[0]
    color = model_style(name)["color"]
    for level, alpha in ((95, 0.15), (80, 0.3)):
        if f"lower_{level}" in rows:
            bounds = rows[f"lower_{level}"], rows[f"upper_{level}"]
            ax.fill_between(
                rows.index, *bounds, color=color, alpha=alpha, lw=0, label=f"{level}% interval"
            )
    first = window.observed.index.searchsorted(rows.index[0]) - before
    observed = window.observed.iloc[max(first, 0) :][: rows.index[-1]]
    ax.plot(observed, color="black", label="Observed")
    marker = "o" if len(rows) < 20 else ""
    ax.plot(rows.forecast, color=color, label=label or label_of(name), marker=marker)
    ax.set(ylabel=axis_label(window))
    legend(ax)
