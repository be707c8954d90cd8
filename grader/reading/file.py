"""One file of a submission, and what a module provides in order to read a format."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from grader.reading.archive import Members, open_zip
from grader.reading.decoding import decode
from grader.reading.values import Found

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True)
class File:
    """A file's bytes, with the two views of them that many formats need. Each view is made once."""

    data: bytes
    # In lower case and with its dot, as in ".csv".
    suffix: str

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(_ZIP_SIGNATURES)

    @cached_property
    def members(self) -> Members:
        """The files inside a zip: each path, with a function that unpacks it. Any other file has none."""
        return open_zip(self.data) if self.is_zip else {}

    @cached_property
    def text(self) -> str:
        """The file's text, in whatever encoding it was saved. A binary file gives ""."""
        return "" if self.is_zip else decode(self.data)


class Priority(IntEnum):
    """Which format reads a file that several recognise. The lowest number is asked first."""

    # A binary format, recognised by bytes that no other file has. Its files are read whatever they are called.
    SIGNATURE = 1
    NORMAL = 2
    # A format such as JSON or CSV, which the files of more particular formats may resemble.
    GENERAL = 3
    ANY_TEXT = 4


@dataclass(frozen=True)
class Format:
    """A kind of file: how to recognise it, and how to read it. Each module in `formats` has one, called FORMAT."""

    # What docs/formats.md calls it.
    name: str
    # In lower case and with their dots. A file with one of these is never left out of a folder or a zip.
    suffixes: tuple[str, ...]
    # Gives the file's values, or None if it is not of this format after all. Raises ReadError for a damaged file.
    read: Callable[[File], list[Found] | None]
    # Whether a file is of this format. If this is left out, the suffix decides.
    recognises: Callable[[File], bool] | None = None
    priority: Priority = Priority.NORMAL
    # Whether people read such files too, so that staff are offered them when they mark by hand.
    is_document: bool = False
    # Whether its files are only saved variables, in which staff would find no drawing, report or code to mark.
    holds_only_variables: bool = False
    # Slow formats are read last in a zip, so that they do not use up the time that the other files need.
    is_slow: bool = False

    def accepts(self, file: File) -> bool:
        """Whether this format should be tried on the file."""
        return self.recognises(file) if self.recognises else file.suffix in self.suffixes
