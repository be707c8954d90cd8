"""A browser prints only what shows of a box that scrolls. Find the lines of output that have lost their ends."""

import re
from itertools import groupby, pairwise

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import PdfPage
from grader.reading.pdf.lines import Line

_DECIMALS = re.compile(r"-?\d+\.(\d*)")


def doubt_clipped_lines(lines: list[Line], pages: list[PdfPage]) -> None:
    """Put a doubt on the longest lines of each listing that has a scroll bar, or whose last column is cut through."""
    for block in _listings(lines):
        edge = max(line.right for line in block)
        longest = [line for line in block if line.right > edge - 2 * line.size]
        if _has_scroll_bar(block[-1], edge, pages[block[-1].page]) or _lose_digits(longest):
            for line in longest:
                line.boxes[-1].doubt = doubts.OFF_THE_PAGE


def _listings(lines: list[Line]) -> list[list[Line]]:
    """The runs of monospaced lines with no gap between them."""
    blocks: list[list[Line]] = []
    for (is_monospaced, _), group in groupby(lines, key=lambda line: (line.is_monospaced, line.page)):
        run = list(group) if is_monospaced else []
        blocks += [[line] for line in run[:1]]
        for above, line in pairwise(run):
            if not 0 < above.baseline - line.baseline < 1.8 * line.size:
                blocks.append([])
            blocks[-1].append(line)
    return blocks


def _has_scroll_bar(last: Line, edge: float, page: PdfPage) -> bool:
    """Its thumb is a dark bar right under the listing, and shorter than the listing is wide."""
    for shape in page.drawings:
        is_under = 0 < last.baseline - shape.top < 2 * last.size and last.left - 6 * last.size < shape.left < edge
        if is_under and 3 < shape.height < 10 and shape.width > 4 * shape.height and shape.right < edge + last.size:
            return True
    return False


def _lose_digits(rows: list[Line]) -> bool:
    """Whether all numbers have the same count of decimals but the last of each row, which has fewer."""
    inner: set[int] = set()
    last: set[int] = set()
    for row in rows:
        *others, final = [_DECIMALS.fullmatch(word) for word in row.text().split()]
        if not final:
            return False
        inner.update(len(number[1]) for number in others if number)
        last.add(len(final[1]))
    is_cut_straight = max(row.right for row in rows) - min(row.right for row in rows) < 1
    is_wide = len(rows[0].words()) > 4
    return len(rows) > 1 and is_wide and is_cut_straight and len(inner) == len(last) == 1 and last.pop() < inner.pop()
