"""Starting, following and cancelling a regrade."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Select, exists, func, insert, literal, select, update
from sqlalchemy.orm import Session, joinedload

from grader import marking
from grader.course import audit
from grader.course.errors import CourseError
from grader.course.homework.comparing import difference
from grader.course.homework.variants import parsed_version
from grader.course.locks import lock
from grader.course.models import GRADE_STANDS, Course, Grade, Homework, State, Submission, User
from grader.course.models.regrades import Regrade, RegradeItem, RegradePart, Result, Stage

UNFINISHED = (Result.PENDING, Result.CLAIMED)
ITEM_SUBMISSION = RegradeItem.submission_id == Submission.id
WAS_REGRADED_SINCE = (RegradeItem.old_number != Submission.grade_number) | (RegradeItem.old_state != Submission.state)
NO_SYNC = {"synchronize_session": False}
HAS_UNFINISHED_ITEMS = exists().where(RegradeItem.regrade_id == Regrade.id, RegradeItem.result.in_(UNFINISHED))
# Workers have something to do: for its preview or, once it is applied, for undoing it.
IS_BUSY = (Regrade.stage == Stage.RUNNING) | (
    (Regrade.stage == Stage.APPLIED) & (Regrade.decision.is_not(None) | HAS_UNFINISHED_ITEMS)
)
# One that is still in the queue will meet whichever version is in force when it is graded.
_IS_FINISHED = ~Submission.is_check & (Submission.state != State.QUEUED)
_OPEN = (Stage.RUNNING, Stage.READY)


@dataclass(frozen=True)
class Progress:
    """How many of a regrade's submissions have been graded."""

    done: int
    failed: int
    total: int


def start(
    session: Session,
    actor: User | None,
    *,
    course: Course | None = None,
    homework: Homework | None = None,
    user: User | None = None,
    afresh: bool = False,
) -> Regrade:
    """List the submissions to grade again: by default, those of every course. Commit, then publish the id.

    It takes up each proposed edit that it reaches, unless it is for one student: a version is the whole class's.
    """
    regrade = Regrade(course=homework.course if homework else course, homework=homework, user=user, author=actor)
    regrade.afresh, regrade.grader_version = afresh, marking.GRADER_VERSION
    session.add(regrade)
    session.flush()
    parts = [_new_part(session, regrade, one) for one in _homework_reached(session, regrade)]
    if not parts:
        raise CourseError(f"There is nothing to regrade: no submission belongs to {describe(regrade)}.")
    session.add_all(parts)
    _add_items(session, regrade, Submission.homework_id.in_([part.homework_id for part in parts]), *_whose(regrade))
    has_items = session.scalar(select(exists().where(RegradeItem.regrade_id == regrade.id)))
    if not has_items and all(part.are_numbers_tried for part in parts):
        regrade.stage = Stage.READY
    note(session, actor, regrade, "Started")
    return regrade


def _whose(regrade: Regrade) -> list[ColumnElement[bool]]:
    return [Submission.user_id == regrade.user_id] if regrade.user_id else []


def _homework_reached(session: Session, regrade: Regrade) -> Sequence[Homework]:
    has_work = exists().where(Submission.homework_id == Homework.id, _IS_FINISHED, *_whose(regrade))
    query = select(Homework).where(has_work if regrade.user_id else has_work | Homework.proposed_version.is_not(None))
    if regrade.homework_id:
        query = query.where(Homework.id == regrade.homework_id)
    elif regrade.course_id:
        query = query.where(Homework.course_id == regrade.course_id)
    return session.scalars(query.order_by(Homework.id)).all()


def _new_part(session: Session, regrade: Regrade, homework: Homework) -> RegradePart:
    old = homework.version
    new = old if regrade.user_id else homework.proposed_version or old
    part = RegradePart(regrade_id=regrade.id, homework_id=homework.id, old_version=old, new_version=new)
    versions = (parsed_version(session, homework.id, number) for number in (old, new))
    part.are_numbers_tried = old == new or difference(*versions).is_none
    return part


def add_newer_items(session: Session, regrade: Regrade, which: ColumnElement[bool], *, is_for_undo: bool) -> None:
    """Add those of these submissions that the regrade does not hold yet."""
    is_held = exists().where(RegradeItem.regrade_id == regrade.id, ITEM_SUBMISSION)
    # Files that were slow or killed a worker must not be opened while the course is locked.
    is_slow = Submission.is_slow | (Submission.crashes > 0)
    _add_items(session, regrade, which, ~is_held, is_slow=is_slow, is_for_undo=literal(is_for_undo))


def _add_items(session: Session, regrade: Regrade, *which: ColumnElement[bool], **more: ColumnElement[bool]) -> None:
    as_they_stand = (
        select(literal(regrade.id), Submission.id, Submission.state, Submission.message, Submission.grade_number)
        .add_columns(Grade.score, *more.values())
        .outerjoin_from(Submission, Grade, GRADE_STANDS)
        .where(_IS_FINISHED, *which)
        # One student's attempts follow each other, so the grader's work on their numbers is reused.
        .order_by(Submission.homework_id, Submission.user_id, Submission.id)
    )
    columns = ("regrade_id", "submission_id", "old_state", "old_message", "old_number", "old_score", *more)
    session.execute(insert(RegradeItem).from_select(columns, as_they_stand))


