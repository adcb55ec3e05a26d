"""What a method is: the models that it yields, what it needs of a record, and how it forecasts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

import pandas as pd

from wavecast_lib.records import Needs, Window
from wavecast_lib.records.steps import ADJECTIVE, PER_YEAR, PLURAL

Leads = Mapping[str, Sequence[int]]  # for each step
KINDS = ["baseline", "standalone", "recipe", "paper", "reader"]  # the simplest first
PART = "model="  # starts the variant of each further model of a pipeline


@dataclass(frozen=True)
class Model:
    """What is known about a model by its label: its title, and its role in a comparison.

    Args:
        label: As in the tables. A variant follows its model after a semicolon.
        title: What readers call it, as in a sentence. A variant takes its model's.
        kind: One of baseline, standalone, recipe, paper and reader.
        standalone: The label of the fairest model without its decomposition.
        sees: A finer step that it reads, which decides its fair baselines.
        weather: Whether it reads the weather of its origin.
        main: False for a paper's second hybrid, which is drawn paler.
    """

    label: str
    title: str = ""
    kind: str = "standalone"
    standalone: str | None = None
    sees: str | None = None
    weather: bool = False
    main: bool = True


@dataclass(frozen=True)
class Method:
    """Some models that are computed together. `studies/methods.py` lists the book's.

    Args:
        name: As given to `wavecast bench --method`.
        title: What readers call it.
        models: Those that are ranked.
        leads: The lead times that it can forecast, for each step.
        needs: What it asks of a record.
        forecast: `(window, leads, seed, **settings)` gives a table of forecasts from every test
            origin. The window is at the record's own step. Rows that were not asked for are dropped.
        small: Settings for a smaller search, with which the audit runs it.
        published: Gives a window's forecasts at the paper's own lead times, with leakage too.
        others: Models that only its chapter, or `published`, gives.
        aside: Whether it is a side study, which `compare` leaves out.
        extra: The optional install that it needs, and a module that this brings.
        rain_will_do: Whether it can do without the temperature.
        about: For `methods.md`: how it is run, in a sentence or two.
        cites: Its keys in `book/references.bib`.
        source: The code of a reader's method, which is not in the library.
    """

    name: str
    title: str
    models: tuple[Model, ...]
    leads: Leads
    needs: Needs
    forecast: Callable[..., pd.DataFrame]
    small: Mapping[str, Any] = field(default_factory=dict)
    published: Callable[[Window], pd.DataFrame] | None = None
    others: tuple[Model, ...] = ()
    aside: bool = False
    extra: tuple[str, str] | None = None
    rain_will_do: bool = False
    about: str = ""
    cites: tuple[str, ...] = ()
    source: str = ""

    @property
    def weather(self) -> bool:
        """Whether any of its models reads the weather."""
        return any(model.weather for model in self.models)

    def lacks(self, window: Window) -> str:
        """Check that it can run on a window, apart from any weather.

        Args:
            window: The river and its years, at the record's own step.

        Returns:
            A sentence that says why not, or "" if it can.
        """
        if self.extra:
            extra, module = self.extra
            if not find_spec(module):
                return f"It needs the extra {extra}; install again with [{extra}], as the page Install shows."
        if PER_YEAR[window.step] < PER_YEAR[self.needs.step]:
            return f"The record has no {ADJECTIVE[self.needs.step]} values."
        years = ((window.test_start - window.start).days + 7) / 365.25  # a week may be missing
        if years < self.needs.fewest_train_years:
            return f"There are fewer than {self.needs.fewest_train_years} training years."
        return ""

    def share(self, asked: Leads) -> tuple[dict[str, list[int]], str]:
        """Find which of some lead times it can forecast.

        Args:
            asked: The lead times for each step, such as `{"day": [1, 3]}`.

        Returns:
            Those that it can forecast, in the same form, and sentences that say why not the others.
        """
        able = {}
        reasons = []
        for step, wanted in asked.items():
            own = self.leads.get(step, ())
            leads = [lead for lead in wanted if lead in own]
            if leads:
                able[step] = leads
            if not own:
                reasons.append(f"It does not forecast {PLURAL[step]}.")
            elif len(leads) < len(wanted):
                reasons.append(f"It forecasts {PLURAL[step]} no more than {max(own)} ahead.")
        return able, " ".join(reasons)


def labels(table: pd.DataFrame) -> pd.Series:
    """Join each row's model and variant into one label, such as "arima;series=daily".

    Args:
        table: Of forecasts or scores.

    Returns:
        A label for each row.
    """
    return (table.model + ";" + table.variant).str.rstrip(";")
