"""The test of hypotheses against one wrong answer: whether each reproduces it, and how it ranks if it does."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.comparison import Expected
from grader.checking.verdict import Alteration, Diagnosis, Verdict
from grader.diagnosis.history import History
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.search.evidence import Evidence, contradicting, count_supporting, value_with, weigh
from grader.diagnosis.search.families import Family
from grader.diagnosis.search.matching import near, reproduces
from grader.diagnosis.slip import COMMON, WrongAnswers
from grader.diagnosis.slips.arrangements import Arrangement
from grader.diagnosis.slips.columns import WRONG_JOINT_ORIGIN
from grader.diagnosis.slips.parameters import WRONG_LENGTH
from grader.problem.problem import Problem
from reference.batch import Array

# Of a family's hypotheses that pass the quick test, so many are tested in full.
_MOST_TESTED = 6
# A hypothesis must account for this many digits more than it is rare.
MARGIN = 1.2
# One that a right answer contradicts is told only with this margin, and with a word of that: the two answers may
# come from separate programs.
_MARGIN_IF_CONTRADICTED = 4.5
# What is added to a hypothesis's rarity to rank it.
FOR_EACH_LAYOUT_SLIP = IF_NO_NUMBER_IS_NEW = 1.5
_IF_INEXACT = _IF_CONTRADICTED = 2.0
_FOR_EACH_ANSWER_EXPLAINED = -0.1


class Match(NamedTuple):
    """The student's numbers, in one arrangement, are those of a hypothesis."""

    given: Arrangement
    expected: Expected


class Finding(NamedTuple):
    """A hypothesis that has passed its tests. The lowest rank is told."""

    rank: float
    verdict: Verdict


@dataclass(frozen=True)
class Trial:
    """Every hypothesis is tried on each arrangement in `given`, so a slip of layout may come on top of any other."""

    task: ValueQuestion
    submitted: ArrayAnswer
    right: Expected
    given: Sequence[Arrangement]
    history: History

    @cached_property
    def own(self) -> Problem:
        """The problem at the student's own configuration alone."""
        return self.history.problem if self.submitted.varies else self.submitted.problem

    @cached_property
    def wrong_columns(self) -> Array | None:
        """If the answer is a Jacobian, flags its columns that are off."""
        spec, task = self.right.spec, self.task
        has_a_column_for_each_joint = spec.sample_axis is None and spec.shape[1:] == (self.own.chain.n,)
        if (
            not (has_a_column_for_each_joint and task.traits.uses_jacobians and task.traits.uses_arm)
            or task.traits.uses_masses
        ):
            return None
        return np.asarray(self.right.misses(self.given[0].values).any(axis=(0, 1)))

    @cached_property
    def best_evidence(self) -> Evidence:
        """What the answer would say for a hypothesis that reproduced it perfectly."""
        given = self.given[0]
        perfect = self.task.expect(self.submitted.problem, np.nan_to_num(given.values), self.right.spec)
        return weigh(given, perfect, self.right)

    def match(self, answers: Array | None) -> Match | None:
        """The arrangement in which the student's numbers are these answers, if there is one."""
        if answers is None or answers.size != self.right.answers.size or not np.isfinite(answers).all():
            return None
        expected = self.task.expect(self.submitted.problem, answers.reshape(self.right.answers.shape), self.right.spec)
        given = reproduces(expected, self.given)
        return Match(given, expected) if given else None

    def matches(self, guesses: WrongAnswers) -> Iterator[tuple[Diagnosis, Match]]:
        """The guesses that reproduce the answer, after a quick test of all of them as one batch."""
        usable = [(diagnosis, answers) for diagnosis, answers in guesses if answers.size == self.right.answers.size]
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
        return answers.reshape(shape) if answers.size == np.prod(shape) else None

    def of_a_family(self, family: Family) -> list[Finding]:
        """Tests in full the likeliest of the hypotheses that come close to the answer."""
        answers = self.answers_of(family)
        if answers is None:
            return []
        close = sorted(self.close(answers), key=lambda index: family.hypotheses[index].rarity)
        # The same matrix by another method is another program, which says nothing about this one's recipe.
        may_be_contradicted = family.is_of_the_model or self.wrong_columns is None
        findings: list[Finding] = []
        for index in close[:_MOST_TESTED]:
            diagnosis, rarity = family.hypotheses[index]
            if diagnosis.code == WRONG_JOINT_ORIGIN.code and not self.task.traits.has_lever_arms:
                continue
            if any(finding.rank < rarity - 0.5 for finding in findings):
                break
            alteration = Alteration(diagnosis, partial(family.altered, index), rarity)
            findings += self.of_alterations([alteration], may_be_contradicted=may_be_contradicted)
        return findings

    def of_alterations(self, alterations: Iterable[Alteration], *, may_be_contradicted: bool = True) -> list[Finding]:
        """Those that reproduce the answer, with evidence that is good enough."""
        findings = []
        for alteration in alterations:
            match = self.match(value_with(alteration, self.task, self.submitted.problem))
            finding = self._among_the_other_answers(alteration, match, may_be_contradicted) if match else None
            if finding:
                findings.append(finding)
        return findings

    def of_a_match(self, match: Match, rarity: float, verdict: Verdict) -> Finding | None:
        """For a slip that shows in this answer alone. None unless the evidence for it is good enough."""
        rank, digits = self._weighed(match, rarity)
        return Finding(rank, after_layout(match.given, verdict)) if digits >= rarity + MARGIN / 2 else None

    def _among_the_other_answers(
        self, alteration: Alteration, match: Match, may_be_contradicted: bool
    ) -> Finding | None:
        rank, digits = self._weighed(match, alteration.rarity, alteration.fitted_digits)
        verdict = after_layout(match.given, self.history.verdict_for(alteration))
        witness = contradicting(alteration, self.history.right) if may_be_contradicted else None
        if witness:
            # Other lengths mimic too many slips in a Jacobian's lever arms to be believed against a right answer.
            is_a_mimic = alteration.diagnosis.code == WRONG_LENGTH.code and self.task.traits.uses_jacobians
            if is_a_mimic or digits < alteration.rarity + _MARGIN_IF_CONTRADICTED:
                return None
            message = f"Your {witness} does not have this slip, so look at the part that is for this answer alone."
            return Finding(rank + _IF_CONTRADICTED, replace(verdict, message=message))
        is_borne_out = digits >= alteration.rarity + MARGIN
        if is_borne_out and rank <= COMMON:
            return Finding(rank, verdict)
        others = [other for other in self.history.all_wrong if other.task.name != self.task.name]
        support = count_supporting(alteration, others)
        if support:
            # What this answer left in doubt, the others have settled.
            return Finding(max(rank - _IF_INEXACT, alteration.rarity) + _FOR_EACH_ANSWER_EXPLAINED * support, verdict)
        return Finding(rank, verdict) if is_borne_out else None

    def _weighed(self, match: Match, rarity: float, fitted_digits: float = 0) -> tuple[float, float]:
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
    """With the slips of layout that had to be undone first."""
    return replace(verdict, diagnoses=(*given.diagnoses, *verdict.diagnoses))
