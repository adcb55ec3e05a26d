import io
import os
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from functools import cache

import pytest

from wavecast_cli.course import handout
from wavecast_cli.main import main
from wavecast_cli.notebook import chapters
from wavecast_lib.paths import ROOT

TOY = """# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: some-other-python}
# ---

# %% [markdown]
# # Toy
# An equation, $x^2$.

# %% tags=["parameters"]
site = "USGS-12304500"
start = None
end = None
test_start = None
seed = 0
unit = None
column = None
dates = None
leads = [1, 2]
fail = False

# %%
from wavecast_lib import chapter, evaluation, records

parameters = chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
window = records.choose_window(record, records.Needs("toy", "month", 8, 2, 4), start, test_start, end)
forecasts = evaluation.baseline_forecasts(window, max(leads))

# %% tags=["save"]
chapter.save("toy", parameters, window, forecasts, evaluation.score(forecasts), {})
1 / (not fail)
"""


@pytest.fixture(autouse=True)
def no_opening_pictures(monkeypatch):
    """A hand-out starts no kernel for its pictures, unless a test puts that back."""
    monkeypatch.setattr(handout, "first_pictures", lambda chapters: {})


@pytest.fixture(scope="session")
def copy_class(tmp_path_factory):
    """Copy to a folder a class on the Fulda, which is handed out once for each roster and chapter."""

    @cache
    def original(roster, chapter):
        folder = tmp_path_factory.mktemp("class")
        (folder / "roster.csv").write_text(roster, encoding="utf-8")
        options = [
            f"--roster={folder / 'roster.csv'}",
            "--site=SPOTPY-fulda",
            f"--chapter={chapter}",
        ]
        assert main(["coursework", f"--out={folder / 'course'}", *options]) == 0
        return folder / "course"

    return lambda roster, chapter, out: shutil.copytree(original(roster, chapter), out)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """The file of a chapter that runs in seconds, as the book's only chapter."""
    folder = tmp_path / "notebooks"
    folder.mkdir()
    (folder / "toy.py").write_text(TOY)
    monkeypatch.setattr(chapters, "NOTEBOOKS", folder)
    return folder / "toy.py"


@pytest.fixture
def into_closed_pipe():
    """Run `wavecast` with its output piped to a reader that has left, and return its exit status."""

    def run(*arguments):
        reader, writer = os.pipe()
        os.close(reader)
        unbuffered = io.TextIOWrapper(io.FileIO(writer, "w"), "utf-8", write_through=True)
        with unbuffered, redirect_stdout(unbuffered):
            return main([str(argument) for argument in arguments])

    return run


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on this computer, and two workers with folders and caches of their own."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", protocol="tcp://"
    ) as local:
        workers = []
        for name in "ab":
            (folder := tmp_path / f"worker-{name}").mkdir()
            options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
            command = [sys.executable, "-m", "dask", "worker", local.scheduler_address, *options]
            variables = os.environ | {"WAVECAST_CACHE": str(folder), "PYTHONPATH": str(ROOT)}
            workers.append(subprocess.Popen(command, cwd=folder, env=variables))
        yield local.scheduler_address, workers
        for worker in workers:
            worker.kill()
            worker.wait()
