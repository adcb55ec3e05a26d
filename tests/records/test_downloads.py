"""The real clients, against a server on this computer that plays both services."""

import json
import os
import time
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

from wavecast_cli.commands import run
from wavecast_cli.course import handout
from wavecast_lib import WavecastError
from wavecast_lib.benchmark import study
from wavecast_lib.papers.cross_wavelet import effective_precipitation
from wavecast_lib.records import load, with_weather
from wavecast_lib.records.services import downloads, open_meteo, usgs

SITE = "USGS-03371500"  # in the catalogue, but not bundled
DAYS = pd.date_range("2001-01-01", periods=90).strftime("%Y-%m-%d")
CFS = 0.3048**3


def feature(geometry=None, **properties):
    return {
        "type": "Feature",
        "id": repr(properties),
        "geometry": geometry,
        "properties": properties,
    }


class Handler(BaseHTTPRequestHandler):
    def body(self, name, query):
        server, links = self.server, []
        if name == "weather":
            days = list(pd.date_range(query["start_date"], query["end_date"]).strftime("%Y-%m-%d"))
            values = {key: [n + 0.5] * len(days) for n, key in enumerate(query["daily"].split(","))}
            return {"daily": {"time": days} | values}
        if name == "monitoring-locations":
            features = [
                feature({"type": "Point", "coordinates": [-86.41, 38.77]}, agency_code="USGS")
            ]
        elif name == "time-series-metadata":
            features = [feature(begin=f"{server.begin}T05:00:00Z", end=f"{DAYS[-1]}T05:00:00Z")]
        else:
            first = int(query.get("cursor", 0))
            features = [feature(**row) for row in server.rows[first : first + 40]]
            if first + 40 < len(server.rows):
                following = f"{server.url}{urlsplit(self.path).path}?cursor={first + 40}"
                links = [{"rel": "next", "href": following}]
        return {"features": features, "numberReturned": len(features), "links": links}

    def do_GET(self):
        address = urlsplit(self.path)
        name, query = (
            address.path.removesuffix("/items").split("/")[-1],
            dict(parse_qsl(address.query)),
        )
        self.server.asked.append((name, query))
        faults = self.server.faults.get("second page" if query.get("cursor") == "40" else name)
        fault = faults.pop() if faults else 200
        body = json.dumps(self.body(name, query)).encode()
        if isinstance(fault, tuple):  # a status with the service's reason
            said = {"reason": fault[1]} if name == "weather" else {"description": fault[1]}
            fault, body = fault[0], json.dumps({"code": "Refused"} | said).encode()
        body = {"html": b"<html>Sign in</html>", "empty": b"{}"}.get(fault, body)
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Retry-After", self.server.wait if fault == 429 else "0")
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """It sends unsorted rows, one null and one day too few, in three pages."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.url = f"http://127.0.0.1:{server.server_port}"
    server.asked, server.faults, server.begin, server.wait = [], {}, DAYS[0], "2400"
    server.rows = [
        {
            "time": DAYS[n],
            "value": None if n == 10 else str(100 + n),
            "time_series_id": "a1",
            "approval_status": "Provisional" if n > 84 else "Approved",
            "qualifier": ["ESTIMATED", "ICE"] if n < 3 else None,
        }
        for n in np.random.default_rng(0).permutation(len(DAYS))
        if n != 20
    ]
    monkeypatch.setenv("WAVECAST_USGS_URL", server.url)
    monkeypatch.setenv("WAVECAST_WEATHER_URL", f"{server.url}/weather")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("WAVECAST_OFFLINE")
    Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def cache_files():
    return sorted(path.name for path in downloads.cached(SITE).parent.glob("*"))


def test_a_gauge_is_downloaded_once(server, monkeypatch):
    record = load("03371500")
    expected = CFS * np.where(np.isin(range(90), [10, 20]), np.nan, 100 + np.arange(90))
    np.testing.assert_allclose(record.series, expected)
    assert (record.site, record.unit, record.name[:9]) == (SITE, "m3/s", "East Fork")
    assert f"on {pd.Timestamp.now('UTC'):%Y-%m-%d}" in record.notes[0]
    assert "5 provisional, 3 estimated, 3 affected by ice" in record.notes[1]
    wanted = {"monitoring_location_id": SITE, "parameter_code": "00060", "statistic_id": "00003"}
    assert wanted.items() <= server.asked[0][1].items()

    server.asked.clear()
    assert load(SITE).checksum == record.checksum and not server.asked
    monkeypatch.setenv("WAVECAST_OFFLINE", "1")
    assert load(SITE).checksum == record.checksum


@pytest.mark.parametrize(
    ("where", "fault", "message"),
    [
        ("daily", 429, "too many requests.*in 40 minutes"),
        ("daily", 500, "HTTP 500"),
        ("daily", "html", "nothing was kept"),
        ("second page", 429, "too many requests"),
        ("second page", 500, "HTTP 500"),
        ("second page", 404, "nothing was kept"),
        ("second page", "cut", "broke off"),
        ("second page", "html", "nothing was kept"),
        ("second page", "empty", "scattered days"),
        ("daily", 403, "valid key.*API_USGS_PAT"),
        ("second page", 403, "valid key"),
    ],
)
def test_a_partial_download_is_not_kept(server, where, fault, message):
    server.faults[where] = [fault] * 9
    with pytest.raises(WavecastError, match=f"{message}.*as a file"):
        load(SITE)
    assert not cache_files()


def test_a_passing_fault_is_retried(server):
    server.faults["daily"] = [500]
    assert load(SITE).series.count() == 88


def test_an_empty_reply(server):
    server.rows = []
    with pytest.raises(WavecastError, match="no daily mean flow"):
        load(SITE)
    assert not cache_files()


def test_the_span_is_checked_where_it_can_be(server):
    server.begin = "1939-05-01"
    with pytest.raises(WavecastError, match="from 1939-05-01.*sent only 2001-01-01"):
        load(SITE)
    server.faults["time-series-metadata"] = [404]
    assert "no span to check" in str(load(SITE))


def test_two_series_of_one_gauge_are_not_mixed(server):
    server.rows += [row | {"time_series_id": "b2", "value": "7"} for row in server.rows]
    with pytest.raises(WavecastError, match="2 gauges or series.*--column"):
        load(SITE)
    assert load(SITE, column="b2").series.max() == pytest.approx(7 * CFS)


def test_refresh_replaces_the_copy_only_with_a_whole_one(server, command):
    before = load(SITE).checksum
    server.rows[0]["value"], server.faults["second page"] = "5000", [429]
    assert command("inspect", SITE, "--refresh")[0] == 1
    assert load(SITE).checksum == before
    facts = json.loads(command("inspect", SITE, "--refresh", "--json")[1])
    assert facts["max"] == pytest.approx(5000 * CFS) and cache_files() == [f"{SITE}.csv"]


@pytest.mark.parametrize("state", ["old", "from today", "offline", "refused"])
def test_forecast_renews_an_old_download_if_it_can(server, command, monkeypatch, state):
    months = pd.date_range(end="2001-02-01", periods=120, freq="MS")
    flows = 100 + np.random.default_rng(0).lognormal(size=120)
    server.rows = [
        {"time": f"{month:%Y-%m-%d}", "value": f"{flow:.1f}", "time_series_id": "a1"}
        for month, flow in zip(months, flows, strict=True)
    ]
    monkeypatch.setattr(usgs, "_check_span", lambda site, days: "")  # months are a quick forecast
    earlier = pd.DataFrame({"date": months, "flow_cfs": flows})[:-1]
    retrieved = {} if state == "from today" else {"retrieved": "2001-01-31"}
    downloads.store(SITE, earlier, source="the USGS", **retrieved)
    if state == "offline":
        monkeypatch.setenv("WAVECAST_OFFLINE", "1")
    if state == "refused":
        server.faults["daily"] = [403]

    status, output, error = command("forecast", SITE)
    end = "2001-02-28" if state == "old" else "2001-01-31"
    assert status == 0 and f"record ends on {end}" in " ".join(output.split())
    assert bool(server.asked) == (state in ("old", "refused"))
    assert ("HTTP 403" in error) == (state == "refused")


def test_an_interrupted_write_leaves_nothing(server, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        load(SITE)
    assert not cache_files()


def test_offline_asks_nobody(server, monkeypatch):
    monkeypatch.setenv("WAVECAST_OFFLINE", "1")
    with pytest.raises(WavecastError, match="WAVECAST_OFFLINE.*as a file"):
        load(SITE)
    with pytest.raises(WavecastError, match="WAVECAST_OFFLINE.*weather=FILE"):
        with_weather(load("USGS-12304500"))
    assert not server.asked


def test_without_a_network_the_answer_is_quick(server):
    server.shutdown()
    server.server_close()
    start = time.monotonic()
    with pytest.raises(WavecastError, match="could not be reached.*as a file"):
        load(SITE)
    assert time.monotonic() - start < 15


def test_the_cache_format_has_a_version():
    path = downloads.cached(SITE)
    path.parent.mkdir(parents=True)
    entry = "# wavecast download format: {}\n# retrieved: 2026-01-02\n# source: the USGS\n"
    entry += "date,flow_cfs\n2001-01-01,100\n2001-01-02,200\n"
    path.write_text(entry.format(1))
    assert "the USGS on 2026-01-02" in str(load(SITE))
    path.write_text(entry.format(2))
    with pytest.raises(WavecastError, match="newer Wavecast"):
        load(SITE)


def test_a_gauge_gets_its_weather_from_open_meteo(server, monkeypatch):
    monkeypatch.setattr(open_meteo, "DAYS_A_REQUEST", 50)
    record = with_weather(load(SITE))
    assert record.table.iloc[:, 1:].mean(skipna=False).to_dict() == {
        "precip_mm": 0.5, "tmin_c": 1.5, "tmax_c": 2.5, "rain_mm": 3.5,
        "snowfall_cm": pytest.approx(4.5 * 10 / 7),
    }  # fmt: skip
    assert "CC BY 4.0" in str(record)
    first, second = (query for name, query in server.asked if name == "weather")
    assert (first["latitude"], first["longitude"], first["models"]) == ("38.77", "-86.41", "era5")
    assert (first["start_date"], second["end_date"]) == (DAYS[0], DAYS[-1])
    server.asked.clear()
    assert with_weather(load(SITE)).table.equals(record.table) and not server.asked


@pytest.mark.parametrize("fault", [429, 500, "cut", "html", "empty"])
def test_partial_weather_is_not_kept(server, monkeypatch, fault):
    monkeypatch.setattr(open_meteo, "DAYS_A_REQUEST", 50)
    server.faults["weather"] = [fault, 200]  # the last comes first
    with pytest.raises(WavecastError, match="Open-Meteo.*a file of daily weather"):
        with_weather(load(SITE))
    assert cache_files() == [f"{SITE}.csv"]


@pytest.mark.parametrize("fault", [429, 403, 500, "cut"])
def test_a_failed_check_of_the_span_keeps_the_download(server, fault):
    server.faults["time-series-metadata"] = [fault] * 9
    record = load(SITE)
    assert record.series.count() == 88 and "not checked" in str(record)


def test_a_bad_key_is_not_a_reason_to_wait(server):
    record = load(SITE)
    server.faults = {"daily": [403], "monitoring-locations": [403]}
    for ask in (lambda: load("USGS-00000001"), lambda: with_weather(record)):
        with pytest.raises(WavecastError, match="API_USGS_PAT") as caught:
            ask()
        assert "later" not in str(caught.value)


def test_several_series_are_offered_with_their_spans(server):
    server.rows += [row | {"time_series_id": "b2"} for row in server.rows if row["time"] < DAYS[5]]
    spans = "'a1' from 2001-01-01 to 2001-03-31.*'b2' from 2001-01-01 to 2001-01-05 .5 days"
    with pytest.raises(WavecastError, match=spans):
        load(SITE)


def test_no_request_is_spent_without_a_cache(server, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("WAVECAST_CACHE", str(tmp_path / "file" / "cache"))
    for ask in (lambda: load(SITE), lambda: with_weather(load("USGS-12304500"))):
        with pytest.raises(WavecastError, match="WAVECAST_CACHE"):
            ask()
    assert not server.asked


OUR_FIRST_FORMAT = """# wavecast download format: 1
# retrieved: 2026-01-02
# source: Open-Meteo (ERA5 reanalysis, CC BY 4.0)
# start: 2001-01-01
# end: 2001-03-31
# note: It is for the gauge's position (38.770, -86.410), not its catchment.
date,precip_mm,tmin_c,tmax_c,rain_mm,snowfall_cm
"""
ITS_WEBSITE = """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
38.75,-86.5,160.0,0,GMT,GMT

