"""Tests hypotheses against one wrong answer: whether each reproduces it, and how likely it is if it does."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.answers.traits import Traits
from grader.checking.comparison import Expected
from grader.checking.verdict import Alteration, Diagnosis, Verdict
from grader.diagnosis.history import History
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.search.evidence import Evidence, contradicting, count_supporting, value_with, weigh
from grader.diagnosis.search.families import Family, is_searched_on_arms
from grader.diagnosis.search.matching import near, reproduces
from grader.diagnosis.slip import COMMON
from grader.diagnosis.slips.arrangements import Arrangement
from grader.diagnosis.slips.columns import WRONG_JOINT_ORIGIN
from grader.diagnosis.slips.parameters import WRONG_LENGTH
from grader.problem.problem import Problem
from reference.batch import Array

# Of a family's hypotheses that pass the quick test, so many are tested in full.
_MAX_TESTED = 6
# A hypothesis must account for this many digits more than it is rare.
MARGIN = 1.2
# One that a right answer contradicts is told only with this margin, and with a word of that: the two answers may
# come from separate programs.
_MARGIN_IF_CONTRADICTED = 4.5
# What is added to a hypothesis's rarity to rank it.
FOR_EACH_LAYOUT_SLIP = IF_NO_NUMBER_IS_NEW = 1.5
_IF_INEXACT = _IF_CONTRADICTED = 2.0
_FOR_EACH_ANSWER_EXPLAINED = -0.1


class Reproduction(NamedTuple):
    """An arrangement of the student's numbers, and the answers of the hypothesis that reproduces it."""

    given: Arrangement
    expected: Expected


class Explanation(NamedTuple):
    """A hypothesis that has passed its tests. The student is told the one with the lowest rank."""

    rank: float
    verdict: Verdict


