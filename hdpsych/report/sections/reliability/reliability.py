"""Internal consistency."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.heatmap import heat_map
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.names import units_name
from hdpsych.report.sections.phrases import coefficients_in_prose
from hdpsych.report.text import text
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.catalogue.reliability.reliability import ReliabilitySpec
from hdpsych.results.query import Facts

TITLE = "Internal consistency"

OPTIONAL_NOTES: dict[StatisticName, str] = {
    "omega": "ω is McDonald's omega from a one-factor model, with a jackknife interval.",
    "ordinal_alpha": "Ordinal α comes from polychoric correlations. It describes the continuous responses assumed to "
    "lie behind the answers, and overstates the reliability of the score.",
    "split_half": "The split is of odd against even items, with the Spearman–Brown correction.",
    "sem": "SEM is the standard error of measurement, SD × √(1 − α), in the units of the score. It leaves out "
    "variation between occasions.",
}
"""For each coefficient that the option of its name adds."""


def _span(facts: Facts, low_statistic: StatisticName, high_statistic: StatisticName) -> str:
    """From one statistic to another."""
    digits = facts.entry(low_statistic).digits
    return fmt.span(facts.value(low_statistic), facts.value(high_statistic), digits, coefficients=True)


def _summary(view: View[ReliabilitySpec]) -> Table:
    has_gaps = any(facts.all("n_effective") for facts in view.cells())

    def row(facts: Facts) -> list[Text]:
        sizes = [fmt.count(facts.get("alpha").n)]
        if has_gaps:
            sizes.append(fmt.shown(facts.get("n_effective")) if facts.all("n_effective") else sizes[0])
        return [
            view.name(facts.measure),
            fmt.shown(facts.get("items")),
            *sizes,
            fmt.shown_with_interval(facts.get("alpha")),
            fmt.shown(facts.get("inter_item_mean")),
            _span(facts, "inter_item_min", "inter_item_max"),
            _span(facts, "item_total_min", "item_total_max"),
        ]

    alpha = view.facts.entry("alpha")
    size_heads = [text("*n*"), text("Effective *n*")] if has_gaps else [text("*n*")]
    heads = [
        *columns("Scale", "Items", *size_heads, f"{alpha.label} ({fmt.interval_name(alpha)})"),
        Column("Mean", group="Inter-item correlation"),
        Column("Range", group="Inter-item correlation"),
        Column("Item-total range"),
    ]
    interval = "a robust (jackknife) interval" if view.robust else "Feldt's interval"
    missing = f"Missing answers were deleted {view.options.deletion}."
    if view.options.deletion == "fiml":
        interval = interval if view.robust else "a normal-theory interval"
        missing = "The covariances are full-information maximum likelihood estimates, from every answer."
    note = (
        f"α is Cronbach's alpha, with {interval}. "
        "An item-total correlation is that of an item with the sum of the other items. "
        f"{missing}"
    )
    if has_gaps:
        note += " The effective n is the harmonic mean of the numbers who answered each pair of items."
    rows = view.rows([(facts, row(facts)) for facts in view.cells()])
    return Table(view.id("alpha"), "Internal consistency", heads, rows, note)


def _coefficients(view: View[ReliabilitySpec]) -> list[Block]:
    statistics = [statistic for statistic in OPTIONAL_NOTES if getattr(view.options, statistic)]
    if not statistics:
        return []
    heads: list[Text] = []
    for statistic in statistics:
        entry = view.facts.entry(statistic)
        heads.append(f"{entry.label} ({fmt.interval_name(entry)})" if entry.interval else entry.heading)
    cells = []
    for facts in view.cells():
        line: list[Text] = [view.name(facts.measure), fmt.count(facts.get("alpha").n)]
        for statistic in statistics:
            show = fmt.shown_with_interval if view.facts.entry(statistic).interval else fmt.shown
            line.append(show(facts.get(statistic)))
        if "sem" in statistics:
            line.append(fmt.count(facts.get("sem").n))
        cells.append((facts, line))
    if "sem" in statistics:
        heads.append(text("*n* for SEM" if view.options.deletion == "fiml" else "*n* scored"))
    note = " ".join(OPTIONAL_NOTES[statistic] for statistic in statistics)
    all_heads = columns("Scale", text("*n*"), *heads)
    return [Table(view.id("coefficients"), "Further estimates of reliability", all_heads, view.rows(cells), note)]


def _multitrait(view: View[ReliabilitySpec]) -> list[Block]:
    cells = view.cells_with("item_scale")
    if not cells:
        return []
    scales = list(dict.fromkeys(facts.measure for facts in cells))
    item_rows: dict[str, list[Row]] = {group: [] for group in view.groups}
    successes = []
    counts: StatisticNames = ("scaling_tests", "scaling_definite", "scaling_probable", "scaling_success")
    for facts in cells:
        item_rows[facts.group].append(Row([view.name(facts.measure)], heading=True))
        for item in facts.terms("item_scale"):
            line: list[Text] = [view.name(item), fmt.count(facts.get("item_scale", item, facts.measure).n)]
            for scale in scales:
                fact = facts.get("item_scale", item, scale)
                is_marked = scale == facts.measure and fact.value is not None
                line.append(text("{}†", fmt.shown(fact)) if is_marked else fmt.shown(fact))
            item_rows[facts.group].append(Row(line, indent=True))
        successes.append((facts, [view.name(facts.measure), *(fmt.shown(facts.get(name)) for name in counts)]))
    scale_heads = [Column(view.name(scale), group="Correlation with the scale") for scale in scales]
    return [
        Table(
            view.id("multitrait"),
            "Correlations of each item with its own and the other scales",
            [*columns("Item", text("*n*")), *scale_heads],
            view.under_groups(item_rows),
            "† The item's own scale, without the item (corrected for overlap). The n is that of this correlation.",
        ),
        Table(
            view.id("scaling"),
            "Scaling successes",
            columns("Scale", "Comparisons", "Definite", "Probable", "Definite or probable (%)"),
            view.rows(successes),
            "Each item is compared with each other scale. A success is definite if the item's correlation with its own "
            "scale exceeds the size of the other by more than two standard errors (2/√n), and probable if by less.",
        ),
    ]


def _item_table(view: View[ReliabilitySpec], scales: list[str]) -> list[Block]:
    heads = [Column("Item", "left")]
    has_intervals = view.options.deletion == "fiml"
    of_r = f" ({fmt.interval_name(view.facts.entry('item_total'))})" if has_intervals else ""
    show_r = fmt.shown_with_interval if has_intervals else fmt.shown
    for group in view.groups:
        titles = (text("*n*"), text("Item-total *r*{}", of_r), view.facts.entry("alpha_if_dropped").label)
        heads += [Column(title, group=view.level(group) if group else "") for title in titles]
    rows = []
    for scale in scales:
        cells = view.cells([scale])
        items = dict.fromkeys(item for facts in cells for item in facts.terms("item_total"))
        if items:
            rows.append(Row([view.name(scale)], heading=True))
        for item in items:
            line: list[Text] = [view.name(item)]
            for facts in cells:
                item_total, if_dropped = facts.get("item_total", item), facts.get("alpha_if_dropped", item)
                line += [fmt.count(item_total.n), show_r(item_total), fmt.shown(if_dropped)]
            rows.append(Row(line, indent=True))
    note = "α if dropped has three decimals, since it differs little between items."
    return [Table(view.id("items"), "Item-total correlations", heads, rows, note)] if rows else []


def _heat_map(view: View[ReliabilitySpec], number: int, facts: Facts) -> Figure:
    items = facts.terms("item_total")
    values = [[facts.value("inter_item", column, row) for column in items] for row in items]
    names = [view.name(item) for item in items]
    extent = _span(facts, "inter_item_min", "inter_item_max")
    return Figure(
        view.id("inter-item", number),
        text("Inter-item correlations: {}; *n* = {}.", view.label(facts), fmt.count(facts.get("alpha").n)),
        f"Heat map of the correlations between {len(items)} items, which run from {extent}.",
        heat_map(names, names, values, "Pearson r", lower_triangle=True),
    )


def _parts(view: View[ReliabilitySpec], scale: str) -> list[str]:
    """The scales that a composite is made of. Any other scale has none."""
    record = view.scale(scale)
    return record.parts if record else []


def _cells_to_map(view: View[ReliabilitySpec], scales: list[str]) -> list[Facts]:
    """A composite's map holds those of its parts, and a single correlation needs no map."""
    parts = {name for scale in scales for name in _parts(view, scale)}
    cells = view.cells([scale for scale in scales if scale not in parts])
    return [facts for facts in cells if sum(r.value is not None for r in facts.all("inter_item")) > 1]


