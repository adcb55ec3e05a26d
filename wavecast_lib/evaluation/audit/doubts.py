"""For the audit: reasons to doubt a pass, because a pipeline reads data that were not altered."""

from typing import Any

import pandas as pd

from wavecast_lib.evaluation.audit.follows_record import FEWEST_FORECASTS, follows_record
from wavecast_lib.evaluation.audit.forecast_dates import local
from wavecast_lib.evaluation.audit.futures import measurements
from wavecast_lib.evaluation.audit.outside_variables import summaries_used, with_altered_variables
from wavecast_lib.evaluation.audit.reruns import Reruns
from wavecast_lib.evaluation.backtest import MODEL
from wavecast_lib.records.steps import DAY

MEND = "Compute everything from the data that the audit supplies."

Reasons = dict[Any, str]  # for each model that is doubted, by its key


def _moved(reruns: Reruns, models: pd.Index, forecasts: pd.Series) -> pd.Series:
    """For each of the models, whether any of these forecasts differs from the real one."""
    return reruns.changes(forecasts).groupby(MODEL).change.any()[models]


def _follows_real_floods(
    reruns: Reruns, real: pd.DataFrame, models: pd.Index, earliest: pd.Timestamp
) -> Reasons:
    """The models whose forecasts still follow the `real` record when they are given a calm one."""
    cut = max(earliest, reruns.dates[len(reruns.dates) // 2])
    if (reruns.real.index.unique("known") > cut).sum() < FEWEST_FORECASTS:
        cut = earliest
    if cut >= reruns.dates[-1]:
        return {}
    calm = reruns.with_future(cut, "calm").reset_index()
    reasons = {}
    for model, rows in calm[calm.variable == "forecast"].groupby(MODEL):
        forecasts = rows.groupby("known").value.mean()  # over the leads
        if model in models and any(follows_record(forecasts, real[name], cut) for name in real):
            reasons[model] = (
                f"With the data after {cut:%Y-%m-%d} replaced by a calm, its forecasts still"
                " follow the real floods and droughts, so it reads the record, or something"
                f" made from it, from elsewhere. {MEND}"
            )
    return reasons


def find_doubts(
    reruns: Reruns, models: pd.Index, responded: pd.Series
) -> tuple[Reasons, list[str]]:
    """Look for reasons why a pass would mean nothing.

    Args:
        reruns: The pipeline, and its real forecasts.
        models: The keys of those that showed no look-ahead.
        responded: For each model, whether any forecast of its moved, even after a cut.

    Returns:
        A reason for each model that is doubted. If none is, also the names of any computed
        variables round the pipeline that could not be altered, and so may hide anything.
    """
    if models.empty:
        return {}, []
    first = reruns.real.index.unique("known").min()
    real = measurements(reruns.data).set_axis(local(reruns.data.index))
    summaries, unaltered = summaries_used(reruns.pipeline, real, first)
    if summaries:
        why = f"It uses {' and '.join(summaries)}, computed earlier from the whole record. {MEND}"
        return dict.fromkeys(models, why), []

    # Do they move when the dated variables round the pipeline get another future?
    reasons = {}
    altered, names = with_altered_variables(reruns.pipeline, reruns.dates, first, reruns.rng)
    if names:
        forecasts = reruns.numbers(altered(reruns.data.copy()))
        why = f"It reads later values from {' or '.join(names)}, outside its argument. {MEND}"
        reasons = dict.fromkeys(models[_moved(reruns, models, forecasts)], why)

    # The more exact reason wins.
    reasons = _follows_real_floods(reruns, real, models, first) | reasons

    # Do they stay put even when the whole record is altered, as climatology would not?
    still = models[~responded[models]]
    if len(still):
        forecasts = reruns.with_future(reruns.dates[0] - DAY, "jolt")
        why = (
            "Its forecasts stay the same whatever data it is given, so it must read a"
            f" global variable, a cache or another file. {MEND}"
        )
        reasons = dict.fromkeys(still[~_moved(reruns, still, forecasts)], why) | reasons
    return reasons, [] if reasons else unaltered
