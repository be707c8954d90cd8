"""The queries behind `Standings`. They give plain rows: for a large class, the ORM's take several times as long."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic_core import from_json
from sqlalchemy import ColumnElement, Select, Text, bindparam, cast, exists, select
from sqlalchemy.orm import Session

from grader.course.models import Grade, Homework, HomeworkVersion, Override, Submission, SubmittedFile
from grader.course.models.homework import Accommodation, Disclosure, Extension
from grader.course.models.marks import HandMark

# The same as GRADE_STANDS. The "+ 0" makes SQLite take the index that holds the score, and leave the reports on disk.
_SCORE_STANDS = (Grade.submission_id == Submission.id) & (Grade.number + 0 == Submission.grade_number)

_Query = Select[*tuple[Any, ...]]


class _Queries(NamedTuple):
    """One query in two forms. They run for every upload, so they are built once."""

    for_everyone: _Query
    for_some: _Query


def _in_both_forms(query: _Query, model: type[Submission | Override]) -> _Queries:
    for_everyone = query.where(model.homework_id.in_(bindparam("homework")))
    return _Queries(for_everyone, for_everyone.where(model.user_id.in_(bindparam("users"))))


_ATTEMPTS = _in_both_forms(
    select(Submission.homework_id, Submission.user_id, Submission.id, Submission.received_at, Submission.state)
    .add_columns(Submission.repeat_of, Submission.first_given_in, Grade.id, Grade.score)
    .outerjoin(Grade, _SCORE_STANDS)
    .where(~Submission.is_check, ~Submission.is_excluded)
    .order_by(Submission.received_at, Submission.id),
    Submission,
)
_HAND_MARKS = _in_both_forms(
    select(Submission.homework_id, HandMark.submission_id, HandMark.task)
    .add_columns(HandMark.points, HandMark.start, HandMark.seen_through, HandMark.unseen_ids)
    .join_from(HandMark, Submission)
    .where(HandMark.points.is_not(None)),
    Submission,
)
_OVERRIDES = _in_both_forms(
    select(Override.homework_id, Override.user_id, Override.score)
    .add_columns(Override.covers_through, Override.excused, Override.reason)
    .order_by(Override.id),
    Override,
)
_CURRENT_TEXTS = (
    select(Homework.id, HomeworkVersion.text)
    .join(HomeworkVersion, (HomeworkVersion.homework_id == Homework.id) & (HomeworkVersion.number == Homework.version))
    .where(Homework.id.in_(bindparam("homework")))
)
# The ids are written into the statement, since the number of bound parameters is limited.
_TASK_SCORES = select(Grade.id, cast(Grade.task_scores, Text)).where(
    Grade.id.in_(bindparam("grades", literal_execute=True))
)
_FILES = select(SubmittedFile.submission_id, SubmittedFile.name, SubmittedFile.sha256, SubmittedFile.task).where(
    SubmittedFile.submission_id.in_(bindparam("submissions", literal_execute=True))
)


def _has_own(model: Any, scope: ColumnElement[bool]) -> ColumnElement[bool]:
    return exists().where(scope, model.user_id == bindparam("user"))


_OUTLINE = _CURRENT_TEXTS.add_columns(
    _has_own(Submission, (Submission.homework_id == Homework.id) & (HandMark.submission_id == Submission.id)),
    _has_own(Override, Override.homework_id == Homework.id),
    _has_own(Extension, Extension.homework_id == Homework.id)
    | _has_own(Accommodation, Accommodation.course_id == Homework.course_id)
    | _has_own(Disclosure, Disclosure.homework_id == Homework.id),
)


class Outline(NamedTuple):
    """The assignment files, and which kinds of record are worth asking for. Most students have none of the three."""

    # By the homework's id.
    texts: dict[int, str]
    may_have_hand_marks: bool = True
    may_have_overrides: bool = True
    may_have_own_terms: bool = True


@dataclass(frozen=True)
class Records:
    """What marks are calculated from, in some homework: for some users or, with None, for everyone."""

    session: Session
    homework_ids: Collection[int]
    user_ids: Collection[int] | None

    def outline(self) -> Outline:
        """For one student, as after each upload, this one query mostly saves three."""
        if self.user_ids is None or len(self.user_ids) != 1:
            return Outline(dict(self._rows(_CURRENT_TEXTS, homework=list(self.homework_ids))))
        [user_id] = self.user_ids
        rows = self._rows(_OUTLINE, homework=list(self.homework_ids), user=user_id)
        return Outline({row[0]: row[1] for row in rows}, *(any(row[column] for row in rows) for column in (2, 3, 4)))

    def attempts(self) -> Sequence[Any]:
        """Each submission that can count, with its grade's id and score. Oldest first."""
        return self._wanted(_ATTEMPTS)

    def hand_marks(self) -> Sequence[Any]:
        """The marks by hand that give points, and not only a comment."""
        return self._wanted(_HAND_MARKS)

    def overrides(self) -> Sequence[Any]:
        """Overrides, excusals and their withdrawals. Oldest first."""
        return self._wanted(_OVERRIDES)

    def files(self, submission_ids: Sequence[int]) -> Sequence[Any]:
        """The name, the checksum and the task of each file in these submissions."""
        return self._rows(_FILES, submissions=submission_ids) if submission_ids else ()

    def task_scores(self, grade_ids: Sequence[int]) -> dict[int, dict[str, float]]:
        """For each of these grades, its score in each task."""
        # pydantic's parser is several times as quick as the one that the drivers use.
        return {grade_id: from_json(text or "{}") for grade_id, text in self._rows(_TASK_SCORES, grades=grade_ids)}

    def _wanted(self, queries: _Queries) -> Sequence[Any]:
        if self.user_ids is None:
            return self._rows(queries.for_everyone, homework=list(self.homework_ids))
        return self._rows(queries.for_some, homework=list(self.homework_ids), users=list(self.user_ids))

    def _rows(self, query: _Query, **values: object) -> Sequence[Any]:
        self.session.flush()
        return self.session.connection().execute(query, values).all()
