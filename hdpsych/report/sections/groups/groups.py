"""Known-groups validity."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from string import ascii_lowercase

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.groups import Box, Boxes, box_plots
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Span, Table, Text
from hdpsych.report.names import units_name
from hdpsych.report.phrases import every, named, named_levels
from hdpsych.report.sections.boxes import box
from hdpsych.report.sections.hypotheses import share_met
from hdpsych.report.sections.phrases import (
    MOST_IN_PROSE,
    chi_square_and_df,
    count_and_percent,
    mean_and_sd,
    significance_level,
)
from hdpsych.report.text import capital, joined, series, text, words
from hdpsych.report.view import Part, View, chunks, columns
from hdpsych.results.catalogue.groups.groups import GroupsSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

TITLE = "Known-groups validity"

# What fits on a page.
MOST_BOXES = 20
PANELS_PER_FIGURE = 9


def _level(view: View[GroupsSpec], level: str) -> str:
    return view.level(level, view.options.between)


def _covariates(view: View[GroupsSpec]) -> str:
    """Their names in words; empty if there are none."""
    return every(map(view.name, view.options.controlling))


def _level_names(cells: list[Facts], statistic: StatisticName) -> list[str]:
    """In declared order, which the measure with the most levels knows best."""
    ordered = sorted((facts.terms(statistic) for facts in cells), key=len, reverse=True)
    return list(dict.fromkeys(level for levels in ordered for level in levels))


def _f_test(facts: Facts, f_statistic: StatisticName, df_statistic: StatisticName) -> str:
    """``27.00 (2, 6)``, from the statistics with these names."""
    if facts.value(f_statistic) is None:
        return fmt.EMPTY
    df_between = fmt.shown(facts.get("df_between"))
    df_within = fmt.shown(facts.get(df_statistic))
    return f"{fmt.shown(facts.get(f_statistic))} ({df_between}, {df_within})"


def _welch_test(facts: Facts) -> list[Text]:
    return [_f_test(facts, "welch_f", "welch_df"), fmt.shown(facts.get("welch_p"))]


def _pooled_test(facts: Facts) -> list[Text]:
    return [_f_test(facts, "f", "df_within"), fmt.shown(facts.get("p"))]


def _leading_p(view: View[GroupsSpec], facts: Facts) -> Fact:
    """Welch's for scores under robust intervals; else that of F or of χ²."""
    return facts.get("welch_p") if view.robust and facts.all("f") else facts.get("p")


