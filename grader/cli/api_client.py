"""A client for a portal's JSON API."""

import io
import json
import time
import urllib.error
import urllib.request
import uuid
from dataclasses import dataclass
from http.client import HTTPException
from typing import Any

from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

from grader.cli.errors import Refusal

_TIMEOUT_SECONDS = 60
_PAUSES_SECONDS = (0, 1, 3)


@dataclass(frozen=True)
class Client:
    url: str
    token: str

    def get(self, path: str) -> Any:
        return self._send(urllib.request.Request(self._address(path)))

    def upload(self, path: str, files: list[tuple[str, bytes]], *, is_check: bool) -> Any:
        fields: MultiDict[str, Any] = MultiDict({"check": str(is_check).lower()})
        for name, content in files:
            fields.add("files", FileStorage(io.BytesIO(content), name))
        boundary, body = encode_multipart(fields)
        # The key makes a retry safe: the portal answers it with the first submission.
        headers = {"Content-Type": f'multipart/form-data; boundary="{boundary}"', "Idempotency-Key": uuid.uuid4().hex}
        return self._send(urllib.request.Request(self._address(path), body, headers))

    def _address(self, path: str) -> str:
        if not self.url.startswith(("http://", "https://")):
            raise Refusal(f"“{self.url}” is not the portal's address. It starts with https:// or http://.")
        return f"{self.url.rstrip('/')}/api/v1{path}"

    def _send(self, request: urllib.request.Request) -> Any:
        request.add_unredirected_header("Authorization", f"Bearer {self.token.strip()}")
        for pause in _PAUSES_SECONDS:
            time.sleep(pause)
            try:
                with urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS) as response:
                    return json.load(response)
            except urllib.error.HTTPError as error:
                cause = _cause(error)
                if error.code not in (502, 503, 504):
                    break
            except (OSError, HTTPException) as error:
                cause = (
                    f"{self.url} did not answer ({error}). Check the address, and look on the portal for what arrived."
                )
            except ValueError as error:
                raise Refusal(
                    f"{self.url} did not answer as Kinegrade does. Check the address and the token."
                ) from error
        raise Refusal(cause)


def _cause(error: urllib.error.HTTPError) -> str:
    try:
        return str(json.load(error)["error"])
    except (ValueError, KeyError, TypeError):
        return f"The server answered {error.code} {error.reason}. Check the portal's address."
