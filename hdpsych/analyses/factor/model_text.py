"""Factor models by name, and reading them from lavaan's syntax: text into statements, and those into a model."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import NamedTuple

from hdpsych import cells
from hdpsych.errors import InputError, nearest
from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row

GENERAL = "general"  # the name of the general factor of a bifactor or second-order model


LARGEST_FIXED_VALUE = 1e9
"""Above the variance of any item in its own units, so anything larger is a slip."""

SYNTAX = "Write `factor =~ item1 + item2 + item3` or `item1 ~~ item2`, one statement a line."

_MODIFIERS = 'Before `*` may stand a number, `NA`, a label, `equal("f =~ x")` or `start(0.5)`.'
_OPERATOR = re.compile(r"=~|~~|~\*~|<~|:=|==|[~|<>]")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_LABEL = re.compile(r"(?:[^\W\d]|\.(?!\d))[\w.]*")
_LABEL_CALL = re.compile(r"(?:equal|label)\(\s*[\"']([^\"']+)[\"']\s*\)")
_START_CALL = re.compile(r"start\((.*)\)")
_PLUS = re.compile(r"\+(?![^(]*\))")  # but not one inside brackets
_UNSUPPORTED = {
    "~": "regressions and intercepts (`~`)",
    ":=": "defined parameters (`:=`)",
    "|": "thresholds (`|`)",
    "~*~": "scaling factors (`~*~`)",
    "<~": "formative factors (`<~`)",
    "<": "inequalities (`<`)",
    ">": "inequalities (`>`)",
}


class Setting(NamedTuple):
    """A parameter is fixed at a number, or else free. Free ones with the same label are equal."""

    fixed: float | None = None
    label: str = ""


FREE = Setting()


@dataclass(frozen=True)
class NamedModel:
    """``loadings[factor]`` has its indicators: items, or other factors. ``covariances`` includes variances.

    Unless ``covariances`` says otherwise, factors that load on no other correlate, residuals do not, and a factor
    has the (residual) variance 1 unless a loading fixed at a number other than 0 sets its scale.
    """

    loadings: dict[str, dict[str, Setting]]
    covariances: dict[tuple[str, str], Setting] = field(default_factory=dict)

    @classmethod
    def of(cls, factors: Mapping[str, Sequence[str]]) -> NamedModel:
        return cls({factor: dict.fromkeys(items, FREE) for factor, items in factors.items()})

    def bifactor(self, items: Sequence[str]) -> NamedModel:
        """A factor `general` on all of ``items`` before the others, with all factors orthogonal."""
        loadings = {GENERAL: dict.fromkeys(items, FREE), **self.loadings}
        orthogonal = dict.fromkeys(combinations(loadings, 2), Setting(0.0))
        return NamedModel(loadings, orthogonal | self.covariances)

    def second_order(self) -> NamedModel:
        """A factor `general` after the others, on which they all load."""
        return NamedModel({**self.loadings, GENERAL: dict.fromkeys(self.loadings, FREE)}, self.covariances)

    def used(self, items: Sequence[str]) -> list[str]:
        """Those of ``items`` that load on a factor."""
        return [item for item in items if any(item in loadings for loadings in self.loadings.values())]

    def has_marker(self, factor: str) -> bool:
        """Whether one of its loadings is fixed at a number other than 0."""
        return any(setting.fixed for setting in self.loadings[factor].values())

    def table(self, items: Sequence[str]) -> ParameterTable:
        """One group, without means. Items are numbered as in ``items``, and factors as in ``loadings``."""
        item_number = {item: number for number, item in enumerate(items)}
        factor_number = {factor: number for number, factor in enumerate(self.loadings)}
        settings: dict[Entry, Setting] = {}
        for factor, indicators in self.loadings.items():
            for name, setting in indicators.items():
                # A scale, and so its factor, may have the name of an item.
                is_item = name in item_number and not (factor == GENERAL and indicators.keys() <= factor_number.keys())
                if is_item:
                    settings[Entry("loading", item_number[name], factor_number[factor])] = setting
                else:
                    settings[Entry("higher", factor_number[name], factor_number[factor])] = setting

        lower_factors = {entry.first for entry in settings if entry.kind == "higher"}
        top_factors = [number for number in factor_number.values() if number not in lower_factors]
        for factor, number in factor_number.items():
            settings[Entry("factor", number, number)] = FREE if self.has_marker(factor) else Setting(1.0)
        for one, other in combinations(top_factors, 2):
            settings[Entry("factor", one, other)] = FREE
        for number in item_number.values():
            settings[Entry("residual", number, number)] = FREE

        for (first, second), setting in self.covariances.items():
            if first in factor_number:
                one, other = sorted([factor_number[first], factor_number[second]])
                settings[Entry("factor", one, other)] = setting
            else:
                one, other = sorted([item_number[first], item_number[second]])
                settings[Entry("residual", one, other)] = setting
        rows = tuple(Row(entry, setting.fixed, setting.label) for entry, setting in settings.items())
        return ParameterTable(len(items), len(factor_number), rows)


class Statement(NamedTuple):
    text: str
    left: str
    operator: str
    right: str

    def refusal(self, problem: str, remedy: str = SYNTAX) -> InputError:
        return _refusal(self.text, problem, remedy)


class Term(NamedTuple):
    """A name to the right of the operator, with what its modifiers say."""

    name: str
    values: list[float]  # at which it is fixed
    labels: list[str]
    is_freed: bool  # by `NA*`
    has_modifier: bool


def _refusal(text: str, problem: str, remedy: str = SYNTAX) -> InputError:
    return InputError(f"in `{text[:100]}`, {problem}.", remedy)


def _operators(text: str) -> list[re.Match[str]]:
    """Not those in quotes, as in `equal("f =~ x")`."""
    with_quotes_blank = _QUOTED.sub(lambda quoted: " " * len(quoted.group()), text)
    return list(_OPERATOR.finditer(with_quotes_blank))


def _statement_texts(text: str) -> list[str]:
    """A statement ends with its line or at `;`, but a piece with no operator continues the one before."""
    texts: list[str] = []
    for line in text.splitlines():
        without_comment = re.split("[#!]", line)[0]
        for piece in map(str.strip, without_comment.split(";")):
            if not piece:
                continue
            if _operators(piece) or not texts:
                texts.append(piece)
            else:
                texts[-1] += f" {piece}"
    return texts


def _read_statements(model: str) -> list[Statement]:
    """Each has the operator `=~`, `~~` or `==`."""
    statements = []
    for text in _statement_texts(model):
        operators = _operators(text)
        if len(operators) != 1:
            raise _refusal(text, "there is not exactly one `=~`, `~~` or `==`")
        operator = operators[0]
        if operator.group() in _UNSUPPORTED:
            remedy = "Remove the statement: a model here has loadings (`=~`), covariances (`~~`) and equalities (`==`)."
            raise _refusal(text, f"{_UNSUPPORTED[operator.group()]} are not supported", remedy)
        left, right = text[: operator.start()], text[operator.end() :]
        statements.append(Statement(text, left.strip(), operator.group(), right.strip()))
    return statements


def _fixed_value(text: str) -> float | None:
    """None unless it is a number. lavaan allows brackets, as in `(-1)*x`."""
    value = cells.number(text.removeprefix("(").removesuffix(")").strip())
    if math.isnan(value) or abs(value) > LARGEST_FIXED_VALUE:
        return None
    return value


def _read_term(statement: Statement, text: str) -> Term:
    *modifiers, name = map(str.strip, text.split("*"))
    if not name:
        raise statement.refusal("a name is missing beside `+`, `*` or the operator")
    values, labels = [], []
    for modifier in modifiers:
        value = _fixed_value(modifier)
        label_call = _LABEL_CALL.fullmatch(modifier)
        start_call = _START_CALL.fullmatch(modifier)
        if modifier == "NA" or (start_call and _fixed_value(start_call.group(1)) is not None):
            continue  # a starting value is no part of the model, and the estimators choose theirs
        if value is not None:
            values.append(value)
        elif label_call:
            labels.append("".join(label_call.group(1).split()))
        elif _LABEL.fullmatch(modifier):
            labels.append(modifier)
        elif modifier.startswith("c("):
            raise statement.refusal(f"`{modifier}*` is for several groups", "Compare groups with `invariance`.")
        else:
            raise statement.refusal(f"`{modifier}*` is not supported", _MODIFIERS)
    return Term(name, values, labels, is_freed="NA" in modifiers, has_modifier=bool(modifiers))


def _read_terms(statement: Statement) -> list[Term]:
    """A name may come again with another modifier, as in `NA*x + a*x`, and is then one term."""
    terms: dict[str, Term] = {}
    for text in _PLUS.split(statement.right):
        term = _read_term(statement, text)
        if term.name in terms:
            earlier = terms[term.name]
            if not (term.has_modifier or earlier.has_modifier):
                raise statement.refusal(f"`{term.name}` is listed twice", "List it once.")
            is_freed = earlier.is_freed or term.is_freed
            term = Term(term.name, earlier.values + term.values, earlier.labels + term.labels, is_freed, True)
        if len(set(term.values)) > 1 or (term.values and term.is_freed):
            raise statement.refusal(f"the modifiers of `{term.name}` contradict each other", "Keep one of them.")
        terms[term.name] = term
    return list(terms.values())


class _Equalities:
    """Sets of parameters that are equal, and the values at which some are fixed.

    A parameter goes by lavaan's name for it, such as `f=~x`, and by its labels.
    """

    def __init__(self) -> None:
        self.equal_to: dict[str, set[str]] = {}
        self.values: dict[str, float] = {}

    def add(self, statement: Statement, names: Sequence[str], value: float | None = None) -> None:
        equal = set(names)
        for name in names:
            equal |= self.equal_to.get(name, set())
        self.equal_to |= dict.fromkeys(equal, equal)
        values = {self.values[name] for name in equal if name in self.values}
        if value is not None:
            values.add(value)
        if len(values) > 1:
            raise statement.refusal("parameters that are equal are fixed at different values", "Keep one value.")
        if values:
            self.values |= dict.fromkeys(equal, values.pop())

    def add_term(self, statement: Statement, name: str, term: Term) -> None:
        self.add(statement, [name, *term.labels], term.values[0] if term.values else None)

    def setting(self, name: str) -> Setting:
        if name in self.values:
            return Setting(self.values[name])
        equal_parameters = [other for other in self.equal_to[name] if "~" in other]
        return Setting(label=min(equal_parameters)) if len(equal_parameters) > 1 else FREE


class _Stated(NamedTuple):
    """A parameter that the text names."""

    statement: Statement
    left: str
    term: Term

    @property
    def name(self) -> str:
        return f"{self.left}{self.statement.operator}{self.term.name}"


def _stated_loadings(statements: list[Statement], items: Sequence[str]) -> dict[str, dict[str, _Stated]]:
    definitions = [statement for statement in statements if statement.operator == "=~"]
    loadings: dict[str, dict[str, _Stated]] = {statement.left: {} for statement in definitions}
    for statement in definitions:
        factor = statement.left
        if not factor or set(factor) & set("+/*"):
            raise statement.refusal("one factor must stand before `=~`")
        if factor in items:
            raise statement.refusal(f"the factor `{factor}` has the name of an item", "Give the factor another name.")
        for term in _read_terms(statement):
            if term.name not in items and term.name not in loadings:
                hint = nearest(term.name, [*items, *loadings], "items")
                raise statement.refusal(f"`{term.name}` is not an item of the scales", hint)
            if term.name in loadings[factor]:
                raise statement.refusal(f"`{term.name}` loads on `{factor}` twice", "List it once.")
            loadings[factor][term.name] = _Stated(statement, factor, term)
    if not loadings:
        raise InputError("the model has no factor.", SYNTAX)
    try:
        TopologicalSorter(loadings).prepare()
    except CycleError as cycle:
        factor = cycle.args[1][0]
        raise InputError(f"the factor `{factor}` loads on itself, directly or through others.", SYNTAX) from None
    return loadings


def _stated_covariances(
    statements: list[Statement], loadings: dict[str, dict[str, _Stated]]
) -> dict[tuple[str, str], _Stated]:
    known = list(loadings)
    for indicators in loadings.values():
        known += [name for name in indicators if name not in known]
    covariances: dict[tuple[str, str], _Stated] = {}
    for statement in statements:
        if statement.operator != "~~":
            continue
        for first in map(str.strip, statement.left.split("+")):
            for term in _read_terms(statement):
                second = term.name
                for name in (first, second):
                    if name not in known:
                        hint = nearest(name, known, "names")
                        raise statement.refusal(f"`{name}` is no factor or item of the model", hint)
                if (first in loadings) != (second in loadings):
                    raise statement.refusal("`~~` joins a factor and an item", "It joins two items or two factors.")
                if (first, second) in covariances or (second, first) in covariances:
                    raise statement.refusal(f"`{first} ~~ {second}` is stated twice", "State it once.")
                covariances[first, second] = _Stated(statement, first, term)
    return covariances


def _equalities(statements: list[Statement], parameters: list[_Stated]) -> _Equalities:
    """From labels, `equal()` and `==`."""
    equalities = _Equalities()
    names = [parameter.name for parameter in parameters]
    for parameter in parameters:
        for label in parameter.term.labels:
            if "~" in label and label not in names:
                raise parameter.statement.refusal(f"`{label}` is not stated", nearest(label, names, "parameters"))
        equalities.add_term(parameter.statement, parameter.name, parameter.term)
    for statement in statements:
        if statement.operator != "==":
            continue
        sides = [statement.left, statement.right]
        labels = [side for side in sides if side in equalities.equal_to]
        values = [_fixed_value(side) for side in sides if side not in labels]
        if not labels or None in values:
            remedy = "Write `a == b` or `a == 0.5`, with labels of the model. Formulas are not supported."
            raise statement.refusal("`==` must join a label to a label or a number", remedy)
        equalities.add(statement, labels, values[0] if values else None)
    return equalities


def _mark_freed_factors(
    loadings: dict[str, dict[str, _Stated]], covariances: dict[tuple[str, str], _Stated], equalities: _Equalities
) -> None:
    """A factor whose variance the text frees or labels needs another scale. As in lavaan, its first loading is 1."""
    for factor, indicators in loadings.items():
        variance = covariances.get((factor, factor))
        if variance is None or variance.name in equalities.values:
            continue
        has_marker = any(equalities.values.get(loading.name) for loading in indicators.values())
        first = next(iter(indicators.values()))
        if not (has_marker or first.term.is_freed or first.name in equalities.values):
            equalities.add(first.statement, [first.name], 1.0)


def parse_model(text: str, items: Sequence[str]) -> NamedModel:
    statements = _read_statements(text)
    loadings = _stated_loadings(statements, items)
    covariances = _stated_covariances(statements, loadings)
    parameters = [loading for indicators in loadings.values() for loading in indicators.values()]
    equalities = _equalities(statements, [*parameters, *covariances.values()])
    for factor in loadings:
        variance = covariances.get((factor, factor))
        if variance and not (variance.term.values or variance.term.labels or variance.term.is_freed):
            del covariances[factor, factor]  # a bare `f ~~ f` says no more than that f has a variance
    _mark_freed_factors(loadings, covariances, equalities)

    model = NamedModel({}, {pair: equalities.setting(stated.name) for pair, stated in covariances.items()})
    for factor, indicators in loadings.items():
        model.loadings[factor] = {name: equalities.setting(stated.name) for name, stated in indicators.items()}
    # As in lavaan, an item that is a factor by itself has no residual.
    for indicators in loadings.values():
        first = next(iter(indicators))
        factors_of_first = sum(first in others for others in loadings.values())
        if len(indicators) == 1 and first in items and factors_of_first == 1:
            model.covariances.setdefault((first, first), Setting(0.0))
    return model
