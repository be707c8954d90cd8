"""numpy's .npy, and .npz, which is a zip of them.

Each header is checked before anything is allocated, and nothing is ever unpickled.
"""

import io
import warnings

import numpy as np
from numpy.lib import format as npy_format

from grader.reading.archive import Members
from grader.reading.errors import PICKLED, ReadError, damaged, damaged_if_rejected_by
from grader.reading.file import File, Format, Priority
from grader.reading.limits import Total, check_shape
from grader.reading.saved.tree import Stored, variables_in
from grader.reading.values import Found, Unreadable

_KIND = "numpy file"


def read_npy(data: bytes) -> Stored:
    """The array in a .npy file. An array of texts gives nested lists."""
    stream = io.BytesIO(data)
    with damaged_if_rejected_by("numpy", _KIND), warnings.catch_warnings(action="ignore"):
        is_first_version = npy_format.read_magic(stream) == (1, 0)
        read_header = npy_format.read_array_header_1_0 if is_first_version else npy_format.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
    if dtype.hasobject:
        raise ReadError(PICKLED)
    if dtype.kind not in "biufcUS":
        raise ReadError("This array does not hold plain numbers. Save np.array(J, dtype=float) instead.")
    count = check_shape(shape)
    try:
        array = np.frombuffer(data, dtype, count, stream.tell()).reshape(shape, order="F" if is_fortran else "C")
        text: Stored = array.astype(str).tolist() if dtype.kind in "US" else None
    # There are fewer bytes than the header says, or they are no characters.
    except (ValueError, TypeError, SystemError):
        raise damaged(_KIND) from None
    if text is None:
        return array
    Total.CELLS.spend(count)
    return text


def _read_npz(members: Members) -> Stored:
    arrays: dict[str, Stored] = {}
    for path, unpack in members.items():
        # numpy calls an array that was saved without a name arr_0.
        name = "" if path == "arr_0.npy" else path.removesuffix(".npy")
        try:
            arrays[name] = read_npy(unpack())
        except ReadError as error:
            arrays[name] = Unreadable(str(error))
    return arrays


def _recognises(file: File) -> bool:
    if file.members:
        return all(path.endswith(".npy") and "/" not in path for path in file.members)
    return file.data.startswith(b"\x93NUMPY")


def _read(file: File) -> list[Found]:
    return variables_in(_read_npz(file.members) if file.members else read_npy(file.data))


FORMAT = Format("numpy", (".npz", ".npy"), _read, _recognises, priority=Priority.SIGNATURE, holds_only_variables=True)
