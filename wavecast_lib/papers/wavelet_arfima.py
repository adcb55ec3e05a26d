"""Szolgayová, Arlt, Blöschl and Szolgay (2014): ARFIMA after wavelet deseasonalisation.

ARFIMA(p,d,q) is an ARMA model with long memory, whose strength is d. The paper forecasts the
logarithm of daily flow one to ten days ahead, in three ways:

1. `wavelet_arfima` takes away the season as the MODWT's detail D8, forecasts the rest by ARFIMA,
   and adds the season back, continued by a sinusoid.
2. `ma_arfima` does the same, with each calendar day's smoothed mean as the season. It is the
   standalone model.
3. `haar_ar` regresses tomorrow's value on the Haar à trous components.

All three are causal as the paper describes them. They are fitted once, on the training years, and
the season is worked out afresh from the past at each origin. We depart from the paper in three
ways: AIC chooses the order, where it has (1,d,1); model 3 is centred; and model 1 gets intervals,
from a model of its residuals' variance. `Study.as_printed` has the paper's own settings.

This file has, in order: the seasons and the order; `Study`, which runs the models (start at
`Study.forecasts`); the paper's scores and the chapter's tables; and `METHOD`. Equation and table
numbers are the paper's.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib import models, transforms
from wavecast_lib.errors import WavecastError, check_whole
from wavecast_lib.evaluation import (
    backtest,
    baseline_forecasts,
    coverage,
    diebold_mariano,
    join,
    pick,
    rmse,
    score,
    score_table,
    with_own,
)
from wavecast_lib.evaluation.backtest import INTERVALS, Forecaster
from wavecast_lib.evaluation.method import Leads, Method, Model, labels
from wavecast_lib.evaluation.metrics import ratio
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers.common import INTERVAL_LEVELS
from wavecast_lib.records import Needs, Window, season
from wavecast_lib.records.steps import shift
from wavecast_lib.records.words import typeset
from wavecast_lib.speed import remembered

NEEDS = Needs("wavelet_arfima", "day", train_years=25, test_years=2, fewest_train_years=7)
MODELS = ["wavelet_arfima", "ma_arfima", "haar_ar"]
GAUGE = "EHYD-207357"  # the paper's: the Danube at Kienstock
LAST_DAY = "2021-12-31"  # the end of our longer test there
PAPER_ORDER = (1, 1)  # its p and q
LEVEL = 8  # periods of 256 to 512 days
STRIDE = 8  # days in which a wave of that level hardly changes

# (past, horizon) -> the past's seasonal component, continued for `horizon` days
SeasonalFilter = Callable[[pd.Series, int], np.ndarray]


def wavelet_season(
    past: pd.Series, horizon: int, wavelet: str = "sym4", level: int = LEVEL
) -> np.ndarray:
    """Give model 1's season: the detail D8, continued by a sinusoid in its coefficients.

    Args:
        past: Daily log flow, best in whole years.
        horizon: For how many days to continue it.
        wavelet: As PyWavelets names it. The paper's LA(8) is "sym4".
        level: The detail that counts as the season.

    Returns:
        The season on each day of the past, and then on `horizon` more.
    """
    n, delay = len(past), transforms.modwt_delay(level, wavelet)
    # Shifted so that the last coefficient belongs to the last day.
    aligned = np.roll(transforms.modwt_coefficients(past.to_numpy(), level, wavelet), -delay)
    ahead = models.fit_sinusoid(aligned, STRIDE)(np.arange(n, n + horizon))
    return transforms.modwt_detail(np.roll(np.r_[aligned, ahead], delay), level, wavelet)


def sinusoid_season(past: pd.Series, horizon: int, wavelet: str = "sym4") -> np.ndarray:
    """Give a shortcut for model 1's season: the sinusoid continues D8 itself, which leaves a jump.

    Args:
        past, horizon, wavelet: As in `wavelet_season`.

    Returns:
        The season on each day of the past, and then on `horizon` more.
    """
    coefficients = transforms.modwt_coefficients(past, LEVEL, wavelet)
    detail = transforms.modwt_detail(coefficients, LEVEL, wavelet)
    return np.r_[detail, models.fit_sinusoid(detail, STRIDE)(len(past) + np.arange(horizon))]


def moving_average_season(past: pd.Series, horizon: int) -> np.ndarray:
    """Give model 2's season: each calendar day's mean, smoothed over 15 days (Equations 4 and 5).

    Args:
        past: Daily log flow. Its leap days are left out of the means.
        horizon: For how many days to continue it.

    Returns:
        The season on each day of the past, and then on `horizon` more.
    """
    days = season(shift(past.index[:1], np.arange(len(past) + horizon), "day"), "day")
    kept = np.flatnonzero(np.diff(days[: len(past)], prepend=-1))  # leap days repeat a number
    return models.seasonal_means(past.to_numpy()[kept], days[kept], 365, width=15)[days]


_candidates = remembered(models.arfima_candidates, 16)  # every order's fit, the least AIC first


def least_aic(rest: pd.Series, max_order: int, d: float | None = None) -> models.Arfima:
    """Fit an ARFIMA model of every order, and choose one.

    Args:
        rest: Log flow less its season.
        max_order: The largest p and q.
        d: Fitted unless given. With 0.0 the model is plain ARMA, without long memory.

    Returns:
        The fit of least AIC.
    """
    return _candidates(rest, max_order, d)[0]


def whole_years(past: pd.Series) -> pd.Series:
    """Cut a series to whole years. The MODWT joins the ends, which should meet in one season.

    Args:
        past: A daily series.

    Returns:
        Its latest whole years. One that lacks up to a week counts as whole.
    """
    years = (len(past) + 7) // 365.25
    return past.iloc[-round(365.25 * years) :]


@dataclass(frozen=True)
class Study:
    """The paper's pipeline on one window. Each step is computed when it is first asked for.

    Args:
        window: The part of a daily record to train and test on.
        horizon: The longest lead, in days.
        max_order: The largest p and q that AIC may choose.
        haar_levels: The depth of model 3's transform.
        wavelet: Model 1's, as PyWavelets names it.
    """

    window: Window
    horizon: int = 10
    max_order: int = 3
    haar_levels: int = 5
    wavelet: str = "sym4"

    def __post_init__(self) -> None:
        check_whole("horizon", self.horizon, 1, 60)
        check_whole("max_order", self.max_order, 1, 6)
        check_whole("haar_levels", self.haar_levels, 1, 10)

    # Fitting, on the training years

    @cached_property
    def log(self) -> models.Logarithm:
        """The logarithm and its inverse, made safe for a river that runs dry."""
        return models.fit_logarithm(self.window.train)

    def describe_logarithm(self) -> str:
        """Say in a sentence or two what was done about dry days and very low flows."""
        series, unit, log = self.window.series, typeset(self.window.unit), self.log
        if log.offset:
            return (
                f"The river is dry on {(series == 0).sum():,} days, so 1% of the training mean"
                f" ({log.offset:.3g} {unit}) is added before the logarithm and taken off after it."
            )
        return (
            "No training day is dry, so this is the plain logarithm. Later flows under half the"
            f" training minimum ({log.floor:.3g} {unit}) are raised to that for the models, but"
            f" scored as observed; there are {(series < log.floor).sum():,} such days."
        )

    @cached_property
    def logs(self) -> pd.Series:
        """Log flow on each day of the window."""
        return pd.Series(self.log.forward(self.window.series), self.window.series.index)

    @cached_property
    def train(self) -> pd.Series:
        """Log flow in the latest whole training years."""
        return whole_years(self.logs.iloc[: self.window.n_train])

    @property
    def seasons(self) -> dict[str, SeasonalFilter]:
        """The seasonal filters of models 1 and 2, by name."""
        return {
            "wavelet_arfima": partial(wavelet_season, wavelet=self.wavelet),
            "ma_arfima": moving_average_season,
        }

    @cached_property
    def deseasonalised(self) -> dict[str, pd.Series]:
        """For models 1 and 2, `train` less its season."""
        return {name: self.train - cycle(self.train, 0) for name, cycle in self.seasons.items()}

    def arfima(
        self, name: str, order: tuple[int, int] | None = None, d: float | None = None
    ) -> models.Arfima:
        """Model 1's or 2's ARFIMA of a given (p, q), or else of least AIC. d is fitted unless given."""
        fits = _candidates(self.deseasonalised[name], self.max_order, d)
        return next(fit for fit in fits if order is None or fit.order == order)

    @cached_property
    def residuals(self) -> dict[str, np.ndarray]:
        """The three models' errors in log flow, one day ahead in the training years."""
        components = transforms.haar_atrous(self.train - self.train.mean(), self.haar_levels)
        arfima = {name: self.arfima(name).residuals(x) for name, x in self.deseasonalised.items()}
        return arfima | {"haar_ar": models.fit_multiscale(components).residuals}

    @cached_property
    def variances(self) -> dict[str, models.Variance]:
        """Three models for the variance of model 1's residuals: constant, GARCH and FIGARCH."""
        shocks = self.residuals["wavelet_arfima"]
        return {
            kind: models.fit_variance(shocks, kind) for kind in ("constant", "garch", "figarch")
        }

    # Forecasting the test years

    def _backtest(self, forecaster: Forecaster, model: str, variant: str) -> pd.DataFrame:
        """Run a forecaster of log flow from every test origin, and give a table of flows.

        Model 1's past slides along in whole years, as the MODWT needs. The others' past grows.
        """
        window = self.window
        length = len(self.train) if model == "wavelet_arfima" else None
        table = backtest(
            forecaster, self.logs, window.origins(), self.horizon, model, variant,
            length=length, observed=window.observed,
        )  # fmt: skip
        return table.assign(forecast=self.log.back(table.forecast))

    def run_arfima(
        self,
        name: str,
        variant: str = "",
        order: tuple[int, int] | None = None,
        seasonal: SeasonalFilter | None = None,
        d: float | None = None,
    ) -> pd.DataFrame:
        """Model 1's or 2's forecasts: remove the season, forecast the rest, and put the season back.

        Unless given, the order is that of least AIC, the filter the model's own, and d fitted.
        """
        arfima = self.arfima(name, order, d)
        season_of = seasonal or self.seasons[name]

        def forecaster(past: pd.Series, horizon: int) -> np.ndarray:
            cycle = season_of(past, horizon)
            return arfima.forecast(past.to_numpy() - cycle[:-horizon], horizon) + cycle[-horizon:]

        return self._backtest(forecaster, name, variant)

    def run_haar(
        self, variant: str = "", levels: int = 0, direct: bool = False, centre: bool = True
    ) -> pd.DataFrame:
        """Model 3's forecasts (Equation 9), at `haar_levels` unless others are given.

        It looks one day ahead, and is fed its own forecasts; or, if `direct`, it is fitted anew for
        each lead. Equation 9 has no intercept, so without `centre` its forecasts depend on the unit.
        """
        levels = levels or self.haar_levels
        mean = self.train.mean() if centre else 0.0
        components = transforms.haar_atrous(self.train - mean, levels)
        fit_at = cache(partial(models.fit_multiscale, components))  # a lead -> its model

        def forecaster(past: pd.Series, horizon: int) -> np.ndarray:
            known = past.to_numpy()[-(2 ** (levels + 1)) :] - mean  # no input reaches further back
            if direct:
                parts = transforms.haar_atrous(known, levels)
                return mean + np.array([fit_at(k + 1).forecast(parts) for k in range(horizon)])
            for _ in range(horizon):
                known = np.append(known, fit_at(1).forecast(transforms.haar_atrous(known, levels)))
            return mean + known[-horizon:]

        return self._backtest(forecaster, "haar_ar", variant)

    def run(self, name: str) -> pd.DataFrame:
        """The forecasts of one of `MODELS`, in its main form."""
        return self.run_haar() if name == "haar_ar" else self.run_arfima(name)

    def hindsight(self) -> pd.DataFrame:
        """Run model 1 with D8 taken once from the whole window, which the paper does not do.

        Returns:
            A table of forecasts, labelled hindsight.
        """
        d8 = transforms.modwt_mra(self.logs, LEVEL, self.wavelet)[LEVEL - 1]
        d8 = np.pad(d8, (0, self.horizon), "edge")

        def known_season(past: pd.Series, horizon: int) -> np.ndarray:
            first = self.logs.index.get_loc(past.index[0])
            return d8[first : first + len(past) + horizon]

        return self.run_arfima("wavelet_arfima", seasonal=known_season).assign(protocol="hindsight")

    def with_intervals(self, table: pd.DataFrame, kind: str) -> pd.DataFrame:
        """Add intervals to model 1's forecasts, from one of `variances`.

        Each day's own error updates the variance. GARCH is the main run, and the others variants.
        """
        if len(table) != len(self.window.origins()) * self.horizon:
            raise WavecastError("The pipeline must forecast `horizon` days from every test origin.")
        centre = self.log.forward(table.forecast).reshape(-1, self.horizon)  # by origin and lead
        test_errors = self.logs.to_numpy()[self.window.n_train :] - centre[:-1, 0]
        shocks = np.r_[self.residuals["wavelet_arfima"], test_errors]
        response = self.arfima("wavelet_arfima").impulse_response(self.horizon)
        n = len(self.train)
        spread = models.error_quantiles(shocks, n, self.variances[kind], response, INTERVAL_LEVELS)
        table = table.assign(variant="" if kind == "garch" else f"variance={kind}")
        table[INTERVALS] = self.log.back(centre + spread[:, n - 1 :]).reshape(len(INTERVALS), -1).T
        return table

    def other_forecasts(self) -> pd.DataFrame:
        """Run all but the main forms of models 1 and 2, which a chapter's pipeline gives.

        Returns:
            One table of the forecasts of model 3, other readings of the paper, and the baselines.
        """
        shortcut = partial(sinusoid_season, wavelet=self.wavelet)
        return join([
            self.run_haar(),
            *(self.run_arfima(name, "p=1;q=1", PAPER_ORDER) for name in self.seasons),
            self.run_arfima("wavelet_arfima", "sinusoid=detail", seasonal=shortcut),
            self.run_haar("levels=10", levels=10),
            self.run_haar("leads=direct", direct=True),
            baseline_forecasts(self.window, self.horizon),
        ])  # fmt: skip

    def forecasts(
        self, own: pd.DataFrame | None = None, others: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """Run the three models, other readings of the paper, and the baselines.

        Args:
            own: A pipeline's forecasts, whose models take the place of the library's.
            others: What `other_forecasts` gave, so that it need not run again.

        Returns:
            One table of all their forecasts, in which model 1's have intervals.
        """
        if others is None:
            others = self.other_forecasts()
        table = with_own(others, own)
        given = pick(table, model=list(self.seasons), variant="", protocol="causal")
        first, second = (
            pick(given, model=name) if name in set(given.model) else self.run(name)
            for name in self.seasons
        )
        with_intervals = [self.with_intervals(first, kind) for kind in self.variances]
        return join([*with_intervals, second, table.drop(given.index)])

    # Scores and findings

    def score(self, forecasts: pd.DataFrame) -> pd.DataFrame:
        """Score the chapter's forecasts.

        Args:
            forecasts: From `forecasts`.

        Returns:
            A table of the book's scores and the paper's E and U, with tests against each model.
        """
        e = partial(efficiency, mean=self.window.train.mean())
        return score(forecasts, MODELS, {"e": e, "theil_u": theil})

    def coverage(self, forecasts: pd.DataFrame) -> pd.DataFrame:
        """Count how often the intervals held.

        Args:
            forecasts: From `forecasts`.

        Returns:
            A table of scores: the coverage at all origins, and at the quarter with the highest and
            the lowest flow. Sorting by the flow at the target instead would select the misses.
        """
        flow = forecasts.origin.map(self.window.series)
        parts = {
            "": flow.notna(),
            "_high": flow >= flow.quantile(0.75),
            "_low": flow <= flow.quantile(0.25),
        }
        return pd.concat(coverage(forecasts[rows], name) for name, rows in parts.items())

    def variance_tests(self) -> pd.DataFrame:
        """Test each model's residuals for a changing variance, as Engle (1982) does.

        Returns:
            A row for each model, with the statistic and its p-value.
        """
        from statsmodels.stats.diagnostic import acorr_lm  # slow to import

        rows = {
            name: acorr_lm(e**2, 10, result_object=False)[:2] for name, e in self.residuals.items()
        }
        return pd.DataFrame(rows, ["statistic", "p"]).T

    def variance_table(self) -> pd.DataFrame:
        """Compare the three models of the variance.

        Returns:
            A row for each, with its parameters and its AIC above the least.
        """
        names = {"alpha[1]": "alpha", "beta[1]": "beta"}
        rows = {kind: fit.parameters.rename(names) for kind, fit in self.variances.items()}
        table = pd.DataFrame(rows).T.drop(columns="sigma2")
        aic = np.array([fit.aic for fit in self.variances.values()])
        table["AIC above the least"] = aic - aic.min()
        return table

    def memory(self) -> pd.DataFrame:
        """Describe the ARFIMA fits, as Table 1 does.

        Returns:
            For models 1 and 2, a row at the paper's order ("fixed") and one at ours ("least AIC").
            Beside the parameters, `aic_gain` is the AIC saved over ARMA, which has d = 0.
        """
        rows = []
        for name in self.seasons:
            for choice, order in {"fixed": PAPER_ORDER, "least AIC": None}.items():
                fit = self.arfima(name, order)
                rows.append({
                    "model": name, "choice": choice, "order": "({},d,{})".format(*fit.order),
                    "d": fit.d, "d_error": fit.d_error, "hurst": fit.hurst,
                    "phi_1": fit.ar[0] if len(fit.ar) else 0.0,
                    "theta_1": fit.ma[0] if len(fit.ma) else 0.0,
                    "c": fit.mean, "aic_gain": self.arfima(name, order, d=0.0).aic - fit.aic,
                })  # fmt: skip
        return pd.DataFrame(rows).set_index(["model", "choice"])

    @cached_property
    def printed_forecasts(self) -> pd.DataFrame:
        """The forecasts at the paper's own settings: the order (1,d,1), and model 3 not centred."""
        arfima = [self.run_arfima(name, order=PAPER_ORDER) for name in self.seasons]
        return join([*arfima, self.run_haar(centre=False)])

    def explanations(self) -> pd.DataFrame:
        """Repeat the paper's Diebold-Mariano tests, and show what brings them nearer to Table 2.

        Forecasts of several days ahead overlap, so their errors are related. The test allows for
        that, and finds more if it does not.

        Returns:
            A column for each lead, with the p-values of each pair of models, both ways.
        """
        rows: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
        for lead, table in self.printed_forecasts.dropna().groupby("lead"):
            errors = {name: own.observed - own.forecast for name, own in table.groupby("model")}
            for name, rival in combinations(MODELS, 2):
                pair = errors[name], errors[rival]
                label = f"{name}, against {rival}"
                _, rows["overlap allowed for", label][lead] = diebold_mariano(*pair, lead)
                _, rows["overlap ignored", label][lead] = diebold_mariano(*pair)
        return pd.DataFrame(rows).T.rename_axis(["test", "pair"]).sort_index()

    def as_printed(self, readings: bool = True) -> pd.DataFrame:
        """Score the paper's own settings.

        Args:
            readings: Whether to add model 3 when centred, and with ten levels.

        Returns:
            A column for each lead, with each model's E and U. The rows "p" hold its `chance_p`
            against model 1, and the others that against model 3.
        """
        tables = [self.printed_forecasts]
        if readings:
            tables += [self.run_haar("centred"), self.run_haar("levels=10", 10, centre=False)]
        scores = self.score(join(tables))
        scores["name"] = labels(scores).str.replace(";", ", ")
        rows = {
            "E": pick(scores, metric="e"),
            "U": pick(scores, metric="theil_u"),
            "p": pick(scores, metric="chance_p", reference="wavelet_arfima"),
            "p against haar_ar": pick(scores, metric="chance_p", reference="haar_ar"),
        }
        by_lead = {row: score_table(values, "name") for row, values in rows.items()}
        return pd.concat(by_lead, names=["row", "model"]).sort_index()


# The paper's scores, and the chapter's tables


def efficiency(observed: np.ndarray, forecast: np.ndarray, mean: float) -> float:
    """The paper's E (Equation 13): NSE about the training `mean`, not the test period's."""
    return 1 - ratio(np.sum((observed - forecast) ** 2), np.sum((observed - mean) ** 2))


def theil(observed: np.ndarray, forecast: np.ndarray) -> float:
    """Theil's U with its usual denominator, which fits Table 2 as Equation 14's does not."""
    return ratio(
        rmse(observed, forecast), np.sqrt(np.mean(observed**2)) + np.sqrt(np.mean(forecast**2))
    )


def table_2(scores: pd.DataFrame) -> pd.DataFrame:
    """Lay out the three models' scores as Table 2 does.

    Args:
        scores: From `Study.score`.

    Returns:
        A column for each lead. Each model has rows for E, U, and the Diebold-Mariano test at 5%
        against each rival: 1 is better, -1 worse, and 0 a tie.
    """
    rows = {}
    for name in MODELS:
        value = score_table(scores, "lead", ["metric", "reference"], model=name, variant="")
        rows[name, "E"] = value["e", ""]
        rows[name, "U"] = value["theil_u", ""]
        for rival in MODELS:
            if rival != name:
                better = -np.sign(value["dm_statistic", rival])
                rows[name, f"against {rival}"] = better.where(value["dm_p", rival] < 0.05, 0)
    return pd.DataFrame(rows).T.rename_axis(["model", "row"])


def coverage_table(scores: pd.DataFrame, leads: list[int]) -> pd.DataFrame:
    """Lay out how often model 1's intervals held.

    Args:
        scores: A table with the rows from `Study.coverage`.
        leads: The lead times to show.

    Returns:
        Per cents, with a row for each interval and model of the variance, and a column for each
        lead and flow at the origin (all, high or low).
    """
    rows = pick(scores[scores.metric.str.startswith("coverage")], lead=leads)
    labels = rows.metric.str.extract(r"_(?P<interval>\d+)_?(?P<flow>.*)")
    rows = rows.assign(
        interval=labels.interval + "%",
        flow=labels.flow.replace("", "all"),
        variance=rows.variant.str.removeprefix("variance=").replace("", "garch"),
    )
    return 100 * score_table(rows, ["interval", "variance"], ["lead", "flow"])


# The method, for `bench` and `compare`


def _forecast(window: Window, leads: Leads, seed: int, **settings: Any) -> pd.DataFrame:
    """Run the three models, up to the longest lead that is asked for."""
    study = Study(window, max(leads["day"]), **settings)
    return join(map(study.run, MODELS))


def _published(window: Window) -> pd.DataFrame:
    """Forecast the paper's ten days, with hindsight too."""
    study = Study(window)
    return join([*map(study.run, MODELS), study.hindsight(), baseline_forecasts(window, 10)])


METHOD = Method(
    "wavelet_arfima",
    "Szolgayová et al. (2014)",
    models=(
        Model("wavelet_arfima", "wavelet ARFIMA", "paper", "ma_arfima"),
        Model("haar_ar", "the Haar autoregression", "paper", "ma_arfima", main=False),
        Model("ma_arfima", "moving-average ARFIMA"),
    ),
    leads={"day": range(1, 61)},
    needs=NEEDS,
    forecast=_forecast,
    small={"max_order": 1},
    published=_published,
    about="Log flow less its season is forecast by the ARFIMA of least AIC, up to order (3,d,3). The"
    " season is the MODWT detail D8 (sym4), redone at each origin, or for the standalone model the"
    " smoothed daily means. The Haar autoregression has five levels, and is centred, unlike the paper's.",
    cites=("szolgayova2014",),
)
register(METHOD)
