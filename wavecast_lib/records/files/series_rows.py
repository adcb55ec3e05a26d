"""Series: the rows of one series, where a file spreads it over sheets or mixes it with others."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from wavecast_lib.records.files.refusals import NeedsOption
from wavecast_lib.records.files.table import WHEN, Column, Table, meaning
from wavecast_lib.records.files.vocabulary import (
    CHECKED,
    LENGTH,
    LEVEL,
    MEAN,
    has,
    is_a,
    is_extreme,
    key,
)
from wavecast_lib.records.files.wishes import keep_rows
from wavecast_lib.records.words import listed

# Parameter codes of the Water Survey of Canada; those of the USGS are in the vocabulary.
CODES = dict.fromkeys(["1", "6", "47"], "flow m3/s") | dict.fromkeys(["2", "3", "46"], "level")


def join_sheets(tables: list[Table]) -> list[Table]:
    """Sheets with the same headings and different years as one table; any others as they are."""
    names = [table.sheet.name for table in tables]
    shapes = {
        (re.sub(r"\d{1,4}", "#", t.sheet.name), *(c.heading for c in t.columns)) for t in tables
    }
    if not 1 < len(set(names)) == len(tables) or len(shapes) > 1:
        return tables
    days = np.concatenate([np.unique(table.days) for table in tables])
    if pd.Index(days).dropna().has_duplicates:
        return tables
    columns = [
        replace(column, cells=np.concatenate([table.columns[n].cells for table in tables]))
        for n, column in enumerate(tables[0].columns)
    ]
    notes = [note for table in tables for note in table.notes]
    joined = replace(
        tables[0],
        columns=columns,
        notes=[f"The sheets {listed(names)} were joined.", *notes],
        around=[line for table in tables for line in table.around],
        lines=np.concatenate([table.lines for table in tables]),
        days=np.concatenate([table.days for table in tables]),
        clocks=np.concatenate([table.clocks for table in tables]),
    )
    return [joined]


def _splits_days(rows: pd.DataFrame, column: Column) -> bool:
    """Whether on most days the column's values under different labels are a fifth or more apart."""
    days = column.rough.groupby([rows.day, rows.label]).mean().groupby("day")
    return (days.max() - days.min() > days.max().abs() / 5).mean() > 0.5


def _settles_clashes(rows: pd.DataFrame, columns: list[Column]) -> bool:
    """Whether the same date and time has several values, but only one under each label."""
    if rows.label.value_counts().min() < 3 or rows.duplicated().any():
        return False
    values = rows[WHEN].join(pd.DataFrame({column.place: column.cells for column in columns}))
    return values.drop_duplicates().duplicated(WHEN).sum() > 2


def _tells_series_apart(table: Table, labels: Column) -> bool:
    """Whether a column's cells say which of several series each row belongs to."""
    few = len(labels.distinct) <= 10
    if few and "" not in labels.cells:  # some rows may be called flows and others levels
        levels = [t for t in labels.distinct if has(LEVEL, t) or is_a(LENGTH, t)]
        if levels and any(t not in levels and meaning(t) == "flow" for t in labels.distinct):
            return True
    rows = pd.DataFrame({"day": table.days, "clock": table.clocks, "label": labels.cells}).dropna()
    if rows.day.is_unique:
        return False
    statistics = any(has(MEAN, text) or is_extreme(text) for text in labels.distinct[:50])
    if statistics and rows.groupby("day").label.nunique().mean() > 1.5:
        return True
    columns = [column for column in table.measured() if column is not labels]
    if few and any(_splits_days(rows, column) for column in columns):
        return True
    return not table.having("review") and _settles_clashes(rows, columns)


def mark_series(table: Table) -> None:
    """Give a column that tells series apart the role of a gauge or parameter, whatever its heading."""
    if any(len(column.distinct) > 1 for column in table.having("gauge", "parameter")):
        return
    for column in table.having("", "label", "unit"):
        if 1 < len(column.distinct) <= len(table.days) / 3 and _tells_series_apart(table, column):
            column.role = "gauge" if column.numeric else "parameter"
            return


def _spelt_out(column: Column, text: str) -> str:
    """What a cell in a column of parameters says, in a form that the vocabulary knows."""
    code = text.removesuffix(".0")
    if is_a("param|parameter parametre", column.name):
        return CODES.get(code, code)
    return code.zfill(5) if code.isdigit() else code  # a spreadsheet turns 00060 into 60


def one_parameter(table: Table) -> tuple[Table, str]:
    """The table with its rows of mean flow, and what its columns of parameters say of them."""
    said = []
    for n in range(len(table.having("parameter"))):
        column = table.having("parameter")[n]  # of the rows that are left
        spelt = {text: _spelt_out(column, text) for text in column.distinct}
        texts = [text for text in spelt if meaning(spelt[text]) == "flow"] or list(spelt)
        texts = [text for text in texts if has(MEAN, spelt[text])] or texts
        texts = [text for text in texts if not is_extreme(spelt[text])] or texts
        if len(set(map(key, texts))) > 1:
            raise NeedsOption(
                f"{column.title} names several series ({listed(texts)})", "pick one with --column."
            )
        if texts:
            table = keep_rows(table, column, texts[0])
            said.append(spelt[texts[0]])
    return table, " ".join(said)


def check_one_gauge(table: Table) -> None:
    """Refuse rows of several gauges, and note several spellings of one."""
    for column in table.having("gauge"):
        gauges = list({key(text): text for text in column.distinct}.values())
        if len(gauges) > 1:
            raise NeedsOption(
                f"it holds {len(gauges)} gauges or series ({listed(gauges)}; the second from line"
                f" {table.lines[column.cells == gauges[1]][0]})",
                "pick one with --column.",
            )
        if len(column.distinct) > 1:
            table.notes.append(f"{listed(column.distinct)} were taken for one gauge.")


def prefer_checked(table: Table) -> Table:
    """Where a date has both a checked row and a raw one, keep the checked one."""
    if not table.having("review"):
        return table
    column = table.having("review")[0]
    checked = np.isin(column.cells, [text for text in column.distinct if is_a(CHECKED, text)])
    if not has(r"\w*consisten\w*", column.name):  # elsewhere a 2 may mean anything
        checked &= np.isnan(column.counts)
    moments = pd.Series(checked).groupby([table.days.astype(int), table.clocks])
    kept = checked | ~moments.transform("any").to_numpy()
    return table.only(kept, f"Raw values gave way to checked ones, by {column.title}")
