"""Entry by entry: whether numbers are within the tolerance of an answer."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from grader.assignments import Problem, tasks
from grader.assignments.scales import NEGLIGIBLE, entry_scales
from grader.assignments.solving import times
from grader.marking.layout import TOO_FEW_DIGITS, View
from grader.marking.report import Diagnosis
from reference.batch import Array, wrap_angle
from reference.spaces import space_rows

# For a block that is zero by the arm's build, and so has no scale of its own.
_ZERO_TOLERANCE = 1e-7
_FOURTH_DECIMAL = 1e-4
# Half a unit of the last digit, and a little more.
_HALF = 0.501


class Expected:
    """A stack of answers (K, ...): the right ones, or those that some slip would give."""

    def __init__(self, task: tasks.Task, problem: Problem, answers: Array) -> None:
        self.task, self.problem, self.answers = task, problem, answers

    @cached_property
    def allowed(self) -> Array:
        return _allowed(self.task, self.answers)

    def errors(self, values: Array) -> Array:
        errors = values - self.answers
        if isinstance(self.task, tasks.Position):
            return np.where(np.array(space_rows(self.task.space)) >= 3, wrap_angle(errors), errors)
        if isinstance(self.task, tasks.SingularValues):
            return np.asarray(np.sort(values)[..., ::-1] - self.answers)
        return np.asarray(errors)

    def misses(self, values: Array, slack: Array | float = 0.0) -> Array:
        """Which entries are off. `slack` is a wider tolerance for each."""
        off = np.abs(self.errors(values)) > np.maximum(self.allowed, slack)
        if isinstance(self.task, tasks.Coriolis) and not self.task.christoffel and off.any():
            wrong_rows = self.torque_misses(self.task, values, slack)
            return np.asarray(np.broadcast_to(wrong_rows[..., None], off.shape))
        return np.asarray(off)

    def torque_misses(self, task: tasks.Coriolis, values: Array, slack: Array | float = 0.0) -> Array:
        """Which entries of C·dq are off."""
        velocity = self.problem.inputs[task.velocity]
        torques = times(self.answers, velocity)
        allowed = np.maximum(_allowed(task, torques), times(np.broadcast_to(slack, values.shape), np.abs(velocity)))
        return np.asarray(np.abs(times(values, velocity) - torques) > allowed)

    def layout_slips(self, views: Sequence[View], *, is_right_answer: bool = False) -> tuple[Diagnosis, ...] | None:
        """The slips of layout under which the student's numbers are these, or None if they are not."""
        largest = float(np.abs(self.answers).max())
        views = [view for view in views if self._could_be(view, largest)]
        for view in views:
            # A slip can make an answer so small that four decimals are not within the tolerance of it.
            slack = 0.0 if is_right_answer else _HALF * np.minimum(view.rounding, _FOURTH_DECIMAL)
            if not self.misses(view.values, slack).any():
                return view.diagnoses
        for view in views:
            is_telling = self._is_telling(view.coarsest, largest, is_right_answer)
            if is_telling and not self.misses(view.values, _HALF * view.rounding + self.allowed / 4).any():
                # One scale factor for a printout in millimetres is no slip of its own.
                is_coarse = is_right_answer or _HALF * view.coarsest > max(
                    self.task.tolerance * largest, _FOURTH_DECIMAL
                )
                return (*view.diagnoses, TOO_FEW_DIGITS) if is_coarse else view.diagnoses
        return None

    def _could_be(self, view: View, largest: float) -> bool:
        """A quick test that rules out nearly every hypothesis."""
        bound = 2 * self.task.tolerance * largest + view.coarsest + _ZERO_TOLERANCE
        if isinstance(self.task, tasks.Coriolis):
            velocity = self.problem.inputs[self.task.velocity]
            errors = times(view.values - self.answers, velocity)
            return not (np.abs(errors) > bound * np.abs(velocity).sum(axis=-1).max()).any()
        return not (np.abs(self.errors(view.values)) > bound).any()

    def _is_telling(self, rounding: float, largest: float, is_right_answer: bool) -> bool:
        """Coarse numbers match too much: it takes several of them to prove anything, and more for a second slip."""
        if not is_right_answer:
            return rounding <= largest / 4 and self.answers.size >= 4
        return rounding <= largest / (1.4 if self.answers.size >= 6 else 4)


def _allowed(task: tasks.Task, answers: Array) -> Array:
    scales = entry_scales(task, answers)
    return np.where(scales > NEGLIGIBLE, task.tolerance * scales, _ZERO_TOLERANCE)
