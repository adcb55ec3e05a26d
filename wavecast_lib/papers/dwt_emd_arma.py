"""Karthikeyan and Nagesh Kumar (2013): an ARMA model for each wavelet or EMD component.

The paper forecasts monthly volumes in *blocks* of 6 or 12 months. At the start of each block it
decomposes the past, forecasts each component by its own ARMA model, and adds the forecasts.
`dwt_arma` decomposes by the db5 wavelet, and `emd_arma` by EMD. We add `arma`, which is one ARMA
model of the series itself.

The orders (p, q) are chosen by a *trial*, in which every order forecasts the last quarter of the
training years (the paper's steps 2 to 8). The wavelet method must also choose its depth, or
*level*, and one of five *extensions* of the series' ends.

No decomposition sees the future. But the paper's step 9 keeps whichever of the five best levels
came nearest to each block once that was observed, and the extension too is picked on the test
years. Our `hindsight` forecasts do that. Our `causal` ones fix both by the trial, and their variant
"depths=mean" averages the five levels in place of picking one.

This file has, in order: the screen for stationarity and the paper's scores; `Study`, which runs the
trial and the forecasts (start at `Study.forecasts`); the chapter's tables; and `METHOD`. Step,
equation and table numbers are the paper's. Its calibration set is our training years, and its
validation set our test years.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal

from wavecast_lib import models, transforms
from wavecast_lib.errors import WavecastError, check_whole
from wavecast_lib.evaluation import (
    BASELINES,
    baseline_forecasts,
    join,
    pick,
    rmse,
    score,
    score_table,
)
from wavecast_lib.evaluation.backtest import with_own
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.metrics import ratio
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers.common import Decomposition, ScaledStudy
from wavecast_lib.records import Needs, Window
from wavecast_lib.speed import in_threads, remembered

NEEDS = Needs(
    "dwt_emd_arma", "month", train_years=40, test_years=10, fewest_train_years=8, totals=True
)
EXTENSIONS = {  # the paper's names, and PyWavelets'
    "sym": "symmetric",
    "symw": "reflect",
    "asym": "antisymmetric",
    "asymw": "antireflect",
    "sp0": "constant",
}
BLOCKS = [6, 12]  # months
KEPT_LEVELS = 5  # the best of the trial, among which step 9 picks
KPSS_READINGS = {"level, automatic lags": ("c", "auto"), "trend, no lags": ("ct", 0)}

Order = tuple[int, int]  # p and q
arma_forecasts = remembered(models.arma_forecasts, 2**14)  # the same, but no fit is made twice


def kpss_screen(series: pd.Series) -> pd.DataFrame:
    """Test for stationarity in two ways, since the paper does not give its KPSS test's settings.

    Args:
        series: The training years.

    Returns:
        A row for each reading, with its statistic, its critical value, and whether stationarity is
        rejected ("yes" or "no").
    """
    from statsmodels.tsa.stattools import kpss  # slow to import

    rows = {}
    for name, settings in KPSS_READINGS.items():
        with warnings.catch_warnings(action="ignore"):  # of p-values beyond its table; we use none
            statistic, _, _, critical = kpss(series, *settings, result_object=False)
        rows[name] = statistic, critical["5%"], "yes" if statistic > critical["5%"] else "no"
    return pd.DataFrame(rows, ["statistic", "critical at 5%", "rejected"]).T


def kpss_false_alarms(series: pd.Series, seed: int = 0) -> pd.Series:
    """Try `kpss_screen` on 200 stationary AR(1) series.

    Args:
        series: The one whose length and lag-one autocorrelation they copy.
        seed: Of their random numbers.

    Returns:
        For each reading, the share that it wrongly rejects.
    """
    shocks = np.random.default_rng(seed).standard_normal((200, len(series)))
    stationary = signal.lfilter([1], [1, -models.autocorrelation(series, 1)[0]], shocks)
    return pd.concat([kpss_screen(x).rejected == "yes" for x in stationary], axis=1).mean(axis=1)


def nrmse(observed: np.ndarray, forecast: np.ndarray) -> float:
    """RMSE over the standard deviation, which fits the paper's tables."""
    return ratio(rmse(observed, forecast), np.std(observed, ddof=1))


