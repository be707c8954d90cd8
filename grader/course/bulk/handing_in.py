"""The second half of a zip's import: grade the files on trial, then let them count.

`prepare` stores submissions that are excluded from every mark, and the workers grade them as usual. `confirm` is the
staff action that includes them. So it can show each mark that will move, and Undo only has to exclude them again.
"""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.recording import effects_so_far
from grader.course.bulk import importing
from grader.course.errors import CourseError
from grader.course.homework.choosing import students_named
from grader.course.homework.terms import ClassTerms
from grader.course.locks import lock
from grader.course.models import Homework, State, Submission, SubmittedFile, User
from grader.course.models.homework import SubmissionZip, ZippedFile
from grader.course.people import courses
from grader.course.submissions import by_staff, intake
from grader.course.submissions.repeats import IS_HANDED_IN
from grader.reading import Upload

_MOST_NAMED = 10
# The name and the checksum of each file, in order of name.
_Files = list[tuple[str, str]]


class Choice(NamedTuple):
    """Whose a sender's files are, and when they were handed in."""

    login: str
    received_at: datetime


def prepare(session: Session, staged: SubmissionZip, choices: Mapping[int, Choice]) -> Iterator[int]:
    """Store an excluded submission for each chosen sender, and yield its id for the caller to commit and publish.

    `choices` are by the sender's place in the zip. They replace those of an earlier call, and nothing is stored twice.
    """
    homework = session.get_one(Homework, staged.homework_id)
    students = _distinct_students(session, homework, [choice.login for choice in choices.values()])
    for choice in choices.values():
        by_staff.check_is_past(choice.received_at)
    earlier_work, stored_ids, unchanged = _EarlierWork(session, homework), [], 0
    for (number, choice), student in zip(choices.items(), students, strict=True):
        files = select(ZippedFile.name, ZippedFile.data).filter_by(zip_id=staged.id, sender=number)
        uploads = [Upload(name, data) for name, data in session.execute(files.order_by(ZippedFile.id))]
        if not uploads:
            continue  # a double click has finished the same import meanwhile
        if earlier_work.holds(student.id, intake.names_and_checksums(uploads), choice.received_at):
            unchanged += 1
            continue
        submission = by_staff.store_excluded(
            session, homework, student, uploads, choice.received_at, f"zip {staged.id}"
        )
        if submission.action_id is None:
            submission.zip_id, submission.received_at = staged.id, choice.received_at
            stored_ids.append(submission.id)
            yield submission.id
    lock(session, homework)
    importing.delete_submissions(session, (Submission.zip_id == staged.id) & Submission.id.not_in(stored_ids))
    if session.scalar(select(SubmissionZip.id).filter_by(id=staged.id)):
        chosen = {str(number): [login, moment.isoformat()] for number, (login, moment) in choices.items()}
        staged.contents = staged.contents | {"choices": chosen, "unchanged": unchanged}


def choices_in(staged: SubmissionZip) -> dict[int, Choice]:
    """What `prepare` was last given. Empty before its first call."""
    stored = staged.contents.get("choices", {})
    return {int(number): Choice(login, datetime.fromisoformat(moment)) for number, (login, moment) in stored.items()}


def is_being_graded(session: Session, staged: SubmissionZip) -> bool:
    """Whether any of the zip's submissions still waits for a worker."""
    return bool(
        session.scalar(select(exists().where(Submission.zip_id == staged.id, Submission.state == State.QUEUED)))
    )


class Imported(NamedTuple):
    """How many students' files an import hands in, and how many it leaves because they are here already."""

    handed_in: int
    unchanged: int


def confirm(session: Session, actor: User, staged: SubmissionZip) -> Imported:
    """Let the prepared submissions count, and forget the zip."""
    homework = session.get_one(Homework, staged.homework_id)
    lock(session, homework)
    prepared = session.scalars(select(Submission).filter_by(zip_id=staged.id).order_by(Submission.id)).all()
    # The same zip may have been imported in another tab since this one was prepared.
    earlier = _EarlierWork(session, homework)
    new = [one for one in prepared if not earlier.holds(one.user_id, earlier.files[one.id], one.received_at)]
    imported = Imported(len(new), staged.contents.get("unchanged", 0) + len(prepared) - len(new))
    if new:
        by_staff.include(session, actor, homework, new, "Imported by staff from Canvas or Moodle")
        summary = f"“{homework.title}”: imported the files of {len(new)} students from a zip"
        audit.record(session, actor, homework.course_id, "upload", summary)
    effects_so_far(session).notes += _notes(session, homework, new, imported)
    importing.discard(session, staged)
    return imported


def _notes(session: Session, homework: Homework, new: Sequence[Submission], imported: Imported) -> Iterator[str]:
    """What the list of marks that move does not show."""
    yield f"Students whose files would be handed in: {imported.handed_in}."
    if imported.unchanged:
        yield (
            f"Students who are left as they are, because their files are here already: {imported.unchanged}. "
            "To correct the time of an earlier import, undo that import first."
        )
    terms = ClassTerms(session, [homework])
    late = [one for one in new if terms.of(homework, one.user_id).days_late(one.received_at)]
    if late:
        yield f"Late, by the times that you gave: {_names(late)}."
    not_graded = [one for one in new if one.state in (State.UNREADABLE, State.FAILED)]
    if not_graded:
        yield f"No answer could be graded in the files of: {_names(not_graded)}. The files are kept for you to open."


def _names(submissions: Sequence[Submission]) -> str:
    names = ", ".join(submission.user.name for submission in submissions[:_MOST_NAMED])
    return f"{names} and {len(submissions) - _MOST_NAMED} more" if len(submissions) > _MOST_NAMED else names


class _EarlierWork:
    """The files of a homework's submissions."""

    def __init__(self, session: Session, homework: Homework) -> None:
        self.files: dict[int, _Files] = defaultdict(list)
        # A sheet's files are left out, since its answers may differ from theirs.
        in_homework = (Submission.homework_id == homework.id, ~Submission.is_check, Submission.digests.is_(None))
        files = select(Submission.id, SubmittedFile.name, SubmittedFile.sha256).join(Submission.files)
        for submission_id, name, checksum in session.execute(files.where(*in_homework)):
            insort(self.files[submission_id], (name, checksum))
        self._by_student: dict[int, list[tuple[int, datetime, bool]]] = defaultdict(list)
        handed_in = select(Submission.user_id, Submission.id, Submission.received_at, Submission.action_id)
        for user_id, submission_id, at, action_id in session.execute(handed_in.where(*in_homework, IS_HANDED_IN)):
            self._by_student[user_id].append((submission_id, at, action_id is not None))

    def holds(self, user_id: int, files: _Files, received_at: datetime) -> bool:
        """Whether the student has these very files here. Their own later copy does not cost them the earlier time."""
        return any(
            self.files[submission_id] == files and (is_by_staff or at <= received_at)
            for submission_id, at, is_by_staff in self._by_student[user_id]
        )


def _distinct_students(session: Session, homework: Homework, logins: Sequence[str]) -> list[User]:
    if not logins:
        raise CourseError("No files are matched to a student. Type the students' logins, or discard the zip.")
    students = students_named(courses.students(session, homework.course_id), logins)
    for student, count in Counter(students).items():
        if count > 1:
            raise CourseError(f"{student.name} is chosen in {count} rows. Empty all but one of them.")
    return students
