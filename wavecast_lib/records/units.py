"""Units as files spell them, and their conversion to m3/s, mm/day or mm."""

import re
from typing import NamedTuple

import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.steps import days_in
from wavecast_lib.records.words import folded

OWN = "file units"  # the unit of a record whose file names none

# name: its spellings, and its size in m3, mm or seconds
VOLUMES = {
    "m3": (r"m ?3|cubic[ -]met(?:er|re)s?|cu m", 1.0),
    "ft3": (r"ft ?3|cubic[ -]f(?:ee|oo)t|cu ft", 0.3048**3),
    "L": (r"l|lit(?:er|re)s?", 1e-3),
    "ML": (r"ml|megalit(?:er|re)s?", 1e3),
    "hm3": (r"hm3|mm3|mcm|gl", 1e6),
    "acre-ft": (r"ac(?:re)?[ -]?f(?:ee|oo)?t", 43_560 * 0.3048**3),
}
DEPTHS = {"mm": (r"mm|millimet(?:er|re)s?", 1.0), "in": (r"inch(?:es)?|in(?= ?[/)\]]| *$)", 25.4)}
TIMES = {
    "s": (r"s|secs?|seconds?", 1),
    "h": (r"h|hr|hour", 3600),
    "day": (r"d|day|tag|dia|jour|j", 86_400),
    "month": (r"month|mon|mo", 0),
}
SHORT = {r"cfs|cusecs?": "ft3/s", r"cms|cumecs?": "m3/s", "lps": "l/s", "00060": "ft3/s"}


def _any(table: dict) -> str:
    return "|".join(spelling for spelling, _ in table.values())


def _name(table: dict, text: str | None) -> str:
    return next((name for name in table if re.fullmatch(table[name][0], text or "")), "")


PATTERN = re.compile(
    # A multiple (1000 m3/s) or a flow per area (l/s/km2) is another unit, which we do not know.
    r"(?P<multiple>\b(?:10\d|10e\d|1e\d|1[, ]?000|thousands?|millions?|mio)(?: of|\.)? ?[x*]? ?)?"
    rf"(?<![a-z:/-])(?P<amount>{_any(VOLUMES | DEPTHS)})"
    rf"(?:(?: ?/ ?| per[ -]|[ .·*]?)(?P<time>{_any(TIMES)})(?:[-−]1)?)?(?![a-z\d:])"
    r"(?P<area>(?: per |[ /.·*]+)(?:km|ha\b|sq|mi2)|[ )]*[x*] ?10)?"
)


class Unit(NamedTuple):
    amount: str
    time: str = ""  # blank for a total over each value's own period

    def __str__(self) -> str:
        return f"{self.amount}/{self.time}" if self.time else self.amount


def units_in(text: str) -> set[Unit]:
    """The units that a heading or a description mentions."""
    text = re.sub(r"[_^]|\*\*", lambda mark: " " * (mark[0] == "_"), folded(text))
    text = re.sub(r"(?:yy+|dd|hh)(?:\W?(?:mm|dd|yy+|ss))+|mm\W?(?:dd|yy)", "", text)
    for short, long in SHORT.items():
        text = re.sub(rf"\b(?:{short})\b", long, text)
    found = {
        Unit(_name(VOLUMES | DEPTHS, match["amount"]), _name(TIMES, match["time"]))
        for match in PATTERN.finditer(text)
        if not (match["multiple"] or match["area"])
    }
    return found - {Unit("L")}  # a lone L is more often a flag or a bank


def parse_unit(text: str) -> Unit:
    """The unit that the user gave."""
    if len(found := units_in(text)) != 1:
        raise WavecastError(
            f"There is no unit {text!r}; give --unit m3/s, cfs, L/s, ML/day, mm/day, in/day, or"
            " for totals mm, in, hm3 or acre-ft, or leave it out to keep the file's own."
        )
    return found.pop()


def convert(values: pd.Series, unit: Unit, step: str, rain: bool) -> tuple[pd.Series, str]:
    """Flow in m3/s or mm/day, or rainfall in mm for each period, and which of them it is."""
    size = (VOLUMES | DEPTHS)[unit.amount][1]
    period = 86_400 * days_in(values.index, step)
    seconds = TIMES[unit.time][1] if unit.time else period
    if unit.time == "month":
        seconds = 86_400 * days_in(values.index, "month")
    if unit.amount in VOLUMES:
        return values * (size / seconds), "m3/s"
    if rain:
        return values * (size * period / seconds), "mm"
    return values * (size * 86_400 / seconds), "mm/day"
