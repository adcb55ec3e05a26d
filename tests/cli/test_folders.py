"""A folder is one run or another, or says that it is incomplete."""

import multiprocessing
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from wavecast_cli.book import build as book
from wavecast_cli.book import executed
from wavecast_cli.commands import run
from wavecast_cli.course import handout, sets
from wavecast_cli.notebook.chapters import read_chapter
from wavecast_cli.notebook.execute import execute
from wavecast_cli.notebook.run_files import FILES
from wavecast_cli.stored_studies import gauges, runs
from wavecast_lib import WavecastError, chapter
from wavecast_lib.folders import MANIFEST
from wavecast_lib.paths import DATA
from wavecast_lib.records.services import downloads
from wavecast_lib.results import read_results, stored

EXAMPLE = DATA / "stored" / "wavelet_arfima" / "EHYD-207357"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def quick(toy, command, tmp_path, monkeypatch):
    """Run the toy with a seed, without a kernel. Every file differs with the seed."""

    def perform_all(jobs, *_):
        for job in jobs:
            files = {name: job.key.encode() for name in FILES}
            files["scores.csv"] = (
                (EXAMPLE / "scores.csv").read_bytes().replace(b"arfima", job.key.encode())
            )
            files["run.json"] = (
                b'{"fingerprint": "%s", "files_used": {}, "figures": "",' % job.key.encode()
                + (EXAMPLE / "run.json").read_bytes()[1:]
            )
            yield job, files

    monkeypatch.setattr(run, "_perform_all", perform_all)
    arguments = ["run", "toy", "--site", "12304500", "--out", tmp_path / "runs"]
    return lambda seed, *more: command(*arguments, "-p", f"seed={seed}", *more)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "runs" / "toy" / "USGS-12304500"


def test_a_closed_pipe_leaves_no_batch_incomplete(quick, into_closed_pipe, tmp_path):
    sites = ["--site=12304500", "--site=01440000"]
    assert into_closed_pipe("run", "toy", *sites, "--out", tmp_path) == 141
    assert (tmp_path / "toy/index.html").is_file() and not list(tmp_path.rglob("INCOMPLETE.txt"))


def test_a_closed_pipe_does_not_stop_the_papers(into_closed_pipe, tmp_path):
    sites = ["--site=absent", "--site=missing"]
    assert into_closed_pipe("run", "papers", *sites, "--out", tmp_path) == 141
    assert (tmp_path / "papers/index.html").is_file()


def on_replacing(monkeypatch, name, act):
    replace = os.replace

    def guarded(source, target):
        if Path(target).name == name:
            act()
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)


def in_use():
    raise PermissionError(13, "The file is in use")


def ctrl_c():
    raise KeyboardInterrupt


@pytest.mark.parametrize("act", [in_use, ctrl_c])
@pytest.mark.parametrize("name", FILES[1:])
def test_a_file_that_cannot_be_replaced_leaves_the_earlier_run(
    quick, folder, monkeypatch, name, act
):
    quick(0)
    (folder / "my notes.txt").touch()
    before = contents(folder)
    on_replacing(monkeypatch, name, act)
    status, _, error = quick(1)
    assert contents(folder) == before
    assert status == 130 if act is ctrl_c else status == 1 and name in error


@pytest.mark.skipif(os.name != "posix", reason="it forks")
@pytest.mark.parametrize("name", FILES[1:])
def test_a_kill_leaves_a_folder_that_says_so(quick, folder, monkeypatch, name):
    def killed():
        on_replacing(monkeypatch, name, lambda: os._exit(9))
        quick(1)

    quick(0)
    before = contents(folder)
    (child := multiprocessing.get_context("fork").Process(target=killed)).start()
    child.join()
    with monkeypatch.context() as patch:  # a later failure must not take the mark away
        on_replacing(patch, "scores.csv", in_use)
        assert "marked as incomplete" in quick(2)[2]
    with pytest.raises(WavecastError, match="incomplete"):
        read_results(folder)
    assert "up to date" not in quick(0)[2] and contents(folder).items() >= before.items()


def test_a_batch_goes_on_after_a_folder_that_it_cannot_write(quick, folder, monkeypatch):
    (folder / "forecasts.csv").mkdir(parents=True)
    status, _, error = quick(0, "--site", "NOAA-2801")
    assert (
        status == 1 and "1 of 2 sites failed" in error and os.listdir(folder) == ["forecasts.csv"]
    )
    assert sorted(os.listdir(folder.parent / "NOAA-2801")) == sorted([MANIFEST, *FILES])


@pytest.mark.parametrize("name", ["scores.csv", "run.json"])
def test_a_damaged_folder_gets_a_message(tmp_path, name):
    shutil.copytree(EXAMPLE, tmp_path / "run")
    assert read_results(tmp_path / "run").scores.equals(stored(*EXAMPLE.parts[-2:]).scores)
    (tmp_path / "run" / name).write_bytes(b"")
    with pytest.raises(WavecastError, match="incomplete"):
        read_results(tmp_path / "run")


