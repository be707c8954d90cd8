"""What marking keeps in memory about one student, so that their next attempt repeats no work.

A student's attempts share their problem and most of their answers. Everything here is a pure function of its key, so a
result from memory is the one that would be worked out afresh.
"""

import json
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from grader.answers.array_spec import spec_of
from grader.answers.base import AnswerSpec
from grader.answers.symbols import make_scope
from grader.assignments import Assignment, Problem, Task, Variant, pose_problem
from grader.reading import Formula, Numbers, Scope, Unreadable, Value, Wanted

# These bound the memory of a process: a regrade takes one student's attempts one after another, so a few suffice.
_MOST_STUDENTS = 4
_MOST_SUBMISSIONS = 16
# What has more entries and steps than this is not kept.
LARGEST_KEPT = 10_000


@dataclass(eq=False)
class Student:
    """One student's problem in one version of an assignment, with the results of their latest submissions."""

    assignment: Assignment
    variant: Variant
    problem: Problem
    results: dict[Hashable, Any] = field(default_factory=dict)
    submissions: int = 0

    @cached_property
    def specs(self) -> dict[str, AnswerSpec]:
        """The type of answer that each task asks this student for."""
        return {task.name: spec_of(task, self.problem) for task in self.assignment.judged_tasks}

    @cached_property
    def wanted(self) -> list[Wanted]:
        """What to look for in the student's files."""
        return [_wanted(task, self.specs[task.name]) for task in self.assignment.judged_tasks]

    @cached_property
    def scope(self) -> Scope | None:
        """What a formula's symbols stand for at the student's own numbers."""
        states = [self.problem.inputs[name][None] for name in own_states(self.assignment)]
        return make_scope(self.problem, *states) if states else None


def student_with(assignment: Assignment, variant: Variant) -> Student:
    """The student who has these numbers. Call it once for each submission that is marked."""
    slot = _slot(assignment, json.dumps(variant.inputs, sort_keys=True))
    student = slot.get("student")
    if student is None or student.submissions >= _MOST_SUBMISSIONS:
        student = slot["student"] = Student(assignment, variant, pose_problem(assignment, variant))
    student.submissions += 1
    return student


def forget_students() -> None:
    """Empty the memory, so that the next submission is marked from scratch. Tests and benchmarks need this."""
    _slot.cache_clear()


def size_of(value: Value) -> int:
    """How many entries and steps a value from a file has."""
    if isinstance(value, Formula):
        return value.entries.size + len(value.steps)
    return value.array.size if isinstance(value, Numbers) else 1


def own_states(assignment: Assignment) -> list[str]:
    """The first configuration, velocity and acceleration that the tasks name."""
    names: list[str] = []
    for task in assignment.tasks:
        names += task.states[len(names) :]
    return names


@lru_cache(maxsize=_MOST_STUDENTS)
def _slot(assignment: Assignment, numbers: str) -> dict[str, Student]:
    return {}


def _wanted(task: Task, spec: AnswerSpec) -> Wanted:
    def fits(value: Value) -> bool:
        return not isinstance(value, Unreadable) and 0 not in value.shape and spec.fits(value.shape)

    words = f"{task.kind.replace('_', ' ')} {task.prompt}"
    return Wanted(task.name, task.aliases, fits, spec.shape, words, spec.reads_text)
