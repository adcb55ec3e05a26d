"""The plans of the studies that keep each model's RMSE: their rivers, their years and their trials.

Each `..._scores` function is the `measure` of some trials.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wavecast_cli.stored_studies import controls, weather
from wavecast_cli.stored_studies.trials import DAY, MONTH, Run, Trial, plain_scores, traits
from wavecast_lib.benchmark import listed_basins, listed_rivers, listed_world
from wavecast_lib.benchmark.rivers import CAMELS, THIRTY, Dates, study_window
from wavecast_lib.benchmark.scores import error_scores
from wavecast_lib.benchmark.study import NAIVE, Task, at_leads, common_window, naive
from wavecast_lib.evaluation import coverage, join, mae, pick
from wavecast_lib.evaluation.method import Leads, Method
from wavecast_lib.papers import cross_wavelet
from wavecast_lib.papers.dwt_emd_arma import kpss_screen
from wavecast_lib.records import Record, Window
from wavecast_lib.records.steps import PER_YEAR
from wavecast_lib.records.weather import NEEDED
from wavecast_lib.studies import chronos, lstm_hybrids, recipe, todays_methods
from wavecast_lib.studies.methods import METHODS

LSTM_START = "1996-09-30"  # the first target of Sun and Sun's (2026) LSTM
LSTM_YEARS = "lstm_years"  # the period of scores on its targets
WITH_WEATHER = ["value", *NEEDED]
LEADS = {"day": [1, 3, 7], "month": [1, 3]}
OWN_TRIALS = ["vmd_svr", "weather_wavelets", "whole_past"]  # so not run with all the others
EVERY = 10  # days between the origins of Chronos, which is slow
RIVERS = listed_rivers().index
BASINS = listed_basins().index
HELD_OUT = listed_basins().query("half == 'judging'").index
ABROAD = listed_world().index


@dataclass(frozen=True)
class Plan:
    """One study.

    Args:
        sites: Its rivers.
        dates: Its first day, first test day and last day, unless each river has its own.
        trials: By the names that `--method` takes.
        columns: Those that a record must have.
        made_up: Gives a site's record, if the study's are synthetic.
    """

    sites: Sequence[str]
    dates: Dates | None
    trials: dict[str, Trial]
    columns: Sequence[str] = ("value",)
    made_up: Callable[[str], Record] | None = None

    def window(self, record: Record) -> Window | None:
        """The study's years, if the record has them."""
        if self.dates:
            return study_window(record, self.dates, self.columns)
        return common_window(record)

    def runs(self, site: str, window: Window) -> Iterator[Run]:
        """A run of each trial that suits a river."""
        finest = PER_YEAR[window.step]
        for name, trial in self.trials.items():
            leads = {step: each for step, each in trial.leads.items() if PER_YEAR[step] <= finest}
            if leads and not trial.skips(window):
                yield Run(
                    trial.method,
                    trial.years(window),
                    leads,
                    trial.seed,
                    measure=trial.measure,
                    place=(name, site),
                )


# What describes a river


def _deviation(window: Window, step: str, period: str = "test") -> pd.DataFrame:
    """The spread of the targets, which turns an RMSE into an NSE."""
    first = LSTM_START if period == LSTM_YEARS else window.test_start
    targets = replace(window, step=step).observed[first:].dropna()
    return traits({"deviation": np.std(targets)}, step, period)


def _stationarity(window: Window) -> pd.DataFrame:
    """Each KPSS statistic of the training months' totals, over its critical value. Above 1 rejects."""
    tests = kpss_screen(replace(window, step="month", totals=True).train)
    ratios = tests.statistic / tests["critical at 5%"]
    return traits(ratios.add_prefix("kpss, "), "month", "train")


def _wave_conditions(task: Task) -> pd.DataFrame:
    """How well the training years meet Adamowski's (2008) two conditions. Nothing is forecast."""
    return traits(cross_wavelet.conditions(cross_wavelet.variables(task.window)), period="train")


# Every method one step ahead, abroad and in the basins


def _one_step(method: Method) -> Leads:
    """A side study runs at its coarsest step alone, to save days."""
    steps = [step for step in PER_YEAR if step in method.leads]
    return {step: [1] for step in (steps[-1:] if method.aside else steps)}


def _world_scores(task: Task) -> pd.DataFrame:
    """The baselines' task also describes the river."""
    if task.method.name != NAIVE.name:
        return plain_scores(task)
    flow = task.window.series
    flashiness = flow.diff().abs().sum() / flow.sum()  # of Baker et al. (2004)
    signatures = traits({"dry": (flow == 0).mean(), "flashiness": flashiness})
    return pd.concat([plain_scores(task), signatures, _stationarity(task.window)])


