"""A ranking in words and as bars."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from wavecast_lib.evaluation.ranking import is_baseline
from wavecast_lib.plots.comparisons import name_rows
from wavecast_lib.plots.names import called
from wavecast_lib.plots.sentences import NOTHING, ahead, chance, percent
from wavecast_lib.plots.style import (
    CAUSAL,
    GOLD,
    OWN,
    SKY,
    STANDALONE,
    model_style,
    panels,
    styled,
)
from wavecast_lib.records.words import three_figures, typeset

KINDS = {
    "silver": "Baseline",
    STANDALONE: "Standalone",
    CAUSAL: "Hybrid",
    GOLD: "Sees the weather",
}
YEARS_DRAWN = {"day": 1, "ten_day": 4, "month": 10}  # few enough that each flood can be seen


def standing(ranked: pd.DataFrame, step: str, lead: int | str = 1) -> str:
    """Who has the lowest RMSE in a ranking, how far below the best baseline's, and if by chance.

    Args:
        ranked: A table from `evaluation.ranking`.
        step, lead: What it ranks, such as "day" and 1.

    Returns:
        Two or three sentences.
    """
    when, best = ahead(step, lead), ranked.index[0]
    if ranked.nse.isna().all():
        return f"{when}: {NOTHING}"
    text = f"{when}, {called(best)} has the lowest RMSE, and an NSE of {ranked.nse[best]:z.2f}."
    rivals = [label for label in ranked.index if is_baseline(label) != is_baseline(best)]
    if not rivals:
        return text
    rival, row = called(rivals[0]), ranked.loc[rivals[0]]
    gap = f"RMSE is {percent(row.gain)} below that of"
    test = chance(row.p, row.lower, row.upper)
    if is_baseline(best):
        return f"{text} So a baseline wins: its {gap} the nearest model, {rival}. {test}"
    return f"{text} Its {gap} the best baseline, {rival}. {test}"


def _color(label: str) -> str:
    color = "silver" if is_baseline(label) else model_style(label)["color"]
    return CAUSAL if color == SKY else color


@styled()
def ranks(rankings: Mapping[str, pd.DataFrame], unit: str, lead: int | str = 1) -> None:
    """A bar for each model's RMSE, with a panel for each step.

    Args:
        rankings: For each step, a table from `evaluation.ranking`.
        unit: That of the RMSE.
        lead: The lead time, for the titles.
    """
    rows = [len(table) + 2 for table in rankings.values()]
    axes = np.ravel(panels(len(rows), 1, 0.2 * sum(rows) + 0.5, height_ratios=rows))
    used = set()
    for ax, (step, table) in zip(axes, rankings.items(), strict=True):
        colors = table.index.map(_color)
        used.update(colors)
        bars = ax.barh(range(len(table)), table.rmse, color=colors)
        ax.bar_label(bars, fmt=three_figures, padding=3, size="small")
        name_rows(ax, table.index, size="small")
        ax.set_title(ahead(step, lead))
        ax.margins(x=0.1)
    ax.set_xlabel(f"RMSE ({typeset(unit)}). Shorter is better.")
    kinds = KINDS | dict.fromkeys(OWN, "Your own")
    key = [Patch(color=color, label=kind) for color, kind in kinds.items() if color in used]
    ax.figure.legend(handles=key, loc="outside upper center", ncols=len(key))
