"""Find the table in a sheet: its headings, its dated rows and the text around it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records import words
from wavecast_lib.records.cells import LAYOUTS, MOST_CELLS, SPACES, Sheet, sample, too_large
from wavecast_lib.records.dates import SERIAL, YEAR, is_date
from wavecast_lib.records.units import units_in
from wavecast_lib.records.values import is_number
from wavecast_lib.records.words import is_a, printable

SHORT_RUN = 12  # fewer dated lines in a row may belong to the description of the gauge


@dataclass
class Table:
    """Columns are numbered from 0, and rows by their line in the file."""

    sheet: Sheet
    cells: pd.DataFrame
    names: dict[int, str]  # blank where a column has no heading
    below: dict[int, str]  # what stands between a heading and the values, such as a unit
    anchor: int  # the column of the dates, or of their years
    kind: str  # what that holds: "date", "year" or "serial"
    around: list[str]  # the lines above and below
    notes: list[str] = field(default_factory=list)
    when: pd.DataFrame = field(default_factory=pd.DataFrame)  # each row's day and clock
    spread: int | None = None  # the column that was made of twelve months or 31 days
    beside: int | None = None  # the column where a table with dates of its own begins

    def name(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def heading(self, column: int) -> str:
        return f"{self.names[column]} {self.below[column]}".strip()

    def headed(self, pattern: str) -> list[int]:
        return [column for column in self.cells if is_a(pattern, self.names[column])]

    def distinct(self, column: int) -> list[str]:
        return [text for text in self.cells[column].unique() if text]

    def texts(self, column: int) -> pd.Series:
        """A column that goes with the rows' dates."""
        if self.beside is not None and column > self.beside:
            raise WavecastError(
                f"{self.name(column)!r} has its own dates, in column {self.beside + 1}; save each"
                " table as a file or a sheet of its own."
            )
        return self.cells[column]

    def keep(self, column: int, text: str) -> None:
        """Keep only the rows that hold `text` in the column."""
        kept = (self.cells[column] == text).to_numpy()
        if not kept.all():
            self.cells, self.when = self.cells[kept], self.when[kept]
            self.notes.append(
                f"Rows whose {self.name(column)} is not {printable(text)!r} were left out:"
                f" {(~kept).sum():,}."
            )


TESTS: dict[str, Callable[[str], object]] = {
    "date": is_date,
    "year": YEAR.fullmatch,
    "serial": SERIAL.fullmatch,
}


def _frame(rows: list[list[str]]) -> pd.DataFrame:
    width = max(map(len, rows), default=0)
    padded = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    return pd.DataFrame(padded, dtype=object)


def _anchor(rows: list[list[str]]) -> tuple[int, str] | None:
    """The column that dates the rows, and what it holds."""
    filled = [row[:200] for row in rows if any(row) and not row[0].startswith("#")]
    some, top = _frame(sample(filled)), _frame(filled[:60])
    edited = [n for n in top if any(is_a(words.EDITED, text) for text in top[n] if " " not in text)]

    def holding(test: Callable[[str], object], heading: str = "") -> pd.DataFrame:
        named = [n for n in top if not heading or any(is_a(heading, text) for text in top[n])]
        cells = some[[n for n in named if n in some and n not in edited]]
        return cells.where(cells.map(lambda text: bool(test(text))).astype(bool))

    candidates = [
        ("date", holding(is_date)),
        ("year", holding(YEAR.fullmatch, words.YEAR)),
        ("serial", holding(re.compile(r"\d{5}(\.\d+)?").fullmatch, words.DATE)),
        ("year", holding(YEAR.fullmatch)),
    ]
    most = max((count for _, cells in candidates for count in cells.count()), default=0)
    for kind, cells in candidates:
        # A date that never changes says when the file was made.
        counts = cells.nunique() if kind == "date" and most > 1 else cells.count()
        good = counts[(cells.count() >= most / 2) & (counts > (kind == "date" and most > 1))]
        if len(good):
            return int(good.index[good >= 0.8 * good.max()][0]), kind
    return None


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _names_dates(row: list[str], anchor: int) -> bool:
    return is_a(f"{words.DATE}|{words.YEAR}|{words.MONTH}|{words.DAY}", _cell(row, anchor))


def _heading_lines(sheet: Sheet, first: int, anchor: int) -> list[int]:
    """The line of headings above line `first`, then any of units below it."""
    above: list[int] = []
    for n in [n for n in range(max(0, first - 30), first) if any(sheet.rows[n])][:-5:-1]:
        row = sheet.rows[n]
        comment = row[0].startswith("#") and not _names_dates(row, anchor)
        if any(map(is_date, row)) or (
            sheet.separator == SPACES and len(row) != len(sheet.rows[first])
        ):
            if above or not comment:
                break
        elif any(text for column, text in enumerate(row) if column != anchor) and not comment:
            above.insert(0, n)
    for place, n in enumerate(above):
        if _names_dates(sheet.rows[n], anchor):
            return above[place:]
    if not above or _cell(sheet.rows[above[-1]], anchor).endswith(":"):
        return []
    last = sheet.rows[above[-1]]
    if re.match(r"\d", _cell(last, anchor)) and any(map(is_number, last)):
        return []  # a row with a faulty date
    only_units = all(units_in(text) and len(text) < 8 for text in last if text)
    return above[-2:] if only_units else above[-1:]


