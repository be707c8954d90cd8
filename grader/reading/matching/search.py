"""Decide which of the values that were found is each answer: by name and shape, never by what would score."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from types import MappingProxyType

from grader.reading.matching.agreement import agreed_value, contradict, has_unknown_symbols, last_assignments
from grader.reading.matching.candidates import (
    MOST_OFFERED,
    Candidate,
    candidates_from,
    full_name,
    in_order_of_evidence,
    only_final,
    only_in_asked_unit,
    rank,
)
from grader.reading.matching.captions import is_caption, names_answer
from grader.reading.matching.literals import doubt_about_literal
from grader.reading.matching.wanted import Wanted, could_answer, readings_for
from grader.reading.names import folded
from grader.reading.scope import Scope
from grader.reading.values import Found, Reading, Unreadable, is_blank, is_code_only, is_scalar

# The values whose names are equally close to an answer's.
Tier = list[Found]
# No page is too narrow for fewer columns than this.
_FEWEST_CLIPPED = 3


@dataclass(frozen=True)
class Matching:
    """Each answer's value. Where a text has two readings, the value is Unreadable, with a question as its message."""

    answers: dict[str, Found]
    # For an answer that is missing or asked about, the name of the value that is most likely meant.
    suggestions: dict[str, str]
    unused: tuple[Found, ...]
    # For an answer that is missing, unreadable or misshapen, what the student may choose from, best first.
    candidates: dict[str, tuple[Candidate, ...]] = field(default_factory=dict)
    # For an answer that is asked about, the readings that the question is between. Each has its `doubt`.
    unsure: dict[str, list[Found]] = field(default_factory=dict)
    # For a missing answer, the value that a sheet is filled with, for the student to check.
    guesses: dict[str, Found] = field(default_factory=dict)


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
    search = _Search(reading.found, wanted, inputs, assigned, scope)
    for want in wanted:
        search.look_for(want)
    unused = tuple(found for found in reading.found if id(found) not in search.used and not is_code_only(found))
    on_offer = [version for found in unused if found.leaf not in inputs for version in (*found.earlier, found)]
    for want in wanted:
        search.ask_if_unsure(want, on_offer, wanted)
    open_answers = [want for want in wanted if search.needs_candidates(want)]
    ranked, suggestions, guesses = rank(open_answers, on_offer, reading.found, scope)
    for want in open_answers:
        search.doubt_if_misshapen(want, ranked.get(want.name, []))
        search.doubt_if_laid_out_on_pages(want, ranked.get(want.name, []))
    settled = search.answers.keys() - search.questions.keys()
    suggestions = {answer: name for answer, name in suggestions.items() if answer not in settled}
    for answer, choices in search.questions.items():
        if choices and choices[0].is_likely:
            suggestions.setdefault(answer, choices[0].name)
    candidates = {answer: tuple(choices) for answer, choices in (ranked | search.questions).items()}
    guesses = {answer: _as_guess(answer, found) for answer, found in guesses.items() if not found.is_from_code}
    return Matching(search.answers, suggestions, unused, candidates, search.unsure, guesses)


def _as_guess(answer: str, found: Found) -> Found:
    doubt = f"Nothing is called {answer}, so this is a guess from its shape and the words near it. {found.doubt}"
    return replace(found, doubt=doubt.strip())


