"""What `inverse` and `all_solutions` share: a row is a solution if it puts the tool on the target within the limits."""

from dataclasses import replace
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Verdict
from grader.checking.wording import numbered, positions
from grader.diagnosis.effort import took_work
from grader.diagnosis.history import History
from grader.diagnosis.search.missed_targets import MissedTargets
from grader.diagnosis.slips.follow_through import follows_from
from grader.kinds.arm.pose import earlier_formulas
from grader.kinds.base import Task
from grader.kinds.input_fields import Reads
from grader.problem.inputs import Target
from grader.problem.problem import Problem, reach
from grader.rendering import plots
from grader.rendering.blocks import figure
from grader.rendering.worksheet import Working, Worksheet
from reference import Chain, Space, ik_solutions, space_rows, within_limits
from reference.batch import Array, wrap_angle
from reference.spaces import error_and_jacobian

ITERATION = r"""
Repeat $q \leftarrow q + J^+ (X_{target} - X(q))$ until the largest error is under $10^{-10}$. If that fails, or ends
outside the joint limits, start again from a random configuration."""
# A target close to the base is no easier to hit than one at arm's length, so it gets the same tolerance.
_LEAST_SCALE = 0.5


class Faults(NamedTuple):
    """Which rows of a table of inverse kinematics solutions are wrong, and how."""

    astray: Array  # misses its target
    outside: Array  # reaches it outside the limits
    given_up: Array  # is NaN though it need not be

    def any(self) -> bool:
        """Whether any row has any fault."""
        return bool((self.astray | self.outside | self.given_up).any())

    def entries(self, joints: int) -> tuple[tuple[int, int], ...]:
        """Every entry of the rows that hold wrong numbers."""
        return positions(np.repeat((self.astray | self.outside)[:, None], joints, axis=1))

    def astray_message(self, target: str) -> str:
        """Names the rows that miss, if any do."""
        if not self.astray.any():
            return ""
        rows = numbered("row", self.astray)
        return f"The tool does not reach {target} in {rows}."


class InverseTask(Task):
    """Asks for configurations that reach the input `target`."""

    target: Annotated[str, Reads("target")]

    def rejection_reason(self, problem: Problem) -> str | None:
        target = problem.assignment.inputs[self.target]
        assert isinstance(target, Target)
        unreachable = sum(not len(self.solutions(problem, row)) for row in range(target.count or 1))
        if unreachable > target.unreachable:
            return f"A target in {self.target} cannot be reached. Check its `space` and the joint limits."
        return None

    def targets(self, problem: Problem) -> Array:
        """The task's targets, one in each row."""
        return np.atleast_2d(problem.inputs[self.target])

    def solutions(self, problem: Problem, row: int) -> Array:
        """The solutions within the joint limits for one row of the targets, (K, n)."""
        target = self.targets(problem)[row]
        if np.linalg.norm(target[self._is_length(problem)]) > reach(problem.chain):
            return np.empty((0, problem.chain.n))
        return cached_ik_solutions(problem.chain, tuple(target), problem.space_of(self.target))

    def faults(self, problem: Problem, q: Array, slack: float = 0.0) -> Faults:
        """What is wrong with each row of `q`. `slack` is how far a joint value may be off besides the tolerance."""
        chain = problem.chain
        is_blank = np.ravel(np.isnan(q).all(axis=1))
        numbers = np.nan_to_num(q)
        errors, jacobians = error_and_jacobian(chain, numbers, self.targets(problem), problem.space_of(self.target))
        allowed = self._allowed(problem) + slack * np.abs(jacobians).sum(axis=2)
        reaches = np.isfinite(q).all(axis=1) & (np.abs(errors) <= allowed).all(axis=1)
        outside = reaches & ~within_limits(chain, numbers, self.tolerance + slack)
        given_up = np.array([blank and len(self.solutions(problem, row)) > 0 for row, blank in enumerate(is_blank)])
        return Faults(~reaches & ~is_blank, outside, given_up)

    def carried_over(self, problem: Problem, q: Array, history: History) -> Verdict | None:
        """Whether the rows are solutions by the student's own formula for the tool's coordinates."""
        is_blank = np.isnan(q).any(axis=1)
        if 2 * is_blank.sum() > len(q):
            return None
        for name, coordinates in earlier_formulas(history, problem, problem.space_of(self.target)):
            errors = coordinates(np.nan_to_num(q)) - problem.inputs[self.target]
            errors = np.where(self._is_length(problem), errors, wrap_angle(errors))
            if (np.abs(errors) <= self._allowed(problem))[~is_blank].all():
                return follows_from(name)
        return None

    def why_astray(self, submitted: ArrayAnswer, q: Array, seen: Verdict, *, is_complete: bool) -> Verdict:
        """The slip with which the rows are solutions, or else `seen` with the coordinates that are right.

        A slip earns nothing unless the answer `is_complete`, with about as many rows as it should have.
        """
        problem, is_given = submitted.problem, np.isfinite(q).all(axis=1)
        if not is_given.any() or not took_work(q, problem).any():
            return seen
        shape = len(q), self.targets(problem).shape[1]
        targets = np.broadcast_to(self.targets(problem), shape)[is_given]
        allowed = np.broadcast_to(self._allowed(problem), shape)[is_given]
        rounding = float(np.nanmax(submitted.rounding))
        aim = MissedTargets(problem, problem.space_of(self.target), q[is_given], targets, allowed, rounding)
        found = aim.slip()
        if found and (is_complete or not seen.explained):
            return replace(found, wrong_entries=seen.wrong_entries, explained=is_complete)
        return replace(seen, message=f"{seen.message} {aim.what_is_right()}".strip())

    def _is_length(self, problem: Problem) -> Array:
        return np.array(space_rows(problem.space_of(self.target))) < 3

    def _allowed(self, problem: Problem) -> Array:
        is_length = self._is_length(problem)
        sizes = np.abs(self.targets(problem)[:, is_length]).max(axis=1, keepdims=True)
        least = _LEAST_SCALE * problem.assignment.conventions.metre
        return np.asarray(self.tolerance * np.where(is_length, sizes.clip(min=least), 1))


# These are found by iteration, which makes them dear, and a student hands in several times.
@lru_cache(maxsize=512)
def cached_ik_solutions(chain: Chain, target: tuple[float, ...], space: Space) -> Array:
    """The solutions within the joint limits, (K, n)."""
    return ik_solutions(chain, target, space)


def solutions_plot(sheet: Worksheet, named: dict[str, Array], remark: str) -> Working:
    """The arm at each of these configurations."""
    if named:
        plot = plots.arms("The solutions", sheet.chain, np.array(list(named.values())), names=list(named))
        yield figure(f"The square is the base, and a star is the tool. {remark}", plot)
