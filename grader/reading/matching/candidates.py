"""Rank the values that might be an answer, by name, shape and nearby words, for the student to confirm."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import combinations
from typing import NamedTuple

from grader.reading.matching.agreement import has_unknown_symbols
from grader.reading.matching.captions import find_mention, is_made_from
from grader.reading.matching.topics import methods_in, topics_in, topics_of_answer, topics_of_symbol
from grader.reading.matching.wanted import Wanted, readings_for
from grader.reading.names import folded, words_of
from grader.reading.scope import Scope
from grader.reading.values import Formula, Found, Numbers, Value, is_code_only, is_placeholder, is_scalar

MOST_OFFERED = 6
_MOST_TO_RANK = 500
# The evidence, in the points of `_evidence`, that makes a value worth preselecting.
_LIKELY = 2.0
_WORTH_A_GUESS = 1.0
# A difference in evidence that is too small to go by.
_TIE = 0.05
_PREVIEWED_ENTRIES = 6
_FINAL = re.compile(r"\b(?:final|total|full|ee|end|eff\w*|tool|tip|tcp|answer|result)\b")
_EARLIER = re.compile(r" (?:\(value \d+ of \d+\)|under “.*”)")
# T01, T12 and the like are single links, where T06 is the whole arm.
_ONE_LINK = re.compile(r"\D+(?:0_?1|1_?2|2_?3|3_?4|4_?5|5_?6|\d|_?i)")


@dataclass(frozen=True)
class Candidate:
    """A value that the student may confirm as an answer."""

    # What to give as this answer's entry in `assigned`.
    name: str
    source: str
    page: int | None
    description: str
    preview: str
    is_likely: bool = False


class _Offer(NamedTuple):
    evidence: float
    answer: str
    found: Found
    # Where the value stands among all that are on offer.
    place: int


def full_name(found: Found) -> str:
    """A name that tells a value from its namesakes in other files."""
    return f"{found.name} in {found.source}"


def only_final(values: Sequence[Found]) -> Found | None:
    """The value that is called final, such as "Final T" after the steps of a loop, if there is just one."""
    finals = list(filter(_is_final, values))
    return finals[0] if len(finals) == 1 else None


def only_in_asked_unit(values: Sequence[Found], want: Wanted) -> Found | None:
    """Of an angle that is printed in two units, the one whose label has the unit of the task's prompt."""
    unit = r"\bdeg(?:rees)?\b" if "degrees" in want.words else r"\brad(?:ians)?\b"
    labelled = [found for found in values if re.search(unit, found.name.replace("_", " "))]
    return labelled[0] if len(labelled) == 1 else None


def _is_final(found: Found) -> bool:
    return bool(_FINAL.search(" ".join(words_of(found.name)).lower()))


def candidates_from(values: Sequence[Found], everything: Sequence[Found], likely: Found | None) -> list[Candidate]:
    """The first few values as candidates. `everything` shows which names need their file's beside them."""
    namesakes = Counter(found.name for found in everything)
    offered = Counter(found.name for found in values)
    candidates = []
    for found in values[:MOST_OFFERED]:
        is_shared = namesakes[found.name] > 1 or offered[found.name] > 1
        name = full_name(found) if is_shared else found.name
        description = found.value.describe()
        candidates.append(
            Candidate(name, found.source, found.page, description, _preview(found.value), found is likely)
        )
    return candidates


class Ranking(NamedTuple):
    """What is offered for the answers that were not found by name. Each dict is by the answer's name."""

    candidates: dict[str, list[Candidate]]
    suggestions: dict[str, str]
    # The suggested values that are likely enough to fill in a sheet.
    guesses: dict[str, Found]


