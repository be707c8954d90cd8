"""Translate one LaTeX expression to the plain notation. MathML and pretty-printed formulas come this way too."""

import re
from collections.abc import Collection

from grader.reading.errors import ReadError, cut_short, excerpt
from grader.reading.formulas.literal import check_length
from grader.reading.limits import Total, check_brackets
from grader.reading.names import plain
from grader.reading.numerals import UNSIGNED, has_decimal_comma
from grader.reading.program import operation_named

MATRIX_ENVIRONMENTS = r"(?:[pbB]?(?:small)?matrix\*?|array)"
FONTS = r"\\(?:math(?:rm|bf|it|sf|tt|cal)|text(?:rm|bf|it|tt)?|operatorname|boldsymbol|bm|mbox|vec|num|boxed)\b"

_CLEANING = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\\\(?:\s*\[[\d.-]++[a-z]{2}\])?|\\cr\b", "\n"),
        (r"(\\begin\s*\{array\})\s*(?:\[\w\])?\{(?:[^{}]|\{[^{}]{0,40}\}){0,200}\}", r"\1"),
        (r"(\\begin\s*\{\w{0,20}\*\})\[\w\]", r"\1"),
        (r"\\left\s*\|", r"\\lvert "),
        (r"\\right\s*\|", r"\\rvert "),
        (r"\\(?:left|right)\b\.?|\\[bB]igg?[lr]?\b|\\(?:display|text)style\b|\\(?:hline|nonumber|notag|q?quad)\b", " "),
        (r"\\(?:rm|bf|it)\b", " "),
        (r"\\[,;:! ]|~|\\(?:[hv]?phantom|label|tag|hspace|mathrm(?=\{\}))\{[^{}]{0,80}\}", " "),
        (r"\\math(?:rm|it)\s*\{\s*t\s*\}", " t "),
        (r"\{,\}", "."),
        (r"(?<![_^])\{([-+])\}", r"\1"),
        (r"\\_", "_"),
        (r"\\(?:text)?degree\b", "°"),
    )
]
_TOKEN = re.compile(
    rf"\\(?:begin|end)\s*\{{[a-zA-Z*]++\}}|\\[a-zA-Z]++|\\.|{UNSIGNED}|(?:[^\W\d_][\u0307\u0308]?)++(?:[0-9]++[\u0307\u0308]?)?|\S|\n"
)
_IS_NUMBER = re.compile(UNSIGNED).fullmatch
_IS_NAME = re.compile(r"[^\W\d_][\w\u0307\u0308]*+").fullmatch
_OPENS_MATRIX = re.compile(rf"\\begin\s*\{{{MATRIX_ENVIRONMENTS}\}}").fullmatch
_IS_MATRIX = re.compile(r"\(*+(?:\[\[|mtimes\()").match
_DIFFERENTIAL = re.compile(r"(?:d|partial)(?:\^\(?2\)?)?\*?(\w*+)")
_BY_TIME = re.compile(r"(?:d|partial)\*?t(\^\(?2\)?)?")
_IS_FONT = re.compile(FONTS).fullmatch
_OPERATORS = {
    **{sign: sign for sign in "+-*/,;"},
    **dict.fromkeys((r"\cdot", r"\times", r"\ast", "⋅", "·", "×"), "*"),
    r"\div": "/",
}
_CLOSERS = {"{": "}", "(": ")", "[": "]", r"\{": r"\}", r"\lbrack": r"\rbrack", r"\lvert": r"\rvert", "|": "|"}
_WORDS = {
    **{rf"\{name}": name for name in ("alpha", "beta", "gamma", "delta", "theta", "Theta", "lambda", "pi", "rho")},
    **{rf"\{name}": name for name in ("sigma", "tau", "phi", "psi", "omega", "Omega", "partial", "vartheta")},
    r"\varphi": "phi",
    r"\ell": "l",
    r"\infty": "Inf",
    "∞": "Inf",
    "∂": "partial",
}
_ELLIPSES = (r"\dots", r"\cdots", r"\ldots", r"\vdots", r"\ddots", "…", "⋮", "⋯")
_END = ""


def clean(latex: str) -> str:
    """Drop spacing and sizing. A row break becomes a line break."""
    latex = latex.replace("\n", " ")
    for pattern, replacement in _CLEANING:
        latex = pattern.sub(replacement, latex)
    return latex


