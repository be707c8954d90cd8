"""Turn a span of a printout's lines into a place that the student can be shown."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from grader.reading.places import Place, box_around, excerpt_of


@dataclass
class Locator:
    """What is known of the text that is being read."""

    # As they were before the reader changed any.
    lines: Sequence[str] = ()
    # Whether these are the lines of the file itself, so that their numbers mean something to the student.
    counts_lines: bool = False
    # In a notebook: the cell's number, and the last lines of its code.
    cell: int | None = None
    code: Sequence[str] = ()
    # In a PDF: the first line of each page and the number of all lines, and each line's box on its page.
    page_starts: Sequence[int] = ()
    boxes: Sequence[Sequence[float]] = ()

    def page_of(self, line: int) -> int | None:
        return bisect_right(self.page_starts, line) or None

    def place(self, start: int, end: int) -> Place:
        """The place of the lines from `start` up to `end`."""
        end = max(end, start + 1)
        page = self.page_of(start)
        box = box_around(self.boxes[start : min(end, self.page_starts[page])]) if page and self.boxes else None
        excerpt, marked = excerpt_of(self.lines, start, end, self.code)
        return Place("", page, box, self.cell, start + 1 if self.counts_lines else None, "", excerpt, marked)
