"""What the LTI views share: the blueprint, our addresses, signed tokens, and pages that an LMS may frame."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import wraps
from typing import Any

from flask import Blueprint, Response, current_app, make_response, render_template, request, url_for
from flask.typing import ResponseReturnValue
from itsdangerous import BadData, URLSafeTimedSerializer

from grader.course.errors import CourseError
from grader.course.http_client import Unreachable
from grader.course.lms.registration import OurAddresses
from web.common.security import csrf, public
from web.common.services import db, services

blueprint = Blueprint("lti", __name__)

View = Callable[..., ResponseReturnValue]


def absolute(endpoint: str, **arguments: Any) -> str:
    """An address as the LMS must use it."""
    root = services().settings.public_url or request.host_url
    return root.rstrip("/") + url_for(endpoint, **arguments)


def our_addresses() -> OurAddresses:
    return OurAddresses(login=absolute("lti.login"), launch=absolute("lti.launch"), keys=absolute("lti.jwks"))


def sign(purpose: str, content: Any) -> str:
    """A token that only we can have made, and that is good for that one purpose."""
    return _signer(purpose).dumps(content)


def unsign(purpose: str, token: str, lifetime: timedelta, *, refusal: str) -> Any:
    """The content of a token from `sign`."""
    try:
        return _signer(purpose).loads(token.strip(), max_age=int(lifetime.total_seconds()))
    except BadData as error:
        raise CourseError(refusal) from error


def _signer(purpose: str) -> URLSafeTimedSerializer:
    return URLSafeTimedSerializer(current_app.secret_key or "", salt=f"lti-{purpose}")


def framed(page: str, *, inside: Iterable[str], posting_to: str = "'self'", status: int = 200) -> Response:
    """A page that the origins `inside` may show in a frame."""
    policy = (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; base-uri 'none'; "
        f"form-action {posting_to}; frame-ancestors {' '.join(sorted(inside))}"
    )
    # The LMS may have opened a window for us, and must be able to hear from it.
    headers = {"Content-Security-Policy": policy, "Cross-Origin-Opener-Policy": "unsafe-none"}
    return make_response(page, status, headers)


def notice(title: str, message: str, status: int, *, may_close: bool = False) -> Response:
    """A page with nothing to click, which is therefore safe in anyone's frame."""
    page = render_template("lti/notice.html", title=title, message=message, may_close=may_close)
    return framed(page, inside=["*"], posting_to="'none'", status=status)


def open_to_lms(view: View) -> View:
    """For a view that is reached from the LMS, with neither our session nor our CSRF token."""

    @wraps(view)
    def showing_refusals(**arguments: Any) -> ResponseReturnValue:
        try:
            return view(**arguments)
        except CourseError as error:
            db().rollback()
            status = 424 if isinstance(error, Unreachable) else 400
            return notice("Kinegrade cannot go on", str(error), status)

    exempt: View = csrf.exempt(public(showing_refusals))
    return exempt
