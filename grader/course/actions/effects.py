"""What a staff action does to students: whose mark or deadline moves, from what to what."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.actions.snapshots import Reach
from grader.course.homework.deadlines import Terms, local_time
from grader.course.homework.terms import ClassTerms
from grader.course.marks.mark import Key
from grader.course.marks.storing import Move
from grader.course.models import Enrolment, Homework, Role


class DeadlineMove(NamedTuple):
    """The students whose deadline in one homework moves in the same way."""

    homework_id: int
    user_ids: Sequence[int]
    old: str
    new: str


class MergedMark(NamedTuple):
    """The mark of an account that a merge removes, and the mark that the person has afterwards."""

    name: str
    login: str
    move: Move


@dataclass
class Effects:
    """The moves of one or more staff actions."""

    marks: list[Move] = field(default_factory=list)
    deadlines: list[DeadlineMove] = field(default_factory=list)
    merged_marks: list[MergedMark] = field(default_factory=list)
    # What else staff should know before they confirm, in whole sentences.
    notes: list[str] = field(default_factory=list)
    # Why it cannot be undone. Empty if it can.
    why_final: str = ""
    # The recorded actions that can be undone.
    action_ids: list[int] = field(default_factory=list)

    @property
    def needs_confirming(self) -> bool:
        """Whether there is anything to show before acting."""
        return bool(self.marks or self.deadlines or self.notes or self.why_final)

    @property
    def fingerprint(self) -> str:
        """The same for two runs of an action exactly if their previews are the same."""
        marks = [(move.homework_id, move.user_id, move.old[:3], move.new[:3]) for move in self.marks]
        return hashlib.sha256(ascii((marks, self.deadlines, self.notes)).encode()).hexdigest()


def deadlines_within(session: Session, homework: Sequence[Homework], reach: Reach) -> dict[Key, str]:
    """Each student's deadline in words, by the homework's id and the student's. A draft has no deadline yet."""
    published = [one for one in homework if one.published]
    students = select(Enrolment.user_id).filter_by(course_id=reach.course_id, role=Role.STUDENT, active=True)
    user_ids = session.scalars(students).all() if reach.user_ids is None else reach.user_ids
    class_terms = ClassTerms(session, published, reach.user_ids)
    # Most students share one `Terms`, which is put into words once.
    words: dict[int, str] = {}
    deadlines = {}
    for one in published:
        for user_id in user_ids:
            terms = class_terms.of(one, user_id)
            if id(terms) not in words:
                words[id(terms)] = _in_words(terms)
            deadlines[one.id, user_id] = words[id(terms)]
    return deadlines


def _in_words(terms: Terms) -> str:
    zone = terms.homework.course.zone
    parts = [f"Due {local_time(terms.due_at, zone)}" if terms.due_at else "No deadline"]
    if terms.closes_at and terms.closes_at != terms.due_at:
        parts.append(f"late work until {local_time(terms.closes_at, zone)}")
    if terms.disclosed_at:
        parts.append("closed, since they have seen the answers")
    elif terms.homework.solutions_released and not terms.is_extended:
        parts.append("closed, since the solutions are released")
    return "; ".join(parts)


def deadline_moves(before: dict[Key, str], after: dict[Key, str]) -> list[DeadlineMove]:
    """The deadlines that differ, with the students who share a move listed together."""
    groups: dict[tuple[int, str, str], list[int]] = defaultdict(list)
    for key in sorted(before.keys() & after.keys()):
        if before[key] != after[key]:
            homework_id, user_id = key
            groups[homework_id, before[key], after[key]].append(user_id)
    return [DeadlineMove(homework_id, user_ids, old, new) for (homework_id, old, new), user_ids in groups.items()]
