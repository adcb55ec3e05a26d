"""How a reader's own model did: with leakage, without, and against its standalone model."""

import pandas as pd

from wavecast_lib.evaluation import pick, registry, score_table
from wavecast_lib.evaluation.method import Model, labels
from wavecast_lib.evaluation.ranking import is_baseline
from wavecast_lib.plots.names import called, name
from wavecast_lib.plots.sentences import ahead, compared
from wavecast_lib.plots.text import say, table
from wavecast_lib.results import Results


def find_pair(results: Results) -> tuple[str, str] | None:
    """The labels of the model that a notebook is about, and of its standalone model or "".

    A model that is not the book's comes first, and then a hybrid. One that was not declared counts
    as a hybrid if it also has rows with leakage. Its standalone model is then the one that it was
    scored against.
    """
    forecasts = results.forecasts
    causal = labels(pick(forecasts, protocol="causal")).unique()
    causal = [label for label in causal if not is_baseline(label)]
    leaky = set(labels(pick(forecasts, protocol="hindsight")))
    plain = [label for label in causal if ";" not in label]
    models = [registry.MODELS.get(label, Model(label, kind="reader")) for label in plain]
    if not models:
        return None

    def claim(model: Model) -> tuple[bool, ...]:
        return model.kind == "reader", bool(model.standalone), model.label in leaky, model.main

    own = max(models, key=claim)
    scored_against = pick(results.scores, model=own.label).reference
    for label in [own.standalone or "", *scored_against]:
        if label in causal and label != own.label:
            return own.label, label
    return own.label, ""


def rows_of(rows: pd.DataFrame, pair: tuple[str, str]) -> pd.DataFrame:
    """The pair's forecasts or scores, with only the first one's rows with leakage."""
    model, standalone = pair
    label = labels(rows)
    return rows[(label == model) | ((label == standalone) & (rows.protocol == "causal"))]


def show_scores(results: Results, pair: tuple[str, str]) -> None:
    """For each step, a paragraph on the first lead time, and a table if there are several."""
    model, standalone = pair
    saved = rows_of(pick(results.scores, period="test"), pair)
    for step, scores in saved.groupby("step", sort=False):
        nse = score_table(scores.assign(label=labels), ["label", "protocol"], metric="nse")
        if (model, "causal") not in nse.index:
            continue
        first = nse.columns[0]
        sentence = f"{ahead(step, first)}, {called(model)} has an NSE of"
        if (model, "hindsight") in nse.index:
            sentence += f" {nse[first][model, 'hindsight']:z.2f} with leakage, and"
        sentence += f" {nse[first][model, 'causal']:z.2f} without leakage."
        against = "It was scored against no standalone model; give one in score's references."
        if standalone and len(pick(scores, model=model, reference=standalone, lead=first)):
            against = compared(scores, model, standalone, lead=first)
        say(sentence, against)
        if len(nse.columns) > 1:
            nse.index = [f"{name(label)}, {protocol}" for label, protocol in nse.index]
            nse.columns = [ahead(step, lead) for lead in nse.columns]
            table(nse, "NSE at each lead time.")
