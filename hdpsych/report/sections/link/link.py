"""Linking one scale to another."""

from __future__ import annotations

from hdpsych.report.document import Block, Paragraph, Ref, Text
from hdpsych.report.names import units_name
from hdpsych.report.sections.link.assumptions import (
    assumption_methods,
    construct_finding,
    construct_table,
    subgroup_finding,
    subgroup_tables,
)
from hdpsych.report.sections.link.crosswalk import (
    advice,
    agreement_finding,
    agreement_table,
    crosswalk_figure,
    crosswalk_table,
    methods_compared,
    parameter_table,
    sums_of,
    validated_methods,
)
from hdpsych.report.sections.models import first_few
from hdpsych.report.text import joined, text
from hdpsych.report.view import Part, View
from hdpsych.results.catalogue.link.link import FOLDS, LinkSpec
from hdpsych.results.query import Facts

TITLE = "Linking"


def _has_crosswalk(facts: Facts) -> bool:
    return any(fact.value is not None for fact in [*facts.all("t_score"), *facts.all("equivalent")])


def _why_none(cells: list[Facts]) -> str:
    if any(sums_of(facts) for facts in cells):
        return "The crosswalk is hidden, since it rests on few people."
    return "No crosswalk could be made."


def _finding(view: View[LinkSpec], facts: Facts) -> Text:
    """An error says nothing of a crosswalk that must not be used, so it is then left to its table."""
    heading = text("*{}:*", view.level(facts.group)) if facts.group else ""
    if not _has_crosswalk(facts):
        return joined([heading, _why_none([facts])])
    if facts.value("same_construct") == 0:
        return joined([heading, construct_finding(view, facts)])
    checks = [construct_finding(view, facts), subgroup_finding(view, facts)]
    return joined([heading, *checks, agreement_finding(view, facts), advice(view, facts)])


def _files(view: View[LinkSpec], facts: Facts) -> Text:
    crosswalk, bank = view.file_name(facts, "crosswalk"), view.file_name(facts, "linked_bank")
    if not crosswalk:
        return ""
    parameters = text(", and the linked item parameters in `{}`", bank) if bank else ""
    return text("The crosswalk is also in the file `{}`{}.", crosswalk, parameters)


def _crosswalk_blocks(view: View[LinkSpec], number: int, facts: Facts) -> list[Block]:
    table, figure = crosswalk_table(view, number, facts), crosswalk_figure(view, number, facts)
    pointer = text("{} converts each sum of {}, and {} draws it.", Ref(table.id), view.label(facts), Ref(figure.id))
    blocks: list[Block] = [Paragraph(joined([pointer, methods_compared(facts), _files(view, facts)])), table, figure]
    if validated_methods(facts):
        blocks.append(agreement_table(view, number, facts))
    return blocks


def _methods(view: View[LinkSpec], cells: list[Facts]) -> Text:
    source, target = view.name(view.options.from_scale), view.name(view.options.to_scale)
    separately = f", separately by {view.name(view.options.by)}" if view.options.by else ""
    sentences: list[Text] = [
        f"{source} was linked to {target} in the people who answered both{separately} {view.cite('choi2014')}.",
        assumption_methods(view, cells),
    ]
    calibrated = any(facts.all("t_score") for facts in cells)
    if calibrated:
        sentences.append(
            f"The items of {source} were calibrated under the graded response model {view.cite('samejima1969')} by "
            f"marginal maximum likelihood, with the parameters of {target} fixed and the mean and SD of the sample's "
            f"trait free {view.cite('kim2006')}; this used everyone with an answer to either scale. Sums were "
            f"converted to expected a posteriori T-scores with a standard normal prior "
            f"{view.cite('lord1984', 'thissen1995')}."
        )
    if any(facts.all("equivalent") for facts in cells):
        sentences.append(
            f"Equivalent sums came from unsmoothed equipercentile linking {view.cite('kolen2014')}, in those with "
            "both sums complete."
        )
    if any(validated_methods(facts) for facts in cells):
        actual = f"the T-scores from the answers to {target}" if calibrated else f"the actual sums of {target}"
        sentences.append(
            f"Linked scores were compared with {actual} by {FOLDS}-fold cross-validation over "
            f"{units_name(view.results)}, with limits of "
            f"agreement for one person {view.cite('bland1986')} and prediction intervals for the means of groups."
        )
    return joined(sentences)


def part(view: View[LinkSpec]) -> Part:
    all_cells = view.cells([view.options.from_scale])
    cells = [facts for facts in all_cells if _has_crosswalk(facts)]
    if not cells:
        return Part(_why_none(all_cells), "", [Paragraph(_why_none(all_cells))])
    findings = first_few([_finding(view, facts) for facts in all_cells])
    blocks: list[Block] = [Paragraph(findings), construct_table(view, cells), *subgroup_tables(view, cells)]
    details: list[Block] = []
    for number, facts in enumerate(cells, 1):
        blocks += _crosswalk_blocks(view, number, facts)
        if facts.all("threshold"):
            details.append(parameter_table(view, number, facts))
    return Part(findings, _methods(view, cells), blocks, details)
