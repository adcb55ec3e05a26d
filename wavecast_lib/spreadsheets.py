"""Tables as CSV files in which the user's own words cannot pass for a formula."""

import re

import pandas as pd

FORMULA = r"\s*[=+\-@]"  # how a cell starts that a spreadsheet would take for one


def _texts(table: pd.DataFrame, start: str) -> list[str]:
    """The different headings and cells of text that start as this pattern does."""
    words = table.select_dtypes(exclude="number")
    cells = set(table).union(*(column.unique() for _, column in words.items()))
    return [cell for cell in cells if isinstance(cell, str) and re.match(start, cell)]


def as_csv(table: pd.DataFrame, digits: int = 10) -> bytes:
    """The bytes of a table's file. Text that looks like a formula gets an apostrophe first."""
    safe = {text: f"'{text}" for text in _texts(table, FORMULA)}
    table = table.replace(safe).rename(columns=safe)
    return table.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n").encode()


def without_apostrophes(table: pd.DataFrame) -> pd.DataFrame:
    """A table that was read from such a file, with its cells as they were."""
    return table.replace({text: text[1:] for text in _texts(table, f"'{FORMULA}")})
