"""Words for shapes and places. Nothing here sees the reference's values."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from grader.checking.verdict import Verdict
from reference.batch import Array

_MOST_LISTED = 6
_MOST_POSITIONS = 1000


def a_shape(shape: Sequence[int]) -> str:
    """A shape in words: `a single number`, `a vector of 3`, `a 6×3 matrix`"""
    sides = [side for side in shape if side != 1]
    if not sides:
        return "a single number"
    if len(sides) == 1:
        return f"a vector of {sides[0]}"
    noun = "matrix" if len(sides) == 2 else "array"
    return f"a {'×'.join(map(str, sides))} {noun}"


def wrong_shape(wanted: str, given: Sequence[int]) -> Verdict:
    """The verdict on an answer that has the shape `given` and should be `wanted`."""
    return Verdict(message=f"This should be {wanted}, but it is {a_shape(given)}.", settled=True)


def listed(items: Iterable[object]) -> str:
    """A list in words: `a`, `a and b`, `a, b and c`"""
    words = [str(item) for item in items]
    if len(words) == 1:
        return words[0]
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED - 1 :] = [f"{len(words) - _MOST_LISTED + 1} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}"


def capitalised(text: str) -> str:
    """A text as the start of a sentence, with names such as L1 left as they are."""
    return text[0].upper() + text[1:]


def numbered(noun: str, flags: ArrayLike) -> str:
    """The flagged places in words: `row 2`, `entries 1 and 3`"""
    numbers = np.flatnonzero(flags) + 1
    if len(numbers) == 1:
        return f"{noun} {numbers[0]}"
    plural = "entries" if noun == "entry" else f"{noun}s"
    return f"{plural} {listed(numbers)}"


def places(wrong: Array) -> str:
    """Which entries of a number, vector or matrix are meant."""
    if wrong.all():
        return "every entry" if wrong.ndim else "the value"
    if wrong.ndim == 1:
        return numbered("entry", wrong)
    if wrong.sum() <= 3:
        noun = "entry" if wrong.sum() == 1 else "entries"
        return f"{noun} {listed(f'({row}, {column})' for row, column in np.argwhere(wrong) + 1)}"
    lines = {"row": wrong.any(axis=1), "column": wrong.any(axis=0)}
    parts = [numbered(noun, flags) for noun, flags in lines.items() if not flags.all()]
    return " of ".join(parts) or f"{wrong.sum()} of the {wrong.size} entries"


def positions(wrong: Array) -> tuple[tuple[int, int], ...]:
    """The flagged entries as (row, column), counted from 0. A vector is one row."""
    pairs = np.argwhere(np.atleast_2d(wrong))[:_MOST_POSITIONS].tolist()
    return tuple((row, column) for row, column in pairs)
