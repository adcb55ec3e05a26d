import re

import numpy as np
import pandas as pd
import pytest

from wavecast_cli import any_method, outlook
from wavecast_cli.any_method import with_intervals
from wavecast_lib import records
from wavecast_lib.evaluation.backtest import INTERVALS, KEY
from wavecast_lib.studies import recipe

WEATHER = ["precip_mm", "tmin_c", "tmax_c"]
TINY = pd.Series([1e-6])  # training flows that put no floor under the scale of the errors


@pytest.fixture
def fulda():
    return records.load("SPOTPY-fulda").table.copy()


@pytest.fixture
def forecast(command, tidy, tmp_path):
    """What `wavecast forecast` prints, as one line, and the rows of its --out.

    Every row must have both ranges, unless the test years are too few for the 95% one.
    """

    def run(data, *options, for_95=True):
        status, text, error = command("forecast", tidy(data), "--out", tmp_path / "a.csv", *options)
        assert status == 0, error
        rows = pd.read_csv(tmp_path / "a.csv", parse_dates=["origin", "target"])
        names = ["lower_95", "lower_80", "forecast", "upper_80", "upper_95"]
        rising = rows[names if for_95 else names[1:-1]].to_numpy()
        assert (np.diff(rising) >= 0).all() and (rising >= 0).all() and "nan" not in text
        assert rows.upper_95.hasnans == ("A range is blank" in " ".join(text.split()))
        return " ".join(text.split()), rows

    return run


def test_with_weather_to_the_last_day(fulda, forecast):
    text, rows = forecast(fulda)
    assert list(rows.columns) == [*KEY, "forecast", "observed", *INTERVALS]
    assert set(rows.model) == {"recipe_weather"} and rows.observed.isna().all()
    days, months = (rows.target[rows.step == step] for step in ("day", "month"))
    assert list(days) == list(pd.date_range("1989-01-01", periods=10))
    assert list(months) == list(pd.date_range("1989-01-01", periods=3, freq="MS"))
    assert text.startswith("The record is stale") and "_" not in text and "`" not in text
    first, last = rows.forecast[[0, 9]]
    assert f"About {first:.3g} m3/s on 1 January, rising to {last:.3g} on 10 January" in text
    for words in ("is usual for January", "no flood warning", "model is the weather recipe"):
        assert words in text
    assert "One day ahead, 74 of the highest days had a 95% range" in text and "blank" not in text


def test_rain_without_temperature_is_used(fulda, forecast):
    text, rows = forecast(fulda[["value", "precip_mm"]])
    assert set(zip(rows.model, rows.variant, strict=True)) == {("recipe_weather", "weather=rain")}
    assert "no weather" not in text and "from rain alone" in text


def test_the_naive_forecast_is_preferred_only_where_it_is_clearly_better(fulda, forecast):
    text, rows = forecast(fulda.value, "--method", "climatology", "--step", "day")
    clear = re.findall(r"-\d+%\*", text)
    assert 0 < len(clear) < 10 and f"{len(clear)} days ahead. Prefer it there" in text
    assert set(rows.model) == {"climatology"} and len(rows) == 10


@pytest.mark.parametrize(
    ("name", "label", "steps"),
    [
        ("recipe_plain", "recipe_plain", ["day", "month"]),
        ("damped_anomaly;series=daily", "damped_anomaly", ["month", "ten_day"]),
        ("whole_past", "long_ssa", ["month"]),
    ],
)
def test_any_of_the_books_models_by_its_name_or_label(fulda, forecast, name, label, steps):
    longer = pd.concat([fulda.value, fulda.value, fulda.value[:789]]).set_axis(
        pd.date_range("1979", "2001-02-28")
    )
    _, rows = forecast(longer, "--method", name)
    assert set(rows.model) == {label} and sorted(set(rows.step)) == steps
    assert rows.observed.isna().all() and rows.target.min() > longer.index[-1]


UPSTREAM = """
def forecast(past, horizon, weather):
    return [weather["upstream"].iloc[-1], past.iloc[-1], past.iloc[-1]][:horizon]
"""


@pytest.mark.slow
def test_a_readers_file_uses_an_upstream_gauge_as_far_ahead_as_it_can(fulda, command, tmp_path):
    table = pd.DataFrame({"flow_m3s": fulda.value.shift(1), "upstream": fulda.value}).dropna()
    table.to_csv(path := tmp_path / "two.csv", index_label="date")
    (method := tmp_path / "=mine.py").write_text(UPSTREAM)
    status, text, error = command("forecast", path, "--method", method, "--out", tmp_path / "a.csv")
    rows = pd.read_csv(tmp_path / "a.csv")
    assert status == 0 and "+100%*" in text, error
    assert list(rows.lead) == [1, 2, 3] and rows.forecast[0] == pytest.approx(fulda.value.iloc[-1])
    assert set(rows.model) == {"'=mine"}
    assert rows.upper_95[0] == pytest.approx(rows.forecast[0]) != rows.upper_95[1]


