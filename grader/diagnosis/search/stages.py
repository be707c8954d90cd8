"""Why an answer with one right value is wrong: recompute it under each hypothesis, and keep the best that fits.

The search is bounded by the number of hypotheses, never by the clock, so that a grade does not depend on the machine.
`tester.py` says whether a hypothesis passes, and how it ranks.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from grader.checking.verdict import Verdict
from grader.diagnosis.altering.edits import structure_of
from grader.diagnosis.effort import took_work
from grader.diagnosis.search.amount_fits import amount_slips
from grader.diagnosis.search.column_fits import explain_columns
from grader.diagnosis.search.declared import declared_alterations, declared_answers
from grader.diagnosis.search.evidence import count_supporting, value_with
from grader.diagnosis.search.families import Family, common_families, rarer_families
from grader.diagnosis.search.matching import reproduces
from grader.diagnosis.search.other_inputs import OtherInputs
from grader.diagnosis.search.parameter_fits import parameter_slips
from grader.diagnosis.search.ranking import TIE, best
from grader.diagnosis.search.tester import (
    FOR_EACH_LAYOUT_SLIP,
    IF_NO_NUMBER_IS_NEW,
    Explanation,
    HypothesisTester,
    after_layout,
)
from grader.diagnosis.slip import COMMON, RARE, UNUSUAL
from grader.diagnosis.slips.arrangements import Arrangement
from grader.diagnosis.slips.copied import NOT_CARRIED, example_slips
from grader.diagnosis.slips.follow_through import FOLLOW_THROUGH
from grader.diagnosis.slips.joints import JOINT_SIGN
from grader.diagnosis.slips.parameters import FIT_RARITY, gravity_slips
from grader.diagnosis.slips.structure import PATTERN_RARITY, patterns
from grader.diagnosis.slips.units import in_other_length_unit
from grader.problem.problem import Problem

# The rarity of the slips that a kind of task lists as its `rare_slips`.
_RARE_SLIP_RARITY = UNUSUAL - 0.5
# One way to look for slips: the rarities of those that it can find, and the function that looks.
Stage = tuple[Iterable[float], Callable[[], list[Explanation]]]


def diagnose(tester: HypothesisTester, later: Iterable[HypothesisTester]) -> Verdict | None:
    """The verdict that explains a wrong answer, or None. `later` are the testers of the next wrong answers."""
    found = next(_usual_slips(tester), None)
    if found and any(map(found.has, (FOLLOW_THROUGH.code, *NOT_CARRIED))):
        return found
    return next(_test_follow_through(tester, found), None) or found or _search_with_later_answers(tester, later)


def _usual_slips(tester: HypothesisTester) -> Iterator[Verdict]:
    """Verdicts from the cheap tests: layout, slips that earlier answers have shown, and this kind's usual slips."""
    history, problem = tester.history, tester.submitted.problem
    layout = reproduces(tester.right, tester.given, is_right_answer=True)
    if layout:
        yield Verdict(diagnoses=layout.diagnoses)
    for alteration in history.alterations:
        match = tester.match(value_with(alteration, tester.task, problem))
        if match:
            yield after_layout(match.given, history.verdict_for(alteration))
    yield from _test_method_slips(tester, problem, Verdict())
    if not tester.traits.is_costly:
        for explanation in tester.test_alterations(declared_alterations(tester.task.kind)):
            yield explanation.verdict
    for alteration in history.alterations:
        if value_with(alteration, tester.task, problem) is not None:
            yield from _test_method_slips(tester, alteration.apply(problem), history.verdict_for(alteration))


