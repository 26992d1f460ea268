"""A set of criteria, as its file holds it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from hdpsych.spec import Many, Name, Spec, Word, Words

_TEST = re.compile(
    r"""
    (?P<percent>percent\()?  (?P<kinds>[a-z|]+) \. (?P<statistic>\w+)  (?(percent)\))
    [ ]* (?P<relation><=|>=|<|>) [ ]*
    (?: (?P<number>-?\d*\.?\d+) | (?P<limit_kind>[a-z|]+) \. (?P<limit_statistic>\w+) )
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Test:
    """``cfa.cfi > 0.95``, ``icc.mdc95 < change.mic_size`` or ``percent(validity|groups.hypothesis_met) >= 75``."""

    kinds: tuple[str, ...]
    statistic: str
    as_percent: bool
    relation: str
    limit: str
    """A number as it was written, or the statistic of ``limit_kind``."""
    limit_kind: str

    @classmethod
    def parse(cls, text: str) -> Test:
        if not (parts := _TEST.fullmatch(text.strip())):
            raise ValueError(
                f"`{text}` is not a test; write the analysis, the statistic and a limit, as in cfa.cfi > 0.95"
            )
        return cls(
            kinds=tuple(parts["kinds"].split("|")),
            statistic=parts["statistic"],
            as_percent=bool(parts["percent"]),
            relation=parts["relation"],
            limit=parts["number"] or parts["limit_statistic"],
            limit_kind=parts["limit_kind"] or "",
        )

    @property
    def wants_low(self) -> bool:
        return self.relation in ("<", "<=")


def _readable(text: str) -> str:
    Test.parse(text)
    return text


class Rule(Spec):
    """It holds if any of its tests does."""

    any: Annotated[Many[Annotated[str, AfterValidator(_readable)]], Field(min_length=1)]
    """The tests, such as cfa.cfi > 0.95. The rule holds if any one of them does."""
    when: Word | None = None
    """Apply the rule only to scales that have this type of analysis, or this `TYPE.STATISTIC`."""
    asked: Literal["between"] | None = None
    """Apply the rule only if the analysis in `when` compared groups with `between`."""
    replaced_by: Word | None = None
    """A type of analysis that can stand in for the one that the rule tests. If a scale has only the stand-in, the rule
    is skipped."""
    begun_by: Words = []
    """Types of analysis that give part of the evidence. If one of them ran but the rule's statistic is missing, the
    verdict is indeterminate instead of not assessed."""
    only: Word | None = None
    """Count only analyses of this kind: test_retest, inter_rater or proxy."""
    unless: Word | None = None
    """Do not count analyses of this kind."""

    @property
    def tests(self) -> list[Test]:
        return [Test.parse(text) for text in self.any]

    @property
    def kinds(self) -> set[str]:
        """The kinds of analysis that bear on it."""
        return {*self.begun_by, *(kind for test in self.tests for kind in test.kinds)}


class Property(Spec):
    """It is sufficient if all its rules hold."""

    title: Word | None = None
    """The property's name in the report."""
    advice: Word = ""
    """What to tell the user when there is no evidence on it."""
    of_items: bool = False
    """The property needs several items, so a single item is not judged on it."""
    given: Name | None = None
    """An earlier property that must be sufficient before this one is judged."""
    one_dimensional: bool = False
    """It is judged only if a factor or Rasch model shows that this very scale is one-dimensional."""
    rules: Annotated[dict[Name, Rule], Field(min_length=1)]
    """The rules, each under a name. The property is sufficient if they all hold."""


class Criteria(Spec):
    title: Word
    """The name of the criteria in the report."""
    source: Word = ""
    """What the report cites for them."""
    scales: Words = []
    """The scales to judge. The default is all."""
    ignore: Words = []
    """Analyses that are not evidence, such as a rival model."""
    properties: Annotated[dict[Name, Property], Field(min_length=1)]
    """The measurement properties to judge, each under a name."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        above: list[str] = []
        for name, demands in self.properties.items():
            if demands.given and demands.given not in above:
                raise ValueError(f"`given` names `{demands.given}`, which is not a property above")
            above.append(name)
        return self


class Usage(Spec):
    """What the data cannot show about a scale."""

    used_in_hd: bool = False
    """It has been used in people with HD."""
    used_by_others: bool = False
    """Groups other than its developers have used it."""
    made_for_hd: bool = True
    """It was developed for HD. If it was not, a study by one HD group, such as yours, counts as use by others."""
    rated: bool = True
    """Someone other than the patient rates it. If not, inter-rater reliability does not apply."""
