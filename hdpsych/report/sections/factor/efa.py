"""Exploratory factor analysis."""

from __future__ import annotations

from collections.abc import Iterator

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.charts.lines import Line, Panel, Rule, line_plots
from hdpsych.report.document import Block, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.phrases import every
from hdpsych.report.sections.models import (
    correlation_rows,
    first_few,
    half_sentence,
    heading_with_interval,
    pool_design,
    soundness,
    to_supplement,
)
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import Part, View, chunks, columns
from hdpsych.results.catalogue.factor.efa import EfaRule, EfaSpec
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.query import Facts

TITLE = "Exploratory factor analysis"
SHOWN_EIGENVALUES = 15  # the rest of a scree plot is flat
EIGENVALUES_PAST_LAST_FACTOR = 3  # enough to show the elbow
PANELS_PER_FIGURE = 12  # as many as fit a page
TIE_DIGITS = 9  # loadings that differ only by rounding error keep the items' order
INDICES: StatisticNames = ("cfi", "tli", "rmsea", "srmr")
ON_SEVERAL = "†"
ON_NONE = "‡"
EXTRACTIONS = {
    "minres": "minimum residual",
    "ml": "maximum likelihood",
    "pca": "principal component",
    "paf": "iterated principal axis",
    "wlsmv": "diagonally weighted least squares (WLSMV)",
}
CORRELATIONS = {"polychoric": "polychoric", "pearson": "Pearson"}
RULE_BY_STATISTIC: dict[StatisticName, str] = {
    "factors_parallel": "Parallel analysis",
    "factors_eigenvalue": "Eigenvalue > 1",
    "factors_variance": "More than 5% of variance",
    "factors": "Extracted",
}
RULES_IN_PROSE: dict[StatisticName, str] = {
    "factors_parallel": "parallel analysis",
    "factors_eigenvalue": "the eigenvalue rule",
}


def _bartlett(facts: Facts) -> str:
    digits = facts.entry("bartlett_chisq").digits
    return fmt.paired(facts.value("bartlett_chisq"), facts.value("bartlett_df"), digits, 0)


def _first_eigenvalues(facts: Facts) -> str:
    return "; ".join(map(fmt.shown, facts.all("eigenvalue")[:3]))


def _retention(view: View[EfaSpec], pools: list[Facts]) -> Table:
    def row(title: Text, values: list[str]) -> Row:
        return Row([title, *values], indent=True)

    def shown(statistic: StatisticName) -> list[str]:
        return [fmt.shown(facts.get(statistic)) for facts in pools]

    rows = [
        Row(["Suitability"], heading=True),
        row(text("*n*"), [fmt.count(facts.get("kmo").n) for facts in pools]),
        row("Kaiser–Meyer–Olkin", shown("kmo")),
        row("Bartlett's χ² (df)", [_bartlett(facts) for facts in pools]),
        row(text("Bartlett's *p*"), shown("bartlett_p")),
        Row(["Eigenvalues"], heading=True),
        row("First three", [_first_eigenvalues(facts) for facts in pools]),
        row("First ÷ second", shown("eigenvalue_ratio")),
        Row(["Number of factors"], heading=True),
    ]
    for statistic, title in RULE_BY_STATISTIC.items():
        if any(facts.all(statistic) for facts in pools):
            rows.append(row(title, shown(statistic)))
    note = "Bartlett's test is on Pearson correlations, since on polychoric ones it rejects far too often."
    heads = columns("Statistic", *map(view.label, pools))
    return Table(view.id("retention"), "Suitability of the items and number of factors", heads, rows, note)


def _scree_panel(title: str, facts: Facts) -> Panel:
    most = max(SHOWN_EIGENVALUES, int(facts.value("factors") or 0) + EIGENVALUES_PAST_LAST_FACTOR)
    observed = [fact.value for fact in facts.all("eigenvalue")[:most]]
    random = [fact.value for fact in facts.all("eigenvalue_random")[:most]]
    ranks = range(1, len(observed) + 1)
    lines = [Line("Observed", ranks, observed, "marked")]
    if random:
        lines.append(Line("Random data, 95th percentile", ranks, random, "line"))
    return Panel(title, lines, [Rule(1)])


def _scree(view: View[EfaSpec], pools: list[Facts]) -> list[Figure]:
    caption = "Scree plot of the largest eigenvalues. The dotted line marks 1."
    if any(facts.all("factors_parallel") for facts in pools):
        caption += " Factors above the dashed line are stronger than chance."
    figures = []
    for number, in_figure in chunks(pools, PANELS_PER_FIGURE):
        panels = [_scree_panel(view.label(facts) if len(pools) > 1 else "", facts) for facts in in_figure]
        largest = words(fmt.shown(facts.get("eigenvalue", 1)) for facts in in_figure)
        chart = line_plots(panels, "Factor", "Eigenvalue", whole_x=True)
        figures.append(Figure(view.id("scree", number), caption, f"Eigenvalues by rank, starting at {largest}.", chart))
    return figures


