"""Reads the history of a mark: each move, with why, who and when."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from grader.course.models import MarkChange


def history_of(session: Session, homework_id: int, user_id: int) -> Sequence[MarkChange]:
    """The moves of one student's mark in one homework, newest first."""
    query = select(MarkChange).filter_by(homework_id=homework_id, user_id=user_id)
    return session.scalars(query.options(joinedload(MarkChange.actor)).order_by(MarkChange.id.desc())).all()
