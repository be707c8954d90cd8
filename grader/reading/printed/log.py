"""Read a Command Window, a diary, a script or a report line by line.

Each `_read_…` method takes what is at the cursor, and hands any value to the recorder. One that returns False has
found nothing of its kind there. A line is "typed" if it is code: in a script, or after a prompt.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate

from grader.reading.decoding import normalise
from grader.reading.errors import CodeError, ReadError, cut_short
from grader.reading.limits import Total
from grader.reading.places import Place
from grader.reading.printed import tex
from grader.reading.printed.array_pages import PAGE, read_pages
from grader.reading.printed.assignments import qualified, read_record, read_statements
from grader.reading.printed.caption_lines import KEYWORD, read_words
from grader.reading.printed.centred_names import may_have_centred_names, with_names_on_top
from grader.reading.printed.commands import Label
from grader.reading.printed.comments import pasted_output
from grader.reading.printed.displays import SUMMARY, named_columns, read_body
from grader.reading.printed.equations import read_equations
from grader.reading.printed.functions import Functions
from grader.reading.printed.grids import read_grid
from grader.reading.printed.labels import Labelled, heading_of, split_label, split_sentence, tidy_name, without_emphasis
from grader.reading.printed.layouts import indent_of, is_displayed, is_piece_below, may_be_shifted_formula, opens_struct
from grader.reading.printed.lines import PROMPT, Lines
from grader.reading.printed.locator import Locator
from grader.reading.printed.margins import may_have_page_breaks, without_page_breaks, without_prefixes
from grader.reading.printed.number_rows import starts_decimal_rows
from grader.reading.printed.pretty import read_pretty
from grader.reading.printed.recorder import Recorder
from grader.reading.printed.records import gather_record, starts_record
from grader.reading.printed.remarks import MANY_DECIMALS
from grader.reading.printed.statements import gather
from grader.reading.printed.tables import read_table, starts_table
from grader.reading.values import Formula, Numbers, Unreadable, Value, rearranged

_OUTPUT_PROMPT = re.compile(r"\s*+Out ?\[\d++\]: ?")
_TOP_OF_FRAME = re.compile(r"^ *+┌[ ─]*+┐ *+$")
_OCTAVE_SYM = re.compile(r"\s*+\(sym(?:fun)?(?: \d++[×x]\d++ matrix)?\)")
_OCTAVE_SIZE = re.compile(r"  \(\d++[×x]\d++ matrix\)\s*+$")
_DEFINES_FUNCTION = re.compile(r"\s*+(?:function\s.{0,200}\w\(|def \w++\()")
# The # of `#1: [1 2]`, or of a table's first column, starts no comment.
_NUMBER_SIGN = re.compile(r"\s*+#(?:\d++[:)]| {2}\w)")
# Pinocchio prints a pose as an indented "R =" and "p =", which are its parts.
_PINOCCHIO_POSE = re.compile(r" {2,3}R = *+")
_SECTION_NUMBER = re.compile(r"[1-9]\d?(?:\.\d?)?")
_STARTS_LIST = re.compile(r"\[[\[\s\d.(-]")

Reader = Callable[[], Numbers | Formula | None]


class Log:
    """The reader of one document. Call `read` on each piece in order, then take `recorder.variables.entries()`."""

    def __init__(self, *, in_pieces: bool = False) -> None:
        self.locator = Locator()
        self.recorder = Recorder(self._place)
        # Whether a name at the end of one piece may have its value in the next.
        self._in_pieces = in_pieces
        self._lines = Lines("")
        self._is_script = False
        # The line at which the value that is being read began.
        self._start = 0
        # The indentation and the name of each struct or cell array that is being displayed.
        self._structs: list[tuple[int, str]] = []

    def read(self, text: str, *, is_script: bool = False, has_one_value_a_line: bool = False) -> None:
        """Read one piece. `has_one_value_a_line` says that bare lists on successive lines are not one matrix."""
        Total.TEXT.spend(len(text))
        text = normalise(text, keep_page_breaks=not is_script)
        lines = Lines(text if is_script else without_prefixes(text))
        lines.has_one_value_a_line = has_one_value_a_line
        self.locator.lines = text.split("\n")
        if not is_script and may_have_page_breaks(text):
            lines.rewrite(without_page_breaks)
        if not is_script and may_have_centred_names(text):
            lines.rewrite(with_names_on_top)
        if len(lines.as_list()) != len(self.locator.lines):
            self.locator.lines, self.locator.counts_lines = lines.as_list(), False
        self._read_lines(lines, is_script=is_script)

    def read_document(self, pages: Sequence[str]) -> None:
        """Read the pages as one text, and note the page of each value."""
        Total.TEXT.spend(sum(map(len, pages)))
        texts = [without_prefixes(normalise(page).removesuffix("\n")) for page in pages]
        self.locator.page_starts = list(accumulate((text.count("\n") + 1 for text in texts), initial=0))
        lines = Lines("\n".join(texts))
        lines.rewrite(with_names_on_top)
        self.locator.lines = lines.as_list()
        self._read_lines(lines, is_script=False)

    def _place(self) -> Place:
        """The place of the value that has just been read."""
        return self.locator.place(self._start, self._lines.position)

    def _read_lines(self, lines: Lines, *, is_script: bool) -> None:
        self._lines, self._is_script, self._structs = lines, is_script, []
        self.recorder.functions = Functions()
        lines.skip_blanks()
        while lines:
            self._start = lines.position
            self.recorder.page = self.locator.page_of(self._start)
            self._read_next()
            lines.position = max(lines.position, self._start + 1)
            lines.skip_blanks()

    def _read_next(self) -> None:
        is_typed = self._skip_prompts() or self._is_script
        line = self._lines.peek()
        self._close_structs(line)
        if line.lstrip().startswith(("%", "#")) and not _NUMBER_SIGN.match(line):
            self._read_comment()
            return
        is_typed = self._follow_functions(line) or is_typed
        if line.lstrip().startswith(("|", "│")) and not is_typed and self._read_table():
            return
        if not is_typed and tex.is_latex(line):
            read_equations(self._lines, self.recorder)
        elif is_typed and KEYWORD.match(line):
            self.recorder.variables.has_code = True
        elif not self._read_pages(line):
            self._read_plain(line, is_typed=is_typed)

    def _skip_prompts(self) -> bool:
        """Take any prompt off the next line, and say whether a command follows."""
        line = self._lines.peek()
        output_prompt = _OUTPUT_PROMPT.match(line)
        if output_prompt:
            line = line[output_prompt.end() :]
            self._lines.replace_next(line)
        prompt = PROMPT.match(line)
        if prompt:
            self.recorder.start_command()
            self._lines.replace_next(line[prompt.end() :])
        return bool(prompt)

    def _close_structs(self, line: str) -> None:
        """A struct's display ends with the first line that is no further in than its name."""
        while self._structs and indent_of(line) <= self._structs[-1][0]:
            self._structs.pop()

    def _follow_functions(self, line: str) -> bool:
        """Whether the line is in a function. Outside a script, only one that is closed in time counts."""
        functions = self.recorder.functions
        starts_function = _DEFINES_FUNCTION.match(line) and self._lines.ends_function_soon()
        if self._is_script or functions.name or starts_function:
            functions.follow(line)
        return bool(functions.name)

    def _read_comment(self) -> None:
        """A comment holds pasted output, or words about the next value."""
        comment = self._lines.take().strip()
        output = pasted_output(comment, self._lines, self.recorder.variables)
        if output:
            quoted = Log()
            quoted.read(output)
            self.recorder.variables.quote(quoted.recorder.variables, self._place())
            return
        self.recorder.headings.note(comment)
        name = tidy_name(comment)
        if name:
            self.recorder.headings.caption(Label(name, is_sure=False))

    def _read_pages(self, line: str) -> bool:
        """`T(:,:,1) =` and the pages after it."""
        page = PAGE.match(line) if "(:,:" in line else None
        if page is None or self._is_script or line.rstrip().endswith(";"):
            return False
        return self._read_value(self._qualified(page[1]), lambda: read_pages(self._lines))

    def _read_plain(self, line: str, *, is_typed: bool) -> None:
        """Anything that is not LaTeX."""
        if not is_typed and SUMMARY.match(line):
            self._lines.take()
            return
        if not is_typed:
            line = without_emphasis(line)
            self._lines.replace_next(line)
        if starts_record(line, self._lines, is_code=is_typed):
            label = self.recorder.headings.label
            name = label.name if label and label.name.isidentifier() else ""
            self._read_record(name, self._lines.take(), is_typed=is_typed)
            return
        parts = split_label(line)
        if parts:
            self._read_labelled(line, parts, is_typed=is_typed)
            return
        is_command = is_typed and not self._is_script
        if is_command or not (self._read_table() or self._read_unnamed()):
            self._read_words(line, is_typed=is_typed)

    def _read_words(self, line: str, *, is_typed: bool) -> None:
        """A line that has no sign and is no value, though one may follow its words."""
        self._lines.position = max(self._lines.position, self._start)
        # A value that failed may have left the cursor further on.
        is_at_line = self._lines.peek() is line
        sentence = split_sentence(line) if is_at_line and not is_typed else None
        if sentence:
            self._read_labelled(line, sentence, is_typed=False)
        else:
            self._lines.take()
            read_words(line, self.recorder, is_typed=is_typed, is_script=self._is_script)

    def _read_table(self) -> bool:
        if self._is_script or starts_decimal_rows(self._lines):
            return False
        title = "ans" if self.recorder.headings.label else ""
        try:
            grid = read_table(self._lines)
            values = read_grid(grid, title) if grid else []
        except ReadError as error:
            if self._lines.position == self._start:
                self._lines.take_while(str.strip, Total.LINES.limit)
            self.recorder.printed("", Unreadable(str(error)))
            return True
        doubt = self._lines.doubt_since(self._start)
        for found in values:
            self.recorder.tabled(replace(found, value=Unreadable(doubt), other_values=()) if doubt else found)
        return grid is not None

    def _read_unnamed(self) -> bool:
        """A value with no name on its line."""
        line = self._lines.peek().strip()
        start = self._lines.position
        try:
            value: Value | None = read_body(self._lines, expected=False)
        except ReadError as error:
            is_prose = line[0] == "[" and not line.endswith("]") and not _STARTS_LIST.match(line)
            if isinstance(error, CodeError) or is_prose or self._is_script:
                self._lines.position = max(start, self._lines.position - 1)
                return False
            value = Unreadable(str(error))
        if value is not None:
            self._record("", value, start)
        return value is not None

    def _read_labelled(self, line: str, parts: Labelled, *, is_typed: bool) -> None:
        """A line that starts with a label, and the lines that its value runs over."""
        self._lines.take()
        name = tidy_name(parts.label)
        rest = _TOP_OF_FRAME.sub("", parts.rest)
        octave_sym = _OCTAVE_SYM.match(rest)
        if octave_sym:
            rest = _OCTAVE_SIZE.sub("", rest[octave_sym.end() :])
        # As in "The pose at q = 0:".
        is_caption = parts.sign == "=" and rest.rstrip().endswith(":") and not opens_struct(rest)

        if not name:
            self._read_after_bare_sign(rest)
        elif _PINOCCHIO_POSE.fullmatch(rest if rest.strip() else self._lines.peek()):
            self.recorder.caption(name, is_announced=True)
            if rest.strip():
                self._lines.put_back(rest)
                self._read_plain(rest, is_typed=False)
        elif is_caption:
            self.recorder.caption(tidy_name(line), is_announced=True)
        elif starts_record(rest, self._lines, is_code=is_typed):
            self._read_record(self._qualified(name), rest, is_typed=is_typed)
        elif octave_sym or is_displayed(rest, self._lines, is_typed=is_typed):
            self._lines.put_back(rest)
            self._read_display(parts, self._qualified(name), indent_of(line))
        elif not self._read_shifted_formula(name, rest):
            text = gather(line, self._lines)
            doubt = self._lines.doubt_since(self._start)
            read_statements(text, self.recorder, parent=self._parent(), is_typed=is_typed, doubt=doubt)

    def _read_after_bare_sign(self, rest: str) -> None:
        """A sign with nothing before it, as in `= [1 2]` or `-> [1 2]` under a caption."""
        if rest.strip(" =-") and not self._is_script:
            self._lines.put_back(rest)
            self._read_unnamed()

    def _read_record(self, name: str, first_line: str, *, is_typed: bool) -> None:
        read_record(name, gather_record(first_line, self._lines), self.recorder, is_typed=is_typed)

    def _read_shifted_formula(self, name: str, rest: str) -> bool:
        if self._is_script or not may_be_shifted_formula(rest, self._lines.peek()):
            return False
        self._lines.put_back(rest.removeprefix(" "))
        if self._read_value(name, lambda: read_pretty(self._lines)):
            return True
        self._lines.take()
        return False

    def _read_display(self, parts: Labelled, name: str, indent: int) -> None:
        """What stands under a name: its value, its fields, or else something that the name is a caption for."""
        self._lines.skip_blanks()
        if self._open_struct(name, indent):
            return
        heading = heading_of(parts.label)
        if heading:
            self.recorder.headings.note(heading)
            self.recorder.caption(tidy_name(heading))
        below = self._lines.peek()
        # An equals sign promises a value, where a colon may end any sentence.
        expected = parts.sign == "="
        if not self._is_read_later(below):
            columns = named_columns(self._lines)
            if self._read_value(name, lambda: read_body(self._lines, expected=expected)):
                for column in columns:
                    self.recorder.tabled(column)
                return
            if expected and not is_piece_below(below, indent):
                self.recorder.printed(name, Unreadable(str(cut_short("no value follows its name"))))
                return
        if name.lower() == "where":
            self.recorder.variables.expect_definitions()
        elif name != "ans":
            self.recorder.headings.note(parts.label)
            self.recorder.caption(name, is_announced=True)

    def _open_struct(self, name: str, indent: int) -> bool:
        below = self._lines.peek()
        opens_cells = below.strip() == "{" and not starts_record(below, self._lines, is_code=False)
        if not (opens_struct(below) or opens_cells):
            return False
        self._structs.append((indent, name))
        self.recorder.caption(name.rpartition(".")[2])
        self._lines.take()
        return True

    def _is_read_later(self, below: str) -> bool:
        """Whether the value under a name is of a kind that the main loop reads, with the name as its label."""
        lines = self._lines
        if not lines:
            return self._in_pieces
        if starts_decimal_rows(lines):
            return False
        page = PAGE.match(below)
        if (page and page[1] == "ans") or tex.is_latex(below) or starts_record(below, lines, is_code=False):
            return True
        return not self._is_script and starts_table(lines)

    def _parent(self) -> str:
        return self._structs[-1][1] if self._structs else ""

    def _qualified(self, name: str) -> str:
        return qualified(self._parent(), name)

    def _read_value(self, name: str, reader: Reader) -> bool:
        """Record what the reader finds at the cursor, or why it cannot be read."""
        start = self._lines.position
        try:
            value: Value | None = reader()
        except ReadError as error:
            value = Unreadable(str(error))
        if value is not None:
            self._record(name, value, start)
        return value is not None

    def _record(self, name: str, value: Value, start: int) -> None:
        """Record a value that was read from the lines since `start`."""
        doubt = self._lines.doubt_since(self._start)
        if doubt:
            value = Unreadable(doubt)
        elif isinstance(value, Formula):
            value = self.recorder.variables.with_definitions(value)
        text = self._lines.text_since(start)
        self.recorder.printed(name, value, text, on_first_page=self._column_on_first_page(value, start))

    def _column_on_first_page(self, value: Value, start: int) -> Value | None:
        """The next page may start with a section's number, which looks like one more entry of a column."""
        page = self.locator.page_of(start)
        if page is None or isinstance(value, Unreadable) or value.shape[1:] != (1,):
            return None
        rest = self._lines.text_since(self.locator.page_starts[page]).split()
        if not 0 < len(rest) < value.shape[0] or not all(map(_SECTION_NUMBER.fullmatch, rest)):
            return None
        # In a column of such numbers, one more is no surprise.
        if isinstance(value, Numbers) and not MANY_DECIMALS.search(self._lines.text_since(start)):
            return None
        return rearranged(value, lambda entries: entries[: -len(rest)])
