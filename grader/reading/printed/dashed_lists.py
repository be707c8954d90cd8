"""A list with a dash before each item, as YAML and Markdown write one. Its dashes are not minus signs."""

import re

from grader.reading.errors import ReadError
from grader.reading.formulas.joining import joined
from grader.reading.limits import Total
from grader.reading.printed.lines import Lines
from grader.reading.printed.number_rows import split_row
from grader.reading.printed.written_values import parse_printed
from grader.reading.values import Formula, Numbers, squeezed_shape
from grader.reading.yaml_tree import parse_yaml

_ITEM = re.compile(r"( *+)(?:- )++(?=\S)")
_BULLET = re.compile(r"^( *+)[*•] ", re.MULTILINE)
_STARTS_LIST = re.compile(r" *+(?:[-*•] )++(?:\[|[+-]?\.?\d[^\s:=]*+\s*+$|-?(?:sin|cos)\(|'|\w++\*)")


def starts_dashed_list(lines: Lines) -> bool:
    """Whether such a list is at the cursor. One `- 0.5` among plain numbers has only a loose sign."""
    if not _STARTS_LIST.match(lines.peek()):
        return False
    ahead = 1
    while _is_item(lines.peek(ahead)):
        ahead += 1
    is_lone = ahead == 1 and "[" not in lines.peek()
    return not is_lone and not (split_row(lines.peek(ahead)) and "[" not in lines.peek(ahead - 1))


def _is_item(line: str) -> bool:
    return bool(_ITEM.match(_BULLET.sub(r"\1- ", line))) and ":" not in line and "=" not in line


def read_dashed_list(lines: Lines) -> Numbers | Formula:
    """The list at the cursor, with the lines that its items are wrapped onto."""
    block = lines.take_while(lambda line: _is_item(line) or _is_wrapped(line), Total.LINES.limit)
    (items,) = parse_yaml(_BULLET.sub(r"\1- ", "\n".join(block)))
    return _value_of(items)


def _is_wrapped(line: str) -> bool:
    return line.startswith("  ") and bool(line.strip()) and ":" not in line and "=" not in line


def _value_of(item: object) -> Numbers | Formula:
    if isinstance(item, str):
        return parse_printed(item)
    if not isinstance(item, list) or not item:
        raise ReadError("This list holds something other than numbers. Give one list of entries for each row.")
    # To YAML, numpy's `[1 2 3]` is a list of one text.
    if len(item) == 1 and isinstance(item[0], str):
        return parse_printed(f"[{item[0]}]")
    parts = [_value_of(part) for part in item]
    shapes = {squeezed_shape(part) for part in parts}
    if len(shapes) > 1:
        raise ReadError("The lists are not all nested in the same way. Give one list of entries for each row.")
    return joined(parts, (len(parts), *shapes.pop()))
