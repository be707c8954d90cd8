"""The first half of a zip's import: unpack an LMS's zip of submissions, and work out who is who."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, exists, insert, select
from sqlalchemy.orm import Session

from grader.course.bulk.lms_names import origins_of, without_upload_numbers
from grader.course.bulk.lms_zip import LmsZip
from grader.course.bulk.matching import Matcher
from grader.course.bulk.worksheet import Participant, participants_in
from grader.course.errors import CourseError
from grader.course.locks import lock
from grader.course.models import Base, Homework, Submission, User, now
from grader.course.models.homework import SubmissionZip, ZippedFile
from grader.course.people import courses
from grader.course.people.records import delete_rows
from grader.course.settings import Settings
from grader.course.storage.database import Sessions
from grader.reading import MAX_FILES, MAX_UPLOAD_BYTES

KEPT_FOR = timedelta(days=1)
MAX_SENDERS = 5_000
_MOST_STRAYS_KEPT = 20
# As when the zip was discarded in one tab while another was still preparing it.
_HAS_LOST_ITS_ZIP = (Submission.zip_id > 0) & Submission.zip_id.not_in(select(SubmissionZip.id))


@dataclass
class Sender:
    """Someone whose files are in the zip."""

    lms: str
    # As the zip calls them.
    label: str
    # The student whom we take them for, or empty.
    login: str
    reason: str
    is_late: bool = False
    # Each file's path in the zip, and its name as the student gave it.
    files: dict[str, str] = field(default_factory=dict)
    # Why their files cannot be taken, or empty.
    fault: str = ""
    # What Moodle's worksheet says of their lateness, and how many seconds that is if we can tell.
    late_status: str = ""
    late_seconds: int | None = None

    def time_by_worksheet(self, due_at: datetime | None) -> datetime | None:
        """When they handed in, supposing that Moodle's due time is ours. None if that gives a time in the future."""
        if due_at is None or self.late_seconds is None:
            return None
        moment = due_at + timedelta(seconds=self.late_seconds)
        return moment if moment <= now() else None


def stage(session: Session, actor: User, homework: Homework, archive: LmsZip, worksheet: str = "") -> SubmissionZip:
    """Store the zip's files until the instructor has confirmed who is who. Nothing is handed in yet."""
    participants = participants_in(worksheet) if worksheet else {}
    matcher = Matcher(courses.students(session, homework.course_id), participants)
    senders, strays = _sort_by_sender(archive, matcher, participants)
    contents = {
        "senders": [asdict(sender) for sender in senders],
        "has_worksheet": bool(participants),
        "stray_count": len(strays),
        "strays": strays[:_MOST_STRAYS_KEPT],
    }
    staged = SubmissionZip(homework_id=homework.id, uploader_id=actor.id, contents=contents)
    session.add(staged)
    session.commit()
    try:
        _store_files(session, staged, senders, archive)
    except CourseError:
        session.rollback()
        discard(session, staged)
        session.commit()
        raise
    return staged


def _sort_by_sender(
    archive: LmsZip, matcher: Matcher, participants: Mapping[str, Participant]
) -> tuple[list[Sender], list[str]]:
    """The senders, with those who need a look first, and the paths that name nobody."""
    senders: dict[str, Sender] = {}
    strays = []
    for path in archive.sizes:
        origins = origins_of(path)
        if not origins:
            strays.append(path)
            continue
        match = matcher.match(origins)
        label = f"{match.origin.name} {match.origin.number}".strip()
        login = match.student.user.login if match.student else ""
        sender = senders.setdefault(label, Sender(match.origin.lms, label, login, match.reason))
        if match.origin.lms == "Moodle" and match.origin.number in participants:
            _, sender.late_status, sender.late_seconds = participants[match.origin.number]
        sender.is_late = sender.is_late or match.origin.is_late or bool(sender.late_status)
        sender.files[path] = match.origin.file_name
    if not senders:
        raise CourseError(
            "No file in this zip is named as Canvas or Moodle names them. Use “Download all submissions” there."
        )
    if len(senders) > MAX_SENDERS:
        raise CourseError(f"It holds the files of over {MAX_SENDERS:,} people. Split it into several zips.")
    claims = Counter(sender.login for sender in senders.values())
    for sender in senders.values():
        sender.fault = _fault([archive.sizes[path] for path in sender.files])
        if sender.login and claims[sender.login] > 1:
            sender.login, sender.reason = "", f"One of {claims[sender.login]} here who could be {sender.login}"
    return _doubtful_first(list(senders.values())), strays


def _doubtful_first(senders: Sequence[Sender]) -> list[Sender]:
    """Those who cannot be handed in for, then the late ones, then those recognised in an unusual way."""
    uses = Counter(sender.reason for sender in senders)
    return sorted(
        senders, key=lambda one: (bool(one.login) and not one.fault, not one.is_late, uses[one.reason], one.label)
    )


def _fault(sizes: Sequence[int]) -> str:
    if len(sizes) > MAX_FILES or sum(sizes) > MAX_UPLOAD_BYTES:
        return f"Over {MAX_UPLOAD_BYTES // 10**6} MB or {MAX_FILES} files. Upload the answers on the student's record."
    return ""


def _store_files(session: Session, staged: SubmissionZip, senders: Sequence[Sender], archive: LmsZip) -> None:
    """Each sender is committed apart, so that students' own uploads never wait long for the database."""
    for number, sender in enumerate(senders):
        if sender.fault:
            continue
        names = list(sender.files.values())
        if sender.lms == "Canvas":
            names = without_upload_numbers(names)
        rows = [{"name": name, "data": archive.read(path)} for path, name in zip(sender.files, names, strict=True)]
        session.execute(insert(ZippedFile).values(zip_id=staged.id, sender=number), rows)
        session.commit()


def senders_of(staged: SubmissionZip) -> list[Sender]:
    """In the order of the preview."""
    return [Sender(**sender) for sender in staged.contents["senders"]]


def discard(session: Session, staged: SubmissionZip) -> None:
    """Forget the zip, with its files and with the submissions that were prepared from it and never counted."""
    lock(session, session.get_one(Homework, staged.homework_id))
    delete_submissions(session, Submission.zip_id == staged.id)
    session.execute(delete(SubmissionZip).where(SubmissionZip.id == staged.id))


def delete_submissions(session: Session, which: ColumnElement[bool]) -> None:
    """Delete prepared submissions with their files and grades. One that has ever counted has no zip, and stays."""
    session.flush()
    delete_rows(session, Base.metadata.tables[Submission.__tablename__], which & Submission.zip_id.is_not(None))


def has_old_zips(session: Session) -> bool:
    """Whether a zip has waited too long to be confirmed, or has gone and left submissions behind."""
    return _an_old_zip(session) is not None or bool(session.scalar(select(exists().where(_HAS_LOST_ITS_ZIP))))


def discard_an_old_zip(sessions: Sessions, _settings: Settings) -> None:
    """A round of the chore that forgets them."""
    with sessions.begin() as session:
        staged = _an_old_zip(session)
        if staged:
            discard(session, staged)
        else:
            delete_submissions(session, _HAS_LOST_ITS_ZIP)


def _an_old_zip(session: Session) -> SubmissionZip | None:
    return session.scalar(select(SubmissionZip).where(SubmissionZip.created_at < now() - KEPT_FOR).limit(1))
