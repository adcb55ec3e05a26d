"""The book's one rule for gaps."""

from itertools import pairwise

import numpy as np
import pandas as pd

from wavecast_lib.records.steps import DAY, days_in, last_day, season, shift

LONGEST_GAP = 62  # days that take the last value; a longer gap is a long one
LONGEST_BRIDGE = 731  # days in the longest gap that a window may cross
MOST_BRIDGED = 0.15  # the share of a window that may lie in long gaps
WARM_UP = 30 * DAY  # after a long gap, when inputs are still filled ones
LEAST_COVER = 0.7  # share of its days that a period needs to count as observed
MOST_WEATHER_MISSING = 0.05
Stretch = tuple[pd.Timestamp, pd.Timestamp]  # a first and a last day


def stretches(series: pd.Series, step: str) -> list[Stretch]:
    """The first and last day of each stretch without a long gap, earliest first."""
    starts = series.dropna().index
    if starts.empty:
        return []
    ends = last_day(starts, step)
    breaks = np.flatnonzero((starts[1:] - ends[:-1]).days - 1 > LONGEST_GAP)
    return list(zip(starts[np.r_[0, breaks + 1]], ends[np.r_[breaks, -1]], strict=True))


def long_gaps(parts: list[Stretch]) -> list[Stretch]:
    """For each gap between these stretches, the last day before it and the first day after it."""
    return [(end, start) for (_, end), (start, _) in pairwise(parts)]


def bridged(parts: list[Stretch]) -> list[Stretch]:
    """For each stretch, itself and as many before it as can be joined across their gaps."""
    gaps = [(after - before).days - 1 for before, after in long_gaps(parts)]
    joined = []
    for n, (first, last) in enumerate(parts):
        missing = 0
        for earlier in reversed(range(n)):
            if gaps[earlier] > LONGEST_BRIDGE:
                break
            missing += gaps[earlier]
            start = parts[earlier][0]
            if missing <= MOST_BRIDGED * (last - start).days:
                first = start
        joined.append((first, last))
    return joined


def _filled(rates: pd.Series, step: str) -> pd.Series:
    """The series with the last value in each gap, and from 62 days on the season's earlier mean."""
    filled = rates.ffill()
    for before, after in long_gaps(stretches(rates, step)):
        late = rates[before + (LONGEST_GAP + 1) * DAY : after - DAY].index
        if late.empty:
            continue
        means = rates[: late[0]].groupby(lambda day: day.month).mean().dropna()
        middles = 30.4 * means.index - 15  # of the months, as days of the year
        filled[late] = np.interp(late.day_of_year, middles, means, period=365)
    return filled


def period_means(rates: pd.Series, own_step: str, step: str) -> tuple[pd.Series, pd.Series]:
    """Means over periods of `step`: with gaps filled, and with gaps left as NaN.

    A gap takes the last value before it, and after 62 days the earlier years' mean for the season.
    Interpolation would read the value after it.
    """
    if step == own_step:
        return _filled(rates, step), rates
    periods = shift(rates.index, 0, step)
    days = pd.Series(days_in(rates.index, own_step), rates.index)

    def mean_and_cover(values: pd.Series) -> tuple[pd.Series, pd.Series]:
        covered = (days * values.notna()).groupby(periods).sum()
        mean = (days * values).groupby(periods).sum() / covered
        return mean, covered / days_in(covered.index, step)

    mean, cover = mean_and_cover(rates)
    observed = mean.where(cover >= LEAST_COVER)
    filled, _ = mean_and_cover(_filled(rates, own_step))
    return observed.fillna(filled), observed


def filled_weather(
    weather: pd.DataFrame, n_train: int, most_missing: float
) -> tuple[pd.DataFrame, list[str]]:
    """Daily weather, its gaps filled from the training years' mean for that time of year.

    Args:
        weather: A column for each kind of weather.
        n_train: How many of its days are training days.
        most_missing: A column that lacks over this share of its days is left out.

    Returns:
        The filled table, and notes that say what was done.
    """
    days = season(weather.index, "day")
    filled = {}
    notes = []
    for name, values in weather.items():
        missing = values.isna()
        if missing.mean() > most_missing or missing.iloc[:n_train].all():
            notes.append(f"{name} lacks {missing.mean():.0%} of its days and is left out.")
            continue
        means = values.iloc[:n_train].groupby(days[:n_train]).mean().dropna()
        filled[name] = values.mask(missing, np.interp(days, means.index, means, period=365))
        if missing.any():
            notes.append(
                f"{name}: {missing.sum():,} days are filled from the training years' climatology."
            )
    return pd.DataFrame(filled, weather.index), notes
