"""Reading a block of a study as results.json keeps it."""

from __future__ import annotations

from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import TypeAdapter, ValidationError

from hdpsych.errors import InputError
from hdpsych.spec import Spec
from hdpsych.spec.criteria import Criteria
from hdpsych.spec.scoring import ScaleSpec

SpecT = TypeVar("SpecT", bound=Spec)


class DamagedError(InputError, ValueError):
    """An edit has left the saved study in a shape that no release wrote."""

    def __init__(self, key: str) -> None:
        super().__init__(f"results.json is damaged at `{key}`.", "Run the study again.")


class SavedInstrument(Spec):
    """What results keep of a built-in instrument."""

    title: str
    cite: list[str]
    scales: dict[str, ScaleSpec]


def restored(model: type[SpecT], saved: dict[str, Any]) -> SpecT:
    """The block with its types, and with today's defaults for the keys that an earlier release did not have.

    Only its shape is checked again. The rules are for what a user writes, and a run fills in more than they allow.
    """
    values = {}
    for name, field in model.model_fields.items():
        key = field.alias or name
        if key in saved:
            try:
                values[name] = _restored(field.rebuild_annotation(), saved[key])
            except ValidationError as error:
                raise DamagedError(key) from error
        elif field.is_required():
            raise DamagedError(key)
    return model.model_construct(**values)


def saved_criteria(study: dict[str, Any], name: str) -> Criteria:
    """A study file lists its criteria, but results hold them written out, by name."""
    by_name = study.get("criteria")
    if not isinstance(by_name, dict) or not isinstance(by_name.get(name), dict):
        raise DamagedError("criteria")
    return restored(Criteria, by_name[name])


def _forms(annotation: Any) -> list[Any]:
    """The types that an option may have."""
    if get_origin(annotation) is Annotated:
        return _forms(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [form for member in get_args(annotation) for form in _forms(member)]
    return [annotation]


def _restored(annotation: Any, value: Any) -> Any:
    for form in _forms(annotation):
        container, members = get_origin(form), get_args(form)
        if container is dict:
            if isinstance(value, dict):
                return {key: _restored(members[1], entry) for key, entry in value.items()}
        elif container in (list, tuple):
            if isinstance(value, list):
                return container(_restored(members[0], entry) for entry in value)
        elif isinstance(form, type) and issubclass(form, Spec):
            if isinstance(value, dict):
                return restored(form, value)
        elif form is Any or (not isinstance(value, dict | list) and (value is None) == (form is NoneType)):
            return value
    # A short form, such as one value for a list, is read as in a study file. Anything else is refused.
    return TypeAdapter(annotation).validate_python(value)
