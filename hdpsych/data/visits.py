"""The time variable and the baseline that a study names once, under `data`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from hdpsych.errors import InputError
from hdpsych.spec.data import DataSpec


@dataclass(frozen=True)
class Timeline:
    """``person`` holds the columns that link a person's visits, and is empty if the study file does not name them."""

    time: str
    baseline: str
    person: list[str]

    def is_time(self, name: object) -> bool:
        """``name`` may be any entry of a study file, since this is asked before the options are checked."""
        return isinstance(name, str) and name.casefold() == self.time.casefold()

    def with_subject(self, entry: dict[str, Any]) -> dict[str, Any]:
        """An entry of the study file, with the person as its `subject` if it names none."""
        if "subject" not in entry and not self.person:
            raise InputError(
                "it is not known whose visits belong together.",
                "Name the person's column in `subject`, or in `person` under `data`.",
            )
        return {"subject": self.person, **entry}


def timeline_of(data: DataSpec) -> Timeline | None:
    if data.time is None or data.baseline is None:
        return None
    id_without_time = [name for name in data.id if name.casefold() != data.time.casefold()]
    return Timeline(data.time, data.baseline, data.person or id_without_time)
