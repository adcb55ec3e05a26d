"""Whether a script's forecasts look ahead. No accusation is made before it has been confirmed."""

import sys
from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from wavecast_cli.script_audit import causes, placing
from wavecast_cli.script_audit.finding import Finding
from wavecast_cli.script_audit.forecasts import Forecasts, Trial
from wavecast_cli.script_audit.output_file import read_output
from wavecast_cli.script_audit.runs import Enough, Script
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation.audit import Audit, audit
from wavecast_lib.evaluation.audit.report import CANNOT_TELL, FOUND
from wavecast_lib.records.steps import DAY
from wavecast_lib.records.words import listed

FEWEST_ROWS = 12  # of a test
EARLY = 0.3  # of the data; rows that start sooner may include the training years


def without_training_rows(forecasts: Forecasts) -> Forecasts:
    """The forecasts from the row on which they no longer move, if they start early in the record."""
    if not forecasts.rows.target.size or forecasts.script.options.last:
        return forecasts
    origins = forecasts.origins
    starts_late = origins[0] > EARLY * len(forecasts.data)
    if starts_late or (np.diff(origins) < 0).any() or causes.is_scattered(forecasts):
        return forecasts

    def is_clean(cut: int) -> bool:
        return not forecasts.cut_at(cut).moved[origins <= cut].any()

    cuts = np.unique(origins)[:-FEWEST_ROWS]
    first = bisect_left(cuts, True, key=is_clean)
    if first < len(cuts):
        fits = origins.searchsorted(cuts[first])
        return replace(forecasts, judged=forecasts.judged[fits:], fits=fits)
    forecasts.script.notes.append(
        "If its first rows are fits to the training years, give --last, to score the test alone."
    )
    return forecasts


def _dated_table(forecasts: Forecasts, data: pd.DataFrame) -> pd.DataFrame:
    """The output from some data as the library's audit takes it, with the output's own dates."""
    dates = forecasts.rows.dates.lower()
    table = forecasts.script.run(data).output.rename(columns=str.lower)[forecasts.judged[0] :]
    table["forecast"] = table.pop(forecasts.predicted.lower())  # which may be headed "model"
    return table if dates == "target" else table.assign(origin=table[dates])


def _placed_table(forecasts: Forecasts, data: pd.DataFrame) -> pd.DataFrame:
    """The same with our places for the rows. Once some run has proved a leak, it raises `Enough`."""
    if any(trial.ahead > forecasts.rows.slack for trial in forecasts.trials()):
        raise Enough
    origins, values = data.index[forecasts.origins], forecasts.given(data).values
    return pd.DataFrame({"origin": origins, "forecast": values, "lead": forecasts.judged})


def _audit(forecasts: Forecasts, cuts: list[pd.Timestamp] | int | None) -> Audit:
    """The library's audit of the script."""
    options, sizes = forecasts.script.options, pd.Series(forecasts.values).abs()
    tolerance = max(1e-8, forecasts.noise / (sizes[sizes > 0].median() or 1))
    if forecasts.rows.dates:
        table, dated, step = _dated_table, options.dated or "origin", options.step
    else:
        table, dated, step = _placed_table, "origin", "day"
    return audit(
        partial(table, forecasts),
        forecasts.data,
        cuts,
        tolerance=tolerance,
        dated=dated,
        step=step,
        lead=options.lead,
    )


def _say(text: str) -> None:
    tqdm.write(text)
    sys.stdout.flush()


def _check_place(forecasts: Forecasts, proof: Trial) -> None:
    """Raise an error if the rows may lie later in the data than we took them to."""
    rows, targets = forecasts.rows, forecasts.targets
    if proof.ahead <= rows.slack:
        raise WavecastError(
            "by one reading of the output each forecast has seen its target, and by another it"
            f" is for a later step, and clean. Give {rows.ask}."
        )
    if rows.observed and (np.diff(targets) == 1).all():
        # The altered data are noise, so a forecast resembles only the steps that it is made from.
        likeness = placing.agreement(proof.values, proof.run.data[forecasts.script.options.column])
        own, later = np.split(likeness, [targets[0] + 1])
        if later.max(initial=0) > max(0.7, own.max() + 0.2):
            raise WavecastError(
                f"its forecasts follow later steps than the observations under"
                f" {rows.observed!r}, so the two may not belong together. Give --ends with the"
                " date or the row of the data that its last row forecasts."
            )