def rank(
    missing: Sequence[Wanted], unused: Sequence[Found], everything: Sequence[Found], scope: Scope | None
) -> Ranking:
    """Each answer's candidates, best first, and its suggestion. One value is suggested for one answer only."""
    offers = [offer for want in missing for offer in _offers(want, unused, missing)]
    values = {offer.found.value for offer in offers}
    doubtful = {value for value in values if has_unknown_symbols(value, scope)}
    offers = [offer._replace(evidence=offer.evidence - (offer.found.value in doubtful)) for offer in offers]
    offers.sort(key=lambda offer: -offer.evidence)
    suggested = _in_order_of_tasks(_one_value_for_each(offers), offers, missing)
    candidates, suggestions = {}, {}
    for want in missing:
        best = suggested.get(want.name)
        others = [offer.found for offer in offers if offer.answer == want.name and offer is not best]
        if best:
            likely = best.found if best.evidence >= _LIKELY else None
            candidates[want.name] = candidates_from([best.found, *others], everything, likely)
            suggestions[want.name] = candidates[want.name][0].name
        elif others:
            candidates[want.name] = candidates_from(others, everything, None)
    guesses = {name: offer.found for name, offer in suggested.items() if offer.evidence >= _WORTH_A_GUESS}
    return Ranking(candidates, suggestions, guesses)


def in_order_of_evidence(want: Wanted, values: Sequence[Found], wanted: Sequence[Wanted]) -> list[Found]:
    """Every reading of these values that could be the answer, however unlikely, with the likeliest first."""
    if want.is_text:
        return [found for found in reversed(values) if found.text and not is_code_only(found)]
    offers = _offers(want, values, wanted, keeps_unlikely=True)
    return [offer.found for offer in sorted(offers, key=lambda offer: -offer.evidence)]


def _one_value_for_each(offers: Sequence[_Offer]) -> Mapping[str, _Offer]:
    suggested: dict[str, _Offer] = {}
    taken: set[str] = set()
    for offer in offers:
        if offer.evidence > 0 and offer.answer not in suggested and full_name(offer.found) not in taken:
            suggested[offer.answer] = offer
            taken.add(full_name(offer.found))
    return suggested


def _in_order_of_tasks(
    shares: Mapping[str, _Offer], offers: Sequence[_Offer], missing: Sequence[Wanted]
) -> Mapping[str, _Offer]:
    """Where two answers could as well exchange their values, the earlier task gets the earlier value."""
    suggested = dict(shares)
    offer_of = {(offer.answer, offer.place, offer.found.name): offer for offer in offers}
    for earlier, later in combinations([want.name for want in missing if want.name in shares], 2):
        first, second = suggested[earlier], suggested[later]
        new_first = offer_of.get((earlier, second.place, second.found.name))
        new_second = offer_of.get((later, first.place, first.found.name))
        if new_first is None or new_second is None or first.place <= second.place:
            continue
        if new_first.evidence + new_second.evidence > first.evidence + second.evidence - _TIE:
            suggested[earlier], suggested[later] = new_first, new_second
    return suggested


def _offers(
    want: Wanted, unused: Sequence[Found], missing: Sequence[Wanted], *, keeps_unlikely: bool = False
) -> list[_Offer]:
    readings = [(place, reading) for place, found in enumerate(unused) for reading in readings_for(want, found)]
    fitting = [(place, found) for place, found in readings if want.could_be(found.value)][-_MOST_TO_RANK:]
    if not fitting:
        return []
    topics = topics_of_answer(want.name, want.words)
    distinctive_words = _distinctive_words(want, missing)
    offers = []
    for position, (place, found) in enumerate(fitting):
        evidence = _name_evidence(want, found, topics) + _word_evidence(want, found, topics, distinctive_words)
        # Any number fits a number, and anything fits an answer of unknown shape.
        shape_tells = want.fits is not None and (len(fitting) == 1 or not is_scalar(found.value))
        if evidence < 1 and not shape_tells and not keeps_unlikely:
            continue
        evidence += _shape_evidence(want, found, topics, is_only_fit=len(fitting) == 1)
        # Results come after the steps that lead to them, and are printed, not typed.
        evidence += 0.3 * position / len(fitting) - 0.7 * found.tentative
        offers.append(_Offer(evidence, want.name, found, place))
    return _with_results_first(offers)


