"""What the audit of a script found, as sentences and as one page."""

from dataclasses import dataclass
from hashlib import sha256
from importlib import metadata

import numpy as np
import pandas as pd

from wavecast_cli.pages import current_figure, render
from wavecast_cli.script_audit.forecasts import Forecasts
from wavecast_cli.script_audit.real_time import FEWEST, FILLERS, UNSCORED, Size
from wavecast_cli.script_audit.runs import Script
from wavecast_lib import plots
from wavecast_lib.evaluation import Audit, nse
from wavecast_lib.plots.style import literal, styled
from wavecast_lib.records.steps import DAY
from wavecast_lib.records.words import series

LIMITS = (
    "A pass cannot rule out a setting that was chosen by hand on the test years, a choice that our"
    " other futures did not change, data that were themselves made from later values, or a leak at"
    " only a few origins."
)


def _gains(size: Size) -> str:
    """What the leak takes off the RMSE with each filler, and whether they agree."""
    sentences = []
    for filler in size.fillers:
        gain, lower, upper = (f"{value:z.0%}".replace("-", "−") for value in size.gain(filler))
        sentences.append(
            f"With {filler} for the future, the leak takes {gain} off the RMSE (95% interval"
            f" {lower} to {upper})."
        )
    if len({size.verdict(filler) for filler in size.fillers}) > 1:
        sentences.append("The two lead to different conclusions, and the kinder counts.")
    elif len(size.fillers) > 1:
        sentences.append("Both lead to that conclusion.")
    return " ".join(sentences)


def _scores(table: pd.DataFrame) -> list[tuple[str, str]]:
    """The name and the NSE of each forecast in one of a `Size`'s tables."""
    scores = []
    for name in table.columns.drop("observed"):
        title = f"In real time, with {name} for the future" if name in FILLERS else name
        scores.append((title, f"{nse(table.observed, table[name]):z.2f}"))
    return scores


@dataclass
class Finding:
    """What the audit found of one model."""

    forecasts: Forecasts
    reach: int = 0  # how many steps it looks ahead, at least
    proof: str = ""
    cause: str = ""
    report: Audit | None = None  # the library's, for an output that has dates of its own
    size: Size = UNSCORED

    def _coverage(self) -> str:
        """What a pass rests on."""
        if self.report:
            return f"in {self.report.table.compared.sum():,} comparisons"
        cuts = [trial.run.real - 1 for trial in self.forecasts.trials() if trial.early.any()]
        runs = "one run" if len(cuts) == 1 else f"{len(cuts)} runs"
        count = len(np.intersect1d(cuts, self.forecasts.origins))
        return f"in {runs} with other futures, cut at {count} of its origins"

    @property
    def verdict(self) -> str:
        """The answer, in one sentence."""
        if not self.reach:
            return f"No look-ahead found: later data moved no forecast, {self._coverage()}."
        return f"Look-ahead found, and the leak is {self.size.verdict()}."

    def scores(self) -> dict[str, list[tuple[str, str]]]:
        """By heading, each forecast's name and NSE: on the whole test, and on the sample."""
        whole, sample = self.size.whole, self.size.sample
        tables = {
            f"NSE on all {len(whole):,} targets": whole,
            f"NSE on a sample of {len(sample)}": sample,
        }
        return {heading: _scores(table) for heading, table in tables.items() if len(table) > 2}

    def _reading(self) -> str:
        """How the output was understood."""
        forecasts, rows = self.forecasts, self.forecasts.rows
        if self.report and not rows.target.size:
            return self.report.reading
        targets = forecasts.targets
        made = f"each made {'1 step' if rows.lead == 1 else f'{rows.lead} steps'} before"
        if forecasts.has_one_origin and len(targets) > 1:
            origin = forecasts.origins[0]
            made = (
                f"all made on {forecasts.when(origin)}, since none uses a later step: they are up"
                f" to {targets.max() - origin:,} steps ahead"
            )
        column = "" if forecasts.title else f" of {forecasts.predicted!r}"
        return (
            f"The forecasts are {len(targets):,} rows{column}, from {forecasts.when(targets.min())}"
            f" to {forecasts.when(targets.max())}, {made}. {rows.reading}"
        )

    def remarks(self) -> list[str]:
        """The paragraphs after the scores: any leak's size and cause, and what was judged."""
        if not self.reach:
            return [self._reading()]
        daily = self.forecasts.data.index.diff().median() == DAY
        unit = "day" if self.forecasts.script.data.dated and daily else "step"
        far = f"1 {unit}" if self.reach == 1 else f"{self.reach:,} {unit}s"
        gains = [_gains(self.size)] if len(self.size.sample) >= FEWEST else []
        return [*gains, f"It looks ahead by at least {far}. {self.cause}", self._reading()]

    @styled()
    def figure(self) -> str:
        """The sampled forecasts as written and in real time, over the record, if there are any."""
        table, script = self.size.sample, self.forecasts.script
        if len(table) < 3:
            return ""
        data, flow = script.data, script.series
        steps = flow.index if data.dated else pd.RangeIndex(1, len(flow) + 1)
        span, targets = slice(table.index[0], table.index[-1] + 1), steps[table.index]
        axes = plots.panels(2, height=4.4, sharex=True, sharey=True)
        looks = [
            ("As written", "As written", plots.HINDSIGHT if self.reach else plots.CAUSAL),
            (self.size.fillers[0], "In real time", plots.CAUSAL),
        ]
        for ax, (name, title, color) in zip(axes, looks, strict=True):
            ax.plot(steps[span], flow.iloc[span], color="silver", lw=0.8)
            ax.vlines(targets, table.observed, table[name], color=color, lw=1)
            ax.plot(targets, table.observed, "o", color="black", label="Observed")
            ax.plot(targets, table[name], "D", color=color, label=title)
            ax.set(title=f"{title}: NSE {nse(table.observed, table[name]):z.2f}")
        ax.figure.supylabel(literal(flow.name), fontsize="medium")
        ax.set(xlabel="" if data.dated else "Row of the data")
        plots.key_above(axes)
        return current_figure()


