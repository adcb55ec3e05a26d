"""The audit of scripts as repositories have them: no forecast file, notebooks, and odd tables."""

import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wavecast_cli.script_audit import placing, runs
from wavecast_cli.script_audit.data_file import read_data
from wavecast_lib.paths import ROOT

PIPELINES = ROOT / "tests/fixtures/pipelines-2"
ROWS = pd.read_csv(PIPELINES / "index.tsv", sep="\t", dtype=str).fillna("")
FEW = ["--cuts", 2, "--origins", 3]
BRIEF = ["--minutes", 0.01]
UNHURRIED = ["--minutes", 1000]  # so that every origin is scored, however slow the machine
READ = """
import os, random
rows = [line.strip().split(",") for line in open("flow.csv")][1:]
x = [float(row[1]) for row in rows]
"""
WRITE = """
with open("out.csv", "w") as out:
    print("obs,sim", file=out)
    for t in range({first}, len(x)):
        print({observed}, {forecast}, sep=",", file=out)
"""


@pytest.fixture(autouse=True)
def own_python(monkeypatch):
    monkeypatch.setenv(
        "PATH", os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    )


@pytest.fixture
def audit(command, delaware, tmp_path, monkeypatch):
    """Audit a few lines of Python in the folder ~/project. Gives the status and words."""
    (folder := tmp_path / "home" / "project").mkdir(parents=True)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder.parent))
    monkeypatch.chdir(folder)
    delaware[:1100].rename("Q").to_csv("flow.csv")

    def run(forecast="x[t - 1]", *options, more="", observed="x[t]", first=800, code=None):
        lines = READ + more + WRITE.format(first=first, observed=observed, forecast=forecast)
        Path("run.py").write_text(code or lines)
        out = [] if code else ["--forecasts", "out.csv"]
        status, *said = command(
            "audit", "--data", "flow.csv", *out, *FEW, *options, "--", "python", "run.py"
        )
        return status, "".join(said)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("row", [*ROWS.itertuples()], ids=ROWS.folder + ROWS.options.str[-7:])
def test_each_script_gets_its_verdict_unedited(row, command, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(PIPELINES / row.folder, tmp_path / "work"))
    options = {"leak": ["--origins", 20, *UNHURRIED], "none": FEW}.get(row.look_ahead, BRIEF)
    if row.folder == "slow_training":  # so that this test need not wait
        Path("run.py").write_text(Path("run.py").read_text().replace("sleep(30)", "sleep(0)"))
    words = "--data", row.data, *row.options.split(), *options, "--", *row.command.split()
    status, said, _ = command("audit", "--report", tmp_path / "audit.html", *words)
    assert status == (0 if row.look_ahead == "none" else 3), said
    assert row.says in said
    if row.folder == "plot_only":
        # With climatology it takes 30% off (8% to 44%) at all 86 origins, which 20 cannot show.
        assert "more --origins may settle it" in said and "the kinder counts" in said, said
    else:
        assert ("is serious" in said) == (row.look_ahead == "leak"), said
    assert said.count("look-ahead found: later") == {"three_models": 3}.get(row.folder, status == 0)
    assert "What was run" in (tmp_path / "audit.html").read_text(encoding="utf-8")


def test_a_proof_is_printed_after_three_runs(audit, monkeypatch):
    execute = runs.execute
    monkeypatch.setattr(runs, "execute", lambda *given: print("a run") or execute(*given))
    status, said = audit("(x[t - 1] + x[t]) / 2")
    assert status == 3 and said.startswith(3 * "a run\n" + "Look-ahead found: the forecast from")
    assert "takes 10 forecasts in real time, and there are 3" in said


def test_a_pass_with_no_time_says_how_little_it_covers(audit):
    status, said = audit("x[t - 1]", "--minutes", 0.001)
    assert status == 0 and "in one run with other futures" in said and "time ran out" in said


@pytest.mark.parametrize(
    "options", [["--column", "R"], ["--known", "Q"], ["--ends", "soon"], ["--minutes", 0]]
)
def test_a_wrong_option_costs_no_run(audit, monkeypatch, options):
    monkeypatch.setattr(runs, "execute", None)
    assert audit("x[t - 1]", *options)[0] == 1


def test_the_score_as_written_is_first_that_of_the_whole_test(audit, delaware):
    x = delaware[:1100].to_numpy()
    whole = 1 - np.mean((x[800:] - x[798:-2]) ** 2) / x[800:].var()
    assert re.search(rf"all 300 targets:\s+{whole:.2f}  As written", audit("x[t - 2]")[1])


def test_many_steps_from_one_origin_are_called_so(audit):
    status, said = audit("x[799] * 0.999 ** (t - 799)")
    assert status == 0 and "they are up to 300 steps ahead" in said


def test_a_failed_origin_is_named_and_the_others_count(audit):
    more = "assert x[800] != x[-1] or x[799] != x[-1], 'too flat'\n"
    said = audit("x[t] + x[t - 1]", "--origins", 12, more=more)[1]
    assert "1 of 12 origins were left out" in said and "too flat" in said
    assert "sample of 11" in said and "with the last value for the future" in said


def test_under_a_year_of_data_gives_one_filler(audit, delaware):
    delaware[:300].to_csv("flow.csv")
    said = audit("(x[t] + x[t - 1]) / 2", "--origins", 12, first=200)[1]
    assert "No whole year" in said and "Both lead" not in said


def test_a_cause_that_no_run_shows_is_unknown(audit):
    status, said = audit("x[t - 1] + x[-1] / 9")
    assert status == 3 and "cause is unknown" in said


