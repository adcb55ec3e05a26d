"""Daily flow from the USGS Water Data service, through `dataretrieval`."""

import logging
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.services import downloads
from wavecast_lib.records.words import printable

SERVICE = "The USGS"
GAUGE = re.compile(r"USGS-\d{8,15}")
ADDRESS_VARIABLE = "WAVECAST_USGS_URL"
BEHIND_UTC = {"AST": 4, "EST": 5, "CST": 6, "MST": 7, "PST": 8, "AKST": 9, "HST": 10}
MEAN_FLOW: dict = {"parameter_code": "00060", "statistic_id": "00003", "skip_geometry": True}
FLAGS = {"provisional": "provisional", "estimated": "estimated", "ice": "affected by ice"}
INSTEAD = (
    "or save the daily flows from the USGS as a file, and give its path or put it as ID.csv in a"
    " folder named by WAVECAST_DATA."
)


def _explain(site: str, error: Exception, instead: str) -> WavecastError:
    """The error for a failed request, whose message ends with what to do `instead`."""
    status = getattr(error, "status_code", None) or getattr(error.__cause__, "status_code", None)
    if status == 429:
        cause = f"refused {site} because of too many requests (HTTP 429)"
        advice = downloads.reach_limit(SERVICE, cause, getattr(error, "retry_after", None) or 0)
        return WavecastError(f"The USGS {cause}; {advice}, set a key in API_USGS_PAT, {instead}")
    said = re.search(rf"\b{status}: (.*?)\.?(?: \(URL|$)", f"{error.__cause__ or error}", re.M)
    answer = f"HTTP {status}" + (f": {printable(said[1], 300)}" if said else "")
    if status in (401, 403):
        return WavecastError(
            f"The USGS refused {site} ({answer}). It does so without a valid key, and for a query that"
            f" is too large; put a current key in API_USGS_PAT, unset it to go without, {instead}"
        )
    if status:
        advice = "check the id" if status in (400, 404) else "try later"
        return WavecastError(
            f"The USGS answered {answer} for {site}, and nothing was kept; {advice}, {instead}"
        )
    return WavecastError(
        f"The USGS could not be reached, or its reply for {site} broke off, and nothing was kept;"
        f" check the network and try again, {instead}"
    )


def _ask(
    site: str, getter: str, columns: list[str], instead: str = INSTEAD, **options: Any
) -> pd.DataFrame:
    """These columns of a whole reply about the gauge. `getter` names a function of `waterdata`."""
    downloads.check_limit(SERVICE)
    logging.getLogger("dataretrieval").setLevel(logging.ERROR)  # it would ask for geopandas
    import dataretrieval
    import httpx
    from dataretrieval import waterdata

    url = os.environ.get(ADDRESS_VARIABLE)
    address: Any = {"base_url": url} if url else {}
    try:
        with dataretrieval.configure(
            dataretrieval.Configuration(progress=False),
            waterdata.WaterdataConfiguration(retries=2, stall_timeout=8, **address),
        ):
            get = getattr(waterdata, getter)
            table, _ = get(monitoring_location_id=site, convert_type=False, **options)
            return table.reindex(columns=columns)
    except dataretrieval.ConfigurationError as error:
        raise WavecastError(f"A setting for the USGS service is wrong: {error}") from None
    except (dataretrieval.DataRetrievalError, httpx.HTTPError) as error:
        raise _explain(site, error, instead) from None


def _days(texts: pd.Series) -> pd.Series:
    return pd.to_datetime(texts.astype(str).str[:10], format="%Y-%m-%d", errors="coerce")


def position(site: str, instead: str) -> tuple[float, float, int]:
    """The gauge's latitude, longitude and hours behind UTC. `instead` ends a failure's message."""
    places = _ask(site, "get_monitoring_locations", ["geometry", "time_zone_abbreviation"], instead)
    for point, zone in places.dropna(subset="geometry").to_numpy():
        longitude, latitude, *_ = point.coords[0] if hasattr(point, "coords") else point
        return latitude, longitude, BEHIND_UTC.get(zone, round(-longitude / 15))
    raise WavecastError(f"The USGS gives no position for {site}; give a file of its weather.")


