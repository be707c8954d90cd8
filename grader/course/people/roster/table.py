"""Finds the header and the rows in a class list, whether it was saved as text, a workbook or a web page."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from grader.course import text_files
from grader.course.errors import CourseError
from grader.course.people.accounts import is_email
from grader.course.people.roster import headers, sheets
from grader.course.people.roster.sheets import MAX_COLUMNS, MAX_ROWS, SAVE_AGAIN

_MAX_ROWS_ABOVE_HEADER = 20
# Terminal colours, control characters other than white space, and marks of no width.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u2060\u00ad]")


@dataclass(frozen=True)
class TableRow:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: list[str]
    # As wide as the header.
    rows: list[TableRow]


def text_of(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """A file as delimited text, and notes on any part of it that was passed over."""
    if data.startswith(b"PK\x03\x04") and len(data) <= text_files.MAX_BYTES:
        return _likeliest(sheets.of_workbook(data))
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise CourseError(f"This is an old or locked workbook, or a PDF. {SAVE_AGAIN}")
    text = text_files.decode(data, encoding)
    if re.match(r"\s*<[!?]?[\w-]+[\s>]", text):
        return _likeliest(sheets.of_web_page(text))
    return text, []


def read_table(text: str) -> Table:
    """The header, and the rows below it that hold more than a rule or blanks."""
    delimiter, header = _find_header(text)
    width = len(header.cells)
    titles = [_tidy(cell) for cell in header.cells]
    rows = []
    for row in _rows(text, delimiter):
        if row.line <= header.line or row.cells == header.cells or not re.search(r"[^\W_]", _tidy("".join(row.cells))):
            continue
        if _tidy("".join(row.cells[width:])):
            raise CourseError(
                f"Line {row.line} has more cells than the header. Put quotes round a name with a comma in it."
            )
        if any(_holds_further_rows(cell, delimiter, width) for cell in row.cells):
            raise CourseError(f"A cell runs over several lines, to line {row.line}. Look for an unclosed quote.")
        cells = [_tidy(cell) for cell in row.cells[:width]]
        rows.append(TableRow(row.line, cells + [""] * (width - len(cells))))
        if len(rows) > MAX_ROWS:
            raise CourseError(f"The roster has over {MAX_ROWS} rows. Import it in parts.")
    return Table(titles, rows)


def _tidy(cell: str) -> str:
    return " ".join(_INVISIBLE.sub("", cell).split())


def _holds_further_rows(cell: str, delimiter: str, width: int) -> bool:
    """An address or a remark may have several lines. Lines as wide as the table were rows."""
    later_lines = cell.strip().split("\n")[1:]
    return any(line.count(delimiter) >= width - 1 for line in later_lines)


def _rows(text: str, delimiter: str) -> Iterator[TableRow]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise CourseError(f"Line {reader.line_num} has over {MAX_COLUMNS} columns. Delete those not needed.")
            yield TableRow(reader.line_num, cells)
    except csv.Error as error:
        raise CourseError(f"Line {reader.line_num} is not CSV ({error}). Look for an unclosed quote.") from None


def _find_header(text: str) -> tuple[str, TableRow]:
    """The separator, and the row near the top that names the most known columns or else is the widest.

    A list that starts with someone's address has no header, and gets one that numbers its columns.
    """
    candidates = [one for delimiter in ",;\t|" for one in _possible_headers(text, delimiter)]
    if not candidates:
        cause = "No header row was found" if text.strip() else "The roster is empty"
        raise CourseError(f"{cause}. The first row should name the columns, such as: name,email or name,login")
    # The first of several, so that a header that we cannot read wins over the people below it.
    _, delimiter, row = max(candidates, key=lambda candidate: candidate[0])
    return delimiter, row


def _possible_headers(text: str, delimiter: str) -> Iterator[tuple[tuple[int, int], str, TableRow]]:
    """Each with how likely it is: by the things that it names, and then by its width."""
    has_people_above = False
    for row in islice(_rows(text[:100_000], delimiter), _MAX_ROWS_ABOVE_HEADER):
        filled = [cell for cell in map(_tidy, row.cells) if cell]
        known = headers.count_known(filled)
        if known < 2 and has_people_above:
            continue
        if known < 2 and any(is_email(cell) for cell in filled):
            has_people_above = True
            titles = [f"Column {number}" for number in range(1, len(row.cells) + 1)]
            yield (0, len(filled)), delimiter, TableRow(row.line - 1, titles)
        elif known or len(filled) > 1:
            yield (known, len(filled)), delimiter, row


def _likeliest(found: dict[str, str]) -> tuple[str, list[str]]:
    """The sheet whose header is most like a class list's, and a note on each of the others."""
    filled = {title: text for title, text in found.items() if text.strip(',"\r\n')}
    if not filled:
        raise CourseError(f"No table was found in this file. Check that it is the right one. {SAVE_AGAIN}")
    chosen = max(filled, key=lambda title: _known_header_count(filled[title]))
    notes = [
        f"The sheet “{title}” was not read, only “{chosen}”. To import it, save it as a file of its own."
        for title in filled
        if title != chosen
    ]
    return text_files.decode(filled[chosen].encode()), notes


def _known_header_count(text: str) -> int:
    try:
        return headers.count_known(_find_header(text)[1].cells)
    except CourseError:
        return -1
