"""The names of diagnoses on instructors' pages, which never show a code."""

import re

from grader.diagnosis.registry import known_slips


def title_of(code: str) -> str:
    """A few plain words for a diagnosis code, such as "Rounded too much" for `too_few_digits`.

    A stored grade may hold a code that this version does not define. Its words are shown then.
    """
    if code in known_slips():
        return known_slips()[code].title
    authors_mistake = re.fullmatch(r"mistake_(\d+)", code)
    if authors_mistake:
        return f"Mistake {authors_mistake[1]} listed in the assignment"
    return code.replace("_", " ").capitalize()
