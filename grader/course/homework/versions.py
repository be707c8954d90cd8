"""The saved versions of one homework's assignment, loaded as they are needed."""

from collections.abc import Sequence
from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.assignments import Assignment, parse_assignment
from grader.course.homework.editing import version_text
from grader.course.models import HomeworkVersion
from grader.course.models.regrades import Regrade, RegradePart, Stage


class Versions:
    """One homework's versions. `versions[3]` is version 3, parsed."""

    def __init__(self, session: Session, homework_id: int) -> None:
        self._session, self._homework_id = session, homework_id
        self._parsed: dict[int, Assignment] = {}

    def __getitem__(self, number: int) -> Assignment:
        if number not in self._parsed:
            self._parsed[number] = parse_assignment(version_text(self._session, self._homework_id, number))
        return self._parsed[number]

    @cached_property
    def adopted(self) -> Sequence[int]:
        """The numbers of the versions that were put in force and not undone, newest first."""
        is_edit = RegradePart.old_version != RegradePart.new_version
        proposed = select(RegradePart.new_version).where(RegradePart.homework_id == self._homework_id, is_edit)
        applied = proposed.join(Regrade).where(Regrade.stage == Stage.APPLIED)
        number = HomeworkVersion.number
        own = select(number).where(HomeworkVersion.homework_id == self._homework_id)
        return self._session.scalars(
            own.where(number.not_in(proposed) | number.in_(applied)).order_by(number.desc())
        ).all()
