"""Handing out: one set for everybody, or with a roster a set for each student."""

from dataclasses import replace
from pathlib import Path

from wavecast_cli.course.enrolment import LIST, handed_out, plan_class
from wavecast_cli.course.openings import first_pictures
from wavecast_cli.course.register import read_register
from wavecast_cli.course.sets import (
    NO_WEATHER,
    NotebookSet,
    Plan,
    chapters_in,
    lecturers_files,
    students_files,
)
from wavecast_cli.notebook.chapters import Parameters, chapter_names
from wavecast_cli.notebook.job import needs_weather, weather_dates
from wavecast_cli.terminal import tell
from wavecast_lib.errors import WavecastError, check_choice
from wavecast_lib.folders import check_writable, write, write_results
from wavecast_lib.jobs.parallel import progress
from wavecast_lib.paths import DATA, cache_folder
from wavecast_lib.records import load, with_weather
from wavecast_lib.records.sites import locate


def _set_on(site: str, reading: Parameters, chapters: list[str]) -> NotebookSet:
    """The students' set on one river, whose weather is downloaded if need be."""
    path = locate(site)
    record = load(path, **reading)
    without_weather = []
    needing = [name for name in chapters if needs_weather(name)]
    try:
        if needing:
            with_weather(record, None, *weather_dates("cross_wavelet", record, {}))
    except WavecastError as error:
        without_weather = needing
        tell(error, *map(NO_WEATHER.format, without_weather))
    # A student can get a bundled or a downloaded record by its id. Any other goes with the set.
    given = {"site": record.site, **reading}
    records = {}
    if not any(path.resolve().is_relative_to(each.resolve()) for each in (DATA, cache_folder())):
        given["site"] = f"./{path.name}"
        records[path.name] = path.read_bytes()
    parameters = {name: {} if name in without_weather else given for name in chapters}
    return NotebookSet("student", parameters, without_weather, records)


def _plan_one_set(
    out: Path, sites: list[str], reading: dict[str, str], chapters: list[str]
) -> Plan:
    """The same set for `student` and `lecturer`, on a site or else on the chapters' own rivers."""
    if len(sites) > 1:
        raise WavecastError("Give one --site, or --roster to share several out among students.")
    folders = [out / "student", out / "lecturer"]
    for folder in folders:
        check_writable(folder)
    earlier = chapters_in(out, "student")
    added = [name for name in chapters if name not in earlier]
    if not added:
        raise WavecastError(f"{folders[0]} has these, perhaps with answers; give a new --out.")
    wanted = NotebookSet("student", {name: {} for name in added})
    if sites:
        wanted = _set_on(sites[0], reading, added)
    for name, content in wanted.records.items():
        for folder in folders:
            if (folder / name).exists() and (folder / name).read_bytes() != content:
                raise WavecastError(f"{folder} holds another {name}; give a new --out.")
    return Plan(
        earlier + added,
        [wanted],
        replace(wanted, folder="lecturer"),
        assignments={},
        for_marking={},
    )


def hand_out(
    out: Path,
    roster: Path | None,
    sites: list[str],
    reading: dict[str, str],
    chapters: list[str],
    run: bool,
) -> None:
    """Write the students' and the lecturer's notebooks into `out`. None is ever replaced.

    Args:
        roster: Its new students are added to the class. Without one, all get the same set.
        sites: That set's river, or those to share out among students whom the roster gives none.
        reading: The unit, column and dates of any record that is not bundled.
        chapters: Those to add to every set, or none for all.
        run: Whether to execute the lecturer's set.
    """
    for name in chapters:
        check_choice("chapter", name, chapter_names())
    chapters = sorted(set(chapters or chapter_names()))
    if roster:
        plan = plan_class(out, roster, sites, reading, chapters)
    else:
        plan = _plan_one_set(out, sites, reading, chapters)

    sets = [plan.lecturer, *plan.students]
    drawn = first_pictures(sorted({name for each in sets for name in each.parameters}))
    files, failures = lecturers_files(plan, drawn, run)
    for wanted in progress("Coursework", "student", plan.students):
        files |= students_files(wanted, plan, drawn)
    new = {name: content for name, content in files.items() if not (out / name).exists()}
    # The register goes first, and the lecturer's set next, so that the same command can go on
    # after a kill.
    write(plan.for_marking | new, out)

    if roster:
        write_results({LIST: handed_out(read_register(out).students)}, out)
        print(out / "students", out / "lecturer", out / LIST, sep="\n")
    else:
        print(out / "student", out / "lecturer", sep="\n")
    if failures:
        raise WavecastError("\n".join(failures))
