"""Opens an LMS's zip of submissions, within limits. The files inside are copied out, never read."""

import zipfile
import zlib
from typing import IO

from grader.course.errors import CourseError

MAX_ZIP_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 100_000

_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError, OSError)
_DIRECTORY_ENTRY = b"PK\x01\x02"
_CHUNK = 1 << 20
_IS_ENCRYPTED, _HAS_UTF8_NAME = 0x1, 0x800


class LmsZip:
    """The files of a zip by their paths, without what an operating system adds."""

    def __init__(self, stream: IO[bytes]) -> None:
        _check_member_count(stream)
        try:
            self._archive = zipfile.ZipFile(stream)
        except _ERRORS:
            raise CourseError("That is not a zip, or it is cut short. Download it from the LMS again.") from None
        paths = ((_path_of(member), member) for member in self._archive.infolist())
        self._members = {path: member for path, member in paths if not _is_clutter(path)}
        self.sizes = {path: member.file_size for path, member in self._members.items()}
        if sum(self.sizes.values()) > MAX_UNPACKED_BYTES:
            raise CourseError(
                f"The zip unpacks to over {MAX_UNPACKED_BYTES // 10**6:,} MB. Split it into several zips."
            )

    def read(self, path: str) -> bytes:
        """One file, and no more of it than its declared size."""
        member = self._members[path]
        # The other methods unpack without regard to the declared size.
        is_ordinary = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & _IS_ENCRYPTED or not is_ordinary:
            raise CourseError("The zip has a password, or is packed in an unusual way. Use it as the LMS gave it.")
        try:
            with self._archive.open(member) as stream:
                return stream.read(member.file_size + 1)
        except _ERRORS:
            raise CourseError(f"The zip is damaged at “{path}”. Download it from the LMS again.") from None


def _check_member_count(stream: IO[bytes]) -> None:
    """Listing a vast directory is itself slow, so its entries are counted first. Zips inside count too."""
    entries = sum(chunk.count(_DIRECTORY_ENTRY) for chunk in iter(lambda: stream.read(_CHUNK), b""))
    if entries > MAX_MEMBERS:
        raise CourseError(f"The zip holds over {MAX_MEMBERS:,} files, counting those in students' zips. Split it up.")


def _path_of(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without saying so, and Python then takes it for code page 437."""
    path = member.filename.replace("\\", "/")
    if member.flag_bits & _HAS_UTF8_NAME:
        return path
    try:
        return path.encode("cp437").decode()
    except UnicodeError:
        return path


def _is_clutter(path: str) -> bool:
    folders = path.split("/")
    return not folders[-1] or folders[-1].startswith(".") or folders[-1] == "Thumbs.db" or "__MACOSX" in folders
