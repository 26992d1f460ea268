"""pydantic's findings as one input error in plain words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hdpsych.errors import InputError, Key, nearest

Model = TypeVar("Model", bound=BaseModel)

_EXPECTED = {
    "string_type": "one name or piece of text",
    "dict_type": "a mapping of `key: value` entries",
    "model_type": "a mapping of `key: value` entries",
    "list_type": "a list",
    "tuple_type": "a pair such as [1, 5]",
    "float_type": "a number",
    "float_parsing": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_parsing_size": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _keys_at(model: type[BaseModel], key: Key) -> dict[str, Any]:
    """The fields of the innermost model on the path ``key``, by the names that a file uses."""
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for position, step in enumerate(key):
        if step in fields and (inner := next(_models_in(fields[str(step)].annotation), None)):
            return _keys_at(inner, key[position + 1 :])
    return fields


def _explain(model: type[BaseModel], error: ErrorDetails) -> InputError:
    key = tuple(step for step in error["loc"] if not str(step).startswith(("<", "[key]")))
    kind, value = error["type"], error["input"]
    name = next((str(step) for step in reversed(key) if isinstance(step, str)), "")
    if kind == "extra_forbidden":
        remedy = (
            "Put a space after the colon." if ":" in name else nearest(name, _keys_at(model, key[:-1]), "keys here")
        )
        return InputError(f"unknown key `{name}`.", remedy, key=key)
    if kind == "missing" and isinstance(key[-1], str):
        field = _keys_at(model, key[:-1]).get(name)
        return InputError(f"`{name}` is missing.", f"Add it. {(field and field.description) or ''}".strip(), key=key)
    if kind == "value_error":
        return InputError(f"{error['ctx']['error']}.", key=key)
    shown = "empty" if value is None or value == [] else f"`{str(value)[:60]}`"
    if kind == "literal_error":
        choices = [c if c[:1].isalnum() else f'"{c}"' for c in re.findall(r"'(.*?)'", error["ctx"]["expected"])]
        return InputError(f"`{name}` cannot be {shown}.", f"Write one of: {', '.join(choices)}.", key=key)
    if kind in {"missing", "too_long"}:
        kind = "tuple_type"
    expected = "a list of one or more" if kind == "too_short" else _EXPECTED.get(kind)
    remedy = f"It should be {expected}." if expected else f"{error['msg'].replace('Input should', 'It should')}."
    return InputError(f"`{name}` is {shown}." if name else f"this is {shown}.", remedy, key=key)


def validate(model: type[Model], value: Any) -> Model:
    """An unknown key is reported first: a misspelt key is also the likeliest cause of a missing one."""
    try:
        return model.model_validate(value)
    except ValidationError as found:
        raise _explain(model, min(found.errors(), key=lambda error: error["type"] != "extra_forbidden")) from found
