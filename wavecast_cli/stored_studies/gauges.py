"""The chapters' stored results on gauges whose records are not bundled: a run's folder for each."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from wavecast_cli import Files
from wavecast_cli.notebook.chapters import computation, read_chapter
from wavecast_cli.notebook.job import pack, to_store
from wavecast_cli.site_list import folder_name
from wavecast_lib.benchmark import tables
from wavecast_lib.benchmark.study import Workers
from wavecast_lib.chapter import TABLES, write_run
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import BASELINES
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.folders import check_writable, write
from wavecast_lib.jobs.parallel import attempt, in_kernels, progress
from wavecast_lib.paths import DATA
from wavecast_lib.results import Results, read_results, stored

TOLERANCE = tables.Tolerance(0.005, 0.005)  # optimisers stop a little differently elsewhere
WEATHER = "recipe_weather"  # the chapter that is stored for the thirty rivers
FULLER = {"dwt_svr": {"trials": True}}  # parameters that an ordinary run is spared


def with_findings(results: Results) -> pd.DataFrame:
    """A run's scores, and each cell of its findings as one more row."""
    rows = results.scores.to_dict("records")
    for name in results.run["findings"]:
        for row, cells in results.finding(name).iterrows():
            for column, value in cells.items():
                rows.append({"model": name, "variant": f"{row} {column}", "value": value})
    return pd.DataFrame(dict.fromkeys(COLUMNS, "") | row for row in rows)


def _check(chapter: str, site: str, new: Results, files: Files) -> tuple[bool, str]:
    """Whether the results agree with the stored ones, and what to tell the reader."""
    try:
        old = stored(chapter, site)
    except WavecastError:
        return False, "there are no stored results to compare with; give --out without --check"
    table = tables.differences(with_findings(old), with_findings(new), TOLERANCE)
    verdict = f"{len(table)} values differ" if len(table) else "agrees"
    lines = [f"{verdict} (tolerance {TOLERANCE})"]
    if old.run["record"]["checksum"] != new.run["record"]["checksum"]:
        lines[0] += "; your copy of the record differs from ours"
        headline = "metric == 'nse' and variant == ''"
        both = tables.side_by_side(old.scores.query(headline), new.scores.query(headline))
        lines.append(both.to_string())
    if len(table):
        lines.append(table.to_string(max_rows=40))

    # Fonts differ, so an image is only looked for.
    lost = [
        f"No figure {path.stem!r} is stored for {site}; `wavecast replicate {chapter}` draws it."
        for path in map(Path, files)
        if path.suffix == ".png" and not (DATA / "stored" / chapter / site / path).is_file()
    ]
    return table.empty and not lost, "\n".join(lines + lost)


def _without_baselines(scores: bytes) -> bytes:
    lines = scores.splitlines(keepends=True)
    return b"".join(line for line in lines if line.split(b",")[0].decode() not in BASELINES)


def _run(rows: pd.DataFrame, workers: Workers) -> Iterator[tuple[str, str, Files | WavecastError]]:
    """Each chapter and site, with the files that the chapter gives when run as far as its results."""
    jobs = []
    for _, row in rows.iterrows():
        given = row.filter(["site", "start", "test_start", "end"]).dropna().to_dict()
        given |= FULLER.get(row.chapter, {})
        notebook = computation(read_chapter(row.chapter))
        job = attempt(partial(pack, row.chapter, notebook, book="", refresh=False), given)
        if isinstance(job, WavecastError):
            yield row.chapter, row.site, job
        else:
            jobs.append(job)
    outcomes = in_kernels(to_store, jobs, workers.limit, workers.scheduler)
    for job, files in progress("Stored results", "site", outcomes, len(jobs)):
        if job.chapter == WEATHER and isinstance(files, dict):  # else it would be megabytes
            files["scores.csv"] = _without_baselines(files["scores.csv"])
        yield job.chapter, job.parameters["site"], files


def _store(files: Files, results: Results, folder: Path) -> None:
    """Write one result. The book's own are in git, so only elsewhere need earlier ones be kept."""
    if folder.resolve().is_relative_to(DATA):
        write(files, folder)
    else:
        checksum = results.run["record"]["checksum"]
        write_run(files, folder, {checksum: checksum})


def _judge(
    chapter: str, site: str, files: Files | WavecastError, check: bool, out: Path | None
) -> tuple[bool, str]:
    """Check or write one result. Returns whether all went well, and what to tell the reader."""
    if isinstance(files, WavecastError):
        return False, str(files)
    with tempfile.TemporaryDirectory() as scratch:
        write(files, Path(scratch))
        new = read_results(scratch)
    good, message = _check(chapter, site, new, files) if check else (True, "written")
    if out:
        error = attempt(partial(_store, files, new), out / chapter / folder_name(site))
        if error:
            return False, f"{message}; {error}" if check else str(error)
    return good, message


def carry_out(rows: pd.DataFrame, check: bool, out: Path | None, workers: Workers) -> list[bool]:
    """Recompute some stored results, write them under any `out`, and say whether each went well.

    Args:
        rows: Each one's `chapter`, its `site` and any dates.
        check: Whether to compare them with the stored results.
    """
    if out:
        for row in rows.itertuples():
            check_writable(out / row.chapter / folder_name(row.site), names=TABLES)
    verdicts = []
    for chapter, site, files in _run(rows, workers):
        good, message = _judge(chapter, site, files, check, out)
        verdicts.append(good)
        tqdm.write(f"{chapter} at {site}: {message}")
    return verdicts
