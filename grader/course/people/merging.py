"""Joins two accounts of one person within a course. Work and marks move; passwords and tokens never do."""

from sqlalchemy import Column, ColumnElement, Select, UniqueConstraint, delete, select, union, update
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.effects import MergedMark
from grader.course.actions.recording import make_final, staff_action
from grader.course.errors import CourseError
from grader.course.homework import variants
from grader.course.homework.editing import homework_of
from grader.course.marks.storing import Move
from grader.course.models import (
    AuditEvent,
    ClassmateMatch,
    Enrolment,
    Homework,
    MarkChange,
    Override,
    Role,
    StoredVariant,
    Submission,
    User,
)
from grader.course.models.people import AccessGrant, AccessLink
from grader.course.people import enrolment_locks, erasing, grants, members, merge_preview, merge_rules, records
from grader.course.people.grants import Bearer
from grader.course.sheets.merging import combine_sheets

# The first three would let whoever could enter one account into the other.
# The enrolment is merged field by field, and the marks are calculated anew.
NEVER_MOVED = frozenset({"passes", "access_links", "outbox", "enrolments", "marks"})
# Made from a student's own numbers, so they go with the numbers that the student keeps.
TIED_TO_THE_NUMBERS = frozenset({"variants", "telltales", "worked_solutions"})
# A person has one row of these for each key. The kept account's stays, once `merge_rules` has combined the two.
ONE_EACH = frozenset({"extensions", "accommodations", "disclosures", "practice_variants", "sheets", "lms_members"})

_REASON = "Two accounts of one person were merged"
_WHY_FINAL = "A merge of two accounts is final."


def merge(session: Session, actor: Bearer, duplicate: Enrolment, kept: Enrolment) -> None:
    """Give the kept member everything that the duplicate has in their course, and remove the duplicate."""
    if duplicate is kept:
        raise CourseError("Choose two different people.")
    if duplicate.user_id == actor.user.id:
        raise CourseError("That would remove your own account from the course. Merge the other one into yours.")
    move(session, actor.user, duplicate, kept)


def move(session: Session, actor: User, duplicate: Enrolment, kept: Enrolment) -> None:
    """`merge`, for a caller that knows the two to be one person."""
    enrolment_locks.lock_members(session, duplicate, kept)
    course, name, login = kept.course, duplicate.user.name, duplicate.user.login
    homework = homework_of(session, course.id)
    before = [merge_preview.statuses_of(session, homework, member) for member in (duplicate, kept)]
    can_enter = grants.who_can_enter(session, course.id)
    loses_sign_in = duplicate.user_id in can_enter and kept.user_id not in can_enter
    with staff_action(session, actor, course, _REASON, user_ids=[kept.user_id], why_final=_WHY_FINAL) as effects:
        # An Undo would put back rows of the removed account, or take away what the kept one has from it.
        both = [duplicate.user_id, kept.user_id]
        make_final(session, course.id, "The student's accounts were merged afterwards.", user_ids=both)
        merge_rules.combine_accommodations(session, course.id, *both)
        choices = [_combine(session, one, duplicate, kept) for one in homework]
        _move_everything(session, actor, duplicate, kept)
    effects.notes.append(f"The account {login} leaves this course, and its work goes to {kept.user.login}.")
    if loses_sign_in:
        effects.notes.append(
            f"They can sign in as {login} but not yet as {kept.user.login}, so invite them afterwards."
        )
    after = merge_preview.statuses_of(session, homework, kept)
    for one, chosen, of_duplicate, of_kept, merged in zip(homework, choices, *before, after, strict=True):
        if of_duplicate.has_mark and merged.mark.has_moved_from(of_duplicate.mark):
            mark_move = Move(one.id, duplicate.user_id, of_duplicate.mark, merged.mark)
            effects.merged_marks.append(MergedMark(name, login, mark_move))
        sentences = merge_preview.describe_move(login, of_duplicate, of_kept, merged) + chosen
        if sentences:
            effects.notes.append(f"“{one.title}”: {' '.join(sentences)}")


def needs_an_instructor(session: Session, duplicate: Enrolment, kept: Enrolment) -> bool:
    """Whether both accounts have work or an override in one homework. Merging them could then change a mark."""
    enrolment_locks.lock_members(session, duplicate, kept)
    return bool(_homework_with_marks(session, duplicate) & _homework_with_marks(session, kept))


def _homework_with_marks(session: Session, member: Enrolment) -> set[int]:
    handed_in = select(Submission.homework_id).filter_by(user_id=member.user_id, is_check=False)
    overridden = select(Override.homework_id).filter_by(user_id=member.user_id)
    in_course = set(session.scalars(_homework_ids(member.course_id)))
    return in_course.intersection(session.scalars(union(handed_in, overridden)))


def _combine(session: Session, homework: Homework, duplicate: Enrolment, kept: Enrolment) -> list[str]:
    """Decide what stays in one homework. Returns the decisions that staff should be told."""
    both = (duplicate.user_id, kept.user_id)
    merge_rules.combine_extensions(session, homework, *both)
    merge_rules.combine_disclosures(session, homework, *both)
    return [
        *merge_rules.combine_overrides(session, homework, *both),
        *merge_rules.combine_marks_by_hand(session, homework, *both),
        *combine_sheets(session, homework, *both),
        *_choose_numbers(session, homework, duplicate, kept),
    ]


