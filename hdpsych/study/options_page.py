"""The manual's page of options, written from the models that check a study file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.analyses.base import Options
from hdpsych.spec.criteria import Criteria
from hdpsych.spec.study import StudySpec

INTRODUCTION = """\
# Options

What can I write in a study file? This page lists every key.
[The study file](study-file.md) shows how they fit together.

- A *mapping* is a set of `name: value` pairs, such as `{min: 18, max: 65}`. Where a *list* is taken, one value will do.
- A key with a dot is written inside another: `window.min` is `window: {min: 7}`. NAME stands for a name of yours.
- An empty default means that the key is not used unless you give it, or that the meaning says what happens without it.
- On the command line, an analysis's option `min_cell` is the flag `--min-cell`.
"""
SECTIONS = ("about", "data", "instruments", "scales", "variables", "mds", "report")
PLAIN_TYPES = {bool: "true or false", int: "whole number", float: "number", str: "text", tuple: "[low, high]"}
INLINE_YAML = re.compile(r"`[^`]*`|\{(?:[^{}]|\{[^{}]*\})*\}|\[\[.*?\]\]|\w+\*")
"""Code that is already marked, a mapping, a list of lists, or a pattern of column names."""

Fields = dict[str, FieldInfo]


def _is_model(annotation: Any) -> bool:
    return get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _models_within(annotation: Any, path: str = "") -> Iterator[tuple[type[BaseModel], str]]:
    """Each block of keys that a value may hold, with ``NAME.`` for each mapping on the way to it."""
    if _is_model(annotation):
        yield annotation, path
    if get_origin(annotation) is dict:
        path += "NAME."
    for argument in get_args(annotation):
        yield from _models_within(argument, path)


def _value(value: Any) -> str:
    """A value as it is written in YAML."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(_value(entry) for entry in value)}]"
    if isinstance(value, str) and not value.strip():
        return repr(value).replace("'", '"')
    return f"{value:g}" if isinstance(value, float) else str(value)


def _forms(annotation: Any) -> list[str]:
    """The forms that a value may take, in a reader's words."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation is type(None):
        return []
    if origin is Annotated:
        return _forms(arguments[0])
    if origin is Literal:
        return [f"`{_value(choice)}`" for choice in arguments]
    if origin is list:
        is_choice = get_origin(arguments[0]) is Literal
        return [f"list of {', '.join(_forms(arguments[0]))}" if is_choice else "list"]
    if origin is dict or _is_model(annotation):
        return ["mapping"]
    if (origin or annotation) in PLAIN_TYPES:
        return [PLAIN_TYPES[origin or annotation]]
    return list(dict.fromkeys(form for argument in arguments for form in _forms(argument)))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, "", [], {}) or isinstance(field.default, BaseModel):
        return ""
    return f"`{_value(field.default)}`"


def _meaning(field: FieldInfo) -> str:
    text = " ".join((field.description or "").split())
    return INLINE_YAML.sub(lambda match: f"`{match[0].strip('`')}`", text)


def _row(key: str, field: FieldInfo) -> str:
    forms = ", ".join(_forms(field.annotation))
    forms = forms.replace("`|`", "<code>&#124;</code>")  # a bare bar would end the cell
    return f"| `{key}` | {forms} | {_default(field)} | {_meaning(field)} |"


def _rows(fields: Fields, prefix: str = "") -> Iterator[str]:
    """A row for each key, followed by the keys that go inside it, unless they repeat a key beside it."""
    for name, field in fields.items():
        key = prefix + (field.alias or name)
        yield _row(key, field)
        for model, path in dict.fromkeys(_models_within(field.annotation)):
            inner = {
                inner_name: inner_field
                for inner_name, inner_field in model.model_fields.items()
                if inner_name not in fields or inner_field.description != fields[inner_name].description
            }
            yield from _rows(inner, f"{key}.{path}")


def _section(heading: str, summary: str, rows: list[str]) -> str:
    return "\n".join(
        [heading, "", summary, "", "| Key | Type | Default | Meaning |", "| --- | --- | --- | --- |", *rows, ""]
    )


def _own_options(kind: str) -> Fields:
    fields: Fields = analysis(kind).options.model_fields
    return {name: field for name, field in fields.items() if name not in Options.model_fields}


def options_page() -> str:
    top = StudySpec.model_fields
    parts = [
        INTRODUCTION,
        _section("## The top level", "These keys start at the left margin.", [_row(*entry) for entry in top.items()]),
    ]
    for name in SECTIONS:
        model, _ = next(_models_within(top[name].annotation))
        parts.append(_section(f"## {name}", _meaning(top[name]), list(_rows(model.model_fields))))
    criteria = (
        "The keys of [your own criteria](criteria.md#your-own-criteria). With `extends`, give only those that change."
    )
    parts.append(_section("## criteria", criteria, list(_rows(Criteria.model_fields))))
    shared = "Every analysis takes these options, besides its own below."
    parts.append(_section("## analyses", shared, list(_rows(Options.model_fields))))
    parts += [_section(f"### {kind}", summary, list(_rows(_own_options(kind)))) for kind, summary in SUMMARIES.items()]
    return "\n".join(parts)
