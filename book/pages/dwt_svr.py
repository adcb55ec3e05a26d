"""Liu et al. (2014): the figures, tables, audit and methods of a run on any river."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from wavecast_lib import evaluation, plots, transforms
from wavecast_lib.evaluation import pick
from wavecast_lib.evaluation.scores import RANKED
from wavecast_lib.papers import dwt_svr as paper
from wavecast_lib.papers.dwt_svr import Study
from wavecast_lib.records import Window

WAYS = {"With leakage": "hindsight", "Without leakage": "causal"}


def _from_whole_past(study: Study, setting: paper.Setting) -> np.ndarray:
    """The inputs of a causal model that decomposes all of its past, once that has two years."""
    first = min(24, study.length) - 1
    newest = np.full((setting.level + 1, len(study.x)), np.nan)
    for t in range(first, len(study.x)):
        parts = transforms.dwt_mra(study.x[: t + 1], setting.level, setting.wavelet, setting.mode)
        newest[:, t] = parts[:, -1]
    r = study.correlations(newest, "causal")
    kept = r > study.threshold
    kept[r.argmax()] = True
    return newest[kept].T


def _without_handicaps(study: Study) -> pd.DataFrame:
    """The causal ensemble one step ahead, with no sliding window and nearly every example."""
    fits = study.fits([_from_whole_past(study, setting) for setting in study.settings], 1)
    return study.table(study.ensemble(fits, 1).test, 1, "ensemble", "window=all")


def further_trials(studies: list[Study]) -> list[pd.DataFrame]:
    """The monthly ensemble from the whole past, and the reading with the flow at longer leads."""
    tables = [_without_handicaps(studies[0])]
    for study in studies:
        for lead, protocol in product(set(study.leads) - {1}, WAYS.values()):
            tables += study.hybrids(lead, protocol, "with_flow")
    return tables


def show_months(forecasts: pd.DataFrame, months: Window) -> None:
    """The ensemble one month ahead: a sentence on its score, and its hydrographs."""
    rows = pick(forecasts, lead=1, step="month")
    ranked = pick(rows, variant=RANKED, protocol="causal")  # all of which the p-value allows for
    scores = evaluation.score(ranked, [paper.FAIR_TWIN])
    plots.say(plots.compared(scores, "ensemble", paper.FAIR_TWIN))

    main = pick(rows, variant="")
    leaky = pick(main, model="ensemble", protocol="hindsight")
    honest = pick(main, model="ensemble", protocol="causal")
    usual = pick(main, model="climatology")
    panels = {
        "One month ahead, with leakage": leaky,
        "One month ahead, from the past alone": pd.concat([honest, usual]),
    }
    plots.hydrographs(panels, months)
    plots.keep("months")


def say_days(scores: pd.DataFrame) -> None:
    """A sentence on the ensemble one day ahead, if it was run by day."""
    if "day" in set(scores.step):
        plots.say(plots.compared(scores, "ensemble", paper.FAIR_TWIN, step="day", lead=1))


def draw_scatter(forecasts: pd.DataFrame, months: Window) -> None:
    """Forecast against observed flow, for the ensemble and for standalone SVR."""
    main = pick(forecasts, variant="", lead=1, step="month")
    ensembles = [pick(main, model="ensemble", protocol=label) for label in WAYS.values()]
    plots.scatter(pd.concat([*ensembles, pick(main, model="svr")]), months)
    plots.keep("scatter")


def draw_flood(forecasts: pd.DataFrame, window: Window) -> None:
    """The largest flood of the test years, one day ahead."""
    days = pick(forecasts, step="day", lead=1, protocol="causal")
    if days.empty:
        return
    hybrid = pick(days, model="ensemble", variant="")
    alone = pick(days, model="svr", variant="lags=averaged")
    flood = plots.around_peak(pd.concat([hybrid, alone]), 12, 22)
    plots.hydrographs({"One day ahead, from the past alone": flood}, window, 2.4)
    plots.keep("flood")


def draw_memory(days: Window, months: Window) -> None:
    """The autocorrelations of daily and monthly flow, as in the paper's Figures 2 and 3."""
    axes = plots.panels(2, 2, 4.2, sharey="row")
    for row, window, lags in zip(axes, (days, months), (10, 24), strict=True):
        flows, unit = {"": window.train}, f"{window.step}s"
        plots.autocorrelations(flows, lags, unit, row[:1])
        plots.autocorrelations(flows, lags, unit, row[1:], partial=True)
    plots.name_river(months)
    plots.keep("memory")