def _findings(view: View[ReliabilitySpec]) -> Text:
    known = view.with_values("alpha")
    if not known:
        return "Cronbach's α could not be computed."
    alphas = text("Cronbach's α was {}.", coefficients_in_prose(view, known, "alpha", "scales"))
    with_omega = view.with_values("omega")
    if not with_omega:
        return alphas
    return text("{} McDonald's ω was {}.", alphas, coefficients_in_prose(view, with_omega, "omega", "scales"))


def _optional_methods(view: View[ReliabilitySpec]) -> list[str]:
    sentences = []
    if view.options.omega:
        sentences.append(
            f"McDonald's ω {view.cite('mcdonald1999')} came from a one-factor maximum likelihood model of the item "
            f"covariances, with a 95% confidence interval from a one-step jackknife of log(1 − ω) over "
            f"{units_name(view.results)}."
        )
    if view.options.ordinal_alpha:
        sentences.append(f"Ordinal α came from polychoric correlations {view.cite('zumbo2007')}.")
    if view.options.split_half:
        sentences.append(
            "Split-half reliability compared odd with even items, with the Spearman–Brown correction, in its form for "
            f"unequal parts where the number of items was odd {view.cite('horst1951')}."
        )
    if view.options.sem:
        scores = "that the covariances imply" if view.options.deletion == "fiml" else "of the scores"
        sentences.append(f"The standard error of measurement was the standard deviation {scores} times √(1 − α).")
    if view.with_values("item_scale"):
        sentences.append(
            f"In multitrait scaling {view.cite('ware1998')}, each item's correlation with its own scale, corrected for "
            "overlap, was compared with its absolute correlation with each other scale. A lead of more than two "
            "standard errors (2/√n) was a definite scaling success, and a smaller lead a probable one."
        )
    return sentences


