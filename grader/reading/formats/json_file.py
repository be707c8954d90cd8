"""JSON, with the comments and trailing commas that people type into it."""

import json
import re
from typing import Any

from grader.reading.decoding import normalise
from grader.reading.errors import LimitError, ReadError
from grader.reading.file import File, Format, Priority
from grader.reading.limits import MAX_STRUCT_DEPTH, Total
from grader.reading.saved.tree import variables_in
from grader.reading.values import Found

STARTS_LIKE_JSON = re.compile(r'\s*+(?:\{\s*+"|\[[\s\[]*+["{])')
_STRING = r'("(?:[^"\\]++|\\.)*+"?)'
_COMMENT = re.compile(rf"{_STRING}|(?://|#)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/)?", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"{_STRING}|,(?=\s*+[\]}}])", re.DOTALL)


def parse_json(text: str) -> Any:
    """The document in `text`, even if a word processor has curled its quotation marks."""
    try:
        return _parse_leniently(text)
    except LimitError:
        raise
    except ReadError:
        if text.isascii():
            raise
        return _parse_leniently(normalise(text))


def _parse_leniently(text: str) -> Any:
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
        raise LimitError(
            f"Structs or lists are nested deeper than the limit of {MAX_STRUCT_DEPTH}. Save each answer by itself."
        ) from None


def _is_cut_short(text: str) -> bool:
    opened = text.count("{") + text.count("[")
    closed = text.count("}") + text.count("]")
    return bool(STARTS_LIKE_JSON.match(text)) and opened != closed


def _recognises(file: File) -> bool:
    return file.suffix == ".json" or bool(STARTS_LIKE_JSON.match(file.text))


def _read(file: File) -> list[Found] | None:
    text = file.text
    try:
        document = parse_json(text)
    except ReadError as error:
        if isinstance(error, LimitError) or _is_cut_short(text):
            raise
        # A printed Python dict or a pasted window may start like JSON, or be named so.
        return None
    return variables_in(document)


FORMAT = Format("JSON", (".json",), _read, _recognises, priority=Priority.GENERAL, holds_only_variables=True)
