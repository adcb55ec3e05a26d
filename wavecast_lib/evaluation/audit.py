"""The look-ahead audit: change the data after an origin, run everything again, and compare."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation.backtest import INTERVALS, KEY, MODEL
from wavecast_lib.records import Window
from wavecast_lib.records.steps import last_day

Data: TypeAlias = pd.Series | pd.DataFrame


@dataclass(frozen=True, repr=False)
class Audit:
    """A row for each model: how many numbers were compared, how many moved, and the worst.

    The largest `change` was at `origin`, when the data after `cut` were replaced.
    """

    table: pd.DataFrame

    @property
    def passed(self) -> bool:
        """True if no forecast moved."""
        return not self.table.moved.any()

    def confirm(self) -> None:
        """Raise an error if a forecast that is labelled `causal` moved."""
        wrong = self.table[(self.table.moved > 0) & (self.table.protocol == "causal")]
        if len(wrong):
            raise WavecastError(f"A forecast labelled causal sees the future. {Audit(wrong)}")

    def __repr__(self) -> str:
        if self.passed:
            return f"No look-ahead found: none of {self.table.compared.sum():,} values moved."
        return "\n".join(
            f"{' '.join(filter(None, [row.model, row.variant]))} looks ahead: its forecast from"
            f" {row.origin:%Y-%m-%d} moved by {row.change:.3g} when the data after"
            f" {row.cut:%Y-%m-%d} changed ({row.moved:,} of {row.compared:,} values moved)."
            for row in self.table[self.table.moved > 0].itertuples()
        )


def _numbers(output: Data) -> pd.Series:
    """Every number that a pipeline forecast, labelled by model, origin and lead."""
    if isinstance(output, pd.Series):
        output = output.rename_axis("origin").reset_index(name="forecast")
    if not (
        isinstance(output, pd.DataFrame)
        and {"origin", "forecast"} <= set(output)
        and output.origin.dtype.kind == "M"
    ):
        raise WavecastError(
            "The pipeline must return a Series of forecasts indexed by the dates of their origins,"
            " or a table with the columns 'origin' (dates) and 'forecast'."
        )
    defaults = dict(zip(MODEL, ["forecaster", "", "causal", "day"], strict=True))
    table = output.assign(**{name: value for name, value in defaults.items() if name not in output})
    key = [name for name in KEY if name in table]
    numbers = table.melt(key, [name for name in ["forecast", *INTERVALS] if name in table]).dropna()
    if numbers.duplicated([*key, "variable"]).any():
        raise WavecastError("Some forecasts share an origin; tell them apart by 'lead' or 'model'.")
    known = numbers.groupby("step").origin.transform(lambda day: last_day(day, day.name))
    return numbers.assign(known=known).set_index([*key, "variable", "known"]).value


def _other_future(data: Data, cut: pd.Timestamp, rough: bool, rng: np.random.Generator) -> Data:
    """The data, with what follows `cut` replaced by noise or by a slow rise. Gaps stay.

    A choice between models may survive one kind of change, but seldom two opposite kinds.
    """
    table = pd.DataFrame(data).copy()
    later = table.index > cut
    for name in table.select_dtypes("number"):
        values = table[name].astype(float)
        size = rng.uniform(0, 3, len(values)) if rough else 1 + later.cumsum() / later.sum()
        other = values.min() + size * (values.max() - values.min() or 1)
        table[name] = values.mask(later & values.notna(), other)
    return table if isinstance(data, pd.DataFrame) else table.iloc[:, 0].rename(data.name)


def _default_cuts(numbers: pd.Series, data: Data) -> list[pd.Timestamp]:
    """Each model's first origin and one midway, and an origin in a gap if there is one."""
    labels = numbers.index.to_frame(index=False)
    labels = labels[pd.to_datetime(labels.known) < data.index[-1]]
    cuts = set()
    for _, known in labels.groupby(MODEL).known:
        cuts |= {known.min(), known.quantile(0.5, interpolation="lower")}
    gaps = data.index[pd.DataFrame(data).isna().any(axis=1)]
    return sorted(cuts | set(gaps.intersection(labels.known)[:1]))


def _changes(before: pd.Series, after: pd.Series, tolerance: float) -> pd.DataFrame:
    """How far each number moved. One that came or went has moved without limit."""
    change = before.sub(after).abs().fillna(np.inf)
    table = change.reset_index(name="change")
    return table.assign(change=table.change.where(table.change > tolerance, 0.0))


def audit(
    pipeline: Callable[[Any], Data],
    data: Data,
    cuts: Iterable[Any] | None = None,
    *,
    seed: int = 0,
    tolerance: float = 1e-8,
) -> Audit:
    """Test whether a forecaster uses data from after its origins.

    `pipeline(data)` must do everything, from the raw record on. It returns the book's table of
    forecasts, or a Series of forecasts indexed by origin. For each date in `cuts`, the data
    after it are replaced in two ways, and forecasts issued up to that date must stay within
    `tolerance` times the median size of a forecast. A failure proves a leak. A pass is
    evidence, and more cuts make it stronger.
    """
    if not isinstance(getattr(data, "index", None), pd.DatetimeIndex):
        raise WavecastError("The audit needs the data as a Series or DataFrame indexed by date.")
    before = _numbers(pipeline(data.copy()))
    tolerance *= before[before != 0].abs().median() if before.any() else 1
    rng, trials = np.random.default_rng(seed), []
    for cut in _default_cuts(before, data) if cuts is None else map(pd.Timestamp, cuts):
        for rough in (True, False) if cut < data.index[-1] else ():
            after = _numbers(pipeline(_other_future(data, cut, rough, rng)))
            changes = _changes(before, after, tolerance)
            trials.append(changes[changes.known <= cut].assign(cut=cut))
    if not any(len(trial) for trial in trials):
        raise WavecastError(
            "The audit found nothing to compare; it needs a forecast issued by the cut, and data"
            " after the cut."
        )
    changes = pd.concat(trials, ignore_index=True)
    moved = changes.change > 0
    if moved.any() and _changes(before, _numbers(pipeline(data.copy())), tolerance).change.any():
        raise WavecastError(
            "The pipeline's forecasts differ on the same data; fix its random seed."
        )
    models = changes.assign(moved=moved).groupby(MODEL)
    worst = changes.loc[models.change.idxmax()].set_index(MODEL)[["change", "origin", "cut"]]
    table = models.moved.agg(compared="size", moved="sum").join(worst).reset_index()
    table.loc[table.moved == 0, ["origin", "cut"]] = pd.NaT
    return Audit(table)


def audit_window(
    pipeline: Callable[[Window], pd.DataFrame],
    window: Window,
    cuts: Iterable[Any] | None = None,
    seed: int = 0,
) -> Audit:
    """Audit a pipeline that takes a window. Averaging and gap filling are redone each time."""
    return audit(lambda raw: pipeline(window.with_data(raw)), window.raw, cuts, seed=seed)
