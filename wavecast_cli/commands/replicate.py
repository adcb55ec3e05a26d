"""`wavecast replicate`: recompute the stored results, and write or check them."""

from argparse import Namespace
from pathlib import Path

import pandas as pd

from wavecast_cli.site_list import expand
from wavecast_cli.stored_studies import gauges, runs, survey
from wavecast_cli.stored_studies.plans import PLANS
from wavecast_lib.benchmark import listed_rivers
from wavecast_lib.benchmark.study import Workers
from wavecast_lib.errors import WavecastError, check_choice
from wavecast_lib.paths import DATA, INSTALLED
from wavecast_lib.records.services import downloads
from wavecast_lib.records.sites import find
from wavecast_lib.records.window import listed_windows


def _out(args: Namespace) -> Path | None:
    """Where to write, if anywhere. Without --out or --check, over the book's own results."""
    if args.check or args.out:
        return args.out
    if INSTALLED or args.site:
        raise WavecastError("The stored results stay as they are; give --out or --check.")
    return DATA / "stored"


def _at_hand(chapters: list[str]) -> pd.DataFrame:
    """The `chapter`, `site` and any dates of each stored result whose record can be found."""
    on_the_thirty = [
        pd.DataFrame({"chapter": chapter, "site": listed_rivers().index})
        for chapter in (gauges.WEATHER, survey.NAME)
    ]
    rows = pd.concat([listed_windows().query("stored == 'yes'"), *on_the_thirty])
    for chapter in chapters:
        check_choice("chapter with stored results called", chapter, rows.chapter.unique())
    rows = rows[rows.chapter.isin(chapters or rows.chapter)]
    absent = rows.site.map(find).isna()
    for chapter, lost in rows[absent].groupby("chapter", sort=False).site:
        print(
            f"{chapter} at {', '.join(lost)}: not checked, for want of the record. `wavecast"
            " inspect SITE` fetches one, or says where to get it."
        )
    return rows[~absent]


def _chapters(args: Namespace, out: Path | None, workers: Workers) -> list[bool]:
    """Do chapters on their gauges, and the study across rivers. Returns whether each went well."""
    if args.site and args.chapter != [survey.NAME]:
        raise WavecastError(f"--site goes with {survey.NAME} alone; for a chapter use `run`.")
    own = pd.DataFrame({"chapter": survey.NAME, "site": expand(args.site)})
    rows = own if args.site else _at_hand(args.chapter)
    if rows.empty:
        raise WavecastError(
            f"Nothing was {'checked' if args.check else 'written'}, since none of the records is at"
            " hand; name their folder in WAVECAST_DATA."
        )
    sites = list(rows.site[rows.chapter == survey.NAME])
    if sites:
        runs.check_folders(survey.NAME, out)
    good = gauges.carry_out(rows[rows.chapter != survey.NAME], args.check, out, workers)
    if sites:
        planned, unread = runs.survey_runs(sites)
        planned = runs.only_methods(planned, args.method) if planned else []
        good += runs.carry_out(survey.NAME, planned, args.check, out, workers)
        good += [False] * unread
    return good


def main(args: Namespace) -> None:
    """Write the results under --out, or with --check compare them with the stored ones."""
    out = _out(args)
    alone = args.chapter[0] if len(args.chapter) == 1 else None
    if alone not in [*PLANS, survey.NAME] and (args.method or set(args.chapter) & set(PLANS)):
        raise WavecastError(
            f"Give each of {', '.join(PLANS)} on its own; only those and {survey.NAME} take --method."
        )
    workers = Workers(args.jobs, args.scheduler)
    with downloads.batch() as limits:
        if alone in PLANS:
            runs.check_folders(alone, out)
            planned = runs.only_methods(runs.planned_runs(alone, expand(args.site)), args.method)
            good = runs.carry_out(alone, planned, args.check, out, workers)
        else:
            good = _chapters(args, out, workers)
    if not all(good):
        summary = f"{good.count(False)} of {len(good)} results could not be reproduced; see above."
        raise WavecastError("\n".join([summary, *downloads.when_to_resume(limits)]))
