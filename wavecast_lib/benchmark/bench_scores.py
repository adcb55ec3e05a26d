"""From one river's forecasts in a bench, and any stored rows, to its table of scores."""

import pandas as pd

from wavecast_lib.benchmark.bench_plan import River
from wavecast_lib.evaluation import BASELINES, coverage, pick, score
from wavecast_lib.evaluation.aggregation import FINER
from wavecast_lib.evaluation.method import PART, Method, labels
from wavecast_lib.evaluation.ranking import among_the_best
from wavecast_lib.evaluation.scores import COLUMNS, skill_by_flow
from wavecast_lib.studies.methods import METHODS


def _standalones(methods: list[Method], present: list[str]) -> dict[str, str]:
    """For each label that is present, its standalone model if that is present too."""
    pairs = {}
    for method in [*METHODS.values(), *methods]:
        for model in method.models:
            in_pipeline = f"{model.label};{PART}{model.standalone}"
            standalone = in_pipeline if in_pipeline in present else model.standalone
            if standalone and model.label in present and standalone in present:
                pairs[model.label] = standalone
    return pairs


def _stored_rows(
    stored: dict[str, float], live: pd.DataFrame, deviation: float, pairs: dict[str, str]
) -> list[tuple]:
    """What follows from stored RMSEs, as rows of label, lead, metric, reference and value.

    Args:
        live: The scores of the models that were run.
        deviation: Of the targets one step ahead.
        pairs: Each model's standalone model.
    """
    first = pick(live, metric="rmse", lead=1)
    rmse = pd.Series(dict(zip(labels(first), first.value, strict=True)) | stored)
    rows: list[tuple] = []
    for label in rmse.index:
        if label in stored:
            rows.append((label, 1, "rmse", "", rmse[label]))
            rows.append((label, 1, "nse", "", 1 - (rmse[label] / deviation) ** 2))
        for other in rmse.index.intersection([*BASELINES, *FINER, pairs.get(label)]):
            if label in stored or other in stored:
                rows.append((label, 1, "skill", other, 1 - rmse[label] / rmse[other]))
    return rows


def river_scores(river: River, methods: list[Method], forecasts: pd.DataFrame) -> pd.DataFrame:
    """Every model against the baselines and its standalone model, with any stored rows."""
    live = list(labels(forecasts).unique())
    stored = {label: rmse for label, rmse in river.stored.items() if label not in live}
    pairs = _standalones(methods, [*live, *stored])
    references = [name for name in dict.fromkeys([*pairs.values(), *FINER]) if name in live]
    scores = score(forecasts, references)
    tables = [scores, skill_by_flow(forecasts, references)]
    if "lower_80" in forecasts:
        tables.append(coverage(forecasts))

    more = []
    for lead, rows in forecasts.groupby("lead"):
        more += [(label, lead, "mcs_p", "", p) for label, p in among_the_best(rows).items()]
    if stored:
        deviation = pick(forecasts, model="climatology", lead=1).observed.std(ddof=0)
        more += _stored_rows(stored, scores, deviation, pairs)
    added = []
    for label, *rest in more:
        model, _, variant = label.partition(";")
        added.append((model, variant, "causal", river.step, "test", *rest))

    table = pd.concat([*tables, pd.DataFrame(added, columns=COLUMNS)], ignore_index=True)
    against_own = table.reference == labels(table).map(pairs)
    wanted = against_own | table.reference.isin(["", *BASELINES, *FINER])
    return table[wanted].assign(site=river.site)
