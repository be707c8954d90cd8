"""Puts names and titles to the effects of a staff action, for its preview."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.course.actions.effects import Effects
from grader.course.marks.mark import Mark
from grader.course.models import Homework, User


class ListedMark(NamedTuple):
    """One mark that moves."""

    name: str
    login: str
    homework_title: str
    old: Mark
    new: Mark

    @property
    def gain(self) -> float:
        """Negative for a loss. An excusal is neither a gain nor a loss."""
        if self.new.is_excused or self.old.is_excused:
            return 0.0
        return round((self.new.score or 0.0) - (self.old.score or 0.0), 4)


class ListedDeadline(NamedTuple):
    """A deadline that moves, and the students whose it is."""

    names: Sequence[str]
    homework_title: str
    old: str
    new: str


class Listing(NamedTuple):
    """The effects of an action as people read them."""

    # The largest loss comes first, since that is what staff most need to see.
    marks: Sequence[ListedMark]
    deadlines: Sequence[ListedDeadline]


def listed(session: Session, effects: Effects) -> Listing:
    """The effects with their students' names and their homework's titles."""
    user_ids = {move.user_id for move in effects.marks}.union(*(move.user_ids for move in effects.deadlines))
    homework_ids = {move.homework_id for move in effects.marks} | {move.homework_id for move in effects.deadlines}
    is_named = User.id.in_(bindparam("ids", list(user_ids), literal_execute=True))
    homework_ids |= {merged.move.homework_id for merged in effects.merged_marks}
    people = {one.id: one for one in session.execute(select(User.id, User.name, User.login).where(is_named))}
    titles = dict(session.execute(select(Homework.id, Homework.title).where(Homework.id.in_(homework_ids))).all())
    marks = []
    for homework_id, user_id, old, new in effects.marks:
        marks.append(ListedMark(people[user_id].name, people[user_id].login, titles[homework_id], old, new))
    for name, login, (homework_id, _, old, new) in effects.merged_marks:
        marks.append(ListedMark(name, login, titles[homework_id], old, new))
    deadlines = []
    for move in effects.deadlines:
        names = sorted((people[user_id].name for user_id in move.user_ids), key=str.casefold)
        deadlines.append(ListedDeadline(names, titles[move.homework_id], move.old, move.new))
    return Listing(sorted(marks, key=lambda mark: (mark.gain, mark.name.casefold())), deadlines)
