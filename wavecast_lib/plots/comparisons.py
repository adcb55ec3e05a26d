"""Tables of scores as pictures."""

from collections.abc import Collection, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from wavecast_lib.plots.style import (
    CAUSAL,
    GREY,
    NAIVE,
    PALE,
    STANDALONE,
    colors_of,
    label_of,
    legend,
    panels,
    style,
    styled,
)


def _text(label: object) -> str:
    return label_of("\n".join(map(str, label)) if isinstance(label, tuple) else label)


def name_rows(ax: Axes, rows: Collection, grid: bool = False, **font: Any) -> None:
    """Name a panel's rows, which lie at 0, 1, ... from the top down. `grid` keeps their lines."""
    ax.set_yticks(range(len(rows)), map(_text, rows), **font)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    if not grid:
        ax.grid(False, axis="y")


@styled()
def heatmap(
    table: pd.DataFrame,
    ax: Axes | None = None,
    limits: tuple[float, float] | None = None,
    lower_is_better: bool = False,
    **labels: Any,
) -> None:
    """Draw each cell's number on its colour; brighter is better.

    Args:
        table: The numbers.
        ax: Matplotlib's axes; by default those of a new figure.
        limits: The values of the darkest and brightest colours, so that panels can share them.
        lower_is_better: Whether small values are the bright ones.
        labels: `title`, `xlabel`, and whatever else `Axes.set` takes.
    """
    ax = ax or panels(height=0.9 + 0.32 * len(table))
    values = table.to_numpy(dtype=float)
    low, high = limits or np.percentile(np.nan_to_num(values), [0, 90])
    bright = np.clip((values - low) / (high - low or 1), 0, 1)
    if lower_is_better:
        bright = 1 - bright
    ax.imshow(bright, cmap="viridis", vmin=0, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        color = "black" if bright[row, column] > 0.55 else "white"
        ax.text(column, row, f"{value:.2f}", ha="center", va="center", color=color, size="small")
    columns = table.columns
    if columns.nlevels == 2:  # name each group once, under its columns
        groups = pd.Series(range(len(columns))).groupby(columns.get_level_values(0)).mean()
        below = ax.secondary_xaxis("bottom")
        below.set_xticks(groups, groups.index, size="small")
        below.tick_params(length=0, pad=18)
    ax.set_xticks(range(len(columns)), map(_text, columns.get_level_values(-1)), size="small")
    name_rows(ax, table.index)
    ax.grid(False)
    ax.set(**labels)


@styled()
def dots(
    table: pd.DataFrame,
    ax: Axes | None = None,
    key: bool = True,
    colors: Sequence[str] = (),
    **labels: Any,
) -> None:
    """A line of dots for each row, one for each column. A column's name gives its colour.

    Args:
        table: The numbers.
        ax: Matplotlib's axes; by default those of a new figure.
        key: Whether to add a key.
        colors: One for each column, in place of those that their names give.
        labels: `title`, `xlabel`, and whatever else `Axes.set` takes.
    """
    ax = ax or panels(height=1.3 + 0.4 * len(table))
    offsets = np.linspace(-0.25, 0.25, table.shape[1])
    looks = zip(offsets, colors or colors_of(table), cycle("osD^vP"))
    for (name, values), (offset, color, marker) in zip(table.items(), looks, strict=True):
        places = np.arange(len(table)) + offset
        ax.plot(values, places, marker, markersize=6, color=color, label=_text(name))
    for row in range(0, len(table), 2):
        ax.axhspan(row - 0.5, row + 0.5, color=GREY, alpha=0.08, linewidth=0)
    name_rows(ax, table.index)
    ax.set(**labels)
    if key:
        legend(ax)


@styled()
def gains(
    table: pd.DataFrame,
    xlabel: str = "RMSE below the benchmark's (%)",
    digits: int = 0,
    colors: Sequence[str] = (),
) -> None:
    """Draw a group of labelled bars for each row, with a bar for each column.

    Args:
        table: The numbers.
        xlabel: What they measure.
        digits: The decimals of each bar's label.
        colors: One for each column, in place of those that their names give.
    """
    ax, count = panels(height=0.9 + 0.21 * table.size), table.shape[1]
    colors = colors or colors_of(table)
    # A standalone model or a baseline is causal too, but keeps its own colour.
    own = [style(row).get("color") for row in table.index]
    key = []
    for i, ((name, values), color) in enumerate(zip(table.items(), colors, strict=True)):
        key.append(Patch(color=color, label=_text(name)))
        places = np.arange(len(table)) + 0.8 * ((i + 0.5) / count - 0.5)
        fills = [c if color == CAUSAL and c in (STANDALONE, NAIVE, PALE) else color for c in own]
        bars = ax.barh(places, values, 0.75 / count, color=fills)
        ax.bar_label(bars, fmt=f"{{:z.{digits}f}}", padding=3, size="small")
    ax.axvline(0, color="black", linewidth=0.8)
    name_rows(ax, table.index, size="small")
    ax.set_xlabel(xlabel)
    ax.margins(x=0.12)
    ax.figure.legend(handles=key, loc="outside upper center", ncols=count)


@styled()
def swarms(
    table: pd.DataFrame, ax: Axes | None = None, colors: Sequence[str] = (), **labels: Any
) -> None:
    """A line of dots for each column, one for each row, with a bar at their median.

    Args:
        table: The numbers, such as a row for each river.
        ax: Matplotlib's axes; by default those of a new figure.
        colors: One for each column, in place of those that their names give.
        labels: `title`, `xlabel`, and whatever else `Axes.set` takes.
    """
    ax = ax or panels(height=1 + 0.4 * table.shape[1])
    jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(table))
    for row, (name, values) in enumerate(table.items()):
        color = colors[row] if colors else colors_of([name])[0]
        ax.plot(values, row + jitter, "o", color=color, alpha=0.6)
        ax.vlines(values.median(), row - 0.36, row + 0.36, color="black", linewidth=2, zorder=3)
    name_rows(ax, table.columns)
    ax.set(**labels)


@styled()
def marks(values: pd.Series, ax: Axes) -> None:
    """An upright line at each value, as a yardstick for dots.

    Args:
        values: The lines' places, by their names.
        ax: The axes that hold the dots.
    """
    lines = [ax.axvline(value, label=_text(name), **style(name)) for name, value in values.items()]
    ax.legend(handles=lines, loc="upper left", bbox_to_anchor=(1, 1))


@styled()
def medians(pooled: pd.DataFrame, ax: Axes, color: str = "", **labels: Any) -> None:
    """For each row, its `median` as a dot, and a line from `low` to `high`.

    Args:
        pooled: A table with those three columns.
        ax: Matplotlib's axes.
        color: For every row, in place of those that their names give.
        labels: `title`, `xlabel`, and whatever else `Axes.set` takes.
    """
    for row, (name, values) in enumerate(pooled.iterrows()):
        own = color or colors_of([name])[0]
        ax.hlines(row, values.low, values.high, color=own, linewidth=2)
        ax.plot(values["median"], row, "o", color=own, markersize=6)
    ax.axvline(0, color="black", linewidth=0.8)
    name_rows(ax, pooled.index, grid=True, size="small")
    ax.set(**labels)