time,precipitation_sum (mm),temperature_2m_min (°C),temperature_2m_max (°C),rain_sum (mm),snowfall_sum (cm)
"""
SNOWY = "".join(f"{day},12.0,-5.0,1.0,2.0,7.0\n" for day in DAYS)


def test_a_cache_of_the_first_format_gives_the_right_water(server):
    record, path = load(SITE), downloads.cached(f"{SITE}-weather")
    path.write_bytes(before := (OUR_FIRST_FORMAT + SNOWY).encode())
    server.asked.clear()
    for joined in (with_weather(record), with_weather(record, path)):
        np.testing.assert_allclose(effective_precipitation(joined.table), 12)
    assert path.read_bytes() == before and not server.asked


@pytest.mark.parametrize(
    ("head", "water"), [(ITS_WEBSITE, 12), (OUR_FIRST_FORMAT.splitlines(True)[-1], 9)]
)
def test_only_open_meteos_snow_is_converted(server, tmp_path, head, water):
    (path := tmp_path / "weather.csv").write_text(head + SNOWY, encoding="utf-8")
    np.testing.assert_allclose(effective_precipitation(with_weather(load(SITE), path).table), water)


def spans_asked(server):
    spans = [(q["start_date"], q["end_date"]) for name, q in server.asked if name == "weather"]
    server.asked.clear()
    return spans


def test_no_day_of_weather_is_fetched_twice(server):
    record = load(SITE)
    for first, last in ((10, 19), (60, 69), (12, 15)):
        assert "lack" not in str(with_weather(record, None, DAYS[first], DAYS[last]))
    assert spans_asked(server) == [(DAYS[10], DAYS[19]), (DAYS[60], DAYS[69])]
    np.testing.assert_allclose(with_weather(record).table.snowfall_cm, 4.5 * 10 / 7)
    assert spans_asked(server) == [(DAYS[0], DAYS[9]), (DAYS[20], DAYS[59]), (DAYS[70], DAYS[89])]


@pytest.mark.parametrize(
    ("arguments", "years"),
    [
        (["run", "cross_wavelet"], ("1992", "2024")),
        (
            ["run", "cross_wavelet", "-p", "start=1970-01-01", "-p", "end=1979-12-31"],
            ("1970", "1979"),
        ),
        (["replicate", "what_survives"], ("1975", "2024")),
        (["coursework", "--chapter", "cross_wavelet"], ("1992", "2024")),
    ],
)
def test_a_command_fetches_only_its_years(server, command, monkeypatch, tmp_path, arguments, years):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(run, "_perform_all", stop)
    monkeypatch.setattr(study, "distribute", stop)
    monkeypatch.setattr(handout, "first_pictures", stop)
    command(*arguments, "--site", "USGS-01440000", "--out", tmp_path / "out")
    spans = spans_asked(server)
    assert (spans[0][0][:4], spans[-1][1][:4]) == years


def test_days_cut_in_an_unknown_zone_are_not_mixed_with_new_ones(server):
    record, path = load(SITE), downloads.cached(f"{SITE}-weather")
    half = "".join(SNOWY.splitlines(True)[:31])
    path.write_text(OUR_FIRST_FORMAT.replace("2001-03-31", "2001-01-31") + half, encoding="utf-8")
    assert set(with_weather(record).table.precip_mm) == {0.5}
    zones = [query["timezone"] for name, query in server.asked if name == "weather"]
    assert zones == [downloads.facts(path)["timezone"]] == ["Etc/GMT+6"]  # six hours behind UTC
    assert spans_asked(server) == [(DAYS[0], DAYS[-1])]


def test_the_usgs_reason_is_shown(server):
    server.faults["daily"] = [(403, "Query request denied: too large")]
    with pytest.raises(WavecastError, match="HTTP 403: .*Query request denied: too large"):
        load(SITE)


def test_open_meteos_reason_is_shown(server):
    server.faults["weather"] = [(400, "Parameter 'start_date' is out of allowed range")]
    with pytest.raises(WavecastError, match="'start_date' is out of allowed range"):
        with_weather(load(SITE))


@pytest.mark.parametrize(("period", "hours"), [("Hourly", 1), ("Daily", 24)])
@pytest.mark.parametrize("arguments", [["run", "cross_wavelet"], ["replicate", "what_survives"]])
def test_a_batch_stops_asking_and_is_told_when_to_resume(
    server, command, monkeypatch, tmp_path, arguments, period, hours
):
    monkeypatch.setattr(
        study,
        "distribute",
        lambda _, jobs, *__: ((job, WavecastError("left out")) for job in jobs),
    )
    server.faults["weather"], server.wait = [(429, f"{period} API request limit exceeded.")] * 9, ""
    sites = ["--site", "USGS-01440000", "--site", "USGS-01463500"]
    status, output, error = command(*arguments, *sites, "--out", tmp_path / "out")
    assert status == 1 and f"{period} API request limit" in output + error
    assert [name for name, _ in server.asked] == ["monitoring-locations", "weather"]
    moment = datetime.fromisoformat(error.split("(after ")[-1][:16] + "Z")
    assert "To resume" in error and moment.hour % hours == 0 and moment.minute <= 2
    assert timedelta(0) < moment - datetime.now(UTC) < timedelta(hours=hours, minutes=3)


def test_a_batch_stops_asking_the_usgs_too(server, command, tmp_path):
    server.faults["daily"] = [429] * 9
    sites = ["--site", SITE, "--site", "USGS-00000001"]
    error = command("run", "template", *sites, "--out", tmp_path / "out")[2]
    assert len(server.asked) == 1 and "same command in 40 minutes" in error
