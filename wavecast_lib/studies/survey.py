"""Every paper's main models on one river, for the study across rivers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib import models
from wavecast_lib.evaluation import (
    BASELINES,
    baseline_forecasts,
    climatology,
    coverage,
    join,
    pick,
    score,
)
from wavecast_lib.evaluation.finer import DAILY, FINER
from wavecast_lib.papers import (
    cross_wavelet,
    dwt_emd_arma,
    dwt_svr,
    emd_arima,
    wavelet_arfima,
)
from wavecast_lib.records import Needs, Record, Window, choose_window, with_weather
from wavecast_lib.studies import recipe, svr_pair

NEEDS = Needs("what_survives", "day", train_years=40, test_years=10, fewest_train_years=8)
LONGER_TWIN = "svr_three_lags"  # components hold past flows, so a fair twin needs some too
MODELS = {  # of each chapter, ending with its twin without decomposition
    "dwt_emd_arma": ["dwt_arma", "emd_arma", "arma"],
    "wavelet_arfima": ["wavelet_arfima", "haar_ar", "ma_arfima"],
    "dwt_svr": ["best_dwt_svr", "ensemble", LONGER_TWIN, "svr"],
    "svr_pair": svr_pair.MODELS,
    "cross_wavelet": ["m23", "stepwise", "ann", "seasonal_increment"],
    "emd_arima": ["emd_arima", "eemd_arima", "arima"],
    "recipe": ["recipe", "recipe_plain"],
}
TWINS = {  # where a chapter's plainest model lacks this one's data, memory or corrections
    "best_dwt_svr": dwt_svr.BEST_TWIN,
    "ensemble": dwt_svr.FAIR_TWIN,
    f"emd_arima;{DAILY}": f"arima;{DAILY}",
    **svr_pair.TWINS,
}
VARIANTS = [
    "",
    DAILY,
    "series=ten_day",
    "series=monthly",
    "lags=chosen",
    "lags=averaged",
    "scale=fitted",
]


def twin(model: str) -> str:
    """The fairest model without decomposition. A variant follows its model after a semicolon."""
    plainest = next(names[-1] for names in MODELS.values() if model.split(";")[0] in names)
    return TWINS.get(model, plainest)


def fair_baselines(model: str) -> list[str]:
    """The three, and those that see data as fine as this model's where its targets are coarser."""
    if model.endswith(DAILY) or model in [*recipe.MODELS, "recipe_weather"]:
        return BASELINES + FINER
    return BASELINES + FINER[2:] * (model in emd_arima.MODELS)


def common_window(record: Record) -> Window:
    """One window for all methods, so that they forecast the same years."""
    window = choose_window(record, NEEDS)
    return replace(window, test_start=window.by_month().test_start)


def add_weather(window: Window) -> Window:
    """The window with the weather of its years."""
    return replace(window, record=with_weather(window.record, None, window.start, window.end))


def _dwt_emd_arma(window: Window, brief: bool = False, **settings: Any) -> pd.DataFrame:
    study = dwt_emd_arma.Study(replace(window, step="month", totals=not brief), **settings)
    return study.every_month() if brief else study.in_blocks(6)


def _wavelet_arfima(window: Window, brief: bool = False, **settings: Any) -> pd.DataFrame:
    study = wavelet_arfima.Study(window, 1 if brief else 10, **settings)
    more = [] if brief else [study.hindsight(), baseline_forecasts(window, 10)]
    return join([*study.headline.values(), *more])


def _dwt_svr(
    window: Window, brief: bool = False, daily_years: int = 0, **settings: Any
) -> pd.DataFrame:
    runs = [(window.by_month(), [1, 2], "exact")]
    days = window.shortened(daily_years, len(window.series)) if daily_years else window
    runs += [(days, [1, 2, 3], "fast")] * (window.step == "day")
    table = join(
        dwt_svr.Study(
            each, [1] if brief else leads, engine=engine, readings=["separate"], **settings
        ).forecasts(hindsight=not brief)
        for each, leads, engine in runs
    )
    if not brief:
        table.loc[table.variant == "lags=3", ["model", "variant"]] = LONGER_TWIN, ""
    return table


