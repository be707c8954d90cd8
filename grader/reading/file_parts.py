"""Takes an upload apart into what a marker can be shown. It runs in the isolated process.

Nothing is ever handed to the browser as a web page or a PDF, since both can carry script. A request is a line of JSON
followed by the file, and each answer is JSON.
"""

import base64
import binascii
import html
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal

from grader.reading import page_pictures
from grader.reading.archive import open_zip
from grader.reading.errors import ReadError
from grader.reading.limits import MAX_UPLOAD_BYTES

MAX_TEXT_BYTES = 50_000

# A web page's words are looked for in this much of it, not counting its pictures.
_MAX_PAGE_CHARACTERS = 5_000_000
_TOO_LARGE = "This is too large to show here."
_TEXT_SUFFIXES = (".md", ".txt", ".tex", ".m", ".py", ".cpp")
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
class _Piece:
    name: str
    kind: Literal["pdf", "picture", "text", "unshown"]
    # For one that cannot be shown, why not.
    data: bytes
    # A picture's type, found from its bytes and never from its name.
    media_type: str = ""


def list_parts(request: bytes) -> str:
    """Describe the first `most` parts of a file."""
    wanted, pieces = _opened(request)
    return json.dumps([_described(piece) for piece in islice(pieces, wanted["most"])])


def draw_part(request: bytes) -> str:
    """The picture that is one `part` of a file, or one `page` of the PDF that is. Null if there is no such part."""
    wanted, pieces = _opened(request)
    piece = next(islice(pieces, wanted["part"] - 1, None), None)
    if piece is None:
        return json.dumps(None)
    if piece.kind == "pdf":
        piece = _Piece(piece.name, "picture", page_pictures.draw_page(piece.data, wanted["page"]), "image/jpeg")
    if piece.kind != "picture":
        raise ReadError("This is neither a picture nor a PDF. Download the file to open it.")
    return json.dumps({"media_type": piece.media_type, "data": base64.b64encode(piece.data).decode()})


def pictures_inside(name: str, data: bytes) -> list[bytes]:
    """The file itself if it is a photo, or else the pictures that a notebook, a page or some XML has embedded."""
    pieces = _in_web_page(name, data) if name.endswith(".xml") else _in_file(name, data)
    return [piece.data for piece in pieces if piece.media_type in _PICTURE_TYPES]


def _opened(request: bytes) -> tuple[dict[str, Any], Iterator[_Piece]]:
    heading, _, data = request.partition(b"\n")
    wanted = json.loads(heading)
    return wanted, _pieces(wanted["name"], lambda: data, wanted["suffixes"], archives_left=2)


def _described(piece: _Piece) -> dict[str, Any]:
    described: dict[str, Any] = {"name": piece.name, "kind": piece.kind}
    if piece.kind == "picture":
        return described
    if piece.kind != "pdf":
        text = piece.data[:MAX_TEXT_BYTES].decode(errors="replace")
        return described | {"text": text, "is_cut_short": len(piece.data) > MAX_TEXT_BYTES}
    try:
        return described | {"pages": page_pictures.page_count(piece.data)}
    except ReadError as error:
        return described | {"kind": "unshown", "text": str(error)}


def _pieces(name: str, load: Callable[[], bytes], suffixes: Sequence[str], archives_left: int) -> Iterator[_Piece]:
    try:
        data = load()
        if data.startswith(b"PK\x03\x04") and archives_left:
            yield from _in_archive(name, data, suffixes, archives_left - 1)
            return
        for piece in _in_file(name, data):
            # A picture passes through the portal, so it may be no larger than an upload.
            is_too_large = piece.kind == "picture" and len(piece.data) > MAX_UPLOAD_BYTES
            yield _Piece(piece.name, "unshown", _TOO_LARGE.encode()) if is_too_large else piece
    except ReadError as error:
        yield _Piece(name, "unshown", str(error).encode())
    except MemoryError:
        yield _Piece(name, "unshown", _TOO_LARGE.encode())


def _in_archive(name: str, data: bytes, suffixes: Sequence[str], archives_left: int) -> Iterator[_Piece]:
    """A Word file or a live script is an archive too, and this finds its pictures."""
    members = open_zip(data)
    paths = [path for path in sorted(members) if not re.search(r"(^|/)(\.|__MACOSX)", path)]
    if not name.lower().endswith(".zip"):
        yield _Piece(name, "unshown", b"Only its pictures are shown here.")
    for suffix in dict.fromkeys((*suffixes, *_TEXT_SUFFIXES)):
        for path in paths:
            if path.lower().endswith(suffix):
                yield from _pieces(path, members[path], suffixes, archives_left)


def _in_file(name: str, data: bytes) -> Iterator[_Piece]:
    lower_name = name.lower()
    picture = _picture(name, data)
    if picture:
        yield picture
    elif b"%PDF-" in data[:1024]:
        yield _Piece(name, "pdf", data)
    elif lower_name.endswith(".svg"):
        # A browser runs no script in a drawing that it shows as a picture.
        yield _Piece(name, "picture", data, "image/svg+xml")
    elif lower_name.endswith(".ipynb"):
        yield from _in_notebook(name, data)
    elif lower_name.endswith((".html", ".htm")):
        yield from _in_web_page(name, data)
    elif data.startswith((b"\xff\xfe", b"\xfe\xff")):
        yield _Piece(name, "text", data.decode("utf-16", errors="replace").encode())
    elif b"\0" in data[:4096]:
        yield _Piece(name, "unshown", b"A browser cannot show this kind of file.")
    else:
        yield _Piece(name, "text", data)


def _picture(name: str, data: bytes) -> _Piece | None:
    for media_type, signature in _PICTURE_TYPES.items():
        if signature.match(data):
            return _Piece(name, "picture", data, media_type)
    return None


def _embedded(name: str, encoded_pictures: list[str]) -> Iterator[_Piece]:
    for number, encoded in enumerate(encoded_pictures, start=1):
        try:
            picture = _picture(f"{name}, picture {number}", base64.b64decode(encoded))
        except (binascii.Error, ValueError):
            continue
        if picture:
            yield picture


def _in_web_page(name: str, data: bytes) -> Iterator[_Piece]:
    page = data.decode(errors="replace")
    markup = _EMBEDDED_PICTURE.sub("", page)
    words = html.unescape(_MARKUP.sub("", markup[:_MAX_PAGE_CHARACTERS]))
    lines = [line for line in words.splitlines() if line.strip()]
    yield _Piece(name, "text", "\n".join(lines).encode(errors="replace"))
    if len(markup) > _MAX_PAGE_CHARACTERS:
        yield _Piece(name, "unshown", b"The rest of its text is too long to show here.")
    yield from _embedded(name, _EMBEDDED_PICTURE.findall(page))


def _in_notebook(name: str, data: bytes) -> Iterator[_Piece]:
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
    yield _Piece(name, "text", "\n\n".join(filter(None, texts)).encode(errors="replace"))
    yield from _embedded(name, pictures)
