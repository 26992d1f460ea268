"""Building blocks of the study file's models."""

from __future__ import annotations

from collections import Counter
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

T = TypeVar("T")
LARGEST = 1e50
"""No measurement is larger, and the sums of squares of one that were would overflow."""


class Spec(BaseModel):
    """A block of the study file. Its attribute docstrings become the schema's and the flags' help."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, use_attribute_docstrings=True
    )


def number_text(number: float) -> str:
    """A number as a level is written: ``1``, never ``1.0``."""
    return repr(float(number) + 0.0).removesuffix(".0")


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value)
    return number_text(value) if isinstance(value, float) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: list[str]) -> list[str]:
    if repeated := [value for value, count in Counter(values).items() if count > 1]:
        raise ValueError(f"`{repeated[0]}` is listed twice")
    return values


def _name(text: str) -> str:
    if not text.strip() or "+" in text or "/" in text:
        raise ValueError("a name may not be empty or hold `+` or `/`")
    return text


def _refuse_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number, not true or false")
    return value


def _moderate(value: float) -> float:
    if abs(value) > LARGEST:
        raise ValueError(f"`{value}` is too large to compute with")
    return value


def _ascending(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise ValueError("give the lowest value first and then the highest, as in [1, 5]")
    return limits


Number = Annotated[float, BeforeValidator(_refuse_flag), AfterValidator(_moderate)]
Count = Annotated[int, BeforeValidator(_refuse_flag), Field(ge=1)]
CountOrZero = Annotated[int, BeforeValidator(_refuse_flag), Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Range = Annotated[tuple[Number, Number], AfterValidator(_ascending)]
Word = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float | bool)]
Name = Annotated[Word, AfterValidator(_name)]
Many = Annotated[list[T], BeforeValidator(_as_list)]
Words = Annotated[
    list[Word], BeforeValidator(_as_list, json_schema_input_type=list[Word] | Word), AfterValidator(_distinct)
]
SomeWords = Annotated[Words, Field(min_length=1)]
