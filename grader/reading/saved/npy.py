"""numpy's .npy format. The header is checked before anything is allocated, and nothing is ever unpickled."""

import io
import warnings
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from grader.reading.errors import ReadError, damaged
from grader.reading.limits import Total, check_shape
from grader.reading.saved.tree import Stored

_KIND = "numpy file"
PICKLED = (
    "This holds pickled Python objects, which are never loaded. "
    "Save np.array(J, dtype=float), or str(J) for a formula, with np.savez('answers.npz', J=...)."
)


def read_npy(data: bytes) -> Stored:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first_version = npy_format.read_magic(stream) == (1, 0)
            read_header = npy_format.read_array_header_1_0 if is_first_version else npy_format.read_array_header_2_0
            shape, is_fortran, dtype = read_header(stream)
        if dtype.hasobject:
            raise ReadError(PICKLED)
        if dtype.kind not in "biufcUS":
            raise ReadError("This array does not hold plain numbers. Save np.array(J, dtype=float) instead.")
        flat = np.frombuffer(data, dtype, check_shape(shape), stream.tell())
        array = flat.reshape(shape, order="F" if is_fortran else "C")
        if dtype.kind not in "US":
            return array
        Total.CELLS.spend(array.size)
        text: Stored = array.astype(str).tolist()
    except (ValueError, TypeError, SyntaxError, TokenError, OverflowError, RecursionError, SystemError):
        raise damaged(_KIND) from None
    return text
