"""Construct validity."""

from __future__ import annotations

from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.heatmap import heat_map
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.names import units_name
from hdpsych.report.phrases import every, named
from hdpsych.report.sections.hypotheses import (
    expectation,
    fails_on_its_interval,
    judges_a_sign_by_its_interval,
    share_met,
)
from hdpsych.report.sections.phrases import MOST_IN_PROSE
from hdpsych.report.text import joined, text
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.validity.validity import Hypothesis, Rival, ValiditySpec
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

TITLE = "Construct validity"
METHODS = {"pearson": "Pearson", "spearman": "Spearman"}

ADJUSTMENTS = {"holm": "Holm's method", "bonferroni": "Bonferroni's method", "fdr": "the false discovery rate"}
SOURCES = {"holm": "holm1979", "fdr": "benjamini1995"}


def _symbol(view: View[ValiditySpec]) -> Text:
    return text("*r*" if view.options.method == "pearson" else "*r*~s~")


def _comparator_name(view: View[ValiditySpec], comparator: str) -> str:
    """In a sentence, where a measure may stand beside its later self."""
    return f"later {view.name(comparator)}" if view.options.predicts else view.name(comparator)


def _covariates(view: View[ValiditySpec]) -> str:
    return every(map(view.name, view.options.controlling or []))


def _visits(view: View[ValiditySpec]) -> Text:
    """Which visit gave what. Empty without `predicts`."""
    predicts = view.options.predicts
    if not predicts:
        return ""
    earlier = "measures and covariates" if view.options.controlling else "measures"
    time = view.name(predicts.time)
    return f"The {earlier} are from {time} {predicts.start}, and the comparators from {time} {predicts.end}."


def _adjustment(view: View[ValiditySpec]) -> Text:
    """How a table's p values were adjusted."""
    method = view.options.adjust
    if not method:
        return text("The *p* values are two-sided, and not adjusted for their number.")
    family = "all the different pairs within a group" if view.options.by else "all the different pairs"
    return text("The *p* values are two-sided, and adjusted by {} over {}.", ADJUSTMENTS[method], family)


def _correlations(view: View[ValiditySpec]) -> list[Fact]:
    return [fact for facts in view.cells(view.options.measures) for fact in facts.all("r")]


def _heading_with_interval(view: View[ValiditySpec]) -> Text:
    """``r (95% CI)``."""
    return [_symbol(view), f" ({fmt.interval_name(view.facts.entry('r'))})"]


def _compares_correlations(view: View[ValiditySpec]) -> bool:
    return any(hypothesis.exceeds for hypothesis in view.options.hypotheses)


def _clear_of_bounds(view: View[ValiditySpec], r: Fact, hypotheses: list[Hypothesis]) -> str:
    """The correlation, with enough decimals to tell it from 1 and from the bounds of the hypotheses."""
    bounds: list[float | None] = [1]
    for hypothesis in hypotheses:
        bounds += [hypothesis.min, hypothesis.max]
    return fmt.fixed(r.value, view.facts.entry("r").digits, beside=bounds)


def _matrix_cell(view: View[ValiditySpec], facts: Facts, comparator: str, with_n: bool) -> tuple[Text, str]:
    """The correlation, and the marks of its hypotheses."""
    if facts.measure == comparator and not view.options.predicts:
        return "", ""
    r = facts.get("r", versus=comparator)
    verdicts = [verdict for verdict in facts.all("hypothesis_met") if verdict.versus == comparator]
    marks = "".join(fmt.MET[fmt.flag(verdict.value)] for verdict in verdicts)
    value: Text = _clear_of_bounds(view, r, view.options.hypotheses_on(facts.measure, comparator))
    if marks:
        value = text("**{}**", value)
    if with_n:
        value = [value, f" ({fmt.count(r.n)})"]
    return value, marks


def _shared_sizes(view: View[ValiditySpec]) -> dict[tuple[str, str], str] | None:
    """The printed n per group and comparator, or None if it differs between the measures in any row of the matrix."""
    sizes: dict[tuple[str, str], str] = {}
    for r in _correlations(view):
        size = fmt.count(r.n)
        if sizes.setdefault((r.group, r.versus), size) != size:
            return None
    return sizes


