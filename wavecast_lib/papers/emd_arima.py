"""Wang, Qiu and Li (2018): an ARIMA model for each EMD or EEMD component of ten-day flow.

The paper forecasts the next ten-day mean flow, of which a year has 36. At each origin it:

1. takes the six years before the forecast year, and that year so far;
2. splits them by EMD (`emd_arima`), or by the mean EMD of many noisy copies (`eemd_arima`);
3. identifies an ARIMA model for each component, and adds their forecasts.

Its standalone model, `arima`, skips step 2. As described, all three are causal. Our `hindsight`
runs show what decomposing the whole forecast year would give.

The paper's monthly forecast seems to be the mean of three forecasts one period ahead. Two of those
are issued inside the month, so we label that *aggregate* hindsight, and add a true forecast of the
month. We also try other *readings* of the paper: other ends and sifting for EMD, and daily flow in
place of ten-day flow, as its abstract has it.

This file has, in order: one component's forecast; `Study`, which runs the models (start at
`Study.run`, and then `Study.forecasts`); the chapter's tables; and `METHOD`. Equation and table
numbers are the paper's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wavecast_lib import models, transforms
from wavecast_lib.arrays import unit_free
from wavecast_lib.evaluation import (
    baseline_forecasts,
    join,
    pick,
    score,
    score_table,
)
from wavecast_lib.evaluation.aggregation import DAILY, finer_baselines, from_finer, has_finer
from wavecast_lib.evaluation.backtest import KEY, with_own
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.metrics import correlation
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers.common import Decomposition, ScaledStudy
from wavecast_lib.records import Needs, Window
from wavecast_lib.records.steps import days_in, shift
from wavecast_lib.speed import in_threads, remembered

NEEDS = Needs("emd_arima", "ten_day", train_years=6, test_years=5, fewest_train_years=4)
MODELS = ["arima", "emd_arima", "eemd_arima"]
METRICS = ["mape", "rmse", "mae", "r"]  # the paper's
YEAR = 36  # ten-day periods
HORIZON = 3  # the paper looks one period ahead; three make a month
AGGREGATE = "aggregate=ten_day"  # the variant of the paper's monthly forecast
MONTHLY = "series=monthly"  # the variant that sees only monthly means
DAILY_MEMBERS = 20  # of EEMD's ensemble; a daily series is ten times as long
RIVALS = [  # that every model is tested against, beside the baselines
    "arima",
    f"arima;{DAILY}",
    f"arima;{MONTHLY}",
    f"emd_arima;{MONTHLY}",
    f"persistence;{DAILY}",
    "damped_anomaly;series=ten_day",
]


def mape(observed: np.ndarray, forecast: np.ndarray) -> float:
    """Give the mean absolute error relative to the flow.

    Args:
        observed, forecast: The flows, in pairs. Those where the river was dry are left out.

    Returns:
        The error as a fraction, or NaN if the river was always dry.
    """
    wet = observed > 0
    return float(np.mean(np.abs(forecast[wet] / observed[wet] - 1))) if wet.any() else np.nan


class Fit(NamedTuple):
    """One component's forecasts, and how its ARIMA model fared."""

    ahead: np.ndarray
    fell_back: bool  # whether the fit failed, and a decay took its place
    white: bool  # whether its residuals pass the Ljung-Box test


def _arima(part: np.ndarray, horizon: int, max_lag: int, engine: str) -> Fit:
    """Identify one component's ARIMA model, and forecast with it.

    Args:
        part: The component, up to the origin.
        horizon: How many steps to forecast.
        max_lag: The longest lag of an AR or MA term.
        engine: "compiled", or "statsmodels" for the final fit.

    Returns:
        A `Fit`, whose `ahead` holds the forecasts.
    """
    found = models.identify(part, max_lag, engine)
    ahead, fell_back = found.model.forecast(horizon)
    return Fit(ahead, fell_back, found.whiteness_p > 0.05)


arima = remembered(_arima, 2**14)


def with_forecast(past: np.ndarray, decompose: Decomposition, max_lag: int = YEAR) -> np.ndarray:
    """Add a year of ARIMA forecasts, decompose, and drop that year: the edge moves away.

    Args:
        past: Ten-day flows, up to the origin.
        decompose: Gives a row for each component of a series.
        max_lag: The longest lag of that ARIMA model.

    Returns:
        A row for each component, as long as `past`.
    """
    ahead, _ = models.identify(past, max_lag).model.forecast(YEAR)
    return decompose(np.r_[past, np.maximum(ahead, 0)])[:, : len(past)]


