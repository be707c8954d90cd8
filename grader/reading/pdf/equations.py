"""Find the equations in a typeset line, among its words, and write each as `$name = value$`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import Box, BoxRole, split_at_gaps, text_of
from grader.reading.pdf.formulas import script_marks, to_latex
from grader.reading.pdf.lines import Line
from grader.reading.pdf.matrices import with_vectors
from grader.reading.pdf.prose import EQUALS, OPERATORS, stretches_of

_IMPLIES = ("⇒", "→", "⟹", "⇔", "⟺", "∴", "⟶", "∈")
# In boxes. A line with so few is a heading such as J₁, and no formula.
_LONGEST_LABEL = 5
_LONGEST_NAME = 40
_LIST_MARK = re.compile(r"\(?\w{1,2}[.)]|·")
_UNIT = re.compile(r"[\[(]?(?:m|rad|N·?m|N|kg|m/s|rad/s|m[23])[\])]?")


@dataclass(frozen=True)
class TypesetEquation:
    """One line for the reader of printouts."""

    text: str
    # A plain number inside a sentence, which is more often a condition than a result.
    is_remark: bool = False


def is_typeset(line: Line) -> bool:
    """Whether a line holds mathematics from TeX or an equation editor. What was typed as text is read as text."""
    if line.is_monospaced or line.is_letter_spaced:
        return False
    if any(box.role is not BoxRole.GLYPH for box in line.boxes):
        return True
    if any(box.font.is_mathematical and (box.text[0].isalpha() or box.text in "=√") for box in line.boxes):
        return True
    # Only a typesetter makes room before an equals sign with no space.
    for before, box in pairwise(line.boxes):
        if box.text == "=" and not box.follows_space and box.left - before.right > 0.15 * line.size:
            return any(map(line.is_script, line.boxes)) or any(box.font.is_italic for box in line.boxes)
    # Mathematics in a font for text shows by its italic letters beside upright signs.
    has_italic_letter = any(box.font.is_italic and box.text.isalpha() for box in line.boxes)
    has_upright_sign = any(not box.font.is_italic and not box.text.isalpha() for box in line.boxes)
    return has_italic_letter and has_upright_sign


def is_bare_formula(line: Line) -> bool:
    """Whether the line is one formula, with no name, no words and no columns."""
    if not is_typeset(line) or any(box.text in EQUALS for box in line.boxes):
        return False
    has_prose = any(stretch.is_prose for stretch in stretches_of(line))
    return not has_prose and len(split_at_gaps(line.boxes, 0.7 * line.size)) == 1


def equations_in(line: Line) -> Iterator[TypesetEquation]:
    """The line's equations and matrices. Its words come too if they may be the caption of a matrix."""
    if is_bare_formula(line) and line.boxes[-1].text != ":" and len(line.boxes) > _LONGEST_LABEL:
        yield _equation([line.boxes[:-1] if line.boxes[-1].text in ".," else line.boxes], line.size, in_sentence=False)
        return
    stretches = stretches_of(line)
    has_prose = any(stretch.is_prose and not _LIST_MARK.fullmatch(text_of(stretch.boxes)) for stretch in stretches)
    caption: list[Box] = []
    for stretch in stretches:
        statements = [] if stretch.is_prose else _statements(stretch.boxes, line)
        for sides in statements:
            has_matrix = any(box.role is BoxRole.MATRIX for box in sides[-1])
            if len(sides) == 1 and has_matrix and caption:
                yield TypesetEquation(_caption(caption, line))
            if len(sides) > 1 or has_matrix:
                yield _equation(sides, line.size, in_sentence=has_prose)
                caption = []
            else:
                caption += sides[0]
        caption += stretch.boxes if stretch.is_prose else []
    if caption and (len(caption) == len(line.boxes) or line.boxes[-1].text == ":"):
        yield TypesetEquation(_caption(caption, line))


def _caption(boxes: list[Box], line: Line) -> str:
    glyphs = [box for box in boxes if box.role is BoxRole.GLYPH]
    text = Line(line.baseline, line.size, glyphs).text() if glyphs else ""
    # A formula without a name loses its exponents here, so it must not pass for a value.
    is_formula = re.search(r"[+*/^]|(?:sin|cos)(?![a-z]{2})", text) or not re.search(r"[^\W\d_]{2}", text)
    return "" if is_formula and not text.endswith(":") else text


