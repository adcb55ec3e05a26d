"""Give each row of a table its day, whether that stands in one column, several, or a heading."""

import re

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records import words
from wavecast_lib.records.dates import (
    CLOCK,
    assemble,
    is_date,
    month_number,
    parse_dates,
    serial_dates,
)
from wavecast_lib.records.table import Table
from wavecast_lib.records.values import is_number
from wavecast_lib.records.words import MONTH_NUMBER, has, plain

NO_MONTHS = "it has years but no months; head the columns year, month and day, or give full dates."


def _numbers(texts: pd.Series) -> np.ndarray:
    return texts.map({text: month_number(text) for text in texts.unique()}).to_numpy(float)


def _spread(table: Table) -> tuple[str, dict[int, int]]:
    """The columns that are each a month or a day of the month, with their numbers."""
    names = {column: plain(table.names[column]) for column in table.cells}
    months = {column: MONTH_NUMBER[name] for column, name in names.items() if name in MONTH_NUMBER}
    if len(months) == len(set(months.values())) == 12:
        return "month", months
    groups: dict[str, dict[int, int]] = {}
    for column, name in names.items():
        if match := re.fullmatch(r"(\D*)(\d\d?)", name):  # 1, 2, ... or FLOW1, FLOW2, ...
            groups.setdefault(match[1], {})[column] = int(match[2])
    for group in groups.values():
        if list(group.values()) == list(range(1, 32)):
            return "day", group
        if list(group.values()) == list(range(1, 13)) and not table.headed(words.MONTH):
            return ("month", group) if table.kind == "year" else ("", {})
    return "", {}


def _stack(table: Table, spread: dict[int, int]) -> np.ndarray:
    """Put the spread columns one below the other. Returns the number that each row came from."""
    first, keep = next(iter(spread)), [column for column in table.cells if column < min(spread)]
    stacked = table.cells[list(spread)].to_numpy().ravel()
    numbers = np.tile(list(spread.values()), len(table.cells))
    if table.anchor not in keep:
        keep.append(table.anchor)
    table.cells = table.cells.loc[table.cells.index.repeat(len(spread)), keep]
    table.cells[first] = stacked
    table.names[first] = f"{table.names[first]} to {table.names[max(spread)]}"
    table.spread = first
    return numbers


def _year_shift(table: Table, months: np.ndarray, option: str | None) -> np.ndarray:
    """What to add to a row's year where the rows are water years, such as October to September."""
    if months[0] == 1 or months[1] != months[0] % 12 + 1:
        return np.zeros(len(months))
    if option not in ("year-starts", "year-ends"):
        raise WavecastError(
            f"each row runs over two calendar years ({table.names[table.spread or 0]}); give --dates"
            " year-starts or --dates year-ends to say which of them names the row."
        )
    return (months < months[0]).astype(int) - (option == "year-ends")


def _by_position(table: Table, option: str | None) -> dict[str, int]:
    """The month and the day beside a year that has no headings to go by."""

    def within(column: int, most: int) -> bool:
        numbers = _numbers(table.cells[column]) if column in table.cells else np.zeros(1)
        return bool(((numbers >= 1) & (numbers <= most)).all())

    year = table.anchor
    if within(year + 1, 12) and year + 2 in table.cells:
        daily = within(year + 2, 31) and year + 3 in table.cells
        return {"month": year + 1} | ({"day": year + 2} if daily else {})
    orders = {"day-first": (year - 1, year - 2), "month-first": (year - 2, year - 1)}
    fits = [name for name, (month, day) in orders.items() if within(month, 12) and within(day, 31)]
    if len(fits) == 2 and option not in fits:
        raise WavecastError(
            "the two columns before the year could each be the month; give --dates day-first or"
            " --dates month-first."
        )
    if fits:
        return dict(
            zip(("month", "day"), orders[option if option in fits else fits[0]], strict=True)
        )
    raise WavecastError(NO_MONTHS)


