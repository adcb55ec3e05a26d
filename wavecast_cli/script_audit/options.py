"""The options of `wavecast audit`, and the columns that they name."""

from argparse import Namespace
from pathlib import Path

from wavecast_lib.errors import unknown


class Options(Namespace):
    """The manual describes each. `column` and `known` are headings, and the paths are relative."""

    words: list[str]
    data: Path
    forecasts: Path | None
    column: str
    known: list[str]
    predicted: str | None
    last: int | None
    dated: str | None
    ends: str | None
    step: str | None
    lead: int
    cuts: int | None
    origins: int
    minutes: float
    timeout: int | None


def named(wish: str, places: dict[str, int], option: str) -> str:
    """The column that an option gives, by its heading or by its number from 1."""
    by_heading = [name for name in places if name.casefold() == wish.casefold()]
    by_number = [name for name, place in places.items() if wish == str(place + 1)]
    if not by_heading and not by_number:
        raise unknown(f"column of numbers, for {option}, called", wish, places)
    return (by_heading or by_number)[0]
