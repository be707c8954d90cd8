"""Build the arrays and objects that Octave's text, binary and HDF5 formats store."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from grader.reading.errors import damaged
from grader.reading.limits import Total, check_shape
from grader.reading.saved.tree import Opaque, Stored, arrange
from grader.reading.values import Array


def allocate(shape: Sequence[int], dtype: type = float) -> Array:
    """An array of zeros, counted against the submission's limits."""
    Total.NUMBERS.spend(check_shape(shape))
    return np.zeros(shape, dtype)


def range_row(base: float, limit: float, step: float) -> Array:
    """The row `base:step:limit`."""
    steps = (limit - base) / step if step else -1
    if not math.isfinite(steps):
        raise damaged("variable")
    count = max(0, math.floor(steps + 1e-10) + 1)
    return allocate((1, count)) + base + step * np.arange(count)


def diagonal(shape: Sequence[int], entries: Array) -> Array:
    """The full matrix with these entries on its diagonal."""
    return sparse(shape, np.arange(entries.size), np.arange(entries.size), entries)


def permutation(order: Array, *, by_column: bool) -> Array:
    """The full permutation matrix that has a 1 at each of these positions."""
    matrix = sparse((order.size, order.size), order, np.arange(order.size), np.ones(order.size))
    return matrix if by_column else matrix.T


def reshaped(entries: Array, shape: Sequence[int], order: Literal["C", "F"] = "F") -> Array:
    """The entries as an array of this shape, column by column unless `order` says otherwise."""
    if entries.size != check_shape(shape):
        raise damaged("variable")
    return entries.reshape(shape, order=order)


def sparse(shape: Sequence[int], rows: Array, columns: Array, entries: Array) -> Array:
    """A matrix of zeros, with each entry put at its row and column."""
    if len(shape) != 2 or not rows.shape == columns.shape == entries.shape:
        raise damaged("variable")
    if not ((rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])).all():
        raise damaged("variable")
    matrix = allocate(shape, complex if entries.dtype.kind == "c" else float)
    matrix[rows.astype(int), columns.astype(int)] = entries
    return matrix


def compressed_columns(shape: Sequence[int], rows: Array, starts: Array, entries: Array) -> Array:
    """A sparse matrix as MATLAB stores it. `starts` says where each column begins among the entries."""
    check_shape(shape)
    counts: Array = np.diff(starts.ravel().astype(np.int64))
    if len(shape) != 2 or counts.min(initial=0) < 0 or counts.max(initial=0) > shape[0] or counts.size != shape[1]:
        raise damaged("variable")
    columns = np.repeat(np.arange(shape[1]), counts)
    return sparse(shape, rows.ravel()[: columns.size], columns, entries.ravel()[: columns.size])


def struct_array(fields: Mapping[str, Sequence[Stored]], shape: Sequence[int]) -> Stored:
    """An array of structs. Each of `fields` holds its value for every element, in column order."""
    count = check_shape(shape)
    Total.VALUES.spend(count)
    if any(len(items) != count for items in fields.values()):
        raise damaged("variable")
    return arrange([{name: items[number] for name, items in fields.items()} for number in range(count)], shape)


def as_object(kind: str, fields: Mapping[str, Stored]) -> Stored:
    """An Octave object. A symbolic one gives its formula's text, and any other cannot be read."""
    text = fields.get("flat")
    return text if kind in ("sym", "symfun") and isinstance(text, str) else Opaque(kind)
