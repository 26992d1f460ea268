"""How a batch knows that a sample's folder is up to date."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from functools import cache
from pathlib import Path

from hdpsych.errors import InputError
from hdpsych.study.batch.task import Task
from hdpsych.study.load import load
from hdpsych.study.paths import with_paths
from hdpsych.study.run import versions

STAMP = ".hdpsych-stamp"


def _digest(path: Path) -> str:
    try:
        if path.is_dir():
            return " ".join(f"{own.name} {_digest(own)}" for own in sorted(path.iterdir()) if own.is_file())
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return "unreadable"


def fingerprints(tasks: list[Task]) -> dict[str, str]:
    """By sample, a hash of all that its files follow from. Paths count by name and content, so folders may move."""
    content, libraries = cache(lambda path: f"{path.name} {_digest(path)}"), versions()

    def fingerprint(task: Task) -> str:
        study = with_paths(task.draft.tree.value, lambda own: content(task.draft.folder / own.replace("\\", "/")))
        written = task.draft.inputs
        with suppress(InputError):  # criteria files may name further files
            written = load(task.draft).draft.inputs
        if task.data:
            study["data"] = {**(study.get("data") or {}), "path": content(task.data)}
        parts = [libraries, study, [own.sha256 for own in written], task.formats, task.export]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    return {task.name: fingerprint(task) for task in tasks}


def stamped(files: dict[str, bytes], fingerprint: str) -> dict[str, bytes]:
    """The stamp is written last, so a folder that has it is whole."""
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return {**files, STAMP: json.dumps({"inputs": fingerprint, "outputs": hashes}, indent=1).encode()}


def is_current(folder: Path, fingerprint: str) -> bool:
    try:
        stamp = json.loads((folder / STAMP).read_bytes())
        whole = all(_digest(folder / name) == digest for name, digest in stamp["outputs"].items())
        return bool(whole and stamp["inputs"] == fingerprint)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False
