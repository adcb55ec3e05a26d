"""`wavecast inspect`: how a record is read."""

import json
from argparse import Namespace
from pathlib import Path

from wavecast_cli.commands import reading
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import check_writable
from wavecast_lib.records import Record
from wavecast_lib.records.sites import load, locate
from wavecast_lib.records.words import typeset


def _draw(record: Record, file: Path, source: Path) -> None:
    """On a plain scale, which shows a spike, and in logarithms, which show a step or a shuffle."""
    from wavecast_lib import plots  # slow to import

    if file.suffix not in (".png", ".pdf", ".svg") or file.resolve() == source.resolve():
        raise WavecastError("Give --plot a new file that ends in .png, .pdf or .svg.")
    check_writable(file.parent, "give another --plot", [file.name])
    values = record.series
    gaps = values.isna()
    lone = values.shift().isna() & values.shift(-1).isna()  # which no line would show
    plain, logarithmic = plots.panels(2, height=5, sharex=True)
    for ax, shown in [(plain, values), (logarithmic, values.where(values > 0))]:
        ax.plot(shown, ".-", color="black", lw=0.5, ms=2, markevery=lone.to_numpy())
        ax.vlines(gaps.index[gaps], 0, 1, plots.GOLD, lw=1, transform=ax.get_xaxis_transform())
        ax.set(ylabel=typeset(record.unit))
    plain.set_title(f"{record.name}: {gaps.sum():,} missing (gold)", parse_math=False)
    logarithmic.set(
        yscale="log" if values.any() else "linear", title="The same, on a logarithmic scale"
    )
    file.parent.mkdir(parents=True, exist_ok=True)
    plain.figure.savefig(file, dpi=150)


def main(args: Namespace) -> None:
    """Print what was read from a site's file, and draw it if that is asked for."""
    path = locate(args.site, args.refresh)
    record = load(path, **reading(args))
    facts = record.summary()
    if args.plot:
        _draw(record, args.plot, path)
    if args.json:
        print(json.dumps(facts, indent=1))
        return
    for name, value in facts.items():
        if isinstance(value, float):
            value = f"{value:.6g}"
        elif isinstance(value, list):
            separator = "\n".ljust(11) if name == "notes" else " "
            value = separator.join(value) or "none"
        print(f"{name:9} {value}")
