"""Writes functions.py from the models of the options, and the catalogue's names.py from its declarations.
`make functions` runs it, and a test finds a stale file.

Both are written out because type checkers and editors read source, and see nothing that is made at run time.
"""

from __future__ import annotations

import json
from pathlib import Path
from textwrap import fill
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.notebook.examples import EXAMPLES
from hdpsych.notebook.keywords import SHARED, Keyword, own_keywords
from hdpsych.results import catalogue

_HEAD = '''"""One function per analysis. `make functions` writes this file from the options' models: do not edit it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, TypedDict, Unpack

from hdpsych.notebook.call import analyse
from hdpsych.notebook.keywords import REQUIRED
from hdpsych.notebook.results import Results
from hdpsych.notebook.values import Data, Entry, File, Flag, Number, Pair, Several, Whole, Word
'''
_NAMES = '''"""Every statistic's name, for mypy. `make functions` writes this file from the catalogue: do not edit it.

At run time a name is any string: a saved file may hold one that this release does not know.
"""

from typing import TYPE_CHECKING, Literal

# fmt: off
if TYPE_CHECKING:
    StatisticName = Literal[
{names}
    ]
else:
    StatisticName = str
# fmt: on

StatisticNames = tuple[StatisticName, ...]
'''
_SIMPLE_TYPES = {str: "Word", bool: "Flag", int: "Whole", float: "Number"}
_SHORTHANDS = {"InstrumentUse": "str", "Rate": "str", "FormChoice": "Several[Word]"}
"""What a model takes in place of a dict."""
_FILE_KEYS = {"bank", "table"}
_OWN_WORDS = {
    ("shortform", "items"): "The columns of the scale. With `instrument`, or with a `bank` and no `length`, `keep`, "
    "`drop` or `theta_range`, they are the items of the short form instead.",
    ("link", "from_"): "The name of the scale whose scores are converted. With `items`, the default is source.",
    ("link", "to"): "The name of the scale that they are converted to. With `to_items`, the default is target.",
}


def _alternatives(annotation: Any) -> list[str]:
    """What a caller may pass for a type of the study file."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation is type(None):
        return ["None"]
    if annotation in _SIMPLE_TYPES:
        return [_SIMPLE_TYPES[annotation]]
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        shorthand = _SHORTHANDS.get(annotation.__name__)
        return ["Entry", shorthand] if shorthand else ["Entry"]
    if origin is Annotated:
        return _alternatives(arguments[0])
    if origin is Literal:
        return [f"Literal[{', '.join(map(json.dumps, arguments))}]"]
    if origin is tuple:
        return ["Pair"]
    if origin is list:
        return [f"Several[{' | '.join(_alternatives(arguments[0]))}]"]
    if origin is dict:
        return [f"Mapping[Any, {' | '.join(_alternatives(arguments[1]))}]"]
    if not arguments:
        raise TypeError(f"no Python type is known for {annotation}")
    return list(dict.fromkeys(name for argument in arguments for name in _alternatives(argument)))


def _type(keyword: Keyword) -> str:
    if keyword.key in _FILE_KEYS:
        return "File"
    return " | ".join(name for name in _alternatives(keyword.field.annotation) if name != "None")


def _help(keyword: Keyword) -> str:
    if keyword.block == "target":
        return f"As `{keyword.key}`, for the scale `to`."
    text = " ".join((keyword.field.description or "").split())
    default = keyword.field.default
    if isinstance(default, str | int | float) and not isinstance(default, bool):
        text += f" Default: {default}."
    return text


def _wrapped(text: str, indent: int) -> str:
    escaped = text.replace("\\", "\\\\")
    return fill(escaped, 116, initial_indent=" " * indent, subsequent_indent=" " * indent, break_on_hyphens=False)


def _shared_keywords() -> str:
    lines = ["class DataKeywords(TypedDict, total=False):"]
    lines += ['    """What every analysis function takes to describe the scale and the data.', ""]
    for name, keyword in SHARED.items():
        lines += [f"    {name}", _wrapped(_help(keyword), 8)]
    lines += ['    """', "", *(f"    {name}: {_type(keyword)} | None" for name, keyword in SHARED.items())]
    return "\n".join(lines)


def _signature(kind: str) -> list[str]:
    data = "Data" if analysis(kind).needs_data else "Data | None = None"
    lines = [f"def {kind}(", f"    data: {data},", "    *,"]
    for name, keyword in own_keywords(kind).items():
        is_required = keyword.field.is_required() and (kind, name) not in _OWN_WORDS
        lines.append(f"    {name}: {_type(keyword)}{' = REQUIRED' if is_required else ' | None = None'},")
    return [*lines, "    **shared: Unpack[DataKeywords],", ") -> Results:"]


def _docstring(kind: str) -> list[str]:
    data = "A DataFrame with one row per form, or the path of a data file."
    if not analysis(kind).needs_data:
        data += " It can be left out if the scale has a `bank`."
    entries = {"data": data}
    for name, keyword in own_keywords(kind).items():
        entries[name] = _OWN_WORDS.get((kind, name)) or _help(keyword)
    entries["**shared"] = f"See help(hdpsych.DataKeywords) for {', '.join(SHARED)}."
    lines = [f'    """{SUMMARIES[kind]}', "", "    Parameters", "    ----------"]
    for name, text in entries.items():
        lines += [f"    {name}", _wrapped(text, 8)] if text else [f"    {name}"]
    example = EXAMPLES[kind]
    return [
        *lines,
        "",
        "    Examples",
        "    --------",
        "    >>> import hdpsych",
        "    >>> frame = hdpsych.example_data()  # simulated",
        f"    >>> results = hdpsych.{kind}(frame, {example.keywords})",
        f"""    >>> facts = results.to_frame().query("statistic == '{example.statistic}'")""",
        '    >>> print(facts["value"].iloc[0].round(2))',
        f"    {example.value}",
        '    """',
    ]


def _function(kind: str) -> str:
    return "\n".join([*_signature(kind), *_docstring(kind), f'    return analyse("{kind}", locals())'])


def source() -> str:
    return "\n\n\n".join([_HEAD.rstrip(), _shared_keywords(), *map(_function, SUMMARIES)]) + "\n"


def names_source() -> str:
    return _NAMES.format(names=_wrapped(" ".join(f'"{name}",' for name in sorted(catalogue.all_names())), 8))


if __name__ == "__main__":
    Path(catalogue.__file__).with_name("names.py").write_text(names_source(), encoding="utf-8", newline="\n")
    Path(__file__).with_name("functions.py").write_text(source(), encoding="utf-8", newline="\n")
