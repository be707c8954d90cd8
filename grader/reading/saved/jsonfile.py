"""JSON, with the comments and trailing commas that people type into it."""

import json
import re
from typing import Any

from grader.reading.errors import LimitError, ReadError
from grader.reading.limits import MAX_STRUCT_DEPTH, Total

_STRING = r'("(?:[^"\\]++|\\.)*+"?)'
_COMMENT = re.compile(rf"{_STRING}|(?://|#)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/)?", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"{_STRING}|,(?=\s*+[\]}}])", re.DOTALL)


def parse_json(text: str) -> Any:
    Total.CELLS.spend(text.count(",") + text.count("["))
    try:
        return _loads(text)
    except json.JSONDecodeError as error:
        try:
            return _loads(_TRAILING_COMMA.sub(r"\1", _COMMENT.sub(r"\1", text)))
        except json.JSONDecodeError:
            raise ReadError(
                f"This JSON is damaged or cut short at line {error.lineno}, column {error.colno} ({error.msg}). "
                "Write it with json.dump or jsonencode."
            ) from None


def _loads(text: str) -> Any:
    try:
        return json.loads(text, parse_int=float, strict=False)
    except RecursionError:
        raise LimitError(f"This is nested deeper than the limit of {MAX_STRUCT_DEPTH}. Save plain variables.") from None
