"""The calendar of days, ten-day periods and months. A period is dated by its first day."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wavecast_lib.errors import WavecastError

DAY = pd.Timedelta(days=1)
PER_YEAR = {"day": 365, "ten_day": 36, "month": 12}  # finest first
ADJECTIVE = {"day": "daily", "ten_day": "ten-day", "month": "monthly"}
PLURAL = {"day": "days", "ten_day": "ten-day periods", "month": "months"}


def period_number(dates: ArrayLike, step: str) -> np.ndarray:
    """The period that each date falls in, counted from January 1970."""
    days = np.asarray(dates, dtype="datetime64[D]")
    months = days.astype("datetime64[M]")
    if step == "ten_day":  # days 1-10, days 11-20, and the rest of the month
        return 3 * months.astype(int) + np.minimum((days - months).astype(int) // 10, 2)
    return (days if step == "day" else months).astype(int)


def first_day(numbers: np.ndarray, step: str) -> pd.DatetimeIndex:
    """The dates of numbered periods."""
    if step == "ten_day":
        days = (numbers // 3).astype("datetime64[M]").astype("datetime64[D]") + 10 * (numbers % 3)
    else:
        days = numbers.astype("datetime64[D]" if step == "day" else "datetime64[M]")
    return pd.DatetimeIndex(days.astype("datetime64[us]"), name="date")


def shift(dates: ArrayLike, steps: ArrayLike, step: str) -> pd.DatetimeIndex:
    """The periods that lie `steps` after those of the dates."""
    return first_day(np.atleast_1d(period_number(dates, step) + np.asarray(steps)), step)


def last_day(dates: ArrayLike, step: str) -> pd.DatetimeIndex:
    """The last day of the period that each date falls in."""
    return shift(dates, 1, step) - DAY


def days_in(dates: ArrayLike, step: str) -> np.ndarray:
    """The length in days of the period that each date falls in."""
    return (shift(dates, 1, step) - shift(dates, 0, step)).days.to_numpy()


def calendar(start: pd.Timestamp, end: pd.Timestamp, step: str) -> pd.DatetimeIndex:
    """Every period from that of `start` to that of `end`."""
    first, last = period_number([start, end], step)
    return first_day(np.arange(first, last + 1), step)


def season(dates: ArrayLike, step: str) -> np.ndarray:
    """The place in the year, from 0. 29 February shares the place of the 28th.

    Args:
        dates: Any dates.
        step: "day", "ten_day" or "month", which give 365, 36 or 12 places.

    Returns:
        A whole number for each date.

    >>> season(["2024-02-28", "2024-02-29", "2024-03-01"], "day").tolist()
    [58, 58, 59]
    """
    if step != "day":
        return period_number(dates, step) % PER_YEAR[step]
    index = pd.DatetimeIndex(dates)
    day = index.day_of_year.to_numpy() - 1
    return np.where(index.is_leap_year & (day >= 59), day - 1, day)


def step_of(index: pd.Index) -> str:
    """The step of a regular index."""
    if isinstance(index, pd.DatetimeIndex) and len(index) > 1:
        for step in PER_YEAR:
            if np.array_equal(calendar(index[0], index[-1], step), index):
                return step
    raise WavecastError(
        "The series needs an index of consecutive days, ten-day periods or months, each dated by"
        " its first day; records.load() gives one."
    )
