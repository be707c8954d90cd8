"""Applying a regrade, and undoing it. Each switches the version, the grades and the marks in one transaction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session, aliased

from grader import marking
from grader.course.errors import CourseError
from grader.course.homework.comparing import is_wording_only
from grader.course.homework.variants import parsed_version
from grader.course.marks.storing import Cause, Move, store_marks
from grader.course.models import GradeSource, StaffAction, Submission, UndoRow, User, now
from grader.course.models.regrades import Regrade, RegradeItem, RegradePart, Result, Stage
from grader.course.regrades import grades, never_lower, runs, switching
from grader.course.regrades.catching_up import catch_up
from grader.course.regrades.choices import NOBODY_ASKED, Choices
from grader.course.regrades.runs import ITEM_SUBMISSION

# How long a worker may keep the course locked while it grades the very last arrivals.
_SECONDS_FOR_LAST_ARRIVALS = 1.0


@dataclass
class Done:
    """What applying or undoing a regrade did."""

    moves: list[Move] = field(default_factory=list)
    # For each homework whose version changed, by its id.
    switches: dict[int, switching.Switch] = field(default_factory=dict)


def apply(
    session: Session,
    actor: User | None,
    regrade: Regrade,
    choices: Choices = NOBODY_ASKED,
    *,
    seconds_for_files: float = math.inf,
) -> Done | None:
    """Apply a regrade that is ready, also to the work that has come in since it began.

    If grading that work takes more than `seconds_for_files`, the result is None: workers grade the rest and then apply
    the regrade. Commit, then publish its id. The portal allows no time at all, since it must not open students' files.
    """
    parts = ready_to_apply(session, regrade)
    if not catch_up(session, regrade, parts, seconds_for_files):
        regrade.stage, regrade.decision = Stage.RUNNING, _decision(actor, choices)
        return None
    done = write_applied(session, actor, regrade, parts, choices)
    runs.drop_reports(session, regrade)
    runs.note(session, actor, regrade, "Applied", ", lowering no grade" if choices.never_lower else "")
    for homework_id in done.switches:
        runs.cancel_open_edits(session, actor, homework_id)
    return done


def undo(session: Session, actor: User | None, regrade: Regrade, *, seconds_for_files: float = math.inf) -> Done | None:
    """Take an applied regrade back. Work handed in under its new version is graded by the old one, as in `apply`."""
    parts = ready_to_undo(session, regrade)
    if not catch_up(session, regrade, parts, seconds_for_files):
        regrade.decision = _decision(actor, NOBODY_ASKED)
        return None
    done = write_undone(session, actor, regrade, parts)
    runs.drop_reports(session, regrade)
    runs.note(session, actor, regrade, "Undid")
    return done


def update_preview(session: Session, regrade: Regrade) -> None:
    """Have workers grade what has come in since, for the preview of Apply or Undo. Commit, then publish the id."""
    is_applied = regrade.stage == Stage.APPLIED
    parts = (ready_to_undo if is_applied else ready_to_apply)(session, regrade)
    if not catch_up(session, regrade, parts, seconds_for_files=0) and not is_applied:
        regrade.stage = Stage.RUNNING


def carry_out_decision(session: Session, regrade: Regrade) -> None:
    """Do the Apply or the Undo that was waiting for workers. Raises CourseError if that is no longer possible."""
    runs.lock_courses(session, regrade)
    decision, regrade.decision = regrade.decision, None
    if decision is None:
        return
    actor = session.get(User, decision["actor_id"]) if decision["actor_id"] else None
    if regrade.stage == Stage.APPLIED:
        undo(session, actor, regrade, seconds_for_files=_SECONDS_FOR_LAST_ARRIVALS)
    elif regrade.stage == Stage.RUNNING:
        regrade.stage = Stage.READY
        apply(session, actor, regrade, Choices(**decision["choices"]), seconds_for_files=_SECONDS_FOR_LAST_ARRIVALS)


def _decision(actor: User | None, choices: Choices) -> dict[str, object]:
    return {"actor_id": actor.id if actor else None, "choices": choices._asdict()}


def ready_to_apply(session: Session, regrade: Regrade) -> Sequence[RegradePart]:
    """Lock the regrade's courses, and refuse unless it can be applied."""
    runs.lock_courses(session, regrade)
    parts = runs.parts_of(session, regrade)
    runs.check_stage(regrade, (Stage.READY,), Stage.APPLIED)
    if reason := why_stale(session, regrade):
        raise CourseError(reason)
    return parts


def ready_to_undo(session: Session, regrade: Regrade) -> Sequence[RegradePart]:
    """Lock the regrade's courses, and refuse unless it can be undone."""
    runs.lock_courses(session, regrade)
    parts = runs.parts_of(session, regrade)
    runs.check_stage(regrade, (Stage.APPLIED,), Stage.UNDONE)
    if later_id := _built_upon_by(session, regrade, parts):
        raise CourseError(f"Regrade {later_id} has changed some of these grades since. Undo that one first.")
    for part in parts:
        versions = (part.new_version, part.homework.version)
        if part.is_edit and not is_wording_only(*(parsed_version(session, part.homework_id, one) for one in versions)):
            raise CourseError(
                f"“{part.homework.title}” has been edited again since. "
                f"To go back, download version {part.old_version} from its Edit tab and save it as a new edit."
            )
    return parts


