"""A table's weather, under the tidy names and in their units."""

import re

import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records import words
from wavecast_lib.records.columns import meaning, numeric
from wavecast_lib.records.record import WEATHER
from wavecast_lib.records.table import Table
from wavecast_lib.records.values import parse_numbers
from wavecast_lib.records.words import has, listed

# How the readings within a day are combined.
COMBINE = dict(zip(WEATHER, ["sum", "min", "max", "sum", "sum", "mean"], strict=True))
NOT_AIR = r"water|soil|dew\w*|00010|hours|attributes"
MILLIMETRES = {"mm": 1, "cm": 10, "m": 1000, "in|inch|inches|00045": 25.4}


def _tidy_name(heading: str) -> str | None:
    if meaning(heading) in ("label", "flow") or has(NOT_AIR, heading):
        return None
    if has(r"snow\w*|snwd", heading):
        lying = has(r"\w*depth|snwd|ground|grnd", heading)
        return "snow_depth_cm" if lying else "snowfall_cm"
    if has(words.TEMPERATURE, heading):
        low, high = has(words.LOWEST, heading), has(words.HIGHEST, heading)
        return "tmin_c" if low else "tmax_c" if high else None
    if has(words.RAIN, heading):
        return "rain_mm" if has("rain|rainfall", heading) else "precip_mm"
    return None


def _converted(values: pd.Series, name: str, heading: str, notes: list[str]) -> pd.Series:
    unit = name.rpartition("_")[2]
    if unit == "c":
        if has("f|degf|fahrenheit", heading):
            values = (values - 32) / 1.8
        elif has("k|kelvin", heading):
            values = values - 273.15
        stated = has("c|degc|celsius|f|degf|fahrenheit|k|kelvin", heading)
        if values.quantile(0.99) > 60:  # one faulty reading does not show another unit
            if not stated:
                raise WavecastError(
                    f"{heading!r} reaches {values.max():g}, which is not in °C; put (F) or (K) in"
                    " its heading, or convert it."
                )
            notes.append(f"{heading!r} reaches {values.max():g} °C; check its unit.")
    else:
        text = re.sub(r"\bin (?=\w)", "", heading)  # "depth in cm"
        sizes = [size for spelling, size in MILLIMETRES.items() if has(spelling, text)]
        values, stated = values * (sizes[0] / MILLIMETRES[unit] if sizes else 1), bool(sizes)
    if heading.lower() != name:
        notes.append(f"{heading!r} gave {name}{'' if stated else ', assumed to be in that unit'}.")
    return values


def weather_columns(table: Table, notes: list[str], strict: bool) -> dict[str, pd.Series]:
    """Unless `strict`, weather that cannot be read is left out, so that the flow still can be."""
    found: dict[str, list[int]] = {}
    for column in numeric(table):
        if name := _tidy_name(table.heading(column)):
            found.setdefault(name, []).append(column)
    if "rain_mm" in found and not found.keys() & {"precip_mm", "snowfall_cm"}:
        found["precip_mm"] = found.pop("rain_mm")  # all the precipitation that there is
    weather = {}
    for name, columns in sorted(found.items(), key=lambda item: WEATHER.index(item[0])):
        column, *others = [n for n in columns if table.names[n] == name] or columns
        try:
            if others:
                raise WavecastError(
                    f"{listed([table.name(n) for n in columns])} could each be {name}; give one of"
                    " them that heading."
                )
            lowest = -90 if name.endswith("_c") else 0
            texts, heading = table.texts(column), table.name(column)
            values = parse_numbers(texts, heading, table.sheet.separator, notes, lowest)
            # USGS files put a row of column widths below the headings.
            heading = re.sub(r" \d+n$", "", table.heading(column))
            weather[name] = _converted(values, name, heading, notes)
        except WavecastError as error:
            if strict:
                raise
            notes.append(f"{name} was left out: {error}")
    return weather
