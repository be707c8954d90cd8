"""A document of cells, in which a piece of code is followed by what it printed."""

from dataclasses import replace

from grader.reading.errors import UnrelatedError
from grader.reading.printed.log import Log
from grader.reading.printed.statements import Label, labels_shown, shown_name
from grader.reading.values import Found, Unreadable


class Cells:
    def __init__(self) -> None:
        self.outputs = Log()
        self._sources = Log()
        self._code = ""
        self._shown: list[Label | None] = []
        self._unnamed_before = 0

    def code(self, code: str) -> None:
        """Start a cell. Literals in its code count only where no output has their name."""
        self._name_bare_values()
        self._sources.read(code, is_script=True)
        self._code, self._shown, self.outputs.label = code, labels_shown(code), None

    def prose(self, text: str) -> None:
        self._sources.read(text)

    def expect_result(self) -> None:
        """The next output is the value of the cell's last line."""
        self._name_bare_values()
        last = next((line for line in reversed(self._code.split("\n")) if line.strip()[:1] not in ("", "#")), "")
        self.outputs.label = shown_name(last.rpartition(";")[2]) or self.outputs.label

    def _name_bare_values(self) -> None:
        """`print(T); print(J)` names two bare values, but only if there are exactly two."""
        ledger = self.outputs.ledger
        bare = ledger.unnamed[self._unnamed_before :]
        if len(bare) == len(self._shown):
            del ledger.unnamed[self._unnamed_before :]
            for label, value in zip(self._shown, bare, strict=True):
                ledger.labelled(label, value)
        self._shown, self._unnamed_before = [], len(ledger.unnamed)

    def entries(self, kind: str) -> list[Found]:
        self._name_bare_values()
        printed = self.outputs.ledger.entries()
        written = [
            replace(found, tentative=True)
            for found in self._sources.ledger.entries()
            if found.name and found.name not in self.outputs.ledger
        ]
        if not printed and all(isinstance(found.value, Unreadable) for found in written):
            raise UnrelatedError(
                f"This {kind} holds no results, and code is never run. Run it so that it shows each answer, "
                "then save it again."
            )
        return printed + written
