"""Give each value that a log's reader finds its name, page and context, and file it."""

import re
from collections.abc import Callable
from dataclasses import replace

from grader.reading.places import Place
from grader.reading.printed.commands import Label
from grader.reading.printed.functions import Functions
from grader.reading.printed.headings import Headings, is_generic_caption
from grader.reading.printed.neighbours import doubt_from_neighbours
from grader.reading.printed.other_readings import with_readings
from grader.reading.printed.pieces import PrintedValue
from grader.reading.printed.repeated_names import is_condition
from grader.reading.printed.variables import Variables
from grader.reading.values import Found, Unreadable, Value, is_note, renamed

_NO_NAMES = ("", "ans")
CALL = re.compile(r"\w\(")


class Recorder:
    """Takes each value that is read from a log, and keeps what is known from the lines before it."""

    def __init__(self, place: Callable[[], Place]) -> None:
        # Gives the place of the value that has just been read.
        self.place = place
        self.variables = Variables()
        self.headings = Headings()
        self.functions = Functions()
        # The page that is being read, in a document that has pages.
        self.page: int | None = None
        self._commands = 0

    def start_command(self) -> None:
        """A prompt or a cell: what it prints is no piece of what came before."""
        self._commands += 1
        self.headings.label = None

    def printed(self, name: str, value: Value, text: str = "", *, on_first_page: Value | None = None) -> None:
        """A value that a program showed, and the text that it was read from. `ans` takes the label's name.

        `on_first_page` is the value without what follows a page break, where that may not belong to it.
        """
        found = self._found("" if name in _NO_NAMES else name, value, text)
        found = with_readings(found, text) if text else found
        if on_first_page is not None:
            shorter = replace(found, name=f"{found.name} (up to the page's end)", value=on_first_page, other_values=())
            found = replace(found, rivals=(*found.rivals, shorter))
        self.shown(found, is_bare=not name)

    def stated(self, name: str, value: Value, text: str = "") -> None:
        """As `printed`, for an equation in a report."""
        found = self._found(name, value)
        if is_condition(found):
            self.offered(f"{name} (set to zero)", value)
            return
        self.variables.expect_statement(name)
        self.printed(name, value, text)

    def offered(self, name: str, value: Value) -> None:
        """A value that is taken only if the student chooses it."""
        self.variables.offered(self._found(name, value))

    def shown(self, found: Found, *, is_bare: bool = False) -> None:
        """As `printed`, for a value that has its readings already."""
        label = self.headings.label
        if label is not None and not label.suits(found.value):
            label = None
        is_label_used = label is not None and not found.name
        if label is not None and is_label_used:
            found = _renamed(found, label.name, is_sure=label.is_sure)
        elif label is not None and is_generic_caption(found.name):
            # "Result" may stand over every answer, each under its own heading.
            found = replace(_renamed(found, f"{label.name}: {found.name}"), other_names=(found.name, label.name))
        self._remember(found, is_label_used=is_label_used, is_bare=is_bare and not (label and label.is_announced))
        if found.tentative:
            self.variables.guessed(found)
        else:
            self.variables.printed(found)

    def tabled(self, found: Found) -> None:
        """A value from a table. One of its rows or columns may have a name of its own."""
        place = self.place()
        doubt = doubt_from_neighbours(found.value, place)
        found = replace(found, page=self.page, place=place, context=self.headings.context(), doubt=doubt)
        if is_note(found):
            self.variables.notes.append(found)
        elif found.name in _NO_NAMES:
            self.shown(renamed(found, ""))
        elif found.tentative:
            self.variables.guessed(found)
        else:
            self.variables.printed(replace(found, in_order=True))

    def typed(self, name: str, value: Value, text: str) -> None:
        """A literal in a script or after a prompt."""
        found = with_readings(self._found(name, value, text), text)
        if self.functions.name:
            self.variables.local(found, self.functions.name)
            return
        self._commands += name in self.variables
        self._remember(found)
        self.variables.typed(found)

    def computed(self, name: str, value: Value, code: str, *, is_typed: bool) -> None:
        """An assignment whose result is not shown, or that only defines a symbol."""
        self.variables.has_code |= is_typed or (isinstance(value, Unreadable) and bool(CALL.search(code)))
        found = replace(self._found(name, value, code), tentative=True, in_order=False, is_from_code=is_typed)
        if self.functions.name:
            self.variables.local(found, self.functions.name)
            return
        if not isinstance(value, Unreadable):
            self._remember(found)
        self.variables.computed(found)
        self.headings.label = None
        self.headings.note(code)

    def _found(self, name: str, value: Value, text: str = "") -> Found:
        context, place = self.headings.context(), self.place()
        found = Found(name, "", value, in_order=bool(name), page=self.page, context=context, text=text, place=place)
        doubt = doubt_from_neighbours(value, place)
        return replace(found, doubt=doubt) if doubt else found

    def _remember(self, found: Found, *, is_label_used: bool = False, is_bare: bool = False) -> None:
        history = self.variables.history
        if isinstance(found.value, Unreadable):
            self._commands += 1
        else:
            heading = self.headings.heading(found.name, is_label_used=is_label_used)
            history.append(PrintedValue(found, found.value, heading, is_bare, self._commands, len(history)))
        self.headings.clear()

    def caption(self, name: str, *, is_announced: bool = False) -> None:
        """Words that name the next value."""
        self.headings.caption(Label(name, is_announced=is_announced))


def _renamed(found: Found, name: str, *, is_sure: bool = True) -> Found:
    return replace(renamed(found, name), tentative=found.tentative or not is_sure, in_order=is_sure)
