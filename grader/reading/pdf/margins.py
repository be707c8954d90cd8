"""Drop what is printed round the text: page numbers and running heads."""

import re
from collections import Counter
from collections.abc import Sequence

from grader.reading.page_numbers import page_number_in
from grader.reading.pdf.boxes import BoxRole, PdfPage, split_at_gaps
from grader.reading.pdf.lines import Line

_NUMBERS_ONLY = re.compile(r"[-+\d\s.,;e\[\]()*]+|Columns? \d.*")
_WORD = re.compile(r"\b(?!sin|cos|tan|theta|alpha|sqrt)[^\W\d_]{3}|[A-Z]{2}")
# As shares of the page's height. LaTeX's page number can stand a sixth of the way up.
_MARGIN = 0.2
_OUTER_MARGIN = 0.075


def without_running_heads(pages: Sequence[PdfPage], lines: list[list[Line]]) -> list[Line]:
    """The lines of all pages in order, but for those in the top and bottom margins."""
    candidates = [line for page, on_page in zip(pages, lines, strict=True) for line in _set_apart(page, on_page)]
    repeats = Counter(map(_likeness, candidates))
    dropped = {line for line in candidates if _is_running(line, pages[line.page], repeats[_likeness(line)] > 1)}
    return [line for on_page in lines for line in on_page if line not in dropped]


def _set_apart(page: PdfPage, lines: list[Line]) -> list[Line]:
    """The few lines at the top, and at the bottom, that a gap divides from the rest."""
    apart = []
    for from_top in (True, False):
        ordered = sorted(lines, key=lambda line: line.baseline, reverse=from_top)
        for count, line in enumerate(ordered[:3], 1):
            if _depth(line, page) > _MARGIN or (line.baseline > page.height / 2) != from_top:
                break
            gap = abs(line.baseline - ordered[count].baseline) if count < len(ordered) else page.height
            if gap > 1.6 * line.size or _depth(line, page) < 0.6 * _OUTER_MARGIN:
                apart += ordered[:count]
                break
    return list(dict.fromkeys(apart))


def _depth(line: Line, page: PdfPage) -> float:
    return min(line.baseline, page.height - line.baseline) / page.height


def _likeness(line: Line) -> tuple[int, str]:
    """What a running line has in common on all pages: its height, and its text but for a number that counts up."""
    text = line.text()
    if text.isdecimal() and page_number_in(text):
        return round(line.baseline / 3), str(int(text) - line.page)
    return round(line.baseline / 3), re.sub(r"\d+", "", text)


def _is_running(line: Line, page: PdfPage, is_repeated: bool) -> bool:
    text = line.text()
    if any(box.role is BoxRole.MATRIX for box in line.boxes):
        return False
    page_number = page_number_in(text)
    if page_number:
        is_indented = line.left > 0.4 * page.width or _depth(line, page) < _OUTER_MARGIN
        is_counted = page_number.number == line.page + 1 and not line.is_monospaced
        return is_repeated or is_indented or is_counted
    if _NUMBERS_ONLY.fullmatch(text):
        return False
    is_spread = len(split_at_gaps(line.boxes, 4 * line.size)) > 1
    if "=" in text or line.is_monospaced:
        return is_spread and _depth(line, page) < _OUTER_MARGIN and "[" not in text and ("=" not in text or "/" in text)
    # A row of a matrix has no words.
    if not _WORD.search(text) or re.search(r"[*^\[]", text):
        return False
    has_page_number = str(line.page + 1) in (text.split()[0], text.split()[-1])
    is_outermost = _depth(line, page) < _OUTER_MARGIN and not text.endswith(":")
    return is_repeated or is_outermost or (is_spread and (has_page_number or _depth(line, page) < 1.5 * _OUTER_MARGIN))
