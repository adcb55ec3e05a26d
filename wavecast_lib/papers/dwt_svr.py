"""Liu, Zhou, Chen and Guo (2014): support vector regression (SVR) on wavelet components.

The paper forecasts daily and monthly flow in four steps:

1. Split the flow by the discrete wavelet transform, in 36 *settings*: six wavelets, three ways to
   extend the ends, and two depths.
2. In each setting, keep the components whose correlation with the flow is above 0.4.
3. Tune an SVR that forecasts the flow from those components. The best is `best_dwt_svr`.
4. Average the best three with weights from AIC. That is `ensemble`.

Its benchmark, `svr`, forecasts from the latest flow alone.

The paper seems to decompose the whole record at once, and it picks the best settings on the test
years. Our `hindsight` forecasts do both. Our `causal` ones decompose only the past at each origin,
and pick on the *validation* years, which are the last quarter of the training years. The paper
leaves open how components become inputs, so we try three *readings*. We also add a fairer
benchmark, which may choose and average as the wavelet models do.

This file has, in order: one SVR and the choice among several; `Study`, which runs the four steps
(start at `Study.forecasts`); the chapter's tables of scores; and `METHOD`. Equation and table
numbers are the paper's.
"""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wavecast_lib import models, transforms
from wavecast_lib.errors import WavecastError, check_choice
from wavecast_lib.evaluation import BASELINES, join, pick, score, score_table
from wavecast_lib.evaluation.backtest import with_own
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.metrics import correlation
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers.common import TOO_MANY_GAPS, ScaledStudy, at_step, baselines_at, check_list
from wavecast_lib.records import Needs, Window
from wavecast_lib.speed import in_threads, remembered

NEEDS = Needs("dwt_svr", "day", train_years=41, test_years=9, fewest_train_years=8)
MODELS = ["svr", "best_dwt_svr", "ensemble"]
WAVELETS = ["db5", "db6", "db7", "db8", "db9", "db10"]
MODES = ["symmetric", "periodic", "zero"]  # the ways to extend the ends
READINGS = ["separate", "sum", "with_flow"]  # of "inputs derived from the components"
LENGTH = {"day": 4096, "month": 128}  # of the sliding window that a causal model decomposes
LAGS = [1, 2, 3, 6, 12]  # the numbers of past flows that standalone SVR may choose from
BEST_TWIN = "svr;lags=chosen"  # the fair benchmark for the best setting
FAIR_TWIN = "svr;lags=averaged"  # the fair benchmark for the ensemble
TUNING_ROWS = 1000  # a longer series is thinned to about this for the grid search
ONE_LEAK = {  # the variants with only one of the two leaks, by the protocol of their components
    "hindsight": "decomposition=whole;choice=training",
    "causal": "decomposition=past;choice=test",
}


class Setting(NamedTuple):
    """One way to decompose: a wavelet, a way to extend the ends, and a depth."""

    wavelet: str
    mode: str
    level: int

    def __str__(self) -> str:
        return f"wavelet={self.wavelet};mode={self.mode};level={self.level}"


class Fit(NamedTuple):
    """One SVR's forecasts of the validation years and of the test years, one for each origin."""

    validation: np.ndarray
    test: np.ndarray


class Ensemble(NamedTuple):
    """The best three of several fits, and their average."""

    members: np.ndarray  # their numbers, the best first
    weights: np.ndarray
    distinct: int  # how many of them differ
    test: np.ndarray  # their weighted sum at each test origin


def _tuned_svr(
    inputs: np.ndarray, target: np.ndarray, n_fit: int, new: np.ndarray, engine: str
) -> Fit:
    """Search a grid for the SVR's C and gamma, and forecast with the winner.

    Args:
        inputs, target: The training examples, with a row for each origin.
        n_fit: The search fits on so many rows, and judges on the rest.
        new: The inputs at the test origins.
        engine: "exact" for scikit-learn's SVR, or "fast" for our low-rank form.

    Returns:
        The winner's forecasts of the judged rows; and of `new`, after a fit on all the rows.
    """
    tuning = models.tune_svr(inputs, target, n_fit, engine, max(1, round(n_fit / TUNING_ROWS)))
    predict = models.fit_svr(inputs, target, tuning.c, tuning.gamma, engine)
    return Fit(tuning.forecasts, predict(new))


tuned_svr = remembered(_tuned_svr, 512)


