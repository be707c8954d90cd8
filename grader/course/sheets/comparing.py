"""Compares a sheet with the student's earlier attempts, answer by answer. Right or wrong plays no part."""

from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.models import Counted, Submission
from grader.course.models.marks import HandMark
from grader.course.models.sheets import AnswerState, SheetAnswer
from grader.course.sheets.opening import OpenSheet
from grader.course.submissions import repeats


def digests_of(sheet: OpenSheet, answers: Mapping[str, SheetAnswer], *, with_unsure: bool = False) -> dict[str, str]:
    """The digest of each answer that would be marked."""
    states = (AnswerState.READ, AnswerState.UNSURE) if with_unsure else (AnswerState.READ,)
    given = (answers[task.name] for task in sheet.assignment.tasks if task.name in answers)
    return {answer.name: answer.digest for answer in given if answer.state in states}


def digests_in(session: Session, submission: Submission) -> dict[str, str | None]:
    """The digest of each answer in a submission. None where an earlier release stored none."""
    if submission.digests is not None:
        return dict(submission.digests)
    tasks = repeats.report_of(session, submission).get("tasks", [])
    return {task["name"]: task["answer"].get("digest") for task in tasks if task["answer"]}


class EarlierAttempts:
    """A student's latest attempts, newest first, whether they were sheets or files."""

    def __init__(self, session: Session, sheet: OpenSheet) -> None:
        self._session, self._homework = session, sheet.homework
        self.submissions: Sequence[Submission] = repeats.latest_attempts(session, sheet.homework.id, sheet.user.id)
        self.digests = {one.id: digests_in(session, one) for one in self.submissions}

    def repeated_by(self, digests: Mapping[str, str]) -> Submission | None:
        """The one that held these very answers. Where the last attempt counts, going back to an older one is new."""
        compared = self.submissions[:1] if self._homework.counted == Counted.LAST else self.submissions
        return next((one for one in compared if self.digests[one.id] == digests), None)

    def first_given_in(self, digests: Mapping[str, str]) -> dict[str, int]:
        """For each answer that is unchanged, the id of the submission under which staff's points for it are kept."""
        holders = {
            name: [one.id_for_marks(name) for one in self.submissions if self.digests[one.id].get(name) == digest]
            for name, digest in digests.items()
        }
        # Attempts by files are marked each by itself, so there may be several. One that staff have marked goes first.
        rivals = {one for ids in holders.values() if len(set(ids)) > 1 for one in ids}
        marks = select(HandMark.submission_id, HandMark.task).where(HandMark.submission_id.in_(rivals))
        marked = {(one, task) for one, task in self._session.execute(marks)} if rivals else set()
        return {
            name: next((one for one in ids if (one, name) in marked), ids[0]) for name, ids in holders.items() if ids
        }
