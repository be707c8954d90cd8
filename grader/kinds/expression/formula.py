"""`formula`: one right value, which the author writes as an expression."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, without_ones
from grader.answers.traits import AuthorsExpression, Traits
from grader.checking.comparison import Expected
from grader.checking.freedoms import Freedom, UpTo
from grader.checking.values import right_answers
from grader.checking.verdict import Diagnosis, Verdict
from grader.diagnosis.history import History
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.follow_through import FOLLOW_THROUGH, follow_through, follows_from
from grader.diagnosis.slips.layout import rows_swapped
from grader.diagnosis.slips.units import other_angle_unit
from grader.expressions import ExpressionError, ExpressionScope, ResultType, parse, result_type
from grader.kinds.base import UndetectedMistake
from grader.kinds.expression.base import MAX_MISTAKES, ExpressionTask, Mistake, foreseen_mistakes, mistake_code
from grader.kinds.expression.earlier_answers import in_its_shape
from grader.kinds.expression.formula_slips import MOST_WORK_ON_ARMS, edited_values, explain_as_built_in, slip_over_time
from grader.kinds.expression.free_symbols import at_hidden_inputs
from grader.kinds.expression.links import Written
from grader.kinds.expression.specs import spec_of_value
from grader.kinds.expression.working import show_expression, show_table
from grader.kinds.values import ValueTask
from grader.problem.fields import ExpressionText
from grader.problem.problem import Problem
from grader.reading import Formula
from grader.rendering.blocks import prose
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array

_FREEDOMS = {
    "sign": "Its negative is right too.",
    "column_signs": "Each column may have either sign.",
    "scale": "Any multiple of it but zero is right too.",
    "constant": "Any one constant may be added to it.",
    "turns": "Whole turns may be added to its angles.",
    "order": "Its rows may come in any order.",
}


class WrongValue(Mistake):
    """A mistake that the author foresees, described by the value that it gives."""

    value: ExpressionText


class FormulaTask(ExpressionTask, ValueTask):
    """Asks for an expression's value. With `times`, that is written for one time and has a row for each."""

    kind: Literal["formula"]
    value: ExpressionText
    # A count must be exact. Without this field, the type follows from the functions in `value`.
    type: ResultType | None = None
    # Other values that are just as right, such as the second set of Euler angles.
    also: Annotated[tuple[ExpressionText, ...], Field(max_length=8)] = ()
    up_to: Annotated[tuple[Freedom, ...], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)] = ()
    mistakes: Annotated[tuple[WrongValue, ...], Field(max_length=MAX_MISTAKES)] = ()

    def authors_expressions(self) -> Iterator[AuthorsExpression]:
        yield ("value",), self.value, frozenset()
        for index, text in enumerate(self.also):
            yield ("also", index), text, frozenset()
        for index, mistake in enumerate(self.mistakes):
            yield ("mistakes", index, "value"), mistake.value, frozenset()

    @property
    def written(self) -> Written:
        return Written(parse(self.value), self.links.times)

    def _find_traits(self) -> Traits:
        called = [function.name for function in self.links.functions]
        earlier = [task.traits for task in self.links.earlier.values()]
        uses_masses = any(function.uses_masses for function in self.links.functions)
        uses_masses |= any(one.uses_masses for one in earlier)
        calls_jacobian = any("jacobian" in name or "screw_axes" in name for name in called)
        traits = super()._find_traits()
        return traits._replace(
            has_one_answer=not self.up_to and not self.also and all(one.has_one_answer for one in earlier),
            result_type=self.type or result_type(parse(self.value), self.links.result_types),
            wider_passes_more=True,
            is_integrated="integrate" in called,
            foreseen=foreseen_mistakes(self.mistakes),
            uses_jacobians=calls_jacobian or any(one.uses_jacobians for one in earlier),
            uses_masses=uses_masses,
            uses_centres=uses_masses,
        )

    def answer_spec(self, problem: Problem) -> ArraySpec:
        """The shape and units of the value. Raises FieldError if it cannot be worked out."""
        try:
            return problem.remember(("spec of the value", self.name), lambda: self._find_spec(problem))
        except ExpressionError as error:
            raise self.located(error, problem) from None

    def _find_spec(self, problem: Problem) -> ArraySpec:
        value = self._answer(self.value, problem)
        spec = spec_of_value(self, self.written, problem, value)
        is_complex = self.traits.result_type == "complex"
        # A formula in t has the shape of one row, and a list of complex numbers that of one column.
        other_shapes = [spec.shape[1:]] * bool(self.links.times) + [spec.shape[:1]] * is_complex
        spec = replace(spec, other_shapes=tuple(other_shapes), is_complex=is_complex, substitute=self._substitute)
        if {"scale", "constant"} & set(self.up_to) and value.size == 1:
            note = f"Give {self.name} as a formula. One number cannot show that it differs only by a constant."
            spec = replace(spec, notes=(note,))
        if "turns" not in self.up_to:
            return spec
        return replace(spec, periodic=spec.angles if np.any(spec.angles) else np.full(np.shape(spec.angles), True))

    def compute(self, problem: Problem) -> Array:
        """The expression's value. Raises ExpressionError, which is a ValueError, where it has none."""
        return self._answer(self.value, problem)

    def compute_on_arms(self, problem: Problem, count: int) -> Array:
        """The value on each of `count` arms at once, (count, ...). Raises ValueError if that cannot be done."""
        scope = self.scope(problem)
        scope.context.arms = count
        scope.context.max_work = MOST_WORK_ON_ARMS
        values = self.value_of(parse(self.value), problem, scope)
        return np.broadcast_to(values, (count, *values.shape[1:]))

    def _answer(self, text: str, problem: Problem, scope: ExpressionScope | None = None) -> Array:
        """Without a batch axis, unless the problem has one."""
        if scope is None:
            values = problem.remember(("value", self.name, text), lambda: self.value_of(parse(text), problem))
        else:
            values = self.value_of(parse(text), problem, scope)
        count = self.batch_size(problem)
        return values[0, ...] if count is None else np.broadcast_to(values, (count, *values.shape[1:]))

    def _guess(
        self, diagnosis: Diagnosis, text: str, problem: Problem, scope: ExpressionScope | None = None
    ) -> WrongAnswers:
        """The value of an expression as a hypothesis, if it has one of the answer's size."""
        try:
            value, right = self._answer(text, problem, scope), self.solve(problem)
        except ExpressionError:
            return
        if value.size == right.size:
            yield diagnosis, value.reshape(right.shape)

    def rejection_reason(self, problem: Problem) -> str | None:
        """Why these numbers give no value. An error that no other numbers would mend is raised as a FieldError."""
        for _, text, _ in self.authors_expressions():
            try:
                shape = self._answer(text, problem).shape
                wanted = self.solve(problem).shape
                if without_ones(shape) != without_ones(wanted):
                    raise ExpressionError(f"This has the shape {shape}, but `value` has {wanted}.", text, 0)
                if len(shape) > 3:
                    raise ExpressionError("An answer has at most three axes.", text, 0)
                self.answer_spec(problem)
            except ExpressionError as error:
                if error.is_out_of_range:
                    return str(error)
                raise self.located(error, problem) from None
        return None

    def is_too_small(self, problem: Problem) -> bool:
        return not self.traits.is_costly and super().is_too_small(problem)

    def undetected_mistakes(self, problem: Problem, common: bool) -> Iterator[UndetectedMistake]:
        for index, mistake in enumerate(self.mistakes):
            if self._is_right(self._answer(mistake.value, problem), problem):
                yield UndetectedMistake(
                    f"mistake {index + 1} of {self.name}, which gives the right answer", self._drawn(problem)
                )
        if common and any(function.name == "atan2" for function in self.links.functions):
            scope = self.scope(problem)
            scope.context.atan_for_atan2 = True
            for _, value in self._guess(Diagnosis("", ""), self.value, problem, scope):
                if self._is_right(value, problem):
                    yield UndetectedMistake("atan(y/x) in place of atan2(y, x)", self._drawn(problem))

    def _drawn(self, problem: Problem) -> frozenset[str]:
        return frozenset(self.inputs or problem.assignment.parameters)

    def _is_right(self, value: Array, problem: Problem) -> bool:
        right = self.solve(problem)[None]
        return not self.expect(problem, right, self.answer_spec(problem)).misses(value.reshape(right.shape)).any()

    def _substitute(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        submitted = at_hidden_inputs(self, self.links, problem, formula, self._is_defined)
        submitted = replace(submitted, values=self.answer_spec(problem).in_real_numbers(submitted.values))
        shape = self.solve(problem).shape
        if self.links.times and submitted.shape == without_ones(shape[1:]) != without_ones(shape):
            # It does not change with time.
            return replace(submitted, values=np.repeat(submitted.values[:, None], shape[0], axis=1))
        return submitted

    def _is_defined(self, problem: Problem) -> bool:
        try:
            return bool(np.abs(self.solve(problem)).max() < 1e9)
        except ExpressionError:
            return False

    def expect(self, problem: Problem, answers: Array, spec: ArraySpec) -> Expected:
        tolerance = self.tolerance
        if self.traits.result_type == "count":
            # The next whole number must never pass, however large the count.
            tolerance = min(tolerance, 0.4 / np.abs(answers).max(initial=1))
        return UpTo(answers, tolerance, spec, self.up_to) if self.up_to else Expected(answers, tolerance, spec)

    def check(self, submitted: ArrayAnswer) -> Verdict:
        verdicts = []
        for version in self._versions(submitted):
            verdicts.append(ValueTask.check(self, version))
            if verdicts[-1].correct:
                return verdicts[-1]
        theirs = self.with_their_choices(submitted).problem
        lacking = [name for name in self.open_tables(submitted.problem) if name not in theirs.inputs]
        if lacking:
            return Verdict(message=f"This is worked out from your {lacking[0]}. Hand that in, and get it right first.")
        return verdicts[0]

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        for wrong in history.wrong:
            if wrong.task.name in self.open_tables(submitted.problem):
                return self._on_their_wrong_table(submitted, wrong) or seen
        submitted = next(self._versions(submitted))
        found = super().diagnose(submitted, seen, history)
        if self.up_to or any(map(found.has, (*self.foreseen, FOLLOW_THROUGH.code))):
            return found
        found = explain_as_built_in(self, submitted, seen, history) or found
        if found.names_a_cause:
            return found
        right = right_answers(self, submitted)
        diagnosis = slip_over_time(self, submitted, right.as_asked(submitted.values)[0], right.answers[0])
        return Verdict(diagnoses=(diagnosis,), wrong_entries=seen.wrong_entries) if diagnosis else found

    def _on_their_wrong_table(self, submitted: ArrayAnswer, wrong: ArrayAnswer) -> Verdict | None:
        """Follow-through from a table with its own number of rows, for which the solver's answer cannot stand in."""
        table = in_its_shape(wrong, wrong.problem)
        if table is None:
            return None
        problem = self.with_their_choices(submitted).problem.changed(inputs={wrong.task.name: table})
        if self._is_defined(problem) and ValueTask.check(self, replace(submitted, problem=problem)).correct:
            return follows_from(wrong.task.name)
        return None

    def _versions(self, submitted: ArrayAnswer) -> Iterator[ArrayAnswer]:
        """The answer on each problem that counts: with the student's own choices first, and with each of `also`."""
        theirs = self.with_their_choices(submitted)
        for version in dict.fromkeys([theirs, submitted]):
            if not self._is_defined(version.problem) and version is not submitted:
                continue
            yield version
            for text in self.also:
                for _, value in self._guess(Diagnosis("", ""), text, version.problem):
                    other = version.problem.changed()
                    other.remember(("answer", self.name), lambda value=value: value)  # type: ignore[misc]
                    yield replace(version, problem=other)

    def method_slips(self, problem: Problem) -> WrongAnswers:
        for index, mistake in enumerate(self.mistakes):
            yield from self._guess(Diagnosis(mistake_code(index), ""), mistake.value, problem)
        if self.traits.is_costly:
            return
        conventions = problem.assignment.conventions
        angles = self.answer_spec(problem).angles
        swapped = self.scope(problem, swap_twists=True)
        for diagnosis, value in self._guess(rows_swapped(conventions), self.value, problem, swapped):
            if np.shape(angles) == (6,):
                # The half that the student has in degrees is not the half that was turned into radians.
                value = value * conventions.to_radians(angles) / conventions.to_radians(np.roll(angles, 3))
            yield diagnosis, value
        if np.any(angles):
            diagnosis, factor = other_angle_unit(conventions)
            yield diagnosis, self.solve(problem) * np.where(angles, factor, 1)

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        count = self.batch_size(problem) or 1
        for diagnosis, values in edited_values(self, self.value, problem):
            yield diagnosis, np.broadcast_to(values, (count, *values.shape[1:]))

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        for theirs in self.their_wrong_answers(problem, history):
            yield from self._guess(follow_through(list(theirs)), self.value, problem, self.scope(problem, theirs))

    def working(self, sheet: Worksheet) -> Working:
        yield prose(self.method or "The answer is the value of this expression.")
        yield from show_expression(self, parse(self.value), sheet)
        if self.links.times:
            yield from show_table(self, sheet, sheet.inputs[self.links.times])
        for text in self.also:
            yield prose(f"This is right too: `{text}`.")
        for freedom in self.up_to:
            yield prose(_FREEDOMS[freedom])
