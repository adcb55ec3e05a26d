"""`bench`: methods run on rivers, and scored in one table."""

import tempfile
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from wavecast_lib.benchmark import study
from wavecast_lib.benchmark.bench_plan import River, Settings, Site, plan_rivers
from wavecast_lib.benchmark.bench_scores import river_scores
from wavecast_lib.benchmark.own_methods import Choices, chosen_methods
from wavecast_lib.benchmark.study import Reasons
from wavecast_lib.benchmark.tables import SCORES_FILE
from wavecast_lib.chapter import METHODS_FILE, source_of
from wavecast_lib.errors import WavecastError, check_choice
from wavecast_lib.evaluation import join, pick
from wavecast_lib.evaluation.method import PART, Method
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.folders import check_writable, write_results
from wavecast_lib.jobs.parallel import attempt, progress
from wavecast_lib.jobs.resume import kept, read_json
from wavecast_lib.locks import locked
from wavecast_lib.records.services import downloads
from wavecast_lib.records.steps import PER_YEAR
from wavecast_lib.records.words import listed, printable
from wavecast_lib.spreadsheets import as_csv

TIMEOUT = 3600  # seconds, for one method on one river
MOST_DRAWN = 12  # rivers, whose forecasts are held in memory for a page
PAGE_FILE = "index.html"
FILES = [SCORES_FILE, PAGE_FILE, METHODS_FILE]


@dataclass(frozen=True)
class ScoredRiver(River):
    """A river with its scores, and why any method `failed` there.

    Its `forecasts` are empty unless it is among the first `MOST_DRAWN`.
    """

    scores: pd.DataFrame
    failed: Reasons
    forecasts: pd.DataFrame


@dataclass(frozen=True)
class Bench:
    """All that a bench found. `unread` says why a site has no scores at all."""

    methods: list[Method]
    settings: Settings
    scored: list[ScoredRiver]
    unread: Reasons

    def table(self) -> pd.DataFrame:
        """The scores of every river."""
        tables = [river.scores for river in self.scored] or [pd.DataFrame()]
        return pd.concat(tables, ignore_index=True).reindex(columns=["site", *COLUMNS])

    @property
    def from_stored(self) -> int:
        """On how many rivers stored rows stand beside the new ones."""
        return len([river for river in self.scored if river.stored])

    def method_failures(self) -> list[str]:
        """A sentence for each way in which a method failed."""
        return self._remarks("failed", lambda river: river.failed)

    def failures(self) -> list[str]:
        """A sentence for each site that has no scores, and then the `method_failures`."""
        unread = [f"{site}: {printable(why, 1000)}" for site, why in self.unread.items()]
        return unread + self.method_failures()

    def omissions(self) -> list[str]:
        """A sentence for each reason why a method, or its standalone model, was left out."""
        left_out = self._remarks("is left out, wholly or in part,", lambda river: river.left_out)
        return left_out + self._remarks("has no standalone model", self._without_standalone)

    def _remarks(self, verb: str, reasons_at: Callable[[ScoredRiver], Reasons]) -> list[str]:
        """A sentence for each method and reason, which names all the rivers that share them."""
        groups: defaultdict[tuple, Reasons] = defaultdict(dict)
        for river in self.scored:
            for method, why in reasons_at(river).items():
                groups[method, why.removeprefix(river.site)][river.site] = why
        sentences = []
        for (method, after_site), by_site in groups.items():
            wording, *others = set(by_site.values())
            reason = f"Each{after_site}" if others else wording
            sentences.append(f"{method} {verb} at {listed([*by_site])}: {printable(reason, 1000)}")
        return sentences

    def _without_standalone(self, river: ScoredRiver) -> Reasons:
        """Why, for each of a reader's methods that names a standalone model and was not given it."""
        reasons = {}
        for method in self.methods:
            wanted = (method.models[0].standalone or "").split(PART)[-1]
            references = set(pick(river.scores, model=method.name).reference)
            found = {wanted, f"{method.name};{PART}{wanted}"} & references
            if method.source and references and not found:
                reasons[method.name] = f"No causal model called {wanted!r} was run there."
        return reasons

    def write(self, folder: Path, page: bytes | None = None, methods: bytes | None = None) -> None:
        """Write `scores.csv`, with the page and `methods.md`. If none is given, an old one goes."""
        column = self.settings.reading.get("column")
        sources: dict[str, str] = {}
        for river in self.scored:
            sources |= source_of(river.given, river.window.record, folder, column)
        files = {SCORES_FILE: as_csv(self.table()), PAGE_FILE: page, METHODS_FILE: methods}
        write_results(files, folder, sources)


