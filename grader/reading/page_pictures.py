"""A PDF's pages and a student's photos, as pictures to look at. It runs in the isolated process."""

import io
from collections.abc import Sequence

import pypdfium2
from PIL import Image, ImageDraw, ImageOps

from grader.reading.errors import ReadError, damaged_if_rejected_by
from grader.reading.pdf.glyphs import Glyphs

_WIDTH = 1400
_MAX_HEIGHT = 5000
# What a crop shows around a value, as shares of the page's width and height.
_BESIDE, _ABOVE, _BELOW = 0.08, 0.05, 0.03
_FRAME_COLOUR, _FRAME_GAP = (0, 95, 204), 6
_PHOTO_FORMATS = ("JPEG", "PNG", "GIF", "WEBP", "BMP")


def page_count(data: bytes) -> int:
    """How many pages a PDF has."""
    with _opened(data) as document:
        return len(document)


def draw_page(data: bytes, number: int) -> bytes:
    """A page of a PDF, counted from 1, as a JPEG."""
    with damaged_if_rejected_by("pypdfium2", "PDF"), _opened(data) as document:
        return _as_jpeg(_rendered(document[number - 1]))


def draw_around(data: bytes, number: int, box: Sequence[float]) -> bytes:
    """The part of a page around a `places.PageBox`, with a frame round the box, as a JPEG."""
    with damaged_if_rejected_by("pypdfium2", "PDF"), _opened(data) as document:
        page = document[number - 1]
        # Boxes were measured with the page turned so that its text is upright.
        text_page = page.get_textpage()
        page.set_rotation(90 * Glyphs(text_page.raw).turns)
        picture = _rendered(page)

    def in_pixels(*shares: float) -> tuple[int, int, int, int]:
        sides = picture.size * 2
        left, top, right, bottom = (
            round(min(max(share, 0), 1) * side) for share, side in zip(shares, sides, strict=True)
        )
        return left, top, max(right, left + 1), max(bottom, top + 1)

    left, top, right, bottom = in_pixels(*box)
    frame = left - _FRAME_GAP, top - _FRAME_GAP, right + _FRAME_GAP, bottom + _FRAME_GAP
    ImageDraw.Draw(picture).rectangle(frame, outline=_FRAME_COLOUR, width=2)
    return _as_jpeg(picture.crop(in_pixels(box[0] - _BESIDE, box[1] - _ABOVE, box[2] + _BESIDE, box[3] + _BELOW)))


def draw_photo(data: bytes) -> bytes:
    """A photo or a screenshot as a JPEG, turned the way that the camera was held."""
    with damaged_if_rejected_by("PIL", "picture"), Image.open(io.BytesIO(data), formats=_PHOTO_FORMATS) as photo:
        photo.thumbnail((2 * _WIDTH, 2 * _WIDTH))
        upright = ImageOps.exif_transpose(photo).convert("RGBA")
        # What is transparent would otherwise turn black, and hide black writing.
        return _as_jpeg(Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright))


def _rendered(page: pypdfium2.PdfPage) -> Image.Image:
    width, height = page.get_size()
    picture: Image.Image = page.render(scale=min(_WIDTH / width, _MAX_HEIGHT / height)).to_pil()
    return picture.convert("RGB")


def _as_jpeg(picture: Image.Image) -> bytes:
    jpeg = io.BytesIO()
    picture.convert("RGB").save(jpeg, "JPEG", quality=85)
    return jpeg.getvalue()


def _opened(data: bytes) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        cause = "has a password" if "password" in str(error).lower() else "is damaged"
        raise ReadError(f"This PDF {cause}, so it cannot be shown.") from error
