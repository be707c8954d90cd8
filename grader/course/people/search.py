"""Finds members of a course: by what someone typed, or by what another system calls them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from grader.course.marks.class_list import Student
from grader.course.models import Enrolment
from grader.course.people.member_list import ListedMember

# Letters that Unicode does not take apart into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)
_ACCENTS_AND_APOSTROPHES = re.compile("[\u0300-\u036f'\u2019\u02bc]")


def fold(text: str) -> str:
    """Text without case, accents or apostrophes: "O'Søren" gives "osoren"."""
    taken_apart = unicodedata.normalize("NFKD", text).casefold()
    return _ACCENTS_AND_APOSTROPHES.sub("", taken_apart).translate(_PLAIN_LETTERS)


def matches(member: Enrolment | Student | ListedMember, typed: str) -> bool:
    """Whether the member's name, login, email, student number or section holds what was typed.

    Words may come in any order. A word of one character must stand alone, so that "Lab A" does not find all of Lab B.
    """
    wanted = fold(typed).replace(",", " ").split()
    if not wanted:
        return True
    user = member.user
    known = fold(f"{user.name} {user.login} {member.email or ''} {member.student_number} {member.section}")
    if " ".join(wanted) in known:
        return True
    whole_words = known.split()
    return all(word in (known if len(word) > 1 else whole_words) for word in wanted)


def name_words(name: str) -> frozenset[str]:
    """The same for "Dove, Mo" and "Mo Dove"."""
    return frozenset(re.findall(r"[^\W_]+", fold(name)))


def _keys(*, lms_id: str, login: str, student_number: str, email: str, name: str) -> list[tuple[str, str]]:
    """What identifies someone, the surest first. A login may be an address, so the two are looked up together."""
    keys = [
        ("lms_id", lms_id.strip()),
        ("login or email", login.strip().lower()),
        ("student_number", student_number.strip().lower()),
        ("login or email", email.strip().lower()),
        ("name", " ".join(sorted(name_words(name)))),
    ]
    return [(kind, value) for kind, value in keys if value]


class Directory:
    """One course's members, indexed for matching many rows or files at once."""

    def __init__(self, members: Iterable[Enrolment]) -> None:
        self._index: dict[tuple[str, str], set[Enrolment]] = defaultdict(set)
        for member in members:
            keys = _keys(
                lms_id=member.lms_id,
                login=member.user.login,
                student_number=member.student_number,
                email=member.email or "",
                name=member.user.name,
            )
            keys.append(("login or email", member.lms_login.lower()))
            for key in keys:
                self._index[key].add(member)

    def find(
        self, *, lms_id: str = "", login: str = "", student_number: str = "", email: str = "", name: str = ""
    ) -> Enrolment | None:
        """The member named by the first of these that fits exactly one. Two namesakes give None."""
        for key in _keys(lms_id=lms_id, login=login, student_number=student_number, email=email, name=name):
            found = self._index.get(key, set())
            if len(found) == 1:
                return next(iter(found))
        return None
