"""Take a page's glyphs from PDFium, each with its place, its size and its font."""

import ctypes
import math
import re
from collections import Counter, defaultdict
from typing import Any

import pypdfium2.raw as pdfium

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import UNKNOWN, Box, Font
from grader.reading.pdf.characters import character

_ITALIC_NAME = re.compile(r"ital|oblique|cmmi|cmti|cmbxti|mathmi|[tp]xmi|rtxb?mi|-it\b", re.IGNORECASE)
_MONOSPACED_NAME = re.compile(r"mono(?!type)|cour|consol|menlo|monaco|typewriter|(?:cm|sf|tx)\w?tt", re.IGNORECASE)
_MATHEMATICAL_NAME = re.compile(r"math|symbol|cmmi|xb?mi|katex", re.IGNORECASE)
_MATH_ITALIC = Font("", is_italic=True, is_mathematical=True)
_NARROW = frozenset("ijlrt.,:;()[]")
_ITALIC_LETTERS = range(0x1D434, 0x1D7CE)


def address(handle: Any) -> int:
    """What tells one of PDFium's objects from another."""
    return ctypes.addressof(handle.contents) if handle else 0


class Glyphs:
    """The visible glyphs of one page, by the quarter turns at which they are set."""

    def __init__(self, text_page: Any) -> None:
        self._text_page = text_page
        self._fonts: dict[int, Font] = {}
        self.by_turns: defaultdict[int, list[Box]] = defaultdict(list)
        # The last glyph of each of PDFium's text objects.
        self.last_of: dict[int, Box] = {}
        # The glyphs that a space follows.
        self.before_space: set[Box] = set()
        self._collect()
        _mark_monospaced(self.by_turns[self.turns])

    @property
    def turns(self) -> int:
        """The way most of the text runs. The rest is an axis label or a stamp."""
        return max(self.by_turns, key=lambda turns: len(self.by_turns[turns]), default=0)

    def _collect(self) -> None:
        page = self._text_page
        current, font, size, turns = -1, Font(""), 0.0, 0
        previous: Box | None = None
        follows_space, high_half = False, 0
        for index in range(pdfium.FPDFText_CountChars(page)):
            code = pdfium.FPDFText_GetUnicode(page, index)
            if code in (10, 13, 32) and pdfium.FPDFText_IsGenerated(page, index):
                continue
            if 0xD800 <= code < 0xDC00:
                high_half = code
                continue
            if 0xDC00 <= code < 0xE000 and high_half:
                code = 0x10000 + (high_half - 0xD800) * 0x400 + code - 0xDC00
            text_object = pdfium.FPDFText_GetTextObject(page, index)
            if address(text_object) != current:
                current = address(text_object)
                font = self._font(text_object, index)
                size, turns = self._size_and_turns(text_object, index)
            if not size:
                continue
            is_mapped = not pdfium.FPDFText_HasUnicodeMapError(page, index)
            box = self._box(index, character(code, font.name, is_mapped=is_mapped), turns)
            if not box.text.strip() and not _is_inked(box, size):
                follows_space = follows_space or bool(box.text)
                if previous and box.text:
                    self.before_space.add(previous)
                continue
            # In TeX's bitmap font of signs, the minus sign has the code of the equals sign.
            if box.text == "=" and not is_mapped and box.height < 0.12 * size:
                box.text = "-"
            is_italic_letter = code in _ITALIC_LETTERS or 0x0723 <= code <= 0x07F1
            # Word maps one mathematical letter to two.
            if is_italic_letter and previous and _coincide(previous, box):
                continue
            box.text = box.text.strip() or UNKNOWN
            box.font = _MATH_ITALIC if is_italic_letter else font
            box.size, box.order, box.follows_space = size, index + 1, follows_space
            box.doubt = doubts.UNKNOWN_GLYPH if box.text == UNKNOWN else ""
            self.by_turns[turns].append(box)
            self.last_of[current] = previous = box
            follows_space = False

    def _font(self, text_object: Any, index: int) -> Font:
        key = address(pdfium.FPDFTextObj_GetFont(text_object))
        if key not in self._fonts:
            buffer = ctypes.create_string_buffer(256)
            pdfium.FPDFText_GetFontInfo(self._text_page, index, buffer, len(buffer), None)
            name = buffer.value.decode("latin-1")
            self._fonts[key] = Font(
                name,
                is_italic=bool(_ITALIC_NAME.search(name)),
                is_monospaced=bool(_MONOSPACED_NAME.search(name)),
                is_mathematical=bool(_MATHEMATICAL_NAME.search(name)),
            )
        return self._fonts[key]

    def _size_and_turns(self, text_object: Any, index: int) -> tuple[float, int]:
        """The size is 0 for text that is not to be read: a slanting watermark, or the guesses hidden behind a scan."""
        matrix = pdfium.FS_MATRIX()
        pdfium.FPDFText_GetMatrix(self._text_page, index, matrix)
        turns = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        size = abs(pdfium.FPDFText_GetFontSize(self._text_page, index)) * math.hypot(matrix.c, matrix.d)
        is_hidden = pdfium.FPDFTextObj_GetTextRenderMode(text_object) == pdfium.FPDF_TEXTRENDERMODE_INVISIBLE
        if is_hidden or not 0 < size < 2000 or abs(turns - round(turns)) > 0.02:
            return 0, 0
        return size, round(turns) % 4

    def _box(self, index: int, text: str, turns: int) -> Box:
        """As wide as the glyph's advance, and as high as its ink."""
        left, right, bottom, top = ctypes.c_double(), ctypes.c_double(), ctypes.c_double(), ctypes.c_double()
        x, y, advance = ctypes.c_double(), ctypes.c_double(), pdfium.FS_RECTF()
        pdfium.FPDFText_GetCharBox(self._text_page, index, left, right, bottom, top)
        pdfium.FPDFText_GetLooseCharBox(self._text_page, index, advance)
        pdfium.FPDFText_GetCharOrigin(self._text_page, index, x, y)
        if turns % 2:
            box = turned(Box(text, left.value, right.value, advance.bottom, advance.top), turns)
        else:
            box = turned(Box(text, advance.left, advance.right, bottom.value, top.value), turns)
        box.baseline = (y.value, -x.value, -y.value, x.value)[turns]
        return box


def turned(box: Box, turns: int) -> Box:
    """Turn a box clockwise about the origin."""
    for _ in range(turns):
        box.left, box.right, box.bottom, box.top = box.bottom, box.top, -box.right, -box.left
    return box


def _coincide(one: Box, other: Box) -> bool:
    return one.text == other.text and abs(one.left - other.left) + abs(one.top - other.top) < 0.1


def _is_inked(space: Box, size: float) -> bool:
    """Word calls the middle pieces of a tall bracket spaces."""
    return space.height > 0.2 * size and bool(space.text) and space.top != space.baseline and space.width > 0


def _mark_monospaced(glyphs: list[Box]) -> None:
    """A font's name may say nothing, so compare its narrow characters with its digits and capitals."""
    widths: defaultdict[Font, dict[str, float]] = defaultdict(dict)
    for glyph in glyphs:
        widths[glyph.font][glyph.text] = glyph.width / glyph.size
    for font, by_character in widths.items():
        narrow = [width for text, width in by_character.items() if text in _NARROW]
        [(usual, count)] = Counter(round(width, 2) for width in by_character.values()).most_common(1)
        if narrow and count >= 3 and count > 0.6 * len(by_character) and abs(min(narrow) - usual) < 0.03:
            font.is_monospaced = any(text.isalnum() for text in by_character)
