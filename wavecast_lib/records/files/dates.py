"""Dates: give each row its day, whether that stands in one column, several, or a heading."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from wavecast_lib.records.files.days import (
    DAY,
    ERAS,
    ORDERS,
    PERSIAN,
    assemble,
    local_days,
    written_days,
)
from wavecast_lib.records.files.refusals import NeedsOption, Unreadable
from wavecast_lib.records.files.table import MEASURED, Column, Table
from wavecast_lib.records.files.vocabulary import EDITED, SOLAR, has, is_a
from wavecast_lib.records.files.wide import stacked
from wavecast_lib.records.files.years import days_from_years, stated_water_years


def _anchor_days(table: Table, option: str) -> tuple[np.ndarray, np.ndarray]:
    """The anchor's days and clocks. The same dates in another spelling may settle their order."""
    if table.kind == "serial":
        table.notes.append("Dates were read as a spreadsheet's day numbers, counted from 1900.")
        serials = table.anchor.cells.astype(float)
        moments = pd.to_datetime(serials, unit="D", origin="1899-12-30").round("s")
        return moments.to_numpy("datetime64[D]"), moments.strftime("%H:%M:%S").to_numpy(object)
    try:
        return written_days(table.anchor, table.lines, option, table.notes)
    except NeedsOption:
        if others := table.having("date"):
            known, _ = written_days(others[0], table.lines, "", [])
            for order in ORDERS:
                days, _ = written_days(table.anchor, table.lines, order, [])
                if (days == known).all():
                    return _anchor_days(table, order)
        raise


def _without_second_table(table: Table) -> Table:
    """Set apart the columns from a second one of dates onward, as where gauges share a sheet."""
    values_seen = False
    for n, column in enumerate(table.columns):
        has_dates = column.role == "date" and len(column.distinct) > 1
        if values_seen and has_dates and not is_a(EDITED, column.name):
            # They may be the rows' own, in another spelling or time zone.
            readings = [written_days(column, table.lines, order, [])[0] for order in ORDERS]
            if not any((abs(days - table.days) <= DAY).mean() > 0.99 for days in readings):
                return replace(
                    table, columns=table.columns[:n], apart=table.apart + table.columns[n:]
                )
        if column.place > table.anchor.place and column.role in MEASURED and column.numeric:
            values_seen = True
    return table


def _holds_hours(column: Column, parts: list[Column]) -> bool:
    """Whether a column right after the `parts` of the date runs round the clock."""
    if len(parts) < 2 or column.role or column.place != max(part.place for part in parts) + 1:
        return False
    steps = np.diff(column.counts) % 24
    return len(steps) > 24 and column.counts.max() <= 24 and np.isin(steps, [1, 3, 6]).mean() > 0.95


def _with_leading_zeros(times: Column) -> np.ndarray:
    """A column's cells, where a spreadsheet may have turned 0030 and 0600 into 30 and 600."""
    cells = pd.Series(times.cells).str.removesuffix(".0")
    if not "".join(cells).isdecimal():
        return times.cells
    longest = cells.str.len().max()
    return cells.str.zfill(longest + longest % 2).to_numpy(object)


def _check_era(table: Table, parts: list[Column]) -> None:
    """Note years that are not Gregorian, and refuse those that may be lunar.

    `parts` are the columns that date the rows beside the anchor.
    """
    years = re.findall(r"(?<!\d)\d{4}(?!\d)", " ".join(table.anchor.distinct[:9]))
    for era, (first, last) in ERAS.items():
        if not years or not all(first <= int(year) < last for year in years):
            continue
        cells = " ".join(text for column in [table.anchor, *parts] for text in column.distinct)
        text = " ".join([*table.around, *(c.heading for c in [table.anchor, *table.columns])])
        # No lunar month has a 31st day.
        if era == PERSIAN and not (re.search(r"(?<![\d:])31(?!\d)", cells) or has(SOLAR, text)):
            raise Unreadable(
                f"years such as {years[0]} may be lunar Hijri or Persian (solar Hijri) ones",
                "convert lunar dates to Gregorian ones, or write 'Solar Hijri' on a line above the"
                " table.",
            )
        table.notes.append(f"Its years were read as {era} ones, and its dates converted.")


def dated(table: Table, option: str) -> Table:
    """The table with its days and clocks, and without the columns that gave them.

    Args:
        table: A table as `find_tables` gives it.
        option: One of ORDERS or WATER_YEARS, or a blank.
    """
    if table.kind == "year":
        option = stated_water_years(table) or option
        table = stacked(table)
        days, parts = days_from_years(table, option)
    else:
        days, clocks = _anchor_days(table, option)
        table = stacked(replace(table, days=days, clocks=clocks))
        days, parts = table.days, []
        if not table.spread:
            table = _without_second_table(table)
        elif table.columns[0].role == "day":  # each row was a month, with a column for each day
            parts = table.columns[:1]
            months = pd.DatetimeIndex(days)
            days = assemble(months.year, months.month, parts[0].counts)
    _check_era(table, parts)
    clocks = table.clocks
    columns = []
    for column in table.columns:
        if column in parts:
            continue
        if column.role == "clock" or _holds_hours(column, parts):
            clocks = clocks + " " + _with_leading_zeros(column)
        else:
            columns.append(column)
    days = local_days(days, clocks, table.notes)
    return replace(table, columns=columns, days=days, clocks=clocks)
