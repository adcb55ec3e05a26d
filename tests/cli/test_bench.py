"""`wavecast bench`, with small method files."""

import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from wavecast_lib import WavecastError, records
from wavecast_lib.benchmark import bench, bench_plan, own_methods, read_scores, study
from wavecast_lib.benchmark.rivers import CAMELS, study_window
from wavecast_lib.benchmark.scores import error_scores
from wavecast_lib.evaluation import pick
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.jobs.processes import attempt
from wavecast_lib.paths import ROOT

READERS = ROOT / "tests/fixtures/methods"
LAST = "def forecast(past, horizon):\n    return [past.iloc[-1]] * horizon\n"
PIPELINE = """
from wavecast_lib import evaluation
STANDALONE = "plain"
def pipeline(window):
    x, origins = window.series, window.origins()
    smooth = x.rolling(3, min_periods=1, center={leaky}).mean()
    return evaluation.join(
        evaluation.forecast_table(values.iloc[origins], window.observed, origins, name)
        for name, values in {{"smooth": smooth, "plain": x}}.items()
    )
"""
BAD = {
    "raises": (
        "def forecast(past, horizon):\n    raise KeyboardInterrupt",
        "at line 2 stopped with",
    ),
    "exits": ("import sys\nsys.exit(0)", "SystemExit"),
    "unparsed": ("def forecast(", "SyntaxError"),
    "empty": ("", "must define forecast"),
    "short": ("def forecast(past, horizon): return []", "must return 1 values"),
    "words": ("def forecast(past, horizon): return ['<b>']", "finite numbers"),
    "nothing": ("def forecast(past, horizon): pass", "finite numbers"),
    "huge": ("def forecast(past, horizon): return [1e300]", "finite numbers"),
    "alters": ("def forecast(past, horizon):\n    past *= 2\n    return [1]", "altered its input"),
    "leaks": (PIPELINE.format(leaky=True), "Look-ahead found"),
    "skips": (
        PIPELINE.format(leaky=False).replace("window.origins()", "window.origins()[5:]"),
        "no forecast of 5 of the",
    ),
}


@pytest.fixture
def files(tmp_path):
    def write(**codes):
        for name, code in codes.items():
            (tmp_path / f"{name}.py").write_text(code, encoding="utf-8")
        return ["--method", *(tmp_path / f"{name}.py" for name in codes)]

    return write


@pytest.fixture
def ran(monkeypatch):
    """The methods that were run, which here share this process."""
    names = []

    def distribute(work, tasks, *_):
        names.extend(task.method.name for task in tasks)
        return ((task, attempt(work, task)) for task in tasks)

    monkeypatch.setattr(study, "distribute", distribute)
    return names


@pytest.fixture
def run(command, tmp_path):
    """The exit status, the scores, the page's text and the messages."""

    def run_bench(*options, site="SPOTPY-fulda"):
        status, _, error = command("bench", "--site", site, "--out", tmp_path / "out", *options)
        blank = {"variant": "", "reference": ""}
        scores = pd.read_csv(tmp_path / "out/scores.csv", dtype=dict.fromkeys(blank, str))
        scores = scores.fillna(blank)
        return status, scores, (tmp_path / "out/index.html").read_text(encoding="utf-8"), error

    return run_bench


def value(scores, **wanted):
    return pick(scores, **{"variant": "", "lead": 1} | wanted).value.item()


def test_a_file_is_ranked_beside_the_book_and_only_an_edit_reruns_it(files, run, ran):
    options = files(mine=f"STANDALONE = 'recipe_plain'\n{LAST}", other=LAST) + ["--leads", "1,3"]
    status, scores, page, error = run(*options)
    assert status == 0 and ran == ["mine", "other", "recipe"], error
    assert list(scores.columns) == ["site", *COLUMNS] and set(scores.lead) == {1, 3}
    assert {"rmse", "nse", "kge", "skill", "skill_high", "skill_low"} <= set(scores.metric)
    change = records.load("SPOTPY-fulda").series.diff(3)["1987-01-03":]
    assert value(scores, model="mine", metric="rmse", lead=3) == pytest.approx(
        np.sqrt(np.mean(change**2))
    )
    assert value(scores, model="mine", metric="skill", reference="recipe_plain") < 0
    assert page.count("<mark>mine</mark>") == 2 and "<img" in page and "wavecast audit" in page

    files(other=LAST.replace("[past", "[0.9 * past"))
    again = run(*options)[1]
    assert ran[3:] == ["other"]
    assert pick(again, model="recipe", metric="rmse").equals(
        pick(scores, model="recipe", metric="rmse")
    )