def _matrix_rows(
    view: View[ValiditySpec], group: str, measures: list[str], sizes: dict[tuple[str, str], str] | None
) -> list[Row]:
    rows = []
    for heading, comparators in view.options.by_heading.items():
        if heading:
            rows.append(Row([heading], heading=True))
        for comparator in comparators:
            line: list[Text] = [view.name(comparator)]
            if sizes is not None:
                line.append(sizes.get((group, comparator), ""))
            for measure in measures:
                value, marks = _matrix_cell(view, view.at(group, measure), comparator, with_n=sizes is None)
                line.append(value)
                if view.options.hypotheses:
                    line.append(marks)
            rows.append(Row(line, indent=bool(heading)))
    return rows


def _matrix(view: View[ValiditySpec]) -> Table:
    measures = view.options.measures or []
    if not view.options.predicts:  # a measure that is also the only comparator would have an empty column
        measures = [name for name in measures if view.options.comparators != [name]]
    sizes = _shared_sizes(view)
    rows = view.under_groups({group: _matrix_rows(view, group, measures, sizes) for group in view.groups})
    heads = [Column("Comparator", "left")]
    if sizes is not None:
        heads.append(Column(text("*n*")))
    for measure in measures:
        heads.append(Column(view.name(measure)))
        if view.options.hypotheses:  # the marks have a separate column, so that the digits line up
            heads.append(Column("", "left", attached=True))
    note: list[Text] = [f"{METHODS[view.options.method]} correlations among those with both values"]
    note.append(text(", with their *n* in brackets.") if sizes is None else ".")
    if view.options.predicts:
        note += [" ", _visits(view)]
    if view.options.hypotheses:
        note.append(" Those with a hypothesis are in bold: ✓ met, ✗ not met.")
    note.append(text(" Intervals and *p* values are in {}.", Ref(view.id("all"))))
    return Table(view.id("matrix"), "Correlations with comparator measures", heads, rows, note)


def _stronger_than_rival(view: View[ValiditySpec], facts: Facts, hypothesis: Hypothesis, rival: Rival) -> Text:
    """``stronger than with Anxiety (0.41; difference 0.20, 95% CI 0.06 to 0.34; p = .003)``."""
    comparator, name = hypothesis.against, hypothesis.name or ""
    rival_pair = f"with {_comparator_name(view, rival.against or comparator)}"
    if rival.measure:
        rival_pair = f"{view.name(rival.measure)} {rival_pair}"
    rival_r = fmt.shown(facts.get("r_rival", name, comparator))
    p = fmt.p_in_prose(facts.value("williams_p", name, comparator))
    difference = facts.get("r_difference", name, comparator)
    if difference is None or difference.value is None:
        return text("stronger than {} ({}; {})", rival_pair, rival_r, p)
    by_how_much = f"difference {fmt.shown(difference)}"
    if difference.lower is not None:
        lower, upper = (
            fmt.fixed(end, facts.entry("r_difference").digits) for end in (difference.lower, difference.upper)
        )
        by_how_much += f", {fmt.interval_name(facts.entry('r_difference'))} {lower} to {upper}"
    return text("stronger than {} ({}; {}; {})", rival_pair, rival_r, by_how_much, p)


def _hypothesis_row(view: View[ValiditySpec], group: str, hypothesis: Hypothesis) -> Row:
    measure, comparator, name = hypothesis.measure, hypothesis.against, hypothesis.name or ""
    facts = view.at(group, measure)
    title = f"{view.name(measure)} with {_comparator_name(view, comparator)}"
    if name:
        title += f" ({name})"
    expected = [expectation(hypothesis, _symbol(view))]
    if hypothesis.exceeds:
        expected.append(_stronger_than_rival(view, facts, hypothesis, hypothesis.exceeds))
    r = facts.get("r", versus=comparator)
    bounds = [hypothesis.min, hypothesis.max]
    observed = fmt.with_interval(r, facts.entry("r").digits, beside=bounds, coefficients=True)
    verdict = fmt.VERDICT[fmt.flag(facts.value("hypothesis_met", name, comparator))]
    if fails_on_its_interval(hypothesis, r, facts.value("hypothesis_met", name, comparator)):
        verdict += ": the interval includes 0"
    return Row([title, joined(expected, ", "), fmt.count(r.n), observed, verdict])


