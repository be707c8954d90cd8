"""Read a value as a person or a `print` call wrote it, and give its other readings where it has some."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from grader.reading.errors import LimitError, ReadError, cut_short
from grader.reading.formulas.literal import check_length, parse_plain_numbers, parse_value
from grader.reading.formulas.other_systems import in_usual_notation
from grader.reading.formulas.products import (
    has_only_symbols,
    has_spaced_factors,
    with_last_factors_apart,
    with_products,
)
from grader.reading.numerals import UNIT, respelled
from grader.reading.printed.statements import split_at_commas
from grader.reading.values import Formula, Numbers, squeezed_shape

_SIZE_ONLY = re.compile(r"\s*+[\[{]\s*+\d++(?:[×x]\d++)++ \w++\s*+[\]}]")
_EMPTY = re.compile(r"\s*+(?:\[\]\(\d++x\d++\)|Empty (?:matrix|sym): \d++-by-\d++)")
_FINAL_UNIT = re.compile(
    rf"(?:(?<=[\d\])'ᵀ]) |(?<=[\])][.^]T) |(?<=\])(?:, |(?=[A-Za-z]{{2}})))(?:{UNIT}|\[{UNIT}\]|\({UNIT}\))$"
)
_UNIT_OF_ENTRY = re.compile(rf"(?<=\d) ?{UNIT}(?=\s*+[,;\])]|\s++[\d+-]|$)")
_HANDLE = re.compile(r"@ ?\([\w, ]{0,300}+\)\s*+|lambda [\w, ]{0,300}+:\s*+")
_CSE_RESULT = re.compile(r"\(\[(?:\([^\W\d]\w*+, |\], \[)")
_ANGLE_BRACKETS = re.compile(r"[<⟨]([^<>⟨⟩]++)[>⟩]")
_LETTER = re.compile(r"[a-df-zA-DF-Zθπ]")

_INNER_COMMA = re.compile(r"(?<=\d),(?=\d)")
_NO_DECIMAL_COMMAS = re.compile(r"\d\.|\.\d|,\d++,\d|[^\W\d]\d++,\d")
# Whole numbers are seldom written so: with zeros in front, four digits long, or with commas and spaces in turn.
_SURELY_DECIMAL = re.compile(r"\d,(?:0\d|\d{4})|\b0,\d\d|\d,\d++(?:[eE]|[,;]? ++-?\d++,\d++ |,? ++-?\d)")
_ROUND_ROW = re.compile(r"\(([^()\n,]*+)\)")
# Where wide gaps part the entries, a single space is a product.
_WIDE_GAP = re.compile(r"(?<=[\w)]) {2,}+(?=[\w(]|[+-]\S)")
_SPACED_PRODUCT = re.compile(r"[\w)] [^\W\d]")
_LOOSE_MINUS = re.compile(r"(?<=[\w)]) ++([+-])(?=\S)")
# Longer texts come from programs, which write no second meanings.
_LONGEST_HANDWRITTEN = 200_000


def parse_printed(text: str, abbreviations: Mapping[str, str] | None = None) -> Numbers | Formula:
    """The likeliest reading of a value. Raises the ReadError of its plain reading if it has none."""
    plain = parse_plain_numbers(text)
    if plain is not None:
        return plain
    if _SIZE_ONLY.match(text):
        raise ReadError("Only the size of this value is shown. Print the variable by itself.")
    if _EMPTY.match(text):
        return Numbers(np.empty((0, 0)))
    check_length(text)
    text = in_usual_notation(_bare(respelled(text)))
    if _CSE_RESULT.match(text):
        text, abbreviations = _without_replacements(text)
    errors = {}
    for notation in _notations(text):
        try:
            return parse_value(with_last_factors_apart(notation), abbreviations)
        except LimitError:
            raise
        except ReadError as error:
            errors[notation] = error
    raise errors.get(text) or next(iter(errors.values()))


def other_readings(text: str, likeliest: Numbers | Formula) -> list[Numbers | Formula]:
    """The readings of another shape: `[1,5;2,5]` may have four entries or two, and so may `[a b; c d]`."""
    if isinstance(likeliest, Numbers) and ("," not in text or not _INNER_COMMA.search(text)):
        return []
    text = _bare(respelled(text))
    if len(text) > _LONGEST_HANDWRITTEN or not (_may_have_decimal_commas(text) or _has_loose_spaces(text)):
        return []
    readings = {squeezed_shape(likeliest): likeliest}
    as_row = [] if "[" in text else _as_products(f"[{text}]", spaces_multiply=False)
    for notation in (*_notations(text), *as_row):
        with suppress(ReadError):
            reading = parse_value(with_last_factors_apart(notation))
            readings.setdefault(squeezed_shape(reading), reading)
    return list(readings.values())[1:]


def _without_replacements(text: str) -> tuple[str, dict[str, str]]:
    """What sympy's `cse` returns, `([(x0, cos(q1)), …], [J])`, as its result and what each x stands for."""
    halves = split_at_commas(text[1:-1])
    if len(halves) != 2 or not text.endswith("])"):
        raise cut_short("the result of cse is missing")
    replacements = {}
    for pair in split_at_commas(halves[0][1:-1]):
        name, _, formula = pair[1:-1].partition(",")
        replacements[name] = formula
    replacements.pop("", None)
    results = halves[1][1:-1]
    return (results if len(split_at_commas(results)) == 1 else halves[1]), replacements


