"""Parse a value written in MATLAB's or Python's notation.

Brackets are matched first, innermost outwards, and each distinct group is parsed once. An unsimplified formula is
mostly repetition, so that is what makes a megabyte quick. Groups of plain numbers skip the grammar altogether.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from grader.reading.errors import LimitError, ReadError, cut_short
from grader.reading.formulas.algebra import Algebra, bracket, check_rows
from grader.reading.limits import MAX_ARRAY_ENTRIES, MAX_FORMULA_LENGTH, Total, check_brackets, check_shape
from grader.reading.names import plain
from grader.reading.values import Formula, Numbers

NUMBER = r"[+-]?+(?:(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?+|NaN|nan|Inf|inf)"

_NUMBERS = re.compile(rf"\s*+{NUMBER}(?:(?:\s*+,\s*+|\s++){NUMBER})*+\s*+,?\s*+")
_TOO_MANY_NUMBERS = re.compile(rf"(?:[\s,;]*+{NUMBER}(?=[\s,;])){{{MAX_ARRAY_ENTRIES + 1}}}+")
_BRACKETS = re.compile(r"[()\[\]]")
_WORD = re.compile(r"\w+")
_CLOSERS = {"(": ")", "[": "]"}
_SYMBOLS = str.maketrans({"{": "[", "}": "]", "×": "*", "⋅": "*", "·": "*", "÷": "/", "ᵀ": "'", "∞": "Inf"})
_CUT = re.compile(r"\.\.\.|[…⋮⋯⋱]")
# Each rewrite runs only when its cue is in the text.
_REWRITES = [
    (cue, re.compile(pattern), replacement)
    for cue, pattern, replacement in (
        ("...", r"(?<=\S)[ \t]*+\.\.\.[ \t]*+(?:(?!nan|inf)[A-Za-z%][^\n]{0,200}+)?\n", " "),
        ("\\\n", r"\\\n", " "),
        ("=", r",\s*+(?:dtype=[\w.'\"]++|shape=\([\d, ]*+\)|real=True)", ""),
        (".", r"\b(?:np|numpy|sp|sy|sym|smp|sympy|math|torch)\.(?=[A-Za-z])", ""),
        ('"', r'"([^"]*+)"', r"(\1)"),
        ("'", r"(?<![^\s(\[,;])'([^']*+)'", r"(\1)"),
        ("j", r"(?<=[\d.]) ++(?=[+-][\d.]++(?:e[+-]\d++)?j)", ""),
        (" (", r"\b(sin|cos|tan|sqrt|abs|conj|exp|atan2?|array|[Mm]atrix) ++\(", r"\1("),
        ("√", r"√([\w.]++)", r"sqrt(\1)"),
        ("√", r"√", "sqrt"),
        ("│", r"│([^│]*+)│", r"abs(\1)"),
        ("°", r"(?<![\d.])([\d.]++)°", r"deg2rad(\1)"),
    )
]
_SQUARED_FUNCTION = re.compile(r"\b(sin|cos|tan)\^(\d)(\(\d+\))")
# MATLAB's rule: `[a -b]` and `[a (b)]` have two entries, `[a - b]` has one.
_SEPARATING_SPACE = re.compile(r"(?<=[\w.)\]'\u0307\u0308])\s++(?=[\w(\[]|\.\d|[+-](?!\s))")
_BROKEN_LINE = re.compile(r"(?<=[-+*/^])[ \t]*+\n|\n(?=[ \t]*+(?:[*/^]|\+ ))")
_COMMA_THEN_BREAK = re.compile(r",[ \t]*+\n")
_NUMPY_LINE_WIDTH = 75


class _Group(NamedTuple):
    opener: str
    # The opener of the enclosing group, for a square bracket: it tells Python's lists from MATLAB's matrices.
    inside: str
    body: str


def parse_value(text: str, abbreviations: Mapping[str, str] | None = None) -> Numbers | Formula:
    """Read a literal, or raise ReadError. `abbreviations` are the σ1 = … lines under a long MATLAB formula."""
    algebra = Algebra()
    with np.errstate(all="ignore"):
        definitions = {plain(name): body for name, body in (abbreviations or {}).items()}
        for name in _in_dependency_order(definitions):
            algebra.abbreviations[name] = _parse(definitions[name], algebra)
        return algebra.finish(_parse(text, algebra))


def parse_cells(rows: Sequence[Sequence[str]]) -> Numbers | Formula:
    """A matrix from the text of each of its entries."""
    check_rows([len(row) for row in rows])
    check_shape((len(rows), len(rows[0])))
    cells = list(chain.from_iterable(rows))
    if _NUMBERS.fullmatch(" ".join(cells)):
        with suppress(ValueError):
            array = np.array(list(map(float, cells))).reshape(len(rows), -1)
            Total.NUMBERS.spend(array.size)
            return Numbers(array)
    return parse_value("[[(" + ")],[(".join("),(".join(row) for row in rows) + ")]]")


def check_length(text: str) -> None:
    if len(text) > MAX_FORMULA_LENGTH:
        raise LimitError(f"This passes the limit of {MAX_FORMULA_LENGTH:,} characters for a formula. Simplify it.")


def _in_dependency_order(definitions: Mapping[str, str]) -> list[str]:
    uses = {name: {*map(plain, _WORD.findall(body))} & definitions.keys() for name, body in definitions.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError:
        raise ReadError("The abbreviations are defined by each other. Print the formula with char(J).") from None


def _parse(text: str, algebra: Algebra) -> Any:
    check_length(text)
    groups = _split_groups(_tidy(text))
    if any(_TOO_MANY_NUMBERS.match(group.body) for group in groups if len(group.body) > MAX_ARRAY_ENTRIES):
        check_shape([MAX_ARRAY_ENTRIES + 1])
    symbolic = [group.body for group in groups if not _NUMBERS.fullmatch(group.body.replace(";", " "))]
    # Starting the parser on a group costs about as much as three operations.
    Total.OPERATIONS.spend(sum(3 + sum(map(body.count, "+-*/^,;'\n")) for body in symbolic))
    values: list[Any] = []
    for group in groups:
        values.append(_square(group, algebra, values) if group.opener == "[" else _items(group.body, algebra, values))
    if not values[-1]:
        raise ReadError("There is no value here. Print the variable again.")
    return values[-1][0] if len(values[-1]) == 1 else bracket([values[-1]], has_semicolon=False)


def _tidy(text: str) -> str:
    if "Output truncated" in text:
        raise cut_short("MATLAB says “Output truncated”")
    text = text.translate(_SYMBOLS).strip()
    is_numpy_print = text.startswith("[[") and "," not in text and ";" not in text
    for cue, pattern, replacement in _REWRITES[is_numpy_print:]:
        if cue in text:
            text = pattern.sub(replacement, text)
    if _CUT.search(text):
        raise cut_short("“...” stands for entries that were left out")
    return text


def _split_groups(text: str) -> list[_Group]:
    """The distinct groups, each after those that it holds. The last is the whole text."""
    numbering: dict[tuple[str, str, str], int] = {}
    stack: list[tuple[str, list[str]]] = []
    opener, pieces, position = "", [], 0
    for match in _BRACKETS.finditer(text):
        pieces.append(text[position : match.start()])
        position, mark = match.end(), match[0]
        if mark in _CLOSERS:
            stack.append((opener, pieces))
            check_brackets(len(stack))
            opener, pieces = mark, []
        elif _CLOSERS.get(opener) == mark:
            key = (opener, stack[-1][0] if opener == "[" else "", "".join(pieces))
            placeholder = f"{opener}{numbering.setdefault(key, len(numbering))}{mark}"
            opener, pieces = stack.pop()
            pieces.append(placeholder)
        else:
            raise ReadError(f"A “{mark}” has no opening bracket to match it. Copy the whole value again.")
    if stack:
        raise ReadError(f"A “{opener}” is never closed, so the value looks cut short. Copy the whole value again.")
    return [*map(_Group._make, numbering), _Group("", "", "".join(pieces) + text[position:])]


def _items(body: str, algebra: Algebra, groups: list[Any], *, spaced: bool = False) -> list[Any]:
    if not body.strip():
        return []
    if _NUMBERS.fullmatch(body):
        words = body.replace(",", " ").split()
        check_shape([len(words)])
        values = list(map(float, words))
        # In round brackets `1 -2` is a difference.
        if (spaced or len(words) <= body.count(",") + 1) and (len(body) < 150 or max(map(len, words)) < 150):
            return values
    from grader.reading.formulas.grammar import parse_items

    if "^" in body:
        body = _SQUARED_FUNCTION.sub(r"\1\3^\2", body)
    return parse_items(_SEPARATING_SPACE.sub(",", body) if spaced else body, algebra, groups)


def _square(group: _Group, algebra: Algebra, groups: list[Any]) -> Any:
    body, has_semicolon = group.body, ";" in group.body
    if "\n" in body:
        body = _BROKEN_LINE.sub(" ", body)
        if not has_semicolon and _is_wrapped_list(body, group.inside):
            body = body.replace("\n", " ")
    is_python = group.inside == "[" and "," in body and not has_semicolon and not _NUMBERS.fullmatch(body)
    lines = body.replace(";", "\n").split("\n")
    rows = [row for line in lines if (row := _items(line, algebra, groups, spaced=not is_python))]
    return bracket(rows, has_semicolon=has_semicolon)


def _is_wrapped_list(body: str, inside: str) -> bool:
    """Whether line breaks merely wrap one Python list, where MATLAB would start a new row."""
    lines = body.strip("\n").split("\n")
    if inside == "[":
        return True
    if len(_COMMA_THEN_BREAK.findall(body)) >= len(body.strip().split("\n")) - 1 and "," in body:
        return inside == "(" or len({line.strip().rstrip(",").count(",") for line in lines if line.strip()}) > 1
    # numpy indents by one space, and fills each line until the next entry would not fit.
    full, entries = [" " + lines[0], *lines[1:-1]], len(lines[0].split())
    if "," in body or not entries or len(lines) < 2 or not all(line.startswith(" ") for line in lines[1:]):
        return False
    last = len(lines[-1].split())
    pitch, remainder = divmod(len(lines[-1]), max(1, last))
    is_regular = not remainder and all(len(line.split()) == entries and len(line) <= entries * pitch for line in full)
    is_full = (entries + 1) * pitch >= _NUMPY_LINE_WIDTH
    # Full lines of any other width may as well be the rows of a matrix.
    return is_regular and is_full and (last < entries or entries * pitch < _NUMPY_LINE_WIDTH)
