"""A PDF's pages as pictures, for staff to look at. It runs in the isolated process."""

import io

import pypdfium2

from grader.reading.errors import ReadError, damaged_if_rejected_by

_WIDTH = 1400
_MAX_HEIGHT = 5000


def page_count(data: bytes) -> int:
    """How many pages a PDF has."""
    with _opened(data) as document:
        return len(document)


def draw_page(data: bytes, number: int) -> bytes:
    """A page of a PDF, counted from 1, as a JPEG."""
    with damaged_if_rejected_by("pypdfium2", "PDF"), _opened(data) as document:
        page = document[number - 1]
        width, height = page.get_size()
        picture = page.render(scale=min(_WIDTH / width, _MAX_HEIGHT / height)).to_pil()
        jpeg = io.BytesIO()
        picture.convert("RGB").save(jpeg, "JPEG", quality=85)
    return jpeg.getvalue()


def _opened(data: bytes) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        cause = "has a password" if "password" in str(error).lower() else "is damaged"
        raise ReadError(f"This PDF {cause}, so it cannot be shown.") from error