class _Search:
    """The answers that have been found so far, and the values that they have used up."""

    def __init__(
        self,
        everything: Sequence[Found],
        wanted: Sequence[Wanted],
        inputs: Collection[str],
        assigned: Mapping[str, str],
        scope: Scope | None,
    ) -> None:
        self._everything = everything
        self._assigned = assigned
        self._scope = scope
        self._answer_names = {name for want in wanted for name in want.names}
        self._reserved = {*inputs, *self._answer_names, *assigned.values()}
        self._named = [found for found in everything if found.leaf in self._answer_names and not found.is_offer_only]
        self._loose = [found for found in everything if found.leaf not in self._reserved and not found.is_offer_only]
        self._keys = [folded(found.leaf) for found in self._loose]
        self.answers: dict[str, Found] = {}
        self.questions: dict[str, list[Candidate]] = {}
        self.unsure: dict[str, list[Found]] = {}
        self._chosen: set[str] = set()
        self.used: set[int] = set()

    def look_for(self, want: Wanted) -> None:
        if want.name in self._assigned and self._take_chosen(want, self._assigned[want.name]):
            return
        tiers = self._exact_tiers(want)
        rivals = _closest(want, tiers)
        if not rivals or not all(_is_real_result(want, found) for found in rivals):
            tiers += self._loose_tiers(want)
            rivals = _closest(want, tiers)
        if not rivals:
            return
        names = {found.name for found in rivals}
        self.used.update(id(found) for tier in tiers for found in tier if found.name in names)
        self._decide(want, last_assignments(rivals))

    def ask_if_unsure(self, want: Wanted, others: Sequence[Found], wanted: Sequence[Wanted]) -> None:
        """An unsure value is never marked. The student confirms it, or chooses one of the `others`."""
        found = self.answers.get(want.name)
        if found is None or want.name in self._chosen or isinstance(found.value, Unreadable):
            return
        if not found.doubt and not found.is_from_code:
            return
        printed = in_order_of_evidence(want, [other for other in others if not other.tentative], wanted)
        doubt = found.doubt or doubt_about_literal(found, want, printed, self.answers.values(), self._everything)
        if doubt:
            self._ask(want, found, doubt, candidates_from([found, *printed], self._everything, likely=None))

    def needs_candidates(self, want: Wanted) -> bool:
        if want.name not in self.answers:
            return True
        return want.name not in self.questions and not want.could_be(self.answers[want.name].value)

    def doubt_if_misshapen(self, want: Wanted, candidates: Sequence[Candidate]) -> None:
        """The constant `g = 9.81` has the answer's name, but `grav` beside it has the shape. Only the student knows."""
        found = self.answers.get(want.name)
        if found is None or not candidates or want.name in self._assigned:
            return
        if isinstance(found.value, Unreadable) or is_blank(found.value):
            return
        if not (candidates[0].is_likely or is_scalar(found.value)):
            return
        question = (
            f"Which is your {want.name}? The {found.value.describe()} that you called {found.name} has another shape "
            f"than is asked for, and {candidates[0].name} fits. Choose the one you mean."
        )
        self.answers[want.name] = replace(found, value=Unreadable(question))
        self.unsure[want.name] = [replace(found, doubt=f"It has the wrong shape, and {candidates[0].name} fits.")]
        namesake = candidates_from([found], self._everything, likely=None)
        self.questions[want.name] = [*candidates[: MOST_OFFERED - 1], *namesake]

    def doubt_if_laid_out_on_pages(self, want: Wanted, candidates: Sequence[Candidate]) -> None:
        """In a PDF, a wrong shape is as often a wrap or a page break that we misread as it is the student's mistake."""
        found = self.answers.get(want.name)
        if found is None or found.page is None or want.name in self._chosen or isinstance(found.value, Unreadable):
            return
        if want.is_text or is_blank(found.value):
            return
        doubt = (
            f"It was read from page {found.page} as a {found.value.describe()}, which is not the shape that is asked "
            "for. A line wrap or a page break may have split it, or joined it to its neighbour."
        )
        namesake = candidates_from([found], self._everything, likely=None)
        self._ask(want, found, doubt, [*namesake, *candidates[: MOST_OFFERED - 1]])

    def _ask(self, want: Wanted, found: Found, doubt: str, candidates: list[Candidate]) -> None:
        question = f"Is this your {want.name}? {doubt} Confirm it, choose another value, or paste the answer as text."
        self.answers[want.name] = replace(found, value=Unreadable(question), text="")
        self.unsure[want.name] = [replace(found, doubt=doubt)]
        self.questions[want.name] = candidates

    def _take_chosen(self, want: Wanted, name: str) -> bool:
        """Take the value, or the one reading of a value, that the student has named."""
        chosen = []
        for found in (version for last in self._everything for version in (*last.earlier, last)):
            if not name.startswith(found.name):
                continue
            readings = readings_for(want, found)
            picked = [reading for reading in readings if name in (reading.name, full_name(reading))]
            if not picked and name in (found.name, full_name(found)):
                picked = readings
            if picked:
                self.used.add(id(found))
                chosen += [replace(reading, rivals=(), other_values=()) for reading in picked]
        if chosen:
            self._chosen.add(want.name)
            self._decide(want, last_assignments(_closest(want, [chosen])), is_chosen=True)
        return bool(chosen)

    def _decide(self, want: Wanted, rivals: Sequence[Found], *, is_chosen: bool = False) -> None:
        if want.is_text:
            self.answers[want.name] = _one_text(want, rivals)
            return
        readings = [reading for found in rivals for reading in self._readings(want, found)]
        answer = agreed_value(readings, self._scope)
        # A sure value in another file proves an unsure one that agrees with it.
        if answer is not None and any(not found.doubt and want.could_be(found.value) for found in readings):
            answer = replace(answer, doubt="")
        if answer is not None and not is_chosen:
            readings = [answer, *self._clashing_aliases(want, answer)]
            answer = answer if len(readings) == 1 else None
        if answer is None:
            final = only_final(readings) or only_in_asked_unit(readings, want)
            readings.sort(key=lambda found: found is not final)
            answer = replace(readings[0], value=Unreadable(_question(want, readings)))
            choices = [found for found in readings if not isinstance(found.value, Unreadable)]
            self.questions[want.name] = candidates_from(choices, self._everything, likely=final)
            doubt = f"{_listed(choices)} disagree, and each could be your {want.name}."
            self.unsure[want.name] = [replace(found, doubt=found.doubt or doubt) for found in choices]
        self.answers[want.name] = _unless_clipped(want, answer)

    def _readings(self, want: Wanted, found: Found) -> list[Found]:
        """A report may give a general form first, in θᵢ and αᵢ. That is no rival of the arm's own formula."""
        likeliest, *others = readings_for(want, found)
        return [likeliest, *(other for other in others if not has_unknown_symbols(other.value, self._scope))]

    def _clashing_aliases(self, want: Wanted, answer: Found) -> list[Found]:
        """Other values that go by one of the answer's own names, and could as well be meant."""
        if answer.leaf not in want.names:
            return []
        aliased = [found for found in self._named if found.name in want.names and found.name != answer.leaf]
        plausible = [found for found in aliased if not found.tentative and want.could_be(found.value)]
        return [found for found in plausible if contradict(answer.value, found.value, self._scope)]

    def _exact_tiers(self, want: Wanted) -> list[Tier]:
        """The name and each alias, then struct fields of those names."""
        variables, fields = [], []
        for name in want.names:
            named = [found for found in self._named if found.leaf == name]
            variables.append([found for found in named if found.name == name])
            fields.append([found for found in named if found.name != name])
        return variables + fields

    def _loose_tiers(self, want: Wanted) -> list[Tier]:
        """Other spellings of the name, then files, sheets and series of that name, then captions that name it."""
        keys = set(map(folded, want.names))
        spelled, also_called, captioned = [], [], []
        for found, key in zip(self._loose, self._keys, strict=True):
            if key in keys and _is_plausible(want, found, found.leaf):
                spelled.append(found)
            elif any(self._is_other_name(want, found, name, keys) for name in found.other_names):
                also_called.append(found)
            elif self._is_captioned(want, found):
                captioned.append(found)
        return [spelled, also_called, captioned]

    def _is_other_name(self, want: Wanted, found: Found, name: str, keys: set[str]) -> bool:
        if name in want.names:
            return not found.is_assembled or could_answer(want, found)
        return name not in self._reserved and folded(name) in keys and _is_plausible(want, found, name)

    def _is_captioned(self, want: Wanted, found: Found) -> bool:
        captions = [name for name in (found.name, *found.other_names) if is_caption(name)]
        if found.is_assembled:
            captions = captions[1:]
        is_named = any(names_answer(caption, want, self._answer_names) for caption in captions)
        return is_named and could_answer(want, found)


