"""Find a pretty-printed formula, and join the parts of one that was wrapped."""

import re

from grader.reading.errors import LimitError, ReadError, cut_short
from grader.reading.formulas.literal import parse_cells
from grader.reading.formulas.pretty import expression_to_latex, matrix_to_latex
from grader.reading.printed.lines import Lines, starts_new_statement
from grader.reading.printed.number_rows import split_row
from grader.reading.printed.tex import Equation
from grader.reading.values import Formula, Numbers

_BOX_CHARACTERS = re.compile(r"[⎡⎢⎣⎛⎜⎝╲╱↪]|(?<!─)─{1,2000}+(?!─)")
_TABLE_CORNER = re.compile("[┌┏╒╔╭├┡┬┼]")
_HAS_SUBSTANCE = re.compile(r"[A-Za-zθπ]")
_HAS_OPERATION = re.compile(r"[-+*⋅(/_]|[^\W\d]\d")
_MATLAB_MATRIX = re.compile(r"\s*+/ .*\\\s*+$")
_WRAP_MARKS = (" ↪", " >")
_TALLEST_MATRIX, _TALLEST_FORMULA = 400, 25
_OLD_WRAP_WIDTH = range(78, 81)


def read_pretty(lines: Lines) -> Numbers | Formula | None:
    """The pretty-printed formula at the cursor. If there is none, the cursor stays."""
    start = lines.position
    block = _paragraph(lines)
    if any(_TABLE_CORNER.search(line) for line in block[:3]):
        lines.position = start
        return None
    plain_rows = _plain_rows(block)
    if plain_rows:
        return parse_cells(plain_rows)
    is_certain = any(mark in line for line in block[:1] for mark in "⎡↪") or _is_ascii_matrix(block, spaced=True)
    is_certain = is_certain or (len(block) > 1 and any(_BOX_CHARACTERS.search(line) for line in block[:3]))
    if is_certain or _may_be_pretty(block):
        try:
            latex = _to_latex(_unwrap(block, lines))
            return Equation("", latex, _definitions(lines) if r"\sigma" in latex else "").value()
        except ReadError as error:
            if is_certain or isinstance(error, LimitError) or _MATLAB_MATRIX.match(block[0]):
                raise
    lines.position = start
    return None


def _paragraph(lines: Lines) -> list[str]:
    first = lines.peek().lstrip()[:1]
    edges = {"⎡": "⎢⎣", "[": "["}.get(first)
    tallest = _TALLEST_MATRIX if first in "⎡⎛[/+" else _TALLEST_FORMULA
    block = [lines.take()]
    while len(block) < tallest:
        line = lines.peek().lstrip()
        if not line or starts_new_statement(line) or (edges and line[0] not in edges):
            break
        block.append(lines.take())
        if line[0] == "⎣":
            break
    # print("J =", pretty(J)) shifts the first line only.
    return [line.lstrip() for line in block] if edges else block


def _plain_rows(block: list[str]) -> list[list[str]] | None:
    """Rows of numbers between tall brackets, with none of sympy's blank lines between them."""
    if len(block) < 2 or block[0][:1] not in ("⎡", "⎛") or block[-1].lstrip()[:1] not in ("⎣", "⎝"):
        return None
    rows = [split_row(line.strip()[1:-1]) or [] for line in block]
    return rows if all(rows) and len(set(map(len, rows))) == 1 else None


def _is_ascii_matrix(block: list[str], *, spaced: bool = False) -> bool:
    if len(block) < 2 or not all(line.startswith("[") and not line.startswith("[[") for line in block):
        return False
    if spaced:
        return any(not line[1:].rstrip(" ]>") for line in block[1:-1]) or block[0].rstrip().endswith(" >")
    return len({len(line.rstrip()) for line in block}) == 1 and not any("," in line for line in block)


def _may_be_pretty(block: list[str]) -> bool:
    if block[0].rstrip().endswith(" >") or "#1" in block[0]:
        return True
    if len(block) < 2 or (block[0].startswith("[") and not _is_ascii_matrix(block)):
        return False
    has_bar = any(line.strip() and not line.strip("- ") for line in block[1:])
    return has_bar or any(_HAS_SUBSTANCE.search(line) and _HAS_OPERATION.search(line) for line in block[1:8])


def _unwrap(block: list[str], lines: Lines) -> list[str]:
    """sympy cuts a wide formula into parts of equal height. Since 1.13 it marks each cut."""
    parts, part = [], block
    while True:
        is_marked = part[0].rstrip().endswith(_WRAP_MARKS)
        if not is_marked and not _is_cut_unmarked(block, part, lines):
            break
        width = len(part[0].rstrip()) - 2 if is_marked else max(map(len, part))
        parts.append([line.rstrip()[:-2] if is_marked else line.ljust(width) for line in part])
        if lines.take().strip() or not lines:
            raise cut_short("the rest of a wrapped formula is missing")
        part = [lines.take() for _ in block]
        if is_marked:
            if not all(line.lstrip().startswith(("↪", ">")) for line in part):
                raise cut_short("the rest of a wrapped formula is missing")
            part = [line.lstrip()[2:] for line in part]
    return ["".join(pieces) for pieces in zip(*parts, part, strict=True)]


def _is_cut_unmarked(block: list[str], part: list[str], lines: Lines) -> bool:
    if block[0].startswith("⎡"):
        return not part[0].rstrip().endswith("⎤")
    following = [lines.peek(ahead) for ahead in range(1, len(block) + 1)]
    is_full = max(map(len, part)) in _OLD_WRAP_WIDTH and not block[0].lstrip().startswith(("[", "/ "))
    has_more = any(map(str.strip, following)) and not any(map(starts_new_statement, following))
    return is_full and has_more and not lines.peek().strip() and not lines.peek(len(block) + 1).strip()


def _to_latex(block: list[str]) -> str:
    rows = [line.strip() for line in block]
    is_matlab = bool(_MATLAB_MATRIX.match(block[0])) and all(row[:1] in "/|\\" and row[-1:] in "/|\\" for row in rows)
    if not is_matlab and rows[0][:1] not in ("⎡", "["):
        return expression_to_latex(block)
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
