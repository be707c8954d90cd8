"""What the files offer for each answer on a sheet: the value to fill in, and those that it can be swapped for."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from grader.reading.limits import MAX_STORED_SIZE
from grader.reading.matching.candidates import in_order_of_evidence
from grader.reading.matching.search import Matching, match
from grader.reading.matching.wanted import Wanted, readings_for
from grader.reading.places import Place
from grader.reading.scope import Scope
from grader.reading.values import Content, Found, Reading, Unreadable, is_blank, is_code_only
from grader.reading.writing.as_json import stored_size, value_from_json, value_to_json

MAX_OFFERS = 60
# The 3 of "tau (value 1 of 3)" changes when a loop gets longer.
_COUNT = re.compile(r" of \d+\)$")
_TOO_LARGE = f"It is over the limit of {MAX_STORED_SIZE:,} entries and operations. Simplify it, or give its numbers."


@dataclass(frozen=True)
class Offer:
    """A value in the student's files that could be one answer."""

    # Give this back in `remembered`, and the same value is chosen from the student's next upload.
    key: str
    # What the student called it, with how it was read where that matters: "tau (value 1 of 3)".
    label: str
    value: Content
    place: Place
    # Why the student must look at it before it is handed in, in words for them. It is "" if we are sure.
    doubt: str = ""
    # It fills the answer only for its shape and the words near it. No value had the answer's name.
    is_guess: bool = False

    @property
    def description(self) -> str:
        """What sort of value it is, such as "4×4 matrix"."""
        return "text" if isinstance(self.value, str) else self.value.describe()

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"value": value_to_json(self.value), "place": self.place.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        value, place = value_from_json(stored["value"]), Place.from_json(stored["place"])
        return cls(stored["key"], stored["label"], value, place, stored["doubt"], stored["is_guess"])


@dataclass(frozen=True)
class Offers:
    """All that the files have for one answer."""

    # The value to fill in. If it is None, the answer is left as it was.
    best: Offer | None
    # The best one, and then every other value that has a shape that the answer could have, likeliest first.
    all: tuple[Offer, ...]
    # Why the value with the answer's name cannot be read, and where it is.
    problem: str = ""
    problem_place: Place | None = None


class _Choice(NamedTuple):
    """What a key says."""

    label: str
    file: str
    # Whether some value had the answer's own name, when the student chose this one.
    had_named_value: bool


def offers_for(
    reading: Reading,
    wanted: Sequence[Wanted],
    inputs: Collection[str] = (),
    scope: Scope | None = None,
    remembered: Mapping[str, str] = MappingProxyType({}),
) -> dict[str, Offers]:
    """The offers for each answer, by its name. They are ranked by label and shape, and never by value.

    `remembered` has the key of the offer that the student last chose for an answer. The rest is as for `match`.
    """
    matching = match(reading, wanted, inputs, scope=scope)
    values = [version for found in reading.found for version in (*found.earlier, found)]
    values = [found for found in values if found.text or not is_code_only(found)]
    offers = {}
    for want in wanted:
        ranked = in_order_of_evidence(want, values, wanted)
        # The assignment's own inputs are seldom meant.
        ranked.sort(key=lambda found: found.leaf in inputs)
        offers[want.name] = _offers(want, matching, ranked, values, remembered.get(want.name, ""))
    return offers


def _offers(want: Wanted, matching: Matching, ranked: list[Found], values: list[Found], key: str) -> Offers:
    answer = matching.answers.get(want.name)
    named = matching.unsure.get(want.name) or ([answer] if answer else [])
    usable = [found for found in named if _content(want, found) is not None]
    guess = None if named else matching.guesses.get(want.name)
    chosen = _recognised(key, want, [*named, *ranked], values, is_named=bool(usable))
    first = chosen or next(iter(usable), guess)
    # A value that the student did not choose is never put in the place of one of theirs that cannot be read.
    failed = next(iter(named), None) if first is None else first if _content(want, first) is None else None
    offers: dict[tuple[str, str], Offer] = {}
    for found in [*filter(None, [first]), *usable, *ranked]:
        content = _content(want, found)
        if content is not None and (found.name, found.source) not in offers:
            own_key = json.dumps(_Choice(found.name, found.source, bool(usable)))
            offer = Offer(own_key, found.name, content, found.where, found.doubt, found is guess)
            offers[found.name, found.source] = offer
        if len(offers) == MAX_OFFERS:
            break
    listed = tuple(offers.values())
    if failed:
        return Offers(None, listed, _problem(failed), failed.where)
    return Offers(listed[0] if first else None, listed)


def _content(want: Wanted, found: Found) -> Content | None:
    """What the sheet would hold, or None if this value cannot be put on it."""
    content = found.text if want.is_text and found.text else found.value
    if isinstance(content, Unreadable) or stored_size(content) > MAX_STORED_SIZE:
        return None
    is_template = not isinstance(content, str) and is_blank(content) and (found.tentative or 0 in content.shape)
    return None if is_template else content


def _problem(found: Found) -> str:
    if isinstance(found.value, Unreadable):
        return found.value.message
    return f"{found.name} is empty. Fill it in before you save." if is_blank(found.value) else _TOO_LARGE


def _recognised(key: str, want: Wanted, ranked: list[Found], values: list[Found], *, is_named: bool) -> Found | None:
    """The value that has the label which the student chose last time."""
    if not key:
        return None
    choice = _Choice(*json.loads(key))
    # They have since given some value the answer's own name.
    if is_named and not choice.had_named_value:
        return None
    label = _COUNT.sub("", choice.label)
    # The chosen value may now have the wrong shape, or be unreadable, and the student must then be told so.
    namesakes = [reading for found in values if found.name == choice.label for reading in readings_for(want, found)]
    # Those from `namesakes` come first, since they carry no doubt but their reader's.
    alike = [found for found in (*namesakes, *ranked) if _COUNT.sub("", found.name) == label]
    alike = [found for found in alike if found.source == choice.file] or alike
    if not alike:
        return None
    found = alike[0]
    is_by_position = found.name != choice.label or label.startswith("unnamed ")
    if is_by_position or len({other.source for other in alike}) > 1:
        doubt = (
            "You chose a value like this one last time, but your files have changed. Check that it is the right one."
        )
        return replace(found, doubt=found.doubt or doubt)
    return found
