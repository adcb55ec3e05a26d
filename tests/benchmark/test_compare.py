from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from wavecast_lib import WavecastError, chapter, evaluation, records
from wavecast_lib.benchmark import compare
from wavecast_lib.evaluation import BASELINES
from wavecast_lib.plots.answer import standing

page = chapter.from_book("pages/compare")
BASELINE, TWIN, PAPER = "damped_anomaly", "arma", "dwt_arma"


def ranked(errors, observed=None, skip=0):
    """A monthly ranking of models that have the given errors. The first model may `skip` some."""
    n = len(next(iter(errors.values())))
    values = 50 + 10 * np.sin(np.arange(n + 1)) if observed is None else np.full(n + 1, observed)
    series = pd.Series(values, pd.date_range("1950-01-01", periods=n + 1, freq="MS"))
    tables = [
        evaluation.forecast_table((values[1:] + error)[:, None], series, np.arange(n), model)
        for model, error in errors.items()
    ]
    return page.rankings(evaluation.join(tables)[skip:])["month"]


def noise(seed, size, n=240):
    values = np.random.default_rng(seed).normal(size=n)
    return size * values / np.sqrt(np.mean(values**2))


def advice(table):
    return page.advice(table, page.simplest(table), "month")


def test_a_ranking_gives_the_winners_gain_and_its_test():
    errors = {BASELINE: noise(0, 4), PAPER: noise(1, 2), TWIN: noise(2, 2.5)}
    table = ranked(errors)
    assert list(table.index) == [PAPER, TWIN, BASELINE] and set(table.targets) == {240}
    assert list(table.gain[1:]) == pytest.approx([0.2, 0.5])
    for rival in (TWIN, BASELINE):
        assert table.p[rival] == evaluation.chance_test(pd.DataFrame(errors), rival).chance_p[PAPER]


def test_models_are_ranked_on_the_targets_that_they_share():
    errors = {PAPER: np.r_[0, noise(0, 2, 239)], BASELINE: np.r_[1000, noise(1, 1, 239)]}
    table = ranked(errors, skip=1)
    assert list(table.rmse) == pytest.approx([1, 2]) and set(table.targets) == {239}


@pytest.mark.parametrize(
    ("sizes", "simplest", "words"),
    [
        ({PAPER: 1, TWIN: 2, BASELINE: 3}, PAPER, "Every simpler kind of model is clearly worse"),
        (
            {PAPER: 1, "recipe": 1.01, TWIN: 1.02, BASELINE: 3},
            TWIN,
            "use standalone ARMA. Wavelet ARMA has",
        ),
        (
            {"recipe_weather": 1, "recipe": 1.01, "recipe_plain": 1.02},
            "recipe_plain",
            "use the plain",
        ),
        ({PAPER: 1, TWIN: 1.01, BASELINE: 1.02}, BASELINE, "use damped persistence."),
        ({PAPER: 2, BASELINE: 1}, BASELINE, "So a baseline wins"),
    ],
)
def test_the_simplest_model_that_is_not_clearly_worse(sizes, simplest, words):
    table = ranked({model: noise(i, size) for i, (model, size) in enumerate(sizes.items())})
    assert page.simplest(table) == simplest
    assert words in advice(table) and "too few" not in advice(table)


def test_a_large_gap_that_the_test_misses_is_put_down_to_the_record():
    table = ranked({PAPER: noise(0, 1, 18), BASELINE: noise(1, 1.1, 18)})
    assert page.simplest(table) == BASELINE
    assert "18 months, which are too few to tell" in advice(table)
    assert advice(table).count("could be chance") == 1


def test_a_gain_too_large_to_risk_is_taken_though_it_could_be_chance():
    table = ranked({PAPER: noise(0, 1, 18), BASELINE: noise(1, 1.2, 18)})
    assert page.simplest(table) == PAPER and "could be chance" in advice(table)


def test_a_noisy_model_is_not_chosen_when_a_better_one_of_its_kind_is_beaten():
    errors = noise(0, 1)
    flood = np.r_[7, errors[1:]]
    table = ranked({PAPER: errors, BASELINE: 1.05 * errors, "persistence": flood})
    assert table.p[BASELINE] < 0.05 < table.p.persistence and page.simplest(table) == PAPER


