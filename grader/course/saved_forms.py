"""Remembers the forms that were saved a moment ago, so that one sent twice changes things once."""

from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from grader.course.models import now
from grader.course.models.homework import SavedForm

_REMEMBERED_FOR = timedelta(minutes=10)


def next_url_of(session: Session, user_id: int, key: str) -> str | None:
    """Where the form with this key led, if it has been saved."""
    return session.scalar(select(SavedForm.next_url).filter_by(user_id=user_id, key=key))


def commit_once(session: Session, user_id: int, key: str, next_url: str) -> str:
    """Commit the session's changes, or drop them if the form with this key has been saved already.

    Returns the `next_url` of whichever was saved.
    """
    session.flush()
    session.execute(delete(SavedForm).where(SavedForm.user_id == user_id, SavedForm.saved_at < now() - _REMEMBERED_FOR))
    session.add(SavedForm(user_id=user_id, key=key, next_url=next_url))
    try:
        session.commit()
    except IntegrityError:
        session.rollback()
        first_url = next_url_of(session, user_id, key)
        if first_url is None:
            raise
        return first_url
    return next_url
