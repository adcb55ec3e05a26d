"""The papers' main causal models, their standalone models, the recipes and the baselines on one river."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from wavecast_lib.benchmark import study
from wavecast_lib.benchmark.study import Reasons
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import join
from wavecast_lib.records import Window
from wavecast_lib.records.steps import PER_YEAR
from wavecast_lib.studies import methods

METHODS = {name: method for name, method in methods.METHODS.items() if not method.aside}
common_window = partial(study.common_window, called=study.NEEDS.chapter)


def prepare(window: Window, weather: str | None = None) -> tuple[Window, Reasons]:
    """Add any weather that can be had, and find the methods that cannot run.

    Args:
        window: From `common_window`.
        weather: A file of daily weather, if the record has none.

    Returns:
        The window with its weather, and by name why a method cannot run on it.
    """
    return study.prepare(window, METHODS.values(), weather)


def forecasts(
    window: Window,
    names: Sequence[str],
    seed: int = 0,
    small: bool = False,
    leads: Sequence[int] = (1,),
) -> tuple[pd.DataFrame, Reasons]:
    """Run methods and the baselines on one river, at every step that its record allows.

    Args:
        window: From `prepare`.
        names: Some of `METHODS`.
        seed: Of the methods that draw random numbers.
        small: Whether to use each method's smaller search, as the audit does.
        leads: The lead times, in steps.

    Returns:
        The table of causal forecasts, finest step first, and by name why a method gave none.
    """
    steps = [step for step in PER_YEAR if PER_YEAR[step] <= PER_YEAR[window.step]]
    asked = dict.fromkeys(steps, study.checked_leads(leads))
    tasks, reasons = study.plan(window, [METHODS[name] for name in names], asked, seed, small)
    failed = {name: why for name, why in reasons.items() if name not in tasks}

    outcomes = dict(study.evaluate([*tasks.values()], study.Workers()))
    tables = []
    for name, task in tasks.items():
        outcome = outcomes[task]
        if isinstance(outcome, WavecastError):
            failed[name] = str(outcome)
        else:
            tables.append(study.unpacked(task, outcome))

    ranked = {window.step, "month"}.union(*(table.step for table in tables))
    tables.append(study.naive(window, {step: asked[step] for step in steps if step in ranked}))
    table = join(tables).sort_values("step", key=lambda step: -step.map(PER_YEAR), kind="stable")
    return table, failed
