"""A document of cells, in which a piece of code is followed by what it printed."""

import re
from dataclasses import replace

from grader.reading.errors import ProgramError
from grader.reading.printed.commands import Label, captions, labels_shown, shown_name
from grader.reading.printed.log import Log
from grader.reading.printed.statements import split_at_commas, without_comment
from grader.reading.values import Found, Unreadable

_LINES_OF_CONTEXT = 2


class Cells:
    """The reader of a notebook or a live script. Give it each cell and each output in turn, then take `entries`."""

    def __init__(self) -> None:
        self.outputs = Log(in_pieces=True)
        self._results = self.outputs.recorder.variables
        self._headings = self.outputs.recorder.headings
        self._sources = Log()
        self._code = ""
        self._shown: list[Label | None] = []
        # How many values had been found when the cell began.
        self._unnamed_before = self._history_before = 0
        self._captions: dict[str, str] = {}

    def start_cell(self, number: int) -> None:
        """Say which cell comes next, where the document's cells can be counted."""
        self.outputs.locator.cell = self._sources.locator.cell = number

    def code(self, code: str) -> None:
        """Start a cell. Literals in its code count only where no output has their name."""
        self._name_bare_values()
        self._sources.read(code, is_script=True)
        self.outputs.locator.code = code.rstrip().split("\n")[-_LINES_OF_CONTEXT:]
        self._captions |= captions(code)
        self._code, self._shown = code, labels_shown(code)
        self.outputs.recorder.start_command()
        for line in code.split("\n")[-_LINES_OF_CONTEXT:]:
            self._headings.note(line)

    def stream(self, text: str) -> None:
        """What the cell printed."""
        has_loop = bool(re.search(r"\b(?:for|while)\b", self._code))
        self.outputs.read(text, has_one_value_a_line=len(self._shown) > 1 and not has_loop)

    def prose(self, text: str) -> None:
        """A cell of text, whose last heading says what the coming values are."""
        self._sources.read(text)
        for line in text.split("\n"):
            if line.startswith("#"):
                self._headings.note(line)

    def expect_result(self) -> None:
        """The next output is the value of the cell's last line."""
        self._name_bare_values()
        self._headings.label = shown_name(self._last_command()) or self._headings.label

    def result(self, text: str) -> None:
        """The value of the cell's last line, which may be a tuple such as `T, J`."""
        self.expect_result()
        commands = split_at_commas(self._last_command())
        items = split_at_commas(text[1:-1]) if len(commands) > 1 and text.startswith("(") else []
        if len(items) != len(commands):
            self.outputs.read(text)
            return
        for command, item in zip(commands, items, strict=True):
            self._headings.label = shown_name(command)
            self.outputs.read(item)

    def _last_command(self) -> str:
        commands = (without_comment(line).strip() for line in reversed(self._code.split("\n")))
        return next(filter(None, commands), "").rpartition(";")[2]

    def _name_bare_values(self) -> None:
        """`print(T); print(J)` names two bare values, but only if there are exactly two."""
        bare = self._results.unnamed[self._unnamed_before :]
        if len(bare) == len(self._shown):
            del self._results.unnamed[self._unnamed_before :]
            for label, found in zip(self._shown, bare, strict=True):
                self._results.labelled(label, found)
            # Each came from a print of its own, so none is the rest of another.
            for shown in self._results.history[self._history_before :]:
                shown.is_bare = False
        self._shown = []
        self._unnamed_before = len(self._results.unnamed)
        self._history_before = len(self._results.history)

    def entries(self, kind: str) -> list[Found]:
        self._name_bare_values()
        printed = [
            replace(found, other_names=(self._captions[found.name],)) if found.name in self._captions else found
            for found in self._results.entries()
        ]
        sources = self._sources.recorder.variables
        written = [
            replace(found, tentative=True, is_from_code=found.is_from_code or found.name in sources.typed_names)
            for found in sources.entries()
            if found.name and found.name not in self._results
        ]
        if not printed and all(isinstance(found.value, Unreadable) for found in written):
            raise ProgramError(
                f"This {kind} holds no results, and code is never run. Run it so that it shows each answer, "
                "then save it again."
            )
        return printed + written
