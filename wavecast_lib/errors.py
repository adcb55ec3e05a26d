"""The one error that users are meant to see."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any


class WavecastError(ValueError):
    """Bad input. The message names the cause and the way out."""

    def _render_traceback_(self) -> list[str]:
        # Jupyter shows this in place of a traceback.
        return [str(self)]


def unknown(kind: str, name: object, valid: Iterable[str]) -> WavecastError:
    """The error for a misspelt name, with the nearest valid one."""
    valid = list(valid)
    near = get_close_matches(str(name), valid, n=1, cutoff=0.5)
    hint = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(valid)}."
    return WavecastError(f"There is no {kind} {name!r}; {hint}")


def unwritable(path: Path, error: OSError, way_out: str) -> WavecastError:
    """The error for a file or folder that the system would not let us write."""
    return WavecastError(f"{path} cannot be written ({error.strerror or error}); {way_out}.")


def check_choice(kind: str, name: object, valid: Collection[str]) -> None:
    """Refuse a name that is not among the `valid` ones. `kind` says what it names, as "engine"."""
    if name not in valid:
        raise unknown(kind, name, valid)


def check_whole(name: str, value: Any, low: int, high: int) -> None:
    """Refuse a setting that is not a whole number from `low` to `high`."""
    is_whole = hasattr(value, "__index__") and not isinstance(value, bool)
    if not (is_whole and low <= value.__index__() <= high):
        raise WavecastError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
