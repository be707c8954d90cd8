"""MAT-files up to v7, through scipy. This runs in the isolated process.

scipy is given one variable at a time, so that a vast or damaged variable spoils only itself.
"""

import io
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from scipy.io.matlab import MatlabFunction, MatlabObject, MatlabOpaque

from grader.reading.archive import inflate
from grader.reading.errors import LimitError, ReadError, damaged, damaged_if_rejected_by
from grader.reading.limits import MAX_ARRAY_ENTRIES, Total, check_nesting, check_shape
from grader.reading.saved import octave
from grader.reading.saved.mat_strings import item_at, read_string
from grader.reading.saved.tree import Opaque, Stored, arrange
from grader.reading.values import Array, Unreadable

_KIND = "MAT-file"
_HEADER_LENGTH = 128
_COMPRESSED = 15
_CHAR_CLASS, _OPAQUE_CLASS = 4, 17
_OBJECT_STORE = "__function_workspace__"

Store = Callable[[int], Array]


def read_mat4(data: bytes) -> Stored:
    """The variables of a MAT-file of version 4, by name."""
    variables = _load(data)
    return {name: _convert(value, lambda _: np.empty(0), 0) for name, value in variables.items()}


def read_mat5(data: bytes) -> Stored:
    """The variables of a MAT-file of versions 5 to 7, by name."""
    header, order = data[:_HEADER_LENGTH], "<" if data[126:128] == b"IM" else ">"
    elements: dict[str, bytes] = {}
    variables: dict[str, Stored] = {}
    for name, element in _elements(data, order):
        if isinstance(element, Unreadable):
            variables[name] = element
        else:
            elements[name] = element
    packed_store = elements.pop("", b"")

    store = cache(lambda: _object_store(header, packed_store, order))
    for name, element in elements.items():
        try:
            for value in _load(header + element).values():
                variables[name] = _convert(value, lambda position: item_at(store(), position), 0)
        except ReadError as error:
            variables[name] = Unreadable(str(error))
    return variables


def _object_store(header: bytes, packed: bytes, order: str) -> Array:
    """The cells that hold the objects. The store is a MAT-file of its own, with a header of eight bytes."""
    try:
        inner = _load(header + packed)[_OBJECT_STORE].tobytes()
        (length,) = struct.unpack_from(order + "I", inner, 12)
        return np.asarray(_load(header + inner[8 : 16 + length])[_OBJECT_STORE]["MCOS"][0, 0][0][-1]).ravel()
    # What scipy has found is not laid out as MATLAB lays it out.
    except (AttributeError, LookupError, TypeError, ValueError, struct.error):
        raise damaged(_KIND) from None


def _elements(data: bytes, order: str) -> Iterator[tuple[str, bytes | Unreadable]]:
    """Each variable's name and its unpacked bytes. The name "" is the object store, or a fault in the file."""
    position = _HEADER_LENGTH
    while position < len(data):
        Total.VALUES.spend(1)
        name = ""
        try:
            kind, length = struct.unpack_from(order + "II", data, position)
            start, position = position, position + 8 + length
            pieces = inflate(data[start + 8 : position]) if kind == _COMPRESSED else iter([data[start:position]])
            first = next(pieces, b"")
            name, shape = _heading(first, order)
            check_shape(shape if name else ())
            element = first + b"".join(pieces)
            if position <= len(data):
                yield name, element
        except LimitError as error:
            yield name, Unreadable(str(error))
        except (struct.error, zlib.error):
            yield name, Unreadable(str(damaged(_KIND)))
            position = position if name else len(data) + 1
    if position != len(data):
        yield "", Unreadable(str(damaged(_KIND)))


def _heading(element: bytes, order: str) -> tuple[str, tuple[int, ...]]:
    (flags,) = struct.unpack_from(order + "I", element, 16)
    field, position = _field(element, 24, order)
    if flags & 0xFF == _OPAQUE_CLASS:
        return field.decode("latin-1"), ()
    shape = struct.unpack(f"{order}{len(field) // 4}i", field)
    name = _field(element, position, order)[0].decode("latin-1")
    # Text is limited by its length, not as an array.
    is_text = flags & 0xFF == _CHAR_CLASS and 0 < np.prod(shape, dtype=float) <= 20 * MAX_ARRAY_ENTRIES
    return name, () if is_text else shape


def _field(element: bytes, position: int, order: str) -> tuple[bytes, int]:
    kind, length = struct.unpack_from(order + "II", element, position)
    # Up to four bytes are packed into the tag itself.
    if kind >> 16:
        return element[position + 4 : position + 4 + (kind >> 16)], position + 8
    return element[position + 8 : position + 8 + min(length, 256)], position + 8 + (length + 7) // 8 * 8


def _load(data: bytes) -> dict[str, Any]:
    with damaged_if_rejected_by("scipy", _KIND):
        variables = scipy.io.loadmat(io.BytesIO(data))
    return {name: value for name, value in variables.items() if name == _OBJECT_STORE or not name.startswith("__")}


def _convert(value: Any, store: Store, depth: int) -> Stored:
    check_nesting(depth)
    if scipy.sparse.issparse(value):
        check_shape(value.shape)
        with damaged_if_rejected_by("scipy", _KIND):
            columns = value.tocsc()
        return octave.compressed_columns(value.shape, columns.indices, columns.indptr, columns.data)
    if isinstance(value, MatlabOpaque):
        return _object(value, store)
    if isinstance(value, MatlabFunction):
        return Opaque("function")
    if not isinstance(value, np.ndarray):
        return {} if value is None else Unreadable(str(damaged(_KIND)))
    if value.dtype.kind == "U":
        return "\n".join(value.ravel().tolist())
    if value.dtype.kind not in "OV":
        Total.NUMBERS.spend(check_shape(value.shape))
        return value
    Total.VALUES.spend(value.size)
    items = [_item(item, value.dtype.names, store, depth + 1) for item in np.asarray(value).ravel(order="F")]
    if isinstance(value, MatlabObject):
        return octave.as_object(value.classname, items[0] if len(items) == 1 and isinstance(items[0], dict) else {})
    return arrange(items, value.shape)


def _item(item: Any, fields: tuple[str, ...] | None, store: Store, depth: int) -> Stored:
    if fields is None:
        return _convert(item, store, depth)
    return {field: _convert_field(item[field], store, depth) for field in fields}


def _convert_field(value: Any, store: Store, depth: int) -> Stored:
    try:
        return _convert(value, store, depth)
    except LimitError as error:
        return Unreadable(str(error))


def _object(value: Any, store: Store) -> Stored:
    if value.shape != (1,) or len(value.dtype.names or ()) < 2:
        raise damaged(_KIND)
    *_, kind, reference = value[0]
    kind = kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
    return read_string(reference, store) if kind == "string" else Opaque(kind)
