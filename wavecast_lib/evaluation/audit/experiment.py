"""The look-ahead audit: change the data after an origin, run everything again, and compare.

A *cut* is the moment after which the data are replaced. Each forecast is labelled with the last
moment that it may know, `known`. If that is no later than the cut, the forecast must not move.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError, check_choice, check_whole
from wavecast_lib.evaluation.audit.doubts import find_doubts
from wavecast_lib.evaluation.audit.forecast_dates import (
    END_OF_DAY,
    Data,
    as_table,
    is_dated,
    local,
    spacing,
)
from wavecast_lib.evaluation.audit.futures import default_cuts
from wavecast_lib.evaluation.audit.report import CANNOT_TELL, FOUND, NONE_FOUND, Audit
from wavecast_lib.evaluation.audit.reruns import Pipeline, Reruns
from wavecast_lib.evaluation.backtest import MODEL
from wavecast_lib.records import Window
from wavecast_lib.records.steps import DAY, PER_YEAR, PLURAL, last_day


def _likely_step(reruns: Reruns) -> str:
    """Does "1 May" stand for all of May? As an origin, only if its forecast uses the end of May."""
    if "origin" not in reruns.table:
        return spacing(reruns.table.target)
    origins = reruns.table.origin.drop_duplicates()
    step = spacing(origins)
    if step in ("day", spacing(reruns.dates)):
        return step
    origin = origins.quantile(0.5, interpolation="lower")
    cut = last_day([origin], step)[0] - 2 * DAY
    if origin < cut < reruns.dates[-1]:
        for kind in ("rise", "fall"):
            changes = reruns.changes(reruns.with_future(cut, kind))
            if changes.change[changes.origin == origin].any():
                return step
    return "day"


def _as_cut(date: Any) -> pd.Timestamp:
    """A date without a time of day cuts at the end of that day."""
    cut = local([pd.Timestamp(date)])[0]
    return cut + END_OF_DAY if cut == cut.normalize() else cut


def _changes_at(reruns: Reruns, cuts: list[pd.Timestamp], thorough: bool) -> pd.DataFrame:
    """Rerun with two futures after each cut, and if `thorough` with four more after the first.

    Returns every number's `change` in every rerun, with the `cut`, and how many days `ahead` of
    the forecast the first altered value lay.
    """
    cuts = [cut for cut in cuts if cut < reruns.dates[-1]]
    tables = []
    for n, cut in enumerate(cuts):
        kinds = ["noise", "fall" if n % 2 else "rise"]
        if thorough and n == 0:  # a choice between models may survive the first two
            kinds += ["fall", "shuffle", "replay", "zigzag"]
        altered = reruns.dates[reruns.dates > cut][0]
        for kind in kinds:
            table = reruns.changes(reruns.with_future(cut, kind))
            known = table.known.dt.normalize() if altered == altered.normalize() else table.known
            tables.append(table.assign(cut=cut, ahead=(altered - known) / DAY))
    if not any((table.known <= table.cut).any() for table in tables):
        raise WavecastError(
            "The audit found nothing to compare; it needs a forecast issued by the cut, and"
            " data after the cut."
        )
    return pd.concat(tables, ignore_index=True)


def _evidence(changes: pd.DataFrame, models: pd.Index) -> pd.DataFrame:
    """For each model, what its forecasts from before the cuts did, in the columns of `Audit.table`."""
    early = changes[changes.known <= changes.cut]
    sizes = early.groupby(MODEL).change
    counts = sizes.agg(compared="size", moved=np.count_nonzero)
    moved = early[early.change > 0]
    worst = moved.loc[moved.groupby(MODEL).change.idxmax()].set_index(MODEL)
    return counts.reindex(models.union(counts.index), fill_value=0).assign(
        change=sizes.max(),
        origin=worst.origin,
        cut=worst.cut.dt.normalize(),
        reach=moved.groupby(MODEL).ahead.max(),
    )


def _reading(reruns: Reruns, unaltered: list[str]) -> str:
    """Say how the forecasts' dates were understood, and which variables were out of reach."""
    by_origin = "origin" in reruns.table
    if by_origin and "step" in reruns.table:
        return ""  # the book's own table leaves nothing open
    period = PLURAL[reruns.step or reruns.table.step.iloc[0]].removesuffix("s")
    if by_origin:
        text = (
            f"Your dates were read as origins, so a forecast may use its own {period}. If they"
            " are the dates being forecast, set the option dated to target."
        )
    else:
        text = f"Your dates were read as targets, so a forecast may not use its own {period}."
    if unaltered:
        names = ", ".join(unaltered)
        text += f" The audit could not change {names}: check that no later data went into that."
    return text