def test_intervals_from_errors_hold_and_use_no_later_error():
    rng = np.random.default_rng(0)
    flows = rng.lognormal(3, 1, 4000)
    rows = pd.DataFrame(
        {"lead": 2, "forecast": flows, "observed": flows * rng.lognormal(0, 0.3, 4000)}
    )
    found = with_intervals(rows, TINY)
    assert found.upper_95.iloc[-1] / flows[-1] == pytest.approx(np.exp(1.96 * 0.3), rel=0.03)
    assert found.observed.between(found.lower_80, found.upper_80).mean() == pytest.approx(
        0.8, abs=0.02
    )
    later = with_intervals(rows.assign(observed=rows.observed.mask(rows.index > 98, 1e6)), TINY)
    assert later[INTERVALS][:101].equals(found[INTERVALS][:101])


@pytest.mark.parametrize(("level", "errors"), [(80, 9), (80, 19), (95, 39)])
def test_intervals_from_few_errors_hold_as_often_as_they_say(level, errors):
    """Each of the values takes its turn as the next one, so the share is exact."""
    values = np.random.default_rng(0).uniform(20, 40, errors + 1)
    held = []
    for turn in range(len(values)):
        rows = pd.DataFrame({"lead": 1, "forecast": 30.0, "observed": np.roll(values, turn)})
        found = with_intervals(rows, TINY)
        held.append(
            found.observed.between(found[f"lower_{level}"], found[f"upper_{level}"]).iloc[-1]
        )
    assert np.mean(held) == pytest.approx(level / 100)


def test_a_short_test_gives_no_95_range_and_counts_no_floods_within_one(fulda, forecast):
    text, rows = forecast(fulda.value, "--method", "persistence", "--step", "month", for_95=False)
    assert rows[["lower_95", "upper_95"]].isna().all(axis=None) and "rose above" not in text


def test_a_method_with_only_one_range_of_its_own_gets_both_from_its_errors(
    fulda, forecast, monkeypatch
):
    run = any_method._run

    def with_80_alone(*given):
        return run(*given).assign(lower_80=0.0, upper_80=1e6)

    monkeypatch.setattr(any_method, "_run", with_80_alone)
    _, rows = forecast(fulda.value, "--method", "persistence", "--step", "day")
    assert (rows.upper_95 < 1e3).all()


def test_forecasts_of_zero_do_not_blow_up_later_intervals():
    observed = pd.Series(np.random.default_rng(0).uniform(20, 40, 200))
    rows = pd.DataFrame({"lead": 1, "forecast": [0, 30, 30, 30] * 50, "observed": observed})
    last = with_intervals(rows, observed).iloc[-1]
    assert 40 < last.upper_95 < 2 * observed.max()


def test_a_recipe_keeps_to_the_step_that_is_asked_for(fulda, forecast, command, tidy):
    text, rows = forecast(fulda.value, "--step", "month")
    assert set(rows.step) == {"month"} and "by day" not in text
    status, _, error = command("forecast", tidy(fulda.value), "--step", "ten_day")
    assert status == 1 and "cannot forecast this record by ten_day" in error


def test_a_papers_model_with_weather_forecasts_tomorrow(fulda, forecast):
    today = pd.Timestamp.today().normalize()
    text, rows = forecast(
        fulda.set_axis(pd.date_range(end=today, periods=len(fulda))), "--method", "ann"
    )
    assert " tomorrow, " in text and list(rows.lead) == list(range(1, 11))


def test_weather_that_stops_early_is_not_used(fulda, forecast, tidy):
    weather = tidy(fulda.loc[:"1988-12-25", WEATHER], "weather")
    text, rows = forecast(fulda.value, "--weather", weather)
    assert set(rows.model) == {"recipe"} and "weather ends on 1988-12-25" in text


def test_a_current_record_with_gaps(fulda, forecast):
    today = pd.Timestamp.today().normalize()
    flow = fulda.value.set_axis(pd.date_range(end=today, periods=len(fulda)))
    flow.iloc[500:700] = flow.iloc[-4:-2] = flow.iloc[-1] = np.nan
    text, rows = forecast(flow)
    assert "stale" not in text and "has no weather" in text and "2 had no value" in text
    assert rows.target[0] == today


