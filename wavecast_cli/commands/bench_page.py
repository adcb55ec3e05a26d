"""The numbers, sentences and figures of the page of `wavecast bench`. `bench.html` lays them out."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from wavecast_cli.pages import current_figure, render
from wavecast_lib import plots
from wavecast_lib.benchmark import Forecast, Scores, pool
from wavecast_lib.benchmark.on_rivers import MOST_DRAWN, Bench, ScoredRiver
from wavecast_lib.evaluation import pick, ranking, score_table
from wavecast_lib.evaluation.chance import LEVEL
from wavecast_lib.evaluation.method import PART, labels
from wavecast_lib.evaluation.ranking import is_baseline
from wavecast_lib.plots.answer import YEARS_DRAWN
from wavecast_lib.plots.names import called
from wavecast_lib.plots.sentences import NOTHING
from wavecast_lib.records.words import three_figures

MOST_GAIN = 100  # per cent, since no error falls by more


@dataclass(frozen=True)
class Ranking:
    """The models at one lead time, best first. It has no rows if the flow never changes.

    Args:
        when: Such as "One day ahead".
        answer: Which model won.
        rows: By each model's label, its cells by heading.
        figure: An image from `current_figure`.
        unranked: How many of the last rows ran on fewer rivers.
    """

    when: str
    answer: str = ""
    rows: dict[str, dict[str, str]] = field(default_factory=dict)
    figure: str = ""
    unranked: int = 0


@dataclass(frozen=True)
class Names:
    """What the page calls each model, given the names of the reader's own methods."""

    own_methods: list[str]

    def is_own(self, label: str) -> bool:
        """Whether the model is the reader's."""
        return label.partition(";")[0] in self.own_methods

    def of(self, label: str) -> str:
        """The model's name in a table."""
        if not label or self.is_own(label):
            return label.replace(f";{PART}", ": ")
        return plots.name(label)

    def answer(self, when: str, ranked: pd.Index, how: str) -> str:
        """Say which of the `ranked` labels is first, and where the reader's own stand."""
        best = self.of(ranked[0]) if self.is_own(ranked[0]) else called(ranked[0])
        sentences = [f"{when}, {best} has the {how}."]
        for place, label in enumerate(ranked, 1):
            if self.is_own(label):
                sentences.append(f"Yours, {self.of(label)}, is number {place} of {len(ranked)}.")
        return " ".join(sentences)


def _cell(value: float, form: str = "{:+z.1%}") -> str:
    return "" if pd.isna(value) else form.format(value).replace("-", "−")


def _interval(pooled: pd.Series) -> str:
    within = _cell(pooled.low, " ({:z.1f} to ") + _cell(min(pooled.high, MOST_GAIN), "{:z.1f})")
    return _cell(pooled["median"], "{:+z.1f}%") + within


def _standalones(rows: pd.DataFrame) -> dict[str, str]:
    """By label, the one benchmark in these scores that is not a baseline."""
    pairs = zip(labels(rows), rows.reference, strict=True)
    return {label: other for label, other in pairs if other and not is_baseline(other)}


def _could_be_best(forecasts: pd.DataFrame) -> dict[str, str]:
    """For each model that was run, whether the winner's gain over it could be chance."""
    p = ranking(forecasts).p
    verdicts = {label: "no" if value < LEVEL else "yes" for label, value in p.dropna().items()}
    return verdicts | {p.index[0]: "yes"}


def _river_ranking(
    rows: pd.DataFrame, forecasts: pd.DataFrame, step: str, lead: int, names: Names
) -> Ranking:
    """From one river's scores and forecasts at one step and lead time."""
    when = plots.ahead(step, lead)
    plain = score_table(rows.assign(model=labels), "model", "metric", metric=["rmse", "nse", "kge"])
    if plain.nse.isna().all():
        return Ranking(when)
    order = plain.rmse.sort_values().index
    scores = Scores(rows)
    standalones = _standalones(rows)
    could_be_best = _could_be_best(forecasts)

    def cells(label: str) -> dict[str, str]:
        forecast = Forecast(label, step, lead)
        standalone = standalones.get(label, "")

        def value(metric: str, reference: str) -> float:
            return scores.values(forecast, metric, reference).item()

        return {
            "Model": names.of(label),
            "RMSE": three_figures(plain.rmse[label]),
            "NSE": _cell(plain.nse[label], "{:z.3f}"),
            "KGE": _cell(plain.kge[label], "{:z.3f}"),
            "Could be best": could_be_best.get(label, ""),
            "Gain over the best baseline": _cell(scores.skill(forecast, "best").item() / 100),
            "At high flow": _cell(value("skill_high", "damped_anomaly")),
            "At low flow": _cell(value("skill_low", "damped_anomaly")),
            "Standalone model": names.of(standalone),
            "Gain over it": _cell(value("skill", standalone)),
            "p": _cell(value("chance_p", standalone), "{:.3f}"),
        }

    table = {label: cells(label) for label in order}
    return Ranking(when, names.answer(when, order, "lowest RMSE"), table)


