"""Jobs whose results are kept as they arrive, so that a second call runs only what is left."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import write_file
from wavecast_lib.jobs.freshness import unchanged
from wavecast_lib.jobs.parallel import progress

FORMAT_VERSION = 1
Outcomes = Iterator[tuple[Any, dict[str, Any] | WavecastError]]


def as_json(content: dict[str, Any], indent: int | None = 1) -> bytes:
    """The bytes of a JSON file that holds the content and its format's version."""
    return (json.dumps({"format_version": FORMAT_VERSION} | content, indent=indent) + "\n").encode()


def read_json(path: Path, way_out: str = "delete it") -> dict[str, Any]:
    """What `as_json` wrote, or nothing if the file is absent."""
    try:
        content = json.loads(path.read_bytes())
        version = content.pop("format_version")
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise WavecastError(f"{path} is damaged; {way_out}.") from None
    if version != FORMAT_VERSION:
        raise WavecastError(f"{path} was written by a newer Wavecast; upgrade this one.")
    return content


def kept(folder: Path, job: Any) -> Path:
    """The file in which `resume` keeps a job's result."""
    return folder / f"{job.key}.json"


def resume(
    run: Callable[[list[Any]], Outcomes],
    jobs: Sequence[Any],
    folder: Path | None,
    title: str,
    serves: Callable[[Any, dict[str, Any]], bool] = lambda job, result: True,
) -> Outcomes:
    """Each job with its result or its error: first those kept in `folder`, then those that `run`.

    An error is not kept, since it may be this machine's fault.

    Args:
        run: Does some jobs, and gives each with its result or its error. A result may note under
            `files` the checksums of the user's files that it used. If one changes, it is run again.
        jobs: Each has a `key`, which covers all else that its result depends on.
        folder: Where results are kept, if anywhere.
        title: Of the progress bar. Without one, none is shown.
        serves: A further test that a job and its kept result must pass.
    """
    stale = []
    for job in jobs:
        result = read_json(kept(folder, job)) if folder else {}
        if result and unchanged(result.get("files", {})) and serves(job, result):
            yield job, result
        else:
            stale.append(job)
    if title and len(stale) < len(jobs):
        counts = f"{len(stale)} to run, and {len(jobs) - len(stale)} kept from before"
        print(f"{title}: {counts}.", file=sys.stderr)
    for job, outcome in progress(title, "job", run(stale), len(stale)):
        if folder and not isinstance(outcome, WavecastError):
            write_file(kept(folder, job), as_json(outcome, None))
        yield job, outcome
