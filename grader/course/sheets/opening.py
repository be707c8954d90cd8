"""Opens a student's sheet with the numbers that they last saw, and keeps it in step with edits to the assignment."""

from dataclasses import dataclass, replace

from sqlalchemy import bindparam, delete, exists, select, update
from sqlalchemy.orm import Session

from grader.assignments import Assignment, Task, Variant, parse_assignment
from grader.course.errors import CourseError
from grader.course.homework import practice as practising
from grader.course.homework.deadlines import Terms
from grader.course.homework.editing import assignment_of
from grader.course.homework.refitting import changed_names
from grader.course.homework.variants import Numbers, ensure_numbers
from grader.course.homework.versions import Versions
from grader.course.models import Homework, HomeworkVersion, StoredVariant, User, now
from grader.course.models.homework import Disclosure
from grader.course.models.sheets import AnswerState, Sheet, SheetAnswer, SheetFile, SheetUpload
from grader.course.people.enrolment_locks import hold_for_upload
from grader.course.sheets.entries import (
    Draft,
    Entry,
    LockedSheet,
    answers_of,
    draft_for_a_marker,
    draft_of_stored,
    entry_of,
)
from grader.course.storage.database import insert_if_absent, is_sqlite
from grader.course.submissions.grading import work_on
from grader.marking.student import Student
from grader.marking.understanding import student_at_sheet

NUMBERS_CHANGED = "Your numbers have changed since you gave this answer. Check that it is for the new ones."

# These run at each pause in typing, so they are built once.
_IS_OWN = (
    (Sheet.homework_id == bindparam("homework"))
    & (Sheet.user_id == bindparam("user"))
    & (Sheet.is_practice == bindparam("practice"))
)
_OWN = select(Sheet).where(_IS_OWN).execution_options(populate_existing=True)
_LOCK = _OWN.with_for_update(of=Sheet).add_columns(
    exists().where(Disclosure.homework_id == Sheet.homework_id, Disclosure.user_id == Sheet.user_id),
    exists().where(SheetUpload.sheet_id == Sheet.id),
)
# SQLite has no row locks, but any write keeps all others out.
_LOCK_ON_SQLITE = update(Sheet).where(_IS_OWN).values(seed=Sheet.seed)
_CURRENT_NUMBERS = (
    select(HomeworkVersion.text, StoredVariant.seed, StoredVariant.inputs)
    .join_from(StoredVariant, HomeworkVersion, HomeworkVersion.homework_id == StoredVariant.homework_id)
    .where(StoredVariant.homework_id == bindparam("homework"), StoredVariant.user_id == bindparam("user"))
    .where(StoredVariant.version == bindparam("version"), HomeworkVersion.number == bindparam("version"))
    .where(~StoredVariant.provisional)
)


@dataclass(frozen=True)
class OpenSheet:
    """Whose sheet it is, and the problem that it answers."""

    homework: Homework
    user: User
    is_practice: bool
    # Staff may try a homework at any time.
    is_staff: bool
    student: Student

    @property
    def assignment(self) -> Assignment:
        """The version that the student's numbers belong to."""
        return self.student.assignment

    def task(self, name: str) -> Task:
        """The task of this name. Raises CourseError if there is none."""
        for task in self.assignment.tasks:
            if task.name == name:
                return task
        names = ", ".join(task.name for task in self.assignment.tasks)
        raise CourseError(f"The assignment has no answer {name[:40]}. It has: {names}.")


def open_sheet(
    session: Session, homework: Homework, user: User, *, practice: bool = False, is_staff: bool = False
) -> OpenSheet:
    """It draws the student's first numbers, but never new ones: a page that shows them calls `variant_of` first."""
    if practice:
        assignment, variant = assignment_of(session, homework), practising.numbers_of(session, homework, user.id)
        if variant is None:
            raise CourseError("You have no practice numbers yet. Draw some first.")
    else:
        assignment, variant = _as_last_seen(session, homework, user, is_staff=is_staff)
    return OpenSheet(homework, user, practice, is_staff, student_at_sheet(assignment, variant))


def _as_last_seen(session: Session, homework: Homework, user: User, *, is_staff: bool) -> tuple[Assignment, Variant]:
    session.flush()
    wanted = {"homework": homework.id, "user": user.id, "version": homework.version}
    if current := session.connection().execute(_CURRENT_NUMBERS, wanted).first():
        return parse_assignment(current.text), Variant(current.seed, current.inputs)
    stored = ensure_numbers(session, homework, user.id, preview=is_staff)
    numbers = Numbers(stored.version, stored.seed, stored.inputs)
    work = work_on(numbers, homework.version, Versions(session, homework.id))
    return work.assignment, work.variant


def row_of(session: Session, sheet: OpenSheet) -> Sheet:
    """The stored sheet, brought up to date, so commit afterwards. An empty one is not stored until it is written."""
    row = session.scalar(_OWN, _whose(sheet))
    if row is None:
        return Sheet(revision=0, checksum="", changed_at=now())
    return row if _is_up_to_date(row, sheet) else lock(session, sheet).row