def _hypotheses(view: View[ValiditySpec]) -> Table:
    rows = {}
    for group in view.groups:
        rows[group] = [_hypothesis_row(view, group, hypothesis) for hypothesis in view.options.hypotheses]
    heads = [Column("Correlation", "left"), Column("Expected", "left"), Column(text("*n*"))]
    heads += [Column(_heading_with_interval(view)), Column("Result", "left")]
    note = "A bound is judged on the estimate, not its interval."
    if judges_a_sign_by_its_interval(view, view.options.hypotheses):
        note += " A sign alone needs an interval that excludes 0."
    if _compares_correlations(view):
        test = "a jackknife test" if view.robust else "Williams' test"
        note += f" Two correlations are compared by {test}, one-sided, among those with all three values."
    if view.options.controlling:
        note += " Hypotheses go by the plain correlations, not the partial ones."
    if view.robust:
        note += " The intervals are robust (jackknife)."
    return Table(view.id("hypotheses"), "Hypotheses for construct validity", heads, view.under_groups(rows), note)


def _all_pairs(view: View[ValiditySpec]) -> Table:
    lines = []
    for facts in view.cells(view.options.measures):
        for r in facts.all("r"):
            names = [view.name(facts.measure), view.name(r.versus)]
            numbers = [fmt.count(r.n), fmt.shown_with_interval(r), fmt.shown(facts.get("p", versus=r.versus))]
            if view.options.adjust:
                numbers.append(fmt.shown(facts.get("p_adjusted", versus=r.versus)))
            lines.append((facts, names + numbers))
    heads = [Column("Measure", "left"), *columns("Comparator", text("*n*"), _heading_with_interval(view), text("*p*"))]
    if view.options.adjust:
        heads.append(Column(text("Adjusted *p*")))
    note = _adjustment(view)
    if view.robust:
        note = joined([note, "They and the intervals are robust (jackknife)."])
    if view.options.predicts:
        note = joined([note, _visits(view)])
    return Table(view.id("all"), "Correlations with their intervals", heads, view.rows(lines), note)


def _partial_table(view: View[ValiditySpec]) -> Table:
    shown_statistics: list[StatisticName] = ["partial_p", "r2_added"]
    heads = [text("*n*"), text("Partial *r* (95% CI)"), text("*p*"), text("Added *R*²")]
    if view.options.adjust:
        shown_statistics.insert(1, "partial_p_adjusted")
        heads.insert(3, text("Adjusted *p*"))
    lines = []
    for facts in view.cells(view.options.measures):
        for r in facts.all("partial_r"):
            line = [view.name(facts.measure), view.name(r.versus), fmt.count(r.n), fmt.shown_with_interval(r)]
            line += [fmt.shown(facts.get(statistic, versus=r.versus)) for statistic in shown_statistics]
            lines.append((facts, line))
    note = [
        f"Controlling for {_covariates(view)}, among those with every value.",
        _visits(view),
        text("Added *R*² is the share of the comparator's variance that the measure explains beyond the covariates."),
        _adjustment(view),
    ]
    if view.options.method == "spearman":
        note.append("All are computed on ranks.")
    if view.robust:
        note.append(text("The intervals and *p* values are robust (jackknife)."))
    all_heads = [Column("Measure", "left"), *columns("Comparator", *heads)]
    return Table(view.id("partial"), "Partial correlations", all_heads, view.rows(lines), joined(note))


