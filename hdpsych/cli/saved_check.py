"""`hdpsych run --check`: whether a folder still holds what the study gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hdpsych.errors import InputError, counted, listing
from hdpsych.report.changes import Comparison, listed
from hdpsych.report.document import Block, Paragraph
from hdpsych.results.comparison import of_analyses, other_differences, side_by_side
from hdpsych.results.files import read_results
from hdpsych.results.model import Results
from hdpsych.study.differences import changed_inputs, changed_versions, study_differences
from hdpsych.study.plan import Plan
from hdpsych.study.verification import ALTERED, UNCHECKED, UNPROVEN, faulty_files

MOST_CHANGES_SHOWN = 40  # about one screen
_REMEDY = Paragraph("If the changes are meant, run the study again without --check.")


def require_saved_results(folder: Path) -> None:
    if not any((folder / name).is_file() for name in ("results.json", "results.csv")):
        remedy = "Run once without --check, or give --out."
        raise InputError("holds no results to check against.", remedy, place=str(folder))


def _changed_since(saved: Results, results: Results, all_agree: bool) -> list[Block]:
    inputs, versions = changed_inputs(saved, results), changed_versions(saved, results)
    if not inputs and not versions:
        return []
    text = f"Changed since then: {listing(inputs + versions)}."
    if all_agree and inputs:
        text += " Only an input's checksum or name differs, and nothing that follows from it."
    return [Paragraph(text)]


@dataclass(frozen=True)
class SavedCheck:
    """`--check` of a folder, with the command's other flags. ``partial`` says that `--only` was given."""

    folder: Path
    tolerance: float
    data: Path | None
    partial: bool
    formats: Sequence[str]
    export: bool

    def _file_faults(self, saved: Results | None) -> dict[str, str]:
        return faulty_files(self.folder, saved, self.formats, self.export)

    def _file_list(self, faults: dict[str, str]) -> list[Block]:
        lines = [f"{name} {fault}" for name, fault in faults.items()]
        if UNPROVEN in faults.values() or UNCHECKED in faults.values():
            lines.append(f"`hdpsych report {self.folder}` makes the files again, with checksums. Move any others away.")
        return listed("Files", lines)

    def _not_comparable(self, problem: str) -> tuple[bool, list[Block]]:
        status = f"{self.folder} is out of date, and nothing could be compared: results.json {problem}"
        return False, [Paragraph(status), *self._file_list(self._file_faults(None)), _REMEDY]

    def outcome(self, planned: Plan, results: Results) -> tuple[bool, list[Block]]:
        """Whether the folder is current, and the summary."""
        try:
            saved = read_results(self.folder / "results.json")
        except InputError as error:
            return self._not_comparable(error.problem)
        try:
            return self._compared(planned, saved, results)
        except (LookupError, TypeError, AttributeError, ValueError):
            # The study and the series are free JSON, which an edit can leave in any shape.
            if faulty_files(self.folder, None).get("results.json") != ALTERED:
                raise
            return self._not_comparable("is damaged.")

    def _compared(self, planned: Plan, saved: Results, results: Results) -> tuple[bool, list[Block]]:
        keys = study_differences(planned, saved, self.data, self.partial)
        files = self._file_faults(saved)
        if self.partial:
            names = [step.request.name for step in planned.steps]
            saved, results = of_analyses(saved, names), of_analyses(results, names)
        pairs = side_by_side(saved.facts, results.facts)
        comparison = Comparison(pairs, ["Saved", "Now"], self.tolerance, (saved, results))
        moved = comparison.moved()
        others = other_differences(saved, results, self.tolerance)
        findings = {
            "the study differs": keys,
            "not every file is as hdpsych wrote it": [fault for fault in files.values() if fault != UNCHECKED],
            f"{counted(len(moved), 'number')} moved by more than {self.tolerance:g}": moved,
            "verdicts changed": comparison.changed_verdicts(),
            "warnings changed": comparison.changed_warnings(),
            "other parts of the results differ": [] if moved else others,
        }
        reasons = [reason for reason, found in findings.items() if found]
        if reasons:
            status = f"{self.folder} is out of date: {'; '.join(reasons)}."
        else:
            status = f"{self.folder} is current: {counted(len(pairs), 'number')} agree within {self.tolerance:g}."
        if self.partial:
            status += f" Only the numbers of {listing(record.name for record in results.analyses)} were compared."
        blocks = [
            Paragraph(comparison.lead(verdicts_compared=not self.partial)),
            Paragraph(status),
            *listed("Analyses that failed", [f"{notice.analysis}: {notice.message}" for notice in results.failures]),
            *listed("Study keys that differ", keys),
            *self._file_list(files),
            *comparison.blocks(moved, MOST_CHANGES_SHOWN),
            *listed("Other parts of results.json that differ", [] if moved else others),
            *_changed_since(saved, results, all_agree=not reasons and not self.partial),
        ]
        return not reasons, [*blocks, _REMEDY] if reasons else blocks
