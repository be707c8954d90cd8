"""Cut typed text into statements, and a statement into its name and its value."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.reading.formulas.scope import looks_like_joint
from grader.reading.limits import MAX_NAME_LENGTH
from grader.reading.printed.lines import Lines, starts_afresh

_COMMENT = re.compile(r"[%#]|(?<=\s)//")
_CONTINUATION_PROMPT = re.compile(r"\s*+\.\.\.: ?|\.\.\. (?=.*[\[\]])")
_NEXT_STATEMENT = r""",(?=\s*+(?:[^\W\d]\w{0,60}+\s*+=|["'][\w ]{1,60}+["']\s*+:))"""
_MAY_SPLIT = re.compile(rf";|{_NEXT_STATEMENT}")
_PUNCTUATION = re.compile(rf"[()\[\]{{}};]|{_NEXT_STATEMENT}")
_EQUALS = re.compile(r"((?:[^=\[\n]|\[[^=\[\]\n]{0,30}+\]){1,120}+)=(?!=)")
_COLON = re.compile(r"((?:[^:=(\[\n]|\([^()\n]{0,30}+\)|\[[^\[\]\n]{0,12}+\]){1,120}+):(?![\w\\/]*+[:\\/])")
_BARE_NAME = re.compile(r"([^\W\d]\w{0,60}+) ++(?=\[[\[ \d.-]|array\(|Matrix\()")
_DECORATION = re.compile(r"""^(?:[\s*#%>=$"'`{,-]|\(?\w{1,2}[.)]\s)++""")
_ASIDE = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_HARMLESS_ASIDE = re.compile(r"\d+ ?[x×] ?\d+|m|rad|N\W?m|SI|numeric(al)?|symbolic|d{0,2}(q|theta|θ)|t|[dlL]_?\d")


class Statement(NamedTuple):
    text: str
    has_semicolon: bool


def without_comment(line: str) -> str:
    return _COMMENT.split(line, maxsplit=1)[0] if "%" in line or "#" in line or "//" in line else line


def _depth(text: str) -> int:
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


def gather(first: str, lines: Lines) -> str:
    """`first` with the lines that continue it, without comments."""
    parts, depth, in_matrix = [], 0, False
    line = first
    while True:
        code = without_comment(line).rstrip()
        parts.append(code)
        depth += _depth(code)
        in_matrix = in_matrix or "[" in code
        goes_on = depth > 0 or code.endswith(("...", "\\", "+", " -", "*", "/")) or lines.peek().startswith("+ ")
        ends_at_blank = not lines.peek().strip() and not (depth and in_matrix)
        if not (goes_on and lines) or ends_at_blank or starts_afresh(lines.peek()):
            return "\n".join(parts)
        line = lines.take()
        if prompt := _CONTINUATION_PROMPT.match(line):
            line = line[prompt.end() :]


def split(text: str) -> Iterator[Statement]:
    start = depth = 0
    for mark in _PUNCTUATION.finditer(text) if _MAY_SPLIT.search(text) else ():
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth <= 0 and mark[0] in ",;":
            yield Statement(text[start : mark.start()], mark[0] == ";")
            start = mark.end()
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
        depth += _depth(piece)
    return [",".join(item).strip() for item in items]


def split_label(text: str) -> tuple[str, str, str] | None:
    """`J = [1 2]` as its label, its sign and the rest. The sign is "=" or ":"."""
    for pattern, sign in ((_EQUALS, "="), (_COLON, ":"), (_BARE_NAME, ":")):
        if match := pattern.match(text):
            return match[1], sign, text[match.end() :]
    return None


def tidy_name(label: str) -> str:
    """`2) Pose: **T(q)**` is T. An index, as in `J(:, 1)`, is kept."""
    label = label.strip()[: 2 * MAX_NAME_LENGTH].rstrip(" \t*#=:$\"'`-")
    name = _DECORATION.sub("", label.rpartition(": ")[2] if "(" not in label.partition(": ")[0] else label)
    aside = _ASIDE.search(name)
    parts = [part.strip() for part in aside[1].split(",")] if aside else []
    if aside and all(_HARMLESS_ASIDE.fullmatch(part) or looks_like_joint(part) for part in parts):
        name = name[: aside.start()]
    return name
