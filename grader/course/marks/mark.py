"""A student's stored mark in one homework, and how to read it. Pages, exports, the API and the LMS all start here."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.course.models import Homework, StoredMark


class Mark(NamedTuple):
    """A mark, with the few facts that a list of a whole class shows beside it."""

    # After late penalties and overrides. None if nothing is graded yet, or the student is excused.
    score: float | None
    out_of: float
    is_excused: bool = False
    # An override decides the mark.
    is_overridden: bool = False
    # The mark would be higher without its override.
    is_held_down: bool = False
    days_late: int = 0
    # The names of the tasks that wait for a marker, with spaces between them.
    pending_names: str = ""
    # Submission ids: the one whose answers count, the first with a grade, and the newest that is no longer queued.
    counted_id: int | None = None
    first_graded_id: int | None = None
    newest_finished_id: int = 0

    @property
    def pending_tasks(self) -> list[str]:
        """The tasks that wait for a marker."""
        return self.pending_names.split()

    @property
    def is_pending(self) -> bool:
        """Whether part of the mark waits for a marker."""
        return bool(self.pending_names)

    def has_moved_from(self, old: "Mark") -> bool:
        """Whether the student would see a different mark. Having no mark out of 10 is like having none out of 20."""
        if self.score is None and old.score is None:
            return self.is_excused != old.is_excused
        return (self.score, self.out_of) != (old.score, old.out_of)


# A homework's id and a user's.
Key = tuple[int, int]

_OF_EVERYONE = select(StoredMark.homework_id, StoredMark.user_id, *(getattr(StoredMark, name) for name in Mark._fields))
_OF_EVERYONE = _OF_EVERYONE.where(StoredMark.homework_id.in_(bindparam("homework")))
_OF_SOME = _OF_EVERYONE.where(StoredMark.user_id.in_(bindparam("users")))


class Marks:
    """The stored marks in some homework: of the users with these ids or, by default, of everyone."""

    def __init__(self, session: Session, homework: Sequence[Homework], user_ids: Collection[int] | None = None) -> None:
        query = _OF_EVERYONE if user_ids is None else _OF_SOME
        wanted = {"homework": [one.id for one in homework], "users": list(user_ids or ())}
        rows = session.connection().execute(query, wanted).all()
        self.stored: dict[Key, Mark] = {(row[0], row[1]): Mark._make(row[2:]) for row in rows}
        self._no_mark = {one.id: Mark(None, one.max_score) for one in homework}

    def of(self, homework_id: int, user_id: int) -> Mark:
        """One student's mark. It has no score if nothing is stored for them."""
        return self.stored.get((homework_id, user_id)) or self._no_mark[homework_id]
