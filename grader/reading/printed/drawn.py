"""Find a formula drawn in characters, and join the parts of one that was wrapped."""

import re

from grader.reading.errors import LimitError, ReadError, cut_short
from grader.reading.formulas.drawing import expression_to_latex, matrix_to_latex
from grader.reading.printed.lines import Lines, starts_afresh
from grader.reading.printed.tex import Equation
from grader.reading.values import Formula, Numbers

_BOX_DRAWING = re.compile(r"[⎡⎢⎣⎛⎜⎝╲╱↪]|(?<!─)─{1,2000}+(?!─)")
_HAS_SUBSTANCE = re.compile(r"[A-Za-zθπ]")
_HAS_OPERATION = re.compile(r"[-+*⋅(/_]|[^\W\d]\d")
_MATLAB_MATRIX = re.compile(r"\s*+/ .*\\\s*+$")
_WRAP_MARKS = (" ↪", " >")
_TALLEST_MATRIX, _TALLEST_FORMULA = 400, 25
_OLD_WRAP_WIDTH = range(78, 81)


def read_drawn(lines: Lines) -> Numbers | Formula | None:
    """The drawing at the cursor. If there is none, the cursor stays."""
    start = lines.position
    drawing = _paragraph(lines)
    is_certain = any(mark in line for line in drawing[:1] for mark in "⎡↪") or _is_ascii_matrix(drawing, spaced=True)
    is_certain = is_certain or (len(drawing) > 1 and any(_BOX_DRAWING.search(line) for line in drawing[:3]))
    if is_certain or _may_be_drawn(drawing):
        try:
            latex = _to_latex(_unwrap(drawing, lines))
            return Equation("", latex, _definitions(lines) if r"\sigma" in latex else "").value()
        except ReadError as error:
            if is_certain or isinstance(error, LimitError) or _MATLAB_MATRIX.match(drawing[0]):
                raise
    lines.position = start
    return None


def _paragraph(lines: Lines) -> list[str]:
    first = lines.peek().lstrip()[:1]
    edges = {"⎡": "⎢⎣", "[": "["}.get(first)
    tallest = _TALLEST_MATRIX if first in "⎡⎛[/+" else _TALLEST_FORMULA
    drawing = [lines.take()]
    while (line := lines.peek().lstrip()) and len(drawing) < tallest and not starts_afresh(line):
        if edges and line[0] not in edges:
            break
        drawing.append(lines.take())
        if line[0] == "⎣":
            break
    # print("J =", pretty(J)) shifts the first line only.
    return [line.lstrip() for line in drawing] if edges else drawing


def _is_ascii_matrix(drawing: list[str], *, spaced: bool = False) -> bool:
    if len(drawing) < 2 or not all(line.startswith("[") and not line.startswith("[[") for line in drawing):
        return False
    if spaced:
        return any(not line[1:].rstrip(" ]>") for line in drawing[1:-1]) or drawing[0].rstrip().endswith(" >")
    return len({len(line.rstrip()) for line in drawing}) == 1 and not any("," in line for line in drawing)


def _may_be_drawn(drawing: list[str]) -> bool:
    if drawing[0].rstrip().endswith(" >") or "#1" in drawing[0]:
        return True
    if len(drawing) < 2 or (drawing[0].startswith("[") and not _is_ascii_matrix(drawing)):
        return False
    has_bar = any(line.strip() and not line.strip("- ") for line in drawing[1:])
    return has_bar or any(_HAS_SUBSTANCE.search(line) and _HAS_OPERATION.search(line) for line in drawing[1:8])


def _unwrap(drawing: list[str], lines: Lines) -> list[str]:
    """sympy cuts a wide drawing into parts of equal height. Since 1.13 it marks each cut."""
    parts, part = [], drawing
    while (is_marked := part[0].rstrip().endswith(_WRAP_MARKS)) or _is_cut_unmarked(drawing, part, lines):
        width = len(part[0].rstrip()) - 2 if is_marked else max(map(len, part))
        parts.append([line.rstrip()[:-2] if is_marked else line.ljust(width) for line in part])
        if lines.take().strip() or not lines:
            raise cut_short("the rest of a wrapped formula is missing")
        part = [lines.take() for _ in drawing]
        if is_marked:
            if not all(line.lstrip().startswith(("↪", ">")) for line in part):
                raise cut_short("the rest of a wrapped formula is missing")
            part = [line.lstrip()[2:] for line in part]
    return ["".join(pieces) for pieces in zip(*parts, part, strict=True)]


def _is_cut_unmarked(drawing: list[str], part: list[str], lines: Lines) -> bool:
    if drawing[0].startswith("⎡"):
        return not part[0].rstrip().endswith("⎤")
    following = [lines.peek(ahead) for ahead in range(1, len(drawing) + 1)]
    is_full = max(map(len, part)) in _OLD_WRAP_WIDTH and not drawing[0].lstrip().startswith(("[", "/ "))
    has_more = any(map(str.strip, following)) and not any(map(starts_afresh, following))
    return is_full and has_more and not lines.peek().strip() and not lines.peek(len(drawing) + 1).strip()


def _to_latex(drawing: list[str]) -> str:
    rows = [line.strip() for line in drawing]
    is_matlab = bool(_MATLAB_MATRIX.match(drawing[0])) and all(row[:1] in "/|\\" and row[-1:] in "/|\\" for row in rows)
    if not is_matlab and rows[0][:1] not in ("⎡", "["):
        return expression_to_latex(drawing)
    if not all(row.endswith(tuple("⎤⎥⎦]/|\\")) for row in rows) or (rows[0][0] == "⎡" and rows[-1][0] != "⎣"):
        raise cut_short("the matrix's bracket is not closed")
    return matrix_to_latex([row[1:-1] for row in rows], commas=is_matlab)


def _definitions(lines: Lines) -> str:
    """The `#1 == …` paragraphs under MATLAB's `where`."""
    lines.skip_blanks()
    if lines.peek().strip() != "where":
        return ""
    lines.take()
    definitions: list[str] = []
    while True:
        lines.skip_blanks()
        start, paragraph = lines.position, []
        while lines.peek().strip():
            paragraph.append(lines.take())
        if not any(re.match(r"\s*+#\d++ ==", line) for line in paragraph):
            lines.position = start
            return r"\\".join(definitions)
        definitions.append(expression_to_latex(paragraph).replace("==", "="))
