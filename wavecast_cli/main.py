"""The parser of `wavecast`. Only the chosen command is imported, so that it starts fast."""

import argparse
import gc
import io
import os
import sys
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from wavecast_cli.terminal import tell
from wavecast_lib.errors import WavecastError


def _count(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number of at least 1, not {text!r}")
    return int(text)


def _leads(text: str) -> list[int]:
    return sorted({_count(each.strip()) for each in text.split(",")})


# The kinds of value that options take, as argparse's settings.
TEXT: dict[str, Any] = {}
FLAG = {"action": "store_true"}
REPEATED = {"action": "append", "default": []}
FILE = {"type": Path, "metavar": "FILE"}
FOLDER = {"type": Path, "metavar": "DIR"}
COUNT = {"type": _count, "metavar": "N"}
SECONDS = {"type": _count, "metavar": "SECONDS"}
DATE = {"metavar": "DATE"}
STEP = {"choices": ["day", "ten_day", "month"]}


class _Parser(argparse.ArgumentParser):
    """The parser of a command, or of some options that several commands share."""

    def takes(self, name: str, kind: dict[str, Any], help: str | None = None, **more: Any) -> None:
        """Add an option or an argument of some kind, with any `more` of argparse's settings."""
        self.add_argument(name, help=help, **kind | more)


def parser() -> argparse.ArgumentParser:
    """Every command's options. A command's module in `commands` has the same name."""
    top = _Parser(prog="wavecast", description="Replications of river forecasts.")
    top.add_argument(
        "--version", action="version", version=f"wavecast {metadata.version('wavecast')}"
    )
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, help: str, *shared: _Parser) -> _Parser:
        return commands.add_parser(name, help=help, parents=shared)

    reading = _Parser(add_help=False)
    reading.takes("--unit", TEXT, "the unit of the file's values, such as m3/s or cfs")
    reading.takes("--column", TEXT, "the column, gauge or sheet to forecast")
    reading.takes(
        "--dates",
        TEXT,
        "day-first, month-first, year-first, year-starts or year-ends, if in doubt; trust-rain"
        " keeps the rain's dates",
        metavar="ORDER",
    )
    fresh = _Parser(add_help=False, parents=[reading])
    fresh.takes("--refresh", FLAG, "download a cached gauge again")

    sharing = _Parser(add_help=False)
    sharing.takes("--jobs", COUNT, "cores to use (default: all)")
    sharing.takes("--scheduler", TEXT, "run on this Dask cluster", metavar="ADDRESS")

    batch = _Parser(add_help=False, parents=[fresh, sharing])
    batch.takes(
        "--site",
        REPEATED,
        "an id, a file, a folder of files, or @FILE with a site on each line; may be repeated",
        required=True,
    )

    build = command("build", "build the book")
    build.takes(
        "--sites",
        TEXT,
        "the records that the chapters run on (default: bundled)",
        choices=["bundled", "paper"],
        default="bundled",
    )
    build.takes("--out", FOLDER, "default: _build/html")

    run = command("run", "run a chapter for one site or many", batch)
    run.takes(
        "chapter", TEXT, "such as compare or papers, or your .py or .ipynb", metavar="CHAPTER"
    )
    run.takes(
        "-p",
        REPEATED,
        "set one of the chapter's parameters",
        dest="parameter",
        metavar="NAME=VALUE",
    )
    run.takes("--out", FOLDER, "default: runs", default="runs")
    run.takes(
        "--figures", TEXT, "also write figures/ and tables/", choices=["pdf", "svg"], default=""
    )

    bench = command("bench", "rank methods, yours too, on rivers", batch)
    bench.takes(
        "--method",
        REPEATED,
        "one of the book's, or your .py file; may be repeated (default: all that need no extra)",
        action="extend",
        nargs="+",
        metavar="NAME|FILE",
    )
    bench.takes(
        "--leads",
        TEXT,
        "lead times, in steps (default: 1)",
        type=_leads,
        default="1",
        metavar="1,3,7",
    )
    bench.takes("--step", STEP, "default: the record's own")
    bench.takes("--start", DATE, "the first day, such as 1981-01-01")
    bench.takes("--test-start", DATE, "the first test day, on a month's first")
    bench.takes("--end", DATE, "the last day")
    bench.takes("--timeout", SECONDS, "for one method on one river (default: 3600)")
    bench.takes("--out", FOLDER, "default: bench", default="bench")

    ahead = command("forecast", "the next days and months", fresh)
    ahead.takes("site", TEXT, metavar="SITE")
    ahead.takes("--method", TEXT, "as for bench (default: a recipe)", metavar="NAME|FILE")
    ahead.takes("--step", STEP, "forecast at this step alone")
    ahead.takes("--weather", TEXT, "daily weather, if the record has none", metavar="FILE")
    ahead.takes("--out", FILE, "also write them as CSV")
    ahead.takes("--report", FILE, "also draw them, on an HTML page")

    inspect = command("inspect", "show how a record is read", fresh)
    inspect.takes("site", TEXT, metavar="SITE")
    inspect.takes("--json", FLAG, "print one JSON object")
    inspect.takes("--plot", FILE, "draw it, as .png, .pdf or .svg")

    command("sites", "list the catalogue, and what is at hand")

    replicate = command("replicate", "recompute the stored results", sharing)
    replicate.takes(
        "chapter",
        TEXT,
        "default: all but the studies of many rivers, such as basins",
        nargs="*",
        metavar="CHAPTER",
    )
    replicate.takes("--check", FLAG, "compare, and leave them as they are")
    replicate.takes("--out", FOLDER, "default: data/stored")
    replicate.takes(
        "--site", REPEATED, "for what_survives: other rivers, as in run; else only these of a study"
    )
    replicate.takes("--method", REPEATED, "for a study: only this part of it")
    replicate.takes("--update", FLAG, "redo a study's results of earlier code (always done)")

    course = command("coursework", "write notebooks for a course", reading)
    course.takes("--out", FOLDER, required=True)
    course.takes(
        "--site",
        REPEATED,
        "the river of every chapter; with --roster, several or a folder, to share out",
    )
    course.takes("--roster", FILE, "from Moodle or Canvas, or headed `student`")
    course.takes(
        "--chapter",
        REPEATED,
        "hand out only this; repeat it for several, or add others later (default: all)",
        metavar="NAME",
    )
    course.takes("--execute", FLAG, "run the lecturer's set")

    mark = command("mark", "mark a class's assignments", sharing)
    mark.takes("course", FOLDER, "the --out of coursework --roster")
    mark.takes(
        "--submissions",
        FILE,
        "from Moodle or Canvas, or a folder each; without it, only references are computed",
        metavar="ZIP|FOLDER",
    )
    mark.takes("--roster", FILE, "a newer export, to fill in")
    mark.takes("--chapter", REPEATED, "default: every assignment handed out")
    mark.takes("--run", FLAG, "run the students' code, with your rights, for answers")
    mark.takes("--timeout", SECONDS, "with --run, for each submission (default: 600)", default=600)

    audit = command("audit", "test a script or notebook for look-ahead")
    audit.takes("--data", FILE, "that it reads", required=True)
    audit.takes("--forecasts", FILE, "any that it writes")
    audit.takes(
        "--known", TEXT, "rightly given for the target's own step", default="", metavar="COLUMNS"
    )
    audit.takes("--minutes", COUNT, "to spend (10)", type=float, default=10)
    audit.takes("--column", TEXT, "the series in the data: a heading or number", metavar="C")
    audit.takes("--predicted", TEXT, "the forecasts in the output, likewise", metavar="C")
    audit.takes("--last", COUNT, "only the last N rows are the test")
    audit.takes("--report", FILE, "also write one HTML page")
    audit.takes("--origins", COUNT, "to score (30)", default=30)
    audit.takes("--dated", TEXT, "what the output's dates are", choices=["origin", "target"])
    audit.takes("--ends", TEXT, "of the data, that its last row forecasts", metavar="DATE|ROW")
    audit.takes("--step", STEP, "what a date stands for")
    audit.takes("--lead", COUNT, "in steps (1)", default=1)
    audit.takes("--cuts", COUNT, "origins to cut at (8)")
    audit.takes("--timeout", SECONDS, "for each run")
    audit.takes("words", TEXT, "what to run, or a notebook, after --", nargs="+", metavar="COMMAND")
    return top


def main(argv: list[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows has no letter such as Ł
            stream.reconfigure(errors="backslashreplace")
    args = parser().parse_args(argv)
    gc.set_threshold(20_000)  # at the usual one, collecting takes a fifth of the start-up
    os.environ.setdefault("MPLBACKEND", "agg")  # no command opens a window
    try:
        status = import_module(f"wavecast_cli.commands.{args.command}").main(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # a reader such as `head` has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for Python's last flush
        return 141
    except WavecastError as error:
        tell(error)
        return 1
    except OSError as error:
        tell(f"{error.filename or 'A file'} cannot be used: {error.strerror or error}.")
        return 1
    except KeyboardInterrupt:
        message = "Interrupted; finished runs are kept, and the same command resumes."
        tell("Interrupted." if args.command in ("audit", "forecast") else message)
        return 130
