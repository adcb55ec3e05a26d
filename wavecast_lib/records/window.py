"""The part of a record that a chapter works on: its years, its step and its split."""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.paths import DATA
from wavecast_lib.records.gaps import (
    LONGEST_GAP,
    WARM_UP,
    Stretch,
    bridged,
    long_gaps,
    period_means,
    stretches,
)
from wavecast_lib.records.record import Record
from wavecast_lib.records.steps import ADJECTIVE, DAY, PER_YEAR, PLURAL, days_in, last_day, shift
from wavecast_lib.records.words import series

FEWEST_TESTS = 12  # observed values; a score on fewer means nothing
VOLUME = "10^5 m3"


@dataclass(frozen=True)
class Needs:
    """What a method asks of a record. By default it gets the paper's numbers of years.

    Attributes:
        chapter: The name that messages use, and under which `data/windows.csv` lists any dates.
        step: "day", "ten_day" or "month".
        train_years, test_years: The paper's numbers of years. A shorter record keeps their ratio.
        fewest_train_years: A record with fewer is refused.
        totals: Whether the method wants each period's volume in place of its mean flow.
    """

    chapter: str
    step: str
    train_years: int
    test_years: int
    fewest_train_years: int
    totals: bool = False

    def test_years_of(self, years: float) -> int:
        """How many of a window's `years` are for the test: the paper's share, rounded up."""
        return math.ceil(years * self.test_years / (self.train_years + self.test_years) - 0.01)

    @property
    def fewest_years(self) -> int:
        """The length of the shortest record that will do."""
        return next(
            n for n in range(2, 999) if n - self.test_years_of(n) >= self.fewest_train_years
        )


