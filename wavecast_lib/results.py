"""Results read back: a run's folder, the stored results, and the papers' printed tables."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from wavecast_lib.chapter import FORMAT_VERSION
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation.backtest import join
from wavecast_lib.folders import INCOMPLETE
from wavecast_lib.paths import DATA
from wavecast_lib.spreadsheets import without_apostrophes
from wavecast_lib.studies import methods  # noqa: F401  # which registers the models that results name


def _lead(label: str) -> int | str:
    return int(label) if label.isdigit() else label


def read_score_table(path: Path) -> pd.DataFrame:
    """A `scores.csv`, in which names stay text even if they look like numbers or "NA"."""
    types = defaultdict(lambda: "str", value="float")
    scores = pd.read_csv(path, dtype=types, keep_default_na=False, na_values={"value": [""]})
    return without_apostrophes(scores).assign(lead=scores["lead"].map(_lead))


@dataclass(frozen=True)
class Results:
    """A run's `scores`, its `run.json` as the dictionary `run`, and its `forecasts`."""

    scores: pd.DataFrame
    run: dict[str, Any]
    folder: Path | None = None

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """The table of forecasts, ready to score, join or draw."""
        if not (self.folder and (self.folder / "forecasts.csv").is_file()):
            raise WavecastError(
                f"{self.folder} has no forecasts.csv, as no stored result has; `wavecast run` writes one."
            )
        names = dict.fromkeys(["model", "variant"], str)  # so that "NA" or "1" stays a name
        table = pd.read_csv(self.folder / "forecasts.csv", converters=names)
        return join([without_apostrophes(table)])

    def finding(self, name: str) -> pd.DataFrame:
        """One of the run's tables of fitted parameters or summary statistics.

        Args:
            name: One of the keys of `run["findings"]`.

        Returns:
            The table, with the index that the chapter gave it.
        """
        table = self.run["findings"][name]
        return pd.DataFrame(table["rows"]).set_index(table["index"]).rename(columns=_lead)


def read_results(folder: str | Path) -> Results:
    """Open a folder that `wavecast run` or `wavecast replicate` wrote.

    Args:
        folder: That of one chapter and site, such as "runs/dwt_svr/USGS-01440000".

    Returns:
        Its scores, its description, and its forecasts if it has any.
    """
    folder = Path(folder)
    if (folder / INCOMPLETE).exists():
        raise WavecastError(
            f"{folder} is incomplete, and may mix two runs; repeat the command that wrote it."
        )
    if not (folder / "run.json").is_file():
        raise WavecastError(
            f"{folder} holds no results; `wavecast run` or `replicate` writes them."
        )
    try:
        run = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        if run["format_version"] <= FORMAT_VERSION:
            return Results(read_score_table(folder / "scores.csv"), run, folder.absolute())
    except (FileNotFoundError, IsADirectoryError, ValueError, KeyError, TypeError):
        raise WavecastError(
            f"{folder} is incomplete, for its run.json or scores.csv is missing or damaged; repeat"
            " the command that wrote it."
        ) from None
    raise WavecastError(f"{folder} was written by a newer Wavecast; upgrade to open it.")


def stored(chapter: str, site: str) -> Results:
    """What a chapter gave on a gauge whose record is not bundled.

    Args:
        chapter: Such as "dwt_svr".
        site: One of its gauges, such as "USGS-03328500".

    Returns:
        The scores and findings. No forecasts are stored.
    """
    return read_results(DATA / "stored" / chapter / site)


def printed(chapter: str, table: str) -> pd.DataFrame:
    """A table as the paper printed it.

    Args:
        chapter: Such as "dwt_svr".
        table: The name of a file in `data/printed/CHAPTER`, such as "tables_6_to_8".

    Returns:
        The paper's numbers. A heading that is a whole number, such as a lead time, is an int.
    """
    path = DATA / "printed" / chapter / f"{table}.csv"
    second_line = path.read_text(encoding="utf-8").splitlines()[1]
    index = second_line.removeprefix("# index: ").split(",")
    return pd.read_csv(path, comment="#", index_col=index).rename(columns=_lead)
