"""Pictures of a student's own files, to show beside an answer. Nothing is read from a picture.

Each function asks the isolated process, and raises ReadError if the file cannot be shown.
"""

import base64
import json
from typing import Any, NamedTuple

from grader.reading.errors import ReadError
from grader.reading.isolation import Kind, isolated
from grader.reading.limits import Total, counting
from grader.reading.places import MAX_PATH_LENGTH, Place, printable
from grader.reading.values import Upload

# Someone is waiting, so there is less time than a worker has.
_MAX_MILLISECONDS = 8000


class Picture(NamedTuple):
    """A picture for the browser. It was drawn afresh, so it holds nothing of the file but its pixels."""

    data: bytes
    media_type: str = "image/jpeg"


class PictureEntry(NamedTuple):
    """One page or picture of an upload."""

    # What to give to `draw`. It is counted from 1.
    number: int
    # Such as "report.pdf, page 2".
    label: str


def pictures_in(upload: Upload) -> list[PictureEntry]:
    """The pages of an upload's PDFs, its photos, and the pictures inside its documents. There are at most 100."""
    return [PictureEntry(number, label) for number, label in enumerate(_ask("list_pictures", upload), 1)]


def draw(upload: Upload, number: int) -> Picture:
    """One of `pictures_in`, upright and no larger than a screen needs."""
    return _picture(_ask("draw_picture", upload, number=number))


def crop(upload: Upload, place: Place) -> Picture:
    """The part of a PDF's page around a value. The place must have a box, and be in this upload."""
    return _picture(_ask("crop_page", upload, file=place.file, page=place.page, box=place.box) if place.box else None)


def _picture(encoded: str | None) -> Picture:
    if encoded is None:
        raise ReadError("This file has no such page or picture.")
    return Picture(base64.b64decode(encoded))


def _ask(job: Kind, upload: Upload, **wanted: Any) -> Any:
    heading = json.dumps({"name": printable(upload.name, MAX_PATH_LENGTH), **wanted})
    with counting({Total.NATIVE_TIME: Total.NATIVE_TIME.limit - _MAX_MILLISECONDS}):
        return json.loads(str(isolated.read(job, heading.encode() + b"\n" + upload.data)))
