"""Octave's `save -binary` format."""

import math
import re
from collections.abc import Sequence

import numpy as np

from grader.reading.errors import LimitError, ReadError, damaged
from grader.reading.file import File, Format, Priority
from grader.reading.limits import Total, check_nesting, check_shape
from grader.reading.saved import octave
from grader.reading.saved.tree import Opaque, Stored, arrange, variables_in
from grader.reading.values import Array, Found, Unreadable

MAGIC = b"Octave-1-"
_KIND = "Octave file"
_HEADER_LENGTH = 11
# Floats are stored in the narrowest of these that holds them.
_STORAGE = ("u1", "u2", "u4", "i1", "i2", "i4", "f4", "f8", "u8", "i8")
# With the number of variables that it has captured.
_ANONYMOUS_FUNCTION = re.compile(r"@<anonymous> ?([0-9]{0,9})")
_INTEGER = re.compile(r"(u?)int(8|16|32|64) ")


def read_octave_binary(data: bytes) -> Stored:
    """The variables by name. Damage is reported under the name "", after those that could be read."""
    stream = _Stream(data)
    variables: dict[str, Stored] = {}
    try:
        while stream.position < len(data):
            name, kind = stream.heading()
            try:
                variables[name] = stream.value(kind, 0)
            except _SkippedError as error:
                variables[name] = Unreadable(str(error))
    # No record states its length, so nothing after a bad one can be found.
    except ReadError as error:
        variables[""] = Unreadable(str(error))
    return variables


class _SkippedError(LimitError):
    """A variable was too large, and the stream has moved on to the next."""


class _Stream:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._order = ">" if data[len(MAGIC) :].startswith(b"B") else "<"
        self.position = _HEADER_LENGTH

    def _array(self, code: str, count: int) -> Array:
        if not 0 <= count * np.dtype(code).itemsize <= len(self._data) - self.position:
            raise damaged(_KIND)
        array = np.frombuffer(self._data, self._order + code, count, self.position)
        self.position += array.nbytes
        return array

    def _integer(self, code: str = "i4") -> int:
        return int(self._array(code, 1)[0])

    def _text(self) -> str:
        return self._array("u1", self._integer()).tobytes().decode("utf-8", "replace")

    def _shape(self) -> list[int]:
        first = self._integer()
        if first < -32:
            raise damaged(_KIND)
        shape = [first, self._integer()] if first >= 0 else [int(side) for side in self._array("i4", -first)]
        if min(shape) < 0:
            raise damaged(_KIND)
        return shape

    def _floats(self, count: int, kind: str) -> Array:
        parts = 2 if "complex" in kind else 1
        storage = self._integer("u1")
        if storage >= len(_STORAGE):
            raise damaged(_KIND)
        with np.errstate(all="ignore"):
            values = self._array(_STORAGE[storage], count * parts).astype(float)
        return values.view(complex) if parts == 2 else values

    def heading(self) -> tuple[str, str]:
        Total.VALUES.spend(1)
        name, _documentation, _is_global, marker = self._text(), self._text(), self._integer("u1"), self._integer("u1")
        # Octave before version 3 had no such marker.
        if marker != 255:
            raise damaged(_KIND)
        return name, self._text()

    def _member(self, depth: int) -> tuple[str, Stored]:
        name, kind = self.heading()
        return name, self.value(kind, depth + 1)

    def _items(self, shape: Sequence[int], depth: int) -> list[Stored]:
        return [self._member(depth)[1] for _ in range(check_shape(shape))]

    def value(self, kind: str, depth: int) -> Stored:
        check_nesting(depth)
        if kind == "cell":
            shape = self._shape()
            return arrange(self._items(shape, depth), shape)
        if kind == "struct":
            shape = self._shape()
            fields = {self.heading()[0]: self._items(self._shape(), depth) for _ in range(self._integer())}
            return octave.struct_array(fields, shape)
        if kind == "scalar struct":
            return dict(self._member(depth) for _ in range(self._integer()))
        if kind == "class":
            return octave.as_object(self._text(), dict(self._member(depth) for _ in range(self._integer())))
        if kind == "function handle":
            return self._function(depth)
        if kind.endswith("string"):
            shape = self._shape()
            codes = self._array("u1", math.prod(shape)).tobytes()
            rows = (codes[row :: shape[0]] for row in range(shape[0] if codes else 0))
            return b"\n".join(rows).decode("utf-8", "replace")
        return self._numeric(kind, depth)

    def _function(self, depth: int) -> Opaque:
        name = self._text()
        anonymous = _ANONYMOUS_FUNCTION.match(name)
        if anonymous:
            self._text()
            self._items([int(anonymous[1] or 0)], depth)
        return Opaque("function")

    def _numeric(self, kind: str, depth: int) -> Array:
        if kind in ("range", "double_range"):
            self._integer("u1")
            return octave.range_row(*map(float, self._array("f8", 3)))
        if kind == "permutation matrix":
            size, by_column = self._integer(), self._integer("u1")
            return octave.permutation(self._array("i8", size), by_column=bool(by_column))
        if kind.startswith("sparse"):
            _, rows, columns, count = map(int, self._array("i4", 4))
            starts, indices = self._array("i4", columns + 1), self._array("i4", count)
            entries = self._array("u1", count) if "bool" in kind else self._floats(count, kind)
            return octave.compressed_columns((rows, columns), indices, starts, entries)
        if not re.search(r"(?:matrix|scalar|bool)$", kind):
            raise ReadError("This Octave file holds a type that cannot be read. Save only the answers, with -v7.")
        shape = self._shape() if kind.endswith("matrix") else [1, 1]
        if "diagonal" in kind:
            return octave.diagonal(shape, self._floats(min(shape), kind))
        return self._dense(kind, shape, depth)

    def _dense(self, kind: str, shape: list[int], depth: int) -> Array:
        count = math.prod(shape)
        integer = _INTEGER.match(kind)
        if integer:
            entries = self._array(f"{integer[1] or 'i'}{int(integer[2]) // 8}", count)
        else:
            entries = self._array("u1", count) if "bool" in kind else self._floats(count, kind)
        try:
            return octave.reshaped(entries, shape)
        except LimitError as error:
            raise error if depth else _SkippedError(str(error)) from None


def _recognises(file: File) -> bool:
    return file.data.startswith(MAGIC)


def _read(file: File) -> list[Found]:
    return variables_in(read_octave_binary(file.data))


FORMAT = Format("Octave binary", (".mat",), _read, _recognises, priority=Priority.SIGNATURE, holds_only_variables=True)
