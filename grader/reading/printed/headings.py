"""Keep track of the captions and headings above a value, which may name it."""

import re
from collections import deque

from grader.reading.names import is_neutral
from grader.reading.printed.commands import Label

_PIECES = r"sol(?:ution|n)?|config(?:uration)?|case|branch|option|row|col(?:umn)?|joint|link|step|point|waypoint|sample"
_PIECE = re.compile(
    rf"\b(?:{_PIECES}|entry|element|component|index|vector)[ _]?(?:no\.? ?|#)?\d++(?: ?(?:of|/) ?\d++)?"
    r"|\b(?:elbow|wrist|shoulder|arm)[ _-]?(?:up|down|left|right|front|back|(?:no[ _-]?)?flip(?:ped)?)\b"
    r"|\bt ?= ?[\d.]++",
    re.IGNORECASE,
)
_BRANCH = re.compile(r"\b(?:up|down|left|right|front|back|forward|backward|positive|negative)\b", re.IGNORECASE)
_SIZE = re.compile(r"\d++ ?(?:[x×,]|by) ?\d++|\(\d++,\)|\d++ (?:decimal|digit|row|col|sol|d\.?p)|float ?\d++", re.I)
_SECTION = re.compile(r"[#%=*-]{2}|#|(?:task|problem|part|question|exercise|section)\b|\d{1,2}[.)] ", re.IGNORECASE)
_LONGEST_CONTEXT = 120


def is_piece(caption: str) -> bool:
    """Whether a caption, such as "Solution 2" or "elbow up", is that of one piece of a larger value."""
    return bool(_PIECE.search(caption))


def whole_of(caption: str) -> str:
    """The `q_ik` of "q_ik, solution 2", or "" if the caption names nothing but the piece."""
    whole = _BRANCH.sub("", _PIECE.sub("", caption)).strip(" ,:-_()[]/")
    return "" if is_neutral(whole) else whole


def is_generic_caption(caption: str) -> bool:
    """Whether a caption, such as "Result (4x4)", leaves the one above it in force."""
    return len(caption) > 2 and is_neutral(caption) and not re.search(r"\d", _SIZE.sub("", caption))


class Headings:
    """The label that waits for the next value, and the words near that value."""

    def __init__(self) -> None:
        self.label: Label | None = None
        # The caption above a label such as "Solution 1".
        self._above = ""
        self._section = ""
        self._nearby: deque[str] = deque(maxlen=2)

    def caption(self, label: Label) -> None:
        """A line of words, which names the next value unless a later line does."""
        if self.label and is_generic_caption(label.name):
            return
        is_under_label = self.label is not None and not is_piece(self.label.name) and is_piece(label.name)
        self._above = self.label.name if self.label and is_under_label else ""
        self.label = label

    def add_to_caption(self, words: str) -> None:
        """The words after a colon, as in "Task 2: J_skew", say more than those before it."""
        if self.label is not None and words and not is_generic_caption(words):
            self.label = self.label._replace(name=f"{self.label.name}: {words}")

    def note(self, line: str) -> None:
        """A line that is no value. Its words may tell what the coming values are."""
        words = line.strip()[:_LONGEST_CONTEXT]
        if not any(map(str.isalpha, words)):
            return
        if _SECTION.match(words):
            self._section = words
            self._nearby.clear()
        else:
            self._nearby.append(words)

    def context(self) -> str:
        """The section's title, and the last lines of words since the last value."""
        return " ".join((self._section, *self._nearby)).strip()

    def heading(self, name: str, *, is_label_used: bool) -> str:
        """The caption of the whole that the next value may be a piece of."""
        if is_label_used or self.label is None:
            own = whole_of(name) if " " in name and is_piece(name) else ""
            return own or self._above
        if is_piece(self.label.name):
            return whole_of(self.label.name) or self._above
        return self.label.name

    def clear(self) -> None:
        """A value has come, and what was said before it does not reach past it."""
        self.label = None
        self._above = ""
        self._nearby.clear()
