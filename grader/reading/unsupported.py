"""Files that are known but cannot be read, each with what to hand in instead."""

import re

from grader.reading.errors import PICKLED, SAVE_INSTEAD, NoResultsError, ReadError
from grader.reading.file import File

PICTURE = f"A picture cannot be read. Copy the text from the Command Window and paste that. {SAVE_INSTEAD}"
_BY_SIGNATURE = (
    (
        re.compile(
            rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp|BM....\0\0\0\0|<svg", re.DOTALL
        ),
        PICTURE,
    ),
    (
        re.compile(rb"\xd0\xcf\x11\xe0", re.DOTALL),
        "Old or password-protected Office files cannot be read. Save it as .xlsx, .csv or .docx.",
    ),
    (re.compile(rb"\{\\rtf", re.DOTALL), "Rich text cannot be read. Save it as plain text (.txt)."),
    (
        re.compile(rb"Rar!|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ", re.DOTALL),
        "This kind of archive cannot be read. Make a .zip instead.",
    ),
)
_PICKLE = re.compile(rb"\x80[\x02-\x05]")


def refuse_if_known(file: File) -> None:
    """Raise ReadError for a picture, a slide show and the like, which no binary format has recognised."""
    if "mimetype" in file.members or "[Content_Types].xml" in file.members:
        raise NoResultsError("This kind of document cannot be read. Save it as .xlsx, .csv, .docx or plain text.")
    for signature, message in _BY_SIGNATURE:
        if signature.match(file.data):
            raise NoResultsError(message)
    if _PICKLE.match(file.data):
        raise ReadError(PICKLED)
