"""MATLAB's string arrays, whose text a MAT-file keeps apart from the variable, in its object store."""

from collections.abc import Callable
from typing import Any

import numpy as np

from grader.reading.errors import ReadError, damaged
from grader.reading.limits import check_shape
from grader.reading.saved.tree import Opaque, Stored, arrange
from grader.reading.values import Array

_WORDS_PER_OBJECT = 6
_WORDS_PER_STRING = 4
_RESERVED_CELLS = 2
_MISSING = 2**64 - 1


def read_string(reference: Array, store: Callable[[int], Array]) -> Stored:
    """A string array's text. `reference` is the variable's content, and `store` gives a cell of the object store."""
    try:
        position = _cell_of(_word(_words(reference), -2), store(0))
        return _decode(_words(store(position)))
    except ReadError:
        return Opaque("string")


def item_at(store: Array, position: int) -> Any:
    """One item of the object store. Raises ReadError if the file refers to one that it does not have."""
    if position >= store.size:
        raise damaged("string")
    return store.ravel()[position]


def _words(cell: object) -> Array:
    if not isinstance(cell, np.ndarray) or cell.dtype.kind != "u":
        raise damaged("string")
    return cell.ravel()


def _word(words: Array, position: int) -> int:
    if not -words.size <= position < words.size:
        raise damaged("string")
    return int(_words(words)[position])


def _cell_of(number: int, directory: Array) -> int:
    """Which cell of the store holds the text of the object with this number."""
    data = _words(directory).tobytes()
    words = np.frombuffer(data, "<u4", len(data) // 4)
    position, objects = _word(words, 3) // 4 + 2, _word(words, 4) // 4
    # A block is a count, then three words for each property, padded to eight bytes. A string has one property.
    for _ in range(_word(words, objects + _WORDS_PER_OBJECT * number + 3) - 1):
        position += (_word(words, position) * 3 + 2) // 2 * 2
    return _word(words, position + _WORDS_PER_STRING - 1) + _RESERVED_CELLS


def _decode(words: Array) -> Stored:
    """The words are a version, the dimensions, each string's length, and then all the text in UTF-16."""
    first_length = 2 + _word(words, 1)
    shape = [int(side) for side in words[2:first_length]]
    first_letter = first_length + check_shape(shape)
    text, start = words[first_letter:].astype("<u8").tobytes(), 0
    strings: list[Stored] = []
    for length in words[first_length:first_letter].tolist():
        end = start + (0 if length == _MISSING else 2 * length)
        strings.append(text[start:end].decode("utf-16-le", "replace"))
        start = end
    return arrange(strings, shape)
