"""The field's words and customary letters for each thing that a task may ask for."""

import re
from functools import lru_cache

from grader.reading.names import words_of

# A topic's name, the beginnings of the words that speak of it, and the symbols that textbooks give it.
_TOPICS = (
    ("singular values", r"singular val|sigma|svd|sv\b|eig", r"S|s"),
    ("determinant", r"det", r"D|d"),
    ("rank", r"rank", r"r"),
    ("subspace", r"null|kernel|ker\b|range|image|basis|span|orth|subspace|(?:row|col\w*) ?space", r"N"),
    ("manipulability", r"manipulab|yoshikawa", r"w|mu"),
    ("jacobian", r"jac", r"[Jj][a-z]{0,4}"),
    ("inertia", r"mass|inertia", r"[MDBHA]q?"),
    ("coriolis", r"coriolis|centrifug|christoffel", r"[CV]q?|c"),
    ("gravity", r"grav", r"[Gg]q?|N"),
    ("torque", r"torque|tau|effort|inverse dyn|rne", r"u|Q"),
    ("energy", r"energy|kinetic|potential|lagrang", r"[KUPL]E?"),
    (
        "joints",
        r"inverse(?! dyn)|ik|sol(?:ution|s?\b)|config|joint (?:ang|val|var|pos)|angles|theta|singular(?! val)",
        r"[qQ]s?|th",
    ),
    ("pose", r"pose|transf|homog|forward|fk|direct kin|htm", r"[THAg][a-z]{0,3}"),
    ("rotation", r"rot|orient|attitude|quat|euler|rpy", r"R[a-z]{0,2}"),
    ("position", r"pos(?:ition|\b)|point|location|coord|x ?y ?z?\b|origin", r"[pPoOxXr]e{0,2}"),
    ("velocity", r"veloc|twist|speed|vel\b", r"[vV]e{0,2}|xi|dx|xdot|omega"),
    ("path", r"path|traj|waypoint|line\b", r"[qQ]s?"),
    ("workspace", r"workspace|reach|cloud", r"W|ws"),
    ("error", r"err|resid", r"e"),
)
# The words for each way of working, which tell two answers of one topic apart.
_METHODS = {
    "free motion": re.compile(r"\b(?:free|fall|drop|passive|un(?:forced|actuated|controlled)|let go|motors off)"),
    "control": re.compile(r"\b(?:control|feedback|regulat|(?:pi?d|k ?[pd]|gains?)\b)"),
    "screws": re.compile(r"\b(?:screw|geometric|cross prod|exponential|poe\b)"),
    "differentiation": re.compile(r"\b(?:numeric|differentiat|derivative|(?:num|diff)\b)"),
}
_BY_WORD = [(topic, re.compile(rf"\b(?:{words})")) for topic, words, _ in _TOPICS]
_BY_SYMBOL = [(topic, re.compile(symbols)) for topic, _, symbols in _TOPICS]


@lru_cache(maxsize=1024)
def topics_in(text: str) -> tuple[str, ...]:
    """The topics that some words speak of, in the order in which they come up."""
    spaced = " ".join(words_of(text)).lower()
    places = {}
    for topic, pattern in _BY_WORD:
        mention = pattern.search(spaced)
        if mention:
            places[topic] = mention.start()
    return tuple(sorted(places, key=places.__getitem__))


@lru_cache(maxsize=1024)
def methods_in(text: str) -> frozenset[str]:
    """The ways of working that some words speak of. `pd_control` and a prompt with K_p share one."""
    spaced = " ".join(words_of(text)).lower()
    return frozenset(method for method, pattern in _METHODS.items() if pattern.search(spaced))


def topics_of_symbol(name: str) -> set[str]:
    """What a name such as `T06` or `Jv_ee` may stand for, going by its first letters."""
    words = words_of(name)
    if not words or " " in name:
        return set()
    return {topic for topic, pattern in _BY_SYMBOL if pattern.fullmatch(words[0])}


def topics_of_answer(name: str, words: str) -> set[str]:
    """What an answer is. Its task's words say so best, and they name their subject first."""
    named = {*topics_in(words)[:1], *topics_in(name)[:1]}
    return named or topics_of_symbol(name)
