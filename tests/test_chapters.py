"""The chapters themselves, through papermill, on short windows."""

import ast
import json
import re
import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell

from wavecast_cli.course.assignments import RELEASED, todays_assignment
from wavecast_cli.course.notebooks import ASSIGNMENTS, without_solutions
from wavecast_cli.course.run_submission import NotebookJob, run_notebook
from wavecast_cli.notebook.chapters import (
    as_in_book,
    cells_tagged,
    chapter_names,
    computation,
    defaults,
    parse_parameters,
    read_chapter,
    tagged,
)
from wavecast_cli.notebook.execute import execute
from wavecast_cli.notebook.markup import for_jupyter
from wavecast_lib.benchmark import stored_study
from wavecast_lib.evaluation.backtest import KEY
from wavecast_lib.jobs.freshness import code_checksum
from wavecast_lib.paths import ROOT
from wavecast_lib.records import load

# chapter: site, the last day that stays unchanged, and parameters that make it quick
QUICK = {
    "wavelet_arfima": (
        "USGS-01654000",
        "2003-01-20",
        "start=1996-01-01 test_start=2003-01-01 end=2003-02-15 max_order=1 horizon=3",
    ),
    "dwt_emd_arma": (
        "NOAA-2801",
        "2001-06-30",
        "start=1992-01-01 test_start=2001-01-01 end=2002-06-30 levels=3 max_order=2,1",
    ),
    "emd_arima": (
        "USGS-01654000",
        "2003-01-31",
        "start=1999-01-01 test_start=2003-01-01 end=2003-04-30 max_lag=2 members=2",
    ),
    "dwt_svr": (
        "USGS-01654000",
        "2003-01-31",
        "start=1995-01-01 test_start=2003-01-01 end=2003-05-31 daily_leads=1 monthly_leads=1 wavelets=db5",
    ),
    "cross_wavelet": ("SPOTPY-fulda", "1984-01-31", "test_start=1984-01-01 end=1984-03-31 leads=1"),
    "vmd_svr": (
        "NOAA-2801",
        "2001-06-30",
        "start=1990-01-01 test_start=2001-01-01 end=2002-06-30 modes=3 leads=2",
    ),
    "recipe": (
        "USGS-01654000",
        "2003-01-31",
        "start=1997-01-01 test_start=2003-01-01 end=2003-04-30 horizon=2 months=2",
    ),
    "recipe_weather": (
        "SPOTPY-fulda",
        "1985-01-31",
        "test_start=1985-01-01 end=1985-04-30 horizon=2 months=2",
    ),
    "compare": ("SPOTPY-fulda", "1987-01-31", "test_start=1987-01-01 end=1987-04-30"),
    "todays_methods": (
        "NOAA-2801",
        "2001-06-30",
        "start=1990-01-01 test_start=2001-01-01 end=2002-06-30 members=2",
    ),
    "template": (
        "NOAA-2801",
        "2001-06-30",
        "start=1985-01-01 test_start=2001-01-01 end=2002-12-31",
    ),
}


NO_AUDIT_OR_PICTURES = """
import os
import pandas as pd
from wavecast_lib import evaluation, plots
from wavecast_cli.course import kernel
kernel.begin(os.getcwd())
nothing = pd.DataFrame(columns=["model", "protocol", "moved", "compared"])
evaluation.audit_window = lambda *_, **__: evaluation.Audit(nothing)
plots.audit_table = lambda _: None
"""


def forecast_only(chapter, pairs, site, folder):
    """The chapter as far as its forecasts."""
    notebook = computation(read_chapter(chapter))
    notebook.cells.insert(0, new_code_cell(NO_AUDIT_OR_PICTURES))
    parameters = parse_parameters(notebook, pairs.split()) | {"site": str(site)}
    execute(notebook, parameters, folder, cores=1)


