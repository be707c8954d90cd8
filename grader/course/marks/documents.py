"""What a marker can be shown of an upload: pictures, a PDF's pages drawn as pictures, and plain text.

The portal never opens the file itself. It asks the isolated process, which has limits on memory and on time.
"""

import base64
import json
from typing import Any, Literal, NamedTuple

from grader.reading import ReadError, formats
from grader.reading.isolation import Kind, isolated
from grader.reading.limits import Total, counting
from grader.reading.skipped_files import PICTURE_SUFFIXES

MAX_PARTS = 60
MAX_PAGES = 100
# Someone is waiting, so there is less time than a worker has.
_MAX_MILLISECONDS = 8000


class Part(NamedTuple):
    """One thing to show: a file, a member of an archive, or a picture in a notebook."""

    name: str
    kind: Literal["pdf", "picture", "text", "unshown"]
    # The beginning of a text, or the reason why the part is not shown.
    text: str = ""
    is_cut_short: bool = False
    pages: int = 0


class Picture(NamedTuple):
    """A picture for the browser. Its type is found from its bytes."""

    media_type: str
    data: bytes


def is_document(name: str) -> bool:
    """Whether a file's name suggests that it is meant for a person to read."""
    return name.lower().endswith(_document_suffixes())


def parts_of(name: str, data: bytes) -> list[Part]:
    """The first parts of an upload, always in the same order."""
    try:
        return [Part(**part) for part in _ask("list_parts", name, data, most=MAX_PARTS)]
    except ReadError as error:
        return [Part(name, "unshown", str(error))]


def picture_of(name: str, data: bytes, part: int, page: int = 1) -> Picture | None:
    """A part that is a picture, or a page of one that is a PDF. Both count from 1. None if there is no such part.

    Raises ReadError, with the cause, if it cannot be shown.
    """
    if not (1 <= part <= MAX_PARTS and 1 <= page <= MAX_PAGES):
        return None
    found = _ask("draw_part", name, data, part=part, page=page)
    return Picture(found["media_type"], base64.b64decode(found["data"])) if found else None


def _document_suffixes() -> tuple[str, ...]:
    """Those that are likeliest to be meant for a marker come first."""
    return tuple(dict.fromkeys((".pdf", *PICTURE_SUFFIXES, ".svg", *formats.document_suffixes(), ".zip")))


def _ask(job: Kind, name: str, data: bytes, **wanted: int) -> Any:
    heading = json.dumps({"name": name, "suffixes": _document_suffixes(), **wanted})
    with counting({Total.NATIVE_TIME: Total.NATIVE_TIME.limit - _MAX_MILLISECONDS}):
        return json.loads(str(isolated.read(job, heading.encode() + b"\n" + data)))
