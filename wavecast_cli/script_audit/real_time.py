"""How much a leak is worth: the script's score as written, against its score in real time."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wavecast_cli.script_audit.data_file import DataFile
from wavecast_cli.script_audit.forecasts import Forecasts, Trial
from wavecast_cli.script_audit.runs import Enough, Failed, Run
from wavecast_lib.evaluation.audit.forecast_dates import spacing
from wavecast_lib.evaluation.metrics import correlation
from wavecast_lib.models import autocorrelation, seasonal_means
from wavecast_lib.records.steps import PER_YEAR, season
from wavecast_lib.speed import in_threads

FILLERS = ["the last value", "climatology"]
FEWEST = 10  # forecasts in real time, to judge a leak's size
MATTERS = 0.05  # of the RMSE in real time
FORMS: list[tuple[Callable, Callable]] = [  # what a script may do to flows, and the way back
    (np.asarray, np.asarray),
    (np.log, np.exp),
    (np.log1p, np.expm1),
    (np.sqrt, np.square),
]


@dataclass(frozen=True)
class Size:
    """Two tables by target, of `observed` and the forecast `As written`."""

    whole: pd.DataFrame  # which also has `Persistence`
    sample: pd.DataFrame  # which also has the forecast in real time, under each filler's name

    @property
    def fillers(self) -> list[str]:
        """Those that were tried in place of the future."""
        return [name for name in FILLERS if name in self.sample]

    def gain(self, filler: str) -> tuple[float, float, float]:
        """The share of the real-time RMSE that the leak hides, and its paired 95% interval."""
        errors = self.sample[["As written", filler]].sub(self.sample.observed, axis=0)
        squares = errors.to_numpy() ** 2
        draws = np.random.default_rng(0).integers(len(squares), size=(4000, len(squares)))
        sums = np.vstack([squares.sum(axis=0), squares[draws].sum(axis=1)]) + 1e-300
        gains = 1 - np.sqrt(sums[:, 0] / sums[:, 1])
        return gains[0], *np.quantile(gains[1:], [0.025, 0.975])

    def verdict(self, *fillers: str) -> str:
        """How large the leak is. An honest forecaster could use any filler, so the kindest counts."""
        if len(self.sample) < FEWEST:
            return (
                f"of undecided size: that takes {FEWEST} forecasts in real time, and there are"
                f" {len(self.sample)}"
            )
        _, lower, upper = np.min([self.gain(name) for name in fillers or self.fillers], axis=0)
        if lower > MATTERS:
            return f"serious: it hides over {MATTERS:.0%} of the real-time error"
        if upper < MATTERS:
            return f"slight: it hides under {MATTERS:.0%} of the real-time error"
        return "of undecided size: more --origins may settle it"


UNSCORED = Size(pd.DataFrame(), pd.DataFrame())


def _likely_year(known: pd.Series) -> int:
    """For undated values: the one of 12, 36 or 365 steps at which they repeat best, or else 1."""
    last = len(known) - 1
    memory = autocorrelation(known, min(365, last))
    years = [steps for steps in (12, 36, 365) if steps < last / 2]
    likeness = {1: memory[0] - 1} | {steps: memory[steps - 1] for steps in years}
    return max(likeness, key=likeness.__getitem__)


def _withheld(data: DataFile, origin: int, filler: str) -> pd.DataFrame:
    """The data with every measurement after the origin replaced. Its length, dates and gaps stay."""
    table = data.table
    past, steps = table.iloc[: origin + 1], np.arange(len(table))
    stand_in = pd.DataFrame(dict(past.ffill().iloc[-1]), table.index)
    if filler == "climatology":
        for name, known in past.fillna(past.mean()).items():
            if data.dated:
                step = spacing(table.index)
                year, places = PER_YEAR[step], season(table.index, step)
            else:
                year = _likely_year(known)
                places = steps % year
            if len(set(places[: origin + 1])) == year:
                about_a_month = year // 24 * 2 + 1
                means = seasonal_means(known, places[: origin + 1], year, about_a_month)
                stand_in[name] = means[places]
    return table.mask(table.notna().mul(steps > origin, axis=0), stand_in)


def _pairs(forecasts: Forecasts, run: Run) -> np.ndarray:
    """Two rows: the observations that a run wrote, or else its forecasts, and the flows it got."""
    written = run.output[forecasts.rows.observed or forecasts.predicted].reindex(forecasts.judged)
    flows = run.data[forecasts.script.options.column].iloc[forecasts.targets]
    pairs = np.array([written, flows], float)
    return pairs[:, np.isfinite(pairs).all(axis=0)]


def _as_flows(forecasts: Forecasts, trial: Trial) -> np.ndarray:
    """A trial's forecasts in the data's own unit, whatever the script's is."""
    written, flows = _pairs(forecasts, forecasts.script.run(forecasts.data))
    if forecasts.rows.observed:
        in_unit = np.allclose(written, flows, rtol=0.01, atol=0.01 * flows.std())
    else:
        in_unit = 0.5 < written.mean() / flows.mean() < 2 and 0.1 < written.std() / flows.std() < 3
    if in_unit:
        return trial.values
    forecasts.script.notes.append(
        "Its forecasts are not in the data's unit, so they were scaled back to score them."
    )
    with np.errstate(all="ignore"):
        likeness = [correlation(written, forward(flows)) for forward, _ in FORMS]
        forward, back = FORMS[np.nan_to_num(likeness, nan=-1).round(6).argmax()]
        own, given = _pairs(forecasts, trial.run)
        if forecasts.rows.observed and len(set(given)) > 1:  # its scaler may change with the data
            written, flows = own, given
        standard = (trial.values - written.mean()) / (written.std() or 1)
        return back(forward(flows).mean() + standard * forward(flows).std())


