import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from wavecast_lib import WavecastError, speed
from wavecast_lib.locks import locked


def python(code):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE)


def test_writers_take_turns_and_leave_no_lock(tmp_path):
    (count := tmp_path / "count").write_text("0")

    def add(_):
        with locked(tmp_path), locked(tmp_path):
            seen = int(count.read_text())
            time.sleep(0.001)
            count.write_text(str(seen + 1))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, range(60)))
    assert count.read_text() == "60" and list(tmp_path.iterdir()) == [count]


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(WavecastError, match="cannot be written"), locked(tmp_path / "file/folder"):
        pytest.fail("the work began")


def test_a_killed_holder_blocks_nobody(tmp_path, capsys):
    with python(
        "import time, pathlib\nfrom wavecast_lib.locks import locked\n"
        f"with locked(pathlib.Path({str(tmp_path)!r})): print(flush=True); time.sleep(60)"
    ) as holder:
        holder.stdout.readline()
        holder.kill()
    assert list(tmp_path.iterdir())
    with locked(tmp_path):
        assert "Waiting" not in capsys.readouterr().err


@pytest.mark.slow
def test_no_worker_outlives_a_killed_command():
    job = "print(flush=True) or __import__('time').sleep(60)"
    with python(
        f"from wavecast_lib.jobs.parallel import distribute\nlist(distribute(eval, [{job!r}]))"
    ) as command:
        command.stdout.readline()
        workers = psutil.Process(command.pid).children(recursive=True)
        command.kill()
    alive = psutil.wait_procs(workers, timeout=10)[1]
    assert workers and all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_a_quota_limits_the_cores(monkeypatch):
    monkeypatch.delenv("WAVECAST_JOBS", raising=False)
    monkeypatch.setattr("joblib.externals.loky.backend.context._cpu_count_cgroup", lambda _: 1)
    assert speed.cores() == 1