def lock_to_change(session: Session, sheet: OpenSheet) -> LockedSheet:
    """As `lock`, for the student's own changes. They are taken after the deadline too, so that none is lost."""
    if sheet.is_staff:
        return lock(session, sheet)
    if sheet.homework.course.archived_at:
        raise CourseError("This course is archived, so its answer sheets can no longer be changed.")
    if not Terms(sheet.homework).has_opened(now()):
        raise CourseError("This assignment is not open yet.")
    locked = lock(session, sheet)
    if locked.has_seen_answers and not sheet.is_practice:
        raise CourseError("You can no longer change this sheet, because you have been shown its answers.")
    return locked


def lock(session: Session, sheet: OpenSheet) -> LockedSheet:
    """Make changes to one sheet take turns until the commit, and read it afresh. A merge waits for this lock too."""
    session.flush()
    if is_sqlite(session):
        session.connection().execute(_LOCK_ON_SQLITE, _whose(sheet))
    found = session.execute(_LOCK, _whose(sheet)).first()
    if found is None:
        _store_empty(session, sheet)
        found = session.execute(_LOCK, _whose(sheet)).one()
    row, has_seen_answers, has_uploads = found
    locked = LockedSheet(session, row, sheet.assignment, answers_of(session, row), has_seen_answers, has_uploads)
    if not _is_up_to_date(row, sheet):
        _bring_up_to_date(locked, sheet)
    return locked


def _store_empty(session: Session, sheet: OpenSheet) -> None:
    hold_for_upload(session, sheet.homework.course_id, sheet.user, even_if_dropped=True)
    key = {"homework_id": sheet.homework.id, "user_id": sheet.user.id, "is_practice": sheet.is_practice}
    variant = sheet.student.variant
    insert_if_absent(session, Sheet, **key, version=sheet.homework.version, seed=variant.seed, inputs=variant.inputs)


def _whose(sheet: OpenSheet) -> dict[str, int]:
    return {"homework": sheet.homework.id, "user": sheet.user.id, "practice": sheet.is_practice}


def _is_up_to_date(row: Sheet, sheet: OpenSheet) -> bool:
    variant = sheet.student.variant
    return (row.version, row.seed, row.inputs) == (sheet.homework.version, variant.seed, variant.inputs)


def _bring_up_to_date(locked: LockedSheet, sheet: OpenSheet) -> None:
    row, variant = locked.row, sheet.student.variant
    has_new_numbers = bool(changed_names(Variant(row.seed, row.inputs), variant))
    if sheet.is_practice and row.seed != variant.seed:
        _start_afresh(locked)
    else:
        for task in sheet.assignment.tasks:
            _follow_renaming(locked, task)
            if task.name in locked.answers and task.marked_by_hand:
                _keep_for_a_marker(locked, task)
            elif task.name in locked.answers:
                _understand_again(locked, sheet.student, task, has_new_numbers=has_new_numbers)
    if has_new_numbers:
        row.numbers_changed_at = now()
    row.version, row.seed, row.inputs = sheet.homework.version, variant.seed, variant.inputs
    locked.update_checksum()
    locked.session.flush()


def _start_afresh(locked: LockedSheet) -> None:
    """New practice numbers are a new problem. Only the student's choices of label are kept."""
    for name, answer in locked.answers.items():
        locked.write(name, Draft(Entry(chosen_key=entry_of(answer).chosen_key)), None)
    for model in (SheetFile, SheetUpload):
        locked.session.execute(delete(model).filter_by(sheet_id=locked.row.id))


def _follow_renaming(locked: LockedSheet, task: Task) -> None:
    """A task that has its old name as an alias keeps its answer."""
    names_in_use = {one.name for one in locked.assignment.tasks}
    for alias in task.aliases:
        if task.name not in locked.answers and alias in locked.answers and alias not in names_in_use:
            answer = locked.answers[task.name] = locked.answers.pop(alias)
            answer.name = task.name
            files = update(SheetFile).filter_by(sheet_id=locked.row.id, task=alias)
            locked.session.execute(files.values(task=task.name))


def _keep_for_a_marker(locked: LockedSheet, task: Task) -> None:
    """If staff mark a task that was marked automatically, its answer becomes the text for them."""
    answer = locked.answers[task.name]
    if answer.value is not None or answer.state == AnswerState.UNREADABLE:
        text = entry_of(answer).typed or answer.understanding["text"] or ""
        locked.write(task.name, draft_for_a_marker(text, []), None)


def _understand_again(locked: LockedSheet, student: Student, task: Task, *, has_new_numbers: bool) -> None:
    answer: SheetAnswer = locked.answers[task.name]
    if answer.state == AnswerState.EMPTY:
        return
    entry = entry_of(answer)
    if answer.value is None and not entry.problem:
        entry = replace(entry, problem="Staff no longer mark this task by hand. Type its answer again.")
    draft = draft_of_stored(student, task, entry, answer.value)
    if has_new_numbers:
        draft = draft.with_entry(doubt=NUMBERS_CHANGED)
    shown_before = answer.state, answer.digest, answer.understanding["problem"], answer.understanding["warnings"]
    understood = draft.understanding
    if (draft.state, understood.digest, understood.problem, list(understood.warnings)) != shown_before:
        locked.write(task.name, draft, None)
