"""The marks and deadlines of two accounts side by side, as staff see them before a merge."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy.orm import Session

from grader.course.actions.effects import deadlines_within
from grader.course.actions.snapshots import Reach
from grader.course.homework.terms import ClassTerms
from grader.course.marks.mark import Mark, Marks
from grader.course.models import Enrolment, Homework
from grader.course.submissions import repeats


class AccountStatus(NamedTuple):
    """Where one account stands in one homework."""

    mark: Mark
    # In words. Empty for a draft.
    deadline: str
    attempts_used: int
    max_attempts: int | None

    @property
    def has_mark(self) -> bool:
        """Whether it has a score or an excusal."""
        return self.mark.score is not None or self.mark.is_excused

    @property
    def mark_in_words(self) -> str:
        """Such as "4 / 10"."""
        if self.mark.is_excused:
            return "excused"
        words = "no mark" if self.mark.score is None else f"{self.mark.score:g} / {self.mark.out_of:g}"
        return f"{words} (waiting for a marker)" if self.mark.is_pending else words


def statuses_of(session: Session, homework: Sequence[Homework], member: Enrolment) -> list[AccountStatus]:
    """A member's status in each of the homework, in the same order."""
    user_id = member.user_id
    marks = Marks(session, homework, [user_id])
    deadlines = deadlines_within(session, homework, Reach(member.course_id, [one.id for one in homework], [user_id]))
    terms = ClassTerms(session, homework, [user_id])
    return [
        AccountStatus(
            marks.of(one.id, user_id),
            deadlines.get((one.id, user_id), ""),
            repeats.attempts_used(session, one.id, user_id),
            terms.of(one, user_id).max_attempts,
        )
        for one in homework
    ]


def describe_move(
    duplicate_login: str, duplicate: AccountStatus, kept: AccountStatus, merged: AccountStatus
) -> list[str]:
    """What a merge changes for the account that goes. The staff action itself lists the kept account's moves."""
    sentences = []
    if duplicate.has_mark:
        sentences.append(
            f"The mark of {duplicate_login} is {duplicate.mark_in_words}, and the other account's is "
            f"{kept.mark_in_words}. After the merge it is {merged.mark_in_words}."
        )
    if duplicate.deadline != merged.deadline:
        sentences.append(
            f"The deadline of {duplicate_login} changes from “{duplicate.deadline}” to “{merged.deadline}”."
        )
    if duplicate.attempts_used and kept.attempts_used and merged.max_attempts is not None:
        sentences.append(
            f"The attempts of both accounts count: {merged.attempts_used} used, with a limit of {merged.max_attempts}."
        )
    return sentences
