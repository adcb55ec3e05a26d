"""`methods.md`: what a run or a bench really did, in words that a thesis can start from."""

import re
from typing import Any

from nbformat import NotebookNode

from wavecast_cli.notebook.chapters import cells_tagged, read_chapter
from wavecast_cli.notebook.citations import Works, read_works, references
from wavecast_cli.notebook.markup import translated
from wavecast_lib.chapter import METHODS_MARK
from wavecast_lib.jobs.freshness import versions
from wavecast_lib.records.steps import ADJECTIVE, PLURAL
from wavecast_lib.records.words import series, typeset
from wavecast_lib.studies.methods import PAPERS

SCORES = (
    "Models were scored on the same targets by RMSE, MAE, NSE (Nash and Sutcliffe 1970), KGE (Gupta"
    " et al. 2009), per cent bias and the NSE of logarithms (Pushpalatha et al. 2012). They were set"
    " against persistence, climatology and damped persistence. Whether a gain in squared error"
    " could be chance was judged by a two-sided randomisation test on up to twenty blocks of the"
    " test years, stepping down over the candidate models (Romano and Wolf 2005)."
)
CITED = ["nash1970", "gupta2009", "pushpalatha2012", "romano2005"]
EDITED = (
    "**The pipeline cell is not the book's.** The models that it returns were computed by the code"
    " below, whatever the sentences above say of them."
)


def as_markdown(text: str) -> str:
    """A file's own words, kept from being read as Markdown or HTML."""
    return re.sub(r"([<>*`\[\]\\])", r"\\\1", text)


def river_paragraph(record: dict[str, Any], window: dict[str, Any], filled: int) -> str:
    """A record and its years in Markdown, from their summaries and the count of filled gaps."""
    gaps = "These years have no gap."
    if filled:
        steps = PLURAL[window["step"]]
        gaps = f"Gaps ({filled:,} {steps}) were filled from the past, and not scored."
    source = (
        f"The record is {record['name']}: {ADJECTIVE[record['step']]} values in"
        f" {typeset(record['unit'])}, from the column '{record['column']}' of {record['source']}"
        f" (SHA-256 {record['checksum'][:12]}…). Training began on {window['start']}, and the test ran"
        f" from {window['test_start']} to {window['end']}, in steps of {PLURAL[window['step']]}."
    )
    return as_markdown(" ".join([source, gaps, *window["notes"], *record["notes"]]))


def methods_page(paragraphs: list[str], keys: list[str], known: Works | None = None) -> str:
    """The whole file.

    Args:
        paragraphs: In Markdown. Empty ones are left out.
        keys: Those of the references to list beside the scores' own. They may repeat.
        known: The works that they name, if not the book's.
    """
    software = series([f"{name} {version}" for name, version in versions().items()])
    parts = [METHODS_MARK, "# Methods", *paragraphs, f"The software was {software}."]
    parts += ["## References", references(keys + CITED, known or read_works()[0])]
    return "\n\n".join(part for part in parts if part)


def _pipeline(notebook: NotebookNode) -> str:
    """The code of the cells tagged `pipeline`."""
    return "\n\n".join(cell.source for cell in cells_tagged(notebook, "pipeline"))


def of_run(run: dict[str, Any], notebook: NotebookNode) -> str:
    """The file for a run, from its notebook and the `run.json` that this saved."""
    _, prose = translated(notebook)
    methods = run.get("methods", "")
    if run["failed_fits"]:
        methods += f" {run['failed_fits']:,} fits failed, and fell back on a simpler forecast."
    models = [f"{title} (`{label}`)" for label, title in run.get("titles", {}).items()]
    paragraphs = [
        river_paragraph(run["record"], run["window"], run["filled_gaps"]),
        f"The models were {series(models)}." if models else "",
        prose.translate(methods),
    ]

    code = _pipeline(notebook)
    name = run["chapter"]
    if code and name not in PAPERS:
        paragraphs.append(
            f"This is the pipeline cell; notebook.ipynb has the rest.\n\n```python\n{code}\n```"
        )
    elif code and code != _pipeline(read_chapter(name)):  # yet the sentences above are the book's
        paragraphs.append(f"{EDITED}\n\n```python\n{code}\n```")
    audit = "The notebook gave `chapter.save` no audit, so no label here is confirmed as causal."
    if run.get("audit"):
        audit = (
            "The look-ahead audit reran the pipeline with other data after some origins, perhaps on"
            f" fewer years and with smaller searches. Of the causal forecasts it said: {run['audit']['text']}"
        )
    settings = [f"{key} = {value}" for key, value in run["parameters"].items() if value is not None]
    paragraphs += [f"{SCORES} {audit}", as_markdown(f"The parameters were {series(settings)}.")]
    return methods_page(paragraphs, prose.listed + prose.cited, prose.works)
