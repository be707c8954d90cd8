"""Match a text's brackets, and tell where the rows of a matrix end."""

import re
from typing import NamedTuple

from grader.reading.errors import ReadError
from grader.reading.limits import check_brackets

_BRACKETS = re.compile(r"[()\[\]]")
_CLOSERS = {"(": ")", "[": "]"}
_COMMA_THEN_BREAK = re.compile(r",[ \t]*+\n")
_NUMPY_LINE_WIDTH = 75


class BracketGroup(NamedTuple):
    """What stands between two brackets. In its body, `(7)` or `[7]` stands for group number 7."""

    opener: str
    # The opener of the enclosing group, for a square bracket: it tells Python's lists from MATLAB's matrices.
    inside: str
    body: str


def split_groups(text: str) -> list[BracketGroup]:
    """The distinct groups, each after those that it holds. The last is the whole text."""
    numbering: dict[tuple[str, str, str], int] = {}
    # The groups that are open round the current one, each with the pieces of its body so far.
    enclosing: list[tuple[str, list[str]]] = []
    opener = ""
    pieces: list[str] = []
    position = 0
    for bracket in _BRACKETS.finditer(text):
        pieces.append(text[position : bracket.start()])
        position = bracket.end()
        mark = bracket[0]
        if mark in _CLOSERS:
            enclosing.append((opener, pieces))
            check_brackets(len(enclosing))
            opener, pieces = mark, []
        elif _CLOSERS.get(opener) == mark:
            outer_opener, outer_pieces = enclosing.pop()
            inside = outer_opener if opener == "[" else ""
            number = numbering.setdefault((opener, inside, "".join(pieces)), len(numbering))
            outer_pieces.append(f"{opener}{number}{mark}")
            opener, pieces = outer_opener, outer_pieces
        else:
            raise ReadError(f"A “{mark}” has no opening bracket to match it. Copy the whole value again.")
    if enclosing:
        raise ReadError(f"A “{opener}” is never closed, so the value looks cut short. Copy the whole value again.")
    whole = BracketGroup("", "", "".join(pieces) + text[position:])
    return [*map(BracketGroup._make, numbering), whole]


def is_wrapped_list(body: str, inside: str) -> bool:
    """Whether line breaks merely wrap one Python list, where MATLAB would start a new row."""
    if inside == "[":
        return True
    lines = body.strip("\n").split("\n")
    if "," not in body:
        return _is_wrapped_by_numpy(lines)
    if len(_COMMA_THEN_BREAK.findall(body)) < body.strip().count("\n"):
        return False
    commas_in_lines = {line.strip().rstrip(",").count(",") for line in lines if line.strip()}
    return inside == "(" or len(commas_in_lines) > 1


def _is_wrapped_by_numpy(lines: list[str]) -> bool:
    """numpy indents by one space, and fills each line until the next entry would not fit."""
    per_line = len(lines[0].split())
    if not per_line or len(lines) < 2 or not all(line.startswith(" ") for line in lines[1:]):
        return False
    on_last_line = len(lines[-1].split())
    entry_width, remainder = divmod(len(lines[-1]), max(1, on_last_line))
    if remainder:
        return False
    full_lines = [" " + lines[0], *lines[1:-1]]
    if any(len(line.split()) != per_line or len(line) > per_line * entry_width for line in full_lines):
        return False
    if (per_line + 1) * entry_width < _NUMPY_LINE_WIDTH:
        return False
    # Full lines of any other width may as well be the rows of a matrix.
    return on_last_line < per_line or per_line * entry_width < _NUMPY_LINE_WIDTH
