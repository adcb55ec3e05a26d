import pandas as pd
import pytest

from wavecast_lib.plots import text


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(text, "display", lambda data, raw: outputs.append(data["text/html"]))
    return outputs


def test_a_tiny_rivers_errors_are_not_rounded_away(shown):
    text.table(pd.DataFrame({"nse": [0.512, -0.001], "rmse": [0.00123, 0.0004]}), "")
    assert all(f"<td>{cell}</td>" in shown[0] for cell in ("0.51", "0.00", "0.0012", "0.0004"))


def test_a_name_stays_text(shown):
    text.say("<script>$x$")
    text.table(pd.DataFrame({"<script>": [1]}, ["<script>"]), "<script>")
    assert not any("<script>" in html or "$x$" in html for html in shown)


def test_a_long_table_is_folded_and_speaks_in_readers_names(shown):
    text.table(pd.DataFrame({"nse": [0.5]}, ["m23"]), "Short")
    text.table(pd.DataFrame({"nse": [0.5] * 41}), "Long")
    assert "Cross-wavelet model" in shown[0] and "NSE" in shown[0] and "<details" not in shown[0]
    assert shown[1].startswith("<details")


def test_an_exported_table_heads_its_index_columns():
    frame = pd.DataFrame(
        {"nse": [0.5]}, pd.MultiIndex.from_tuples([("a_b", 1)], names=[None, "lead"])
    )
    files = text._exports(frame, frame.astype(str), "Caption")
    assert files["text/csv"].startswith("name,lead,nse\n")
    assert "Name & Lead & nse" in files["text/x-tex"] and r"a\_b & 1 & 0.5" in files["text/x-tex"]


def test_an_exported_table_holds_no_formula():
    rows = pd.MultiIndex.from_tuples([("=x", -1)], names=["+river", "lead"])
    columns = pd.MultiIndex.from_tuples([("@a", "-b"), ("c", "d")], names=["=kind", None])
    frame = pd.DataFrame([["=1+1", -0.5]], rows, columns)
    lines = text._exports(frame, frame.astype(str), "")["text/csv"].splitlines()
    assert lines == ["'=kind,,'@a,c", ",,'-b,d", "'+river,lead,,", "'=x,-1,'=1+1,-0.5"]


def test_a_column_of_counts_has_no_decimals_beside_a_row_of_counts(shown):
    text.table(pd.DataFrame({"months": [42.0, 0.0], "area": [0.77, None]}), "")
    assert "<td>42</td>" in shown[0] and "<td>0.77</td>" in shown[0]


def test_no_row_label_is_blank_or_shows_a_line_break(shown):
    rows = pd.MultiIndex.from_tuples([("two\nlines", "")], names=["model", "variant"])
    text.table(pd.DataFrame({"nse": [0.5]}, rows), "")
    assert "<th>two lines</th>" in shown[0] and "<th>Standard</th>" in shown[0]
