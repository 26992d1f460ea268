"""The study as the MDS review would tabulate it."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Row, Section, Table, Text
from hdpsych.report.evidence import grid, is_provisional, linked
from hdpsych.report.text import words
from hdpsych.report.view import display_name
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.roc.roc import RocSpec
from hdpsych.results.criteria.levels import MDS, THIN, needs_of
from hdpsych.results.model import Fact, Recommendation, Results, Verdict

PURPOSES = {"screening": "To screen", "severity": "To grade severity", "change": "To track change"}
_MARKS = {"sufficient": "+", "insufficient": "−", "indeterminate": "+/−", "not assessed": "NR"}
_KEY = (
    "+ good, +/− mixed or inconclusive, − poor, NR not reported, n/a not applicable; in brackets if provisional. "
    "Sensitivity and specificity are those of the best cut-off in these data."
)
_WHAT_PURPOSES_NEED = (
    "To screen, a scale needs a cut-off of known accuracy, and reliability. "
    "To grade severity, it must be reliable, valid and able to tell stages apart. "
    "To track change, it must be responsive."
)
_WHAT_LEVELS_MEAN = (
    "The levels are provisional: a committee awards them. Listed: used in HD. Suggested: also used by groups other "
    "than its developers, or supported by these data for the purpose. Recommended: all three. Caveats mark support "
    f"from fewer than {THIN} people. Use in HD and by others is as declared in the study file. "
    "Accuracy is that of the best cut-off in these data, and so is optimistic."
)


def _is_mixed(verdict: Verdict) -> bool:
    """Insufficient, though a check passed or some hypotheses held."""
    partly_met = any(check.grade == "sufficient" or (check.as_percent and check.value) for check in verdict.checks)
    return verdict.grade == "insufficient" and partly_met


def _percentages(results: Results, verdict: Verdict, statistics: tuple[StatisticName, StatisticName]) -> list[str]:
    return [
        f"{fmt.count(100 * fact.value)}%"
        for fact in results.facts
        if fact.statistic in statistics
        and (fact.analysis, fact.measure, fact.term, fact.group) == (verdict.analysis, verdict.scale, "", "")
        and fact.value is not None
    ]


def _accuracy(results: Results, verdict: Verdict) -> list[str]:
    """Sensitivity and specificity at the best cut-off. Where there are corrected ones, those, and a word to say so."""
    corrected = _percentages(results, verdict, ("corrected_sensitivity", "corrected_specificity"))
    if corrected:
        return [*corrected, "cross-validated"]
    return _percentages(results, verdict, ("sensitivity", "specificity"))


def _cell(results: Results, verdict: Verdict) -> Text:
    if not verdict.applies:
        return "n/a"
    sign = "+/−" if _is_mixed(verdict) else _MARKS[verdict.grade]
    mark = linked(results, verdict, f"({sign})" if is_provisional(verdict) else sign)
    accuracy = _accuracy(results, verdict) if verdict.property == "accuracy" else []
    return [mark, f" ({', '.join(accuracy)})"] if accuracy else mark


def _is_an_effect(share: Fact) -> bool:
    return share.value is not None and not catalogue.statistic(share.type, share.statistic).usual.met_by(share.value)


def _extremes(results: Results, scale: str) -> str:
    if any(record.name == scale and record.continuous for record in results.scales):
        return "n/a"
    shares = [fact for fact in results.facts if fact.measure == scale and fact.is_one_of("floor_pct", "ceiling_pct")]
    # A Rasch model counts its own extremes, after recoding and among other people.
    shares = [share for share in shares if share.type != "rasch"]
    shares = [share for share in shares if not share.group] or shares
    effects = dict.fromkeys(share.statistic.removesuffix("_pct") for share in shares if _is_an_effect(share))
    if effects:
        return words(effects).capitalize() + (" in a subgroup" if shares[0].group else "")
    return "Neither" if shares and all(share.value is not None for share in shares) else "NR"


def _screens_for(results: Results, accuracy: Verdict) -> str:
    """``for Fell = yes; sensitivity 81%, specificity 77%``."""
    spec = next(record.spec for record in results.analyses if record.name == accuracy.analysis)
    if not isinstance(spec, RocSpec):  # the user's own criteria may judge accuracy by another analysis
        return ""
    target = f"for {display_name(results, spec.outcome)}\u00a0=\u00a0{words(spec.positive, last='or')}"
    shares = _accuracy(results, accuracy)
    if len(shares) >= 2:
        return f"{target}; sensitivity {shares[0]}, specificity {', '.join(shares[1:])}"
    return f"{target}; AUC {fmt.coefficient(accuracy.checks[0].value)}"


def _level(results: Results, recommendation: Recommendation) -> str:
    """Where the data support a purpose, with what they show and how surely."""
    verdicts = {
        verdict.property: verdict
        for verdict in results.verdicts
        if (verdict.criteria, verdict.scale) == (MDS, recommendation.scale)
    }
    needs = needs_of(recommendation.purpose, verdicts)
    sufficient = [[verdict for verdict in need if verdict.grade == "sufficient"] for need in needs]
    if not all(sufficient) or recommendation.level in ("Not listed", "Listed"):
        return recommendation.level
    details = [_screens_for(results, verdicts["accuracy"])] if recommendation.purpose == "screening" else []
    if any(all(map(is_provisional, alternatives)) for alternatives in sufficient):
        details.append("the evidence is provisional")
    said = "; ".join(detail for detail in details if detail)
    return f"{recommendation.level} ({said})" if said else recommendation.level


def level_table(results: Results) -> list[Table]:
    levels: dict[str, list[str]] = {}
    for recommendation in results.recommendations:
        levels.setdefault(recommendation.scale, []).append(_level(results, recommendation))
    if not levels:
        return []
    heads = [Column(title, "left") for title in ("Scale", *PURPOSES.values())]
    rows = [Row([display_name(results, scale), *per_purpose]) for scale, per_purpose in levels.items()]
    note = _WHAT_LEVELS_MEAN
    if any(fact.statistic == "corrected_sensitivity" and fact.value is not None for fact in results.facts):
        note += " Where it is marked as cross-validated, it has been corrected for that."
    return [Table("mds-levels", "Provisional MDS level for each purpose", heads, rows, note)]


def mds_section(results: Results) -> list[Section]:
    verdicts = [verdict for verdict in results.verdicts if verdict.criteria == MDS]
    if not verdicts:
        return []
    heads, rows = grid(results, verdicts, {verdict: _cell(results, verdict) for verdict in verdicts})
    scales = dict.fromkeys(verdict.scale for verdict in verdicts)
    # The review has this column second to last.
    heads.insert(-1, Column("Floor or ceiling", "center"))
    rows = [
        Row([*row.cells[:-1], _extremes(results, scale), row.cells[-1]])
        for row, scale in zip(rows, scales, strict=True)
    ]
    table = Table("mds", "Clinimetric properties, laid out as in the MDS review", heads, rows, _KEY)
    blocks: list[Block] = [Paragraph(_WHAT_PURPOSES_NEED), table, *level_table(results)]
    return [Section("mds-view", "The MDS view", blocks)]
