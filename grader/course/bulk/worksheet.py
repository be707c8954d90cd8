"""Reads Moodle's grading worksheet, which says who each participant is and how late their work was.

Moodle translates the headers and the text. So columns are found by their cells, and lateness is worked out only from
English. In any other language the text is kept, for the instructor to read.
"""

import csv
import io
import re
from collections.abc import Sequence
from typing import NamedTuple

from grader.course.errors import CourseError

# The first column: "Participant 123", in the site's language.
_PARTICIPANT = re.compile(r"\D+?(\d+)\s*")
_SECONDS_IN = {"year": 365 * 86400, "day": 86400, "hour": 3600, "min": 60, "sec": 1}
_ENGLISH_AMOUNT = re.compile(r"(\d{1,3}) (year|day|hour|min|sec)s?")
_ENGLISH_LATENESS = re.compile(rf"(?:{_ENGLISH_AMOUNT.pattern} )+late")
# A number followed by a word, as in "2 Tage" or "3時間".
_ANY_AMOUNT = re.compile(r"\d\s*[^\W\d_]")
_DATE = re.compile(r"\d[:.h]\d\d|\d{4}")
# Moodle joins the parts of a status with this: "Submitted for grading - 2 days 3 hours late - ".
_JOINT = re.compile(r"\s-(?=\s|$)")
_LONGEST_STATUS = 200


class Participant(NamedTuple):
    """One row of the worksheet."""

    email: str = ""
    # Their status, if it says or may say that the work was late. Otherwise empty.
    late_status: str = ""
    # How long after the due time it came. None if we cannot tell from the status.
    late_seconds: int | None = None


def participants_in(text: str) -> dict[str, Participant]:
    """The worksheet's rows, by participant number."""
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = [row for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter) if row]
    except csv.Error as error:
        raise CourseError(f"The worksheet cannot be read as CSV: {error}. Download it again.") from None
    headers = [header.strip().casefold() for header in rows[0]] if rows else []
    participants = {}
    for row in rows:
        identifier = _PARTICIPANT.fullmatch(row[0])
        if identifier:
            email = next((cell for cell in row[1:] if "@" in cell), "")
            status = dict(zip(headers, row, strict=False)).get("status") or _status_among(row[2:])
            participants[identifier[1]] = Participant(email, *_lateness_in(status))
    if not participants:
        raise CourseError(
            "That is not Moodle's grading worksheet, whose rows begin like “Participant 123”. "
            "In Moodle, choose “Download grading worksheet”."
        )
    return participants


def _status_among(cells: Sequence[str]) -> str:
    """The status comes before the first date. Text that students or markers typed comes after it."""
    candidates = []
    for cell in cells:
        if _JOINT.search(cell) and "@" not in cell:
            candidates.append(cell)
        elif re.search(r"\d:\d\d", cell):
            break
        elif "@" not in cell and " " in cell:
            candidates.append(cell)
    return next((cell for cell in candidates if _lateness_in(cell)[0]), "")


def _lateness_in(status: str) -> tuple[str, int | None]:
    status = " ".join(status.split())[:_LONGEST_STATUS]
    parts = [part.strip() for part in _JOINT.split(status)]
    amounts = [part for part in parts if _ANY_AMOUNT.search(part) and not _DATE.search(part)]
    amounts = [part for part in amounts if not part.endswith(" early")]
    if not amounts:
        return "", None
    # A date there is an extension in Moodle. Lateness is then counted from a due time that we do not know.
    has_extension = any(_DATE.search(part) for part in parts)
    if len(amounts) > 1 or has_extension or not _ENGLISH_LATENESS.fullmatch(amounts[0]):
        return status.strip(" -"), None
    return amounts[0], sum(int(count) * _SECONDS_IN[unit] for count, unit in _ENGLISH_AMOUNT.findall(amounts[0]))
