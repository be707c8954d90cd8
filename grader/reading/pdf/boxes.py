"""The boxes of glyphs and drawings on a PDF's page. Lengths are in points, and y grows upwards."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

UNKNOWN = "\ufffd"
# The height of a minus sign, and of the middle of a fraction or a matrix, above the baseline. In ems.
AXIS = 0.25
_BAND = 12


class BoxRole(Enum):
    """What a box is within a formula."""

    GLYPH = auto()
    # A bracket that is taller than a line of text.
    FENCE = auto()
    # A fraction, a root or a tall pair of brackets, whose text is LaTeX.
    FORMULA = auto()
    MATRIX = auto()
    # A line or a shape that is drawn and is no glyph.
    DRAWING = auto()


@dataclass(eq=False, slots=True)
class Font:
    """A font's name, and what is known of its style."""

    name: str
    is_italic: bool = False
    is_monospaced: bool = False
    is_mathematical: bool = False


NO_FONT = Font("")


@dataclass(eq=False, slots=True)
class Box:
    """A glyph, a drawing, or several of them that have been read as one."""

    text: str
    left: float
    right: float
    bottom: float
    top: float
    baseline: float = 0
    # The size of the font, which is one em.
    size: float = 0
    role: BoxRole = BoxRole.GLYPH
    font: Font = NO_FONT
    # Its place among the glyphs in the file, which mostly is the order of reading.
    order: int = 0
    follows_space: bool = False
    # Why a value that includes this box cannot be trusted.
    doubt: str = ""

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.bottom + self.top) / 2

    def move(self, right: float, up: float) -> None:
        self.left += right
        self.right += right
        self.bottom += up
        self.top += up
        self.baseline += up


@dataclass
class PdfPage:
    """A page's size, and everything that stands on it."""

    width: float
    height: float
    glyphs: list[Box] = field(default_factory=list)
    drawings: list[Box] = field(default_factory=list)
    pictures: list[Box] = field(default_factory=list)


def enclose(parts: Sequence[Box], text: str = "", role: BoxRole = BoxRole.FORMULA) -> Box:
    """One box round all the parts, with the first of their doubts."""
    return Box(
        text,
        left=min(part.left for part in parts),
        right=max(part.right for part in parts),
        bottom=min(part.bottom for part in parts),
        top=max(part.top for part in parts),
        role=role,
        order=min((part.order for part in parts if part.order), default=0),
        doubt=first_doubt(parts),
    )


def first_doubt(boxes: Iterable[Box]) -> str:
    """The first reason why one of these boxes cannot be trusted, or ""."""
    return next((box.doubt for box in boxes if box.doubt), "")


def usual_size(boxes: Iterable[Box]) -> float:
    """The commonest size of font."""
    sizes = Counter(round(box.size, 1) for box in boxes if box.size)
    return max(sizes.most_common(1)[0][0], 1) if sizes else 10


def full_size(boxes: Sequence[Box]) -> float:
    """The size of whatever is not a subscript or an exponent. Brackets do not count, since some are stretched."""
    sizes = [box.size for box in boxes if box.size and box.text not in "()[]{}|√"]
    return max(sizes) if sizes else usual_size(boxes)


def text_of(boxes: Iterable[Box]) -> str:
    """The boxes' texts, joined."""
    return "".join(box.text for box in boxes)


def split_at_gaps(boxes: Iterable[Box], gap: float) -> list[list[Box]]:
    """The boxes from left to right, in groups that are at least `gap` apart."""
    groups: list[list[Box]] = []
    reach = float("-inf")
    for box in sorted(boxes, key=lambda box: box.left):
        if box.left - reach >= gap:
            groups.append([])
        groups[-1].append(box)
        reach = max(reach, box.right)
    return groups


class Canvas:
    """Boxes that can be looked up by where their middle is, without a search of the whole page."""

    def __init__(self, boxes: Iterable[Box]) -> None:
        self._bands: defaultdict[int, dict[Box, None]] = defaultdict(dict)
        for box in boxes:
            self.add(box)

    def __iter__(self) -> Iterator[Box]:
        return iter([box for band in self._bands.values() for box in band])

    def __contains__(self, box: Box) -> bool:
        return box in self._bands[int(box.y // _BAND)]

    def add(self, box: Box) -> None:
        self._bands[int(box.y // _BAND)][box] = None

    def remove(self, boxes: Iterable[Box]) -> None:
        for box in boxes:
            self._bands[int(box.y // _BAND)].pop(box, None)

    def replace(self, parts: Iterable[Box], whole: Box) -> None:
        self.remove(parts)
        self.add(whole)

    def within(self, left: float, right: float, bottom: float, top: float) -> list[Box]:
        found = []
        for band in range(int(bottom // _BAND), int(top // _BAND) + 1):
            for box in self._bands.get(band, ()):
                if box.right >= left and box.left <= right and left <= box.x <= right and bottom <= box.y <= top:
                    found.append(box)
        return found
