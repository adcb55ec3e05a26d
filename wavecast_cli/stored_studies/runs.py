"""A study carried out: its runs are listed, those that are out of date are done, and all are saved."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from wavecast_cli.site_list import read_sites
from wavecast_cli.stored_studies import survey
from wavecast_cli.stored_studies.gauges import TOLERANCE
from wavecast_cli.stored_studies.plans import PLANS, Plan
from wavecast_cli.stored_studies.trials import Place, Run
from wavecast_lib.benchmark import tables
from wavecast_lib.benchmark.scores import RUN_COLUMNS, Scores
from wavecast_lib.benchmark.study import Workers, common_window, evaluate, prepare
from wavecast_lib.errors import WavecastError, check_choice
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.folders import OTHER_CACHE, check_writable
from wavecast_lib.jobs.freshness import versions
from wavecast_lib.jobs.resume import kept
from wavecast_lib.locks import locked
from wavecast_lib.paths import DATA, cache_folder
from wavecast_lib.records import Window, load
from wavecast_lib.records.sites import full_id, possible_files
from wavecast_lib.studies.methods import PUBLISHED

RMSE_TOLERANCE = tables.Tolerance(0, 0.01)  # all relative, since each river has its own unit
Result = dict[str, Any]  # a run's row of `runs.csv`, with its table of "scores"


def _find_window(plan: Plan, site: str) -> Window | None:
    """From the first file that has the study's years: some gauges are in other collections too."""
    if plan.made_up:
        return plan.window(plan.made_up(site))
    for path in possible_files(site):
        if window := plan.window(load(path)):
            return window
    return None


def planned_runs(name: str, sites: Sequence[str]) -> list[Run]:
    """The runs of one of the `PLANS`, on these of its rivers or else on all that are at hand."""
    plan = PLANS[name]
    wanted = list(dict.fromkeys(full_id(Path(site).stem) for site in sites)) or plan.sites
    for site in set(wanted) - set(plan.sites):
        raise WavecastError(f"{site} is not in the study; `wavecast bench` takes any river.")
    runs: list[Run] = []
    absent = []
    for site, window in read_sites(wanted, partial(_find_window, plan)):
        if isinstance(window, WavecastError):
            raise window
        if window:
            runs += plan.runs(site, window)
        else:
            absent.append(site)
    if absent:
        text = (
            f"{len(absent)} of {len(wanted)} rivers, such as {absent[0]}, have no file with the"
            " study's years and columns in a folder named by WAVECAST_DATA."
        )
        if sites or not runs:
            raise WavecastError(text)
        print(f"{text} They are left as they are.")
    return runs


def survey_runs(sites: Sequence[str]) -> tuple[list[Run], int]:
    """The runs of the study across rivers, and how many sites could not be read."""
    runs = []
    unread = 0
    for site, window in read_sites(sites, lambda s: common_window(load(s), needs=survey.NEEDS)):
        if isinstance(window, WavecastError):
            print(f"{survey.NAME} at {site}: {window}")
            unread += 1
            continue
        window, skipped = prepare(window, PUBLISHED)  # here: a worker may have no network
        for method in PUBLISHED:
            run = Run(
                method,
                window,
                {},
                measure=survey.published_scores,
                place=(method.name, window.record.site),
                refusal=skipped.get(method.name, ""),
            )
            runs.append(run)
    return runs, unread


def only_methods(runs: list[Run], methods: Sequence[str]) -> list[Run]:
    """The runs of these methods, or of all if none is named."""
    every = dict.fromkeys(run.place[0] for run in runs)
    for method in methods:
        check_choice("method", method, every)
    return [run for run in runs if run.place[0] in (methods or every)]


def _read(folder: Path) -> dict[Place, Result]:
    """The results that a study's folder holds."""
    study = tables.joined(tables.read_folder(folder))
    has_chapters_runs = folder.name != survey.NAME and any(folder.glob("*/run.json"))
    if has_chapters_runs or "method" not in study.table:
        raise WavecastError(f"{folder} holds the results of another command; give another --out.")
    rows = study.table.groupby(["method", "site"]).indices
    results = {}
    for notes in study.runs.to_dict("records"):
        place = notes["method"], notes["site"]
        results[place] = notes | {"scores": study.table.iloc[rows.get(place, [])]}
    return results


