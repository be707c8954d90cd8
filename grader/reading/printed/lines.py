"""A cursor over a printout, and the kinds of line that every part of the reader must know."""

import re
from collections.abc import Callable
from itertools import takewhile

from grader.reading.limits import Total

PROMPT = re.compile(r"\s*+(?:(?:K|EDU)?>>>?|»|julia>|octave[\w.-]{0,20}(?::\d++)?>|In ?\[[\d ]*+\]:)(?:\s*+>>>?)*+ ?")
# Warnings, with their stack lines, and Markdown's fences: these may come between a name and its value.
NOISE = re.compile(
    r"\s*+(?:\[?[Ww]arning:|(?:> )?In \S++ (?:\(line|at) \d|```|~~~|Symbolic pkg v|Waiting\.|Name: \w++, dtype:)"
)
# A line of code follows each of these, and it has failed.
_QUOTES_CODE = re.compile(r"""\s*+[{\[]?(?:Error in \S++ \(line \d|File "[^"]*+", line \d)""")
_PYTHON_WARNING = re.compile(r".{1,300}?:\d++: \w*Warning: ")
# What `print(J.shape)` gives, before J itself.
_SHAPE = re.compile(r"\s*+\((?:\d++,(?: \d++)?)?\)\s*+")
# A reader that hands text on, as the PDF's does, marks a line that it could not make out with ⟦the cause⟧.
_DOUBT = re.compile(r"⟦([^⟦⟧]{1,1000}+)⟧")
_LONGEST_PASTED_FUNCTION = 60
_ASSIGNMENT = re.compile(r"""\s*+(?!dtype=|shape=)(?:[^\W\d][^=\[\]]{0,100}+|\[[\w ,~]{1,100}+\]\s*+)(?<![<>])=(?!=)""")
_LABEL = re.compile(
    r"\s*+(?:(?!Columns? \d)[^\W\d][\w #,]{0,100}+:(?:\s|$)"
    r"|\(\d++, ?\d++\)[:\s]++-?\d|[1-9]\d?\) ++(?:-?[\d.]|\[))"
)


def starts_new_statement(line: str) -> bool:
    """Whether this line cannot be the continuation of a value."""
    return bool(PROMPT.match(line) or _ASSIGNMENT.match(line) or _LABEL.match(line))


class Lines:
    """The lines of a printout, and a cursor at the one that is read next."""

    def __init__(self, text: str) -> None:
        Total.LINES.spend(text.count("\n"))
        self._lines = text.split("\n")
        self.position = 0
        # Whether lists on successive lines are known to come from separate prints.
        self.has_one_value_a_line = False
        # The end of the last long stretch that had bars in it, and turned out to be no table.
        self.no_frame_before = 0
        self._doubts: dict[int, str] = {}
        if "⟦" in text:
            self._take_out_doubts()

    def _take_out_doubts(self) -> None:
        for number, line in enumerate(self._lines):
            doubt = _DOUBT.search(line)
            if doubt:
                self._doubts[number] = doubt[1]
                # A lone mark stands for a value, so something must be left to read.
                before = line[: doubt.start()].rstrip()
                self._lines[number] = _DOUBT.sub("0" if not before or before[-1] in "=:" else "", line)

    def doubt_since(self, start: int) -> str | None:
        """Why one of the lines from `start` up to the cursor cannot be trusted, if one cannot."""
        if not self._doubts:
            return None
        causes = (self._doubts.get(number) for number in range(start, self.position))
        return next(filter(None, causes), None)

    def __bool__(self) -> bool:
        return self.position < len(self._lines)

    def peek(self, ahead: int = 0) -> str:
        """A coming line, or "" past the end."""
        position = self.position + ahead
        return self._lines[position] if position < len(self._lines) else ""

    def take(self) -> str:
        line = self.peek()
        self.position += 1
        return line

    def take_while(self, test: Callable[[str], object], most: int) -> list[str]:
        ahead = range(self.position, len(self._lines))[:most]
        taken = list(takewhile(test, map(self._lines.__getitem__, ahead)))
        self.position += len(taken)
        return taken

    def text_since(self, start: int) -> str:
        """The lines from `start` up to the cursor."""
        return "\n".join(self._lines[start : self.position])

    def as_list(self) -> list[str]:
        """A copy of all the lines."""
        return list(self._lines)

    def rewrite(self, change: Callable[[list[str]], list[str]]) -> None:
        """Change all the lines, before any is read."""
        self._lines = change(self._lines)

    def ends_function_soon(self) -> bool:
        """Whether the function that is defined at the cursor has an end, as code pasted before its output may not."""
        if self.peek().lstrip().startswith("def"):
            return True
        coming = self._lines[self.position : self.position + _LONGEST_PASTED_FUNCTION]
        return any(line.rstrip() in ("end", "endfunction") for line in coming)

    def replace_next(self, line: str) -> None:
        """Read `line` in place of the coming line."""
        self._lines[self.position] = line

    def put_back(self, line: str) -> None:
        """Read `line` next, in place of the line just taken."""
        self.position -= 1
        self._lines[self.position] = line

    def skip_blanks(self) -> None:
        """Pass over empty lines, warnings and the code that an error quotes."""
        while self:
            line = self.peek()
            if not line.strip() or NOISE.match(line):
                self.position += 1
            elif _QUOTES_CODE.match(line):
                self.position += 1 if PROMPT.match(self.peek(1)) else 2
            elif "Warning: " in line and _PYTHON_WARNING.match(line):
                self.position += 2 if re.match(r"  [^\W\d]", self.peek(1)) else 1
            elif _SHAPE.fullmatch(line) and re.match(r"\s*+(?:\[|array\(|-?\d++\.)", self.peek(1)):
                self.position += 1
            else:
                return
