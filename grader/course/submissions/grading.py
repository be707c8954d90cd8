"""From a stored submission to a recorded grade: load, evaluate away from the database, record."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import bindparam, insert, select, update
from sqlalchemy.orm import Session, undefer

from grader import marking
from grader.assignments import Assignment, Variant
from grader.course.homework import disclosures, practice_marking
from grader.course.homework.refitting import as_they_were
from grader.course.homework.variants import Numbers, numbers_of_submission, variant_of
from grader.course.homework.versions import Versions
from grader.course.marks import classmates
from grader.course.models import Grade, GradeSource, State, Submission, now
from grader.course.submissions import confirming, earlier_numbers, repeats, stored_verdicts
from grader.course.submissions.intake import sheet_of, uploads_of
from grader.marking import Verdicts
from grader.marking.finding import HandedIn
from grader.marking.report import Report
from grader.marking.stored_sheet import StoredSheet
from grader.reading import ReadError, Upload

_JUDGED = ("correct", "partial", "wrong")
# These run for every upload, so they are built once.
_FINISH = update(Submission).where(Submission.id == bindparam("submission"), Submission.state == State.QUEUED)
_ADD_GRADE = insert(Grade).values(number=1, source=GradeSource.UPLOAD)


@dataclass(frozen=True)
class Work:
    """All that marking needs of a submission."""

    assignment: Assignment
    version: int
    variant: Variant
    uploads: Sequence[Upload]
    assigned: Mapping[str, str]
    is_check: bool = False
    practice: Mapping[str, Any] | None = None
    # Earlier verdicts on the same files. Those that still hold are not judged again.
    stored: Verdicts | None = None
    # Set if `assignment` is another version, because `version` cannot be set with the work's numbers.
    # It is that version, which says what the answers are worth.
    points_of: Assignment | None = None
    # The answer sheet, if one was handed in. It is marked, and the files are not opened.
    sheet: StoredSheet | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of a submission, on one version of its assignment."""

    state: State
    version: int
    report: Report | None = None
    message: str = ""
    # None if nothing had to be judged.
    new_verdicts: Verdicts | None = None


def load_work(session: Session, submission: Submission) -> Work:
    """It may draw the student's first numbers, so commit afterwards."""
    homework = submission.homework
    versions = Versions(session, homework.id)
    if submission.practice:
        own_numbers = variant_of(session, homework, submission.user_id, preview=True)
        work = Work(versions[homework.version], homework.version, own_numbers, (), {})
    else:
        work = work_on(numbers_of_submission(session, submission), homework.version, versions)
    return replace(
        work,
        uploads=() if submission.is_sheet else uploads_of(session, submission.id),
        sheet=sheet_of(session, submission.id) if submission.is_sheet else None,
        assigned=submission.assigned,
        is_check=submission.is_check,
        practice=submission.practice,
    )


def work_on(numbers: Numbers, version: int, versions: Versions) -> Work:
    """How a version grades work that was made for these numbers."""
    assignment, as_seen = versions[version], versions[numbers.version]
    if numbers.version == version:
        return Work(assignment, version, numbers.variant, (), {})
    if fitting := as_they_were(as_seen, assignment, numbers.variant):
        return Work(assignment, version, fitting, (), {})
    # The newest version that suits the numbers has any corrections that were made since the student looked.
    for number in versions.adopted:
        if number > numbers.version and (fitting := as_they_were(as_seen, versions[number], numbers.variant)):
            return Work(versions[number], version, fitting, (), {}, points_of=assignment)
    return Work(as_seen, version, numbers.variant, (), {}, points_of=assignment)


def evaluate(work: Work) -> Outcome:
    """Mark the sheet, or read and mark the files. It does not touch the database."""
    handed_in = work.sheet or work.uploads
    try:
        if work.practice:
            report = practice_marking.judge(work.assignment, work.variant, work.practice, handed_in, work.assigned)
            return _outcome(work, report)
        if work.is_check:
            return _outcome(work, marking.inspect(work.assignment, work.variant, work.uploads, work.assigned))
        return _judged(work, lambda: handed_in)
    except ReadError as error:
        return Outcome(State.UNREADABLE, work.version, message=str(error))


