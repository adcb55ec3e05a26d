"""Weather for a record: its own, a second file's, or for a USGS gauge Open-Meteo's."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.files import naming, read_weather
from wavecast_lib.records.rain_clock import safely_dated
from wavecast_lib.records.record import SNOW_NOTE, WATER_IN_SNOW, WEATHER, Record
from wavecast_lib.records.services import downloads, open_meteo, usgs
from wavecast_lib.records.sites import find, sent
from wavecast_lib.records.words import printable

RAIN = ["precip_mm"]
NEEDED = ["precip_mm", "tmin_c", "tmax_c"]
HOW = (
    "add daily precip_mm, tmin_c and tmax_c to its file. Or give them in a second file, as"
    " -p weather=FILE to a chapter or --weather FILE to forecast."
)
Day: TypeAlias = str | pd.Timestamp | None


def _lacking(table: pd.DataFrame, needed: list[str] = NEEDED) -> list[str]:
    """Those of the needed columns that are absent or empty."""
    return [name for name in needed if name not in table or table[name].isna().all()]


def has_rain(record: Record) -> bool:
    """Whether the record has daily precipitation."""
    return record.step == "day" and not _lacking(record.table, RAIN)


def no_temperature(record: Record) -> str:
    """A message on the weather that the record lacks, or a blank if it lacks none."""
    lacking = ", ".join(_lacking(record.table))
    return f"{record.site} has no {lacking}; {HOW}" if lacking else ""


def weather_name(record: Record, weather: str | os.PathLike | None) -> str:
    """What the record's weather is known by, in the cache and to a worker."""
    return os.fspath(weather) if weather else f"{record.site}-weather"


def _days(record: Record, start: Day, end: Day) -> pd.DatetimeIndex:
    """The record's days from `start` to `end`."""
    try:
        first, last = (pd.Timestamp(str(day)) if day else None for day in (start, end))
    except ValueError:
        raise WavecastError(
            f"start and end must be dates such as 2001-12-31, not {start!r} and {end!r}."
        ) from None
    return record.table[first:last].index


def _held(path: Path) -> tuple[pd.DataFrame, str]:
    """The days that were downloaded before, and their time zone if it was noted."""
    with naming(path):
        zone = downloads.facts(path).get("timezone", "")
        try:
            table = downloads.rows(path)
            return table.set_index(pd.DatetimeIndex(table["date"])), zone
        except (ValueError, KeyError):
            raise WavecastError("it is damaged; give --refresh.") from None


def _cached_weather(record: Record, refresh: bool, days: pd.DatetimeIndex) -> Path:
    """The cached weather, with any of these days that it lacks. The service counts every day."""
    name = weather_name(record, None)
    if path := sent(name):
        return path
    days = days[(days >= open_meteo.FIRST_DAY) & (days <= pd.Timestamp.today())]
    if days.empty:
        raise WavecastError(
            f"Open-Meteo's weather runs from 1940 to today, outside the dates of {record.site}; {HOW}"
        )
    path = downloads.cached(name)
    held, zone, wanted = None, "", days
    if path.is_file() and not refresh:
        held, zone = _held(path)
        if downloads.offline() or days.isin(held.index).all():
            return path
        if zone:  # the last days were blank if they were too recent for the archive
            known = held.loc[: held.drop(columns="date").last_valid_index()]
            wanted = days.difference(known.index)
        else:  # its days may be cut at another hour, so none is mixed in
            wanted = days.union(held.index)
    if downloads.offline():
        raise WavecastError(
            f"{record.site} has no weather, and WAVECAST_OFFLINE forbids downloading it; {HOW}"
        )
    downloads.check_cache(name)
    downloads.check_limit(open_meteo.SERVICE)

    latitude, longitude, behind = usgs.position(record.site, f"or {HOW}")
    # "auto" would apply today's offset, summer's or winter's, to all history.
    zone = zone or f"Etc/GMT{behind:+d}"
    table = pd.concat([held, open_meteo.fetch(latitude, longitude, zone, wanted)])
    table = table.drop_duplicates("date", keep="last").sort_values("date")
    if _lacking(table):
        raise WavecastError(f"Open-Meteo has no weather for the gauge; {HOW}")
    return downloads.store(
        name,
        table,
        source=open_meteo.SOURCE,
        start=f"{days[0]:%Y-%m-%d}",  # days that are sure to be there
        end=f"{days[-1]:%Y-%m-%d}",
        timezone=zone,
        note=f"It is for the gauge's position ({latitude:.3f}, {longitude:.3f}), not its catchment.",
    )


