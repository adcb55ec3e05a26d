"""An outlook in words, tables and figures: for the terminal, and as a page."""

import math
import textwrap
from dataclasses import replace

import numpy as np
import pandas as pd

from wavecast_cli.outlook import Outlook
from wavecast_cli.pages import current_figure, render
from wavecast_lib import plots
from wavecast_lib.evaluation.chance import LEVEL
from wavecast_lib.plots.names import called
from wavecast_lib.plots.style import styled
from wavecast_lib.records.steps import PLURAL
from wavecast_lib.records.words import series, three_figures, typeset

FRESH = {"day": 3, "ten_day": 15, "month": 35}  # days since the record's end
PERIODS = {"day": "Day", "ten_day": "Ten days from", "month": "Month"}
INTERVALS_KEY = (
    "The outcome should lie in the 80% range 4 times in 5, and in the 95% range 19 times in 20."
)
TEST_KEY = (
    "Naive is what the best naive forecast says. Gain is how far the error (RMSE) was below that"
    " one's in the test, and * marks a gap that is unlikely to be chance. Held is how often the 80%"
    " range held the outcome, and Held when high is the same for the highest tenth of the outcomes."
)
NO_RANGE = "A range is blank where the test is too short to show how wide it must be."
NO_SKILL = "The observations never change in the test years, so its skill cannot be judged."
WARNING = "This is no flood warning: it knows nothing of the weather to come."


def _staleness(made: Outlook) -> str:
    end = made.fitted.end
    age = (pd.Timestamp.today() - end).days
    if age <= FRESH[made.fitted.record.step]:
        return ""
    return (
        f"The record is stale: it ended on {end:%Y-%m-%d}, {age:,} days ago. The forecasts start from"
        " there, and not from today."
    )


def _answer(made: Outlook) -> str:
    """Such as "About 29 m3/s tomorrow, rising to 37 in ten days, which is usual for January"."""
    step, rows = next(iter(made.steps.items()))
    first, last = rows.iloc[0], rows.iloc[-1]

    def when(row: pd.Series) -> str:
        if step == "day" and (row.target - pd.Timestamp.today().normalize()).days == 1:
            return "tomorrow"
        day = f"{row.target.day} {row.target:%B}"
        words = {"day": f"on {day}", "ten_day": f"in the ten days from {day}"}
        return words.get(step, f"in {row.target:%B}")

    text = f"About {three_figures(first.forecast)} {made.fitted.record.unit} {when(first)}"
    if len(rows) > 1:
        change = "rising to" if last.forecast > first.forecast else "falling to"
        if np.isclose(last.forecast, first.forecast, rtol=0.05):
            change = "staying near"
        text += f", {change} {three_figures(last.forecast)} {when(last)}"
    size = "usual"
    if not last.low <= last.forecast <= last.high:
        size = "high" if last.forecast > last.high else "low"
    return f"{text}, which is {size} for {last.target:%B}."


def _test_key(skill: pd.DataFrame, step: str) -> str:
    """The key, where the naive forecast was clearly the better, and how the range did at high flow."""
    key = TEST_KEY
    if lost := list(skill.index[(skill.gain < 0) & (skill.p < LEVEL)]):
        key += (
            f" In the test, the naive forecast was clearly the better at {series(lost)}"
            f" {PLURAL[step]} ahead. Prefer it there."
        )
    first = skill.iloc[0]
    if not first.high_count:
        return key
    return (
        f"{key} {plots.ahead(step, first.name)}, {first.high_count:.0f} of the highest"
        f" {PLURAL[step]} had a 95% range, and {first.above:.0f} rose above it."
    )


def _about(made: Outlook) -> list[str]:
    """Paragraphs on the record and the method."""
    fitted, tested = made.fitted, made.tested
    record = fitted.record
    return [
        f"{record.name}: the last value is {fitted.series.iloc[-1]:.4g} {record.unit}, and the"
        f" record ends on {fitted.end:%Y-%m-%d}.",
        *record.notes,
        f"The model is {called(made.model)}. It was tested on {tested.test_start:%Y-%m-%d} to"
        f" {tested.end:%Y-%m-%d}, after a fit to earlier years only.",
        *made.notes,
    ]


