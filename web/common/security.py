"""Who is asking, and the protections on every response. A route needs a signed-in user unless it is `@public`."""

import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar
from urllib.parse import urlsplit

from flask import Flask, Response, abort, current_app, flash, g, redirect, request, session, url_for
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user, login_user
from flask_wtf import CSRFProtect

from grader.course.models import User
from grader.course.people import accounts, browser_sessions, grants
from grader.course.people.grants import Bearer
from grader.course.settings import Settings
from web.common.services import db, services

_PUBLIC_ENDPOINTS = {"static", "api.openapi"}
_LOCAL_PATH = re.compile(r"/(?!/)[\w\-./?=&%+]*", re.ASCII)
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}

csrf = CSRFProtect()

View = TypeVar("View", bound=Callable[..., object])


@dataclass(eq=False)
class SignedIn(UserMixin):  # type: ignore[misc]
    bearer: Bearer

    def get_id(self) -> str:
        """What the signed cookie keeps. `_load_user` reads it."""
        user = self.bearer.user
        standing = "owner" if self.bearer.is_owner else "pass"
        return ":".join([str(user.id), user.session_key, standing, *sorted(self.bearer.keys)])


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return is_secure()


def init_app(app: Flask, settings: Settings) -> None:
    with app.app_context():
        app.secret_key = (
            settings.secret_key.get_secret_value() if settings.secret_key else accounts.stored_secret_key(db())
        )
        db().commit()
    app.session_interface = _Cookies()
    app.config.update(
        SESSION_COOKIE_NAME="kinegrade",
        SESSION_COOKIE_SAMESITE="Lax",
        PERMANENT_SESSION_LIFETIME=timedelta(days=14),
        # A task page may stay open all evening, and must still hand in at 23:50.
        WTF_CSRF_TIME_LIMIT=None,
        # The token is the protection; a browser that sends no referrer must not be turned away.
        WTF_CSRF_SSL_STRICT=False,
    )
    LoginManager(app, add_context_processor=False).user_loader(_load_user)
    app.before_request(_identify)
    csrf.init_app(app)
    app.after_request(_add_headers)


def public(view: View) -> View:
    """Let anyone reach a view without signing in. Put it below the route's decorator."""
    view.is_public = True  # type: ignore[attr-defined]
    return view


def is_public(endpoint: str) -> bool:
    """Whether an endpoint answers without a sign-in."""
    if endpoint in _PUBLIC_ENDPOINTS or endpoint.startswith("operations."):
        return True
    return getattr(current_app.view_functions[endpoint], "is_public", False)


def start_session(newcomer: Bearer) -> None:
    """Sign this browser in. Sign-ins to one account add up, and any other account's is replaced."""
    earlier = signed_in()
    if earlier and earlier.user.id == newcomer.user.id:
        # The session stays, and with it the CSRF token of the forms that are open in other tabs.
        newcomer = newcomer.joined_with(earlier)
        session_id = _session_id()
    else:
        end_session()
        session_id = secrets.token_urlsafe(16)
    session["id"] = session_id
    login_user(SignedIn(newcomer))


def end_session() -> None:
    """Sign this browser out, and make every copy of its cookie useless. It commits, if there was a sign-in."""
    if "_user_id" in session:
        browser_sessions.end(db(), _session_id())
        db().commit()
    session.clear()


def _session_id() -> str:
    """The same in every copy of this session's cookie, whenever the copy was made."""
    if "id" in session:
        return str(session["id"])
    # A cookie from release 0.2 or earlier has no id. Flask-Login's `_id` names the browser that signed in.
    user_id, session_key, *_ = session["_user_id"].split(":")
    return accounts.token_hash(f"{user_id}:{session_key}:{session.get('_id')}")


def signed_in() -> Bearer | None:
    """Who this browser is, if anyone. For public views, which have no `bearer()`."""
    return current_user.bearer if current_user.is_authenticated else None


def own_page(wanted: str) -> str:
    """Where to go after signing in: the wanted path if it is the portal's own, and else home."""
    return wanted if _LOCAL_PATH.fullmatch(wanted) else url_for("student.home")


def is_secure() -> bool:
    return request.is_secure or services().settings.uses_tls


def is_api_request() -> bool:
    return request.path.startswith("/api/")


def is_script_request() -> bool:
    """Whether a page's own script is asking. It is answered in JSON, and never sent on to the sign-in page."""
    return request.headers.get("X-Requested-With") == "fetch"


def bearer() -> Bearer:
    """Who is asking, and what their sign-in opens."""
    found: Bearer = g.bearer
    return found


def me() -> User:
    """The account that is asking. What it may do depends on `bearer()`, never on this alone."""
    return bearer().user


def _load_user(identity: str) -> SignedIn | None:
    user_id, session_key, *claims = identity.split(":")
    user = accounts.user_of_session(db(), int(user_id), session_key)
    if user is None or browser_sessions.has_ended(db(), _session_id()):
        return None
    if not claims:
        # A cookie from release 0.1 stands for the password of that time. Migration 0003 may have made that a grant.
        claims = ["owner"] if user.password_hash else ["pass", "first"]
    standing, *keys = claims
    found = grants.bearer_of(db(), user, is_owner=standing == "owner", keys=keys)
    return SignedIn(found) if found else None


def _bearer_of_token() -> Bearer:
    """Tokens only: the API has no CSRF check, so it must never accept a cookie."""
    given = request.authorization
    token = given.token if given and given.type == "bearer" else None
    found = accounts.bearer_of_token(db(), token) if token else None
    if found is None:
        abort(401, "Send a valid token as “Authorization: Bearer TOKEN”. Make one on your account page.")
    return found


def _identify() -> ResponseReturnValue | None:
    if request.endpoint is None or is_public(request.endpoint):
        return None
    found = _bearer_of_token() if is_api_request() else signed_in()
    if found:
        g.bearer, g.user = found, found.user
        return None
    if is_script_request():
        abort(401, "You are signed out. Sign in again.")
    if request.method == "POST":
        flash(
            "You were signed out, so nothing was received. Sign in, and you are taken back to send it again.", "error"
        )
        return redirect(url_for("account.sign_in", next=_page_of_the_form()))
    return redirect(url_for("account.sign_in", next=request.full_path.rstrip("?")))


def _page_of_the_form() -> str | None:
    """Where a POST came from, as far as can be told."""
    referrer = urlsplit(request.referrer or "")
    if referrer.netloc == request.host:
        return f"{referrer.path}?{referrer.query}".rstrip("?")
    has_a_page = request.url_rule and "GET" in (request.url_rule.methods or ())
    return request.path if has_a_page else None


def _add_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if is_secure():
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response
