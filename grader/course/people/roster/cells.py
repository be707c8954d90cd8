"""What cells say: a role, a status, and what kind of column they make."""

import re
from collections.abc import Callable, Sequence

from grader.course.models import Role
from grader.course.people.accounts import is_email
from grader.course.people.members import higher_role
from grader.course.people.roster import vocabulary
from grader.course.people.roster.vocabulary import Meaning

_SAMPLE_SIZE = 200
_MAX_PHRASE_LENGTH = 200
_PLACEHOLDERS = {"-", "--", "–", "—", "?", "n/a", "#n/a", "none", "null", "nan"}
_NAME = re.compile(r"[^\W\d_]+(?:[ ,.'’-]+[^\W\d_]+)*\.?")
_ID = re.compile(r"[A-Za-z]{0,3}\d{3,}[\w/-]*")
_MARK = re.compile(r"[\d.,%/ -]+")


def plain_text(cell: str) -> str:
    """Without what programs add to keep a cell as text: Brightspace's #, and Excel's ' or ="…"."""
    if cell.lower() in _PLACEHOLDERS:
        return ""
    quoted = re.fullmatch(r'="(.*)"', cell)
    return quoted[1] if quoted else cell.lstrip("#'")


def role_in(cell: str) -> Role | None:
    """The highest of the roles that a cell lists."""
    found = None
    for part in re.split(r"[,;]", cell[:_MAX_PHRASE_LENGTH]):
        role = _one_role(re.sub(r"\(.*\)|.*#", "", part))
        if role:
            found = higher_role(found or role, role)
    return found


def _one_role(phrase: str) -> Role | None:
    role = vocabulary.ROLES.get(vocabulary.key(phrase).removesuffix("enrollment"))
    if role:
        return role
    # "Graduate student" is a student. Staff get their powers only by a title that is known whole.
    words = [word for word in vocabulary.words(phrase) if len(word) > 1]
    named = {vocabulary.ROLES[word] for word in words if word in vocabulary.ROLES}
    return Role.STUDENT if named == {Role.STUDENT} and vocabulary.TEST_ACCOUNT_WORDS.isdisjoint(words) else None


def is_enrolled(status: str) -> bool | None:
    """None for a status that says neither."""
    phrase = " ".join(vocabulary.words(status[:_MAX_PHRASE_LENGTH]))
    if phrase in vocabulary.NO or vocabulary.NOT_ENROLLED.search(phrase):
        return False
    return True if phrase in vocabulary.YES or vocabulary.ENROLLED.search(phrase) else None


def look_like(meaning: Meaning, values: Sequence[str]) -> bool:
    """Whether a column's cells fit a meaning that its header only hints at, or does not give at all."""
    sample = [plain_text(value[:_MAX_PHRASE_LENGTH]) for value in values[:_SAMPLE_SIZE]]

    def mostly(fits: Callable[[str], object]) -> bool:
        return 2 * sum(bool(fits(value)) for value in sample) > len(sample)

    is_varied = 2 * len(set(sample)) > len(sample)
    match meaning:
        case Meaning.EMAIL:
            return mostly(is_email)
        case Meaning.STUDENT_NUMBER | Meaning.LMS_ID:
            return is_varied and mostly(_ID.fullmatch)
        case Meaning.NAME:
            return is_varied and mostly(lambda value: _NAME.fullmatch(value) and re.search("[ ,]", value))
        case Meaning.FIRST_NAME | Meaning.LAST_NAME:
            return is_varied and mostly(_NAME.fullmatch)
        case Meaning.SECTION:
            return mostly(lambda value: value and not _MARK.fullmatch(value))
        case Meaning.ROLE:
            return mostly(lambda value: len(value) > 1 and role_in(value)) and Role.STUDENT in map(role_in, sample)
        case Meaning.STATUS:
            says_enrolled = any(_status_in_words(value) for value in sample)
            return says_enrolled and mostly(lambda value: _status_in_words(value) is not None)
    return False


def _status_in_words(cell: str) -> bool | None:
    """A bare "No" or "D" may be about anything, and so may a sentence."""
    is_a_term = len(cell) > len("false") and len(cell.split()) <= 2 and "@" not in cell
    return is_enrolled(cell) if is_a_term else None
