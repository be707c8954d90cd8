"""The formats that can be read, a module for each, and the choice of one for a file.

To add a format, put a module with a `FORMAT` in this folder. Nothing else lists the formats.
"""

import pkgutil
from collections.abc import Iterable
from functools import cache
from importlib import import_module

from grader.reading.errors import NoResultsError, ReadError, damaged
from grader.reading.file import File, Format, Priority
from grader.reading.unsupported import refuse_if_known
from grader.reading.values import Found

# Anything shorter is at most the byte order mark of an empty text.
_SHORTEST_BINARY_FILE = 5


@cache
def all_formats() -> tuple[Format, ...]:
    """The FORMAT of every module in this folder."""
    return tuple(import_module(f"{__name__}.{module.name}").FORMAT for module in pkgutil.iter_modules(__path__))


def suffixes(formats: Iterable[Format] | None = None) -> tuple[str, ...]:
    """The suffixes of some formats, or else of all, in alphabetical order."""
    chosen = all_formats() if formats is None else formats
    return tuple(sorted({suffix for known in chosen for suffix in known.suffixes}))


def document_suffixes() -> tuple[str, ...]:
    """The suffixes of the formats that people read too, such as ".pdf"."""
    return suffixes(known for known in all_formats() if known.is_document)


def read_file(file: File) -> list[Found] | None:
    """The values in a file, or None for a zip that is a folder of files and not one document."""
    formats = sorted(all_formats(), key=lambda known: (known.priority, file.suffix not in known.suffixes))
    values = _read_by_first([known for known in formats if known.priority < Priority.GENERAL], file)
    if values:
        return values
    refuse_if_known(file)
    if file.is_zip:
        return None
    if not file.text or file.text.isspace():
        raise _why_not_text(file)
    return _read_by_first([known for known in formats if known.priority >= Priority.GENERAL], file)


def _read_by_first(formats: Iterable[Format], file: File) -> list[Found] | None:
    for known in formats:
        values = known.read(file) if known.accepts(file) else None
        if values:
            return values
    return None


def _why_not_text(file: File) -> ReadError:
    """The error for a file that no format has recognised, and that holds no text either."""
    if file.text or len(file.data) < _SHORTEST_BINARY_FILE:
        return NoResultsError("The file is empty. Check that it was saved (a diary needs `diary off`), then upload it.")
    binary_formats = [known for known in all_formats() if known.priority is Priority.SIGNATURE]
    if file.suffix in (".zip", *suffixes(binary_formats)):
        return damaged(f"{file.suffix} file")
    return NoResultsError(
        f"This kind of file cannot be read. Paste your results as text, or hand in one of: {', '.join(suffixes())}."
    )
