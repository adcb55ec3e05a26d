import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from wavecast_cli.script_audit.data_file import read_data
from wavecast_cli.script_audit.output_file import read_output
from wavecast_lib.paths import ROOT

SCRIPT = """
import csv, pathlib
rows = list(csv.reader(open({data})))[1:]
x = [float(row[1]) for row in rows]
pathlib.Path("notes.txt").write_text("overwritten")
with open({out}, "w") as out:
    print("origin,forecast", file=out)
    for t in range(700, len(x) - 1):
        print(rows[t][0], {forecast}, sep=",", file=out)
"""
OPTIONS = ["audit", "--data", "flow.csv", "--forecasts", "out.csv", "--cuts", "2", "--origins", "3"]
BARE_PYTHON = [sys.executable, "-S"]  # gets no seeds, and so starts without importing NumPy
PIPELINES = ROOT / "tests/fixtures/pipelines"
SCRIPTS = pd.read_csv(PIPELINES / "index.tsv", sep="\t", dtype=str, index_col=0).fillna("")


@pytest.fixture
def folder(tmp_path, monkeypatch, delaware):
    """A user's folder, which must be the same afterwards."""
    home = tmp_path / "my work"
    home.mkdir()
    delaware[:1100].to_csv(home / "flow.csv")
    (home / "out.csv").write_text("last week's results")
    (tmp_path / "linked.txt").write_text("mine")
    if os.name == "posix":
        (home / "notes.txt").symlink_to(tmp_path / "linked.txt")
    monkeypatch.chdir(home)

    def state():
        return {p: p.read_bytes() for p in home.iterdir() if p.name != "model.py"}

    before = state()
    yield home
    assert state() == before


def script(forecast="x[t]", data="'flow.csv'", out="'out.csv'"):
    Path("model.py").write_text(SCRIPT.format(forecast=forecast, data=data, out=out))
    return ["--", *BARE_PYTHON, "model.py"]


@pytest.mark.parametrize(
    ("forecast", "options", "status", "words"),
    [
        ("x[t]", [], 0, "No look-ahead found"),
        ("x[t + 1]", [], 3, "by at least 1 day"),
        ("x[t]", ["--dated", "target"], 3, "read as targets"),
        ("x[t - 1]", ["--dated", "target"], 0, "read as targets"),
        ("1 / 0", [], 1, "ZeroDivisionError"),
        ("'high'", [], 1, "(numbers)"),
    ],
)
def test_the_exit_status_is_the_answer(folder, command, forecast, options, status, words):
    found, *printed = command(*OPTIONS, *options, *script(forecast))
    assert found == status and words in "".join(printed)


def test_a_closed_pipe_costs_no_report(folder, into_closed_pipe, tmp_path):
    assert into_closed_pipe(*OPTIONS, "--report", tmp_path / "audit.html", *script()) == 141
    assert (tmp_path / "audit.html").is_file()


def test_absolute_paths_lead_into_the_copy_unless_they_are_hidden(folder, command):
    spelt = {"data": f"{str(folder)!r} + '/flow.csv'", "out": repr(str(folder / "out.csv"))}
    assert command(*OPTIONS, *script("x[t + 1]", **spelt))[0] == 3
    hidden = f"{str(folder / 'flow.csv')[::-1]!r}[::-1]"
    status, _, error = command(*OPTIONS, *script("x[t + 1]", data=hidden))
    assert status == 1 and "Cannot tell" in error


