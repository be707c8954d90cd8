"""When a class handed in: each student's submissions to one homework, without their files or grades."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from grader.course.models import Homework, Submission


class HandIn(NamedTuple):
    """One submission, as a list of the class shows it."""

    submission_id: int
    # The id of the submission that first held these answers. Submissions that share it use one attempt.
    first_id: int
    state: str
    received_at: datetime
    # By the course's calendar.
    day: date


@dataclass(frozen=True)
class HandIns:
    """A class's submissions to one homework. They are loaded when first needed, since most pages need none."""

    session: Session
    homework: Homework

    def of(self, user_id: int) -> Sequence[HandIn]:
        """One student's submissions, oldest first."""
        return self._by_student.get(user_id, ())

    def count_by_day(self, user_ids: Collection[int]) -> Counter[date]:
        """How many submissions these students made on each day of the course's calendar."""
        zone = self.homework.course.zone
        rows = self._rows(select(Submission.user_id, Submission.received_at))
        return Counter(received_at.astimezone(zone).date() for user_id, received_at in rows if user_id in user_ids)

    @cached_property
    def _by_student(self) -> dict[int, list[HandIn]]:
        query = select(Submission.user_id, Submission.id, Submission.repeat_of, Submission.state)
        query = query.add_columns(Submission.received_at).order_by(Submission.received_at, Submission.id)
        zone, by_student = self.homework.course.zone, defaultdict(list)
        for user_id, submission_id, repeat_of, state, received_at in self._rows(query):
            day = received_at.astimezone(zone).date()
            by_student[user_id].append(HandIn(submission_id, repeat_of or submission_id, state, received_at, day))
        return by_student

    def _rows(self, query: Select[*tuple[Any, ...]]) -> Sequence[Any]:
        query = query.where(Submission.homework_id == self.homework.id, ~Submission.is_check, ~Submission.is_excluded)
        return self.session.connection().execute(query).all()
