"""Words for shapes and places. Nothing here sees the reference's values."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from grader.marking.verdict import Verdict
from reference.batch import Array

_MOST_LISTED = 6


def a_shape(shape: Sequence[int]) -> str:
    sides = [side for side in shape if side != 1]
    if len(sides) < 2:
        return f"a vector of {sides[0]}" if sides else "a single number"
    return f"a {'×'.join(map(str, sides))} {'matrix' if len(sides) == 2 else 'array'}"


def wrong_shape(wanted: str, given: Sequence[int]) -> Verdict:
    return Verdict(message=f"This should be {wanted}, but it is {a_shape(given)}.")


def listed(items: Iterable[object]) -> str:
    words = [str(item) for item in items]
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED - 1 :] = [f"{len(words) - _MOST_LISTED + 1} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def numbered(noun: str, flags: ArrayLike) -> str:
    """`row 2`, `entries 1 and 3`"""
    numbers = np.flatnonzero(flags) + 1
    plural = "entries" if noun == "entry" else f"{noun}s"
    return f"{noun if len(numbers) == 1 else plural} {listed(numbers)}"


def places(wrong: Array) -> str:
    """Which entries of a number, vector or matrix are meant."""
    if wrong.all():
        return "every entry" if wrong.ndim else "the value"
    if wrong.ndim == 1:
        return numbered("entry", wrong)
    rows, columns = wrong.any(axis=1), wrong.any(axis=0)
    if wrong.sum() <= 3:
        return ("entry " if wrong.sum() == 1 else "entries ") + listed(f"({r}, {c})" for r, c in np.argwhere(wrong) + 1)
    parts = [numbered(noun, flags) for noun, flags in (("row", rows), ("column", columns)) if not flags.all()]
    return " of ".join(parts) or f"{wrong.sum()} of the {wrong.size} entries"


def positions(wrong: Array) -> tuple[tuple[int, int], ...]:
    """Zero-based (row, column), a vector being one row."""
    return tuple((row, column) for row, column in np.argwhere(np.atleast_2d(wrong))[:1000].tolist())
