"""Error pages, and their JSON form for the API."""

import logging

from flask import Flask, Response, current_app, g, jsonify, make_response, render_template, request
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import IntegrityError
from werkzeug.exceptions import HTTPException

from grader.course.errors import CourseError
from grader.course.storage.database import STORAGE_ERRORS, is_unconfirmed_commit
from grader.reading import MAX_FILES, MAX_UPLOAD_BYTES
from web.common.security import is_api_request, is_script_request

log = logging.getLogger(__name__)

_HEADINGS = {
    400: "This request could not be accepted",
    401: "You need to sign in",
    403: "You do not have permission",
    404: "Page not found",
    405: "This page cannot be opened that way",
    409: "This change could not be made",
    410: "This link no longer works",
    413: "The upload is too large",
    422: "This could not be done",
    429: "Too many tries in a short time",
    502: "Another service did not answer",
    503: "Kinegrade is unavailable for a moment",
}
_MESSAGES = {
    403: "Your role in this course does not allow that. Ask its instructor.",
    404: "This page does not exist, or your account may not see it. Check the address.",
    500: "Something went wrong on our side. Try again, and tell your instructor if it happens again.",
}
_UNCONFIRMED = (
    "The server lost its storage while saving this, and cannot tell whether it was received. Keep your files. "
    "In a minute, look whether it is listed, or send the same form again: it will not count twice."
)


def init_app(app: Flask) -> None:
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(CSRFError, lambda _: _respond(400, "The form has expired. Reload it and send it again."))
    app.register_error_handler(CourseError, lambda error: _respond(422, str(error)))
    app.register_error_handler(IntegrityError, _conflict)
    # OSError: a large upload is spooled to a temporary file, which a full disk refuses.
    for outage in (*STORAGE_ERRORS, OSError):
        app.register_error_handler(outage, _unavailable)


def _http_error(error: HTTPException) -> Response:
    status = error.code or 500
    message = _size_limit() if status == 413 else _MESSAGES.get(status, error.description)
    response = _respond(status, message or "")
    response.headers.extend((name, value) for name, value in error.get_headers() if name == "Allow")
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _size_limit() -> str:
    own_limit = request.max_content_length
    if own_limit and own_limit != current_app.config["MAX_CONTENT_LENGTH"]:
        return f"The limit here is {own_limit // 10**6} MB. Send it in smaller parts."
    return f"The limit is {MAX_UPLOAD_BYTES // 10**6} MB in {MAX_FILES} files. Send only your answers."


def _conflict(error: IntegrityError) -> Response:
    log.warning("conflicting change: %s", error.orig)
    return _respond(409, "Someone changed the same thing at the same moment. Reload the page, and try again.")


def _unavailable(error: Exception) -> Response:
    log.error("storage is unavailable: %s", getattr(error, "orig", error))
    if request.method == "POST" and is_unconfirmed_commit(error):
        response = _page(503, _UNCONFIRMED)
    else:
        response = _respond(503, "The server cannot reach its storage. Keep your files and try again in a minute.")
    response.headers["Retry-After"] = "30"
    return response


def _respond(status: int, message: str) -> Response:
    if request.method == "POST" and not g.get("received"):
        message = f"Nothing was received. {message}"
    return _page(status, message)


def _page(status: int, message: str) -> Response:
    if is_api_request() or is_script_request():
        return make_response(jsonify(error=message), status)
    # The page must render without the database, whose objects may have expired with a rollback.
    for name in ("user", "course"):
        g.pop(name, None)
    heading = _HEADINGS.get(status, "Something went wrong")
    return make_response(render_template("common/error.html", title=heading, message=message), status)