@dataclass(frozen=True)
class Study(ScaledStudy):
    """The paper's pipeline on one window.

    Args:
        window: The part of a record to train and test on, in ten-day periods. Models see `x`, its
            scaled flow.
        max_lag: The longest lag of an AR or MA term.
        members: How many noisy copies EEMD decomposes.
        noise: The size of their noise, in standard deviations of the flow.
        seed: Of that noise.
        engine: "compiled", or "statsmodels" for each model's final fit.
    """

    max_lag: int = YEAR
    members: int = 100
    noise: float = 0.2
    seed: int = 0
    engine: str = "compiled"
    # By model, variant, protocol, origin and component, so that a second run counts none twice.
    fits: dict[tuple, Fit] = field(default_factory=dict, init=False)

    @cached_property
    def months(self) -> Window:
        """The same window by month."""
        return self.window.by_month()

    def span(self, origin: int) -> tuple[int, int]:
        """Find the years that belong to a forecast. They are counted from the test's start.

        Args:
            origin: A position in the window.

        Returns:
            The positions at which the six years before the forecast year begin, and at which the
            year after it begins.
        """
        n_train = self.window.n_train
        year_start = n_train + (origin + 1 - n_train) // YEAR * YEAR
        return year_start - min(6 * YEAR, n_train), year_start + YEAR

    @cached_property
    def decompositions(self) -> dict[tuple[str, str], Callable[..., np.ndarray]]:
        """Each model's decomposition, and those of the other readings, by model and variant."""
        emd = partial(transforms.emd, engine="compiled")
        eemd = partial(transforms.eemd, members=self.members, noise=self.noise, seed=self.seed)
        return {
            ("arima", ""): np.atleast_2d,  # the flow is its own one component
            ("emd_arima", ""): partial(emd, ends="wave"),
            ("eemd_arima", ""): partial(eemd, ends="wave"),
            ("emd_arima", "ends=mirror"): transforms.emd,
            ("emd_arima", "ends=forecast"): lambda past: with_forecast(past, emd, self.max_lag),
            ("eemd_arima", "ends=forecast"): lambda past: with_forecast(past, eemd, self.max_lag),
            ("emd_arima", "sifting=thorough"): partial(emd, ends="wave", thorough=True),
        }

    def run(self, model: str, variant: str = "", protocol: str = "causal") -> pd.DataFrame:
        """One model's forecasts: at each origin, decompose, forecast each component, and add."""
        decompose = self.decompositions[model, variant]

        @lru_cache(4)  # with hindsight, a year's origins share one decomposition
        def components(first: int, stop: int) -> np.ndarray:
            return decompose(self.x[first:stop])

        def from_origin(origin: int) -> np.ndarray:
            first, year_end = self.span(origin)
            stop = origin + 1 if protocol == "causal" else year_end
            total = np.zeros(HORIZON)
            for number, part in enumerate(components(first, stop)[:, : origin + 1 - first]):
                if part.any():  # EEMD's slowest IMFs can be empty
                    fit = arima(part, HORIZON, self.max_lag, self.engine)
                    self.fits[model, variant, protocol, origin, number] = fit
                    total += fit.ahead
            return total

        totals = in_threads(from_origin, self.window.origins())
        return self.tabulate(np.maximum(totals, 0), model, variant, protocol)

    def from_daily(self, model: str, order: int = 2) -> pd.DataFrame:
        """The abstract's reading: ten-day means of forecasts from the components of daily flow.

        Each component gets an autoregression of this `order`.
        """
        decompose = self.decompositions[model, ""]
        if model == "eemd_arima":
            decompose = partial(decompose, members=min(self.members, DAILY_MEMBERS))
        first_periods = [self.span(origin)[0] for origin in self.window.origins()]
        first_dates = self.window.series.index[first_periods]

        def daily_forecasts(days: Window, origins: np.ndarray, count: int) -> dict[str, np.ndarray]:
            x = unit_free(days.series, self.scale)

            def from_origin(span: tuple[int, int]) -> np.ndarray:
                first, origin = span
                total = np.zeros(count)
                for part in decompose(x[first : origin + 1]):
                    rows, _ = models.arma_forecasts(part, [(order, 0)], count)
                    total += rows[0]
                return total

            spans = zip(days.series.index.searchsorted(first_dates), origins, strict=True)
            return {model: self.scale * np.array(in_threads(from_origin, spans))}

        table = from_finer(daily_forecasts, self.window, HORIZON)
        return table.assign(forecast=table.forecast.clip(lower=0))

    def from_monthly(self, model: str) -> pd.DataFrame:
        """The same method on monthly means, one month ahead, which the paper says it improves on."""
        months, n_train = ScaledStudy(self.months), self.months.n_train
        decompose, max_lag = self.decompositions[model, ""], min(self.max_lag, 12)
        totals = []
        for origin in self.months.origins():
            year_start = n_train + (origin + 1 - n_train) // 12 * 12
            parts = decompose(months.x[max(0, year_start - 6 * 12) : origin + 1])
            totals.append(sum(arima(part, 1, max_lag, self.engine).ahead[0] for part in parts))
        return months.tabulate(np.maximum(totals, 0), model, MONTHLY)

    def monthly(self, ten_day: pd.DataFrame, true_forecast: bool) -> pd.DataFrame:
        """Turn a table of ten-day forecasts into one of monthly means, weighted by their days.

        A true forecast issues all three before the month. The paper's aggregate issues each
        one period ahead, and so two of them inside the month.
        """
        if true_forecast:
            period_of_month = ten_day.target.dt.day // 10 + 1
            rows = ten_day[ten_day.lead == period_of_month]
        else:
            rows = pick(ten_day, lead=1).assign(protocol="hindsight")
            rows["variant"] = (f"{AGGREGATE};" + rows.variant).str.rstrip(";")
        month = shift(rows.target, 0, "month")
        shares = rows.forecast
        if self.window.record.quantity != "rainfall":  # whose periods simply add up
            shares = shares * (days_in(rows.target, "ten_day") / days_in(month, "month"))
        rows = rows.assign(
            step="month", origin=shift(month, -1, "month"), target=month, lead=1, forecast=shares
        )
        means = rows.groupby(KEY, sort=False).forecast.sum(min_count=3).dropna().reset_index()
        means["observed"] = means.target.map(self.months.observed)
        return means[means.origin.isin(self.months.series.index)]

    def monthly_means(self, ten_day: pd.DataFrame) -> pd.DataFrame:
        """Turn several models' ten-day forecasts into monthly means.

        Args:
            ten_day: A table of their forecasts.

        Returns:
            One table of each model's true forecasts, and the aggregates of the paper's three.
        """
        main = pick(ten_day, model=MODELS, variant="", protocol="causal")
        return join([self.monthly(ten_day, True), self.monthly(main, False)])

    def finer(self, daily: Sequence[str] = MODELS) -> pd.DataFrame:
        """The `daily` models' forecasts from daily flow, and baselines that see as much as they do.

        A record without daily values gets only the monthly baselines that see ten-day flow.
        """
        tables = [finer_baselines(self.months, 1, "ten_day")]
        if has_finer(self.window):
            runs = join(map(self.from_daily, daily))
            tables += [runs, finer_baselines(self.window, HORIZON), finer_baselines(self.months, 1)]
            tables += [self.monthly(runs, True), self.monthly(runs, False)]
        return join(tables)

    def forecasts(
        self, readings: bool = True, hindsight: bool = True, own: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """Run the three models and the baselines through the test years, by period and by month.

        Args:
            readings: Whether to run the other readings of the paper too.
            hindsight: Whether to run the hybrids with the whole forecast year decomposed too.
            own: A pipeline's forecasts, whose models take the place of the library's. So do their
                monthly means.

        Returns:
            One table of all their forecasts.
        """
        runs = [
            self.run(model, variant)
            for model, variant in self.decompositions
            if readings or not variant
        ]
        if hindsight:
            runs += [self.run(model, "", "hindsight") for model in ("emd_arima", "eemd_arima")]
        ten_day = with_own(join(runs), own)
        naive = baseline_forecasts(self.window, HORIZON)
        tables = [ten_day, naive, self.monthly_means(ten_day), self.monthly(naive, False)]
        tables.append(baseline_forecasts(self.months, 1))
        if readings:
            tables += [self.finer(), self.from_monthly("arima"), self.from_monthly("emd_arima")]
        return join(tables)

    def score(self, forecasts: pd.DataFrame) -> pd.DataFrame:
        """Score the chapter's forecasts.

        Args:
            forecasts: From `forecasts`.

        Returns:
            A table of the book's scores and the paper's MAPE and R, with tests against `RIVALS`.
        """
        return score(forecasts, RIVALS, {"mape": mape, "r": correlation})

    def fit_counts(self) -> pd.DataFrame:
        """Count the ten-day ARIMA fits so far.

        Returns:
            A row for each model: how many were made, fell back, and left white residuals.
        """
        rows = [(model, 1, fit.fell_back, fit.white) for (model, *_), fit in self.fits.items()]
        fits = pd.DataFrame(rows, columns=["model", "fits", "fell back", "white residuals"])
        return fits.groupby("model").sum()


# The chapter's tables


def table_1(scores: pd.DataFrame, names: list[str] = MODELS) -> pd.DataFrame:
    """Lay out the paper's four scores, as Table 1 does.

    Args:
        scores: From `Study.score`.
        names: The models to show.

    Returns:
        A column for each score, and a row for each model and kind of forecast: "ten days", the
        paper's "monthly aggregate", and a true "month ahead".
    """
    parts = {
        "ten days": pick(scores, step="ten_day", variant="", protocol="causal"),
        "monthly aggregate": pick(scores, step="month", variant=AGGREGATE),
        "month ahead": pick(scores, step="month", variant="", protocol="causal"),
    }
    tables = {
        kind: score_table(rows, "model", "metric", model=names, metric=METRICS, lead=1)
        for kind, rows in parts.items()
    }
    return pd.concat(tables, names=["forecast"])


def table_2(first_table: pd.DataFrame) -> pd.DataFrame:
    """Give the paper's skill score (Equation 16), as Table 2 does.

    Args:
        first_table: From `table_1`.

    Returns:
        1 - MAE / ARIMA's MAE, with a row for each other model and a column for each kind of forecast.
    """
    mae = first_table.mae.unstack("forecast", sort=False)
    return (1 - mae / mae.loc["arima"]).drop("arima")


def readings(scores: pd.DataFrame) -> pd.DataFrame:
    """Compare every run of the three models, one period ahead.

    Args:
        scores: From `Study.score`.

    Returns:
        A row for each protocol, model and variant, and a column for each of the paper's scores.
    """
    rows = ["protocol", "model", "variant"]
    return score_table(scores, rows, "metric", model=MODELS, metric=METRICS, step="ten_day", lead=1)


# The method, for `bench` and `compare`


def _forecast(
    window: Window, leads: Leads, seed: int, hindsight: bool = False, **settings: Any
) -> pd.DataFrame:
    """Run the three models, and the daily reading without EEMD, at every lead that they have."""
    study = Study(replace(window, step="ten_day"), seed=seed, **settings)
    return join([study.forecasts(False, hindsight), study.finer(["arima", "emd_arima"])])


METHOD = Method(
    "emd_arima",
    "Wang et al. (2018)",
    models=(
        Model("emd_arima", "EMD-ARIMA", "paper", "arima", "ten_day"),
        Model("eemd_arima", "EEMD-ARIMA", "paper", "arima", "ten_day", main=False),
        Model("arima", "standalone ARIMA", sees="ten_day"),
        Model(f"emd_arima;{DAILY}", kind="paper", standalone=f"arima;{DAILY}", sees="day"),
        Model(f"arima;{DAILY}", sees="day"),
    ),
    leads={"ten_day": range(1, HORIZON + 1), "month": [1]},
    needs=NEEDS,
    forecast=_forecast,
    small={"max_lag": 1, "members": 2},
    published=lambda window: pick(_forecast(window, {}, 0, hindsight=True), lead=1),
    about="At each origin, the last six years and this one's ten-day flows are split by EMD or EEMD"
    " (100 members), and each component gets a subset ARIMA. The stepwise search for it is ours, and"
    " so is the reading that gives each component of daily flow an AR(2).",
    cites=("wang2018",),
    others=(Model(f"arima;{MONTHLY}"), Model(f"emd_arima;{MONTHLY}", kind="paper")),
)
register(METHOD)
