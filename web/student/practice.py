"""Practice on fresh numbers: the page, drawing again, the kit and the hand-in."""

from flask import redirect, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework import practice
from grader.course.homework.editing import assignment_of
from grader.course.models import now
from web.common import limits, uploads
from web.common.responses import showing_refusal
from web.common.security import me
from web.common.services import db
from web.student.problem import kit_download
from web.student.sheet.pages import practice_page
from web.student.sheet.routes import practice_terms
from web.student.tasks import blueprint


@blueprint.get("/assignments/<int:homework_id>/practice")
def practise(homework_id: int) -> ResponseReturnValue:
    """The problem with the practice numbers, or the button that draws the first ones."""
    return practice_page(practice_terms(homework_id).homework)


@blueprint.post("/assignments/<int:homework_id>/practice/numbers")
@limits.uploads
def draw_practice(homework_id: int) -> ResponseReturnValue:
    """Draw fresh numbers."""
    terms = practice_terms(homework_id)
    with showing_refusal():
        practice.draw(db(), terms.homework, me().id)
        db().commit()
    return redirect(url_for(".practise", homework_id=homework_id), 303)


@blueprint.post("/assignments/<int:homework_id>/practice")
@limits.uploads
def send_practice(homework_id: int) -> ResponseReturnValue:
    """Have files judged against the practice numbers, without a sheet."""
    terms = practice_terms(homework_id)
    with showing_refusal():
        numbers = practice.numbers_of(db(), terms.homework, me().id)
        if numbers is None or request.form.get("draw", numbers.seed, type=int) != numbers.seed:
            raise CourseError("Your practice numbers have changed since you opened that page. Use the numbers below.")
        run = practice.start_run(terms, numbers, now())
        submission = uploads.receive(
            terms.homework,
            uploads.sent_files(),
            is_check=True,
            request_key=request.form.get("request_key"),
            practice=run,
        )
        return redirect(url_for("submissions.show", submission_id=submission.id), 303)
    return practice_page(terms.homework)


@blueprint.get("/assignments/<int:homework_id>/practice/kit")
def practice_kit(homework_id: int) -> ResponseReturnValue:
    """Download the starter kit for the practice numbers."""
    homework = practice_terms(homework_id).homework
    numbers = practice.numbers_of(db(), homework, me().id)
    if numbers is None:
        return redirect(url_for(".practise", homework_id=homework_id))
    return kit_download(assignment_of(db(), homework), numbers, "practice-kit")