@dataclass(frozen=True, repr=False)
class Window:
    """A stretch of a record. Models read `series`; scores read `observed`, which keeps its gaps.

    Attributes:
        record: The whole record.
        step: That of `series`, which may be coarser than the record's.
        start, test_start, end: The first day, the first test day and the last day.
        totals: Whether the values are each period's volume, and not its mean flow.
        notes: What was filled or left out.
    """

    record: Record
    step: str
    start: pd.Timestamp
    test_start: pd.Timestamp
    end: pd.Timestamp
    totals: bool = False
    notes: tuple[str, ...] = ()

    @property
    def raw(self) -> pd.DataFrame:
        """The record's own rows, before any averaging or filling."""
        return self.record.table[self.start : self.end]

    @cached_property
    def gaps(self) -> list[Stretch]:
        """For each gap of over 62 days, the last day before it and the first day after it."""
        return long_gaps(stretches(self.raw["value"], self.record.step))

    @cached_property
    def _values(self) -> tuple[pd.Series, pd.Series]:
        """`series` and `observed`."""
        rates = self.raw["value"]
        rain = self.record.quantity == "rainfall"
        if rain:
            rates = rates / days_in(rates.index, self.record.step)
        filled, observed = period_means(rates, self.record.step, self.step)
        factor: Any = days_in(filled.index, self.step) if rain or self.totals else 1
        if self.unit == VOLUME:
            factor = factor * 86_400 / 1e5
        kept = slice(observed.first_valid_index(), observed.last_valid_index())
        for _, after in self.gaps:
            observed = observed.mask((observed.index >= after) & (observed.index < after + WARM_UP))
        return (filled * factor)[kept], (observed * factor)[kept]

    @property
    def series(self) -> pd.Series:
        """The values at the window's step, with gaps filled from earlier data."""
        return self._values[0]

    @property
    def observed(self) -> pd.Series:
        """The same, with NaN in the gaps, and in the 30 days after a long one."""
        return self._values[1]

    @cached_property
    def bridged(self) -> np.ndarray:
        """Which steps lie in a gap of over 62 days."""
        inside = np.zeros(len(self.series), bool)
        for before, after in self.gaps:
            inside |= (self.series.index > before) & (self.series.index < after)
        return inside

    @property
    def unit(self) -> str:
        """The unit of `series` and `observed`."""
        own = self.record.unit
        totals = {"m3/s": VOLUME, "mm/day": "mm", "mm": "mm"}
        return totals.get(own, f"{own} x days") if self.totals else own

    @cached_property
    def n_train(self) -> int:
        """The number of steps before `test_start`."""
        return int(self.series.index.searchsorted(self.test_start))

    @property
    def train(self) -> pd.Series:
        """The first `n_train` values of `series`, which are those before `test_start`."""
        return self.series.iloc[: self.n_train]

    @property
    def filled(self) -> int:
        """The number of steps that are not observed, and so not scored."""
        return int(self.observed.isna().sum())

    def origins(self, stride: int = 1) -> np.ndarray:
        """Where the test forecasts are made from.

        Args:
            stride: The number of steps from one origin to the next.

        Returns:
            Positions in `series`: from the last training step on, and always the very last.
        """
        last = len(self.series) - 1
        return np.r_[np.arange(self.n_train - 1, last, stride), last]

    def shortened(self, train_years: int, test_steps: int, test_months: int = 0) -> "Window":
        """The last training years and the first test steps: enough for an audit.

        Args:
            train_years: How many to keep. If the river was dry throughout them, or over a quarter
                is missing, it takes more.
            test_steps: How many observed test steps to keep.
            test_months: How many observed test months to keep as well, if any.

        Returns:
            A window with the same `test_start`.
        """
        earliest = self.test_start - pd.DateOffset(years=train_years)
        seen = self.observed.iloc[: self.n_train]
        fewest = 0.75 * train_years * PER_YEAR[self.step]
        while earliest > self.start and (
            self.train[earliest:].nunique() < 2 or seen[earliest:].count() < fewest
        ):
            earliest -= pd.DateOffset(years=1)
        start = max(self.start, self.observed[:earliest].last_valid_index() or self.start)
        tested = self.observed[self.test_start :].dropna().index[:test_steps]
        end = last_day(tested, self.step)[-1]
        if test_months:  # gaps may leave the first months unobserved
            end = max(end, self.by_month().shortened(train_years, test_months).end)
        return replace(self, start=start, end=min(self.end, end))

    def by_month(self) -> "Window":
        """The same dates in monthly steps."""
        months = replace(
            self, step="month", test_start=shift([self.test_start - DAY], 1, "month")[0]
        )
        if months.observed[months.test_start :].count() < 3:
            raise WavecastError(
                "Monthly scores need at least 3 observed test months; test for longer."
            )
        return months

    def with_data(self, raw: pd.DataFrame) -> "Window":
        """The same dates with other values, as an audit supplies them.

        Args:
            raw: A table like `raw`, to take the place of the record's.

        Returns:
            A new window. This one is unchanged.
        """
        return replace(self, record=replace(self.record, table=raw))

    def summary(self) -> dict[str, Any]:
        """The dates, step, unit and notes, as plain values for JSON."""
        return {
            "start": f"{self.start:%Y-%m-%d}",
            "test_start": f"{self.test_start:%Y-%m-%d}",
            "end": f"{self.end:%Y-%m-%d}",
            "step": self.step,
            "unit": self.unit,
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        steps = PLURAL[self.step]
        gaps = f"Gaps filled from earlier data, and not scored: {self.filled:,} {steps}."
        sentence = (
            f"Training runs from {self.start:%Y-%m-%d} to {self.test_start - DAY:%Y-%m-%d}"
            f" ({self.n_train:,} {steps}), and testing from there to {self.end:%Y-%m-%d}"
            f" ({len(self.series) - self.n_train:,} {steps})."
        )
        return " ".join(
            [sentence, gaps if self.filled else "These years have no gap.", *self.notes]
        )


class Dates(NamedTuple):
    """The dates that are asked of a window. Any of them may be left open."""

    start: pd.Timestamp | None
    test_start: pd.Timestamp | None
    end: pd.Timestamp | None


def listed_windows() -> pd.DataFrame:
    """The papers' years at their gauges, and the years of the stored results."""
    return pd.read_csv(DATA / "windows.csv", dtype=str)


def _date(name: str, value: object) -> pd.Timestamp | None:
    try:
        return None if value in (None, "") else pd.Timestamp(date.fromisoformat(str(value)))
    except ValueError:
        raise WavecastError(f"{name} must be a date such as 2001-12-31, not {value!r}.") from None


def _years(first: pd.Timestamp, after_last: pd.Timestamp) -> float:
    return ((after_last - first).days + 7) / 365.25  # a year that lacks a few days still counts


def _with_listed_dates(record: Record, needs: Needs, given: Dates) -> Dates:
    """Complete the dates from the first listed window that the record covers."""
    listed = listed_windows()
    first = record.series.index[0]
    last = last_day(record.series.index, record.step)[-1]
    for row in listed[
        (listed.chapter == needs.chapter) & (listed.site == record.site)
    ].itertuples():
        start = given.start or pd.Timestamp(row.start)
        test_start = given.test_start or pd.Timestamp(row.test_start)
        end = given.end or pd.Timestamp(row.end)
        if first - 7 * DAY <= start < test_start < end <= last + 7 * DAY:
            return Dates(start, test_start, end)
    return given


def _window_in(stretch: Stretch, record: Record, needs: Needs, dates: Dates) -> Window | None:
    """The window that ends with the stretch, or None if it has too little to train or test on."""
    first, last = stretch
    years = _years(first, last + DAY)
    if not dates.start:
        years = min(years, needs.train_years + needs.test_years)
    test_years = max(1, needs.test_years_of(int(years)))
    test_start = dates.test_start or last + DAY - pd.DateOffset(years=test_years)
    test_start = shift([test_start - DAY], 1, needs.step)[0]  # the first whole period
    if not dates.start:
        first = max(first, test_start - pd.DateOffset(years=needs.train_years))
    if _years(first, test_start) < needs.fewest_train_years or test_start > last:
        return None
    start = record.series[first:].first_valid_index()
    window = Window(record, needs.step, start, test_start, last, needs.totals)
    tested = window.observed[test_start:]
    half = len(tested) / 2 if window.gaps else 0  # with long gaps, so much must be observed
    return window if tested.count() >= max(FEWEST_TESTS, half) else None


def _notes(window: Window, stretch: Stretch, parts: list[Stretch], given: Dates) -> tuple[str, ...]:
    """What to say of a window in this stretch, where `parts` are all those without a long gap."""
    first, last = stretch
    notes = []
    if window.gaps:
        notes.append(
            f"Gaps of over {LONGEST_GAP} days ({len(window.gaps)}) were filled from earlier"
            " years. They and the 30 days after them are not scored."
        )
    if last < parts[-1][1] or parts[0][0] < first == window.start:
        advice = "; give start to reach past them" if given.end and not given.start else ""
        notes.append(
            f"Long gaps split the record, and its years outside {first:%Y-%m-%d} to {last:%Y-%m-%d}"
            f" are left out{advice}."
        )
    elif (given.start and given.start < first) or (given.end and given.end > last):
        notes.append("The record does not cover all the dates that were asked for.")
    return tuple(notes)


def _no_window(record: Record, needs: Needs, dates: Dates, parts: list[Stretch]) -> WavecastError:
    """The error that says why none of the record's stretches will do."""
    cover = record.series.notna().groupby(record.series.index.month_name(), sort=False).mean()
    closed = cover.index[cover < 0.2 * cover.max()]
    if len(parts) > 2 and len(closed) > 1:
        return WavecastError(
            f"{record.site} is read only in season: most years lack {series(closed)}. {needs.chapter}"
            " needs whole years. If the river is dry or frozen in those months, write 0 for them."
        )
    longest = max((_years(first, last + DAY) for first, last in bridged(parts)), default=0)
    needed = f"{needs.fewest_years} years with few long gaps"
    if dates.test_start:
        needed += (
            f", with {needs.fewest_train_years} of them before test_start and at least"
            f" {FEWEST_TESTS} observed {PLURAL[needs.step]} after it"
        )
    within = " within the dates given" if dates.start or dates.end else ""
    return WavecastError(
        f"{needs.chapter} needs {needed}, but the longest stretch of {record.site}{within} is"
        f" {math.floor(10 * longest) / 10} years; give a longer record or other dates."
    )


def choose_window(
    record: Record,
    needs: Needs,
    start: str | None = None,
    test_start: str | None = None,
    end: str | None = None,
) -> Window:
    """The latest years of the record that will do, within any dates given.

    A few gaps of up to two years are bridged. With an `end` and no `start`, the years stop at any gap
    of over 62 days if they then suffice, since that is how a class's years were set.

    Args:
        record: As `load` gives it.
        needs: The method's step, and its numbers of training and test years.
        start, test_start, end: The first day, first test day and last day, such as "2001-12-31".

    Returns:
        The window, whose notes say what was filled or left out.

    >>> from wavecast_lib.records import load
    >>> needs = Needs("mine", "month", 8, 2, fewest_train_years=5)
    >>> window = choose_window(load("SPOTPY-fulda"), needs)
    >>> window.n_train, len(window.series)
    (96, 120)
    """
    if PER_YEAR[record.step] < PER_YEAR[needs.step]:
        raise WavecastError(
            f"{needs.chapter} needs {ADJECTIVE[needs.step]} values, but {record.site} is"
            f" {ADJECTIVE[record.step]}; give it a daily record."
        )
    given = Dates(_date("start", start), _date("test_start", test_start), _date("end", end))
    days = [day for day in given if day]
    if days != sorted(set(days)):
        raise WavecastError("The dates must come in the order start, test_start, end.")
    dates = _with_listed_dates(record, needs, given)
    parts = stretches(record.series[dates.start : dates.end], record.step)
    candidates = bridged(parts)
    if given.end and not given.start:
        candidates += parts  # tried first
    for stretch in reversed(candidates):
        if window := _window_in(stretch, record, needs, dates):
            if window.train.nunique() == 1:
                raise WavecastError(
                    f"{record.site} never changes in the training years, so there is nothing to"
                    " learn; choose another column or other dates."
                )
            return replace(window, notes=_notes(window, stretch, parts, given))
    raise _no_window(record, needs, dates, parts)
