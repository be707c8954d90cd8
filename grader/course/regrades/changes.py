"""Who gains, who loses and why: each student's mark before and after a regrade, with the submissions behind it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.course.marks.mark import Key, Mark, Marks
from grader.course.marks.standings import Standings
from grader.course.marks.storing import Move
from grader.course.models import Homework, MarkChange, Submission, User
from grader.course.models.regrades import Regrade, RegradeItem, RegradePart, Result
from grader.course.regrades import runs
from grader.course.regrades.never_lower import mark_with


class Rescore(NamedTuple):
    """One submission's points from automatic marking. None stands for no grade."""

    submission_id: int
    received_at: datetime
    before: float | None
    after: float
    reason: str
    withheld: bool


class Change(NamedTuple):
    """One student in one homework. The marks are final ones: late penalties and the counting rule are in them."""

    homework_id: int
    homework_title: str
    name: str
    login: str
    old: Mark
    new: Mark
    rescores: Sequence[Rescore]

    @property
    def before(self) -> float | None:
        """The points until now."""
        return self.old.score

    @property
    def after(self) -> float | None:
        """The points from now on."""
        return self.new.score

    @property
    def difference(self) -> float:
        """In points. Negative for a loss."""
        return round((self.after or 0.0) - (self.before or 0.0), 4)


def changes_in(session: Session, regrade: Regrade, moves: Sequence[Move], *, for_undo: bool = False) -> list[Change]:
    """One for each mark that moves, and for each other student in whose work the regrade finds something new."""
    rescores = _rescores(session, regrade, for_undo=for_undo)
    marks = {(move.homework_id, move.user_id): (move.old, move.new) for move in moves}
    keys = marks.keys() | rescores.keys()
    homework = session.scalars(select(Homework).where(Homework.id.in_({key[0] for key in keys}))).all()
    if unmoved := rescores.keys() - marks.keys():
        stored = Marks(session, homework)
        marks |= {key: (stored.of(*key), stored.of(*key)) for key in unmoved}
    titles = {one.id: one.title for one in homework}
    is_named = User.id.in_(bindparam("ids", list({key[1] for key in keys}), literal_execute=True))
    people = {row[0]: row[1:] for row in session.execute(select(User.id, User.name, User.login).where(is_named))}
    changes = []
    for (homework_id, user_id), (old, new) in sorted(marks.items()):
        name, login = people[user_id]
        own = rescores.get((homework_id, user_id), ())
        changes.append(Change(homework_id, titles[homework_id], name, login, old, new, own))
    return sorted(changes, key=_largest_loss_first)


def _largest_loss_first(change: Change) -> tuple[bool, float, str]:
    difference = change.difference
    return difference >= 0, -abs(difference), change.name


def recorded_moves(session: Session, regrade: Regrade) -> list[Move]:
    """The marks that moved when the regrade was applied."""
    if not runs.parts_of(session, regrade):
        return _reconstructed_moves(session, regrade)
    history = (
        select(MarkChange.homework_id, MarkChange.user_id)
        .add_columns(MarkChange.old_score, MarkChange.old_out_of, MarkChange.score, MarkChange.out_of)
        .join(RegradePart, RegradePart.action_id == MarkChange.action_id)
        .where(RegradePart.regrade_id == regrade.id)
    )
    return [Move(row[0], row[1], Mark(*row[2:4]), Mark(*row[4:])) for row in session.connection().execute(history)]


def _reconstructed_moves(session: Session, regrade: Regrade) -> list[Move]:
    """An earlier release kept no history of marks, so they are worked out from the old grades and the new."""
    homework = {
        one.id: one for one in session.scalars(select(Homework).where(Homework.id.in_(runs.homework_ids(regrade))))
    }
    standings = Standings(session, list(homework.values()))
    moves = []
    for (homework_id, user_id), rescores in _rescores(session, regrade, for_undo=False).items():
        standing, out_of = standings.of(homework[homework_id], user_id), homework[homework_id].max_score
        before = {one.submission_id: one.before for one in rescores}
        after = before | {one.submission_id: one.after for one in rescores if not one.withheld}
        old, new = Mark(mark_with(standing, before), out_of), Mark(mark_with(standing, after), out_of)
        moves.append(Move(homework_id, user_id, old, new))
    return moves


def _rescores(session: Session, regrade: Regrade, *, for_undo: bool) -> Mapping[Key, list[Rescore]]:
    query = (
        select(Submission.homework_id, Submission.user_id, Submission.id, Submission.received_at)
        .add_columns(RegradeItem.old_score, RegradeItem.score, RegradeItem.reason, RegradeItem.withheld)
        .join_from(RegradeItem, Submission, runs.ITEM_SUBMISSION)
        .where(RegradeItem.regrade_id == regrade.id, RegradeItem.result == Result.NEW, RegradeItem.reason != "")
        .where(RegradeItem.is_for_undo == for_undo, ~Submission.is_excluded)
        .order_by(RegradeItem.id)
    )
    rescores = defaultdict(list)
    for row in session.connection().execute(query):
        rescores[row[0], row[1]].append(Rescore._make(row[2:]))
    return rescores