def _to_score(forecasts: Forecasts) -> Forecasts:
    """Those of the first model and lead that have both a value and an observation, by target."""
    labels = forecasts.script.output.drop(columns=forecasts.predicted).rename(columns=str.lower)
    labels = labels.filter(["model", "lead"]).iloc[forecasts.judged]
    observed = forecasts.script.series.reset_index(drop=True).reindex(forecasts.targets)
    is_first = (labels == labels.iloc[0]).all(axis=1).to_numpy()
    rows = forecasts.judged[is_first & np.isfinite(forecasts.values + observed)]
    return replace(forecasts, judged=rows[np.argsort(forecasts.rows.target[rows])])


def _distinct_fillers(forecasts: Forecasts) -> int:
    """How many of the fillers give different data from the last origin on."""
    script = forecasts.script
    first, second = (_withheld(script.data, forecasts.origins[-1], name) for name in FILLERS)
    if not first.equals(second):
        return 2
    script.notes.append(
        "No whole year of seasons was found, so climatology was not tried for the future."
    )
    return 1


def _in_real_time(forecasts: Forecasts, sampled: np.ndarray, filler: str) -> np.ndarray:
    """The sampled forecasts with the filler after each one's origin. A run that fails gives NaN."""
    script, errors = forecasts.script, []
    values = np.full(len(forecasts.judged), np.nan)

    def rerun(origin: int) -> None:
        try:
            trial = forecasts.given(_withheld(script.data, origin, filler))
            np.copyto(values, _as_flows(forecasts, trial), where=forecasts.origins == origin)
        except Failed as error:
            errors.append(error)
        except Enough:
            pass

    origins = np.unique(forecasts.origins[sampled])
    with script.time_allowing():
        in_threads(rerun, origins)
    if errors:
        script.notes.append(
            f"With {filler} for the future, {len(errors)} of {len(origins)} origins were left out:"
            f" {errors[0]}"
        )
    return values[sampled]


def measure(forecasts: Forecasts, leaks: bool) -> Size:
    """Score the forecasts as written, and rerun a sample with the future withheld.

    Args:
        leaks: Whether look-ahead was found.
    """
    if not forecasts.rows.target.size:
        return UNSCORED
    forecasts = _to_score(forecasts)
    script, targets = forecasts.script, forecasts.targets
    if len(targets) < 3:
        return UNSCORED
    whole = pd.DataFrame({"observed": script.series.to_numpy()[targets]}, targets)
    whole["As written"] = _as_flows(forecasts, forecasts.given(forecasts.data))
    whole["Persistence"] = script.series.ffill().bfill().to_numpy()[forecasts.origins]

    wanted = _distinct_fillers(forecasts) if leaks else 1  # without a leak, one is enough
    if script.sample is None:  # so that every model shares the same runs
        script.sample = np.clip(script.runs_left // wanted, 0, script.options.origins)
    evenly = np.unique(np.linspace(0, len(whole) - 1, script.sample).round().astype(int))
    found: dict[str, np.ndarray] = {}
    for filler in FILLERS:
        if script.sample and len(found) < wanted:
            values = _in_real_time(forecasts, evenly, filler)
            if np.isfinite(values).mean() > 0.5:
                found[filler] = values
    sample = whole.iloc[evenly if found else []].drop(columns="Persistence")
    return Size(whole, sample.assign(**found).dropna())