def test_a_pipelines_own_standalone_model_comes_before_the_books(files, run, ran):
    own = PIPELINE.format(leaky=False).replace('"plain"', '"svr"')
    lacking = PIPELINE.format(leaky=False).replace('STANDALONE = "plain"', 'STANDALONE = "plane"')
    _, scores, page, error = run(*files(own=own, lacking=lacking), "--step", "month")
    assert ran == ["own", "lacking"]
    assert value(scores, model="own", metric="skill", reference="own;model=svr")
    said = "lacking has no standalone model at"
    assert said in error and said in page and "own has no" not in error


@pytest.mark.parametrize("name", BAD)
def test_a_bad_method_says_what_is_wrong(name, files, tmp_path):
    method = own_methods.read_method(files(**{name: BAD[name][0]})[1])
    window = study.common_window(records.load("NOAA-2801"))
    with pytest.raises(WavecastError, match=BAD[name][1]):
        study.Task(method, window, {"month": [1]}).forecasts()


@pytest.mark.slow
@pytest.mark.parametrize("where", ["here", "on a cluster"])
def test_a_method_that_dies_fails_alone_and_on_that_river(where, files, run, request):
    dies = LAST.replace(
        "    return", "    len(past) > 9000 and __import__('os')._exit(1)\n    return"
    )
    options = files(dies=dies, words=BAD["words"][0], mine=LAST) + ["--site", "USGS-01654000"]
    if where != "here":
        options += ["--scheduler", request.getfixturevalue("cluster")[0]]
    status, scores, page, error = run(*options)
    assert status == 1 and "dies failed at 'USGS-01654000': Its process died" in error
    assert dict(scores.groupby("model").site.nunique()[["dies", "mine"]]) == {"dies": 1, "mine": 2}
    assert "process died" in page and "finite numbers" in page and "<b>" not in page
    assert "ran on fewer rivers" in page and re.search(r"% \(.* to .*\)", page)


def test_what_a_method_cannot_do_is_left_out_with_the_reason(files, run, ran):
    wet = files(wet="def forecast(past, horizon, weather): return [0] * horizon")
    options = "recipe", "wavelet_arfima", "--leads", "1,9", "--step", "month"
    status, scores, page, _ = run(*wet, *options, site="USGS-12304500")
    assert status == 0 and ran == ["recipe"] and set(pick(scores, model="recipe").lead) == {1}
    assert all(why in page for why in ("no more than 6", "not forecast months", "has no weather"))


def test_a_method_gets_only_the_past_of_flow_and_weather(files, run, ran):
    code = """
def fit(train, weather):
    assert train.index[-1].year == weather.index[-1].year == 1986
    def forecast(past, horizon, weather):
        assert weather.index[-1] == past.index[-1] + __import__("pandas").offsets.MonthEnd()
        return [weather.precip_mm.iloc[-1]]
    return forecast
"""
    status, _, _, error = run(*files(wet=code), "--step", "month")
    assert status == 0, error


def test_a_pipeline_is_tested_against_its_own_standalone_model(files, run, ran):
    status, scores, _, error = run(*files(mine=PIPELINE.format(leaky=False)), site="NOAA-2801")
    assert status == 0, error
    assert value(
        scores, model="mine", metric="skill", reference="mine;model=plain"
    ) == pytest.approx(value(scores, model="mine", metric="skill", reference="persistence"))


@pytest.mark.slow
def test_stored_rows_stand_beside_a_file_only_if_the_record_matches(
    files, run, ran, tidy, delaware, monkeypatch
):
    site, flows = "USGS-01022500", delaware["1980-10-01":"2005-09-30"]
    window = study_window(records.load(tidy(flows, site)), CAMELS)
    naive = error_scores(study.naive(window, {"day": [1]}))
    half = pick(naive, model="persistence").eval("value = value / 2")
    rows = pd.concat([naive, half.assign(model="recipe"), half.assign(model="recipe_plain")])
    monkeypatch.setattr(bench_plan, "stored_basins", lambda: rows.assign(site=site))
    options = *files(mine=f"STANDALONE = 'recipe_plain'\n{LAST}"), "recipe"

    _, scores, page, _ = run(*options, site=tidy(flows, site))
    assert ran == ["mine"] and "stored results" in page
    assert set(pick(scores, model="recipe").metric) == {"rmse", "nse", "skill"}
    assert value(scores, model="mine", metric="skill", reference="recipe_plain") == pytest.approx(
        -1
    )
    nse = [1 - value(scores, model=model, metric="nse") for model in ("recipe", "mine")]
    assert nse[0] == pytest.approx(nse[1] / 4)

    page = run(*options, site=tidy(1.1 * flows, site))[2]
    assert ran[1:] == ["mine", "recipe"] and "flows differ from the stored" in page

    page = run(*options, "--test-start", "2004-10-01", site=tidy(flows, site))[2]
    assert ran[3:] == ["mine", "recipe"] and "dates are not those of the stored" in page


