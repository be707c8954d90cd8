"""The links that let a course's members in: shown, downloaded or mailed."""

from collections.abc import Sequence

from flask import flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework.deadlines import local_time
from grader.course.models import Enrolment
from grader.course.people import courses, invitations, links, mail, outbox
from grader.course.spreadsheets import write_csv
from web.common.access import INSTRUCTORS, course_for, member_of
from web.common.responses import download
from web.common.security import bearer
from web.common.services import access_url, db, services
from web.staff.people.members import member_page
from web.staff.routes import blueprint

_MAX_NAMED = 10


def _mail_links(course_id: int, members: Sequence[Enrolment], *, again: bool) -> ResponseReturnValue:
    if not mail.can_send(services().settings):
        raise CourseError("Mail is not set up on this server. Download the invitation links instead.")
    mailing = invitations.mail_links(db(), bearer(), course_id, members, again=again)
    db().commit()
    services().publisher.chore(outbox.CHORE)
    message = f"Mailing {len(mailing.queued)} of {len(members)} links."
    if mailing.mailed_before:
        message += f" {len(mailing.mailed_before)} had been mailed or queued already."
    flash(message, "done")
    if mailing.without_address:
        logins = ", ".join(member.user.login for member in mailing.without_address[:_MAX_NAMED])
        flash(
            f"{len(mailing.without_address)} have no email address, so download their links instead: {logins}", "error"
        )
    return redirect(url_for(".people", course_id=course_id), 303)


@blueprint.post("/courses/<int:course_id>/people/<int:user_id>/link")
def link(course_id: int, user_id: int) -> ResponseReturnValue:
    """Show or mail one member's link."""
    course_for(course_id, INSTRUCTORS)
    member = member_of(course_id, user_id)
    if "mail" in request.form:
        return _mail_links(course_id, [member], again=True)
    if not links.may_see_link(db(), bearer(), member):
        raise CourseError(f"{member.user.name} is in other courses too, so only an administrator can make this link.")
    is_reset = not invitations.waiting(db(), services().settings, [member])
    [issued] = links.issue_to_show(db(), bearer(), [member], is_reset=is_reset)
    db().commit()
    return member_page(member, link=issued)


@blueprint.post("/courses/<int:course_id>/invitations", endpoint="invitations")
def invite_everyone(course_id: int) -> ResponseReturnValue:
    """Download or mail a link for each member who cannot sign in to the course yet."""
    course = course_for(course_id, INSTRUCTORS)
    waiting = invitations.waiting(db(), services().settings, courses.members(db(), course_id))
    if "mail" in request.form:
        return _mail_links(course_id, waiting, again=False)
    rows = [["Name", "Login", "Email", "Link", "Expires"]]
    shown = list(links.members_whose_link_may_be_seen(db(), bearer(), waiting))
    link_of = dict(zip(shown, links.issue_to_show(db(), bearer(), shown, is_reset=False), strict=True))
    for member in waiting:
        invitation = ["Has an account of their own: ask an administrator", ""]
        if issued := link_of.get(member):
            invitation = [access_url(issued.token), local_time(issued.expires_at, course.zone)]
        rows.append([member.user.name, member.user.login, member.email or "", *invitation])
    db().commit()
    return download(f"invitations-{course_id}.csv", write_csv(rows), "text/csv")
