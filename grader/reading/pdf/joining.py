"""Join the lines over which one typeset equation runs."""

import re
from dataclasses import replace

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import UNKNOWN, Box, BoxRole, split_at_gaps, text_of
from grader.reading.pdf.equations import is_bare_formula, is_typeset
from grader.reading.pdf.lines import Line
from grader.reading.pdf.prose import EQUALS, OPERATORS, stretches_of

_TAG = re.compile(r"\((?:[A-Z]\.?)?\d{1,3}(?:\.\d{1,3})*[a-z]?\)")


def join_equations(lines: list[Line]) -> list[Line]:
    """Put each equation on one line, without its number."""
    joined: list[Line] = []
    for neighbours in zip(lines, lines[1:], lines[2:], strict=False):
        _doubt_if_stacked(neighbours[1], [neighbours[0], neighbours[2]])
    for line in lines:
        if not line.is_monospaced:
            _name_bullet(line)
            _drop_tag(line)
        if not line.boxes:
            continue
        if joined and _continues(joined[-1], line):
            joined[-1].extend(line, gap=0.25 * line.size)
        else:
            joined.append(line)
    return joined


def _name_bullet(line: Line) -> None:
    """LaTeX may take a list's bullet from a font that does not name its characters."""
    if len(line.boxes) < 2:
        return
    mark, first = line.boxes[:2]
    if mark.text == UNKNOWN and first.text.isalpha() and first.left - mark.right > 0.4 * line.size:
        mark.text, mark.doubt = "·", ""


def _drop_tag(line: Line) -> None:
    """Take off an equation's number. The line may be left empty."""
    groups = split_at_gaps(line.boxes, 0.4 * line.size)
    if _TAG.fullmatch(text_of(groups[-1])) and (len(groups) == 1 or groups[-2][-1].text not in EQUALS):
        del line.boxes[-len(groups[-1]) :]
    elif len(groups) > 1 and _TAG.fullmatch(text_of(groups[0])):
        del line.boxes[: len(groups[0])]


def _doubt_if_stacked(line: Line, neighbours: list[Line]) -> None:
    """Entries above and below an equation's right side are a matrix that has no brackets to hold it together."""
    signs = [box for box in line.boxes if box.text in EQUALS]
    if not signs or not is_typeset(line):
        return
    rows = [other for other in neighbours if _is_row_beside(other, signs[-1], line)]
    if len(rows) == 2:
        line.boxes.append(replace(line.boxes[-1], text=UNKNOWN, doubt=doubts.UNCLEAR_LAYOUT))


def _is_row_beside(other: Line, sign: Box, line: Line) -> bool:
    is_near = other.page == line.page and abs(other.baseline - line.baseline) < 1.5 * line.size
    starts_after_sign = 0 < other.left - sign.right < 4 * line.size
    return is_near and starts_after_sign and not any(box.text in EQUALS for box in other.boxes)


def _continues(line: Line, rest: Line) -> bool:
    """Whether the equation that ends `line` goes on in the next line. If that is unclear, `rest` gets a doubt."""
    if not is_typeset(line) or rest.is_monospaced or rest.is_letter_spaced:
        return False
    last, first = stretches_of(line)[-1], stretches_of(rest)[0]
    if last.is_prose or first.is_prose:
        return False
    signs, opening = [box.text for box in last.boxes], first.boxes[0]
    if opening.text in EQUALS:
        return True
    if signs[-1] in EQUALS:
        return is_typeset(rest)
    if not any(sign in EQUALS for sign in signs):
        return False
    is_open = signs.count("[") + signs.count("(") > signs.count("]") + signs.count(")")
    if is_open and signs[-1] in ",;":
        return True
    # An operator at the break joins two lines of a sum. Between square brackets, they may be two rows.
    if (signs[-1] in OPERATORS or opening.text in OPERATORS) and not (is_open and "[" in signs):
        return True
    # A factor may go on in the next line with no sign. It may as well be a formula of its own.
    is_alike = (last.boxes[-1].role is BoxRole.MATRIX) == (opening.role is BoxRole.MATRIX)
    if is_open or (is_alike and signs[-1] not in ",.;" and is_bare_formula(rest)):
        opening.doubt = opening.doubt or doubts.UNCLEAR_LAYOUT
        return True
    return False
