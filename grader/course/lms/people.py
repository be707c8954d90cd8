"""Who a person of the LMS is in our course. The LMS may add and promote people, but never demotes staff."""

from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.errors import CourseError
from grader.course.lms.messages import LmsPerson
from grader.course.models import Course, Enrolment, Role
from grader.course.models.lms import LmsMember
from grader.course.people import courses, members
from grader.course.people.search import Directory


class Admissions:
    """Lets people of the LMS into one course. The roster is loaded once, when the first stranger comes."""

    def __init__(self, session: Session, course: Course) -> None:
        self._session = session
        self._course = course

    def admit(self, person: LmsPerson) -> Enrolment:
        """The member that a person is: known by their subject, matched on this course's roster, or made."""
        role = person.role
        assert role is not None
        member = self._known(person)
        if self._course.archived_at:
            if member is None or not member.active:
                raise CourseError("This course is archived, so nobody can join it. Ask its instructor.")
            return member
        member = member or self._introduce(person, role)
        if not member.active or member.role == Role.STUDENT:
            courses.change_member(self._session, None, member, role, active=True)
        return member

    def is_staff_listed_as_learner(self, person: LmsPerson) -> bool:
        """Moodle lists a non-editing teacher as a learner. Their first launch will show what they are."""
        if person.role is None or self._known(person):
            return False
        member = self._on_roster(person)
        return member is not None and _outranks(member, person.role)

    def _known(self, person: LmsPerson) -> Enrolment | None:
        same_person = (LmsMember.course_id == Enrolment.course_id) & (LmsMember.user_id == Enrolment.user_id)
        named = (LmsMember.course_id == self._course.id, LmsMember.subject == person.subject)
        return self._session.scalar(select(Enrolment).join(LmsMember, same_person).where(*named))

    def _introduce(self, person: LmsPerson, role: Role) -> Enrolment:
        member = self._on_roster(person)
        # Someone who edits their address in the LMS must not gain a role by it, nor another's address.
        if member is None or _outranks(member, role):
            email = "" if self._directory.find(email=person.email) else person.email
            member = members.add_unlinked(self._session, self._course, name=person.full_name, email=email, role=role)
            member.student_number = person.student_number
        self._session.add(LmsMember(course_id=self._course.id, user=member.user, subject=person.subject))
        summary = f"Matched {member.user.name} ({member.user.login}) to the LMS's user {person.subject}"
        audit.record(self._session, None, self._course.id, "lms", summary)
        return member

    def _on_roster(self, person: LmsPerson) -> Enrolment | None:
        """The member with this email or student number, unless the LMS knows that member as someone else."""
        member = self._directory.find(email=person.email, student_number=person.student_number)
        if member is None:
            return None
        taken = select(LmsMember.id).where(LmsMember.course_id == self._course.id, LmsMember.user_id == member.user_id)
        return None if self._session.scalar(taken) else member

    @cached_property
    def _directory(self) -> Directory:
        return Directory(courses.members(self._session, self._course.id))


def _outranks(member: Enrolment, role: Role) -> bool:
    return members.higher_role(role, Role(member.role)) != role
