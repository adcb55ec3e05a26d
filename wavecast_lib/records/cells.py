"""A text file or a workbook as rows of text cells."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

from wavecast_lib.errors import WavecastError
from wavecast_lib.records import words
from wavecast_lib.records.dates import YEAR, is_date
from wavecast_lib.records.units import units_in

MOST_BYTES = 100_000_000
MOST_ROWS = 2_000_000
MOST_CELLS = 20_000_000
SPACES = " "

# Two data sets have no headings at all, and are known by the shape of their lines.
LAYOUTS = {
    "MOPEX": (
        re.compile(r"(\d{4})([ \d]\d)([ \d]\d)" + r" +(-?\d+\.\d{4})" * 5),
        ["year", "month", "day", "precip_mm", "pet", "flow_mm", "tmax_c", "tmin_c"],
        "",
    ),
    "CAMELS": (
        re.compile(r"(\d{8})\s+(\d{4})\s+(\d\d)\s+(\d\d)\s+(-?\d+\.\d\d)\s*([A-Z]\S*|)"),
        ["gauge", "year", "month", "day", "flow", "flag"],
        "cfs",
    ),
}


@dataclass(frozen=True)
class Sheet:
    rows: list[list[str]]  # one for every line, so that a message can name the line
    name: str = ""
    separator: str = ""  # blank in a workbook
    layout: str = ""


def too_large(what: str) -> WavecastError:
    return WavecastError(
        f"it has over {what}, the most that Wavecast reads; save one gauge's daily values."
    )


def read_bytes(path: Path) -> bytes:
    if path.stat().st_size > MOST_BYTES:
        raise too_large(f"{MOST_BYTES // 10**6} MB")
    return path.read_bytes()


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start:400:2].count(0) > 0.8 * len(data[start:400:2]):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:  # digits are the same in every code page, so no value is at risk
        text = data.decode("utf-8-sig", "surrogateescape")
        return text.translate(
            {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(256)}
        )


def sample(items: list, size: int = 300) -> list:
    return items[:: 1 + len(items) // size]


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:  # a unit in brackets stays with its heading
        cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^()\[\]]*[)\]])?', line)
        return [cell.strip('"') for cell in cells]
    if '"' in line and len(line) < csv.field_size_limit():
        # A line at a time, so that one stray quote cannot swallow the rows after it.
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return list(map(str.strip, cells))


def _separator(lines: list[str]) -> str:
    """The one that most often leaves a date or a year in a cell of its own."""

    def dated(separator: str) -> int:
        rows = (_split(line[:1000], separator) for line in lines)
        return sum(
            len(row) > 1 and any(is_date(cell) or YEAR.fullmatch(cell) for cell in row)
            for row in rows
        )

    counts = {separator: dated(separator) for separator in ("\t", ";", "|", ",", SPACES)}
    if max(counts.values()) < len(lines) / 4:  # dates may be serial numbers
        counts |= {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    return next(mark for mark, count in counts.items() if count >= 0.8 * max(counts.values()))


def _in_layout(lines: list[str], filled: list[str]) -> Sheet | None:
    def fits(pattern: re.Pattern[str], line: str) -> bool:
        """A title or a footnote may stand among the rows, but no headings and no unit."""
        if line.lstrip()[0].isdecimal():
            return bool(pattern.fullmatch(line.strip()))
        return not (words.has(words.YEAR, line) or units_in(line))

    for layout, (pattern, _, _) in LAYOUTS.items():
        if all(fits(pattern, line) for line in filled):
            found = [pattern.fullmatch(line.strip()) for line in lines]
            rows = [
                list(map(str.strip, match.groups() if match else [line]))
                for match, line in zip(found, lines, strict=True)
            ]
            if sum(map(bool, found)) > len(filled) / 2:
                return Sheet(rows, layout=layout)
    return None


def _text(data: bytes) -> Sheet:
    text = decode(data).replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    if "\0" in text[:10_000] or text.lstrip()[:1] in ("<", "{"):
        raise WavecastError("it is neither a text table nor an .xlsx workbook; save it as one.")
    if text.count("\n") > MOST_ROWS:
        raise too_large(f"{MOST_ROWS:,} lines")
    lines = text.rstrip("\x1a").split("\n")
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    if known := _in_layout(lines, filled):
        return known
    for n, (line, following) in enumerate(zip(lines[:200], lines[1:], strict=False)):
        if line.count('"') % 2 and re.match(r'[^"\d][^"]*"(?:[^"]|"[^"]*")*$', following):
            lines[n : n + 2] = [f"{lines[n]} {following}", ""]  # a heading with a line break
    separator = _separator(sample(filled))
    if text.count(separator) > (5 if separator == SPACES else 1) * MOST_CELLS:
        raise too_large(f"{MOST_CELLS:,} cells")
    return Sheet([_split(line, separator) for line in lines], separator=separator)


def _workbook(data: bytes) -> list[Sheet]:
    import openpyxl

    if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist) > 2 * MOST_BYTES:
        raise too_large(f"{2 * MOST_BYTES // 10**6} MB once unpacked")
    sheets, cells = [], 0
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
        sheet.reset_dimensions()  # some programs record them wrongly
        rows = []
        for row in sheet.values:
            if (cells := cells + len(row) + 1) > MOST_CELLS:
                raise too_large(f"{MOST_CELLS:,} cells")
            rows.append(["" if cell is None else str(cell).strip() for cell in row])
        sheets.append(Sheet(rows, sheet.title))
    return sheets


def read_sheets(data: bytes) -> list[Sheet]:
    """The sheets of a workbook, or the one of a text file. The content decides, not the name."""
    if not data.strip():
        raise WavecastError("it is empty; export or download it again.")
    if not data.startswith(b"PK\x03\x04"):
        return [_text(data)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which we do not read
            return _workbook(data)
    except WavecastError:
        raise
    except Exception:  # openpyxl raises many kinds for a damaged file
        raise WavecastError(
            "it is an archive or a damaged workbook; unpack it, or save it as .xlsx or CSV."
        ) from None
