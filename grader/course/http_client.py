"""Every HTTP request that Kinegrade makes: its time-outs, and the guard on addresses that an LMS names.

The client is `requests`, which the LTI and single sign-on libraries use too.
"""

import ipaddress
import re
import socket
import time
from typing import Any
from urllib.parse import urlsplit

import requests

from grader.course.errors import CourseError
from grader.course.settings import Settings

LMS_TIMEOUT_SECONDS = 10
# Someone is waiting in a browser.
SIGN_ON_TIMEOUT_SECONDS = 5
# An upload may be large, and the line slow.
PORTAL_TIMEOUT_SECONDS = 60
_MAX_REPLY_BYTES = 20_000_000
# Strict, so that no two parsers can disagree on the host, and so that an origin is safe to put in a header.
_ADDRESS = re.compile(r"(?P<origin>https?://(?:[a-z0-9._-]+|\[[0-9a-f:]+\])(?::\d{1,5})?)(?:[/?][!-~]*)?", re.I | re.A)
_LISTING = "If it is your own LMS, list its host in KINEGRADE_LTI_PRIVATE_HOSTS."


class Unreachable(CourseError):
    """The platform gave no usable answer, or its address may not be called."""


def origin_of(url: str) -> str:
    """The scheme, host and port of a web address. Anything else is refused."""
    parts = _ADDRESS.fullmatch(url)
    if parts is None:
        raise Unreachable(f"“{url[:200]}” is not a web address. Give one such as https://lms.example.edu/path.")
    return parts["origin"].lower()


def host_of(url: str) -> str:
    """The host of a web address, in lower case."""
    try:
        return urlsplit(origin_of(url)).hostname or ""
    except ValueError as error:
        raise Unreachable(f"“{url[:200]}” has no valid host: {error}.") from error


def require_https(url: str, settings: Settings) -> None:
    """Refuse plain HTTP, unless the operator has listed the host."""
    is_listed = host_of(url) in settings.lti_private_host_names
    if not is_listed and not url.lower().startswith("https://"):
        raise Unreachable(f"{url} does not use https. {_LISTING}")


def _require_public(url: str, settings: Settings) -> None:
    """A name that changes its address after this check gains nothing: the certificate must still match it."""
    host = host_of(url)
    if host in settings.lti_private_host_names:
        return
    try:
        answers = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise Unreachable(f"The name {host} was not found. Check the address.") from error
    for *_, socket_address in answers:
        if not ipaddress.ip_address(socket_address[0]).is_global:
            raise Unreachable(f"{host} is a private address. {_LISTING}")


class PortalHttp(requests.Session):
    """For the command line's calls to the portal that its user named. It follows no redirect."""

    def __init__(self, token: str) -> None:
        super().__init__()
        self._token = token
        # A plain header would be replaced by a login from the user's ~/.netrc.
        self.auth = self._add_token

    def _add_token(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        options |= {"timeout": PORTAL_TIMEOUT_SECONDS, "allow_redirects": False}
        return super().send(request, **options)


class GuardedHttp(requests.Session):
    """For calls to an LMS. It names the addresses that we call, so they must not lead into our own network.

    Calls only public https addresses, follows no redirect, and limits each answer's time and size.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self.headers["User-Agent"] = "Kinegrade"

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        url = request.url or ""
        require_https(url, self._settings)
        _require_public(url, self._settings)
        options |= {"timeout": LMS_TIMEOUT_SECONDS, "stream": True}
        options.pop("allow_redirects", None)
        try:
            # The adapter makes one request and no more, whatever the answer.
            with self.get_adapter(url).send(request, **options) as response:
                response._content = _read(response)
        except requests.exceptions.SSLError as error:
            raise Unreachable(
                f"The certificate of {host_of(url)} is not trusted. Renew it, or put its CA in REQUESTS_CA_BUNDLE."
            ) from error
        except requests.RequestException as error:
            raise Unreachable(f"{host_of(url)} did not answer ({type(error).__name__}).") from error
        if response.is_redirect:
            raise Unreachable(f"{url} redirects to {response.headers['Location'][:200]}. Register the final address.")
        return response


def _read(response: requests.Response) -> bytes:
    deadline = time.monotonic() + LMS_TIMEOUT_SECONDS
    content = bytearray()
    for chunk in response.iter_content(4096):
        content += chunk
        if len(content) > _MAX_REPLY_BYTES or time.monotonic() > deadline:
            raise Unreachable(f"The answer from {host_of(response.url)} is too large or too slow.")
    return bytes(content)
