"""The pile of students' work that markers go through, and who has which in hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, joinedload, selectinload

from grader.course.locks import lock
from grader.course.marks import documents
from grader.course.marks.standings import Standing, Standings
from grader.course.marks.submission_marks import MarkedTask
from grader.course.models import Enrolment, Homework, State, Submission, SubmittedFile, User, now
from grader.course.models.marks import OpenWork
from grader.course.people import courses

# A marker who has left a script on screen for this long is taken to have gone.
_HELD_FOR = timedelta(minutes=15)


class Script(NamedTuple):
    """All that one student handed in for a homework."""

    member: Enrolment
    standing: Standing

    def waits_for(self, task: str) -> bool:
        """Whether this task or, with none named, any task waits for a marker."""
        pending = self.standing.pending_tasks
        return task in pending if task else bool(pending)


@dataclass(frozen=True)
class Pile:
    """The scripts of a class or a section, by name."""

    scripts: Sequence[Script]
    sections: Sequence[str]

    def waiting(self, task: str = "") -> int:
        """How many scripts wait for a marker."""
        return sum(script.waits_for(task) for script in self.scripts)

    def place_of(self, user_id: int) -> int | None:
        """From 0. None for someone whose work is not in the pile."""
        user_ids = [script.member.user_id for script in self.scripts]
        return user_ids.index(user_id) if user_id in user_ids else None

    def beside(self, user_id: int, step: int) -> Script | None:
        """The script so many places after this student's, or before it."""
        place = self.place_of(user_id)
        if place is None or not 0 <= place + step < len(self.scripts):
            return None
        return self.scripts[place + step]

    def round_from(self, user_id: int | None) -> list[Script]:
        """The other scripts: those after this student's, and then those before it."""
        place = None if user_id is None else self.place_of(user_id)
        if place is None:
            return list(self.scripts)
        return [*self.scripts[place + 1 :], *self.scripts[:place]]


def pile_of(session: Session, homework: Homework, section: str = "") -> Pile:
    """Everyone who has handed something in, also where the grader could make nothing of it."""
    standings = Standings(session, [homework])
    students = courses.students(session, homework.course_id)
    scripts = []
    for member in students:
        standing = standings.of(homework, member.user_id)
        if standing.newest_finished_id and section in ("", member.section):
            scripts.append(Script(member, standing))
    return Pile(scripts, sorted({member.section for member in students if member.section}))


def submissions_in(session: Session, homework_id: int, user_id: int) -> Sequence[Submission]:
    """A student's submissions that the grader is done with, newest first, with their files' names."""
    query = select(Submission).filter_by(homework_id=homework_id, user_id=user_id, is_check=False)
    query = query.where(Submission.state != State.QUEUED).options(selectinload(Submission.files))
    return session.scalars(query.order_by(Submission.received_at.desc(), Submission.id.desc())).all()


def take(session: Session, marker: User, homework: Homework, user_id: int, task: str = "") -> list[OpenWork]:
    """Note that a marker has this student's work on screen. Gives the colleagues who have it too."""
    lock(session, homework)
    session.execute(delete(OpenWork).filter_by(homework_id=homework.id, marker_id=marker.id))
    session.add(OpenWork(homework_id=homework.id, marker_id=marker.id, user_id=user_id, task=task))
    return [held for held in _held_by_colleagues(session, marker, homework, task) if held.user_id == user_id]


def take_next(
    session: Session, marker: User, homework: Homework, scripts: Sequence[Script], task: str = ""
) -> Script | None:
    """The first of these that waits for a marker, and that no colleague has on screen."""
    lock(session, homework)
    held_ids = {held.user_id for held in _held_by_colleagues(session, marker, homework, task)}
    for script in scripts:
        if script.waits_for(task) and script.member.user_id not in held_ids:
            take(session, marker, homework, script.member.user_id, task)
            return script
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


def likely_work_in(line: MarkedTask, files: Sequence[tuple[Submission, SubmittedFile]]) -> int | None:
    """The submission that holds a manual task's work: the one with the newest document, unless a marker said another.

    So a report that is sent again unchanged keeps the time at which it first came.
    """
    holders = [submission.id for submission, file in files if documents.is_document(file.name)]
    newest = holders[0] if holders else None
    if line.mark and line.has_points_by_hand and (newest or 0) <= line.mark.seen_through:
        return line.mark.submission_id
    return newest
