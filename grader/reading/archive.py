"""Zip, tar and gzip, unpacked in memory and within the limits."""

import io
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial

from grader.reading.errors import ReadError, damaged
from grader.reading.limits import Total

# Each member's path, and a function that unpacks it.
Members = dict[str, Callable[[], bytes]]

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError)
_CHUNK = 1 << 20


def open_zip(data: bytes) -> Members:
    """The files in a zip. None is unpacked until it is asked for."""
    # Counted first, since listing a vast directory is itself slow.
    Total.MEMBERS.spend(data.count(b"PK\x01\x02"))
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_ERRORS:
        raise damaged("archive") from None
    files = [member for member in archive.infolist() if not member.filename.endswith("/")]
    return {member.filename.replace("\\", "/"): partial(_unzip, archive, member) for member in files}


def _unzip(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise ReadError("This file has a password. Make the archive again without one.")
    # The other methods unpack without regard to the declared size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ReadError("This file is packed by an unusual method. Make an ordinary zip, or upload the file itself.")
    Total.UNPACKED.spend(member.file_size)
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except _ZIP_ERRORS:
        raise damaged("archive") from None


def inflate(data: bytes, window: int = zlib.MAX_WBITS) -> Iterator[bytes]:
    """A compressed stream piece by piece, so that a bomb is refused early."""
    inflater = zlib.decompressobj(window)
    while not inflater.eof:
        piece = inflater.decompress(data, _CHUNK)
        data = inflater.unconsumed_tail
        if not piece and not inflater.eof:
            raise zlib.error("the stream is cut short")
        Total.UNPACKED.spend(len(piece))
        yield piece


def gunzip(data: bytes) -> bytes:
    """The contents of a .gz file."""
    try:
        return b"".join(inflate(data, zlib.MAX_WBITS | 16))
    except zlib.error:
        raise damaged("gzip file") from None


def open_tar(data: bytes) -> Members:
    """The ordinary files in a tar archive. Links and sparse files are left out."""
    members: Members = {}
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for member in archive:
                Total.MEMBERS.spend(1)
                if member.isreg() and not member.issparse():
                    members[member.name.removeprefix("./")] = partial(_slice, data, member.offset_data, member.size)
    except (tarfile.TarError, ValueError, RecursionError, OverflowError):
        raise damaged("archive") from None
    return members


def _slice(data: bytes, start: int, size: int) -> bytes:
    Total.UNPACKED.spend(max(size, 0))
    return data[start : start + size]
