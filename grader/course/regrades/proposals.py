"""Saving an edit of an assignment. One that can move a mark is a proposal until its regrade is applied."""

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from grader.assignments import Assignment
from grader.course import audit
from grader.course.errors import CourseError
from grader.course.homework import editing
from grader.course.homework.comparing import difference, is_wording_only
from grader.course.locks import lock
from grader.course.marks import rubric_edits
from grader.course.marks.storing import Cause, store_marks
from grader.course.models import Homework, HomeworkVersion, Override, StoredVariant, Submission, User
from grader.course.models.regrades import Regrade, Stage
from grader.course.regrades import applying, runs, switching
from grader.course.regrades.choices import NOBODY_ASKED, Choices

_SAVED_MEANWHILE = (
    "Someone saved, applied or discarded another version meanwhile, so yours is not saved. "
    "Copy your text, reload the page, and make your changes to the text that you find there."
)


def newest_version(homework: Homework) -> int:
    """The number of the version that an author starts from: the proposed one, or else the one in force."""
    return homework.proposed_version or homework.version


def propose(
    session: Session, actor: User | None, homework: Homework, text: str, *, based_on: int | None = None
) -> Regrade | None:
    """Save an edit, in place of any that is waiting. `based_on` is the `newest_version` that the author started from.

    Returns the regrade that will put it in force: commit, then publish its id. None if it is in force already.
    """
    if text != editing.version_text(session, homework.id, newest_version(homework)):
        editing.validated(text)  # before the lock is taken, since it can take seconds
    lock(session, homework)
    if text == editing.version_text(session, homework.id, newest_version(homework)):
        return regrade_of_proposal(session, actor, homework) if homework.proposed_version else None
    if based_on not in (None, newest_version(homework)):
        raise CourseError(_SAVED_MEANWHILE)
    assignment = editing.validated(text)
    rubric_edits.check_marked_tasks_stay(session, homework, assignment)
    _drop_proposal(session, actor, homework)
    if text == editing.version_text(session, homework.id, homework.version):
        return None
    number = _store_version(session, actor, homework, text)
    if _can_affect_anyone(session, homework, assignment):
        homework.proposed_version = number
        _note(session, actor, homework, f"Proposed version {number}")
        return runs.start(session, actor, homework=homework)
    switching.switch_to(session, homework, number, NOBODY_ASKED)
    store_marks(session, [homework], None, Cause("The assignment was edited", actor.id if actor else None))
    _note(session, actor, homework, f"Saved version {number}")
    return None


def regrade_of_proposal(session: Session, actor: User | None, homework: Homework) -> Regrade:
    """A regrade that can apply the waiting proposal. If there is none, one is started: commit, then publish its id."""
    lock(session, homework)
    if homework.proposed_version is None:
        raise CourseError("No edit is waiting any more: someone has applied or discarded it.")
    return open_regrade(session, homework) or runs.start(session, actor, homework=homework)


def open_regrade(session: Session, homework: Homework) -> Regrade | None:
    """The regrade of this homework alone that can apply its waiting proposal, if there is one."""
    own = [regrade for regrade in runs.open_edits(session, homework.id) if regrade.homework_id == homework.id]
    return next((regrade for regrade in own if applying.why_stale(session, regrade) is None), None)


def discard(session: Session, actor: User | None, homework: Homework, *, based_on: int | None = None) -> None:
    """Give up the waiting proposal. Its text stays among the versions."""
    lock(session, homework)
    if homework.proposed_version is None or based_on not in (None, homework.proposed_version):
        raise CourseError("Nothing was discarded: someone has applied, replaced or discarded that edit meanwhile.")
    _drop_proposal(session, actor, homework)


def edit_and_apply(
    session: Session, actor: User | None, homework: Homework, text: str, choices: Choices = NOBODY_ASKED
) -> None:
    """Save an edit, regrade and apply, all in this transaction and with no preview. For tests and made-up courses."""
    regrade = propose(session, actor, homework, text)
    if regrade:
        regrade.stage = Stage.READY  # applying grades whatever has not been graded yet
        applying.apply(session, actor, regrade, choices)


def _can_affect_anyone(session: Session, homework: Homework, new: Assignment) -> bool:
    """Whether the edit might move a mark, or change numbers or questions that a student has seen."""
    old = editing.assignment_of(session, homework)
    if is_wording_only(old, new):
        return False
    has_work = exists().where(Submission.homework_id == homework.id, ~Submission.is_check)
    has_override = exists().where(Override.homework_id == homework.id)
    if session.scalar(select(has_work | has_override)):
        return True
    was_seen = exists().where(StoredVariant.homework_id == homework.id, ~StoredVariant.provisional)
    return not difference(old, new).is_none and bool(session.scalar(select(was_seen)))


def _store_version(session: Session, actor: User | None, homework: Homework, text: str) -> int:
    highest = session.scalars(select(func.max(HomeworkVersion.number)).filter_by(homework_id=homework.id)).one()
    author_id = actor.id if actor else None
    session.add(HomeworkVersion(homework_id=homework.id, number=highest + 1, author_id=author_id, text=text))
    return highest + 1


def _drop_proposal(session: Session, actor: User | None, homework: Homework) -> None:
    if homework.proposed_version:
        _note(session, actor, homework, f"Discarded the proposed version {homework.proposed_version}")
        homework.proposed_version = None
        runs.cancel_open_edits(session, actor, homework.id)


def _note(session: Session, actor: User | None, homework: Homework, what: str) -> None:
    audit.record(session, actor, homework.course_id, "assignment", f"{what} of “{homework.title}”")
