"""What marking produces. Its JSON form is printed by `check --json` and stored with every grade."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from grader.checking.verdict import Diagnosis
from grader.reading import Candidate

__all__ = ["Diagnosis", "NoAnswer", "Report", "ShownAnswer", "Status", "TaskResult", "Unused", "same_answers"]

# A task that is marked by hand is "pending".
Status = Literal["correct", "partial", "wrong", "missing", "unreadable", "pending"]


@dataclass(frozen=True)
class NoAnswer:
    """Why a task has no answer to check."""

    status: Literal["missing", "unreadable"]
    message: str
    suggestion: str | None = None


@dataclass(frozen=True)
class ShownAnswer:
    """What was handed in for one task, for showing back to the student. Never the reference's values."""

    name: str
    source: str
    shape: tuple[int, ...]
    # The top left corner of a large table. NaN and infinity are None; a formula has its value at the student's own q.
    rows: list[list[float | None]]
    is_formula: bool = False
    # Of a PDF, counted from 1.
    page: int | None = None
    # A wrong formula's entries at joint values that are the same for the whole class. See `copy_fingerprints.py`.
    at_probe: list[float] | None = None
    # An answer that is written in words, as it was understood. It has no rows.
    text: str | None = None
    # Two answers to a task have the same digest only if they are the same answer. Releases 0.1 and 0.2 stored none.
    digest: str | None = None


@dataclass(frozen=True)
class TaskResult:
    """One task's score and feedback."""

    name: str
    status: Status
    score: float
    max_score: float
    # Why it is missing or unreadable, or which entries are off. Empty when there is nothing to add.
    message: str = ""
    diagnoses: tuple[Diagnosis, ...] = ()
    answer: ShownAnswer | None = None
    # Zero-based (row, column) in `answer.rows`.
    wrong_entries: tuple[tuple[int, int], ...] = ()
    # For a missing answer, the `Unused.name` that is most likely meant.
    suggestion: str | None = None
    # What the student may confirm as this answer, best first.
    candidates: tuple[Candidate, ...] = ()
    # The earlier task with which this one's cause is told in full.
    same_as: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Plain data."""
        return vars(self) | {
            "diagnoses": [dict(vars(diagnosis)) for diagnosis in self.diagnoses],
            "answer": self.answer and dict(vars(self.answer)),
            "candidates": [dict(vars(candidate)) for candidate in self.candidates],
        }


@dataclass(frozen=True)
class Unused:
    """A value in the files that no task took."""

    name: str
    source: str
    description: str


@dataclass(frozen=True)
class Report:
    """A result for each of the assignment's tasks, in their order."""

    tasks: tuple[TaskResult, ...]
    unused: tuple[Unused, ...] = ()
    # Files that could not be read, each with its cause and fix.
    notes: tuple[str, ...] = ()

    @property
    def score(self) -> float:
        return round(sum(task.score for task in self.tasks), 4)

    @property
    def max_score(self) -> float:
        return round(sum(task.max_score for task in self.tasks), 4)

    def to_json(self) -> dict[str, Any]:
        # Not `asdict`, whose deep copy of every number shows in the time of a regrade.
        return {
            "score": self.score,
            "max_score": self.max_score,
            "tasks": [task.to_json() for task in self.tasks],
            "unused": [dict(vars(unused)) for unused in self.unused],
            "notes": self.notes,
        }


def same_answers(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool | None:
    """Whether two reports, in their JSON form, are of the same answers. Right or wrong plays no part.

    None if a report is too old to tell. Tasks that are marked by hand have no answer here, and so count as the same.
    """
    reports = first, second
    answers = [{task["name"]: task["answer"] for task in report["tasks"] if task["answer"]} for report in reports]
    digests = [{name: answer.get("digest") for name, answer in found.items()} for found in answers]
    if any(None in found.values() for found in digests):
        return None
    return digests[0] == digests[1]
