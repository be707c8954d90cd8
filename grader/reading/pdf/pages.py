"""Open a PDF with PDFium, and give each page's glyphs, drawings and pictures, upright."""

from collections.abc import Iterator
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from grader.reading.errors import LimitError, ReadError, damaged, damaged_if_rejected_by
from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import Box, PdfPage
from grader.reading.pdf.characters import PIECE
from grader.reading.pdf.drawings import PageObject, page_objects
from grader.reading.pdf.glyphs import Glyphs, address, turned

MAX_PAGES = 100
MAX_GLYPHS_ON_A_PAGE = 50_000
# A page with more holds a dense plot. The shapes of its formulas are among its simplest.
_MOST_DRAWINGS = 3000
_LOCKED = "This PDF is locked with a password. Export it again without one."


def read_pages(data: bytes) -> Iterator[PdfPage]:
    """The pages in order. Raises ReadError for a file that is locked, damaged or past a limit."""
    try:
        document = pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        is_locked = error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY)
        raise (ReadError(_LOCKED) if is_locked else damaged("PDF")) from None
    with damaged_if_rejected_by("pypdfium2", "PDF"), document:
        # PDFium would show what is left of a file that was cut short, without a word about the rest.
        if b"%%EOF" not in data.rstrip(b"\0 \r\n")[-4096:]:
            raise damaged("PDF")
        if len(document) > MAX_PAGES:
            raise LimitError(f"This PDF is over the limit of {MAX_PAGES} pages. Export only those with your answers.")
        for source in document:
            yield _read_page(source)
            source.close()


def _read_page(source: Any) -> PdfPage:
    text_page = source.get_textpage()
    if text_page.count_chars() > MAX_GLYPHS_ON_A_PAGE:
        raise LimitError(f"A page is over the limit of {MAX_GLYPHS_ON_A_PAGE:,} characters. Hand in only your answers.")
    glyphs = Glyphs(text_page.raw)
    left, bottom, right, top = source.get_bbox()
    paper = turned(Box("", left, right, bottom, top), glyphs.turns)
    page = PdfPage(paper.width, paper.height, glyphs.by_turns[glyphs.turns])
    for item in page_objects(source.raw):
        if item.kind == pdfium.FPDF_PAGEOBJ_TEXT:
            _check_text(item, glyphs, page)
        else:
            _add_drawing(item, glyphs.turns, page)
    for box in (*page.glyphs, *page.drawings, *page.pictures):
        box.move(-paper.left, -paper.bottom)
    page.glyphs = _on_the_paper(page.glyphs, page)
    page.drawings = sorted(_on_the_paper(page.drawings, page), key=lambda box: min(box.width, box.height))
    del page.drawings[_MOST_DRAWINGS:]
    return page


def _add_drawing(item: PageObject, turns: int, page: PdfPage) -> None:
    if item.kind != pdfium.FPDF_PAGEOBJ_PATH:
        # dvips draws a rule as a picture of one pixel.
        is_rule = min(item.bounds.width, item.bounds.height) <= 2
        (page.drawings if is_rule else page.pictures).append(turned(item.bounds, turns))
    elif item.is_visible():
        root = item.as_root()
        drawing = root[1] if root else turned(item.bounds, turns)
        if root:
            page.glyphs.append(root[0])
        # The thick side of a listing's frame is a line, however much it looks like a bracket.
        elif drawing.height > 2 * drawing.width and item.is_solid():
            drawing.left = drawing.right = drawing.x
        page.drawings.append(drawing)


def _check_text(item: PageObject, glyphs: Glyphs, page: PdfPage) -> None:
    """Make up for what PDFium does not list of a piece of text, and for what cannot be seen of it."""
    last = glyphs.last_of.get(address(item.handle))
    if last is None:
        bounds = turned(item.bounds, glyphs.turns)
        # A browser names a tall bracket once, and PDFium then lists only its first piece.
        if bounds.height > bounds.width > 0:
            page.glyphs.append(Box(PIECE, bounds.left, bounds.right, bounds.bottom, bounds.top, bounds.bottom))
    elif not glyphs.turns and (last.font.is_monospaced or last.text.isdigit()):
        # A browser leaves out whatever is past the edge of a box that scrolls.
        room = (item.clipped_at() - last.right) / last.size
        if room < (2.5 if last in glyphs.before_space else 0.05) and (last.font.is_monospaced or room < -0.1):
            last.doubt = doubts.OFF_THE_PAGE


def _on_the_paper(boxes: list[Box], page: PdfPage) -> list[Box]:
    """What lies past an edge is kept, with a doubt, so that the value it belongs to is refused."""
    for box in boxes:
        if box.right > page.width + 1 or box.left < -1 or box.top < 0:
            box.doubt = doubts.OFF_THE_PAGE
    reach = 10 * max(page.width, page.height)
    return [box for box in boxes if max(abs(box.left), abs(box.right), abs(box.bottom), abs(box.top)) < reach]
