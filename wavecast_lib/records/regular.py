"""From dated rows to one value for each day, ten-day period or month."""

import re

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.cells import too_large
from wavecast_lib.records.steps import PLURAL, calendar, shift

MOST_YEARS = 500
SPACING = {"day": (1, 1), "ten_day": (8, 11), "month": (28, 31)}  # days between two values


def _without_repeats(rows: pd.DataFrame, main: list[str], notes: list[str]) -> pd.DataFrame:
    """One row for each date and time. Repeats must agree in the `main` columns, or be blank."""
    repeated = rows[rows.duplicated(["day", "clock"], keep=False)]
    if repeated.empty:
        return rows
    for name in main:
        known = repeated.dropna(subset=name).drop_duplicates(["day", "clock", name])
        if len(clash := known[known.duplicated(["day", "clock"], keep=False)]):
            pair = clash[(clash.day == clash.day.iloc[0]) & (clash.clock == clash.clock.iloc[0])]
            a, b = (f"{value:.10g} on line {line}" for line, value in pair[name].iloc[:2].items())
            raise WavecastError(
                f"{pair.day.iloc[0]:%Y-%m-%d} has two values, {a} and {b}; delete one, or if they"
                " are two gauges, pick one with --column."
            )
    single = rows.groupby(["day", "clock"], as_index=False).first()
    notes.append(f"Rows that repeat another were left out: {len(rows) - len(single):,}.")
    return single


def _daily(rows: pd.DataFrame, how: dict[str, str], notes: list[str]) -> pd.DataFrame:
    if rows.day.is_unique:
        return rows.set_index("day")[list(how)].sort_index()
    days = rows.groupby("day")[list(how)]
    counts, first = days.count(), next(iter(how))
    usual = counts[first][counts[first] > 0].median()
    thin = counts[first].between(1, usual / 2, inclusive="left").sum()
    combined = "added up" if how[first] == "sum" else "averaged"
    notes.append(
        f"Readings within a day (usually {usual:.0f}) were {combined} by the file's clock."
    )
    if thin:
        notes.append(f"Days with under half the usual readings were kept: {thin:,}.")
    return days.agg(how).where(counts > 0)


def _step(days: pd.DatetimeIndex) -> str:
    apart = np.diff(days.to_numpy()) // np.timedelta64(1, "D")
    usual = np.quantile(apart, 0.25, method="lower") if len(apart) else 1  # gaps only widen it
    for step, (least, most) in SPACING.items():
        if least <= usual <= most and shift(days, 0, step).is_unique:
            return step
    raise WavecastError(
        f"its dates are mostly {np.median(apart):.0f} days apart, or change their spacing; give"
        " daily, ten-day or monthly values, or check --dates."
    )


def regular(
    when: pd.DataFrame, values: pd.DataFrame, how: dict[str, str], notes: list[str]
) -> tuple[pd.DataFrame, str]:
    """The table from its first value to its last, and its step.

    `how` says for each column how a day's readings are combined.
    """
    main = ["value"] if "value" in how else list(how)  # a weather file has no series
    midnight = [clock for clock in when.clock.unique() if re.fullmatch(r"[\s0:.Z+-]*", clock)]
    rows = values.assign(
        day=when.day.to_numpy(), clock=when.clock.mask(when.clock.isin(midnight), "").to_numpy()
    )
    daily = _daily(_without_repeats(rows, main, notes), how, notes)
    if (daily.index[-1] - daily.index[0]).days > 366 * MOST_YEARS:
        lines = f"lines {when.day.idxmin()} and {when.day.idxmax()}"
        raise too_large(f"{MOST_YEARS} years between the dates on {lines}")
    step = _step(daily.index)
    periods = shift(daily.index, 0, step)
    if (periods != daily.index).any():
        notes.append(f"The {PLURAL[step]} were dated by their first days.")
    daily = daily.set_axis(periods)
    valid = daily[main].dropna(how="all").index
    return daily.reindex(calendar(valid[0], valid[-1], step)), step
