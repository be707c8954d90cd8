"""Why an answer with one right value is wrong: recompute it under each hypothesis, and keep the best that fits.

The search is bounded by the number of hypotheses, never by the clock, so that a grade does not depend on the machine.
`trial.py` says whether a hypothesis passes, and how it ranks.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import attrgetter

import numpy as np

from grader.checking.verdict import Verdict
from grader.diagnosis.altering.edits import build_of
from grader.diagnosis.effort import took_work
from grader.diagnosis.search.amount_fits import amount_slips
from grader.diagnosis.search.column_fits import column_findings
from grader.diagnosis.search.declared import declared_alterations, declared_answers
from grader.diagnosis.search.evidence import count_supporting, value_with
from grader.diagnosis.search.families import Family, common_families, is_searched_on_arms, rarer_families
from grader.diagnosis.search.matching import reproduces
from grader.diagnosis.search.parameter_fits import parameter_slips
from grader.diagnosis.search.ranking import TIE, best
from grader.diagnosis.search.trial import FOR_EACH_LAYOUT_SLIP, IF_NO_NUMBER_IS_NEW, Finding, Trial, after_layout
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
_OF_A_RARE_SLIP = UNUSUAL - 0.5


def diagnose(trial: Trial, later: Iterable[Trial]) -> Verdict | None:
    """None if nothing reproduces the answer. `later` are those of the next wrong answers."""
    found = next(_familiar(trial), None)
    if found and any(map(found.has, (FOLLOW_THROUGH.code, *NOT_CARRIED))):
        return found
    return next(_carried_over(trial, found), None) or found or _with_hindsight(trial, later)


def _familiar(trial: Trial) -> Iterator[Verdict]:
    """Slips of layout, those that earlier answers have shown, and the usual ones of this kind of task."""
    history, problem = trial.history, trial.submitted.problem
    layout = reproduces(trial.right, trial.given, is_right_answer=True)
    if layout:
        yield Verdict(diagnoses=layout.diagnoses)
    for alteration in history.alterations:
        match = trial.match(value_with(alteration, trial.task, problem))
        if match:
            yield after_layout(match.given, history.verdict_for(alteration))
    yield from _of_the_method(trial, problem, Verdict())
    if not trial.task.traits.is_costly:
        yield from (finding.verdict for finding in trial.of_alterations(declared_alterations(trial.task.kind)))
    for alteration in history.alterations:
        if value_with(alteration, trial.task, problem) is not None:
            yield from _of_the_method(trial, alteration.apply(problem), history.verdict_for(alteration))


def _of_the_method(trial: Trial, problem: Problem, besides: Verdict) -> list[Verdict]:
    """Some of these differ only in layout, so the one that needs the fewest slips comes first."""
    # A right pose or Jacobian shows that the student knows which way the joints move.
    knows_the_directions = any(submitted.task.states for submitted in trial.history.right)
    found = []
    wrong_answers = chain(trial.task.method_slips(problem), declared_answers(trial.task, problem))
    for diagnosis, match in trial.matches(wrong_answers):
        if not (diagnosis.code == JOINT_SIGN.code and knows_the_directions):
            found.append(after_layout(match.given, replace(besides, diagnoses=(diagnosis, *besides.diagnoses))))
    return sorted(found, key=lambda verdict: len(verdict.diagnoses))


def _carried_over(trial: Trial, found: Verdict | None) -> Iterator[Verdict]:
    """Where a wrong earlier answer leads to this one, the slips that it accounts for are not new."""
    for diagnosis, match in trial.matches(trial.task.follow_ons(trial.submitted.problem, trial.history)):
        if not found:
            yield after_layout(match.given, Verdict(diagnoses=(diagnosis,)))
        elif set(match.given.diagnoses) < set(found.diagnoses):
            carried = [old for old in found.diagnoses if old not in match.given.diagnoses]
            yield replace(found, diagnoses=(*found.diagnoses, diagnosis), one_error=(*carried, diagnosis))


def _with_hindsight(trial: Trial, later: Iterable[Trial]) -> Verdict | None:
    """A slip that a later answer shows, and that gives this one too, is likelier than any that gives this one alone."""
    found = _searched_once(trial)
    is_in_doubt = not found or not (found.settled or (found.alteration and found.alteration.rarity < UNUSUAL))
    if not (is_in_doubt and trial.task.traits.uses_arm) or trial.task.traits.is_costly:
        return found
    for other in later:
        if found and found.alteration and count_supporting(found.alteration, [other.submitted]):
            return found
        shown = None if next(_familiar(other), None) else _searched_once(other)
        if shown and shown.alteration:
            match = trial.match(value_with(shown.alteration, trial.task, trial.submitted.problem))
            if match and not match.given.diagnoses:
                return trial.history.verdict_for(shown.alteration)
    return found


def _searched_once(trial: Trial) -> Verdict | None:
    """A search that was made ahead of its turn holds as long as no new slip has been found."""
    task, history = trial.task, trial.history
    key = task.name, trial.submitted.problem, len(history.alterations), is_searched_on_arms(task, history)
    ahead = history.searched.get(key)
    is_told_since = ahead and ahead.alteration and history.verdict_for(ahead.alteration).has(FOLLOW_THROUGH.code)
    if key not in history.searched or is_told_since:
        history.searched[key] = _searched(trial)
    return history.searched[key]


def _searched(trial: Trial) -> Verdict | None:
    """The simplest of all the other hypotheses. Those that are too rare to beat what has been found are not tried."""
    of_the_structure = _of_the_structure(trial, trial.given[:1])
    is_settled = any(finding.verdict.settled for finding in of_the_structure)
    if is_settled or trial.task.traits.is_costly or not _could_show_a_slip(trial):
        return best(of_the_structure)
    findings = of_the_structure + _of_other_numbers(trial)
    # Most hypotheses take the rest of the student's work to be right, which an earlier slip may have ruled out.
    worst_rank = UNUSUAL + 2 * TIE if _should_show_an_earlier_slip(trial) else np.inf
    # Another wrong answer that a slip explains too makes up for a lack of new numbers in this one.
    stands_alone = len(trial.history.all_wrong) == 1
    handicap = IF_NO_NUMBER_IS_NEW if stands_alone and not trial.best_evidence.has_new_numbers else 0
    for least_rarity, find in _stages(trial):
        if least_rarity + handicap + TIE < min([worst_rank, *(finding.rank for finding in findings)]):
            findings += find()
    findings = [finding for finding in findings if finding.rank < worst_rank]
    return best(findings or of_the_structure or _of_the_structure(trial, trial.given[1:]))


def _stages(trial: Trial) -> Iterator[tuple[float, Callable[[], list[Finding]]]]:
    """Each way to look for slips, with the rarity of the commonest that it can find."""
    task, history = trial.task, trial.history

    def stages_of(families: Iterable[Family]) -> Iterator[tuple[float, Callable[[], list[Finding]]]]:
        for family in families:
            least_rarity = min(map(attrgetter("rarity"), family.hypotheses), default=np.inf)
            yield least_rarity, partial(trial.of_a_family, family)

    yield from stages_of(common_families(task, history, trial.submitted.varies))
    if trial.wrong_columns is not None:
        yield COMMON, partial(column_findings, trial)
    yield _OF_A_RARE_SLIP, partial(_of_rare_slips, trial)
    if task.traits.uses_masses or is_searched_on_arms(task, history):
        yield FIT_RARITY, partial(_of_parameters, trial)
    yield from stages_of(rarer_families(task, history))
    if is_searched_on_arms(task, history):
        yield RARE, partial(_of_amounts, trial)


def _could_show_a_slip(trial: Trial) -> bool:
    """Not if it is only zeros and ones, which a great many slips leave, or if its digits are too few."""
    return bool(took_work(trial.submitted.values[0], trial.history.problem).any()) and trial.best_evidence.digits >= 1


def _should_show_an_earlier_slip(trial: Trial) -> bool:
    values = [value_with(alteration, trial.task, trial.submitted.problem) for alteration in trial.history.alterations]
    answers = trial.right.answers
    usable = [value.reshape(answers.shape) for value in values if value is not None and value.size == answers.size]
    return any(trial.right.misses(value).any() for value in usable)


def _of_the_structure(trial: Trial, arrangements: Sequence[Arrangement]) -> list[Finding]:
    findings = []
    for given, verdict in patterns(arrangements, trial.right, trial.own):
        rank = PATTERN_RARITY + FOR_EACH_LAYOUT_SLIP * len(given.diagnoses)
        findings.append(Finding(rank, after_layout(given, verdict)))
    return findings


def _of_other_numbers(trial: Trial) -> list[Finding]:
    """The worked example's numbers, or the student's own in another unit."""
    alterations = list(example_slips(trial.own, trial.history.example, trial.task.inputs))
    conventions = trial.right.spec.conventions
    is_far_too_large = np.nanmax(np.abs(trial.given[0].values)) > 3 * trial.right.largest
    if trial.task.traits.uses_arm and (is_far_too_large or conventions.lengths == "millimetres"):
        alterations.append(in_other_length_unit(conventions, trial.history.configurations))
    return trial.of_alterations(alterations, may_be_contradicted=False)


def _of_rare_slips(trial: Trial) -> list[Finding]:
    """A kind lists these with the likeliest first, so the first that reproduces the answer speaks for the rest."""
    findings: list[Finding] = []
    for diagnosis, match in trial.matches(trial.task.rare_slips(trial.submitted.problem)):
        finding = trial.of_a_match(match, _OF_A_RARE_SLIP, Verdict(diagnoses=(diagnosis,)))
        if finding and all(finding.rank < earlier.rank for earlier in findings):
            findings.append(finding)
    return findings


def _of_parameters(trial: Trial) -> list[Finding]:
    of_gravity = trial.of_alterations(gravity_slips(trial.own)) if trial.task.traits.uses_masses else []
    return of_gravity or trial.of_alterations(
        parameter_slips(trial.task, trial.submitted.problem, trial.right, trial.given)
    )


def _of_amounts(trial: Trial) -> list[Finding]:
    return trial.of_alterations(amount_slips(trial.task, trial.own, build_of(trial.own), trial.right, trial.given[0]))
