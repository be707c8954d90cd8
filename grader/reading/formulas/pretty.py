"""Translate a pretty-printed formula (sympy's pprint, Octave's and MATLAB's pretty) to LaTeX.

The grid of characters is read left to right. Each column starts a fraction, a tall bracket, a root,
an overbar or an exponent, or holds one character on the baseline. Anything else is refused, so that a
formula is never half understood.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from grader.reading.errors import ReadError
from grader.reading.formulas.notation import LATEX_NAME
from grader.reading.limits import Total, check_brackets

_CHARACTER = re.compile(r".[\u0300-\u036f]*")
_UNDERSCORED = re.compile(r"\b[^\W\d_]\w{0,40}_\w{1,40}")
_ABBREVIATION = re.compile(r"#(\d+)")
# Takes up a column, as the sign that it replaces did, and means nothing.
_HIDDEN = "\u2063"
_LEFT = re.compile(r"⎛⎜*⎝|/\|*\\").fullmatch
_RIGHT = re.compile(r"⎞⎟*⎠|\\\|*/").fullmatch
_UPRIGHT = re.compile(r"[│|]{2,}").fullmatch


class _Box(NamedTuple):
    top: int
    bottom: int
    left: int
    right: int


class _Piece(NamedTuple):
    latex: str
    baseline: int
    right: int


def _unclear_layout() -> ReadError:
    return ReadError("The lines of this drawn formula do not line up. Use print(J) in Python, or char(J) in MATLAB.")


def expression_to_latex(lines: Sequence[str]) -> str:
    """The lines of one pretty-printed expression as LaTeX."""
    grid = _Grid(lines)
    return _finish(grid.read(grid.whole, 0).latex)


def matrix_to_latex(lines: Sequence[str], *, commas: bool = False) -> str:
    """`lines` are the inside of the brackets. Blank lines part the rows, and commas or wide gaps the columns."""
    grid = _Grid(lines)
    whole = grid.whole
    rows = _spans([bool(line.strip()) for line in lines], gap=1)
    columns = _spans([bool(grid.ink(whole, x)) for x in range(whole.right)], gap=whole.right if commas else 2)
    cells = [[grid.read(_Box(*row, *column), 0).latex for column in columns] for row in rows]
    body = r"\\ ".join(_commas_to_columns(row[0]) if commas else " & ".join(row) for row in cells)
    return _finish(rf"\begin{{matrix}}{body}\end{{matrix}}")


def _with_markup_hidden(name: re.Match[str]) -> str:
    return re.sub(r"[\\{}]", _HIDDEN, name[0])


def _finish(latex: str) -> str:
    latex = _UNDERSCORED.sub(r"\\mathrm{\g<0>}", latex.replace("│", "|").replace(_HIDDEN, ""))
    return _ABBREVIATION.sub(r"\\sigma_{\1}", latex)


def _commas_to_columns(row: str) -> str:
    depth, letters = 0, []
    for letter in row:
        depth += (letter == "(") - (letter == ")")
        letters.append("&" if letter == "," and not depth else letter)
    return "".join(letters)


def _spans(filled: Sequence[bool], gap: int) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    position = 0
    for is_filled, run in groupby(filled):
        start, position = position, position + len(list(run))
        if is_filled:
            joins = spans and start - spans[-1][1] < gap
            spans.append((spans.pop()[0] if joins else start, position))
    return spans


class _Grid:
    def __init__(self, lines: Sequence[str]) -> None:
        if any("⋅" in line for line in lines):
            lines = [LATEX_NAME.sub(_with_markup_hidden, line) for line in lines]
        width = max(map(len, lines), default=0)
        Total.CELLS.spend(width * len(lines) // 8)
        self._cells = [_CHARACTER.findall(line) for line in lines]
        for row in self._cells:
            row += [" "] * (width + 1 - len(row))
        self.whole = _Box(0, len(lines), 0, width)

    def ink(self, box: _Box, x: int) -> list[int]:
        return [y for y in range(box.top, box.bottom) if self._cells[y][x] != " "]

    def _stroke(self, box: _Box, x: int) -> str:
        return "".join(self._cells[y][x] for y in range(box.top, box.bottom))

    def _has_ink(self, box: _Box) -> bool:
        return any(self.ink(box, x) for x in range(box.left, box.right))

    def _run_end(self, y: int, x: int, right: int) -> int:
        start = self._cells[y][x]
        while x < right and self._cells[y][x] == start:
            x += 1
        return x

    def read(self, box: _Box, depth: int) -> _Piece:
        check_brackets(2 * depth)
        if depth:
            Total.CELLS.spend((box.bottom - box.top) * (box.right - box.left) // 32)
        parts: list[str] = []
        baseline, x = None, box.left
        while x < box.right:
            rest, ink = _Box(box.top, box.bottom, x, box.right), self.ink(box, x)
            if not ink:
                latex, x = " ", x + 1
            elif baseline is not None and ink[-1] < baseline:
                if parts[-1] == " ":
                    raise _unclear_layout()
                latex, _, x = self._exponent(rest, baseline, depth + 1)
            else:
                latex, level, x = self._piece(rest, ink, depth + 1)
                if baseline not in (None, level):
                    raise _unclear_layout()
                baseline = level
            parts.append(latex)
        if baseline is None:
            raise _unclear_layout()
        return _Piece("".join(parts), baseline, box.right)

    def _piece(self, box: _Box, ink: list[int], depth: int) -> _Piece:
        x, first = box.left, self._cells[ink[0]][box.left]
        fraction = self._fraction(box, ink, depth)
        if fraction:
            return fraction
        if len(ink) == 1:
            if first in "╲\\":
                return self._root(box, ink[0], depth)
            if first in "{}&^─":
                raise _unclear_layout()
            return _Piece(first, ink[0], x + 1)
        if first == "_":
            inner = self.read(box._replace(top=ink[0] + 1, right=self._run_end(ink[0], x, box.right)), depth)
            return inner._replace(latex=rf"\overline{{{inner.latex}}}")
        return self._bracket(box._replace(top=ink[0], bottom=ink[-1] + 1), box, depth)

    def _fraction(self, box: _Box, ink: list[int], depth: int) -> _Piece | None:
        bars = [(self._run_end(y, box.left, box.right), y) for y in ink if self._cells[y][box.left] in "─-"]
        for right, y in sorted(bars, reverse=True):
            above, below = box._replace(bottom=y, right=right), box._replace(top=y + 1, right=right)
            if self._has_ink(above) and self._has_ink(below):
                latex = rf"\frac{{{self.read(above, depth).latex}}}{{{self.read(below, depth).latex}}}"
                return _Piece(latex, y, right)
        return None

    def _exponent(self, box: _Box, baseline: int, depth: int) -> _Piece:
        lower = box._replace(top=baseline)
        right = next((x for x in range(box.left, box.right) if self.ink(lower, x)), box.right)
        return _Piece(f"^{{{self.read(box._replace(bottom=baseline, right=right), depth).latex}}}", baseline, right)

    def _bracket(self, span: _Box, box: _Box, depth: int) -> _Piece:
        opener = self._stroke(span, box.left)
        if not (_LEFT(opener) or _UPRIGHT(opener)):
            raise _unclear_layout()
        unclosed = 1
        for x in range(box.left + 1, box.right):
            stroke = self._stroke(span, x)
            unclosed += bool(_LEFT(stroke)) - bool(_RIGHT(stroke)) if _LEFT(opener) else -(stroke == opener)
            if not unclosed:
                inner = self.read(box._replace(left=box.left + 1, right=x), depth)
                latex = f"({inner.latex})" if _LEFT(opener) else rf"\lvert {inner.latex}\rvert "
                return _Piece(latex, inner.baseline, x + 1)
        raise _unclear_layout()

    def _root(self, box: _Box, foot: int, depth: int) -> _Piece:
        y, x = foot, box.left + 1
        while y > box.top and x < box.right and self._cells[y][x] in "╱/":
            y, x = y - 1, x + 1
        if y == foot or self._cells[y][x] != "_":
            raise _unclear_layout()
        inner = self.read(_Box(y + 1, box.bottom, x, self._run_end(y, x, box.right)), depth)
        return inner._replace(latex=rf"\sqrt{{{inner.latex}}}")
