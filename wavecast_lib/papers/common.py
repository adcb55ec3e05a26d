"""What several methods share: flow without a unit, the origins to learn from, and some checks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from wavecast_lib.arrays import unit_free
from wavecast_lib.errors import WavecastError, check_whole
from wavecast_lib.evaluation import baseline_forecasts, forecast_table, pick
from wavecast_lib.records import Window
from wavecast_lib.records.weather import HOW

Decomposition = Callable[[np.ndarray], np.ndarray]  # a series -> a row for each of its components
INTERVAL_LEVELS = [0.1, 0.9, 0.025, 0.975]  # the quantiles that bound the 80% and 95% intervals
TOO_MANY_GAPS = "The training years have too many gaps; choose other dates."


@dataclass(frozen=True)
class ScaledStudy:
    """The base of a study whose models see the flow in training standard deviations.

    Its results then do not depend on the record's unit.
    """

    window: Window

    @cached_property
    def scale(self) -> float:
        """The standard deviation of the training years, or 1 if they do not vary."""
        return float(self.window.train.std()) or 1.0

    @cached_property
    def x(self) -> np.ndarray:
        """The whole series, test years included, over `scale`."""
        return unit_free(self.window.series, self.scale)

    def training_origins(self, leads: Sequence[int], first: int = 0, fewest: int = 0) -> np.ndarray:
        """The origins from `first` on whose target at each lead is an observed training value.

        A window with under `fewest` of them is refused.
        """
        origins = np.arange(first, self.window.n_train - max(leads))
        observed = self.window.observed.notna().to_numpy()
        origins = origins[observed[origins[:, None] + leads].all(axis=1)]
        if len(origins) < fewest:
            raise WavecastError(TOO_MANY_GAPS)
        return origins

    def tabulate(
        self,
        values: np.ndarray,
        model: str,
        variant: str = "",
        protocol: str = "causal",
        leads: Sequence[int] | None = None,
        stride: int = 1,
    ) -> pd.DataFrame:
        """Turn forecasts of `x` into a table of forecasts in the record's unit.

        Args:
            values: A row for each test origin, and a column for each lead.
            model, variant, protocol: Their labels in the table.
            leads: The lead of each column: 1, 2, ... unless given.
            stride: The steps from one origin to the next.
        """
        observed, origins = self.window.observed, self.window.origins(stride)
        return forecast_table(
            self.scale * values, observed, origins, model, variant, protocol, leads
        )


def at_step(window: Window, step: str, daily_years: int) -> Window:
    """The window by month, or by day. Days keep only `daily_years` of training, unless that is 0."""
    if step == "month":
        return window.by_month()
    return window.shortened(daily_years, len(window.series)) if daily_years else window


def lagged(x: np.ndarray, count: int) -> np.ndarray:
    """For each step, its last `count` values on a last axis. Before the start they are zero."""
    padded = np.concatenate([np.zeros((count - 1, *x.shape[1:])), x])
    return sliding_window_view(padded, count, axis=0)


def baselines_at(
    window: Window, leads: Sequence[int], origins: np.ndarray | None = None
) -> pd.DataFrame:
    """The three baselines' forecasts at these leads only, from `origins` or every test origin."""
    return pick(baseline_forecasts(window, max(leads), origins), lead=list(leads))


def check_list(name: str, values: Sequence[int], most: int) -> None:
    """Refuse a setting that is not a list of different whole numbers from 1 to `most`."""
    if not np.ndim(values) or not len(values) or len(set(values)) < len(values):
        raise WavecastError(f"Give {name} as a list without repeats, not {values!r}.")
    for value in values:
        check_whole(f"Each of {name}", value, 1, most)


def require_weather(method: str, weather: pd.DataFrame, columns: Sequence[str]) -> None:
    """Refuse to run a method if its filled weather lacks any of these columns."""
    lacking = [name for name in columns if name not in weather]
    if lacking:
        raise WavecastError(
            f"{method} needs {', '.join(lacking)} on 95% of the days of its window;"
            f" choose other dates, or {HOW}"
        )
