"""MAT v7.3, Octave's -hdf5 and plain HDF5, through h5py. This runs in the isolated process."""

import io
from typing import Any

import h5py
import numpy as np

from grader.reading.errors import ReadError, damaged, damaged_if_rejected_by
from grader.reading.limits import MAX_FORMULA_LENGTH, Total, check_nesting, check_shape
from grader.reading.saved import octave
from grader.reading.saved.mat_strings import item_at, read_string
from grader.reading.saved.tree import Opaque, Stored, arrange, characters
from grader.reading.values import Array, Unreadable

_KIND = "MAT-file"
_OUTSIDE = "This variable is a link to other data, and links are never followed. Save the values themselves."
_NUMERIC_CLASSES = ("double", "single", "logical", "int", "uint", "canonical empty")


def read_hdf5(data: bytes) -> Stored:
    """The variables of an HDF5 file, by name."""
    with damaged_if_rejected_by("h5py", _KIND), h5py.File(io.BytesIO(data), "r") as file:
        return {name: _variable(file, name, 0) for name in _names(file) if not name.startswith("#")}


def _variable(group: Any, name: str, depth: int) -> Stored:
    try:
        return _convert(_child(group, name), depth)
    except ReadError as error:
        # Deep in a file that holds itself, going on to the next field would take exponential time.
        if depth > 1:
            raise
        return Unreadable(str(error))


def _names(group: Any) -> list[str]:
    """The names in a group. h5py gives bytes for a name that is no text."""
    if not isinstance(group, h5py.Group) or not all(isinstance(name, str) for name in group):
        raise damaged(_KIND)
    return list(group)


def _child(group: Any, name: str) -> Any:
    if not isinstance(group, h5py.Group):
        raise damaged(_KIND)
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ReadError(_OUTSIDE)
    return group[name]


def _load_numbers(dataset: Any, *, is_text: bool = False) -> Array:
    array = _load(dataset, is_text=is_text)
    if array.dtype.kind not in "biufc":
        raise damaged(_KIND)
    return array


def _load_sides(dataset: Any) -> list[int]:
    array = _load(dataset)
    if array.dtype.kind not in "iu":
        raise damaged(_KIND)
    return list(array.ravel().tolist())


def _load(dataset: Any, *, is_text: bool = False) -> Array:
    if not isinstance(dataset, h5py.Dataset) or dataset.shape is None:
        raise damaged(_KIND)
    if dataset.external or dataset.is_virtual:
        raise ReadError(_OUTSIDE)
    if not (is_text and dataset.size <= MAX_FORMULA_LENGTH):
        Total.NUMBERS.spend(check_shape(dataset.shape))
    Total.UNPACKED.spend(dataset.nbytes)
    array = np.asarray(dataset[()])
    if array.dtype.names == ("real", "imag") and all(array[part].dtype.kind in "iuf" for part in ("real", "imag")):
        return np.asarray(array["real"] + 1j * array["imag"])
    return array


def _attribute(node: Any, name: str) -> str:
    value = node.attrs.get(name, b"")
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def _convert(node: Any, depth: int) -> Stored:
    check_nesting(depth)
    Total.VALUES.spend(1)
    kind = _attribute(node, "MATLAB_class")
    if kind:
        return _matlab_group(node, kind, depth) if isinstance(node, h5py.Group) else _matlab_dataset(node, kind, depth)
    if "OCTAVE_NEW_FORMAT" in node.attrs:
        return _octave(
            _load(_child(node, "type")).tobytes().rstrip(b"\0").decode("latin-1"), _child(node, "value"), depth
        )
    if isinstance(node, h5py.Group):
        return {name: _variable(node, name, depth + 1) for name in _names(node)}
    array = _load(node)
    if h5py.check_string_dtype(node.dtype):
        text: Stored = np.char.decode(array.astype(bytes), "utf-8", "replace").tolist()
        return text
    return array if array.dtype.kind in "biufc" else Opaque("HDF5")


def _referenced(dataset: Any, depth: int) -> list[Stored]:
    """HDF5's row order is MATLAB's column order, since the dimensions are reversed."""
    return [_convert(dataset.file[reference], depth + 1) for reference in _load(dataset).ravel()]


def _matlab_dataset(dataset: Any, kind: str, depth: int) -> Stored:
    if "MATLAB_empty" in dataset.attrs:
        shape = _load_sides(dataset)
        if kind in ("char", "cell", "struct"):
            return "" if kind == "char" else {} if all(shape) else []
        return octave.allocate(shape) if not all(shape) else np.empty((0, 0))
    if kind == "char":
        return characters(_load_numbers(dataset, is_text=True).T)
    if kind == "cell":
        return arrange(_referenced(dataset, depth), dataset.shape[::-1])
    if kind == "string":
        return read_string(_load(dataset), lambda position: _stored_cell(dataset.file, position))
    return _load_numbers(dataset).T if kind.startswith(_NUMERIC_CLASSES) else Opaque(kind)


def _stored_cell(file: Any, position: int) -> Array:
    return _load(file[item_at(_load(_child(_child(file, "#subsystem#"), "MCOS")), position)])


def _matlab_group(group: Any, kind: str, depth: int) -> Stored:
    if "MATLAB_sparse" in group.attrs:
        starts = _load_numbers(_child(group, "jc"))
        rows, entries = (
            _load_numbers(_child(group, part)) if part in list(group) else np.empty(0) for part in ("ir", "data")
        )
        height = group.attrs["MATLAB_sparse"]
        if not isinstance(height, np.integer):
            raise damaged(_KIND)
        return octave.compressed_columns((int(height), starts.size - 1), rows, starts, entries)
    if kind != "struct":
        return Opaque(kind.removesuffix("_handle"))
    first = next((_child(group, name) for name in _names(group)), None)
    if isinstance(first, h5py.Dataset) and "MATLAB_class" not in first.attrs and h5py.check_ref_dtype(first.dtype):
        fields = {name: _referenced(_child(group, name), depth) for name in _names(group)}
        return octave.struct_array(fields, first.shape[::-1])
    return {name: _variable(group, name, depth + 1) for name in _names(group)}


def _octave(kind: str, value: Any, depth: int) -> Stored:
    if kind == "scalar struct":
        return {name: _variable(value, name, depth + 1) for name in _names(value)}
    if kind == "cell" and isinstance(value, h5py.Group):
        items = [_convert(_child(value, name), depth + 1) for name in sorted(_names(value)) if name != "dims"]
        return arrange(items, _load_sides(_child(value, "dims"))[::-1])
    if kind.startswith("sparse"):
        shape = [side for part in ("nr", "nc") for side in _load_sides(_child(value, part))]
        parts = (_load_numbers(_child(value, part)) for part in ("ridx", "cidx", "data"))
        return octave.compressed_columns(shape, *parts)
    if not isinstance(value, h5py.Dataset):
        return Opaque(kind)
    if "OCTAVE_EMPTY_MATRIX" in value.attrs:
        return np.empty((0, 0))
    if "range" in kind:
        bounds = _load(value)
        if bounds.size != 1 or len(bounds.dtype.names or ()) != 3:
            raise damaged(_KIND)
        return octave.range_row(*bounds.item())
    array = _load_numbers(value, is_text=kind.endswith("string"))
    return characters(array.T) if kind.endswith("string") else np.atleast_2d(array.T)
