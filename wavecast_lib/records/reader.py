"""One reader for every file: find the table, the dates, the series and its unit."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from wavecast_lib.errors import WavecastError, unknown
from wavecast_lib.records import columns
from wavecast_lib.records.cells import read_bytes, read_sheets
from wavecast_lib.records.dates import OPTIONS
from wavecast_lib.records.record import Record
from wavecast_lib.records.regular import regular
from wavecast_lib.records.table import Table, find_tables
from wavecast_lib.records.timeline import date_rows
from wavecast_lib.records.units import DEPTHS, OWN, Unit, convert
from wavecast_lib.records.values import parse_numbers
from wavecast_lib.records.weather_columns import COMBINE, weather_columns
from wavecast_lib.records.words import listed, printable


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of whatever goes wrong in reading it."""
    try:
        yield
    except (WavecastError, OSError) as error:
        cause = f"{error.strerror}; check the file." if isinstance(error, OSError) else error
        raise WavecastError(f"Cannot read {printable(path.name, 255)}: {cause}") from None


def _tables(data: bytes, dates: str | None) -> list[Table]:
    if dates and dates not in OPTIONS:
        raise unknown("way to read dates called", dates, OPTIONS)
    tables, errors = [], []
    for sheet in read_sheets(data):
        try:
            found = find_tables(sheet)
            for table in found:
                date_rows(table, dates)
            tables += found
        except WavecastError as error:
            errors.append(f"in sheet {listed([sheet.name])}, {error}" if sheet.name else str(error))
    if errors and not tables:
        raise WavecastError(errors[0])
    if not tables:
        raise WavecastError(
            "it has no rows with a date and a value; save it with a column of dates such as"
            " 2001-12-31 and one of flows (a list of sites is given as --site @FILE)."
        )
    for table in tables:
        table.notes += [f"A sheet was left out: {error}" for error in errors]
    return [table for table in tables if columns.numeric(table)] or tables


def _in_our_units(
    values: pd.Series, unit: Unit | None, step: str, rain: bool, notes: list[str]
) -> tuple[pd.Series, str]:
    if unit is None:
        notes.append(
            "No unit was given or found, so values are in the file's own; --unit names it."
        )
        if rain:
            notes.append("They are treated as a flow; --unit mm or --unit in makes them rainfall.")
        return values, OWN
    values, ours = convert(values, unit, step, rain)
    if str(unit) != ours and (str(unit), step) != ("mm", "day"):
        notes.append(f"Converted from {unit} to {ours}.")
    return values, ours


def read_file(
    path: Path, unit: str | None = None, column: str | None = None, dates: str | None = None
) -> Record:
    with naming(path):
        data = read_bytes(path)
        wish = None if column is None else str(column)  # papermill makes numbers of digits
        table, chosen = columns.pick_table(_tables(data, dates), wish)
        said = columns.pick_rows(table)
        chosen = columns.pick_column(table, said) if chosen is None else chosen
        name, notes = table.name(chosen), table.notes
        values = parse_numbers(table.texts(chosen), name, table.sheet.separator, notes)
        if values.isna().all():
            raise WavecastError(
                f"there are no values of zero or more under {name!r}; pick another column with"
                " --column, or export other years."
            )
        own = columns.pick_unit(table, chosen, said, unit)
        rain = columns.is_rain(table, chosen, said)
        if own and own.amount in DEPTHS and not own.time and unit:
            rain = columns.meaning(table.heading(chosen)) != "flow"  # --unit mm means rainfall
        weather = weather_columns(table, notes, strict=False)
        total = not own.time if own else rain
        how = {"value": "sum" if total else "mean"} | {key: COMBINE[key] for key in weather}
        both = pd.DataFrame({key: v.to_numpy() for key, v in ({"value": values} | weather).items()})
        frame, step = regular(table.when, both.set_axis(values.index), how, notes)
        frame["value"], ours = _in_our_units(frame["value"], own, step, rain, notes)
    if others := columns.passed_over(table, chosen):
        notes.append(f"Other columns of numbers, which --column can pick: {listed(others)}.")
    site, source = printable(path.stem, 255), printable(path.name, 255)
    checksum = hashlib.sha256(data).hexdigest()
    return Record(
        site, site, frame, name, ours, step, source, checksum, tuple(dict.fromkeys(notes))
    )


def read_weather(path: Path) -> tuple[pd.DataFrame, list[str], str]:
    """A file's daily weather, what was converted or dropped, and the file's checksum."""
    with naming(path):
        data = read_bytes(path)
        try:
            tables = _tables(data, None)
            found = [(table, weather_columns(table, table.notes, strict=True)) for table in tables]
            found = [(table, weather) for table, weather in found if weather]
            if len(found) != 1:
                raise WavecastError(
                    "it needs one table of weather; head its columns date, precip_mm, tmin_c and"
                    " tmax_c."
                )
            ((table, weather),) = found
            values = pd.DataFrame(weather).dropna(axis=1, how="all")
            if values.empty:
                raise WavecastError("its weather columns hold only gaps; export other years.")
            how = {name: COMBINE[name] for name in values}
            frame, step = regular(table.when, values, how, table.notes)
        except WavecastError as error:  # the options apply to the record, not to this file
            cause, _, way_out = str(error).rpartition("; ")
            if "--" in way_out:
                way_out = "save one station's rows, each day once, with dates such as 2001-12-31."
            raise WavecastError(f"{cause}; {way_out}") from None
        if step != "day":
            raise WavecastError("its weather is not daily; give a file with a row for each day.")
    return frame, table.notes, hashlib.sha256(data).hexdigest()