def draw_settings(scores: pd.DataFrame) -> None:
    """A dot for each setting's NSE, with leakage and without."""
    steps = sorted(set(scores.step), reverse=True)
    axes = plots.panels(len(steps), height=1.9 * len(steps), squeeze=False)[:, 0]
    for ax, step in zip(axes, steps, strict=True):
        settings = {
            way: paper.grid_table(scores, step, label).to_numpy().ravel()
            for way, label in WAYS.items()
        }
        plots.swarms(pd.DataFrame(settings), ax, title=f"One {step} ahead", xlabel="NSE")
        others = paper.summary(scores)[step, 1]["causal"]
        plots.marks(others[["svr", "climatology", "damped_anomaly"]], ax)


def draw_future(forecasts: pd.DataFrame, studies: list[Study]) -> None:
    """The causal ensemble's forecasts from the last origin, at each step."""
    axes = plots.panels(1, len(studies), height=2.8, squeeze=False)[0]
    for ax, study in zip(axes, studies, strict=True):
        rows = pick(forecasts, model="ensemble", variant="", protocol="causal")
        rows = pick(rows, step=study.window.step)
        latest = rows[rows.origin == rows.origin.max()].sort_values("lead")
        plots.fan(latest, study.window, 12, ax)


def findings(studies: list[Study]) -> dict[str, pd.DataFrame]:
    """The record's statistics, and each ensemble's members and weights."""
    choices = pd.DataFrame([choice for study in studies for choice in study.choices])
    return {
        "table_1": paper.table_1([study.window for study in reversed(studies)]),
        "choices": choices.set_index(["step", "lead", "protocol", "variant"]),
    }


def show_tables(scores: pd.DataFrame, studies: list[Study]) -> None:
    """The full tables."""
    found = findings(studies)
    notes = {study.window.step: [study.describe_fallbacks()] for study in studies}
    tables = {
        "This record, as in the paper's Table 1.": found["table_1"],
        "NSE, by step and lead time.": paper.summary(scores),
        "The causal ensemble's RMSE below each benchmark's (%).": 100 * paper.ladder(scores),
        "Each ensemble's members and weights. A weight far above 1 means that near copies are set"
        " against each other.": found["choices"],
        "Fallbacks.": pd.DataFrame(notes, ["What happened"]).T,
    }
    for step in notes:
        grids = {label: paper.grid_table(scores, step, label) for label in WAYS.values()}
        tables[f"NSE of every setting, one {step} ahead."] = pd.concat(grids)
    if len(studies[0].readings) > 1:
        tables["NSE for three readings of the inputs."] = paper.readings(scores)
    plots.tables(tables)


def audit(
    pipeline: Callable[..., pd.DataFrame],
    window: Window,
    studies: list[Study],
    seed: int,
    trials: bool = False,
) -> evaluation.Audit:
    """Audit the notebook's pipeline and the library's rows, on a few years and one wavelet."""

    def audited(changed: Window) -> pd.DataFrame:
        parts = {"day": changed.shortened(1, len(changed.series)), "month": changed.by_month()}
        tables = []
        for study in studies:
            part, wavelets = parts[study.window.step], study.wavelets[:1]
            small = replace(study, window=part, leads=[1], wavelets=wavelets, readings=["separate"])
            tables.append(small.forecasts(own=pick(pipeline(part, wavelets), lead=1)))
            if trials and part.step == "month":
                tables += further_trials([replace(small, leads=study.leads)])
        return evaluation.join(tables)

    short = window.shortened(train_years=4, test_steps=90, test_months=4)
    cut = short.by_month().test_start + pd.DateOffset(months=1, days=-1)
    report = evaluation.audit_window(audited, short, [cut], seed)
    report.confirm()
    plots.audit_table(report)
    return report


def methods(studies: list[Study]) -> str:
    """What was run, for `methods.md`."""
    first = studies[0]
    members = findings(studies)["choices"]["best three"]
    text = f"""Following Liu et al. (2014), flow was forecast by support vector regression (RBF
    kernel, ε = 0.1), with C and γ tuned on the last quarter of the training years. Its inputs were
    the DWT components that correlate with flow above {first.threshold}, in {len(first.settings)}
    settings: {", ".join(first.wavelets)}, three extensions, and two depths. The best three were
    averaged by AIC. The causal models decomposed only the past at each step, and chose on the
    training years; the rows labelled hindsight do neither, which is how we read the paper. The fair
    standalone SVR, an addition, averaged the best three of 1, 2, 3, 6 or 12 past flows."""
    for study in studies:
        step = study.window.step
        text += f""" By {step}, the depths were {study.levels[0]} and {study.levels[1]}, the causal
        models decomposed the last {study.length:,} {step}s, and one step ahead the best three were
        {members.loc[[(step, 1, "causal", "")]].item()}."""
        if study.engine == "fast":
            text += " These fits used a low-rank kernel."
    return text
