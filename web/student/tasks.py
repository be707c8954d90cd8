"""A student's pages: their assignments, a task, its kit and its solution."""

from typing import Any

from flask import Blueprint, abort, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from grader.course.homework import disclosures, worked_solutions
from grader.course.homework.editing import assignment_of, homework_of
from grader.course.homework.terms import terms_of
from grader.course.marks.results import shows_scores, visible_score
from grader.course.marks.standings import Standings
from grader.course.models import Homework, Role, now
from grader.course.sheets import unsent
from web.common import limits, uploads
from web.common.access import ANYONE, homework_for, is_staff, my_courses
from web.common.responses import showing_refusal
from web.common.security import me
from web.common.services import db, services
from web.student.problem import kit_download
from web.student.sheet.pages import shown_numbers, task_page
from web.student.sheet.routes import subject_of

blueprint = Blueprint("student", __name__)
blueprint.add_app_template_global(shows_scores)
blueprint.add_app_template_global(visible_score)

# The solution carries its own styles and plots, so it is kept from running or loading anything.
_SOLUTION_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@blueprint.get("/")
def home() -> str:
    """The user's courses, with a student's assignments in each."""
    enrolled = my_courses()
    homework = {
        course.id: [one for one in homework_of(db(), course.id) if one.published]
        for course, role in enrolled
        if role == Role.STUDENT
    }
    standings = Standings(db(), [one for listed in homework.values() for one in listed], me().id)
    return render_template(
        "student/home.html",
        enrolled=enrolled,
        homework=homework,
        standings=standings,
        unsent=unsent.homework_ids(db(), me().id),
    )


@blueprint.get("/assignments/<int:homework_id>")
def task(homework_id: int) -> ResponseReturnValue:
    """The problem, the student's numbers and their answer sheet."""
    homework = homework_for(homework_id, ANYONE)
    return task_page(homework, subject_of(homework))


@blueprint.post("/assignments/<int:homework_id>")
@limits.uploads
def hand_in(homework_id: int) -> ResponseReturnValue:
    """Take files as a submission or a free check, without a sheet. The page's own form posts to the sheet's routes."""
    homework = homework_for(homework_id, ANYONE)
    with showing_refusal():
        is_check, request_key = "check" in request.form, request.form.get("request_key")
        submission = uploads.receive(homework, uploads.sent_files(), is_check=is_check, request_key=request_key)
        return redirect(url_for("submissions.show", submission_id=submission.id), 303)
    return task_page(homework, me())


@blueprint.get("/assignments/<int:homework_id>/kit")
def kit(homework_id: int) -> ResponseReturnValue:
    """Download the starter kit."""
    homework = homework_for(homework_id, ANYONE)
    return kit_download(assignment_of(db(), homework), shown_numbers(homework, subject_of(homework)), "kit")


@blueprint.get("/assignments/<int:homework_id>/solution")
def solution(homework_id: int) -> ResponseReturnValue:
    """The worked solution, or a page that waits for a worker to build it."""
    homework = homework_for(homework_id, ANYONE)
    user = subject_of(homework)
    if not is_staff():
        if not terms_of(db(), homework, user.id).shows_solution(now()):
            abort(404)
        disclosures.record(db(), homework, user)
        db().commit()
    worked = worked_solutions.solution_of(db(), homework, user.id)
    page = worked_solutions.page_of(worked)
    if page:
        return make_response(_in_portal(page, homework), {"Content-Security-Policy": _SOLUTION_POLICY})
    is_wanted = worked_solutions.request_build(worked)
    db().commit()
    if is_wanted:
        services().publisher.solution(worked.id)
    return render_template("student/solution_pending.html", homework=homework), 202


def _in_portal(page: str, homework: Homework) -> str:
    """Add the maths font and the way back. A solution is a page on its own, which knows no address of the portal."""
    font_url = url_for("static", filename="fonts/stix-two-math.woff2")
    font_face = f'<style>@font-face {{ font-family: "Kinegrade Math"; src: url("{font_url}"); }}</style>'
    whose: dict[str, Any] = {"as": request.args.get("as", type=int)}
    back_url = url_for("student.task", homework_id=homework.id, **whose)
    way_back = Markup('<p><a href="{}">← Back to the assignment and your answers</a></p>').format(back_url)
    return page.replace("</head>", f"{font_face}</head>", 1).replace("<header>", f"<header>{way_back}", 1)
