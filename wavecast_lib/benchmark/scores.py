"""The long table of scores on many rivers, and what it says when the rivers are pooled."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from wavecast_lib.benchmark.rivers import listed_world
from wavecast_lib.errors import check_choice
from wavecast_lib.evaluation import BASELINES, pick, registry, rmse
from wavecast_lib.evaluation.backtest import MODEL
from wavecast_lib.evaluation.method import labels
from wavecast_lib.evaluation.scores import COLUMNS
from wavecast_lib.studies.methods import METHOD_OF, fair_baselines, standalone_of

DRAWS = 2000
OBSERVED = "observed"  # the `model` of a row that describes the river itself
RUN_COLUMNS = [
    "site", "method", "seconds", "record", "start", "test_start", "end", "versions", "key", "failed",
]  # fmt: skip
Rival = str | list[str]


class Forecast(NamedTuple):
    """Says which scores of a table are meant.

    Args:
        model: Its label. A variant follows after a semicolon, as in "arima;series=daily".
        step: "day", "ten_day" or "month".
        lead: In steps, or "all" for a block that is scored as a whole.
        protocol: "causal" or "hindsight".
        period: "test", or a part of it such as "lstm_years".
    """

    model: str
    step: str
    lead: int | str = 1
    protocol: str = "causal"
    period: str = "test"

    def __str__(self) -> str:
        """Such as "ensemble, 1 month"."""
        if self.lead == "all":
            ahead = "1–6 months"
        elif self.lead != 1:
            ahead = f"{self.lead} {self.step}s"
        elif self.step == "ten_day":
            ahead = "10 days' mean"
        else:
            ahead = f"1 {self.step}"
        leak = ", hindsight" if self.protocol == "hindsight" else ""
        return f"{self.model}, {ahead}{leak}"


def error_scores(
    forecasts: pd.DataFrame, metric: Callable[..., float] = rmse, period: str = "test"
) -> pd.DataFrame:
    """A table of scores with one error, for each model and lead time on its own targets."""
    rows = []
    for (*model, lead), group in forecasts.dropna(subset="observed").groupby([*MODEL, "lead"]):
        value = metric(group.observed, group.forecast)
        rows.append((*model, period, lead, metric.__name__, "", value))
    return pd.DataFrame(rows, columns=COLUMNS)


def trait_row(name: str, value: float, step: str = "day", period: str = "whole") -> tuple:
    """A row for a table of scores that describes the river itself. `Scores.trait` finds it."""
    return OBSERVED, "", "", step, period, "all", name, "", value


@cache
def _countries() -> dict[str, str]:
    return listed_world().country.to_dict()


def _regions(sites: pd.Index) -> np.ndarray:
    """A number for each site's region, from 0. If all lie in one, each is a region of its own."""
    places = sites.astype(str).str.replace(r"^(USGS-\d\d)\d+$", r"\1", regex=True)
    places = places.map(lambda site: _countries().get(site, site))
    if places.nunique() == 1:
        return np.arange(len(sites))
    return pd.factorize(places, sort=True)[0]


def _margin(ordered: pd.Series) -> float:
    """Half the width of the median's 95% interval, from values that are in rising order."""
    region = _regions(ordered.index)
    sizes = np.bincount(region)
    chances = np.full(len(sizes), 1 / len(sizes))
    times_drawn = np.random.default_rng(0).multinomial(len(sizes), chances, DRAWS)
    # The rivers are in order, so a draw's median is where their count reaches half of its total.
    counted = times_drawn[:, region].cumsum(axis=1)
    half = counted[:, -1:] / 2
    middle = [(counted >= half).argmax(axis=1), (counted > half).argmax(axis=1)]
    medians = ordered.to_numpy()[middle].mean(axis=0)
    count = max(2, sizes.sum() ** 2 / np.sum(sizes**2))  # unequal regions count for fewer
    return scipy.stats.t.ppf(0.975, count - 1) * medians.std() * np.sqrt(count / (count - 1))


