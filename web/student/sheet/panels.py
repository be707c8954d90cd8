"""What can be opened beside an answer: the other values that were found, and the pages and pictures of a report."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.course.sheets import viewing
from grader.course.sheets.viewing import CandidateView
from grader.reading import ReadError, Upload
from grader.reading.viewing import pictures_in
from web.common.services import db
from web.student.sheet.shown import ShownSheet

KINDS = ("values", "pictures")


@dataclass(frozen=True)
class ListedPicture:
    file_id: int
    # None if the file cannot be shown. The label then says why.
    number: int | None
    label: str


@dataclass(frozen=True)
class Panel:
    kind: str
    found: Sequence[CandidateView] | Sequence[ListedPicture]


def panel_of(sheet: ShownSheet, name: str, kind: str) -> Panel:
    """The panel of one of the `KINDS`, for the answer of this name."""
    return Panel(kind, viewing.candidates(db(), sheet.opened, name) if kind == "values" else _pictures(sheet))


def _pictures(sheet: ShownSheet) -> list[ListedPicture]:
    listed = []
    for file in sheet.documents:
        try:
            listed += [ListedPicture(file.id, *entry) for entry in pictures_in(Upload(file.name, file.data))]
        except ReadError as error:
            listed.append(ListedPicture(file.id, None, f"{file.name} cannot be shown. {error}"))
    return listed
