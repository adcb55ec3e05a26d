"""Tables as CSV files in which the user's own words cannot pass for a formula."""

import re
from typing import Any

import pandas as pd

FORMULA = re.compile(r"\s*[=+\-@]")  # how a cell starts that a spreadsheet would take for one


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def with_apostrophes(table: pd.DataFrame) -> pd.DataFrame:
    """The table with an apostrophe before any cell, label or heading that looks like a formula."""
    table = table.apply(lambda column: column.map(_as_text) if column.dtype.kind == "O" else column)
    table = table.rename(index=_as_text, columns=_as_text)
    return table.rename_axis(index=_as_text, columns=_as_text)


def as_csv(table: pd.DataFrame, digits: int = 10) -> bytes:
    """A table as a CSV file's bytes, with no index. Text like a formula gets an apostrophe first."""
    table = with_apostrophes(table)
    return table.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n").encode()


def without_apostrophes(table: pd.DataFrame) -> pd.DataFrame:
    """A table that was read from such a file, with its cells as they were."""
    plain = {}
    for _, column in table.select_dtypes(exclude="number").items():
        for cell in column.unique():
            if isinstance(cell, str) and cell.startswith("'") and FORMULA.match(cell[1:]):
                plain[cell] = cell[1:]
    return table.replace(plain)