def nrmse_range(observed: np.ndarray, forecast: np.ndarray) -> float:
    """RMSE over the range, as Equation 18 has it."""
    return ratio(rmse(observed, forecast), np.ptp(observed))


def low_flow_metrics(threshold: float) -> dict[str, Callable]:
    """Three scores of how well the months at or below `threshold` were told from the others.

    Each is a function of the observed values, `o`, and the forecasts, `f`.
    """
    return {
        "low_hit_rate": lambda o, f: ratio(
            np.sum(f[o <= threshold] <= threshold), np.sum(o <= threshold)
        ),
        "low_false_alarm_rate": lambda o, f: ratio(
            np.sum(f[o > threshold] <= threshold), np.sum(o > threshold)
        ),
        "low_bias": lambda o, f: ratio(f[o <= threshold].sum(), o[o <= threshold].sum()),
    }


def ranking_score(event: np.ndarray, warning: np.ndarray) -> float:
    """How often a month with the event got a stronger warning than one without: the ROC area."""
    margins = np.subtract.outer(warning[event], warning[~event])  # one for each such pair
    return ratio(np.heaviside(margins, 0.5).sum(), margins.size)  # a tie counts as half


def variant(block: int, setting: str = "") -> str:
    """Name a run in the tables.

    Args:
        block: Its length of block, 6 or 12.
        setting: What else sets it apart, such as "extension=sym".

    Returns:
        Its variant, such as "block=12;extension=sym". The main run, in six-month blocks, has "".
    """
    if setting:
        return f"block={block};{setting}"
    return "" if block == 6 else f"block={block}"


@dataclass(frozen=True)
class Calibration:
    """What the trial found for one decomposition and one length of block.

    A wavelet decomposition holds the components of all its levels. Any other has one level.
    """

    decompose: Decomposition
    sums: np.ndarray  # a row for each level, with 1 for the components that it adds up
    orders: list[Order]  # the best for each component
    nrmse: np.ndarray  # of each level, with those orders


