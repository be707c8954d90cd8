"""An answer that is looked for, and which reading of a value has its shape."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.reading.values import Formula, Found, Numbers, Unreadable, Value, rearranged, squeezed_shape

_MOST_LAYERS = 6


@dataclass(frozen=True)
class Wanted:
    """An answer to look for: its names and its shape. Reading is never told its right value."""

    name: str
    aliases: Sequence[str] = ()
    # Whether a readable value has a shape that this answer could have, if only transposed.
    fits: Callable[[Value], bool] | None = None
    # The shape that is asked for, with None for a side of any length.
    shape: tuple[int | None, ...] | None = None
    # What the task calls the answer, such as its kind and then its prompt. It ranks the candidates.
    words: str = ""
    # The answer is written in words, so it is `Found.text` that counts.
    is_text: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        """The name, then its aliases."""
        return (self.name, *self.aliases)

    def could_be(self, value: Value) -> bool:
        """Whether the value is readable and fits."""
        return not isinstance(value, Unreadable) and (self.fits is None or self.fits(value))

    def is_shaped_like(self, value: Value) -> bool:
        """Whether the value has the very shape that is asked for. A row and a column count as alike."""
        if self.shape is None or isinstance(value, Unreadable):
            return False
        asked = [side for side in self.shape if side != 1]
        given = squeezed_shape(value)
        if len(asked) != len(given):
            return False
        return all(side in (None, length) for side, length in zip(asked, given, strict=True))


def readings_for(want: Wanted, found: Found) -> list[Found]:
    """The readings of a value that the answer's shape leaves. Between several, only the student can choose."""
    if not found.other_values and not found.rivals:
        return _reshaped(want, found)
    readings = [reading for rival in (found, *found.rivals) for reading in _best_shaped(want, rival)]
    fitting = [reading for reading in readings if want.could_be(reading.value)]
    exact = [reading for reading in fitting if want.is_shaped_like(reading.value)]
    return exact or fitting or _reshaped(want, found)


def could_answer(want: Wanted, found: Found) -> bool:
    """Whether some reading of the value fits the answer."""
    if want.is_text:
        return bool(found.text)
    value = readings_for(want, found)[0].value
    # Almost anything fits an open shape loosely, so what was put together from pieces must fit it exactly.
    if found.is_assembled and want.shape is not None and None in want.shape:
        return want.is_shaped_like(value) or want.is_shaped_like(_transposed(value))
    return want.could_be(value)


def _transposed(value: Value) -> Value:
    return value if isinstance(value, Unreadable) else rearranged(value, np.transpose)


def _best_shaped(want: Wanted, found: Found) -> list[Found]:
    """The likeliest reading, unless some of the less likely ones have a better shape."""
    for test in (want.is_shaped_like, want.could_be):
        if test(found.value):
            break
        passing = list(filter(test, found.other_values))
        if len(passing) == 1:
            return [replace(found, value=passing[0])]
        if passing:
            numbered = enumerate(passing, 1)
            return [replace(found, name=f"{found.name} (reading {number})", value=value) for number, value in numbered]
    return [found]


def _reshaped(want: Wanted, found: Found) -> list[Found]:
    if not isinstance(found.value, Unreadable) and len(squeezed_shape(found.value)) == 3:
        return [found] if want.could_be(found.value) else _as_stack(want, found, found.value)
    return _as_table(want, found)


def _as_stack(want: Wanted, found: Found, stack: Numbers | Formula) -> list[Found]:
    """One name may hold the pose of every link. MATLAB counts them last, and numpy first."""
    for axis in (-1, 0):
        count = stack.shape[axis]
        layers = []
        for index in reversed(range(count)[-_MOST_LAYERS:]):
            layer = rearranged(stack, partial(np.take, indices=index, axis=axis))
            layers.append(replace(found, name=f"{found.name} ({index + 1} of {count})", value=layer))
        if layers and want.is_shaped_like(layers[0].value):
            return layers
    return [found]


def _as_table(want: Wanted, found: Found) -> list[Found]:
    """A matrix that was printed as one long list may run along its rows (numpy) or its columns (MATLAB)."""
    sides = [side for side in want.shape or () if side != 1]
    if len(sides) != 2 or isinstance(found.value, Unreadable) or len(squeezed_shape(found.value)) != 1:
        return [found]
    (length,) = squeezed_shape(found.value)
    rows = sides[0] or length // (sides[1] or length)
    columns = sides[1] or length // rows
    if rows * columns != length or min(rows, columns) < 2:
        return [found]
    by_rows = rearranged(found.value, lambda entries: np.reshape(entries, (rows, columns)))
    by_columns = rearranged(found.value, lambda entries: np.reshape(entries, (columns, rows)).T)
    return [
        replace(found, name=f"{found.name} (row by row)", value=by_rows),
        replace(found, name=f"{found.name} (column by column)", value=by_columns),
    ]
