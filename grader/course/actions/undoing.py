"""Lists a course's staff actions, and takes one back."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Table, UniqueConstraint, delete, func, insert, select, update
from sqlalchemy.orm import Session, joinedload

from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.actions.snapshots import UNDOABLE, Undoable, Values, stored_values
from grader.course.errors import CourseError
from grader.course.homework import editing
from grader.course.homework.deadlines import local_time
from grader.course.marks import rubrics
from grader.course.models import Homework, Override, StaffAction, Submission, UndoRow, User, now
from grader.course.models.base import Instant
from grader.course.models.marks import HandMark

_CHANGED_SINCE = (
    "This cannot be undone now, because the same thing was changed again afterwards. "
    "Undo the later change first, or set it by hand."
)


def actions_in(
    session: Session, course_id: int, actor_id: int | None = None, *, offset: int, limit: int
) -> Sequence[StaffAction]:
    """A course's staff actions, newest first: those of one person or, by default, of everyone."""
    names = map(joinedload, (StaffAction.homework, StaffAction.user, StaffAction.actor))
    query = select(StaffAction).filter_by(course_id=course_id).options(*names)
    if actor_id is not None:
        query = query.filter_by(actor_id=actor_id)
    return session.scalars(query.order_by(StaffAction.id.desc()).offset(offset).limit(limit)).all()


def undo(session: Session, actor: User | None, action: StaffAction, *, is_instructor: bool = True) -> None:
    """Put back what an action changed. Work that was handed in since then stays, and is marked by the old rules.

    The undo is a staff action too, so it has a preview and can be undone in turn.
    """
    place = action.homework or action.course
    rows = session.scalars(select(UndoRow).filter_by(action_id=action.id).order_by(UndoRow.id.desc())).all()
    if not is_instructor and any(UNDOABLE[row.table_name].needs_instructor for row in rows):
        raise CourseError("Only an instructor can undo a change to deadlines or rules.")
    is_for_the_class = any(row.user_id is None for row in rows)
    user_ids = None if is_for_the_class else {row.user_id for row in rows if row.user_id}
    with staff_action(session, actor, place, f"Undone: {action.reason}", user_ids=user_ids) as effects:
        session.refresh(action)
        if action.undone_at:
            raise CourseError("This has been undone already.")
        if action.why_final:
            raise CourseError(f"This cannot be undone. {action.why_final}")
        marked_twice = _marked_twice(session, action.homework, rows)
        for row in rows:
            if why_it_stays := rubrics.why_it_must_stay(session, row):
                effects.notes.append(why_it_stays)
            else:
                put_back(session, UNDOABLE[row.table_name], row)
        if rows and len(effects.notes) == len(rows):
            raise CourseError(f"Nothing was undone. {' '.join(effects.notes)}")
        action.undone_at = now()
        session.flush()
        session.expire_all()
        if _marked_twice(session, action.homework, rows) - marked_twice:
            raise CourseError(_CHANGED_SINCE)
        if isinstance(place, Homework):
            _check_and_complete(session, place, rows)
        audit.record(session, actor, action.course_id, "undo", _summary_of_undo(action))


def _summary_of_undo(action: StaffAction) -> str:
    """For the audit trail. It leaves out the action's reason, which may be about a student who is erased later."""
    when = local_time(action.at, action.course.zone)
    return f"Undid the change of {when}" + (f" in “{action.homework.title}”" if action.homework else "")


def _marked_twice(session: Session, homework: Homework | None, rows: Sequence[UndoRow]) -> set[tuple[int, str]]:
    """Each student and manual task with several marks, as when one is brought back beside a newer one."""
    if homework is None or not any(row.table_name in ("hand_marks", "submissions") for row in rows):
        return set()
    manual_tasks = [task.name for task in editing.assignment_of(session, homework).tasks if task.marked_by_hand]
    marks = select(Submission.user_id, HandMark.task).join_from(HandMark, Submission)
    marks = marks.where(Submission.homework_id == homework.id, ~Submission.is_excluded, HandMark.task.in_(manual_tasks))
    several = marks.group_by(Submission.user_id, HandMark.task).having(func.count() > 1)
    return {(user_id, task) for user_id, task in session.execute(several)}


def _check_and_complete(session: Session, homework: Homework, rows: Sequence[UndoRow]) -> None:
    """What was put back must fit in with what has changed since."""
    table_names = {row.table_name for row in rows}
    for row in rows:
        if row.table_name == "overrides" and row.after is None:
            _fit_to_today(session.get_one(Override, row.row_id), homework)
    if "homework" in table_names:
        editing.check_rules(editing.rules_of(homework))
    if table_names & {"rubric_items", "hand_marks"}:
        for task in editing.assignment_of(session, homework).tasks:
            rubrics.add_up_again(session, homework, task)


def _fit_to_today(override: Override, homework: Homework) -> None:
    """An override that comes back has missed the edits since. It counts as set now, should one of them be undone."""
    override.created_at = now()
    if override.score is not None and override.score > homework.max_score:
        override.score = override.out_of = homework.max_score


def put_back(session: Session, undoable: Undoable, row: UndoRow) -> None:
    """Restore one row. Raises CourseError, and writes nothing, if it has been changed again since."""
    table = undoable.table
    if row.after is None:
        _add_again(session, undoable, row.row_id, row.before or {})
        return
    this_row = table.c.id == row.row_id
    current = session.execute(select(table).where(this_row)).mappings().first()
    if current is None or _differ(undoable, row.after, stored_values(undoable, current)):
        raise CourseError(_CHANGED_SINCE)
    if row.before is None and "removed" not in table.c:
        session.execute(delete(table).where(this_row))
        return
    # A table with a `removed` column keeps its rows, since others still name their ids.
    values = _as_columns(undoable, row.before or {"removed": True})
    _check_key_is_free(session, table, row.row_id, {**current, **values})
    if "revision" in table.c:
        values["revision"] = table.c.revision + 1  # so that a form which is still open notices
    session.execute(update(table).where(this_row).values(values))


def _add_again(session: Session, undoable: Undoable, old_id: int, values: Values) -> None:
    """The row gets its old id. Other actions know it by that, and of two overrides the higher id counts."""
    _check_key_is_free(session, undoable.table, old_id, values)
    session.execute(insert(undoable.table).values(_as_columns(undoable, values | {"id": old_id})))


def _check_key_is_free(session: Session, table: Table, row_id: int, values: Values) -> None:
    for constraint in table.constraints:
        # Nulls are never equal, so they take no key.
        if isinstance(constraint, UniqueConstraint) and all(values[one.name] is not None for one in constraint.columns):
            same_key = [column == values[column.name] for column in constraint.columns]
            if session.scalar(select(table.c.id).where(*same_key, table.c.id != row_id)):
                raise CourseError(_CHANGED_SINCE)


def _differ(undoable: Undoable, expected: Values, current: Values) -> bool:
    return any(current[name] != value for name, value in expected.items() if name not in undoable.ignored)


def _as_columns(undoable: Undoable, values: Values) -> Values:
    """The reverse of `stored_values`."""
    columns = undoable.table.c
    return {
        name: datetime.fromisoformat(value) if value and isinstance(columns[name].type, Instant) else value
        for name, value in values.items()
    }
