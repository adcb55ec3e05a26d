"""A column of text as numbers: decimal marks, thousands separators and marks for a gap."""

import math
import re

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.units import units_in
from wavecast_lib.records.words import listed, printable

# A number may carry a flag (e12.5, 12.5 E, <0.01) or its unit.
CELL = re.compile(
    r"(?P<before>[eE<>~*] ?)?(?P<number>[-+]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*(?:[eE][-+]?\d+)?)"
    r" ?(?P<after>[A-Za-z*]|°[CF]|[A-Za-z][\w/^ ]{1,12})?"
)
NINES = re.compile(r"9{3,}(?:[.,][90]*)?")
TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009．，", "--   .,")
FORMS = {  # by decimal mark
    ".": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+)(?:\.\d*)?(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,\d*)?(?:[eE][-+]?\d+)?"),
}
AS_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def split_cell(text: str) -> tuple[str, str] | None:
    """A cell's number and whatever stands beside it, or None if it holds no number."""
    if text.replace(".", "", 1).isdecimal():  # the usual case
        return text, ""
    match = CELL.fullmatch(text.translate(TYPOGRAPHY)) if len(text) < 50 else None
    if not match:
        return None
    after = match["after"] or ""
    if after in ("k", "K", "M") or (len(after) > 1 and after[0] != "°" and not units_in(after)):
        return None
    return match["number"], (match["before"] or "").strip() + after


def is_number(text: str) -> bool:
    return split_cell(text) is not None


def _decimal_mark(numbers: list[str], separator: str, name: str, notes: list[str]) -> str:
    """The mark that the numbers prove, or else the one that the rest of the file suggests."""
    marked = [text for text in numbers if "." in text or "," in text]
    misfits = {mark: sum(not FORMS[mark].fullmatch(text) for text in marked) for mark in FORMS}
    if not marked or any(misfits.values()):
        return min(misfits, key=lambda mark: misfits[mark])
    # Every marked number is like 1,234 or 1.234.
    mark, other = ",." if "," in marked[0] else ".,"
    hundreds = any(len(text) == 3 and text.isdecimal() and text != "999" for text in numbers)
    if mark == "." and separator in ("", ",") and not hundreds:
        return "."
    thousands = hundreds or separator == ","
    if mark == "," and not thousands and separator != ";":
        raise WavecastError(
            f"the comma of {marked[0]!r} under {name!r} could mark decimals or thousands; save the"
            " file with decimal points and no thousands separators."
        )
    meaning = "separates thousands" if thousands else "marks decimals"
    notes.append(f"In numbers like {marked[0]}, it was assumed that {mark!r} {meaning}.")
    return other if thousands else mark


def parse_numbers(
    texts: pd.Series, name: str, separator: str, notes: list[str], lowest: float = 0
) -> pd.Series:
    """The values of a column, indexed by line. Words and codes such as -999 are gaps."""
    codes, distinct = pd.factorize(texts.to_numpy())
    cells = [split_cell(text) for text in distinct]
    mark = _decimal_mark([cell[0] for cell in cells if cell], separator, name, notes)
    values = np.full(len(distinct), np.nan)
    for n, (text, cell) in enumerate(zip(distinct, cells, strict=True)):
        if cell and FORMS[mark].fullmatch(cell[0]):
            values[n] = float(cell[0].translate(AS_PYTHON[mark]))
        if not math.isfinite(values[n]) and re.search(r"\d", text) and not text.startswith("#"):
            raise WavecastError(
                f"{printable(text)!r} under {name!r} on line {texts.index[codes == n][0]} is not a"
                " number like the others; correct it, or leave the cell empty."
            )
    values[values < lowest] = np.nan
    nines = np.array([bool(NINES.fullmatch(text)) for text in distinct])
    if (others := values[~nines & ~np.isnan(values)]).size:  # 9999 can be a large river's flow
        values[nines & (values > 5 * others.max())] = np.nan

    gaps = np.isnan(values) & (distinct != "")
    if gaps.any():
        marks = listed(list(distinct[gaps]))
        notes.append(f"Read as gaps under {name!r}: {marks} ({gaps[codes].sum():,} in all).")
    if flags := sorted({cell[1] for cell in cells if cell and len(cell[1]) == 1}):
        notes.append(f"Values flagged {listed(flags)} under {name!r} were used as they stand.")
    return pd.Series(values[codes], texts.index)
