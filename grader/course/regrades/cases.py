"""Loads a batch of submissions for the grader in a few queries. Files are fetched only if they have to be read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import sqlalchemy
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from grader.course.homework.variants import OF_ITS_STUDENT, Numbers
from grader.course.homework.versions import Versions
from grader.course.models import Grade, Homework, StoredVariant, Submission, SubmittedFile
from grader.course.models.regrades import Regrade, RegradeItem, RegradePart
from grader.course.models.work import StoredVerdicts
from grader.course.regrades.runs import ITEM_SUBMISSION
from grader.course.submissions.grading import Work, work_on
from grader.course.submissions.intake import sheet_of, uploads_of
from grader.marking import GRADER_VERSION, Verdicts
from grader.reading import Upload

# Larger files are fetched one submission at a time, which bounds a batch's memory.
_SMALL_FILE_BYTES = 100_000


class TaskGrade(NamedTuple):
    """What a regrade compares of one task, before and after."""

    name: str
    status: str
    score: float
    max_score: float
    # Of its diagnoses.
    codes: list[str]


def tasks_in(report: dict[str, Any]) -> list[TaskGrade]:
    """How each task stands in a report's JSON form."""
    return [
        TaskGrade(
            task["name"], task["status"], task["score"], task["max_score"], [one["code"] for one in task["diagnoses"]]
        )
        for task in report["tasks"]
    ]


class Case(NamedTuple):
    """One item of a regrade, with what is needed to grade it and to compare the result with its old one."""

    item_id: int
    tries: int
    crashes: int
    is_slow: bool
    submission_id: int
    homework_id: int
    # The version to grade it by.
    version: int
    assigned: dict[str, str]
    is_sheet: bool
    old_state: str
    old_message: str
    # These are None where the submission has no grade.
    old_version: int | None
    old_grader_version: str | None
    old_verdicts: dict[str, list[str]] | None
    old_task_scores: dict[str, float] | None
    # Only of a grade from an earlier grader. Of any other, the columns above say enough, and are far shorter.
    old_report: dict[str, Any] | None
    # The submission's own numbers, if it has any. Otherwise it was made for its student's, which follow.
    pinned_numbers: dict[str, Any] | None
    numbers_version: int
    seed: int
    inputs: dict[str, Any]
    # None where there are none, or the regrade is to reuse nothing.
    stored_verdicts: dict[str, Any] | None

    @property
    def numbers(self) -> Numbers:
        """The numbers that the submission was made for."""
        if self.pinned_numbers:
            return Numbers(**self.pinned_numbers)
        return Numbers(self.numbers_version, self.seed, self.inputs)


_OLD_GRADE = (Grade.submission_id == Submission.id) & (Grade.number == RegradeItem.old_number)
_ITS_PART = (RegradePart.regrade_id == Regrade.id) & (RegradePart.homework_id == Submission.homework_id)
_PARTS_VERSION = sqlalchemy.case((RegradeItem.is_for_undo, RegradePart.old_version), else_=RegradePart.new_version)
# A regrade that an earlier release began has no parts.
_VERSION = func.coalesce(_PARTS_VERSION, Homework.version)
_REPORT_OF_EARLIER_GRADER = sqlalchemy.case((Grade.grader_version != GRADER_VERSION, Grade.report))
_CASES = (
    select(RegradeItem.id, RegradeItem.tries, RegradeItem.crashes, RegradeItem.is_slow)
    .add_columns(Submission.id, Submission.homework_id, _VERSION)
    .add_columns(Submission.assigned, Submission.digests.is_not(None), RegradeItem.old_state, RegradeItem.old_message)
    .add_columns(Grade.version, Grade.grader_version, Grade.verdicts, Grade.task_scores)
    .add_columns(_REPORT_OF_EARLIER_GRADER, Submission.numbers)
    .add_columns(StoredVariant.version, StoredVariant.seed, StoredVariant.inputs, StoredVerdicts.verdicts)
    .join_from(RegradeItem, Submission, ITEM_SUBMISSION)
    .join(Regrade, Regrade.id == RegradeItem.regrade_id)
    .join(Homework, Homework.id == Submission.homework_id)
    .outerjoin(RegradePart, _ITS_PART)
    .outerjoin(StoredVariant, OF_ITS_STUDENT)
    .outerjoin(Grade, _OLD_GRADE)
    .outerjoin(StoredVerdicts, (StoredVerdicts.submission_id == Submission.id) & ~Regrade.afresh)
    .order_by(RegradeItem.id)
)