def _from_day_of_year(year: np.ndarray, number: np.ndarray) -> np.ndarray:
    if not (number > 31).any():
        raise WavecastError(NO_MONTHS)
    ones = np.ones(len(year))
    first = assemble(year, ones, ones)
    days = first + np.nan_to_num(number - 1, nan=-1).clip(-1, 366).astype(int)
    return np.where(days.astype("datetime64[Y]") == first, days, np.datetime64("NaT"))


def _from_parts(table: Table, parts: dict[str, np.ndarray], option: str | None) -> np.ndarray:
    patterns = {"month": words.MONTH, "day": words.DAY, "ten_day": words.TEN_DAY}
    columns = {part: found[0] for part in patterns if (found := table.headed(patterns[part]))}
    year = _numbers(table.cells[table.anchor])
    if "month" in parts:
        year = year + _year_shift(table, parts["month"], option)
    elif has(r"water\w*|wy|hydro\w*", table.names[table.anchor]):
        raise WavecastError("its years are water years; add a column of calendar years or dates.")
    elif "month" not in columns and (counted := table.headed(f"{words.DAY_OF_YEAR}|{words.DAY}")):
        return _from_day_of_year(year, _numbers(table.cells.pop(counted[0])))
    elif "month" not in columns:
        columns = _by_position(table, option)
    parts = {part: _numbers(table.cells[column]) for part, column in columns.items()} | parts
    if "ten_day" in parts:  # counted within the month or within the year
        parts["day"] = 10 * ((parts["ten_day"] - 1) % 3) + 1
    table.cells = table.cells.drop(columns=list(columns.values()))
    return assemble(year, parts["month"], parts.get("day", np.ones(len(year))))


def _beside(table: Table) -> int | None:
    """A column of other dates to the right of some values, as where two gauges share a sheet."""
    values_seen = False
    for column in table.cells.columns[table.anchor + 1 :]:
        texts = table.cells[column]
        first = next(filter(None, texts), "")
        if values_seen and is_date(first) and not texts.equals(table.cells[table.anchor]):
            return column
        values_seen |= is_number(first) and not is_date(first)
    return None


def date_rows(table: Table, option: str | None) -> None:
    """Set the table's `when`, and take the columns of dates and times out of its cells."""
    table.beside = _beside(table) if table.kind == "date" else None
    part, spread = _spread(table)
    parts = {part: _stack(table, spread)} if spread else {}
    texts, clock = table.cells[table.anchor], [""] * len(table.cells)
    if table.kind == "year":
        days = _from_parts(table, parts, option)
    elif table.kind == "serial":
        days, clock = serial_dates(texts)
        table.notes.append("Dates were read as a spreadsheet's day numbers, counted from 1900.")
    else:
        days, clock = parse_dates(texts, table.heading(table.anchor), option, table.notes)
    if spread and table.kind != "year":
        index, ones = pd.DatetimeIndex(days), np.ones(len(days))
        days = assemble(index.year, parts.get("month", index.month), parts.get("day", ones))

    cells = table.cells = table.cells.drop(columns=table.anchor)
    clocks = table.headed(words.CLOCK)
    clocks += [n for n in cells if n not in clocks and re.fullmatch(CLOCK, cells[n].iloc[0])]
    when = pd.DataFrame({"day": days.astype("datetime64[us]"), "clock": clock}, cells.index)
    for column in clocks:
        when["clock"] = when.clock.to_numpy(object) + " " + cells[column].to_numpy(object)
    unused = table.headed(f"{words.DATE}|{words.YEAR}|{words.MONTH}|{words.DAY}|{words.TEN_DAY}")
    cells = cells.drop(columns=list({*clocks, *unused}))

    impossible = np.isnat(days)
    faulty = impossible
    if spread:  # such a table has a cell for 30 February, which must be empty
        faulty = impossible & cells[table.spread].str.match(r"[\d.,]*[1-9]").to_numpy(bool)
    if faulty.any():
        raise WavecastError(
            f"the date on line {cells.index[faulty][0]} does not exist, or is not written like the"
            " others; correct it, or check --dates."
        )
    table.cells, table.when = cells[~impossible], when[~impossible]