def compact_letters(levels: Sequence[str], differing: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Each level's letters. Two levels share a letter exactly if they are not a ``differing`` pair.
    Empty if the alphabet is too short."""
    alike = {frozenset(levels)}
    for first, second in differing:
        split = set()
        for members in alike:
            split |= {members - {first}, members - {second}} if {first, second} <= members else {members}
        alike = {members for members in split if not any(members < other for other in split)}
    if len(alike) > len(ascii_lowercase):
        return {}
    ordered = sorted(alike, key=lambda members: sorted(map(levels.index, members)))
    lettered = list(zip(ascii_lowercase, ordered, strict=False))
    return {level: "".join(letter for letter, members in lettered if level in members) for level in levels}


def _letters(view: View[GroupsSpec], facts: Facts) -> dict[str, str]:
    """None for two groups, whose test says it all, or if a pair is untested: a shared letter would call it alike."""
    levels = facts.terms("mean")
    tests = facts.all("games_howell_p" if view.robust else "tukey_p")
    known = [p for p in tests if p.value is not None]
    if len(levels) < 3 or len(known) < len(levels) * (len(levels) - 1) // 2:
        return {}
    limit = facts.entry("p").usual
    return compact_letters(levels, [(p.term, p.versus) for p in known if limit.met_by(p.value or 0)])


def _means(view: View[GroupsSpec], cells: list[Facts], title: str) -> Table:
    levels = _level_names(cells, "mean")

    def row(facts: Facts) -> list[Text]:
        line: list[Text] = [view.name(facts.measure)]
        letters = _letters(view, facts)
        for level in levels:
            mean: Text = mean_and_sd(facts, level)
            if level in letters:
                mean = [mean, Span(letters[level], script="super")]
            size = facts.get("mean", level).n if level in facts.terms("mean") else 0
            line += [fmt.count(size), mean]
        test = _welch_test(facts) if view.robust else _pooled_test(facts)
        return [*line, *test, fmt.shown(facts.get("eta_squared"))]

    heads = [Column("Measure", "left")]
    for level in levels:
        heads += [Column(text("*n*"), group=_level(view, level)), Column("Mean (SD)", group=_level(view, level))]
    heads += [Column(text("*F* (df)")), Column(text("*p*")), Column(view.facts.entry("eta_squared").label)]
    test_name = "Welch's test, which allows for unequal spread" if view.robust else "One-way analysis of variance"
    note: Text = f"{test_name}; η² is the share of the variance that lies between the groups."
    if any(_letters(view, facts) for facts in cells):
        key = text(
            "Means of a measure with no letter in common differ (*p* < {}, adjusted for the number of pairs; {}). "
            "A shared letter does not show that they are equal.",
            significance_level(view.facts, "p"),
            Ref(view.id("pairs")),
        )
        note = joined([note, key])
    return Table(view.id("means"), title, heads, view.rows([(facts, row(facts)) for facts in cells]), note)


def _adjusted_f_test(view: View[GroupsSpec], facts: Facts) -> str:
    if facts.value("adjusted_f") is None:
        return fmt.EMPTY
    df_within = fmt.fixed(facts.value("adjusted_df_within"), 1 if view.robust else 0)
    return f"{fmt.shown(facts.get('adjusted_f'))} ({fmt.shown(facts.get('adjusted_df_between'))}, {df_within})"


def _adjusted_means(view: View[GroupsSpec], cells: list[Facts]) -> Table:
    rows = []
    for facts in cells:
        if not facts.all("adjusted_f"):
            continue
        test = [
            _adjusted_f_test(view, facts),
            fmt.shown(facts.get("adjusted_p")),
            fmt.shown(facts.get("partial_eta_squared")),
        ]
        rows.append(Row([text("**{}**", view.label(facts)), fmt.count(facts.get("adjusted_f").n), "", *test]))
        for mean in facts.all("adjusted_mean"):
            level = _level(view, mean.term)
            rows.append(Row([level, fmt.count(mean.n), fmt.shown_with_interval(mean), "", "", ""], indent=True))
    heads = columns("Measure", text("*n*"), "Adjusted mean (95% CI)", text("*F* (df)"), text("*p*"), "Partial η²")
    note = (
        "Analysis of covariance, among those with every covariate. Means are at the average of the covariates. "
        "Partial η² is the groups' share of the variance that the covariates leave."
    )
    return Table(view.id("adjusted"), f"Scores adjusted for {_covariates(view)}", heads, rows, note)


def _contrasts(view: View[GroupsSpec], cells: list[Facts], *, adjusted: bool = False) -> Table:
    statistic: StatisticName = "difference"
    p_statistic: StatisticName = "games_howell_p" if view.robust else "tukey_p"
    if adjusted:
        statistic, p_statistic = "adjusted_difference", "adjusted_difference_p"
    rows = []
    for facts in cells:
        differences = facts.all(statistic)
        if differences:
            rows.append(Row([view.label(facts)], heading=True))
        for difference in differences:
            later, earlier = difference.term, difference.versus
            line = [
                f"{_level(view, later)} vs {view.mention(earlier, view.options.between)}",
                fmt.count(difference.n),
                fmt.shown_with_interval(difference),
                fmt.shown(facts.get(p_statistic, later, earlier)),
            ]
            if not adjusted:
                line.append(fmt.shown(facts.get("hedges_g", later, earlier)))
            rows.append(Row(line, indent=True))
    entry = view.facts.entry(statistic)
    with_interval = f"{entry.heading} ({fmt.interval_name(entry)})"
    heads = columns("Comparison", text("*n*"), with_interval, text("*p*"))
    method = "Games and Howell's" if view.robust else "Tukey's"
    note = text(
        "The first group minus the second. Intervals and *p* values are {}, adjusted within each measure.", method
    )
    if adjusted:
        return Table(view.id("adjusted-pairs"), f"Differences adjusted for {_covariates(view)}", heads, rows, note)
    heads.append(Column(text("Hedges' *g*")))
    return Table(view.id("pairs"), "Differences between pairs of groups", heads, rows, note)


def _quoted_if_ambiguous(level: str) -> str:
    """A level such as ``<40`` would be misread within a chain of "<"."""
    return f"“{level}”" if any(sign in level for sign in "<>≤≥") else level


def _order(view: View[GroupsSpec], cells: list[Facts]) -> Table:
    trend: StatisticName
    trend, means, test = "trend_p", "means", "Jonckheere–Terpstra"
    if _covariates(view):
        trend, means, test = "adjusted_trend_p", f"means, adjusted for {_covariates(view)},", "linear trend"

    def row(facts: Facts) -> list[Text]:
        met = facts.get("hypothesis_met")
        return [
            view.name(facts.measure),
            " < ".join(map(_quoted_if_ambiguous, view.options.orders[facts.measure])),
            fmt.count(met.n),
            fmt.shown(facts.get(trend)),
            fmt.VERDICT[fmt.flag(met.value)],
        ]

    heads = [
        Column("Measure", "left"),
        *columns("Expected order", text("*n*"), text("Trend *p*")),
        Column("Result", "left"),
    ]
    note = text(
        "Met if the {} are in that order and the one-sided {} test has *p* < {}.",
        means,
        f"robust {test}" if view.robust else test,
        significance_level(view.facts, trend),
    )
    rows = view.rows([(facts, row(facts)) for facts in cells if facts.all("hypothesis_met")])
    return Table(view.id("order"), "Hypotheses about the order of the groups", heads, rows, note)


def _other_tests(view: View[GroupsSpec], cells: list[Facts]) -> Table:
    """Those that the table of means does not show."""

    def row(facts: Facts) -> list[Text]:
        means = _pooled_test(facts) if view.robust else _welch_test(facts)
        ranks = [fmt.shown(facts.get("kruskal_h")), fmt.shown(facts.get("kruskal_p"))]
        return [view.name(facts.measure), fmt.count(facts.get("f").n), *means, *ranks]

    if view.robust:
        test_name, caption = "Analysis of variance", "Tests that assume equal spread and independent observations"
    else:
        test_name, caption = "Welch's test", "Tests that do not assume equal variances or normal scores"
    heads = columns("Measure", text("*n*"))
    heads += [Column(text(title), group=test_name) for title in ("*F* (df)", "*p*")]
    heads += [Column(text(title), group="Kruskal–Wallis") for title in ("*H*", "*p*")]
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return Table(view.id("robust"), caption, heads, rows)


def _categories(view: View[GroupsSpec], cells: list[Facts], between: str) -> Table:
    levels = _level_names(cells, "count")
    rows = []
    for facts in cells:
        blanks = ["" for _ in levels]
        test = [chi_square_and_df(facts), fmt.shown(facts.get("p"))]
        rows.append(Row([text("**{}**", view.label(facts)), *blanks, *test]))
        for category in dict.fromkeys(fact.versus for fact in facts.all("count")):
            shares = [count_and_percent(facts.get("count", level, category)) for level in levels]
            rows.append(Row([capital(category), *shares, "", ""], indent=True))
    heads = columns("Measure", *(_level(view, level) for level in levels), group="n (%)")
    heads += [Column("χ² (df)"), Column(text("*p*"))]
    note = "Pearson's χ² test, without continuity correction."
    return Table(view.id("categories"), f"Categories by {between}", heads, rows, note)


def _box(view: View[GroupsSpec], facts: Facts, level: str) -> Box:
    """Its label has ordinary spaces, so that it can wrap."""
    return box(_level(view, level).replace("\u00a0", " "), partial(facts.get, term=level))


def _means_in_words(panel: Boxes) -> str:
    means = ", ".join(f"{group.label} {fmt.fixed(group.mean)}" for group in panel.boxes)
    return f"{panel.title}: {means}."


def _plots(view: View[GroupsSpec], cells: list[Facts], between: str) -> list[Figure]:
    panels = []
    for facts in cells:
        levels = [level for level in facts.terms("mean") if facts.value("median", level) is not None]
        if 2 <= len(levels) <= MOST_BOXES:
            panels.append(Boxes(view.label(facts), [_box(view, facts, level) for level in levels]))
    whiskers = "" if view.results.suppress_below else "whiskers the range, "
    robust = "robust " if view.robust else ""
    caption = (
        f"Scores by {between}. Boxes show the quartiles and the median, {whiskers}"
        f"and diamonds the mean with its {robust}{view.facts.entry('mean').interval}% interval."
    )
    if view.results.suppress_below:
        caption += " The lowest and highest values are not drawn, nor is any group of very few people."
    figures = []
    for number, figure_panels in chunks(panels, PANELS_PER_FIGURE):
        described = "Box plots. Means: " + " ".join(map(_means_in_words, figure_panels))
        figures.append(Figure(view.id("boxes", number), caption, described, box_plots(figure_panels, "Score")))
    return figures


def _differed(facts: Facts, p: Fact) -> bool:
    return p.value is not None and facts.entry(p.statistic).usual.met_by(p.value)


def _outcome(view: View[GroupsSpec], facts: Facts, p: Fact, effect: Text) -> Text:
    """``Motor differed (η² = 0.31; p < .001; n = 120)``."""
    outcome = "differed" if _differed(facts, p) else "did not clearly differ"
    return text("{} {} ({}{}; *n* = {})", view.label(facts), outcome, effect, fmt.p_in_prose(p.value), fmt.count(p.n))


def _one_result(view: View[GroupsSpec], facts: Facts) -> Text:
    effect = "" if facts.all("chisq") else text("η² = {}; ", fmt.shown(facts.get("eta_squared")))
    return _outcome(view, facts, _leading_p(view, facts), effect)


def _many_results(view: View[GroupsSpec], tested: list[Facts]) -> Text:
    """``3 of 4 measures differed (p < .05; η² = 0.12 to 0.31); Anxiety did not clearly differ``.
    The effects are those of the measures that differed, if any did."""
    different = [facts for facts in tested if _differed(facts, _leading_p(view, facts))]
    others = [view.label(facts) for facts in tested if not _differed(facts, _leading_p(view, facts))]
    differing = len(different)
    if differing == len(tested):
        amount = f"all {len(tested)}"
    elif differing == 0:
        amount = f"none of {len(tested)}"
    else:
        amount = f"{differing} of {len(tested)}"
    sizes = fmt.extent((facts.value("eta_squared") for facts in different or tested), coefficients=True)
    effect = "" if sizes == fmt.EMPTY else text("; η² = {}", sizes)
    rest = f"; {words(others, 4)} did not clearly differ" if different and others else ""
    return text("{} measures differed (*p* < {}{}){}", amount, significance_level(view.facts, "p"), effect, rest)


def _one_adjusted_result(view: View[GroupsSpec], facts: Facts) -> Text:
    effect = text("partial η² = {}; ", fmt.shown(facts.get("partial_eta_squared")))
    return _outcome(view, facts, facts.get("adjusted_p"), effect)


def _adjusted_findings(view: View[GroupsSpec]) -> Text:
    if not _covariates(view):
        return ""
    tested = view.with_values("adjusted_p")
    if not tested:
        return f"There is no test adjusted for {_covariates(view)}."
    if len(tested) <= MOST_IN_PROSE:
        results = series(_one_adjusted_result(view, facts) for facts in tested)
    else:
        level = significance_level(view.facts, "adjusted_p")
        differing = sum(_differed(facts, facts.get("adjusted_p")) for facts in tested)
        results = text("{} of {} measures differed (*p* < {})", str(differing), str(len(tested)), level)
    return text("Adjusted for {}, {}.", _covariates(view), results)


def _findings(view: View[GroupsSpec], between: str) -> Text:
    tested = [facts for facts in view.cells() if _leading_p(view, facts).value is not None]
    subject = "about the order of the adjusted means" if _covariates(view) else "about their order"
    hypotheses = share_met(view, subject, lambda fact: view.label(view.at(fact.group, fact.measure)))
    if not tested and any(facts.value("p") is not None for facts in view.cells()):
        return joined([f"Welch's test between the {between} groups could not be computed.", hypotheses])
    if not tested:
        return f"The groups of {between} could not be compared."
    if len(tested) <= MOST_IN_PROSE:
        results = series(_one_result(view, facts) for facts in tested)
    else:
        results = _many_results(view, tested)
    return joined([text("Between the {} groups, {}.", between, results), _adjusted_findings(view), hypotheses])


def _adjusted_methods(view: View[GroupsSpec]) -> list[Text]:
    sentences: list[Text] = [
        f"Means were adjusted for {_covariates(view)} by analysis of covariance with common slopes, on complete cases."
    ]
    if view.robust:
        sentences.append(
            f"Its tests and intervals used the covariance from a jackknife over {units_name(view.results)}."
        )
    if view.options.order:
        sentences.append("The expected order was tested on the adjusted means, by a one-sided linear contrast.")
    return sentences


def _methods(view: View[GroupsSpec], between: str, numeric: list[Facts], categorical: list[Facts]) -> Text:
    sentences = []
    if numeric and view.robust:
        template = (
            "Known groups ({}) were compared by Welch's test, and pairs of groups by the Games–Howell method {} "
            f"and Hedges' *g* {{}}. Standard errors came from a jackknife over {units_name(view.results)}."
        )
        sentences.append(text(template, between, view.cite("games1976"), view.cite("hedges1981")))
    elif numeric:
        template = (
            "Known groups ({}) were compared by one-way analysis of variance, "
            "with Welch's and Kruskal–Wallis tests as checks, "
            "and pairs of groups by Tukey's method and Hedges' *g* {}."
        )
        sentences.append(text(template, between, view.cite("hedges1981")))
    if _covariates(view):
        sentences += _adjusted_methods(view)
    elif view.options.order:
        source = view.cite("jonckheere1954")
        variance = f", with its variance from a jackknife over {units_name(view.results)}" if view.robust else ""
        sentences.append(f"The expected order was tested by the Jonckheere–Terpstra test {source}{variance}.")
    if categorical:
        sentences.append("Categories were compared between groups by Pearson's χ² test.")
    return joined(sentences)


def part(view: View[GroupsSpec]) -> Part:
    between = view.name(view.options.between)
    numeric = view.cells_with("f")
    categorical = view.cells_with("chisq")
    tables = [
        _means(view, numeric, f"Scores by {between}"),
        _adjusted_means(view, numeric),
        _order(view, numeric),
        _categories(view, categorical, between),
    ]
    findings = _findings(view, between)
    pointer = text("{} describes each group.", Ref(view.id("means"))) if numeric else ""
    blocks: list[Block] = [Paragraph(joined([findings, pointer]))]
    blocks += [table for table in tables if table.rows]
    blocks += _plots(view, numeric, between)
    long_tables = [_contrasts(view, numeric), _contrasts(view, numeric, adjusted=True), _other_tests(view, numeric)]
    details = [table for table in long_tables if table.rows]
    return Part(findings, _methods(view, between, numeric, categorical), blocks, details)


def design(view: View[GroupsSpec]) -> Iterator[str]:
    spec = view.options
    measures_by_order: dict[str, list[str]] = {}
    for measure, levels in spec.orders.items():
        measures_by_order.setdefault(named_levels(view, spec.between, levels, "and then"), []).append(measure)
    for order, measures in measures_by_order.items():
        verb = "was" if len(measures) == 1 else "were"
        yield f"{named(view.results, measures)} {verb} expected to rise in the order {order}."
