"""The one place where marks are written. Each move goes into the mark's history, in the transaction of its cause."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from sqlalchemy import bindparam, insert, update
from sqlalchemy.orm import Session

from grader.course.lms import changes
from grader.course.marks.mark import Mark
from grader.course.marks.standings import Standings
from grader.course.models import Homework, MarkChange, StoredMark


class Cause(NamedTuple):
    """Why marks move, and who moved them."""

    # Students read this in their mark's history, so it must name no classmate.
    reason: str
    actor_id: int | None
    action_id: int | None = None


class Move(NamedTuple):
    """One student's mark in one homework, before and after."""

    homework_id: int
    user_id: int
    old: Mark
    new: Mark


_ADD = insert(StoredMark)
_REPLACE = update(StoredMark).filter_by(homework_id=bindparam("homework"), user_id=bindparam("user"))
_ADD_TO_HISTORY = insert(MarkChange)


def store_marks(
    session: Session, homework: Sequence[Homework], user_ids: Collection[int] | None, cause: Cause
) -> list[Move]:
    """Calculate the marks of these users (None: everyone) and store them. Returns the marks that moved.

    Hold the course's lock: see `grader.course.locks`. For something that staff do, `staff_action` does all this.
    """
    differences = differences_from_stored(Standings(session, homework, among=user_ids))
    added, replaced, moves = [], [], []
    for move, is_stored in differences:
        if is_stored:
            replaced.append({"homework": move.homework_id, "user": move.user_id, **move.new._asdict()})
        else:
            added.append({"homework_id": move.homework_id, "user_id": move.user_id, **move.new._asdict()})
        if move.new.has_moved_from(move.old):
            moves.append(move)
    history = [_line_of_history(move, cause) for move in moves]
    for statement, rows in ((_ADD, added), (_REPLACE, replaced), (_ADD_TO_HISTORY, history)):
        if rows:
            session.connection().execute(statement, rows)
    _tell_the_lms(session, homework, [move for move, _ in differences])
    return moves


def differences_from_stored(standings: Standings) -> list[tuple[Move, bool]]:
    """The marks whose calculation differs from what is stored, each with whether anything is stored for it."""
    differences = []
    for key, standing in standings.with_any_record():
        calculated = standing.calculate_mark()
        if calculated != standing.mark:
            differences.append((Move(*key, standing.mark, calculated), key in standings.marks.stored))
    return differences


def _line_of_history(move: Move, cause: Cause) -> dict[str, Any]:
    return {
        "homework_id": move.homework_id,
        "user_id": move.user_id,
        "old_score": move.old.score,
        "old_out_of": move.old.out_of,
        "was_excused": move.old.is_excused,
        "score": move.new.score,
        "out_of": move.new.out_of,
        "is_excused": move.new.is_excused,
        **cause._asdict(),
    }


def _tell_the_lms(session: Session, homework: Sequence[Homework], written: Sequence[Move]) -> None:
    if len(written) == 1:
        changes.note_student(session, written[0].homework_id, written[0].user_id)
    elif written:
        for course_id in {one.course_id for one in homework}:
            changes.note_course(session, course_id)
