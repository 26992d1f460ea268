"""The entries of a study that name files."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hdpsych.study.draft import is_study_file

_FILE_KEYS = ("path", "dictionary", "bank", "table")


def _changed(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, list):
        return [_changed(item, change) for item in value]
    if isinstance(value, dict):
        return {key: _changed(item, change) for key, item in value.items()}
    return change(value) if isinstance(value, str) else value


def _block(block: Any, change: Callable[[str], str]) -> Any:
    if isinstance(block, list):
        return [_block(item, change) for item in block]
    if not isinstance(block, dict):
        return block
    changed = dict(block)
    for key, value in block.items():
        if key in _FILE_KEYS:
            changed[key] = _changed(value, change)
        elif key == "join":
            changed[key] = _block(value, change)
    return changed


def _criteria(entry: Any, change: Callable[[str], str]) -> Any:
    if isinstance(entry, list):
        return [_criteria(item, change) for item in entry]
    if isinstance(entry, dict):
        return {key: _criteria(value, change) if key == "extends" else value for key, value in entry.items()}
    return change(entry) if isinstance(entry, str) and is_study_file(Path(entry)) else entry


def with_paths(study: dict[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """A copy with every file name changed. ``study`` may be as written, and need not be valid."""
    study = dict(study)
    if isinstance(study.get("data"), str):
        study["data"] = {"path": study["data"]}
    if "data" in study:
        study["data"] = _block(study["data"], change)
    if isinstance(study.get("scales"), dict):
        study["scales"] = {name: _block(scale, change) for name, scale in study["scales"].items()}
    if "criteria" in study:
        study["criteria"] = _criteria(study["criteria"], change)
    if isinstance(study.get("sensitivity"), dict):
        study["sensitivity"] = {
            name: with_paths(changes, change) if isinstance(changes, dict) else changes
            for name, changes in study["sensitivity"].items()
        }
    return study
