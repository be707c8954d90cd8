"""`property`: many right values. The author lists what must hold of `answer`, and writes out one solution."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, without_ones
from grader.answers.conventions import fitted_shape
from grader.answers.symbols import with_joint_values
from grader.answers.traits import AuthorsExpression, Traits
from grader.checking.verdict import CORRECT, Diagnosis, Verdict
from grader.checking.wording import a_shape, wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.search.properties import explain_property
from grader.diagnosis.slips.follow_through import follow_through
from grader.expressions import Definition, Expression, ExpressionError, evaluate, parse, units
from grader.expressions.usage import dependencies
from grader.kinds.base import FileErrors, UndetectedMistake
from grader.kinds.expression.base import MAX_MISTAKES, ExpressionTask, Mistake, foreseen_mistakes, mistake_code
from grader.kinds.expression.free_symbols import at_hidden_inputs
from grader.kinds.expression.links import Written
from grader.kinds.expression.specs import traced_units
from grader.kinds.expression.working import show_table
from grader.problem.fields import ExpressionText, Section
from grader.problem.givens import misfit_of_units, stated_units
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.reading import Formula, ReadError
from grader.rendering.blocks import prose
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array

ANSWER = "answer"
MAX_ROWS = 50_000
_OWN = frozenset([ANSWER])


def _open_or_number(side: Any) -> Any:
    """Any word, such as `any` or `N`, leaves a side open."""
    is_open = isinstance(side, str) and (side in ("", "~", "?", "*", "-1") or side.isidentifier())
    return None if is_open else side


Side = Annotated[Annotated[int, Field(ge=1, le=MAX_ROWS)] | None, BeforeValidator(_open_or_number)]


class Condition(Section):
    """Something that must hold of the answer. A student sees its `message` if it has one, and else its expression."""

    that: ExpressionText
    message: Annotated[str, Field(max_length=1000)] = ""

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"that": value}


class WrongProperty(Mistake):
    """A mistake that the author foresees, described by a condition that such answers meet."""

    when: ExpressionText


class _ExactShape(ArraySpec):
    """Only a table may lie either way, since an author's conditions cannot tell a transposed matrix."""

    def fits(self, shape: tuple[int, ...]) -> bool:
        given = without_ones(shape)
        ways = [given] if self.sample_axis is None else [given, given[::-1]]
        is_laid_out = any(fitted_shape(self.shape, way) is not None for way in ways)
        return is_laid_out or any(ArraySpec(other).fits(shape) for other in self.other_shapes)


