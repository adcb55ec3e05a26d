"""Record: from rows that may repeat, or come several a day, to one row for each day.

`rows` has the columns "day" and "clock" and those of the values, and is indexed by line.
"""

import re
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from wavecast_lib.records.files.refusals import NeedsOption
from wavecast_lib.records.files.table import WHEN

AUTUMN = [9, 10, 11, 2, 3, 4]  # when clocks go back, in either hemisphere
NIGHT = {"0", "1", "2", "3", "23"}  # and the hours at which they do
DAY_MINUTES = 1440
# The digits after the hour come in pairs, since a spreadsheet turns 0600 into 600.
TIME_OF_DAY = (
    r"\s*(?P<hour>\d\d?)(?=(?:\d\d)*(?!\d))(?:\D?(?P<minute>\d\d))?[:\d. ]*(?P<half>[ap](?=m))?"
)


def _second_passes(rows: pd.DataFrame) -> pd.Series:
    """Which rows repeat an hour of the night that comes twice, on one autumn day a year."""
    again = rows.duplicated(WHEN)
    readings = rows.day.value_counts()
    days = []
    for day, clocks in rows[again].groupby("day").clock:
        hours = {re.sub(r"^\s*0?(\d\d?)(?:\D.*|\d\d|\d{4})?$", r"\1", c) or "0" for c in clocks}
        one_night_hour = len(hours) == 1 and hours <= NIGHT and clocks.is_unique
        if one_night_hour and day.month in AUTUMN and readings[day] > 8 * len(clocks):
            days.append(day)
    if any((later - day).days <= 300 for day, later in pairwise(days)):
        days = []
    return again & rows.day.isin(days)


def _check_repeats_agree(rows: pd.DataFrame, name: str) -> None:
    """Refuse two different values in this column for one date and time."""
    known = rows.dropna(subset=name).drop_duplicates([*WHEN, name])
    clashes = known[known.duplicated(WHEN, keep=False)]
    for (day, _), values in clashes.groupby(WHEN, sort=False)[name]:  # the first is named
        both = " and ".join(f"{value:.10g} on line {n}" for n, value in values.head(2).items())
        raise NeedsOption(
            f"{day:%Y-%m-%d} has two values, {both} (dates with more than one:"
            f" {clashes.day.nunique():,})",
            "delete the rows that should not count, or if they are two gauges, pick one with --column.",
        )


def without_repeats(rows: pd.DataFrame, main: list[str], notes: list[str]) -> pd.DataFrame:
    """One row for each date and time. Repeats must agree in the `main` columns, or be blank."""
    if not rows.duplicated(WHEN).any():
        return rows
    again = _second_passes(rows)
    if again.any():
        rows = rows.assign(clock=rows.clock.mask(again, rows.clock + " again"))
        notes.append(
            f"Readings in an hour repeated as the clocks went back were used: {again.sum()}."
        )
    for name in main:
        _check_repeats_agree(rows, name)
    single = rows.groupby(WHEN, as_index=False).first()
    if len(single) < len(rows):
        notes.append(f"Rows that repeat another were left out: {len(rows) - len(single):,}.")
    return single


@lru_cache(maxsize=DAY_MINUTES)
def _minutes(clock: str) -> int:
    """The minutes since midnight of a time such as 09:30, 9:30 PM or 0930. A blank is midnight."""
    time = re.match(TIME_OF_DAY, clock.lower())
    if not time:
        return 0
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    return 60 * hour + int(time["minute"] or 0)


def _is_uneven(times: np.ndarray) -> bool:
    """Whether some readings come much closer together than usual. Gaps only widen their spacing."""
    steps = pd.Series(np.diff(np.unique(times)))
    time_covered = steps.groupby(steps).sum().loc[:DAY_MINUTES]
    return len(time_covered) > 0 and (steps < time_covered.idxmax() / 1.5).sum() >= 3


def _means_of_line(readings: pd.Series) -> pd.Series:
    """Each day's mean of the line through readings that are indexed by their minutes.

    The line is broken where two readings are over a day apart.
    """
    times = readings.index.to_numpy()
    midnights = DAY_MINUTES * np.arange(times[0] // DAY_MINUTES, times[-1] // DAY_MINUTES + 2)
    knots = np.union1d(times, midnights)
    line = np.interp(knots, times, readings)
    pieces = pd.DataFrame({"time": np.diff(knots)}, knots[:-1].astype("datetime64[m]"))
    pieces["area"] = pieces.time * (line[1:] + line[:-1]) / 2
    spacings = np.r_[0, np.diff(times), 0]  # before the first reading, between each two, and after
    joined = spacings[times.searchsorted(knots[:-1], "right")] <= DAY_MINUTES
    sums = pieces[joined].resample("D").sum()
    return sums.area / sums.time


def by_day(rows: pd.DataFrame, how: dict[str, str], notes: list[str]) -> pd.DataFrame:
    """One row for each day. `how` says how each column's readings are combined, the main one first."""
    names = list(how)
    if rows.day.is_unique:
        return rows.set_index("day")[names].sort_index()
    main = names[0]
    days = rows.groupby("day")[names]
    counts = days.count()
    usual = counts[counts > 0].median()
    combined = "added up" if how[main] == "sum" else "averaged"
    notes.append(
        f"Readings within a day (usually {usual[main]:.0f}) were {combined} by the file's clock."
    )
    daily = days.agg(how)
    times = rows.day.to_numpy("datetime64[m]").astype(float) + rows.clock.map(_minutes).to_numpy()
    if how[main] == "mean" and _is_uneven(times):
        readings = rows[main].groupby(times).mean().dropna()
        if len(readings) > 1:
            notes.append("The readings are unevenly spaced, so each was weighted by its time.")
            daily.update({main: _means_of_line(readings)})
    daily = daily.where(counts > 0)
    for name in names:
        partial = daily[name].notna() & (counts[name] < 0.9 * usual[name])
        if how[name] == "sum" and partial.any():
            daily.loc[partial, name] = np.nan
            notes.append(
                f"Totals of only a part of their day were read as gaps: {partial.sum():,}."
            )
    return daily
