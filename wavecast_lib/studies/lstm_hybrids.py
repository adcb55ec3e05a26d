"""Today's usual hybrid: an LSTM for each component, and the sum of their forecasts.

`vmd_lstm` and `ceemdan_lstm` take the components of VMD and of CEEMDAN. `two_stage_lstm` takes
CEEMDAN's, but splits the fastest again by VMD. Their standalone model, `lstm`, is the mean of as
many networks of the flow itself. The windows and the origins are those of `todays_methods`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wavecast_lib import transforms
from wavecast_lib.evaluation import join
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.registry import register
from wavecast_lib.models.lstm import fit_lstm
from wavecast_lib.models.standardise import Predictor
from wavecast_lib.papers.common import ScaledStudy, at_step, lagged
from wavecast_lib.records import Window
from wavecast_lib.studies import todays_methods as today
from wavecast_lib.studies.todays_methods import DAILY_YEARS, LEVELS, MEMORY, WHOLE
from wavecast_lib.transforms.causal import causal_tails

HYBRIDS = ["vmd_lstm", "ceemdan_lstm", "two_stage_lstm"]
LENGTH = {"day": 16, "month": 12}  # of the series that a network reads
LONGER = 60  # of the series that every other standalone network reads
SETTINGS = [(16, 0.02), (32, 0.005)]  # hidden units and learning rate; each network takes its best
MODES = 6  # of VMD
SECOND_MODES = 3  # of the VMD of CEEMDAN's fastest component


def best_lstm(inputs: np.ndarray, targets: np.ndarray, seed: int, passes: int) -> Predictor:
    """Train a network with each of the `SETTINGS`, and keep that of least validation error."""
    fits = [fit_lstm(inputs, targets, *each, seed, passes) for each in SETTINGS]
    predict, _ = min(fits, key=lambda fit: fit[1])
    return predict


@dataclass(frozen=True)
class Study(ScaledStudy):
    """The three hybrids and their standalone model on one window. They see `x`, the scaled flow.

    Args:
        window: The part of a record to train and test on, by day or by month.
        leads: The lead times, which each network forecasts together.
        seed: Of the networks.
        passes: The most passes through the training years.
        members: How many noisy copies CEEMDAN decomposes.
    """

    leads: Sequence[int] = (1,)
    seed: int = 0
    passes: int = 100
    members: int = 20

    def decompose(self, values: np.ndarray) -> np.ndarray:
        """The rows of VMD, then of CEEMDAN, and then of a VMD of CEEMDAN's fastest component.

        Each of the three ends with a row for what its modes leave over.
        """
        imfs = transforms.ceemdan(values, LEVELS[self.window.step], self.members)
        return np.vstack(
            [transforms.vmd(values, MODES), imfs, transforms.vmd(imfs[0], SECOND_MODES)]
        )

    def _network(self, tails: np.ndarray, number: int) -> np.ndarray:
        """Train one network, and give its forecasts by test origin and lead.

        `tails` holds one series' last values at each step. The network's `number` sets its seed.
        """
        step = self.window.step
        train = self.training_origins(self.leads, MEMORY[step] - 1, fewest=24)
        test = self.window.origins()
        newest = tails[:, -1]
        start = today.starting_point(newest, step)[:, None]
        targets = newest[train[:, None] + self.leads] - start[train]
        predict = best_lstm(tails[train], targets, 100 * self.seed + number, self.passes)
        return start[test] + predict(tails[test])

    def _table(self, values: np.ndarray, model: str, variant: str = "") -> pd.DataFrame:
        """The table of one model's forecasts, cut off at zero."""
        protocol = "hindsight" if variant == WHOLE else "causal"
        return self.tabulate(np.maximum(values, 0), model, variant, protocol, self.leads)

    def hybrids(self, way: str = "") -> pd.DataFrame:
        """The hybrids' forecasts from each step's past; or, as usually published, in the way `WHOLE`."""
        step = self.window.step
        if way == WHOLE:
            tails = lagged(self.decompose(self.x).T, LENGTH[step])
        else:
            tails = causal_tails(self.x, self.decompose, MEMORY[step], LENGTH[step])
        each = [self._network(tails[:, k], k) for k in range(tails.shape[1])]
        vmd, imfs, second = np.split(each, [MODES + 1, MODES + LEVELS[step] + 2])
        two_stage = np.vstack([second, imfs[1:]])
        return join(
            self._table(parts.sum(axis=0), model, way)
            for model, parts in zip(HYBRIDS, [vmd, imfs, two_stage], strict=True)
        )

    def standalone(self) -> pd.DataFrame:
        """The mean of as many networks as the largest hybrid has, and the first of them alone.

        A hybrid's components sum up a long past, so every other network reads a longer series.
        """
        count = LEVELS[self.window.step] + SECOND_MODES + 1
        tails = [lagged(self.x, LENGTH[self.window.step]), lagged(self.x, LONGER)]
        each = [self._network(tails[k % 2], k) for k in range(count)]
        mean = self._table(np.mean(each, axis=0), "lstm")
        return join([mean, self._table(each[0], "lstm", "networks=1")])


def _forecast(
    window: Window, leads: Leads, seed: int, hindsight: bool = False, **settings: int
) -> pd.DataFrame:
    """Run the four models at each step that is asked for."""
    tables = []
    for step, wanted in leads.items():
        study = Study(at_step(window, step, DAILY_YEARS[0]), wanted, seed, **settings)
        tables += [study.standalone(), study.hybrids()]
        if hindsight:
            tables.append(study.hybrids(WHOLE))
    return join(tables)


METHOD = Method(
    "lstm_hybrids",
    "the LSTM hybrids",
    models=(
        Model("vmd_lstm", "VMD-LSTM", "paper", "lstm"),
        Model("ceemdan_lstm", "CEEMDAN-LSTM", "paper", "lstm"),
        Model("two_stage_lstm", "CEEMDAN-VMD-LSTM", "paper", "lstm"),
        Model("lstm", "standalone LSTM"),
    ),
    leads=today.METHOD.leads,
    needs=replace(today.NEEDS, chapter="lstm_hybrids"),
    forecast=_forecast,
    small={"passes": 1, "members": 2},
    aside=True,
    extra=("deep", "torch"),
    about="Each VMD or CEEMDAN component of the past gets an LSTM, stopped early on the last fifth of"
    " the training years, and their forecasts are added. The two-stage form splits CEEMDAN's fastest"
    " component again by VMD. The standalone model is the mean of as many LSTMs of the flow.",
    cites=("hochreiter1997", "dragomiretskiy2014", "colominas2014"),
)
register(METHOD)
