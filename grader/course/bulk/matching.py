"""Which student of the course a file in an LMS's zip comes from. No database access."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from grader.course.bulk.lms_names import Origin
from grader.course.bulk.worksheet import Participant
from grader.course.models import Enrolment
from grader.course.people.search import Directory, fold

_UMLAUTS_WRITTEN_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@dataclass(frozen=True)
class Match:
    """The reading of a path that was chosen, and whom it names."""

    origin: Origin
    student: Enrolment | None
    # What the student was recognised by, or why nobody was.
    reason: str


class Matcher:
    """Goes by an id where there is one, and by the name only if it is one student's."""

    def __init__(self, students: Sequence[Enrolment], participants: Mapping[str, Participant] = {}) -> None:
        self._by_lms_id = {student.lms_id: student for student in students if student.lms_id}
        directory = Directory(students)
        by_email = {number: directory.find(email=row.email) for number, row in participants.items() if row.email}
        self._by_participant = {number: student for number, student in by_email.items() if student}
        self._by_name: dict[str, list[Enrolment]] = defaultdict(list)
        for student in students:
            for spelling in _spellings(student.user.name):
                self._by_name[spelling].append(student)

    def match(self, origins: Sequence[Origin]) -> Match:
        """`origins` are the readings of one path."""
        if origins[0].lms == "Canvas":
            return self._from_canvas(origins)
        origin = origins[0]
        if origin.number in self._by_participant:
            return Match(origin, self._by_participant[origin.number], "the worksheet")
        return self._by_name_alone(origin)

    def _from_canvas(self, origins: Sequence[Origin]) -> Match:
        # A later reading may have taken digits in the file's own name for the id, so it needs the name to agree too.
        for origin in origins:
            student = self._by_lms_id.get(origin.number)
            if student and student in self._named(origin):
                return Match(origin, student, "Canvas ID")
        origin = origins[0]
        if origin.number in self._by_lms_id:
            return Match(origin, self._by_lms_id[origin.number], "Canvas ID, under another name")
        by_name = self._by_name_alone(origin)
        if by_name.student and by_name.student.lms_id:
            return Match(origin, None, f"{by_name.student.user.name} has another Canvas ID")
        return by_name

    def _by_name_alone(self, origin: Origin) -> Match:
        named = self._named(origin)
        if len(named) == 1:
            return Match(origin, named[0], "the name alone")
        return Match(origin, None, f"{len(named)} students have this name" if named else "Not on the roster")

    def _named(self, origin: Origin) -> list[Enrolment]:
        return self._by_name.get(_letters(origin.name), [])


def _letters(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, fold(name)))


def _spellings(name: str) -> set[str]:
    """The name as it stands, and with each possible family name moved to the front."""
    spellings = set()
    for words in (name.split(), name.casefold().translate(_UMLAUTS_WRITTEN_OUT).split()):
        spellings |= {_letters("".join(words[start:] + words[:start])) for start in range(len(words))}
    return spellings - {""}
