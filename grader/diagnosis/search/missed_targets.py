"""Why joint values miss their targets: they are solutions for a slightly different arm, or a mixed-up target."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from grader.checking.verdict import Verdict
from grader.checking.wording import listed
from grader.diagnosis.altering.edits import structure_of
from grader.diagnosis.search.evidence import MAX_DIGITS
from grader.diagnosis.search.ranking import best
from grader.diagnosis.search.tester import MARGIN, Explanation
from grader.diagnosis.slip import UNUSUAL, Hypothesis
from grader.diagnosis.slips.chain import USUAL, EditedChains
from grader.diagnosis.slips.inverse_kinematics import WRONG_TARGET
from grader.problem.problem import Problem, reach
from reference import Space, space_rows
from reference.batch import Array, wrap_angle
from reference.spaces import tool_coordinates

_ON_ANOTHER_ARM = "Your joint values would reach the target on an arm with that mistake. Look for it in your equations."


@dataclass(frozen=True)
class MissedTargets:
    """Rows of joint values, (K, n), with the target of each and how far each coordinate may be off, both (K, m)."""

    problem: Problem
    space: Space
    q: Array
    targets: Array
    allowed: Array
    # A unit of the last digit of the joint values.
    rounding: float

    def slip(self) -> Verdict | None:
        """The one slip with which every row is a solution."""
        return best([*self._on_other_arms(), *self._at_other_targets()])

    def what_is_right(self) -> str:
        """The coordinates that every row gets right, if there are any."""
        names = [name for column, name in enumerate(self._names) if not self._is_off[:, column].any()]
        if not names or not self._is_off.any():
            return ""
        return f"The tool's {listed(names)} {'is' if len(names) == 1 else 'are'} right."

    @cached_property
    def _rows(self) -> Array:
        return np.array(space_rows(self.space))

    @cached_property
    def _names(self) -> list[str]:
        angles = ("first angle", "second angle", "third angle") if self.space == "pose" else 3 * ("angle",)
        return [("x", "y", "z", *angles)[row] for row in self._rows]

    @cached_property
    def _reached(self) -> Array:
        return tool_coordinates(self.problem.chain, self.q, self.space)

    @cached_property
    def _is_off(self) -> Array:
        return np.asarray(self._gaps(self._reached, self.targets) > self.allowed)

    def _gaps(self, reached: Array, targets: Array) -> Array:
        return np.abs(np.where(self._rows < 3, reached - targets, wrap_angle(reached - targets)))

    def _on_other_arms(self) -> Iterator[Explanation]:
        arms = EditedChains(self.problem.chain, structure_of(self.problem), USUAL)
        if not arms.count:
            return
        reached = tool_coordinates(arms, np.tile(self.q, (arms.count, 1)), self.space)
        gaps = self._gaps(reached.reshape(arms.count, *self.targets.shape), self.targets)
        for index in np.flatnonzero((gaps <= self.allowed).all(axis=(1, 2))).tolist():
            for rank, verdict in self._if_supported(arms.hypotheses[index], gaps[index]):
                yield Explanation(rank, replace(verdict, message=_ON_ANOTHER_ARM))

    def _at_other_targets(self) -> Iterator[Explanation]:
        for finding, targets in self._other_targets():
            gaps = self._gaps(self._reached, targets)
            if (gaps <= self.allowed).all():
                yield from self._if_supported(WRONG_TARGET.hypothesis(UNUSUAL - 0.3, finding=finding), gaps)

    def _other_targets(self) -> Iterator[tuple[str, Array]]:
        names, columns = self._names, np.arange(len(self._rows))
        lengths = np.flatnonzero(self._rows < 3)
        for first, second in combinations(lengths, 2):
            order = columns.copy()
            order[[first, second]] = second, first
            yield f"{names[first]} and {names[second]} swapped", self.targets[:, order]
        for negated in [*combinations(columns, 1), *combinations(lengths, 2)]:
            signs = np.where(np.isin(columns, negated), -1, 1)
            yield f"the wrong sign of {listed(names[column] for column in negated)}", signs * self.targets

    def _if_supported(self, hypothesis: Hypothesis, gaps: Array) -> Iterator[Explanation]:
        """The hypothesis as an explanation, if it holds to the student's last digit and explains enough digits."""
        lever = np.where(self._rows < 3, min(reach(self.problem.chain), np.abs(self._reached).max() + 1), 1)
        blur = np.broadcast_to(lever * (self.rounding + 1e-6), gaps.shape)
        misses = self._gaps(self._reached, self.targets)[self._is_off]
        # Rows that miss by the same amount say the same thing.
        _, distinct = np.unique(misses.round(3), return_index=True)
        digits = np.log10(misses / blur[self._is_off])[distinct].clip(0, MAX_DIGITS).sum()
        is_exact = (gaps <= self.q.shape[1] * blur).all()
        if is_exact and digits >= hypothesis.rarity + MARGIN:
            yield Explanation(hypothesis.rarity, Verdict(diagnoses=(hypothesis.diagnosis,)))
