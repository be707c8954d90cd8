"""MATLAB's MAT-files, of any version. `mat.py` and `hdf5.py` read them, in the isolated process."""

import re
import struct
from typing import Literal

from grader.reading.errors import damaged
from grader.reading.file import File, Format, Priority
from grader.reading.isolation import isolated
from grader.reading.saved.tree import variables_in
from grader.reading.values import Found

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_TITLE = re.compile(rb"MATLAB \d\.\d MAT-file")


def prepare_for(data: bytes) -> None:
    """Start a MAT-file's reader early. Loading it takes as long as all the rest of a command."""
    version = _version(data)
    if version:
        isolated.prepare(version)


def _version(data: bytes) -> Literal["mat4", "mat5", "hdf5"] | None:
    if data.startswith(_HDF5_SIGNATURE) or data[512:520] == _HDF5_SIGNATURE:
        return "hdf5"
    if data[124:128] in (b"\0\x01IM", b"\x01\0MI"):
        return "mat5"
    return "mat4" if _is_version_4(data) else None


def _is_version_4(data: bytes) -> bool:
    """v4 has no signature, only five small integers."""
    if len(data) <= 20:
        return False
    for byte_order in "<>":
        number_type, _, _, is_complex, name_length = struct.unpack_from(byte_order + "5I", data)
        if number_type < 1053 and is_complex < 2 and 1 < name_length < 100:
            return True
    return False


def _recognises(file: File) -> bool:
    return not file.is_zip and bool(_version(file.data) or _TITLE.match(file.data))


def _read(file: File) -> list[Found]:
    version = _version(file.data)
    if version is None:
        raise damaged("MAT-file")
    return variables_in(isolated.read(version, file.data))


FORMAT = Format("MAT-file", (".mat",), _read, _recognises, priority=Priority.SIGNATURE, holds_only_variables=True)
