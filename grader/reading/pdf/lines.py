"""Gather boxes into lines, and lines into the columns of a page."""

from bisect import bisect_left, insort
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from grader.reading.pdf.boxes import UNKNOWN, Box, BoxRole, PdfPage, usual_size
from grader.reading.places import PageBox, box_around

_BUILT = (BoxRole.FORMULA, BoxRole.MATRIX)


@dataclass(eq=False)
class Line:
    """Boxes on one baseline, with their subscripts and exponents, from left to right."""

    baseline: float
    size: float
    boxes: list[Box] = field(default_factory=list)
    # Counted from 0.
    page: int = 0
    column: int = 0
    # Where it was printed, as shares of its page. Joining lines moves their boxes, but this only grows.
    extent: PageBox = (0, 0, 0, 0)

    @property
    def left(self) -> float:
        return self.boxes[0].left

    @property
    def right(self) -> float:
        return self.boxes[-1].right

    @property
    def is_monospaced(self) -> bool:
        """Whether this is a line of a listing. A few of its signs may come from another font."""
        count = len([box for box in self.boxes if box.font.is_monospaced])
        return count > 0.6 * len(self.boxes) and not any(box.role in _BUILT for box in self.boxes)

    def is_script(self, box: Box) -> bool:
        """Whether a box is a subscript or an exponent."""
        return box.size < 0.9 * self.size and abs(box.baseline - self.baseline) > 0.06 * self.size

    def extend(self, rest: "Line", gap: float) -> None:
        """Move the boxes of another line to the end of this one."""
        right, up = self.right + gap - rest.left, self.baseline - rest.baseline
        for box in rest.boxes:
            box.move(right, up)
        self.boxes += rest.boxes
        if rest.page == self.page:
            self.extent = box_around([self.extent, rest.extent]) or self.extent

    def words(self) -> list[list[Box]]:
        """The boxes between spaces."""
        space = self._narrowest_space()
        words = [[self.boxes[0]]]
        for before, box in pairwise(self.boxes):
            gap = box.left - before.right
            if gap > space or (box.follows_space and gap > 0.1 * self.size):
                words.append([])
            words[-1].append(box)
        return words

    def text(self) -> str:
        """The words, with one space between them."""
        return " ".join("".join(box.text for box in word) for word in self.words())

    @property
    def is_letter_spaced(self) -> bool:
        """LaTeX's listings spread the letters of a proportional font over cells of one width."""
        if any(box.follows_space or box.role is not BoxRole.GLYPH or box.size < 0.9 * self.size for box in self.boxes):
            return False
        spread = touching = 0
        for before, box in pairwise(self.boxes):
            pair, gap = before.text + box.text, (box.left - before.right) / self.size
            if pair.replace(".", "").isalnum() and not before.font.is_italic:
                touching += gap <= 0.04
                # Mathematics puts a sixth of an em before a function's name, but nothing between digits.
                spread += 0.04 < gap < (0.22 if pair.isdigit() else 0.15)
        return spread > touching

    def _narrowest_space(self) -> float:
        if self.is_monospaced:
            return 0.35 * self.size
        return (0.5 if self.is_letter_spaced else 0.14) * self.size


def group_lines(boxes: Sequence[Box]) -> list[Line]:
    """The lines from top to bottom. Large boxes found them, so that small ones can join as scripts."""
    lines: list[Line] = []
    line: Line | None = None
    for box in sorted(boxes, key=_rank):
        if line is None or abs(line.baseline - box.baseline) > 0.01:
            line = _line_for(box, lines)
        if line is None:
            line = Line(box.baseline, box.size)
            insort(lines, line, key=lambda line: line.baseline)
        line.boxes.append(box)
    for line in lines:
        line.boxes.sort(key=lambda box: (round(box.left, 1), box.order))
    return lines[::-1]


def _rank(box: Box) -> tuple[bool, int, bool]:
    # Of boxes of one size, letters and digits know their baseline best. An unknown glyph may stand anywhere.
    return box.text == UNKNOWN, -round(box.size), not (box.role is BoxRole.GLYPH and box.text.isalnum())


def _line_for(box: Box, lines: list[Line]) -> Line | None:
    place = bisect_left(lines, box.baseline, key=lambda line: line.baseline)
    best, least = None, float("inf")
    for line in lines[max(0, place - 2) : place + 2]:
        rise = (box.baseline - line.baseline) / max(line.size, 1)
        is_script = box.size < 0.9 * line.size and -0.5 < rise < 0.72
        slack = 0.3 if box.role is BoxRole.GLYPH and box.text.isalnum() else 0.45
        if (is_script or abs(rise) < slack) and abs(rise - 0.1) < least:
            best, least = line, abs(rise - 0.1)
    return best


def read_in_order(boxes: list[Box], page: PdfPage, number: int) -> list[Line]:
    """The lines of a page, one column after another."""
    lines = []
    for column, block in enumerate(_blocks(boxes, page)):
        for line in group_lines(block):
            line.page, line.column, line.extent = number, column, _extent(line, page)
            lines.append(line)
    return lines


def _extent(line: Line, page: PdfPage) -> PageBox:
    top, bottom = max(box.top for box in line.boxes), min(box.bottom for box in line.boxes)
    width, height = max(page.width, 1), max(page.height, 1)
    return line.left / width, 1 - top / height, line.right / width, 1 - bottom / height


def _blocks(boxes: list[Box], page: PdfPage) -> list[list[Box]]:
    """A new column starts where the file jumps up, to the right of all that it has just set."""
    em = usual_size(boxes)
    blocks: list[list[Box]] = [[]]
    index = 0
    while index < len(boxes):
        box = boxes[index]
        is_jump = bool(blocks[-1]) and box.top - boxes[index - 1].baseline > 2 * em and box.left > 0.3 * page.width
        column = _column_from(boxes, index, blocks[-1], page) if is_jump else []
        if column:
            blocks += [column, []]
        else:
            blocks[-1].append(box)
        index += len(column) or 1
    return blocks


def _column_from(boxes: list[Box], start: int, before: list[Box], page: PdfPage) -> list[Box]:
    first = boxes[start]
    if first.baseline - boxes[start - 1].baseline < 1.5 * first.size or first.text == "=":
        return []
    beside = [box for box in before if box.baseline < first.top]
    # A few boxes may stick out of their column.
    edges = sorted(box.right for box in beside)
    gutter = edges[int(0.9 * (len(edges) - 1))]
    end = start
    while end < len(boxes) and boxes[end].left > gutter:
        end += 1
    column = boxes[start:end]
    if not column or min(box.left for box in column) > 0.7 * page.width:
        return []
    widths = (gutter - min(box.left for box in beside), max(box.right for box in column) - first.left)
    return column if min(widths) > 0.12 * page.width else []