def _heat_maps(view: View[ValiditySpec]) -> list[Figure]:
    measures, comparators = view.options.measures or [], view.options.comparators
    if len(measures) < 2 or len(comparators) < 2:
        return []
    heading_starts = [comparators.index(names[0]) for names in view.options.by_heading.values()]
    row_names = [view.name(comparator) for comparator in comparators]
    column_names = [view.name(measure) for measure in measures]
    method = METHODS[view.options.method]
    figures = []
    for number, group in enumerate(view.groups, 1):
        values = []
        for comparator in comparators:
            values.append([view.at(group, measure).value("r", versus=comparator) for measure in measures])
        if all(r is None for row in values for r in row):
            continue
        figure = Figure(
            view.id("map", number),
            f"{method} correlations of each measure (columns) with each comparator (rows){view.suffix(group)}.",
            f"Heat map of correlations, which run from {fmt.extent(r for row in values for r in row)}.",
            heat_map(row_names, column_names, values, f"{method} r", breaks=heading_starts[1:]),
        )
        figures.append(figure)
    return figures


def _failure(view: View[ValiditySpec], verdict: Fact) -> Text:
    """``Motor with Anxiety (r = 0.41; expected positive, |r| ≥ 0.70)``."""
    by_name = {stated.name or "": stated for stated in view.options.hypotheses_on(verdict.measure, verdict.versus)}
    hypothesis = by_name[verdict.term]
    facts = view.at(verdict.group, verdict.measure)
    r = facts.get("r", versus=verdict.versus)
    rival = "stronger than its rival" if hypothesis.exceeds else ""
    reason = ", but its interval includes 0" if fails_on_its_interval(hypothesis, r, verdict.value) else ""
    return text(
        "{} with {}{} ({} = {}; expected {}{})",
        view.name(verdict.measure),
        _comparator_name(view, verdict.versus),
        view.suffix(verdict.group),
        _symbol(view),
        _clear_of_bounds(view, r, [hypothesis]),
        joined([expectation(hypothesis, _symbol(view)), rival], ", "),
        reason,
    )


def _key_correlations(view: View[ValiditySpec], correlations: list[Fact]) -> Text:
    """Those with a hypothesis; without any, all that are not circular. The strongest is never singled out, since the
    largest of many overstates."""
    stated = [r for r in correlations if view.options.hypotheses_on(r.measure, r.versus)]
    independent = [r for r in correlations if not view.at(r.group, r.measure).value("circular", versus=r.versus)]
    chosen = stated or independent or correlations
    method = METHODS[view.options.method]
    if len(chosen) <= MOST_IN_PROSE:
        results = []
        for r in chosen:
            pair = f"{view.name(r.measure)} with {_comparator_name(view, r.versus)}{view.suffix(r.group)}"
            results.append(text("of {} was {}", pair, fmt.in_prose(r)))
        return text("The {} correlation {}.", method, joined(results, ", and that "))
    which = f"{method} correlations"
    if stated:
        which = f"hypothesised {which}"
    elif len(chosen) < len(correlations):
        which += " that are not circular"
    sizes = fmt.extent((abs(r.value or 0) for r in chosen), coefficients=True)
    return text("In absolute size, the {} were {} (*n* = {}).", which, sizes, fmt.extent((r.n for r in chosen), 0))


def _partial_findings(view: View[ValiditySpec]) -> Text:
    if not view.options.controlling:
        return ""
    partials = [r for facts in view.cells(view.options.measures) for r in facts.all("partial_r")]
    known = [r for r in partials if r.value is not None]
    if not known:
        return "No partial correlation could be computed."
    if len(known) > 1:
        extent = fmt.extent(r.value for r in known)
        return f"Controlling for {_covariates(view)}, the partial correlations were {extent}."
    [r] = known
    pair = f"{view.name(r.measure)} with {_comparator_name(view, r.versus)}{view.suffix(r.group)}"
    return text("Controlling for {}, the partial correlation of {} was {}.", _covariates(view), pair, fmt.in_prose(r))


