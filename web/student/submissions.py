"""One submission, as its author or the staff see it: receipt, feedback and files."""

from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignments import Variant
from grader.course.homework import practice
from grader.course.homework.deadlines import Terms
from grader.course.homework.editing import assignment_of
from grader.course.homework.terms import terms_of
from grader.course.models import Feedback, State, Submission, SubmittedFile, now
from grader.course.sheets import viewing
from grader.course.submissions import by_staff, confirming, intake
from grader.course.submissions.repeats import attempt_number, report_of
from web.common import limits, uploads
from web.common.access import STAFF, course_for, get_or_404, is_staff, submission_for
from web.common.forms import Form
from web.common.responses import download, form_status, showing_refusal
from web.common.security import me
from web.common.services import db
from web.student.marks_shown import marks_context, practice_verdict, texts_for_marker
from web.student.sheet.routes import practice_terms

blueprint = Blueprint("submissions", __name__)

_MAX_VARIABLE_NAME = 300


def submission_url(submission: Submission) -> str:
    """The address of a submission's page."""
    return url_for("submissions.show", submission_id=submission.id)


def _result_context(submission: Submission) -> dict[str, Any]:
    report = report_of(db(), submission)
    terms = terms_of(db(), submission.homework, submission.user_id)
    free_tasks = confirming.free_tasks(db(), submission, now())
    # That a marked answer has other candidates means that it is wrong, so it follows the feedback rules.
    may_know = is_staff() or submission.is_check or terms.feedback(now()) != Feedback.NONE
    unsettled = confirming.unsettled_tasks(report, even_if_marked=may_know)
    if free_tasks and submission.user_id == me().id:
        unsettled = [task for task in unsettled if task["name"] in free_tasks]
    context = {
        "submission": submission,
        "homework": submission.homework,
        "is_own": submission.user_id == me().id,
        "terms": terms,
        "attempt_number": attempt_number(db(), submission),
        # Only what was read. Verdicts reach a page through `marks_context`, which minds the feedback rules.
        "report": {"unused": report.get("unused", []), "notes": report.get("notes", [])},
        "unsettled": unsettled,
        "confirms_freely": bool(free_tasks),
        "handed_in": viewing.handed_in(db(), submission),
        "texts": texts_for_marker(submission.files),
        "sheet_url": _sheet_url(submission, terms),
    }
    if submission.practice:
        tasks = [practice_verdict(task) for task in report.get("tasks", []) if task["status"] != "pending"]
        return context | {"result_template": "student/practice_result.html", "practice_tasks": tasks}
    return context | {"result_template": "student/result.html"} | marks_context(submission)


def _sheet_url(submission: Submission, terms: Terms) -> str | None:
    """Where its author can go on with their answers, if they can."""
    if submission.user_id != me().id:
        return None
    if submission.practice:
        may_practise = is_staff() or terms.offers_practice(now())
        return url_for("student.practise", homework_id=submission.homework_id) if may_practise else None
    return None if terms.has_closed(now()) else url_for("student.task", homework_id=submission.homework_id)


def submission_page(submission: Submission, **filled_forms: Form) -> ResponseReturnValue:
    """The whole page. A form that was refused is shown again in place of the blank one of that name."""
    return render_template("student/submission.html", **_result_context(submission) | filled_forms), form_status()


@blueprint.get("/submissions/<int:submission_id>")
def show(submission_id: int) -> ResponseReturnValue:
    """The receipt, and the result once there is one."""
    return submission_page(submission_for(submission_id))


@blueprint.get("/submissions/<int:submission_id>/result")
def result(submission_id: int) -> ResponseReturnValue:
    """The part of the page that waits for the worker: empty until there is something to show."""
    submission = submission_for(submission_id)
    if submission.state == State.QUEUED:
        return "", 202
    context = _result_context(submission)
    return render_template(context["result_template"], **context)


@blueprint.get("/files/<int:file_id>")
def file(file_id: int) -> ResponseReturnValue:
    """Download one file of a submission."""
    stored = get_or_404(SubmittedFile, file_id)
    submission_for(stored.submission_id)
    return download(stored.name, stored.data)


@blueprint.post("/submissions/<int:submission_id>/again")
@limits.uploads
def send_again(submission_id: int) -> ResponseReturnValue:
    """The same files as a new submission, check or practice run, with the values that the student has chosen."""
    earlier = submission_for(submission_id, own_only=True)
    with showing_refusal():
        submission = uploads.receive(
            earlier.homework,
            intake.uploads_of(db(), earlier.id),
            is_check="check" in request.form,
            request_key=request.form.get("request_key"),
            assigned=_chosen_values(earlier),
            practice=_same_practice(earlier),
            sent_before_as=earlier,
        )
        return redirect(submission_url(submission), 303)
    return submission_page(earlier)


@blueprint.post("/submissions/<int:submission_id>/choices")
def choose_for_student(submission_id: int) -> ResponseReturnValue:
    """Staff say which value is which answer, as after an import that the student has never seen."""
    earlier = submission_for(submission_id)
    course_for(earlier.homework.course_id, STAFF)
    if earlier.is_check:
        abort(404)
    submission = by_staff.submit_for(
        db(),
        me(),
        earlier.homework,
        earlier.user,
        intake.uploads_of(db(), earlier.id),
        received_at=earlier.received_at,
        request_key=request.form.get("request_key"),
        assigned=_chosen_values(earlier),
        sent_before_as=earlier,
    )
    uploads.commit_and_publish([submission.id])
    return redirect(submission_url(submission), 303)


def _chosen_values(submission: Submission) -> dict[str, str]:
    """The list of all values comes after a task's candidates, and a choice from it wins."""
    chosen = {}
    for task in assignment_of(db(), submission.homework).tasks:
        for variable in request.form.getlist(f"assign:{task.name}"):
            if variable:
                chosen[task.name] = variable[:_MAX_VARIABLE_NAME]
    return chosen


def _same_practice(earlier: Submission) -> dict[str, Any] | None:
    """The same numbers, guarded as the rules now ask."""
    if earlier.practice is None:
        return None
    numbers = Variant(earlier.practice["seed"], earlier.practice["inputs"])
    return practice.start_run(practice_terms(earlier.homework_id), numbers, now())
