"""Read the right side of `name = text`, and tell a value from code."""

import re
from collections.abc import Callable
from typing import NamedTuple

from grader.reading.errors import CodeError, LimitError, ReadError, excerpt
from grader.reading.printed.displays import LITERAL
from grader.reading.printed.remarks import MANY_DECIMALS, without_equation, without_etcetera, without_remark
from grader.reading.printed.variables import Variables
from grader.reading.printed.written_values import parse_printed
from grader.reading.values import Formula, Numbers, Unreadable, Value, has_joints

IS_CODE = Unreadable(
    "This is computed by code, which is never run. Run it yourself, and hand in what it prints or saves."
)

_PRINTOUT = re.compile(r"\w{0,14}(?:[Mm]atrix|array)\(")
_TRIGONOMETRY = re.compile(r"(?:sin|cos)\b")
_STARTS_A_VALUE = re.compile(r"[-\s(]*+(?:[\d.]|sin\(|cos\()|.{0,40}\\begin")
_LENGTH = re.compile(r"(?:[adlDL]|RL)_?\d")


class RightSide(NamedTuple):
    """What stands after an equals sign."""

    value: Value
    # False for code. It may have a value all the same, which counts only where nothing is printed.
    is_value: bool


def read_right_side(text: str) -> Numbers | Formula:
    """The value in `text`, which may be a chain such as `A1*A2 = [1 2]`, or end in a remark."""
    side = without_etcetera(without_equation(text))
    try:
        return parse_printed(side)
    except LimitError:
        raise
    except ReadError:
        value_text = without_remark(side)
        if value_text is None:
            raise
        return parse_printed(value_text)


def classify(
    name: str, text: str, reader: Callable[[], Numbers | Formula], known: Variables, *, is_typed: bool
) -> RightSide:
    """What `reader` makes of `text`, and whether that is a value. `is_typed` is for a script or a prompt."""
    is_printout = not is_typed and bool(_PRINTOUT.match(text))
    try:
        value = reader()
    except ReadError as error:
        return _failed(text, error, is_typed=is_typed, is_printout=is_printout)
    if isinstance(value, Numbers):
        return RightSide(value, True)
    symbols = value.symbols
    if not is_printout and (name in symbols or "partial" in symbols or any(map(known.holds_matrix, symbols))):
        return RightSide(IS_CODE, False)
    value = known.with_definitions(value)
    if is_printout:
        return RightSide(value, True)
    uses_variables = is_typed and any(symbol in known for symbol in symbols)
    if has_joints(value) or (not is_typed and _TRIGONOMETRY.search(text)):
        return RightSide(value, not uses_variables)
    # `q = [0 0 -a2];` is an answer in the arm's lengths, and `J = [J1 J2];` is code.
    is_in_lengths = not uses_variables and all(map(_LENGTH.fullmatch, symbols))
    return RightSide(IS_CODE if is_typed and not is_in_lengths else value, False)


def _failed(text: str, error: ReadError, *, is_typed: bool, is_printout: bool) -> RightSide:
    is_code = isinstance(error, CodeError)
    if is_printout or isinstance(error, LimitError):
        return RightSide(Unreadable(str(error)), True)
    is_printed_formula = not is_typed and _TRIGONOMETRY.search(text)
    if not is_code and (LITERAL.match(text) or _STARTS_A_VALUE.match(text) or is_printed_formula):
        return RightSide(Unreadable(str(error)), True)
    if not is_typed and len(MANY_DECIMALS.findall(text[:1000])) > 2:
        message = f"The numbers in {excerpt(text)} cannot be read. Print them as a plain list or matrix."
        return RightSide(Unreadable(message), False)
    return RightSide(Unreadable(str(error)) if is_code or "\\" in text else IS_CODE, False)