def _bare(text: str) -> str:
    """The value without a function handle's head, a unit or a closing comma."""
    text = text.strip().rstrip(",;")
    handle = _HANDLE.match(text)
    if handle:
        text = text[handle.end() :]
    vector = _ANGLE_BRACKETS.fullmatch(text)
    if vector:
        return f"[{vector[1]}]"
    unit = _FINAL_UNIT.search(text, max(0, len(text) - 20))
    # The m of `9.81*cos(q1) m` may be a unit, but not the s2 of `a2 s2`.
    if unit and not (_LETTER.search(text, 0, unit.start()) and unit[0][-1].isdigit() and "^" not in unit[0]):
        return text[: unit.start()]
    return text


def _notations(text: str) -> Iterator[str]:
    """The text rewritten for each way in which it may be meant, the likeliest first."""
    if len(text) > _LONGEST_HANDWRITTEN:
        yield text
        return
    with_points = _with_decimal_points(text) if _may_have_decimal_commas(text) else None
    if with_points and _SURELY_DECIMAL.search(text):
        yield from _spellings(with_points)
        with_points = None
    yield from _spellings(text)
    if with_points:
        yield from _spellings(with_points)


def _with_decimal_points(text: str) -> str:
    """Where commas are decimal, semicolons part the items of nested lists."""
    text = _INNER_COMMA.sub(".", text)
    return text.replace(";", ",") if text.startswith(("[[", "{{", "((")) else text


def _spellings(text: str) -> Iterator[str]:
    numbers = _UNIT_OF_ENTRY.sub("", text) if _LETTER.search(text) else text
    if _LETTER.search(numbers):
        # Where commas part the entries, spaces hardly do so too.
        if text.startswith("[") and _WIDE_GAP.search(text) and _SPACED_PRODUCT.search(text):
            yield from _as_products(_WIDE_GAP.sub(", ", text), spaces_multiply=True)
        elif "," in text and has_spaced_factors(text):
            yield from _as_products(text, spaces_multiply=True)
        yield text
        yield from _formula_spellings(text)
        return
    yield numbers
    if "(" in numbers:
        yield _ROUND_ROW.sub(_square_row, numbers)
    elif "[" not in numbers and " - " not in numbers:
        yield f"[{numbers}]"


def _formula_spellings(text: str) -> Iterator[str]:
    if "[" in text:
        yield from _as_products(text, spaces_multiply=False)
    yield from _as_products(text, spaces_multiply=True)
    if "[" in text:
        yield from _as_products(_LOOSE_MINUS.sub(r" \1 ", text), spaces_multiply=True)


def _as_products(text: str, *, spaces_multiply: bool) -> Iterator[str]:
    products = with_products(text, spaces_multiply=spaces_multiply)
    if has_only_symbols(products):
        yield products


def _square_row(row: re.Match[str]) -> str:
    """`(1 2 3)` and `(1; 2; 3)` are rows."""
    return f"[{row[1].replace(';', ' ')}]"


def _may_have_decimal_commas(text: str) -> bool:
    return bool(_INNER_COMMA.search(text)) and not _NO_DECIMAL_COMMAS.search(text)


def _has_loose_spaces(text: str) -> bool:
    return has_spaced_factors(text) or bool(_LOOSE_MINUS.search(text) and _LETTER.search(text))