def audit(
    pipeline: Pipeline,
    data: Data,
    cuts: Iterable[Any] | int | None = None,
    *,
    seed: int = 0,
    tolerance: float = 1e-8,
    dated: str = "origin",
    step: str | None = None,
    lead: int = 1,
) -> Audit:
    """Test whether a forecaster uses data from after its origins.

    A failure proves a leak. A pass is evidence, and more cuts make it stronger.

    Args:
        pipeline: `pipeline(data)` must do everything, from the raw record on. It returns the
            book's table of forecasts, or a Series of forecasts indexed by origin.
        data: The raw record, as a Series or DataFrame indexed by date.
        cuts: Dates, or a number of origins (8). The data after each are replaced in two ways,
            and with over four origins, those after the first in four more.
        seed: For the replacements.
        tolerance: Forecasts issued up to a cut must stay within this times their median size.
        dated, lead: With `dated="target"`, each date is a target, `lead` steps after its origin.
        step: "day", "ten_day" or "month": the period that a date stands for.

    Returns:
        An `Audit`, with an answer for each model.

    >>> from wavecast_lib import evaluation, records
    >>> flow = records.load("SPOTPY-fulda").series["1988"]
    >>> evaluation.audit(lambda x: x.rolling(5).mean(), flow).answer
    'none found'
    >>> evaluation.audit(lambda x: x.rolling(5, center=True).mean(), flow).answer
    'look-ahead found'
    """
    if not is_dated(data):
        raise WavecastError("The audit needs the data as a Series or DataFrame indexed by date.")
    check_choice("kind of date", dated, ["origin", "target"])
    if step:
        check_choice("step", step, PER_YEAR)
    check_whole("lead", lead, 1, 10_000)

    # Run once on the real data.
    first_run = as_table(pipeline(data.copy()), dated)
    rng = np.random.default_rng(seed)
    reruns = Reruns(pipeline, data, first_run, dated, step, lead, tolerance, rng)
    if not step and "step" not in first_run:
        reruns = replace(reruns, step=_likely_step(reruns))
    models = reruns.real.groupby(MODEL).size().index

    # Run again with other futures.
    if cuts is None:
        cuts = 8
    if isinstance(cuts, int):
        check_whole("cuts", cuts, 2, 10_000)
        changes = _changes_at(reruns, default_cuts(reruns.real, data, cuts), thorough=cuts > 4)
    else:
        changes = _changes_at(reruns, [_as_cut(date) for date in cuts], thorough=False)
    table = _evidence(changes, models)

    # A move proves nothing if the pipeline never repeats itself.
    if table.moved.any():
        repeated = reruns.numbers(pipeline(data.copy()))
        if reruns.changes(repeated).change.any():
            raise WavecastError(
                "The pipeline's forecasts differ on the same data; fix its random seed."
            )

    # Nor does staying put, if it reads the real data from elsewhere.
    quiet = table.index[(table.moved == 0) & (table.compared > 0)]
    reasons, unaltered = find_doubts(reruns, quiet, changes.groupby(MODEL).change.any())
    table["reason"] = [reasons.get(model, "") for model in table.index]
    table.loc[table.compared == 0, "reason"] = (
        "It issued no forecast by any of the cuts; give a later one."
    )
    table["answer"] = np.select(
        [table.moved > 0, table.reason != ""], [FOUND, CANNOT_TELL], NONE_FOUND
    )
    return Audit(table.reset_index(), _reading(reruns, unaltered))


def audit_window(
    pipeline: Callable[[Window], pd.DataFrame],
    window: Window,
    cuts: Iterable[Any] | int | None = None,
    seed: int = 0,
) -> Audit:
    """Audit a pipeline that takes a window. Averaging and gap filling are redone each time.

    Args:
        pipeline: `pipeline(window)` returns the book's table of forecasts.
        window: The river and its years, from `records.choose_window`.
        cuts: As in `audit`, but two origins of each model by default, to keep a chapter quick.
        seed: For the replacements.

    Returns:
        An `Audit`, with an answer for each model.

    >>> from wavecast_lib import evaluation, records
    >>> needs = records.Needs("mine", "day", 8, 2, 5)
    >>> window = records.choose_window(records.load("SPOTPY-fulda"), needs)
    >>> evaluation.audit_window(lambda w: evaluation.baseline_forecasts(w, 1), window).answer
    'none found'
    """
    cuts = 2 if cuts is None else cuts
    return audit(lambda raw: pipeline(window.with_data(raw)), window.raw, cuts, seed=seed)
