"""The methods text, made from what ran, to be pasted into a manuscript."""

from __future__ import annotations

from collections.abc import Sequence

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Bullets, Paragraph, Section, Text, plain
from hdpsych.report.references import Bibliography, works
from hdpsych.report.text import joined, words
from hdpsych.report.view import display_name
from hdpsych.results.model import Results, ScaleRecord


def _scoring_rule(results: Results, scale: ScaleRecord) -> str:
    name = display_name(results, scale.name)
    limits = f"(possible range {' to '.join(map(fmt.short, scale.limits))})"
    if scale.parts:
        parts = words(display_name(results, part) for part in scale.parts)
        return f"{name} was the sum of {parts} {limits}, and needed each of them."
    if not scale.items:
        return f"{name} was taken as stored in the data {limits}."
    size = len(scale.items)
    turned = "all" if len(scale.reversed) == size else len(scale.reversed)
    items = counted(size, "item") + (f", {turned} reversed" if scale.reversed else "")
    if scale.score == "t":
        rule = f"an expected a posteriori T-score (50 + 10θ) from the item parameters of {items}"
        return f"{name} was {rule}, and needed at least {counted(scale.min_answered, 'answer')}."
    if scale.continuous and size == 1:
        return f"{name} was taken as measured."
    if scale.min_answered == size:
        needs = "every answer"
    else:
        needs = f"at least {counted(scale.min_answered, 'answer')}"
        needs += "; with gaps, the sum was prorated" if scale.score != "mean" else ""
    if scale.score == "table":
        return f"{name} was the sum of {items}, converted to a T-score by a table {limits}, and needed {needs}."
    return f"{name} was the {scale.score} of {items} {limits}, and needed {needs}."


def _scoring(results: Results, bibliography: Bibliography) -> Text:
    used = [name for use in results.study["instruments"] if (name := use["name"].casefold()) in works()]
    published = f"Built-in instruments were scored by their published rules {bibliography.cite(*used)}." if used else ""
    directions = [
        f"Higher scores are {direction} on {words(names, 12)}."
        for direction in ("better", "worse")
        if (names := [display_name(results, scale.name) for scale in results.scales if scale.higher_is == direction])
    ]
    return joined([published, *(_scoring_rule(results, scale) for scale in results.scales), *directions])


def methods_sections(results: Results, statements: Sequence[Text], bibliography: Bibliography) -> list[Section]:
    """``statements`` are the analyses' own sentences; one that several share is given once."""
    software = f"Analyses were run with hdpsych {results.versions['hdpsych']} in Python {results.versions['python']}."
    simulated = "All data were simulated." if results.study["data"]["simulated"] else ""
    distinct, said = {plain(statement): statement for statement in statements}, set[str]()
    for key, statement in distinct.items():
        if isinstance(statement, list) and all(
            own == " " for own in statement[1::2]
        ):  # sentences, of which some may have been said
            distinct[key] = joined(own for own in statement[::2] if plain(own) not in said)
            said.update(map(plain, statement[::2]))
    paragraphs = [joined([simulated, _scoring(results, bibliography)]), *distinct.values(), software]
    blocks: list[Block] = [Paragraph(paragraph) for paragraph in paragraphs if paragraph]
    references = Section("references", "References", [Bullets(bibliography.entries(), small=True, hanging=True)])
    return [Section("methods", "Methods", blocks), *([references] if bibliography.cited else [])]
