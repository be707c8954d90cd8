"""A client for a portal's JSON API."""

import time
import uuid
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import requests

from grader.cli.errors import Refusal
from grader.course.http_client import PortalHttp
from grader.reading import Upload

_PAUSES_BEFORE_TRIES = (0, 1, 3)
_WORTH_ANOTHER_TRY = (502, 503, 504)
_WHAT_TO_CHECK = "Check the address, and look in the portal to see what arrived."


class Client:
    """Speaks for the owner of a token. Every failure is a `Refusal` that names its cause."""

    def __init__(self, url: str, token: str) -> None:
        token = token.strip()
        if not url.startswith(("http://", "https://")):
            raise Refusal(f"“{url}” is not the portal's address. It starts with https:// or http://.")
        if not (token.isascii() and token.isprintable() and token):
            raise Refusal("That is not a valid token. Copy it again from your account page.")
        self._url = url.rstrip("/")
        self._http = PortalHttp(token)

    def close(self) -> None:
        self._http.close()

    def get(self, path: str) -> Any:
        """The JSON at `path`, which is relative to /api/v1."""
        return self._send("GET", path)

    def upload(
        self, path: str, uploads: Sequence[Upload], *, is_check: bool, chosen: Mapping[str, str] | None = None
    ) -> Any:
        """Send files, and return the receipt. `chosen` names the value to take for some of the answers."""
        choices = {f"assign:{answer}": name for answer, name in (chosen or {}).items()}
        return self._send(
            "POST",
            path,
            data={"check": str(is_check).lower(), **choices},
            files=[("files", (upload.name, upload.data)) for upload in uploads],
            # The key makes another try safe: the portal answers it with the first submission.
            headers={"Idempotency-Key": uuid.uuid4().hex},
        )

    def _send(self, method: str, path: str, **content: Any) -> Any:
        for pause in _PAUSES_BEFORE_TRIES:
            time.sleep(pause)
            try:
                response = self._http.request(method, f"{self._url}/api/v1{path}", **content)
            except ValueError as error:
                raise Refusal(f"“{self._url}” is not the portal's address: {error}") from error
            except requests.RequestException as error:
                cause = f"{self._url} did not answer ({type(error).__name__}). {_WHAT_TO_CHECK}"
                continue
            if response.status_code < HTTPStatus.MULTIPLE_CHOICES:
                return self._json_of(response)
            cause = _cause_of(response)
            if response.status_code not in _WORTH_ANOTHER_TRY:
                break
        raise Refusal(cause)

    def _json_of(self, response: requests.Response) -> Any:
        try:
            return response.json()
        except ValueError as error:
            raise Refusal(f"{self._url} did not answer as Kinegrade does. Check the address.") from error


def _cause_of(response: requests.Response) -> str:
    """The portal's own words or, where a proxy has answered in its place, what the status means."""
    try:
        return str(response.json()["error"])
    except (ValueError, KeyError, TypeError):
        pass
    if response.is_redirect:
        return f"The portal has moved to {response.headers.get('Location')}. Give its new address with --url."
    if response.status_code == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
        return "The upload is too large for the server, so nothing was received. Send only the files with answers."
    return f"The server answered {response.status_code} {response.reason}. Check the portal's address."
