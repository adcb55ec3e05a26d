import numpy as np
import pandas as pd
import pytest

from wavecast_lib import WavecastError
from wavecast_lib.evaluation import audit, audit_window, backtest, baseline_forecasts
from wavecast_lib.paths import ROOT
from wavecast_lib.records import Needs, choose_window, load
from wavecast_lib.transforms import haar_atrous, modwt_mra

TEST = slice("1963", None)


@pytest.fixture
def flow(delaware):
    return delaware[:"1963"]


def clean(flow):
    return pd.Series(haar_atrous(flow, 3)[-1], flow.index)[TEST]


def decomposed_whole(flow):
    return pd.Series(modwt_mra(flow, 3)[-1], flow.index)[TEST]


def scaled_on_everything(flow):
    return (flow.mean() + 0.9 * (flow - flow.mean()))[TEST]


def chosen_on_the_test_period(flow):
    candidates = [flow[TEST], flow.rolling(30).mean()[TEST]]
    return min(candidates, key=lambda forecast: ((flow.shift(-1) - forecast) ** 2).mean())


def test_a_clean_forecaster_passes(flow):
    report = audit(clean, flow)
    assert report.passed and report.table.compared.sum() > 300
    report.confirm()


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize(
    "pipeline", [decomposed_whole, scaled_on_everything, chosen_on_the_test_period]
)
def test_leaks_are_caught_in_any_unit(flow, pipeline, unit):
    report = audit(pipeline, flow * unit, 8 if unit == 1 else 2)
    assert not report.passed
    with pytest.raises(WavecastError, match="labelled causal sees the future"):
        report.confirm()


def test_a_choice_that_noise_would_not_flip_is_caught():
    noise = pd.Series(np.random.default_rng(0).random(1461), pd.date_range("1960", "1963-12-31"))
    assert not audit(chosen_on_the_test_period, noise).passed


def test_it_says_where_and_by_how_much(flow):
    seen = []

    def tomorrow(flow):
        seen.append(flow["1963-05-02"])
        return flow.shift(-1)[TEST]

    report = audit(tomorrow, flow, cuts=["1963-05-01"])
    (row,) = report.table.itertuples()
    assert (row.origin, row.moved) == (pd.Timestamp("1963-05-01"), 2)
    assert row.change == pytest.approx(np.abs(np.subtract(seen, seen[0])).max())
    assert "from 1963-05-01 moved by" in str(report)


def test_interpolation_across_a_gap_is_caught(flow):
    gappy = flow.mask(flow.index.isin(pd.date_range("1963-10-01", periods=5)))
    assert not audit(lambda flow: flow.interpolate()[TEST], gappy).passed
    assert audit(lambda flow: flow.ffill()[TEST], gappy).passed


def test_a_leak_in_an_interval_or_a_vanished_forecast_is_caught(flow):
    def bounded(flow):
        return (
            clean(flow)
            .rename_axis("origin")
            .reset_index(name="forecast")
            .assign(upper_95=flow.max())
        )

    assert not audit(bounded, flow, 2).passed
    assert not audit(lambda x: clean(x)[x.shift(-1)[TEST] < flow.max()], flow).passed


def test_a_table_may_have_a_column_called_value(flow):
    def table(flow):
        return flow[TEST].rename_axis("origin").reset_index(name="value").eval("forecast = value")

    assert audit(table, flow, 2).passed


def test_a_months_origin_knows_the_whole_month_and_no_more(tidy, delaware):
    flow = delaware[:"1969"].drop(pd.date_range("1968-03-10", "1968-04-20"))
    window = choose_window(load(tidy(flow)), Needs("test", "month", 8, 2, 4))
    assert audit_window(lambda window: baseline_forecasts(window, 2), window).passed

    def one_day_too_many(window):
        def peek(past, horizon):
            return window.raw.value.ffill().asof(past.index[-1] + pd.offsets.MonthBegin())

        return backtest(peek, window.series, window.origins(), 1, "peek", protocol="hindsight")

    report = audit_window(one_day_too_many, window)
    assert not report.passed
    report.confirm()  # it is labelled truthfully


@pytest.mark.parametrize(
    ("pipeline", "cuts", "message"),
    [
        (clean, ["1961-01-01"], "nothing to compare"),
        (clean, ["1970-01-01"], "nothing to compare"),
        (lambda flow: flow[TEST] * np.nan, None, "nothing to compare"),
        (lambda flow: flow.to_numpy(), None, "must return"),
        (lambda flow: flow[TEST] + np.random.default_rng().random(), None, "random seed"),
    ],
)
def test_it_never_passes_by_default(flow, pipeline, cuts, message):
    with pytest.raises(WavecastError, match=message):
        audit(pipeline, flow, cuts)


