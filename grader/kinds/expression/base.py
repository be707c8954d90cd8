"""What `formula` and `property` share: tasks that an author writes in expressions."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, ClassVar, Self

from pydantic import Field, PrivateAttr

from grader.answers.arrays import ArrayAnswer
from grader.answers.traits import AuthorsExpression, ForeseenMistake, Traits
from grader.diagnosis.credit import Share
from grader.diagnosis.history import History
from grader.expressions import Definition, Expression, ExpressionError, ExpressionScope, parse
from grader.expressions.registry import Role
from grader.expressions.usage import dependencies, merged_roles, roles_of
from grader.kinds.base import Task
from grader.kinds.expression.earlier_answers import in_its_shape, solvers_answer, students_formula, students_numbers
from grader.kinds.expression.links import Links, Written, find_links
from grader.kinds.expression.memory import Remembered
from grader.problem.errors import FieldError, FieldPath
from grader.problem.fields import Name, Section, UnitOfEntries, Unjudged
from grader.problem.inputs import Fixed, Times
from grader.problem.names import GRAVITY, is_batch, scope_for
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from reference.batch import Array

MAX_MISTAKES = 10


class Mistake(Section):
    """A slip that the author foresees: what the student is told, and the share of the points that it earns."""

    message: Annotated[str, Field(min_length=1, max_length=1000), Unjudged]
    credit: Annotated[Share, Unjudged] = 0.0


def mistake_code(index: int) -> str:
    """The code of the diagnosis for one of a task's `mistakes`, counted from 0."""
    return f"mistake_{index + 1}"


def foreseen_mistakes(mistakes: Sequence[Mistake]) -> dict[str, ForeseenMistake]:
    """A task's `mistakes`, by the code of each one's diagnosis."""
    return {mistake_code(i): ForeseenMistake(one.message, one.credit) for i, one in enumerate(mistakes)}


