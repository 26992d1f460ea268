"""The models that `rivals` names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from hdpsych.analyses.factor.model_text import GENERAL, NamedModel, parse_model
from hdpsych.errors import InputError, listing, nearest
from hdpsych.results.catalogue.factor.cfa import MAIN

FORMS = ("one_factor", "correlated", "second_order", "bifactor")

_FEWEST_FACTORS = {"correlated": 2, "second_order": 3, "bifactor": 2}
"""A higher factor needs three below it to be identified."""


def is_syntax(form: str) -> bool:
    return "~" in form


def check_rival(name: str, form: str, pool: Sequence[str]) -> None:
    """What can be checked without knowing the main model."""
    if name.casefold() == MAIN:
        raise InputError(f"`{MAIN}` stands for the analysis's own model.", "Give the rival another name.")
    if is_syntax(form):
        parse_model(form, pool)
    elif form not in FORMS:
        raise InputError(f"`{form}` is no model.", f"{nearest(form, FORMS, 'forms')} Or write it in lavaan syntax.")


def rival_model(
    form: str, factors: Mapping[str, Sequence[str]], items: Sequence[str], pool: Sequence[str]
) -> NamedModel:
    """``items`` are those of the ``pool`` that the main model uses, and ``factors`` has the items of each scale."""
    if is_syntax(form):
        model = parse_model(form, pool)
        if different := [item for item in pool if (item in items) != (item in model.used(pool))]:
            raise InputError(
                f"the rival and the main model differ in using {listing(different)}.",
                "Models can be compared only on the same items. `factor =~ 0*item` keeps an item without a loading.",
            )
        return model
    if form == "one_factor":
        return NamedModel.of({GENERAL: items})
    used = {factor: [item for item in its_items if item in items] for factor, its_items in factors.items()}
    model = NamedModel.of({factor: its_items for factor, its_items in used.items() if its_items})
    if len(model.loadings) < _FEWEST_FACTORS[form]:
        raise InputError(
            f"`{form}` makes a factor of each scale, and needs {_FEWEST_FACTORS[form]} or more in one pool.",
            "Declare a scale for each factor, or write the rival in lavaan syntax.",
        )
    if form == "correlated":
        return model
    if GENERAL in model.loadings:
        raise InputError(f"`{form}` adds a factor `{GENERAL}`, and a scale has that name.", "Rename the scale.")
    return model.bifactor(items) if form == "bifactor" else model.second_order()
