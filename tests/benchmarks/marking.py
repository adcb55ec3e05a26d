"""The processor time of `wavecast mark` on a class whose answers are all right, run and saved.

python tests/benchmarks/marking.py CHAPTER STUDENTS
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from wavecast_cli.course.assignments import todays_assignment
from wavecast_cli.notebook.chapters import tagged
from wavecast_cli.notebook.execute import execute


def processor_time():
    times = os.times()
    return times.children_user + times.children_system


def timed(title, *words):
    began = processor_time()
    subprocess.run(["wavecast", *words], check=True, stdout=subprocess.DEVNULL)
    print(f"{title}: {processor_time() - began:.1f} s", flush=True)


def answer_run_and_save(path):
    notebook = nbformat.read(path, 4)
    (cell,) = (cell for cell in notebook.cells if tagged(cell, "answers"))
    assignment = todays_assignment(path.stem)
    blanks = "\n".join(f"{name} = ..." for name in assignment.names)
    cell.source = cell.source.replace(blanks, assignment.marking_code)
    nbformat.write(execute(notebook, {}, None), path)


if __name__ == "__main__":
    chapter, count = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        roster, course = Path(folder, "class.csv"), Path(folder, "course")
        roster.write_text("student\n" + "".join(f"Student {n}\n" for n in range(int(count))))
        timed(
            "Handing out", "coursework", "--out", course, "--roster", roster, "--chapter", chapter
        )
        for path in course.glob(f"students/*/{chapter}.ipynb"):
            answer_run_and_save(path)
        mark = "mark", course, "--chapter", chapter
        timed("References", *mark)
        timed("Submissions", *mark, "--submissions", course / "students")
        print((course / "marks.csv").read_text(encoding="utf-8"))