def _with_lstm_years(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The RMSEs on all targets, and one day ahead on those of the published LSTM."""
    late = pick(forecasts[forecasts.target >= LSTM_START], step="day", lead=1)
    return pd.concat([error_scores(forecasts), error_scores(late, period=LSTM_YEARS)])


def _basin_scores(task: Task) -> pd.DataFrame:
    """As abroad, but the recipes are also scored beside the LSTM, and more is said of the river."""
    if task.method.models[0].kind == "recipe":
        return _with_lstm_years(task.forecasts())
    if task.method.name != NAIVE.name:
        return plain_scores(task)
    window = task.window
    rain = window.raw.precip_mm
    freezing = window.raw.tmin_c + window.raw.tmax_c < 0
    tables = [
        _world_scores(task),
        traits({"snow": rain[freezing].sum() / rain.sum()}),
        _deviation(window, "day", LSTM_YEARS),
        *(_deviation(window, step) for step in PER_YEAR),
    ]
    return pd.concat(tables)


IN_BASINS = {
    method.name: Trial(method, _one_step(method), _basin_scores)
    for method in [NAIVE, *METHODS.values()]
    if not method.extra and method.name not in OWN_TRIALS
}
IN_THE_WORLD = {  # all that a record allows without weather; nothing is tuned
    name: replace(trial, measure=_world_scores, skips=trial.method.lacks)
    for name, trial in IN_BASINS.items()
    if not trial.method.weather
}

# Today's methods, and the deep models

# By the day on the latest years alone, since a decomposition for every day is costly.
YEARS: dict[str, Callable] = {"month": Window.by_month, "day": todays_methods.daily}


def _todays_scores(task: Task) -> pd.DataFrame:
    """With leakage too, and beside the baselines and the recipe from the same values."""
    window, leads = task.window, task.leads
    own = task.method.forecast(window, leads, task.seed, hindsight=True)
    recipes = recipe.METHOD.forecast(window, leads, task.seed)
    scores = error_scores(join([own, pick(recipes, model="recipe")]))
    return pd.concat([scores, _deviation(window, window.step)])


def _longer_lead_scores(task: Task) -> pd.DataFrame:
    if task.method.name == NAIVE.name and "month" in task.leads:
        return pd.concat([plain_scores(task), _stationarity(task.window)])
    return plain_scores(task)


def _lstm_scores(task: Task) -> pd.DataFrame:
    """With leakage too. Any seed but the first is a variant, such as "seed=1"."""
    scores = error_scores(task.method.forecast(task.window, task.leads, task.seed, hindsight=True))
    if task.seed:
        scores["variant"] = (scores.variant + f";seed={task.seed}").str.lstrip(";")
    return scores


def _lstm_trial(step: str, every: int, seed: int = 0) -> Trial:
    """The LSTM hybrids, on one in `every` so many of the thirty rivers."""
    return Trial(
        lstm_hybrids.METHOD,
        {step: LEADS[step]},
        _lstm_scores,
        YEARS[step],
        lambda window: window.record.site not in RIVERS[::every],
        seed,
    )


def _chronos_scores(task: Task) -> pd.DataFrame:
    """Beside the recipe and the baselines on the same targets, with MAE and intervals' coverage."""
    window, leads = task.window, task.leads
    own = task.method.forecast(window, leads, task.seed, stride=EVERY)
    table = join([own, recipe.METHOD.forecast(window, leads, task.seed), naive(window, leads)])
    table = at_leads(table.merge(own[["step", "origin"]].drop_duplicates()), leads)
    held = pick(coverage(table), metric=["coverage_80", "coverage_95"])
    return pd.concat([error_scores(table), error_scores(table, mae), held])


def _equal_years_scores(task: Task) -> pd.DataFrame:
    """The recipe on the published LSTM's training years, with the season and without."""
    study = recipe.Study(task.window, 1)
    no_season = study.inputs("recipe").filter(regex="^(?!.*(sin|cos) )")
    tables = [
        study.run("recipe", "day"),
        study.run("recipe", "day", no_season).assign(variant="season=no"),
    ]
    return pd.concat([_with_lstm_years(join(tables)), _deviation(task.window, "day", LSTM_YEARS)])


TODAYS = {
    step: Trial(todays_methods.METHOD, {step: [1]}, _todays_scores, YEARS[step]) for step in YEARS
}
LONGER_LEADS = {
    f"{method.name}_{step}": Trial(
        method, {step: LEADS[step][1:]}, _longer_lead_scores, YEARS[step]
    )
    for step in YEARS
    for method in [todays_methods.METHOD, recipe.METHOD, NAIVE]
}
LSTMS = {
    "month": _lstm_trial("month", every=1),
    "day": _lstm_trial("day", every=3),
    "month_seed_1": _lstm_trial("month", every=6, seed=1),
    "month_seed_2": _lstm_trial("month", every=6, seed=2),
}
CHRONOS_2 = replace(chronos.METHOD, forecast=chronos.Pretrained(chronos.SECOND))
CHRONOS = {"chronos": Trial(CHRONOS_2, LEADS | MONTH, _chronos_scores)}

PLANS = {
    "basins": Plan(BASINS, CAMELS, IN_BASINS, WITH_WEATHER),
    "todays_methods": Plan(RIVERS, THIRTY, TODAYS),
    "longer_leads": Plan(RIVERS, THIRTY, LONGER_LEADS),
    "lstm_hybrids": Plan(RIVERS, THIRTY, LSTMS),
    "chronos": Plan(RIVERS[1::2], THIRTY, CHRONOS),
    "chronos_basins": Plan(HELD_OUT[::4], CAMELS, CHRONOS),
    "world": Plan(ABROAD, None, IN_THE_WORLD),
    "equal_years": Plan(
        HELD_OUT,
        ("1980-10-01", "1992-10-01", "2005-09-30"),
        {"recipe": Trial(recipe.METHOD, DAY, _equal_years_scores)},
    ),
    "wave_conditions": Plan(
        BASINS,
        CAMELS,
        {"cross_wavelet": Trial(cross_wavelet.METHOD, DAY, _wave_conditions)},
        WITH_WEATHER,
    ),
    "weather_basins": Plan(BASINS, CAMELS, weather.TREES, WITH_WEATHER),
    "weather_rivers": Plan(RIVERS, THIRTY, weather.TREES_TWICE, WITH_WEATHER),
    "weather_forty": Plan(BASINS[::10], CAMELS, weather.SLOW, WITH_WEATHER),
    "controls": Plan(RIVERS, THIRTY, controls.CONTROLS),
    "controls_abroad": Plan(ABROAD, None, controls.STRONGER),
    "hidden_cycles": Plan(
        controls.CYCLES, None, controls.ON_CYCLES, made_up=controls.hidden_cycles
    ),
}