@pytest.mark.parametrize(
    ("codes", "more", "message"),
    [
        ({"mine": LAST}, ["recipy"], "did you mean 'recipe'"),
        ({"mine": LAST}, ["lost.py"], "no file lost.py"),
        ({"svr": LAST}, [], "cannot be called 'svr'"),
        ({"mine": "STANDALONE = 'svm'"}, [], "did you mean 'svr'"),
        ({"mine": "lags, STANDALONE = 3, 'svr'"}, [], "on a line such as"),
        ({"mine": "STANDALONE: str = 'svr'"}, [], "on a line such as"),
        ({"mine": '# %% tags=["parameters"]'}, [], "is a notebook. Call bench in it"),
        ({"mine": LAST}, ["--leads", "99"], "from 1 to 60"),
    ],
)
def test_mistakes_are_refused_before_any_work(codes, more, message, files, command, tmp_path):
    options = "--site", "SPOTPY-fulda", "--out", tmp_path / "out", *files(**codes), *more
    status, _, error = command("bench", *options)
    assert status == 1 and message in error and not (tmp_path / "out").exists()


def test_a_short_record_is_refused_without_naming_another_command(
    command, tidy, delaware, tmp_path
):
    site = tidy(delaware["2000":"2002"])
    for arguments in (["bench", "--out", tmp_path / "out", "--site"], ["forecast"]):
        status, _, error = command(*arguments, site, "--method", "dwt_svr")
        assert status == 1 and "Testing a method needs 5 years" in " ".join(error.split())
        assert "compare" not in error


