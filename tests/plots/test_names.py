import numpy as np
import pandas as pd
import pytest

from wavecast_lib import WavecastError, evaluation, plots
from wavecast_lib.evaluation import registry
from wavecast_lib.paths import DATA
from wavecast_lib.plots.names import METRICS, MODELS, called


@pytest.mark.parametrize(
    ("code", "label"),
    [
        ("damped_anomaly", "Damped persistence"),
        ("dwt_arma, hindsight", "Wavelet ARMA, hindsight"),
        ("ensemble, 1 month\nagainst svr", "Wavelet SVR ensemble, 1 month\nagainst standalone SVR"),
        ("block=12;extension=sym", "Twelve-month blocks, symmetric extension"),
        ("chance_p", "p-value"),
        ("Ann Arbor, near the ensemble", "Ann Arbor, near the ensemble"),
    ],
)
def test_a_code_becomes_a_name_and_other_text_stays(code, label):
    assert plots.name(code) == label


def test_every_stored_model_and_metric_has_a_name_of_its_own():
    scores = pd.concat(pd.read_csv(path) for path in DATA.glob("stored/*/*/scores.csv"))
    models = {*MODELS, *(label for label in registry.MODELS if ";" not in label)}
    assert set(scores.model) <= models
    assert set(scores.metric) - {"e", "r"} <= set(METRICS)  # the papers' own letters
    assert len({plots.name(code) for code in models}) == len(models)


def test_a_name_has_its_codes_colour():
    assert plots.style("Standalone SVR, 1 month") == plots.style("svr") != plots.style("ensemble")


@pytest.mark.parametrize(
    ("label", "color"),
    [
        ("Observed", plots.OBSERVED),
        ("ensemble", plots.CAUSAL),
        ("ensemble, hindsight", plots.HINDSIGHT),
        ("Ours, with leakage", plots.HINDSIGHT),
        ("Ours, without leakage", plots.CAUSAL),
        ("svr, causal", plots.STANDALONE),
        ("persistence", plots.NAIVE),
        ("Published", plots.PUBLISHED),
        ("Wavelet power", None),
    ],
)
def test_a_colour_has_one_meaning(label, color):
    assert plots.style(label).get("color") == color


def scored(observed, **forecasts):
    series = pd.Series(np.r_[0, observed], pd.date_range("2000", periods=len(observed) + 1))
    return evaluation.score(
        evaluation.join(
            evaluation.forecast_table(values, series, range(len(observed)), model)
            for model, values in forecasts.items()
        )
    )


def test_a_sentence_says_who_won_by_how_much_and_whether_by_chance():
    flow = np.arange(6.0)
    scores = scored(flow, svr=flow + flow, persistence=flow + [0, 2, 3, 3, 5, 6])
    assert plots.compared(scores, "svr", "persistence") == (
        "One day ahead, the RMSE of standalone SVR is 19% below that of persistence."
        " The test for chance has too little to go on."
    )
    assert plots.winner(scores).startswith("One day ahead, standalone SVR has the lowest RMSE")
    scores = scored(
        np.arange(60.0),
        svr=np.arange(60) + 3.0 + np.arange(60) % 2,
        persistence=np.arange(60) + 1.0,
    )
    assert "above that of persistence. That is unlikely" in plots.compared(
        scores, "svr", "persistence"
    )
    with pytest.raises(WavecastError, match="No scores have .*'lead': 2"):
        plots.compared(scores, "svr", "persistence", lead=2)


def test_a_dry_river_has_no_winner():
    scores = scored(np.zeros(20), svr=np.ones(20), persistence=np.zeros(20))
    assert "nothing can be judged" in plots.winner(scores)
    assert "nothing can be judged" in plots.compared(scores, "svr", "persistence")


def test_a_pipelines_further_model_is_called_by_its_title_or_its_label(monkeypatch):
    monkeypatch.setattr(registry, "MODELS", dict(registry.MODELS))
    assert called("mine;model=plain") == "mine (plain)"
    evaluation.declare("mine", "my hybrid", "plain")
    evaluation.declare("plain", "my plain model")
    assert called("mine;model=plain") == "my plain model"
