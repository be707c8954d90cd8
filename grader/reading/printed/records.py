"""The fields of a printed dict, dataclass, named tuple or list of them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.reading.limits import Total, check_nesting
from grader.reading.printed.lines import PROMPT, Lines
from grader.reading.printed.statements import depth_of, split_at_commas, without_comment

_KEY = r"""(?:"[^"\n]{1,100}+"|'[^'\n]{1,100}+'|\w{1,60}+)"""
_OPENS_DICT = rf"(?:\w{{1,30}}+\()?(?:\[\s*+)?\{{\s*+{_KEY}\s*+:"
_OPENS_OBJECT = r"(?:[A-Z]\w{0,40}+|namespace|)\(\s*+\w{1,60}+ ?=(?!=)"
# What `items()` gives, and OrderedDict prints.
_OPENS_PAIRS = r"(?:\w{1,30}+\()?\[?\('[^'\n]{1,100}+', "
_DICT = re.compile(rf"\s*+{_OPENS_DICT}")
_RECORD = re.compile(rf"\s*+(?:{_OPENS_DICT}|{_OPENS_OBJECT}|{_OPENS_PAIRS})")
_FIELD = re.compile(rf"({_KEY})\s*+[:=]\s*+(.*)", re.DOTALL)
_PAIR = re.compile(r"\(('[^'\n]{1,100}+'), (.*)\)", re.DOTALL)
_WRAPPED = re.compile(r"\w*+[(\[{](.*)[)\]}]", re.DOTALL)


class RecordField(NamedTuple):
    """One field of a printed record, with its value still as text."""

    # The names of the records round this one, joined by dots.
    parent: str
    name: str
    text: str


def starts_record(text: str, lines: Lines, *, is_code: bool) -> bool:
    """Whether a record starts with `text` and perhaps the coming lines. In code, `Robot(n=6)` is a call."""
    opening = text.strip()
    if "{" not in opening and "(" not in opening and opening != "[":
        return False
    if opening.endswith(("{", "(", "[")):
        opening += lines.peek()[:200] + lines.peek(1)[:200]
    return bool((_DICT if is_code else _RECORD).match(opening))


def gather_record(first: str, lines: Lines) -> str:
    """`first` and the coming lines, until its brackets are closed."""
    parts = [without_comment(first)]
    depth = depth_of(parts[0])
    while depth > 0 and lines and not PROMPT.match(lines.peek()):
        if not lines.peek().strip() and not lines.peek(1).startswith((" ", "\t")):
            break
        parts.append(without_comment(lines.take()))
        depth += depth_of(parts[-1])
    return "\n".join(parts).strip().rstrip(",;")


def fields_of(text: str, parent: str, depth: int = 0) -> Iterator[RecordField]:
    """Each innermost field, in order. The last field of a record that is cut short is left unclosed."""
    check_nesting(depth)
    wrapped = _WRAPPED.fullmatch(text) if depth_of(text) == 0 else None
    inside = wrapped[1] if wrapped else re.split(r"[(\[{]", text, maxsplit=1)[-1]
    Total.CELLS.spend(inside.count(","))
    for item in [text] if _PAIR.fullmatch(text) else split_at_commas(inside):
        field = _FIELD.fullmatch(item) or _PAIR.fullmatch(item)
        if field is None:
            if _RECORD.match(item):
                yield from fields_of(item, parent, depth + 1)
            continue
        name = field[1].strip("'\"")
        if _RECORD.match(field[2]):
            yield from fields_of(field[2], f"{parent[-200:]}.{name}" if parent else name, depth + 1)
        else:
            yield RecordField(parent, name, field[2])
