"""Dynamic registration: the platform and we exchange our addresses, so that nobody has to copy them."""

from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
from pydantic import Field, ValidationError
from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.http_client import GuardedHttp, host_of
from grader.course.lms import connection, platforms
from grader.course.lms.messages import Message
from grader.course.lms.platforms import Details
from grader.course.models import User
from grader.course.models.lms import LmsPlatform
from grader.course.settings import Settings

_TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
# Every hosted Canvas has one issuer, and its addresses on other hosts of the same company.
_CANVAS_DOMAINS = (".instructure.com", ".canvaslms.com")


@dataclass(frozen=True)
class OurAddresses:
    login: str
    launch: str
    keys: str


@dataclass(frozen=True)
class Offer:
    """What a platform sends to start a registration."""

    configuration_url: str
    token: str


class _Configuration(Message):
    issuer: str
    authorization_endpoint: str
    token_endpoint: str
    jwks_uri: str
    registration_endpoint: str
    authorization_server: str = ""


class _Tool(Message):
    deployment_id: str = ""


class _Receipt(Message):
    client_id: str
    tool: _Tool = Field(_Tool(), validation_alias=_TOOL)


Answer = TypeVar("Answer", bound=Message)


def accept(
    session: Session, admin_id: int, invitation: str, offer: Offer, ours: OurAddresses, settings: Settings
) -> None:
    """Register the platform that has opened an administrator's invitation."""
    admin = session.get(User, admin_id)
    is_used = session.scalar(select(LmsPlatform.id).where(LmsPlatform.invitation == invitation)) is not None
    if is_used or admin is None or not admin.is_admin:
        raise CourseError("This link no longer works. Kinegrade's administrator finds a new one on the LMS page.")
    details = _negotiate(offer.configuration_url, offer.token, ours, settings)
    platforms.register(session, admin, details, settings).invitation = invitation


def _negotiate(configuration_url: str, token: str, ours: OurAddresses, settings: Settings) -> Details:
    headers = {"Accept": "application/json"}
    if token:
        headers["Authorization"] = f"Bearer {token}"
    if not (token.isascii() and token.isprintable()):
        raise CourseError("The LMS's registration token is garbled. Start again in the LMS.")
    host_of(configuration_url)  # refuses what is no web address
    with GuardedHttp(settings) as http:
        theirs = _parsed(http.get(configuration_url, headers=headers), _Configuration)
        endpoints = (
            theirs.authorization_endpoint,
            theirs.token_endpoint,
            theirs.jwks_uri,
            theirs.registration_endpoint,
        )
        for url in (configuration_url, *endpoints):
            _require_issuers_own(url, theirs.issuer)
        receipt = _parsed(http.post(theirs.registration_endpoint, json=_description(ours), headers=headers), _Receipt)
    return Details(
        name=host_of(configuration_url),
        issuer=theirs.issuer,
        client_id=receipt.client_id,
        deployment_ids=receipt.tool.deployment_id,
        login_url=theirs.authorization_endpoint,
        token_url=theirs.token_endpoint,
        keys_url=theirs.jwks_uri,
        # Canvas gives a bare host name here, and takes its token address as the audience.
        token_audience=theirs.authorization_server if "://" in theirs.authorization_server else "",
    )


def _require_issuers_own(url: str, issuer: str) -> None:
    """Otherwise any site could register under another's name."""
    host, issuers_host = host_of(url), host_of(issuer)
    is_canvas = issuers_host.endswith(_CANVAS_DOMAINS) and host.endswith(_CANVAS_DOMAINS)
    if host != issuers_host and not is_canvas:
        raise CourseError(f"The LMS calls itself {issuer}, but uses {url}. If you trust that, register it by hand.")


def _parsed(response: requests.Response, kind: type[Answer]) -> Answer:
    if not response.ok:
        raise CourseError(f"The LMS refused: {connection.answer_in_words(response)}. Start again in the LMS.")
    try:
        return kind.model_validate_json(response.content)
    except ValidationError as error:
        raise CourseError(f"{response.url} did not answer as LTI prescribes. Register the LMS by hand.") from error


def _description(ours: OurAddresses) -> dict[str, Any]:
    picker = {
        "type": "LtiDeepLinkingRequest",
        "target_link_uri": ours.launch,
        "label": "Kinegrade",
        # Moodle ignores placements. These are Canvas's.
        "placements": [f"https://canvas.instructure.com/lti/{name}_selection" for name in ("assignment", "link")],
    }
    return {
        "application_type": "web",
        "client_name": "Kinegrade",
        "response_types": ["id_token"],
        "grant_types": ["implicit", "client_credentials"],
        "token_endpoint_auth_method": "private_key_jwt",
        "initiate_login_uri": ours.login,
        "redirect_uris": [ours.launch],
        "jwks_uri": ours.keys,
        "scope": " ".join(connection.SERVICES.values()),
        _TOOL: {
            "domain": urlsplit(ours.launch).netloc,
            "target_link_uri": ours.launch,
            "description": "Automated grading for robotics courses",
            "claims": ["iss", "sub", "name", "given_name", "family_name", "email"],
            "messages": [picker],
            "https://canvas.instructure.com/lti/privacy_level": "public",
        },
    }