class Property(ExpressionTask):
    """Asks for any array that meets some conditions. A condition with many entries must hold in every one."""

    kind: Literal["property"]
    shape: Annotated[tuple[Side, ...], Field(max_length=3)]
    holds: Annotated[
        tuple[Condition, ...],
        Field(min_length=1, max_length=20),
        BeforeValidator(lambda one: one if isinstance(one, list) else [one]),
    ]
    solution: ExpressionText
    mistakes: Annotated[tuple[WrongProperty, ...], Field(max_length=MAX_MISTAKES)] = ()

    def authors_expressions(self) -> Iterator[AuthorsExpression]:
        yield ("solution",), self.solution, frozenset()
        for index, condition in enumerate(self.holds):
            yield ("holds", index), condition.that, _OWN
        for index, mistake in enumerate(self.mistakes):
            yield ("mistakes", index, "when"), mistake.when, _OWN

    def _find_traits(self) -> Traits:
        return super()._find_traits()._replace(foreseen=foreseen_mistakes(self.mistakes))

    def answer_spec(self, problem: Problem) -> ArraySpec:
        last = tuple(side or 1 for side in self.shape[-1:])
        found = stated_units(self.unit or self.links.roles.get(ANSWER), last, problem.chain)
        if problem.assignment.conventions.in_degrees and not self.unit:
            found = self._traced_units(problem, found)
        is_table = len(self.shape) == 2 and (None in self.shape or bool(self.links.times))
        sample_axis = self.shape.index(None) if None in self.shape else 0
        return _ExactShape(
            self.shape,
            lengths=found.real,
            angles=found == units.ANGLE,
            sample_axis=sample_axis if is_table else None,
            # A formula in t has the shape of one row.
            other_shapes=(self.shape[1:],) if self.links.times else (),
            substitute=self._substitute,
        )

    def _traced_units(self, problem: Problem, otherwise: Array) -> Array:
        """Those of the solution, where it has any. They tell a column of times from the angles beside it."""
        solution = parse(self.solution)
        shape = tuple(side for side in self.shape[None in self.shape or bool(self.times_of(solution)) :] if side)
        try:
            found = traced_units(self, Written(solution, self.times_of(solution)), problem, shape)
        except ValueError:
            return otherwise
        return found if found.any() and None not in self.shape[1:] else otherwise

    def file_errors(self, setting: Setting) -> FileErrors:
        misfit = misfit_of_units(self.unit, self.shape)
        if misfit:
            yield ("unit",), misfit

    def compute(self, problem: Problem) -> Array:
        return self._solutions(problem)[0, ...]

    def times_of(self, expression: Expression) -> str | None:
        return self.links.times if self.links.times in dependencies(expression, self.links.of_names) else None

    def _solutions(self, problem: Problem) -> Array:
        """With a batch axis. Like a formula, the solution is written for one time if it depends on `times`."""
        values = self.value_of(parse(self.solution), problem)
        laid_out = self._laid_out(values)
        if laid_out is None:
            problem_text = f"The solution is {a_shape(values.shape[1:])}, but `shape` asks for {self._wanted()}."
            raise ExpressionError(problem_text, self.solution, 0)
        return laid_out

    def _laid_out(self, values: Array) -> Array | None:
        """A stack of values in the task's shape. A table may lie either way where its shape decides it."""
        given = tuple(side for side in values.shape[1:] if side != 1)
        shape = fitted_shape(self.shape, given)
        if shape is not None:
            return values.reshape(len(values), *shape)
        if len(given) == 2 and fitted_shape(self.shape, given[::-1]) and (None in self.shape or self.links.times):
            return self._laid_out(values.reshape(len(values), *given).mT)
        return None

    def _wanted(self) -> str:
        if None not in self.shape:
            return a_shape([side or 1 for side in self.shape])
        if len(self.shape) == 1:
            return "a vector of any length"
        return f"an array of {'×'.join(str(side or 'N') for side in self.shape)}, for any N"

    def _results(self, text: str, problem: Problem, values: Array, theirs: Mapping[str, Definition] = {}) -> Array:
        """Where a condition holds of a stack of values: (K, ...). Raises ExpressionError."""
        results = evaluate(parse(text), self.scope(problem, theirs).inner({ANSWER: values}))
        if results.dtype != bool:
            raise ExpressionError("This is a value, not a condition. Compare it, as in abs(x) < 0.001.", text, 0)
        return results

    def _failure(self, problem: Problem, values: Array, theirs: Mapping[str, Definition] = {}) -> str | None:
        """Words for the first condition that fails."""
        for condition in self.holds:
            try:
                results = self._results(condition.that, problem, values, theirs)
            except ExpressionError as error:
                checked = condition.message or f"This must hold: `{condition.that}`."
                return f"{checked} It cannot be checked on your answer. {error.problem}"
            if not results.all():
                return (condition.message or f"This does not hold: `{condition.that}`.") + _where(results, values)
        return None

    def rejection_reason(self, problem: Problem) -> str | None:
        """Why these numbers have no solution. An error that no other numbers would mend is raised as a FieldError."""
        try:
            solution = self._solutions(problem)
            for mistake in self.mistakes:
                self._results(mistake.when, problem, solution)
            for condition in self.holds:
                if not self._results(condition.that, problem, solution).all():
                    return f"Its `solution` does not meet the condition {condition.that}."
        except ExpressionError as error:
            if error.is_out_of_range:
                return str(error)
            raise self.located(error, problem) from None
        return None

    def undetected_mistakes(self, problem: Problem, common: bool) -> Iterator[UndetectedMistake]:
        if not common:
            return
        solution = self._solutions(problem)
        if solution.any() and self._failure(problem, np.zeros_like(solution)) is None:
            yield UndetectedMistake("an answer of all zeros, which meets every condition", frozenset(self.inputs))

    def _substitute(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        try:
            return at_hidden_inputs(self, self.links, problem, formula, self._is_defined)
        except ReadError:
            if self.links.states or not problem.chain.n:
                raise
            # Joint variables that are left in the answer stand for any value.
            return with_joint_values(self, problem, formula)

    def _is_defined(self, problem: Problem) -> bool:
        try:
            return self._failure(problem, self._solutions(problem)) is None
        except ExpressionError:
            return False

    def check(self, submitted: ArrayAnswer) -> Verdict:
        values = self._laid_out(submitted.values)
        if values is None:
            return wrong_shape(self._wanted(), submitted.shape)
        if max(values.shape) > MAX_ROWS:
            return Verdict(message=f"Give at most {MAX_ROWS:,} rows. For example, keep every tenth row.", settled=True)
        theirs = self.with_their_choices(submitted)
        failure = self._failure(theirs.problem, values)
        if failure is None or (theirs is not submitted and self._failure(submitted.problem, values) is None):
            return CORRECT
        return Verdict(message=failure)

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        submitted = self.with_their_choices(submitted)
        problem, values = submitted.problem, self._laid_out(submitted.values)
        assert values is not None
        for index, mistake in enumerate(self.mistakes):
            try:
                if self._results(mistake.when, problem, values).all():
                    return Verdict(diagnoses=(Diagnosis(mistake_code(index), ""),))
            except ExpressionError:
                continue
        for theirs in self.their_wrong_answers(problem, history):
            if self._failure(problem, values, theirs) is None:
                return Verdict(diagnoses=(follow_through(list(theirs)),))
        if submitted.varies or self.traits.is_costly:
            return seen
        are_joints = self.links.roles.get(ANSWER) == "q" and self.shape[-1:] == (problem.chain.n,)
        found = explain_property(submitted, values[0], self._passes, history, joints=are_joints)
        return replace(found, message=seen.message) if found else seen

    def _passes(self, problem: Problem, values: Array, slack: float) -> bool:
        """The author's conditions hold their own tolerances, which cannot be widened by `slack`."""
        return not slack and self._failure(problem, values[None]) is None

    def working(self, sheet: Worksheet) -> Working:
        yield prose(self.method or "Many answers are right. Each must meet these conditions.")
        conditions = [" ".join(condition.that.split()) for condition in self.holds]
        yield prose("\n".join(f"- `{condition}`" for condition in conditions))
        yield prose(f"One such answer is `{' '.join(self.solution.split())}`.")
        if self.answer_spec(sheet.problem).sample_axis == 0:
            yield from show_table(self, sheet)


def _where(results: Array, values: Array) -> str:
    """The first place at which a condition fails, where its entries follow the answer's rows."""
    if len(results) > 1 and results[0].all():
        return " It holds at your own numbers, but not at other values of your formula's symbols."
    if results.ndim < 2 or values.ndim < 3 or not 0 <= values.shape[1] - results.shape[1] <= 2:
        return ""
    failing = ~results[0].reshape(results.shape[1], -1).all(axis=1)
    return f" It fails first at row {failing.argmax() + 1}."