def weather_file(
    record: Record,
    weather: str | os.PathLike | None = None,
    refresh: bool = False,
    start: Day = None,
    end: Day = None,
) -> Path | None:
    """The file to take the weather from, which is downloaded for a USGS gauge if need be.

    Args:
        record: A daily record.
        weather: A file's path or a site's id, if the user gave one.
        refresh: Whether to download again what is cached.
        start, end: The dates that are needed.

    Returns:
        Its path, or None if the record has its own weather.
    """
    if record.step != "day":
        raise WavecastError(f"Weather needs a daily record, and {record.site} is not; give one.")
    if weather is not None and not isinstance(weather, str | os.PathLike):
        raise WavecastError(f"weather must be a file's path or a site's id, not {weather!r}.")
    if weather:
        path = find(os.fspath(weather))
        if not path:
            raise WavecastError(f"There is no site or file {os.fspath(weather)!r}; {HOW}")
        return path
    lacking = no_temperature(record)
    if not lacking:
        return None
    if not usgs.GAUGE.fullmatch(record.site):
        raise WavecastError(lacking)
    return _cached_weather(record, refresh, _days(record, start, end))


def _joined(record: Record, path: Path) -> Record:
    """The record with the weather of a file in place of its own, and notes on where that is from."""
    with naming(path):
        facts = downloads.facts(path)
        daily, notes, checksum = read_weather(path)
    if "snowfall_cm" in daily and facts.get("source", "").startswith(open_meteo.SERVICE):
        # On reading, so that a cache of any age holds just what the service sent.
        daily["snowfall_cm"] *= WATER_IN_SNOW
        notes.append(SNOW_NOTE)
    name = printable(path.name, 255)
    joined = daily.reindex(record.table.index).dropna(axis=1, how="all")
    if joined.empty:
        raise WavecastError(
            f"The weather of {name} runs from {daily.index[0]:%Y-%m-%d} to"
            f" {daily.index[-1]:%Y-%m-%d}, outside the record of {record.site}; {HOW}"
        )
    table = record.table.assign(**joined)
    table = table.filter(dict.fromkeys(["value", *WEATHER, *table]))
    origin = [f"Weather from {name} (SHA-256 {checksum}).", *downloads.provenance(facts)]
    return replace(record, table=table, notes=(*record.notes, *origin, *notes))


def with_weather(
    record: Record,
    weather: str | os.PathLike | None = None,
    start: Day = None,
    end: Day = None,
    *,
    rain_will_do: bool = False,
) -> Record:
    """The record with daily weather beside its values. The notes say where that came from.

    Rain that seems to be dated early is dated later, unless the record was loaded with
    `dates="trust-rain"`.

    Args:
        record: A daily record.
        weather: A file's path or a site's id. Its columns take the place of the record's own.
        start, end: The dates that are needed. Only they are downloaded, and checked.
        rain_will_do: Whether rain alone is accepted where no temperature can be had.

    Returns:
        A record whose `table` has `precip_mm`, `tmin_c` and `tmax_c`, and any snow.
    """
    try:
        path = weather_file(record, weather, False, start, end)
    except WavecastError:
        if weather or downloads.limited() or not (rain_will_do and has_rain(record)):
            raise
        path = None
    days = _days(record, start, end)
    if path:
        record = _joined(record, path)
        if lacking := _lacking(record.table, RAIN if rain_will_do else NEEDED):
            name = printable(path.name, 255)
            raise WavecastError(f"{name} has no {', '.join(lacking)} for the record's dates; {HOW}")
        if missing := record.table.loc[days].filter(NEEDED).isna().any(axis=1).sum():
            part = "window" if start or end else "record"
            note = f"Days of the {part} that lack some of the weather: {missing:,}."
            record = replace(record, notes=(*record.notes, note))
    return safely_dated(record, days)
