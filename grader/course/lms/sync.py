"""Reads a linked course's members and gradebook columns from the LMS."""

from datetime import timedelta
from itertools import chain

from pydantic import TypeAdapter, ValidationError
from pylti1p3.exception import LtiServiceException
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.http_client import GuardedHttp
from grader.course.lms import activities, reading_back
from grader.course.lms.connection import COLUMNS_SCOPE, MEMBERS_SCOPE, LmsConnection, failure_in_words, registration_of
from grader.course.lms.messages import LineItem, MemberPage
from grader.course.lms.people import Admissions
from grader.course.models import Course, Role, now
from grader.course.models.lms import LmsCourse, LmsMember
from grader.course.people import courses
from grader.course.settings import Settings
from grader.course.storage.database import Sessions

_INTERVAL = timedelta(hours=12)
_FIRST_RETRY = timedelta(minutes=1)
# Short transactions, since on SQLite an upload waits for each.
_PEOPLE_AT_ONCE = 25
_MEMBER_LIST = "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"
_COLUMN_LIST = "application/vnd.ims.lis.v2.lineitemcontainer+json"
_COLUMNS = TypeAdapter(list[LineItem])


def _due() -> Select[LmsCourse]:
    running = select(LmsCourse).join(Course).where(Course.archived_at.is_(None))
    return running.where(LmsCourse.sync_due_at <= now()).order_by(LmsCourse.sync_due_at).limit(1)


def is_due(session: Session) -> bool:
    """Whether a course waits for its sync."""
    return session.scalar(_due()) is not None


def sync_next(sessions: Sessions, settings: Settings) -> None:
    """Sync the course that has been due for longest, if there is one."""
    with sessions() as session, GuardedHttp(settings) as http:
        link = session.scalar(_due())
        if link is None:
            return
        # Booked as a failure until it is done, so that a sync which kills its worker is put off too.
        link.sync_due_at = now() + min(_FIRST_RETRY * (1 << min(link.sync_failures, 12)), _INTERVAL)
        link.sync_failures += 1
        connection = LmsConnection(registration_of(session, link.platform), http)
        session.commit()
        reports, has_failed = [], False
        for subject, step in (("roster", _sync_members), ("gradebook", _adopt_columns)):
            try:
                reports.append(step(session, link, connection))
                session.commit()
            except (CourseError, LtiServiceException, ValidationError) as error:
                session.rollback()
                reports.append(f"The {subject} could not be read. {failure_in_words(error)}")
                has_failed = True
        link.sync_report = " ".join(reports).strip()
        reading_back.plan_for_course(session, link.course_id)
        if not has_failed:
            link.synced_at = now()
            link.sync_failures = 0
            link.sync_due_at = now() + _INTERVAL
        session.commit()


def _sync_members(session: Session, link: LmsCourse, connection: LmsConnection) -> str:
    if not link.members_url:
        return "The LMS does not share its roster, so people join when they first open an activity."
    pages = connection.all_pages(MEMBERS_SCOPE, link.members_url, _MEMBER_LIST)
    listed = chain.from_iterable(MemberPage.model_validate(page).members for page in pages)
    current = {person.subject: person for person in listed if person.status == "Active" and person.role}
    if not current:
        return "The LMS lists nobody, so nothing was changed."
    admissions = Admissions(session, link.course)
    for count, person in enumerate(current.values(), start=1):
        if not admissions.is_staff_listed_as_learner(person):
            admissions.admit(person)
        if count % _PEOPLE_AT_ONCE == 0:
            session.commit()
    dropped = _drop_students(session, link.course, staying=set(current))
    return f"People in the LMS: {len(current)}. Students dropped: {dropped}."


def _drop_students(session: Session, course: Course, staying: set[str]) -> int:
    """Only those whom the LMS once listed. Their work is kept."""
    known = session.execute(select(LmsMember.subject, LmsMember.user_id).where(LmsMember.course_id == course.id))
    gone = {user_id for subject, user_id in known if subject not in staying}
    leaving = [member for member in courses.students(session, course.id) if member.user_id in gone]
    for member in leaving:
        courses.change_member(session, None, member, Role.STUDENT, active=False)
    return len(leaving)


def _adopt_columns(session: Session, link: LmsCourse, connection: LmsConnection) -> str:
    if link.columns_url:
        pages = connection.all_pages(COLUMNS_SCOPE, link.columns_url, _COLUMN_LIST)
        for column in chain.from_iterable(_COLUMNS.validate_python(page) for page in pages):
            activities.adopt(session, link, column)
    return ""