def test_the_page_goes_to_a_folder_called_bench(command, files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, error = command("bench", "--site", "SPOTPY-fulda", *files(mine=LAST))
    assert status == 0 and (tmp_path / "bench/index.html").exists(), error


def test_the_manuals_method_runs(files, run, ran):
    text = (ROOT / "book/your_method.md").read_text(encoding="utf-8")
    code = re.search("```python\n(.*?)```", text, re.DOTALL)[1]
    status, scores, _, error = run(*files(mine=code), "--leads", "1,3,7")
    assert status == 0 and len(list(filter(None, code.splitlines()))) <= 10, error
    assert value(scores, model="mine", metric="skill", reference="persistence") > 0


def test_rain_alone_and_an_upstream_gauge_will_do(files, run, ran, tidy):
    fulda = records.load("SPOTPY-fulda").table
    site = tidy(fulda[["value", "precip_mm"]].assign(Upstream=fulda.value.shift(-1)))
    code = "def forecast(past, horizon, weather): return weather.Upstream.iloc[-1:].fillna(0)"
    status, scores, page, error = run(*files(up=code), "recipe_weather", "cross_wavelet", site=site)
    assert status == 0 and value(scores, model="up", metric="rmse") == 0, error
    rain = {"model": "recipe_weather", "variant": "weather=rain", "metric": "skill"}
    assert value(scores, **rain, reference="recipe_plain") > 0.1 and "has no tmin_c" in page
    assert "The weather recipe" in (site.parent / "out/methods.md").read_text(encoding="utf-8")


def test_a_pipeline_that_reuses_a_saved_decomposition_is_refused(run, ran, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):  # the second time, its file is there already
        status, scores, _, error = run("--method", READERS / "saves_components.py")
        assert status == 1 and "reads 'SPOTPY-fulda_parts.csv'" in error
        assert "saves_components" not in set(scores.model)


def test_a_pipeline_that_remembers_a_decomposition_is_refused(files, run, ran):
    code = """
from functools import cache
from wavecast_lib import evaluation
@cache
def memory(site): return {}
def pipeline(window):
    ahead = memory(window.record.site).setdefault("ahead", window.series.shift(-1).ffill())
    values = (window.series + ahead.reindex(window.series.index)).iloc[window.origins()] / 2
    return evaluation.forecast_table(values, window.observed, window.origins(), "m")
"""
    status, _, _, error = run(*files(mine=code), "--step", "month")
    assert status == 1 and "remembers something from an earlier call" in error


def test_a_pipeline_may_load_weights_at_the_top_of_its_file(files, run, ran, tmp_path):
    (tmp_path / "weights.txt").write_text("3")
    top = "from pathlib import Path\nN = int(Path(__file__).with_name('weights.txt').read_text())"
    code = top + PIPELINE.format(leaky=False).replace("rolling(3", "rolling(N")
    status, _, _, error = run(*files(mine=code), site="NOAA-2801")
    assert status == 0, error


@pytest.mark.slow
def test_no_state_carries_from_one_river_to_the_next(run, tmp_path):
    options = "--method", READERS / "keeps_state.py", "--step", "month", "--jobs", "1"
    second = run(*options, "--site", "USGS-12304500")[1]
    shutil.rmtree(tmp_path / "out")
    alone = run(*options, site="USGS-12304500")[1]
    wanted = {"site": "USGS-12304500", "model": "keeps_state", "metric": "rmse"}
    assert value(second, **wanted) == value(alone, **wanted)


@pytest.mark.slow
def test_a_method_may_use_a_pool_of_processes(tmp_path):
    options = ["--method", READERS / "uses_a_pool.py", "--site", "NOAA-2801", "--out", tmp_path]
    program = shutil.which("wavecast", path=Path(sys.executable).parent)
    subprocess.run([program, "bench", *options], check=True, timeout=300)
    assert "uses_a_pool" in set(pd.read_csv(tmp_path / "scores.csv").model)


def test_odd_names_of_sites_and_models_stay_text(files, run, ran, tidy):
    site = tidy(records.load("SPOTPY-fulda").series, "1")
    options = files(**{"a$_$b": LAST, "fails": "def forecast(past, horizon): return []"})
    _, scores, _, error = run(*options, site=site)
    assert "fails must return 1 values" in error and "a$_$b" in set(scores.model)


def test_the_dates_are_those_asked_for(files, run, ran):
    dates = "--start", "1980-01-01", "--test-start", "1985-01-01", "--end", "1985-12-31"
    status, scores, _, error = run(*files(mine=LAST), *dates)
    change = records.load("SPOTPY-fulda").series.diff()["1985":"1985"]
    assert status == 0, error
    assert value(scores, model="mine", metric="rmse") == pytest.approx(np.sqrt(np.mean(change**2)))


USES_FILES = """
from pathlib import Path
from beside.deep import SHARE
WEIGHT = float((Path(__file__).parent / f"weights_{1}.txt").read_text())
UNSEEN = "weights.h5"
def forecast(past, horizon): return [SHARE * WEIGHT * past.iloc[-1]]
"""


@pytest.mark.parametrize(
    ("name", "text"),
    [("weights_1.txt", "0.25"), ("beside/deep.py", "SHARE = 0.25"), ("weights.h5", "other")],
)
def test_a_change_to_a_file_that_a_method_uses_reruns_it(name, text, files, run, ran, tmp_path):
    (tmp_path / "beside").mkdir()
    first = {"weights_1.txt": "1", "beside/deep.py": "SHARE = 1", "weights.h5": ""}
    for file, content in first.items():
        (tmp_path / file).write_text(content)
    options = files(mine=USES_FILES)

    def in_new_process():
        scores = run(*options, site="NOAA-2801")[1]
        for module in ("beside", "beside.deep"):
            sys.modules.pop(module, None)
        return value(scores, model="mine", metric="rmse")

    before = in_new_process()
    assert in_new_process() == before and ran == ["mine"]
    (tmp_path / name).write_text(text)
    after = in_new_process()
    assert ran == ["mine", "mine"] and (after != before or name == "weights.h5")


HANGS = """
import os, subprocess, sys, time
from pathlib import Path
def fit(train):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    Path(__file__).with_name("pids").write_text(f"{os.getpid()} {child.pid}")
    time.sleep(300)
"""


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def have_ended(pids):
    try:
        alive = [
            psutil.Process(int(p)) for p in pids.read_text().split() if psutil.pid_exists(int(p))
        ]
        return all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
def test_a_method_that_hangs_is_named_and_killed_with_its_children(files, run, tmp_path):
    options = files(hangs=HANGS, mine=LAST)
    status, scores, page, error = run(*options, "--timeout", 5, site="NOAA-2801")
    assert status == 1 and "hangs failed at 'NOAA-2801': It was still running after 5 s" in error
    assert "mine" in set(scores.model) and "--timeout" in page
    wait_for(lambda: have_ended(tmp_path / "pids"), 10)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is sent as a signal")
@pytest.mark.parametrize("where", ["here", "on a cluster"])
def test_ctrl_c_ends_a_method_that_hangs_and_frees_its_worker(where, files, tmp_path, request):
    options = [*files(hangs=HANGS), "--site", "NOAA-2801", "--out", tmp_path / "out"]
    if where != "here":
        address = request.getfixturevalue("cluster")[0]
        options += ["--scheduler", address]
    program = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from wavecast_cli.main import main; sys.exit(main())"
    )
    pids = tmp_path / "pids"
    with subprocess.Popen([sys.executable, "-c", program, "bench", *options]) as command:
        try:
            wait_for(lambda: pids.exists() and pids.read_text())
            command.send_signal(signal.SIGINT)
            assert command.wait(30) == 130
        finally:
            command.kill()
    wait_for(lambda: have_ended(pids), 20)
    if where != "here":
        with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
            busy = lambda dask_worker: dask_worker.state.executing_count  # noqa: E731
            wait_for(lambda: not any(client.run(busy).values()), 20)


