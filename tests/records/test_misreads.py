"""Files that could be misread in silence: the third set of reported ones, and others like them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wavecast_lib import WavecastError
from wavecast_lib.records import load

FOLDER = Path(__file__).parent / "reported-3"
EXPECTED = pd.read_csv(FOLDER / "expected.tsv", sep="\t", keep_default_na=False)
CAUSES = {
    "bom_river_level.csv": "Water Course Level.*holds water levels",
    "hydroportail_height_m.csv": r"\(en m\).*holds water levels",
    "months_then_days.csv": "up to 2009-01-01.*means of months",
    "block_end.uvf": "says 'Blockende'",
    "running_total.uvf": "says 'Summenlinie'",
    "lunar_years.csv": "1416 may be lunar",
}
DAYS = pd.date_range("2015-01-01", periods=400)
FLOW = pd.Series(np.random.default_rng(0).lognormal(size=400).round(2) + 3, DAYS)
MONTHS = pd.date_range("1981-10-01", periods=48, freq="MS")


@pytest.fixture
def read(tmp_path):
    def read(head, lines, **options):
        (tmp_path / "river.csv").write_text("\n".join([head, *lines]), encoding="utf-8")
        return load(tmp_path / "river.csv", **options)

    return read


def rows(pattern="{d:%Y-%m-%d},{q}", flow=FLOW):
    """A line for each date `d`, with its flow `q`."""
    return [pattern.format(d=day, q=value) for day, value in flow.items()]


def assert_is_the_flow(record, flow=FLOW):
    assert list(record.series.index) == list(flow.index)
    np.testing.assert_allclose(record.series, flow)


@pytest.mark.parametrize("row", list(EXPECTED.itertuples()), ids=lambda row: row.file)
def test_the_reported_files(row):
    options = dict(re.findall(r"--(\w+) (\S+)", row.options))
    if row.file in CAUSES:
        assert row.may == "refuse"
        with pytest.raises(WavecastError, match=CAUSES[row.file]):
            load(FOLDER / row.file, **options)
        return
    record = load(FOLDER / row.file, **options)
    facts = record.summary() | {"peak": f"{record.series.idxmax():%Y-%m-%d}"}
    for name in ("step", "start", "end", "missing", "unit", "peak"):
        assert str(facts[name]) == getattr(row, name)
    assert [facts["mean"], facts["max"]] == pytest.approx([float(row.mean), float(row.max)], 1e-5)
    assert set(row.weather.split()) <= set(facts["weather"])


@pytest.mark.parametrize(
    ("head", "ending"),
    [
        ("date,H (metres)", ""),
        ("date,Reading (m above datum)", ""),
        ("date,value_ft", ""),
        ("date,Flow depth (m)", ""),
        ("Unit: cm\nFrom the national river flow archive\ndate,value", ""),
        ("Variable: niveau\ndate,value", ""),
        ("date,value,unit", ",m"),
    ],
)
def test_a_level_is_read_only_on_request(read, head, ending):
    lines = rows("{d:%Y-%m-%d},{q}" + ending)
    with pytest.raises(WavecastError, match="no mean discharge"):
        read(head, lines)
    assert_is_the_flow(read(head, lines, column="2"))


def test_a_gauges_height_above_sea_level_does_not_make_its_flow_a_level(read):
    assert_is_the_flow(read("Height above sea level: 120 m\ndate,value", rows()))


def two_series(flow, level):
    """Flows at eight and levels at nine, under their labels, beside the gauge's number."""
    flows = rows("7,{d:%Y-%m-%d} 08:00,{q}," + flow)
    return flows + rows("7,{d:%Y-%m-%d} 09:00,{q}," + level, FLOW**0.3)


@pytest.mark.parametrize(
    ("heading", "flow", "level"),
    [("grandeur", "Q", "H"), ("type", "Discharge", "Stage"), ("unit", "m3/s", "m")],
)
def test_rows_of_levels_are_not_averaged_with_rows_of_flows(read, heading, flow, level):
    assert_is_the_flow(read(f"station,time,value,{heading}", two_series(flow, level)))


@pytest.mark.parametrize(("flow", "level"), [("QR", "HG"), ("1001", "1000")])
def test_rows_of_two_unknown_kinds_need_a_choice(read, flow, level):
    with pytest.raises(WavecastError, match=f"'{flow}', '{level}'.*--column"):
        read("station,time,value,art", two_series(flow, level))
    assert_is_the_flow(read("station,time,value,art", two_series(flow, level), column=flow))


def test_one_of_two_gauges_may_hold_flows_and_levels(read):
    lines = two_series("Q", "H")
    lines += ["8" + line[1:] for line in lines]
    assert_is_the_flow(read("station,time,value,art", lines, column="8"))


def test_years_of_levels_are_not_joined_to_years_of_flows(read):
    lines = rows("{d:%Y-%m-%d},0.5,level", FLOW.shift(-400, "D")) + rows("{d:%Y-%m-%d},{q},flow")
    assert_is_the_flow(read("date,value,what", lines))


def test_readings_of_one_series_are_averaged_whatever_their_labels(read):
    lines = rows("{d:%Y-%m-%d} 06:00,{q},Ann", FLOW * 0.95)
    lines += rows("{d:%Y-%m-%d} 18:00,{q},Bob", FLOW * 1.05)
    assert_is_the_flow(read("time,flow_m3s,observer", lines))


