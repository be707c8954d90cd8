"""The OpenID Connect provider: sends a browser there, and checks what comes back."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from flask import abort, current_app, request, session, url_for
from joserfc.errors import JoseError

from grader.course.http_client import SIGN_ON_TIMEOUT_SECONDS
from grader.course.people import accounts
from grader.course.people.identities import Visitor
from web.common.services import services

log = logging.getLogger(__name__)

_STATE_PREFIX = "_state_provider_"
# Each takes room in the cookie.
_MAX_OPEN_SIGN_INS = 3


def _client() -> Any:
    """Made on first use, so that the portal starts while the provider is down."""
    settings = services().settings
    if not (settings.oidc_issuer and settings.oidc_client_secret):
        abort(404)
    if "provider" not in current_app.extensions:
        current_app.extensions["provider"] = OAuth(current_app).register(
            "provider",
            client_id=settings.oidc_client_id,
            client_secret=settings.oidc_client_secret.get_secret_value(),
            server_metadata_url=f"{_issuer()}/.well-known/openid-configuration",
            client_kwargs={
                "scope": "openid email profile",
                "code_challenge_method": "S256",
                "default_timeout": SIGN_ON_TIMEOUT_SECONDS,
            },
        )
    return current_app.extensions["provider"]


def _issuer() -> str:
    return (services().settings.oidc_issuer or "").rstrip("/")


@contextmanager
def _explaining_failure() -> Iterator[None]:
    name = services().settings.oidc_name
    try:
        yield
    except requests.RequestException as error:
        log.error("single sign-on: the provider cannot be used: %s", error)
        abort(502, f"The sign-in service of {name} does not answer as it should. Try again in a minute.")
    # Authlib meets an answer of the wrong shape with the built-in errors.
    except (AuthlibBaseError, JoseError, KeyError, TypeError, ValueError) as error:
        log.warning("single sign-on was refused: %r", error)
        abort(400, f"The answer from {name} could not be verified. Sign in again, or tell the administrator.")


def address_to_sign_in(errand: Mapping[str, str]) -> str:
    """Where to send the browser. `visitor_and_errand` gives the errand back."""
    client = _client()
    callback = (services().settings.public_url or "").rstrip("/") + url_for("account.sign_on_callback")
    with _explaining_failure():
        announced = str(client.load_server_metadata().get("issuer"))
        if announced.rstrip("/") != _issuer():
            abort(502, f"The provider calls itself {announced}. An administrator must correct KINEGRADE_OIDC_ISSUER.")
        started = client.create_authorization_url(callback)
    address: str = started.pop("url")
    client.save_authorize_data(redirect_uri=callback, errand=dict(errand), **started)
    states = sorted((key for key in session if key.startswith(_STATE_PREFIX)), key=lambda key: session[key]["exp"])
    for key in states[:-_MAX_OPEN_SIGN_INS]:
        del session[key]
    return address


def visitor_and_errand() -> tuple[Visitor, dict[str, str]]:
    """Who has come back from the provider. Authlib checks the state, nonce, signature and expiry."""
    client = _client()
    started = client.framework.get_state_data(session, request.args.get("state"))
    if started is None:
        abort(400, "This sign-in was not started in this browser, or has expired. Sign in again.")
    if "error" in request.args:
        abort(400, f"You were not signed in. The provider said: {request.args['error'][:60]}.")
    expected = {
        "iss": {"essential": True, "values": [_issuer(), f"{_issuer()}/"]},
        "aud": {"essential": True, "value": client.client_id},
    }
    with _explaining_failure():
        token = client.authorize_access_token(claims_options=expected)
        if not token.get("id_token"):
            raise ValueError("the provider gave no ID token")
        claims = _completed(client, token)
    return _visitor(claims), started["errand"]


def _completed(client: Any, token: Mapping[str, Any]) -> dict[str, Any]:
    """The ID token's claims, and userinfo's where those lack something."""
    claims = dict(token["userinfo"])
    wanted = {"name", "email", "email_verified", services().settings.oidc_login_claim or "sub"}
    if wanted <= claims.keys() or "userinfo_endpoint" not in client.load_server_metadata():
        return claims
    further = client.userinfo(token=token)
    if further.get("sub") != claims["sub"]:
        raise ValueError("userinfo is about another subject than the ID token")
    if "email" in further and "email_verified" not in claims:
        claims["email"] = further["email"]
    return dict(further) | claims


def _visitor(claims: Mapping[str, Any]) -> Visitor:
    def text(claim: str | None) -> str:
        value = claims.get(claim or "")
        return " ".join(str(value).split())[: accounts.MAX_NAME_LENGTH] if isinstance(value, str | int) else ""

    email = accounts.normal_login(text("email"))
    # Some providers send the word and not the value.
    is_verified = text("email_verified").lower() == "true" and accounts.is_email(email)
    return Visitor(
        issuer=_issuer(),
        subject=str(claims["sub"]),
        name=text("name") or f"{text('given_name')} {text('family_name')}".strip()[: accounts.MAX_NAME_LENGTH],
        email=email if is_verified else "",
        login=accounts.normal_login(text(services().settings.oidc_login_claim)),
    )