def _with_results_first(offers: list[_Offer]) -> list[_Offer]:
    """Whatever their names, a printed result goes before an input in code, and a loop's last value before the rest."""
    printed = [
        offer.evidence for offer in offers if not offer.found.tentative and not _EARLIER.search(offer.found.name)
    ]
    best_printed = max(printed, default=0)
    evidence_of = {(offer.found.source, offer.found.name): offer.evidence for offer in offers}

    def capped(offer: _Offer) -> _Offer:
        if offer.found.is_from_code and best_printed > 0:
            return offer._replace(evidence=min(offer.evidence, best_printed - 2 * _TIE))
        if _EARLIER.search(offer.found.name):
            last = evidence_of.get((offer.found.source, _EARLIER.sub("", offer.found.name)), offer.evidence)
            return offer._replace(evidence=min(offer.evidence, last - _TIE / 2))
        return offer

    return list(map(capped, offers))


def _distinctive_words(want: Wanted, missing: Sequence[Wanted]) -> set[str]:
    """The beginnings of the words that this answer's name and prompt have, and no other's."""
    others = " ".join(f"{other.name} {other.words}" for other in missing if other is not want)
    return _stems(f"{' '.join(want.names)} {want.words}") - _stems(others)


def _stems(text: str) -> set[str]:
    return {word[:4].lower() for word in words_of(text) if len(word) > 2}


def _name_evidence(want: Wanted, found: Found, topics: set[str]) -> float:
    # A heading says something of its value, and a count does not.
    name = found.name if found.is_offer_only else _EARLIER.sub("", found.name)
    name = name if " " in name else name.rpartition(".")[2]
    if name.startswith("unnamed "):
        return 0.0
    likeness = max(_likeness(own, other) for own in want.names for other in (name, *found.other_names))
    spoken = topics_in(name)
    symbolised = topics_of_symbol(name)
    if spoken:
        agreement = 1.5 if spoken[0] in topics else -1.0
    elif symbolised:
        agreement = 1.0 if symbolised & topics else -0.7
    else:
        agreement = 0.0
    return likeness + agreement - 2.5 * is_made_from(name, want)


def _likeness(answer: str, name: str) -> float:
    answer, name = folded(answer), folded(name)
    shares_start = bool(name) and (name.startswith(answer) or answer.startswith(name))
    shares_end = len(name) > 2 and answer.endswith(name)
    ratio = SequenceMatcher(None, answer, name).ratio()
    return (ratio if ratio >= 0.5 else 0.0) + 0.5 * (shares_start or shares_end)


def _word_evidence(want: Wanted, found: Found, topics: set[str], distinctive_words: set[str]) -> float:
    nearby = f"{found.context} {found.name}"
    file_name = found.source.rpartition("/")[2].rpartition(".")[0]
    evidence = 0.0
    if any(find_mention(nearby, name) for name in want.names):
        evidence += 1.0
    if topics.intersection(topics_in(found.context)):
        evidence += 1.0
    if topics.intersection(topics_in(file_name)):
        evidence += 0.4
    if methods_in(f"{want.name} {want.words}") & methods_in(f"{nearby} {file_name}"):
        evidence += 0.5
    if _is_final(found):
        evidence += 0.4
    return evidence + min(1.0, 0.5 * len(distinctive_words & _stems(nearby)))


def _shape_evidence(want: Wanted, found: Found, topics: set[str], *, is_only_fit: bool) -> float:
    is_open = want.shape is not None and None in want.shape
    is_exact = want.is_shaped_like(found.value) or want.shape is None
    evidence = 0.3
    if is_exact and not is_open and not is_scalar(found.value):
        evidence = 2.0 if is_only_fit else 1.0
    if "pose" in topics and _ONE_LINK.fullmatch(found.leaf):
        evidence -= 0.4
    if is_placeholder(found.value):
        evidence -= 1.0
    return evidence


def _preview(value: Value) -> str:
    if isinstance(value, Formula):
        return "in " + ", ".join(sorted(symbol[:20] for symbol in value.symbols)[:_PREVIEWED_ENTRIES])
    if not isinstance(value, Numbers):
        return ""
    first_row = value.array[0] if len(value.shape) == 2 and value.shape[1] > 1 else value.array
    shown = first_row.flat[:_PREVIEWED_ENTRIES].tolist()
    return "  ".join(f"{entry:.4g}" for entry in shown) + (" …" if value.array.size > len(shown) else "")