def complaints(notebook):
    """The outputs that are errors or warnings, such as the hint of a check that failed."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [each for each in outputs if each.output_type == "error" or each.get("name") == "stderr"]


def assert_every_name_is_defined(cells):
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    ruff = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "-"]
    result = subprocess.run(ruff, input=code, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("chapter", QUICK)
@pytest.mark.slow
def test_changing_the_future_changes_no_causal_forecast(chapter, command, tidy, tmp_path):
    site, cut, parameters = QUICK[chapter]
    record = load(site)
    table = record.table.drop(columns=record.column, errors="ignore").rename(
        columns={"value": record.column}
    )
    changed = table.copy()
    later = changed.index > cut
    changed[later] *= np.random.default_rng(0).uniform(0, 3, changed[later].shape)
    for name in changed.filter(["tmin_c", "tmax_c"]):  # or the reader would leave them out
        changed[name] = changed[name].clip(-50, 50)
    options = [word for pair in parameters.split() for word in ("-p", pair)]
    options += ["--site", tidy(table, "before"), "--jobs", 1, "--out", tmp_path]
    status, _, error = command("run", chapter, *options)
    assert status == 0, error
    assert not complaints(nbformat.read(tmp_path / chapter / "before" / "notebook.ipynb", 4))
    forecast_only(chapter, parameters, tidy(changed, "after"), tmp_path / chapter / "after")

    before, after = (
        pd.read_csv(tmp_path / chapter / name / "forecasts.csv") for name in ("before", "after")
    )
    assert list(before.columns[:9]) == [*KEY, "forecast", "observed"]
    assert before[KEY].equals(after[KEY]) and before.forecast.notna().all()
    numbers = before.columns.drop([*KEY, "observed"])
    moved = ~np.isclose(before[numbers], after[numbers], rtol=1e-8, equal_nan=True).all(axis=1)
    early, causal = before.origin <= cut, before.protocol == "causal"
    assert set(before.model[early & causal]) == set(before.model[causal])
    assert not moved[early & causal].any()
    assert moved[~early & causal].any()
    assert causal.all() or moved[early & ~causal].any()

    page = (tmp_path / chapter / "before" / "report.html").read_text(encoding="utf-8")
    prose = re.sub(r"<(style|pre)\b.*?</\1>|<[^>]+>", "", page, flags=re.DOTALL)
    assert "The forecasts labelled causal: No look-ahead found" in prose
    assert not re.findall(r"```|\$|\\[a-z]{2,}|:label:|\]\(|Warning", prose)
    assert not re.findall(r'src="(?!data:)|<link|href="(?!data:|#|https:)|alt=""|<script', page)


@pytest.mark.parametrize("chapter", sorted(set(chapter_names()) - {"what_survives"}))
def test_every_chapter_starts_with_the_common_parameters(chapter):
    assert list(defaults(read_chapter(chapter)))[:5] == [
        "site",
        "start",
        "end",
        "test_start",
        "seed",
    ]


@pytest.mark.parametrize("chapter", chapter_names())
def test_no_cell_leans_on_one_that_is_left_out(chapter):
    """`replicate` skips the stored results, the book a report's cells, and students' copies the solutions."""
    notebook = read_chapter(chapter)
    plain = for_jupyter(notebook)
    blank = without_solutions(chapter, plain)
    blank.cells += [cell for cell in plain.cells if tagged(cell, "check")]  # which run unseen
    parts = [blank, as_in_book(chapter)]
    if chapter in QUICK:
        parts.append(computation(notebook))
    for part in parts:
        assert_every_name_is_defined(part.cells)


def test_todays_checks_run_in_a_notebook_that_a_release_handed_out():
    """`check_answer` runs the cell of today's chapter on the names of the student's notebook."""
    for assignment in json.loads(RELEASED.read_bytes())["assignments"]:
        handed_out = nbformat.from_dict(assignment["notebook"])
        checks = cells_tagged(read_chapter(assignment["chapter"]), "check")
        called = re.findall(r'check_answer\(\\"\w+\\", \\"(\w+)', json.dumps(handed_out))
        checks = [
            cell for cell in checks if re.search(r"check\(\s*(\w+)", cell.source)[1] in called
        ]
        assert called and len(checks) == len(called)
        assert_every_name_is_defined(handed_out.cells + checks)


@pytest.mark.parametrize("chapter", [name for name in ASSIGNMENTS if name in QUICK])
@pytest.mark.slow
def test_the_marking_code_gives_a_number_for_every_name(chapter):
    site, _, pairs = QUICK[chapter]
    given = parse_parameters(read_chapter(chapter), pairs.split()) | {"site": site}
    given |= {"months": [1, 2, 3]}
    code = todays_assignment(chapter).reference_code(given)
    outcome = run_notebook(NotebookJob(code, {}, todays_assignment(chapter).names, code_checksum()))
    assert outcome.status == "marked", outcome
    assert len(outcome.values) >= 4 and np.isfinite(list(outcome.values.values())).all()


@pytest.mark.parametrize("chapter", [name for name in ASSIGNMENTS if name in QUICK])
def test_a_rubric_is_out_of_ten_and_its_answer_uses_every_value(chapter):
    text = (ROOT / "book" / "marking" / f"{chapter}.md").read_text(encoding="utf-8")
    assert sum(map(int, re.findall(r"^\| (\d+) \|", text, re.MULTILINE))) == 10
    assert set(re.findall(r"`(\w+)`", text)) == set(todays_assignment(chapter).names)
    assert 4 <= len(todays_assignment(chapter).names) <= 7


@pytest.mark.parametrize("chapter", ASSIGNMENTS)
def test_a_chapter_does_not_answer_its_own_assignment(chapter):
    code = "\n".join(c.source for c in read_chapter(chapter).cells if c.cell_type == "code")
    names = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
    assert todays_assignment(chapter).names and not names & set(todays_assignment(chapter).names)


@pytest.mark.slow
def test_what_survives_opens_results_that_lack_the_newer_models(tmp_path):
    table = stored_study("what_survives").table.query("site == 'USGS-01421000'")
    newer = (table.model + table.variant + table.reference).str.contains("=|lags_")
    (tmp_path / "what_survives").mkdir()
    table[~newer].to_csv(tmp_path / "what_survives/scores.csv", index=False)
    notebook = execute(read_chapter("what_survives"), {"results": str(tmp_path)}, None)
    outputs = [cell.get("outputs") for cell in notebook.cells]
    assert "1 rivers" in str(outputs) and not complaints(notebook)
