"""Calls to a platform's services, with an access token that is kept until it expires."""

import time
from collections.abc import Iterable, Sequence
from http import HTTPStatus
from typing import Any, Final

import jwt
import requests
from pydantic import ValidationError
from pylti1p3.exception import LtiServiceException
from pylti1p3.registration import Registration
from pylti1p3.service_connector import ServiceConnector, TServiceConnectorResponse
from sqlalchemy.orm import Session

from grader.course.http_client import GuardedHttp, Unreachable, origin_of
from grader.course.lms import keys
from grader.course.models.lms import LmsPlatform
from grader.course.settings import Settings

SCORE_SCOPE: Final = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
COLUMNS_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem.readonly"
RESULTS_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/result.readonly"
MEMBERS_SCOPE = "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly"
# What we ask an LMS to permit, in the words of the page that tests the link.
SERVICES = {
    "Send marks": SCORE_SCOPE,
    "Read marks back": RESULTS_SCOPE,
    "Read gradebook columns": COLUMNS_SCOPE,
    "Read rosters": MEMBERS_SCOPE,
}
_MAX_PAGES = 500
_TOKEN_MARGIN_SECONDS = 60

# For each platform and set of scopes: the token, and when to stop using it.
_tokens: dict[str, tuple[str, float]] = {}


class NotPermitted(Unreachable):
    """The platform is running, but gives us no access token for a service."""


def registration_of(session: Session, platform: LmsPlatform) -> Registration:
    """The platform and our signing key, in the library's terms."""
    key = keys.signing_key(session)
    registration = Registration().set_issuer(platform.issuer).set_client_id(platform.client_id)
    registration.set_auth_token_url(platform.token_url).set_auth_audience(platform.token_audience)
    return registration.set_tool_private_key(key.private_pem).set_tool_public_key(key.public_pem)


def platform_keys(platform: LmsPlatform, settings: Settings) -> jwt.PyJWKSet:
    """Fetched afresh, so that a key which the platform has added or withdrawn counts at once."""
    with GuardedHttp(settings) as http:
        response = http.get(platform.keys_url)
    try:
        return jwt.PyJWKSet.from_json(response.text)
    except (jwt.PyJWTError, ValueError, AttributeError, TypeError) as error:
        status = response.status_code
        raise Unreachable(f"{platform.keys_url} gave no keys (status {status}). Check that address.") from error


def answer_in_words(response: requests.Response) -> str:
    """A refusal as staff are shown it. Moodle gives its cause in the status line, and Canvas in the body."""
    is_page = "html" in response.headers.get("Content-Type", "")
    body = "" if is_page else " ".join(response.text.split())[:300]
    return f"{response.status_code} {response.reason} {body}".strip()


def failure_in_words(error: Exception) -> str:
    """Why a call to one of the platform's services failed, as staff are shown it."""
    if isinstance(error, ValidationError):
        return "The LMS's answer is not in the form that LTI prescribes."
    if isinstance(error, LtiServiceException):
        return f"The LMS answered {answer_in_words(error.response)}."
    return str(error)


class LmsConnection(ServiceConnector):
    """The library's connector, with tokens kept apart for each client id and with every form of Link header."""

    def get_access_token(self, scopes: Sequence[str]) -> str:
        try:
            return super().get_access_token(scopes)
        except LtiServiceException as error:
            answer = answer_in_words(error.response)
            is_refusal = error.response.status_code in (HTTPStatus.BAD_REQUEST, HTTPStatus.UNAUTHORIZED)
            raise (NotPermitted if is_refusal else Unreachable)(
                f"The LMS gave no access token ({answer}). Check the client id, that the tool is active there with its "
                "services on, and that the LMS can reach our /lti/jwks."
            ) from error
        except (KeyError, TypeError, ValueError) as error:
            raise Unreachable("The LMS's answer holds no access token. Check the token address.") from error

    def make_service_request(self, scopes: Sequence[str], url: str, **options: Any) -> TServiceConnectorResponse:
        headers = {"Authorization": f"Bearer {self.get_access_token(scopes)}"}
        headers["Accept"] = options.get("accept", "application/json")
        if options.get("is_post"):
            headers["Content-Type"] = options["content_type"]
            response = self._requests_session.post(url, data=options["data"], headers=headers)
        else:
            response = self._requests_session.get(url, headers=headers)
        if response.status_code == requests.codes.unauthorized:
            self.forget_token(scopes)
        if not response.ok:
            raise LtiServiceException("The LMS refused.", response)
        next_page = response.links.get("next", {}).get("url")
        return {"headers": response.headers, "body": _json_or_none(response), "next_page_url": next_page}

    def all_pages(self, scope: str, url: str, media_type: str) -> list[Any]:
        """The body of each page of a list."""
        bodies = []
        for page in self.get_paginated_data([scope], url, accept=media_type):
            bodies.append(page["body"])
            following = page["next_page_url"] or url
            if origin_of(following) != origin_of(url):
                raise Unreachable(f"The LMS's list goes on at another site, {origin_of(following)}.")
            if len(bodies) > _MAX_PAGES:
                raise Unreachable(f"The LMS's list has more than {_MAX_PAGES} pages.")
        return bodies

    def forget_token(self, scopes: Sequence[str]) -> None:
        """The next call asks for a new one."""
        _tokens.pop(self._scope_key(scopes), None)

    def _scope_key(self, scopes: Iterable[str]) -> str:
        registration = self._registration
        return repr((registration.get_auth_token_url(), registration.get_client_id(), sorted(scopes)))

    def _get_cached_access_token(self, scope_key: str) -> str | None:
        token, good_until = _tokens.get(scope_key, (None, 0.0))
        return token if time.monotonic() < good_until else None

    def _cache_access_token(self, scope_key: str, access_token: str, expires_in: float) -> None:
        _tokens[scope_key] = (access_token, time.monotonic() + float(expires_in) - _TOKEN_MARGIN_SECONDS)


def _json_or_none(response: requests.Response) -> Any:
    try:
        return response.json()
    except ValueError:
        return None
