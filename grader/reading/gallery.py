"""The isolated half of `viewing`: it finds an upload's pages and pictures, and draws them.

A request is a line of JSON followed by the file, and each answer is JSON.
"""

import base64
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from grader.reading import archive, page_pictures
from grader.reading.errors import ReadError
from grader.reading.file_parts import pictures_inside
from grader.reading.limits import MAX_ARCHIVE_DEPTH
from grader.reading.places import MAX_PATH_LENGTH, printable

MAX_PICTURES = 100
_HIDDEN = re.compile(r"(^|/)(\.|__MACOSX|docProps/|metadata/)")
_MAY_HOLD_PICTURES = re.compile(r"\.(?:pdf|png|jpe?g|gif|webp|bmp|docx|mlx|ipynb|html?|zip|tar|gz|tgz)$", re.IGNORECASE)
# A live script keeps the figures that it has drawn among its outputs.
_LIVE_OUTPUTS = "matlab/output.xml"


def list_pictures(request: bytes) -> str:
    """The label of each page and picture."""
    wanted, data = _opened(request)
    return json.dumps([label for label, _ in islice(_pictures(wanted["name"], data), MAX_PICTURES)])


def draw_picture(request: bytes) -> str:
    """The picture with this `number`, or null."""
    wanted, data = _opened(request)
    for number, (_, draw) in enumerate(islice(_pictures(wanted["name"], data), MAX_PICTURES), 1):
        if number == wanted["number"]:
            return _encoded(draw())
    return json.dumps(None)


def crop_page(request: bytes) -> str:
    """The surroundings of a `box` on a `page` of the PDF called `file`, or null."""
    wanted, data = _opened(request)
    for path, content in _files(wanted["name"], data, MAX_ARCHIVE_DEPTH):
        if wanted["file"] == path and _is_pdf(content) and 1 <= wanted["page"] <= page_pictures.page_count(content):
            return _encoded(page_pictures.draw_around(content, wanted["page"], wanted["box"]))
    return json.dumps(None)


def _opened(request: bytes) -> tuple[dict[str, Any], bytes]:
    heading, _, data = request.partition(b"\n")
    return json.loads(heading), data


def _encoded(jpeg: bytes) -> str:
    return json.dumps(base64.b64encode(jpeg).decode())


def _is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def _pictures(name: str, data: bytes) -> Iterator[tuple[str, Callable[[], bytes]]]:
    """Each label, with a function that draws it. A damaged file is left out: reading it has already said why."""
    counts: dict[str, int] = {}
    for path, content in _files(name, data, MAX_ARCHIVE_DEPTH):
        with suppress(ReadError):
            if _is_pdf(content):
                for page in range(1, page_pictures.page_count(content) + 1):
                    yield f"{path}, page {page}", partial(page_pictures.draw_page, content, page)
                continue
            # "word/media/image1.png" means nothing to the student.
            document = re.sub(r"(?i)(?<=\.docx)/.*|(?<=\.mlx)/.*", "", path)
            for picture in pictures_inside(path, content):
                counts[document] = counts.get(document, 0) + 1
                is_photo = picture is content and document == path
                label = path if is_photo else f"{document}, picture {counts[document]}"
                yield label, partial(page_pictures.draw_photo, picture)


def _files(path: str, data: bytes, archives_left: int) -> Iterator[tuple[str, bytes]]:
    """The file, or those inside it, each under the path that reading gives it."""
    with suppress(ReadError):
        if data.startswith(b"\x1f\x8b"):
            data, path = archive.gunzip(data), path.removesuffix(".gz")
        is_zip = data.startswith(b"PK\x03\x04")
        if not is_zip and data[257:262] != b"ustar":
            yield path, data
        elif archives_left:
            members = archive.open_zip(data) if is_zip else archive.open_tar(data)
            for member in sorted(filter(_is_worth_opening, members), key=_in_natural_order):
                with suppress(ReadError):
                    inner_path = f"{path}/{printable(member, MAX_PATH_LENGTH)}"
                    yield from _files(inner_path, members[member](), archives_left - 1)


def _is_worth_opening(member: str) -> bool:
    is_hidden = _HIDDEN.search(member.removeprefix("./"))
    return member == _LIVE_OUTPUTS or bool(_MAY_HOLD_PICTURES.search(member) and not is_hidden)


def _in_natural_order(member: str) -> str:
    """image2 comes before image10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(10), member)