def confirmed(forecasts: Forecasts, proof: Trial) -> Finding:
    """Print a proof, unless the rows' places or the data's own columns leave it in doubt."""
    _check_place(forecasts, proof)
    cause = causes.by_order(forecasts) or causes.by_columns(forecasts, proof)
    row = np.where(proof.early, np.abs(proof.values - forecasts.values), 0).argmax()
    shown = (
        f"the forecast from {forecasts.when(forecasts.origins[row])} was"
        f" {forecasts.values[row]:.4g}, and became {proof.values[row]:.4g} when the data after"
        f" {forecasts.when(proof.run.real - 1)} were replaced."
    )
    where = f" That is of {forecasts.title}." if forecasts.title else ""
    _say(f"Look-ahead found: {shown}{where}")
    return Finding(forecasts, proof.ahead, f"The proof: {shown}", cause)


def _is_saved(path: Path, script: Script) -> bool:
    """Whether an earlier stage made a file: its columns add up to the series, or the code says so."""
    with suppress(WavecastError, OSError):
        parts = read_output(script.folder.path / path, None).select_dtypes("number").fillna(0)
        n = min(len(parts), len(script.series))
        is_long = n > 5 * (parts.shape[1] + 1)
        if is_long and placing.explains(parts[-n:], script.series.fillna(0)[-n:]):
            return True
    return script.folder.looks_saved(path)


def _check_pass(forecasts: Forecasts, report: Audit | None) -> None:
    """Where nothing moved, raise an error if that does not show the script to be clean."""
    script, judged = forecasts.script, forecasts.judged
    if saved := [str(path) for path in script.required if _is_saved(path, script)]:
        raise WavecastError(
            f"the command reads {listed(saved)}, which looks saved by an earlier stage, and does not"
            " make it again. Give a command that runs every stage."
        )
    if report and report.answer == CANNOT_TELL:
        raise WavecastError(report.table.reason.max())
    if forecasts.fits:
        raise WavecastError(
            "its first rows move with later data, as fits to training years do. From row"
            f" {judged[0] + 1} on it is clean. If those rows are the test, give --last {len(judged)}."
        )
    reacted = report or any(trial.moved.any() for trial in forecasts.trials())
    if not reacted and not forecasts.cut_at(forecasts.origins.min() // 2).moved.any():
        raise WavecastError(
            "its forecasts do not react to the data; check that the test reads --data."
        )
    if forecasts.rows.guessed:  # rows that were put too late would hide a leak
        last = forecasts.origins.max()
        if not any(forecasts.cut_at(last - 1, future).moved[-1] for future in ("noise", "fall")):
            raise WavecastError(
                f"its last row does not use {forecasts.when(last)}, as we took it to. Give"
                f" {forecasts.rows.ask}, or --lead."
            )


def _has_one_origin(forecasts: Forecasts) -> bool:
    """Whether none of the forecasts uses any step after the first origin."""
    moved = any(trial.moved.any() for trial in forecasts.trials() if trial.early.any())
    return not (moved or forecasts.cut_at(forecasts.origins.min()).moved.any())


def _by_its_dates(forecasts: Forecasts) -> Finding:
    """For an output with dates of its own, in which the library's audit tells models and leads apart."""
    dates = forecasts.script.output[forecasts.rows.dates][forecasts.judged]
    report = _audit(forecasts, [dates.quantile(0.5, interpolation="lower")])
    if report.answer != FOUND:
        with forecasts.script.time_allowing():
            report = _audit(forecasts, forecasts.script.options.cuts)
    if report.answer != FOUND:
        _check_pass(forecasts, report)
        return Finding(forecasts, report=report)
    _say(str(report).splitlines()[0])
    step = forecasts.data.index.diff().median() / DAY
    days = report.table.reach.max() + step - min(1, step)  # from the end of the origin's period
    return Finding(forecasts, max(1, round(days / step)), report=report)


def detect(forecasts: Forecasts) -> Finding:
    """Look for a leak until one is proved, or the cuts or the time run out. A doubt is an error."""
    if forecasts.rows.dates:
        return _by_its_dates(forecasts)
    report = None
    with forecasts.script.time_allowing():
        report = _audit(forecasts, forecasts.script.options.cuts)
    if proof := forecasts.proof():
        return confirmed(forecasts, proof)
    _check_pass(forecasts, report)
    return Finding(replace(forecasts, has_one_origin=_has_one_origin(forecasts)))
