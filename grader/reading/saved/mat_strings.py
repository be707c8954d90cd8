"""MATLAB's string arrays, whose text a MAT-file keeps apart from the variable, in its object store."""

from collections.abc import Callable

import numpy as np

from grader.reading.limits import check_shape
from grader.reading.saved.tree import Opaque, Stored, arrange
from grader.reading.values import Array

_WORDS_PER_OBJECT = 6
_WORDS_PER_STRING = 4
_RESERVED_CELLS = 2
_MISSING = 2**64 - 1


def read_string(reference: Array, store: Callable[[int], Array]) -> Stored:
    """`reference` is the variable's own content, and `store` gives a cell of the object store by its position."""
    try:
        return _decode(store(_cell_of(int(reference.ravel()[-2]), store(0))).ravel())
    except (ValueError, LookupError, TypeError, AttributeError):
        return Opaque("string")


def _cell_of(number: int, directory: Array) -> int:
    words = np.frombuffer(directory.tobytes(), "<u4")
    position, objects = int(words[3]) // 4 + 2, int(words[4]) // 4
    # A block is a count, then three words for each property, padded to eight bytes. A string has one property.
    for _ in range(int(words[objects + _WORDS_PER_OBJECT * number + 3]) - 1):
        position += (int(words[position]) * 3 + 2) // 2 * 2
    return int(words[position + _WORDS_PER_STRING - 1]) + _RESERVED_CELLS


def _decode(words: Array) -> Stored:
    """The words are a version, the dimensions, each string's length, and then all the text in UTF-16."""
    first_length = 2 + int(words[1])
    shape = [int(side) for side in words[2:first_length]]
    first_letter = first_length + check_shape(shape)
    text, start = words[first_letter:].astype("<u8").tobytes(), 0
    strings: list[Stored] = []
    for length in words[first_length:first_letter].tolist():
        end = start + (0 if length == _MISSING else 2 * length)
        strings.append(text[start:end].decode("utf-16-le", "replace"))
        start = end
    return arrange(strings, shape)
