"""What a column's header says of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from grader.course.people.roster import vocabulary
from grader.course.people.roster.vocabulary import Meaning

_MAX_HEADER_WORDS = 6


def _ranked_headers() -> dict[str, tuple[Meaning, int]]:
    ranked = {}
    for meaning, headers in vocabulary.HEADERS.items():
        for rank, header in enumerate(headers.split()):
            ranked[vocabulary.key(header)] = (meaning, rank)
    return ranked


_KNOWN_HEADERS = _ranked_headers()


@dataclass(frozen=True)
class Candidate:
    """A meaning that a column may have. Of two columns that could have one meaning, the one with less doubt gets it."""

    meaning: Meaning
    doubt: tuple[int, int]


def count_known(titles: Sequence[str]) -> int:
    """How many different things a row would name if it were the header."""
    candidates = [candidate_for(title) for title in titles]
    return len({candidate.meaning for candidate in candidates if candidate})


def candidate_for(title: str) -> Candidate | None:
    """The meaning of a header, if it is known. Drops as few filler words as it takes to find it."""
    words = vocabulary.words(re.sub(r"\(.*\)|\[.*\]", "", title[:200]))
    if len(words) > _MAX_HEADER_WORDS or "@" in title:
        return None
    fillers = [place for place, word in enumerate(words) if word in vocabulary.FILLERS]
    for count in range(len(fillers) + 1):
        for dropped in combinations(fillers, count):
            rest = "".join(word for place, word in enumerate(words) if place not in dropped)
            if rest in _KNOWN_HEADERS and not _is_of_the_course(rest, words):
                meaning, rank = _KNOWN_HEADERS[rest]
                return Candidate(meaning, (count, rank))
    return None


def _is_of_the_course(header: str, words: list[str]) -> bool:
    """A header such as "Course name" or "Class ID" is about no person."""
    is_name_or_id = _KNOWN_HEADERS[header][0] in (Meaning.NAME, Meaning.LMS_ID)
    return is_name_or_id and not {"course", "class", "lab", "tutorial", "school", "college", "campus"}.isdisjoint(words)


def hints_in(title: str) -> list[Meaning]:
    """What the parts of an unknown header would mean, the longest first: "Forename 1" hints at a first name."""
    words = re.findall(r"[^\W\d]+", " ".join(vocabulary.words(title[:200])))
    if len(words) > _MAX_HEADER_WORDS or vocabulary.COURSEWORK.search("".join(words)):
        return []
    hints = []
    for length in range(len(words), 0, -1):
        for start in range(len(words) - length + 1):
            part = "".join(words[start : start + length])
            if part in _KNOWN_HEADERS and part not in vocabulary.EVERYDAY_WORDS and not _is_of_the_course(part, words):
                hints.append(_KNOWN_HEADERS[part][0])
    return hints