def _check_span(site: str, days: pd.Series) -> str:
    """Refuse a reply that is only a part of the gauge's record. Returns a note, if any."""
    # Rows come unsorted, so a reply that ends early has holes all over its span.
    holes = (days.sort_values().diff().dt.days > 1).sum()
    if holes > max(10, len(days) / 10):
        raise WavecastError(
            f"The USGS sent only scattered days of {site}, and nothing was kept; try later, {INSTEAD}"
        )
    try:
        listing = _ask(site, "get_time_series_metadata", ["begin", "end"], **MEAN_FLOW)
    except WavecastError:  # the days have all arrived, and a second download would cost more
        return (
            "The USGS sent no span to check the download against, so it is not checked; if years"
            " are missing, give --refresh."
        )
    begin = _days(listing.begin).min()
    end = _days(listing.end).max()
    span = end - begin
    if pd.isna(span):
        return "The USGS lists no span to check the download against."
    slack = max(pd.Timedelta(days=31), 0.02 * span)
    if days.min() > begin + slack or days.max() < end - slack:
        raise WavecastError(
            f"The USGS lists {site} from {begin:%Y-%m-%d} to {end:%Y-%m-%d} but sent only"
            f" {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}, and nothing was kept; try later,"
            f" {INSTEAD}"
        )
    return ""


def _spans(table: pd.DataFrame) -> str:
    """Each series with its years, since an id alone does not help anyone to choose."""
    days = table.dropna().astype({"date": str}).groupby("series").date
    spans = [f"{name!r} from {own.min()} to {own.max()} ({len(own):,} days)" for name, own in days]
    return f"The gauge's series are {', '.join(spans)}."


def series_to_choose(path: Path) -> str:
    """A sentence on the series in a gauge's download, if it has several. Blank for any other file."""
    if downloads.facts(path).get("source") != "the USGS":
        return ""
    table = downloads.rows(path)
    return _spans(table) if "series" in table else ""


def _flag_note(rows: pd.DataFrame) -> str:
    """A note on how many of these days are provisional, estimated or affected by ice, if any."""
    flags = (rows.approval_status.map(str) + rows.qualifier.map(str)).str.lower()
    counts = []
    for word, kind in FLAGS.items():
        if count := flags.str.contains(word).sum():
            counts.append(f"{count:,} {kind}")
    return f"Days used as they stand: {', '.join(counts)}." if counts else ""


def download(site: str) -> Path:
    """Fetch the gauge's whole record into the cache."""
    if downloads.offline():
        raise WavecastError(
            f"{site} would have to be downloaded, which WAVECAST_OFFLINE forbids; unset it, {INSTEAD}"
        )
    downloads.check_cache(site)
    names = ["time", "value", "time_series_id", "approval_status", "qualifier"]
    rows = _ask(site, "get_daily", names, properties=names, **MEAN_FLOW)
    days = _days(rows.time)
    flows = pd.to_numeric(rows.value, errors="coerce")
    if flows.isna().all():
        raise WavecastError(
            f"The USGS has no daily mean flow for {site}; check the number, with its leading zeros."
        )
    if days.isna().any():
        raise WavecastError(f"The USGS sent rows without a date for {site}; try later, {INSTEAD}")
    notes = [_check_span(site, days), _flag_note(rows[flows.notna()])]
    table = pd.DataFrame({"date": days, "flow_cfs": rows.value, "series": rows.time_series_id})
    if table.series.nunique() < 2:  # with two, the reader asks which
        del table["series"]
    else:
        notes.append(_spans(table))
    note = " ".join(filter(None, notes))
    return downloads.store(site, table.sort_values("date"), source="the USGS", note=note)