def _first_line(sheet: Sheet, dated: np.ndarray, anchor: int) -> int:
    """Where the table begins. The description above it may hold a few dates too."""
    text = np.array([any(row) and not row[0].startswith("#") for row in sheet.rows]) & ~dated
    lines = np.flatnonzero(dated)
    _, starts, lengths = np.unique(np.cumsum(text)[lines], return_index=True, return_counts=True)
    for first, length in zip(lines[starts], lengths, strict=True):
        above = _heading_lines(sheet, first, anchor)
        if length >= min(SHORT_RUN, lengths.max()) or (
            above and _names_dates(sheet.rows[above[0]], anchor)
        ):
            break
    return int(first)


def _check_widths(table: Table, rows: list[list[str]], named: int) -> None:
    """Refuse rows whose values may have slipped into another column."""
    lines = table.cells.index
    if table.sheet.separator == "," and named:
        shortest = min(len(rows[line - 1]) for line in lines)
        for line in lines if table.cells.shape[1] > named else []:
            row = rows[line - 1]
            # 1,234 before an empty last column spills only a blank.
            split = len(row) > max(named, shortest) and re.search(
                r",\d{1,3},\d{3}\b", ",".join(row)
            )
            if split or any(map(is_number, row[named:])):
                raise WavecastError(
                    f"line {line} has more values than there are headings; put numbers that hold a"
                    " comma in quotes, or name every column."
                )
    if table.sheet.separator == SPACES:
        longest = max((rows[line - 1] for line in lines), key=len)
        numbers = [n for n, text in enumerate(longest) if is_number(text)]
        for line in lines if numbers else []:
            row = rows[line - 1]
            if len(row) <= numbers[-1] and any(map(is_number, row[table.anchor + 1 :][-1:])):
                raise WavecastError(
                    f"line {line} has fewer values than others, and spaces do not show which is"
                    " missing; write -999 for a gap, or save the file as CSV."
                )


def _table(sheet: Sheet, anchor: int, kind: str, dated: np.ndarray, first: int, end: int) -> Table:
    rows = sheet.rows
    top = [] if sheet.layout else _heading_lines(sheet, first, anchor)
    lines = first + np.flatnonzero(dated[first:end])
    width = max(len(rows[n]) for n in lines)
    if width * len(lines) > MOST_CELLS:
        raise too_large(f"{MOST_CELLS:,} cells")
    cells = _frame([rows[n] for n in lines]).set_axis(lines + 1)
    heads = LAYOUTS[sheet.layout][1] if sheet.layout else rows[top[0]] if top else []
    names = {n: printable(_cell(heads, n)).lstrip("# ") for n in range(width)}
    below = {n: " ".join(_cell(rows[line], n) for line in top[1:]) for n in range(width)}

    after = [n for n in range(first, end) if not dated[n] and any(rows[n])]
    left_out = [n for n in after if not rows[n][0].startswith("#")]
    for n in [*top[1:], *left_out] if top or not first else [first - 1, *left_out]:
        day, others = _cell(rows[n], anchor), rows[n][:anchor] + rows[n][anchor + 1 :]
        has_value = any(is_number(text) and text[-1].isdecimal() for text in others)
        mistyped = re.fullmatch(r"\d[\w/.: -]{4,20}", day) and not re.search(r"[^\W\d]{4}", day)
        span = re.fullmatch(r"\d{4} ?- ?\d{4}", day)  # a row of long-term means
        if has_value and not span and (mistyped or n in top or (not day and first < n < lines[-1])):
            raise WavecastError(
                f"line {n + 1} has a value but no date like the others ({printable(day)!r});"
                " correct or delete the line."
            )
    outside = [*range(first)[-300:], *[n for n in after if n > lines[-1]][:50]]
    around = [" ".join(rows[n])[:500] for n in outside if any(rows[n]) and not dated[n]]
    table = Table(sheet, cells, names, below, anchor, kind, around)
    if left_out:
        table.notes.append(
            f"Lines without a date were left out: {len(left_out):,}, from line {left_out[0] + 1}."
        )
    if sheet.layout:
        table.around.append(LAYOUTS[sheet.layout][2])
        table.notes.append(f"The file has no headings, and was read in the {sheet.layout} layout.")
    _check_widths(table, rows, len(heads))
    return table


def find_tables(sheet: Sheet) -> list[Table]:
    """The sheet's table, or several if new headings appear part of the way down."""
    if not (found := _anchor(sheet.rows)):
        return []
    anchor, kind = found
    test, rows = TESTS[kind], sheet.rows
    dated = np.array([bool(test(_cell(row, anchor))) and row[0][:1] != "#" for row in rows])
    starts = [_first_line(sheet, dated, anchor)]
    top = _heading_lines(sheet, starts[0], anchor)
    headings = [rows[top[0]] if top else []]
    resumed = np.flatnonzero(dated[1:] & ~dated[:-1]) + 1
    for first in resumed[resumed > starts[0]]:
        top = _heading_lines(sheet, first, anchor)
        if top and _names_dates(rows[top[0]], anchor) and rows[top[0]] != headings[-1]:
            starts.append(first)
            headings.append(rows[top[0]])
    ends = [*starts[1:], len(rows)]
    tables = [_table(sheet, anchor, kind, dated, *span) for span in zip(starts, ends, strict=True)]
    if early := dated[: starts[0]].sum():
        tables[0].notes.append(
            f"Dated lines above the table, which starts on line {starts[0] + 1}, were left out:"
            f" {early}."
        )
    return tables