def test_a_script_given_by_its_absolute_path_runs_in_the_copy(folder, command):
    script(data="pathlib.Path(__file__).with_name('flow.csv')")
    assert command(*OPTIONS, "--", *BARE_PYTHON, folder / "model.py")[0] == 0


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_kill_leaves_the_files_as_they_were(folder, tmp_path, name):
    (scratch := tmp_path / "scratch").mkdir()
    main = "import sys; from wavecast_cli.main import main; sys.exit(main())"
    process = subprocess.Popen(
        [sys.executable, "-c", main, *OPTIONS, *script("__import__('time').sleep(60)")],
        env=os.environ | {"TMPDIR": str(scratch)},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not list(scratch.glob("*/*/*/out.csv")):
        time.sleep(0.05)
    os.killpg(process.pid, getattr(signal, name))
    assert process.wait() != 0
    assert name == "SIGKILL" or not list(scratch.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        'site,date,q\n"a, b",2001-01-31,1.5\n"a, b",2001-02-01,-999\n"a, b",2001-02-02,2.5\n',
        "\ufeff# Łyna\r\nDatum;Q\r\n31.01.2001;1,5\r\n01.02.2001;\r\n02.02.2001;2,5\r\n",
        "1/31/2001\t1.5\n2/1/2001\tNA\n2/2/2001\t2.5",
    ],
)
def test_only_the_changed_cells_of_the_data_are_rewritten(tmp_path, text):
    (path := tmp_path / "data.csv").write_bytes(text.encode())
    file = read_data(path, None)
    assert list(file.table.index) == list(pd.date_range("2001-01-31", periods=3))
    assert file.with_values(file.table) == text.encode()
    doubled = file.table.mul([1, 3, 3], axis=0)
    assert file.with_values(doubled).decode() == text.replace("2.5", "7.5").replace("2,5", "7,5")


@pytest.mark.parametrize(
    ("line", "column"),
    [
        ("01013500 2001 01 {:02} {:8.2f} A\n", "flow"),
        ("2001 1{:2}    1.0000    2.0000{:10.4f}    5.0000    1.0000\n", "flow_mm"),
    ],
    ids=["CAMELS", "MOPEX"],
)
def test_a_data_sets_own_layout_is_written_back_with_its_widths(tmp_path, line, column):
    def text(more):
        return "".join(line.format(day, more + 1.1237 * day) for day in range(1, 32))

    (path := tmp_path / "data.txt").write_bytes(text(0).encode())
    file = read_data(path, None)
    larger = file.table.assign(**{column: file.table[column] + 100})
    assert file.with_values(larger).decode() == text(100)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("# obs sim\n1.5e+00 2\n2.5 3\n4.5 1\n", ["obs", "sim"]),
        ("0,1\n1.5,2\n2.5,3\n4.5,1\n", ["0", "1"]),
        ("1,5;2\n2,5;3\n4,5;1\n", ["column 1", "column 2"]),
        ("a,b\n[1.5],2\n[2.5],3\n[4.5],1\n", ["a", "b"]),
    ],
)
def test_forecasts_are_read_with_any_headings_or_none(tmp_path, text, names):
    (path := tmp_path / "out.txt").write_text(text)
    table = read_output(path, None)
    assert [*table] == names and table.to_numpy().tolist() == [[1.5, 2], [2.5, 3], [4.5, 1]]


BARE = """
import random
x = [float(line.split(",")[1]) for line in [*open("flow.csv")][1:]]
open("out.csv", "w").write("".join(f"{{{forecast}}}\\n" for t in range(700, {end})))
"""


@pytest.mark.parametrize(
    ("forecast", "end", "options", "status", "words"),
    [
        ("x[t - 1] + random.random()", 1100, [], 0, "taken to be the last steps"),
        ("x[t - 1] + random.SystemRandom().random()", 1100, [], 0, "put down to chance"),
        ("x[t - 1] * random.SystemRandom().random()", 1100, [], 1, "random seed"),
        ("x[t]", 1100, [], 1, "--ends"),
        ("x[t]", 1100, ["--ends", "1100"], 3, "at least 1 day"),
        ("x[t + 5]", 900, [], 1, "--ends"),
        ("x[t + 5]", 900, ["--ends", "1962-06-18"], 3, "Look-ahead found"),
    ],
)
def test_a_bare_column_is_placed_or_asked_about(
    folder, command, forecast, end, options, status, words
):
    Path("model.py").write_text(BARE.format(forecast=forecast, end=end))
    python = [sys.executable] if "random.random()" in forecast else BARE_PYTHON
    found, *printed = command(*OPTIONS, *options, "--", *python, "model.py")
    assert found == status and words in "".join(printed)


