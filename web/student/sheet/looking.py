"""The routes that change nothing: the sheet as it is now, an answer's panels, and the student's own files."""

from collections.abc import Callable

from flask import Response, abort, redirect, request
from flask.typing import ResponseReturnValue

from grader.course.models.sheets import SheetFile
from grader.course.sheets import viewing
from grader.reading import ReadError, Upload
from grader.reading.viewing import Picture, crop, draw
from web.common import limits
from web.common.responses import download
from web.common.security import is_script_request
from web.common.services import db
from web.student.sheet import panels
from web.student.sheet.routes import blueprint, check_is_same_sheet, page_url_of, requested_sheet
from web.student.sheet.shown import ShownSheet, macro, state_of

# A file's id is never used again, so its pictures do not change.
_PICTURE_HEADERS = {"Cache-Control": "private, max-age=600", "Vary": "Cookie"}


@blueprint.get("")
def state(homework_id: int) -> ResponseReturnValue:
    """For the page's script. A person who opens this address is sent to the page."""
    sheet = requested_sheet(homework_id)
    if not is_script_request():
        return redirect(page_url_of(sheet, _anchor="answers"))
    check_is_same_sheet(sheet)
    shown = state_of(ShownSheet(sheet))
    db().commit()
    return shown


@blueprint.get("/answers/<name>/<any(values, pictures):kind>")
@limits.pictures
def panel(homework_id: int, name: str, kind: str) -> ResponseReturnValue:
    """The HTML of what opens beside an answer."""
    sheet = ShownSheet(requested_sheet(homework_id))
    check_is_same_sheet(sheet.opened)
    answer = viewing.answer(db(), sheet.opened, name)
    db().commit()
    return {"html": macro("panels", "panel", sheet, answer, panels.panel_of(sheet, name, kind))}


@blueprint.get("/files/<int:file_id>")
def file(homework_id: int, file_id: int) -> Response:
    """Download one of the sheet's files."""
    stored = _file(ShownSheet(requested_sheet(homework_id)), file_id)
    return download(stored.name, stored.data)


@blueprint.get("/files/<int:file_id>/picture")
@limits.pictures
def picture(homework_id: int, file_id: int) -> Response:
    """The page or picture of a file that `?number` names, counted from 1."""
    stored = _file(ShownSheet(requested_sheet(homework_id)), file_id)
    return _drawn(stored, lambda upload: draw(upload, request.args.get("number", 1, type=int)))


@blueprint.get("/values/<int:value_id>/crop")
@limits.pictures
def value_crop(homework_id: int, value_id: int) -> Response:
    """The part of a PDF's page in which a value was found."""
    sheet = ShownSheet(requested_sheet(homework_id))
    value = viewing.candidate(db(), sheet.opened, value_id) or abort(404)
    return _drawn(_file(sheet, value.file_id), lambda upload: crop(upload, value.place))


def _file(sheet: ShownSheet, file_id: int | None) -> SheetFile:
    return next((one for one in sheet.files if one.id == file_id), None) or abort(404)


def _drawn(stored: SheetFile, drawing: Callable[[Upload], Picture]) -> Response:
    upload = Upload(stored.name, stored.data)
    # Drawing takes a while, and must hold no lock meanwhile.
    db().commit()
    try:
        drawn = drawing(upload)
    except ReadError as error:
        abort(422, str(error))
    return Response(drawn.data, mimetype=drawn.media_type, headers=_PICTURE_HEADERS)
