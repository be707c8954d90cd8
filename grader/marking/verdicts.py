"""The verdicts on one submission, apart from what they are worth. Its JSON form can be stored and used again."""

from dataclasses import dataclass
from typing import Any, Literal, Self, TypeVar

from grader.marking.fingerprints import GRADER_VERSION
from grader.marking.report import Diagnosis, ShownAnswer, Unused
from grader.reading import Candidate

Outcome = Literal["correct", "wrong", "missing", "unreadable"]
Record = TypeVar("Record")


@dataclass(frozen=True)
class TaskVerdict:
    """The verdict on one answer. Its fields are those of `checking.verdict.Verdict` and `report.TaskResult`."""

    name: str
    # Of everything but the tolerance that decides whether this answer is right.
    fingerprint: str
    tolerance: float
    outcome: Outcome
    message: str = ""
    diagnoses: tuple[Diagnosis, ...] = ()
    one_error: tuple[Diagnosis, ...] = ()
    # What multiplies the diagnoses' credit: 0 if they do not account for the answer.
    share: float = 1.0
    wrong_entries: tuple[tuple[int, int], ...] = ()
    answer: ShownAnswer | None = None
    suggestion: str | None = None
    candidates: tuple[Candidate, ...] = ()
    same_as: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Plain data."""
        return vars(self) | {
            "diagnoses": [dict(vars(diagnosis)) for diagnosis in self.diagnoses],
            "one_error": [dict(vars(diagnosis)) for diagnosis in self.one_error],
            "answer": self.answer and dict(vars(self.answer)),
            "candidates": [dict(vars(candidate)) for candidate in self.candidates],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        answer = data["answer"]
        nested: dict[str, Any] = {
            "diagnoses": _all_restored(Diagnosis, data["diagnoses"]),
            "one_error": _all_restored(Diagnosis, data["one_error"]),
            "wrong_entries": tuple(map(tuple, data["wrong_entries"])),
            "answer": answer and _restored(ShownAnswer, answer | {"shape": tuple(answer["shape"])}),
            "candidates": _all_restored(Candidate, data["candidates"]),
        }
        return _restored(cls, data | nested)


@dataclass(frozen=True)
class Verdicts:
    """A verdict for each task that is not marked by hand."""

    grader_version: str
    tasks: tuple[TaskVerdict, ...] = ()
    # The fingerprint of everything else that the explanations of the wrong answers depend on.
    context: str = ""
    unused: tuple[Unused, ...] = ()
    notes: tuple[str, ...] = ()
    # The fingerprint of the prompts, where they may have ranked candidates for an answer.
    prompts: str = ""
    # The tasks whose diagnosis raised an error. With any, `context` is empty, so that a regrade tries again.
    failed_diagnoses: tuple[str, ...] = ()
    # The tasks that were diagnosed at the usual tolerance, though their own is wider. See `diagnosing.py`.
    narrowed: tuple[str, ...] = ()

    @property
    def may_offer_candidates(self) -> bool:
        """Whether some answer is still to be found, and there are values that it could be."""
        is_open = any(task.candidates or task.outcome in ("missing", "unreadable") for task in self.tasks)
        return is_open and bool(self.unused)

    def to_json(self) -> dict[str, Any]:
        """Plain data, which only `from_json` should look into."""
        tasks = [task.to_json() for task in self.tasks]
        return vars(self) | {"tasks": tasks, "unused": [dict(vars(unused)) for unused in self.unused]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The inverse of `to_json`. Those of a version whose JSON form is not known come back empty."""
        version = data["grader_version"]
        if version not in ("2", GRADER_VERSION):
            return cls(version)
        tasks = tuple(map(TaskVerdict.from_json, data["tasks"]))
        unused = tuple(Unused(**fields) for fields in data["unused"])
        failed, narrowed = tuple(data.get("failed_diagnoses", ())), tuple(data.get("narrowed", ()))
        return cls(version, tasks, data["context"], unused, tuple(data["notes"]), data["prompts"], failed, narrowed)


def _restored(kind: type[Record], fields: dict[str, Any]) -> Record:
    """A frozen dataclass with these fields. A regrade restores some thirty for each submission.

    With all its fields given it is filled in at once, as `copy` does. Its `__init__` takes several times as long.
    """
    if fields.keys() != vars(kind)["__dataclass_fields__"].keys():
        return kind(**fields)
    record = object.__new__(kind)
    vars(record).update(fields)
    return record


def _all_restored(kind: type[Record], stored: list[dict[str, Any]]) -> tuple[Record, ...]:
    return tuple(kind(**fields) for fields in stored) if stored else ()
