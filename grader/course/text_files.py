"""Decodes the files that staff upload: class lists and assignments."""

import codecs
import unicodedata

from grader.course.errors import CourseError

MAX_BYTES = 5_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def decode(data: bytes, encoding: str | None = None) -> str:
    """A code page is never guessed: a wrong guess would misspell names unnoticed."""
    if len(data) > MAX_BYTES:
        raise CourseError(f"The file is over {MAX_BYTES // 10**6} MB. Take out what is not needed, or split it.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CourseError("This is a workbook or an archive, not text. Save a class list as “CSV UTF-8”.")
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if marked is None and data[:2].count(0) == 1:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    encoding = marked or encoding or "utf-8"
    try:
        return unicodedata.normalize("NFC", data.decode(encoding)).replace("\ufeff", "")
    except LookupError:
        raise CourseError(f"“{encoding}” is not an encoding. Try cp1252 for Western European Windows.") from None
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        raise CourseError(
            f"Line {line} is not {encoding} text. Save the file as UTF-8, or for a class list choose its encoding "
            "(cp1252 for Western European Excel)."
        ) from None