@dataclass(frozen=True)
class Report:
    """What the audit found of a script."""

    script: Script
    findings: list[Finding]  # any that look ahead come first

    @property
    def leaks(self) -> bool:
        """Whether any of its models looks ahead."""
        return any(finding.reach for finding in self.findings)

    def remarks(self) -> list[str]:
        """What was assumed, and the limits of a pass."""
        script, options = self.script, self.script.options
        remarks = list(dict.fromkeys(script.notes))
        if len(script.data.table.columns) > 1:
            remarks.append(f"The series is {options.column!r}; --column names another.")
        if copies := script.data.copies:
            remarks.append(
                f"As shifted copies, {series(copies)} were altered with their originals."
            )
            lags = [lag for original, lag in copies.values() if original == options.column]
            if min(lags, default=0) > options.lead:
                remarks.append(f"If it forecasts {min(lags)} steps ahead, give --lead {min(lags)}.")
        if script.runs_left < 1:
            remarks.append("The time ran out; more --minutes would give more cuts and origins.")
        if self.leaks:
            return remarks
        if script.required:
            remarks.append(
                f"It may also read {series(script.required)}, which the audit could not change."
            )
        return [*remarks, LIMITS]

    def text(self) -> str:
        """All of it, for the terminal."""
        lines = []
        for finding in self.findings:
            lines.append(finding.verdict)
            if finding.forecasts.title:
                lines.append(f"That is of {finding.forecasts.title}.")
            for heading, rows in finding.scores().items():
                lines += [f"{heading}:", *(f"  {value:>5}  {name}" for name, value in rows)]
            lines += [*finding.remarks(), ""]
        return "\n".join(lines + self.remarks()).rstrip()

    def page(self) -> bytes:
        """All of it, as an HTML file."""
        script = self.script
        files = {script.options.data: script.data.content} | script.folder.code
        return render(
            "audit.html",
            "Look-ahead audit",
            report=self,
            version=metadata.version("wavecast"),
            checksums=[(path, sha256(content).hexdigest()) for path, content in files.items()],
        )