def to_plain(latex: str) -> str:
    """A LaTeX expression in the notation that `parse_value` reads."""
    check_length(latex)
    latex = clean(latex).strip()
    Total.CELLS.spend(len(latex) // 4)
    # `[0\; 1\; 0]^T` and the like are MATLAB's notation between dollars.
    body = latex.removesuffix("^T")
    if latex.startswith("[") and not re.search(r"[^\d\s\[\].,;e+-]", body):
        return body + "'" * (body != latex)
    return _Translator(_TOKEN.findall(latex)).sequence({_END})


class _Translator:
    def __init__(self, tokens: list[str]) -> None:
        self._ahead = tokens[::-1]
        self._depth = 0

    def _peek(self) -> str:
        return self._ahead[-1] if self._ahead else _END

    def _take(self) -> str:
        if not self._ahead:
            raise ReadError("The formula ends too soon: a bracket or matrix is never closed. Copy all of it.")
        return self._ahead.pop()

    def _skip(self, *tokens: str) -> bool:
        found = tuple(self._ahead[: -len(tokens) - 1 : -1]) == tokens
        if found:
            del self._ahead[-len(tokens) :]
        return found

    def sequence(self, stops: Collection[str]) -> str:
        return "".join(self._parts(stops))

    def _parts(self, stops: Collection[str]) -> list[str]:
        """Operators and factors up to one of `stops`, with a star wherever a product is implied."""
        parts: list[str] = []
        after_factor = False
        while not self._is_at(stops):
            token = self._peek()
            if token == "\n":
                self._take()
            elif token in _OPERATORS:
                parts.append(_OPERATORS[self._take()])
                after_factor = False
            else:
                if after_factor and _IS_NUMBER(token) and _IS_NUMBER(parts[-1]):
                    raise ReadError(
                        f"Nothing stands between {excerpt(parts[-1])} and {excerpt(token)}. Put & or + there."
                    )
                parts += ["*", self._factor()] if after_factor else [self._factor()]
                after_factor = True
                if len(parts) > 2 and parts[-2] == "*" and _IS_MATRIX(parts[-3]) and _IS_MATRIX(parts[-1]):
                    parts[-3:] = [f"mtimes({parts[-3]},{parts[-1]})"]
        return parts

    def _is_at(self, stops: Collection[str]) -> bool:
        """A matrix's entry, which stops at &, also stops at the matrix's end."""
        return self._peek() in stops or (self._peek().startswith(r"\end") and "&" in stops)

    def _factor(self) -> str:
        base = self._atom()
        if _IS_NAME(base):
            while self._skip("_"):
                base += "_" + self._subscript()
            if base in ("c", "s", "C", "S") and self._peek() in (r"\theta", "θ"):
                return base + self._factor()
            base = self._function(plain(base)) if operation_named(plain(base)) else self._called(base)
        while self._peek() in ("^", "'", "°"):
            base = self._raised(base)
        return base

    def _skip_time(self) -> bool:
        return self._skip("(", "t", ")") or self._skip("{", "(", "t", ")", "}")

    def _called(self, name: str) -> str:
        """`q_1(t)` and `q(1)` are symbols, where `a_2 (c_1 + 1)` is a product."""
        if self._skip_time():
            return name
        if name.isalpha() and self._ahead[-3:][::2] == [")", "("] and self._ahead[-2].isdigit():
            return name + self._take() + self._take() + self._take()
        return name

    def _raised(self, base: str) -> str:
        is_matrix = base.lstrip("(").startswith("[") or (base.startswith("(") and "," in base and "(" not in base[1:])
        mark = self._take()
        if mark == "'":
            return f"{base}'" if is_matrix else f"diff({base},t)"
        if mark == "°" or self._skip(r"\circ") or self._skip("{", r"\circ", "}"):
            return f"{base}°" if base.replace(".", "").isdigit() else f"deg2rad({base})"
        if any(self._skip(mark) or self._skip("{", mark, "}") for mark in (r"\top", r"\intercal", "⊤", "⊺")):
            return f"{base}'"
        exponent = self._atom()
        if is_matrix and exponent in ("T", "t"):
            return f"{base}'"
        if self._peek() == "_" and _IS_NAME(base) and self._take():
            base += "_" + self._subscript()
        # sympy puts the square of q1(t) between the name and its argument.
        self._skip_time()
        return f"{base}^{exponent}"

    def _subscript(self) -> str:
        tokens: list[str] = []
        depth = 0
        while True:
            token = self._take()
            depth += (token == "{") - (token == "}")
            tokens.append(_WORDS.get(token, token))
            if depth <= 0 and not _IS_FONT(token):
                break
        return "".join(token for token in tokens if token.isalnum())

    def _function(self, name: str) -> str:
        exponent = self._atom() if self._skip("^") else ""
        self._enter()
        if self._peek() in _CLOSERS:
            argument = self._atom()
        else:
            argument = self._factor()
            if _IS_NUMBER(argument) and (self._peek() in _WORDS or _IS_NAME(self._peek())):
                argument += "*" + self._factor()
            if self._peek() == "/":
                raise ReadError(f"It is unclear where the argument of {name} ends. Put it in brackets.")
            argument = f"({argument})"
        self._depth -= 1
        argument = argument if argument.startswith("(") else f"({argument})"
        if exponent == "(-1)":
            return f"a{name}{argument}"
        return f"{name}{argument}^{exponent}" if exponent else name + argument

    def _enter(self) -> None:
        self._depth += 1
        # Each level takes several Python frames.
        check_brackets(2 * self._depth)

    def _atom(self) -> str:
        token = self._take()
        if _IS_NUMBER(token) or _IS_NAME(token):
            return token
        if token in _WORDS:
            return _WORDS[token]
        self._enter()
        atom = self._group(token) if token in _CLOSERS else self._command(token)
        self._depth -= 1
        return atom

    def _group(self, opener: str) -> str:
        parts = self._parts({_CLOSERS[opener]})
        self._take()
        inner = "".join(parts)
        if opener in ("|", r"\lvert"):
            return f"abs({inner})"
        if ";" in parts:
            return f"[{inner}]"
        # Braces round a name keep it a name, so that it can take a subscript.
        return inner if (opener == "{" and _IS_NAME(inner)) or _is_group(parts) else f"({inner})"

    def _command(self, token: str) -> str:
        if _OPENS_MATRIX(token):
            return self._matrix()
        if token in (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac"):
            return self._fraction()
        if token in (r"\sqrt", "√"):
            degree = self._atom() if self._peek() == "[" else ""
            return f"({self._atom()}^(1/{degree}))" if degree else f"sqrt({self._atom()})"
        if token in (r"\dot", r"\ddot"):
            return self._dotted(token[1:])
        if token in (r"\overline", r"\bar"):
            return f"conj({self._atom()})"
        if _IS_FONT(token):
            return self._in_font()
        if token.startswith("\\") and operation_named(token[1:]):
            return token[1:]
        if token in _ELLIPSES:
            raise cut_short("dots stand for entries that were left out")
        raise ReadError(f"{excerpt(token)} cannot be read in a formula here. Write the value with numbers and symbols.")

    def _dotted(self, accent: str) -> str:
        name = self._atom()
        if not _IS_NAME(name):
            raise ReadError("A dot may stand only over a joint variable. Expand the derivative.")
        return name + accent

    def _in_font(self) -> str:
        """`\\mathrm{q1_dot}` is one name."""
        if self._peek() == "{":
            inner = self._ahead[-2:-14:-1]
            words = inner[: inner.index("}")] if "}" in inner else []
            name = "".join(words)
            if _IS_NAME(name) and (len(words) == 1 or "_" in words):
                del self._ahead[-len(words) - 2 :]
                return name
        return self._atom()

    def _fraction(self) -> str:
        if len(self._peek()) == 2 and self._peek().isdigit():
            self._ahead += self._take()[::-1]
        top, bottom = self._atom(), self._atom()
        by_time = _BY_TIME.fullmatch(_unwrapped(bottom))
        differential = by_time and _DIFFERENTIAL.fullmatch(_unwrapped(top))
        if by_time and differential:
            operand = differential[1] or self._operand_of_derivative()
            return f"diff({operand},t,{2 if by_time[1] else 1})"
        return f"({top}/{bottom})"

    def _operand_of_derivative(self) -> str:
        self._enter()
        operand = self._atom() if self._peek() == "(" else self._factor()
        self._depth -= 1
        return operand

    def _matrix(self) -> str:
        rows: list[list[str]] = [[]]
        while True:
            cell = self.sequence({"&", "\n"})
            rows[-1].append(cell.replace(",", ".") if has_decimal_comma(cell) else cell)
            separator = self._take()
            if separator == "\n":
                rows.append([])
            elif separator != "&":
                break
        rows = [row for row in rows if row != [""]]
        if any("" in row for row in rows):
            raise ReadError("The matrix has an empty entry. Write 0 where you mean zero.")
        return "[" + ",".join(f"[{','.join(row)}]" for row in rows) + "]"


def _is_group(parts: list[str]) -> bool:
    """Whether this is one bracketed piece already. A power such as `(a)^(b)` is not."""
    if len(parts) != 1 or not parts[0].startswith("("):
        return False
    return ")^" not in parts[0] and parts[0].endswith(")")


def _unwrapped(atom: str) -> str:
    return atom[1:-1] if atom.startswith("(") else atom
