"""A line that holds no value: a command or a caption, which may say what the next value is."""

import re

from grader.reading.printed.commands import shown_name
from grader.reading.printed.labels import heading_of, tidy_name
from grader.reading.printed.recorder import CALL, Recorder

KEYWORD = re.compile(r"\s*+(?:function|def|for|while|if|elseif|elif|import|from|syms|return|classdef|class)\s")


def read_words(line: str, recorder: Recorder, *, is_typed: bool, is_script: bool) -> None:
    """Take a line's words as the label for the next value. If the line is code, drop the waiting label."""
    headings = recorder.headings
    headings.note(line)
    if line.strip() == "where":
        recorder.variables.expect_definitions()
    is_code = is_typed or _looks_like_code(line)
    recorder.variables.has_code |= is_code and is_script

    last_command = line.rpartition("; ")[2] if is_typed else line
    shown = shown_name(last_command)
    if shown and is_code:
        headings.label = shown
    elif shown and not shown.is_transposed:
        headings.caption(shown)
    else:
        _caption_unless_code(line, recorder, is_code=is_code, is_typed=is_typed)


def _looks_like_code(line: str) -> bool:
    opens_block = KEYWORD.match(line) and line.rstrip().endswith(":")
    starts_with_call = CALL.search(line) and " " not in line.partition("(")[0].strip()
    return bool(opens_block or starts_with_call)


def _caption_unless_code(line: str, recorder: Recorder, *, is_code: bool, is_typed: bool) -> None:
    name = tidy_name(line)
    # `J(q)` looks like a call, and is a caption all the same.
    is_call = is_code and not name.isidentifier()
    if name and (is_typed or is_call or line.rstrip().endswith(";")):
        recorder.headings.label = None
    elif any(map(str.isalnum, name)):
        heading = heading_of(line)
        if heading:
            recorder.caption(tidy_name(heading))
        recorder.caption(name)
