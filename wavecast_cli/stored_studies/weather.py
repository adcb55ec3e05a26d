"""The trials of decomposed weather. Each `..._scores` function is the `measure` of a trial."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wavecast_cli.stored_studies.trials import DAY, Trial
from wavecast_lib.benchmark.scores import error_scores
from wavecast_lib.benchmark.study import Task
from wavecast_lib.evaluation import join, pick, rmse
from wavecast_lib.papers.common import lagged
from wavecast_lib.records import Window
from wavecast_lib.studies import lstm_hybrids, recipe_weather
from wavecast_lib.studies.weather_wavelets import METHOD, MODELS, Study, reach

LEADS = {"day": [1, 3]}
FILTERS = ["haar", "db2", "db3", "db4", "sym4", "sym6", "coif1", "coif2"]


def _later_rain_scores(task: Task) -> pd.DataFrame:
    return error_scores(task.forecasts().assign(variant="rain=later"))


def later_rain(window: Window) -> Window:
    """The same window with the rain dated a day later, which is safe."""
    table = window.record.table
    record = replace(window.record, table=table.assign(precip_mm=table.precip_mm.shift()))
    return replace(window, record=record)


def lstm_forecasts(study: Study, passes: int = 100) -> pd.DataFrame:
    """For each model, one LSTM that reads the last days of the three series and all its summaries."""
    test = study.window.origins()
    leads = LEADS["day"]
    train = study.training(max(leads))
    targets = study.x[train[:, None] + leads] - study.x[train, None]
    tables = []
    for model in MODELS:
        rows = lagged(np.c_[study.series, study.summaries(model)], lstm_hybrids.LENGTH["day"])
        rows = rows.swapaxes(1, 2)  # by origin, day and input
        predict = lstm_hybrids.best_lstm(rows[train], targets, study.seed, passes)
        for lead, changes in zip(leads, predict(rows[test]).T, strict=True):
            tables.append(study.table(changes, model, lead, "learner=lstm"))
    return join(tables)


def filter_forecasts(study: Study) -> pd.DataFrame:
    """One day ahead: the hybrid with each filter, with the one that is chosen, and the others.

    The choice is made on the last quarter of the training years. All learn from the origins that
    the longest filter leaves.
    """
    test = study.window.origins()
    train = replace(study, wavelet=max(FILTERS, key=reach)).training(1)
    early, late = np.split(train, [3 * len(train) // 4])
    hybrid, *others = MODELS
    changes = {}
    errors = {}
    for wavelet in FILTERS:
        learn = replace(study, wavelet=wavelet).learn
        errors[wavelet] = rmse(study.x[late + 1] - study.x[late], learn(hybrid, 1, early, late))
        changes[wavelet] = learn(hybrid, 1, train, test)
    changes["chosen"] = changes[min(errors, key=errors.__getitem__)]
    tables = [study.table(changes[name], hybrid, 1, f"filter={name}") for name in changes]
    for model in others:
        tables.append(study.table(study.learn(model, 1, train, test), model, 1, "filter=none"))
    return join(tables)


def _lstm_scores(task: Task) -> pd.DataFrame:
    return error_scores(lstm_forecasts(Study(task.window)))


def _filter_scores(task: Task) -> pd.DataFrame:
    """With a row, labelled hindsight, for the filter that does best in the test years."""
    scores = error_scores(filter_forecasts(Study(task.window)))
    best = pick(scores, model=MODELS[0]).nsmallest(1, "value")
    return pd.concat([scores, best.assign(variant="filter=best", protocol="hindsight")])


TREES = {  # the hybrid with its standalone models, and the weather recipe
    "weather_wavelets": Trial(METHOD, LEADS),
    "recipe_weather": Trial(recipe_weather.METHOD, LEADS),
}
TREES_TWICE = TREES | {"later_rain": Trial(METHOD, LEADS, _later_rain_scores, later_rain)}
SLOW = {  # too slow for every basin
    "lstm": Trial(replace(METHOD, extra=("deep", "torch")), LEADS, _lstm_scores),
    "filters": Trial(METHOD, DAY, _filter_scores),
}
