"""Turn a PDF into text, page by page. This runs in the isolated process."""

from itertools import groupby, pairwise

import numpy as np

from grader.reading.pdf import doubts
from grader.reading.pdf.abbreviations import attach_definitions
from grader.reading.pdf.boxes import PdfPage
from grader.reading.pdf.clipping import doubt_clipped_lines
from grader.reading.pdf.equations import equations_in, is_typeset
from grader.reading.pdf.joining import join_equations
from grader.reading.pdf.line_numbers import without_line_numbers
from grader.reading.pdf.lines import Line, read_in_order
from grader.reading.pdf.listings import plain_text, unwrap
from grader.reading.pdf.margins import without_running_heads
from grader.reading.pdf.pages import read_pages
from grader.reading.pdf.structures import assemble
from grader.reading.pdf.tables import read_table
from grader.reading.places import PageBox, box_around
from grader.reading.saved.tree import Stored
from grader.reading.values import Array

# As a share of the page. A smaller picture is a logo.
_SMALLEST_PICTURE = 0.01
_NO_BOX: PageBox = (0, 0, 0, 0)


def transcribe(data: bytes) -> Stored:
    """The text of each page, the remarks in its sentences, and the numbers of the pages that hold pictures."""
    pages = list(read_pages(data))
    by_page = [read_in_order(assemble(page), page, number) for number, page in enumerate(pages)]
    lines = without_running_heads(pages, by_page)
    lines = without_line_numbers(lines)
    lines = unwrap(lines, pages)
    doubt_clipped_lines(lines, pages)
    lines = join_equations(lines)
    transcript = _Transcript(pages, lines)
    attach_definitions(transcript.texts)
    return {
        "pages": ["\n".join(texts) + "\n" for texts in transcript.texts],
        "remarks": ["\n\n".join(remarks) + "\n" for remarks in transcript.remarks],
        "pages_boxes": _box_of_each_line(transcript.texts, transcript.text_boxes, 0),
        "remarks_boxes": _box_of_each_line(transcript.remarks, transcript.remark_boxes, 1),
        "pictures": [str(number) for number, page in enumerate(pages, 1) if _shows_picture(page)],
    }


def _box_of_each_line(pages: list[list[str]], boxes: list[list[PageBox]], blanks_between: int) -> Array:
    """A row for each line of the pages, once their texts are joined with so many blank lines between them."""
    rows: list[PageBox] = []
    for texts, page_boxes in zip(pages, boxes, strict=True):
        on_page: list[PageBox] = []
        for text, box in zip(texts, page_boxes, strict=True):
            on_page += [_NO_BOX] * (blanks_between if on_page else 0)
            on_page += [box if text else _NO_BOX] * (text.count("\n") + 1)
        rows += on_page or [_NO_BOX]
    return np.array(rows, float).round(4)


def _shows_picture(page: PdfPage) -> bool:
    area = sum(picture.width * picture.height for picture in page.pictures)
    # Handwriting from a tablet, and text turned into outlines, are many small shapes.
    shapes = sum(min(drawing.width, drawing.height) > 2 for drawing in page.drawings)
    return area > _SMALLEST_PICTURE * page.width * page.height or shapes > max(20, len(page.glyphs) / 10)


class _Transcript:
    """The lines of text for each page."""

    def __init__(self, pages: list[PdfPage], lines: list[Line]) -> None:
        self.texts: list[list[str]] = [[] for _ in pages]
        self.remarks: list[list[str]] = [[] for _ in pages]
        # For each text and each remark, where it stands on its page.
        self.text_boxes: list[list[PageBox]] = [[] for _ in pages]
        self.remark_boxes: list[list[PageBox]] = [[] for _ in pages]
        self._pages, self._lines = pages, lines
        self._origins = _left_edges(lines)
        index = 0
        while index < len(lines):
            count = self._write(index)
            self._note_boxes(lines[index : index + count])
            index += count

    def _note_boxes(self, written: list[Line]) -> None:
        page = written[0].page
        box = box_around([line.extent for line in written if line.page == page]) or _NO_BOX
        for texts, boxes in ((self.texts, self.text_boxes), (self.remarks, self.remark_boxes)):
            boxes[page] += [box] * (len(texts[page]) - len(boxes[page]))

    def _write(self, index: int) -> int:
        """Write what starts at this line, and give the number of lines that it took."""
        line = self._lines[index]
        texts = self.texts[line.page]
        table = read_table(self._lines, index)
        if table:
            texts += ["", table[0], ""]
            return table[1]
        if self._follows_blank(index):
            texts.append("")
        if is_typeset(line):
            for equation in equations_in(line):
                target = self.remarks[line.page] if equation.is_remark else texts
                target += ["", equation.text]
            texts.append("")
        else:
            texts.append(plain_text(line, self._origins[line]))
        if line.boxes[-1].text == "=" and self._leads_to_picture(index):
            texts.append(doubts.doubt_mark(doubts.PICTURE))
        return 1

    def _follows_blank(self, index: int) -> bool:
        """Whether there is room for a line above this one, as measured by the spacing of its neighbours."""
        near = self._lines[max(0, index - 2) : index + 2]
        line, above = self._lines[index], self._lines[max(0, index - 1)]
        if (line.page, line.column) != (above.page, above.column):
            return False
        steps = [upper.baseline - lower.baseline for upper, lower in pairwise(near)]
        spacing = min((step for step in steps if step > 0.8 * line.size), default=line.size)
        step = above.baseline - line.baseline
        return step > 1.5 * spacing or step > 2.3 * line.size

    def _leads_to_picture(self, index: int) -> bool:
        """Whether a picture comes between this line and the next."""
        line = self._lines[index]
        later = [other.baseline for other in self._lines[index + 1 : index + 2] if other.page == line.page]
        floor = max(later, default=0)
        return any(floor < picture.y < line.baseline + line.size for picture in self._pages[line.page].pictures)


def _left_edges(lines: list[Line]) -> dict[Line, float]:
    """Where each line's listing or paragraph starts, even if that is on the page before."""
    edges = {}
    for _, group in groupby(lines, key=lambda line: (line.column % 2, line.is_monospaced)):
        block = list(group)
        edges.update(dict.fromkeys(block, min(line.left for line in block)))
    return edges
