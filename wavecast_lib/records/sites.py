"""The catalogue of sites, and the search for a site's file."""

import os
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.paths import DATA
from wavecast_lib.records.reader import read_file
from wavecast_lib.records.record import Record


def catalogue() -> pd.DataFrame:
    """The sites that the book knows by name. Any other file or id works too."""
    return pd.read_csv(DATA / "sites.csv", index_col="site")


def find(site: str) -> Path | None:
    """The file of a path or an id, if it is at hand."""
    if os.path.isfile(os.path.expanduser(site)):
        return Path(site).expanduser()
    own = [Path(name) for name in os.environ.get("WAVECAST_DATA", "").split(os.pathsep) if name]
    paths = (folder.expanduser() / f"{site}.csv" for folder in [*own, DATA / "records"])
    return next(filter(os.path.isfile, paths), None)


def _not_found(site: str) -> WavecastError:
    known = catalogue()
    if site in known.index:
        return WavecastError(
            f"The record of {site} is not bundled; get it from {known.source[site]} and save it as"
            f" {site}.csv in a folder named by WAVECAST_DATA."
        )
    near = get_close_matches(site, known.index, n=1, cutoff=0.8)
    hint = f"did you mean {near[0]}?" if near else "give a file's path or see `wavecast sites`."
    return WavecastError(f"There is no site or file {site!r}; {hint}")


def load(site: str | os.PathLike, unit: str | None = None, column: str | None = None) -> Record:
    """Read a file, or the record of a site's id such as "USGS-01463500"."""
    if not isinstance(site, str | os.PathLike):
        raise WavecastError(
            f"The site arrived as {site!r}, and a number may have lost digits on the way; write"
            " the id with its prefix, as in USGS-03371500."
        )
    site = os.fspath(site)
    path = find(site)
    if path is None:
        raise _not_found(site)
    record = read_file(path, unit, column)
    return replace(record, name=catalogue().name.get(record.site, record.site))
