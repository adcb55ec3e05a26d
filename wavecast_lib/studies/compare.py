"""Every paper's main causal models, their twins, the recipes and the baselines on one river."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import baseline_forecasts, finer_baselines, join, pick, ranking
from wavecast_lib.evaluation.finer import DAILY, VARIANTS, has_finer
from wavecast_lib.evaluation.ranking import is_baseline
from wavecast_lib.papers import cross_wavelet, dwt_emd_arma, dwt_svr, emd_arima, wavelet_arfima
from wavecast_lib.records import Needs, Record, Window, choose_window, with_weather
from wavecast_lib.records.steps import ADJECTIVE, PER_YEAR
from wavecast_lib.speed import cores
from wavecast_lib.studies import recipe, recipe_weather, survey

NEEDS = replace(survey.NEEDS, chapter="compare", fewest_train_years=4)
METHODS: dict[str, Needs] = {  # the slowest first, so that no core is left waiting
    "emd_arima": emd_arima.NEEDS,
    "dwt_emd_arma": dwt_emd_arma.NEEDS,
    "dwt_svr": replace(dwt_svr.NEEDS, step="month"),
    "wavelet_arfima": wavelet_arfima.NEEDS,
    "cross_wavelet": cross_wavelet.NEEDS,
    "recipe": replace(recipe.NEEDS, step="month"),
    "recipe_weather": recipe_weather.NEEDS,
}
WITH_WEATHER = ["cross_wavelet", "recipe_weather"]
TWINS = [
    "ma_arfima", "arma", "arima", f"arima;{DAILY}", "seasonal_increment",
    "svr", dwt_svr.BEST_TWIN, dwt_svr.FAIR_TWIN,
]  # fmt: skip
RECIPES = ["recipe_plain", "recipe", "recipe_weather"]  # the simplest first
KINDS = ["baseline", "twin", "recipe", "paper"]
SMALL: dict[str, dict[str, Any]] = {  # the same code with smaller searches, for the audit
    "emd_arima": {"max_lag": 1, "members": 2},
    "dwt_emd_arma": {"levels": 2, "max_order": (1, 1)},
    "dwt_svr": {"wavelets": ["db5"], "daily_years": 1},
    "wavelet_arfima": {"max_order": 1},
    "cross_wavelet": {"most_missing": 1},
    "recipe_weather": {"most_missing": 1},
}


def common_window(
    record: Record, start: str | None = None, test_start: str | None = None, end: str | None = None
) -> Window:
    """One window for all methods, at the record's own step. Its test starts with a month."""
    window = choose_window(record, replace(NEEDS, step=record.step), start, test_start, end)
    return replace(window, test_start=window.by_month().test_start)


def prepare(window: Window, weather: str | None = None) -> tuple[Window, dict[str, str]]:
    """The window with any weather that can be had, and why some methods cannot run on it."""
    skipped, years = {}, ((window.test_start - window.start).days + 7) / 365.25
    if weather or window.step == "day":
        try:
            record = with_weather(window.record, weather, window.start, window.end)
            window = replace(window, record=record)
        except WavecastError as error:
            if weather:
                raise
            skipped = dict.fromkeys(WITH_WEATHER, str(error))
    for name, needs in METHODS.items():
        if PER_YEAR[window.step] < PER_YEAR[needs.step]:
            skipped[name] = f"The record has no {ADJECTIVE[needs.step]} values."
        elif years < needs.fewest_train_years:
            skipped[name] = f"There are fewer than {needs.fewest_train_years} training years."
    return window, skipped


def baselines(window: Window, step: str) -> list[pd.DataFrame]:
    """At one step: the three, and those that start from the record's finer values."""
    coarse = replace(window, step=step)
    finer = [finer_baselines(coarse, 1, each) for each in VARIANTS if has_finer(coarse, each)]
    return [baseline_forecasts(coarse, 1), *finer]


def run(name: str, window: Window, seed: int = 0, small: bool = False) -> pd.DataFrame:
    """One method's causal forecasts, one step ahead."""
    settings = SMALL.get(name, {}) if small else {}
    if name in ("emd_arima", "cross_wavelet"):
        settings = settings | {"seed": seed}
    if name == "recipe_weather":
        study = recipe_weather.Study(window, 1, 1, **settings)
        return join(study.run(name, step) for step in study.windows)
    table = survey.FORECASTS[name](window, brief=True, **settings)
    variants = ["", DAILY, "lags=chosen", "lags=averaged"]
    return pick(table, model=survey.MODELS[name], variant=variants, protocol="causal", lead=1)


def _attempt(name: str, window: Window, seed: int, small: bool) -> pd.DataFrame | str:
    try:
        return run(name, window, seed, small)
    except WavecastError as error:
        return str(error)


def forecasts(
    window: Window, methods: Sequence[str], seed: int = 0, small: bool = False
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The causal forecasts one step ahead, and why any of the `methods` gave none."""
    # In processes, because much of each method is Python, which threads cannot share out.
    outcomes = Parallel(min(cores(), len(METHODS)), batch_size=1)(
        delayed(_attempt)(name, window, seed, small) for name in methods
    )
    failed = {
        name: why for name, why in zip(methods, outcomes, strict=True) if isinstance(why, str)
    }
    tables = [table for table in outcomes if not isinstance(table, str)]
    for step in {window.step, "month"}.union(*(table.step for table in tables)):
        tables += baselines(window, step)
    finest_first = {"key": lambda step: -step.map(PER_YEAR), "kind": "stable"}
    return join(tables).sort_values("step", **finest_first), failed


def kind(label: str) -> str:
    if is_baseline(label):
        return "baseline"
    return "twin" if label in TWINS else "recipe" if label in RECIPES else "paper"


def rankings(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each step, the models from the lowest RMSE on, each with its kind."""
    ranked = {str(step): ranking(rows) for step, rows in table.groupby("step", sort=False)}
    return {step: rows.assign(kind=rows.index.map(kind)) for step, rows in ranked.items()}


def simplest(ranked: pd.DataFrame) -> str:
    """The simplest model that the best does not beat beyond chance. Within a kind, the better."""

    def complexity(label: str) -> tuple[int, int]:
        return KINDS.index(kind(label)), RECIPES.index(label) if label in RECIPES else 0

    return min(ranked.index[~(ranked.p < 0.05)], key=complexity)
