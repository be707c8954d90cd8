"""Tests whether an answer is right for other inputs than the ones that the task asks about."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.slip import COMMON, UNUSUAL, Hypothesis
from grader.diagnosis.slips.copied import OTHER_CONFIGURATION
from grader.diagnosis.slips.units import TAKEN_AS_DEGREES, TURNED_INTO_DEGREES
from grader.problem.problem import Problem
from reference.batch import Array

# The bound on the work: so many other values of the inputs are tried.
_MAX_INPUTS = 40


class OtherInputs:
    """A family of hypotheses: the task's value with something else of the same shape in place of one of its inputs."""

    is_of_the_model = False

    def __init__(self, task: ValueQuestion, problem: Problem, spare: Mapping[str, Array]) -> None:
        self._changes: list[tuple[str, Array]] = []
        hypotheses: list[Hypothesis] = []
        for name in task.inputs:
            is_of_joints = name in task.traits.configurations and problem.inputs[name].shape[-1:] == (problem.chain.n,)
            in_other_units = _in_other_units(name, problem) if is_of_joints else ()
            for hypothesis, value in (*in_other_units, *_other_values(name, problem, spare)):
                if len(hypotheses) < _MAX_INPUTS and not np.array_equal(value, problem.inputs[name]):
                    self._changes.append((name, value))
                    hypotheses.append(hypothesis)
        self.hypotheses: Sequence[Hypothesis] = hypotheses

    def answers(self, task: ValueQuestion, problem: Problem) -> Array:
        """The task's value for each other input. They are one batch if only joint values change."""
        states = task.states
        if any(name not in states for name, _ in self._changes):
            return np.array([task.compute(self.altered(index, problem)) for index in range(len(self._changes))])
        batch = {name: np.tile(problem.inputs[name], (len(self._changes), 1)) for name in states}
        for row, (name, value) in enumerate(self._changes):
            batch[name][row] = value
        return task.compute(problem.changed(inputs=batch))

    def altered(self, index: int, problem: Problem) -> Problem:
        """The problem with one input replaced. The hidden configurations at which a formula is checked are kept."""
        name, value = self._changes[index]
        return problem.changed(inputs={name: value} if problem.inputs[name].shape == value.shape else {})


def _in_other_units(name: str, problem: Problem) -> Iterator[tuple[Hypothesis, Array]]:
    for diagnosis, factor in ((TAKEN_AS_DEGREES, np.pi / 180), (TURNED_INTO_DEGREES, 180 / np.pi)):
        yield Hypothesis(diagnosis, COMMON), problem.inputs[name] * np.where(problem.chain.revolute, factor, 1)


def _other_values(name: str, problem: Problem, spare: Mapping[str, Array]) -> Iterator[tuple[Hypothesis, Array]]:
    def using(words: str, rarity: float) -> Hypothesis:
        return OTHER_CONFIGURATION.hypothesis(rarity, used=words, asked=name)

    shape = problem.inputs[name].shape
    for other, value in spare.items():
        if value.shape == shape and (np.abs(value) < 1e6).all():
            yield using(f"the {other} in your file", COMMON + 0.5), value
    for other, value in problem.inputs.items():
        if value.shape == shape and other != name:
            yield using(other, COMMON + 1), value
        elif value.ndim == 2 and value.shape[1:] == shape:
            for number, row in enumerate(value[:_MAX_INPUTS], start=1):
                yield using(f"row {number} of {other}", UNUSUAL), row
    if len(shape) == 1:
        yield using(f"{name} in reverse order", UNUSUAL), problem.inputs[name][::-1]
    for decimals, words in enumerate(("whole numbers", "one decimal", "two decimals")):
        yield using(f"{name} rounded to {words}", UNUSUAL), problem.inputs[name].round(decimals)
