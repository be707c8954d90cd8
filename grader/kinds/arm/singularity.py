"""`singularity`: any configuration at which the arm has a singularity of some type."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.symbols import at_configurations, hidden_configurations
from grader.answers.traits import Traits
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import a_shape, listed, wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.search.properties import explain_property
from grader.diagnosis.slips.copied import EXAMPLE_INPUTS
from grader.diagnosis.slips.follow_through import follows_from
from grader.diagnosis.slips.singular import NEAR, NEAR_SINGULAR, OTHER_SINGULARITY, what_it_is
from grader.kinds.arm.determinant import factored_determinant, has_short_determinant
from grader.kinds.arm.jacobian import earlier_jacobians
from grader.kinds.arm.rank import rank_table
from grader.kinds.base import FileErrors, Task, UndetectedMistake
from grader.kinds.input_fields import JointInput
from grader.kinds.values import joints_spec
from grader.problem.fields import MAX_JOINTS, Name, Number, Rows, Unjudged, row_numbers
from grader.problem.in_metres import in_metres
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.reading import Formula
from grader.rendering.blocks import equations, prose
from grader.rendering.singular_figures import arm_at_singularity, singular_curves
from grader.rendering.worksheet import Working, Worksheet
from reference import Chain, find_singularity, singular_rows, singularities_at, singularity_kinds
from reference.batch import Array, wrap_angle
from reference.singularities import close_distance


class Singularity(Task):
    """Asks for a configuration at which the arm is singular.

    A formula such as [q1, q2, q3, q4, 0, q6] must be singular whatever its joint variables are.

    The joints in `pinned` must have the student's own values, those of the input `at`.
    """

    kind: Literal["singularity"]
    type: Literal["wrist", "elbow", "shoulder", "axis", "folded", "any"] = "any"
    rows: Rows | None = None
    pinned: Annotated[tuple[Name, ...], Field(max_length=MAX_JOINTS)] = ()
    at: JointInput = "q"
    # Whether a near miss is told and paid for. With many tries, that lets a student close in without working it out.
    tell_near: bool = True
    # Other values of some parameters, for which the worked solution plots the singular curves too.
    curves_with: Annotated[tuple[dict[Name, Number], ...], Field(max_length=3), Unjudged] = ()

    @property
    def traits(self) -> Traits:
        return super().traits._replace(may_vary=True)

    @property
    def row_numbers(self) -> list[int] | None:
        """The rows that lose rank, if the task names them."""
        return None if self.rows is None else row_numbers(self.rows)

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.at,) if self.pinned else ()

    def file_errors(self, setting: Setting) -> FileErrors:
        types = [*singularity_kinds(setting.chain), "any"]
        if self.type not in types:
            yield ("type",), f"This arm has no {self.type} singularity. Use one of: {', '.join(types)}."
        joints = setting.chain.joints
        for index, name in enumerate(self.pinned):
            if name not in joints:
                yield ("pinned", index), f"The arm has no joint {name}. Its joints are {', '.join(joints)}."
        if set(joints) <= set(self.pinned):
            yield ("pinned",), "Leave at least one joint for the student to find."
        for index, changes in enumerate(self.curves_with):
            for name in changes.keys() - setting.parameters.keys():
                yield ("curves_with", index, name), f"{name} is not one of the `parameters`."

    def rejection_reason(self, problem: Problem) -> str | None:
        self.solve(problem)  # raises ChainError if this student's arm has none
        if self.pinned and self._distance(problem, problem.inputs[self.at]) <= NEAR:
            return f"{self.at} itself is all but singular. Pin the joints to an input of kind configuration."
        return None

    def undetected_mistakes(self, problem: Problem, common: bool) -> Iterator[UndetectedMistake]:
        if common and self._passes(problem, np.zeros(problem.chain.n), 0.0):
            slip = "an answer of all zeros, which is singular. Give some joints the student's own values with `pinned`"
            yield UndetectedMistake(slip, frozenset())

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return replace(joints_spec(problem), substitute=self._substitute)

    def compute(self, problem: Problem) -> Array:
        chain, factors = in_metres(problem)
        near = factors * problem.inputs[self.at] if self.pinned else None
        return np.asarray(find_singularity(chain, self.type, near, rows=self.row_numbers, held=self.pinned) / factors)

    def _substitute(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        """A pinned joint's variable stands for the student's own value, and another's for any value."""
        anywhere = hidden_configurations(problem, np.ones(problem.chain.n))
        if self.pinned:
            anywhere = np.where(np.isin(problem.chain.joints, self.pinned), problem.inputs[self.at], anywhere)
        return at_configurations(self, problem, formula, anywhere)

    def check(self, submitted: ArrayAnswer) -> Verdict:
        chain = submitted.problem.chain
        if submitted.values[0].size != chain.n or len(submitted.shape) > 1:
            return wrong_shape(f"one configuration, {a_shape([chain.n])}", submitted.shape)
        moved = self._moved(submitted.problem, submitted.values.reshape(-1, chain.n))
        if moved:
            return Verdict(message=f"Keep {listed(moved)} as in your own {self.at}. Only the other joints may change.")
        if self._first_miss(submitted) is None:
            return CORRECT
        return Verdict(message="This configuration is not the singularity that is asked for.")

    def _moved(self, problem: Problem, q: Array, slack: float = 0.0) -> list[str]:
        """The pinned joints that are not at the student's own values, in any row of `q`."""
        if not self.pinned:
            return []
        gaps = np.abs(_measured(problem, np.atleast_2d(q) - problem.inputs[self.at])[1]).max(axis=0)
        is_off = dict(zip(problem.chain.joints, gaps > self.tolerance + slack, strict=True))
        return [joint for joint in problem.chain.joints if joint in self.pinned and is_off[joint]]

    def _first_miss(self, submitted: ArrayAnswer) -> tuple[Array, float] | None:
        """The first of the answer's configurations that is not singular, and how far it is from being so."""
        problem = submitted.problem
        for given in submitted.values.reshape(-1, problem.chain.n):
            distance = problem.remember(
                ("distance", self.name, given.tobytes()), partial(self._distance, problem, given)
            )
            if distance > self.tolerance:
                return given, distance
        return None

    def _distance(self, problem: Problem, q: Array) -> float:
        return close_distance(*_measured(problem, q), self.type, self.row_numbers, max(NEAR, self.tolerance))

    def _passes(self, problem: Problem, q: Array, slack: float) -> bool:
        if self._moved(problem, q, slack):
            return False
        if self.type == "any":
            return self._distance(problem, q) <= self.tolerance + slack
        return self.type in singularities_at(*_measured(problem, q), self.tolerance + slack)

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        if self._moved(submitted.problem, submitted.values.reshape(-1, submitted.problem.chain.n)):
            return self._explain_moved(submitted, seen, history)
        miss = self._first_miss(submitted)
        assert miss is not None
        given, distance = miss
        is_near = self.tell_near and distance <= NEAR
        described = what_it_is(*_measured(submitted.problem, given), self.type, is_near, self.tolerance)
        seen = Verdict(diagnoses=described, one_error=described)
        cause = None if submitted.varies else explain_property(submitted, given, self._passes, history)
        if not seen.has(OTHER_SINGULARITY.code):
            cause = cause or self._carried_over(submitted.problem, given, history)
        elif cause and cause.has(EXAMPLE_INPUTS.code):
            # On the example's arm two types may coincide, which is no sign that the student used that arm.
            cause = None
        if cause is None:
            return seen
        nearness = [diagnosis for diagnosis in seen.diagnoses if diagnosis.code == NEAR_SINGULAR.code]
        diagnoses = (*cause.diagnoses, *nearness)
        return replace(cause, diagnoses=diagnoses, one_error=diagnoses)

    def _explain_moved(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        """Degrees, or the example's numbers, move the pinned joints too."""
        if submitted.varies:
            return seen
        return explain_property(submitted, submitted.values.ravel(), self._passes, history) or seen

    def _carried_over(self, problem: Problem, given: Array, history: History) -> Verdict | None:
        """Whether the student's own formula for the Jacobian loses rank here, and is far from doing so close by."""
        rows = self.row_numbers or singular_rows(problem.chain)
        direction = np.sqrt(np.arange(len(given)) + 1) / 2
        around = _within_a_turn(problem.chain, given) + NEAR * np.outer([0, 1, -1], direction)
        for name, jacobians in earlier_jacobians(history, problem, around, None, rows):
            here, *nearby = np.linalg.svd(jacobians[:, rows], compute_uv=False)[:, -1]
            if min(nearby) > 1e-6 and here < min(nearby) * self.tolerance / NEAR:
                return follows_from(name)
        return None

    def working(self, sheet: Worksheet) -> Working:
        chain, q = sheet.chain, self.solve(sheet.problem)
        rows = self.row_numbers or singular_rows(chain)
        yield from factored_determinant(rows, sheet)
        condition = singularity_kinds(chain).get(self.type, "its columns no longer give as many directions")
        yield prose(f"The Jacobian loses rank where {condition}.")
        if has_short_determinant(rows, sheet):
            factor = sheet.formulas.vanishing_factor(rows, chain, q)
            if factor is not None:
                yield equations(sheet.formulas.tex(factor, brief=False) + " = 0")
        which = f" that has {listed(self.pinned)} as in `{self.at}`" if self.pinned else ""
        yield prose(f"Any such configuration{which} is right. Here is one, with the three tests.")
        yield rank_table(q, rows, sheet)
        yield arm_at_singularity(self.name, self.type, q, chain)
        if self.curves_with or (self.type != "wrist" and self._is_first_to_plot_curves(sheet)):
            yield from singular_curves(self.name, q, sheet, self.curves_with)

    def _is_first_to_plot_curves(self, sheet: Worksheet) -> bool:
        tasks = getattr(sheet.problem.assignment, "tasks", ())
        is_left_to_another = any(isinstance(task, Singularity) and task.curves_with for task in tasks)
        return not is_left_to_another and sheet.first_time("curves")


def _measured(problem: Problem, q: Array) -> tuple[Chain, Array]:
    """The arm and the joint values in which distances are taken: metres, and angles within a turn."""
    chain, factors = in_metres(problem)
    return chain, _within_a_turn(chain, factors * q)


def _within_a_turn(chain: Chain, q: Array) -> Array:
    return np.where(chain.revolute, wrap_angle(q), q)
