"""`wavecast replicate`: recompute the stored results, and write or check them."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError, unknown
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.paths import DATA, INSTALLED
from wavecast_lib.records.sites import find
from wavecast_lib.records.window import listed_windows
from wavecast_lib.results import Results, read_results, stored
from wavecast_lib.runner.chapters import computation, read_chapter
from wavecast_lib.runner.execute import execute
from wavecast_lib.runner.parallel import progress, side_by_side
from wavecast_lib.runner.run import publish

ABSOLUTE, RELATIVE = 0.005, 0.005  # optimisers stop a little differently on other machines


def _values(results: Results) -> pd.Series:
    """Every score and finding, under a label that can be read."""
    scores = results.scores.set_index(COLUMNS[:-1]).value
    values = {" ".join(filter(None, map(str, key))): value for key, value in scores.items()}
    for name in results.run["findings"]:
        for row, cells in results.finding(name).iterrows():
            values |= {f"{name} {row} {column}": value for column, value in cells.items()}
    return pd.Series(values, dtype=object)


def differences(old: Results, new: Results) -> pd.DataFrame:
    """The values that differ by more than the tolerance, or that only one side has."""
    both = pd.concat({"stored": _values(old), "recomputed": _values(new)}, axis=1)
    a, b = (pd.to_numeric(both[side], errors="coerce") for side in both)
    close = np.isclose(b, a, rtol=RELATIVE, atol=ABSOLUTE)
    return both[~(close | (both.stored == both.recomputed) | both.isna().all(axis=1))]


def _check(old: Results, new: Results) -> tuple[bool, str]:
    """Whether the results agree, and what to tell the reader."""
    table = differences(old, new)
    lines = [f"{len(table)} values differ" if len(table) else "agrees"]
    lines[0] += f" (tolerance {ABSOLUTE} + {RELATIVE:.1%})"
    if old.run["record"]["checksum"] != new.run["record"]["checksum"]:
        lines[0] += "; your copy of the record differs from ours"
        both = pd.concat({"stored": _values(old), "recomputed": _values(new)}, axis=1)
        lines.append(
            both[both.index.str.endswith(" nse") & ~both.index.str.contains("=")].to_string()
        )
    if len(table):
        lines.append(table.to_string(max_rows=40))
    return table.empty, "\n".join(lines)


def _jobs(chapters: list[str]) -> list[Any]:
    windows = listed_windows().query("stored == 'yes'")
    for chapter in set(chapters) - set(windows.chapter):
        raise unknown("chapter with stored results called", chapter, windows.chapter.unique())
    return [row for row in windows.itertuples() if not chapters or row.chapter in chapters]


def replicate(chapters: list[str], check: bool, out: Path | None) -> None:
    """Write the results under `out`, or with `check` compare them with the stored ones."""
    if not (check or out):
        if INSTALLED:
            raise WavecastError(
                "An installed copy keeps its stored results; give --out or --check."
            )
        out = DATA / "stored"
    jobs = []
    for job in _jobs(chapters):
        if find(job.site):
            jobs.append(job)
        else:
            print(
                f"{job.chapter} at {job.site}: not checked, its record is absent (see `wavecast sites`)"
            )
    if not jobs:
        if check:
            return
        raise WavecastError("None of the records is at hand; name their folder in WAVECAST_DATA.")

    def recompute(job: Any) -> tuple[bool, str]:
        parameters = {name: getattr(job, name) for name in ("site", "start", "test_start", "end")}
        with tempfile.TemporaryDirectory() as scratch:
            execute(computation(read_chapter(job.chapter)), parameters, Path(scratch))
            outcome = (
                _check(stored(job.chapter, job.site), read_results(scratch))
                if check
                else (True, "written")
            )
            if out:
                publish(Path(scratch), out / job.chapter / job.site, ["scores.csv", "run.json"])
        return outcome

    failed = 0
    with progress(len(jobs), "Stored results", "site") as bar:
        for job, outcome in side_by_side(recompute, jobs):
            good, message = (False, str(outcome)) if isinstance(outcome, WavecastError) else outcome
            failed += not good
            bar.write(f"{job.chapter} at {job.site}: {message}")
            bar.update()
    if failed:
        raise WavecastError(f"{failed} of {len(jobs)} results could not be reproduced; see above.")
