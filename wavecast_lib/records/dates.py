"""Dates in their many spellings. The order of day and month is proved or asked for."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.words import MONTH_NUMBER, plain

# Where the year, the month and the day stand.
ORDERS = {"day-first": [2, 1, 0], "month-first": [2, 0, 1], "year-first": [0, 1, 2]}
OPTIONS = [*ORDERS, "year-starts", "year-ends"]

YEAR = re.compile(r"(?:1[6-9]|20)\d\d(?:\.0)?")
SERIAL = re.compile(r"\d{3,5}(?:\.\d+)?")  # days as a spreadsheet counts them
CLOCK = r"(?:\d\d?:\d\d|--:--)[\w:. +-]*"
_NAME, _GAP = r"[^\W\d_]{3,10}", r"(?:[-/.,年月] ?| (?:de )?|(?<=[^\W\d])|(?=[^\W\d]))"
_PART = rf"(\d{{1,4}}(?!\d)|{_NAME}(?![^\W\d]))(?:st|nd|rd|th)?"
_TIME = rf"(?:[T ,]+({CLOCK})|Z)?"
ISO = re.compile(r"[12][0-9]{3}-[01][0-9]-[0-3][0-9]")  # the usual case, which has a quick path
SPELLINGS = [
    re.compile(rf"(\d{{4}})-(\d\d)-(\d\d){_TIME}"),
    re.compile(r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0|[T ]?(\d\d(?::?\d\d){0,2}))?"),
    re.compile(rf"(?:{_NAME}, )?{_PART}{_GAP}{_PART}{_GAP}{_PART}[日.]?{_TIME}"),
]
MONTHLY = [
    re.compile(rf"(?P<year>\d{{4}})[-/ M年](?P<month>\d\d?|{_NAME})月?"),
    re.compile(r"(?P<year>(?:1[89]|20)\d\d)(?P<month>0[1-9]|1[0-2])"),
    re.compile(rf"(?P<month>\d\d?(?=[-/])|{_NAME})\.?(?:--|[-/ ])(?P<year>\d{{4}})"),
    re.compile(rf"(?P<month>{_NAME})-(?P<year>\d\d)"),
]


def month_number(text: str) -> float:
    whole = text.removesuffix(".0")
    return int(whole) if whole.isdecimal() else MONTH_NUMBER.get(plain(text), np.nan)


def _parts(text: str) -> tuple[str, str, str, str] | None:
    """Three parts and the time of day. They stand as year, month and day where that is plain."""
    if not 5 < len(text) < 50:
        return None
    for spelling in SPELLINGS:
        if match := spelling.fullmatch(text):
            a, b, c, clock = match.groups("")
            if len(a) == 4 and a.isdecimal() and b.isdecimal() and c.isdecimal():
                return (a, b, c, clock) if len(b) < 3 and len(c) < 3 else None
            if not a.isdecimal():  # Jan 31, 2024
                a, b = b, a
            named = not b.isdecimal() and plain(b) in MONTH_NUMBER
            if not (a.isdecimal() and c.isdecimal() and (named or b.isdecimal() and len(b) < 3)):
                return None
            if len(a) == 4 or (len(a) < 3 and len(c) in (2, 4)):
                return (c, b, a, clock) if named and len(a) < 3 else (a, b, c, clock)
    for spelling in MONTHLY:
        if (match := spelling.fullmatch(text)) and month_number(match["month"]) <= 12:
            return match["year"], match["month"], "1", ""
    return None


def is_date(text: str) -> bool:
    return bool(ISO.fullmatch(text) or _parts(text))


def assemble(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Dates from their parts, and NaT where there is no such day."""
    valid = (year >= 1000) & (year < 3000) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(int)
    return np.where(valid & (days.astype("datetime64[M]") == months), days, np.datetime64("NaT"))


def _in_order(numbers: np.ndarray, places: list[int]) -> np.ndarray:
    year, month, day = numbers[:, places].T
    now = date.today().year
    return assemble(np.where(year < 100, now - (now - year) % 100, year), month, day)


def _order(texts: pd.Series, numbers: np.ndarray, heading: str, notes: list[str]) -> str:
    """The only order in which these dates exist."""
    days = {name: _in_order(numbers, places) for name, places in ORDERS.items()}
    faults = {name: int(np.isnat(days[name]).sum()) for name in days}
    if numbers[:, 2].max() > 31:
        del faults["year-first"]
    fits = [name for name in faults if faults[name] == min(faults.values())]
    if min(faults.values()):  # the caller names the line that fits no order
        return fits[0]
    if "year-first" in fits[1:] and np.ptp(days["year-first"]) > np.ptp(days[fits[0]]):
        fits.remove("year-first")  # 31/01/24, 01/02/24 are neighbours, not 30 years apart
    if all((days[name] == days[fits[0]]).all() for name in fits):
        return fits[0]
    for name, hint in (("day-first", "dd mm yy"), ("month-first", "mm dd yy")):
        if name in fits and hint in plain(heading):
            return name
    if fits == ["day-first", "month-first"] and texts.str.match(r"\d\d?\.\d\d?\.").all():
        notes.append("Dates with dots were read day first; --dates month-first says otherwise.")
        return "day-first"
    n = int(np.argmax(days[fits[0]] != days[fits[1]]))
    raise WavecastError(
        f"{texts.iloc[n]!r} on line {texts.index[n]} could be {days[fits[0]][n]} or"
        f" {days[fits[1]][n]}, and no other date settles it; give --dates {fits[0]} or --dates"
        f" {fits[1]}."
    )


def parse_dates(
    texts: pd.Series, heading: str, option: str | None, notes: list[str]
) -> tuple[np.ndarray, list[str]]:
    """The day of each text, or NaT, and its time of day as written."""
    if all(map(ISO.fullmatch, written := texts.to_numpy())):
        with suppress(ValueError):  # the slow path finds the day that does not exist
            return written.astype("datetime64[D]"), [""] * len(texts)
    parts = pd.DataFrame([_parts(text) or ("0", "0", "0", "") for text in written], dtype=object)
    if (parts[2] == "00").all():  # how older GRDC files date a month
        parts[2] = "1"
    codes, distinct = pd.factorize(parts[[0, 1, 2]].to_numpy().ravel())
    numbers = np.array([month_number(text) for text in distinct], float)[codes].reshape(-1, 3)
    named = np.array([not text.isdecimal() for text in distinct])[codes].reshape(-1, 3)[:, 1]
    days = _in_order(numbers, ORDERS["year-first"])
    open_ = (numbers[:, 0] < 100) & ~named
    if open_.any():
        order = option if option in ORDERS else _order(texts[open_], numbers[open_], heading, notes)
        days[open_] = _in_order(numbers[open_], ORDERS[str(order)])
    if (numbers.max(axis=1) < 100).any():
        notes.append("Two-digit years were placed in the last hundred years.")
    return days, list(parts[3])


def serial_dates(texts: pd.Series) -> tuple[np.ndarray, list[str]]:
    days, fractions = np.divmod(texts.astype(float).to_numpy(), 1)
    return np.datetime64("1899-12-30") + days.astype(int), [f"{part:.6f}" for part in fractions]
