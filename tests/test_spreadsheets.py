import io

import pandas as pd

from wavecast_lib.spreadsheets import as_csv, without_apostrophes


def test_text_in_any_column_or_heading_is_no_formula_and_a_number_stays_one():
    table = pd.DataFrame({"variant": ["=1+1", " @a", "a=b"], "+note": ["-x", None, "'y"]})
    table["value"] = [-1.5, 2, 3]
    text = as_csv(table).decode()
    assert text == "variant,'+note,value\n'=1+1,'-x,-1.5\n' @a,,2\na=b,'y,3\n"
    back = without_apostrophes(pd.read_csv(io.StringIO(text)))
    assert back.fillna("").to_numpy().tolist() == table.fillna("").to_numpy().tolist()