@pytest.mark.parametrize("word", ["DRY", "no flow", "Seco", "à sec", "trocken", "断流"])
def test_a_word_for_no_water_is_zero(read, word):
    record = read(
        "date,flow_m3s", [*rows(), f"2016-02-05,{word}", "2016-02-06,Ice", "2016-02-07,2"]
    )
    np.testing.assert_array_equal(record.series[-3:], [0, np.nan, 2])


def test_nil_may_be_no_water_or_no_reading(read):
    with pytest.raises(WavecastError, match="'Nil' under 'flow_m3s' on line 402"):
        read("date,flow_m3s", [*rows(), "2016-02-05,Nil"])


@pytest.mark.parametrize("head", ["from,to", "first,year"])
@pytest.mark.parametrize("option", [None, "year-starts", "year-ends"])
def test_both_years_of_a_water_year_settle_its_dates(read, head, option):
    flow = pd.Series(np.arange(48) + 0.5, MONTHS)
    lines = [
        ",".join(map(str, [1981 + n, 1982 + n, *values]))
        for n, values in enumerate(flow.to_numpy().reshape(4, 12))
    ]
    months = list(MONTHS[:12].month_name())
    assert_is_the_flow(read(",".join([head, *months]), lines, dates=option), flow)
    with pytest.raises(WavecastError, match="water years, but its months run from January"):
        read(",".join([head, *months[3:], *months[:3]]), lines, dates=option)


@pytest.mark.parametrize(
    "kept", [DAYS.is_month_end, DAYS.day == 15, DAYS.day.isin([1, 11, 21])], ids=range(3)
)
def test_means_of_periods_do_not_pass_for_days(read, kept):
    flow = FLOW.where(kept | (DAYS < "2015-08-01"), "")
    with pytest.raises(WavecastError, match="means of months or other periods"):
        read("date,flow_m3s", rows(flow=flow))


def test_compact_stamps_of_local_midnight_in_utc(read):
    flow = FLOW.tz_localize("Europe/Berlin").tz_convert("UTC")
    assert_is_the_flow(read("time,flow_m3s", rows("{d:%Y%m%d%H%M},{q}", flow)))


def test_hijri_years_are_solar_only_if_the_file_shows_it(read):
    lines = [f"{1380 + n // 12},{n % 12 + 1},{n + 0.5}" for n in range(48)]
    with pytest.raises(WavecastError, match="1380 may be lunar"):
        read("year,month,flow_m3s", lines)
    record = read("Solar Hijri\nyear,month,flow_m3s", lines)
    assert record.series.index[0] == pd.Timestamp("2001-04-01")


def test_rain_without_a_unit_is_not_taken_for_a_flow(read):
    with pytest.raises(WavecastError, match="rainfall has no unit"):
        read("date,rainfall", rows())
    assert read("date,rainfall", rows(), unit="mm").quantity == "rainfall"


def test_the_total_of_half_a_day_is_a_gap(read):
    hours = pd.Series(1.0, pd.date_range("2015-01-01", periods=240, freq="h"))
    hours = hours.drop(hours.index[30:42])
    record = read("time,precip_mm", rows("{d:%Y-%m-%d %H:%M},{q}", hours))
    np.testing.assert_array_equal(record.series[:3], [24, np.nan, 24])


def test_temperatures_that_cannot_be_in_their_stated_unit_are_left_out(read):
    record = read("date,flow_m3s,tmin_c,tmax_c", rows("{d:%Y-%m-%d},{q},5,85"))
    assert list(record.table) == ["value", "tmin_c"]


def test_open_meteos_snow_is_converted_in_a_records_own_columns(read):
    record = read("date,flow_m3s,snowfall_sum (cm)", rows("{d:%Y-%m-%d},{q},7"))
    np.testing.assert_allclose(record.table.snowfall_cm, 10)


@pytest.mark.parametrize("days", [[100], [100, 101], [50, 100, 200]])
def test_values_far_above_all_others_are_gaps(read, days):
    flow = FLOW.copy()
    flow.iloc[days] = 12 * FLOW.max()
    record = read("date,flow_m3s", rows(flow=flow))
    assert_is_the_flow(record, FLOW.mask(flow > FLOW))
    assert f"{DAYS[100]:%Y-%m-%d}" in record.notes[0]


def test_a_flood_with_a_recession_stays_and_a_slip_beside_it_goes(read):
    flow = FLOW.copy()
    flow.iloc[100:103] = FLOW.max() * np.array([40, 3, 1])
    slipped = flow.mask(flow.index == "2015-10-28", 50 * FLOW.max())
    assert_is_the_flow(read("date,flow_m3s", rows(flow=slipped)), flow.mask(slipped > flow))


def test_a_last_value_that_may_be_a_flood_is_neither_used_nor_dropped(read):
    with pytest.raises(WavecastError, match="ends on 2016-02-05.*a flood or a slip"):
        read("date,flow_m3s", [*rows(), f"2016-02-05,{40 * FLOW.max()}"])


@pytest.mark.parametrize(
    "times",
    [
        (0, 600, 1200, 1800),
        (30, 630, 1230, 1830),
        (3000, 63000, 123000, 183000),
        (0.0, 600.0, 1200.0, 1800.0),
        (30.0, 630.0, 1230.0, 1830.0),
    ],
)
def test_times_of_day_that_lost_their_leading_zero(read, times):
    readings = dict(zip(times, (1, 9, 2, 4), strict=True))
    lines = [f"{day:%Y-%m-%d},{time},{q}" for day in DAYS for time, q in readings.items()]
    record = read("date,time,flow_m3s", lines)
    assert (record.series == 4).all() and "unevenly" not in str(record)
