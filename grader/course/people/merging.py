"""Joins two accounts of one person within a course. Work and marks move; passwords and tokens never do."""

from sqlalchemy import Column, ColumnElement, Select, UniqueConstraint, delete, select, update
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.recording import make_final, staff_action
from grader.course.errors import CourseError
from grader.course.models import ClassmateMatch, Course, Enrolment, Homework, Role, StoredVariant, Submission, User
from grader.course.models.people import AccessGrant, AccessLink
from grader.course.people import erasing, members, records
from grader.course.people.grants import Bearer

# These would let whoever could enter one account into the other. The enrolment is merged field by field.
NEVER_MOVED = frozenset({"passes", "access_links", "outbox", "enrolments", "marks"})
# Made from a student's own numbers, so they go with the account whose work was done on those numbers.
TIED_TO_THE_NUMBERS = frozenset({"variants", "telltales", "worked_solutions"})
# A person has one row of these for each key. Where both accounts have one, the kept account's stays.
ONE_EACH = frozenset({"extensions", "accommodations", "disclosures", "practice_variants", "lms_members"})


def merge(session: Session, actor: Bearer, duplicate: Enrolment, kept: Enrolment) -> None:
    """Give the kept member everything that the duplicate has in their course, and remove the duplicate."""
    if duplicate is kept:
        raise CourseError("Choose two different people.")
    if duplicate.user_id == actor.user.id:
        raise CourseError("That would remove your own account from the course. Merge the other one into yours.")
    clash = clash_of(session, duplicate, kept)
    if clash:
        raise CourseError(
            f"Both accounts have handed in “{clash.title}”, each with its own numbers, so a regrade would fail one's "
            "work. Drop one, and carry its mark over by hand."
        )
    move(session, actor.user, duplicate, kept)


def move(session: Session, actor: User, duplicate: Enrolment, kept: Enrolment) -> None:
    """`merge`, for a caller that knows the two to be one person, and has checked `clash_of`."""
    course = session.get_one(Course, kept.course_id)
    reason, why_final = "Two accounts of one person were merged", "A merge of two accounts is final."
    with staff_action(session, actor, course, reason, user_ids=[kept.user_id], why_final=why_final):
        make_final(session, course.id, "The student's accounts were merged afterwards.", user_ids=[duplicate.user_id])
        _move(session, actor, duplicate, kept)


def _move(session: Session, actor: User, duplicate: Enrolment, kept: Enrolment) -> None:
    summary = f"Merged {duplicate.user.name} ({duplicate.user.login}) into {kept.user.name} ({kept.user.login})"
    audit.record(session, actor, kept.course_id, "roster", summary)
    session.flush()
    course_id = kept.course_id
    _settle_numbers(session, duplicate, kept)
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


def _homework_ids(course_id: int) -> Select[int]:
    return select(Homework.id).where(Homework.course_id == course_id)


def clash_of(session: Session, duplicate: Enrolment, kept: Enrolment) -> Homework | None:
    """A homework that both accounts have handed in, each with its own numbers. A student can have only one set."""
    ours, theirs = _variants(session, kept), _variants(session, duplicate)
    for homework_id in sorted(ours.keys() & theirs.keys()):
        has_both = all(_has_handed_in(session, member, homework_id) for member in (duplicate, kept))
        if has_both and ours[homework_id].inputs != theirs[homework_id].inputs:
            return session.get_one(Homework, homework_id)
    return None


def _keep_invited_staff_in(session: Session, duplicate: Enrolment, kept: Enrolment) -> None:
    """Grants and links last while their maker teaches, and the maker now teaches under the other account."""
    if duplicate.active and duplicate.role == Role.INSTRUCTOR and not duplicate.user.is_admin:
        for model in (AccessGrant, AccessLink):
            made = update(model).where(model.course_id == kept.course_id, model.holder_id == duplicate.user_id)
            # The kept account's other courses must not open to them.
            session.execute(made.values(holder_id=kept.user_id, holder_was_owner=False))


def _settle_numbers(session: Session, duplicate: Enrolment, kept: Enrolment) -> None:
    """Where both accounts have drawn numbers, keep those that work was handed in for."""
    ours, theirs = _variants(session, kept), _variants(session, duplicate)
    for homework_id in ours.keys() & theirs.keys():
        is_unseen = ours[homework_id].provisional and not _has_handed_in(session, kept, homework_id)
        loser = kept if is_unseen or _has_handed_in(session, duplicate, homework_id) else duplicate
        for column in records.subject_columns():
            if column.table.name in TIED_TO_THE_NUMBERS:
                rows = (column == loser.user_id) & (column.table.c.homework_id == homework_id)
                records.delete_rows(session, column.table, rows)


def _variants(session: Session, member: Enrolment) -> dict[int, StoredVariant]:
    theirs = (StoredVariant.user_id == member.user_id, StoredVariant.homework_id.in_(_homework_ids(member.course_id)))
    return {variant.homework_id: variant for variant in session.scalars(select(StoredVariant).where(*theirs))}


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
