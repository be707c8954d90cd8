"""Decide which of the values that were found is each answer."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from types import MappingProxyType

from grader.reading.agreement import settle
from grader.reading.formulas.scope import Scope
from grader.reading.names import folded
from grader.reading.values import Found, Reading, Unreadable, Value, is_mere_code, is_scalar

_WORDS = re.compile(r"\w+")
# A caption with one of these is about something made from the answer, not the answer.
_DERIVED = re.compile(
    r"inver|transpos|error|differ|determ|\b(det|rank|norm|inv|pinv|size|not)\b|expect|check|old|wrong|[*/^'+-]\s*\w*$",
    re.IGNORECASE,
)
_MOST_TO_RANK = 500


@dataclass(frozen=True)
class Wanted:
    name: str
    aliases: Sequence[str] = ()
    # Whether a readable value has a shape that this answer could have.
    fits: Callable[[Value], bool] | None = None

    def could_be(self, value: Value) -> bool:
        return not isinstance(value, Unreadable) and (self.fits is None or self.fits(value))


@dataclass(frozen=True)
class Matching:
    answers: dict[str, Found]
    suggestions: dict[str, str]
    unused: tuple[Found, ...]


def match(
    reading: Reading,
    wanted: Sequence[Wanted],
    inputs: Collection[str] = (),
    assigned: Mapping[str, str] = MappingProxyType({}),
    scope: Scope | None = None,
) -> Matching:
    """Pair answers with values.

    `inputs` are never taken by a loose match. `assigned` maps an answer to the name that the student chose for it.
    `scope`, at the student's own configuration, lets a formula in one file be compared with numbers in another.
    """
    answer_names = {name for want in wanted for name in (want.name, *want.aliases)}
    reserved = {*inputs, *answer_names, *assigned.values()}
    loose = [(found, folded(_leaf(found))) for found in reading.found if _leaf(found) not in reserved]
    answers, used = {}, set[int]()
    for want in wanted:
        chosen = [found for found in reading.found if found.name == assigned.get(want.name)]
        by_name = _exact_tiers(want, reading.found) + _loose_tiers(want, loose, answer_names, reserved)
        tiers = [chosen] if chosen else by_name
        if rivals := _best(want, tiers):
            answers[want.name] = settle([_as_it_fits(want, found) for found in rivals], scope)
            names = {found.name for found in rivals}
            used.update(id(found) for tier in tiers for found in tier if found.name in names)
    unused = tuple(found for found in reading.found if id(found) not in used and not is_mere_code(found))
    missing = [want for want in wanted if want.name not in answers]
    return Matching(answers, _suggest(missing, [found for found in unused if _leaf(found) not in inputs]), unused)


def _leaf(found: Found) -> str:
    """A struct's field goes by its own name."""
    return found.name.rpartition(".")[2]


def _exact_tiers(want: Wanted, everything: Sequence[Found]) -> list[list[Found]]:
    names = (want.name, *want.aliases)
    named = [found for found in everything if _leaf(found) in names]
    return [[found for found in named if found.name == name] for name in names] + [
        [found for found in named if found.name != name == _leaf(found)] for name in names
    ]


def _loose_tiers(
    want: Wanted, loose: Sequence[tuple[Found, str]], answer_names: set[str], reserved: set[str]
) -> list[list[Found]]:
    """Other spellings of the name, then files and sheets of that name, then captions that mention it."""
    names = {want.name, *want.aliases}
    keys = set(map(folded, names))

    def is_plausible(found: Found, name: str) -> bool:
        # A loop's `j` is not J and a time vector `t` is not T, but a misshapen `j_skew` is still J_skew.
        return want.could_be(_as_it_fits(want, found).value) or (len(name) > 1 and not is_scalar(found.value))

    def is_other_name(found: Found, name: str) -> bool:
        return name in names or (name not in reserved and folded(name) in keys and is_plausible(found, name))

    def is_captioned(found: Found) -> bool:
        mentioned = answer_names.intersection(_WORDS.findall(found.name))
        return bool(mentioned) and mentioned <= names and not _DERIVED.search(found.name)

    return [
        [found for found, key in loose if key in keys and is_plausible(found, _leaf(found))],
        [found for found, _ in loose if any(is_other_name(found, name) for name in found.other_names)],
        [found for found, _ in loose if " " in found.name and is_captioned(found) and want.could_be(found.value)],
    ]


def _best(want: Wanted, tiers: Sequence[Sequence[Found]]) -> list[Found]:
    """The closest name wins, unless it holds a stand-in and a further one holds a value that fits."""

    def fits(found: Found) -> bool:
        return want.could_be(_as_it_fits(want, found).value)

    def is_stand_in(found: Found) -> bool:
        # g = 9.81 beside the gravity vector G, or a template's `T = []`.
        is_trivial = is_scalar(found.value) or (not isinstance(found.value, Unreadable) and 0 in found.value.shape)
        return is_trivial and not fits(found)

    tests: tuple[Callable[[Found], bool], ...] = (
        lambda found: not found.tentative and not is_stand_in(found),
        fits,
        lambda found: not is_stand_in(found),
        lambda found: True,
    )
    return next((rivals for test in tests for tier in tiers if (rivals := list(filter(test, tier)))), [])


def _as_it_fits(want: Wanted, found: Found) -> Found:
    if not found.other_values or want.could_be(found.value):
        return found
    fitting = list(filter(want.could_be, found.other_values))
    return replace(found, value=fitting[0]) if len(fitting) == 1 else found


def _suggest(missing: Sequence[Wanted], unused: Sequence[Found]) -> dict[str, str]:
    """Give each missing answer the likeliest name, and each name to one answer only."""
    ranked = []
    for want in missing:
        fitting = [found for found in unused if want.could_be(found.value)][-_MOST_TO_RANK:]
        is_only_fit = want.fits is not None and len(fitting) == 1
        for found in fitting:
            likeness = max(_likeness(name, _leaf(found)) for name in (want.name, *want.aliases))
            if likeness >= 0.5 or is_only_fit or (want.fits is not None and not is_scalar(found.value)):
                ranked.append((likeness, want.name, found.name))
    suggestions: dict[str, str] = {}
    for _, answer, name in sorted(ranked, key=lambda rank: -rank[0]):
        if answer not in suggestions and name not in suggestions.values():
            suggestions[answer] = name
    return suggestions


def _likeness(answer: str, name: str) -> float:
    answer, name = folded(answer), folded(name)
    shares_start = bool(name) and (name.startswith(answer) or answer.startswith(name))
    return SequenceMatcher(None, answer, name).ratio() + 0.5 * shares_start