def write_applied(
    session: Session, actor: User | None, regrade: Regrade, parts: Sequence[RegradePart], choices: Choices
) -> Done:
    """All that Apply does to versions, grades and marks. A preview does the same, and then takes it back."""
    regrade.stage, regrade.applied_at, regrade.never_lower = Stage.APPLIED, now(), choices.never_lower
    done, own_items = Done(), RegradeItem.regrade_id == regrade.id
    for part in parts:
        if part.is_edit:
            done.switches[part.homework_id] = switching.switch_to(session, part.homework, part.new_version, choices)
        if choices.never_lower:
            never_lower.withhold_lowering(session, part)
    grades.take_findings(session, own_items, GradeSource.REGRADE)
    for part in parts:
        if part.is_edit:
            grades.cap_kept_grades(session, part.homework, own_items & grades.IS_KEPT, GradeSource.REGRADE)
        action = _record(session, actor, part, done.switches.get(part.homework_id))
        moves = store_marks(session, [part.homework], None, Cause(action.reason, action.actor_id, action.id))
        action.marks_moved = len(moves)
        done.moves += moves
    return done


def write_undone(session: Session, actor: User | None, regrade: Regrade, parts: Sequence[RegradePart]) -> Done:
    """All that Undo does to versions, grades and marks. A preview does the same, and then takes it back."""
    regrade.stage, regrade.decision = Stage.UNDONE, None
    done, own_items = Done(), RegradeItem.regrade_id == regrade.id
    newer_items = own_items & RegradeItem.is_for_undo
    grades.put_back(session, own_items & ~RegradeItem.is_for_undo)
    grades.take_findings(session, newer_items, GradeSource.UNDO)
    for part in parts:
        session.get_one(StaffAction, part.action_id).undone_at = now()
        if part.is_edit:
            done.switches[part.homework_id] = _switch_back(session, regrade, part)
            grades.cap_kept_grades(session, part.homework, newer_items & grades.IS_KEPT, GradeSource.UNDO)
    homework = runs.homework_of(session, regrade)
    if not parts:
        # An earlier release applied it, after the version had changed. That version stays.
        for one in homework:
            grades.cap_kept_grades(session, one, own_items & grades.IS_TAKEN, GradeSource.UNDO)
    done.moves = store_marks(session, homework, None, Cause("A regrade was undone", actor.id if actor else None))
    return done


def _switch_back(session: Session, regrade: Regrade, part: RegradePart) -> switching.Switch:
    rows = session.scalars(select(UndoRow).filter_by(action_id=part.action_id).order_by(UndoRow.id.desc())).all()
    return switching.switch_back(session, part.homework, part.old_version, rows, regrade.applied_at)


def _record(session: Session, actor: User | None, part: RegradePart, switch: switching.Switch | None) -> StaffAction:
    """Enter one homework's part among the course's changes."""
    action = StaffAction(course_id=part.homework.course_id, homework_id=part.homework_id)
    action.actor_id = actor.id if actor else None
    action.reason = "The assignment was edited and regraded" if switch else "Regraded"
    action.why_final = f"It can be undone only on its own page: open regrade {part.regrade_id} under Regrades."
    session.add(action)
    session.flush()
    part.action_id = action.id
    for row in switch.undo_rows if switch else ():
        row.action_id = action.id
        session.add(row)
    return action


def why_stale(session: Session, regrade: Regrade) -> str | None:
    """Why a regrade that has not been applied no longer can be, if so."""
    parts = runs.parts_of(session, regrade)
    items = select(RegradeItem.id).join(Submission, ITEM_SUBMISSION).where(RegradeItem.regrade_id == regrade.id)

    def any_item(*conditions: ColumnElement[bool]) -> bool:
        return session.scalar(items.where(*conditions).limit(1)) is not None

    # An edit's regrade grades such work again by itself, as it does with work that is handed in meanwhile.
    unedited = Submission.homework_id.in_([part.homework_id for part in parts if not part.is_edit])
    if any(part.old_version != part.homework.version for part in parts):
        what = "An assignment was edited"
    elif any(part.is_edit and part.new_version != part.homework.proposed_version for part in parts):
        what = "A proposed edit was replaced or discarded"
    elif not parts or any_item(RegradeItem.grader_version != marking.GRADER_VERSION):
        what = "The grader was upgraded"
    elif not all(part.is_edit for part in parts) and any_item(unedited, runs.WAS_REGRADED_SINCE):
        what = "Another regrade changed some of these grades"
    else:
        return None
    return f"{what} after this regrade began. Cancel it and start a new one."


def _built_upon_by(session: Session, regrade: Regrade, parts: Sequence[RegradePart]) -> int | None:
    """The newest later regrade that changed one of the same grades, or that shares a homework which either edited."""
    later = select(Regrade.id).where(Regrade.stage == Stage.APPLIED, Regrade.applied_at > regrade.applied_at)
    later = later.order_by(Regrade.applied_at.desc()).limit(1)
    reached = RegradePart.homework_id.in_([one.id for one in runs.homework_of(session, regrade)])
    edited_then = RegradePart.homework_id.in_([part.homework_id for part in parts if part.is_edit])
    edited_later = reached & (RegradePart.old_version != RegradePart.new_version)
    if by_version := session.scalar(later.join(RegradePart).where(edited_then | edited_later)):
        return by_version
    other = aliased(RegradeItem)
    same_grades = later.join(other, other.regrade_id == Regrade.id)
    same_grades = same_grades.join(RegradeItem, RegradeItem.submission_id == other.submission_id)
    own_changes = (RegradeItem.regrade_id == regrade.id, grades.IS_TAKEN)
    return session.scalar(same_grades.where(*own_changes, other.result == Result.NEW, ~other.withheld))
