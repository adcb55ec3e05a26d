import pandas as pd
import pytest

from wavecast_cli.commands import replicate
from wavecast_cli.stored_studies import gauges
from wavecast_lib import results
from wavecast_lib.benchmark import tables
from wavecast_lib.jobs import parallel


@pytest.mark.slow
def test_write_check_and_notice_a_difference(toy, command, tidy, delaware, tmp_path, monkeypatch):
    row = dict(
        chapter="toy",
        site="gauge",
        start="1990-01-01",
        test_start="1998-01-01",
        end="1999-12-31",
        stored="yes",
    )
    monkeypatch.setattr(
        replicate, "listed_windows", lambda: pd.DataFrame([row, row | {"site": "lost"}])
    )
    monkeypatch.setattr(results, "DATA", tmp_path)
    monkeypatch.setattr(replicate, "listed_rivers", pd.Series)
    monkeypatch.setenv("WAVECAST_DATA", str(tidy(delaware, "gauge").parent))

    assert command("replicate", "--out", tmp_path / "stored")[0] == 0
    assert {path.name for path in (tmp_path / "stored/toy/gauge").glob("[!.]*")} == {
        "run.json",
        "scores.csv",
    }
    status, output, _ = command("replicate", "toy", "--check")
    assert status == 0 and "gauge: agrees" in output and "lost: not checked" in output

    tidy(delaware * 1.1, "gauge")
    status, output, _ = command("replicate", "--check")
    assert status == 1 and "your copy of the record differs" in output and "recomputed" in output

    monkeypatch.delenv("WAVECAST_DATA")
    status, _, error = command("replicate", "toy", "--check")
    assert status == 1 and "Nothing was checked" in error


def differences(old, new):
    return tables.differences(*map(gauges.with_findings, (old, new)), gauges.TOLERANCE)


def test_a_changed_finding_or_a_lost_score_is_a_difference():
    old, new = (results.stored("wavelet_arfima", "EHYD-207357") for _ in range(2))
    assert differences(old, new).empty
    new.run["findings"]["memory"]["rows"][0] |= {"d": 0.9, "order": "(9,d,9)"}
    assert len(differences(old, results.Results(new.scores[1:], new.run))) == 3


def test_chapters_get_the_cores_and_the_cluster_that_were_asked_for(command, monkeypatch, tmp_path):
    asked = []
    row = dict(chapter="template", site="SPOTPY-fulda", start=None, test_start=None, end=None)
    monkeypatch.setattr(
        replicate, "listed_windows", lambda: pd.DataFrame([row | {"stored": "yes"}])
    )
    monkeypatch.setattr(parallel, "_on_cluster", lambda work, *rest: asked.append(rest[1]) or ())
    monkeypatch.setattr(gauges, "to_store", lambda job, cores: asked.append(cores) or 1 / 0)
    command("replicate", "template", "--out", tmp_path, "--jobs", 1)
    command("replicate", "template", "--out", tmp_path, "--scheduler", "tcp://127.0.0.1:1")
    assert asked == [1, "tcp://127.0.0.1:1"]


def test_a_figure_that_is_not_stored_fails_the_check():
    result = results.stored("wavelet_arfima", "EHYD-207357")
    files = {path.name: b"" for path in result.folder.iterdir()}
    assert gauges._check("wavelet_arfima", "EHYD-207357", result, files)[0]
    good, text = gauges._check("wavelet_arfima", "EHYD-207357", result, files | {"new.png": b""})
    assert not good and "No figure 'new' is stored" in text
