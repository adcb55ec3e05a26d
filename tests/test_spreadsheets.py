import io

import pandas as pd

from wavecast_lib import chapter, evaluation, records
from wavecast_lib.results import read_results
from wavecast_lib.spreadsheets import as_csv, without_apostrophes


def test_text_in_any_column_or_heading_is_no_formula_and_a_number_stays_one():
    table = pd.DataFrame({"variant": ["=1+1", " @a", "a=b"], "+note": ["-x", None, "'y"]})
    table["value"] = [-1.5, 2, 3]
    text = as_csv(table).decode()
    assert text == "variant,'+note,value\n'=1+1,'-x,-1.5\n' @a,,2\na=b,'y,3\n"
    back = without_apostrophes(pd.read_csv(io.StringIO(text)))
    assert back.fillna("").to_numpy().tolist() == table.fillna("").to_numpy().tolist()


def test_a_runs_files_hold_no_formula_and_give_its_names_back(tmp_path, monkeypatch):
    needs = records.Needs("toy", "month", 8, 2, 4)
    window = records.choose_window(records.load("USGS-12304500"), needs)
    forecasts = evaluation.baseline_forecasts(window, 1, variant="-log")
    forecasts["model"] = forecasts.model.replace("persistence", "=mine")
    scores = evaluation.score(forecasts, ["=mine"])
    monkeypatch.setenv(chapter.RESULTS_VARIABLE, str(tmp_path))
    chapter.save("toy", {"seed": 0}, window, forecasts, scores, {})
    for name in ("forecasts.csv", "scores.csv"):
        saved = pd.read_csv(tmp_path / name)
        assert "'=mine" in set(saved.model) and set(saved.variant) == {"'-log"}
    results = read_results(tmp_path)
    assert list(results.forecasts.model) == list(forecasts.model)
    names = ["model", "variant", "reference"]
    assert results.scores[names].to_numpy().tolist() == scores[names].to_numpy().tolist()
