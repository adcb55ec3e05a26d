"""The tidy CSV form: `date`, then columns whose names carry their units."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError, unknown
from wavecast_lib.records.record import WEATHER, Record
from wavecast_lib.records.steps import calendar

UNITS = {"flow_m3s": "m3/s", "flow_mm": "mm/day", "precip_mm": "mm"}


def read_file(path: Path, unit: str | None = None, column: str | None = None) -> Record:
    try:
        text = pd.read_csv(path, dtype=str)
        dates = pd.DatetimeIndex(pd.to_datetime(text.pop("date"), format="%Y-%m-%d"))
        table = text.astype(float).set_axis(dates).sort_index()
        column = column or next(name for name in UNITS if name in table)
    except (ValueError, KeyError, StopIteration):
        raise WavecastError(
            f"{path.name} is not a CSV file of ISO dates under 'date' and numbers under one of"
            f" {', '.join(UNITS)}; save it in that form."
        ) from None
    if column not in UNITS or column not in table:
        raise unknown("column", column, [name for name in UNITS if name in table])
    if unit not in (None, UNITS[column]):
        raise WavecastError(f"{column} is in {UNITS[column]}, not {unit}; leave out the unit.")
    valid = table[column].dropna()
    if dates.has_duplicates or valid.empty or valid.min() < 0 or np.isinf(valid).any():
        raise WavecastError(f"{path.name} needs one value for each date, none of them negative.")
    days = set(dates.day)
    step = "month" if days == {1} else "ten_day" if days == {1, 11, 21} else "day"
    table = table.assign(value=table[column]).filter(["value", *WEATHER])
    table = table.reindex(calendar(valid.index[0], valid.index[-1], step))
    checksum = hashlib.sha256(path.read_bytes()).hexdigest()
    return Record(path.stem, path.stem, table, column, UNITS[column], step, path.name, checksum)