def _findings(view: View[ValiditySpec]) -> Text:
    known = [r for r in _correlations(view) if r.value is not None]
    if not known:
        return "No correlation could be computed."
    hypotheses = share_met(view, "about correlations", lambda verdict: _failure(view, verdict))
    return joined([_visits(view), hypotheses, _key_correlations(view, known), _partial_findings(view)])


def _further_methods(view: View[ValiditySpec]) -> list[Text]:
    sentences = []
    predicts = view.options.predicts
    if predicts:
        time = view.name(predicts.time)
        sentences.append(
            text(
                "To test prediction, the measures at {} were paired with each person's comparators at {}.",
                f"{time} {predicts.start}",
                f"{time} {predicts.end}",
            )
        )
    if view.options.controlling:
        when = " at the earlier visit" if predicts else ""
        ranks = " of ranks" if view.options.method == "spearman" else ""
        sentences.append(
            text(
                "Incremental validity was the partial correlation{}, controlling for {}{} in complete cases, "
                "and the gain in *R*² when the measure joined these covariates in a linear regression.",
                ranks,
                _covariates(view),
                when,
            )
        )
        if view.options.hypotheses:
            sentences.append("Hypotheses went by the plain correlations, not the partial ones.")
    method = view.options.adjust
    if method:
        source = f" {view.cite(SOURCES[method])}" if method in SOURCES else ""
        sentences.append(
            text("The *p* values were adjusted by {}{}, counting each pair once.", ADJUSTMENTS[method], source)
        )
        if view.options.hypotheses:
            sentences.append("Hypotheses and intervals were not adjusted.")
    return sentences


def _methods(view: View[ValiditySpec]) -> Text:
    method = view.options.method
    opening = (
        f"Construct validity was examined by {METHODS[method]} correlations with the comparators, "
        f"in all those with both values, with {view.facts.entry('r').interval}% intervals"
    )
    if view.robust:
        sentences = [
            text(
                "{} from a jackknife of Fisher's *z* over {} {}.",
                opening,
                units_name(view.results),
                view.cite("efron1993"),
            )
        ]
    else:
        source = f" {view.cite('bonett2000')}" if method == "spearman" else ""
        sentences = [text("{} by Fisher's *z*{}.", opening, source)]
    if view.options.hypotheses:
        sentences.append("Each stated hypothesis was judged on the sign and size of its correlation.")
    if judges_a_sign_by_its_interval(view, view.options.hypotheses):
        sentences.append("One that stated only a sign needed an interval that excluded 0.")
    if _compares_correlations(view):
        significance = view.facts.entry("williams_p").usual.value
        test = "a jackknife of their difference" if view.robust else f"Williams' test {view.cite('steiger1980')}"
        sentences.append(f"Dependent correlations were compared by {test}, one-sided at the {significance:.0%} level.")
    if any(facts.all("r_difference") for facts in view.cells(view.options.measures)):
        source = view.cite("zou2007")
        sentences.append(f"The interval of the difference in their sizes was built from their two intervals {source}.")
    return joined([*sentences, *_further_methods(view)])


def part(view: View[ValiditySpec]) -> Part:
    findings = _findings(view)
    pointers = [text("{} gives the correlations.", Ref(view.id("matrix")))]
    tables = [_matrix(view)]
    if view.options.hypotheses:
        pointers.append(text("{} sets each hypothesis beside its result.", Ref(view.id("hypotheses"))))
        tables.append(_hypotheses(view))
    if view.options.controlling:
        pointers.append(text("{} gives the partial correlations.", Ref(view.id("partial"))))
        tables.append(_partial_table(view))
    blocks: list[Block] = [Paragraph(joined([findings, *pointers])), *tables, *_heat_maps(view)]
    return Part(findings, _methods(view), blocks, [_all_pairs(view)])


def design(view: View[ValiditySpec]) -> Iterator[str]:
    spec = view.options
    if comparators := spec.comparators:
        yield f"The comparators were {named(view.results, dict.fromkeys(comparators))}."
    if spec.gold_standard:
        yield f"The gold standard was {named(view.results, spec.gold_standard)}."
