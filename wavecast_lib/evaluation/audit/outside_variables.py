"""For the audit: the variables that a pipeline takes from the notebook round it.

The audit alters only the pipeline's argument, so these could carry the future past it. Dated ones
are altered too, in a copy of the function. Numbers are compared with the whole record's summaries.
"""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CellType, CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib.evaluation.audit.forecast_dates import is_dated, local
from wavecast_lib.evaluation.audit.futures import other_future
from wavecast_lib.records.steps import PER_YEAR, calendar

DEPTH = 4  # of functions that call functions, or lists that hold lists
QUANTILES = [0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1]


def _names(code: CodeType) -> set[str]:
    """The names that some code uses, with those of the functions inside it."""
    inner = [_names(each) for each in code.co_consts if isinstance(each, CodeType)]
    return set(code.co_names).union(*inner)


def _defaults(function: FunctionType) -> dict[str, Any]:
    """A function's default arguments, by name."""
    code = function.__code__
    values = function.__defaults__ or ()
    names = code.co_varnames[code.co_argcount - len(values) : code.co_argcount]
    return dict(zip(names, values, strict=False))


def _cells(function: FunctionType) -> dict[str, CellType]:
    """The cells that hold a function's enclosing variables, by name."""
    return dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))


def _variables(function: FunctionType) -> dict[str, Any]:
    """The global and enclosing variables that a function names, and its default arguments."""
    names = sorted(_names(function.__code__) & set(function.__globals__))
    found = {name: function.__globals__[name] for name in names}
    for name, cell in _cells(function).items():
        with suppress(ValueError):  # a variable that has no value yet
            found[name] = cell.cell_contents
    return found | _defaults(function)