def run_bench(
    methods: list[Method],
    sites: Sequence[Site],
    settings: Settings,
    workers: study.Workers,
    out: Path,
) -> Bench:
    """Read the rivers, run what `out/jobs` does not hold already, and score each river."""
    rivers, unread = plan_rivers(methods, sites, settings)
    folder = out / "jobs"
    tasks = [  # a method at a time, since the book's come slowest first
        river.tasks[method.name]
        for method in methods
        for river in rivers
        if method.name in river.tasks
    ]
    errors = {}
    for task, outcome in study.evaluate(tasks, workers, folder, "Methods on rivers"):
        if isinstance(outcome, WavecastError):
            errors[task] = str(outcome)

    scored: list[ScoredRiver] = []

    def score_river(river: River) -> None:
        """The forecasts are read back, since those of all rivers might not fit in memory."""
        tables = []
        failed = {}
        for name, task in river.tasks.items():
            if task in errors:
                failed[name] = errors[task]
            else:
                tables.append(study.unpacked(task, read_json(kept(folder, task))))
        forecasts = join([*tables, study.naive(river.window, {river.step: settings.leads})])
        scores = river_scores(river, methods, forecasts)
        drawn = forecasts if len(scored) < MOST_DRAWN else pd.DataFrame()
        scored.append(ScoredRiver(**vars(river), scores=scores, failed=failed, forecasts=drawn))

    for river in progress("Scoring", "site", rivers):
        if error := attempt(score_river, river):
            unread[river.given] = str(error)
    return Bench(methods, settings, scored, unread)


def bench(
    methods: Choices,
    sites: Iterable[Site] | Site,
    leads: Sequence[int] = (1,),
    step: str | None = None,
    start: str | None = None,
    test_start: str | None = None,
    end: str | None = None,
    out: str | Path | None = None,
) -> pd.DataFrame:
    """Run methods on rivers, and score them beside the baselines.

    A method that fails on a river, or runs there for over an hour, is named in a warning, and the
    others go on.

    Args:
        methods: A list of the book's names and of paths to `.py` files, or a dictionary of names
            and functions. A function's first parameter says which kind it is:
            `forecast(past, horizon)`, `fit(train)` or `pipeline(window)`. A list may hold functions
            too, which go by their own names, and a dictionary the book's methods, as in
            `{"mine": forecast, "recipe": "recipe"}`.
        sites: Ids, paths of files, or records from `records.load`.
        leads: The lead times in steps, up to 60.
        step: "day", "ten_day" or "month". By default, each record's own.
        start, test_start, end: The first day, first test day and last day, such as "2001-12-31".
            The test begins with a month. By default, up to forty and ten of the latest years.
        out: A folder for `scores.csv`. It also keeps the forecasts, so that the next call runs
            only what has changed.

    Returns:
        The table of `scores.csv`: `site`, and the columns of `evaluation.score`. `Scores` pools it.
    """
    if step is not None:
        check_choice("step", str(step), PER_YEAR)
    settings = Settings(study.checked_leads(leads), step, (start, test_start, end))
    chosen = chosen_methods(methods)
    sites = [sites] if isinstance(sites, Site) else list(sites)
    with tempfile.TemporaryDirectory() as scratch, downloads.batch():
        folder = Path(out or scratch).expanduser()
        check_writable(folder, names=FILES)
        with locked(folder):
            found = run_bench(chosen, sites, settings, study.Workers(timeout=TIMEOUT), folder)
            if not found.scored:
                raise WavecastError("\n".join(found.failures()) or "Give at least one site.")
            found.write(folder)
    for sentence in found.omissions() + found.failures():
        warnings.warn(sentence, stacklevel=2)
    return found.table()
