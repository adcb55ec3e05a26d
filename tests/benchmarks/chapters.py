"""Time and peak memory of `wavecast run`, on Linux.

python tests/benchmarks/chapters.py            each chapter on its default site
python tests/benchmarks/chapters.py lengths    on 10 and on 100 years of the Thames
python tests/benchmarks/chapters.py CHAPTER    that chapter alone
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL

import numpy as np
import psutil

from wavecast_cli.notebook.chapters import defaults, read_chapter
from wavecast_lib import records

CHAPTERS = ["wavelet_arfima", "dwt_emd_arma", "emd_arima", "dwt_svr", "cross_wavelet"]
CHAPTERS += ["vmd_svr", "todays_methods", "recipe", "recipe_weather", "compare"]


def megabytes(process):
    """Of a process and all below it. A page that several share counts once."""
    total = 0
    with suppress(psutil.Error):
        for each in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                total += each.memory_full_info().pss
    return total / 2**20


def measure(chapter, site, *parameters):
    """Seconds, and the peak megabytes of the whole tree of processes."""
    with tempfile.TemporaryDirectory() as out:
        options = [word for pair in parameters for word in ("-p", pair)]
        command = ["wavecast", "run", chapter, "--site", str(site), "--out", out, *options]
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=DEVNULL, stderr=DEVNULL)
        while process.poll() is None:
            peak = max(peak, megabytes(process))
            time.sleep(0.2)
    return (
        "failed" if process.returncode else f"{time.perf_counter() - began:.0f} s | {peak:.0f} MB"
    )


def thames(folder):
    """A century of flow. Its weather is the Fulda's, repeated, which serves for timing only."""
    flow = records.load("EA-thames-kingston").series[:"1983"].to_frame("flow_m3s")
    weather = records.load("SPOTPY-fulda").table.drop(columns="value")
    path = Path(folder, "thames.csv")
    flow.assign(**{name: np.resize(weather[name], len(flow)) for name in weather}).to_csv(path)
    return path


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        century = thames(folder)
        for chapter in [name for name in sys.argv[1:] if name != "lengths"] or CHAPTERS:
            runs = [(defaults(read_chapter(chapter))["site"],)]
            if sys.argv[1:] == ["lengths"]:
                runs = [(century, f"start={year}-01-01") for year in (1974, 1884)]
            print(
                f"| `{chapter}` |",
                " | ".join(measure(chapter, *run) for run in runs),
                "|",
                flush=True,
            )