def _title(made: Outlook, step: str) -> str:
    """Such as "Mean flow by day, in m3/s"."""
    record = made.fitted.record
    kind = "Total rainfall" if record.quantity == "rainfall" else "Mean flow"
    return f"{kind} by {plots.phrase(step)}, in {record.unit}"


def _tables(made: Outlook, step: str) -> list[tuple[pd.DataFrame, str]]:
    """The forecast, and how its method did in the test: two tables of text, each with its key."""
    rows = made.steps[step]
    magnitude = math.floor(math.log10(rows.forecast.max() or 1))
    decimals = np.clip(2 - magnitude, 0, 6)  # the largest forecast gets three significant digits

    def written(name: str, form: str = f".{decimals}f") -> pd.Series:
        return rows[name].dropna().map(lambda value: format(value, form)).astype(object)

    dates = {PERIODS[step]: rows.target.dt.strftime("%b %Y" if step == "month" else "%d %b")}
    forecast = pd.DataFrame(dates | {"Forecast": written("forecast")})
    for level in (80, 95):
        forecast[f"{level}% range"] = written(f"lower_{level}") + " to " + written(f"upper_{level}")
    key = f"{INTERVALS_KEY} {NO_RANGE}" if forecast.isna().any(axis=None) else INTERVALS_KEY
    forecast = forecast.fillna("")
    if "gain" not in rows:
        return [(forecast, f"{key} {NO_SKILL}")]
    skill = rows.dropna(subset="high_count")
    test = dates | {
        "Naive": written("naive"),
        "Gain": skill.gain.map("{:+z.0%}".format) + np.where(skill.p < LEVEL, "*", " "),
        "Held": written("held", ".0%"),
        "Held when high": written("held_high", ".0%"),
    }
    return [(forecast, key), (pd.DataFrame(test).fillna(""), _test_key(skill, step))]


@styled()
def _figure(made: Outlook, step: str) -> str:
    """An image of the forecast's fan, beside the naive forecast and the usual range."""
    rows = made.steps[step].dropna(axis=1, how="all")
    ax = plots.panels(height=3.4)
    ax.vlines(rows.target, rows.low, rows.high, plots.GOLD, lw=7, alpha=0.5, label="Usual range")
    if "naive" in rows:
        ax.plot(rows.target, rows.naive, "x", color=plots.NAIVE, label="Naive forecast")
    window = replace(made.fitted, step=step)
    plots.fan(rows.assign(model="recipe"), window, 30 if step == "day" else 12, ax, "Forecast")
    ax.set_ylim(bottom=0)
    ax.figure.set_figwidth(5.5)  # so that a phone can show it
    plots.key_above([ax])
    return current_figure()


def as_text(made: Outlook) -> str:
    """What `wavecast forecast` prints."""
    parts = [textwrap.fill(" ".join([_staleness(made), _answer(made), WARNING]).strip(), 100)]
    for step in made.steps:
        parts.append(f"{_title(made, step)}:")
        for table, key in _tables(made, step):
            parts.append(f"{table.to_string(index=False, col_space=7)}\n{textwrap.fill(key, 100)}")
    parts.append("\n".join(textwrap.fill(line, 100) for line in _about(made)))
    return "\n\n".join(parts)


def as_page(made: Outlook) -> bytes:
    """The page of `--report`, which adds a figure for each step."""
    return render(
        "forecast.html",
        f"Forecast for {made.fitted.record.name}",
        stale=_staleness(made),
        answer=_answer(made),
        warning=WARNING,
        steps=[
            (_title(made, step), _figure(made, step), _tables(made, step)) for step in made.steps
        ],
        about=_about(made),
        typeset=typeset,
    )
