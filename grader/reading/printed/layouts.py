"""Tell from the lines round a name how its value is laid out."""

import re

from grader.reading.printed.displays import SUMMARY, are_like_rows
from grader.reading.printed.labels import split_label, tidy_name
from grader.reading.printed.lines import PROMPT, Lines
from grader.reading.printed.number_rows import HEX, SCALE, split_row
from grader.reading.printed.pieces import is_component

_STRUCT = re.compile(r".{0,40}(?:struct with fields|structure containing the fields?|struct array|with properties)")
_UNDER_EXPONENTS = re.compile(r"⋅|\w \*\w|(?:sin|cos) \(")
# A bracket that opens a value stands within this many characters of the equals sign.
_NEAR_THE_SIGN = 9


def indent_of(line: str) -> int:
    """How many spaces a line starts with."""
    return len(line) - len(line.lstrip())


def opens_struct(text: str) -> bool:
    """Whether the text is MATLAB's or Octave's heading for the fields of a struct."""
    return bool(_STRUCT.match(text[:100]))


def is_displayed(rest: str, lines: Lines, *, is_typed: bool) -> bool:
    """Whether a value runs over the coming lines, and is no expression. `rest` is what stands beside its name."""
    if not rest.strip() or SUMMARY.match(rest) or SCALE.match(rest) or opens_struct(rest):
        return True
    if is_typed or _holds_only_exponents(rest, lines.peek()):
        return False
    if _is_first_row(rest, lines) or HEX.fullmatch(rest.strip()):
        return True
    return "⎡" in rest[:_NEAR_THE_SIGN] or are_like_rows(rest, lines.peek())


def _holds_only_exponents(rest: str, below: str) -> bool:
    return rest.replace(" ", "").isdigit() and bool(_UNDER_EXPONENTS.search(below))


def _is_first_row(rest: str, lines: Lines) -> bool:
    is_expression = "[" in rest[:_NEAR_THE_SIGN] or " - " in rest or ";" in rest.rstrip("; ")
    if is_expression:
        return False
    if _count_entries(rest) > 1:
        return True
    # The first entry of a column may stand beside its name.
    column = (rest, lines.peek(), lines.peek(1))
    return "." in column[0] and "." in column[1] and all(_count_entries(line) == 1 for line in column)


def _count_entries(line: str) -> int:
    return len(split_row(line) or ())


def may_be_shifted_formula(rest: str, below: str) -> bool:
    """print("d =", pretty(d)) leaves the exponents beside the name, where they look like the value."""
    if not below.strip():
        return False
    return rest.startswith("  ") or below[0] in "[─" or "⋅" in below


def is_piece_below(below: str, indent: int) -> bool:
    """Whether `name =` at this indentation is followed by labelled pieces of its value, such as `row 1: [1 2]`."""
    parts = split_label(below)
    if parts is None or PROMPT.match(below) or not parts.rest.strip():
        return False
    name = tidy_name(parts.label)
    return indent_of(below) > indent or is_component(name) or name.strip("(.)").isdigit()
