"""Rate limits. They follow the account, not the address, since a whole campus may share one address."""

import secrets

from flask import Flask, Response, current_app, request
from flask_limiter import Limiter
from itsdangerous import BadSignature, URLSafeSerializer

from grader.course.people.accounts import normal_login, token_hash
from grader.course.settings import Settings
from web.common.security import bearer, is_secure

_BROWSER_COOKIE = "kinegrade_browser"
_YEAR_SECONDS = 365 * 24 * 3600
_REDIS_TIMEOUT_SECONDS = 0.3


def _user_key() -> str:
    """A grant has its own allowance, so that whoever holds it cannot use up the owner's."""
    asking = bearer()
    holder = "owner" if asking.is_owner else min(asking.keys)
    return f"user:{asking.user.id}:{holder}"


def _typed_login() -> str:
    return token_hash(normal_login(request.form.get("login", "")))


def _signer() -> URLSafeSerializer:
    return URLSafeSerializer(current_app.config["SECRET_KEY"], salt="known browser")


def remember_browser(response: Response) -> None:
    """A browser that has signed in gets its own allowance, so that nobody else's guesses can lock its owner out."""
    value = _signer().dumps([_typed_login(), secrets.token_hex(8)])
    response.set_cookie(
        _BROWSER_COOKIE, value, max_age=_YEAR_SECONDS, secure=is_secure(), httponly=True, samesite="Lax"
    )


def _known_browser() -> str | None:
    try:
        login, browser = _signer().loads(request.cookies.get(_BROWSER_COOKIE, ""))
    except BadSignature:
        return None
    return f"browser:{browser}" if login == _typed_login() else None


def _failed(response: Response) -> bool:
    return response.status_code == 401


limiter = Limiter(_user_key, headers_enabled=True, in_memory_fallback_enabled=True, swallow_errors=True)

sign_in_by_account = limiter.shared_limit(
    "10 per 5 minutes;50 per hour",
    scope="passwords by account",
    key_func=lambda: _known_browser() or _typed_login(),
    methods=["POST"],
    deduct_when=_failed,
    error_message="Too many wrong passwords for this login. Wait a few minutes, or use a browser you have used before.",
)
sign_in_by_address = limiter.shared_limit(
    "2000 per 10 minutes",
    scope="passwords by address",
    key_func=lambda: _known_browser() or request.remote_addr or "",
    methods=["POST"],
    deduct_when=_failed,
    error_message="Too many failed sign-ins from this network. Wait ten minutes.",
)
reset_mails = limiter.limit(
    "3 per hour",
    key_func=_typed_login,
    methods=["POST"],
    error_message="Three links were asked for within the hour. Look in your inbox and its spam folder.",
)
password_changes = limiter.limit("10 per hour", error_message="Too many tries. Wait an hour.")
uploads = limiter.shared_limit(
    "20 per minute", scope="uploads", error_message="The limit is 20 uploads a minute. Wait a minute and send it again."
)
filling = limiter.shared_limit(
    "30 per minute",
    scope="filling a sheet",
    error_message="The limit is 30 uploads to an answer sheet in a minute. Wait a minute and send it again.",
)
typing = limiter.shared_limit(
    "300 per minute",
    scope="typing on a sheet",
    error_message="The limit is 300 changes to an answer sheet in a minute. Wait a minute, and it will be saved.",
)
pictures = limiter.shared_limit(
    "240 per minute", scope="pictures", error_message="The limit is 240 pages and pictures a minute. Wait a minute."
)


def init_app(app: Flask, settings: Settings) -> None:
    app.config["RATELIMIT_STORAGE_URI"] = settings.broker_url or "memory://"
    if settings.broker_url:
        timeouts = {"socket_timeout": _REDIS_TIMEOUT_SECONDS, "socket_connect_timeout": _REDIS_TIMEOUT_SECONDS}
        app.config["RATELIMIT_STORAGE_OPTIONS"] = timeouts
    limiter.init_app(app)