@pytest.mark.slow
def test_the_gain_from_weather_on_the_fulda_is_no_chance():
    window, _ = compare.prepare(compare.common_window(records.load("SPOTPY-fulda")))
    forecasts, _ = compare.forecasts(window, ["recipe", "recipe_weather", "wavelet_arfima"])
    days = page.rankings(forecasts)["day"]
    assert days.p[BASELINE] < 0.01 and page.simplest(days) == "recipe_weather"


def test_a_test_that_one_flood_blinds_is_called_weak():
    table = ranked({BASELINE: noise(0, 1), PAPER: np.r_[20, noise(1, 1, 239)]})
    assert "make the test weak here" in advice(table)


def test_a_tie_goes_to_the_baseline():
    table = ranked({TWIN: noise(0, 1), BASELINE: noise(0, 1)})
    assert table.index[0] == page.simplest(table) == BASELINE


@pytest.mark.parametrize("level", [0.0, 0.1])
def test_constant_test_years_have_no_winner(level):
    table = ranked({PAPER: noise(0, 1), BASELINE: noise(1, 3)}, level)
    for text in (advice(table), standing(table, "month")):
        assert "nothing can be judged" in text and "lowest" not in text


def prepared(data, tidy, weather=None):
    return compare.prepare(compare.common_window(records.load(tidy(data))), weather)


def test_without_weather_only_its_two_methods_are_left_out(delaware, tidy):
    _, skipped = prepared(delaware["1990":"2009"], tidy)
    assert (
        set(skipped) == {"cross_wavelet", "recipe_weather"}
        and "weather" in skipped["recipe_weather"]
    )
    with pytest.raises(WavecastError, match="nowhere.csv"):
        prepared(delaware["1990":"2009"], tidy, "nowhere.csv")


def test_a_short_record_is_told_what_it_lacks(delaware, tidy):
    _, skipped = prepared(delaware["2000":"2006"], tidy)
    assert "training years" in skipped["wavelet_arfima"] and "recipe" not in skipped
    with pytest.raises(WavecastError, match="^compare needs 5 years"):
        prepared(delaware["2000":"2002"], tidy)


def test_a_monthly_record_gets_the_monthly_methods(delaware, tidy):
    window, skipped = prepared(delaware["1995":"2009"].resample("MS").mean(), tidy)
    methods = [name for name in compare.METHODS if name not in skipped]
    assert methods == ["dwt_emd_arma", "dwt_svr", "recipe"]
    assert skipped["emd_arima"] == "The record has no ten-day values."
    forecasts, failed = compare.forecasts(window, methods, small=True)
    (table,) = page.rankings(forecasts).values()
    assert (
        not failed
        and set(table.kind) == {"baseline", "standalone", "recipe", "paper"}
        and set(table.targets) == {36}
    )
    assert set(table.index[table.kind == "baseline"]) == set(BASELINES)


def test_each_lead_is_ranked_apart_and_a_method_does_what_it_can(delaware, tidy):
    window, _ = prepared(delaware["1995":"2009"].resample("MS").mean(), tidy)
    forecasts, failed = compare.forecasts(window, ["dwt_svr", "recipe"], small=True, leads=[2, 8])
    assert not failed and set(forecasts.lead) == {2, 8}
    assert "recipe" in page.rankings(forecasts, 2)["month"].index
    assert "recipe" not in page.rankings(forecasts, 8)["month"].index
    assert "no more than 6" in compare.forecasts(window, ["recipe"], leads=[8])[1]["recipe"]


def test_one_methods_error_ends_no_other(delaware, tidy, monkeypatch):
    window, _ = prepared(delaware["1995":"2009"].resample("MS").mean(), tidy)
    broken = replace(compare.METHODS["dwt_svr"], forecast=lambda *_: np.linalg.inv([[0.0]]))
    monkeypatch.setitem(compare.METHODS, "dwt_svr", broken)
    forecasts, failed = compare.forecasts(window, ["dwt_svr", "recipe"])
    assert "LinAlgError" in failed["dwt_svr"] and "recipe" in set(forecasts.model)
