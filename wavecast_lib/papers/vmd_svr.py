"""Zuo, Luo, Wang, Lian and He (2020): one SVR on the VMD modes of monthly flow.

This follows the authors' released code (zjy8006/MonthlyRunoffForecastByAutoReg at 661fcb5):

1. The early training months are decomposed once, and give the first samples.
2. Then one month at a time is appended, and everything so far is decomposed again. Each such
   decomposition gives one sample, for the *development* months and then for the test.
3. One SVR forecasts the flow from the last few values of every mode.

In that code, the decomposition that gives a sample ends at the sample's *target*, so we label it
hindsight. Our causal readings end it at the origin. Start at `Study.forecasts`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib import models, transforms
from wavecast_lib.errors import WavecastError, check_whole
from wavecast_lib.evaluation import join
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers.common import TOO_MANY_GAPS, ScaledStudy, baselines_at, lagged
from wavecast_lib.records import Needs, Window
from wavecast_lib.speed import remembered

NEEDS = Needs("vmd_svr", "month", train_years=56, test_years=10, fewest_train_years=8)
LONGEST_LEAD = 9
FIRST_ORIGIN = 23  # so that the shortest decomposition has two years
FLOWS = 12  # the past months that the standalone model reads
ONCE = "training=once"  # the variant that keeps step 1, and is causal after it
WITH_FLOW = "inputs=with_flow"  # the variant that also has the standalone model's inputs

vmd = remembered(transforms.vmd, 2**10)
tune = remembered(models.tune_svr, 2**6)


def modes_at(site: str) -> int:
    """The authors' number of modes, which is eight but at one gauge."""
    return 7 if site == "WEI-zhangjiashan" else 8


def sample(modes: np.ndarray, origin: int) -> np.ndarray:
    """One sample's inputs: each mode's values up to the origin.

    Args:
        modes: From `transforms.vmd`. Its last row, which is what the modes leave, is not used.
        origin: A position in them.

    Returns:
        Three values of the fastest mode and of the slowest, and four of each of the others.
    """
    fastest, *middle, slowest = modes[:-1, origin - 3 : origin + 1]
    return np.concatenate([fastest[1:], *middle, slowest[1:]])


@dataclass(frozen=True)
class Study(ScaledStudy):
    """The pipeline on one monthly window. Models see `x`, its scaled flow.

    Args:
        window: The part of a record to train and test on.
        modes: How many modes VMD finds.
    """

    modes: int = 8

    def __post_init__(self) -> None:
        check_whole("modes", self.modes, 2, 20)

    @cached_property
    def n_early(self) -> int:
        """The training months before the development months, which are ten years or a fifth."""
        return self.window.n_train - min(120, self.window.n_train // 5)

    @cached_property
    def origins(self) -> range:
        """The origin of every sample, for training or test."""
        return range(FIRST_ORIGIN, self.window.origins()[-1] + 1)

    def decomposed(self, last: int) -> np.ndarray:
        """The modes of the months from the first to the position `last`, or to the window's end."""
        return vmd(self.x[: last + 1], self.modes)

    def stepwise(self) -> list[np.ndarray]:
        """Each origin's sample, from a decomposition that ends at that origin."""
        return [sample(self.decomposed(origin), origin) for origin in self.origins]

    def two_stage(self, lead: int, beyond: int) -> list[np.ndarray]:
        """Each origin's sample, with one decomposition for all whose targets are early months.

        Args:
            lead: In months.
            beyond: How many months past its origin a later sample's decomposition runs.
        """
        early = self.decomposed(self.n_early - 1)
        samples = []
        for origin in self.origins:
            modes = early if origin + lead < self.n_early else self.decomposed(origin + beyond)
            samples.append(sample(modes, origin))
        return samples

    def flows(self) -> list[np.ndarray]:
        """Each origin's last flows."""
        return list(lagged(self.x, FLOWS)[self.origins])

    def learn(self, samples: Sequence[np.ndarray], lead: int) -> np.ndarray:
        """Tune an SVR on the development months, fit it to all the training years, and forecast.

        Args:
            samples: The inputs at each of `origins`.
            lead: In months.

        Returns:
            A forecast of `x` from each test origin.
        """
        check_whole("A lead", lead, 1, LONGEST_LEAD)
        inputs = np.array(samples)
        train = self.training_origins([lead], FIRST_ORIGIN)
        n_fit = int((train + lead < self.n_early).sum())
        if min(n_fit, len(train) - n_fit) < 6:
            raise WavecastError(TOO_MANY_GAPS)
        x, y = inputs[train - FIRST_ORIGIN], self.x[train + lead]
        best = tune(x, y, n_fit)
        predict = models.fit_svr(x, y, best.c, best.gamma)
        return np.maximum(predict(inputs[self.window.origins() - FIRST_ORIGIN]), 0)

    def forecasts(self, leads: Sequence[int] = (1,), readings: bool = True) -> pd.DataFrame:
        """Run the stepwise hybrid, the standalone SVR and the baselines through the test years.

        Args:
            leads: The lead times, each of which gets its own SVRs.
            readings: Whether to run the released code's samples, and the other two readings.

        Returns:
            One table of all their forecasts.
        """
        stepwise, flows = self.stepwise(), self.flows()
        tables = []
        for lead in leads:
            runs = {("vmd_svr", "", "causal"): stepwise, ("svr", "", "causal"): flows}
            if readings:
                runs["vmd_svr", "", "hindsight"] = self.two_stage(lead, beyond=lead)
                runs["vmd_svr", ONCE, "causal"] = self.two_stage(lead, beyond=0)
                runs["vmd_svr", WITH_FLOW, "causal"] = list(np.c_[flows, stepwise])
            for labels, samples in runs.items():
                tables.append(self.tabulate(self.learn(samples, lead), *labels, leads=[lead]))
        return join([*tables, baselines_at(self.window, leads)])


def _forecast(window: Window, leads: Leads, seed: int, **settings: Any) -> pd.DataFrame:
    """The standalone SVR gets a variant, so that it can be ranked beside that of Liu et al."""
    table = Study(window.by_month(), **settings).forecasts(leads["month"], readings=False)
    return table.assign(variant=np.where(table.model == "svr", "lags=12", ""))


METHOD = Method(
    "vmd_svr",
    "Zuo et al. (2020)",
    models=(Model("vmd_svr", "VMD-SVR", "paper", "svr;lags=12"), Model("svr;lags=12")),
    leads={"month": range(1, LONGEST_LEAD + 1)},
    needs=replace(NEEDS, train_years=40),
    forecast=_forecast,
    small={"modes": 2},
    aside=True,
    about="At each origin the whole past is split into eight VMD modes, and one RBF SVR forecasts"
    " the flow from their last three or four values. Unlike the released code, every decomposition"
    " ends at its origin, in training too.",
    cites=("zuo2020", "dragomiretskiy2014"),
)
register(METHOD)