def _test_method_slips(tester: HypothesisTester, problem: Problem, besides: Verdict) -> list[Verdict]:
    """Verdicts from the usual slips of this kind's method, those that need the fewest slips first."""
    # A right pose or Jacobian shows that the student knows which way the joints move.
    knows_the_directions = any(submitted.task.states for submitted in tester.history.right)
    found = []
    task = tester.task
    of_the_kind = problem.remember(("method slips", task.name), lambda: list(task.method_slips(problem)))
    for diagnosis, match in tester.matches([*of_the_kind, *declared_answers(task, problem)]):
        if not (diagnosis.code == JOINT_SIGN.code and knows_the_directions):
            found.append(after_layout(match.given, replace(besides, diagnoses=(diagnosis, *besides.diagnoses))))
    return sorted(found, key=lambda verdict: len(verdict.diagnoses))


def _test_follow_through(tester: HypothesisTester, found: Verdict | None) -> Iterator[Verdict]:
    """Verdicts by which a wrong earlier answer leads to this one, so that its slips are not charged again."""
    for diagnosis, match in tester.matches(tester.task.follow_ons(tester.submitted.problem, tester.history)):
        if not found:
            yield after_layout(match.given, Verdict(diagnoses=(diagnosis,)))
        elif set(match.given.diagnoses) < set(found.diagnoses):
            carried = [old for old in found.diagnoses if old not in match.given.diagnoses]
            yield replace(found, diagnoses=(*found.diagnoses, diagnosis), one_error=(*carried, diagnosis))


def _search_with_later_answers(tester: HypothesisTester, later: Iterable[HypothesisTester]) -> Verdict | None:
    """The full search's verdict, unless a later answer shows a slip that also gives this one, which is likelier."""
    found = _search_once(tester)
    is_in_doubt = not found or not (found.settled or (found.alteration and found.alteration.rarity < UNUSUAL))
    if not (is_in_doubt and tester.traits.uses_arm) or tester.traits.is_costly:
        return found
    for other in later:
        if found and found.alteration and count_supporting(found.alteration, [other.submitted]):
            return found
        shown = None if next(_usual_slips(other), None) else _search_once(other)
        if shown and shown.alteration:
            match = tester.match(value_with(shown.alteration, tester.task, tester.submitted.problem))
            if match and not match.given.diagnoses:
                return tester.history.verdict_for(shown.alteration)
    return found


def _search_once(tester: HypothesisTester) -> Verdict | None:
    """The full search's verdict, reused if this answer was searched ahead of its turn and nothing has changed."""
    task, history = tester.task, tester.history
    key = task.name, tester.submitted.problem, len(history.alterations), tester.searches_arms
    ahead = history.searched.get(key)
    is_told_since = ahead and ahead.alteration and history.verdict_for(ahead.alteration).has(FOLLOW_THROUGH.code)
    if key not in history.searched or is_told_since:
        history.searched[key] = _full_search(tester)
    return history.searched[key]


def _full_search(tester: HypothesisTester) -> Verdict | None:
    """The likeliest of all the other hypotheses. Those too rare to beat the best so far are not tested."""
    from_patterns = _test_patterns(tester, tester.given[:1])
    is_settled = any(explanation.verdict.settled for explanation in from_patterns)
    if is_settled or tester.traits.is_costly or not _could_show_a_slip(tester):
        return best(from_patterns)
    explanations = from_patterns + _test_other_numbers(tester)
    # Most hypotheses take the rest of the student's work to be right, which an earlier slip may have ruled out.
    worst_rank = UNUSUAL + 2 * TIE if _should_show_an_earlier_slip(tester) else np.inf
    # Another wrong answer that a slip explains too makes up for a lack of new numbers in this one.
    stands_alone = len(tester.history.all_wrong) == 1
    handicap = IF_NO_NUMBER_IS_NEW if stands_alone and not tester.best_evidence.has_new_numbers else 0
    for rarities, find in _stages(tester):
        to_beat = min([worst_rank, *(explanation.rank for explanation in explanations)])
        if any(rarity + handicap + TIE < to_beat for rarity in rarities):
            explanations += find()
    explanations = [explanation for explanation in explanations if explanation.rank < worst_rank]
    return best(explanations or from_patterns or _test_patterns(tester, tester.given[1:]))


