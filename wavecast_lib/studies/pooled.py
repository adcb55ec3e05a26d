"""The evidence of many rivers together, from the tables that `wavecast replicate basins` wrote."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.paths import DATA
from wavecast_lib.results import TABLE_NOTES, read_table
from wavecast_lib.studies import survey, todays_methods

DRAWS = 2000


def twin(model: str) -> str:
    """The fairest model without the decomposition, or for the weather recipe without weather."""
    family, _, learner = model.split(";")[0].partition("_")
    if family in todays_methods.FAMILIES:
        return f"plain_{learner}"
    return "recipe_plain" if family == "recipe" else survey.twin(model)


def pool(skill: pd.Series) -> pd.Series:
    """The median over rivers with its 95% interval, the share of them that is won, and their count.

    Neighbours share their weather, so the bootstrap draws whole regions: the USGS's major basins,
    which are the first two digits of an id. Any other river is a region of its own.
    """
    seen, rng = skill.dropna().sort_values(), np.random.default_rng(0)
    if seen.empty:
        return pd.Series(dict.fromkeys(["median", "low", "high", "won"], np.nan) | {"rivers": 0})
    places = seen.index.str.replace(r"^(USGS-\d\d)\d+$", r"\1", regex=True)
    region, names = pd.factorize(places, sort=True)
    draws = rng.integers(len(names), size=(DRAWS, len(names)))
    times = np.array([np.bincount(draw, minlength=len(names)) for draw in draws])
    # The rivers are in order, so a draw's median is where their count reaches half of its total.
    counted = times[:, region].cumsum(axis=1)
    half = counted[:, -1:] / 2
    middle = [(counted >= half).argmax(axis=1), (counted > half).argmax(axis=1)]
    medians = seen.to_numpy()[middle].mean(axis=0)
    low, high = np.percentile(medians, [2.5, 97.5])
    values = {"median": seen.median(), "low": low, "high": high, "won": 100 * (seen > 0).mean()}
    return pd.Series(values | {"rivers": len(seen)})


@dataclass(frozen=True, repr=False)
class Errors:
    """A row for each river. A column is a trait, or an RMSE such as "ensemble causal month"."""

    table: pd.DataFrame
    failed: list[str]

    def rmse(self, model: str, step: str) -> pd.Series:
        """A variant follows its model after a semicolon, and says whether it has hindsight."""
        names = [f"{model} {protocol} {step}" for protocol in ("causal", "hindsight")]
        for name in self.table.columns.intersection(names):
            return self.table[name]
        raise WavecastError(f"No RMSE is stored for {model} by the {step}.")

    def nse(self, model: str, step: str) -> pd.Series:
        """With the step "day lstm_years", on the targets of the published LSTM."""
        return 1 - (self.rmse(model, step) / self.table[f"deviation {step.split()[-1]}"]) ** 2

    def skill(self, model: str, rival: str, step: str) -> pd.Series:
        """In per cent. The rival may be "twin", or the "best" baseline that sees data as fine."""
        rivals = [twin(model) if rival == "twin" else rival]
        if rival == "best":
            rivals = [n for n in survey.fair_baselines(model) if f"{n} causal {step}" in self.table]
        least = pd.concat([self.rmse(name, step) for name in rivals], axis=1).min(axis=1)
        return 100 * (1 - self.rmse(model, step) / least)

    def pooled(self, models: Iterable[str], rival: str, step: str) -> pd.DataFrame:
        return pd.DataFrame({model: pool(self.skill(model, rival, step)) for model in models}).T

    def __repr__(self) -> str:
        count = f"{len(self.table)} rivers, and {len(self.failed)} runs that failed."
        return " ".join([count, *self.failed])


def read_errors(name: str = "basins", folder: str | Path | None = None) -> Errors:
    """The stored tables of "basins" or "todays_methods", or those under another `--out`."""
    root = Path(folder or DATA / "stored").expanduser() / name
    if not (tables := {path.stem: read_table(path) for path in sorted(root.glob("*.csv"))}):
        raise WavecastError(f"{root} holds no tables; give the --out of `wavecast replicate`.")
    failed = [
        f"{method} at {site}: {why}"
        for method, table in tables.items()
        for site, why in table.failed.items()
        if why
    ]
    joined = pd.concat([table.drop(columns=TABLE_NOTES) for table in tables.values()], axis=1)
    return Errors(joined.loc[:, ~joined.columns.duplicated()], failed)