def _to_draw(
    forecasts: pd.DataFrame, order: Iterable[str], step: str, names: Names
) -> pd.DataFrame:
    """A stretch of the forecasts of the reader's best model, the book's and the best baseline."""
    live = set(forecasts.model)
    leaders: dict[tuple[bool, bool], str] = {}
    for label in order:
        if label in live:
            leaders.setdefault((names.is_own(label), is_baseline(label)), label)
    rows = pick(forecasts, model=list(leaders.values()))
    if step == "day":
        return plots.around_peak(rows, 30, 45)
    return plots.last_years(rows, YEARS_DRAWN[step])


def _river_section(river: ScoredRiver, names: Names) -> dict[str, Any]:
    """One river's description, hydrographs and rankings."""
    forecasts = river.forecasts.assign(model=labels, variant="").dropna(subset="observed")
    rankings = []
    drawn = {}
    for lead, rows in river.scores.groupby("lead"):
        at_lead = pick(forecasts, lead=lead)
        ranked = _river_ranking(rows, at_lead, river.step, lead, names)
        rankings.append(ranked)
        if ranked.rows:
            drawn[ranked.when] = _to_draw(at_lead, ranked.rows, river.step, names)
    figure = ""
    if drawn:
        plots.hydrographs(drawn, replace(river.window, step=river.step))
        figure = current_figure()
    return {"river": river, "figure": figure, "rankings": rankings}


def _gains_figure(gains: pd.DataFrame) -> str:
    ax = plots.panels(height=1 + 0.24 * len(gains))
    gains = gains.clip(upper=MOST_GAIN)
    plots.medians(gains, ax, xlabel="Median gain over the best baseline (%), with its 95% interval")
    reach = max(10, 1.5 * gains["median"].abs().quantile(0.8), 1.2 * gains["median"].max())
    ax.set_xlim(-reach, reach)
    return current_figure()


def _pooled_ranking(rows: pd.DataFrame, step: str, lead: int, names: Names) -> Ranking:
    """From all rivers' scores at one step and lead time."""
    when = plots.ahead(step, lead)
    scores = Scores(rows)
    gains = scores.pooled(sorted(set(labels(rows))), "best", step, lead=lead).query("rivers > 0")
    if gains.empty:
        return Ranking(when)
    # Medians over different rivers cannot be compared, so the incomplete come last.
    gains = gains.sort_values(["rivers", "median"], ascending=False)
    whole = gains.index[gains.rivers == gains.rivers.max()]
    standalones = _standalones(rows)

    table = {}
    for label, gain in gains.iterrows():
        forecast = Forecast(label, step, lead)
        standalone = standalones.get(label, "")
        over_standalone = 100 * scores.values(forecast, "skill", standalone)
        table[label] = {
            "Model": names.of(label),
            "Rivers": f"{gain.rivers:.0f}",
            "NSE": _cell(scores.values(forecast, "nse").median(), "{:z.3f}"),
            "Gain over the best baseline": _interval(gain),
            "Rivers won": f"{gain.won:.0f}%",
            "Standalone model": names.of(standalone),
            "Gain over it": _interval(pool(over_standalone)),
        }
    answer = names.answer(when, whole, "largest median gain")
    figure = _gains_figure(gains.rename(names.of))
    return Ranking(when, answer, table, figure, unranked=len(gains) - len(whole))


def bench_page(bench: Bench) -> tuple[bytes, list[str]]:
    """The content of `index.html`, and its sentences that say which model won."""
    names = Names([method.name for method in bench.methods if method.source])
    rivers = bench.scored
    sections = [_river_section(river, names) for river in rivers[:MOST_DRAWN]]
    several = len(rivers) + len(bench.unread) > 1
    if several:
        groups = bench.table().groupby(["step", "lead"])
        rankings = [_pooled_ranking(rows, step, lead, names) for (step, lead), rows in groups]
    else:
        rankings = sections[0]["rankings"] if sections else []

    problems = {
        "Failed": bench.failures(),
        "Left out": bench.omissions(),
        "Not matched": [f"{river.site}: {river.unmatched}" for river in rivers if river.unmatched],
    }
    page = render(
        "bench.html",
        "Methods ranked on 1 river"
        if len(rivers) == 1
        else f"Methods ranked on {len(rivers)} rivers",
        bench=bench,
        several=several,
        rankings=rankings,
        sections=sections,
        problems=problems,
        names=names,
        nothing=NOTHING,
    )
    return page, [each.answer for each in rankings if each.answer]
