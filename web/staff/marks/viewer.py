"""A student's upload as the staff see it beside the marks."""

from flask import Response, abort, render_template, request

from grader.course.marks import documents
from grader.course.models import Submission, SubmittedFile
from grader.reading import ReadError
from web.common.access import STAFF, course_for, get_or_404
from web.common.services import db
from web.staff.routes import blueprint

_PICTURE_HEADERS = {
    # Opened by itself, a picture can still run nothing and load nothing.
    "Content-Security-Policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
    "Cache-Control": "private, max-age=600",
}


def _file_for_staff(file_id: int) -> SubmittedFile:
    stored = get_or_404(SubmittedFile, file_id)
    course_for(db().get_one(Submission, stored.submission_id).homework.course_id, STAFF)
    return stored


@blueprint.get("/files/<int:file_id>/view")
def view_file(file_id: int) -> str:
    """Everything in a file that can be shown. With `?bare`, without the page around it."""
    stored = _file_for_staff(file_id)
    return render_template(
        "marks/file_parts.html" if "bare" in request.args else "marks/file.html",
        file=stored,
        parts=documents.parts_of(stored.name, stored.data),
        limits=documents,
    )


@blueprint.get("/files/<int:file_id>/picture")
def file_picture(file_id: int) -> Response:
    """The picture that is `?part` of a file, or one `?page` of the PDF that is. Both count from 1."""
    stored = _file_for_staff(file_id)
    place, page = request.args.get("part", 1, type=int), request.args.get("page", 1, type=int)
    try:
        picture = documents.picture_of(stored.name, stored.data, place, page) or abort(404)
    except ReadError as error:
        abort(422, str(error))
    response = Response(picture.data, mimetype=picture.media_type, headers=_PICTURE_HEADERS)
    if picture.media_type == "image/svg+xml":
        response.headers["Content-Disposition"] = "attachment; filename=drawing.svg"
    return response
