import re
from urllib.parse import unquote

import nbformat
import numpy as np
import pytest

from wavecast_cli.book import buttons, finding
from wavecast_cli.course import handout, openings
from wavecast_cli.course.assignments import todays_assignment
from wavecast_cli.course.guide import guide
from wavecast_cli.course.notebooks import ASSIGNMENTS, PROMPT
from wavecast_cli.notebook.chapters import chapter_names, defaults, pictures, read_chapter, tagged
from wavecast_cli.notebook.execute import execute
from wavecast_lib import WavecastError
from wavecast_lib.exercises import check, check_answer

REPLICATIONS = ["wavelet_arfima", "dwt_emd_arma", "emd_arima", "dwt_svr", "cross_wavelet"]


def both(folder, name):
    return [nbformat.read(folder / who / f"{name}.ipynb", 4) for who in ("student", "lecturer")]


@pytest.mark.slow
def test_students_get_the_exercises_and_checks_but_no_solution(command, tmp_path):
    status, _, error = command("coursework", "--out", tmp_path, "--site", "01013500")
    assert status == 0 and "cross_wavelet stays on its bundled river" in error
    for name in chapter_names():
        student, lecturer = both(tmp_path, name)
        nbformat.validate(student)
        text = "\n".join(cell.source for cell in student.cells)
        hidden = [cell.source for cell in lecturer.cells if tagged(cell, "solution")]
        assert hidden and not any(source in text for source in hidden), name
        assert "```{" not in text and not any(cell.get("outputs") for cell in student.cells)
        assert text.count("### Exercise") >= (4 if name in REPLICATIONS else 2), name
        checks = sum(tagged(cell, "check") for cell in lecturer.cells)
        values = todays_assignment(name).names if name in ASSIGNMENTS else []
        assert checks and text.count(" = ...") == checks + len(values), name
        assert not re.search(r"^check\(", text, re.MULTILINE)
        assert ("**Figures for marking**" in hidden) == (PROMPT in text) == bool(values)
        for file, anchor in re.findall(r"\]\((?!https:)([\w.]*)#?([^)]*)\)", text):
            target = nbformat.read(tmp_path / "student" / (file or f"{name}.ipynb"), 4)
            lines = "\n".join(cell.source for cell in target.cells).replace(" ", "-")
            assert not anchor or f"#-{unquote(anchor)}\n" in lines, (name, anchor)
        sites = dict.fromkeys(["cross_wavelet", "recipe_weather"], "SPOTPY-fulda") | {
            "what_survives": None
        }
        assert defaults(student).get("site") == sites.get(name, "USGS-01013500")
    assert "(wavelet_primer.ipynb#Amplitude-and-phase)" in str(both(tmp_path, "cross_wavelet"))
    assert "give a new --out" in command("coursework", "--out", tmp_path)[2]


def test_a_later_call_adds_chapters_and_no_link_leads_nowhere(command, tmp_path):
    words = "coursework", "--out", tmp_path, "--chapter", "dwt_svr"
    assert command(*words)[0] == 0
    names = {"00_start_here.ipynb", "dwt_svr.ipynb"}
    for folder in (tmp_path / "student", tmp_path / "lecturer"):
        assert {path.name for path in folder.iterdir()} == names
        text = "".join(path.read_text(encoding="utf-8") for path in folder.iterdir())
        assert set(re.findall(r"\]\((\w+\.ipynb)", text)) == {"dwt_svr.ipynb"}
        assert "wavelets (`wavelet_primer.ipynb`, if you have it)" in text
        assert "page.show_tables" not in text  # which is for a report

    (tmp_path / "student/dwt_svr.ipynb").write_text("my answers")
    before = {path: path.read_bytes() for path in tmp_path.glob("*/*.ipynb")}
    assert command(*words, "--chapter", "arma_primer")[0] == 0
    assert all(path.read_bytes() == content for path, content in before.items())
    assert all("(dwt_svr.ipynb" in str(each) for each in both(tmp_path, "arma_primer"))
    assert "give a new --out" in command(*words)[2]


def test_the_guide_has_every_chapter_and_the_weeks_of_the_assignments():
    text = guide(chapter_names()).cells[0].source
    assert set(re.findall(r"\]\(([^)]*)\)", text)) == {f"{name}.ipynb" for name in chapter_names()}
    weeks = [line for line in text.splitlines() if re.match(r"\| \d \|", line)]
    assert len(weeks) == 6 and re.findall(r"`(\w+)`", "".join(weeks)) == ASSIGNMENTS


