"""Works out what each column of a class list holds: from its header, and from its cells where that leaves doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from grader.course.errors import CourseError
from grader.course.people.roster import cells, headers, vocabulary
from grader.course.people.roster.headers import Candidate
from grader.course.people.roster.table import Table
from grader.course.people.roster.vocabulary import Meaning

IDENTIFYING = (Meaning.LOGIN, Meaning.EMAIL, Meaning.STUDENT_NUMBER, Meaning.LMS_ID)
# The doubt of a meaning that only the cells suggest. Any known header has less.
_BY_CELLS = 10
_NAMES = (Meaning.NAME, Meaning.FIRST_NAME, Meaning.LAST_NAME)


@dataclass
class Column:
    """One column of the file, and what it is taken to hold."""

    title: str
    # The cells that are not empty.
    values: list[str]
    meaning: Meaning = Meaning.UNUSED
    # Why, where the title does not tell.
    remark: str = ""


def _candidate_for(column: Column) -> Candidate | None:
    candidate = headers.candidate_for(column.title)
    title = vocabulary.key(column.title)
    holds_addresses = cells.look_like(Meaning.EMAIL, column.values)
    if candidate and candidate.meaning in (Meaning.EMAIL, Meaning.LOGIN):
        if vocabulary.SECOND_CHOICE.search(title):
            return Candidate(candidate.meaning, (_BY_CELLS + 1, 0))
        return Candidate(candidate.meaning, (-1, 0)) if vocabulary.FIRST_CHOICE.search(title) else candidate
    if holds_addresses and not vocabulary.OTHER_PEOPLE.search(title):
        column.remark = "it holds addresses"
        return Candidate(Meaning.EMAIL, (_BY_CELLS + bool(vocabulary.SECOND_CHOICE.search(title)), 0))
    if candidate and candidate.meaning == Meaning.STATUS and cells.look_like(Meaning.ROLE, column.values):
        has_leavers = any(cells.is_enrolled(value) is False for value in set(column.values))
        return candidate if has_leavers else Candidate(Meaning.ROLE, (_BY_CELLS, 0))
    return candidate


def understand(table: Table, chosen: Mapping[int, Meaning]) -> list[Column]:
    """Each column with its meaning. `chosen` has those that the instructor has set, by position."""
    columns = []
    for place, title in enumerate(table.header):
        values = [row.cells[place] for row in table.rows if row.cells[place]]
        columns.append(Column(title, values))
    _assign_by_header(columns)
    _tell_ids_apart(columns)
    _tell_names_apart(columns)
    _guess_the_rest(columns)
    for place, meaning in chosen.items():
        if columns[place].meaning != meaning:
            columns[place].meaning, columns[place].remark = meaning, ""
    for place, column in enumerate(columns):
        if place not in chosen and column.meaning in chosen.values():
            column.meaning = Meaning.UNUSED
    return columns


def check(columns: Sequence[Column]) -> None:
    """Refuse meanings from which no people can be read."""
    for first, second in combinations([column for column in columns if column.meaning != Meaning.UNUSED], 2):
        if first.meaning == second.meaning:
            raise CourseError(f"“{first.title}” and “{second.title}” are both “{first.meaning.label}”. Choose one.")
    if not any(column.meaning in IDENTIFYING for column in columns):
        raise CourseError("No column of logins, email addresses or IDs was found. Choose the column that holds one.")


def _assign_by_header(columns: Sequence[Column]) -> None:
    candidates = []
    for column in columns:
        candidate = _candidate_for(column)
        if candidate:
            candidates.append((candidate, column))
    # An empty column gives way to a full one.
    candidates.sort(key=lambda pair: (not pair[1].values, pair[0].doubt))
    for candidate, column in candidates:
        winner = _column_for(columns, candidate.meaning)
        if winner:
            column.remark = f"“{winner.title}” is used instead"
        else:
            column.meaning = candidate.meaning


def _guess_the_rest(columns: Sequence[Column]) -> None:
    """Look for what is still missing in the unknown columns: by a hint in the header, and then by the cells alone."""
    unknown = []
    for column in columns:
        is_known = column.meaning != Meaning.UNUSED or column.remark or headers.candidate_for(column.title)
        if not is_known and not vocabulary.OTHER_PEOPLE.search(vocabulary.key(column.title)):
            unknown.append(column)
    for column in unknown:
        for meaning in headers.hints_in(column.title):
            _guess(columns, column, meaning)
    for meaning in (Meaning.STATUS, Meaning.LMS_ID, Meaning.NAME):
        for column in unknown:
            if not vocabulary.COURSEWORK.search(vocabulary.key(column.title)):
                _guess(columns, column, meaning)


def _guess(columns: Sequence[Column], column: Column, meaning: Meaning) -> None:
    rivals = {
        Meaning.NAME: _NAMES,
        Meaning.FIRST_NAME: (Meaning.FIRST_NAME, Meaning.NAME),
        Meaning.LAST_NAME: (Meaning.LAST_NAME, Meaning.NAME),
        # An unknown number may be a telephone's or a passport's, so it is kept only where nothing else will do.
        Meaning.LMS_ID: IDENTIFYING,
    }.get(meaning, (meaning,))
    is_missing = not any(other.meaning in rivals for other in columns)
    if column.meaning == Meaning.UNUSED and is_missing and cells.look_like(meaning, column.values):
        column.meaning, column.remark = meaning, "its cells look like this kind of value"


def _column_for(columns: Sequence[Column], meaning: Meaning) -> Column | None:
    return next((column for column in columns if column.meaning == meaning), None)


def _tell_ids_apart(columns: Sequence[Column]) -> None:
    number, login = _column_for(columns, Meaning.STUDENT_NUMBER), _column_for(columns, Meaning.LOGIN)
    if login and vocabulary.key(login.title) == "userid" and all(value.isdigit() for value in login.values):
        # Such a number is some system's own, and must not name an account across courses.
        login.meaning = Meaning.UNUSED if _column_for(columns, Meaning.LMS_ID) else Meaning.LMS_ID
    if number and "sis" in vocabulary.words(number.title) and not _column_for(columns, Meaning.LMS_ID):
        for column in columns:
            if vocabulary.key(column.title) == "studentid":
                column.meaning, column.remark = Meaning.LMS_ID, "beside a SIS ID, this is Canvas's own"
    if not number and login and vocabulary.key(login.title) == "loginid":
        for column in columns:
            if column.title == "user_id":
                column.meaning, column.remark = Meaning.STUDENT_NUMBER, "beside login_id, this is Canvas's SIS ID"
    for meaning in (Meaning.LMS_ID, Meaning.STUDENT_NUMBER):
        ids = _column_for(columns, meaning)
        has_another = any(column.meaning in IDENTIFYING and column is not ids for column in columns)
        if ids and has_another and _counts_rows(ids.values) and not _is_from_canvas(columns):
            ids.meaning, ids.remark = Meaning.UNUSED, "it only numbers the rows"


def _is_from_canvas(columns: Sequence[Column]) -> bool:
    return any("sis" in vocabulary.words(column.title) for column in columns)


def _counts_rows(values: Sequence[str]) -> bool:
    counted = [str(number) for number in range(len(values) + 1)]
    return bool(values) and values in (counted[1:], counted[:-1])


def _tell_names_apart(columns: Sequence[Column]) -> None:
    """Beside "Vorname", "Name" is the last name. Beside "Surname" it is the first, unless it holds the surname too."""
    name = _column_for(columns, Meaning.NAME)
    first, last = _column_for(columns, Meaning.FIRST_NAME), _column_for(columns, Meaning.LAST_NAME)
    part = first or last
    if name is None or part is None or (first and last):
        return
    full_names = " ".join(name.values)
    is_within = 2 * sum(value in full_names for value in part.values[:50]) >= len(part.values[:50])
    if is_within:
        part.meaning, part.remark = Meaning.UNUSED, f"“{name.title}” is used instead"
    else:
        name.meaning = Meaning.LAST_NAME if first else Meaning.FIRST_NAME