def parts_of(session: Session, regrade: Regrade) -> Sequence[RegradePart]:
    """One for each homework that it reaches. A regrade from an earlier release has none."""
    own = select(RegradePart).filter_by(regrade_id=regrade.id).order_by(RegradePart.homework_id)
    return session.scalars(own.execution_options(populate_existing=True)).all()


def describe(regrade: Regrade) -> str:
    """What a regrade covers, in words."""
    place = regrade.homework or regrade.course
    where = f"“{place.title}”" if place else "every course"
    return f"{regrade.user.name} in {where}" if regrade.user else where


def homework_ids(regrade: Regrade) -> Select[int]:
    """A query for the homework in which the regrade has submissions."""
    items = select(Submission.homework_id).join(RegradeItem, ITEM_SUBMISSION)
    return items.where(RegradeItem.regrade_id == regrade.id).distinct()


def note(session: Session, actor: User | None, regrade: Regrade, verb: str, detail: str = "") -> None:
    """Add to the audit trail of every course that the regrade reaches."""
    in_a_part = Homework.id.in_(select(RegradePart.homework_id).filter_by(regrade_id=regrade.id))
    # A regrade from an earlier release has no parts.
    is_reached = in_a_part if parts_of(session, regrade) else Homework.id.in_(homework_ids(regrade))
    reached = select(Homework.course_id).where(is_reached).distinct()
    for course_id in [regrade.course_id] if regrade.course_id else session.scalars(reached).all():
        audit.record(
            session, actor, course_id, "regrade", f"{verb} regrade {regrade.id} of {describe(regrade)}{detail}"
        )


def check_stage(regrade: Regrade, allowed: Sequence[Stage], wanted: Stage) -> None:
    """Refuse a step that the regrade is not at, as with the second click of a double click."""
    if regrade.stage not in allowed:
        raise CourseError(f"Regrade {regrade.id} is {regrade.stage}, so it cannot be {wanted}.")


def cancel(session: Session, actor: User | None, regrade: Regrade) -> None:
    """Give up a regrade that has not been applied. A proposed edit that it took up goes on waiting."""
    lock_courses(session, regrade)
    check_stage(regrade, _OPEN, Stage.CANCELLED)
    regrade.stage, regrade.decision = Stage.CANCELLED, None
    drop_reports(session, regrade)
    note(session, actor, regrade, "Cancelled")


def open_edits(session: Session, homework_id: int) -> Sequence[Regrade]:
    """The regrades that took up an edit of this homework, and are neither applied nor cancelled. Newest first."""
    edits = (RegradePart.homework_id == homework_id, RegradePart.old_version != RegradePart.new_version)
    query = select(Regrade).join(RegradePart).where(*edits, Regrade.stage.in_(_OPEN))
    return session.scalars(query.order_by(Regrade.id.desc())).all()


def cancel_open_edits(session: Session, actor: User | None, homework_id: int) -> None:
    """Cancel the homework's own regrades of an edit that no longer waits. A wider one will say that it is stale."""
    for regrade in open_edits(session, homework_id):
        if regrade.homework_id == homework_id:
            cancel(session, actor, regrade)


def homework_of(session: Session, regrade: Regrade) -> Sequence[Homework]:
    """The homework that it reaches. Always in the same order, so that two regrades cannot wait for each other."""
    ids = [part.homework_id for part in parts_of(session, regrade)] or homework_ids(regrade)
    return session.scalars(select(Homework).where(Homework.id.in_(ids)).order_by(Homework.course_id, Homework.id)).all()


def lock_courses(session: Session, regrade: Regrade) -> None:
    """Make workers and staff in the regrade's courses wait for the commit, and read the regrade afresh."""
    for homework in homework_of(session, regrade):
        lock(session, homework)
    session.refresh(regrade)


def drop_reports(session: Session, regrade: Regrade) -> None:
    """Free the room that the findings' reports take, once they are copied or no longer wanted."""
    holding_one = (RegradeItem.regrade_id == regrade.id, RegradeItem.result == Result.NEW)
    dropping = update(RegradeItem).where(*holding_one, RegradeItem.report.is_not(None))
    session.execute(dropping.values(report=None, verdicts=None), execution_options=NO_SYNC)


def is_busy(session: Session, regrade_id: int) -> bool:
    """Whether workers have anything left to do for it."""
    return session.scalar(select(Regrade.id).where(Regrade.id == regrade_id, IS_BUSY)) is not None


def progress(session: Session, regrade_id: int) -> Progress:
    """How far the grading has come."""
    by_result = select(RegradeItem.result, func.count()).where(RegradeItem.regrade_id == regrade_id)
    counts = dict(session.execute(by_result.group_by(RegradeItem.result)).all())
    total = sum(counts.values())
    return Progress(total - sum(counts.get(result, 0) for result in UNFINISHED), counts.get(Result.FAILED, 0), total)


def running_ids(session: Session) -> Sequence[int]:
    """The regrades that workers are busy with."""
    return session.scalars(select(Regrade.id).where(IS_BUSY).order_by(Regrade.id)).all()


def latest(session: Session, course_id: int | None = None, *, limit: int = 50) -> Sequence[Regrade]:
    """The latest regrades, newest first: those of one course or, by default, all."""
    query = select(Regrade) if course_id is None else select(Regrade).where(Regrade.course_id == course_id)
    names = map(joinedload, (Regrade.course, Regrade.homework, Regrade.user, Regrade.author))
    return session.scalars(query.options(*names).order_by(Regrade.id.desc()).limit(limit)).all()
