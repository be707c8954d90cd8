"""Erases a person from a course for good, and their account too if no other course has it."""

import re
from collections.abc import Iterable

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.errors import CourseError
from grader.course.models.homework import Homework, SubmissionZip
from grader.course.models.people import AccessGrant, AuditEvent, Enrolment, Role, User
from grader.course.people import accounts, courses, enrolment_locks, grants, members, records, wiping
from grader.course.people.grants import Bearer

_NAME = "Erased person"
# The ways in which a line of the trail names the person whom it is about.
_AS_SUBJECT = r"\({login}\)|(for|of) {login}(:|$| to | on )|^(Updated|Answered) {login}|^{login} asked"
# A shorter login or name would also match marks and everyday words.
_SHORTEST_DETAIL = 4
_RENAMED = re.compile(r"Updated (?P<old>\S+): (?:.*; )?login → (?P<new>[^\s;]+)")
_MERGED = re.compile(r"Merged .* \((?P<old>\S+)\) into .* \((?P<new>\S+)\)$")


def erase(session: Session, actor: Bearer, member: Enrolment) -> None:
    """Delete a member's work, marks and details. What they did as staff stays, without their name if they are gone.

    After the commit, call `wiping.wipe`, or leave that to a worker.
    """
    user, course_id = member.user, member.course_id
    if user.id == actor.user.id:
        raise CourseError("You cannot erase yourself. Ask another instructor or an administrator.")
    enrolment_locks.lock_members(session, member)
    # This refuses to take a course's only instructor.
    members.change_role(session, actor, member, Role(member.role), active=False)
    _scrub_trail(session, member)
    _discard_waiting_zips(session, course_id)
    if remove(session, member):
        user.name = _NAME
    audit.record(session, actor.user, course_id, "roster", "Erased a person, with their work and marks")
    wiping.request(session)


def remove(session: Session, member: Enrolment) -> bool:
    """Delete what the course holds about a member. Returns whether that was the end of their account."""
    user, course_id = member.user, member.course_id
    session.flush()
    session.expunge(member)
    records.delete_in_course(session, user.id, course_id)
    if user.is_admin or grants.enrolments_of(session, user):
        still_listed = select(Enrolment.email).where(Enrolment.user_id == user.id, Enrolment.email.is_not(None))
        unused = (
            AccessGrant.user_id == user.id,
            AccessGrant.address.is_not(None),
            AccessGrant.address.not_in(still_listed),
        )
        session.execute(delete(AccessGrant).where(*unused))
        return False
    close_account(session, user)
    return True


def close_account(session: Session, user: User) -> None:
    """Delete an account that is in no course. If it is the author of others' marks, a closed account stays."""
    accounts.shut_everyone_out(session, user)
    session.execute(delete(AuditEvent).where(AuditEvent.course_id.is_(None), AuditEvent.actor_id == user.id))
    records.delete_everywhere(session, user.id)
    if records.is_referred_to(session, user):
        user.login, user.email = members.made_up_login("closed"), None
    else:
        session.delete(user)
    session.flush()


def _discard_waiting_zips(session: Session, course_id: int) -> None:
    """An LMS's zip that waits to be confirmed may hold their files, under a name that we could not match."""
    homework_ids = select(Homework.id).where(Homework.course_id == course_id)
    session.execute(delete(SubmissionZip).where(SubmissionZip.homework_id.in_(homework_ids)))


def _scrub_trail(session: Session, member: Enrolment) -> None:
    """The trail keeps what kind of thing was done and by whom, but not to whom, nor any mark or reason."""
    events = session.scalars(select(AuditEvent).where(AuditEvent.course_id == member.course_id)).all()
    logins = _logins_ever(member.user.login, [event for event in events if event.action == "roster"])
    # Erasing a namesake must not wipe someone else out of the trail.
    others = [other for other in courses.members(session, member.course_id) if other is not member]
    taken = {other.user.name for other in others} | {other.user.login for other in others}
    details = {member.user.name, member.email or "", member.user.email or "", *logins} - taken - set(Role)
    mention = re.compile(_any_of(detail for detail in details if len(detail) >= _SHORTEST_DETAIL))
    subject = re.compile(_AS_SUBJECT.format(login=_any_of(logins - taken)))
    for event in events:
        if not subject.search(event.summary):
            # Whatever the wording, what follows a colon is about those who are named before it.
            heading = event.summary.partition(": ")[0]
            event.summary = mention.sub("an erased person", heading if mention.search(heading) else event.summary)
        elif event.actor_id == member.user_id:
            session.delete(event)
        else:
            event.summary = "This line was about a person who has since been erased"


def _logins_ever(login: str, events: Iterable[AuditEvent]) -> set[str]:
    logins = {login}
    for event in sorted(events, key=lambda event: event.id, reverse=True):
        change = _RENAMED.match(event.summary) or _MERGED.match(event.summary)
        if change and change["new"] in logins:
            logins.add(change["old"])
    return logins


def _any_of(words: Iterable[str]) -> str:
    """A pattern for each as a whole, and not as part of a longer login or address. With none it never matches."""
    choices = "|".join(re.escape(word) for word in sorted(words, key=len, reverse=True)) or "(?!)"
    return rf"(?<![\w@.-])(?:{choices})(?![\w@-]|\.\w)"
