"""Marks the answers of one submission: parses each, checks it, and then asks why the wrong ones are wrong."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.base import DEFAULT_TOLERANCE, Answer, AnswerSpec, Display, digest_of
from grader.assignments import Task
from grader.assignments.variants import example_problem
from grader.checking.screening import screen
from grader.checking.verdict import Verdict
from grader.diagnosis.explaining import Explanations, explain
from grader.marking.copy_fingerprints import formula_at_probe
from grader.marking.finding import FoundValues
from grader.marking.report import NoAnswer, ShownAnswer
from grader.marking.stored_sheet import StoredSheet
from grader.marking.student import LARGEST_KEPT, Student, size_of
from grader.marking.verdicts import TaskVerdict
from grader.reading import Formula, Found, Numbers, ReadError, Value


@dataclass(frozen=True, eq=False)
class Parsed:
    """A student's answer, with what follows from it alone."""

    answer: Answer
    spec: AnswerSpec
    # Whether it is kept in the student's memory, so that their next attempt may get this very object.
    is_kept: bool

    def shown(self, found: Found) -> ShownAnswer:
        """The answer as it is shown back to the student, with where it was found."""
        text, shape, rows, is_formula = self._display
        rows_of_its_own = [list(row) for row in rows]
        return ShownAnswer(
            found.name, found.source, shape, rows_of_its_own, is_formula, found.page, text=text, digest=self._digest
        )

    @cached_property
    def at_probe(self) -> list[float] | None:
        """A formula's entries at joint values that are the same for the whole class."""
        return formula_at_probe(self.answer.task, self.answer) if isinstance(self.answer, ArrayAnswer) else None

    @cached_property
    def _display(self) -> Display:
        return self.spec.show(self.answer)

    @cached_property
    def _digest(self) -> str:
        return self.spec.digest(self.answer)


@dataclass(frozen=True, eq=False)
class Checked:
    """An answer, and whether it is right."""

    parsed: Parsed
    # The parsed answer, with the student's answers to the tasks that it follows.
    answer: Answer
    verdict: Verdict
    # False if it is not made of real numbers, so that nothing can be built on it.
    is_usable: bool
    is_kept: bool

    @cached_property
    def at_usual_tolerance(self) -> Answer | None:
        """The answer as one to its task with the usual tolerance, if that is narrower and gives the same verdict."""
        task = self.answer.task
        if task.tolerance <= DEFAULT_TOLERANCE or not task.traits.wider_passes_more:
            return None
        narrower = task.model_copy(update={"tolerance": DEFAULT_TOLERANCE})
        assert isinstance(narrower, Task)
        answer = replace(self.answer, task=narrower)
        return answer if narrower.check(answer) == self.verdict else None


