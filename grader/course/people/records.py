"""Finds a person's rows by following the tables' foreign keys, so that a new table is covered from its first day."""

from collections.abc import Sequence
from functools import cache

from sqlalchemy import Column, ColumnElement, Table, delete, exists, select, update
from sqlalchemy.orm import Session

from grader.course.models import Base, User

# A column that refers to a user says either whom the row is about, or who made it. A test fails for any other name.
SUBJECT_COLUMNS = frozenset({"user_id", "classmate_id"})
AUTHOR_COLUMNS = frozenset({"author_id", "actor_id", "holder_id", "answered_by_id", "uploader_id", "marker_id"})


@cache
def references_to(table_name: str) -> Sequence[Column[int]]:
    """Every column that refers to a table, those of dependent tables last."""
    columns = [column for table in Base.metadata.sorted_tables for column in table.columns]
    return [column for column in columns if any(key.column.table.name == table_name for key in column.foreign_keys)]


def subject_columns() -> list[Column[int]]:
    """Every column that says whom its row is about."""
    return [column for column in references_to("users") if column.name in SUBJECT_COLUMNS]


def in_course(table: Table, course_id: int) -> ColumnElement[bool] | None:
    """The condition that a row belongs to a course. None for a table that belongs to accounts."""
    if "course_id" in table.columns:
        return table.c.course_id == course_id
    for column in table.columns:
        for key in column.foreign_keys:
            parent = key.column.table
            condition = None if column.nullable else in_course(parent, course_id)
            if condition is not None:
                return column.in_(select(key.column).where(condition))
    return None


def delete_rows(session: Session, table: Table, condition: ColumnElement[bool]) -> None:
    """Delete rows with all that depends on them. A row that merely mentions one stays."""
    if not session.scalar(select(exists().select_from(table).where(condition))):
        return  # the usual case, which spares a statement for each dependent table
    for column in references_to(table.name):
        refers = column.in_(select(table.c.id).where(condition))
        if column.nullable:
            session.execute(update(column.table).where(refers).values({column.name: None}))
        else:
            delete_rows(session, column.table, refers)
    session.execute(delete(table).where(condition))


def delete_in_course(session: Session, user_id: int, course_id: int) -> None:
    """Delete everything that a course holds about someone."""
    for column in subject_columns():
        condition = in_course(column.table, course_id)
        if condition is not None:
            delete_rows(session, column.table, (column == user_id) & condition)


def delete_everywhere(session: Session, user_id: int) -> None:
    """Delete every row that is about someone."""
    for column in subject_columns():
        delete_rows(session, column.table, column == user_id)


def is_referred_to(session: Session, user: User) -> bool:
    """Whether any row still names this account, such as a mark that they gave."""
    return any(session.scalar(select(column).where(column == user.id).limit(1)) for column in references_to("users"))
