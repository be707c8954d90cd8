"""Tell the words of a typeset line from its mathematics."""

import re
from dataclasses import dataclass

from grader.reading.pdf.boxes import Box, BoxRole, text_of
from grader.reading.pdf.formulas import FUNCTIONS
from grader.reading.pdf.lines import Line

EQUALS = ("=", "≈", "≃", "≅", "≡", "≔", "≜")
OPERATORS = ("+", "-", "·", "×", "*", "/")
_WORD = re.compile(r"[(\"']?[^\W\d_](?:[^\W\d_]|[-'])++[.,:;)\"']*")
_MATHEMATICAL_WORD = re.compile(
    rf"\(?(?:[a-zA-Z]?(?:{FUNCTIONS})[a-zA-Z]?|det|pi|[cm]m|deg(?:rees)?|times|plus|minus|over|rad|Nm|.*[α-ω].*)\W*"
)


@dataclass
class Stretch:
    """A part of a line that is all prose or all mathematics."""

    is_prose: bool
    boxes: list[Box]


def stretches_of(line: Line) -> list[Stretch]:
    """The line cut into prose and mathematics."""
    words = line.words()
    stretches: list[Stretch] = []
    for index, word in enumerate(words):
        before = words[index - 1][-1].text if index else ""
        after = words[index + 1][0].text if index + 1 < len(words) else ""
        is_operand = after in EQUALS or after in OPERATORS or before in OPERATORS
        is_prose = not is_operand and _is_prose(word, line, follows_prose=not stretches or stretches[-1].is_prose)
        if not stretches or stretches[-1].is_prose != is_prose:
            stretches.append(Stretch(is_prose, []))
        stretches[-1].boxes += word
    return stretches


def _is_prose(word: list[Box], line: Line, *, follows_prose: bool) -> bool:
    text = text_of(word)
    if any(box.role is not BoxRole.GLYPH or line.is_script(box) for box in word):
        return False
    is_upright = not any(box.font.is_italic for box in word)
    if text in ("a", "A", "I") or re.fullmatch(r"\(?\w{1,2}[.):]|·", text):
        return follows_prose and is_upright
    if not _WORD.fullmatch(text) or _MATHEMATICAL_WORD.fullmatch(text):
        return False
    # Italic letters are a product, as in mgl, unless the font is one for text.
    return is_upright or (not word[0].font.is_mathematical and (len(text) > 3 or follows_prose))
