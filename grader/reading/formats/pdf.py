"""A PDF report. The `pdf` package turns its pages into text, which is then read as a printout."""

import re
from dataclasses import replace
from typing import Any, cast

from grader.reading.errors import NoResultsError
from grader.reading.file import File, Format, Priority
from grader.reading.isolation import isolated
from grader.reading.pdf.doubts import with_units_checked
from grader.reading.printed.text import read_paged_text
from grader.reading.values import Found, Unreadable, named_value

_SIGNATURE = re.compile(rb"(?:\xef\xbb\xbf)?\s{0,20}%PDF-")
_MOST_PAGES_NAMED = 12


def _recognises(file: File) -> bool:
    # Some tools put a few lines of their own before the signature.
    return bool(_SIGNATURE.match(file.data)) or (file.suffix == ".pdf" and b"%PDF-" in file.data[:1024])


def _read(file: File) -> list[Found]:
    document = cast("dict[str, Any]", isolated.read("pdf", file.data))
    for part in ("pages", "remarks"):
        document[part] = list(map(with_units_checked, document[part]))
    note = _about_pictures(document["pictures"])
    remarks = _remarks(document["remarks"], document["remarks_boxes"].tolist())
    try:
        values = read_paged_text(document["pages"], document["pages_boxes"].tolist())
    except NoResultsError as error:
        if not remarks:
            raise NoResultsError(note or str(error)) from None
        values = []
    names = {found.name for found in values}
    values += [found for found in remarks if found.name not in names]
    return [*values, named_value("", Unreadable(note))] if note else values


def _remarks(pages: list[str], boxes: list[list[float]]) -> list[Found]:
    """Numbers inside sentences, as in "singular when det J = 0". They never replace a value that stands out."""
    try:
        return [replace(found, tentative=True) for found in read_paged_text(pages, boxes) if found.name]
    except NoResultsError:
        return []


def _about_pictures(pages: list[str]) -> str:
    if not pages:
        return ""
    named = ", ".join(pages[:_MOST_PAGES_NAMED]) + (" and others" if len(pages) > _MOST_PAGES_NAMED else "")
    subject = f"Page {named} holds" if len(pages) == 1 else f"Pages {named} hold"
    return (
        f"{subject} a picture or a scan, which is not read. "
        "If an answer is in a picture, type it or paste it as text, or hand in a saved file too."
    )


FORMAT = Format("PDF", (".pdf",), _read, _recognises, priority=Priority.SIGNATURE, is_document=True, is_slow=True)
