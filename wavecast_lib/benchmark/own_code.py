"""A reader's code, run with guards against its seeing the future or altering the data."""

import inspect
import random
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib.arrays import floats
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import BASELINES, audit_window, backtest, join, pick
from wavecast_lib.evaluation.audit.futures import other_future
from wavecast_lib.evaluation.audit.outside_variables import with_altered_variables
from wavecast_lib.evaluation.backtest import KEY
from wavecast_lib.evaluation.method import PART, Leads, labels
from wavecast_lib.jobs.watch import files_used, is_users
from wavecast_lib.records import Window
from wavecast_lib.records.steps import last_day
from wavecast_lib.records.words import listed

Function = Callable[..., Any]
Load = Callable[[], dict[str, Any]]  # runs a method's file afresh, and gives its names
MODULE = "readers_method"
LARGEST = 1e100  # whose square is still a number


def _call(function: Function, window: Window, past: pd.Series, *more: int) -> Any:
    """Call the function, and refuse its result if it has changed the tables that it was given.

    One with a parameter `weather` also gets the other columns, up to the same day.
    """
    named = {}
    if "weather" in inspect.signature(function).parameters:
        origin = last_day(past.index[-1:], window.step)[0]
        named["weather"] = window.raw.drop(columns="value")[:origin].copy()
    copies = [(given, given.copy()) for given in (past, *named.values())]
    result = function(past, *more, **named)
    if not all(given.equals(before) for given, before in copies):
        raise WavecastError("It altered its input; work on a copy, such as past.copy().")
    return result


def _numbers(values: Any) -> np.ndarray:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or not (np.abs(floats(values)) < LARGEST).all():
        raise WavecastError(f"It must return finite numbers, and gave {values!r:.80}.")
    return array


def _confirm_causal(pipeline: Function, load: Load, window: Window) -> None:
    """Refuse a pipeline that looks ahead, or that remembers what an earlier call was shown."""
    short = window.shortened(8, 20 if window.step == "day" else 12)
    try:
        causal = audit_window(pipeline, short).causal
    except Exception as error:
        raise WavecastError(
            "The audit reruns it on at most eight training years, and there it stopped with"
            f" {type(error).__name__} ({error})."
        ) from None
    if not causal.passed:
        raise WavecastError(f"The audit does not confirm that it is causal. {causal}")
    other = short.with_data(other_future(short.raw, short.start, "jolt", np.random.default_rng(0)))
    used = pick(pipeline(other), protocol="causal").forecast
    fresh = pick(load()["pipeline"](other), protocol="causal").forecast
    if len(used) != len(fresh) or not np.allclose(used, fresh, rtol=1e-6, atol=0):
        raise WavecastError(
            "It remembers something from an earlier call, which the audit cannot change; compute"
            " everything from the window."
        )


def _from_pipeline(name: str, pipeline: Function, load: Load, window: Window) -> pd.DataFrame:
    """A pipeline sees the test years, so it is audited. Its first causal model takes the name."""
    own = window.with_data(window.raw.copy())
    with files_used() as files:
        table = pipeline(own)
    saved = [path.name for path in files if not inspect.getmodulename(path)]
    if saved:
        raise WavecastError(
            f"pipeline(window) reads {listed(saved)}, which the audit cannot change, and which may"
            " hold the future. Compute everything from the window; load any fixed weights at the"
            " top of the file."
        )
    if not (own.raw.equals(window.raw) and own.series.equals(window.series)):
        raise WavecastError("It altered its window; work on a copy, such as window.series.copy().")
    if not isinstance(table, pd.DataFrame) or {*KEY, "forecast"} - {*table}:
        raise WavecastError(
            "pipeline(window) must return a table, as evaluation.forecast_table does."
        )
    table = pick(table[~table.model.isin(BASELINES)], protocol="causal")
    if table.empty:
        return table
    _numbers(table.forecast.to_numpy())
    _confirm_causal(pipeline, load, window)
    parts = labels(table)
    first = table.model.iloc[0]
    headline = first if first in set(parts) else parts.iloc[0]  # without a variant, if it can be
    return table.assign(model=name, variant=(PART + parts).mask(parts == headline, ""))


