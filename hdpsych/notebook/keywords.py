"""The keywords of each analysis function, taken from the models of the study file."""

from __future__ import annotations

from keyword import iskeyword
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from hdpsych.analyses import analysis
from hdpsych.spec.data import DataSpec
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.spec.study import StudySpec

Block = Literal["study", "data", "scale", "target", "analysis"]
REQUIRED: Any = None
"""The default of a keyword that must be given. Leaving it out raises InputError, as any other mistake does."""


class Keyword(NamedTuple):
    """It sets ``key`` in one block of a study. The ``target`` is the second scale of a link."""

    block: Block
    key: str
    field: FieldInfo


def spelled(key: str) -> str:
    """`from_` for `from`, which Python reserves."""
    return f"{key}_" if iskeyword(key) else key


def _keywords(block: Block, model: type[BaseModel], names: list[str], prefix: str = "") -> dict[str, Keyword]:
    keywords = {}
    for name in names:
        field = model.model_fields[name]
        key = field.alias or name
        keywords[spelled(prefix + key)] = Keyword(block, key, field)
    return keywords


_SCORING = ["ranges", "labels", "trust", "score", "min_answered", "fractions", "recode", "bank", "table"]
_MEANING = ["continuous", "higher_is"]
_ROWS = ["id", "person", "missing", "baseline", "visits", "dates", "latest_year", "simulated"]
_READING = ["sheet", "encoding", "separator", "decimal", "header_row", "skip_rows", "keep_test_responses"]

SHARED = {
    "instrument": Keyword("study", "instruments", StudySpec.model_fields["instruments"]),
    "name": Keyword("scale", "name", FieldInfo(annotation=str, description="The name of the scale. Default: scale.")),
    "drop_items": Keyword("scale", "drop", ScaleSpec.model_fields["drop"]),
    **_keywords("scale", ScaleSpec, [*_SCORING, *_MEANING]),
    **_keywords("data", DataSpec, [*_ROWS, *_READING]),
    **_keywords("study", StudySpec, ["intervals", "seed"]),
}
"""Those that every function takes alike."""


def own_keywords(kind: str) -> dict[str, Keyword]:
    """Those that its signature lists. An analysis's own `items` or `time` takes the place of the data's."""
    model = analysis(kind).options
    keywords = _keywords("scale", ScaleSpec, ["items", "range", "reverse"])
    if kind == "link":
        keywords |= _keywords("target", ScaleSpec, ["items", "range", "reverse", "bank"], prefix="to_")
    general_last = sorted(model.model_fields, key=lambda name: name in ("title", "where", "by"))
    keywords |= _keywords("analysis", model, general_last)
    if "time" not in keywords:
        keywords |= _keywords("data", DataSpec, ["time"])
    return keywords