def _fit_sentence(facts: Facts) -> str:
    """A sentence on the extracted model, if it has fit indices."""
    indices = [facts.get(statistic) for statistic in INDICES]
    shown = [f"{facts.entry(fact.statistic).heading} {fmt.shown(fact)}" for fact in indices if fact.value is not None]
    return f" Its fit was {', '.join(shown)}." if shown else ""


def _remark(facts: Facts, term: str) -> str:
    if facts.value("identified", term) == 0:
        return "Not identified"
    if facts.value("chisq", term) is None:
        return "Did not converge"
    if facts.value("admissible", term) == 0:
        return "Inadmissible"
    return "Fits any data" if facts.value("df", term) == 0 else ""


def _terms_by_factors(facts: Facts) -> dict[int, str]:
    """The term of each model's facts. The extracted model has none, unless it is among those compared."""
    terms = {int(term): term for term in facts.terms("chisq")}
    if extracted := facts.value("factors"):
        terms.setdefault(int(extracted), "")
    return dict(sorted(terms.items()))


def _fit_table(view: View[EfaSpec], number: int, facts: Facts) -> Table:
    terms = _terms_by_factors(facts)
    has_remarks = any(_remark(facts, term) for term in terms.values())
    rows = []
    for factors, term in terms.items():
        cells: list[Text] = [f"{factors} (extracted)" if factors == facts.value("factors") else str(factors)]
        cells += [fmt.shown(facts.get(statistic, term)) for statistic in ("chisq", "df", "p")]
        cells += [fmt.shown_with_interval(facts.get(statistic, term)) for statistic in INDICES]
        if has_remarks:
            cells.append(_remark(facts, term))
        rows.append(Row(cells))

    headings: list[Text] = ["Factors", "χ²", "df", text("*p*")]
    headings += [heading_with_interval(facts.entry(statistic)) for statistic in INDICES]
    if has_remarks:
        headings.append("Remark")
    note = text(
        "χ² is scaled and shifted, and CFI, TLI and RMSEA rest on it; two such χ² cannot be subtracted. "
        "More factors nearly always fit better, so fit alone does not settle their number. *n* = {}.",
        fmt.count(facts.all("chisq")[0].n),
    )
    caption = f"Fit by number of factors: {view.label(facts)}"
    return Table(view.id("fit", number), caption, columns(*headings), rows, note)


def _pattern(facts: Facts) -> dict[str, list[float]]:
    """Per item, its loading on each factor."""
    factors = facts.terms("variance_pct")
    pattern = {}
    for item in facts.terms("loading"):
        pattern[item] = [facts.value("loading", item, factor) or 0 for factor in factors]
    return pattern


def _salient_count(loadings: list[float], salient: float) -> int:
    return sum(abs(loading) > salient for loading in loadings)


def _mark(loadings: list[float], salient: float) -> str:
    count = _salient_count(loadings, salient)
    if count == 0:
        return ON_NONE
    return ON_SEVERAL if count > 1 else ""


def _table_order(loadings: list[float], salient: float) -> tuple[int, float]:
    """A sort key: by the item's main factor and then by falling size. Items with no salient loading come last."""
    sizes = [abs(loading) for loading in loadings]
    largest = max(sizes)
    main_factor = sizes.index(largest) if largest > salient else len(sizes)
    return main_factor, -round(largest, TIE_DIGITS)


def _loading_cell(loading: float, salient: float, digits: int) -> Text:
    shown = fmt.fixed(loading, digits, beside=[salient])
    return text("**{}**", shown) if abs(loading) > salient else shown


def _loadings_note(facts: Facts, salient: float, marks: set[str]) -> Text:
    sentences = [
        text(
            "{}, sorted by factor and size; those above {} are in bold. *n* = {}.",
            "Pattern loadings" if facts.all("factor_correlation") else "Loadings",
            fmt.fixed(salient),
            fmt.count(facts.get("factors").n),
        )
    ]
    if ON_SEVERAL in marks:
        sentences.append(f"{ON_SEVERAL} Salient on more than one factor.")
    if ON_NONE in marks:
        sentences.append(f"{ON_NONE} Salient on none.")
    return joined(sentences)


def _loadings(view: View[EfaSpec], number: int, facts: Facts) -> Table:
    factors = facts.terms("variance_pct")
    pattern = _pattern(facts)
    salient = view.options.salient
    marks = {item: _mark(loadings, salient) for item, loadings in pattern.items()}
    rows = []
    for item in sorted(pattern, key=lambda item: _table_order(pattern[item], salient)):
        cells = [_loading_cell(loading, salient, facts.entry("loading").digits) for loading in pattern[item]]
        rows.append(
            Row([f"{view.name(item)} {marks[item]}".strip(), *cells, fmt.shown(facts.get("communality", item))])
        )
    variance_title = text("*{}*", facts.entry("variance_pct").heading)
    rows.append(Row([variance_title, *map(fmt.shown, facts.all("variance_pct")), ""]))
    rows += correlation_rows(facts, factors)
    heads = columns("Item", *factors, facts.entry("communality").heading)
    note = _loadings_note(facts, salient, set(marks.values()))
    return Table(view.id("loadings", number), f"Factor loadings: {view.label(facts)}", heads, rows, note)


