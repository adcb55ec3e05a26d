"""A checksum of everything that a chapter's outputs depend on."""

import hashlib
import json
from typing import Any

from nbformat import NotebookNode

from wavecast_lib.chapter import versions
from wavecast_lib.paths import DATA, PACKAGE
from wavecast_lib.records.sites import find
from wavecast_lib.runner.chapters import defaults


def fingerprint(notebook: NotebookNode, parameters: dict[str, Any]) -> str:
    """Covers the code cells, parameters, record, library, data and package versions."""
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    digest = hashlib.sha256(json.dumps([code, parameters, versions()], sort_keys=True).encode())
    library = [
        path for path in PACKAGE.rglob("*.py") if "_source" not in path.relative_to(PACKAGE).parts
    ]
    data = [path for path in DATA.rglob("*") if path.suffix in (".csv", ".json")]
    record = find((defaults(notebook) | parameters)["site"])
    for path in [*sorted(library), *sorted(data), *([record] if record else [])]:
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:24]
