"""Small pieces that many views end with."""

import hashlib
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from flask import Response, flash, g, redirect, request, send_file
from flask.typing import ResponseReturnValue

from grader.course import saved_forms
from grader.course.actions.recording import effects_so_far
from grader.course.errors import CourseError
from web.common import confirming
from web.common.services import db

PAGE_SIZE = 100
_LAST_PAGE = 1_000_000

Item = TypeVar("Item")


@dataclass(frozen=True)
class Page(Generic[Item]):
    """One page of a long list."""

    rows: Sequence[Item]
    number: int
    has_next: bool


def fetch_page(fetch: Callable[[int, int], Sequence[Item]]) -> Page[Item]:
    """`fetch(offset, limit)` gives the rows."""
    number = min(max(1, request.args.get("page", 1, type=int)), _LAST_PAGE)
    rows = fetch((number - 1) * PAGE_SIZE, PAGE_SIZE + 1)
    return Page(rows[:PAGE_SIZE], number, len(rows) > PAGE_SIZE)


def page_of(rows: Sequence[Item]) -> Page[Item]:
    """The page that `?page=` names, of rows that are loaded already."""
    return fetch_page(lambda offset, limit: rows[offset : offset + limit])


def saved(message: str, url: str) -> ResponseReturnValue:
    """Commit, and go on to `url` with the message. The second request of a double click commits nothing.

    If the form was sent by a button named `ask_first` and moves marks or deadlines, show that instead of committing.
    """
    effects = effects_so_far(db())
    key = _fingerprint_of_request() if "form_key" in request.form and "user" in g else None
    if confirming.must_ask(effects) and not (key and saved_forms.next_url_of(db(), g.user.id, key)):
        return confirming.preview_page(effects, url)
    if key:
        url = saved_forms.commit_once(db(), g.user.id, key, url)
    else:
        db().commit()
    flash(message, "undoable" if effects.action_ids else "done")
    return redirect(url, 303)


def _fingerprint_of_request() -> str:
    """Each drawn form has a key of its own. With the content in it, the same form sent with other values is new."""
    fields = list(request.form.items(multi=True))
    file_names = [file.filename for _, file in request.files.items(multi=True)]
    return hashlib.sha256(ascii((request.path, fields, file_names)).encode()).hexdigest()


@contextmanager
def showing_refusal() -> Iterator[None]:
    """Undo a refused operation and go on, so that the view shows its form again with what was typed."""
    try:
        yield
    except CourseError as error:
        db().rollback()
        flash(str(error), "error")


def form_status() -> int:
    """For a page with a form: after a POST it is only shown again because something was refused."""
    return 422 if request.method == "POST" else 200


def download(name: str, content: bytes, mimetype: str = "application/octet-stream") -> Response:
    """Bytes that the browser saves, and never shows."""
    return send_file(io.BytesIO(content), mimetype=mimetype, as_attachment=True, download_name=name)
