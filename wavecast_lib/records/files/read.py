"""The stages in their order: bytes, cells, a layout, dates, a series, a unit, a record."""

import hashlib
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from wavecast_lib.errors import check_choice
from wavecast_lib.records.files.cells import read_sheets
from wavecast_lib.records.files.dates import dated
from wavecast_lib.records.files.days import ORDERS
from wavecast_lib.records.files.layout import find_tables
from wavecast_lib.records.files.netcdf import NETCDF, netcdf_as_csv
from wavecast_lib.records.files.refusals import NeedsOption, Unreadable, naming
from wavecast_lib.records.files.regular import Readings, regular
from wavecast_lib.records.files.series_column import choose
from wavecast_lib.records.files.series_unit import OWN, convert, find_unit, given_unit, is_rain
from wavecast_lib.records.files.table import WHEN, Table
from wavecast_lib.records.files.text import read_bytes
from wavecast_lib.records.files.values import numbers
from wavecast_lib.records.files.vocabulary import is_wished
from wavecast_lib.records.files.weather import weather
from wavecast_lib.records.files.years import WATER_YEARS
from wavecast_lib.records.record import TRUST_RAIN, WEATHER, Record
from wavecast_lib.records.steps import ADJECTIVE
from wavecast_lib.records.words import listed, printable

MOST_REMEMBERED = 2**21  # bytes of a file whose record is kept, in case it is read again


def _tables(data: bytes, dates: str = "", column: str = "") -> list[Table]:
    """The dated tables of every sheet that can be read. One that `column` names must be."""
    if dates:
        check_choice("way to read dates called", dates, [*ORDERS, *WATER_YEARS, TRUST_RAIN])
    sheets = read_sheets(netcdf_as_csv(data, column) if NETCDF.match(data) else data)
    filled = [sheet for sheet in sheets if any(map(any, sheet.rows))]
    tables = []
    lengths = {}  # of the sheets that cannot be read, by their errors
    for sheet in filled or sheets[:1]:
        try:
            tables += [dated(table, dates) for table in find_tables(sheet)]
        except Unreadable as error:
            if sheet.name:
                error.cause = f"in sheet {listed([sheet.name])}, {error.cause}"
            if is_wished(sheet.name, column):
                raise
            lengths[error] = len(sheet.rows)
    if not tables:  # the longest sheet is likeliest to hold the record
        raise max(lengths, key=lambda error: lengths[error])
    for table in tables:
        table.notes += [f"A sheet was left out: {error.cause}." for error in lengths]
    return [table for table in tables if any(c.numeric for c in table.columns)] or tables


def _other_readings(table: Table, readings: dict[str, Readings]) -> dict[str, Readings]:
    """The remaining columns of numbers, under their own headings and in their own units."""
    used = {each.column for each in readings.values()}
    found: dict[str, Readings] = {}
    for column in table.measured():
        if column in used:
            continue
        taken = column.title in (*readings, *found, *WEATHER, *WHEN)
        name = f"column {column.place + 1}" if taken else column.title
        try:
            found[name] = Readings(column, numbers(table, column, None), "mean")
        except Unreadable as error:
            table.notes.append(f"{listed([name])} was left out: {error}")
    if found:
        table.notes.append(f"Also read, in the file's units: {listed(list(found), 20)}.")
    return found


def _note_unused(table: Table, readings: dict[str, Readings]) -> None:
    """Name every column that gave none of the readings."""
    used = {found.column for found in readings.values()}
    # A download names its one series on every row.
    used |= {column for column in table.having("gauge") if column.name == "series"}
    left = [c for c in table.columns + table.apart if c not in used and (c.name or c.distinct)]
    pickable = table.measured() if "value" in readings else []
    if names := [column.title for column in left if column in pickable]:
        table.notes.append(
            f"Other columns of numbers, which --column can pick: {listed(names, len(names))}."
        )
    if names := [column.title for column in left if column not in pickable]:
        table.notes.append(f"Columns not used: {listed(names, len(names))}.")


