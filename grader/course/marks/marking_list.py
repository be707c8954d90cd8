"""The list of students whose work markers go through, and whose work each marker has open."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, joinedload, selectinload

from grader.course.locks import lock
from grader.course.marks import documents
from grader.course.marks.class_list import Student, class_list
from grader.course.marks.mark import Mark, Marks
from grader.course.marks.new_work import for_task
from grader.course.marks.submission_marks import MarkedTask
from grader.course.models import Homework, State, Submission, SubmittedFile, User, now
from grader.course.models.marks import HandMark, OpenWork

# A marker who has left a student's work on screen for this long is taken to have gone.
_HELD_FOR = timedelta(minutes=15)


class ListedStudent(NamedTuple):
    """A student who has handed something in, with their stored mark."""

    member: Student
    mark: Mark

    def waits_for(self, task: str) -> bool:
        """Whether this task or, with none named, any task waits for a marker."""
        return task in self.mark.pending_tasks if task else self.mark.is_pending


@dataclass(frozen=True)
class MarkingList:
    """The students of a class or a section who have handed something in, by name."""

    students: Sequence[ListedStudent]
    sections: Sequence[str]

    def waiting(self, task: str = "") -> int:
        """How many students wait for a marker."""
        return sum(student.waits_for(task) for student in self.students)

    def place_of(self, user_id: int) -> int | None:
        """A student's place in the list, from 0. None for someone who is not in it."""
        user_ids = [student.member.user_id for student in self.students]
        return user_ids.index(user_id) if user_id in user_ids else None

    def beside(self, user_id: int, step: int) -> ListedStudent | None:
        """The student so many places after this one, or before."""
        place = self.place_of(user_id)
        if place is None or not 0 <= place + step < len(self.students):
            return None
        return self.students[place + step]

    def others_after(self, user_id: int | None) -> list[ListedStudent]:
        """The students after this one, and then those before."""
        place = None if user_id is None else self.place_of(user_id)
        if place is None:
            return list(self.students)
        return [*self.students[place + 1 :], *self.students[:place]]


def list_of(session: Session, homework: Homework, section: str = "") -> MarkingList:
    """Everyone who has handed something in, also where automatic marking could read none of it."""
    members = class_list(session, homework.course_id)
    marks = Marks(session, [homework])
    students = []
    for member in members:
        mark = marks.of(homework.id, member.user_id)
        if mark.newest_finished_id and section in ("", member.section):
            students.append(ListedStudent(member, mark))
    return MarkingList(students, sorted({member.section for member in members if member.section}))


def points_by_hand(session: Session, homework_id: int, user_ids: Collection[int]) -> dict[tuple[int, str], float]:
    """The points that markers gave these students, by the student's id and the task's name. The newest work counts."""
    query = select(Submission.user_id, HandMark.task, HandMark.points).join_from(HandMark, Submission)
    query = query.where(Submission.homework_id == homework_id, Submission.user_id.in_(user_ids))
    rows = session.execute(query.where(~Submission.is_excluded).order_by(Submission.received_at, Submission.id))
    return {(user_id, task): points for user_id, task, points in rows if points is not None}


def submissions_in(
    session: Session, homework_id: int, user_id: int, *, with_queued: bool = False
) -> Sequence[Submission]:
    """A student's submissions that automatic marking is done with, newest first, with their files' names."""
    query = select(Submission).filter_by(homework_id=homework_id, user_id=user_id, is_check=False, is_excluded=False)
    if not with_queued:
        query = query.where(Submission.state != State.QUEUED)
    query = query.options(selectinload(Submission.files))
    return session.scalars(query.order_by(Submission.received_at.desc(), Submission.id.desc())).all()


def take(session: Session, marker: User, homework: Homework, user_id: int, task: str = "") -> list[OpenWork]:
    """Note that a marker has this student's work on screen. Returns the colleagues who have it too."""
    lock(session, homework)
    session.execute(delete(OpenWork).filter_by(homework_id=homework.id, marker_id=marker.id))
    session.add(OpenWork(homework_id=homework.id, marker_id=marker.id, user_id=user_id, task=task))
    return [held for held in _held_by_colleagues(session, marker, homework, task) if held.user_id == user_id]


def take_next(
    session: Session, marker: User, homework: Homework, students: Sequence[ListedStudent], task: str = ""
) -> ListedStudent | None:
    """Take the first of these students who waits for a marker, and whom no colleague has on screen."""
    lock(session, homework)
    held_ids = {held.user_id for held in _held_by_colleagues(session, marker, homework, task)}
    for student in students:
        if student.waits_for(task) and student.member.user_id not in held_ids:
            take(session, marker, homework, student.member.user_id, task)
            return student
    return None


def _held_by_colleagues(session: Session, marker: User, homework: Homework, task: str) -> Sequence[OpenWork]:
    query = select(OpenWork).where(
        OpenWork.homework_id == homework.id,
        OpenWork.marker_id != marker.id,
        OpenWork.opened_at > now() - _HELD_FOR,
    )
    if task:
        # Markers who share out the tasks are not in each other's way.
        query = query.where(OpenWork.task.in_(("", task)))
    return session.scalars(query.options(joinedload(OpenWork.marker))).all()


def files_in(submissions: Sequence[Submission]) -> list[tuple[Submission, SubmittedFile]]:
    """Each file once, with the submission that first held it. Documents come first, and the newest of those."""
    first_sent: dict[str, tuple[Submission, SubmittedFile]] = {}
    for submission in reversed(submissions):
        for file in submission.files:
            first_sent.setdefault(file.sha256, (submission, file))
    newest_first = sorted(first_sent.values(), key=lambda pair: pair[0].received_at, reverse=True)
    return sorted(newest_first, key=lambda pair: not documents.is_document(pair[1].name))


def work_for(task: str, files: Sequence[tuple[Submission, SubmittedFile]]) -> list[tuple[Submission, SubmittedFile]]:
    """Those of `files_in` that are likely to hold a manual task's work, newest first.

    They are the files that the student put with the task. Where a submission has none, its documents stand in.
    """
    submissions = {submission.id: submission for submission, _ in files}.values()
    of_task = for_task([file for submission in submissions for file in submission.files], task)
    checksums = {file.sha256 for file in of_task if file.task or documents.is_document(file.name)}
    work = [(submission, file) for submission, file in files if file.sha256 in checksums]
    return sorted(work, key=lambda pair: pair[0].received_at, reverse=True)


def likely_work_in(marked: MarkedTask, files: Sequence[tuple[Submission, SubmittedFile]]) -> int | None:
    """The submission that holds a manual task's work: the one with the newest document, unless a marker said another.

    So a report that is sent again unchanged keeps the time at which it first came.
    """
    holders = [submission.id for submission, _ in work_for(marked.task.name, files)]
    newest = holders[0] if holders else None
    mark = marked.mark if marked.has_points_by_hand else None
    if mark and (newest or 0) <= mark.seen_through and newest not in (mark.unseen_ids or ()):
        return mark.submission_id
    return newest