def _move_everything(session: Session, actor: User, duplicate: Enrolment, kept: Enrolment) -> None:
    course_id = kept.course_id
    _relabel_history(session, duplicate, kept)
    summary = f"Merged {duplicate.user.name} ({duplicate.user.login}) into {kept.user.name} ({kept.user.login})"
    audit.record(session, actor, course_id, "roster", summary)
    session.flush()
    # A key only tells a repeated request from a new one, and the other account may have used the same.
    own = (Submission.user_id == duplicate.user_id, Submission.homework_id.in_(_homework_ids(course_id)))
    session.execute(update(Submission).where(*own).values(request_key=None))
    for column in records.subject_columns():
        in_course = records.in_course(column.table, course_id)
        if in_course is not None and column.table.name not in NEVER_MOVED:
            _move_rows(session, column, (column == duplicate.user_id) & in_course, kept.user_id)
    own_submissions = select(Submission.id).where(Submission.user_id == kept.user_id)
    with_themselves = (ClassmateMatch.classmate_id == kept.user_id, ClassmateMatch.submission_id.in_(own_submissions))
    session.execute(delete(ClassmateMatch).where(*with_themselves))
    _keep_invited_staff_in(session, duplicate, kept)
    _merge_enrolments(duplicate, kept)
    erasing.remove(session, duplicate)


def _relabel_history(session: Session, duplicate: Enrolment, kept: Enrolment) -> None:
    """Say which lines of a mark's history came from the other account."""
    in_course = MarkChange.homework_id.in_(_homework_ids(kept.course_id))
    lines = update(MarkChange).where(MarkChange.user_id == duplicate.user_id, in_course)
    session.execute(lines.values(reason=MarkChange.reason + f" (in the other account, {duplicate.user.login})"))
    # What a student did themselves goes with them. Otherwise it would keep their old account, and their name, alive.
    session.execute(lines.where(MarkChange.actor_id == duplicate.user_id).values(actor_id=kept.user_id))
    if duplicate.role == Role.STUDENT:
        own_events = update(AuditEvent).filter_by(course_id=kept.course_id, actor_id=duplicate.user_id)
        session.execute(own_events.values(actor_id=kept.user_id))


def _homework_ids(course_id: int) -> Select[int]:
    return select(Homework.id).where(Homework.course_id == course_id)


def _keep_invited_staff_in(session: Session, duplicate: Enrolment, kept: Enrolment) -> None:
    """Grants and links last while their maker teaches, and the maker now teaches under the other account."""
    if duplicate.active and duplicate.role == Role.INSTRUCTOR and not duplicate.user.is_admin:
        for model in (AccessGrant, AccessLink):
            made = update(model).where(model.course_id == kept.course_id, model.holder_id == duplicate.user_id)
            # The kept account's other courses must not open to them.
            session.execute(made.values(holder_id=kept.user_id, holder_was_owner=False))


def _choose_numbers(session: Session, homework: Homework, duplicate: Enrolment, kept: Enrolment) -> list[str]:
    """A student has one set of numbers for new work. Each submission keeps the numbers that it was made for."""
    drawn = select(StoredVariant).filter_by(homework_id=homework.id)
    theirs, ours = (session.scalar(drawn.filter_by(user_id=member.user_id)) for member in (duplicate, kept))
    if theirs is None or ours is None:
        return []
    has_duplicates_work, has_kept_work = (_has_handed_in(session, member, homework.id) for member in (duplicate, kept))
    takes_duplicates = not has_kept_work and (has_duplicates_work or ours.provisional)
    winner, loser = (duplicate, kept) if takes_duplicates else (kept, duplicate)
    were_both_seen = theirs.inputs != ours.inputs and not (theirs.provisional or ours.provisional)
    variants.pin_numbers(session, homework.id, loser.user_id)
    for column in records.subject_columns():
        if column.table.name in TIED_TO_THE_NUMBERS:
            rows = (column == loser.user_id) & (column.table.c.homework_id == homework.id)
            records.delete_rows(session, column.table, rows)
    if not were_both_seen:
        return []
    return [
        f"The two accounts were given different numbers. New work must use those of {winner.user.login}. "
        "Work that is handed in already keeps its own."
    ]


def _has_handed_in(session: Session, member: Enrolment, homework_id: int) -> bool:
    work = (Submission.user_id == member.user_id, Submission.homework_id == homework_id, ~Submission.is_check)
    return session.scalar(select(Submission.id).where(*work).limit(1)) is not None


def unique_keys_with(column: Column[int]) -> list[list[str]]:
    """For each unique constraint that a column is part of, the names of its other columns."""
    keys = []
    for constraint in column.table.constraints:
        if isinstance(constraint, UniqueConstraint) and column.name in constraint.columns:
            keys.append([other.name for other in constraint.columns if other is not column])
    return keys


def _move_rows(session: Session, column: Column[int], rows: ColumnElement[bool], kept_id: int) -> None:
    table = column.table
    if table.name in ONE_EACH:
        for key in unique_keys_with(column):
            twin = table.alias()
            same_key = [twin.c[name] == table.c[name] for name in key]
            has_twin = select(twin.c.id).where(twin.c[column.name] == kept_id, *same_key).correlate(table).exists()
            records.delete_rows(session, table, rows & has_twin)
    session.execute(update(table).where(rows).values({column.name: kept_id}))


def _merge_enrolments(duplicate: Enrolment, kept: Enrolment) -> None:
    for field in members.COURSE_FIELDS:
        setattr(kept, field, getattr(kept, field) or getattr(duplicate, field))
    if duplicate.active:
        kept.role = members.higher_role(Role(kept.role), Role(duplicate.role)) if kept.active else duplicate.role
        kept.active = True