class Marker:
    """Does each step for a task only when it is asked for, and takes what it can from the student's memory."""

    def __init__(self, student: Student, values: FoundValues | StoredSheet) -> None:
        self._student = student
        self._values = values
        self._tasks = {task.name: task for task in student.assignment.judged_tasks}
        self._checked: dict[str, Checked | NoAnswer] = {}

    def shown(self, task: Task) -> ShownAnswer | NoAnswer:
        """The answer to a task as it was understood, with no verdict."""
        parsed = self._parse(task)
        return parsed if isinstance(parsed, NoAnswer) else parsed.shown(self._found(task))

    def verdict(self, name: str, fingerprint: str, explained: Verdict | None = None) -> TaskVerdict:
        """The verdict to store: that of checking, unless one from `explain` is given."""
        task = self._tasks[name]
        checked, candidates = self._check(task), self._values.candidates_for(task)
        head = task.name, fingerprint, task.tolerance
        if isinstance(checked, NoAnswer):
            suggestion = checked.suggestion
            return TaskVerdict(*head, checked.status, checked.message, suggestion=suggestion, candidates=candidates)
        shown, verdict = checked.parsed.shown(self._found(task)), explained or checked.verdict
        if verdict.correct:
            return TaskVerdict(*head, "correct", answer=shown)
        rows, columns = len(shown.rows), max(map(len, shown.rows), default=0)
        return TaskVerdict(
            *head,
            "wrong",
            verdict.message,
            verdict.diagnoses,
            verdict.one_error,
            verdict.share if verdict.explained else 0.0,
            tuple((row, column) for row, column in verdict.wrong_entries if row < rows and column < columns),
            replace(shown, at_probe=checked.parsed.at_probe) if shown.is_formula else shown,
            candidates=candidates,
            same_as=verdict.same_as,
        )

    def narrowable(self, wrong: Iterable[str]) -> tuple[str, ...]:
        """Those of the wrong answers whose task has a wide tolerance that makes no difference to their verdict."""
        wide = [name for name in wrong if self._tasks[name].tolerance > DEFAULT_TOLERANCE]
        return tuple(name for name, checked in self._usable(wide).items() if checked.at_usual_tolerance)

    def explain(self, narrowed: Collection[str] = (), last: str | None = None) -> Explanations:
        """Why the wrong answers are wrong. That depends on all the answers, since each may bear out a hypothesis.

        The answers in `narrowed` are diagnosed as if their task had the usual tolerance. Those after the task
        named `last` are not diagnosed.
        """
        student, spare = self._student, self._values.spare_configurations
        usable = self._usable(self._tasks)
        spare_bytes = [(name, value.tobytes()) for name, value in spare.items()]
        key = "explained", last, *usable.values(), *narrowed, *spare_bytes
        explanations: Explanations | None = student.results.get(key)
        if explanations is None:
            answers = []
            for name, checked in usable.items():
                narrower = checked.at_usual_tolerance if name in narrowed else None
                answers.append((narrower or checked.answer, checked.verdict))
            example, configurations = example_problem(student.assignment), student.assignment.configurations
            explanations = explain(answers, student.problem, example, configurations, spare, last)
            if not explanations.failed and all(checked.is_kept for checked in usable.values()):
                student.results[key] = explanations
        return explanations

    def _found(self, task: Task) -> Found:
        found = self._values.value_for(task)
        assert isinstance(found, Found)
        return found

    def _parse(self, task: Task) -> Parsed | NoAnswer:
        found = self._values.value_for(task)
        if isinstance(found, NoAnswer):
            return found
        spec = self._student.specs[task.name]
        given = found.text if spec.reads_text and found.text else found.value
        content = _content_of(given)
        parsed: Parsed | None = self._student.results.get(("parsed", task.name, content))
        if parsed is None:
            try:
                parsed = Parsed(spec.parse(given, task, self._student.problem), spec, is_kept=content is not None)
            except ReadError as error:
                return NoAnswer("unreadable", str(error))
            if parsed.is_kept:
                self._student.results["parsed", task.name, content] = parsed
        return parsed

    def _check(self, task: Task) -> Checked | NoAnswer:
        if task.name not in self._checked:
            parsed = self._parse(task)
            self._checked[task.name] = parsed if isinstance(parsed, NoAnswer) else self._check_parsed(task, parsed)
        return self._checked[task.name]

    def _check_parsed(self, task: Task, parsed: Parsed) -> Checked:
        earlier = self._usable(task.follows)
        key = "checked", parsed, *earlier.values()
        checked: Checked | None = self._student.results.get(key)
        if checked is None:
            checked = _checked(task, parsed, earlier)
            if checked.is_kept:
                self._student.results[key] = checked
        return checked

    def _usable(self, names: Iterable[str]) -> dict[str, Checked]:
        """The answers to these tasks that were handed in and can be built on."""
        answers = {name: self._check(self._tasks[name]) for name in names}
        return {name: one for name, one in answers.items() if isinstance(one, Checked) and one.is_usable}


def _checked(task: Task, parsed: Parsed, earlier: Mapping[str, Checked]) -> Checked:
    answer = parsed.answer
    is_kept = parsed.is_kept and all(one.is_kept for one in earlier.values())
    if isinstance(answer, ArrayAnswer) and isinstance(parsed.spec, ArraySpec):
        refusal = screen(answer, parsed.spec)
        if refusal:
            return Checked(parsed, answer, refusal, is_usable=False, is_kept=is_kept)
        if answer.values.dtype.kind == "c":
            answer = replace(answer, values=answer.values.real)
    if earlier:
        answer = replace(answer, earlier={name: one.answer for name, one in earlier.items()})
    return Checked(parsed, answer, task.check(answer), is_usable=True, is_kept=is_kept)


def _content_of(given: Value | str) -> Hashable | None:
    """All that parsing looks at in a value, or None if the value is too large or too intricate to be kept."""
    if isinstance(given, str):
        return given if len(given) <= LARGEST_KEPT else None
    if size_of(given) > LARGEST_KEPT:
        return None
    if isinstance(given, Numbers):
        return given.shape, given.array.dtype.str, given.array.tobytes()
    if isinstance(given, Formula) and not given.definitions:
        parts = given.steps, given.entries.tolist(), sorted(given.symbols), sorted(given.joint_numbers)
        return "formula", digest_of(ascii(parts).encode())
    return None
