"""A YAML file as it was written, with the means to point at its lines."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hdpsych.data.files import find_encoding, read_file
from hdpsych.errors import InputError, Key
from hdpsych.results.model import InputFile
from hdpsych.study.yamltree import Tree, parse

COMMAND = "the command"
"""The name of a study that is made of flags."""


@dataclass(frozen=True)
class Draft:
    """A study as written, before it is checked. Its paths are relative to ``folder``.

    ``flags`` names the command-line flag behind each entry that came from one, for errors to point at.
    """

    tree: Tree
    folder: Path = Path()
    inputs: list[InputFile] = field(default_factory=list)
    flags: dict[Key, str] = field(default_factory=dict)
    encoding: str = "utf-8"
    written_at: tuple[Draft, Key] | None = None
    """For a variant: its study, and where in that its changes stand."""

    @classmethod
    def of(cls, study: Mapping[str, Any], name: str = "the study") -> Draft:
        return cls(Tree(name, dict(study)))

    @contextmanager
    def located(self) -> Iterator[None]:
        """Give the input errors raised in the block their line in the study file, or their flag and its remedy."""
        try:
            yield
        except InputError as error:
            error.place = error.place or self._place(error.key)
            if self.tree.name == COMMAND and error.flag_remedy:  # there is no study file to edit
                error.remedy = error.flag_remedy
            raise

    def _place(self, key: Key) -> str:
        if self.written_at:
            study, prefix = self.written_at
            return study._place((*prefix, *key))
        for length in range(len(key), 0, -1):
            if key[:length] in self.flags:
                return self.flags[key[:length]]
        path = ".".join(step for step in key if isinstance(step, str))
        return self.tree.place(key) + (f" ({path})" if path else "")


def is_study_file(path: Path) -> bool:
    return path.suffix.lower() in {".yaml", ".yml", ".json"}


def read_draft(path: Path) -> Draft:
    content = read_file(path)
    try:
        encoding = find_encoding(content, str(path))
    except InputError as error:
        error.remedy = "Retype it, or save the file as UTF-8."  # `encoding` is an option of data files only
        raise
    text = content.decode(encoding)
    # Text pasted from a web page or a chat brings no-break spaces and code fences.
    tree = parse(re.sub(r"(?m)^```.*", "", text.replace("\u00a0", " ")), str(path))
    if not isinstance(tree.value, dict):
        problem = "the study file is empty." if tree.value is None else "this is not a study file."
        raise InputError(
            problem, "A study file has entries such as `data:`, `scales:` and `analyses:`.", place=str(path)
        )
    study_file = InputFile(path.name, hashlib.sha256(content).hexdigest(), "study")
    return Draft(tree, path.parent, [study_file], encoding=encoding)


def merged(base: Any, changes: Any) -> Any:
    """Mappings merge at every depth, and null removes a key. A stack of files is replaced whole."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    combined = dict(base)
    for key, change in changes.items():
        if change is None:
            combined.pop(key, None)
        elif key == "path":
            combined[key] = change
        else:
            combined[key] = merged(base.get(key), change)
    return combined
