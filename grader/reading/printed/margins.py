"""Take off what stands round a printout and is no part of it: a logger's prefixes, and the feet and heads of pages."""

import re

from grader.reading.page_numbers import page_number_in
from grader.reading.printed.number_rows import split_row

_LEVEL = r"(?:INFO|DEBUG|WARN(?:ING)?|ERROR|CRITICAL|FATAL|SUCCESS|TRACE|NOTICE|\[(?:info|debug|Info|Debug) *+\])"
_CLOCK = r"\d\d:\d\d:\d\d"
_TIME = rf"(?:(?:\d{{2,4}}[-/.]\w{{2,3}}[-/.]\d{{2,4}}[ T_])?{_CLOCK}(?:[.,:]\d++)?(?: [AP]M|Z|[+-]\d\d:?\d\d)?)"
_STAMP = rf"[\[(<]? ?(?:{_TIME}|{_LEVEL})(?!\w) *+[\])>]?"
_LOGGER = r"[\w.<>-]{1,40}+"
_BETWEEN = r"(?: *+[|:] *+| ++- ++| *+)"
# Some logger's name, place in the code or second stamp, after the level.
_ORIGIN = (
    rf"(?::{_LOGGER}:(?! )"
    r"| *+\[(?:\d{9,10}\.\d++(?:, [\d.]++)?|[A-Za-z_/][\w./:-]{1,40}+)\]"
    rf"| *+[|-] ++(?:[\w.<>]++:[\w.<>:]++|__main__|root) ++[|-]"
    r"| ++(?:root|__main__|\w++\.py(?::\d++)?)(?=[: ]))"
)
_PREFIX = re.compile(
    rf"^(?:ic\| |[ \t]{{0,20}}+(?:{_LOGGER} - )?{_STAMP}(?:(?:{_BETWEEN}{_LOGGER})??{_BETWEEN}{_STAMP})?"
    rf"{_ORIGIN}{{0,3}}+(?: ?:| ++[|-](?= ))? ?)",
    re.MULTILINE,
)
# `ros2 launch` puts the name of the process before every line.
_LAUNCHED_PROCESS = re.compile(r"^\[[A-Za-z][\w.]{2,60}+-\d{1,3}\] ", re.MULTILINE)
_HAS_PREFIXES = re.compile(r":\d\d:\d\d")
_PREFIX_CUES = ("INFO", "DEBUG", "WARN", "ERROR", "CRITICAL", "ic| ", "nfo]", "ebug]", "[info")
# rich puts the place in the code at the right margin.
_SOURCE_AT_RIGHT = re.compile(r"(?<= )[\w<>-]{1,40}+(?:\.py|>):\d++ *+$", re.MULTILINE)
# What is put before every line of a quotation, or of a container's log.
_QUOTE_MARK = re.compile(r"(?:>|//|[\w-]{1,40}+ ++\|) ")

_MAY_HAVE_PAGES = re.compile(r"\n(?: {20}| *+(?=[Pp]age|Seite|- ))\D{0,100}+\d{1,3}[^\n.]{0,8}+\n")
_PAGE_NUMBER_INDENT = 20
_LONGEST_PAGE_BREAK = 60
_MOST_RUNNING_LINES = 4


def without_prefixes(text: str) -> str:
    """The text without the time, level and origin that a logger puts before each message. No line is lost."""
    if any(cue in text for cue in _PREFIX_CUES) or _HAS_PREFIXES.search(text):
        text = _SOURCE_AT_RIGHT.sub("", _PREFIX.sub("", _LAUNCHED_PROCESS.sub("", text)))
    mark = _QUOTE_MARK.match(text)
    if mark:
        lines = text.split("\n")
        if all(line.startswith(mark[0].rstrip()) or not line for line in lines) and not mark[0][0].isupper():
            return "\n".join(line[mark.end() :] for line in lines)
    return text


def may_have_page_breaks(text: str) -> bool:
    """A quick test, which spares most texts the search."""
    return "\f" in text or bool(_MAY_HAVE_PAGES.search(text))


def without_page_breaks(lines: list[str]) -> list[str]:
    """Drop page numbers, and whatever else a page break puts between two rows of one matrix."""
    kept: list[str] = []
    # The lines since the last row of numbers, and that row's width.
    gap: list[str] = []
    width = 0
    for number, line in enumerate(lines):
        is_page_number = _is_page_number(lines, number)
        cells = None if is_page_number else split_row(line)
        if cells is None:
            gap.append("\f" if is_page_number else line)
            continue
        if "\f" in line:
            gap.append("\f")
        if len(cells) != width or not _is_page_break(gap):
            kept += gap
        kept.append(line)
        gap, width = [], len(cells)
    return [line.replace("\f", "") for line in kept + gap if line != "\f"]


def _is_page_number(lines: list[str], number: int) -> bool:
    line = lines[number]
    page = page_number_in(line)
    if page is None or page.is_certain:
        return page is not None
    above = lines[number - 1] if number else ""
    below = lines[number + 1] if number + 1 < len(lines) else ""
    if len(line) - len(line.lstrip()) < _PAGE_NUMBER_INDENT:
        following = "\n".join(lines[number : number + 3])
        return not above.strip() and "\f" in following and not _follows_name(lines, number)
    # An exponent stands right above its formula, and an entry lines up with its column.
    is_entry = len(line.rstrip()) in (len(above.rstrip()), len(below.rstrip()))
    is_apart = all(not near.strip() or split_row(near) or "\f" in near for near in (above, below))
    return is_apart and not is_entry and not (_follows_name(lines, number) and not _precedes_row(lines, number))


def _follows_name(lines: list[str], number: int) -> bool:
    before = [line.strip() for line in lines[max(0, number - 2) : number] if line.strip()]
    return bool(before) and before[-1].endswith(("=", ":"))


def _precedes_row(lines: list[str], number: int) -> bool:
    after = [line for line in lines[number + 1 : number + 6] if line.strip()]
    return bool(after and split_row(after[0]))


def _is_page_break(gap: list[str]) -> bool:
    """Whether these lines are a page's foot and head, and do not introduce another value."""
    if len(gap) > _LONGEST_PAGE_BREAK or not any("\f" in line for line in gap):
        return False
    texts = [line.strip() for line in gap if line.strip()]
    introduces = any("=" in text or text.endswith(":") or text.startswith(("Column", ">>")) for text in texts)
    return len(texts) <= _MOST_RUNNING_LINES and not introduces
