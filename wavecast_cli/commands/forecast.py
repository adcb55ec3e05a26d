"""`wavecast forecast`: the next days and months, in words and a table."""

from argparse import Namespace
from datetime import UTC, datetime
from pathlib import Path

from threadpoolctl import threadpool_limits

from wavecast_cli import outlook_report
from wavecast_cli.any_method import find_method
from wavecast_cli.commands import reading
from wavecast_cli.outlook import outlook
from wavecast_cli.terminal import tell
from wavecast_lib.benchmark.own_methods import reads_other_columns
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import check_writable, write_file
from wavecast_lib.records.files import naming
from wavecast_lib.records.services import downloads
from wavecast_lib.records.sites import find, load, locate
from wavecast_lib.spreadsheets import as_csv


def _newest_file(site: str, refresh: bool) -> Path:
    """The site's file. A gauge that was downloaded before today is fetched again, if it can be."""
    path = locate(site, refresh)
    with naming(path):
        retrieved = downloads.facts(path).get("retrieved")
    if retrieved and retrieved < f"{datetime.now(UTC):%Y-%m-%d}" and not downloads.offline():
        try:
            return locate(site, refresh=True)
        except WavecastError as error:
            tell(f"The download of {retrieved} is used. {error}")
    return path


def _check_output(file: Path, option: str, example: str, inputs: list[Path]) -> None:
    """Refuse the file that an option names if it is an input or a folder, or cannot be written."""
    if file.exists() and any(file.samefile(each) for each in inputs):
        raise WavecastError(f"{file} is an input; give {option} another file.")
    if file.is_dir():
        raise WavecastError(f"{file} is a folder; give {option} a file, such as {file / example}.")
    check_writable(file.parent, f"give another {option}", [file.name])


def main(args: Namespace) -> None:
    """Print a site's forecast, and write it as a table or a page if that is asked for."""
    path = _newest_file(args.site, args.refresh)
    method, label = find_method(args.method) if args.method else (None, "")
    inputs = [path, Path(args.method).expanduser()] if method and method.source else [path]
    if args.weather and (weather := find(args.weather)):
        inputs.append(weather)
    if args.out:
        _check_output(args.out, "--out", "next.csv", inputs)
    if args.report:
        _check_output(args.report, "--report", "next.html", inputs)
    record = load(path, **reading(args), others=bool(method and reads_other_columns(method)))
    with threadpool_limits(1):  # the leads already share the cores
        made = outlook(record, args.weather, method, label, args.step)
    if args.report:
        write_file(args.report, outlook_report.as_page(made))
    if args.out:
        write_file(args.out, as_csv(made.forecasts))
    print(outlook_report.as_text(made))  # last, since a closed pipe ends the command