def test_forecasts_beside_other_rows_observations_are_not_accused(audit):
    status, said = audit("x[t - 1]", observed="x[t - 300]")
    assert status == 1 and "may not belong together" in said
    assert audit("x[t - 1]", "--ends", 1100, observed="x[t - 300]")[0] == 0


def test_a_column_made_from_earlier_flows_decides_nothing(audit, delaware):
    flow = delaware[:1100].rename("Q")
    flow.to_frame().assign(M=flow.shift().rolling(3).mean().bfill().round(2)).to_csv("flow.csv")
    status, said = audit("rows[t][2]")
    assert status == 1 and "--known M" in said
    assert audit("rows[t][2]", "--known", "M")[0] == 0


def test_shifted_copies_are_altered_with_their_original(tmp_path, delaware):
    flow = delaware[:300].round(1)
    table = pd.DataFrame({"old": flow.shift(12), "now": flow, "next": flow.shift(-1)}).dropna()
    table.to_csv(path := tmp_path / "lags.csv")
    data = read_data(path, None)
    assert data.copies == {"old": ("next", 13), "now": ("next", 1)}
    path.write_bytes(data.with_values(data.table.mul(np.where(np.arange(287) < 200, 1, 2), axis=0)))
    new = pd.read_csv(path, index_col=0)
    assert new.old[13:].tolist() == new["next"][:-13].tolist() != table.old[13:].tolist()


def test_the_test_is_told_from_training_rows_and_folds():
    placed = {
        "training": np.arange(700), "a fold": np.arange(600, 700), "validation": np.arange(700, 850),
        "all": np.arange(1000), "test": np.arange(850, 1000), "longer lags": np.arange(862, 1000),
    }  # fmt: skip
    assert list(placing.test_rows(placed, np.arange(1000))) == ["test", "longer lags"]


LEARN = """
import numpy as np
from sklearn.linear_model import Ridge
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV
q = np.loadtxt("flow.csv", delimiter=",", skiprows=1, usecols=1)
X, y = np.c_[q[:-2], q[1:-1]], q[2:]
model = GridSearchCV(Ridge(), {"alpha": [1, 10]}, cv=2).fit(X[:800], y[:800])
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "status", "words"),
    [
        ("r2_score(model.predict(X[800:]), y[800:])", 0, "Ridge, scored at run.py, line 9"),
        ("r2_score(y[799:-1], y[800:])", 0, "298 rows"),
        ("model.score(X[:800], y[:800]); model.predict(X[800:])", 0, "Ridge, predicted at"),
        ("[model.predict(X[t : t + 1]) for t in range(1050, 1098)]", 0, "48 rows"),
        ("model.predict(X[800:]); model.fit(X, y).predict(X[:30] + 1)", 0, "298 rows"),
        ("model.score(X[:800], y[:800])", 1, "give --forecasts"),
    ],
)
def test_what_is_taken_from_a_script_that_writes_nothing(audit, ending, status, words):
    found, said = audit("", *BRIEF, code=LEARN + ending)
    assert found == status and words in said, said


KERAS = """
class Model:
    def fit(self, x, y): pass
    def predict(self, x): return [[value] for value in x]
class utils:
    set_random_seed = staticmethod(lambda seed: None)
"""


def test_a_keras_model_is_watched_too(audit):
    Path("keras.py").write_text(KERAS)
    code = READ + "import keras\nm = keras.Model()\nm.fit(x[:800], 0)\nm.predict(x[:800])\n"
    assert audit("", "--minutes", 0.001, code=code + "m.predict(x[800:-1])")[0] == 0
    assert (
        audit("", "--minutes", 0.001, code=code + "m.predict([v / max(x) for v in x[800:-1]])")[0]
        == 3
    )


def test_a_write_to_the_home_folder_goes_to_a_stand_in(audit):
    (thesis := Path.home() / "thesis").mkdir()
    (thesis / "final.csv").write_text("mine")
    (thesis / "factor.txt").write_text("1")
    more = """
open(os.path.expanduser("~/thesis/final.csv"), "w").write(str(x))
open(os.path.expanduser("~/project/notes.txt"), "w").write(str(x))
factor = float(open(os.path.expanduser("~/thesis/factor.txt")).read())
os.system("echo altered > $HOME/thesis/final.csv")
"""
    assert audit("factor * x[t - 1]", more=more)[0] == 0
    assert (thesis / "final.csv").read_text() == "mine" and not Path("notes.txt").exists()


@pytest.mark.skipif(os.name != "posix", reason="Windows may not link the environment")
@pytest.mark.parametrize(
    "write", ["open({!r}, 'a')", "os.replace('flow.csv', {!r})", "os.remove({!r})"]
)
@pytest.mark.parametrize("place", ["elsewhere", "environment"])
def test_any_other_write_outside_the_copy_stops_the_audit(audit, tmp_path, write, place):
    Path("venv").mkdir()
    Path("venv/pyvenv.cfg").touch()
    path = tmp_path / "final.csv" if place == "elsewhere" else Path("venv/final.csv")
    path.write_text("mine")
    status, said = audit(more=write.format(str(path)) + "\n")
    assert status == 1 and "stops this write" in said and "on the real data" in said
    assert path.read_text() == "mine"


def test_only_the_end_of_an_endless_log_is_kept(audit):
    status, said = audit(more="for _ in range(300): print('x' * 10**5, end='')\nprint()\n1 / 0\n")
    assert status == 1 and "ZeroDivisionError" in said and len(said) < 10_000
