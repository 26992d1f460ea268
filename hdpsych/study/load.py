"""A study, checked as far as it can be without its data."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.analyses.base import Options
from hdpsych.data import cells
from hdpsych.data.files import find_encoding, read_file
from hdpsych.errors import InputError, Key, nearest, under
from hdpsych.results.model import InputFile
from hdpsych.study.spec import VERSION, StudySpec
from hdpsych.study.validation import validate
from hdpsych.study.yamltree import Tree, parse


@dataclass(frozen=True)
class Draft:
    """A study as written, before it is checked. Its paths are relative to ``folder``.

    ``flags`` names the command-line flag behind each entry that came from one, for errors to point at.
    """

    tree: Tree
    folder: Path = Path()
    inputs: list[InputFile] = field(default_factory=list)
    flags: dict[Key, str] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Mapping[str, Any], name: str = "the study") -> Draft:
        return cls(Tree(name, dict(study)))

    @contextmanager
    def located(self) -> Iterator[None]:
        """Give the input errors raised in the block their line in the study file."""
        try:
            yield
        except InputError as error:
            error.place = error.place or self._place(error.key)
            raise

    def _place(self, key: Key) -> str:
        for length in range(len(key), 0, -1):
            if key[:length] in self.flags:
                return self.flags[key[:length]]
        path = ".".join(step for step in key if isinstance(step, str))
        return self.tree.place(key) + (f" ({path})" if path else "")


@dataclass(frozen=True)
class Request:
    """One entry under `analyses:`."""

    name: str
    kind: str
    options: Options


@dataclass(frozen=True)
class Study:
    draft: Draft
    spec: StudySpec
    requests: list[Request]


def is_study_file(path: Path) -> bool:
    return path.suffix.lower() in {".yaml", ".yml", ".json"}


def read_draft(path: Path) -> Draft:
    content = read_file(path)
    text = content.decode(find_encoding(content, str(path)))
    # Text pasted from a web page or a chat brings no-break spaces and code fences.
    tree = parse(re.sub(r"(?m)^```.*", "", text.replace("\u00a0", " ")), str(path))
    if not isinstance(tree.value, dict):
        problem = "the study file is empty." if tree.value is None else "this is not a study file."
        raise InputError(
            problem, "A study file has entries such as `data:`, `scales:` and `analyses:`.", place=str(path)
        )
    return Draft(tree, path.parent, [InputFile(path.name, hashlib.sha256(content).hexdigest(), "study")])


def _request(name: str, entry: dict[str, Any] | None) -> Request:
    options = dict(entry or {})
    kind = str(options.pop("type", name))
    if kind not in SUMMARIES:
        advice = "" if "type" in (entry or {}) else " An analysis with a name of your own needs a `type:`."
        raise InputError(
            f"there is no analysis `{kind}`.", nearest(kind, SUMMARIES, "analyses") + advice, key=("type",)
        )
    return Request(name, kind, validate(analysis(kind).options, options))


def load(draft: Draft) -> Study:
    with draft.located():
        version = draft.tree.value.get("version")
        if cells.number(str(version)) > VERSION:
            problem = f"the study file has version {version}, and this hdpsych reads up to version {VERSION}."
            raise InputError(problem, "Upgrade hdpsych.", key=("version",))
        spec = validate(StudySpec, draft.tree.value)
        requests: list[Request] = []
        for name, entry in spec.analyses.items():
            with under("analyses", name):
                request, earlier = _request(name, entry), [request.name for request in requests]
                for key, needed in request.options.needs().items():
                    if needed not in earlier:
                        remedy = nearest(needed, earlier, "analyses above it")
                        raise InputError(f"there is no analysis `{needed}` above this one.", remedy, key=(key,))
                requests.append(request)
    return Study(draft, spec, requests)
