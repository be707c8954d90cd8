"""Asking for a regrade of a submission, and the staff's answer."""

from collections.abc import Sequence

from flask import abort, url_for
from flask.typing import ResponseReturnValue

from grader.course.marks import reviews
from grader.course.marks.standings import standing_of
from grader.course.models import RegradeRequest
from grader.course.people import courses, outbox
from web.common.access import STAFF, course_for, get_or_404, submission_for
from web.common.responses import saved, showing_refusal
from web.common.security import me
from web.common.services import db, services
from web.student.marks_shown import QuestionForm, ReplyForm
from web.student.submissions import blueprint, submission_page, submission_url


@blueprint.post("/submissions/<int:submission_id>/requests")
def ask(submission_id: int) -> ResponseReturnValue:
    """A student asks the staff to look at a submission again."""
    submission, form = submission_for(submission_id, own_only=True), QuestionForm()
    if submission.is_check:
        abort(404)
    if form.validate():
        with showing_refusal():
            reviews.ask(db(), submission, form.question.data)
            message = "Your regrade request is with the staff. The staff's answer will appear on this page."
            return saved(message, submission_url(submission))
    return submission_page(submission, question_form=form)


@blueprint.post("/requests/<int:request_id>")
def answer(request_id: int) -> ResponseReturnValue:
    """Staff answer a request, and its author is told."""
    asked = get_or_404(RegradeRequest, request_id)
    submission = asked.submission
    course = course_for(submission.homework.course_id, STAFF)
    form = ReplyForm().offer_choices(submission, standing_of(db(), submission.homework, submission.user_id))
    if form.validate():
        with showing_refusal():
            reviews.answer(db(), me(), asked, form.reply.data, form.score.data, task=form.task.data)
            _mail_author(asked)
            return saved("Your answer is sent.", url_for("staff.requests", course_id=course.id))
    return submission_page(submission, reply_form=form)


def _mail_author(asked: RegradeRequest) -> None:
    """The mail holds no mark, since the homework's rules may still withhold it."""
    submission, homework = asked.submission, asked.submission.homework
    member = courses.enrolment_of(db(), homework.course_id, submission.user_id)
    if member and member.active:
        text = f"The staff have answered your regrade request on “{homework.title}”. Read their answer here:"
        subject = "your regrade request is answered"
        outbox.queue_notice(db(), services().settings, member, subject, text, submission_url(submission))


@blueprint.app_template_global()
def unread_answers() -> Sequence[RegradeRequest]:
    """The answers that the signed-in user has not opened."""
    return reviews.unread_answers(db(), me())
