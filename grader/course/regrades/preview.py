"""What Apply or Undo would do. A preview does the real thing and rolls it back, so the two cannot differ.

It takes the course's lock, so end the transaction soon afterwards.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.models import Homework, Submission, User
from grader.course.models.regrades import Regrade, RegradeItem, RegradePart, Result, Stage
from grader.course.regrades import applying, changed_numbers, edit_notes, runs
from grader.course.regrades.catching_up import catch_up
from grader.course.regrades.changes import Change, changes_in, recorded_moves
from grader.course.regrades.choices import NOBODY_ASKED, Choices
from grader.course.regrades.runs import ITEM_SUBMISSION


class Remark(NamedTuple):
    """Something to say about one student in one homework."""

    name: str
    login: str
    homework_id: int
    homework_title: str
    reason: str
    submission_id: int | None = None


@dataclass(frozen=True)
class Preview:
    """What applying or undoing a regrade does, or did."""

    # Largest loss first, then largest gain, then those whose points stay.
    changes: Sequence[Change]
    # Submissions that keep what they had, since the grader failed on them.
    failures: Sequence[Remark]
    # Students with newer work that has yet to be graded for this. They are not among the `changes`.
    waiting: Sequence[Remark] = ()
    # Students whose numbers change. The `reason` names those numbers.
    new_numbers: Sequence[Remark] = ()
    # What else staff should know, in whole sentences.
    notes: Sequence[str] = ()
    # Differs if the choices have another effect, also because staff have marked more. New hand-ins leave it alone,
    # or nobody could ever confirm a preview on a busy course.
    fingerprint: str = ""

    @property
    def gains(self) -> int:
        """How many students' points rise."""
        return sum(change.difference > 0 for change in self.changes)

    @property
    def losses(self) -> int:
        """How many students' points fall."""
        return sum(change.difference < 0 for change in self.changes)


def preview(
    session: Session, regrade: Regrade, choices: Choices = NOBODY_ASKED, *, seconds_for_files: float = math.inf
) -> Preview:
    """What Apply would do with these choices, or what it did. Raises CourseError where Apply would."""
    if regrade.stage in (Stage.APPLIED, Stage.UNDONE):
        changes = changes_in(session, regrade, recorded_moves(session, regrade))
        return Preview(changes, _items(session, regrade, [Result.FAILED], for_undo=False))
    new_numbers = new_numbers_of(session, regrade)
    parts = applying.ready_to_apply(session, regrade)
    notes = [note for part in parts for note in _titled(regrade, part, edit_notes.before_apply(session, part))]
    with session.begin_nested() as trial:
        catch_up(session, regrade, parts, seconds_for_files)
        found = summary(session, regrade, applying.write_applied(session, None, regrade, parts, choices))
        trial.rollback()
    fingerprint = _digest(found.fingerprint, choices.never_lower, sorted((choices.rubric_answers or {}).items()))
    return replace(found, new_numbers=new_numbers, notes=[*notes, *found.notes], fingerprint=fingerprint)


def preview_undo(session: Session, regrade: Regrade, *, seconds_for_files: float = math.inf) -> Preview:
    """What Undo would do. Raises CourseError where Undo would."""
    new_numbers = _new_numbers(session, regrade, changed_numbers.on_undo)
    parts = applying.ready_to_undo(session, regrade)
    notes = [note for part in parts for note in _titled(regrade, part, edit_notes.before_undo(part))]
    with session.begin_nested() as trial:
        catch_up(session, regrade, parts, seconds_for_files)
        found = summary(session, regrade, applying.write_undone(session, None, regrade, parts))
        trial.rollback()
    return replace(found, new_numbers=new_numbers, notes=[*notes, *found.notes])


def summary(session: Session, regrade: Regrade, done: applying.Done) -> Preview:
    """What has just been done, with the students' names."""
    for_undo = regrade.stage == Stage.UNDONE
    waiting = {(one.login, one.homework_id): one for one in _items(session, regrade, runs.UNFINISHED, for_undo)}
    changes = changes_in(session, regrade, done.moves, for_undo=for_undo)
    notes = []
    for part in runs.parts_of(session, regrade):
        if part.homework_id in done.switches:
            notes += _titled(regrade, part, done.switches[part.homework_id].notes)
        if number := part.homework.proposed_version:
            left_out = f"Version {number} is waiting to be applied to the whole class. This regrade does not use it."
            notes += _titled(regrade, part, [left_out])
    return Preview(
        changes=[one for one in changes if (one.login, one.homework_id) not in waiting],
        failures=_items(session, regrade, [Result.FAILED], for_undo),
        waiting=list(waiting.values()),
        notes=notes,
        fingerprint=_digest([switch.altered for switch in done.switches.values()]),
    )


def new_numbers_of(session: Session, regrade: Regrade) -> list[Remark]:
    """The students whose numbers a regrade will change. Ask before it is applied."""
    return _new_numbers(session, regrade, changed_numbers.on_apply)


def _new_numbers(
    session: Session, regrade: Regrade, find: Callable[[Session, RegradePart], changed_numbers.ChangedNumbers]
) -> list[Remark]:
    remarks = []
    for part in runs.parts_of(session, regrade):
        found = find(session, part) if part.is_edit else {}
        for user in session.scalars(select(User).where(User.id.in_(found)).order_by(User.name)):
            names = ", ".join(found[user.id])
            remarks.append(Remark(user.name, user.login, part.homework_id, part.homework.title, names))
    return remarks


def _items(session: Session, regrade: Regrade, results: Sequence[Result], for_undo: bool) -> list[Remark]:
    query = (
        select(User.name, User.login, Homework.id, Homework.title, RegradeItem.reason, Submission.id)
        .join_from(RegradeItem, Submission, ITEM_SUBMISSION)
        .join(User, Submission.user)
        .join(Homework, Submission.homework)
        .where(RegradeItem.regrade_id == regrade.id, RegradeItem.result.in_(results))
        .where(RegradeItem.is_for_undo == for_undo, ~Submission.is_excluded)
    )
    return [Remark._make(row) for row in session.execute(query.order_by(RegradeItem.id))]


def _titled(regrade: Regrade, part: RegradePart, notes: Sequence[str]) -> list[str]:
    """In a regrade of several homework, a note must say which one it is about."""
    return list(notes) if regrade.homework_id else [f"{part.homework.title}: {note}" for note in notes]


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()
