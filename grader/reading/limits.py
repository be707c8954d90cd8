"""Limits on one submission. docs/formats.md states them."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum

from grader.reading.errors import LimitError

MAX_UPLOAD_BYTES = 20_000_000
MAX_FILES = 50
MAX_ARRAY_ENTRIES = 1_000_000
MAX_FORMULA_LENGTH = 12_000_000
MAX_BRACKET_DEPTH = 200
MAX_STRUCT_DEPTH = 20
MAX_ARCHIVE_DEPTH = 3
MAX_NAME_LENGTH = 100
# Of one answer that is typed or pasted, in characters.
MAX_TYPED_LENGTH = 20_000
# Of one answer that is stored, in entries and operations.
MAX_STORED_SIZE = 300_000


class Total(Enum):
    """A limit on the total over a whole submission, so that an archive cannot multiply the work."""

    UNPACKED = 100_000_000, "bytes once unpacked"
    MEMBERS = 5_000, "files in archives"
    TEXT = 25_000_000, "characters of text"
    LINES = 500_000, "lines of text"
    VALUES = 50_000, "variables"
    NUMBERS = 10_000_000, "numbers"
    CELLS = 2_000_000, "cells of tables, lists and pretty-printed formulas"
    TAGS = 1_000_000, "HTML or XML tags"
    OPERATIONS = 1_000_000, "distinct operations in formulas"
    NATIVE_TIME = 20_000, "milliseconds spent on .mat and PDF files"

    # An enum hashes its name in Python, which shows when every small value is counted.
    __hash__ = object.__hash__

    def __init__(self, limit: int, unit: str) -> None:
        self.limit = limit
        self.unit = unit

    def remaining(self) -> int:
        return self.limit - (_spent.get() or {}).get(self, 0)

    def spend(self, amount: int) -> None:
        """Count `amount`, or refuse and count nothing, which leaves room for the smaller files."""
        if amount > self.remaining():
            raise LimitError(f"This is over the limit of {self.limit:,} {self.unit}. Hand in only your answers.")
        spent = _spent.get()
        if spent is not None:
            spent[self] = spent.get(self, 0) + amount


_spent: ContextVar[dict[Total, int] | None] = ContextVar("spent", default=None)


@contextmanager
def counting(spent: dict[Total, int]) -> Iterator[None]:
    """Add what is spent in this block to `spent`."""
    token = _spent.set(spent)
    try:
        yield
    finally:
        _spent.reset(token)


def check_shape(shape: Iterable[int]) -> int:
    """An array's number of entries. Raises LimitError if it is too large to be read."""
    sides = [int(side) for side in shape]
    if len(sides) > 32 or any(side < 0 for side in sides):
        raise LimitError("This array has an impossible size, so the file is damaged. Save it again.")
    if math.prod(max(side, 1) for side in sides) > MAX_ARRAY_ENTRIES:
        raise LimitError(f"This array is over the limit of {MAX_ARRAY_ENTRIES:,} entries. Save a smaller one.")
    return math.prod(sides)


def check_nesting(depth: int) -> None:
    """Raise LimitError for structs or lists that are nested too deeply."""
    if depth > MAX_STRUCT_DEPTH:
        raise LimitError(
            f"Structs or lists are nested deeper than the limit of {MAX_STRUCT_DEPTH}. Save each answer by itself."
        )


def check_brackets(depth: int) -> None:
    """Raise LimitError for brackets that are nested too deeply."""
    if depth > MAX_BRACKET_DEPTH:
        raise LimitError(f"Brackets are nested deeper than the limit of {MAX_BRACKET_DEPTH}. Simplify the formula.")
