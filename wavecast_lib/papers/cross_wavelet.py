"""Adamowski (2008): persistence plus the calendar-day change in wavelet components.

The paper forecasts daily flow 1, 3 and 7 days ahead, from January to June. Its variables are the
flow F, the precipitation P that reaches the ground, and the least and greatest temperature, TI and
TA. In the training years it:

1. follows each variable's strongest Morlet *wave* in five *bands* of periods (steps 6 and 7), and
   adds its wave against a cosine of one year, called 365x;
2. scales and shifts each wave to match the flow's in that band (steps 8 and 9);
3. averages each matched wave by calendar day, which makes it a *component* (step 10);
4. chooses some components (step 11).

The forecast is today's flow plus those components' change from today to the target day (step 12).
So it is persistence plus a fixed increment for each calendar day, and reads no weather of the test
years. `m23` has the five components that the paper chose, and `stepwise` chooses them again for
this river. The paper's benchmark, `ann`, is a neural network on flow and weather. Our standalone
model, `seasonal_increment`, takes the increment from the flow's climatology.

This file has, in order: the variables and the waves; `Study`, which runs the steps (start at
`Study.forecasts_by_period`); the chapter's tables; and `METHOD`. Step, equation and table numbers
are the paper's.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from wavecast_lib import models, transforms
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import (
    BASELINES,
    climatology,
    forecast_table,
    join,
    pick,
    score,
    score_table,
)
from wavecast_lib.evaluation.backtest import with_own
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.metrics import correlation, ratio
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers.common import baselines_at, check_list, require_weather
from wavecast_lib.records import Needs, Window, season
from wavecast_lib.records.gaps import MOST_WEATHER_MISSING, filled_weather
from wavecast_lib.records.record import WEATHER
from wavecast_lib.records.steps import shift
from wavecast_lib.records.weather import NEEDED
from wavecast_lib.speed import remembered
from wavecast_lib.transforms import Ridge

NEEDS = Needs("cross_wavelet", "day", train_years=29, test_years=4, fewest_train_years=5)
STAND_INS = ["USGS-05481000", "WSC-02KF005"]  # for the paper's river: the Boone and the Ottawa
MODELS = ["m23", "stepwise", "ann", "seasonal_increment"]
BANDS = (9, 13, 22, 28, 44, 52, 90, 130, 330, 400)  # shortest and longest period of each
# A band is named by its middle, but the paper calls this one 100.
BAND_NAMES: dict[tuple, str] = {(90, 130): "100"}
M23_WEATHER = ("TI", "P", "P", "TA", "P")  # the variable that the paper's model takes in each band
YEAR = 365.25
SNOW_COLUMNS = {"rain_mm", "snowfall_cm"}  # with both, a record tells snow from rain


def effective_precipitation(weather: pd.DataFrame) -> pd.Series:
    """Step 1 (Equation 12): what fell, plus the snow that left the ground, in mm.

    A centimetre of snow counts as a millimetre of water, fallen or lying, so that snow which stays
    adds nothing.
    """
    water = weather.precip_mm
    if SNOW_COLUMNS.issubset(weather):
        water = weather.rain_mm + weather.snowfall_cm
    if "snow_depth_cm" in weather:
        water = water - weather.snow_depth_cm.diff().fillna(0)
    return water


def variables(window: Window, weather: pd.DataFrame | None = None) -> pd.DataFrame:
    """Gather the paper's four variables.

    Args:
        window: The part of a daily record to train and test on.
        weather: Its weather without gaps. By default all that the window has is filled and used.

    Returns:
        The columns F, TI, TA and P, with a row for each training day.
    """
    if weather is None:
        weather, _ = filled_weather(window.raw.filter(WEATHER), window.n_train, most_missing=1)
    columns = {
        "F": window.series,
        "TI": weather.tmin_c,
        "TA": weather.tmax_c,
        "P": effective_precipitation(weather),
    }
    return pd.DataFrame(columns).iloc[: window.n_train]


ridge = remembered(transforms.ridge, 32)  # steps 6 and 7: the strongest wave in a band
fit_network = remembered(models.fit_network, 16)  # an audit's reruns share their training years


def annual_ridge(values: pd.Series, year: float = YEAR) -> Ridge:
    """Make step 9's annual cross-wavelet (365x): the transform against a unit cosine of one year.

    Args:
        values: One daily variable.
        year: The number of its values in a year.

    Returns:
        A wave with the variable's own amplitude, whose phase runs evenly at its mean offset from
        that cosine (Equation 16).
    """
    annual = ridge(values, year, year, count=1)
    turning = 2 * np.pi * np.arange(len(values)) / year  # the cosine's phase
    offset = np.angle(np.sum(annual.band * np.exp(-1j * turning)))
    return replace(annual, phase=np.angle(np.exp(1j * (turning + offset))))


def calibration(wave: Ridge, flow: Ridge) -> float:
    """Step 8: the flow's mean amplitude over the wave's, as Tables III and VIII imply."""
    return np.nan_to_num(ratio(flow.amplitude.mean(), wave.amplitude.mean()))


def phase_difference(wave: Ridge, flow: Ridge, days: np.ndarray) -> np.ndarray:
    """Equation 3: for each step, the mean angle by which the flow leads on its calendar day."""
    cross = pd.Series((flow.band * wave.band.conj()).sum(axis=0))
    return np.angle(cross.groupby(days).transform("mean"))


def matched(wave: Ridge, flow: Ridge, days: np.ndarray) -> np.ndarray:
    """Give a variable's wave the size and the timing of the flow's (step 9, Equation 15).

    Args:
        wave, flow: The two waves in one band, from `ridge` or `annual_ridge`.
        days: The calendar day of each step, from 0.

    Returns:
        The matched wave at each step, in the flow's unit.
    """
    phase = wave.phase + phase_difference(wave, flow, days)
    return calibration(wave, flow) * wave.amplitude * np.cos(phase)


def conditions(table: pd.DataFrame, bands: Sequence[float] = BANDS) -> dict[str, float]:
    """Measure what step 10 assumes of M23's five waves. The paper gives no measure of its own.

    Args:
        table: The `variables` in the training years.
        bands: As for `Study`.

    Returns:
        The mean `steadiness` of the angle between weather and flow, which is 1 if each calendar day
        has the same angle in every year. And `trend_p`, the least p-value of Kendall's test for a
        trend in the yearly amplitudes of weather and flow, times the number of tests.
    """
    days, years = season(table.index, "day"), round(len(table) / YEAR)
    steadiness, p_values = [], []
    for name, *band in zip(M23_WEATHER, bands[::2], bands[1::2], strict=True):
        wave, flow = ridge(table[name], *band), ridge(table.F, *band)
        angle = np.angle((flow.band * wave.band.conj()).sum(axis=0))
        mean_arrow = pd.Series(np.exp(1j * angle)).groupby(days).mean()
        steadiness.append(mean_arrow.abs().mean())
        for each in (wave, flow):
            yearly = [year.mean() for year in np.array_split(each.amplitude, years)]
            p_values.append(scipy.stats.kendalltau(range(years), yearly).pvalue)
    return {"steadiness": np.mean(steadiness), "trend_p": min(np.min(p_values) * len(p_values), 1)}


@dataclass(frozen=True)
class Study:
    """The paper's pipeline on one window. Each step is computed when it is first asked for.

    Args:
        window: The part of a daily record with weather to train and test on.
        leads: The lead times, in days.
        months: Those in which targets are scored, with 1 for January.
        bands: The shortest and the longest period of each of five bands, in days.
        seed: Of the network's starting weights.
        most_missing: The share of its days that a column of weather may lack. An audit gives 1,
            since its few years may hold all the gaps.
    """

    window: Window
    leads: Sequence[int] = (1, 3, 7)
    months: Sequence[int] = (1, 2, 3, 4, 5, 6)
    bands: Sequence[float] = BANDS
    seed: int = 0
    most_missing: float = MOST_WEATHER_MISSING

    def __post_init__(self) -> None:
        check_list("leads", self.leads, 30)
        check_list("months", self.months, 12)
        if np.shape(self.bands) != (10,) or (np.diff([2, *self.bands, 731]) <= 0).any():
            raise WavecastError(
                "bands takes the shortest and longest period of five bands: ten rising numbers from 3"
                f" to 730 days, such as {','.join(map(str, BANDS))}."
            )
        test_days = self.window.observed[self.window.test_start :].dropna().index
        if test_days.month.isin(self.months).sum() <= max(self.leads) + 1:
            raise WavecastError("The test period has too few days in `months`; change either.")

    # From the weather to the components, in the training years

    @cached_property
    def weather(self) -> tuple[pd.DataFrame, list[str]]:
        """The weather without gaps, and notes on what was filled or left out."""
        window = self.window
        table, notes = filled_weather(window.raw.filter(WEATHER), window.n_train, self.most_missing)
        require_weather("cross_wavelet", table, NEEDED)
        if "snow_depth_cm" not in table:
            notes.append("Without snow depth, P leaves out the melt, and the networks both depths.")
        if "snowfall_cm" not in table:
            notes.append(
                "Without snowfall, the networks leave it out and take all precipitation as rain."
            )
        return table, notes

    @cached_property
    def variables(self) -> pd.DataFrame:
        """F, TI, TA and P in the training years."""
        return variables(self.window, self.weather[0])

    @cached_property
    def _days(self) -> np.ndarray:
        """The calendar day of each training day."""
        return season(self.variables.index, "day")

    @cached_property
    def named_bands(self) -> dict[str, tuple[float, float]]:
        """Each band's shortest and longest period, by its name, such as "11" for 9 to 13 days."""
        pairs = zip(self.bands[::2], self.bands[1::2], strict=True)
        return {BAND_NAMES.get(pair, f"{sum(pair) / 2:g}"): pair for pair in pairs}

    @cached_property
    def ridges(self) -> dict[tuple[str, str], Ridge]:
        """Each variable's wave in each band and in "365x", by the names of both."""
        ridges = {}
        for name, values in self.variables.items():
            for band, (shortest, longest) in self.named_bands.items():
                ridges[name, band] = ridge(values, shortest, longest)
            ridges[name, "365x"] = annual_ridge(values)
        return ridges

    def reconstruction(self, name: str, band: str) -> np.ndarray:
        """Match one wave to the flow's (step 9).

        Args:
            name: Its variable: "F", "TI", "TA" or "P".
            band: One of `named_bands`, or "365x".

        Returns:
            The matched wave on each training day.
        """
        return matched(self.ridges[name, band], self.ridges["F", band], self._days)

    @cached_property
    def components(self) -> pd.DataFrame:
        """Step 10: a row for each calendar day, and a column such as "P48" for each matched wave."""
        means = {
            name + band: models.seasonal_means(self.reconstruction(name, band), self._days, 365)
            for name, band in self.ridges
        }
        return pd.DataFrame(means)

    @property
    def m23(self) -> list[str]:
        """The names of the five components in the paper's best model, M23."""
        first, second, third, fourth, _ = self.named_bands
        return ["P365x", f"TA{fourth}", f"P{third}", f"P{second}", f"TI{first}"]

    # Forecasting

    def _target_dates(self, lead: int) -> pd.DatetimeIndex:
        """The date `lead` days after each day of the window."""
        return shift(self.window.series.index, lead, "day")

    def origins(self, lead: int, period: str) -> np.ndarray:
        """The "train" or "test" origins whose target is in `months`. The last day is always kept."""
        n_train, last = self.window.n_train, len(self.window.series) - 1
        origins = np.arange(1, n_train - lead) if period == "train" else self.window.origins()
        return origins[
            self._target_dates(lead).month[origins].isin(self.months) | (origins == last)
        ]

    def _increments(self, names: list[str], lead: int) -> np.ndarray:
        """The change in the sum of these components, from each day of the window to its target."""
        cycle = self.components[names].to_numpy().sum(axis=1)
        today = season(self.window.series.index, "day")
        return cycle[season(self._target_dates(lead), "day")] - cycle[today]

    def stepwise(self, lead: int) -> list[str]:
        """Choose components on the training years (step 11).

        They are tried in order of their R² with the flow, and kept if they lower the error.

        Args:
            lead: The lead time, in days.

        Returns:
            The names of those that were kept, which may be none.
        """
        flow, origins = self.window.series.to_numpy(), self.origins(lead, "train")
        r2 = self.components.apply(
            lambda cycle: correlation(self.window.train, cycle.to_numpy()[self._days]) ** 2
        )
        error = flow[origins + lead] - flow[origins]  # of persistence
        kept = []
        for name in r2.sort_values(ascending=False, kind="stable").index:
            trial = error - self._increments([name], lead)[origins]
            if trial @ trial < error @ error:
                error = trial
                kept.append(name)
        return kept

    def network_inputs(self, lead: int, tomorrows_weather: bool = False) -> pd.DataFrame:
        """Gather the inputs of the paper's best network (Tables X to XII).

        Args:
            lead: The lead time, in days.
            tomorrows_weather: The paper's one-day network reads as if it had this, in hindsight.

        Returns:
            A row for each day of the window.
        """
        weather, flow = self.weather[0], self.window.series
        rain = "rain_mm" if SNOW_COLUMNS.issubset(weather) else "precip_mm"
        table = weather.filter(["tmax_c", rain, "snowfall_cm", "snow_depth_cm"])
        if "snow_depth_cm" in table:
            table["depth_before"] = table.snow_depth_cm.shift()
        if tomorrows_weather:
            table = table.shift(-1)
        table["flow"] = flow
        if lead > 1:
            table["flow_before"] = flow.shift()
        return table

    def network(self, table: pd.DataFrame, lead: int, hidden: int = 6) -> np.ndarray:
        """Train a network on the training years.

        Args:
            table: Its inputs, as from `network_inputs`.
            lead: The lead time, in days.
            hidden: The number of hidden nodes.

        Returns:
            Its forecast from each day of the window.
        """
        inputs, flow = table.bfill().ffill().to_numpy(), self.window.series.to_numpy()
        rows = np.arange(1, self.window.n_train - lead)
        rate = 0.05 if lead == 1 else 0.04  # the paper's learning rates
        network = fit_network(inputs[rows], flow[rows + lead], hidden, rate, self.seed)
        return network(inputs)

    def _from_every_day(self, lead: int) -> dict[tuple[str, str], np.ndarray]:
        """Step 12: the forecast from each day of the window, by model and protocol."""
        flow, normal = self.window.series.to_numpy(), climatology(self.window, lead)
        forecasts = {
            ("m23", "causal"): flow + self._increments(self.m23, lead),
            ("stepwise", "causal"): flow + self._increments(self.stepwise(lead), lead),
            ("seasonal_increment", "causal"): flow + normal[lead:] - normal[:-lead],
            ("ann", "causal"): self.network(self.network_inputs(lead), lead),
        }
        if lead == 1:  # the last day has no tomorrow
            inputs = self.network_inputs(lead, tomorrows_weather=True)
            forecasts["ann", "hindsight"] = self.network(inputs, lead)[:-1]
        return forecasts

    def _table(self, period: str, forecasts: dict[int, dict]) -> pd.DataFrame:
        """One period's table: the baselines, the best increment, and the `forecasts` by lead."""
        tables = []
        for lead, by_model in forecasts.items():
            origins = self.origins(lead, period)
            naive = baselines_at(self.window, [lead], origins)
            tables += [naive, best_increment(pick(naive, model="persistence"))]
            for (model, protocol), values in by_model.items():
                known = origins[origins < len(values)]
                flows = np.maximum(values[known], 0)
                tables.append(
                    forecast_table(flows, self.window.observed, known, model, "", protocol, [lead])
                )
        return join(tables)

    def forecasts_by_period(self, own: pd.DataFrame | None = None) -> dict[str, pd.DataFrame]:
        """Run every model through the test years, and through the training years as the paper does.

        Args:
            own: A pipeline's forecasts, as in `with_pipeline`.

        Returns:
            A table of forecasts for "train", and one for "test".
        """
        forecasts = {lead: self._from_every_day(lead) for lead in self.leads}
        found = {period: self._table(period, forecasts) for period in ("train", "test")}
        return found if own is None else with_pipeline(found, own)

    def forecasts(self, own: pd.DataFrame | None = None) -> pd.DataFrame:
        """Run every model through the test years.

        Args:
            own: As in `forecasts_by_period`.

        Returns:
            One table of all their forecasts.
        """
        return self.forecasts_by_period(own)["test"]

    # The paper's tables of the waves

    def averages(self) -> pd.DataFrame:
        """Describe the waves, as Tables III to VIII do.

        Returns:
            A row for each table and variable, and a column for each band. Phases are in radians,
            and the phase difference is that of 1 January.
        """
        rows: dict[tuple, dict] = defaultdict(dict)
        for (name, band), wave in self.ridges.items():
            flow = self.ridges["F", band]
            rows["amplitude", name][band] = wave.amplitude.mean()
            rows["period", name][band] = wave.period.mean()
            rows["first phase", name][band] = wave.phase[0]
            if name == "F":
                rows["edge correction", name][band] = wave.edge_correction.mean()
            else:
                angles = phase_difference(wave, flow, self._days)
                rows["phase difference", name][band] = angles[self._days.argmin()]
                rows["calibration", name][band] = calibration(wave, flow)
        order = ["amplitude", "period", "phase difference", "first phase", "edge correction"]
        return pd.DataFrame(rows).T.loc[[*order, "calibration"]].rename_axis(["table", "variable"])

    def table_9(self) -> pd.DataFrame:
        """Set each variable against a cosine of one year, as Table IX does.

        Returns:
            A row for each, with its annual period, its phase shift and its cross amplitude.
        """
        annual_band = list(self.named_bands)[-1]
        rows = {}
        for name in self.variables:
            own, crossed = self.ridges[name, annual_band], self.ridges[name, "365x"]
            rows[name] = own.period.mean(), crossed.phase[0], crossed.amplitude.mean()
        table = pd.DataFrame(rows, ["period", "phase shift", "cross amplitude"])
        return table.T.rename_axis("variable")


