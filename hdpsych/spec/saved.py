"""Reading a block of a study as results.json keeps it."""

from __future__ import annotations

from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from hdpsych.spec import Spec

SpecT = TypeVar("SpecT", bound=Spec)


def restored(model: type[SpecT], saved: dict[str, Any]) -> SpecT:
    """The block with its types, and with today's defaults for the keys that an earlier release did not have.

    It is not checked again. The rules are for what a user writes, and a run fills in more than they allow.
    """
    values = {}
    for name, field in model.model_fields.items():
        if (key := field.alias or name) in saved:
            values[name] = _restored(field.annotation, saved[key])
    return model.model_construct(**values)


def _forms(annotation: Any) -> list[Any]:
    """The types that an option may have."""
    if get_origin(annotation) is Annotated:
        return _forms(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [form for member in get_args(annotation) for form in _forms(member)]
    return [annotation]


def _restored(annotation: Any, value: Any) -> Any:
    for form in _forms(annotation):
        container = get_origin(form)
        if isinstance(value, dict) and container is dict:
            return {key: _restored(get_args(form)[1], entry) for key, entry in value.items()}
        if isinstance(value, dict) and container is None and isinstance(form, type) and issubclass(form, Spec):
            return restored(form, value)
        if isinstance(value, list) and container is list:
            return [_restored(get_args(form)[0], entry) for entry in value]
        if isinstance(value, list) and container is tuple:
            return tuple(value)
    return value