def _record(
    data: bytes,
    site: str,
    source: str,
    unit: str,
    column: str,
    dates: str,
    others: bool,
) -> Record:
    """The record in a file's content. `site` and `source` only name it."""
    given = given_unit(unit) if unit else None
    options = [option.strip() for option in dates.split(",")]
    order = ",".join(option for option in options if option != TRUST_RAIN)

    choice = choose(_tables(data, order, column), column, bool(given and given.is_depth))
    table = choice.table
    rain = is_rain(choice, given)
    # Only a day's readings can be averaged, so only among them is a negative value a reverse flow.
    within_days = len(set(table.clocks)) > 1 and len(np.unique(table.days)) < 0.75 * len(table.days)
    values = numbers(table, choice.column, lowest=None if within_days and not rain else 0)
    if np.isnan(values).all():
        raise NeedsOption(
            f"there are no values of zero or more under {choice.column.title!r}",
            "pick another column with --column, or export other years.",
        )
    own_unit = find_unit(choice, given)
    are_totals = not own_unit.time if own_unit else rain
    readings = {"value": Readings(choice.column, values, "sum" if are_totals else "mean")}
    readings |= weather(table, strict=False)
    if others:
        readings |= _other_readings(table, readings)
    frame, step = regular(table, readings)
    our_unit = OWN
    if own_unit:
        frame["value"], our_unit = convert(frame["value"], own_unit, step, rain)
        if str(own_unit) != our_unit and (str(own_unit), step) != ("mm", "day"):
            each = f" ({ADJECTIVE[step]} totals)" if are_totals else ""
            table.notes.append(f"Converted from {own_unit}{each} to {our_unit}.")
    _note_unused(table, readings)

    return Record(
        site,
        site,
        frame,
        choice.column.title,
        our_unit,
        step,
        source,
        checksum=hashlib.sha256(data).hexdigest(),
        notes=tuple(dict.fromkeys(table.notes)),
        rain_trusted=TRUST_RAIN in options,
    )


_remembered_record = lru_cache(maxsize=32)(_record)


def read_file(path: Path, unit: str, column: str, dates: str, others: bool) -> Record:
    """The record in a file, with the options of `records.load`. Call it within `naming(path)`."""
    data = read_bytes(path)
    read = _remembered_record if len(data) <= MOST_REMEMBERED else _record
    site = printable(path.stem, 255)
    record = read(data, site, printable(path.name, 255), unit, column, dates, others)
    return replace(record, table=record.table.copy())  # the caller may change it


def read_series(series: pd.Series, unit: str, dates: str) -> Record:
    """A series is read as the CSV file that it would make, so that the same rules hold for both."""
    index = series.index
    name = "value" if series.name is None else printable(str(series.name))
    with naming(Path("the series")):
        if index.nlevels > 1 or (pd.api.types.is_numeric_dtype(index) and not series.empty):
            raise Unreadable("its index holds no dates", "give it a DatetimeIndex.")
        if isinstance(index, pd.PeriodIndex):
            series = series.to_timestamp()
        data = series.to_csv(header=[name], index_label="date", lineterminator="\n").encode()
        site = "series" if series.name is None else name
        return _record(data, site, "a pandas Series", unit, "column 2", dates, others=False)


def read_weather(path: Path) -> tuple[pd.DataFrame, list[str], str]:
    """A file's daily weather, notes on it, and its checksum. Call it within `naming(path)`."""
    data = read_bytes(path)
    try:
        found = [(table, own) for table in _tables(data) if (own := weather(table, strict=True))]
        if len(found) != 1:
            raise Unreadable(
                "it needs one table of weather",
                "head its columns date, precip_mm, tmin_c and tmax_c.",
            )
        table, own = found[0]
        readings = {name: each for name, each in own.items() if not np.isnan(each.values).all()}
        if not readings:
            raise Unreadable("its weather columns hold only gaps", "export other years.")
        frame, step = regular(table, readings)
    except NeedsOption as error:  # the options apply to the record, not to this file
        error.way_out = "save one station's rows, each day once, with dates such as 2001-12-31."
        raise
    if step != "day":
        raise Unreadable("its weather is not daily", "give a file with a row for each day.")
    _note_unused(table, readings)
    return frame, table.notes, hashlib.sha256(data).hexdigest()
