"""The pieces that a worked solution is made of. Each function returns HTML."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from html import escape
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from grader.rendering.mathml import tex_to_mathml

_LONGEST_FORMULA = 50_000
_MOST_ROWS_IN_A_MATRIX = 10
_MOST_MATRICES = 50


def prose(markdown: str) -> str:
    """Paragraphs of Markdown with TeX."""
    from grader.rendering.markdown import render_markdown

    return render_markdown(markdown, links=False)


def inline(tex: str) -> str:
    """A formula within a line of text."""
    return tex_to_mathml(tex, limit=_LONGEST_FORMULA)


def equations(*formulas: str) -> str:
    """Formulas side by side, or one below another where the page is narrow."""
    blocks = (tex_to_mathml(tex, block=True, limit=_LONGEST_FORMULA) for tex in formulas)
    return f'<div class="equations" tabindex="0">{"".join(blocks)}</div>'


def name_tex(name: str) -> str:
    """q1 as q₁. A longer name, such as q_start, stays as it is typed."""
    if parts := re.fullmatch(r"([A-Za-z]+)_?([0-9]+)", name):
        return f"{parts[1]}_{{{parts[2]}}}"
    return name if len(name) == 1 else rf"\text{{{name}}}"


def number(value: float) -> str:
    """Four decimals, or more for a small value. Rounding noise is 0, and a whole number has no decimals."""
    if not np.isfinite(value):
        return "NaN" if np.isnan(value) else r"\infty"
    if abs(value - round(value)) < 1e-10:
        return str(round(value))
    return np.format_float_positional(value, 2, fractional=False) if abs(value) < 1e-4 else f"{value:.4f}"


def given(value: float) -> str:
    """A number of the assignment as it was typed, as TeX: 0.45, or π/2."""
    turns = Fraction(value / math.pi).limit_denominator(12)
    if not turns or abs(turns * math.pi - value) > 1e-9:
        return np.format_float_positional(value, 8, trim="-")
    multiple = {1: "", -1: "-"}.get(turns.numerator, turns.numerator)
    return rf"{multiple}\pi/{turns.denominator}".removesuffix("/1")


def matrix_tex(rows: Iterable[Iterable[str]], align: str = "c") -> str:
    cells = [list(row) for row in rows]
    body = r" \\ ".join(" & ".join(row) for row in cells)
    return rf"\left[\begin{{array}}{{{align * len(cells[0])}}} {body} \end{{array}}\right]"


def numbers_tex(values: ArrayLike, write: Callable[[float], str] = number) -> str:
    """A number, a vector as a row, or a matrix."""
    array = np.asarray(values, dtype=float)
    if array.size == 0:
        return r"[\ ]"
    if array.ndim == 0:
        return write(float(array))
    return matrix_tex(([_cell(write(value)) for value in row] for row in np.atleast_2d(array)), "r")


def named_values(name: str, values: ArrayLike, write: Callable[[float], str] = number) -> str:
    """`name = values`, or for a long array a table that opens on demand."""
    array = np.asarray(values, dtype=float)
    if array.ndim == 3:
        matrices = (f"{{{name_tex(name)}}}({k}) = {numbers_tex(one, write)}" for k, one in enumerate(array, start=1))
        shown = list(islice(matrices, _MOST_MATRICES))
        of_how_many = f"the first {len(shown)} of " if len(shown) < len(array) else ""
        return folded(f"{name}: {of_how_many}{len(array)} matrices", equations(*shown))
    if array.ndim < 2 or len(array) <= _MOST_ROWS_IN_A_MATRIX:
        return equations(f"{name_tex(name)} = {numbers_tex(array, write)}")
    rows = "\n".join("".join(f"{value:10.4f}" for value in row) for row in array)
    return folded(f"{name}: {len(array)} rows of {array.shape[1]}", f'<pre tabindex="0">{rows}</pre>')


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table whose headings and cells are HTML."""
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    headings = "".join(f'<th scope="col">{heading}</th>' for heading in head)
    return (
        f'<div class="scroll" tabindex="0"><table><thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table></div>'
    )


def tuple_of(values: Iterable[float]) -> str:
    """A short vector, as text for a table's cell."""
    return f"({', '.join(number(value).replace('-', '−') for value in values)})"


def folded(summary: str, content: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{content}</details>"


def figure(caption: str, *panels: str) -> str:
    return f'<figure><div class="panels">{"".join(panels)}</div><figcaption>{escape(caption)}</figcaption></figure>'


def _cell(text: str) -> str:
    """The braces make a leading minus a sign rather than a subtraction."""
    return r"\text{NaN}" if text == "NaN" else f"{{{text}}}"
