"""What `path` and `centred_path` share: joint values that move the tool along a line, with a row for each waypoint."""

from abc import abstractmethod
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Field

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, oriented
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import a_shape, numbered, wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.search.earlier import Function
from grader.diagnosis.search.properties import explain_property
from grader.diagnosis.slips.follow_through import follows_from
from grader.diagnosis.slips.paths import START_ROW_MISSING, other_step_rule
from grader.kinds.arm.pose import earlier_formulas
from grader.kinds.base import PointSpace, Task
from grader.kinds.input_fields import JointInput
from grader.kinds.values import joints_spec
from grader.problem.fields import Positive
from grader.problem.problem import Problem
from grader.rendering import plots
from grader.rendering.blocks import figure, prose, tuple_of
from grader.rendering.worksheet import Working, Worksheet
from reference import Chain, Space, paths, space_rows, tool_coordinates
from reference.batch import Array

STEP_TEX = r"q_k = q_{k-1} + J^+ (p_k - p(q_{k-1}))"


class LineTask(Task):
    """Asks for joint values that move the tool in a straight line, from its position at `start` to that at `end`."""

    start: JointInput = "q_start"
    end: JointInput = "q_end"
    space: PointSpace = "xyz"
    steps: Annotated[int, Field(ge=2, le=200)] = 50
    max_error: Positive = 0.005
    max_step: Positive = 0.5

    @property
    @abstractmethod
    def null_space_gain(self) -> float:
        """The gain of the null-space term in the solver's own path."""

    @abstractmethod
    def null_space_fault(self, problem: Problem, q: Array, slack: float) -> str | None:
        """What is wrong with the way that a path which follows the line uses its spare joints."""

    @abstractmethod
    def step_working(self, sheet: Worksheet) -> str:
        """How one step is taken, for the worked solution."""

    def follow_line(self, problem: Problem, gain: float, corrections: int = 0) -> paths.Path:
        """With no corrections, the path of a student who takes one feedback step for each waypoint."""
        start, end = tuple(problem.inputs[self.start]), tuple(problem.inputs[self.end])
        return cached_path(problem.chain, start, end, self.space, self.steps, gain, corrections)

    def rejection_reason(self, problem: Problem) -> str | None:
        """Why the line is unsuitable. One feedback step for each waypoint must follow it with room to spare."""
        path = self.follow_line(problem, self.null_space_gain)
        if np.linalg.norm(path.waypoints[-1] - path.waypoints[0]) < self.steps * self.max_error:
            return "The line is too short for its number of steps."
        if path.errors.max() > 0.8 * self.max_error or np.abs(np.diff(path.q, axis=0)).max() > self.max_step / 2:
            return "One feedback step for each waypoint cannot follow the line. Use more `steps`, or check its `space`."
        return None

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return joints_spec(problem, self.steps + 1)

    def compute(self, problem: Problem) -> Array:
        return self.follow_line(problem, self.null_space_gain, corrections=20).q

    def rows_of(self, submitted: ArrayAnswer) -> Array:
        """The student's path, with a waypoint in each row."""
        return np.asarray(oriented(submitted.values, (self.steps + 1, submitted.problem.chain.n))[0])

    def check(self, submitted: ArrayAnswer) -> Verdict:
        shape, q = (self.steps + 1, submitted.problem.chain.n), self.rows_of(submitted)
        if q.shape != shape:
            wanted = f"{a_shape(shape)}, with {self.start} and then a row for each step"
            return replace(wrong_shape(wanted, submitted.shape), settled=False)
        fault = self._fault(submitted.problem, q, 0.0)
        return Verdict(message=fault) if fault else CORRECT

    def _lacks_only_the_start(self, submitted: ArrayAnswer) -> bool:
        problem = submitted.problem
        shape = self.steps, problem.chain.n
        later_rows = oriented(submitted.values, shape)[0]
        if later_rows.shape != shape:
            return False
        return self._passes(problem, np.vstack([problem.inputs[self.start], later_rows]), 0.0)

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        if self.rows_of(submitted).shape == (self.steps + 1, submitted.problem.chain.n):
            return self._diagnose_path(submitted, seen, history)
        if self._lacks_only_the_start(submitted):
            return Verdict(diagnoses=(START_ROW_MISSING.diagnosis(start=self.start),))
        return seen

    def _diagnose_path(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        """Why a path of the right shape is wrong."""
        q = self.rows_of(submitted)
        found = explain_property(submitted, q, self._passes, history)
        return found or self._carried_over(submitted.problem, q, history) or self._other_step_rule(submitted) or seen

    def _other_step_rule(self, submitted: ArrayAnswer) -> Verdict | None:
        problem, q = submitted.problem, self.rows_of(submitted)
        if self.errors(problem, q).max() <= self.max_error:
            return None
        ends = tool_coordinates(problem.chain, [problem.inputs[self.start], problem.inputs[self.end]], self.space)
        waypoints = np.linspace(ends[0], ends[1], len(q))
        diagnosis = other_step_rule(problem.chain, self.space, q, waypoints, float(submitted.rounding.max()))
        return Verdict(diagnoses=(diagnosis,)) if diagnosis else None

    def _passes(self, problem: Problem, q: Array, slack: float) -> bool:
        return self._fault(problem, q, slack) is None

    def _fault(self, problem: Problem, q: Array, slack: float) -> str | None:
        start = problem.inputs[self.start]
        if np.abs(q[0] - start).max() > self.tolerance * max(np.abs(start).max(), 1) + slack:
            return f"The first row must be {self.start}."
        allowed = np.full(len(q), self.max_error)
        if slack:
            allowed += slack * np.abs(problem.chain.jacobian(q)[:, space_rows(self.space)]).sum(axis=(1, 2))
        astray = self.errors(problem, q) > allowed
        if astray.any():
            millimetres = 1000 * self.max_error / problem.assignment.conventions.metre
            return f"The tool is more than {millimetres:g} mm from its waypoint in {numbered('row', astray)}."
        jumps = np.abs(np.diff(q, axis=0, prepend=q[:1])).max(axis=1) > self.max_step
        if jumps.any():
            return f"A joint jumps by more than {self.max_step:g} on the way to {numbered('row', jumps)}."
        return self.null_space_fault(problem, q, slack)

    def errors(self, problem: Problem, q: Array, position: Function | None = None) -> Array:
        """How far the tool is from each waypoint, by the arm's own kinematics or else by `position`."""
        rows = np.vstack([problem.inputs[self.start], problem.inputs[self.end], q])
        tips = position(rows) if position else tool_coordinates(problem.chain, rows, self.space)
        waypoints = np.linspace(tips[0], tips[1], len(q))
        return np.asarray(np.linalg.norm(tips[2:] - waypoints, axis=1))

    def _carried_over(self, problem: Problem, q: Array, history: History) -> Verdict | None:
        """Whether the path follows the line only by the student's own formula for the tool's position."""
        is_smooth = np.abs(np.diff(q, axis=0, prepend=problem.inputs[self.start][None])).max() <= self.max_step
        # The plain path once more is no attempt at the centred one.
        is_repeated = any(np.array_equal(earlier.values[0], q) for earlier in history.wrong)
        if not is_smooth or is_repeated or self.errors(problem, q).max() <= self.max_error:
            return None
        for name, position in earlier_formulas(history, problem, self.space):
            if np.ptp(position(q), axis=0).any() and self.errors(problem, q, position).max() <= self.max_error:
                return follows_from(name)
        return None

    def working(self, sheet: Worksheet) -> Working:
        chain, q = sheet.chain, self.solve(sheet.problem)
        start, end = tool_coordinates(chain, [sheet.inputs[self.start], sheet.inputs[self.end]], self.space)
        yield prose(
            f"The waypoints $p_k$ divide the line from {tuple_of(start)} to {tuple_of(end)} into {self.steps} steps."
        )
        yield self.step_working(sheet)
        yield prose("The answer below then repeats the pseudo-inverse step at each waypoint, until the error is gone.")
        yield figure(
            "The arm darkens as it goes. The dashed lines are the joint limits, which a path may pass.",
            plots.arms(f"The arm along {self.name}", chain, q[np.linspace(0, self.steps, 6).astype(int)], trail=q),
            plots.joint_values(f"The joints along {self.name}", chain, q),
        )


# A path is found by iteration, which makes it dear, and a student hands in several times.
@lru_cache(maxsize=512)
def cached_path(
    chain: Chain,
    start: tuple[float, ...],
    end: tuple[float, ...],
    space: Space,
    steps: int,
    gain: float,
    corrections: int,
) -> paths.Path:
    """The path from the configuration `start` to the tool's position at `end`."""
    goal = tool_coordinates(chain, end, space)
    return paths.straight_path(chain, start, goal, space, steps=steps, alpha=gain, corrections=corrections)
