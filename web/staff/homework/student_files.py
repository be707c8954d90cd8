"""Students' files in the staff's hands: download them all, or upload for one student."""

from flask import Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.bulk import downloading
from grader.course.bulk.lms_zip import MAX_ZIP_BYTES
from grader.course.homework.terms import terms_of
from grader.course.models import Homework, now
from grader.course.submissions import by_staff
from web.common import uploads
from web.common.access import INSTRUCTORS, STAFF, homework_for, member_of
from web.common.responses import form_status, showing_refusal
from web.common.security import me
from web.common.services import db, services
from web.staff.homework import forms
from web.staff.routes import blueprint


@blueprint.get("/assignments/<int:homework_id>/files")
def files(homework_id: int) -> ResponseReturnValue:
    """The page from which a class's files are downloaded and imported."""
    return files_page(homework_for(homework_id, STAFF))


def files_page(homework: Homework) -> ResponseReturnValue:
    """That page, also after a zip was refused."""
    return render_template("homework/files.html", homework=homework, max_bytes=MAX_ZIP_BYTES), form_status()


@blueprint.get("/assignments/<int:homework_id>/submissions.zip")
def download_all(homework_id: int) -> ResponseReturnValue:
    """The attempts that count or, with `?every`, all of them."""
    homework_for(homework_id, STAFF)
    pieces = downloading.zip_of(services().sessions, homework_id, every_attempt="every" in request.args)
    headers = {"Content-Disposition": f"attachment; filename=submissions-{homework_id}.zip"}
    return Response(pieces, mimetype="application/zip", headers=headers)


@blueprint.route("/assignments/<int:homework_id>/students/<int:user_id>/upload", methods=["GET", "POST"])
def upload_for(homework_id: int, user_id: int) -> ResponseReturnValue:
    """Hand in files that reached the staff some other way."""
    homework = homework_for(homework_id, INSTRUCTORS)
    member, form = member_of(homework.course_id, user_id), forms.UploadForm()
    if form.validate_on_submit():
        with showing_refusal():
            submission = by_staff.submit_for(
                db(),
                me(),
                homework,
                member.user,
                uploads.sent_files(),
                received_at=form.received_at.data or now(),
                request_key=request.form.get("request_key"),
            )
            uploads.commit_and_publish([submission.id])
            flash(f"Handed in for {member.user.name}.", "undoable")
            return redirect(url_for("submissions.show", submission_id=submission.id), 303)
    page = render_template(
        "homework/upload_for.html",
        homework=homework,
        member=member,
        terms=terms_of(db(), homework, user_id),
        form=form,
    )
    return page, form_status()
