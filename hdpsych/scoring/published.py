"""Reading the bank or the conversion table that a scale names: a built-in one, or a file typed in from a paper."""

from __future__ import annotations

import re

from hdpsych.data.source import Files
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.scoring.catalog import FOLDER
from hdpsych.stats.types import Floats

# Were one of these passed over, a model that is not graded would be scored as graded.
_SYNONYMS = {"item_model": "model", "irt_model": "model", "itemtype": "model"}


def is_built_in(name: str) -> bool:
    return name in {path.stem for path in FOLDER.glob("*.csv")}


def read_published(name: str, role: str, files: Files) -> Table:
    return with_plain_headers(files.read(FOLDER / f"{name}.csv" if is_built_in(name) else name, role))


def _plain(header: str) -> str:
    """``Latent Mean`` as latent_mean, ``T-score`` as t_score and ``Step 1`` as step1."""
    joined = re.sub(r"[\s_.-]+", "_", header.strip().casefold())
    joined = re.sub(r"^(step|b)_(\d+)$", r"\1\2", joined)
    return _SYNONYMS.get(joined, joined)


def with_plain_headers(table: Table) -> Table:
    """A header stays as it is if its plain form is taken."""
    originals: dict[str, str] = {}
    for header in table.names:
        plain = _plain(header)
        originals[header if table.find(plain) or plain in originals else plain] = header
    return Table(list(originals), table.origin, lambda name: table.column(originals[name]))


def numbers(table: Table, name: str) -> Floats:
    """The remedies for text in a data file do not apply to these files."""
    try:
        return table.column(name).numbers()
    except InputError as error:
        raise InputError(error.problem, "Write a plain number there, such as -1.2.", place=error.place) from error
