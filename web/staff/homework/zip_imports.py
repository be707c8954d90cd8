"""Importing an LMS's zip, in three pages: upload it, say who is who, and confirm the marks that would change."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.actions.recording import effects_so_far
from grader.course.bulk import handing_in, importing
from grader.course.bulk.handing_in import Choice
from grader.course.bulk.importing import Sender
from grader.course.bulk.lms_zip import MAX_ZIP_BYTES, LmsZip
from grader.course.errors import CourseError
from grader.course.homework.variants import user_ids_with_numbers
from grader.course.models import Homework, now
from grader.course.models.homework import SubmissionZip
from grader.course.people import courses
from grader.course.text_files import decode
from web.common import bodies, confirming, uploads
from web.common.access import INSTRUCTORS, get_or_404, homework_for
from web.common.forms import CourseTimeField
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.homework import forms
from web.staff.homework.student_files import files_page
from web.staff.routes import blueprint

_JUST_LATE = timedelta(minutes=1)


@blueprint.post("/assignments/<int:homework_id>/import")
@bodies.allow(MAX_ZIP_BYTES)
def upload_zip(homework_id: int) -> ResponseReturnValue:
    """Take the LMS's zip, and go on to the page that shows who is who."""
    homework = homework_for(homework_id, INSTRUCTORS)
    archive, worksheet = request.files.get("zip"), request.files.get("worksheet")
    with showing_refusal():
        if not archive:
            raise CourseError("Choose the zip that Canvas or Moodle gave you.")
        worksheet_text = decode(worksheet.read()) if worksheet else ""
        staged = importing.stage(db(), me(), homework, LmsZip(archive.stream), worksheet_text)
        return redirect(url_for(".import_zip", zip_id=staged.id), 303)
    return files_page(homework)


@blueprint.route("/imports/<int:zip_id>", methods=["GET", "POST"])
def import_zip(zip_id: int) -> ResponseReturnValue:
    """Show who is who. Our form goes on to the marks that would change; a POST without `ask_first` imports at once."""
    staged = get_or_404(SubmissionZip, zip_id)
    homework = homework_for(staged.homework_id, INSTRUCTORS)
    if "discard" in request.form:
        importing.discard(db(), staged)
        return saved("The zip is discarded. Nothing was handed in.", url_for(".files", homework_id=homework.id))
    senders, chosen_before = importing.senders_of(staged), handing_in.choices_in(staged)
    logins = _logins(senders, {} if request.method == "POST" else chosen_before)
    form = _times_form(homework, senders, chosen_before)
    if form.validate_on_submit():
        with showing_refusal():
            for submission_id in handing_in.prepare(db(), staged, _choices(homework, senders, logins, form)):
                uploads.commit_and_publish([submission_id])
            if "ask_first" not in request.form:
                return _confirm(staged)
            db().commit()
            return redirect(url_for(".import_marks", zip_id=zip_id), 303)
    page = render_template(
        "homework/import.html",
        homework=homework,
        staged=staged,
        senders=senders,
        logins=logins,
        students={member.user.login: member.user for member in courses.students(db(), homework.course_id)},
        ids_with_numbers=user_ids_with_numbers(db(), homework),
        form=form,
    )
    return page, form_status()


@blueprint.route("/imports/<int:zip_id>/marks", methods=["GET", "POST"])
def import_marks(zip_id: int) -> ResponseReturnValue:
    """Wait until the zip's files are graded, show whose mark would move, and take the confirmation."""
    staged = get_or_404(SubmissionZip, zip_id)
    homework = homework_for(staged.homework_id, INSTRUCTORS)
    who_is_who_url = url_for(".import_zip", zip_id=zip_id)
    if not handing_in.choices_in(staged):
        return redirect(who_is_who_url, 303)
    if handing_in.is_being_graded(db(), staged):
        return render_template("homework/import_waiting.html", homework=homework, back_url=who_is_who_url), 202
    if request.method == "POST":
        return _confirm(staged)
    handing_in.confirm(db(), me(), staged)
    return confirming.preview_page(effects_so_far(db()), who_is_who_url)


def _confirm(staged: SubmissionZip) -> ResponseReturnValue:
    in_zip, dashboard_url = len(staged.contents["senders"]), url_for(".dashboard", homework_id=staged.homework_id)
    imported = handing_in.confirm(db(), me(), staged)
    message = f"Handed in for {imported.handed_in} of the {in_zip} people in the zip."
    if imported.unchanged:
        message += f" For {imported.unchanged} of those in the zip, the files were here already, so nothing changed."
    return saved(message, dashboard_url)


def _logins(senders: Sequence[Sender], chosen_before: dict[int, Choice]) -> list[str]:
    """What was typed for each sender, else what was chosen before, else our match."""
    if chosen_before:
        return [chosen_before[number].login if number in chosen_before else "" for number in range(len(senders))]
    return [request.form.get(f"student:{number}", sender.login) for number, sender in enumerate(senders)]


def _times_form(homework: Homework, senders: Sequence[Sender], chosen_before: dict[int, Choice]) -> forms.ImportForm:
    """The form has a time for everyone who was on time, and a field `time_N` for each late sender."""
    late_numbers = [number for number, sender in enumerate(senders) if sender.is_late]
    fields = {f"time_{number}": CourseTimeField("Handed in at") for number in late_numbers}
    form_class: type[forms.ImportForm] = type("ImportFormWithTimes", (forms.ImportForm,), fields)
    if request.method == "POST":
        return form_class()
    suggested: dict[str, datetime | None] = {}
    if homework.due_at and homework.due_at + _JUST_LATE <= now():
        suggested = {"received_at": homework.due_at, "late_at": homework.due_at + _JUST_LATE}
    for number in late_numbers:
        suggested[f"time_{number}"] = senders[number].time_by_worksheet(homework.due_at)
    for number, choice in chosen_before.items():
        suggested[f"time_{number}" if senders[number].is_late else "received_at"] = choice.received_at
    return form_class(data=suggested)


def _choices(
    homework: Homework, senders: Sequence[Sender], logins: Sequence[str], form: forms.ImportForm
) -> dict[int, Choice]:
    choices = {}
    for number, (sender, login) in enumerate(zip(senders, logins, strict=True)):
        if not login.strip() or sender.fault:
            continue
        moment = form.received_at.data
        if sender.is_late:
            moment = form[f"time_{number}"].data or sender.time_by_worksheet(homework.due_at)
            if moment is None and sender.late_status and homework.due_at and "ask_first" in request.form:
                raise CourseError(f"Say when {sender.label} handed in. The worksheet says “{sender.late_status}”.")
            moment = moment or form.late_at.data
        choices[number] = Choice(login, moment or now())
    return choices