def pool(skill: pd.Series) -> pd.Series:
    """Sum up a gain over many rivers.

    Neighbours share their weather, so the bootstrap draws whole regions: the USGS's major basins,
    which are the first two digits of an id. Abroad a region is a country. Any other river is one
    of its own, and so is each if all lie in one region. Regions are few, so the interval is
    Student's, about the median.

    Args:
        skill: The gain by site. Blanks are left out.

    Returns:
        The `median`, its 95% interval from `low` to `high`, the per cent of rivers `won`, and the
        count of `rivers`.
    """
    seen = skill.dropna().sort_values()
    median = seen.median()
    margin = _margin(seen) if len(seen) > 1 else np.nan
    interval = {"median": median, "low": median - margin, "high": median + margin}
    return pd.Series(interval | {"won": 100 * (seen > 0).mean(), "rivers": len(seen)})


def _rivals(model: str, rival: Rival) -> list[str]:
    """The labels that a `rival` of `Scores.skill` stands for."""
    if isinstance(rival, list):
        return rival
    if rival == "best":
        return fair_baselines(model)
    if rival == "standalone":
        return [standalone_of(model)]
    return [model if rival == "causal" else rival]


@dataclass(frozen=True, repr=False)
class Scores:
    """The scores of models on many rivers. What a river lacks is blank in every result.

    Args:
        table: `site`, and the columns of a run's `scores.csv`. `bench` returns one.
        runs: For a study, a row for each site and method, which says why it `failed` if it did.
    """

    table: pd.DataFrame
    runs: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=RUN_COLUMNS))

    @cached_property
    def sites(self) -> pd.Index:
        """The rivers in order, with those on which every run failed."""
        return pd.Index(sorted({*self.table.site, *self.runs.site}), name="site")

    @property
    def failed(self) -> list[str]:
        """A sentence for each run that failed."""
        runs = self.runs[self.runs.failed != ""]
        return [f"{run.method} at {run.site}: {run.failed}" for run in runs.itertuples()]

    @cached_property
    def _by_key(self) -> dict[tuple, np.ndarray]:
        """Each score on every river. A dictionary, since pandas is slow to find seven labels."""
        key = [*Forecast._fields, "metric", "reference", "site"]
        rows = self.table.assign(model=labels(self.table)).drop_duplicates(key)
        wide = rows.set_index(key).value.unstack("site").reindex(columns=self.sites)
        return dict(zip(wide.index, wide.to_numpy(float), strict=True))

    @cached_property
    def _models(self) -> list[str]:
        """The names of the table's models, and of the book's, which a river may lack."""
        return sorted({*self.table.model, *registry.MODELS, *BASELINES})

    def values(self, forecast: Forecast, metric: str = "rmse", reference: str = "") -> pd.Series:
        """Look up one score.

        Args:
            forecast: The model, step and lead time.
            metric: Such as "rmse" or "coverage_80".
            reference: The benchmark, for a metric that has one.

        Returns:
            The table's values, by site.
        """
        found = self._by_key.get((*forecast, metric, reference), np.nan)
        return pd.Series(found, self.sites, dtype=float, copy=True)

    def trait(self, name: str, step: str = "day", period: str = "whole") -> pd.Series:
        """Look up what a study noted of the rivers themselves.

        Args:
            name: Such as "snow", "flashiness" or "deviation".
            step, period: Of the values that it describes.

        Returns:
            Its values, by site.
        """
        return self.values(Forecast(OBSERVED, step, "all", "", period), name)

    def nse(self, forecast: Forecast) -> pd.Series:
        """Look up the NSE, or work it out from the RMSE and the deviation of the targets.

        Args:
            forecast: The model, step and lead time.

        Returns:
            The NSE by site.
        """
        deviation = self.trait("deviation", forecast.step, forecast.period)
        return self.values(forecast, "nse").fillna(1 - (self.values(forecast) / deviation) ** 2)

    def _skill_against_each(self, forecast: Forecast, rival: Rival, error: str) -> pd.DataFrame:
        """A column for each of the rivals: the table's own skill score, or one from the errors."""
        check_choice("error", error, ["rmse", "mae"])
        skills = {}
        for name in _rivals(forecast.model, rival):
            check_choice("model", name.partition(";")[0], self._models)
            other = forecast._replace(model=name, protocol="causal")
            skills[name] = 1 - self.values(forecast, error) / self.values(other, error)
            if error == "rmse":
                skills[name] = self.values(forecast, "skill", name).fillna(skills[name])
        return pd.DataFrame(skills)

    def skill(self, forecast: Forecast, rival: Rival, error: str = "rmse") -> pd.Series:
        """By how much a forecast's error is below a rival's.

        Args:
            forecast: The model, step and lead time.
            rival: A model's label; "standalone" for its standalone model; "causal" for its own
                form without leakage; "best" for the baselines that see data as fine as it does;
                or a list of labels. Of several, the best on each river counts, which favours it.
            error: "rmse" or "mae".

        Returns:
            The skill in per cent, by site.
        """
        return 100 * self._skill_against_each(forecast, rival, error).min(axis=1)

    def skills(self, forecasts: Iterable[Forecast], rival: Rival) -> pd.DataFrame:
        """The `skill` of several forecasts.

        Args:
            forecasts: Each a model, step and lead time.
            rival: As for `skill`.

        Returns:
            A row for each site, and a column for each forecast, such as "ensemble, 1 month".
        """
        columns = {str(forecast): self.skill(forecast, rival) for forecast in forecasts}
        return pd.DataFrame(columns, self.sites)

    def against(self, forecast: Forecast, rival: Rival, metric: str) -> pd.Series:
        """Look up another score against the rival that `skill` picks on each river.

        Args:
            forecast, rival: As for `skill`.
            metric: Such as "chance_p" or "skill_high".

        Returns:
            The table's values, by site.
        """
        picked = self._skill_against_each(forecast, rival, "rmse").fillna(np.inf).idxmin(axis=1)
        found = [self.values(forecast, metric, name)[site] for site, name in picked.items()]
        return pd.Series(found, self.sites, dtype=float)

    def pooled(
        self, models: Iterable[str], rival: Rival, step: str, error: str = "rmse", **which: Any
    ) -> pd.DataFrame:
        """Pool the `skill` of several models over the rivers.

        Args:
            models: Their labels.
            rival, error: As for `skill`.
            step, which: The rest of a `Forecast`, such as `"day", lead=3`.

        Returns:
            A row for each model, with the columns of `pool`.
        """
        rows = {}
        for model in models:
            rows[model] = pool(self.skill(Forecast(model, step, **which), rival, error))
        return pd.DataFrame(rows).T

    def outcomes(self, forecasts: Sequence[Forecast], rival: Rival) -> pd.DataFrame:
        """Count the rivers on which the test for chance finds a winner.

        Args:
            forecasts, rival: As for `skills`.

        Returns:
            For each forecast, the rivers `won`, `tied`, `lost` and `failed`, with its false
            discovery rate held to 5%. A river that has no `chance_p` counts as failed.
        """
        rows = {}
        for forecast in forecasts:
            p = self.against(forecast, rival, "chance_p").dropna()
            skill = self.skill(forecast, rival)[p.index]
            clear = skill[scipy.stats.false_discovery_control(p) < 0.05]
            rows[str(forecast)] = {
                "won": (clear > 0).sum(),
                "tied": len(skill) - len(clear),
                "lost": (clear <= 0).sum(),
                "failed": len(self.sites) - len(skill),
            }
        return pd.DataFrame(rows, ["won", "tied", "lost", "failed"]).T

    def forecasts(self, protocol: str) -> list[Forecast]:
        """List what has scores.

        Args:
            protocol: "causal" or "hindsight".

        Returns:
            Every model in its headline setting, at every step and lead, in the chapters' order.
        """
        rows = pick(self.table, protocol=protocol, variant="")
        found = [Forecast(*row) for row in rows[[*Forecast._fields]].drop_duplicates().to_numpy()]
        models = [*METHOD_OF, *sorted(set(rows.model))]
        return sorted(
            found, key=lambda each: (models.index(each.model), each.step, str(each.lead).zfill(3))
        )

    def __repr__(self) -> str:
        """How many rivers and runs there are, and which failed."""
        if self.runs.empty:
            return f"{len(self.sites)} rivers."
        runs = f"{len(self.runs)} runs, of which {len(self.failed)} failed."
        return " ".join([f"{len(self.sites)} rivers,", runs, *self.failed])
