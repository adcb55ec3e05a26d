"""How one cell writes a date or a number."""

import re

import numpy as np
import pandas as pd

from wavecast_lib.records.files.units import units_in
from wavecast_lib.records.files.vocabulary import MONTH_NUMBER, plain

YEAR = re.compile(r"(?:1[6-9]|20)\d\d(?:\.0)?")
ANY_YEAR = re.compile(r"(?:1[346-9]|2[045])\d\d(?:\.0)?")  # Persian and Buddhist too
SERIAL = re.compile(r"\d{3,5}(?:\.\d+)?")  # days as a spreadsheet counts them
CLOCK = r"(?:\d\d?[:h]\d\d|--:--)[\w:. +-]*"
ISO = re.compile(r"(?:1[5-9]|2[0-3])[0-9]{2}-[01][0-9]-[0-3][0-9]")  # usual, and quick to read
_NAME = r"[^\W\d_]{3,10}"
_GAP = r"(?:[-/._,年月] ?| (?:de )?|(?<=[^\W\d])|(?=[^\W\d]))"
_PART = rf"(\d{{1,4}}(?!\d)|{_NAME}(?![^\W\d]))(?:st|nd|rd|th)?"
_TIME = rf"(?:[T ,/_:@-]+({CLOCK}|(?:[01]\d|2[0-4])(?:\.?[0-5]\d){{1,2}}Z?)|Z)?"
_WEEKDAY = rf"(?:{_NAME}, |(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]* )?"
CLOCK_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?)[ ,_]+(.+)")
SPELLINGS = [
    re.compile(rf"(\d{{4}})-(\d\d)-(\d\d){_TIME}"),
    re.compile(
        r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0|[T /_:-]?(\d\d(?::?\d\d){0,2}Z?))?"
    ),
    re.compile(rf"{_WEEKDAY}{_PART}{_GAP}{_PART}{_GAP}{_PART}[日.]?{_TIME}"),
]
MONTHLY = [
    re.compile(rf"(?P<year>\d{{4}})[-/ M年](?P<month>\d\d?|{_NAME})月?"),
    re.compile(r"(?P<year>(?:1[89]|20)\d\d)(?P<month>0[1-9]|1[0-2])"),
    re.compile(rf"(?P<month>\d\d?(?=[-/])|{_NAME})\.?(?:--|[-/ ])(?P<year>\d{{4}})"),
    re.compile(rf"(?P<month>{_NAME})-(?P<year>\d\d)"),
]

# A number may carry a flag (e12.5, 12.5 E, <0.01) or its unit.
NUMBER = re.compile(
    r"(?P<before>[eE<>~*] ?)?(?P<number>[-+]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*(?:[eE][-+]?\d+)?)"
    r" ?(?P<after>[A-Za-z*]|°[CF]|[A-Za-z][\w/^ ]{1,12})?"
)
TYPOGRAPHY = str.maketrans("−–．，", "--.,")


def is_comment(text: str) -> bool:
    """Whether a line that begins so is a comment. A spreadsheet's errors begin with # too."""
    return text.startswith("#") and not re.match(r"#(?:N/A|NV|DIV/0!|[A-Z]+[!?])", text)


def month_number(text: str) -> float:
    """A whole number, or that of a month's name."""
    whole = text.removesuffix(".0")
    return float(whole) if whole.isdecimal() else MONTH_NUMBER.get(plain(text), np.nan)


def whole_numbers(cells: np.ndarray) -> np.ndarray:
    """The `month_number` of each cell. Each different text is read once."""
    codes, texts = pd.factorize(cells)
    return np.array(list(map(month_number, texts)))[codes]


def _day_parts(first: str, middle: str, last: str, clock: str) -> tuple[str, str, str, str] | None:
    """The parts if they can be a date, with the year first where the month has a name."""
    if not first.isdecimal():  # Jan 31, 2024
        first, middle = middle, first
    named = plain(middle) in MONTH_NUMBER
    middle_fits = named or (middle.isdecimal() and len(middle) < 3)
    if not (first.isdecimal() and middle_fits and last.isdecimal()):
        return None
    if len(first) == 4 and len(last) < 3:
        return first, middle, last, clock
    if len(first) < 3 and len(last) in (2, 4):
        return (last, middle, first, clock) if named else (first, middle, last, clock)
    return None


def date_parts(text: str) -> tuple[str, str, str, str] | None:
    """Three parts and the time of day. They stand as year, month and day where that is plain."""
    if not 5 < len(text) < 50:
        return None
    if turned := CLOCK_FIRST.fullmatch(text):
        text = f"{turned[2]} {turned[1]}"
    for spelling in SPELLINGS:
        if match := spelling.fullmatch(text):
            return _day_parts(*match.groups(""))
    for spelling in MONTHLY:
        if (match := spelling.fullmatch(text)) and month_number(match["month"]) <= 12:
            return match["year"], match["month"], "1", ""
    return None


def is_date(text: str) -> bool:
    """Whether a cell holds a date or a month, in any spelling that is known."""
    return bool(ISO.fullmatch(text) or date_parts(text))


def number_parts(text: str) -> tuple[str, str] | None:
    """A cell's number and whatever stands beside it, or None if it holds no number."""
    if text.replace(".", "", 1).isdecimal():  # the usual case
        return text, ""
    match = NUMBER.fullmatch(text.translate(TYPOGRAPHY)) if len(text) < 50 else None
    if not match:
        return None
    before, number, after = match.groups("")
    unknown_word = len(after) > 1 and after[0] != "°" and not units_in(after)
    if unknown_word or after in ("k", "K", "M"):  # these may be multipliers
        return None
    return number, before.strip() + after


def is_number(text: str) -> bool:
    """Whether a cell holds a number, perhaps with a flag or a unit."""
    return number_parts(text) is not None
