"""From the --site options to a list of sites, and from a site to the name of its folder."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from wavecast_cli.terminal import tell
from wavecast_lib.errors import WavecastError
from wavecast_lib.jobs.parallel import attempt, progress
from wavecast_lib.records.files import decode, naming, read_bytes
from wavecast_lib.records.sites import full_id
from wavecast_lib.records.words import listed

NOT_RECORDS = re.compile(
    r"(?:readme|index|(?:.*-)?licen[cs]e)(?:\.\w+)?|thumbs\.db|desktop\.ini", re.I
)


def _in_list(path: Path) -> list[str]:
    """A site on each line. A file's path may start from the list's own folder."""
    with naming(path):
        lines = [line.strip().strip('"') for line in decode(read_bytes(path)).splitlines()]
    sites = []
    for line in lines:
        if line and not line.startswith("#"):
            beside = path.parent / line
            sites.append(str(beside) if os.path.exists(beside) else line)
    return sites


def _in_folder(site: str) -> list[str]:
    """The records in a folder, or else just the site itself."""
    folder = os.path.expanduser(site)
    if not os.path.isdir(folder):
        return [site if os.path.isfile(site) else full_id(site)]
    files = sorted(path for path in Path(folder).glob("[!.~]*") if path.is_file())
    if others := [path.name for path in files if NOT_RECORDS.fullmatch(path.name)]:
        tell(f"Not taken for records in {site}: {listed(others)}.")
    return [str(path) for path in files if path.name not in others]


def expand(options: Iterable[str | Path]) -> list[str]:
    """Each site once, with folders and @lists opened."""
    sites: dict[str, str] = {}  # by their whole paths, so that no file is there twice
    for option in map(str, options):
        is_list = option.startswith("@") and not os.path.exists(option)
        named = _in_list(Path(option[1:]).expanduser()) if is_list else [option]
        found = [site for name in named for site in _in_folder(name)]
        if not found:
            raise WavecastError(f"{option} holds no sites; give ids or files with records.")
        for site in found:
            sites.setdefault(os.path.abspath(site), site)
    return list(sites.values())


def folder_name(site: str) -> str:
    """The site's name as one harmless part of a path, on any system."""
    name = re.sub(r'[<>:"/\\|?*]|^[. ]|[. ]$', "_", site)
    taken = re.fullmatch(
        r"index\.html|scores\.csv|incomplete\.txt|con|prn|aux|nul|com\d|lpt\d|", name, re.I
    )
    return f"{name}_" if taken else name


def read_sites(sites: Sequence[str], read: Callable[[str], Any]) -> Iterator[tuple[str, Any]]:
    """Each site with what was read, or its error. One at a time, as the services ask of downloads.

    Args:
        read: Gives a window or a job, after whose `record` the site's results will be named, or
            None for a site that it passes over.
    """
    first_named: dict[str, str] = {}
    for site in progress("Reading", "site", sites):
        outcome = attempt(read, site)
        if outcome and not isinstance(outcome, WavecastError):
            first = first_named.setdefault(folder_name(outcome.record.site).casefold(), site)
            if first != site:
                outcome = WavecastError(
                    f"It has the same name as {first} and would share its results; rename one."
                )
        yield site, outcome