def _how_items_loaded(facts: Facts, salient: float) -> str:
    marks = [_mark(loadings, salient) for loadings in _pattern(facts).values()]
    exceptions = []
    if ON_SEVERAL in marks:
        exceptions.append(f"{counted(marks.count(ON_SEVERAL), 'item')} loaded on more than one")
    if ON_NONE in marks:
        exceptions.append(f"{counted(marks.count(ON_NONE), 'item')} loaded on none")
    largest_loadings = [max(loadings, key=abs) for loadings in _pattern(facts).values()]
    if negative := sum(loading < -salient for loading in largest_loadings):
        exceptions.append(f"{counted(negative, 'item')} loaded negatively")
    if exceptions:
        return words(exceptions)
    return "every item loaded on it" if facts.value("factors") == 1 else "every item loaded on exactly one"


def _how_many_factors(view: View[EfaSpec], facts: Facts) -> str:
    """The start of a finding. It leads with the rules if the number of factors was imposed or they dispute it."""
    extracted = int(facts.value("factors") or 0)
    factors = counted(extracted, "factor")
    rules_by_number: dict[int, list[str]] = {}
    for statistic, rule in RULES_IN_PROSE.items():
        if (number := facts.value(statistic)) is not None:
            rules_by_number.setdefault(int(number), []).append(rule)
    suggestions = ", and ".join(
        f"{words(rules)} suggested {counted(number, 'factor')}" for number, rules in rules_by_number.items()
    )
    if not suggestions:
        return f"{factors} explained"
    if list(rules_by_number) == [extracted]:
        return f"{suggestions}, which explained"
    how = "imposed" if isinstance(view.options.factors, int) else "extracted"
    return f"{suggestions}. The {extracted}-factor solution that was {how} explained"


def _finding(view: View[EfaSpec], facts: Facts) -> Text:
    explained = sum(fact.value or 0 for fact in facts.all("variance_pct"))
    return text(
        "For {}, {} {} of the variance (*n* = {}); {}.{}{}",
        view.label(facts),
        _how_many_factors(view, facts),
        fmt.percent(explained),
        fmt.count(facts.get("factors").n),
        _how_items_loaded(facts, view.options.salient),
        _fit_sentence(facts),
        soundness(facts),
    )


def _methods(view: View[EfaSpec], solved: list[Facts]) -> Text:
    options = view.options
    correlations = f"{CORRELATIONS[options.correlation]} correlations"
    if options.correlation == "polychoric":
        correlations += f" {view.cite('olsson1979')}"
    extraction = f"{EXTRACTIONS[options.extraction]} extraction"
    has_several_factors = any((facts.value("factors") or 0) > 1 for facts in solved)
    if options.rotation != "none" and has_several_factors:
        extraction += f" with {options.rotation} rotation"
    sentences = [
        f"Exploratory factor analysis used pairwise {correlations} and {extraction}.",
        half_sentence(view, options.half),
    ]
    if options.extraction == "wlsmv":
        sentences.append(
            f"Correlations were weighted by their precision {view.cite('muthen1984')}, and χ² was scaled and shifted."
        )
    if options.rotation == "geomin" and has_several_factors:
        sentences.append("Geomin was oblique, with ε = 0.001, and the best of 50 random starts was kept.")
    if any(facts.all("factors_parallel") for facts in view.cells()):
        sentences.append(
            f"Parallel analysis {view.cite('horn1965')} compared each eigenvalue with the 95th percentile "
            f"of those from {options.replications} data sets with each item's answers permuted."
        )
    sentences.append(f"Loadings above {fmt.fixed(options.salient)} were taken as salient.")
    return joined(sentences)


def part(view: View[EfaSpec]) -> Part:
    pools = view.with_values("eigenvalue")
    solved = view.with_values("loading")
    findings = first_few([_finding(view, facts) for facts in solved]) or "No solution was found."
    if not pools:
        return Part(findings, "", [Paragraph(findings)])
    pointer = text(" {} shows what each rule for the number of factors gives.", Ref(view.id("retention")))
    tables = [_fit_table(view, number, facts) for number, facts in enumerate(pools, 1) if facts.all("chisq")]
    loadings = [_loadings(view, number, facts) for number, facts in enumerate(solved, 1)]
    tables += loadings
    blocks: list[Block] = [Paragraph([findings, pointer]), _retention(view, pools), *_scree(view, pools), *tables]
    return to_supplement(Part(findings, _methods(view, solved), blocks), loadings, "the loadings")


def factor_count(options: EfaRule) -> Iterator[str]:
    if options.factors == "parallel":
        yield "The number of factors was left to parallel analysis."
    else:
        check = ", with parallel analysis as a check" if options.parallel else ""
        yield f"The number of factors was fixed at {options.factors}{check}."
    if options.compare:
        yield f"Solutions with {every(map(str, options.compare))} factors were compared."


def design(view: View[EfaSpec]) -> Iterator[str]:
    options = view.options
    yield from pool_design(options)
    yield from factor_count(options)