def _stages(tester: HypothesisTester) -> Iterator[Stage]:
    """Each way to look for slips, roughly from the most common slips to the rarest."""
    problem = tester.history.problem

    def stage_of(family: Family) -> Stage:
        return map(attrgetter("rarity"), family.hypotheses), partial(tester.test_family, family)

    if not tester.submitted.varies:
        yield stage_of(OtherInputs(tester.task, problem, tester.history.spare))
    if tester.searches_arms:
        yield from map(stage_of, common_families(tester.traits, problem))
    if tester.wrong_columns is not None:
        yield [COMMON], partial(explain_columns, tester)
    yield [_RARE_SLIP_RARITY], partial(_test_rare_slips, tester)
    if tester.traits.uses_masses or tester.searches_arms:
        yield [FIT_RARITY], partial(_fit_parameters, tester)
    if tester.searches_arms:
        yield from map(stage_of, rarer_families(tester.traits, problem))
        yield [RARE], partial(_fit_amounts, tester)


def _could_show_a_slip(tester: HypothesisTester) -> bool:
    """Whether the answer has enough calculated digits to tell one slip from another."""
    is_calculated = took_work(tester.submitted.values[0], tester.history.problem)
    return bool(is_calculated.any()) and tester.best_evidence.digits >= 1


def _should_show_an_earlier_slip(tester: HypothesisTester) -> bool:
    """Whether a slip that an earlier answer has shown would make this answer wrong too."""
    problem = tester.submitted.problem
    values = [value_with(alteration, tester.task, problem) for alteration in tester.history.alterations]
    answers = tester.right.answers
    usable = [value.reshape(answers.shape) for value in values if value is not None and value.size == answers.size]
    return any(tester.right.misses(value).any() for value in usable)


def _test_patterns(tester: HypothesisTester, arrangements: Sequence[Arrangement]) -> list[Explanation]:
    explanations = []
    for given, verdict in patterns(arrangements, tester.right, tester.own):
        rank = PATTERN_RARITY + FOR_EACH_LAYOUT_SLIP * len(given.diagnoses)
        explanations.append(Explanation(rank, after_layout(given, verdict)))
    return explanations


def _test_other_numbers(tester: HypothesisTester) -> list[Explanation]:
    """Explanations by the worked example's numbers, or by the student's own lengths in another unit."""
    alterations = list(example_slips(tester.history.problem, tester.history.example, tester.task.inputs))
    conventions = tester.right.spec.conventions
    is_far_too_large = np.nanmax(np.abs(tester.given[0].values)) > 3 * tester.right.largest
    if tester.traits.uses_arm and (is_far_too_large or conventions.metre != 1):
        alterations.append(in_other_length_unit(conventions, tester.history.configurations))
    return tester.test_alterations(alterations, may_be_contradicted=False)


def _test_rare_slips(tester: HypothesisTester) -> list[Explanation]:
    """Explanations by the kind's `rare_slips`. It lists the likeliest first, so an earlier one wins a tie."""
    task, problem = tester.task, tester.submitted.problem
    wrong_answers = problem.remember(("rare slips", task.name), lambda: list(task.rare_slips(problem)))
    explanations: list[Explanation] = []
    for diagnosis, match in tester.matches(wrong_answers):
        explanation = tester.test_match(match, _RARE_SLIP_RARITY, Verdict(diagnoses=(diagnosis,)))
        if explanation and all(explanation.rank < earlier.rank for earlier in explanations):
            explanations.append(explanation)
    return explanations


def _fit_parameters(tester: HypothesisTester) -> list[Explanation]:
    of_gravity = tester.test_alterations(gravity_slips(tester.own)) if tester.traits.uses_masses else []
    return of_gravity or tester.test_alterations(
        parameter_slips(tester.task, tester.submitted.problem, tester.right, tester.given)
    )


def _fit_amounts(tester: HypothesisTester) -> list[Explanation]:
    return tester.test_alterations(
        amount_slips(tester.task, tester.own, structure_of(tester.own), tester.right, tester.given[0])
    )
