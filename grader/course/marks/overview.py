"""A few figures for each homework of a course: how many have handed in, how many wait for a marker, the median."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.homework.editing import homework_of
from grader.course.models import Homework, State, StoredMark, Submission
from grader.course.people import courses


@dataclass(frozen=True)
class Overview:
    """One homework in a few figures, most of them counts of students."""

    homework: Homework
    students: int
    handed_in: int
    # Those who have handed nothing in and are not excused.
    missing: int
    pending: int
    median_score: float | None


def course_overview(session: Session, course_id: int) -> list[Overview]:
    """The figures of each of the course's homework, drafts too."""
    return overviews_of(session, course_id, homework_of(session, course_id))


def overviews_of(session: Session, course_id: int, homework: Sequence[Homework]) -> list[Overview]:
    """The figures of some of a course's homework. Only students who are enrolled today count."""
    students = set(courses.student_ids(session, course_id))
    homework_ids = [one.id for one in homework]
    marks = select(StoredMark.homework_id, StoredMark.user_id, StoredMark.score, StoredMark.first_graded_id)
    marks_by_homework = defaultdict(list)
    wanted = marks.add_columns(StoredMark.is_excused, StoredMark.pending_names)
    for mark in session.connection().execute(wanted.where(StoredMark.homework_id.in_(homework_ids))).all():
        if mark[1] in students:
            marks_by_homework[mark[0]].append(mark)
    queued = select(Submission.homework_id, Submission.user_id).where(Submission.state == State.QUEUED)
    waiting = defaultdict(set)
    for homework_id, user_id in session.execute(queued.where(~Submission.is_check, ~Submission.is_excluded)):
        waiting[homework_id].add(user_id)
    return [_overview(one, students, marks_by_homework[one.id], waiting[one.id] & students) for one in homework]


def _overview(homework: Homework, students: set[int], marks: Sequence[Any], waiting: set[int]) -> Overview:
    """`waiting` are the students whose upload is not graded yet. They have handed in all the same."""
    handed_in, excused = set(waiting), set()
    scores, pending = [], 0
    for _, user_id, score, first_graded_id, is_excused, pending_names in marks:
        if score is not None:
            scores.append(score)
        if first_graded_id:
            handed_in.add(user_id)
        if is_excused:
            excused.add(user_id)
        pending += bool(pending_names)
    missing = len(students - handed_in - excused)
    return Overview(homework, len(students), len(handed_in), missing, pending, median(scores) if scores else None)
