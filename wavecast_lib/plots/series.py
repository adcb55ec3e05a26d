"""Pictures of series."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from wavecast_lib.errors import WavecastError
from wavecast_lib.models import autocorrelation
from wavecast_lib.plots.style import (
    BROWN,
    GOLD,
    GREY,
    apart,
    axis_label,
    label_of,
    legend,
    panels,
    style,
    styled,
)
from wavecast_lib.records import Window


@styled()
def lines(
    series: Mapping[Any, pd.Series] | pd.DataFrame,
    ax: Axes | None = None,
    marker: str = "",
    **labels: Any,
) -> None:
    """Draw a line for each series.

    Args:
        series: By name. A model's name gives its line's look.
        ax: Matplotlib's axes; by default those of a new figure.
        marker: Matplotlib's, for each point.
        labels: `title`, `xlabel`, and whatever else `Axes.set` takes.
    """
    ax = ax or panels()
    for name, values in series.items():
        ax.plot(values, label=label_of(name), marker=marker, **apart(style(name), name, ax))
    ax.set(**labels)
    if len(ax.lines) > 1:
        legend(ax)


@styled()
def record(window: Window, ax: Axes | None = None) -> None:
    """The window's observations, with the test years shaded.

    Args:
        window: The river's window, which gives its name and unit.
        ax: Matplotlib's axes; by default those of a new figure.
    """
    ax = ax or panels(height=2.6)
    ax.plot(window.observed, color="black", linewidth=0.5)
    ax.axvspan(window.test_start, window.end, color=GOLD, alpha=0.25, label="Test years")
    ax.set(ylabel=axis_label(window))
    ax.legend(loc="upper left")


@styled()
def components(
    rows: ArrayLike, names: Sequence[str], index: pd.Index, unit: str, observed: int = 0
) -> None:
    """Draw a decomposition's components, one above another.

    Args:
        rows: A row for each component.
        names: One for each row.
        index: The dates.
        unit: For the vertical axis.
        observed: How many of the first rows are records, and so black.
    """
    rows = np.asarray(rows)
    if len(rows) != len(names):
        raise WavecastError(f"There are {len(rows)} components, and {len(names)} names.")
    axes = np.ravel(panels(len(names), height=0.6 + 0.75 * len(names), sharex=True))
    for n, (ax, row, name) in enumerate(zip(axes, rows, names, strict=True)):
        ax.plot(index, row, color="black" if n < observed else BROWN, linewidth=0.8)
        ax.set_ylabel(name)
        ax.tick_params(axis="y", labelsize="small")
    ax.figure.supylabel(unit, fontsize="medium")
    ax.figure.align_ylabels()


@styled()
def autocorrelations(
    series: Mapping[str, ArrayLike], lags: int, steps: str, axes: Any = None, partial: bool = False
) -> None:
    """A panel for each series. White noise stays between the dashed lines 95% of the time.

    Args:
        series: By name.
        lags, steps: The longest lag, and what it counts, such as "days".
        axes: One for each series; by default those of a new figure.
        partial: Whether to draw partial autocorrelations.
    """
    axes = np.ravel(panels(1, len(series), 2.4, sharey=True)) if axes is None else axes
    for ax, (name, values) in zip(axes, series.items(), strict=True):
        color = style(name).get("color", "black")
        r = autocorrelation(values, lags)
        if partial:
            from statsmodels.tsa.stattools import pacf

            r = pacf(values, lags, "ldb")[1:]
        ax.vlines(range(1, lags + 1), 0, r, color=color)
        for bound in np.array([-1.96, 1.96]) / np.sqrt(np.size(values)):
            ax.axhline(bound, color=GREY, linestyle="--", linewidth=0.8)
        ax.set(title=label_of(name), xlabel=f"Lag ({steps})")
    axes[0].set_ylabel("Partial autocorrelation" if partial else "Autocorrelation")


@styled()
def periodogram(values: ArrayLike, ax: Axes | None = None, **labels: Any) -> None:
    """Power against period for a daily series, with one year marked.

    Args:
        values: The series.
        ax: Matplotlib's axes; by default those of a new figure.
        labels: `title`, `xlabel`, and whatever else `Axes.set` takes.
    """
    ax = ax or panels()
    frequency, power = scipy.signal.periodogram(values)
    ax.loglog(1 / frequency[1:], power[1:], color="black", linewidth=0.5)
    ax.axvline(365.25, color=GOLD, linewidth=4, alpha=0.5, zorder=0)
    ax.set(**{"xlabel": "Period (days)", "ylabel": "Power"} | labels)