@pytest.mark.parametrize("chapter", ASSIGNMENTS)
def test_a_rubric_adds_up_and_its_model_answer_quotes_only_what_is_asked(chapter):
    rubric, answer = todays_assignment(chapter).guidance.split("**Model answer.**")
    assert sum(map(int, re.findall(r"^\| (\d+) \|", rubric, re.MULTILINE))) == 10
    assert set() < set(re.findall(r"`(\w+)`", answer)) <= set(todays_assignment(chapter).names)


@pytest.mark.slow
def test_every_notebook_opens_on_prose_and_a_picture(command, tmp_path, monkeypatch):
    monkeypatch.setattr(handout, "first_pictures", openings.first_pictures)
    assert command("coursework", "--out", tmp_path, "--site", "01013500")[0] == 0
    previews = set()
    for name in chapter_names():
        for notebook in both(tmp_path, name):
            nbformat.validate(notebook)
            opening, *rest = notebook.cells
            assert opening.source.startswith("# ")
            prose = [place for place, cell in enumerate(rest) if cell.cell_type == "markdown"]
            first = next(place for place in prose if "too little weather" not in rest[place].source)
            if "attachments" in rest[first]:
                assert re.match(r"!\[\w.*\]\(attachment:", rest[first].source), name
                previews.add(name)
            else:
                (picture,) = pictures(rest[first - 1])
                assert picture.metadata["image/png"]["alt"], name
    assert "records_primer" in previews and previews.isdisjoint(REPLICATIONS)


def test_a_second_site_without_a_roster_is_refused(command, tmp_path):
    sites = "--site", "USGS-01013500", "--site", "SPOTPY-fulda"
    status, _, error = command("coursework", "--out", tmp_path / "course", *sites)
    assert status == 1 and "--roster" in error and not (tmp_path / "course").exists()


def test_another_record_of_the_same_name_is_not_replaced(command, tidy, delaware, tmp_path):
    earlier = tmp_path / "course/student/river.csv"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("mine")
    site = tidy(delaware["2010":])
    status, _, error = command("coursework", "--out", tmp_path / "course", "--site", site)
    assert status == 1 and "another river.csv" in error and earlier.read_text() == "mine"


def test_a_hidden_check_tells_right_from_wrong_and_stops_no_run(capsys):
    check_answer("judging_primer", "gain", {"gain": -0.414})
    assert "That is right" in capsys.readouterr().out
    check_answer("judging_primer", "gain", {"gain": -1})
    assert "Take the root" in capsys.readouterr().err
    with pytest.raises(WavecastError, match="no exercise"):
        check_answer("judging_primer", "loss", {})


@pytest.mark.slow
def test_a_file_goes_with_the_sets_and_both_run(command, tidy, delaware, tmp_path, monkeypatch):
    file, out = tidy(delaware["2000":], "it's mine"), tmp_path / "course"
    assert (
        command("coursework", "--out", out, "--site", file, "--chapter=template", "--execute")[0]
        == 0
    )
    student, lecturer = both(out, "template")
    assert "That is right." in str(lecturer) and "it's mine" in str(lecturer)

    file.unlink()
    monkeypatch.chdir(out / "student")
    assert "No answer yet" in str(execute(student, {}, tmp_path))


@pytest.mark.parametrize("answer", [[1, 2.1], [1], [[1, 2]], "two", None, [1, np.nan]])
def test_a_wrong_answer_gets_the_hint(answer, capsys):
    check(answer, [1, 2], "Count again.")
    assert "Count again" in capsys.readouterr().err


def test_a_check_is_as_strict_on_a_tiny_river(capsys):
    check(2e-9, 1e-9, "")
    assert "Not yet" in capsys.readouterr().err


def test_a_primer_is_not_run_for_results(command):
    status, _, error = command("run", "emd_primer", "--site", "NOAA-2801")
    assert status == 1 and "makes no forecasts" in error


@pytest.mark.parametrize("address", ["", "https://github.com/OWNER/NAME.git"])
def test_launch_buttons_come_with_a_repository_only(address, tmp_path, monkeypatch):
    monkeypatch.setenv("WAVECAST_REPOSITORY", address)
    header = [{"label": "download-buttons", "buttons": [{"label": "download-source-button"}]}]
    buttons.arrange(header, "notebooks/template", is_chapter=True)
    assert [button["url"] for button in header[-1]["buttons"]] == ["template.ipynb"]
    buttons.save({"notebooks/template": read_chapter("template")}, tmp_path)
    assert ("OWNER/NAME/blob/gh-pages/notebooks/template.ipynb" in str(header)) == bool(address)
    assert (b"%pip" in (tmp_path / "notebooks/template.ipynb").read_bytes()) == bool(address)
    monkeypatch.setenv("WAVECAST_REPOSITORY", "OWNER/NAME")
    with pytest.raises(WavecastError, match="WAVECAST_REPOSITORY"):
        finding.repository()