def test_other_writers_leave_nothing_of_an_earlier_run(quick, folder, command, monkeypatch):
    quick(0)
    execute(read_chapter("toy"), {}, folder)  # as with plain papermill
    assert sorted(os.listdir(folder)) == [MANIFEST, "forecasts.csv", "run.json", "scores.csv"]
    files = {name: (EXAMPLE / name).read_bytes() for name in ("scores.csv", "run.json")}
    monkeypatch.setattr(gauges, "_run", lambda *_: [("toy", folder.name, files)])
    command("replicate", "what_survives", "--site", "nowhere.csv", "--out", folder.parents[1])
    assert {path.name for path in folder.glob("[!.]*") if ".yours" not in path.name} == set(files)


@pytest.fixture
def sphinx(monkeypatch):
    """A build of two pages, which hold the last of the returned texts."""
    texts = []

    def build(arguments, **_):
        html = Path(arguments[arguments.index("--path-output") + 1], "_build", "html")
        (html / "book").mkdir(parents=True, exist_ok=True)
        for name in ("index.html", "book/page.html"):
            (html / name).write_bytes(texts[-1])
        return subprocess.CompletedProcess(arguments, texts[-1] == b"fail", stderr="a warning")

    monkeypatch.setattr(book, "execute_chapters", lambda _: None)
    monkeypatch.setattr(book.subprocess, "run", build)
    return texts


def test_a_book_is_one_build_or_says_so(sphinx, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text in (b"fail", b"first"):
        sphinx.append(text)
        assert (
            command("build")[0] == Path("_build/html/INCOMPLETE.txt").exists() == (text == b"fail")
        )
    assert command("build", "--out", "site")[0] == 0
    sphinx.append(b"second")
    on_replacing(monkeypatch, "page.html", in_use)
    assert command("build", "--out", "site")[0] == 1
    assert list(contents(Path("site")).values()) == [b"first", b"first"]


def test_interrupted_coursework_can_be_repeated(command, tmp_path, monkeypatch):
    monkeypatch.setattr(handout, "chapter_names", lambda: ["template", "recipe"])
    with monkeypatch.context() as patch:
        patch.setattr(sets, "in_kernels", lambda *_: ctrl_c())
        assert command("coursework", "--out", tmp_path / "course")[0] == 130
    assert command("coursework", "--out", tmp_path / "course")[0] == 0


@pytest.fixture
def blocked(tmp_path, monkeypatch):
    """A folder that not even root can make, and a failure if any work begins."""
    (tmp_path / "file").touch()
    for module, name in [
        (run, "read_batch"), (runs, "survey_runs"), (executed, "in_kernels"), (handout, "lecturers_files"),
    ]:  # fmt: skip
        monkeypatch.setattr(module, name, lambda *_: pytest.fail("the work began"))
    return tmp_path / "file" / "folder"


@pytest.mark.parametrize(
    "arguments",
    [
        "run template --site NOAA-2801",
        "build",
        "coursework",
        "replicate what_survives --site NOAA-2801",
    ],
)
def test_a_bad_out_is_reported_before_the_work(blocked, command, arguments):
    status, _, error = command(*arguments.split(), "--out", blocked)
    assert status == 1 and str(blocked) in error and "--out" in error


@pytest.mark.parametrize(
    "arguments", ["build", "build --out site", "replicate what_survives --site NOAA-2801 --check"]
)
def test_a_bad_cache_is_reported_before_the_work(blocked, command, monkeypatch, arguments):
    monkeypatch.chdir(blocked.parents[1])
    monkeypatch.setenv("WAVECAST_CACHE", str(blocked))
    status, _, error = command(*arguments.split())
    assert status == 1 and "WAVECAST_CACHE" in error


def test_a_run_warns_of_a_bad_cache_and_does_without(quick, toy, monkeypatch):
    monkeypatch.setenv("WAVECAST_CACHE", str(toy))
    status, _, error = quick(0)
    assert status == 0 and "WAVECAST_CACHE" in error


def test_a_notebook_tries_its_folder_first(blocked, monkeypatch):
    monkeypatch.setenv("WAVECAST_RESULTS", str(blocked))
    with pytest.raises(WavecastError, match="WAVECAST_RESULTS"):
        chapter.read_parameters({"seed": 0})


def test_files_are_staged_beside_their_place(quick, delaware, monkeypatch):
    """Elsewhere, Windows would give them another folder's permissions."""
    replace, moves = os.replace, []
    monkeypatch.setattr(os, "replace", lambda *paths: moves.append(paths) or replace(*paths))
    quick(0)
    downloads.store("USGS-00000001", delaware[:9].reset_index(), source="a test")
    book.execute_chapters("bundled")
    assert len(moves) >= 7 and all(Path(a).parent == Path(b).parent for a, b in moves)


def test_a_long_temporary_folder(toy, tmp_path, monkeypatch):
    (long := tmp_path / (120 * "t")).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    monkeypatch.setattr(tempfile, "tempdir", None)
    execute(read_chapter("toy"), {}, tmp_path / "results")
    assert len(read_results(tmp_path / "results").scores) and not os.listdir(long)