def _methods(view: View[ReliabilitySpec]) -> str:
    level = view.facts.entry("alpha").interval
    is_fiml = view.options.deletion == "fiml"
    if view.robust:
        jackknife = "one-step jackknife" if is_fiml else "jackknife"
        interval = f"a {level}% confidence interval from a {jackknife} of log(1 − α) over {units_name(view.results)} "
        interval += view.cite("efron1993")
    elif is_fiml:
        interval = f"a {level}% confidence interval from the observed information (Feldt's, if no answer was missing)"
    else:
        interval = f"Feldt's {level}% confidence interval {view.cite('feldt1965')}"
    missing = f"with {view.options.deletion} deletion of missing answers."
    if is_fiml:
        missing = (
            f"all from full-information maximum likelihood estimates of the covariances {view.cite('yuan2000')}. "
            "These assume that missing answers depend only on the answers given, and that items are linearly related. "
            "Intervals were widened in proportion to the distance from the pairwise estimates."
        )
    of_alpha = (
        f"Internal consistency was estimated by Cronbach's α {view.cite('cronbach1951')} "
        f"with {interval}, "
        "and by inter-item and corrected item-total correlations, "
        f"{missing}"
    )
    return " ".join([of_alpha, *_optional_methods(view)])


def _is_first_of_its_type(view: View[ReliabilitySpec]) -> bool:
    records = [record for record in view.results.analyses if record.type == "reliability"]
    return bool(records) and view.record is records[0]


def part(view: View[ReliabilitySpec]) -> Part:
    scales = view.facts.measures()
    mapped = _cells_to_map(view, scales)
    maps = [_heat_map(view, number, facts) for number, facts in enumerate(mapped, 1)]
    pointer = text("{} also summarises the correlations between items", Ref(view.id("alpha")))
    ending: Text = "."
    blocks: list[Block] = [_summary(view), *_coefficients(view), *_multitrait(view)]
    # A later analysis of the same scales would only repeat the picture, so all its maps go to the supplement.
    if maps and _is_first_of_its_type(view):
        first_map = maps.pop(0)
        blocks.append(first_map)
        ending = text(", and {} shows them for {}.", Ref(first_map.id), view.label(mapped[0]))
    simple_scales = [scale for scale in scales if not _parts(view, scale)]
    details = [*_item_table(view, simple_scales or scales), *maps]
    findings = _findings(view)
    return Part(findings, _methods(view), [Paragraph([findings, " ", pointer, ending]), *blocks], details)