class Cases:
    """Some items of a regrade, in order. One student's attempts follow each other."""

    def __init__(self, session: Session, item_ids: Sequence[int]) -> None:
        self._session = session
        rows = session.connection().execute(_CASES.where(RegradeItem.id.in_(item_ids)))
        self._cases = [Case._make(row) for row in rows]
        self._versions = cache(partial(Versions, session))
        self._small_files: dict[bool, dict[int, list[tuple[str, bytes | None]]]] = {}
        # The last case's work, by what it depends on. The next case is mostly the same student's.
        self._last: tuple[object, Work] | None = None

    def __iter__(self) -> Iterator[Case]:
        return iter(self._cases)

    def work_without_files(self, case: Case) -> Work:
        """Enough to score the stored verdicts again, if they still hold."""
        key = (case.homework_id, case.version, case.numbers)
        if self._last is None or self._last[0] != key:
            self._last = key, work_on(case.numbers, case.version, self._versions(case.homework_id))
        stored = Verdicts.from_json(case.stored_verdicts) if case.stored_verdicts else None
        return replace(self._last[1], assigned=case.assigned, stored=stored)

    def old_tasks(self, case: Case) -> list[TaskGrade] | None:
        """How each task stands in the submission's grade, if it has one."""
        if case.old_report is not None:
            return tasks_in(case.old_report)
        if case.old_version is None:
            return None
        verdicts, scores = case.old_verdicts or {}, case.old_task_scores or {}
        points = {task.name: task.points for task in self._versions(case.homework_id)[case.old_version].tasks}
        return [
            TaskGrade(name, status, scores.get(name, 0.0), points[name], codes)
            for name, (status, *codes) in verdicts.items()
        ]

    def with_answers(self, case: Case, work: Work) -> Work:
        """The work with its answer sheet or, if none was handed in, with its files."""
        if case.is_sheet:
            return replace(work, sheet=sheet_of(self._session, case.submission_id))
        return replace(work, uploads=self._uploads(case))

    def _uploads(self, case: Case) -> list[Upload]:
        has_verdicts = bool(case.stored_verdicts)
        if has_verdicts not in self._small_files:
            self._small_files[has_verdicts] = self._load_small_files(has_verdicts=has_verdicts)
        files = self._small_files[has_verdicts][case.submission_id]
        small = [Upload(name, data) for name, data in files if data is not None]
        return small if len(small) == len(files) else uploads_of(self._session, case.submission_id)

    def _load_small_files(self, *, has_verdicts: bool) -> dict[int, list[tuple[str, bytes | None]]]:
        """Submission -> its files' names and contents. A large file's content is None.

        Those without stored verdicts are loaded apart: they are always read, also when no other submission is.
        """
        alike = [case for case in self._cases if bool(case.stored_verdicts) == has_verdicts]
        if_small = sqlalchemy.case((SubmittedFile.size <= _SMALL_FILE_BYTES, SubmittedFile.data))
        query = select(SubmittedFile.submission_id, SubmittedFile.name, if_small).order_by(SubmittedFile.id)
        wanted = SubmittedFile.submission_id.in_([case.submission_id for case in alike if not case.is_sheet])
        files = defaultdict(list)
        for submission_id, name, data in self._session.execute(query.where(wanted)):
            files[submission_id].append((name, data))
        return files
