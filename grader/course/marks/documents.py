"""What a marker can be shown of an upload: pictures, pages drawn as pictures, and plain text.

Nothing is ever handed to the browser as a page or a PDF, since both can carry script.
"""

import base64
import binascii
import html
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from grader.reading import ReadError
from grader.reading.archive import open_zip
from grader.reading.isolation import Kind, isolated
from grader.reading.limits import Total, counting

MAX_PARTS = 60
MAX_PAGES = 100
MAX_TEXT = 50_000
_MAX_PDF_MILLISECONDS = 8000

_PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".svg")
# The first kinds are the likeliest to be meant for a marker.
_DOCUMENT_ENDINGS = (".pdf", *_PICTURE_ENDINGS, ".docx", ".heic", ".ipynb", ".html", ".htm", ".mlx", ".zip")
_TEXT_ENDINGS = (".md", ".txt", ".tex", ".m", ".py", ".cpp")
_PICTURE_TYPES = {
    "image/png": re.compile(rb"\x89PNG\r\n"),
    "image/jpeg": re.compile(rb"\xff\xd8\xff"),
    "image/gif": re.compile(rb"GIF8[79]a"),
    "image/webp": re.compile(rb"RIFF....WEBP", re.DOTALL),
    "image/bmp": re.compile(rb"BM....\0\0\0\0", re.DOTALL),
}
_EMBEDDED_PICTURE = re.compile(r"data:image/(?:png|jpeg|gif);base64,([A-Za-z0-9+/=\s]+)")
_MARKUP = re.compile(r"<(script|style)\b.*?(?:</\1|\Z)[^<>]*>?|<[^<>]*>", re.DOTALL | re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    """One thing to show: a file, a member of an archive, or a picture in a notebook."""

    name: str
    kind: Literal["pdf", "picture", "text", "unshown"]
    # For one that cannot be shown, why not.
    data: bytes
    # A picture's type, found from its bytes and never from its name.
    media_type: str = ""

    @property
    def text(self) -> str:
        """The beginning of a text, or the reason why the part is not shown."""
        return self.data[:MAX_TEXT].decode(errors="replace")


def is_document(name: str) -> bool:
    """Whether a file's name suggests that it is meant for a person to read."""
    return name.lower().endswith(_DOCUMENT_ENDINGS)


def parts_of(name: str, data: bytes, limit: int = MAX_PARTS) -> list[Part]:
    """The first parts of an upload, always in the same order."""
    with counting({}):
        return list(islice(_parts(name, lambda: data, archives_left=2), min(limit, MAX_PARTS)))


def page_count(pdf: Part) -> int:
    """Raises ReadError, with the cause, for a PDF that cannot be shown."""
    return int(_ask_isolated("pdf_page_count", pdf.data))


def page_picture(pdf: Part, number: int) -> bytes:
    """A page, counted from 1, as a JPEG."""
    return base64.b64decode(_ask_isolated("pdf_page_picture", b"%d %b" % (number, pdf.data)))


def _ask_isolated(kind: Kind, request: bytes) -> str:
    # Someone is waiting, so there is less time than a worker has.
    with counting({Total.NATIVE_TIME: Total.NATIVE_TIME.limit - _MAX_PDF_MILLISECONDS}):
        return str(isolated.read(kind, request))


def _parts(name: str, load: Callable[[], bytes], archives_left: int) -> Iterator[Part]:
    try:
        data = load()
        if data.startswith(b"PK\x03\x04") and archives_left:
            yield from _in_archive(name, data, archives_left - 1)
        else:
            yield from _in_file(name, data)
    except ReadError as error:
        yield Part(name, "unshown", str(error).encode())


def _in_archive(name: str, data: bytes, archives_left: int) -> Iterator[Part]:
    """A Word file or a live script is an archive too, and this finds its pictures."""
    members = open_zip(data)
    paths = [path for path in sorted(members) if not re.search(r"(^|/)(\.|__MACOSX)", path)]
    if not name.lower().endswith(".zip"):
        yield Part(name, "unshown", b"Only its pictures are shown here.")
    for ending in (*_DOCUMENT_ENDINGS, *_TEXT_ENDINGS):
        for path in paths:
            if path.lower().endswith(ending):
                yield from _parts(path, members[path], archives_left)


def _in_file(name: str, data: bytes) -> Iterator[Part]:
    lower_name = name.lower()
    picture = _picture(name, data)
    if picture:
        yield picture
    elif b"%PDF-" in data[:1024]:
        yield Part(name, "pdf", data)
    elif lower_name.endswith(".svg"):
        # A browser runs no script in a drawing that it shows as a picture.
        yield Part(name, "picture", data, "image/svg+xml")
    elif lower_name.endswith(".ipynb"):
        yield from _in_notebook(name, data)
    elif lower_name.endswith((".html", ".htm")):
        yield from _in_web_page(name, data)
    elif data.startswith((b"\xff\xfe", b"\xfe\xff")):
        yield Part(name, "text", data.decode("utf-16", errors="replace").encode())
    elif b"\0" in data[:4096]:
        yield Part(name, "unshown", b"A browser cannot show this kind of file.")
    else:
        yield Part(name, "text", data)


def _picture(name: str, data: bytes) -> Part | None:
    for media_type, signature in _PICTURE_TYPES.items():
        if signature.match(data):
            return Part(name, "picture", data, media_type)
    return None


def _embedded(name: str, encoded_pictures: list[str]) -> Iterator[Part]:
    for number, encoded in enumerate(encoded_pictures, start=1):
        try:
            picture = _picture(f"{name}, picture {number}", base64.b64decode(encoded))
        except (binascii.Error, ValueError):
            continue
        if picture:
            yield picture


def _in_web_page(name: str, data: bytes) -> Iterator[Part]:
    page = data.decode(errors="replace")
    words = html.unescape(_MARKUP.sub("", page))
    lines = [line for line in words.splitlines() if line.strip()]
    yield Part(name, "text", "\n".join(lines).encode(errors="replace"))
    yield from _embedded(name, _EMBEDDED_PICTURE.findall(page))


def _in_notebook(name: str, data: bytes) -> Iterator[Part]:
    texts, pictures = [], []
    try:
        for cell in json.loads(data)["cells"]:
            texts.append("".join(cell["source"]))
            bundles = list(cell.get("attachments", {}).values())
            for output in cell.get("outputs", ()):
                texts.append("".join(output.get("text", "")))
                bundles.append(output.get("data", {}))
            for bundle in bundles:
                texts.append("".join(bundle.get("text/plain", "")))
                pictures += ["".join(bundle[kind]) for kind in _PICTURE_TYPES if kind in bundle]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise ReadError("This notebook is damaged, so it cannot be shown.") from None
    yield Part(name, "text", "\n\n".join(filter(None, texts)).encode(errors="replace"))
    yield from _embedded(name, pictures)
