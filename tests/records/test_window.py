import numpy as np
import pandas as pd
import pytest

from wavecast_lib import WavecastError
from wavecast_lib.records import Needs, choose_window, load, season
from wavecast_lib.records.steps import calendar, days_in

DAILY = Needs("wavelet_arfima", "day", 25, 2, 7)
MONTHLY = Needs("test", "month", 8, 2, 4)


def dates(window):
    return [window.summary()[name] for name in ("start", "test_start", "end")]


def test_the_calendar_of_ten_day_periods():
    periods = calendar(pd.Timestamp("1968-02-05"), pd.Timestamp("1968-03-31"), "ten_day")
    assert list(periods.day) == [1, 11, 21] * 2
    assert list(days_in(periods, "ten_day")) == [10, 10, 9, 10, 10, 11]
    assert list(season(periods, "ten_day")) == [3, 4, 5, 6, 7, 8]


def test_a_leap_day_does_not_shift_the_seasons():
    days = pd.to_datetime(["2020-02-28", "2020-02-29", "2020-03-01", "2021-03-01", "2020-12-31"])
    assert list(season(days, "day")) == [58, 58, 59, 59, 364]


def test_the_default_is_the_latest_years_in_the_papers_proportions():
    record = load("USGS-01463500")
    assert dates(choose_window(record, DAILY)) == ["1998-01-01", "2023-01-01", "2024-12-31"]
    assert dates(choose_window(record, MONTHLY, start="1975-01-01"))[1] == "2015-01-01"


def test_a_papers_gauge_gets_the_papers_years_if_it_has_them(tidy, delaware):
    window = choose_window(load(tidy(delaware, "EHYD-207357")), DAILY)
    assert dates(window) == ["1982-01-01", "2007-01-01", "2008-12-31"]
    assert (
        dates(choose_window(load(tidy(delaware["2000":], "EHYD-207357")), DAILY))[2] == "2024-12-31"
    )


@pytest.mark.parametrize(("length", "unscored"), [(62, 62), (63, 93), (400, 430)])
def test_a_gap_is_filled_from_the_past_and_never_scored(tidy, delaware, length, unscored):
    gap = pd.date_range("2020-03-01", periods=length)
    window = choose_window(load(tidy(delaware.drop(gap))), DAILY)
    assert dates(window) == ["1998-01-01", "2023-01-01", "2024-12-31"]
    assert window.filled == unscored and window.observed[gap].isna().all()
    assert (window.series[gap[:62]] == delaware["2020-02-29"]).all()
    if length > 62:
        usual = delaware["1998":"2019"].groupby(lambda day: day.month).mean()
        assert window.series[gap[62]] == pytest.approx(usual[[4, 5]].mean(), 0.1)
        later = window.raw.mul(np.where(window.raw.index > gap[-1], 9, 1), axis=0)
        assert window.with_data(later).series[gap].equals(window.series[gap])


def test_a_gap_of_years_still_splits(tidy, delaware):
    window = choose_window(
        load(tidy(delaware.mask(delaware.index.year.isin([2019, 2020, 2021])))), DAILY
    )
    assert dates(window)[2] == "2018-12-31" and "are left out" in str(window)


def test_a_classs_years_still_stop_at_a_long_gap():
    thames, needs = load("EA-thames-kingston"), Needs("", "day", 41, 9, 8)
    assert dates(choose_window(thames, needs, end="2010-12-31"))[0] > "1984"
    assert dates(choose_window(thames, needs))[0] == "1975-01-01"


def test_a_gauge_that_is_read_only_in_summer_is_told_so(tidy, delaware):
    with pytest.raises(WavecastError, match="only in season: most years lack .*January"):
        choose_window(load(tidy(delaware[delaware.index.month.isin(range(4, 11))])), DAILY)


@pytest.mark.parametrize(("missing", "observed"), [(9, True), (10, False)])
def test_a_month_needs_70_per_cent_of_its_days(tidy, delaware, missing, observed):
    flow = delaware.drop(pd.date_range("2020-04-05", periods=missing))
    window = choose_window(load(tidy(flow)), MONTHLY)
    assert window.filled == (not observed)
    expected = flow["2020-04"].mean() if observed else np.nan
    assert window.observed["2020-04-01"] == pytest.approx(expected, nan_ok=True)
    assert np.isfinite(window.series).all()


def test_a_shortened_window_reaches_back_past_a_drought(tidy, delaware):
    flow = delaware.mask(delaware.index.year.isin([2020, 2021, 2022]), 0)
    window = choose_window(load(tidy(flow)), DAILY)
    assert dates(window.shortened(2, 10)) == ["2019-01-01", "2023-01-01", "2023-01-10"]
    assert dates(window.shortened(6, 10))[0] == "2017-01-01"


def test_a_shortened_window_reaches_back_past_years_of_weekly_readings(tidy, delaware):
    days = delaware.index
    flow = delaware.mask(days.year.isin([2020, 2021, 2022]) & (days.day_of_week > 0))
    window = choose_window(load(tidy(flow)), DAILY)
    # Three sevenths of a year, and then one whole year, are still under three quarters of two.
    assert dates(window.shortened(2, 10))[0] == "2018-01-01"


def test_totals_are_volumes_and_rainfall_is_summed(tidy, delaware):
    volumes = choose_window(load(tidy(delaware)), Needs("test", "month", 8, 2, 4, totals=True))
    assert volumes.unit == "10^5 m3"
    assert volumes.series["2024-02-01"] == pytest.approx(delaware["2024-02"].sum() * 0.864)
    rain = choose_window(load(tidy(delaware, column="precip_mm")), MONTHLY)
    assert rain.series["2024-02-01"] == pytest.approx(delaware["2024-02"].sum())
    assert choose_window(load("NOAA-2801"), MONTHLY).series.iloc[-1] == pytest.approx(148.3)


@pytest.mark.parametrize(
    ("site", "given", "message"),
    [
        ("NOAA-2801", {}, "needs daily values, but NOAA-2801 is monthly"),
        ("USGS-01463500", {"start": "2020-01-01"}, "needs 8 years .* is 5.0 years"),
        ("USGS-01463500", {"start": "2017-01-20"}, "needs 8 years .* is 7.9 years"),
        ("USGS-01463500", {"test_start": "2030-01-01"}, "before test_start"),
        ("USGS-01463500", {"start": "2000-01-01", "end": "1999-01-01"}, "in the order"),
        ("USGS-01463500", {"end": "01/02/2003"}, "end must be a date"),
    ],
)
def test_what_cannot_be_done_is_said(site, given, message):
    with pytest.raises(WavecastError, match=message):
        choose_window(load(site), DAILY, **given)