@dataclass(frozen=True)
class Study(ScaledStudy):
    """The paper's pipeline on one window. Each step is computed when it is first asked for.

    Args:
        window: The part of a record to train and test on, by month. Models see `x`, its scaled
            values.
        levels: The deepest wavelet decomposition to try.
        max_order: The largest p and q to try.
        engine: "compiled" for our ARMA fits, or "statsmodels".
        wavelet: As PyWavelets names it.
    """

    levels: int = 10
    max_order: Sequence[int] = (6, 4)
    engine: str = "compiled"
    wavelet: str = "db5"
    # By stage, and then by component and order, so that a second run counts no fit twice.
    _fell_back: dict[str, dict[tuple, bool]] = field(
        default_factory=lambda: {"search": {}, "forecasts": {}}, init=False
    )

    def __post_init__(self) -> None:
        check_whole("levels", self.levels, 1, 12)
        if np.shape(self.max_order) != (2,):
            raise WavecastError(
                f"max_order takes the largest p and q, as in 6,4; not {self.max_order!r}."
            )
        check_whole("The largest p", self.max_order[0], 1, 12)
        check_whole("The largest q", self.max_order[1], 0, 12)

    def _arma(self, stage: str, part: np.ndarray, orders: list[Order], horizon: int) -> np.ndarray:
        """One component's forecasts, with a row for each order. Failed fits are noted by `stage`."""
        rows, failures = arma_forecasts(part, orders, horizon, self.engine)
        component = hash(np.asarray(part).tobytes())
        for order, failed in zip(orders, failures, strict=True):
            self._fell_back[stage][component, order] = bool(failed)
        return rows

    # The decompositions

    def _wavelet_parts(self, values: np.ndarray, extension: str) -> np.ndarray:
        """The details D1, D2, ... of every level, and below them the approximations A1, A2, ..."""
        return np.vstack(
            transforms.dwt_levels(values, self.levels, self.wavelet, EXTENSIONS[extension])
        )

    @property
    def _wavelet_sums(self) -> np.ndarray:
        """For each level j, the rows of `_wavelet_parts` that make the series: D1 to Dj, and Aj."""
        return np.c_[np.tri(self.levels), np.eye(self.levels)]

    @cached_property
    def n_imfs(self) -> int:
        """The IMFs that EMD gives at the trial's first origin. Every later one must give as many."""
        return len(transforms.emd(self.x[: self.n_fit], engine="compiled")) - 1

    # The trial, in the training years

    @property
    def n_fit(self) -> int:
        """The months before the trial, which forecasts the last quarter of the training years."""
        return round(0.75 * self.window.n_train)

    def _calibrate(
        self, decompose: Decomposition, sums: np.ndarray | None = None
    ) -> dict[int, Calibration]:
        """Run the trial (steps 2 to 8) for one decomposition, and give its result by block.

        `sums` is as in `Calibration`. By default there is one level, which adds all components.
        """
        n_fit, n = self.n_fit, self.window.n_train
        largest_p, largest_q = self.max_order
        orders = list(product(range(largest_p + 1), range(largest_q + 1)))
        orders.remove((0, 0))

        def from_origin(known: int) -> np.ndarray:
            parts = decompose(self.x[:known])
            return np.array([self._arma("search", part, orders, 12) for part in parts])

        seen = np.flatnonzero(self.window.observed.iloc[n_fit:n].notna())  # the trial's months
        if not len(seen):
            raise WavecastError("The last training years have too many gaps; choose other dates.")
        # A year is forecast every six months. Each array's axes are component, order and month.
        ahead = in_threads(from_origin, range(n_fit, n, 6))
        # A component's "observed" values are those from decomposing all the training years.
        truth = np.asarray(decompose(self.x[:n]))[:, n_fit + seen]
        if any(len(each) != len(truth) for each in ahead):
            raise WavecastError(
                "The number of components varies; fix it, as emd(x, n_imfs=4) does."
            )
        if sums is None:
            sums = np.ones((1, len(truth)))
        calibrations = {}
        for block in BLOCKS:
            # Twelve-month blocks use every other origin, and six-month blocks half of each year.
            blocks = [each[..., :block] for each in ahead[:: block // 6]]
            tried = np.concatenate(blocks, axis=-1)[..., seen]
            best = ((tried - truth[:, None]) ** 2).sum(axis=-1).argmin(axis=1)
            totals = np.maximum(sums @ tried[np.arange(len(best)), best], 0)
            errors = np.array([nrmse(self.x[n_fit + seen], total) for total in totals])
            calibrations[block] = Calibration(decompose, sums, [orders[i] for i in best], errors)
        return calibrations

    def best_orders(self, decompose: Decomposition, block: int) -> list[Order]:
        """Run the trial for any decomposition.

        Args:
            decompose: Gives a row for each component of a series, always the same number.
            block: The length of block, 6 or 12.

        Returns:
            The (p, q) that wins for each component.
        """
        return self._calibrate(decompose)[block].orders

    @cached_property
    def calibrations(self) -> dict[str, dict[int, Calibration]]:
        """The trial's results by wavelet extension (or "emd_arma", or "arma"), and then by block."""
        found = {
            name: self._calibrate(partial(self._wavelet_parts, extension=name), self._wavelet_sums)
            for name in EXTENSIONS
        }
        emd = partial(transforms.emd, n_imfs=self.n_imfs, engine="compiled")
        return found | {"emd_arma": self._calibrate(emd), "arma": self._calibrate(np.atleast_2d)}

    def table_5(self, block: int = 6) -> pd.DataFrame:
        """Give the wavelet method's errors in the trial, as Table 5 does.

        Args:
            block: The length of block, 6 or 12.

        Returns:
            NRMSE, with a row for each extension and a column for each level.
        """
        rows = {name: self.calibrations[name][block].nrmse for name in EXTENSIONS}
        return pd.DataFrame(rows, range(1, self.levels + 1)).T.rename_axis("extension")

    def chosen(self, block: int = 6) -> tuple[str, int]:
        """Say what the causal wavelet method uses.

        Args:
            block: The length of block, 6 or 12.

        Returns:
            The extension and the level of least error in the trial.
        """
        return self.table_5(block).stack().fillna(0).idxmin()

    # Forecasting the test years

    def _test(self, calibration: Calibration, horizon: int, stride: int) -> np.ndarray:
        """Forecasts of `x` from origins `stride` months apart.

        The axes are level, origin and lead. The levels are the best of the trial, the best first.
        """

        def from_origin(origin: int) -> np.ndarray:
            parts = calibration.decompose(self.x[: origin + 1])
            rows = [
                self._arma("forecasts", part, [order], horizon)
                for part, order in zip(parts, calibration.orders, strict=True)
            ]
            return calibration.sums @ np.vstack(rows)

        ahead = np.stack(in_threads(from_origin, self.window.origins(stride)), axis=1)
        return np.maximum(ahead[calibration.nrmse.argsort(kind="stable")[:KEPT_LEVELS]], 0)

    def _table(
        self, values: np.ndarray, model: str, setting: str = "", protocol: str = "causal"
    ) -> pd.DataFrame:
        """The table of forecasts that have a row for each block, and a column for each month of it."""
        block = values.shape[1]
        return self.tabulate(values, model, variant(block, setting), protocol, stride=block)

    def _wavelet_forecasts(self, block: int) -> list[pd.DataFrame]:
        """For the best extension and for each: the level fixed beforehand, and picked afterwards."""
        tables, by_level, picked, misses = [], {}, {}, {}
        for name in EXTENSIONS:
            ahead = by_level[name] = self._test(self.calibrations[name][block], block, block)
            setting = f"extension={name}"
            table = self._table(ahead[0], "dwt_arma", setting)
            # Step 9 of the paper: once a block has been observed, keep the level that came nearest.
            observed = table.observed.to_numpy().reshape(-1, block)
            errors = np.nansum((self.scale * ahead - observed) ** 2, axis=-1)  # by level and block
            picked[name] = ahead[errors.argmin(axis=0), np.arange(len(observed))]
            misses[name] = errors.min(axis=0).sum()
            tables += [table, self._table(picked[name], "dwt_arma", setting, "hindsight")]
        best_in_trial, _ = self.chosen(block)
        best_in_test = min(misses, key=lambda name: misses[name])
        return [
            self._table(by_level[best_in_trial][0], "dwt_arma"),
            self._table(picked[best_in_test], "dwt_arma", "", "hindsight"),
            self._table(by_level[best_in_trial].mean(axis=0), "dwt_arma", "depths=mean"),
            *tables,
        ]

    def _whole_record(self) -> list[pd.DataFrame]:
        """The false skill of Figure 13: each origin's components are cut from the whole window's."""
        whole = self._wavelet_parts(self.x, "sym")
        calibrations = self._calibrate(lambda past: whole[:, : len(past)], self._wavelet_sums)
        tables = []
        for block, calibration in calibrations.items():
            ahead = self._test(calibration, block, block)[0]
            tables.append(self._table(ahead, "dwt_arma", "decomposition=whole", "hindsight"))
        return tables

    def in_blocks(self, block: int) -> pd.DataFrame:
        """Run the two hybrids, standalone ARMA and the baselines through the test years.

        Args:
            block: The length of block, 6 or 12.

        Returns:
            One table of all their forecasts.
        """
        tables = self._wavelet_forecasts(block)
        for model in ("emd_arma", "arma"):
            ahead = self._test(self.calibrations[model][block], block, block)[0]
            tables.append(self._table(ahead, model))
        origins = self.window.origins(block)
        return join([*tables, baseline_forecasts(self.window, block, origins, variant(block))])

    def every_month(self, horizon: int) -> pd.DataFrame:
        """The causal models' forecasts, as chosen for six-month blocks but issued every month."""
        extension, _ = self.chosen()
        trials = {"dwt_arma": extension, "emd_arma": "emd_arma", "arma": "arma"}
        return join(
            self.tabulate(self._test(self.calibrations[name][6], horizon, 1)[0], model)
            for model, name in trials.items()
        )

    def forecasts(self, own: pd.DataFrame | None = None) -> pd.DataFrame:
        """Run every model in both lengths of block, and with the whole record decomposed too.

        Args:
            own: A pipeline's forecasts, whose models take the place of the library's.

        Returns:
            One table of all their forecasts.
        """
        return with_own(join([*map(self.in_blocks, BLOCKS), *self._whole_record()]), own)

    def score(self, forecasts: pd.DataFrame) -> pd.DataFrame:
        """Score each length of block over all its leads together, as the paper does.

        Args:
            forecasts: From `forecasts` or `in_blocks`.

        Returns:
            A table of the book's scores, both NRMSEs, and three for low flows. A low month is in
            the training years' lowest quarter.
        """
        metrics = {"nrmse": nrmse, "nrmse_range": nrmse_range}
        metrics |= low_flow_metrics(self.window.train.quantile(0.25))
        blocks = forecasts.groupby(forecasts.variant.str.startswith("block=12"))
        return pd.concat(
            score(rows, ["arma", "emd_arma"], metrics, pooled=True) for _, rows in blocks
        )

    @property
    def fallbacks(self) -> dict[str, list[bool]]:
        """Whether each fit so far fell back, in the trial's "search" and the test's "forecasts"."""
        return {stage: list(fits.values()) for stage, fits in self._fell_back.items()}

    def describe_fallbacks(self) -> str:
        """Say in a sentence how many of the fits so far failed."""
        search, used = self.fallbacks.values()
        return (
            f"Of {len(search):,} fits in the search, {sum(search):,} failed or exploded and fell back to"
            f" a decay towards the mean; of {len(used):,} in the test years, {sum(used):,} did."
        )


# The chapter's tables


def table_3(window: Window) -> pd.DataFrame:
    """Describe the record, as Table 3 does.

    Args:
        window: By month.

    Returns:
        One row, with its length in years, its mean and its standard deviation.
    """
    values = window.observed
    row = {"years": len(values) / 12, "mean": values.mean(), "deviation": values.std()}
    return pd.DataFrame([row])


def by_extension(scores: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Compare the wavelet method's five extensions.

    Args:
        scores: From `Study.score`.
        metric: "nrmse" as in Table 6, or "nse" as in Table 7.

    Returns:
        A row for each length of block and protocol, and a column for each extension.
    """
    values = pick(scores, model="dwt_arma", metric=metric).set_index(["protocol", "variant"]).value
    rows = {}
    for block, protocol in product(BLOCKS, ["hindsight", "causal"]):
        rows[block, protocol] = [
            values[protocol, variant(block, f"extension={e}")] for e in EXTENSIONS
        ]
    return pd.DataFrame(rows, list(EXTENSIONS)).T.rename_axis(["block", "protocol"])


def summary(scores: pd.DataFrame) -> pd.DataFrame:
    """Set the main models beside the baselines.

    Args:
        scores: From `Study.score`, for both lengths of block.

    Returns:
        A row for each model, the two with hindsight first, and a column for each metric and block.
    """
    labels = {
        "dwt_arma, whole record": ("dwt_arma", "decomposition=whole", "hindsight"),
        "dwt_arma, hindsight": ("dwt_arma", "", "hindsight"),
    }
    for name in ["dwt_arma", "emd_arma", "arma", *BASELINES]:
        labels[name] = name, "", "causal"
    values = score_table(scores, ["model", "variant", "protocol"], "metric", reference="")
    columns = {}
    for label, (model, setting, protocol) in labels.items():
        for block in BLOCKS:
            columns[label, block] = values.loc[model, variant(block, setting), protocol]
    table = pd.DataFrame(columns).T.rename_axis(["model", "block"])
    return table.unstack("block").loc[list(labels)]


def extremes(forecasts: pd.DataFrame, train: pd.Series, seed: int = 0) -> pd.DataFrame:
    """Judge how well each model tells dry months, and wet ones, from the rest.

    Args:
        forecasts: From `Study.forecasts`.
        train: The training years, whose lowest and highest quarter count as dry and wet.
        seed: For 300 random draws of the test's blocks.

    Returns:
        A row for each kind of month, block and model, with the number of such months and the ROC
        area. `low` and `high` bound its lead over climatology's in 95% of the draws.
    """
    rows = {}
    rng = np.random.default_rng(seed)
    for block in BLOCKS:
        table = pick(forecasts, variant=variant(block)).dropna(subset="observed")
        labels = table.model.mask(table.protocol == "hindsight", table.model + ", hindsight")
        wide = table.assign(model=labels).pivot(
            index=["origin", "target", "observed"], columns="model", values="forecast"
        )
        observed = wide.index.get_level_values("observed")
        blocks = list(wide.groupby("origin").indices.values())  # the rows of each
        draws = []
        for numbers in rng.integers(len(blocks), size=(300, len(blocks))):
            draws.append(np.concatenate([blocks[i] for i in numbers]))
        events = {  # a low forecast warns of a dry month, and a high one of a wet month
            "dry": (observed <= train.quantile(0.25), -wide),
            "wet": (observed > train.quantile(0.75), wide),
        }
        for kind, (event, warning) in events.items():
            naive = _drawn_areas(event, warning.climatology, draws)
            for name in ["dwt_arma, hindsight", "dwt_arma", "emd_arma", "arma", "climatology"]:
                lead = _drawn_areas(event, warning[name], draws) - naive
                area = ranking_score(event, warning[name].to_numpy())
                rows[kind, block, name] = event.sum(), area, *lead.quantile([0.025, 0.975])
    table = pd.DataFrame(rows, ["months", "roc_area", "low", "high"]).T
    return table.rename_axis(["kind", "block", "model"])


def _drawn_areas(event: np.ndarray, warning: pd.Series, draws: list[np.ndarray]) -> pd.Series:
    """The ROC area in each draw, which lists the positions of its months."""
    return pd.Series(ranking_score(event[rows], warning.to_numpy()[rows]) for rows in draws)


# The method, for `bench` and `compare`


def _forecast(window: Window, leads: Leads, seed: int, **settings: Any) -> pd.DataFrame:
    """Run the three causal models from every month of the test years."""
    return Study(replace(window, step="month"), **settings).every_month(max(leads["month"]))


METHOD = Method(
    "dwt_emd_arma",
    "Karthikeyan and Nagesh Kumar (2013)",
    models=(
        Model("dwt_arma", "wavelet ARMA", "paper", "arma"),
        Model("emd_arma", "EMD-ARMA", "paper", "arma", main=False),
        Model("arma", "standalone ARMA"),
    ),
    leads={"month": range(1, 7)},
    needs=NEEDS,
    forecast=_forecast,
    small={"levels": 2, "max_order": (1, 1)},
    published=lambda window: Study(replace(window, step="month", totals=True)).in_blocks(6),
    about="Each db5 or EMD component of the past gets an ARMA model up to order (6,4), and their"
    " forecasts are added. Orders, depth and extension are fixed by a trial in the training years."
    " The paper picks the depth afterwards, and forecasts in blocks where this does every month.",
    cites=("karthikeyan2013",),
)
register(METHOD)