def _statements(boxes: list[Box], line: Line) -> list[list[list[Box]]]:
    """Each statement as the sides between its equals signs. Commas, arrows and wide gaps end a statement."""
    statements: list[list[list[Box]]] = [[[]]]
    depth = 0
    for index, box in enumerate(boxes):
        is_outside = depth <= 0 and not line.is_script(box)
        depth += (box.text in ("(", "[")) - (box.text in (")", "]"))
        if is_outside and _starts_after_gap(boxes, index, line):
            statements.append([[]])
        if is_outside and _is_separator(boxes, index, line):
            statements.append([[]])
        elif is_outside and box.text in EQUALS:
            statements[-1].append([])
        else:
            statements[-1][-1].append(box)
    return [sides for sides in statements if any(sides)]


def _starts_after_gap(boxes: list[Box], index: int, line: Line) -> bool:
    """Whether another equation starts here, with nothing but space before it."""
    before, box = boxes[max(index - 1, 0)], boxes[index]
    if box.left - before.right < 0.9 * line.size or box.role is BoxRole.MATRIX:
        return False
    is_joined = before.text in EQUALS + OPERATORS or box.text in EQUALS + OPERATORS
    return not is_joined and any(later.text in EQUALS for later in boxes[index : index + _LONGEST_NAME])


def _is_separator(boxes: list[Box], index: int, line: Line) -> bool:
    sign = boxes[index].text
    before = boxes[index - 1].text if index and not line.is_script(boxes[index - 1]) else ""
    after = boxes[index + 1].text if index + 1 < len(boxes) else ""
    if sign == ".":
        return not after.isdigit() and "." not in (before, after)
    if sign == ",":
        return not (before.isdigit() and after.isdigit())
    if sign == "=":
        # TeX makes a long arrow from an equals sign and a short one, and `=: h` only names what came before.
        return after in _IMPLIES or after == ":"
    return sign in _IMPLIES or sign == ";" or (sign == ":" and after != "=")


def _equation(sides: list[list[Box]], size: float, *, in_sentence: bool) -> TypesetEquation:
    """In a chain such as `T = A B = [...]`, the first side names the last."""
    name = _name(sides[0], size) if len(sides) > 1 else ""
    # In `det J = a sin q = 0`, the last side is a condition.
    if len(sides) > 2 and text_of(sides[-1]) == "0" and re.search("sin|cos|[θq]", text_of(sides[-2])):
        sides = sides[:-1]
    value = _without_unit(sides[-1], size)
    latex, doubt = to_latex(with_vectors(value))
    unit = re.search(r"(?<=[\d}]) ([cm]) m$", latex)
    if unit and not doubt:
        return TypesetEquation(doubts.in_unit(f"{unit[1]}m", name or "ans", latex[: unit.start()]))
    if doubt:
        return TypesetEquation(f"{name or 'ans'} = {doubts.doubt_mark(doubt)}")
    if not latex:
        return TypesetEquation(f"{name} =")
    latex = re.sub(r" d e g( r e e s)?$", r"^\\circ", re.sub(r"^(- )?(\d+) , (\d+)$", r"\1\2.\3", latex))
    is_number = not re.search(r"begin|sin|cos|_", latex)
    return TypesetEquation(f"${name} = {latex}$" if name else f"${latex}$", is_number and in_sentence)


def _name(boxes: list[Box], size: float) -> str:
    """`J_v`, `T_0^6` or `det(J)`: scripts are marked, and nothing else is."""
    if any(box.role is BoxRole.MATRIX for box in boxes) or not boxes:
        return ""
    baseline = max(boxes, key=lambda box: box.size).baseline
    name = ""
    for is_script, run in groupby(boxes, key=Line(baseline, size).is_script):
        group = list(run)
        name += script_marks(group, baseline) if is_script else text_of(group)
    name = re.sub(r"\\frac\{(.*)\}\{(.*)\}", r"\1/\2", name).replace(" ", "")
    return re.sub(r"[$%#\\{}]", "", name.removesuffix(":"))


def _without_unit(boxes: list[Box], size: float) -> list[Box]:
    groups = split_at_gaps(boxes, 0.14 * size)
    if len(groups) < 2 or not _UNIT.fullmatch(text_of(groups[-1])):
        return boxes
    is_upright = not any(box.font.is_italic for box in groups[-1])
    return boxes[: -len(groups[-1])] if is_upright else boxes
