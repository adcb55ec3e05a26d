"""Time `wavecast mark` on a class whose answers are all right.

python tests/benchmarks/marking.py CHAPTER STUDENTS
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from wavecast_lib.runner.course.notebooks import BLANKS, marking_code


def timed(title, *words):
    began = time.perf_counter()
    subprocess.run(["wavecast", *words], check=True, stdout=subprocess.DEVNULL)
    print(f"{title}: {time.perf_counter() - began:.0f} s", flush=True)


def answer(path):
    notebook = nbformat.read(path, 4)
    (cell,) = (cell for cell in notebook.cells if cell.source.startswith(BLANKS))
    cell.source = marking_code(path.stem)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    chapter, count = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        roster, course = Path(folder, "class.csv"), Path(folder, "course")
        roster.write_text("student\n" + "".join(f"Student {n}\n" for n in range(int(count))))
        timed("Handing out", "coursework", "--out", course, "--roster", roster)
        for path in course.glob(f"students/*/{chapter}.ipynb"):
            answer(path)
        mark = "mark", course, "--chapter", chapter
        timed("References", *mark)
        timed("Submissions", *mark, "--submissions", course / "students")
        timed("The same again", *mark, "--submissions", course / "students")
        print((course / "marks.csv").read_text(encoding="utf-8"))
