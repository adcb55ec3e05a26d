"""Series: what --column asks for. A wish names a sheet, a gauge, a parameter or a column."""

import re

import numpy as np

from wavecast_lib.errors import unknown
from wavecast_lib.records.files.refusals import NeedsOption
from wavecast_lib.records.files.table import Column, Table
from wavecast_lib.records.files.vocabulary import key
from wavecast_lib.records.words import listed, printable


def keep_rows(table: Table, column: Column, text: str) -> Table:
    """The table with only the rows that hold `text` in the column, and a note on the others."""
    kept = np.isin(column.cells, [each for each in column.distinct if key(each) == key(text)])
    return table.only(kept, f"Rows whose {column.title} is not {printable(text)!r} were left out")


def _columns_called(table: Table, wish: str) -> list[Column]:
    """The columns that a wish names: exactly, or else loosely, by a part or by number."""
    columns = table.columns + table.apart
    part = rf"_{re.escape(wish)}$|^{re.escape(wish)} ?\("  # 00060_00003, or Flow (cfs)
    return (
        [c for c in columns if c.title == wish]
        or [c for c in columns if key(c.title) == key(wish)]
        or [c for c in columns if re.search(part, c.name)]
        or [c for c in columns if wish in (f"{c.place + 1}", f"column {c.place + 1}")]
    )


def _column_holding(table: Table, wish: str) -> Column | None:
    """The column whose cells have the gauge or the parameter that a wish names."""
    columns = table.having("gauge", "parameter") + [c for c in table.columns if not c.numeric]
    return next((c for c in columns if key(wish) in map(key, c.distinct[:5000])), None)


def _tables_with(tables: list[Table], wish: str) -> list[Table]:
    """The sheets that a wish names, or else the tables that have such a column or such rows."""
    sheets = [table for table in tables if key(table.sheet.name) == key(wish)]
    return sheets or [t for t in tables if _columns_called(t, wish) or _column_holding(t, wish)]


def _choices(table: Table) -> list[str]:
    """What --column can pick here. The first stands for the table."""
    gauges = [text for column in table.having("gauge") for text in column.distinct]
    titles = [column.title for column in table.columns if column.numeric]
    return [name for name in [table.sheet.name, *gauges, *titles] if name] or [""]


def _one_table(tables: list[Table], wishes: list[str]) -> Table:
    """The only table that meets every wish."""
    fitting = tables
    for wish in wishes:
        found = _tables_with(fitting, wish)
        if not found:
            choices = [name for table in fitting for name in _choices(table)]
            raise unknown("column, gauge or sheet", wish, choices[:40])
        fitting = found
    titles = listed([_choices(table)[0] for table in fitting])
    if len(fitting) > 1:
        raise NeedsOption(f"it holds {len(fitting)} tables ({titles})", "pick one with --column.")
    if len(tables) > 1:
        fitting[0].notes.append(f"Of {len(tables)} tables, only {titles} was read.")
    return fitting[0]


def apply_wishes(tables: list[Table], option: str) -> tuple[Table, int | None]:
    """Apply --column, which is one wish, or several with commas between.

    Returns:
        The one table, with the rows that were asked for; and the place of the column, if one was.
    """
    if not option:
        wishes = []
    elif _tables_with(tables, option):
        wishes = [option]
    else:
        wishes = [wish.strip() for wish in option.split(",")]
    table = _one_table(tables, wishes)
    place = None
    for wish in wishes:
        if key(wish) == key(table.sheet.name):
            continue
        called = _columns_called(table, wish)
        labels = _column_holding(table, wish)
        if labels and not any(key(column.title) == key(wish) for column in called):
            table = keep_rows(table, labels, wish)
        elif len(called) > 1:
            options = " or ".join(f"--column {column.place + 1}" for column in called[:6])
            raise NeedsOption(f"several columns are called {wish!r}", f"give {options}.")
        elif called:
            place = called[0].place
    return table, place
