"""What a run found on its river, in a few sentences and two figures. It heads the run's report."""

import os
from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from wavecast_cli.notebook import fragility, own_model
from wavecast_lib.chapter import RESULTS_VARIABLE
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import pick, ranking
from wavecast_lib.evaluation.audit.experiment import NONE_FOUND
from wavecast_lib.evaluation.method import labels
from wavecast_lib.evaluation.ranking import is_baseline
from wavecast_lib.evaluation.scores import RANKED
from wavecast_lib.plots.answer import YEARS_DRAWN, ranks, standing
from wavecast_lib.plots.forecasts import hydrograph, last_years
from wavecast_lib.plots.names import called
from wavecast_lib.plots.sentences import NOTHING, ahead
from wavecast_lib.plots.style import key_above, panels, show, styled
from wavecast_lib.plots.text import say
from wavecast_lib.records.steps import PLURAL
from wavecast_lib.records.words import typeset
from wavecast_lib.results import read_results

Lead = int | str  # or "all", where a run scores its leads together


class Contest(NamedTuple):
    """The forecasts at one step and lead, in which a model is named as in their ranking."""

    rows: pd.DataFrame
    ranked: pd.DataFrame
    step: str
    lead: Lead


Contests = dict[str, dict[Lead, Contest]]  # by step, and then by lead


def _contests(causal: pd.DataFrame, pooled: bool) -> Contests:
    """The models in order of RMSE, wherever that can be judged. `pooled` joins the leads."""
    contests: Contests = defaultdict(dict)
    for step, rows in causal.groupby("step", sort=False):
        headline = pick(rows, variant=RANKED)
        if not headline.model.map(is_baseline).all():
            rows = headline
        rows = rows.assign(model=labels, variant="")
        groups = [("all", rows)] if pooled else rows.groupby("lead")
        for lead, group in groups:
            ranked = ranking(group, pooled)
            if ranked.nse.notna().any():
                contests[step][lead] = Contest(group, ranked, step, lead)
    return contests


def _say_winners(step: str, by_lead: dict[Lead, Contest]) -> None:
    """A paragraph on the first lead, and one on the last that names the winners in between."""
    first, *later = by_lead
    say(standing(by_lead[first].ranked, step, first))
    if not later:
        return
    *middle, last = later
    won: dict[str, list[str]] = {}
    for lead in middle:
        won.setdefault(called(by_lead[lead].ranked.index[0]), []).append(str(lead))
    between = ""
    if won:
        winners = "; ".join(f"{model} at {', '.join(leads)}" for model, leads in won.items())
        between = f"In between, the winner is {winners} {PLURAL[step]}."
    say(standing(by_lead[last].ranked, step, last), between)


@styled()
def _draw(rows: pd.DataFrame, step: str, lead: Lead, unit: str) -> None:
    """The hydrograph of some models' last test years, at one step and lead."""
    rows = pick(rows, step=step)
    if lead != "all":
        rows = pick(rows, lead=lead)
    rows = rows.drop_duplicates(["model", "variant", "protocol", "target"])
    ax = panels(height=2.8)
    title = ahead(step, lead)
    hydrograph(last_years(rows, YEARS_DRAWN[step]), ax=ax, title=title, ylabel=typeset(unit))
    key_above([ax])


def _show_evidence(contests: Contests, unit: str, own: pd.DataFrame | None) -> None:
    """The strongest warning, two figures, and tables for each step's first and last lead.

    The hydrograph has the rows of a reader's `own` model, or else the best model and baseline.
    """
    ends = []
    for by_lead in contests.values():
        first, *later = by_lead.values()
        ends += [first, *later[-1:]]

    _, warning = max(fragility.warning(*end) for end in ends)
    if warning:
        say(warning)
    rows, ranked, step, lead = ends[0]
    if own is None:
        leaders = ranked.groupby(ranked.index.map(is_baseline)).head(1).index
        _draw(pick(rows, model=list(leaders)), step, lead, unit)
    else:
        first = own.sort_values("lead", kind="stable").iloc[0]
        _draw(own, first.step, lead if lead == "all" else first.lead, unit)
    ranks({step: each[lead].ranked for step, each in contests.items() if lead in each}, unit, lead)
    show()
    for rows, ranked, step, lead in ends:
        fragility.tables(rows, ranked, ahead(step, lead).lower())


def answer(own: bool) -> None:
    """Show what the run that was just saved found. A finding `advice` has the chapter's own words.

    Args:
        own: Whether the notebook is a reader's, whose own model then comes first.
    """
    results = read_results(os.environ[RESULTS_VARIABLE])
    window = results.run["window"]
    say("Training began on {start}, and the test ran from {test_start} to {end}.".format(**window))
    audit = results.run.get("audit")
    if audit and audit["answer"] != NONE_FOUND:
        say("No winner is named, since the audit does not confirm the labels.", audit["text"])
        return
    causal = pick(results.forecasts, protocol="causal")
    if causal.empty:
        say("No forecast is labelled causal, so nothing can be judged.")
        return
    causal = causal.dropna(subset="observed")
    try:
        contests = _contests(causal, pooled=set(results.scores.lead) == {"all"})
    except WavecastError as error:  # a reader's own models may each have their own targets
        say("The models cannot be ranked.", error)
        return
    if not contests:
        say(NOTHING)
        return
    own_rows = None
    if own and (pair := own_model.find_pair(results)):
        own_rows = own_model.rows_of(results.forecasts, pair).dropna(subset="observed")
        own_model.show_scores(results, pair)
    if "advice" in results.run["findings"]:
        for text in results.finding("advice").iloc[:, 0]:
            say(text)
    else:
        for step, by_lead in contests.items():
            _say_winners(step, by_lead)
    _show_evidence(contests, window["unit"], own_rows)
