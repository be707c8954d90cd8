"""A course's LMS page: its link, its roster sync, and the marks that are on their way."""

from datetime import timedelta

from flask import abort, render_template, url_for
from flask.typing import ResponseReturnValue

from grader.course.lms import links, status
from web.common.access import INSTRUCTORS, STAFF, course_for
from web.common.responses import fetch_page, saved
from web.common.security import me
from web.common.services import db
from web.lti.routes import blueprint, sign, unsign

_CODE_LIFETIME = timedelta(hours=1)


def read_course_code(code: str) -> tuple[int, int]:
    """The ids of the course, and of the instructor who was shown the code."""
    refusal = "That code is incomplete or over an hour old. Copy it again from the course's LMS tab."
    course_id, giver_id = unsign("course-code", code, _CODE_LIFETIME, refusal=refusal)
    return course_id, giver_id


@blueprint.get("/courses/<int:course_id>/lms")
def course(course_id: int) -> str:
    course_for(course_id, STAFF)
    link = links.link_of(db(), course_id)
    if link is None:
        return render_template("lti/unlinked.html", code=sign("course-code", [course_id, me().id]))
    return render_template(
        "lti/course.html",
        link=link,
        activities=status.activities_in(db(), course_id),
        unknown=status.unknown_students(db(), course_id),
        page=fetch_page(lambda offset, limit: status.undelivered(db(), course_id, offset, limit)),
    )


@blueprint.post("/courses/<int:course_id>/lms/<any(sync, resend, unlink):action>")
def act_on_course(course_id: int, action: str) -> ResponseReturnValue:
    course_for(course_id, INSTRUCTORS)
    link = links.link_of(db(), course_id) or abort(404)
    if action == "sync":
        status.request_sync(link)
        message = "The LMS's roster and gradebook will be read within seconds. Reload this page to see the result."
    elif action == "resend":
        status.send_everything_again(db(), link)
        message = "All marks will be sent again to the LMS."
    else:
        links.unlink(db(), me(), link)
        message = "The course is unlinked. The course's people and marks are kept."
    return saved(message, url_for(".course", course_id=course_id))
