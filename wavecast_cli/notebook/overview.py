"""The end of a batch: one table of all the sites' scores, and an index page."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from wavecast_cli import Files
from wavecast_cli.notebook.batch import Batch
from wavecast_cli.notebook.job import Job
from wavecast_cli.pages import render
from wavecast_lib.chapter import from_book
from wavecast_lib.evaluation import BASELINES, pick
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.plots.names import name
from wavecast_lib.records.steps import ADJECTIVE
from wavecast_lib.records.words import printable
from wavecast_lib.results import read_results
from wavecast_lib.spreadsheets import as_csv
from wavecast_lib.studies.methods import PAPERS


def _nse_tables(scores: pd.DataFrame) -> Iterator[tuple[str, int | str, pd.DataFrame]]:
    """Each step, its shortest lead, and the causal models' test NSE there, by site and model."""
    scores = pick(scores, metric="nse", period="test", protocol="causal", variant="")
    for step, rows in scores.groupby("step", sort=False):
        lead = min((lead for lead in rows.lead if lead != "all"), default="all")
        table = rows[rows.lead == lead].pivot_table("value", "site", "model", sort=False)
        baselines_last = sorted(table.columns, key=lambda model: model in BASELINES)
        yield str(step), lead, table[baselines_last]


def overview(batch: Batch) -> Files:
    """scores.csv and index.html, from each site's folder or the reason why it failed."""
    results = {job.site: read_results(batch.folder_of(job)) for job in batch.jobs()}
    tables = [result.scores.assign(site=site) for site, result in results.items()]
    scores = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    scores = scores.reindex(columns=["site", *COLUMNS])
    titles: dict[str, str] = {}
    recommendations = []  # what `compare` says to use, for each site and step
    for site, result in results.items():
        titles |= result.run.get("titles", {})
        if "recommendation" in result.run["findings"]:
            recommendations += [(site, *row) for row in result.finding("recommendation").iterrows()]
    failed = batch.failed().items()
    page = render(
        "overview.html",
        f"{batch.folder.name}: {len(results)} of {len(batch.sites)} sites ran",
        results=results,
        failed=[(printable(site, 2000), printable(why, 2000)) for site, why in failed],
        recommendations=recommendations,
        nse_tables=_nse_tables(scores),
        name=lambda code: name(titles.get(code, code)),
        adjective=ADJECTIVE,
        is_missing=pd.isna,
    )
    return {"scores.csv": as_csv(scores), "index.html": page}


def papers_page(batches: list[Batch]) -> bytes:
    """The page of `run papers`: for each site and paper, its gains or why it could not run."""
    claims = from_book("facts/claims")
    rows = defaultdict(list)
    for batch in batches:
        for site, job in batch.sites.items():
            if isinstance(job, Job):
                folder = batch.folder_of(job)
                row = claims.on_river(batch.chapter, read_results(folder).scores)
                row["folder"] = f"{batch.chapter}/{folder.name}"
            else:
                row = {"reason": printable(str(job), 2000)}
            rows[site].append(row | {"title": PAPERS[batch.chapter]})
    return render("papers.html", "The five papers on your river", sites=rows)
