"""Where a verified launch leads: to the task page or, for an instructor, to what must be set up first."""

from flask import flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework.deadlines import Terms, local_time
from grader.course.homework.editing import homework_of
from grader.course.http_client import origin_of
from grader.course.lms import activities, launches, links, setup
from grader.course.lms.people import Admissions
from grader.course.models import Enrolment, Homework, Role, now
from grader.course.models.lms import LmsCourse
from grader.course.people import grants
from web.common.security import start_session
from web.common.services import db
from web.lti.course import read_course_code
from web.lti.forms import CourseCodeForm
from web.lti.handshake import cookie_name
from web.lti.routes import absolute, blueprint, open_to_lms
from web.lti.visit import Visit, current_visit
from web.staff.homework.forms import CourseForm

_WHOLE_COURSE = "course"


@blueprint.route("/lti/land", methods=["GET", "POST"])
@open_to_lms
def land() -> ResponseReturnValue:
    """A POST is the click on "Open", which leaves the LMS's frame for a tab where cookies work."""
    visit = current_visit()
    launch, link = visit.launch, visit.link
    if link is None:
        links.require_instructor(launch)
        return _course_page(visit)
    links.note_services(link, launch)
    if launch.deep_linking:
        return _picker_page(visit, link)
    member = Admissions(db(), link.course).admit(launch.person)
    activity = activities.of_launch(db(), link, launch)
    if activity is None and member.role == launch.person.role == Role.INSTRUCTOR:
        return _picker_page(visit, link)
    homework = activity.homework if activity else None
    if request.method == "GET" and visit.is_in_frame:
        db().commit()
        return visit.page("lti/open.html", title=homework.title if homework else link.course.title, member=member)
    return _sign_in(visit, member, homework)


def _sign_in(visit: Visit, member: Enrolment, homework: Homework | None) -> ResponseReturnValue:
    launches.use_up(db(), visit.stored)
    start_session(grants.for_course(db(), member.user, member.course))
    db().commit()
    response = redirect(_destination(member, homework), 303)
    response.delete_cookie(cookie_name(visit.stored.nonce), path="/lti/")
    return response


def _destination(member: Enrolment, homework: Homework | None) -> str:
    is_staff = member.role != Role.STUDENT
    if homework is None:
        return url_for("staff.overview", course_id=member.course_id) if is_staff else url_for("student.home")
    if is_staff or Terms(homework).has_opened(now()):
        return url_for("student.task", homework_id=homework.id)
    if homework.published and homework.opens_at:
        flash(f"That assignment opens on {local_time(homework.opens_at, member.course.zone)}.", "warn")
    else:
        flash("That assignment is not published yet. Try again later, or ask your instructor.", "warn")
    return url_for("student.home")


def _course_page(visit: Visit, fault: str = "") -> ResponseReturnValue:
    assert visit.launch.context is not None
    new_form = CourseForm(formdata=request.form if "title" in request.form else None, title=visit.launch.context.title)
    forms = {"new_form": new_form, "code_form": CourseCodeForm(formdata=None)}
    return visit.page("lti/link.html", fault=fault, status=422 if fault else 200, **forms)


@blueprint.post("/lti/link")
@open_to_lms
def link_course() -> ResponseReturnValue:
    """Make a course for the LMS's one, or link the course whose code is given."""
    visit = current_visit()
    links.require_instructor(visit.launch)
    try:
        # A double click finds it linked already.
        if visit.link is None:
            _make_link(visit)
        db().commit()
    except CourseError as error:
        db().rollback()
        return _course_page(visit, str(error))
    return redirect(url_for(".land", ticket=visit.ticket), 303)


def _make_link(visit: Visit) -> None:
    platform = visit.stored.platform
    if "code" in request.form:
        setup.link_own_course(db(), platform, visit.launch, *read_course_code(request.form["code"]))
        return
    form = CourseForm()
    if not form.validate():
        raise CourseError("Give the course a title, and choose its time zone.")
    setup.link_new_course(db(), platform, visit.launch, form.title.data, form.time_zone.data)


def _picker_page(visit: Visit, link: LmsCourse) -> ResponseReturnValue:
    setup.instructor_of(db(), link.course, visit.launch)
    db().commit()
    own = homework_of(db(), link.course_id)
    return visit.page("lti/pick.html", own=own, builtins=setup.builtin_titles(), whole_course=_WHOLE_COURSE)


@blueprint.post("/lti/pick")
@open_to_lms
def pick() -> ResponseReturnValue:
    """The instructor's choice: for a link that the LMS is about to make, or for one that was just clicked."""
    visit = current_visit()
    launch, link = visit.launch, visit.link
    if link is None:
        raise CourseError(f"This course is not linked. {launches.AGAIN}")
    instructor = setup.instructor_of(db(), link.course, launch)
    choice = request.form.get("assignment", "")
    if launch.deep_linking is None:
        # A double click must not add a built-in assignment twice.
        if activities.of_launch(db(), link, launch) is None:
            chosen = None if choice == _WHOLE_COURSE else setup.chosen_homework(db(), instructor, link.course, choice)
            activities.point(db(), link, launch, chosen)
        db().commit()
        return redirect(url_for(".land", ticket=visit.ticket), 303)
    return_url = launch.deep_linking.deep_link_return_url
    lms_origin = origin_of(return_url)
    homework = setup.chosen_homework(db(), instructor, link.course, choice)
    answer = activities.deep_link_answer(db(), link, launch, homework, absolute("lti.launch"))
    launches.use_up(db(), visit.stored)
    db().commit()
    return visit.page("lti/return.html", posting_to=lms_origin, return_url=return_url, answer=answer)
