"""VMD, CEEMDAN, SSA and the MODWT as inputs to three learners, with hindsight and without.

A model is named by its *family* and its *learner*, as in `vmd_ridge`. The learner (ridge
regression, boosted trees or a small network) forecasts the flow from the latest flows and the
latest values of the family's components. The family `plain` has no components, so its three models
are the standalone ones. Every family chooses among eight tables of inputs, on the training years.

The components are made in three *ways*, which are the variants:

- causal: from the steps up to each origin;
- `WHOLE`: once, from the whole window, as most papers do;
- `TOO_FAR`: afresh at each origin, but from steps that run one beyond it.

This file has, in order: helpers for the windows and the inputs; `Study`, which makes the inputs and
learns from them (start at `Study.run`); and `METHOD`.
"""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pywt
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import RidgeCV
from sklearn.neural_network import MLPRegressor
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from wavecast_lib import transforms
from wavecast_lib.errors import WavecastError, check_whole
from wavecast_lib.evaluation import climatology, join
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.registry import register
from wavecast_lib.jobs.parallel import in_processes
from wavecast_lib.papers.common import ScaledStudy, at_step, baselines_at, lagged
from wavecast_lib.records import Needs, Window
from wavecast_lib.transforms.causal import causal_tails

NEEDS = Needs("todays_methods", "month", train_years=40, test_years=10, fewest_train_years=8)
FAMILIES = ["ceemdan", "vmd", "ssa", "modwt", "plain"]  # the slowest first
LEARNERS = ["ridge", "trees", "network"]
WHOLE = "decomposition=whole"
TOO_FAR = "decomposition=too_far"
MODELS = [  # the twelve hybrids
    f"{family}_{learner}" for family, learner in product(sorted(FAMILIES[:-1]), LEARNERS)
]
MEMORY = {"day": 256, "month": 60}  # the steps that are decomposed at each origin
LEVELS = {"day": 6, "month": 4}  # CEEMDAN's IMFs, and the depth of the finer MODWT
LAGS = 6  # the most of each component that a learner gets
FLOWS = {  # the numbers of past flows that a standalone model chooses from
    "day": [1, 2, 3, 6, 12, 24, 64, 256],
    "month": [1, 2, 3, 6, 12, 24, 36, 60],
}
DAILY_YEARS = 10, 5  # of training and of test, at most
PENALTIES = np.logspace(-4, 4, 17)  # that ridge regression chooses from


def daily(window: Window, years: Sequence[int] = DAILY_YEARS) -> Window:
    """Cut a window to its latest years, since a decomposition for every day is costly.

    Args:
        window: Of a daily record, at any step.
        years: The most years of training, and of test.

    Returns:
        Those years, by day.
    """
    if np.shape(years) != (2,):
        raise WavecastError(f"Give the years of training and of test, such as 10,5, not {years!r}.")
    train_years, test_years = years
    check_whole("The years of training", train_years, 2, 200)
    check_whole("The years of test", test_years, 1, 200)
    first_test = window.end + pd.Timedelta(days=1) - pd.DateOffset(years=test_years)
    days = replace(window, step="day", test_start=max(window.test_start, first_test))
    return days.shortened(train_years, len(days.series))


def starting_point(values: np.ndarray, step: str) -> np.ndarray:
    """What a learner's output is added to: by day the newest values, and by month zero.

    Most of tomorrow's flow is today's, so a daily learner forecasts only the change.
    """
    return values if step == "day" else np.zeros_like(values)


def one_sided(values: np.ndarray, level: int, wavelet: str) -> np.ndarray:
    """The MODWT turned as Percival and Walden's D(4) is, so that the smooth leans on the newest."""
    # Transforming the series backwards turns the filters round, and they then look ahead. So each
    # row is moved later by its filter's reach. The smooth reaches as far as the deepest detail.
    rows = transforms.modwt(values[::-1], level, wavelet)[:, ::-1]
    depths = np.array([*range(1, level + 1), level])
    reaches = (2**depths - 1) * (pywt.Wavelet(wavelet).dec_len - 1)
    return np.array([np.roll(row, reach) for row, reach in zip(rows, reaches, strict=True)])


