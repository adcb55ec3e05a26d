"""A script's data, read and written back in its own layout."""

import io
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd

from wavecast_cli.script_audit.output_file import ORDERS, grid, stamps, unevenness
from wavecast_lib.errors import WavecastError
from wavecast_lib.records.files import (
    Sheet,
    Table,
    dated_table,
    measurements,
    naming,
    read_bytes,
    read_sheets,
    undated_table,
)

MOST_COLUMNS = 200  # among which to look for shifted copies
Edits = dict[tuple[int, int], str]  # new texts, by their line and their place in it


@dataclass(frozen=True)
class DataFile:
    """A file of measurements, with the place of each, so that any can be changed."""

    content: bytes
    sheet: Sheet
    table: pd.DataFrame  # in the order of time. Rows without dates are given consecutive days.
    lines: np.ndarray  # of each row, from 0
    places: dict[str, int]  # of each column in a line, from 0
    along: (
        np.ndarray
    )  # how much further on each row's value is, if a line has a cell for each month
    commas: list[str]  # the columns that have a decimal comma
    dated: bool
    copies: dict[str, tuple[str, int]]  # the columns that are another, so many steps earlier
    whole: pd.DataFrame  # with those too, which `table` lacks

    def original(self, name: str) -> str:
        """The column of `table` that has this one's values."""
        return self.copies[name][0] if name in self.copies else name

    def _text(self, name: str, values: pd.Series) -> list[str]:
        """With the column's own decimals, since a script may insist on integers or on a width."""
        real = self.whole[name].dropna()
        digits = next((n for n in range(9) if real.round(n).equals(real)), 12)
        values = np.maximum(values, 10.0**-digits) if real.min() > 0 else values
        mark = "," if name in self.commas else "."
        return [f"{value:.{digits}f}".replace(".", mark) for value in values]

    def with_values(self, table: pd.DataFrame) -> bytes:
        """The file, with the cells that differ in `table` rewritten and all else as it was."""
        edits: Edits = {}
        changes = table.mask(table == self.table)
        for name, real in self.whole.items():
            original, lag = self.copies.get(name, (name, 0))
            values = changes[original].shift(lag)
            new = values.notna() & real.notna()
            for row, text in zip(np.flatnonzero(new), self._text(name, values[new]), strict=True):
                edits[self.lines[row], self.places[name] + self.along[row]] = text
        if not edits:
            return self.content
        return self._as_workbook(edits) if self.sheet.name else self._as_text(edits)

    def _as_text(self, edits: Edits) -> bytes:
        wide = self.content[:2] in (b"\xff\xfe", b"\xfe\xff")
        code = ("utf-16", "strict") if wide else ("utf-8", "surrogateescape")
        lines = io.StringIO(self.content.decode(*code), newline="").readlines()
        for n in {n for n, _ in edits}:
            lines[n] = self._edited_line(lines[n], n, edits)
        return "".join(lines).encode(*code)

    def _edited_line(self, line: str, n: int, edits: Edits) -> str:
        """The file's line `n`, with those of its cells replaced that have edits."""
        done = 0  # how much of the line has been dealt with
        for place, old in enumerate(self.sheet.rows[n]):
            start = line.find(old, done)
            if start < 0:  # a word in another code page
                continue
            stop, new = start + len(old), edits.get((n, place), old)
            if self.sheet.separator == " " or self.sheet.layout:
                # Grow into the spaces, so that the columns stay put.
                start -= min(max(0, len(new) - len(old)), max(0, start - done - 1))
                new = new.rjust(stop - start)
            line = line[:start] + new + line[stop:]
            done = start + len(new)
        return line

    def _as_workbook(self, edits: Edits) -> bytes:
        import openpyxl

        book, out = openpyxl.load_workbook(io.BytesIO(self.content), data_only=True), io.BytesIO()
        for (n, place), text in edits.items():
            book[self.sheet.name].cell(n + 1, place + 1, float(text))
        book.save(out)
        return out.getvalue()


def _with_dates(sheet: Sheet) -> Table | None:
    ways = []
    for order in ORDERS:
        with suppress(WavecastError):
            ways.append(dated_table(sheet, order))
    return min(ways, key=lambda table: unevenness(table.days), default=None)


def _shifted_copies(table: pd.DataFrame) -> dict[str, tuple[str, int]]:
    """For each column that is another one some steps earlier, the newest such, and the steps."""
    copies: dict[str, tuple[str, int]] = {}
    if table.shape[1] > MOST_COLUMNS:
        return copies
    for name, other in permutations(table, 2):
        own, newer = table[name].to_numpy(), table[other].to_numpy()
        if np.isnan(own).all():
            continue
        peak = len(own) // 2 + np.argmax(np.nan_to_num(own[len(own) // 2 :], nan=-np.inf))
        for lag in peak - np.flatnonzero(newer[:peak] == own[peak])[::-1][:20]:
            both = ~np.isnan(own[lag:] + newer[:-lag])
            alike = np.array_equal(own[lag:][both], newer[:-lag][both])
            if alike and len(set(own[lag:][both])) > 20 and lag > copies.get(name, ("", 0))[1]:
                copies[name] = other, int(lag)
    return {name: source for name, source in copies.items() if source[0] not in copies}


def _data(content: bytes, sheet: Sheet) -> DataFile:
    """A sheet's measurements in the order of time, each with its line and its place in that."""
    table = _with_dates(sheet) or undated_table(sheet, grid(sheet))
    values = measurements(table)
    dates = stamps(table.days, table.clocks)
    order = dates.argsort(kind="stable")
    order = order[dates[order].notna()]
    whole = pd.DataFrame({c.title: v for c, v in values.items()}, dates).iloc[order]
    copies = _shifted_copies(whole)
    lines = pd.Series(table.lines - 1)
    along = lines.groupby(lines).cumcount() * table.spread
    may_have_commas = sheet.separator not in (",", "")
    return DataFile(
        content,
        sheet,
        whole.drop(columns=list(copies)),
        lines.to_numpy()[order],
        {c.title: c.place for c in values},
        along.to_numpy()[order],
        [c.title for c in values if may_have_commas and "," in "".join(c.cells)],
        bool(table.kind),
        copies,
        whole,
    )


def read_data(path: Path, column: str | None) -> DataFile:
    """The sheet that has the `column`, or else the most numbers."""
    with naming(path):
        if (content := read_bytes(path)).startswith(b"\xd0\xcf\x11\xe0"):
            raise WavecastError("an .xls file cannot be written back; save it as .xlsx.")
        found = [_data(content, sheet) for sheet in read_sheets(content)]
        data = max(found, key=lambda each: (column in each.whole, each.whole.size))
        if len(data.table.dropna(how="all")) < 2:
            raise WavecastError(
                "it has no column of measurements; give the file that the script reads."
            )
        return data