def test_a_global_cannot_be_told_and_confirm_warns(flow):
    report = audit(lambda _: flow.shift(-1)[TEST], flow)
    assert (report.answer, report.passed) == ("cannot tell", False)
    with pytest.warns(UserWarning, match="reads later values from `flow`"):
        report.confirm()


def test_a_model_that_no_cut_reached_is_not_passed(flow):
    def two(flow):
        parts = {"early": flow["1963-01"], "late": flow["1963-12"]}
        return pd.concat(parts, names=["model", "origin"]).reset_index(name="forecast")

    table = audit(two, flow, ["1963-01-15"]).table
    assert list(table.answer) == ["none found", "cannot tell"]


@pytest.mark.parametrize(
    ("days", "pipeline"),
    [(1, lambda x: x.shift(-1)), (3, lambda x: x.rolling(7, center=True).mean())],
)
def test_it_says_how_far_a_leak_reaches(flow, days, pipeline):
    report = audit(lambda x: pipeline(x)[TEST], flow)
    assert report.table.reach.item() == days and f"at least {days} day" in str(report)


@pytest.mark.parametrize("start", range(8))
@pytest.mark.parametrize("cuts", [2, None])
def test_haar_is_caught_wherever_its_blocks_end(flow, start, cuts):
    def haar(x):
        return x.groupby((np.arange(len(x)) + start) // 2).transform("mean")[TEST][start // 2 :]

    assert audit(haar, flow, cuts).answer == "look-ahead found"


@pytest.mark.parametrize("step", ["D", "MS"])
def test_interpolation_across_absent_dates_is_caught(delaware, step):
    whole = delaware[:"1969"].resample(step).mean()
    absent = whole.drop(pd.Timestamp("1967-10-01"))
    assert not audit(lambda x: x.asfreq(step).interpolate()["1965":], absent).passed
    assert audit(lambda x: x.asfreq(step).ffill()["1965":], absent).passed


@pytest.mark.parametrize("step", ["D", "MS", "ME"])
def test_a_forecast_dated_by_its_target_may_not_use_it(flow, step):
    def lagged(steps, name="date"):
        return lambda x: x.resample(step).mean().shift(steps)[TEST].rename_axis(name)

    assert audit(lagged(0), flow).passed
    assert audit(lagged(0), flow, 2, dated="target").answer == "look-ahead found"
    assert audit(lagged(0, "target"), flow, 2).answer == "look-ahead found"
    assert audit(lagged(1), flow, dated="target").passed
    assert not audit(lagged(1), flow, 2, dated="target", lead=2).passed
    assert audit(lagged(2), flow, dated="target", lead=2).passed


def test_the_step_can_be_stated(flow):
    def lowest(x):
        return x.resample("MS").min()[TEST]

    assert audit(lowest, flow, step="month").passed
    assert not audit(lowest, flow, 2, step="day").passed
    with pytest.raises(WavecastError, match="did you mean 'month'"):
        audit(lowest, flow, step="monthly")


@pytest.mark.parametrize("zone", [None, "Europe/Warsaw"])
def test_hours_and_time_zones(flow, zone):
    hourly = flow.set_axis(pd.date_range("2020-03-01", periods=len(flow), freq="h", tz=zone))
    assert audit(lambda x: x[900:], hourly).passed
    assert audit(lambda x: x.resample("D").mean()[30:], hourly).passed
    assert not audit(lambda x: x.shift(-1)[900:], hourly, 2).passed


def test_the_manuals_example(capsys):
    text = (ROOT / "book" / "evaluation.md").read_text(encoding="utf-8")
    exec(text.split("```python")[1].split("```")[0], {})
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("Look-ahead found") and lines[2].startswith("No look-ahead")


def test_a_dry_river_is_audited_beside_its_weather(window_of):
    table = load("SPOTPY-fulda").table.copy()
    table.loc["1983":, "value"] = 0.0
    window = window_of(table, Needs("test", "day", 8, 2, 4)).shortened(3, 40)
    assert audit_window(lambda w: baseline_forecasts(w, 1), window).passed


def test_the_causal_part_of_an_audit_leaves_out_the_hindsight_models(flow):
    def both(flow):
        parts = {"causal": flow[TEST], "hindsight": flow.shift(-1)[TEST]}
        return pd.concat(parts, names=["protocol", "origin"]).reset_index(name="forecast")

    report = audit(both, flow, 2)
    assert not report.passed and report.causal.passed
    assert list(report.causal.table.protocol) == ["causal"]
