"""Translate the MathML of a live script's symbolic output to LaTeX."""

import re
from html.entities import html5
from xml.etree.ElementTree import Element

from grader.reading.decoding import normalise
from grader.reading.errors import ReadError, excerpt
from grader.reading.limits import check_brackets
from grader.reading.markup import local_name, parse_xml

_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z]{1,40};)")
_SIGNS = {"\u2062": " ", "\u2063": ",", "│": "|", "∣": "|", "{": "(", "}": ")", "ⅆ": "d", "ⅇ": "e"}
_ACCENTS = {"˙": "dot", ".": "dot", "\u0307": "dot", "¨": "ddot", "..": "ddot", "\u0308": "ddot"}
_BARS = ("¯", "‾", "_", "-", "\u0305")
_LAYOUTS = {
    ("mfrac", 2): r"\frac{{{0}}}{{{1}}}",
    ("msub", 2): "{{{0}}}_{{{1}}}",
    ("msup", 2): "{{{0}}}^{{{1}}}",
    ("msubsup", 3): "{{{0}}}_{{{1}}}^{{{2}}}",
    ("mroot", 2): r"\sqrt[{1}]{{{0}}}",
}
_ROWS = ("math", "mrow", "mtd", "mstyle", "mpadded", "semantics")
_UNSEEN = ("mspace", "mphantom", "annotation", "annotation-xml")


def to_latex(mathml: str) -> str:
    """One MathML element as LaTeX."""
    # MATLAB uses MathML's named characters without declaring them.
    resolved = _ENTITY.sub(lambda entity: html5.get(entity[1], entity[0]), mathml.strip())
    return _translate(parse_xml(resolved, "formula"), 0)


def _translate(element: Element, depth: int) -> str:
    check_brackets(depth)
    tag = local_name(element)
    if tag in _UNSEEN:
        return ""
    if tag in ("mi", "mn", "mo", "mtext"):
        text = normalise("".join(element.itertext())).strip()
        is_word = tag in ("mi", "mtext") and text.isidentifier()
        return rf"\mathrm{{{text}}}" if is_word else _SIGNS.get(text, text)
    parts = [_translate(child, depth + 1).strip() for child in element]
    layout = _LAYOUTS.get((tag, len(parts)))
    if layout:
        return layout.format(*parts)
    if tag == "mover" and len(parts) == 2 and (parts[1] in _ACCENTS or parts[1] in _BARS):
        return rf"\{_ACCENTS.get(parts[1], 'overline')}{{{parts[0]}}}"
    return _join(tag, parts, element)


def _join(tag: str, parts: list[str], element: Element) -> str:
    if tag in _ROWS:
        if len(parts) > 2 and parts[0] == parts[-1] == "|":
            return rf"\lvert {' '.join(parts[1:-1])} \rvert"
        return " ".join(parts)
    if tag == "mtable":
        return r"\begin{array}{l}" + r"\\ ".join(parts) + r"\end{array}"
    if tag == "mtr":
        return " & ".join(parts)
    if tag == "msqrt":
        return rf"\sqrt{{{' '.join(parts)}}}"
    if tag == "mfenced":
        return element.get("open", "(") + ",".join(parts) + element.get("close", ")")
    raise ReadError(f"The formula's {excerpt(tag)} cannot be read. Print it with char(J) instead.")