def test_functions_are_methods_and_a_changed_variable_reruns_one(ran, tmp_path):
    share = [1.0]

    def last(past, horizon):
        return [share[0] * past.iloc[-1]] * horizon

    def mean(train):
        return lambda past, horizon: [train.mean()] * horizon

    def call():
        return bench({"last": last, "mean": mean}, ["NOAA-2801"], (2, 1), out=tmp_path / "out")

    scores = call()
    assert list(scores.columns) == ["site", *COLUMNS] and ran == ["last", "mean"]
    assert value(scores, model="last", metric="skill", reference="persistence") == 0
    pd.testing.assert_frame_equal(read_scores(tmp_path / "out").table, scores, check_dtype=False)
    share[0] = 0.5
    assert value(call(), model="last", metric="skill", reference="persistence") != 0
    assert ran[2:] == ["last"]


def test_a_function_that_leaks_is_named_in_a_warning(ran):
    names = {}
    exec(PIPELINE.format(leaky=True), names)
    with pytest.warns(UserWarning, match="pipeline failed at 'NOAA-2801'.*Look-ahead found"):
        scores = bench([names["pipeline"], "recipe"], records.load("NOAA-2801"))
    assert "recipe" in set(scores.model) and "pipeline" not in set(scores.model)


@pytest.mark.parametrize(
    ("methods", "options", "message"),
    [
        ({"mine": lambda flow, horizon: 0}, {}, "first parameter is past, train or window"),
        ({"mine": "recipe"}, {}, "must be a function"),
        ({"svr": lambda past, horizon: 0}, {}, "cannot be called 'svr'"),
        ([lambda past, horizon: 0], {}, "give it a name"),
        (["recipe"], {"step": "week"}, "step"),
        (["recipe"], {"leads": []}, "from 1 to 60"),
        (["recipe"], {"start": "2000-01-01", "end": "1990-01-01"}, "must come in the order"),
    ],
)
def test_the_function_refuses_mistakes(methods, options, message):
    with pytest.raises(WavecastError, match=message):
        bench(methods, ["NOAA-2801"], **options)


@pytest.mark.slow
def test_the_manuals_notebook_runs(tmp_path):
    """Its functions belong to a kernel's `__main__`, which no other process can import."""
    import nbclient
    import nbformat

    text = (ROOT / "book/your_method.md").read_text(encoding="utf-8")
    code = re.findall("```python\n(.*?)```", text, re.DOTALL)[1]
    check = "assert scores.site.nunique() == 2 and {'decay', 'recipe'} <= set(scores.model)"
    cells = [nbformat.v4.new_code_cell(source) for source in (code, check)]
    nbclient.execute(nbformat.v4.new_notebook(cells=cells), cwd=str(tmp_path), timeout=600)


@pytest.mark.parametrize("kind", ["forecast", "fit"])
@pytest.mark.parametrize(("used", "status"), [("SMOOTH[past.index[-1]]", 1), ("len(SMOOTH)", 0)])
def test_a_function_may_not_take_the_test_years_from_a_variable(
    files, run, ran, kind, used, status
):
    code = f"""
from wavecast_lib import records
SMOOTH = records.load("NOAA-2801").series.rolling(3, center=True, min_periods=1).mean()
def own(past, horizon): return [{used}]
"""
    code += {"forecast": "forecast = own", "fit": "def fit(train): return own"}[kind]
    found, _, _, error = run(*files(mine=code), site="NOAA-2801")
    assert found == status and ("from `SMOOTH`" in error) == bool(status)
