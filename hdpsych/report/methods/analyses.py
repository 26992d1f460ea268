"""For each analysis: whom and what it used, its section's own methods, and its hypotheses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from hdpsych.report.document import Block, Bullets, Paragraph, plain
from hdpsych.report.names import filter_text, level_title, limits_text
from hdpsych.report.numbers import short
from hdpsych.report.phrases import as_sentence, every, headed, named
from hdpsych.report.sections import section_of
from hdpsych.report.text import text
from hdpsych.report.view import Part, View

# These pair a person's records, so the number of records that they start from is not their sample size.
_PAIRING = ("icc", "change", "invariance")
# The statistics whose n is that size, and who counts.
_SIZES = {
    "icc": {"icc_a_1": "Agreement rested on {} people."},
    "change": {"mean_change": "Change rested on {} people with both scores.", "rate": "Rates rested on {} people."},
}
_CHANGE_STATISTICS = {
    "srm": "standardized response mean",
    "effect_size": "effect size",
    "mean_change": "mean change",
    "rate": "rate of change",
}


class Described(NamedTuple):
    """An analysis with its heading, and its section, which tells of its methods."""

    title: str
    view: View
    part: Part


def _people(view: View) -> str:
    results, options = view.results, view.options
    if results.flow[0].rows == 0:
        return ""
    sizes = {} if view.record.type in _PAIRING else view.record.groups

    def with_size(phrase: str, group: str) -> str:
        return phrase if sizes.get(group) is None else f"{phrase} (n\u00a0=\u00a0{sizes[group]:,})"

    people = with_size(filter_text(results, options["where"]), "")
    if by := options.get("by"):
        levels = every(with_size(level_title(results, by, group), group) for group in view.groups if group)
        return f"{people}, separately by {view.name(by)}: {levels}"
    return people if options["where"] or sizes else ""


def _design(view: View) -> list[str]:
    design = getattr(section_of(view.record.type), "design", None)
    return list(design(view)) if design else []


def _paired_sizes(view: View) -> list[str]:
    """A range if the measures or groups differ. Nothing if a count is hidden."""
    sentences = []
    for statistic, wording in _SIZES.get(view.record.type, {}).items():
        sizes = [facts.get(statistic).n for facts in view.cells_with(statistic)]
        known = [size for size in sizes if size is not None]
        if known and known == sizes:
            extent = " to ".join(f"{size:,}" for size in sorted({min(known), max(known)}))
            sentence = wording.format(extent)
            sentences.append(f"{sentence[:-1]} per group." if len(view.groups) > 1 else sentence)
    return sentences


def _scope(view: View) -> str:
    options = view.options
    studied = [*(options.get("scales") or []), *(options.get("measures") or []), *(options.get("variables") or [])]
    measures, people = named(view.results, studied), _people(view)
    if measures and people:
        return f"This covered {measures}, in {people}."
    return f"This covered {measures or people}." if measures or people else ""


def _effect(view: View, hypothesis: dict[str, Any]) -> str:
    measure = view.name(hypothesis["measure"])
    if "against" not in hypothesis:
        return f"The {_CHANGE_STATISTICS[hypothesis['statistic']]} of {measure}"
    of_changes = "changes in " if view.record.type == "change" else ""
    return f"The correlation between {of_changes}{measure} and {view.name(hypothesis['against'])}"


def _hypothesis(view: View, hypothesis: dict[str, Any]) -> str:
    expected = [hypothesis["sign"]] if "sign" in hypothesis else []
    if size := limits_text(hypothesis):
        if "min" in hypothesis and "max" in hypothesis:
            size = f"from {short(hypothesis['min'])} to {short(hypothesis['max'])}"
        expected.append(f"{size} in size")
    if rival := hypothesis.get("exceeds"):
        rival = {"against": rival} if isinstance(rival, str) else rival
        pair = [rival.get("measure", hypothesis["measure"]), rival.get("against", hypothesis["against"])]
        expected.append(f"stronger than that between {named(view.results, pair)}")
    reason = f" Reason: {as_sentence(hypothesis['reason'])}" if hypothesis.get("reason") else ""
    return f"{_effect(view, hypothesis)} was expected to be {every(expected)}.{reason}"


def analysis_blocks(analyses: Sequence[Described]) -> list[Block]:
    """Methods that are word for word those of an earlier analysis refer to it."""
    blocks: list[Block] = []
    first_to_say: dict[str, str] = {}
    for title, view, part in analyses:
        said = plain([part.methods, *part.step_methods.values()])
        is_repeat = bool(said) and said in first_to_say
        how = f"The methods were as under “{first_to_say[said]}”." if is_repeat else part.methods
        first_to_say.setdefault(said, title)
        design = [*_design(view), *_paired_sizes(view)]
        # The choices within a route make sense only once the route is told.
        blocks += headed(title, [_scope(view), *([how, *design] if part.step_methods else [*design, how])])
        if not is_repeat:
            blocks += [Paragraph(text("*{}.* {}", step, how)) for step, how in part.step_methods.items()]
        if hypotheses := view.options.get("hypotheses"):
            blocks.append(Bullets([_hypothesis(view, hypothesis) for hypothesis in hypotheses]))
    return blocks
