"""Rules of the reader that none of the reported files calls on."""

import numpy as np
import pandas as pd
import pytest

from wavecast_lib import WavecastError
from wavecast_lib.records import load, with_weather

DAYS = pd.date_range("2001-01-01", periods=90)
MONTHS = pd.date_range("2001-01-01", periods=12, freq="MS")
NEW_YEAR = pd.date_range("1999-12-01", periods=90)
CFS = 0.3048**3


def rows(pattern="{d:%Y-%m-%d},{q}", dates=DAYS):
    return [pattern.format(d=d, q=n + 0.5, other=n % 7 + 0.25) for n, d in enumerate(dates)]


@pytest.fixture
def read(tmp_path):
    def read(lines, **options):
        (tmp_path / "river.csv").write_text("\n".join(lines), encoding="utf-8")
        return load(tmp_path / "river.csv", **options)

    return read


READ = {  # the lines, the options, the dates, what each value is multiplied by, and the unit
    "the heading gives the order": (
        ["Date (mm/dd/yyyy),Flow (m3/s)", *rows("{d:%m/%d/%Y},{q}", MONTHS)], {}, MONTHS, 1, "m3/s",
    ),
    "dots mean day first": (
        ["Date,Flow (m3/s)", *rows("{d:%d.%m.%Y},{q}", MONTHS)], {}, MONTHS, 1, "m3/s",
    ),
    "neighbouring days with short years": (
        ["Date,Flow (m3/s)", *rows("{d:%d/%m/%y},{q}", DAYS[:58])], {}, DAYS[:58], 1, "m3/s",
    ),
    "a row of long-term means": (
        ["Date,Flow (m3/s)", *rows(), "1961-1990,7.5"], {}, DAYS, 1, "m3/s",
    ),
    "a tidy file's two units": (
        ["date,flow_mm,flow_m3s", *rows("{d:%Y-%m-%d},{other},{q}")], {}, DAYS, 1, "m3/s",
    ),
    "a mean beside raw readings": (
        ["Date,Reading,Mean", *rows("{d:%Y-%m-%d},{other},{q}")], {"unit": "cfs"}, DAYS, CFS, "m3/s",
    ),
    "the rain's unit is not the flow's": (
        ["# Annual rainfall: 900 mm/year", "# Unit: cfs", "Date,Flow", *rows()], {}, DAYS, CFS, "m3/s",
    ),
    "the flow's unit is not the rain's": (
        ["# Mean flow in m3/s: 12", "# Unit: mm", "Date,Rainfall", *rows()], {}, DAYS, 1, "mm",
    ),
    "a given unit beats the description": (
        ["# Unit: cfs", "Date,Flow", *rows()], {"unit": "m3/s"}, DAYS, 1, "m3/s",
    ),
    "millimetres alone are rain": (["Date,Value", *rows()], {"unit": "mm"}, DAYS, 1, "mm"),
    "a volume for each month": (
        ["Date,Flow (hm3/month)", *rows(dates=MONTHS)], {}, MONTHS,
        1e6 / 86_400 / MONTHS.days_in_month, "m3/s",
    ),
    "a heading behind a hash": (
        ["# date flow_m3s", *rows("{d:%Y-%m-%d} {q}")], {}, DAYS, 1, "m3/s",
    ),
    "flagged values": (["Date,Flow (m3/s)", *rows("{d:%Y-%m-%d},{q}E")], {}, DAYS, 1, "m3/s"),
    "months numbered along a row": (
        ["Year," + ",".join(map(str, range(1, 13))), "2001," + ",".join(rows("{q}", MONTHS))],
        {"unit": "m3/s"}, MONTHS, 1, "m3/s",
    ),
    "a UVF file across 2000": (
        ["*Z", "Abfluss        m3/s           1900 2000", "4711", "99120100000002280000",
         *rows("{d:%y%m%d}0000{q:>10}", NEW_YEAR)], {}, NEW_YEAR, 1, "m3/s",
    ),
    "a second table further down": (
        ["Date,Level (m)", *rows("{d:%Y-%m-%d},{other}"), "", "Date,Flow (m3/s)", *rows()],
        {"column": "Flow"}, DAYS, 1, "m3/s",
    ),
}  # fmt: skip
REFUSED = {
    "no column of numbers": (["Date,Remark", *rows("{d:%Y-%m-%d},fine")], {}),
    "no numbers under 'Flow'": (["Date,Flow,Rain (mm)", *rows("{d:%Y-%m-%d},,{q}")], {}),
    "--column 2 or --column 3": (
        ["Date,Flow,Flow", *rows("{d:%Y-%m-%d},{q},{other}")],
        {"column": "Flow"},
    ),
    "'10' in": (["Date,Gauge 10 ML/d", *rows()], {}),
}


@pytest.mark.parametrize("case", READ)
def test_it_is_read_right(read, case):
    lines, options, dates, factor, unit = READ[case]
    record = read(lines, **options)
    assert list(record.series.index) == list(dates) and record.unit == unit
    np.testing.assert_allclose(record.series, (np.arange(len(dates)) + 0.5) * factor)


@pytest.mark.parametrize("cause", REFUSED)
def test_it_is_refused_with_its_cause(read, cause):
    lines, options = REFUSED[cause]
    with pytest.raises(WavecastError, match=cause):
        read(lines, **options)


def test_a_day_whose_net_flow_is_reversed_is_a_gap(read):
    hours = pd.date_range("2001-01-01", periods=240, freq="h")
    lines = [f"{hour},{-2.5 if hour.day == 4 else 3.5}" for hour in hours]
    record = read(["Date,Flow (m3/s)", *lines])
    assert list(record.series.fillna(0)) == [3.5] * 3 + [0] + [3.5] * 6


def test_a_faulty_other_column_costs_only_itself(read):
    lines = rows("{d:%Y-%m-%d},{q},{other}")
    lines[40] += ".1"
    record = read(["date,flow_m3s,upstream", *lines], others=True)
    assert list(record.table) == ["value"] and "'upstream' was left out" in str(record)


def test_a_weather_file_is_not_told_to_use_the_records_options(read, tmp_path):
    record = read(["date,flow_m3s", *rows()])
    lines = ["date,precip_mm", *rows(), *rows("{d:%Y-%m-%d},{other}")]
    (tmp_path / "rain.csv").write_text("\n".join(lines))
    with pytest.raises(WavecastError, match=r"two values.*one station's rows"):
        with_weather(record, tmp_path / "rain.csv")