def _from_function(
    name: str, names: dict[str, Any], load: Load, window: Window, horizon: int
) -> pd.DataFrame:
    """The backtest of the `forecast` among a file's `names`, or of the one that its `fit` returns."""
    kind = "fit" if "fit" in names else "forecast"

    def run(given: Any) -> pd.DataFrame:
        function = _call(given, window, window.train.copy()) if kind == "fit" else given
        if not callable(function):
            raise WavecastError(
                "It must define forecast(past, horizon), a fit(train) that returns such a function,"
                " or pipeline(window)."
            )
        return backtest(
            lambda past, steps: _numbers(_call(function, window, past, steps)),
            window.series,
            window.origins(),
            horizon,
            name,
            observed=window.observed,
        )

    table = run(names.get(kind))
    # It is handed only the past, but a variable round it may hold the whole record.
    dates, cut = window.raw.index, window.train.index[-1]
    rng = np.random.default_rng(0)
    if with_altered_variables(names[kind], dates, cut, rng)[1]:
        altered, variables = with_altered_variables(load()[kind], dates, cut, rng)
        if not np.allclose(table.forecast, run(altered).forecast, rtol=1e-6, atol=0):
            raise WavecastError(
                f"It reads the test years from {' or '.join(variables)}, so it may see the"
                " future. Compute everything from its arguments; another series can come in a"
                " column of the record's file, as `weather`."
            )
    return table


@contextmanager
def _importable(path: Path, code: str) -> Iterator[None]:
    """Let this process, and any that it starts, import the code as MODULE.

    The file itself would not do: a Dask worker lacks it, and its name may be a library's.
    """
    stub = f"__file__ = {str(path)!r}\nexec(compile({code!r}, __file__, 'exec'))\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{MODULE}.py").write_text(stub, encoding="utf-8")
        before = list(sys.path)
        sys.path[:] = [folder, *before, str(path.parent)]
        try:
            yield
        finally:
            sys.path[:] = before


@dataclass(frozen=True)
class OwnCode:
    """A reader's code, which can be called as a Method's `forecast`.

    Args:
        path: Its file, whose stem names the model. Modules beside it can be imported.
        code: The file's text, which travels with the job.
        called: What a message calls it.
        is_pipeline: Whether it defines `pipeline(window)`.
    """

    path: Path
    code: str
    called: str
    is_pipeline: bool

    def _load(self, seed: int, earlier: set[str]) -> dict[str, Any]:
        """The file's names, freshly made. So are the user's modules that are not in `earlier`."""
        for name in set(sys.modules) - earlier:
            file = getattr(sys.modules[name], "__file__", None) or ""
            if file.endswith(".py") and is_users(Path(file)):
                del sys.modules[name]
        sys.modules.pop(MODULE, None)
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        return vars(import_module(MODULE))

    def _run(self, load: Load, window: Window, horizon: int) -> pd.DataFrame:
        """The forecasts at the window's step, from whichever function the file defines."""
        names = load()
        if "pipeline" in names:
            return _from_pipeline(self.path.stem, names["pipeline"], load, window)
        return _from_function(self.path.stem, names, load, window, horizon)

    def __call__(self, window: Window, leads: Leads, seed: int) -> pd.DataFrame:
        """The table of forecasts. Whatever the code raises becomes a WavecastError."""
        load = partial(self._load, seed, set(sys.modules))
        try:
            with redirect_stdout(sys.stderr), _importable(self.path, self.code):
                return join(
                    self._run(load, replace(window, step=step), max(leads[step])) for step in leads
                )
        except WavecastError:
            raise
        except BaseException as error:
            where = self.called
            for frame in traceback.extract_tb(error.__traceback__):
                if frame.filename == str(self.path):
                    where = f"{self.called} at line {frame.lineno}"
            raise WavecastError(f"{where} stopped with {type(error).__name__} ({error}).") from None
