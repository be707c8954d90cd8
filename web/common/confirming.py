"""Shows staff who moves from what to what before a form of theirs acts.

A form asks for this by naming its submit button `ask_first`. A program that posts without it acts at once.
"""

from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import generate_csrf

from grader.course.actions.effects import Effects
from grader.course.actions.listing import listed
from web.common.services import db

# The field in which the preview's form says which preview was confirmed.
_CONFIRMED = "confirmed_preview"


@dataclass(frozen=True)
class _Field:
    name: str
    value: str


def must_ask(effects: Effects) -> bool:
    """Whether the user wanted to be asked, and has not confirmed these very effects."""
    if _CONFIRMED in request.form:
        return request.form[_CONFIRMED] != effects.fingerprint
    return "ask_first" in request.form and effects.needs_confirming


def preview_page(effects: Effects, next_url: str) -> ResponseReturnValue:
    """Take the action back, and show its effects above a form that does it again."""
    listing = listed(db(), effects)
    db().rollback()
    fields = [_Field(*field) for field in request.form.items(multi=True) if field[0] != _CONFIRMED]
    if request.method == "GET":
        fields.append(_Field("csrf_token", generate_csrf()))
    page = render_template(
        "common/confirm.html",
        effects=effects,
        listing=listing,
        fields=[*fields, _Field(_CONFIRMED, effects.fingerprint)],
        has_changed=_CONFIRMED in request.form,
        cancel_url=_page_of_the_form() or next_url,
    )
    return page, 409 if _CONFIRMED in request.form else 200


def _page_of_the_form() -> str | None:
    came_from = urlsplit(request.referrer or "")
    is_ours = came_from.netloc == request.host and not came_from.path.startswith(("//", "/\\"))
    if _CONFIRMED in request.form or request.method == "GET" or not is_ours:
        return None
    return came_from._replace(scheme="", netloc="").geturl()