def test_a_command_that_hangs_is_stopped_with_its_children(folder, command, tmp_path):
    child = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)'])"
    code = (
        f"import subprocess, sys; p = {child}; open(sys.argv[1], 'w').write(str(p.pid)); p.wait()"
    )
    status, _, error = command(
        *OPTIONS, "--timeout", 3, "--", *BARE_PYTHON, "-c", code, tmp_path / "pid"
    )
    assert status == 1 and "stopped after 3 seconds" in error
    pid = int((tmp_path / "pid").read_text())
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(pid)
        psutil.wait_procs([child], 5)  # a signal takes a moment to end it
        assert child.status() == psutil.STATUS_ZOMBIE


@pytest.fixture
def audited(command, tmp_path, monkeypatch):
    """Run a script once, as its author would have, and audit it."""

    def audit(name, *more, words=None, **changes):
        row = SCRIPTS.loc[name].to_dict() | changes
        monkeypatch.chdir(shutil.copytree(PIPELINES / name, tmp_path / name))
        monkeypatch.setenv(
            "PATH", os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        )
        if not shutil.which(row["command"].split()[0]):
            pytest.skip(f"this machine cannot run {row['command']}")
        subprocess.run(row["command"].split(), check=True, capture_output=True)
        before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
        names = "data", "forecasts", "column", "predicted", "last"
        options = [word for key in names if row[key] for word in (f"--{key}", row[key])]
        options += ["--minutes", 1000]  # so that a busy machine gives the same verdict
        status, *printed = command(
            "audit", *options, *more, "--", *(words or row["command"]).split()
        )
        assert before == {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
        return status, "".join(printed)

    return audit


@pytest.mark.slow
@pytest.mark.parametrize("name", SCRIPTS.index)
def test_research_code_gets_its_verdict_unedited(name, audited, tmp_path):
    truth, report = SCRIPTS.look_ahead[name], tmp_path / "report.html"
    few = {"none": ["--origins", 4, "--cuts", 2], "some": ["--origins", 4]}.get(
        truth, ["--cuts", 2]
    )
    few += ["--dated", "target"] * (name == "filled_gaps")  # which it would ask for
    status, said = audited(name, "--report", report, *few)
    assert status == (0 if truth == "none" else 3), said
    assert {"leak": "is serious", "slight": "is slight"}.get(truth, "") in said
    assert ("slight" in said) == (truth == "slight") or truth == "some"
    scores = re.findall(r"(\S+)  (?:As written|In real time)", said)
    assert truth != "none" or scores[1] == scores[2]
    cause = {
        "shuffled_split": "shuffled split",
        "chosen_on_test": "a choice",
        "scaled_first": "a scaler",
        "wavelet_svr": "decomposing",
    }
    assert cause.get(name, "") in said and ("saved" in name) <= ("made without" in said)
    assert "<img" in report.read_text(encoding="utf-8")


@pytest.mark.slow
def test_training_fits_are_no_accusation(audited):
    status, said = audited("with_training_fits", "--cuts", 2, last="")
    assert status == 1 and "From row 478 on it is clean" in said and "--last 120" in said


@pytest.mark.slow
def test_a_saved_file_that_is_not_made_again_is_named(audited):
    status, said = audited("saved_components", "--cuts", 2, words="python forecast.py")
    assert status == 1 and "'components.csv'" in said


def test_a_workbook_is_written_back_as_it_was(tmp_path):
    data = read_data(PIPELINES / "wavelet_svr/runoff.xlsx", "Runoff")
    (tmp_path / "new.xlsx").write_bytes(data.with_values(2 * data.table))
    old, new = (
        pd.read_excel(p, engine="openpyxl")
        for p in (PIPELINES / "wavelet_svr/runoff.xlsx", tmp_path / "new.xlsx")
    )
    np.testing.assert_allclose(new.pop("Runoff"), 2 * old.pop("Runoff"))
    assert new.equals(old)