def _svr_pair(window: Window, brief: bool = False) -> pd.DataFrame:
    """In brief by the month alone, since the days take twenty times as long."""
    runs = [(window.by_month(), [1])] if brief else [(window.by_month(), [1, 2]), (window, [1])]
    return join(svr_pair.forecasts(each, leads) for each, leads in runs)


def _cross_wavelet(window: Window, brief: bool = False, **settings: Any) -> pd.DataFrame:
    leads = [1] if brief else [1, 3, 7]
    return cross_wavelet.Study(add_weather(window), leads, range(1, 13), **settings).forecasts()


def _emd_arima(window: Window, brief: bool = False, **settings: Any) -> pd.DataFrame:
    study = emd_arima.Study(replace(window, step="ten_day"), **settings)
    tables = (
        study.forecasts(readings=False, hindsight=not brief),
        study.finer(["arima", "emd_arima"]),
    )
    return pick(join(tables), lead=1)


def _recipe(window: Window, brief: bool = False) -> pd.DataFrame:
    if brief:
        return recipe.Study(window, 1, 1).forecasts()
    study = recipe.Study(window)
    coarse = recipe.Study(window.by_month()).run("recipe", "month").assign(variant="series=monthly")
    return join([study.forecasts(), coarse, *study.rivals()])


# Each takes a window. `brief` asks only for causal forecasts, one step ahead from every origin.
FORECASTS: dict[str, Callable[..., pd.DataFrame]] = {
    "dwt_emd_arma": _dwt_emd_arma,
    "wavelet_arfima": _wavelet_arfima,
    "dwt_svr": _dwt_svr,
    "svr_pair": _svr_pair,
    "cross_wavelet": _cross_wavelet,
    "emd_arima": _emd_arima,
    "recipe": _recipe,
}


def scores(chapter: str, window: Window) -> pd.DataFrame:
    """The NSE, skill and p-values of one chapter's models, and any intervals' coverage.

    A hindsight model is also compared with its causal self. `skill_high` and `skill_low` are
    for the quarter of the origins with the highest and the lowest flow.
    """
    names = MODELS[chapter]
    forecasts = pick(FORECASTS[chapter](window), model=[*names, *BASELINES], variant=VARIANTS)
    pooled = chapter == "dwt_emd_arma"  # its paper scores a block as a whole
    twins = list(dict.fromkeys([names[-1], *TWINS.values(), "svr;scale=fitted"]))
    table = score(forecasts, list(dict.fromkeys([*names, *twins, *FINER])), pooled=pooled)
    tables = [pick(table, metric=["nse", "skill", "dm_p"])]

    now = (
        pick(forecasts, model="persistence", variant="")
        .groupby(["step", "origin"])
        .forecast.first()
    )
    rank = now.groupby("step").rank(pct=True, method="first")
    place = rank[pd.MultiIndex.from_frame(forecasts[["step", "origin"]])].to_numpy()
    for name, rows in (("skill_high", place > 0.75), ("skill_low", place <= 0.25)):
        part = pick(score(forecasts[rows], twins, pooled=pooled), metric="skill")
        tables.append(pick(part, reference=["damped_anomaly", *twins]).assign(metric=name))
    if "lower_80" in forecasts:
        tables.append(pick(coverage(forecasts), metric=["coverage_80", "coverage_95"]))
    table = pick(pd.concat(tables, ignore_index=True), model=names)
    kept = table.reference.isin(["", *BASELINES, *FINER, LONGER_TWIN, *twins])
    return table[kept | (table.reference == table.model)]


def traits(window: Window) -> pd.DataFrame:
    """What might make a river predictable, from the training years.

    Memory is the autocorrelation of the anomalies at one step, and seasonality the share of
    the monthly variance that climatology explains.
    """
    row = {}
    for each in (window, window.by_month()):
        anomaly = each.train - climatology(each)[: each.n_train]
        row[f"memory by {each.step}"] = models.autocorrelation(anomaly, 1)[0]
    row["seasonality"] = 1 - np.var(anomaly) / np.var(each.train)
    return pd.DataFrame([row])
