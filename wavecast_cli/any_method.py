"""For `forecast --method`: any method's forecasts from a record's end, with intervals."""

from bisect import insort
from dataclasses import replace

import numpy as np
import pandas as pd

from wavecast_lib.benchmark import study
from wavecast_lib.benchmark.on_rivers import TIMEOUT
from wavecast_lib.benchmark.own_methods import chosen_methods
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import Method, join
from wavecast_lib.evaluation.backtest import INTERVALS
from wavecast_lib.evaluation.method import labels
from wavecast_lib.records import Window
from wavecast_lib.records.steps import PER_YEAR
from wavecast_lib.studies.methods import METHODS
from wavecast_lib.studies.recipe import OFFSET

HORIZONS = {"day": [10, 7, 3, 1], "ten_day": [3, 1], "month": [3, 1]}  # a reader's may do fewer


def find_method(name: str) -> tuple[Method, str]:
    """The method of a name, a file or one model's label, and the label of the model that is meant."""
    for method in [study.NAIVE, *METHODS.values()]:
        if name in [model.label for model in method.models]:
            return method, name
    method = chosen_methods([name])[0]
    return method, next(model.label for model in method.models if model.main)


def _limits(errors: pd.Series, level: int) -> np.ndarray:
    """For each step, two of the errors so far that hold the next one with a chance of `level`%.

    The next error is as likely to fall in any of the n + 1 gaps that n errors leave. So 80% takes
    9 errors and 95% takes 39, and until then the limits are NaN. Plain quantiles of a few errors
    would hold far too seldom.
    """
    ordered: list[float] = []
    limits = []
    for error in errors:
        if not np.isnan(error):
            insort(ordered, error)
        rank = (len(ordered) + 1) * (100 - level) // 200  # the gaps left out on each side
        limits.append((ordered[rank - 1], ordered[-rank]) if rank else (np.nan, np.nan))
    return np.transpose(limits)


def with_intervals(rows: pd.DataFrame, train: pd.Series) -> pd.DataFrame:
    """One lead's forecasts in order, with bounds from earlier errors, scaled to the flow.

    Each row has only the errors that were known at its origin, so its interval can be tested.

    Args:
        train: The training flows. The scale is the forecast, but at least their lower quartile:
            else one forecast of zero would count as an error of thousands of per cent.
    """
    forecast = rows.forecast.clip(lower=0)
    scale = forecast.clip(lower=train.quantile(0.25)) + (OFFSET * train.mean() or 1.0)
    errors = (rows.observed - forecast) / scale
    known = errors.shift(rows.lead.iloc[0])
    bounds = {}
    for level in (80, 95):
        lower, upper = _limits(known, level)
        bounds[f"lower_{level}"] = (forecast + scale * lower).clip(0, forecast)
        bounds[f"upper_{level}"] = (forecast + scale * upper).clip(forecast)
    return rows.assign(forecast=forecast, **bounds)


def _run(method: Method, window: Window, step: str) -> pd.DataFrame:
    """The forecasts at one step, as far ahead as the method goes."""
    for horizon in HORIZONS[step]:
        leads, _ = method.share({step: range(1, horizon + 1)})
        tasks = [study.Task(method, window, leads)]
        ((task, outcome),) = study.evaluate(tasks, study.Workers(timeout=TIMEOUT))
        if not isinstance(outcome, WavecastError):
            return study.unpacked(task, outcome)
        if not method.source:
            break
    raise WavecastError(f"{method.name} gave no forecast: {outcome}")


def tested_forecasts(method: Method, label: str, window: Window, step: str | None) -> pd.DataFrame:
    """One model's forecasts from every test origin and from the window's end, with intervals.

    Args:
        step: The one to forecast. By default a reader's method gets the record's own, and one of the
            book's every step that it can do.
    """
    steps = [each for each in method.leads if PER_YEAR[each] <= PER_YEAR[window.step]]
    wanted = step or (window.step if method.source else None)
    if wanted and wanted not in steps:
        raise WavecastError(f"{method.name} cannot forecast this record by {wanted}.")
    tables = []
    for each in [wanted] if wanted else steps:
        table = _run(method, window, each)
        train = replace(window, step=each).train
        for _, rows in table[labels(table) == label].groupby("lead"):
            has_ranges = rows.reindex(columns=INTERVALS).notna().any().all()
            tables.append(rows if has_ranges else with_intervals(rows, train))
    if not tables:
        raise WavecastError(f"{label} has no forecast of this record at that step.")
    return join(tables)
