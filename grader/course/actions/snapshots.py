"""Copies of the rows that staff actions change. The difference between two copies is what Undo takes back."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Select, Table, select
from sqlalchemy.orm import Session

from grader.course.models import Base, Submission, UndoRow

Values = dict[str, Any]


@dataclass(frozen=True)
class Undoable:
    """A table whose rows Undo puts back."""

    name: str
    # Undo puts back these columns, and never adds or deletes a row. By default it puts back whole rows.
    only: tuple[str, ...] = ()
    # Columns that follow from others, or that change without a staff action. Changes to them do not stop an Undo.
    ignored: tuple[str, ...] = ()
    # False for what assistants may change too.
    needs_instructor: bool = True

    @property
    def table(self) -> Table:
        """The table itself."""
        return Base.metadata.tables[self.name]


# To make a new table undoable, list it here. It needs a course_id, a homework_id or a submission_id.
# If Undo can delete its rows, it also needs IDS_NEVER_REUSED.
UNDOABLE = {
    one.name: one
    for one in (
        Undoable("courses", only=("title", "time_zone")),
        Undoable(
            "homework",
            only=(
                *("published", "opens_at", "due_at", "late_days", "late_percent_per_day", "max_attempts", "counted"),
                *("feedback", "feedback_after_close", "solutions_released", "allows_practice"),
            ),
        ),
        Undoable("extensions"),
        Undoable("accommodations"),
        Undoable("disclosures"),
        Undoable("overrides", needs_instructor=False),
        Undoable("rubric_starts", needs_instructor=False),
        Undoable("rubric_items", ignored=("revision",), needs_instructor=False),
        Undoable("hand_marks", ignored=("revision", "points", "author_id", "updated_at"), needs_instructor=False),
        Undoable("regrade_requests", only=("answer", "answered_at", "answered_by_id"), needs_instructor=False),
        Undoable("submissions", only=("is_excluded",)),
    )
}


class Reach(NamedTuple):
    """Whose marks and deadlines an action can move."""

    course_id: int
    homework_ids: Collection[int]
    # None stands for everyone.
    user_ids: Collection[int] | None

    def covers(self, other: "Reach") -> bool:
        """Whether all that the other reaches is reached by this one."""
        has_users = self.user_ids is None or (other.user_ids is not None and set(other.user_ids) <= set(self.user_ids))
        return has_users and set(other.homework_ids) <= set(self.homework_ids)


class Snapshot:
    """The undoable rows within an action's reach, as they are now."""

    def __init__(self, session: Session, reach: Reach) -> None:
        session.flush()
        self._rows: dict[str, dict[int, Any]] = {}
        for name, undoable in UNDOABLE.items():
            rows = session.connection().execute(_rows_within(undoable, reach)).all()
            self._rows[name] = {row[0]: row for row in rows}

    def changes_since(self, earlier: "Snapshot") -> Iterator[UndoRow]:
        """Each row that was added, changed or deleted."""
        for name, undoable in UNDOABLE.items():
            old_rows, new_rows = earlier._rows[name], self._rows[name]
            row_ids = old_rows.keys() & new_rows.keys() if undoable.only else old_rows.keys() | new_rows.keys()
            for row_id in sorted(row_ids):
                old, new = old_rows.get(row_id), new_rows.get(row_id)
                if old != new:
                    yield from _change_in(undoable, row_id, old, new)


def _rows_within(undoable: Undoable, reach: Reach) -> Select[*tuple[Any, ...]]:
    """Each row begins with its id. If it is about a student, it has their `user_id`."""
    table = undoable.table
    columns = [table.c.id, *(table.c[name] for name in undoable.only)] if undoable.only else list(table.c)
    query = select(*columns)
    if table.name == "courses":
        return query.where(table.c.id == reach.course_id)
    if table.name == "homework":
        return query.where(table.c.id.in_(reach.homework_ids))
    owner = table
    if "submission_id" in table.c:
        owner = Base.metadata.tables[Submission.__tablename__]
        query = query.join_from(table, owner)
    if "homework_id" in owner.c:
        query = query.where(owner.c.homework_id.in_(reach.homework_ids))
    else:
        query = query.where(owner.c.course_id == reach.course_id)
    if "user_id" in owner.c and "user_id" not in query.selected_columns:
        query = query.add_columns(owner.c.user_id)
    if "user_id" in owner.c and reach.user_ids is not None:
        query = query.where(owner.c.user_id.in_(reach.user_ids))
    return query


def _change_in(undoable: Undoable, row_id: int, old: Any, new: Any) -> Iterator[UndoRow]:
    before = None if old is None else stored_values(undoable, old._mapping)
    after = None if new is None else stored_values(undoable, new._mapping)
    if before and after:
        changed = [name for name in before if before[name] != after[name] and name not in undoable.ignored]
        if not changed:
            return
        before = {name: before[name] for name in changed}
        after = {name: after[name] for name in changed}
    user_id = (new or old)._mapping.get("user_id")
    yield UndoRow(table_name=undoable.name, row_id=row_id, user_id=user_id, before=before, after=after)


def stored_values(undoable: Undoable, row: Any) -> Values:
    """A row's undoable columns, in a form that JSON can hold."""
    names = undoable.only or [name for name in undoable.table.c.keys() if name != "id"]  # noqa: SIM118
    return {name: row[name].isoformat() if isinstance(row[name], datetime) else row[name] for name in names}
