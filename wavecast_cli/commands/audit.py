"""`wavecast audit`: the look-ahead audit of a whole script, which only ever runs on copies."""

import os
import signal
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from wavecast_cli.script_audit import placing
from wavecast_cli.script_audit.data_file import DataFile, read_data
from wavecast_cli.script_audit.examine import examine
from wavecast_cli.script_audit.folder import Folder
from wavecast_cli.script_audit.options import Options, named
from wavecast_cli.script_audit.runs import Script
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import check_writable, write_file
from wavecast_lib.jobs.parallel import progress
from wavecast_lib.records.files import meaning

FEWEST_ROWS = 30  # in fewer, a column resembles the series by chance


def _inside(path: Path, home: Path) -> Path:
    """The path from the current folder, outside which it may not lie."""
    place = Path(os.path.abspath(path))
    for candidate in (place, place.parent.resolve() / place.name):
        if candidate.is_relative_to(home):
            return candidate.relative_to(home)
    raise WavecastError(
        f"{path} is outside the current folder, and only that is copied; run the audit from a folder"
        " that holds the script, the data and any forecasts."
    )


def _options(args: Namespace, home: Path, data: DataFile) -> Options:
    """The options, checked before any run, with the paths and the data's columns settled."""
    options = Options(**vars(args))
    options.data = _inside(args.data, home)
    options.forecasts = args.forecasts and _inside(args.forecasts, home)
    if options.data == options.forecasts or (args.report and args.report.suffix != ".html"):
        raise WavecastError("Give --data, any --forecasts and any --report (.html) a file each.")
    if args.predicted and not args.forecasts:
        raise WavecastError("--predicted names a column of the file that --forecasts gives.")
    if len(data.table) < FEWEST_ROWS:
        raise WavecastError(
            f"{args.data} has under {FEWEST_ROWS} rows, which are too few to audit."
        )
    if not args.minutes > 0:
        raise WavecastError("--minutes must be above zero.")
    if args.words[0].endswith(".ipynb"):
        options.words = [str(_inside(args.words[0], home))]

    places = data.places
    likely = [name for name in places if meaning(name) == "flow"] or list(data.table)
    options.column = data.original(named(args.column or likely[0], places, "--column"))
    known = [named(name.strip(), places, "--known") for name in args.known.split(",") if name]
    options.known = [data.original(name) for name in known]
    if options.column in options.known:
        raise WavecastError(f"{options.column!r} is being forecast, so it cannot be --known.")
    return options


def main(args: Namespace) -> int:
    """Print the finding, and return 3 if the script looks ahead."""
    home = Path.cwd().resolve()
    data = read_data(args.data, args.column)
    options = _options(args, home, data)
    placing.unmarked(1, data.table.index, options)  # which refuses a bad --ends
    if args.report:
        check_writable(args.report.parent, "give another --report", [args.report.name])
    usual = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # which removes the copies
    try:
        with tempfile.TemporaryDirectory() as scratch, progress("Runs", "run") as bar:
            folder = Folder(home, Path(scratch).resolve(), options)
            report = examine(Script(options, folder, data, bar))
            bar.total = bar.n
    except WavecastError as error:
        raise WavecastError(f"Cannot tell: {error}") from None
    finally:
        signal.signal(signal.SIGTERM, usual)
    if args.report:
        write_file(args.report, report.page())
    print(report.text())  # last, since a closed pipe ends the command
    return 3 if report.leaks else 0
