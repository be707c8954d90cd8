"""Entry by entry: whether numbers are within the tolerance of an answer."""

from collections.abc import Sequence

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


class Expected:
    """A stack of answers (K, ...): the right ones, or those that some slip would give."""

    def __init__(self, task: tasks.Task, problem: Problem, answers: Array) -> None:
        self.task, self.problem, self.answers = task, problem, answers
        self.allowed = _allowed(task, answers)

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
        for view in views:
            if not self.misses(view.values).any():
                return view.diagnoses
        largest = np.abs(self.answers).max()
        # Coarse numbers match too much: a few of them prove no second slip, and very coarse ones prove nothing.
        if not views or np.nanmax(views[0].rounding) > largest / 4 or (self.answers.size < 4 and not is_right_answer):
            return None
        for view in views:
            slack = 0.501 * view.rounding
            if (slack > self.allowed / 4).any() and not self.misses(view.values, slack + self.allowed / 4).any():
                # A printout in millimetres has one scale factor for all rows, which is no slip of its own.
                is_coarse = is_right_answer or np.nanmax(slack) > self.task.tolerance * largest
                return (*view.diagnoses, TOO_FEW_DIGITS) if is_coarse else view.diagnoses
        return None


def _allowed(task: tasks.Task, answers: Array) -> Array:
    scales = entry_scales(task, answers)
    return np.where(scales > NEGLIGIBLE, task.tolerance * scales, _ZERO_TOLERANCE)
