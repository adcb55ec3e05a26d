"""The audit's answer, as a table and in words."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.words import three_figures

FOUND = "look-ahead found"
NONE_FOUND = "none found"
CANNOT_TELL = "cannot tell"


def _model_name(row: Any) -> str:
    name = f"{row.model} {row.variant}".strip()
    if row.protocol == "hindsight":
        return f"{name}, which is labelled hindsight,"
    return "the pipeline" if name == "forecaster" else name


def _leak_in_words(row: Any) -> str:
    days = "day" if row.reach == 1 else "days"
    moved = f"moved by {three_figures(row.change)}" if row.change < np.inf else "came or went"
    return (
        f"Look-ahead found: {_model_name(row)} looks ahead by at least {row.reach:,.4g} {days}."
        f" At worst, the forecast issued from {row.origin:%Y-%m-%d} {moved} when the data after"
        f" {row.cut:%Y-%m-%d} were replaced. It moved in {row.moved:,} of {row.compared:,} comparisons."
    )


@dataclass(frozen=True, repr=False)
class Audit:
    """The result of `audit`. Print it to get the answer in words.

    Attributes:
        table: A row for each model, with its `answer`: "look-ahead found", "none found" or "cannot
            tell". Of the numbers `compared`, some `moved`. The largest `change` was at `origin`,
            when the data after `cut` were replaced, and a forecast used data at least `reach` days
            after its origin. `reason` says why the audit cannot tell.
        reading: How the audit understood the forecasts' dates.
    """

    table: pd.DataFrame
    reading: str = ""

    @property
    def answer(self) -> str:
        """The worst of the models' answers."""
        if self.table.moved.any():
            return FOUND
        if CANNOT_TELL in list(self.table.get("answer", [])):
            return CANNOT_TELL
        return NONE_FOUND

    @property
    def passed(self) -> bool:
        """True only if the answer is "none found"."""
        return self.answer == NONE_FOUND

    @property
    def causal(self) -> "Audit":
        """The same for the models that are labelled `causal` alone, without the `reading`."""
        return Audit(self.table[self.table.protocol == "causal"])

    def confirm(self) -> None:
        """Raise an error if a forecast labelled `causal` looks ahead, and warn if that is unclear."""
        causal = self.causal
        if causal.answer == FOUND:
            raise WavecastError(f"A forecast labelled causal sees the future. {causal}")
        if causal.answer == CANNOT_TELL:
            warnings.warn(f"The label causal is not confirmed. {causal}", stacklevel=2)

    def __repr__(self) -> str:
        lines = []
        for row in self.table.itertuples():
            if row.moved:
                lines.append(_leak_in_words(row))
            elif row.answer == CANNOT_TELL:
                lines.append(f"Cannot tell whether {_model_name(row)} looks ahead. {row.reason}")
        if not lines:
            compared = self.table.compared.sum()
            lines.append(f"No look-ahead found: nothing moved in {compared:,} comparisons.")
        if self.reading:
            lines.append(self.reading)
        return "\n".join(lines)
