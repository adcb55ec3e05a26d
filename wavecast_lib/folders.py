"""Writing files so that a folder holds one result or another, or says that it is incomplete."""

import json
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from itertools import count
from pathlib import Path, PurePosixPath

from wavecast_lib.errors import unwritable
from wavecast_lib.locks import locked

INCOMPLETE = "INCOMPLETE.txt"
WARNING = (
    "This folder is incomplete: Wavecast stopped while writing it, so its files may be from\n"
    "different runs. Do not use them; give the command again.\n\nformat_version: 1\n"
)
STAGED = ".wavecast-"
STAGED_FILES = STAGED + 8 * "[0-9a-f]"
MANIFEST = ".wavecast.json"  # the checksum of each result in a folder, and what it was made from
OTHER_CACHE = "name another folder in WAVECAST_CACHE"


def _staged(folder: Path) -> Path:
    """A new name in a folder, for a file that is being written."""
    # Not from tempfile: on Windows a file keeps the private permissions of a temporary folder.
    return folder / f"{STAGED}{secrets.token_hex(4)}"


def check_writable(
    folder: Path, way_out: str = "give another --out", names: Iterable[str] = ()
) -> None:
    """Try the folder, and its files of these names, before the work. Nothing is left behind."""
    whole = Path(os.path.abspath(folder))
    existing = next((path for path in (whole, *whole.parents) if os.path.lexists(path)), whole)
    trial = _staged(existing)
    try:
        (trial / whole.relative_to(existing)).mkdir(parents=True)
    except OSError as error:
        raise unwritable(folder, error, way_out) from None
    finally:
        shutil.rmtree(trial, ignore_errors=True)
    for path in (folder / name for name in names):
        try:
            # Only Windows refuses to replace a file that is open or read-only.
            if path.is_dir() or (os.name == "nt" and path.exists()):
                path.open("r+b").close()
        except OSError as error:
            raise unwritable(path, error, f"close or move it, or {way_out}") from None


def write_file(path: Path, content: bytes) -> None:
    """Write one file whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    staged = _staged(path.parent)
    try:
        staged.write_bytes(content)
        os.replace(staged, path)
    finally:
        staged.unlink(missing_ok=True)


def mark_incomplete(folder: Path) -> None:
    """Leave a note in a folder that its files cannot be trusted, until `write` has finished there."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / INCOMPLETE).write_bytes(WARNING.encode())


def contents(path: Path) -> bytes | None:
    """A file's bytes, or None if there is no such file."""
    return path.read_bytes() if path.is_file() else None


def checksum_of(content: bytes | None) -> str:
    """The checksum of a file's `contents`, which is blank if there is no such file."""
    return "" if content is None else sha256(content).hexdigest()


def _restore(earlier: dict[Path, bytes | None]) -> None:
    """Put back the earlier contents, last first. So a failure leaves the folder marked incomplete."""
    with suppress(OSError):
        for path, content in reversed(earlier.items()):
            if contents(path) == content:
                continue
            if content is None:
                path.unlink()
            else:
                write_file(path, content)


def write(files: Mapping[str, bytes | None], folder: Path) -> None:
    """Replace all of these files or none. None removes a file, and others in the folder stay.

    No system replaces several files in one step. So the folder is marked as incomplete while it
    changes, and a kill leaves the mark. After any other failure, the earlier files are put back.
    """
    earlier: dict[Path, bytes | None] = {}
    staged: dict[Path, Path] = {}
    path = folder
    with locked(folder):
        try:
            for name, content in files.items():  # a full disk shows before anything has changed
                path = folder / name
                if content is not None:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    staged[path] = _staged(folder)
                    staged[path].write_bytes(content)
            earlier[folder / INCOMPLETE] = contents(folder / INCOMPLETE)
            mark_incomplete(folder)
            for name in files:
                path = folder / name
                earlier[path] = contents(path)
                if path in staged:
                    os.replace(staged[path], path)
                else:
                    path.unlink(missing_ok=True)
        except BaseException as error:  # Ctrl-C too
            _restore(earlier)
            if not isinstance(error, OSError):
                raise
            is_marked = os.path.exists(folder / INCOMPLETE)
            state = "is marked as incomplete" if is_marked else "is as it was"
            way_out = f"{folder} {state}. Close the file if it is open, and give the command again"
            raise unwritable(path, error, way_out) from None
        finally:
            for leftover in folder.glob(STAGED_FILES):  # ours, or those of a run that was killed
                with suppress(OSError):
                    leftover.unlink()
        (folder / INCOMPLETE).unlink(missing_ok=True)


def _manifest(folder: Path) -> dict[str, dict[str, str]]:
    """What `write_results` noted in a folder. Without that, no file there is known to be ours."""
    try:
        noted = json.loads((folder / MANIFEST).read_bytes())
        return {"files": dict(noted["files"]), "sources": dict(noted["sources"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {"files": {}, "sources": {}}


def relative_path(path: Path, folder: Path) -> str:
    """The way from a folder to a file, or the file's whole path if it is on another drive."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return path.resolve().as_posix()


def other_sources(folder: Path, sources: Mapping[str, str]) -> list[str]:
    """The sources of a folder's results that are not among these.

    Args:
        sources: Each one's checksum, by its name. A source that was renamed keeps its checksum,
            and one that was edited keeps its name, so either makes it the same.
    """
    earlier = _manifest(folder)["sources"]
    return [
        name
        for name, checksum in earlier.items()
        if name not in sources and checksum not in sources.values()
    ]


def _spare_name(name: str, folder: Path) -> str:
    """The first of NAME.yours.EXT, NAME.yours1.EXT and so on that the folder does not have."""
    path = PurePosixPath(name)
    names = (path.with_stem(f"{path.stem}.yours{number or ''}") for number in count())
    return next(str(each) for each in names if not (folder / each).exists())


def write_results(
    files: Mapping[str, bytes | None], folder: Path, sources: Mapping[str, str] | None = None
) -> None:
    """As `write`, but nothing of the user's is lost.

    A file that is not as we last wrote it is first kept as NAME.yours.EXT, and so are the results
    of other sources.

    Args:
        files: Each file's content by its path in the folder, or None to remove it.
        sources: What these results were made from, as `other_sources` takes them.
    """
    sources = dict(sources or {})
    with locked(folder):
        checksums = {} if other_sources(folder, sources) else _manifest(folder)["files"]
        spared = {}
        for name, content in files.items():
            present = contents(folder / name)
            if present not in (None, content) and checksum_of(present) != checksums.get(name):
                spared[name] = _spare_name(name, folder)
            checksums[name] = checksum_of(content)
        copies = {spare: contents(folder / name) for name, spare in spared.items()}
        manifest = {"format_version": 1, "files": checksums, "sources": sources}
        write({**copies, **files, MANIFEST: json.dumps(manifest, indent=1).encode()}, folder)
    for name, spare in spared.items():
        print(f"The earlier {folder / name} is kept as {spare}.", file=sys.stderr)