class _FilesNeeded(Exception):
    pass


def rescore(work: Work) -> Outcome | None:
    """What `evaluate` would give, if the stored verdicts all hold. It needs no files."""

    def refuse_files() -> Sequence[Upload]:
        raise _FilesNeeded

    try:
        return _judged(work, refuse_files) if work.stored else None
    except _FilesNeeded:
        return None


def _judged(work: Work, load_uploads: Callable[[], HandedIn]) -> Outcome:
    verdicts = marking.judge(work.assignment, work.variant, load_uploads, work.assigned, work.stored)
    report = marking.score(work.assignment, verdicts)
    return _outcome(work, report, None if verdicts is work.stored else verdicts)


def _outcome(work: Work, report: Report, new_verdicts: Verdicts | None = None) -> Outcome:
    if work.points_of:
        report = earlier_numbers.in_points_of(work.points_of, report)
    if all(task.status in ("missing", "unreadable") for task in report.tasks):
        message = "None of the answers that this assignment asks for could be read in your files."
        if work.sheet:
            message = "Your sheet has none of the answers that this assignment asks for."
        return Outcome(State.UNREADABLE, work.version, report, message, new_verdicts)
    return Outcome(State.READ if work.is_check else State.GRADED, work.version, report, new_verdicts=new_verdicts)


def record(session: Session, submission: Submission, outcome: Outcome) -> bool:
    """Finish a queued submission. False if another worker already has. The loaded object is not brought up to date."""
    outcome = _without_second_guesses(session, submission, outcome)
    connection, report = session.connection(), outcome.report
    is_graded = outcome.state is State.GRADED
    ending = {
        "submission": submission.id,
        "state": outcome.state,
        "message": outcome.message,
        "finished_at": now(),
        "grade_number": 1 if is_graded else 0,
        "reading": report.to_json() if report and not is_graded else None,
    }
    if connection.execute(_FINISH, ending).rowcount == 0:
        return False
    if is_graded and report:
        grade = grade_columns(report, outcome.version)
        connection.execute(_ADD_GRADE, {"submission_id": submission.id, **grade})
        classmates.flag_matches(session, submission, report)
        repeats.note_same_answers(session, submission, grade["report"])
    if submission.practice and not submission.practice["is_guarded"] and outcome.state is State.READ:
        # Practice with full feedback can tell a student their own answers, but only once something in it was read.
        disclosures.record(session, submission.homework, submission.user)
    if outcome.new_verdicts:
        stored_verdicts.keep(session, {submission.id: outcome.new_verdicts})
    return True


def _without_second_guesses(session: Session, submission: Submission, outcome: Outcome) -> Outcome:
    """One attempt gives one verdict for each task."""
    if not (submission.repeat_of and outcome.report and outcome.state is State.GRADED):
        return outcome
    names = confirming.second_guesses(session, submission, outcome.report.to_json())
    if not names:
        return outcome
    message = (
        f"This choice would also change your answer to {', '.join(names)}, which was marked in this attempt already. "
        "Go back and choose another value, or give your answers the names of the tasks and hand in a new attempt."
    )
    return Outcome(State.UNREADABLE, outcome.version, message=message)


def grade_columns(report: Report, version: int) -> dict[str, Any]:
    """What a `Grade` stores of a report."""
    return {
        "version": version,
        "grader_version": marking.GRADER_VERSION,
        "score": report.score,
        "max_score": report.max_score,
        "task_scores": {task.name: task.score for task in report.tasks if task.status in _JUDGED},
        "verdicts": {task.name: [task.status, *(found.code for found in task.diagnoses)] for task in report.tasks},
        "report": report.to_json(),
    }


def standing_grade(session: Session, submission: Submission) -> Grade | None:
    """The grade that counts, with its report."""
    standing = (Grade.submission_id == submission.id, Grade.number == submission.grade_number)
    return session.scalar(select(Grade).where(*standing).options(undefer(Grade.report)))


def grades_of(session: Session, submission: Submission) -> Sequence[Grade]:
    """Every grade that it has had, oldest first."""
    return session.scalars(select(Grade).where(Grade.submission_id == submission.id).order_by(Grade.number)).all()