def _is_plausible(want: Wanted, found: Found, name: str) -> bool:
    """A loop's `j` is not J and a time vector `t` is not T, but a misshapen `j_skew` is still J_skew."""
    if could_answer(want, found):
        return True
    return len(name) > 1 and not is_scalar(found.value) and not found.is_assembled


def _is_stand_in(want: Wanted, found: Found) -> bool:
    """g = 9.81 beside the gravity vector G, or a template's `T = []`."""
    return (is_scalar(found.value) and not could_answer(want, found)) or is_blank(found.value)


def _is_real_result(want: Wanted, found: Found) -> bool:
    return not found.tentative and not _is_stand_in(want, found)


def _closest(want: Wanted, tiers: Sequence[Tier]) -> Tier:
    """The closest name wins, unless it holds code or a stand-in and a further one holds something better."""
    tiers = [tier for tier in tiers if tier]
    tests: tuple[Callable[[Found], bool], ...] = (
        lambda found: _is_real_result(want, found),
        lambda found: could_answer(want, found),
        lambda found: not _is_stand_in(want, found),
        lambda found: True,
    )
    for test, tier in product(tests, tiers):
        passing = list(filter(test, tier))
        if passing:
            return passing
    return []


def _one_text(want: Wanted, rivals: Sequence[Found]) -> Found:
    """An answer in words, unless the files hold several that differ."""
    if len({found.text.strip("'\" ").casefold() for found in rivals}) == 1:
        return rivals[0]
    places = " and ".join(map(full_name, rivals[:MOST_OFFERED]))
    question = f"Which is your {want.name}? {places} disagree. Hand in only the one that you mean."
    return replace(rivals[0], value=Unreadable(question), text="")


def _unless_clipped(want: Wanted, found: Found) -> Found:
    """A browser prints only what shows of a wide output, and the PDF keeps no trace of the other columns."""
    if found.page is None or isinstance(found.value, Unreadable) or want.could_be(found.value):
        return found
    if want.shape is None or len(want.shape) != 2 or len(found.value.shape) != 2:
        return found
    (rows, columns), (wanted_rows, wanted_columns) = found.value.shape, want.shape
    if rows != wanted_rows or not _FEWEST_CLIPPED <= columns < (wanted_columns or 0):
        return found
    message = (
        f"Page {found.page} shows {columns} of its {wanted_columns} columns. "
        "If the others were cut off in printing, paste this answer as text, or hand in a saved file."
    )
    return replace(found, value=Unreadable(message))


def _question(want: Wanted, readings: Sequence[Found]) -> str:
    return (
        f"Which is your {want.name}? {_listed(readings)} disagree. Choose the one you mean, or hand in only that one."
    )


def _listed(readings: Sequence[Found]) -> str:
    readable = [found for found in readings if not isinstance(found.value, Unreadable)]
    is_one_file = len({found.source for found in readable}) == 1
    names = [found.name if is_one_file else full_name(found) for found in readable[:MOST_OFFERED]]
    return f"{', '.join(names[:-1])} and {names[-1]}"
