"""Computed sentences and tables. Whatever they hold is shown as text, never as markup."""

import os
import re
from collections.abc import Mapping
from html import escape

import numpy as np
import pandas as pd
from IPython.display import display

from wavecast_lib.chapter import EXPORT_VARIABLE
from wavecast_lib.evaluation import Audit, rmse
from wavecast_lib.evaluation.backtest import KEY
from wavecast_lib.evaluation.method import labels
from wavecast_lib.plots.names import name
from wavecast_lib.spreadsheets import with_apostrophes

MOST_OPEN = 40  # numbers; a longer table is folded
LATEX = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_{}"} | {c: f"${c}$" for c in "<>|"} | {"−": "$-$", "⁵": "$^5$"}
    | {"\\": r"\textbackslash{}", "~": r"\~{}", "^": r"\^{}", "\n": " ", "[": "{[}"}
)  # fmt: skip


def _show(html: str, plain: str, **exports: str) -> None:
    # Jupyter would read dollar signs in a site's name as the start of an equation.
    html = html.replace("$", "<span>$</span>")
    display({"text/html": html, "text/plain": plain} | exports, raw=True)


def say(*sentences: object) -> None:
    """Show a paragraph, as text and never as markup.

    Args:
        sentences: Anything that can be printed. Blank ones are left out.
    """
    text = " ".join(str(sentence) for sentence in sentences if sentence)
    _show(f'<p class="computed">{escape(text)}</p>', text)


def _formatted(value: object, digits: int) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float | np.floating):
        return f"{round(float(value), digits) + 0:,.{digits}f}"  # adding 0 turns -0.0 into 0.0
    return name(value)


def _label(label: object) -> object:
    return name(label).replace("\n", " ") if isinstance(label, str) else label


def _decimals(column: pd.Series, digits: int) -> int:
    """More than `digits` for a column that would round to nothing, as a tiny river's errors do."""
    largest = column.abs().max() if column.dtype.kind == "f" else 0
    return 1 - int(np.floor(np.log10(largest))) if 1e-6 < largest < 10.0**-digits * 3 else digits


def _places(frame: pd.DataFrame, digits: int) -> np.ndarray:
    """Each cell's decimals: none in a row or a column of whole numbers."""
    fractional = frame.astype(object).map(lambda value: isinstance(value, float) and value % 1 > 0)
    has_decimals = np.outer(fractional.any(axis=1), fractional.any(axis=0))
    needed = [_decimals(column, digits) for _, column in frame.items()]
    by_lead = frame.columns.dtype.kind == "i"  # then every column holds the same quantities
    return np.where(has_decimals, min(needed) if by_lead else needed, 0)


def _exports(frame: pd.DataFrame, shown: pd.DataFrame, caption: str) -> dict[str, str]:
    """Every digit as CSV, and the table as it is shown as LaTeX, which needs `booktabs`."""

    def tex(text: object) -> str:
        return re.sub(r"^-(?=\d)", "−", str(text)).translate(LATEX)

    headings = [heading or "name" for heading in frame.index.names]
    safe = shown.rename_axis([None] * shown.columns.nlevels, axis=1)
    safe = safe.reset_index(
        names=[str(each).capitalize() for each in headings], allow_duplicates=True
    )
    safe = safe.map(tex).rename(columns=tex)
    places = "l" * len(headings) + "r" * frame.shape[1]
    return {
        "text/csv": with_apostrophes(frame.rename_axis(headings)).to_csv(lineterminator="\n"),
        "text/x-tex": safe.to_latex(caption=tex(caption), column_format=places, index=False),
    }


def table(frame: pd.DataFrame, caption: str, digits: int = 2, folded: bool | None = None) -> None:
    """Show a table under its caption, with readers' names in place of code names.

    Args:
        frame: The table. Rows or columns of whole numbers get no decimals.
        caption: What it shows.
        digits: The decimals of the other numbers.
        folded: Whether it is in a drop-down. By default a long table is.
    """
    text = np.vectorize(_formatted, otypes=[object])(frame.astype(object), _places(frame, digits))
    shown = pd.DataFrame(text, frame.index, frame.columns).rename(index=_label, columns=_label)
    if "variant" in frame.index.names:
        shown = shown.rename(index={"": "Standard"}, level="variant")
    if frame.columns.name == "lead":
        shown.columns = [f"Lead {lead}" for lead in shown.columns]
    named = any(shown.columns.names)  # pandas would give the index's names a row of their own
    html = shown.rename_axis([None] * frame.index.nlevels).to_html(border=0, index_names=named)
    if folded or (folded is None and frame.size > MOST_OPEN):
        html = (
            f'<details class="long"><summary>Table: {escape(caption)}</summary>'
            f'<div class="scroll">{html}</div></details>'
        )
    else:
        html = html.replace(">", f"><caption>{escape(caption)}</caption>", 1)
        html = f'<div class="scroll">{html}</div>'
    exports = _exports(frame, shown, caption) if os.environ.get(EXPORT_VARIABLE) else {}
    _show(html, f"{caption}\n{shown.to_string()}", **exports)


def tables(frames: Mapping[str, pd.DataFrame], digits: int = 2) -> None:
    """Show several tables, each in a drop-down.

    Args:
        frames: The tables, by their captions.
        digits: As for `table`.
    """
    for caption, frame in frames.items():
        table(frame, caption, digits, folded=True)


def changed(before: pd.DataFrame, after: pd.DataFrame) -> None:
    """Show what an edit of a pipeline did to each model's RMSE, on the targets of both runs.

    Args:
        before, after: The two tables of forecasts.
    """
    both = before.merge(after[[*KEY, "forecast"]], on=KEY, suffixes=("", "_after")).dropna()
    rows = {
        label: (rmse(each.observed, each.forecast), rmse(each.observed, each.forecast_after))
        for label, each in both.groupby(labels(both), sort=False)
    }
    errors = pd.DataFrame(rows, ["Before", "After"]).T
    errors["Change (%)"] = 100 * (errors.After / errors.Before - 1)
    table(errors, "RMSE over all lead times, before and after the change.")


def audit_table(report: Audit) -> None:
    """Say what an audit found, over a table with each model's variants together.

    Args:
        report: From `evaluation.audit` or `audit_window`.
    """
    rows = report.table.sort_values("change").groupby(["model", "protocol"])
    summary = rows[["compared", "moved"]].sum()
    summary[["largest change", "at origin"]] = rows[["change", "origin"]].last()
    summary["days seen ahead, at least"] = rows.reach.max()
    leaky = summary.query("protocol == 'hindsight'").moved > 0
    sentences = []
    if len(report.causal.table):
        sentences.append(f"The forecasts labelled causal: {report.causal}")
    if len(leaky):
        sentences.append(f"Of the models labelled hindsight, {leaky.sum()} of {len(leaky)} moved.")
    say(*sentences)
    caption = (
        "The audit: forecasts compared, and how many moved when later data changed. A short leak"
        " moves only those that were issued just before the change."
    )
    table(summary, caption, folded=True)
