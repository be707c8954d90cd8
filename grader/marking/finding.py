"""Finds each task's value in a submission's files, by its label and shape."""

import hashlib
from collections.abc import Mapping, Sequence

from grader.answers.arrays import without_ones
from grader.assignments import Problem, Task
from grader.marking.report import NoAnswer, Unused
from grader.marking.stored_sheet import StoredSheet
from grader.marking.student import LARGEST_KEPT, Student, size_of
from grader.reading import Candidate, Found, Numbers, ReadError, Reading, Unreadable, Upload, match, read
from grader.reading.errors import LimitError
from grader.reading.starter_kit import RUN_THE_SCRIPT
from grader.reading.units import Units
from reference.batch import Array

# What is marked: files, or an answer sheet.
HandedIn = Sequence[Upload] | StoredSheet

_MOST_UNUSED = 200


def find_values(student: Student, uploads: HandedIn, assigned: Mapping[str, str]) -> "FoundValues | StoredSheet":
    """The values in a submission. Files that the student has just sent are not read again. Raises ReadError."""
    if isinstance(uploads, StoredSheet):
        return uploads.for_arm_with(student.problem.chain.n)
    files = [(upload.name, hashlib.sha256(upload.data).digest()) for upload in uploads]
    key = "found", tuple(files), tuple(assigned.items())
    values: FoundValues = student.results.get(key) or FoundValues(student, uploads, assigned)
    if values.is_small:
        student.results[key] = values
    return values


class FoundValues:
    """The values in one submission, matched with the tasks. Raises ReadError if nothing can be read."""

    def __init__(self, student: Student, uploads: Sequence[Upload], assigned: Mapping[str, str]) -> None:
        reading = _read(student, uploads)
        self._problem, self._specs = student.problem, student.specs
        self._matching = match(reading, student.wanted, student.variant.inputs.keys(), assigned, student.scope)
        self.notes = reading.notes
        self.is_small = sum(size_of(found.value) + len(found.text) for found in reading.found) <= LARGEST_KEPT

    def value_for(self, task: Task) -> Found | NoAnswer:
        """What the student handed in for a task."""
        found = self._matching.answers.get(task.name)
        suggestion = self._matching.suggestions.get(task.name)
        if found is None:
            hint = f" Is it the one that you called {suggestion}?" if suggestion else ""
            return NoAnswer("missing", f"Nothing called {task.name} was found.{hint}", suggestion)
        if found.text and self._specs[task.name].reads_text:
            return found
        if isinstance(found.value, Unreadable):
            return NoAnswer("unreadable", found.value.message, suggestion)
        if 0 in found.value.shape:
            return NoAnswer("missing", f"{found.name} is empty. Fill it in before you save.")
        return found

    def candidates_for(self, task: Task) -> tuple[Candidate, ...]:
        """What the student may confirm as this answer, if it is missing, ambiguous or misshapen."""
        return self._matching.candidates.get(task.name, ())

    @property
    def unused(self) -> tuple[Unused, ...]:
        """The values that no task took."""
        values = self._matching.unused[:_MOST_UNUSED]
        return tuple(Unused(found.name, found.source, found.value.describe()) for found in values)

    @property
    def spare_configurations(self) -> dict[str, Array]:
        """The values that no task took and that have a number for each joint, by name."""
        return configurations_among(self._matching.unused, self._problem)


def configurations_among(values: Sequence[Found], problem: Problem) -> dict[str, Array]:
    """The values that have a number for each joint, by name and in radians. A wrong answer may be for one of them."""
    configurations, chain = {}, problem.chain
    for found in values[:_MOST_UNUSED]:
        if isinstance(found.value, Numbers) and without_ones(found.value.shape) == (chain.n,):
            to_radians = problem.assignment.conventions.to_radians(chain.revolute)
            configurations[found.name] = found.value.array.real.ravel() * to_radians
    return configurations


def _read(student: Student, uploads: Sequence[Upload]) -> Reading:
    assignment = student.assignment
    if not assignment.judged_tasks:
        return Reading(())
    conventions = assignment.conventions
    takes_words = any(want.is_text for want in student.wanted)
    try:
        return read(uploads, Units(conventions.lengths, conventions.angles), takes_words=takes_words)
    except LimitError:
        raise
    except ReadError as error:
        # A drawing or a program holds no values, and is still work for staff to mark. The starter script is not.
        notes = tuple(str(error).splitlines())
        is_only_the_kit = all(note.endswith(RUN_THE_SCRIPT) for note in notes)
        if uploads and not is_only_the_kit and any(task.marked_by_hand for task in assignment.tasks):
            return Reading((), notes)
        raise
