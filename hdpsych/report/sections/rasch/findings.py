"""What a Rasch analysis found: its flags, and in sentences the faults first, then what stayed open."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Text
from hdpsych.report.sections.models import soundness
from hdpsych.report.sections.rows import extent_of
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import View
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.rasch.rasch import CHANCE_LEVEL, MEAN_SQUARE_LIMITS, RaschSpec
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts
from hdpsych.results.support import ADEQUATE_FOR_RASCH

LEVEL = fmt.short(CHANCE_LEVEL).removeprefix("0")

MOST_NAMED = 4
ONE_DIMENSION, ITEM_FIT, INDEPENDENCE = "one-dimensionality", "item fit", "local independence"

Outcome = Literal["fault", "doubt", "pass"]


def items_with(facts: Facts, statistic: StatisticName, versus: str = "") -> list[str]:
    """The items for which a flag is set."""
    return [fact.term for fact in facts.all(statistic) if fact.value and fact.versus == versus]


def items_tested(facts: Facts, statistic: StatisticName, versus: str = "") -> list[str]:
    """The items for which a flag is known."""
    return [fact.term for fact in facts.all(statistic) if fact.value is not None and fact.versus == versus]


def thresholds_by_item(facts: Facts) -> dict[str, list[float]]:
    by_item: dict[str, list[float]] = {item: [] for item in facts.terms("location")}
    for fact in facts.all("threshold"):
        if fact.value is not None:
            by_item[fact.term].append(fact.value)
    return by_item


def most_thresholds(facts: Facts) -> int:
    return max(map(len, thresholds_by_item(facts).values()))


def dependent_pairs(facts: Facts) -> list[Fact]:
    """Their Q3*, largest first. They are taken by their count, so that rounding cannot add or lose one."""
    known = [fact for fact in facts.all("q3_star") if fact.value is not None]
    return sorted(known, key=lambda fact: -(fact.value or 0))[: int(facts.value("pairs_dependent") or 0)]


def is_significant(fact: Fact) -> bool:
    return fact.value is not None and fact.value <= CHANCE_LEVEL


class Check(NamedTuple):
    """The phrase of a ``fault`` follows "showed", a ``doubt`` "could not settle", and a ``pass`` "found no"."""

    outcome: Outcome
    phrase: Text


def _named(view: View[RaschSpec], items: list[str]) -> str:
    """Several go in brackets, so that their list cannot run into the list of findings."""
    names = words(map(view.name, items), MOST_NAMED)
    return names if len(items) == 1 else f"{len(items)} items ({names})"


def _nothing_found(facts: Facts, statistic: StatisticName, fault: str, question: str) -> Check:
    """In a small sample, a test that finds nothing settles nothing."""
    people = facts.get(statistic).n
    return Check("pass", fault) if people is not None and people >= ADEQUATE_FOR_RASCH else Check("doubt", question)


def _dimensions(facts: Facts) -> Iterator[Check]:
    if facts.value("second_dimension"):
        r = facts.get("set_correlation")
        closeness = "" if r.value is None else text(" (*r* = {} between two sets of items)", fmt.shown(r))
        kind = "a closely related second dimension" if facts.value("one_dimensional") else "a second dimension"
        yield Check("fault", [kind, closeness])
    elif facts.value("one_dimensional"):
        yield _nothing_found(facts, "one_dimensional", "second dimension", ONE_DIMENSION)
    else:
        yield Check("doubt", ONE_DIMENSION)


def _item_fit(view: View[RaschSpec], facts: Facts) -> Iterator[Check]:
    n_items = len(facts.terms("location"))
    if misfitting := items_with(facts, "misfit"):
        names = words(map(view.name, misfitting), MOST_NAMED)
        yield Check("fault", f"misfit in {len(misfitting)} of {n_items} items ({names})")
    elif len(items_tested(facts, "misfit")) == n_items:
        yield _nothing_found(facts, "items_misfit", "item misfit", ITEM_FIT)
    else:
        yield Check("doubt", ITEM_FIT)


def _order(view: View[RaschSpec], facts: Facts) -> Iterator[Check]:
    beyond_chance = items_with(facts, "disordered_beyond_chance")
    within_chance = [item for item in items_with(facts, "disordered") if item not in beyond_chance]
    if beyond_chance:
        yield Check("fault", f"disordered thresholds in {_named(view, beyond_chance)}")
    if within_chance:
        yield Check("doubt", f"threshold order in {_named(view, within_chance)}")
    if not beyond_chance and not within_chance and most_thresholds(facts) > 1:
        yield Check("pass", "disordered thresholds")


def _dependence(view: View[RaschSpec], facts: Facts) -> Iterator[Check]:
    q3 = [fact.value for fact in facts.all("q3")]
    if pairs := [f"{view.name(pair.term)}–{view.name(pair.versus)}" for pair in dependent_pairs(facts)]:
        yield Check("fault", f"local dependence in {counted(len(pairs), 'pair')} ({words(pairs, MOST_NAMED - 1)})")
    elif facts.value("pairs_dependent") == 0 and len(q3) > 1 and None not in q3:
        yield _nothing_found(facts, "pairs_dependent", "local dependence", INDEPENDENCE)
    else:
        yield Check("doubt", INDEPENDENCE)


def _invariance(view: View[RaschSpec], facts: Facts, variable: str) -> Iterator[Check]:
    """A test that finds nothing passes only if it also rules out DIF that would matter."""
    name, items = view.name(variable), facts.terms("location")
    overall = facts.get("andersen_p_corrected", versus=variable)
    if overall.value is None:
        overall = facts.get("andersen_p", versus=variable)
    if facts.value("circular", versus=variable):
        yield Check("doubt", f"invariance by {name} (whose groups are made from the scale itself)")
    elif flagged := items_with(facts, "dif_flagged", variable):
        sizes = [facts.value("dif_size", term=item, versus=variable) for item in flagged]
        size = "" if None in sizes else f"{fmt.extent(sizes)} logits of "
        yield Check("fault", f"{size}differential item functioning by {name} in {_named(view, flagged)}")
    elif is_significant(overall):
        yield Check("fault", text("thresholds that differ by {} ({})", name, fmt.p_in_prose(overall.value)))
    elif significant := [
        item for item in items if is_significant(facts.get("dif_p_adjusted", term=item, versus=variable))
    ]:
        yield Check("fault", f"slight differential item functioning by {name} in {_named(view, significant)}")
    elif len(items_with(facts, "dif_ruled_out", variable)) == len(items):
        yield Check("pass", f"differential item functioning by {name}")
    else:
        yield Check("doubt", f"invariance by {name}")


def _phrases(view: View[RaschSpec], facts: Facts, outcome: Outcome) -> list[Text]:
    checks = [*_dimensions(facts), *_item_fit(view, facts), *_order(view, facts), *_dependence(view, facts)]
    for variable in view.options.between:
        checks += _invariance(view, facts, variable)
    return [check.phrase for check in checks if check.outcome == outcome]


def gravest_first(view: View[RaschSpec], cells: list[Facts]) -> list[Facts]:
    """So that a summary with room for only a few models leaves out no faulty one for a sound one."""
    return sorted(cells, key=lambda facts: (facts.value("admissible") != 0, not _phrases(view, facts, "fault")))


def finding(view: View[RaschSpec], facts: Facts) -> Text:
    label = view.label(facts)
    if facts.value("admissible") == 0:
        return f"{label} has items that run against the rest, so its Rasch model cannot be interpreted."
    faults, doubts, passes = (_phrases(view, facts, outcome) for outcome in ("fault", "doubt", "pass"))
    sentences = []
    if facts.value("routed"):
        sentences.append(text("In {}, earlier answers decided which items were given, so fit was not tested.", label))
        passes, doubts = [], []
    if faults:
        sentences.append(text("{} showed {}.", label, series(faults)))
    elif passes:
        sentences.append(text("In {}, the checks found no {}.", label, series(passes, "or")))
    if doubts:
        opening = "The data" if sentences else f"For {label}, the data"
        sentences.append(text("{} could not settle {}.", opening, series(doubts)))
    reliability = facts.get("separation_reliability")
    if reliability.value is not None:
        shown = fmt.shown_with_interval(reliability)
        sample: Text = ""
        if reliability.n is not None:
            sample = text(", from *n*\u00a0=\u00a0{} less any extreme scores", f"{reliability.n:,}")
        sentences.append(text("Person separation reliability was {}{}.", shown, sample))
    return [joined(sentences), soundness(facts)]


def unfitted(view: View[RaschSpec], fitted: list[Facts]) -> str:
    """Names the scales and groups that have no model to show."""
    shown = {(facts.group, facts.measure) for facts in fitted}
    others = [facts for facts in view.cells(view.options.scales) if (facts.group, facts.measure) not in shown]
    return f"No model can be reported for {words(map(view.label, others), MOST_NAMED)}." if others else ""


def _targeting(facts: Facts) -> Text:
    mean = facts.value("person_mean")
    if mean is None:
        return ""
    side = "above" if mean > 0 else "below"
    distance = "level with" if fmt.fixed(mean) == fmt.fixed(0) else f"{fmt.fixed(abs(mean))} logits {side}"
    sentence = (
        f"People lay on average {distance} the items (SD {fmt.shown(facts.get('person_sd'))})"
        f", whose thresholds ran from {extent_of(facts, 'threshold')}."
    )
    extremes = [
        f"{fmt.percent(share)} had the {end} possible score"
        for end, share in (("lowest", facts.value("floor_pct")), ("highest", facts.value("ceiling_pct")))
        if share
    ]
    return f"{sentence} Of the sample, {' and '.join(extremes)}." if extremes else sentence


def _choice_of_model(view: View[RaschSpec], facts: Facts) -> Text:
    p = facts.get("rating_scale_p")
    if p.value is None:
        return ""
    if not is_significant(p):
        return text(
            "The rating scale model did not fit significantly worse than the partial credit model ({}).",
            fmt.p_in_prose(p.value),
        )
    reported = ", which is reported here," if view.options.model == "rating_scale" else ""
    return text(
        "The rating scale model{} fitted worse than the partial credit model ({}).", reported, fmt.p_in_prose(p.value)
    )


def _mean_squares(view: View[RaschSpec], facts: Facts) -> str:
    """Readers know the usual limits, and would otherwise see a table that seems to contradict the test."""
    low, high = MEAN_SQUARE_LIMITS
    mean_squares = [*facts.all("conditional_infit"), *facts.all("conditional_outfit")]
    outside = dict.fromkeys(
        fact.term
        for fact in mean_squares
        if fact.value is not None and not low <= fact.value <= high and facts.value("misfit", fact.term) == 0
    )
    if not outside:
        return ""
    return (
        f"Given the sum, infit or outfit lay outside the usual {fmt.short(low)} to {fmt.short(high)} "
        f"for {words(map(view.name, outside), MOST_NAMED)}, without significant misfit."
    )


def account(view: View[RaschSpec], facts: Facts) -> Text:
    """What the finding leaves out: targeting, the checks that a faulty scale passed, and the choice of model."""
    sentences = [text("**{}.**", view.label(facts)), _targeting(facts)]
    passes = _phrases(view, facts, "pass")
    if passes and _phrases(view, facts, "fault") and facts.value("admissible") != 0:
        sentences.append(text("The checks found no {}.", series(passes, "or")))
    return joined([*sentences, _mean_squares(view, facts), _choice_of_model(view, facts)])
