"""For each analysis: whom and what it used, its section's own methods, and its hypotheses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hdpsych.report.document import Block, Bullets, Paragraph, plain
from hdpsych.report.names import filter_text, level_title, limits_text
from hdpsych.report.numbers import short
from hdpsych.report.phrases import as_sentence, every, headed, named
from hdpsych.report.sections import section_of
from hdpsych.report.text import text
from hdpsych.report.view import Part, View
from hdpsych.results.catalogue.change import change
from hdpsych.results.catalogue.describe.describe import DescribeSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.validity import validity
from hdpsych.spec.analysis import AnalysisSpec, ItemSpec, ScoreSpec

# These pair a person's records, so the number of records that they start from is not their sample size.
_PAIRING = ("icc", "change", "invariance")
# The statistics whose n is that size, and who counts.
_SIZES: dict[str, dict[StatisticName, str]] = {
    "icc": {"icc_a_1": "Agreement rested on {} people"},
    "change": {"mean_change": "Change rested on {} people with both scores", "rate": "Rates rested on {} people"},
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
    results, spec = view.results, view.options
    if results.flow[0].rows == 0:
        return ""
    sizes = {} if view.record.type in _PAIRING else view.record.groups

    def with_size(phrase: str, group: str) -> str:
        return phrase if sizes.get(group) is None else f"{phrase} (n\u00a0=\u00a0{sizes[group]:,})"

    people = with_size(filter_text(results, spec.where), "")
    if by := spec.by:
        levels = every(with_size(level_title(results, by, group), group) for group in view.groups if group)
        return f"{people}, separately by {view.name(by)}: {levels}"
    return people if spec.where or sizes else ""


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
            sentences.append(wording.format(extent) + (" per group." if len(view.groups) > 1 else "."))
    return sentences


def _studied(spec: AnalysisSpec) -> list[str]:
    if isinstance(spec, DescribeSpec):
        return [*(spec.scales or []), *spec.variables]
    if isinstance(spec, ItemSpec):
        return spec.scales or []
    return (spec.measures or []) if isinstance(spec, ScoreSpec) else []


def _scope(view: View) -> str:
    measures, people = named(view.results, _studied(view.options)), _people(view)
    if measures and people:
        return f"This covered {measures}, in {people}."
    return f"This covered {measures or people}." if measures or people else ""


def _effect(view: View, hypothesis: validity.Hypothesis | change.Hypothesis) -> str:
    measure = view.name(hypothesis.measure)
    if isinstance(hypothesis, validity.Hypothesis):
        return f"The correlation between {measure} and {view.name(hypothesis.against)}"
    if hypothesis.against:
        return f"The correlation between changes in {measure} and {view.name(hypothesis.against)}"
    return f"The {_CHANGE_STATISTICS[hypothesis.statistic]} of {measure}"


def _hypothesis(view: View, hypothesis: validity.Hypothesis | change.Hypothesis) -> str:
    expected: list[str] = [hypothesis.sign] if hypothesis.sign else []
    if hypothesis.min is not None and hypothesis.max is not None:
        expected.append(f"from {short(hypothesis.min)} to {short(hypothesis.max)} in size")
    elif size := limits_text(hypothesis):
        expected.append(f"{size} in size")
    if isinstance(hypothesis, validity.Hypothesis) and hypothesis.rival:
        expected.append(f"stronger than that between {named(view.results, hypothesis.rival)}")
    reason = f" Reason: {as_sentence(hypothesis.reason)}" if hypothesis.reason else ""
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
        if isinstance(view.options, validity.ValiditySpec | change.ChangeSpec) and view.options.hypotheses:
            blocks.append(Bullets([_hypothesis(view, hypothesis) for hypothesis in view.options.hypotheses]))
    return blocks
