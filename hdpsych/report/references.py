"""Author–year citations, and the list of the works that a report cited."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from ruamel.yaml import YAML

from hdpsych.report.document import Span, Text


@cache
def works() -> dict[str, list[str]]:
    found: dict[str, list[str]] = YAML(typ="safe", pure=True).load(Path(__file__).with_suffix(".yaml"))
    return found


@dataclass(frozen=True)
class Bibliography:
    cited: set[str] = field(default_factory=set)

    def cite(self, *keys: str) -> str:
        """``(Cronbach 1951; Feldt 1965)``."""
        self.cited.update(keys)
        return f"({'; '.join(dict.fromkeys(works()[key][0] for key in keys))})"

    def entries(self) -> list[Text]:
        listed = sorted({tuple(works()[key][1:]) for key in self.cited}, key=lambda work: work[0].casefold())
        return [
            [f"{reference} ", Span(f"doi:{doi[0]}", link=f"https://doi.org/{doi[0]}")] if doi else reference
            for reference, *doi in listed
        ]