@dataclass(frozen=True)
class HypothesisTester:
    """Tests hypotheses on each arrangement in `given`, so that a slip of layout is found on top of any other."""

    task: ValueQuestion
    submitted: ArrayAnswer
    right: Expected
    given: Sequence[Arrangement]
    history: History

    @cached_property
    def traits(self) -> Traits:
        """What the task's value depends on."""
        return self.task.traits

    @cached_property
    def searches_arms(self) -> bool:
        """Whether altered arms are tested on this answer."""
        return is_searched_on_arms(self.task, self.history)

    @cached_property
    def own(self) -> Problem:
        """The problem at the student's own configuration alone."""
        return self.history.problem if self.submitted.varies else self.submitted.problem

    @cached_property
    def wrong_columns(self) -> Array | None:
        """If the answer is a Jacobian, flags its columns that are off."""
        spec, traits = self.right.spec, self.traits
        has_a_column_for_each_joint = spec.sample_axis is None and spec.shape[1:] == (self.own.chain.n,)
        if not (has_a_column_for_each_joint and traits.uses_jacobians and traits.uses_arm) or traits.uses_masses:
            return None
        return np.asarray(self.right.misses(self.given[0].values).any(axis=(0, 1)))

    @cached_property
    def best_evidence(self) -> Evidence:
        """The most evidence that this answer could give: that for a hypothesis which reproduced it perfectly."""
        given = self.given[0]
        perfect = self.task.expect(self.submitted.problem, np.nan_to_num(given.values), self.right.spec)
        return weigh(given, perfect, self.right)

    def match(self, answers: Array | None) -> Reproduction | None:
        """The arrangement in which the student's numbers are these answers, if there is one."""
        if answers is None or answers.size != self.right.answers.size or not np.isfinite(answers).all():
            return None
        expected = self.task.expect(self.submitted.problem, answers.reshape(self.right.answers.shape), self.right.spec)
        given = reproduces(expected, self.given)
        return Reproduction(given, expected) if given else None

    def matches(self, wrong_answers: Iterable[tuple[Diagnosis, Array]]) -> Iterator[tuple[Diagnosis, Reproduction]]:
        """Those of the wrong answers that reproduce the student's, after a quick test of all of them as one batch."""
        size = self.right.answers.size
        usable = [(diagnosis, answers) for diagnosis, answers in wrong_answers if answers.size == size]
        if not usable:
            return
        stack = np.array([answers.reshape(self.right.answers.shape)[0] for _, answers in usable])
        for index in self.close(stack):
            diagnosis, answers = usable[index]
            match = self.match(answers)
            if match:
                yield diagnosis, match

    def answers_of(self, family: Family) -> Array | None:
        """The answer under each hypothesis at the student's own configuration, unless the task has none then."""
        try:
            answers = family.answers(self.task, self.own)
        except ValueError:
            return None
        shape = len(family.hypotheses), *self.right.answers.shape[1:]
        return answers.reshape(shape) if answers.size == math.prod(shape) else None

    def test_family(self, family: Family) -> list[Explanation]:
        """The explanations in one family. Only the likeliest of those that pass the quick test are tested in full."""
        answers = self.answers_of(family)
        if answers is None:
            return []
        close = sorted(self.close(answers), key=lambda index: family.hypotheses[index].rarity)
        # The same matrix by another method is another program, which says nothing about this one's recipe.
        may_be_contradicted = family.is_of_the_model or self.wrong_columns is None
        explanations: list[Explanation] = []
        for index in close[:_MAX_TESTED]:
            diagnosis, rarity = family.hypotheses[index]
            if diagnosis.code == WRONG_JOINT_ORIGIN.code and not self.traits.has_lever_arms:
                continue
            if any(explanation.rank < rarity - 0.5 for explanation in explanations):
                break
            alteration = Alteration(diagnosis, partial(family.altered, index), rarity)
            explanations += self.test_alterations([alteration], may_be_contradicted=may_be_contradicted)
        return explanations

    def test_alterations(
        self, alterations: Iterable[Alteration], *, may_be_contradicted: bool = True
    ) -> list[Explanation]:
        """The explanations by those alterations that reproduce the answer with enough evidence."""
        explanations = []
        for alteration in alterations:
            match = self.match(value_with(alteration, self.task, self.submitted.problem))
            explanation = self._weigh_with_other_answers(alteration, match, may_be_contradicted) if match else None
            if explanation:
                explanations.append(explanation)
        return explanations

    def test_match(self, match: Reproduction, rarity: float, verdict: Verdict) -> Explanation | None:
        """The explanation by a slip that shows in this answer alone, or None if the evidence is too weak."""
        rank, digits = self._weighed(match, rarity)
        return Explanation(rank, after_layout(match.given, verdict)) if digits >= rarity + MARGIN / 2 else None

    def _weigh_with_other_answers(
        self, alteration: Alteration, match: Reproduction, may_be_contradicted: bool
    ) -> Explanation | None:
        rank, digits = self._weighed(match, alteration.rarity, alteration.fitted_digits)
        verdict = after_layout(match.given, self.history.verdict_for(alteration))
        right_answer = contradicting(alteration, self.history.right) if may_be_contradicted else None
        if right_answer:
            # Other lengths mimic too many slips in a Jacobian's lever arms to be believed against a right answer.
            is_a_mimic = alteration.diagnosis.code == WRONG_LENGTH.code and self.traits.uses_jacobians
            if is_a_mimic or digits < alteration.rarity + _MARGIN_IF_CONTRADICTED:
                return None
            message = f"{right_answer} is right, so the mistake is in a step that only this answer uses."
            return Explanation(rank + _IF_CONTRADICTED, replace(verdict, message=message))
        is_supported = digits >= alteration.rarity + MARGIN
        if is_supported and rank <= COMMON:
            return Explanation(rank, verdict)
        others = [other for other in self.history.all_wrong if other.task.name != self.task.name]
        support = count_supporting(alteration, others)
        if support:
            # What this answer left in doubt, the others have settled.
            return Explanation(
                max(rank - _IF_INEXACT, alteration.rarity) + _FOR_EACH_ANSWER_EXPLAINED * support, verdict
            )
        return Explanation(rank, verdict) if is_supported else None

    def _weighed(self, match: Reproduction, rarity: float, fitted_digits: float = 0) -> tuple[float, float]:
        """A hypothesis's rank on this answer alone, and how many of its digits it accounts for."""
        evidence = weigh(match.given, match.expected, self.right, fitted_digits)
        rank, digits = rarity + FOR_EACH_LAYOUT_SLIP * len(match.given.diagnoses), evidence.digits
        if not evidence.has_new_numbers:
            rank += IF_NO_NUMBER_IS_NEW
        if not evidence.is_exact:
            rank += _IF_INEXACT
            digits -= _IF_INEXACT
        return rank, digits

    def close(self, stack: Array) -> list[int]:
        """The rows of a stack of hypotheses' answers that pass the quick test."""
        rows: list[int] = np.flatnonzero(near(self.task.expect(self.own, stack, self.right.spec), self.given)).tolist()
        return rows


def after_layout(given: Arrangement, verdict: Verdict) -> Verdict:
    """The verdict with the slips of layout added that had to be undone before it matched."""
    return replace(verdict, diagnoses=(*given.diagnoses, *verdict.diagnoses))
