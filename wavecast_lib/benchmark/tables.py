"""A study's folder, written and read, and the one check of a table of scores against another.

The folder has `scores.csv`, and `runs.csv` with a row for each site and method. The book's own
are compressed.
"""

import gzip
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from wavecast_lib.benchmark.older_tables import read_rmse_table, read_run
from wavecast_lib.benchmark.scores import RUN_COLUMNS, Scores
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.folders import INCOMPLETE, write, write_results
from wavecast_lib.paths import DATA
from wavecast_lib.results import read_score_table
from wavecast_lib.spreadsheets import as_csv, without_apostrophes

FORMAT_VERSION = 2
SCORES_FILE = "scores.csv"
RUNS_FILE = "runs.csv"


def write_study(scores: Scores, folder: Path) -> None:
    """Write a study's two files. Results that came from another copy of a record are kept aside."""
    order = ["method", "site"]
    runs = scores.runs.sort_values(order).assign(format_version=FORMAT_VERSION)
    table = scores.table.sort_values(order)[["site", "method", *COLUMNS]]
    files = {SCORES_FILE: as_csv(table, 5), RUNS_FILE: as_csv(runs, 5)}
    if folder.resolve().is_relative_to(DATA):  # where git keeps the earlier ones
        write({f"{name}.gz": gzip.compress(text, mtime=0) for name, text in files.items()}, folder)
    else:
        done = runs[runs.failed == ""]
        sources = done.method + " " + done.site + " " + done.record
        write_results(files, folder, {source: source for source in sources})


def _find(folder: Path, name: str) -> Path | None:
    """The file of this name, plain or compressed."""
    paths = [folder / name, folder / f"{name}.gz"]
    return next((path for path in paths if path.is_file()), None)


def _read_runs(path: Path) -> pd.DataFrame:
    runs = pd.read_csv(path, dtype=str, keep_default_na=False)
    if (runs["format_version"].astype(int) > FORMAT_VERSION).any():
        raise WavecastError(f"{path} was written by a newer Wavecast; upgrade to open it.")
    return without_apostrophes(runs[RUN_COLUMNS])


def read_folder(folder: Path) -> list[Scores]:
    """What a folder holds, in the present format or else in an older one. It may be nothing."""
    if (folder / INCOMPLETE).exists():
        raise WavecastError(f"{folder} is incomplete; repeat the command that wrote it.")
    scores_file = _find(folder, SCORES_FILE)
    runs_file = _find(folder, RUNS_FILE)
    try:
        if not scores_file:
            tables = [read_rmse_table(path) for path in sorted(folder.glob("*.csv"))]
            return tables + [read_run(path.parent) for path in sorted(folder.glob("*/run.json"))]
        runs = _read_runs(runs_file) if runs_file else pd.DataFrame(columns=RUN_COLUMNS)
        table = read_score_table(scores_file)
        if {"site", *COLUMNS} <= set(table):
            return [Scores(table, runs)]
    except WavecastError:
        raise
    except (ValueError, KeyError, EOFError):
        pass
    raise WavecastError(f"The tables in {folder} are damaged, or not a study's; move them.")


def joined(parts: list[Scores]) -> Scores:
    """Several studies, or parts of one, as one. Where two hold the same score, the first counts."""
    tables = [part.table for part in parts if len(part.table)]
    runs = [part.runs for part in parts if len(part.runs)]
    no_table = pd.DataFrame(columns=["site", "method", *COLUMNS])
    return Scores(
        pd.concat(tables or [no_table], ignore_index=True),
        pd.concat(runs or [pd.DataFrame(columns=RUN_COLUMNS)], ignore_index=True),
    )


def read_scores(*folders: str | Path) -> Scores:
    """Open the scores of many rivers.

    Args:
        folders: Each the `--out` of `wavecast bench`, or a study's folder under the `--out` of
            `wavecast replicate`, such as "mine/basins". Earlier releases' folders open too.

    Returns:
        Their scores together.
    """
    parts = []
    for folder in folders:
        found = read_folder(Path(folder).expanduser())
        if not found:
            raise WavecastError(f"{folder} holds no scores; `bench` and `replicate` write them.")
        parts += found
    return joined(parts)


def stored_study(*names: str, out: str | Path | None = None) -> Scores:
    """Open one of the book's studies, or several that ran on the same rivers.

    Args:
        names: Such as "what_survives", "basins" or "world".
        out: The `--out` of `wavecast replicate`, to open your own results in place of the book's.

    Returns:
        Their scores together.
    """
    root = Path(out or DATA / "stored")
    return read_scores(*(root / name for name in names))


class Tolerance(NamedTuple):
    """How far a value may be from the stored one: by `absolute`, and a `relative` share of it."""

    absolute: float
    relative: float

    def __str__(self) -> str:
        """Such as "0.005 + 0.5%"."""
        share = f"{100 * self.relative:g}%"
        return f"{self.absolute} + {share}" if self.absolute else share


def side_by_side(stored: pd.DataFrame, recomputed: pd.DataFrame) -> pd.DataFrame:
    """One river's scores in the columns `stored` and `recomputed`, under names that can be read."""
    columns = {}
    for side, table in {"stored": stored, "recomputed": recomputed}.items():
        values = {}
        for *key, value in table[COLUMNS].to_numpy():
            values[" ".join(str(part) for part in key if part != "")] = value
        columns[side] = pd.Series(values, dtype=object)
    return pd.concat(columns, axis=1)


def differences(
    stored: pd.DataFrame, recomputed: pd.DataFrame, tolerance: Tolerance
) -> pd.DataFrame:
    """The rows of `side_by_side` that differ by more than the tolerance, or that one side lacks.

    A metric that is newer than the stored scores is passed over.
    """
    both = side_by_side(stored, recomputed[recomputed.metric.isin(stored.metric)])
    old = pd.to_numeric(both.stored, errors="coerce")
    new = pd.to_numeric(both.recomputed, errors="coerce")
    close = np.isclose(new, old, rtol=tolerance.relative, atol=tolerance.absolute)
    same = (both.stored == both.recomputed) | both.isna().all(axis=1)
    return both[~(close | same)]