def with_pipeline(by_period: dict[str, pd.DataFrame], own: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Put a pipeline's forecasts in the place of the library's for the same models.

    Args:
        by_period: From `Study.forecasts_by_period`.
        own: The pipeline's. Those with targets outside the scored months are dropped.

    Returns:
        A table of forecasts for each of those periods.
    """
    found = {}
    for period, table in by_period.items():
        scored = table[["origin", "lead"]].drop_duplicates()
        found[period] = with_own(table, own.merge(scored))
    return found


def best_increment(persistence: pd.DataFrame) -> pd.DataFrame:
    """Add to persistence's forecasts each calendar day's mean change in the scored years themselves.

    This is hindsight. No model that adds a fixed increment can do better in those years.
    """
    errors = persistence.observed - persistence.forecast
    change = errors.groupby(season(persistence.origin, "day")).transform("mean").fillna(0)
    return persistence.assign(
        model="best_increment", protocol="hindsight", forecast=persistence.forecast + change
    )


# The chapter's tables


def variance_ratio(observed: np.ndarray, forecast: np.ndarray) -> float:
    """The paper's R² (Equation 7): a ratio of variances, which can pass 1, and no correlation."""
    mean = observed.mean()
    return ratio(np.sum((forecast - mean) ** 2), np.sum((observed - mean) ** 2))


def score_all(forecasts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Score the chapter's forecasts.

    Args:
        forecasts: From `Study.forecasts_by_period`.

    Returns:
        A table of the book's scores and the paper's R² in both periods, with tests against the
        seasonal increment and the network.
    """
    return pd.concat(
        score(rows, ["seasonal_increment", "ann"], {"r2": variance_ratio}, period=period)
        for period, rows in forecasts.items()
    )


def tables_13_to_15(scores: pd.DataFrame) -> pd.DataFrame:
    """Lay out the scores as Tables XIII to XV do.

    Args:
        scores: From `score_all`.

    Returns:
        A row for each lead, model and protocol. The columns are RMSE and the paper's R² in both
        periods, and in the test its EI, which is NSE.
    """
    table = score_table(
        scores,
        ["lead", "model", "protocol"],
        ["metric", "period"],
        model=MODELS + BASELINES,
        metric=["rmse", "r2", "nse"],
        period=["train", "test"],
    )
    return table.drop(columns=("nse", "train"))


def gains(scores: pd.DataFrame, period: str = "test") -> pd.DataFrame:
    """Set each model against persistence.

    Args:
        scores: From `score_all`.
        period: "train" or "test".

    Returns:
        The per cent by which its RMSE is lower, with a row for each model and protocol, and a
        column for each lead.
    """
    names = [*MODELS, "damped_anomaly", "best_increment"]
    rows = pick(scores, metric="skill", reference="persistence", period=period)
    return 100 * score_table(rows, ["model", "protocol"], model=names)


def reach(averages: pd.DataFrame, rmse: pd.DataFrame) -> pd.DataFrame:
    """Work out from the paper's own tables whether M23's waves are large enough for its gain.

    Calibrated, each wave has the flow's amplitude times the edge correction, and its own period.

    Args:
        averages: The published Tables III to VIII.
        rmse: The published test RMSE, with a row for each model and a column for each lead.

    Returns:
        A column for each lead, with M23's fall in RMSE, the size of an increment made of its waves,
        and the correlation with the true changes that this would need.
    """
    waves = {"365x": "P", 100: "TA", 48: "P", 25: "P", 11: "TI"}
    periods = np.array([averages.loc[("period", name), band] for band, name in waves.items()])
    corrections = averages.loc["edge correction", "F"].ffill()  # 365x takes that of 365
    amplitudes = (averages.loc["amplitude", "F"] * corrections)[list(waves)].to_numpy()
    # The root mean square of a sinusoid's change over each lead, and of the five together.
    changes = np.sqrt(2) * amplitudes * np.sin(np.pi * np.outer(rmse.columns, 1 / periods))
    size = np.linalg.norm(changes, axis=1)
    before, after = rmse.loc["persistence"], rmse.loc["m23"]
    rows = {
        "fall in RMSE": before - after,
        "size of the increment": size,
        "correlation needed": (before**2 + size**2 - after**2) / (2 * size * before),
    }
    return pd.DataFrame(rows).T


# The method, for `bench` and `compare`


def _forecast(window: Window, leads: Leads, seed: int, **settings: Any) -> pd.DataFrame:
    """Run the four models and the baselines, with targets in all twelve months."""
    table = Study(window, leads["day"], range(1, 13), seed=seed, **settings).forecasts()
    return table[table.model != "best_increment"]


METHOD = Method(
    "cross_wavelet",
    "Adamowski (2008)",
    models=(
        Model("m23", "the cross-wavelet model", "paper", "seasonal_increment"),
        Model(
            "stepwise",
            "the stepwise cross-wavelet model",
            "paper",
            "seasonal_increment",
            main=False,
        ),
        Model("ann", "the neural network", "paper", "seasonal_increment", weather=True),
        Model("seasonal_increment", "the seasonal increment"),
    ),
    leads={"day": range(1, 31)},
    needs=NEEDS,
    forecast=_forecast,
    small={"most_missing": 1},
    published=lambda window: _forecast(window, {"day": [1, 3, 7]}, 0),
    about="Today's flow is moved by the calendar-day change in five Morlet waves of the weather, in"
    " the paper's bands, or in waves that a stepwise search keeps. The network has six hidden nodes."
    " All months are scored, where the paper scores January to June.",
    cites=("adamowski2008",),
    others=(Model("best_increment", "the best increment"),),
)
register(METHOD)
