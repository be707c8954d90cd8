"""Parse a value written in MATLAB's or Python's notation.

Brackets are matched first, innermost outwards, and each distinct group is parsed once. An unsimplified formula is
mostly repetition, so that is what makes a megabyte quick. Groups of plain numbers skip the grammar altogether.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Any

import numpy as np

from grader.reading.errors import LimitError, ReadError
from grader.reading.formulas.algebra import Algebra, bracket, check_rows
from grader.reading.formulas.brackets import BracketGroup, is_wrapped_list, split_groups
from grader.reading.formulas.notation import standardised
from grader.reading.formulas.products import has_only_symbols, with_products
from grader.reading.limits import MAX_ARRAY_ENTRIES, MAX_FORMULA_LENGTH, Total, check_shape
from grader.reading.names import plain
from grader.reading.numerals import DEGREE_SIGN, NUMBER, plain_cells
from grader.reading.units import asked_for
from grader.reading.values import Formula, Numbers

_NUMBERS = re.compile(rf"\s*+{NUMBER}(?:(?:\s*+,\s*+|\s++){NUMBER})*+\s*+,?\s*+")
_TOO_MANY_NUMBERS = re.compile(rf"(?:[\s,;]*+{NUMBER}(?=[\s,;])){{{MAX_ARRAY_ENTRIES + 1}}}+")
_BETWEEN_ROWS = re.compile(r"\],?\s*+\[")
# What is left of a list of rows once its inner brackets are parsed.
_ONLY_SQUARE_GROUPS = re.compile(r"\s*+\[\d++\](?:,\s*+\[\d++\])*+\s*+")
_WORD = re.compile(r"\w+")
_SQUARED_FUNCTION = re.compile(r"\b(sin|cos|tan)\^(\d)(\(\d+\))")
# MATLAB's rule: `[a -b]` and `[a (b)]` have two entries, `[a - b]` has one.
_SEPARATING_SPACE = re.compile(r"(?<=[\w.)\]'\u0307\u0308])\s++(?=[\w(\[]|\.\d|[+-](?!\s))")
_BROKEN_LINE = re.compile(r"(?<=[-+*/^])[ \t]*+\n|\n(?=[ \t]*+(?:[*/^]|\+ ))")
# A longer number may pass the range of a double, which the grammar handles.
_LONGEST_NUMBER = 150


def parse_value(text: str, abbreviations: Mapping[str, str] | None = None) -> Numbers | Formula:
    """Read a literal, or raise ReadError. `abbreviations` are the σ1 = … lines under a long MATLAB formula."""
    value = _value_of(text, abbreviations)
    if asked_for().angles == "degrees" and isinstance(value, Numbers) and DEGREE_SIGN.search(text):
        return _in_degrees(value, _value_of(DEGREE_SIGN.sub("", text), abbreviations))
    return value


def _in_degrees(with_signs: Numbers, without_signs: Numbers | Formula) -> Numbers:
    """A degree sign gives radians, as `cos(30°)` needs. An entry that is itself an angle goes back to degrees."""
    if not isinstance(without_signs, Numbers) or without_signs.shape != with_signs.shape:
        return with_signs
    is_angle = np.isclose(without_signs.array * np.pi / 180, with_signs.array, rtol=1e-12, atol=0)
    return Numbers(np.where(is_angle, without_signs.array, with_signs.array))


def _value_of(text: str, abbreviations: Mapping[str, str] | None) -> Numbers | Formula:
    algebra = Algebra()
    with np.errstate(all="ignore"):
        definitions = {plain(name): body for name, body in (abbreviations or {}).items()}
        for name in _in_dependency_order(definitions):
            algebra.abbreviations[name] = _parse(definitions[name], algebra)
        return algebra.finish(_parse(text, algebra))


def parse_plain_numbers(text: str) -> Numbers | None:
    """A quick way for what numpy prints most: one list of decimals, or a list of such rows. None for anything else."""
    may_be_too_large = len(text) > MAX_FORMULA_LENGTH or sum(map(text.count, ", \t\n")) >= MAX_ARRAY_ENTRIES
    if may_be_too_large or "." not in text:
        return None
    if text.startswith("array([") and text.endswith("])"):
        text = text[len("array(") : -1]
    is_table = text.startswith("[[") and text.endswith("]]")
    is_list = text.startswith("[") and text.endswith("]") and "\n" not in text
    if not (is_table or is_list):
        return None
    rows = _BETWEEN_ROWS.split(text[2:-2]) if is_table else [text[1:-1]]
    if not all(map(_NUMBERS.fullmatch, rows)):
        return None
    table = [list(map(float, row.replace(",", " ").split())) for row in rows]
    check_rows([len(row) for row in table])
    array = np.array(table if is_table else table[0])
    Total.NUMBERS.spend(check_shape(array.shape))
    return Numbers(array)


def parse_cells(rows: Sequence[Sequence[str]]) -> Numbers | Formula:
    """A matrix from the text of each of its entries."""
    check_rows([len(row) for row in rows])
    if not check_shape((len(rows), len(rows[0]))):
        return Numbers(np.empty((0, 0)))
    cells = list(chain.from_iterable(rows))
    if _NUMBERS.fullmatch(" ".join(cells)):
        with suppress(ValueError):
            array = np.array(list(map(float, cells))).reshape(len(rows), -1)
            Total.NUMBERS.spend(array.size)
            return Numbers(array)
    rows = plain_cells(rows)
    try:
        return parse_value(_as_literal(rows))
    except ReadError as error:
        # People leave out the star, as in `2π` and `a2 cos q1`.
        products = _as_literal([[with_products(cell, spaces_multiply=True) for cell in row] for row in rows])
        if isinstance(error, LimitError) or products == _as_literal(rows) or not has_only_symbols(products):
            raise
    return parse_value(products)


def _as_literal(rows: Sequence[Sequence[str]]) -> str:
    return "[[(" + ")],[(".join("),(".join(row) for row in rows) + ")]]"


def check_length(text: str) -> None:
    """Raise LimitError for a formula that is too long to read."""
    if len(text) > MAX_FORMULA_LENGTH:
        raise LimitError(f"This is over the limit of {MAX_FORMULA_LENGTH:,} characters for a formula. Simplify it.")


def _in_dependency_order(definitions: Mapping[str, str]) -> list[str]:
    if not definitions:
        return []
    uses = {}
    for name, body in definitions.items():
        words = set(map(plain, _WORD.findall(body)))
        uses[name] = words & definitions.keys()
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError:
        raise ReadError("The formula's abbreviations are defined by each other. Print it with char(J).") from None


def _parse(text: str, algebra: Algebra) -> Any:
    check_length(text)
    algebra.has_pieces = "piecewise(" in text.lower()
    groups = split_groups(standardised(text))
    _check_cost(groups)
    values: list[Any] = []
    for group in groups:
        if group.opener == "[":
            values.append(_matrix(group, algebra, values))
        else:
            values.append(_items(group.body, algebra, values))
    outermost = values[-1]
    if not outermost:
        raise ReadError("There is no value here. Print the variable again.")
    return outermost[0] if len(outermost) == 1 else bracket([outermost], has_semicolon=False)


def _check_cost(groups: Sequence[BracketGroup]) -> None:
    """Refuse what is too large before any of it is parsed."""
    operations = 0
    for group in groups:
        if len(group.body) > MAX_ARRAY_ENTRIES and _TOO_MANY_NUMBERS.match(group.body):
            check_shape([MAX_ARRAY_ENTRIES + 1])
        if not _NUMBERS.fullmatch(group.body.replace(";", " ")):
            # Starting the parser on a group costs about as much as three operations.
            operations += 3 + sum(map(group.body.count, "+-*/^,;'\n"))
    Total.OPERATIONS.spend(operations)


def _items(body: str, algebra: Algebra, groups: list[Any], *, spaces_separate: bool = False) -> list[Any]:
    """The values in a list or a row. `groups` holds the value of each group inside it."""
    if not body.strip():
        return []
    if _NUMBERS.fullmatch(body):
        words = body.replace(",", " ").split()
        check_shape([len(words)])
        # In round brackets `1 -2` is a difference.
        is_list = spaces_separate or len(words) <= body.count(",") + 1
        if is_list and max(map(len, words)) < _LONGEST_NUMBER:
            return list(map(float, words))
    if _ONLY_SQUARE_GROUPS.fullmatch(body):
        return [groups[int(number)] for number in _WORD.findall(body)]
    # Loaded on first use, since most submissions hold only numbers.
    from grader.reading.formulas.grammar import parse_items

    if "^" in body:
        body = _SQUARED_FUNCTION.sub(r"\1\3^\2", body)
    if spaces_separate:
        body = _SEPARATING_SPACE.sub(",", body)
    return parse_items(body, algebra, groups)


def _matrix(group: BracketGroup, algebra: Algebra, groups: list[Any]) -> Any:
    """The value of a square bracket: MATLAB's matrix or Python's list."""
    body = group.body
    has_semicolon = ";" in body
    if "\n" in body:
        body = _BROKEN_LINE.sub(" ", body)
        if not has_semicolon and is_wrapped_list(body, group.inside):
            body = body.replace("\n", " ")
    is_inner_list = group.inside == "[" and "," in body and not has_semicolon
    spaces_separate = not is_inner_list or bool(_NUMBERS.fullmatch(body))
    rows = []
    for line in body.replace(";", "\n").split("\n"):
        row = _items(line, algebra, groups, spaces_separate=spaces_separate)
        if row:
            rows.append(row)
    return bracket(rows, has_semicolon=has_semicolon)