def _save(folder: Path, earlier: dict[Place, Result], new: dict[Place, Result]) -> None:
    """Write the new results among the earlier ones. A failure never replaces a good result."""
    results = dict(earlier)
    for place, result in new.items():
        was_good = place in earlier and not earlier[place]["failed"]
        if not (was_good and result["failed"]):
            results[place] = result
    table = tables.joined([Scores(result["scores"]) for result in results.values()]).table
    tables.write_study(Scores(table, pd.DataFrame(results.values(), columns=RUN_COLUMNS)), folder)


def _result(run: Run, outcome: dict[str, Any] | WavecastError) -> Result:
    method, site = run.place
    notes = run.window.summary() | {
        "site": site,
        "method": method,
        "record": run.window.record.checksum[:8],
        "versions": ", ".join(f"{name} {version}" for name, version in versions().items()),
    }
    if isinstance(outcome, WavecastError):
        return notes | {"failed": str(outcome), "scores": pd.DataFrame()}
    # No key covers a file of the user's, so a result that used one is never up to date.
    key = "" if outcome["files"] else run.key
    scores = pd.DataFrame(outcome["scores"], columns=COLUMNS).assign(site=site, method=method)
    return notes | {"seconds": outcome["seconds"], "key": key, "failed": "", "scores": scores}


def jobs_folder() -> Path:
    """Where results wait until a study is whole, so that a check or a killed command resumes."""
    return cache_folder() / "studies"


def _fill(runs: list[Run], folder: Path | None, workers: Workers) -> dict[Place, Result]:
    """The folder's results, with a new one for each run that is not up to date. Those are saved."""
    earlier = _read(folder) if folder else {}
    stale = [run for run in runs if earlier.get(run.place, {}).get("key") != run.key]
    new = {run.place: _result(run, WavecastError(run.refusal)) for run in stale if run.refusal}
    try:
        possible = [run for run in stale if not run.refusal]
        for run, outcome in evaluate(possible, workers, jobs_folder(), "Rivers"):
            new[run.place] = _result(run, outcome)
    finally:  # after Ctrl-C too
        if folder and new:
            _save(folder, earlier, new)
    if not any(result["failed"] for result in new.values()):
        for run in stale:  # so that the next check computes afresh
            kept(jobs_folder(), run).unlink(missing_ok=True)
    return earlier | new


def _differences(stored: Result | None, new: Result, tolerance: tables.Tolerance) -> str:
    """How a result differs from the stored one, or nothing if it agrees."""
    if not stored or stored["failed"]:
        return "nothing is stored"
    table = tables.differences(stored["scores"], new["scores"], tolerance)
    if table.empty:
        return ""
    fault = f"{len(table)} values differ"
    if stored["record"] != new["record"]:
        fault += "; your copy of the record differs from ours"
    return f"{fault}\n{table.to_string(max_rows=40)}"


def check_folders(name: str, out: Path | None) -> None:
    """Before any work, try the folders in which a study writes."""
    check_writable(jobs_folder(), OTHER_CACHE)
    if out:
        check_writable(out / name, names=[tables.SCORES_FILE, tables.RUNS_FILE])


def carry_out(
    name: str, runs: list[Run], check: bool, out: Path | None, workers: Workers
) -> list[bool]:
    """Do a study's runs, write them under any `out`, and say whether each went well.

    Args:
        check: Whether to compare them with the stored results.
    """
    sites_of = defaultdict(list)
    for run in runs:
        if run.method.extra and (why := run.method.lacks(run.window)):
            raise WavecastError(f"{name} cannot run. {why}")
        method, site = run.place
        sites_of[method].append(site)
    stored = _read(DATA / "stored" / name) if check else {}
    folder = out / name if out else None
    with locked(folder) if folder else nullcontext():
        results = _fill(runs, folder, workers)

    tolerance = TOLERANCE if name == survey.NAME else RMSE_TOLERANCE
    verb = f"agree (tolerance {tolerance})" if check else "written"
    verdicts = []
    for method, sites in sites_of.items():
        good = []
        for site in sites:
            result = results[method, site]
            fault = result["failed"]
            if check and not fault:
                fault = _differences(stored.get((method, site)), result, tolerance)
            if fault:
                print(f"{method} at {site}: {fault}")
            good.append(not fault)
        print(f"{method}: {sum(good)} of {len(sites)} rivers {verb}")
        verdicts += good
    return verdicts
