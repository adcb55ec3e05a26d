"""The catalogue of sites, and the search for a site's file."""

import json
import os
import re
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.paths import DATA
from wavecast_lib.records.files import NeedsOption, naming, read_file, read_series
from wavecast_lib.records.record import Record
from wavecast_lib.records.services import downloads, usgs

SENT_VARIABLE = "WAVECAST_SENT"  # where `wavecast run` put the files that it sent to a kernel
AGENCIES = {
    "EA": "the Environment Agency's Hydrology Data Explorer",
    "NRFA": "the UK National River Flow Archive",
    "EHYD": "the Austrian eHYD portal",
    "GKD": "the Bavarian Gewässerkundlicher Dienst",
    "GRDC": "the Global Runoff Data Centre",
    "WSC": "the Water Survey of Canada",
    "BOM": "the Australian Bureau of Meteorology",
}


def catalogue() -> pd.DataFrame:
    """The sites that the book knows by name. Any other file or id works too.

    Returns:
        A row for each site, indexed by its id.
    """
    return pd.read_csv(DATA / "sites.csv", index_col="site")


def sent(name: str) -> Path | None:
    """The file that `wavecast run` sent to this kernel under a name, if it sent one."""
    path = json.loads(os.environ.get(SENT_VARIABLE) or "{}").get(name)
    return Path(path) if path else None


def full_id(site: str) -> str:
    """The site's id with its prefix. A string of digits is a USGS id."""
    match = re.fullmatch(r"(?:usgs[-_ :]?)?([0-9]+)", site, re.IGNORECASE)
    return f"USGS-{match[1]}" if match else site


def possible_files(site: str) -> list[Path]:
    """Each file at hand that has an id's name: in WAVECAST_DATA, bundled, and then downloaded."""
    folders = [*os.environ.get("WAVECAST_DATA", "").split(os.pathsep), str(DATA / "records")]
    paths = [Path(folder).expanduser() / f"{site}.csv" for folder in folders if folder]
    return list(filter(os.path.isfile, [*paths, downloads.cached(site)]))


def find(site: str) -> Path | None:
    """The file of a path or an id, if it is at hand."""
    if path := sent(site):
        return path
    if os.path.isfile(os.path.expanduser(site)):
        return Path(site).expanduser()
    return next(iter(possible_files(full_id(site))), None)


def _not_found(site: str) -> WavecastError:
    """The error that says where to get a site's record, or which site may have been meant."""
    known = catalogue()
    agency = re.fullmatch(r"([A-Za-z]+)-[\w-]+", site)
    if site.startswith("USGS-") and agency:
        return WavecastError(
            f"{site} is no USGS id, which has 8 to 15 digits; check for a lost leading zero."
        )
    near = get_close_matches(site, known.index, n=1, cutoff=0.8)
    source = known.source.get(site) or AGENCIES.get(agency[1].upper() if agency else "")
    misspelt = near and site not in known.index and not site[-1].isdigit()
    if source and not misspelt:
        return WavecastError(
            f"The record of {site} is not bundled; get it from {source} and give the file's path,"
            f" or save it as {site}.csv in a folder named by WAVECAST_DATA."
        )
    hint = f"did you mean {near[0]}?" if near else "give a file's path or see `wavecast sites`."
    return WavecastError(f"There is no site or file {site!r}; {hint}")


def locate(site: str, refresh: bool = False) -> Path:
    """The site's file. A USGS gauge is downloaded if it is absent, or cached and `refresh` is set."""
    path = find(site)
    site = full_id(site)
    renew = refresh and path == downloads.cached(site)
    if usgs.GAUGE.fullmatch(site) and (renew or not path):
        return usgs.download(site)
    if not path:
        raise _not_found(site)
    return path


def load(
    site: str | os.PathLike | pd.Series,
    unit: str | None = None,
    column: str | None = None,
    dates: str | None = None,
    *,
    others: bool = False,
) -> Record:
    """Read a file, a pandas series indexed by date, or a site's id such as "USGS-01463500".

    Args:
        site: The path, the series or the id. A USGS gauge that is not at hand is downloaded.
        unit: The unit of the values. This and the next two settle what a file leaves open.
        column: The column, gauge or sheet that holds them.
        dates: "day-first" or "month-first"; "year-starts" or "year-ends" for water years.
            "trust-rain", alone or after a comma, confirms that the rain is not dated early.
        others: Whether `table` also gets the file's other columns of numbers, beside the weather.

    Returns:
        The record, whose notes say what was converted, assumed or left out.

    >>> record = load("SPOTPY-fulda")
    >>> record.step, record.unit, len(record.series)
    ('day', 'm3/s', 3653)
    """
    # papermill may have made a number or a list of an option.
    unit, column, dates = ("" if each is None else str(each) for each in (unit, column, dates))
    if isinstance(site, pd.Series):
        return read_series(site, unit, dates)
    if isinstance(site, pd.DataFrame | np.ndarray | list):
        raise WavecastError(
            f"A {type(site).__name__} is not a record; give one pandas Series, indexed by date."
        )
    if not isinstance(site, str | os.PathLike):
        raise WavecastError(
            f"The site arrived as {site!r}, and a number may have lost digits on the way; write"
            " the id with its prefix, as in USGS-03371500."
        )
    path = locate(os.fspath(site))
    with naming(path):
        origin = downloads.provenance(downloads.facts(path))
        try:
            record = read_file(path, unit, column, dates, others)
        except NeedsOption as error:
            raise WavecastError(f"{error} {usgs.series_to_choose(path)}".rstrip()) from None
    name = catalogue().name.get(record.site, record.site)
    return replace(record, name=name, notes=(*origin, *record.notes))
