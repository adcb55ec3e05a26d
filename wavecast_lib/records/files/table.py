"""Layout: a table and its columns. Each column has a role, such as flow or gauge."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from wavecast_lib.records.files.cells import Sheet
from wavecast_lib.records.files.limits import sample
from wavecast_lib.records.files.notation import CLOCK, is_date, is_number, whole_numbers
from wavecast_lib.records.files.units import names_flow_unit, units_in
from wavecast_lib.records.files.vocabulary import (
    FLOW,
    LABEL,
    LENGTH,
    NOT_FLOW,
    RAIN,
    ROLES,
    has,
    is_a,
    plain,
)

MEASURED = ("flow", "rain", "other", "")  # the roles of values; blank if the heading does not say
WHEN = ["day", "clock"]  # what a DataFrame of the rows calls their days and times of day
GAUGE_NAME = re.compile(r"\d{5,}|.*[A-Za-z].*")


@dataclass(eq=False)
class Column:
    """One column of a table, as text. Two columns are equal only if they are the same one."""

    place: int  # from 0
    name: str  # blank if it has no heading
    heading: str  # the name, and in brackets what stands with it on other lines
    cells: np.ndarray
    role: str = ""  # one of vocabulary.ROLES or MEASURED, or "label"

    @property
    def title(self) -> str:
        """What a message calls it."""
        return self.name or f"column {self.place + 1}"

    @cached_property
    def distinct(self) -> list[str]:
        """Its different texts, in the order in which they first appear."""
        return [text for text in pd.unique(self.cells) if text]

    @cached_property
    def numeric(self) -> bool:
        """Whether it holds mostly numbers, apart from its gaps."""
        found = list(map(is_number, sample(self.distinct)))
        return any(found) and sum(found) >= len(found) / 4

    @cached_property
    def counts(self) -> np.ndarray:
        """Its cells as whole numbers or months, and NaN where they are neither."""
        return whole_numbers(self.cells)

    @property
    def rough(self) -> pd.Series:
        """Those of its cells that are plain numbers, and NaN for the rest: enough to compare by."""
        return pd.to_numeric(pd.Series(self.cells).str.replace(",", "."), errors="coerce")


@dataclass
class Table:
    """The dated rows of a sheet, as columns. Each stage of the reader adds to its `notes`."""

    sheet: Sheet
    anchor: Column  # the dates, or their years
    kind: str  # what that holds: "date", "year" or "serial"
    columns: list[Column]  # the others
    apart: list[Column]  # those that do not go with these dates
    lines: np.ndarray  # of each row in the file, from 1
    days: np.ndarray  # from `dates.dated`; NaT before that, or if there is no such day
    clocks: np.ndarray  # the times of day, as they are written
    around: list[str]  # the lines above and below
    notes: list[str]
    spread: bool = False  # whether the values had a column for each month or day

    def having(self, *roles: str) -> list[Column]:
        """The columns that have one of these roles."""
        return [column for column in self.columns if column.role in roles]

    def measured(self) -> list[Column]:
        """The columns that hold values as numbers."""
        return [column for column in self.having(*MEASURED) if column.numeric]

    def only(self, kept: np.ndarray, why: str) -> "Table":
        """The table with only the `kept` rows. If there are others, a note says why, and how many."""
        if kept.all():
            return self
        self.notes.append(f"{why}: {(~kept).sum():,}.")
        return replace(
            self,
            columns=[replace(column, cells=column.cells[kept]) for column in self.columns],
            lines=self.lines[kept],
            days=self.days[kept],
            clocks=self.clocks[kept],
        )


def meaning(heading: str) -> str:
    """What a heading says of its values: "label", or one of MEASURED."""
    units = units_in(heading)
    if has(LABEL, heading) and (not units or has("cd|flag|code", heading)):
        return "label"
    in_brackets = rf"[(\[](?:{LENGTH})(?: [^\d/()]+)?[)\]]"  # (m), or (m above datum)
    if not units and re.search(rf"{in_brackets}|[ _](?:{LENGTH})$", heading):
        return "other"
    if has(FLOW, heading) or names_flow_unit(heading):
        return "flow"
    if has(NOT_FLOW, heading) or re.search(r"[(\[]°[CF][)\]]", heading):
        return "other"
    if has(RAIN, heading):
        return "rain"
    other_usgs_code = re.fullmatch(r"\d+ \d{5} \d{5}.*", plain(heading))
    return "other" if other_usgs_code else ""


def find_role(column: Column, leading: bool, headless: bool) -> str:
    """The column's role: by its heading, unless its cells say otherwise.

    Args:
        column: A column that has no role yet.
        leading: Whether it stands before the dates.
        headless: Whether the table has no headings.
    """
    texts = column.distinct
    first = texts[0] if texts else ""
    named = next((role for role, pattern in ROLES.items() if is_a(pattern, column.name)), "")
    repeats = len(texts) < len(column.cells) / 2
    top = list(column.cells[:50])
    row_numbers = [str(n) for n in range(len(top) + 1)]  # from 0 or from 1
    if leading and headless and repeats and all(map(GAUGE_NAME.fullmatch, texts)):
        named = "gauge"
    elif leading and not named and top in (row_numbers[:-1], row_numbers[1:]):
        named = "label"
    if named == "clock" or re.fullmatch(CLOCK, first):
        return "date" if is_date(first) else "clock"
    all_dates = texts and all(map(is_date, texts[:20])) and not first.isdecimal()
    if all_dates and not is_a(ROLES["gauge"], column.name):
        return "date"
    fractions = len(texts) > 9 and any(re.fullmatch(r"\d+[.,]\d*[1-9]0*", t) for t in texts[:50])
    if not named or fractions or (named == "date" and column.numeric and not is_date(first)):
        return meaning(column.heading)  # values may be headed "Data", "mm" or "Upper gauge"
    if named == "gauge" and len(texts) == len(column.cells) > 1:  # it names rows, and not gauges
        return "label"
    return named
