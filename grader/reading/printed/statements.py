"""Gather the lines of a statement, and cut a line into statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.reading.numerals import UNSIGNED
from grader.reading.printed.lines import Lines, starts_new_statement

# The # of "Solution #2" and of MATLAB's abbreviations starts no comment.
_COMMENT = re.compile(r"%|#(?!\d)|(?<=\s)//")
_CONTINUATION_PROMPT = re.compile(r"\s*+\.\.\.: ?|\.\.\. (?=.*[\[\]])")
_GOES_ON = ("...", "\\", "+", " -", "*", "/")
_ORNAMENTS = ("**", "++", "//")
_NAME = r"[^\W\d][\w.]{0,60}+(?:[(\[][\d, ]{1,12}+[)\]])?"
_NEXT_LABEL = rf"""(?:(?:(?:and|where|with) )?{_NAME}\s*+[=≈]|{_NAME}: |["'][\w ]{{1,60}}+["']\s*+:)"""
_MAY_SPLIT = re.compile(r"[;=:≈]")
_PUNCTUATION = re.compile(rf"[()\[\]{{}};]|[,|](?=\s*+{_NEXT_LABEL})|(?<=\S)[ \t]++(?={_NEXT_LABEL})")
# A number or a list with its label, and perhaps a unit: after it, a space is enough to end the statement.
_IS_COMPLETE = re.compile(rf".{{1,120}}?[=:≈]\s*+(?:[+-]?{UNSIGNED}|(?:array)?[\[(].*[\])]) ?[\w°/]{{0,7}}", re.DOTALL)
# `J = 1 2; 3 4` is one statement, though it has no brackets.
_ANOTHER_ROW = re.compile(r"\s*+[+-]?\.?\d[^=:;]*+(?:;|$)")
_MOST_TRIES = 3


class Statement(NamedTuple):
    """One statement of a line. In MATLAB, a closing semicolon marks it as code."""

    text: str
    has_semicolon: bool


def without_comment(line: str) -> str:
    """The line up to its MATLAB, Python or C comment."""
    if "%" in line or "#" in line or "//" in line:
        return _COMMENT.split(line, maxsplit=1)[0]
    return line


def depth_of(text: str) -> int:
    """How many more brackets the text opens than it closes."""
    opened = text.count("(") + text.count("[") + text.count("{")
    return opened - text.count(")") - text.count("]") - text.count("}")


def gather(first: str, lines: Lines) -> str:
    """`first` with the lines that continue it, without comments."""
    parts = []
    depth = 0
    in_matrix = False
    line = first
    while True:
        code = without_comment(line).rstrip()
        parts.append(code)
        depth += depth_of(code)
        in_matrix = in_matrix or "[" in code
        following = lines.peek()
        goes_on = depth > 0 or (code.endswith(_GOES_ON) and not code.endswith(_ORNAMENTS)) or following.startswith("+ ")
        ends_at_blank = not following.strip() and not (depth and in_matrix)
        if not goes_on or not lines or ends_at_blank or starts_new_statement(following):
            return "\n".join(parts)
        line = lines.take()
        prompt = _CONTINUATION_PROMPT.match(line)
        if prompt:
            line = line[prompt.end() :]


def split(text: str) -> Iterator[Statement]:
    """`a = 1; b = 2`, `a = 1, b = 2` and `a = 1  b = 2` are two statements each."""
    start = depth = tries = 0
    first_sign = _MAY_SPLIT.search(text)
    may_split = first_sign and (first_sign[0] == ";" or _MAY_SPLIT.search(text, first_sign.end()))
    for mark in _PUNCTUATION.finditer(text) if may_split and "lambda " not in text else ():
        sign = mark[0]
        if sign in "([{":
            depth += 1
        elif sign in ")]}":
            depth -= 1
        elif depth <= 0 and not (sign == ";" and _ANOTHER_ROW.match(text, mark.end())):
            tries += 1
            is_marked = sign in ",;|" or text.startswith("where ", mark.end())
            if is_marked or (tries <= _MOST_TRIES and _IS_COMPLETE.fullmatch(text, start, mark.start())):
                yield Statement(text[start : mark.start()], sign == ";")
                start, tries = mark.end(), 0
    if text[start:].strip():
        yield Statement(text[start:], has_semicolon=False)


def split_at_commas(text: str) -> list[str]:
    """The items of a tuple or of a call, without the outer brackets."""
    items: list[list[str]] = []
    depth = 0
    for piece in text.split(","):
        if not depth:
            items.append([])
        items[-1].append(piece)
        depth += depth_of(piece)
    return [",".join(item).strip() for item in items]
