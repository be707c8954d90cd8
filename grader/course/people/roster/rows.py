"""Reads the people out of a class list's rows. Each row that is skipped gets a note."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from grader.course.errors import CourseError
from grader.course.models import Role
from grader.course.people import accounts
from grader.course.people.members import higher_role
from grader.course.people.roster import columns, vocabulary
from grader.course.people.roster.cells import is_enrolled, plain_text, role_in
from grader.course.people.roster.columns import Column
from grader.course.people.roster.table import Table
from grader.course.people.roster.vocabulary import Meaning

MAX_PEOPLE = 10_000
_MAX_FAULTS_SHOWN = 20
# What gradebooks write in the name's place, in the rows below their header.
_SETTINGS = ("pointspossible", "manualposting", "muted", "points", "date", "duedate", "maxpoints", "classaverage")
_FOOTER = re.compile(r"(total|count|generated|printed|exported)\b(?!,)|page \d|end of\b|endHISsheet", re.IGNORECASE)
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_NUMBER_OR_PRONOUNS = re.compile(r" \([^()]{0,30}[\d/][^()]{0,30}\)$")

Cells = dict[Meaning, str]


@dataclass(frozen=True)
class Person:
    """One row. Whatever the file does not give is empty."""

    line: int
    name: str
    lms_login: str
    email: str
    student_number: str
    lms_id: str
    section: str
    role: Role | None
    # The file's word for why they are not in the class, such as "Withdrawn".
    why_not_enrolled: str = ""

    @property
    def login(self) -> str:
        """What names their account in every course. An ID alone does not."""
        return accounts.normal_login(self.lms_login or self.email or self.student_number)

    @property
    def label(self) -> str:
        """What a message calls them."""
        return self.name or self.login or f"ID {self.lms_id}"


@dataclass
class ClassList:
    people: list[Person] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_people(table: Table, meanings: Sequence[Column]) -> ClassList:
    """Everyone in the table, or an error that names each faulty line."""
    columns.check(meanings)
    found = ClassList()
    faults = []
    statuses: Counter[str] = Counter()
    for row in table.rows:
        cells = {column.meaning: cell for column, cell in zip(meanings, row.cells, strict=True)}
        cells.pop(Meaning.UNUSED, None)
        reason = _why_skipped(cells, row.cells)
        if reason:
            found.notes.append(f"Line {row.line} is left out: {reason}.")
            continue
        try:
            found.people.append(_person(row.line, cells))
        except CourseError as error:
            faults.append(f"Line {row.line}: {error}")
        statuses[cells.get(Meaning.STATUS, "")] += 1
    faults += _join_repeats(found)
    for status, count in statuses.items():
        if status and is_enrolled(status) is None:
            found.notes.append(f"The status “{status[:60]}” is unknown. It counts as enrolled, in {count} of the rows.")
    found.notes += _notes_on_missing_names({column.meaning for column in meanings})
    _refuse_if_faulty(found, faults)
    return found


def _notes_on_missing_names(meanings: set[Meaning]) -> list[str]:
    if Meaning.NAME in meanings or {Meaning.FIRST_NAME, Meaning.LAST_NAME} <= meanings:
        return []
    return ["No full names were found. If a column holds names, or first or last names, choose that meaning for it."]


def _refuse_if_faulty(found: ClassList, faults: list[str]) -> None:
    if len(faults) > _MAX_FAULTS_SHOWN:
        faults[_MAX_FAULTS_SHOWN:] = [f"And {len(faults) - _MAX_FAULTS_SHOWN} more."]
    if faults:
        raise CourseError("\n".join(faults))
    if len(found.people) > MAX_PEOPLE:
        raise CourseError(f"The roster has over {MAX_PEOPLE} people. Import it in parts.")
    if not found.people:
        advice = "The roster has a header but no people. Check that it is the right file."
        raise CourseError("\n".join([advice, *found.notes[:_MAX_FAULTS_SHOWN]]))


def _why_skipped(cells: Cells, whole_row: list[str]) -> str:
    """Why a row is skipped, such as a total or a test student. Empty if it is not."""
    name = _full_name(cells)
    filled = [cell for cell in whole_row if cell]
    if not any(cells.values()):
        return f"“{filled[0][:60]}” is not a person"
    # Canvas gives everyone an ID, so there a row without one is a setting in any language.
    is_setting = vocabulary.key(name) in _SETTINGS or {Meaning.LMS_ID, Meaning.LOGIN, Meaning.SECTION} <= cells.keys()
    if is_setting and not cells.get(Meaning.SECTION) and not any(cells.get(meaning) for meaning in columns.IDENTIFYING):
        return f"“{name}” is not a person"
    if _is_test_student(name, cells):
        return f"“{name}” is the LMS's own test student"
    if _FOOTER.match(filled[0]) and len(filled) <= 2 and not any("@" in cell for cell in filled):
        return f"“{filled[0][:60]}” is not a person"
    role = plain_text(cells.get(Meaning.ROLE, ""))
    if role and role_in(role) is None:
        return f"{name or 'this person'} is “{role[:60]}”, which is not a role here (student, assistant or instructor)"
    return ""


def _is_test_student(name: str, cells: Cells) -> bool:
    """The account behind the student view of Canvas or Blackboard. It has no student number."""
    is_canvas_dummy = vocabulary.key(name) in ("studenttest", "teststudent") and Meaning.LMS_ID in cells
    is_blackboard_dummy = cells.get(Meaning.LOGIN, "").endswith("_previewuser")
    return (is_canvas_dummy or is_blackboard_dummy) and not cells.get(Meaning.STUDENT_NUMBER)


def _why_not_enrolled(cells: Cells) -> str:
    status = cells.get(Meaning.STATUS, "")
    if is_enrolled(status) is False:
        return "Not enrolled" if vocabulary.key(status) in vocabulary.NO else status[:60]
    role = cells.get(Meaning.ROLE, "")
    if role_in(role) and is_enrolled(role) is False:
        return role[:60]  # such as "Waitlist Student"
    withdrawn = vocabulary.key(plain_text(cells.get(Meaning.WITHDRAWN, "")))
    return "Withdrawn" if withdrawn and withdrawn not in vocabulary.NO else ""


def _id_in(cell: str) -> str:
    if _ROUNDED.fullmatch(cell):
        raise CourseError(
            f"A spreadsheet has rounded an ID to {cell}. Export the list again, and do not save it in Excel."
        )
    if len(cell) > accounts.MAX_NAME_LENGTH:
        raise CourseError(f"“{cell[:60]}…” is too long for an ID. Check what the columns hold.")
    return re.sub(r"^(\d+)[.,]00?$", r"\1", plain_text(cell))


def _address_in(cell: str) -> str:
    """Also from "Mo Dove <mo@example.edu>" or "mailto:mo@example.edu"."""
    address = plain_text(cell).lower().removesuffix(">").rpartition("<")[2]
    return address.removeprefix("mailto:")


def _person(line: int, cells: Cells) -> Person:
    person = Person(
        line=line,
        name=_full_name(cells),
        lms_login=_id_in(cells.get(Meaning.LOGIN, "")),
        email=_address_in(cells.get(Meaning.EMAIL, "")),
        student_number=_id_in(cells.get(Meaning.STUDENT_NUMBER, "")),
        lms_id=_id_in(cells.get(Meaning.LMS_ID, "")),
        section=cells.get(Meaning.SECTION, "")[: accounts.MAX_NAME_LENGTH],
        role=role_in(cells.get(Meaning.ROLE, "")),
        why_not_enrolled=_why_not_enrolled(cells),
    )
    if not person.login and not person.lms_id:
        raise CourseError("This row has no login, email address or ID. Add one, or delete the row.")
    accounts.check_identity(person.login or person.lms_id, person.label, person.email)
    return person


def _full_name(cells: Cells) -> str:
    name = cells.get(Meaning.NAME)
    if not name:
        parts = (cells.get(part) for part in (Meaning.FIRST_NAME, Meaning.NAME_PARTICLE, Meaning.LAST_NAME))
        return " ".join(filter(None, parts))
    name = _NUMBER_OR_PRONOUNS.sub("", name)
    last, _, first = name.rpartition(",")
    if re.fullmatch(r" ?(Jr|Sr|II|III|IV)\.?", first):
        return name
    return f"{first.strip()} {last.strip()}".strip()


def _join_repeats(found: ClassList) -> list[str]:
    """Make one person of the rows that a registrar gives for each section. Returns the faults."""
    people: dict[tuple[str, str], Person] = {}
    faults = []
    for person in found.people:
        identity = (person.login, "") if person.login else ("", person.lms_id)
        earlier = people.setdefault(identity, person)
        if earlier is person:
            continue
        if (earlier.name, earlier.student_number) != (person.name, person.student_number):
            clash = f"{''.join(identity)} is also the login of someone else, on line {earlier.line}"
            faults.append(f"Line {person.line}: {clash}. Give each their own login.")
            continue
        people[identity] = _joined(earlier, person)
        found.notes.append(f"Lines {earlier.line} and {person.line} are both {person.label}, who is counted once.")
    found.people = list(people.values())
    return faults


def _joined(earlier: Person, later: Person) -> Person:
    """Someone who left one section and is in another is in the class."""
    if earlier.why_not_enrolled or later.why_not_enrolled:
        return earlier if later.why_not_enrolled else later
    sections = dict.fromkeys([*earlier.section.split(" and "), later.section])
    role = higher_role(earlier.role, later.role) if earlier.role and later.role else earlier.role or later.role
    return replace(earlier, section=" and ".join(filter(None, sections)), role=role)
