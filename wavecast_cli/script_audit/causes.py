"""Why a script's forecasts look ahead. A cause is named only if a run has shown it."""

from contextlib import suppress

import numpy as np

from wavecast_cli.script_audit.forecasts import Forecasts, Trial
from wavecast_cli.script_audit.placing import INPUT, explains
from wavecast_cli.script_audit.runs import Failed, Script
from wavecast_lib.errors import WavecastError
from wavecast_lib.records.files import has_word
from wavecast_lib.records.words import listed

NEWEST = (
    "The data file runs newest first, and the script keeps that order. So the test comes before the"
    " training, and each step is forecast from later ones. Sort the rows by date."
)
SPLIT = (
    "The cause is a shuffled split, which trains the model on rows that are later than those it is"
    " tested on. That is look-ahead even where the score does not fall. Train on the early years,"
    " and test on the late ones."
)
CHOICE = (
    "Its forecasts jump among a few values, which shows a choice of model or setting that is made on"
    " the test years. Choose on years that precede them."
)
SCALER = (
    "The later values matter, but not their order, which shows a scaler, or another summary, that is"
    " fitted to all the years. Fit it to the training years alone."
)
NEARBY = (
    "One altered value moves the forecasts just before it far more than earlier ones, as when inputs"
    " are made by decomposing, smoothing or filling past the origin. Make each step's inputs from"
    " the data up to it, in training and in test."
)
UNKNOWN = "The cause is unknown."
CERTAIN = [NEWEST, SPLIT]


def is_scattered(forecasts: Forecasts) -> bool:
    """Whether the rows have others between them that are not forecast, as after a shuffled split."""
    counts = forecasts.script.series.notna().cumsum()
    steps = np.diff(np.unique(counts.iloc[forecasts.origins]))
    return len(steps) > 9 and (steps > 1).mean() > 0.3 and np.ptp(steps) > 1


def by_order(forecasts: Forecasts) -> str:
    """A cause that the order of the rows shows, if any does."""
    if is_scattered(forecasts):
        return SPLIT
    lines = forecasts.script.data.lines[forecasts.origins]
    backwards = (np.diff(forecasts.origins) < 0).all()
    return NEWEST if backwards and lines[0] < lines[-1] else ""


def _is_derived(script: Script, name: str) -> bool:
    """Whether a column may have been made from earlier steps, by its heading or by its values."""
    if script.data.copies or has_word(rf"{INPUT}|roll\w*|diff\w*|shift\w*", name):
        return True
    lags, values = script.series.shift(range(31)), script.data.table[name]
    whole = lags.notna().all(axis=1) & values.notna()
    return whole.sum() > 100 and explains(lags[whole], values[whole])


def by_columns(forecasts: Forecasts, proof: Trial) -> str:
    """The cause, if nothing moves once the other columns stay real as far as the target.

    Raises:
        WavecastError: If those columns may hold only earlier values, so that nothing is proved.
    """
    script, options = forecasts.script, forecasts.script.options
    others = [name for name in forecasts.data if name not in [options.column, *options.known]]

    def moves(known: list[str]) -> bool:
        return forecasts.given(proof.run.data, known).moved[proof.early].any()

    if not others or proof.ahead > options.lead or moves(others):
        return ""
    used = others
    with script.time_allowing():
        used = [name for name in others if moves([other for other in others if other != name])]
    used = used or others
    advice = f"--known {','.join([*options.known, *used])}"
    if all(_is_derived(script, name) for name in used):
        raise WavecastError(
            f"it reads {listed(used)} on the target's own row, which may have been made from"
            f" earlier steps, and which the audit cannot make again. If so, give {advice}."
        )
    return (
        f"It is given the target step's own {listed(used)}. That is right for a simulation, but a"
        f" forecaster would not have it yet. If it is rightly known, give {advice}."
    )


def _is_nearby(forecasts: Forecasts, proof: Trial) -> bool:
    """Whether the first altered value, by itself, moves the nearest forecast far more than others."""
    data = forecasts.data.copy()
    data.iloc[proof.run.real] += 3 * data.std()
    moves = np.abs(forecasts.given(data).values - forecasts.values)
    is_far = proof.run.real - forecasts.origins > 3
    near, far = moves[proof.early & ~is_far], moves[is_far]
    return len(far) > 3 and near.max(initial=0) > forecasts.noise + 10 * np.median(far)


def by_experiment(forecasts: Forecasts) -> str:
    """A cause that two more runs show, if there is time for them."""
    if proof := forecasts.proof():
        with forecasts.script.time_allowing(), suppress(Failed):
            if _is_nearby(forecasts, proof):
                return NEARBY
            if not forecasts.cut_at(proof.run.real - 1, "shuffle").moved[proof.early].any():
                return SCALER
    return UNKNOWN


def is_choice(forecasts: Forecasts) -> bool:
    """Whether, in all the runs so far, the first forecast has jumped among a few values."""
    first = forecasts.origins.argmin()
    trials = forecasts.trials()
    values = [trial.values[first] for trial in trials if trial.moved[first] and trial.early[first]]
    return 0 < len(set(values)) <= len(values) / 3