def best_three(forecasts: np.ndarray, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pick the members of an ensemble, and weigh them (Equations 10 to 12).

    Args:
        forecasts: A row for each target, and a column for each candidate.
        observed: The value of each target.

    Returns:
        The numbers of the three columns of least squared error, the best first, and their weights.
    """
    errors = ((forecasts - observed[:, None]) ** 2).sum(axis=0)
    # The two levels often give the very same model. A repeat counts only if there is no other.
    best = np.lexsort((errors, pd.Series(errors).duplicated()))[:3]
    return best, models.aic_average(forecasts[:, best], observed)


@dataclass(frozen=True)
class Study(ScaledStudy):
    """The paper's pipeline at one step, daily or monthly. Its models see `x`, the scaled flow.

    Args:
        window: The part of a record to train and test on.
        leads: The lead times, in the window's steps. They must include 1.
        threshold: The correlation with the flow that a component must pass.
        engine: "exact" for scikit-learn's SVR, or "fast" for our low-rank form.
        wavelets: Those of `WAVELETS` to try.
        readings: Those of `READINGS` to try at lead 1. Other leads have only "separate".

    Attributes:
        choices: After `forecasts`, each ensemble's members and weights.
    """

    leads: Sequence[int]
    threshold: float = 0.4
    engine: str = "exact"
    wavelets: Sequence[str] = tuple(WAVELETS)
    readings: Sequence[str] = tuple(READINGS)
    choices: list[dict] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        check_list("leads", self.leads, 10)
        if 1 not in self.leads:
            raise WavecastError(f"Give the leads as a list that includes 1, not {self.leads!r}.")
        for wavelet in self.wavelets:
            check_choice("wavelet of the paper's called", wavelet, WAVELETS)
        if not 0 <= self.threshold <= 1:
            raise WavecastError(f"threshold is a correlation from 0 to 1, not {self.threshold}.")

    # Steps 1 and 2: from the flow to tables of inputs

    @property
    def levels(self) -> list[int]:
        """The two depths to try: about where the series becomes shorter than db10's filter.

        Equation 13 is log2(N / (2 * 10 - 1)) for db10. Its N is the whole record, which in the
        paper is 50 / 41 times the training years.
        """
        level = round(np.log2(self.window.n_train * 50 / 41 / 19))
        return [level, level + 1]

    @property
    def settings(self) -> list[Setting]:
        """Every combination of wavelet, mode and level."""
        return [Setting(*values) for values in product(self.wavelets, MODES, self.levels)]

    @property
    def length(self) -> int:
        """How many of the latest steps a causal model decomposes at each origin."""
        return min(LENGTH[self.window.step], self.window.n_train // 3)

    def components(self, setting: Setting, protocol: str) -> np.ndarray:
        """A row for each component, and a column for each step.

        With "hindsight" the whole window is decomposed at once. With "apart" the training years
        are one piece and the test years another. With "causal" each column is the newest value
        from the `length` steps up to it, and is NaN until there are so many.
        """
        how = setting.level, setting.wavelet, setting.mode
        if protocol == "hindsight":
            return transforms.dwt_mra(self.x, *how)
        if protocol == "apart":
            pieces = np.split(self.x, [self.window.n_train])
            return np.hstack([transforms.dwt_mra(piece, *how) for piece in pieces])
        return transforms.dwt_newest(self.x, self.length, *how)

    def correlations(self, components: np.ndarray, protocol: str) -> np.ndarray:
        """Correlate each component with the flow.

        Args:
            components: A row for each component, and a column for each step of the window.
            protocol: "causal" uses the training years, and any other the whole window.

        Returns:
            One correlation for each row, which is 0 for a constant one.
        """
        steps = slice(self.length - 1, self.window.n_train) if protocol == "causal" else slice(None)
        return np.nan_to_num([correlation(self.x[steps], part[steps]) for part in components])

    def _select(self, setting: Setting, protocol: str) -> tuple[np.ndarray, bool]:
        """The components above the threshold, and True; or the most correlated one, and False."""
        components = self.components(setting, protocol)
        r = self.correlations(components, protocol)
        if r.max() > self.threshold:
            return components[r > self.threshold], True
        return components[[r.argmax()]], False

    @cached_property
    def selected(self) -> dict[tuple[Setting, str], tuple[np.ndarray, bool]]:
        """By setting and protocol: the components kept, and whether they passed the threshold."""
        keys = list(product(self.settings, ["causal", "hindsight"]))
        return dict(zip(keys, in_threads(lambda key: self._select(*key), keys), strict=True))

    def inputs(self, setting: Setting, protocol: str, reading: str = "separate") -> np.ndarray:
        """A row for each step: the kept components, or their sum, or they and the flow."""
        parts, _ = self.selected[setting, protocol]
        if reading == "sum":
            return parts.sum(axis=0)[:, None]
        if reading == "with_flow":
            return np.vstack([parts, self.x]).T
        return parts.T

    def past_flows(self) -> list[np.ndarray]:
        """Make the inputs that standalone SVR may choose from.

        Returns:
            For each count in `LAGS`, a table with that many of the latest flows at each step. The
            newest comes first, and those before the window's start are NaN.
        """
        return [pd.Series(self.x).shift(range(count)).to_numpy(copy=True) for count in LAGS]

    # Step 3: an SVR for each table of inputs

    def split_origins(self, lead: int) -> list[np.ndarray]:
        """Origins with an observed target: those to fit on, and the last quarter to validate on."""
        origins = self.training_origins([lead])
        return np.split(origins, [round(0.75 * len(origins))])

    def validation_targets(self, lead: int) -> np.ndarray:
        """Give the values that the validation forecasts are judged against.

        Args:
            lead: The lead time of those forecasts.

        Returns:
            The scaled flow at the target of each validation origin.
        """
        _, validation = self.split_origins(lead)
        return self.x[validation + lead]

    def _fit(self, inputs: np.ndarray, lead: int, model: Any) -> Fit:
        """One model's forecasts from one table of inputs, cut off at zero."""
        early, late = self.split_origins(lead)
        early = early[np.isfinite(inputs[early]).all(axis=1)]
        n_fit = len(early)
        if n_fit < 2:
            raise WavecastError(TOO_MANY_GAPS)
        rows = np.r_[early, late]
        x, y, new = inputs[rows], self.x[rows + lead], inputs[self.window.origins()]
        if hasattr(model, "fit"):
            validation = deepcopy(model).fit(x[:n_fit], y[:n_fit]).predict(x[n_fit:])
            test = deepcopy(model).fit(x, y).predict(new)
        else:
            validation, test = model(x, y, n_fit, new, self.engine)
        return Fit(np.maximum(validation, 0), np.maximum(test, 0))

    def fits(self, all_inputs: list[np.ndarray], lead: int, model: Any = tuned_svr) -> list[Fit]:
        """Fit a model to each table of inputs, and forecast with it.

        Args:
            all_inputs: The tables, each with a row for each step of the window.
            lead: How many steps ahead to forecast.
            model: `tuned_svr`, or one of scikit-learn's regressors.

        Returns:
            A `Fit` for each table, in the same order.
        """
        # The two levels often select the same components, which are then fitted once.
        keys = [inputs.tobytes() for inputs in all_inputs]
        distinct = dict(zip(keys, all_inputs, strict=True))
        fits = in_threads(lambda inputs: self._fit(inputs, lead, model), distinct.values())
        return [fits[list(distinct).index(key)] for key in keys]

    def table(
        self, values: np.ndarray, lead: int, model: str, variant: str = "", protocol: str = "causal"
    ) -> pd.DataFrame:
        """Label one model's forecasts at one lead.

        Args:
            values: A forecast of the scaled flow from each test origin.
            lead: Their lead time.
            model, variant, protocol: Their labels.

        Returns:
            A table of forecasts in the record's unit.
        """
        return self.tabulate(values, model, variant, protocol, [lead])

    # Step 4: choosing among the SVRs, and averaging them

    def ensemble(self, fits: list[Fit], lead: int, on_test: bool = False) -> Ensemble:
        """Pick the best three fits, and average them.

        An "ensemble" of one fit averages nothing, but its weight corrects the bias.

        Args:
            fits: The candidates.
            lead: Their lead time.
            on_test: Whether to pick and weigh them on the test years, and not the validation years.

        Returns:
            The choice, and its forecasts, which are cut off at zero.
        """
        test = np.transpose([fit.test for fit in fits])
        judged = np.transpose([fit.validation for fit in fits])
        observed = self.validation_targets(lead)
        if on_test:
            targets = self.window.observed.shift(-lead).to_numpy()[self.window.origins()]
            known = np.isfinite(targets)
            judged, observed = test[known], targets[known] / self.scale
        best, weights = best_three(judged, observed)
        distinct = np.unique(judged[:, best], axis=1).shape[1]
        return Ensemble(best, weights, distinct, np.maximum(test[:, best] @ weights, 0))

    def _combine(
        self, fits: list[Fit], lead: int, variant: str, protocol: str, on_test: bool
    ) -> list[pd.DataFrame]:
        """The best setting's forecasts and the ensemble's, from a fit for each setting.

        The choice, which is made as in `ensemble`, is noted in `choices`.
        """
        chosen = self.ensemble(fits, lead, on_test)
        self.choices.append({
            "step": self.window.step, "lead": lead, "protocol": protocol, "variant": variant,
            "best three": ", ".join("{} {} {}".format(*self.settings[i]) for i in chosen.members),
            **{f"weight {rank}": weight for rank, weight in enumerate(chosen.weights, 1)},
            "distinct": chosen.distinct,
        })  # fmt: skip
        best = fits[chosen.members[0]]
        tables = [
            self.table(best.test, lead, "best_dwt_svr", variant, protocol),
            self.table(chosen.test, lead, "ensemble", variant, protocol),
        ]
        if protocol == "causal" and not variant:
            rescaled = self.ensemble([best], lead).test
            tables.insert(0, self.table(rescaled, lead, "best_dwt_svr", "scale=fitted"))
        return tables

    def hybrids(self, lead: int, protocol: str, reading: str) -> list[pd.DataFrame]:
        """The forecasts of the best setting and of the ensemble.

        The main reading also gives them with only one leak, and gives every single setting's.
        """
        fits = self.fits([self.inputs(each, protocol, reading) for each in self.settings], lead)
        on_test = protocol == "hindsight"
        if reading != "separate":
            return self._combine(fits, lead, f"inputs={reading}", protocol, on_test)
        tables = self._combine(fits, lead, "", protocol, on_test)
        tables += self._combine(fits, lead, ONE_LEAK[protocol], "hindsight", not on_test)
        for setting, fit in zip(self.settings, fits, strict=True):
            tables.append(self.table(fit.test, lead, "dwt_svr", str(setting), protocol))
        return tables

    def standalone(self, lead: int) -> list[pd.DataFrame]:
        """The paper's plain SVR, and the same with the memory, choice and weights of the hybrids."""
        fits = self.fits(self.past_flows(), lead)
        chosen = self.ensemble(fits, lead)
        variants = {
            "": fits[0].test,
            "lags=3": fits[LAGS.index(3)].test,
            "lags=chosen": fits[chosen.members[0]].test,
            "lags=averaged": chosen.test,
            "scale=fitted": self.ensemble(fits[:1], lead).test,
        }
        return [self.table(values, lead, "svr", variant) for variant, values in variants.items()]

    def forecasts(self, hindsight: bool = True, own: pd.DataFrame | None = None) -> pd.DataFrame:
        """Run the baselines, the standalone SVRs and the hybrids through the test years.

        Args:
            hindsight: Whether to decompose the whole window too, as the paper seems to.
            own: A pipeline's forecasts, whose models take the place of the library's.

        Returns:
            One table of all their forecasts.
        """
        self.choices.clear()
        protocols = ["causal", "hindsight"] if hindsight else ["causal"]
        tables = [baselines_at(self.window, self.leads)]
        for lead in self.leads:
            tables += self.standalone(lead)
            for protocol, reading in product(
                protocols, self.readings if lead == 1 else ["separate"]
            ):
                tables += self.hybrids(lead, protocol, reading)
        return with_own(join(tables), own)

    def other_grids(self) -> pd.DataFrame:
        """Try three more ways in which the paper's Tables 2 to 5 might have come about.

        They are: the flow as a further input; PyWavelets' other periodic mode; and, by month, the
        training and test years decomposed apart.

        Returns:
            A table of each setting's forecasts one step ahead, all with hindsight.
        """
        inputs = {}
        for setting in self.settings:
            inputs[f"{setting};inputs=with_flow"] = self.inputs(setting, "hindsight", "with_flow")
        for setting in self.settings:
            if setting.mode == "periodic":
                other = setting._replace(mode="periodization")
                inputs[str(other)] = self._select(other, "hindsight")[0].T
            if self.window.step == "month":
                inputs[f"{setting};decomposition=apart"] = self._select(setting, "apart")[0].T
        fits = zip(inputs, self.fits(list(inputs.values()), 1), strict=True)
        return join(self.table(fit.test, 1, "dwt_svr", label, "hindsight") for label, fit in fits)

    def describe_fallbacks(self) -> str:
        """Say, after `forecasts`, how often no component passed and how often members were alike."""
        empty = sum(not passed for _, passed in self.selected.values())
        same = sum(choice["distinct"] < 3 for choice in self.choices)
        return (
            f"By {self.window.step}: in {empty} of {len(self.selected)} decompositions no component"
            f" passed the threshold, and the most correlated one was used; in {same} of"
            f" {len(self.choices)} ensembles fewer than three forecasts differed, and identical"
            " ones shared their weight."
        )


# The chapter's tables


def score_all(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Score the chapter's forecasts.

    Args:
        forecasts: From `Study.forecasts`, at one step or both.

    Returns:
        A table of scores. All but the 36 single settings are also tested against the rival SVRs.
    """
    single = forecasts.model == "dwt_svr"
    rivals = ["svr", "best_dwt_svr", "svr;scale=fitted", "best_dwt_svr;scale=fitted"]
    rivals += [BEST_TWIN, FAIR_TWIN]
    return pd.concat([score(forecasts[~single], rivals), score(forecasts[single])])


def table_1(windows: Sequence[Window]) -> pd.DataFrame:
    """Describe the record, as Table 1 does.

    Args:
        windows: One for each step.

    Returns:
        A row for each step, with the flow's mean, least, greatest, deviation and skewness.
    """
    statistics = ["mean", "min", "max", "std", "skew"]
    table = pd.DataFrame({window.step: window.observed.agg(statistics) for window in windows}).T
    return table.rename(columns={"std": "deviation", "skew": "skewness"}).rename_axis("step")


def grid_cells(scores: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """Pick the scores of single settings at lead 1.

    Args:
        scores: From `score_all`.
        **wanted: The values that other columns must have, such as `metric="nse"`.

    Returns:
        Those rows, with their variant spread over the columns wavelet, mode, level and reading.
    """
    rows = pick(scores, model="dwt_svr", lead=1, **wanted).reset_index(drop=True)
    labels = rows.variant.str.extract(
        r"wavelet=(?P<wavelet>.*);mode=(?P<mode>.*);level=(?P<level>\d+);?(?P<reading>.*)"
    )
    return rows.join(labels.astype({"level": int}))


def grid_table(scores: pd.DataFrame, step: str, protocol: str, metric: str = "nse") -> pd.DataFrame:
    """Lay out every setting's score at lead 1, as Tables 2 to 5 do.

    Args:
        scores: From `score_all`.
        step: "day" or "month".
        protocol: "causal" or "hindsight".
        metric: The score to show.

    Returns:
        A row for each wavelet, and a column for each mode and level.
    """
    cells = grid_cells(scores, step=step, protocol=protocol, metric=metric)
    return score_table(
        cells, "wavelet", ["mode", "level"], wavelet=WAVELETS, mode=MODES, reading=""
    )


def summary(scores: pd.DataFrame, metric: str = "nse") -> pd.DataFrame:
    """Set the paper's three models beside the baselines, as in Tables 6 to 8.

    Args:
        scores: From `score_all`.
        metric: The score to show.

    Returns:
        A row for each protocol and model, and a column for each step and lead.
    """
    return score_table(
        scores,
        ["protocol", "model"],
        ["step", "lead"],
        protocol=["hindsight", "causal"],
        model=MODELS + BASELINES,
        variant="",
        metric=metric,
    )


def ladder(scores: pd.DataFrame, metric: str = "skill") -> pd.DataFrame:
    """Set the causal ensemble against standalone SVR with more and more of its advantages.

    Args:
        scores: From `score_all`.
        metric: "skill" for the share of the RMSE that is saved, or "chance_p" for its p-value.

    Returns:
        A row for each benchmark, and a column for each step and lead.
    """
    rows = pick(scores, model="ensemble", protocol="causal", variant="", metric=metric)
    benchmarks = ["svr", "svr;scale=fitted", FAIR_TWIN, "damped_anomaly"]
    return score_table(rows, "reference", ["step", "lead"], reference=benchmarks)


def leak(scores: pd.DataFrame, model: str = "ensemble") -> pd.DataFrame:
    """Take away the two leaks, one at a time and then both.

    Args:
        scores: From `score_all`.
        model: "ensemble" or "best_dwt_svr".

    Returns:
        Its NSE, with a row for each of the four stages, and a column for each step and lead.
    """
    stages = {
        "as printed": ("", "hindsight"),
        "chosen beforehand": (ONE_LEAK["hindsight"], "hindsight"),
        "past decomposed": (ONE_LEAK["causal"], "hindsight"),
        "both: causal": ("", "causal"),
    }
    table = score_table(
        scores, ["variant", "protocol"], ["step", "lead"], model=model, metric="nse"
    )
    return table.loc[list(stages.values())].set_axis(list(stages))


def leak_shares(scores: pd.DataFrame) -> pd.DataFrame:
    """Share the ensemble's gain from hindsight between the two leaks.

    Args:
        scores: From `score_all`.

    Returns:
        A row for each leak, and a column for each step and lead. Each value is the NSE that the
        leak adds, as the mean over both orders of taking them away.
    """
    printed, whole, chosen, causal = (row for _, row in leak(scores).iterrows())
    shares = {
        "whole-record decomposition": (printed - chosen + whole - causal) / 2,
        "choosing on the test years": (printed - whole + chosen - causal) / 2,
    }
    return pd.DataFrame(shares).T


def readings(scores: pd.DataFrame) -> pd.DataFrame:
    """Compare the three readings of the inputs, and plain SVR on one past flow and on three.

    Args:
        scores: From `score_all`.

    Returns:
        NSE at lead 1, with a row for each of the five, and a column for each step and protocol.
    """
    table = score_table(scores, ["model", "variant"], ["step", "protocol"], metric="nse", lead=1)
    rows = {
        "each component": ("best_dwt_svr", ""),
        "their sum": ("best_dwt_svr", "inputs=sum"),
        "each, and the flow": ("best_dwt_svr", "inputs=with_flow"),
        "svr": ("svr", ""),
        "svr, three lags": ("svr", "lags=3"),
    }
    return table.reindex(list(rows.values())).set_axis(list(rows))


# The method, for `bench` and `compare`


def studies(window: Window, leads: Leads, daily_years: int = 0, **settings: Any) -> Iterator[Study]:
    """The main reading at each step that is asked for, at its leads and at 1.

    Days get the fast engine. If `daily_years` is given, they are trained on only so many.
    """
    for step, wanted in leads.items():
        each = at_step(window, step, daily_years)
        engine = "fast" if step == "day" else "exact"
        yield Study(each, sorted({1, *wanted}), engine=engine, readings=["separate"], **settings)


def _forecast(
    window: Window, leads: Leads, seed: int, hindsight: bool = False, **settings: Any
) -> pd.DataFrame:
    """Run the main reading at each step that is asked for."""
    return join(study.forecasts(hindsight) for study in studies(window, leads, **settings))


def _published(window: Window) -> pd.DataFrame:
    """Forecast at the paper's lead times, with hindsight too."""
    table = _forecast(window, {"month": [1, 2], "day": [1, 2, 3]}, 0, hindsight=True)
    table.loc[table.variant == "lags=3", ["model", "variant"]] = "svr_three_lags", ""
    return table


METHOD = Method(
    "dwt_svr",
    "Liu et al. (2014)",
    models=(
        Model("best_dwt_svr", "the best wavelet SVR", "paper", BEST_TWIN, main=False),
        Model("ensemble", "the wavelet SVR ensemble", "paper", FAIR_TWIN),
        Model("svr", "standalone SVR"),
        Model(BEST_TWIN),
        Model(FAIR_TWIN),
    ),
    leads={"day": range(1, 11), "month": range(1, 11)},
    needs=replace(NEEDS, step="month"),
    forecast=_forecast,
    small={"wavelets": ["db5"], "daily_years": 1},
    published=_published,
    about="An RBF SVR is tuned for each of 36 DWT settings (db5 to db10, three extensions, two depths)"
    " on the components that correlate with flow above 0.4, and the best three are averaged by AIC."
    " Unlike the paper, it decomposes only the past, and chooses on the training years.",
    cites=("liu2014",),
    others=(
        Model("dwt_svr", "wavelet SVR", "paper"),
        Model("svr_three_lags", "standalone SVR on three lags", standalone="svr"),
        Model("best_dwt_svr;scale=fitted", kind="paper", standalone="svr;scale=fitted"),
        Model("svr;scale=fitted"),
    ),
)
register(METHOD)
