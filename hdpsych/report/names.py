"""Scales, variables, levels and filters in a reader's words."""

from __future__ import annotations

import textwrap

from hdpsych import cells
from hdpsych.report.numbers import short
from hdpsych.report.text import capital, words
from hdpsych.results.model import Results
from hdpsych.spec.analysis import Expectation
from hdpsych.spec.data import Bounds, Condition, Where

# A column's title beyond this many characters is shortened, so that it fits a table's cell or a figure's axis.
LONGEST_TITLE = 60
_MOST_VALUES_NAMED = 12
_VISIT_TITLES = ("visit", "visit number", "visit name")


def shortened_titles(results: Results) -> dict[str, str]:
    """The whole title of each item or variable that tables show in part."""
    scales = {scale.name for scale in results.scales}
    return {
        name: title
        for name, title in results.titles.items()
        if len(title) > LONGEST_TITLE and name not in scales and name.removesuffix("_t") not in scales
    }


def display_name(results: Results, name: str) -> str:
    """The title from the study or the file, else a scale's or variable's name in plain words, else a column's name as
    it is. A shortened title ends with the column's name, since two may begin alike."""
    if name in results.titles:
        title = results.titles[name]
        if len(title) > LONGEST_TITLE and name in shortened_titles(results):
            room = max(LONGEST_TITLE - len(name) - len("… ()"), LONGEST_TITLE // 2)
            return f"{textwrap.wrap(title, room)[0]}… ({name})"
        return title
    scales = {scale.name for scale in results.scales}
    if "+" in name and scales.issuperset(name.split("+")):
        return " + ".join(display_name(results, part) for part in name.split("+"))
    return capital(name.replace("_", " ")) if name in scales or name in results.spec.variables else name


def level_title(results: Results, variable: str, level: str) -> str:
    """The label of a code, or the level as it is."""
    return results.level_titles.get(variable, {}).get(cells.fold(level), level)


def _is_number(level: str) -> bool:
    return level.lstrip("-").replace(".", "", 1).isdigit()


def _names_the_visit(results: Results, variable: str) -> bool:
    return display_name(results, variable).replace("_", " ").casefold() in _VISIT_TITLES


def level_name(results: Results, variable: str, level: str) -> str:
    """A bare code or a yes or no says nothing, so it gets its variable's name: ``Male = 0``."""
    level = level_title(results, variable, level)
    is_code = _is_number(level) or level.casefold() in ("yes", "no", "true", "false")
    return f"{display_name(results, variable)}\u00a0=\u00a0{level}" if is_code else level


def occasion_name(results: Results, variable: str, level: str) -> str:
    """``visit 2`` or ``month 6``. A longer title would run into the number, so it is written as for any other level."""
    noun = "visit" if _names_the_visit(results, variable) else display_name(results, variable)
    title = level_title(results, variable, level)
    return f"{noun}\u00a0{title}" if _is_number(title) and noun.isalpha() else level_name(results, variable, level)


def unit_name(results: Results) -> str:
    """What robust intervals and random splits keep together."""
    return words(display_name(results, name) for name in results.spec.data.cluster) or "person"


def units_name(results: Results) -> str:
    """What a jackknife or a bootstrap runs over."""
    return "clusters" if results.spec.data.cluster else "people"


def limits_text(bounds: Bounds | Expectation) -> str:
    """``at least 7 and at most 21``. A date stays as it was written."""
    return " and ".join(
        f"at {word} {limit if isinstance(limit, str) else short(limit)}"
        for word, limit in (("least", bounds.min), ("most", bounds.max))
        if limit is not None
    )


def _kept_values(results: Results, variable: str, wanted: Condition | list[str]) -> str:
    """``A or B``, ``at least 18``, ``not 3``."""
    if isinstance(wanted, list):
        return words((level_title(results, variable, level) for level in wanted), _MOST_VALUES_NAMED, "or")
    left_out = f"not {_kept_values(results, variable, wanted.not_)}" if wanted.not_ else ""
    return " but ".join(filter(None, [limits_text(wanted), left_out]))


def _conditions(results: Results, where: Where) -> list[tuple[str, str]]:
    """Each variable's title, with the values that are kept."""
    return [(display_name(results, name), _kept_values(results, name, wanted)) for name, wanted in where.items()]


def conditions_text(results: Results, where: Where) -> str:
    """``HD category was premanifest or manifest and Age was at least 18``."""
    return words((f"{title} was {values}" for title, values in _conditions(results, where)), len(where))


def filter_label(results: Results, where: Where) -> str:
    """``Visit: baseline; Age: at least 18``. The methods have it as a sentence."""
    return "; ".join(f"{title}: {values}" for title, values in _conditions(results, where))


def _visits_text(results: Results, variable: str, levels: list[str]) -> str:
    """``the baseline visit``, ``visits 1 and 2``."""
    titles = [level_title(results, variable, level) for level in levels]
    listed, noun = words(titles, _MOST_VALUES_NAMED), "visit" if len(titles) == 1 else "visits"
    if all(map(_is_number, titles)):
        return f"{noun} {listed}"
    return listed if "visit" in listed.casefold() else f"the {listed} {noun}"


def filter_text(results: Results, where: Where) -> str:
    """Whom a filter keeps: ``participants whose HD category was manifest``, ``visits at which Age was at least 18``."""
    if not where:
        return f"all {results.unit}s"
    for name, wanted in where.items():
        if isinstance(wanted, list) and _names_the_visit(results, name):
            visits = _visits_text(results, name, wanted)
            others = {other: kept for other, kept in where.items() if other != name}
            return f"{visits}, where {conditions_text(results, others)}" if others else visits
    link = {"participant": "whose", "visit": "at which"}.get(results.unit, "for which")
    return f"{results.unit}s {link} {conditions_text(results, where)}"
