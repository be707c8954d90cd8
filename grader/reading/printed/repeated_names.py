"""Tell what a name's second value means. In a log it replaces the first, and in a report it may be only a check."""

import re
from dataclasses import replace

from grader.reading.values import Found, Numbers, Unreadable, is_placeholder, is_scalar

_TRIAL = re.compile(
    r"\b(?:test|check|verif|validat|sanity|example|for instance|home\b|singular (?:conf|pos|case)|at (?:a |the )?singul"
    r"|(?:zero|initial|rest|random) (?:conf|pos|joint|ang))|\b(?:q|theta) ?= ?(?:0(?![.\d])|\[[0., ]++\]|zeros)",
    re.IGNORECASE,
)
_DETERMINANT = re.compile(r"det|\|")
_MOST_RIVALS = 5


def is_trial(later: Found, earlier: Found) -> bool:
    """Whether the later value alone is the identity, or stands under words about a test or a special configuration."""
    if is_placeholder(later.value) and not is_placeholder(earlier.value):
        return True
    return bool(_TRIAL.search(later.context)) and not _TRIAL.search(earlier.context)


def is_condition(found: Found) -> bool:
    """`det J = 0` in a report says when the arm is singular, and not what the determinant is."""
    is_zero = isinstance(found.value, Numbers) and is_scalar(found.value) and not found.value.array.any()
    return is_zero and bool(_DETERMINANT.match(found.name))


def with_earlier(later: Found, earlier: Found) -> Found:
    """The later value, with the earlier ones as its rivals. If they disagree, the student is asked."""
    if isinstance(later.value, Unreadable) or isinstance(earlier.value, Unreadable):
        return later
    place = f"on page {earlier.page}" if earlier.page else "further up"
    names = {rival.name for rival in earlier.rivals}
    name = f"{earlier.name} ({place})"
    number = 1
    while name in names:
        number += 1
        name = f"{earlier.name} ({place}, no. {number})"
    rivals = (*later.rivals, replace(earlier, name=name, rivals=()), *earlier.rivals)
    return replace(later, rivals=rivals[:_MOST_RIVALS])
