"""Where in the files a value was found, and what stands around it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

# Left, top, right and bottom, as shares of the page's width and height, from its top left corner.
PageBox = tuple[float, float, float, float]

_LINES_BEFORE, _LINES_AFTER = 3, 2
_MOST_OWN_LINES = 14
_LONGEST_LINE = 160


@dataclass(frozen=True, slots=True)
class Place:
    """A value's place in a file. What a format does not have is None, or empty."""

    # Inside an archive, this is a path such as "hw.zip/log.txt".
    file: str = ""
    # Pages, cells and lines are counted from 1.
    page: int | None = None
    box: PageBox | None = None
    cell: int | None = None
    line: int | None = None
    # The name under which a saved file, such as a .mat, holds the value.
    variable: str = ""
    # The lines around the value. Its own are `excerpt.split("\n")[start:end]`, where `marked` is (start, end).
    excerpt: str = ""
    marked: tuple[int, int] = (0, 0)

    def describe(self) -> str:
        """The place in a few words, such as "report.pdf, page 3"."""
        parts = {"page": self.page, "cell": self.cell, "line": self.line, "variable": self.variable}
        return next((f"{self.file}, {word} {part}" for word, part in parts.items() if part), self.file)

    def is_in(self, upload_name: str) -> bool:
        """Whether the place is in this uploaded file, or in a file that it holds."""
        name = printable(upload_name, MAX_PATH_LENGTH)
        return any(f"{self.file}/".startswith(f"{start}/") for start in (name, name.removesuffix(".gz")))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        fields: dict[str, Any] = {
            name: tuple(part) if isinstance(part, list) else part for name, part in stored.items()
        }
        return cls(**fields)


MAX_PATH_LENGTH = 255
NOWHERE = Place()


def excerpt_of(lines: Sequence[str], start: int, end: int, above: Sequence[str] = ()) -> tuple[str, tuple[int, int]]:
    """`lines[start:end]` with a few lines around them, and which lines of the result they are.

    `above` is what stands before the first line, such as the code of a notebook's cell.
    """
    end = min(end, len(lines))
    while end > start + 1 and not lines[end - 1].strip():
        end -= 1
    before = [*above, *lines[max(0, start - _LINES_BEFORE) : start]][-_LINES_BEFORE:]
    if end - start > _MOST_OWN_LINES:
        own = [*lines[start : start + _MOST_OWN_LINES - 2], "⋮", lines[end - 1]]
    else:
        own = list(lines[start:end])
    shown = [*before, *own, *lines[end : end + _LINES_AFTER]]
    if max(map(len, shown), default=0) > _LONGEST_LINE:
        shown = [line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + "…" for line in shown]
    return "\n".join(shown).rstrip(), (len(before), len(before) + len(own))


def box_around(boxes: Sequence[Sequence[float]]) -> PageBox | None:
    """The smallest box that holds all of these. An empty line has a box of no size, which does not count."""
    real = [box for box in boxes if box[2] > box[0]]
    if not real:
        return None
    lefts, tops, rights, bottoms = zip(*real, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def printable(text: str, length: int) -> str:
    """Names go into pages, terminals and the database, so they lose control characters and lone surrogates."""
    text = text if len(text) <= length else "…" + text[-length:]
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)
