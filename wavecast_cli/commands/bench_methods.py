"""The `methods.md` of `wavecast bench`."""

from wavecast_cli.notebook.methods_text import (
    SCORES,
    as_markdown,
    methods_page,
    river_paragraph,
)
from wavecast_lib.benchmark.on_rivers import Bench
from wavecast_lib.evaluation import Method
from wavecast_lib.records.steps import PLURAL
from wavecast_lib.records.words import series

POOLED = "Gains were pooled as medians over the rivers, with intervals from a bootstrap of regions."
OWN = (
    "The author's own. If it defines `pipeline`, that passed the look-ahead audit on each"
    " river. Otherwise it was handed only the past, and was not audited."
)


def _item(method: Method) -> str:
    title = method.name if method.source else method.title[0].upper() + method.title[1:]
    return f"- **{as_markdown(title)}.** {method.about or OWN}"


def methods_text(bench: Bench) -> str:
    """What was run, in Markdown."""
    if not bench.scored:
        return methods_page(["No record could be read."], [])
    records = []
    asked = set()
    succeeded = set()
    for river in bench.scored:
        window = river.window
        about = river_paragraph(window.record.summary(), window.summary(), window.filled)
        records.append(f"- {about}")
        asked.add(f"{series(bench.settings.leads)} {PLURAL[river.step]}")
        succeeded |= river.tasks.keys() - river.failed
    ran = [method for method in bench.methods if method.name in succeeded]

    remarks = []
    if bench.from_stored:
        remarks.append(
            f"On {bench.from_stored} rivers, other models' RMSEs are the book's stored results."
        )
    remarks.append("The book's methods were not audited again.")
    remarks += map(as_markdown, bench.omissions() + bench.method_failures())
    paragraphs = [
        "\n".join(records),
        f"Forecasts were issued from every test origin, for {series(sorted(asked))} ahead.",
        "\n".join(map(_item, ran)),
        " ".join(remarks),
        f"{SCORES} {POOLED}" if len(bench.scored) > 1 else SCORES,
    ]
    cited = [key for method in ran for key in method.cites]
    return methods_page(paragraphs, cited)
