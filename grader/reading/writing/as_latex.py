"""A value as LaTeX, so that a page can typeset it as it was understood."""

import math
import re

import numpy as np

from grader.reading.values import Array, Content
from grader.reading.writing.expressions import Binding, Expression, Notation, Unwritable

_SHOWN_DIGITS = 8
_GREEK = re.compile(r"alpha|beta|gamma|delta|theta|lambda|mu|rho|sigma|tau|phi|psi|omega")
_NAME_AND_INDEX = re.compile(r"([^\d_]*)_?(.*)")
_OWN_COMMANDS = {name: name for name in ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "exp")}
_OWN_COMMANDS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "log": "ln"}
_TEMPLATES = {
    "sqrt": r"\sqrt{{{0}}}",
    "abs": r"\left|{0}\right|",
    "conj": r"\overline{{{0}}}",
    "only if": r"\left({0}\text{{ if }}{1}\text{{, else }}0\right)",
    "<": r"\left({0} < {1}\right)",
    "<=": r"\left({0} \le {1}\right)",
    ">": r"\left({0} > {1}\right)",
    ">=": r"\left({0} \ge {1}\right)",
    "&": r"\left({0}\text{{ and }}{1}\right)",
    "|": r"\left({0}\text{{ or }}{1}\right)",
}


class _Latex(Notation):
    brackets = r"\left({}\right)"
    imaginary_unit = r"\mathrm{i}"

    def magnitude(self, number: float) -> Expression:
        if not math.isfinite(number):
            return Expression(r"\infty" if number > 0 else r"\text{NaN}")
        digits, _, power = f"{number:.{_SHOWN_DIGITS}g}".partition("e")
        return Expression(rf"{digits} \times 10^{{{int(power)}}}", Binding.PRODUCT) if power else Expression(digits)

    def multiple_of_pi(self, top: int, bottom: int) -> Expression:
        numerator = rf"{top}\pi".removeprefix("1")
        if bottom == 1:
            return Expression(numerator, Binding.ATOM if top == 1 else Binding.PRODUCT)
        return Expression(rf"\frac{{{numerator}}}{{{bottom}}}", Binding.POWER)

    def symbol(self, name: str) -> str:
        # Only letters and digits get through, so no name can hold a command.
        parts = _NAME_AND_INDEX.match(re.sub(r"[^\w\u0307\u0308]", "", name))
        assert parts is not None
        stem, index = parts[1], parts[2].replace("_", ",")
        if _GREEK.fullmatch(stem):
            stem = "\\" + stem
        elif len(stem) != 1:
            stem = rf"\mathit{{{stem}}}"
        if name.endswith("'"):
            stem = rf"\ddot{{{stem}}}" if name.endswith("''") else rf"\dot{{{stem}}}"
        return f"{stem}_{{{index}}}" if index else stem

    def operation(self, name: str, *arguments: Expression) -> Expression:
        first, last = arguments[0], arguments[-1]
        if name == "mul":
            right = self.operand(last, Binding.PRODUCT)
            sign = r" \cdot " if right[0].isdigit() or right.startswith(r"\frac") else r" \, "
            return Expression(self.first_factor(first) + sign + right, Binding.PRODUCT)
        if name == "div":
            return Expression(rf"\frac{{{first.text}}}{{{last.text}}}", Binding.POWER)
        if name == "pow":
            return Expression(f"{{{self.operand(first, Binding.ATOM)}}}^{{{last.text}}}", Binding.POWER)
        texts = [argument.text for argument in arguments]
        if name in _TEMPLATES:
            return Expression(_TEMPLATES[name].format(*texts))
        function = "\\" + _OWN_COMMANDS[name] if name in _OWN_COMMANDS else rf"\operatorname{{{name}}}"
        return Expression(function + self.brackets.format(", ".join(texts)))


_LATEX = _Latex()


def value_as_latex(value: Content) -> str | None:
    """The value and any definitions, without dollar signs. None for words, and for what is too long to show."""
    if isinstance(value, str) or len(value.shape) > 3:
        return None
    try:
        latex = _matrix(_LATEX.entries(value))
        definitions = _LATEX.definitions(value)
    except Unwritable:
        return None
    if not definitions:
        return latex
    lines = [rf"\text{{where }} {_LATEX.symbol(name)} = {meaning}" for name, meaning in definitions.items()]
    return r"\begin{array}{l} " + r" \\ ".join([latex, *lines]) + r" \end{array}"


def _matrix(entries: Array) -> str:
    if entries.size == 1:
        return str(entries.item())
    if entries.ndim == 3:
        return r", \; ".join(map(_matrix, entries))
    rows = (" & ".join(row) for row in np.atleast_2d(entries))
    return r"\begin{bmatrix} " + r" \\ ".join(rows) + r" \end{bmatrix}"
