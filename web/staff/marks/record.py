"""One student's record in one homework, with the form that overrides their mark or excuses them."""

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.marks import reviews
from grader.course.marks.history import history_of
from grader.course.marks.standings import standing_of
from grader.course.models import Enrolment, Homework, User
from web.common.access import STAFF, homework_for, member_of
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.marks import forms
from web.staff.routes import blueprint

_RECORD = "/assignments/<int:homework_id>/students/<int:user_id>"


def _record_page(homework: Homework, member: Enrolment, override_form: forms.OverrideForm) -> ResponseReturnValue:
    override_form.stamp.data = reviews.override_stamp(db(), homework, member.user_id)
    standing = standing_of(db(), homework, member.user_id)
    override_form.offer_to_end(reviews.override_in_words(standing))
    page = render_template(
        "marks/record.html",
        homework=homework,
        member=member,
        standing=standing,
        mark_changes=history_of(db(), homework.id, member.user_id),
        overrides=reviews.overrides_of(db(), homework.id, member.user_id),
        override_form=override_form,
    )
    return page, form_status()


@blueprint.get(_RECORD)
def record(homework_id: int, user_id: int) -> ResponseReturnValue:
    """One student's attempts, mark and overrides."""
    homework = homework_for(homework_id, STAFF)
    return _record_page(homework, member_of(homework.course_id, user_id), forms.OverrideForm(formdata=None))


def _set_mark(homework: Homework, student: User, form: forms.OverrideForm) -> None:
    score, reason = form.score.data, form.reason.data
    if form.stamp.data:
        reviews.check_stamp(db(), homework, student.id, form.stamp.data)
    if "ask_first" in request.form:
        _check_nothing_ends_unasked(homework, student, form)
    if not form.excused.data:
        reviews.override(db(), me(), homework, student, score, reason, is_final=not form.may_be_beaten.data)
    elif score is None:
        reviews.excuse(db(), me(), homework, student, reason)
    else:
        raise CourseError("Give a mark or excuse the student, but not both.")


def _check_nothing_ends_unasked(homework: Homework, student: User, form: forms.OverrideForm) -> None:
    """Only for our own form. A program that posts no mark ends the override, as it always did."""
    standing = standing_of(db(), homework, student.id)
    in_force = reviews.override_in_words(standing)
    if form.excused.data or (in_force and form.ends_override.data):
        return
    if form.score.data is None:
        to_end_it = f", or tick “End their {in_force}”" if in_force else ""
        raise CourseError(f"Nothing was saved. Type a final mark, or tick “Excuse them”{to_end_it}.")
    if standing.is_excused:
        raise CourseError("Nothing was saved: this student is excused. To give them a mark, tick “End their excusal”.")


@blueprint.post(f"{_RECORD}/override")
def override(homework_id: int, user_id: int) -> ResponseReturnValue:
    """Set a final mark, excuse the student, or withdraw either."""
    homework = homework_for(homework_id, STAFF)
    member, form = member_of(homework.course_id, user_id), forms.OverrideForm()
    if form.validate():
        with showing_refusal():
            _set_mark(homework, member.user, form)
            return saved("The mark is saved.", url_for(".record", homework_id=homework_id, user_id=user_id))
    return _record_page(homework, member, form)