def test_a_monthly_record_gets_months_only(fulda, forecast):
    text, rows = forecast(fulda.value.resample("MS").mean())
    assert list(rows.step) == ["month"] * 3 and "by day" not in text


def test_dry_test_years_claim_no_skill(fulda, forecast):
    fulda.loc["1986":, "value"] = 0.0
    text, rows = forecast(fulda)
    assert "skill cannot be judged" in text and "Held" not in text
    assert rows.forecast[0] < 0.05 * fulda.value.mean()


def test_from_the_middle_of_a_month_it_forecasts_whole_later_months(tidy):
    days = pd.date_range("1980-01-01", "1989-02-05")
    noise = np.random.default_rng(0).lognormal(0, 0.02, len(days))
    flow = pd.Series((10 + 8 * np.sin(2 * np.pi * days.day_of_year / 365.25)) * noise, days)
    rows = outlook.outlook(records.load(tidy(flow))).forecasts.query("step == 'month'")
    assert list(rows.target) == list(pd.date_range("1989-03-01", periods=3, freq="MS"))
    usual = flow.groupby(days.month).mean()[[3, 4, 5]]
    np.testing.assert_allclose(rows.forecast, usual, rtol=0.06)  # a month's slip is over 10%


def test_the_forecast_is_the_chapters_own_when_the_training_years_are_the_same(fulda, window_of):
    window = window_of(fulda.value, recipe.NEEDS, "1979-01-01", "1987-01-01")
    known = outlook.whole(records.load(fulda.value[:"1986"], "m3/s"))
    ours = recipe.Study(known, 2).latest("recipe", "day")
    chapter = recipe.Study(window, 2).run("recipe", "day")[:2]
    np.testing.assert_allclose(ours[["forecast", *INTERVALS]], chapter[["forecast", *INTERVALS]])


def test_out_never_replaces_the_record(fulda, command, tidy):
    path = tidy(fulda)
    before = path.read_bytes()
    status, _, error = command("forecast", path, "--out", path)
    assert status == 1 and "is an input" in error and path.read_bytes() == before


def test_the_page_and_the_naive_forecast(command, tidy, delaware, tmp_path):
    flow = delaware["2015":].resample("MS").mean()
    status, output, _ = command("forecast", tidy(flow), "--report", tmp_path / "next.html")
    assert status == 0 and " Naive " in output
    assert "<img" in (tmp_path / "next.html").read_text(encoding="utf-8")


def test_a_closed_pipe_costs_no_file(into_closed_pipe, tidy, delaware, tmp_path):
    flow = delaware["2015":].resample("MS").mean()
    page, table = tmp_path / "next.html", tmp_path / "next.csv"
    assert into_closed_pipe("forecast", tidy(flow), "--report", page, "--out", table) == 141
    assert page.is_file() and len(pd.read_csv(table)) == 3


def test_a_record_that_runs_into_the_future_is_refused(command, tidy, delaware):
    flow = delaware["2015":].resample("MS").mean().shift(1200, "MS")
    status, _, error = command("forecast", tidy(flow))
    assert status == 1 and "in the future" in error


@pytest.mark.parametrize("gap", [5, 40, 150])
def test_one_value_after_a_gap_is_refused(fulda, command, tidy, gap):
    flow = fulda.value.copy()
    flow.iloc[-1 - gap : -1] = np.nan
    status, _, error = command("forecast", tidy(flow))
    assert status == 1 and "ends just after a gap" in error


def test_a_flood_is_not_carried_over_a_short_gap(fulda, forecast):
    flow = fulda.value[:"1988-03-31"].copy()
    flow.iloc[-5:] = [250, 200, 150, 100, 50]
    _, known = forecast(flow)
    flow.iloc[-4:-1] = np.nan
    _, bridged = forecast(flow)
    np.testing.assert_allclose(bridged[["forecast", *INTERVALS]], known[["forecast", *INTERVALS]])


@pytest.mark.slow
def test_early_rain_is_dated_later_unless_it_is_trusted(fulda, forecast):
    _, honest = forecast(fulda["1979-01-02":"1988-12-30"])
    early = fulda.assign(precip_mm=fulda.precip_mm.shift(-1))[:"1988-12-30"]
    text, rows = forecast(early)
    assert "rain was dated a day later" in text
    np.testing.assert_allclose(rows.forecast, honest.forecast)
    text, rows = forecast(early, "--dates", "trust-rain")
    assert "dated a day later" not in text and not np.allclose(rows.forecast, honest.forecast)