class ExpressionTask(Task):
    """A task that is written in expressions. They may name parameters, inputs, definitions and earlier tasks."""

    times: Name | None = None
    # The value sums up the whole motion, as the peak of a torque does, and so has no row for each time.
    all_times: bool = False
    unit: UnitOfEntries | None = None
    method: Annotated[str, Field(max_length=5000), Unjudged] = ""

    needs_robot: ClassVar[bool] = False
    _links: Links = PrivateAttr(default_factory=Links)

    @abstractmethod
    def authors_expressions(self) -> Iterator[AuthorsExpression]:
        """The task's expressions, each with its field and the names that it may use besides the assignment's."""

    @property
    def written(self) -> Written | None:
        """The expression that the task's name stands for in later tasks, if it is one."""
        return None

    @property
    def links(self) -> Links:
        """What the expressions depend on."""
        return self._links

    def linked(self, setting: Setting, earlier: Mapping[str, Task]) -> Self:
        earlier = {name: task for name, task in earlier.items() if not task.marked_by_hand}
        known = {*setting.parameters, *setting.inputs, *setting.definitions, *earlier, GRAVITY}
        for path, text, own in self.authors_expressions():
            if own & known & parse(text).names:
                raise FieldError(path, f"`{min(own)}` is the student's answer here. Give the other one another name.")
            try:
                parse(text).check_names(known | own)
            except ExpressionError as error:
                raise FieldError(path, str(error)) from None
        times = setting.inputs.get(self.times or "")
        if self.times and not (isinstance(times, Times | Fixed) and len(times.shape(0)) == 1):
            raise FieldError(("times",), f"{self.times} must be an input of kind times, or a plain list.")
        expressed = {name: task for name, task in earlier.items() if isinstance(task, ExpressionTask)}
        # What sums up all the times must not be worked out again at each single one.
        summaries = {name for name, task in expressed.items() if task.all_times}
        written = {name: task.written for name, task in expressed.items() if task.written and name not in summaries}
        expressions = [parse(text) for _, text, _ in self.authors_expressions()]
        task = self.model_copy()
        task._links = find_links(expressions, setting, earlier, written, summaries, self.times)
        if self.all_times:
            task._links = replace(task._links, times=None)
        return task

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.links.inputs

    @property
    def follows(self) -> tuple[str, ...]:
        return tuple(self.links.earlier)

    @property
    def states(self) -> tuple[str, ...]:
        return self.links.states if self._uses_arm else ()

    @cached_property
    def traits(self) -> Traits:
        """The traits are worked out once, since they depend on those of the earlier tasks."""
        return self._find_traits()

    def _find_traits(self) -> Traits:
        return Traits(
            may_vary=True,
            configurations=self.links.configurations,
            is_costly=self.links.is_costly,
            expressions=tuple(self.authors_expressions()),
            uses_arm=self._uses_arm,
        )

    @property
    def _uses_arm(self) -> bool:
        """Whether a slip in the arm could change the answer, and trying many such slips is cheap enough."""
        links = self.links
        is_of_the_arm = any(function.uses_arm for function in links.functions)
        is_of_the_arm |= any(task.needs_robot for task in links.earlier.values())
        return is_of_the_arm and not links.is_costly

    def roles(self, own: Role | None) -> dict[str, Role]:
        roles: dict[str, Role] = {}
        for _, text, _ in self.authors_expressions():
            roles = merged_roles(roles, roles_of(parse(text)))
        if self.written:
            roles = merged_roles(roles, roles_of(self.written.expression, own or _ROLES.get(str(self.unit))))
        by_their_names: tuple[Role, ...] = ("q", "dq", "ddq")
        return merged_roles(roles, dict(zip(self.states, by_their_names, strict=False)))

    def scope(
        self, problem: Problem, theirs: Mapping[str, Definition] = {}, *, swap_twists: bool = False
    ) -> ExpressionScope:
        """What the names stand for. `theirs` are a student's answers, in place of the solver's."""
        definitions = dict(self.links.definitions)
        for name, task in self.links.earlier.items():
            if name in problem.inputs:
                definitions[name] = students_numbers(problem.inputs[name], _times_of(task), problem)
            elif name not in definitions:
                definitions[name] = solvers_answer(task, problem)
        if not theirs and not swap_twists:
            for name in self.links.costly - problem.inputs.keys():
                definitions[name] = Remembered.of(definitions[name], self.links.of_names[name], problem)
        return scope_for(problem, definitions | dict(theirs), swap_twists=swap_twists)

    def value_of(self, expression: Expression, problem: Problem, scope: ExpressionScope | None = None) -> Array:
        """An expression's value, with a batch axis and a row for each of any times. Raises ExpressionError."""
        definition = Written(expression, self.times_of(expression)).definition
        if scope is None and expression.is_costly:
            definition = Remembered.of(definition, dependencies(expression, self.links.of_names), problem)
        try:
            return definition.value_in(scope or self.scope(problem)).astype(float)
        except ExpressionError:
            raise
        except ValueError as error:
            raise ExpressionError(str(error), expression.text, 0) from None

    def times_of(self, expression: Expression) -> str | None:
        """The input whose times the value of one of the task's expressions has a row for."""
        return self.links.times

    def batch_size(self, problem: Problem) -> int | None:
        """How many values of its inputs the problem holds, if not just the student's own."""
        return next((len(problem.inputs[name]) for name in self.inputs if is_batch(problem, name)), None)

    def located(self, error: ExpressionError, problem: Problem) -> FieldError:
        """An error of evaluation, at the field in the file whose expression it is in."""
        setting = problem.assignment
        fields: list[tuple[FieldPath, str]] = [(("definitions", n), text) for n, text in setting.definitions.items()]
        place = [task.name for task in getattr(setting, "tasks", [self])].index(self.name)
        fields += [(("tasks", place, *path), text) for path, text, _ in self.authors_expressions()]
        path = next((path for path, text in fields if text == error.text), ("tasks", place))
        return FieldError(path, str(error))

    def with_their_choices(self, submitted: ArrayAnswer) -> ArrayAnswer:
        """The answer on a problem that has the student's own right answers to earlier tasks with many of them."""
        chosen = {}
        for name, earlier in submitted.earlier.items():
            task = self.links.earlier[name]
            if isinstance(earlier, ArrayAnswer) and not task.traits.has_one_answer and task.check(earlier).correct:
                value = in_its_shape(earlier, earlier.problem)
                if value is not None:
                    chosen[name] = value
        return replace(submitted, problem=submitted.problem.changed(inputs=chosen)) if chosen else submitted

    def open_tables(self, problem: Problem) -> list[str]:
        """The earlier tasks for which the student picks the number of rows, as for a path."""
        earlier = self.links.earlier.items()
        return [
            name
            for name, task in earlier
            if not task.traits.has_one_answer and task.answer_spec(problem).shape[:1] == (None,)
        ]

    def their_wrong_answers(self, problem: Problem, history: History) -> Iterator[dict[str, Definition]]:
        """The student's wrong answers to the tasks that this one follows: each alone, latest first, and then all."""
        theirs = {}
        for submitted in history.wrong:
            definition = _as_definition(submitted, problem) if submitted.task.name in self.follows else None
            if definition:
                theirs[submitted.task.name] = definition
        for name in reversed(theirs):
            yield {name: theirs[name]}
        if len(theirs) > 1:
            yield theirs


_ROLES: dict[str, Role] = {"angle": "angle", "length": "length", "joints": "q"}


def _times_of(task: object) -> str | None:
    return task.written.times if isinstance(task, ExpressionTask) and task.written else None


def _as_definition(submitted: ArrayAnswer, problem: Problem) -> Definition | None:
    task = submitted.task
    value = in_its_shape(submitted, submitted.problem)
    if value is None:
        return None
    if submitted.formula is None or not submitted.varies:
        return students_numbers(value, _times_of(task), problem)
    links = task.links if isinstance(task, ExpressionTask) else Links(inputs=task.states, states=task.states)
    return students_formula(submitted, links, problem, value.shape[1:] if _times_of(task) else value.shape)
