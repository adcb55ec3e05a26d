"""Decomposed weather: one-sided wavelet coefficients of flow, rain and temperature in one learner.

This is the leak-free framework of Quilty and Adamowski (2018). The hybrid has two standalone
models. `weather_lags` has the last week of the three series, and `weather_means` also has their
running means, which reach as far back as the Haar coefficients do.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pywt
from sklearn.ensemble import ExtraTreesRegressor, HistGradientBoostingRegressor
from threadpoolctl import threadpool_limits

from wavecast_lib.evaluation import join
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers.common import ScaledStudy, lagged
from wavecast_lib.records import Window
from wavecast_lib.records.gaps import MOST_WEATHER_MISSING
from wavecast_lib.studies import recipe_weather
from wavecast_lib.studies.todays_methods import one_sided

MODELS = ["weather_wavelets", "weather_means", "weather_lags"]
LEVELS = 6
LAGS = 7
KEPT = 24  # of the inputs that a model is offered


def reach(wavelet: str) -> int:
    """How many days before its own a coefficient of the deepest level reads."""
    return (2**LEVELS - 1) * (pywt.Wavelet(wavelet).dec_len - 1)


@dataclass(frozen=True)
class Study(ScaledStudy):
    """The hybrid and its standalone models on a daily window that has weather.

    Args:
        window: The part of a record to train and test on.
        wavelet: The filter of the MODWT.
        seed: Of the learner.
        most_missing: The share of its days that a column of weather may lack.
    """

    wavelet: str = "haar"
    seed: int = 0
    most_missing: float = MOST_WEATHER_MISSING

    @cached_property
    def series(self) -> np.ndarray:
        """Scaled flow, rain and mean temperature, with a column each."""
        stores = recipe_weather.Study(self.window, most_missing=self.most_missing).stores
        return np.c_[self.x, stores.precipitation, stores.temperature]

    def summaries(self, model: str) -> np.ndarray:
        """What a model knows of the longer past, with a row for each day."""
        # By plain filters, since an FFT's rounding error comes from every day, and can move a split.
        impulse = np.r_[1, np.zeros(reach(self.wavelet))]
        filters = one_sided(impulse, LEVELS, self.wavelet)
        columns = []
        for series in self.series.T:
            if model == "weather_wavelets":
                columns += [np.convolve(series, taps)[: len(series)] for taps in filters]
            elif model == "weather_means":
                columns += [lagged(series, 2**level).mean(axis=1) for level in range(1, LEVELS + 1)]
        table = np.reshape(columns, (-1, len(self.x))).T
        return table.round(9)  # so that equal values are equal

    def inputs(self, model: str) -> np.ndarray:
        """All that a model is offered: the last week of each series, and its `summaries`."""
        week = lagged(self.series, LAGS).reshape(len(self.x), -1)
        return np.c_[week, self.summaries(model)]

    def training(self, lead: int) -> np.ndarray:
        """The origins to learn from, which no boundary affects."""
        return self.training_origins([lead], reach(self.wavelet), fewest=100)

    def learn(self, model: str, lead: int, train: np.ndarray, asked: np.ndarray) -> np.ndarray:
        """Select a model's inputs with a small forest, and fit boosted trees. Nothing is tuned.

        Args:
            train, asked: The origins to learn from, and those to forecast from.

        Returns:
            The change in flow that is forecast at each origin that was asked for.
        """
        inputs = self.inputs(model)
        target = self.x[train + lead] - self.x[train]
        forest = ExtraTreesRegressor(
            30, min_samples_leaf=10, max_features=0.3, random_state=self.seed
        )
        trees = HistGradientBoostingRegressor(early_stopping=False, random_state=self.seed)
        with threadpool_limits(1):
            importance = forest.fit(inputs[train], target).feature_importances_
            kept = inputs[:, np.sort(np.argsort(-importance, kind="stable")[:KEPT])]
            return trees.fit(kept[train], target).predict(kept[asked])

    def table(self, changes: np.ndarray, model: str, lead: int, variant: str = "") -> pd.DataFrame:
        """The table of forecasts, from the change that is forecast at each test origin."""
        flows = np.maximum(self.x[self.window.origins()] + changes, 0)
        return self.tabulate(flows, model, variant, leads=[lead])


def _forecast(window: Window, leads: Leads, seed: int, **settings: Any) -> pd.DataFrame:
    """Run the three models at each lead time."""
    study = Study(window, seed=seed, **settings)
    tables = []
    for model, lead in product(MODELS, leads["day"]):
        changes = study.learn(model, lead, study.training(lead), window.origins())
        tables.append(study.table(changes, model, lead))
    return join(tables)


METHOD = Method(
    "weather_wavelets",
    "decomposed weather",
    models=(
        Model("weather_wavelets", "decomposed weather", "paper", "weather_means", weather=True),
        Model("weather_means", "the model with running means", weather=True),
        Model("weather_lags", "the model with lags", weather=True),
    ),
    leads={"day": range(1, 31)},
    needs=replace(recipe_weather.NEEDS, chapter="weather_wavelets"),
    forecast=_forecast,
    small={"most_missing": 1},
    aside=True,
    about="Boosted trees on a week of flow, rain and temperature, and on six levels of their one-sided"
    " Haar MODWT coefficients or else their running means. A forest selects 24 inputs on the"
    " training years.",
    cites=("quilty2018",),
)
register(METHOD)