def _rebuilt(function: FunctionType, new: dict[str, Any]) -> FunctionType:
    """A copy of a function with `new` values for its `_variables`. The user's are not touched."""
    cells = [
        CellType(new[name]) if name in new else cell for name, cell in _cells(function).items()
    ]
    copy = FunctionType(
        function.__code__,
        function.__globals__ | new,
        argdefs=tuple(new[name] for name in _defaults(function)),
        closure=tuple(cells),
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _is_measured(values: pd.Series) -> bool:
    """False for a dated column that is the same every year, or that only counts the steps."""
    dates = values.index
    size = values.abs().max()
    if len(values) >= 2 * dates.day_of_year.nunique() - 1:  # two years or more
        for day in (dates.day_of_year, 100 * dates.month + dates.day):
            if values.groupby(day).std().max() <= 0.01 * size:
                return False
    return values.diff().std() > 1e-9 * size


def _jolted(
    value: Any, dates_by_length: dict[int, pd.Index], cut: pd.Timestamp, rng: np.random.Generator
) -> Any:
    """A copy of an array or table with other values after `cut`; None if it holds no such data."""
    if is_dated(value):
        table = pd.DataFrame(value).set_axis(local(value.index))
    elif len(value) in dates_by_length:
        table = pd.DataFrame(np.asarray(value), dates_by_length[len(value)])
    elif value.ndim == 2 and value.shape[1] in dates_by_length:  # time runs along its rows
        turned = _jolted(value.T, dates_by_length, cut, rng)
        return None if turned is None else turned.T
    else:
        return None
    table = table.set_axis(range(table.shape[1]), axis=1)  # names might repeat
    measured = [n for n in table.select_dtypes("floating") if _is_measured(table[n])]
    if not measured or not table.index.max() > cut:
        return None
    table[measured] = other_future(table[measured], cut, "jolt", rng)
    if isinstance(value, pd.DataFrame):
        return table.set_axis(value.index).set_axis(value.columns, axis=1)
    if isinstance(value, pd.Series):
        return table[0].set_axis(value.index).rename(value.name)
    return table.to_numpy().reshape(value.shape)


def with_altered_variables(
    pipeline: Callable[..., Any],
    dates: pd.DatetimeIndex,
    cut: pd.Timestamp,
    rng: np.random.Generator,
) -> tuple[Callable[..., Any], list[str]]:
    """Copy a pipeline, with other values after `cut` in each dated variable round it.

    An array counts as dated if it is as long as the record's `dates`, at any step.

    Returns:
        The copy, and the names of the variables that were altered, in backticks.
    """
    indexes = [calendar(dates[0], dates[-1], step) for step in reversed(PER_YEAR)]
    # The last of a length wins.
    dates_by_length = {len(index): index for index in [*indexes, dates]}
    names = set()

    def altered(value: Any, name: str, depth: int) -> Any:
        if isinstance(value, pd.Series | pd.DataFrame | np.ndarray) and value.ndim in (1, 2):
            new = _jolted(value, dates_by_length, cut, rng)
            if new is None:
                return value
            names.add(f"`{name}`")
            return new
        if depth == 0:
            return value
        if isinstance(value, FunctionType):
            inner = {key: altered(each, key, depth - 1) for key, each in _variables(value).items()}
            return _rebuilt(value, inner) if names else value
        if type(value) in (list, tuple) and len(value) < 50:
            return type(value)(altered(each, name, depth - 1) for each in value)
        if type(value) is dict and len(value) < 50:
            return {key: altered(each, name, depth - 1) for key, each in value.items()}
        return value

    copy = altered(pipeline, "", DEPTH)
    return copy, sorted(names)


def _numbers(value: Any, name: str, depth: int) -> Iterator[tuple[str, np.ndarray]]:
    """The numbers and short arrays round a function, with those inside objects such as a scaler."""
    if isinstance(value, float | np.floating | np.ndarray | pd.Series | pd.DataFrame):
        if not is_dated(value) and np.size(value) <= 1500 and np.asarray(value).dtype.kind == "f":
            yield name, np.ravel(value)
    elif depth and isinstance(value, FunctionType):
        for key, each in _variables(value).items():
            yield from _numbers(each, key, depth - 1)
    elif depth and not inspect.ismodule(value) and not inspect.isclass(value):
        parts = value if isinstance(value, dict) else getattr(value, "__dict__", {})
        if "n_samples_seen_" in parts:  # scikit-learn's scalers count their rows
            yield name, np.ravel(parts["n_samples_seen_"]).astype(float)
        contents = value if isinstance(value, list | tuple) else list(parts.values())
        for each in contents[:400]:
            yield from _numbers(each, name, depth - 1)


def _summaries(table: pd.DataFrame) -> np.ndarray:
    """What people compute from a record, or from its logarithm, to scale it or take out its seasons."""
    found = [[len(table)]]
    for _, column in table.items():
        for x in (column, np.log(column[column > 0]), np.log1p(column[column >= 0])):
            found += [[x.mean(), x.std(), x.std(ddof=0)], x.quantile(QUANTILES)]
            found += [x.groupby(s).mean() for s in (x.index.month, x.index.day_of_year)]
    return np.concatenate(found)


def summaries_used(
    pipeline: Callable[..., Any], real: pd.DataFrame, cut: pd.Timestamp
) -> tuple[list[str], list[str]]:
    """Find the variables round a pipeline that summarise the whole `real` record, such as its mean.

    A summary counts only if the data up to `cut` would not give it, and it is no round number.
    The record's dates have no time zone.

    Returns:
        Their names, and those of other variables that look computed. Each is in backticks.
    """
    whole = _summaries(real)
    telling = whole[~np.isin(whole, _summaries(real[real.index <= cut]))]
    summaries, others = set(), set()
    for name, numbers in _numbers(pipeline, "", DEPTH):
        unround = np.array([number for number in numbers if number != float(f"{number:.2g}")])
        matches = np.isclose(unround[:, None], telling, rtol=1e-11, atol=0).any(axis=1).sum()
        if matches > len(unround) // 20:  # a long array of flows holds a quantile by chance
            summaries.add(f"`{name}`")
        elif name and (unround != unround.round(4)).any():
            others.add(f"`{name}`")
    return sorted(summaries), sorted(others)