@dataclass(frozen=True)
class Study(ScaledStudy):
    """Every model on one window. They see `x`, the scaled flow.

    Args:
        window: The part of a record to train and test on, by day or by month.
        members: How many noisy copies CEEMDAN decomposes.
        seed: Of that noise, and of the learners.
        rounds: Of boosting, and of the network's training.
        hindsight: Whether to run the two ways with hindsight as well.
        lead: How many steps ahead to learn. `run` makes a study for each of its leads.
        season: Whether every model is also given the usual flow at the origin and at the target.
    """

    members: int = 20
    seed: int = 0
    rounds: int = 100
    hindsight: bool = True
    lead: int = 1
    season: bool = False

    def __post_init__(self) -> None:
        _ = self.training  # refuses a window with too few origins

    @property
    def memory(self) -> int:
        """How many of the latest steps are decomposed at each origin."""
        return MEMORY[self.window.step]

    @cached_property
    def training(self) -> np.ndarray:
        """The origins to learn from, which have a whole `memory` behind them."""
        return self.training_origins([self.lead], self.memory - 1, fewest=24)

    # The inputs

    def decompositions(self, family: str) -> list[partial]:
        """A family's coarse and fine one, to choose from. CEEMDAN finds its own scales."""
        levels = LEVELS[self.window.step]
        length = 32 if self.window.step == "day" else 24
        return {
            "plain": [],
            "vmd": [partial(transforms.vmd, modes=modes) for modes in (4, 8)],
            "ceemdan": [
                partial(transforms.ceemdan, n_imfs=levels, members=self.members, seed=self.seed)
            ],
            "ssa": [
                partial(transforms.ssa, length=length // 2, count=4),
                partial(transforms.ssa, length=length, count=8),
            ],
            "modwt": [partial(one_sided, level=level, wavelet="db2") for level in (2, levels)],
        }[family]

    def tails(self, decompose: partial) -> dict[str, np.ndarray]:
        """By way, the last `LAGS` values of each component. The axes are origin, component and lag."""
        tails = causal_tails(self.x, decompose, self.memory, LAGS + 1)  # one more, for TOO_FAR
        causal = tails[..., 1:]
        if not self.hindsight:
            return {"": causal}
        if decompose.func is one_sided:  # the coefficients cannot see ahead, but the MRA can
            decompose = partial(transforms.modwt_mra, **decompose.keywords)
            tails = causal_tails(self.x, decompose, self.memory, LAGS + 1)
        # Each origin takes the next one's tails, less their newest value. The last has no next.
        too_far = np.concatenate([tails[1:, :, :-1], tails[-1:, :, 1:]])
        return {"": causal, TOO_FAR: too_far, WHOLE: lagged(decompose(self.x).T, LAGS)}

    def flows(self, count: int) -> np.ndarray:
        """The last flows, and the latest changes between them, which a tree cannot work out."""
        values = lagged(self.x, count)
        table = np.c_[values, np.diff(values[:, -LAGS:])]
        if not self.season:
            return table
        usual = climatology(self.window, self.lead) / self.scale
        return np.c_[table, usual[: -self.lead], usual[self.lead :]]

    @cached_property
    def twins_inputs(self) -> np.ndarray:
        """The table of flows that the standalone models choose."""
        tables = self.candidates([])[""]
        best, _, _ = self.choose(tables)
        return tables[best]

    def candidates(self, all_tails: list[dict]) -> dict[str, list[np.ndarray]]:
        """By way, a family's eight tables of inputs, each with a row for each step.

        Components stand beside all the flows that the standalone models chose, or beside only a
        few. `all_tails` has the `tails` of each of the family's decompositions, if it has any.
        """
        if not all_tails:
            return {"": [self.flows(count) for count in FLOWS[self.window.step]]}
        counts = [2, LAGS] if len(all_tails) == 2 else [1, 2, 4, LAGS]
        tables = defaultdict(list)
        for way, tails, count in product(all_tails[0], all_tails, counts):
            components = tails[way][..., -count:].reshape(len(self.x), -1)
            tables[way].append(np.c_[self.twins_inputs, components])
            tables[way].append(np.c_[self.flows(count), components])
        return tables

    # Learning

    @cached_property
    def target(self) -> np.ndarray:
        """What is learnt at each training origin: the flow ahead, or by day its change."""
        now, ahead = self.x[self.training], self.x[self.training + self.lead]
        return ahead - starting_point(now, self.window.step)

    @cached_property
    def spread(self) -> float:
        """The standard deviation of `target`."""
        return float(self.target.std()) or 1.0

    @cached_property
    def y(self) -> np.ndarray:
        """The standardised `target`."""
        return (self.target - self.target.mean()) / self.spread

    def choose(self, candidates: list[np.ndarray]) -> tuple[int, np.ndarray, RidgeCV]:
        """Which table gives ridge the least leave-one-out error, that table scaled, and its fit."""
        train = self.training
        tables = [table.round(8) for table in candidates]  # else rounding error becomes an input
        tables = [StandardScaler().fit(table[train]).transform(table) for table in tables]
        ridges = [RidgeCV(PENALTIES).fit(table[train], self.y) for table in tables]
        best = int(np.argmax(np.round([ridge.best_score_ for ridge in ridges], 10)))
        return best, tables[best], ridges[best]

    def learners(self) -> dict[str, list[Any]]:
        """The trees and the network, not yet fitted, each in a bolder and a more cautious setting."""
        common = {"max_iter": self.rounds, "random_state": self.seed}
        trees = partial(
            HistGradientBoostingRegressor,
            min_samples_leaf=max(5, len(self.training) // 200),
            max_bins=63,
            early_stopping=False,
            **common,
        )
        network = partial(MLPRegressor, hidden_layer_sizes=[16], learning_rate_init=0.01, **common)
        penalties = (0.1, 1) if self.window.step == "day" else (10, 30)
        return {
            "trees": [
                trees(max_depth=4, learning_rate=0.1),
                trees(max_depth=2, learning_rate=0.04),
            ],
            "network": [network(alpha=penalty) for penalty in penalties],
        }

    def learn(self, candidates: list[np.ndarray]) -> dict[str, np.ndarray]:
        """Each learner's forecasts of `x` from the test origins, on the table that ridge chooses.

        The other two take the setting that does better on the last quarter of the training years.
        """
        _, inputs, ridge = self.choose(candidates)
        x, y = inputs[self.training], self.y
        cut = 3 * len(y) // 4
        fitted = {"ridge": ridge}
        # The rounds are a budget, so it is no fault to use them up.
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            for name, settings in self.learners().items():
                misses = [
                    each.fit(x[:cut], y[:cut]).predict(x[cut:]) - y[cut:] for each in settings
                ]
                fitted[name] = settings[np.square(misses).sum(axis=1).argmin()].fit(x, y)
        test = self.window.origins()
        usual = starting_point(self.x[test], self.window.step) + self.target.mean()
        return {
            name: np.maximum(usual + self.spread * learner.predict(inputs[test]), 0)
            for name, learner in fitted.items()
        }

    def run(self, family: str, leads: Sequence[int] = (1,)) -> pd.DataFrame:
        """One family's forecasts at these leads, by each learner and in each way.

        Each lead has its own choice of inputs and its own fits, from the same components.
        """
        all_tails = [self.tails(each) for each in self.decompositions(family)]
        tables = []
        with threadpool_limits(1):
            for lead in leads:
                study = replace(self, lead=lead)
                for way, candidates in study.candidates(all_tails).items():
                    protocol = "hindsight" if way else "causal"
                    for learner, values in study.learn(candidates).items():
                        model = f"{family}_{learner}"
                        tables.append(self.tabulate(values, model, way, protocol, [lead]))
        return join(tables)

    def forecasts(self, leads: Sequence[int] = (1,)) -> pd.DataFrame:
        """Run every family and the baselines through the test years.

        Args:
            leads: The lead times.

        Returns:
            One table of all their forecasts.
        """
        # In processes, because the learners are mostly Python, which threads cannot share out.
        tables = in_processes(partial(self.run, leads=leads), FAMILIES)
        return join([*tables, baselines_at(self.window, leads)])


def _forecast(window: Window, leads: Leads, seed: int, hindsight: bool = False) -> pd.DataFrame:
    """Run every model at each step that is asked for."""
    tables = []
    for step, wanted in leads.items():
        study = Study(at_step(window, step, DAILY_YEARS[0]), seed=seed, hindsight=hindsight)
        tables.append(study.forecasts(wanted))
    return join(tables)


_HYBRIDS = [
    Model(f"{family}_{learner}", f"{family.upper()} {learner}", "paper", f"plain_{learner}")
    for family, learner in product(FAMILIES[:-1], LEARNERS)
]
_STANDALONES = [Model(f"plain_{learner}", f"standalone {learner}") for learner in LEARNERS]
METHOD = Method(
    "todays_methods",
    "today's methods",
    models=(*_HYBRIDS, *_STANDALONES),
    leads={"day": range(1, 31), "month": range(1, 13)},
    needs=NEEDS,
    forecast=_forecast,
    aside=True,
    about="A ridge regression, boosted trees and a small network, on recent flows and on each of"
    " today's usual decompositions, which are redone from the past at every step.",
    cites=("dragomiretskiy2014", "colominas2014", "golyandina2001", "quilty2018"),
)
register(METHOD)
