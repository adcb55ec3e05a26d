"""`wavecast run`: a chapter for one site or many, each into a folder of its own."""

import os
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from wavecast_cli import Files
from wavecast_cli.commands import reading
from wavecast_cli.notebook.batch import Batch, read_batch
from wavecast_cli.notebook.chapters import code_cells, defaults, parse_parameters, runnable
from wavecast_cli.notebook.job import Job
from wavecast_cli.notebook.overview import overview, papers_page
from wavecast_cli.notebook.run_files import perform
from wavecast_cli.site_list import expand, folder_name
from wavecast_cli.terminal import tell
from wavecast_lib.chapter import earlier_run
from wavecast_lib.errors import WavecastError, check_choice
from wavecast_lib.folders import OTHER_CACHE, check_writable, mark_incomplete, write_results
from wavecast_lib.jobs.parallel import in_kernels, progress
from wavecast_lib.paths import cache_folder
from wavecast_lib.records.services import downloads
from wavecast_lib.studies.methods import PAPERS


def _warn_of_cache() -> None:
    """A run can do without the cache, unless it has something to download."""
    try:
        check_writable(cache_folder() / "numba", OTHER_CACHE)
    except WavecastError as error:
        tell(f"{error} Without it, runs may be slower.")


def _perform_all(
    jobs: list[Job], limit: int | None, scheduler: str | None
) -> Iterator[tuple[Job, Files | WavecastError]]:
    """Each job with its files or its error, as they finish, under a progress bar."""
    cells = len(code_cells(jobs[0].notebook)) + 4  # the set-up, parameters, answer and watch
    with progress(jobs[0].chapter, "cell", total=cells * len(jobs)) as bar:
        work = perform if scheduler else partial(perform, on_cell=bar.update)
        for count, outcome in enumerate(in_kernels(work, jobs, limit, scheduler), 1):
            bar.set_postfix_str(f"{count} of {len(jobs)} sites", refresh=False)
            if scheduler:  # a cluster reports only whole sites
                bar.update(cells)
            yield outcome


def _tell_answer(site: str, folder: Path, briefly: bool) -> None:
    """Print a record's notes and its run's answer on stderr."""
    run = earlier_run(folder)
    answer = run.get("answer", [])
    if briefly:
        answer = answer[1:2]  # the sentence on the first lead, which follows that on the dates
    lines = [*run["record"]["notes"], *run["window"]["notes"], *answer]
    if lines:
        lines[0] = f"{site}: {lines[0]}"
    tell(*lines)
    for warning in run.get("warnings", []):
        tell(f"Warning: the results of {site} are saved. {warning}")


def _run(
    chapter: str, pairs: list[str], sites: list[str], args: Namespace
) -> tuple[Batch, list[Path], list[str]]:
    """Run one chapter on the sites that are not up to date. Several, or a list, get an overview.

    Returns:
        The batch, the pages that it has, and the lines that say what failed, if anything did.
    """
    parameters = parse_parameters(runnable(chapter), pairs)
    many = len(sites) > 1 or args.site[0].startswith("@") or os.path.isdir(args.site[0])
    out = args.out / folder_name(Path(chapter).stem)
    if many or not os.path.isdir(out):  # else only the site's own folder is written
        check_writable(out, names=["scores.csv", "index.html"])
    with downloads.batch() as limits:
        batch = read_batch(chapter, sites, parameters, out, args.refresh, args.figures)

    if jobs := batch.jobs_to_run():
        _warn_of_cache()
        for job, outcome in _perform_all(jobs, args.jobs, args.scheduler):
            if many and not isinstance(outcome, WavecastError):
                mark_incomplete(out)  # until its overview agrees with its sites again
            batch.save(job, outcome)
    if many:
        write_results(overview(batch), out)

    pages = []
    for job in batch.jobs():
        folder = batch.folder_of(job)
        if args.chapter != "papers":  # whose own page has the answers
            _tell_answer(job.site, folder, briefly=many)
        pages.append(folder / "report.html")
    if not many:
        return batch, pages, list(batch.failed().values())
    pages.append(out / "index.html")
    lines = [f"{site}: {reason}" for site, reason in batch.failed().items()]
    if lines:
        lines += [f"{len(lines)} of {len(sites)} sites failed.", *downloads.when_to_resume(limits)]
    return batch, pages, lines


def _run_papers(pairs: list[str], sites: list[str], args: Namespace) -> list[str]:
    """Run each replication with those of the parameters that it has, and write one page of them all."""
    known = {chapter: defaults(runnable(chapter)) for chapter in PAPERS}
    names = {pair.partition("=")[0]: pair for pair in pairs}
    for name in names:
        check_choice("parameter", name, set().union(*known.values()))
    out = args.out / "papers"
    check_writable(out, names=["index.html"])
    batches = []
    pages = []
    failures = []
    for chapter in PAPERS:
        own = [pair for name, pair in names.items() if name in known[chapter]]
        batch, written, lines = _run(chapter, own, sites, args)
        batches.append(batch)
        pages += written
        failures += [f"{PAPERS[chapter]} could not run. {line}" for line in lines]
    write_results({"index.html": papers_page(batches)}, out)
    print(*pages, out / "index.html", sep="\n")  # only now, since a closed pipe ends the command
    if not any(batch.jobs() for batch in batches):
        return failures
    tell(*failures)
    return []


def main(args: Namespace) -> None:
    """Run a chapter, a reader's notebook or the five papers."""
    pairs = args.parameter + [f"{name}={value}" for name, value in reading(args).items()]
    sites = expand(args.site)
    if args.chapter == "papers":
        failures = _run_papers(pairs, sites, args)
    else:
        _, pages, failures = _run(args.chapter, pairs, sites, args)
        for page in pages:
            print(page)
    if failures:
        raise WavecastError("\n".join(failures))
