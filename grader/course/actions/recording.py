"""Runs a staff action: locks the course, stores the marks that it moves, and records how to undo it.

    with staff_action(session, actor, homework, "Extension", user_ids=[student.id]):
        extension.due_at = due_at

A preview is the action itself, rolled back instead of committed. So a preview cannot differ from what then happens.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import event, select, update
from sqlalchemy.orm import Session, SessionTransaction

from grader.course.actions.effects import Effects, deadline_moves, deadlines_within
from grader.course.actions.snapshots import Reach, Snapshot
from grader.course.locks import lock
from grader.course.marks.storing import Cause, store_marks
from grader.course.models import Course, Homework, StaffAction, UndoRow, User

_KEY = "staff actions"


@dataclass
class _Progress:
    """The staff actions of one transaction."""

    effects: Effects = field(default_factory=Effects)
    # The reach of the action that is running, if one is.
    running: Reach | None = None


def _progress(session: Session) -> _Progress:
    progress: _Progress = session.info.setdefault(_KEY, _Progress())
    return progress


@event.listens_for(Session, "after_transaction_end")
def _forget_progress(session: Session, transaction: SessionTransaction) -> None:
    if transaction.parent is None:
        session.info.pop(_KEY, None)


def effects_so_far(session: Session) -> Effects:
    """What the staff actions of this transaction will do if it is committed."""
    return _progress(session).effects


@contextmanager
def staff_action(
    session: Session,
    actor: User | None,
    place: Course | Homework,
    reason: str,
    *,
    user_ids: Collection[int] | None = None,
    why_final: str = "",
) -> Iterator[Effects]:
    """Wrap the writes of an operation in one homework, or in all of a course's.

    `reason` goes into the history of each mark that moves, where the student can read it. `user_ids` are the only
    students whom it concerns. `why_final` says why it cannot be undone. An action inside another is part of that one.
    """
    lock(session, place)
    progress = _progress(session)
    homework = _homework_in(session, place)
    course_id = place.course_id if isinstance(place, Homework) else place.id
    reach = Reach(course_id, [one.id for one in homework], user_ids)
    if progress.running:
        if not progress.running.covers(reach):
            raise ValueError(f"“{reason}” reaches further than the staff action that it is part of")
        yield progress.effects
        return

    deadlines, rows = deadlines_within(session, homework, reach), Snapshot(session, reach)
    progress.running = reach
    try:
        yield progress.effects
    finally:
        progress.running = None

    changed_rows = list(Snapshot(session, reach).changes_since(rows))
    action = StaffAction(course_id=course_id, actor_id=actor.id if actor else None, reason=reason, why_final=why_final)
    action.homework_id = place.id if isinstance(place, Homework) else None
    action.user_id = next(iter(user_ids)) if user_ids and len(user_ids) == 1 else None
    if changed_rows or why_final:
        _record(session, action, changed_rows, progress.effects)
    moves = store_marks(session, homework, user_ids, Cause(reason, action.actor_id, action.id))
    action.marks_moved = len(moves)
    progress.effects.marks += moves
    progress.effects.deadlines += deadline_moves(deadlines, deadlines_within(session, homework, reach))


def _homework_in(session: Session, place: Course | Homework) -> Sequence[Homework]:
    if isinstance(place, Homework):
        return [place]
    query = select(Homework).filter_by(course_id=place.id).order_by(Homework.id)
    return session.scalars(query.execution_options(populate_existing=True)).all()


def _record(session: Session, action: StaffAction, changed_rows: Sequence[UndoRow], effects: Effects) -> None:
    session.add(action)
    session.flush()
    if action.why_final:
        effects.why_final = action.why_final
        return
    for row in changed_rows:
        row.action_id = action.id
    session.add_all(changed_rows)
    effects.action_ids.append(action.id)


def make_final(session: Session, course_id: int, why_final: str, *, user_ids: Collection[int]) -> None:
    """Stop anyone from undoing the earlier actions that changed these students' rows, as after a merge."""
    touching_them = select(UndoRow.action_id).where(UndoRow.user_id.in_(user_ids))
    earlier = update(StaffAction).where(StaffAction.course_id == course_id, StaffAction.id.in_(touching_them))
    session.execute(earlier.values(why_final=why_final))
