"""Rewrite the many spellings of MATLAB, Python and handwriting as the one that the grammar knows."""

import re
from typing import NamedTuple

from grader.reading.errors import cut_short
from grader.reading.numerals import UNSIGNED, respelled

# sympy prints a symbol as it was declared, and students declare `\theta_1`, `a_{2}` and `\dot{q}_1`.
_GREEK = r"\\(?:theta|alpha|phi|psi)"
_INDEX = r"_\{\w{1,8}+\}"
LATEX_NAME = re.compile(rf"(?:\\d?dot\{{(?:{_GREEK}|q)(?:_\d)?\}}|{_GREEK})(?:{_INDEX})?|(?<=[A-Za-zθ]){_INDEX}")


class _Rewrite(NamedTuple):
    # The pattern is tried only on a text that holds the cue, which is much quicker to look for.
    cue: str
    pattern: re.Pattern[str]
    replacement: str


def _rewrite(cue: str, pattern: str, replacement: str) -> _Rewrite:
    return _Rewrite(cue, re.compile(pattern), replacement)


_SIGNS = str.maketrans(
    {"{": "[", "}": "]", "×": "*", "⋅": "*", "·": "*", "∙": "*", "•": "*", "÷": "/", "ᵀ": "'", "⊤": "'", "∞": "Inf"}
)
_MATLAB_CONTINUATION = re.compile(r"(?<=\S)[ \t]*+\.\.\.[ \t]*+(?:(?!nan|inf)[A-Za-z%][^\n]{0,200}+)?\n")
_REWRITES = (
    _rewrite("\\\n", r"\\\n", " "),
    # What numpy, torch and sympy add to a repr.
    _rewrite(
        "=",
        r",\s*+(?:(?:dtype|device|requires_grad|real)=[\w.:'\"]++|shape=\([\d, ]*+\)|grad_fn=<\w++>)",
        "",
    ),
    # numpy's reshape fills rows where MATLAB's fills columns, so it keeps its prefix and is refused.
    _rewrite(".", r"\b(?:np|numpy|sp|sy|sym|smp|sympy|math|torch)\.(?!reshape)(?=[A-Za-z])", ""),
    _rewrite('"', r'"([^"]*+)"', r"(\1)"),
    _rewrite("^", r"(?<=[\])]) ?\^ ?(?:\[[Tt']\]|T\b|')", "'"),
    _rewrite("'", r"(?<![^\s(\[,;])'([^']*+)'", r"(\1)"),
    # numpy pads between the two parts of a complex number.
    _rewrite("j", rf"(?<=[\d.]) ++(?=[+-]{UNSIGNED}j)", ""),
    _rewrite(" (", r"\b(sin|cos|tan|sqrt|abs|conj|exp|atan2?|array|[Mm]atrix) ++\(", r"\1("),
    _rewrite("√", r"√([\w.]++)", r"sqrt(\1)"),
    _rewrite("√", r"√", "sqrt"),
    _rewrite("│", r"│([^│]*+)│", r"abs(\1)"),
    _rewrite("|", r"\|(?=[^|\n]{0,40}?[^\W\de])([^|\n,;<>]{1,200}+)\|", r"abs(\1)"),
    _rewrite("°", rf"(?<![\d.])({UNSIGNED})°", r"deg2rad(\1)"),
)
_LEFT_OUT = re.compile(r"\.\.\.|[…⋮⋯⋱]")


def _spelled_out(name: re.Match[str]) -> str:
    return re.sub(r"[\\{}]", "", name[0])


def standardised(text: str) -> str:
    """The text in the grammar's notation. Raises ReadError if the printout has left entries out."""
    if "Output truncated" in text:
        raise cut_short("MATLAB says “Output truncated”")
    text = respelled(text)
    if "\\" in text or "_{" in text:
        text = LATEX_NAME.sub(_spelled_out, text)
    text = text.translate(_SIGNS).strip()
    # In what numpy prints, dots at the end of a line are entries left out, and do not continue the line.
    is_numpy_print = text.startswith("[[") and "," not in text and ";" not in text
    if "..." in text and not is_numpy_print:
        text = _MATLAB_CONTINUATION.sub(" ", text)
    for cue, pattern, replacement in _REWRITES:
        if cue in text:
            text = pattern.sub(replacement, text)
    if _LEFT_OUT.search(text):
        raise cut_short("“...” stands for entries that were left out")
    return text
