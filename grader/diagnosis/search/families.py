"""Which families of hypotheses are tested on a task. A family's answers are computed together, as one batch."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Protocol

from grader.answers.traits import Traits
from grader.diagnosis.altering.arms import ArmBatch
from grader.diagnosis.altering.edits import structure_of
from grader.diagnosis.history import History
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.slip import Hypothesis
from grader.diagnosis.slips.accumulation import Accumulations
from grader.diagnosis.slips.bodies import AlteredBodies
from grader.diagnosis.slips.chain import IN_PAIRS, RARER, RARER_TYPOS, USUAL, EditedChains
from grader.diagnosis.slips.columns import ColumnRules
from grader.diagnosis.slips.derivatives import Derivatives
from grader.diagnosis.slips.energy import EnergyProducts
from grader.diagnosis.slips.exponentials import Exponentials
from grader.diagnosis.slips.typos import MistypedDhMatrices
from grader.problem.problem import Problem
from reference.batch import Array


class Family(Protocol):
    """Many hypotheses whose answers are computed together."""

    hypotheses: Sequence[Hypothesis]
    # True for slips in the arm or its numbers, which every answer should share. False for slips in a method.
    is_of_the_model: bool

    def answers(self, task: ValueQuestion, problem: Problem) -> Array:
        """The task's value under each hypothesis, along a first axis."""

    def altered(self, index: int, problem: Problem) -> Problem:
        """The problem as a student with one of the slips has it."""


class ArmFamily:
    """A family in which each hypothesis is an arm."""

    def __init__(self, arms: ArmBatch, *, is_of_the_model: bool) -> None:
        self.arms = arms
        self.hypotheses = arms.hypotheses
        self.is_of_the_model = is_of_the_model

    def answers(self, task: ValueQuestion, problem: Problem) -> Array:
        """The task's value on each arm, remembered for the student's next attempt."""
        key = "on arms", task.name, self.arms
        return problem.remember(key, lambda: task.compute_on_arms(problem.changed(self.arms), self.arms.count))

    def altered(self, index: int, problem: Problem) -> Problem:
        """The problem on one of the arms."""
        return problem.changed(self.arms.only(index))


def common_families(traits: Traits, problem: Problem) -> Iterator[Family]:
    """The families that hold the most common slips, among those that can affect this task."""
    if traits.uses_centres:
        yield _on_arms(problem, AlteredBodies)
    if traits.uses_jacobians:
        yield column_rules(problem)
    yield _on_arms(problem, EditedChains, structure_of(problem), USUAL)
    if traits.uses_jacobians and not traits.uses_masses:
        yield _on_arms(problem, Derivatives, is_of_the_model=False)


def column_rules(problem: Problem) -> Family:
    """The family of wrong rules for a Jacobian's columns."""
    return _on_arms(problem, ColumnRules, is_of_the_model=False)


def rarer_families(traits: Traits, problem: Problem) -> Iterator[Family]:
    """The families of rarer slips. Most searches end before they get to these."""
    structure = structure_of(problem)
    if structure.notation == "screws" or problem.assignment.conventions.angular_first:
        yield _on_arms(problem, Exponentials)
    if structure.is_a_table:
        yield _on_arms(problem, MistypedDhMatrices, structure.notation)
    if traits.uses_masses:
        yield _on_arms(problem, EnergyProducts)
    yield _on_arms(problem, Accumulations, structure)
    yield _on_arms(problem, EditedChains, structure, RARER)
    # Dynamics shows too little of the frames to tell a stray entry of a matrix from a slip in a link's place.
    if not traits.uses_masses:
        yield _on_arms(problem, EditedChains, structure, RARER_TYPOS)
        yield _on_arms(problem, EditedChains, structure, IN_PAIRS)


def is_searched_on_arms(task: ValueQuestion, history: History) -> bool:
    """Whether to test altered arms on this task. There is no need if another answer shows them more cheaply."""
    traits = task.traits
    if not (traits.uses_arm and traits.tells_arms_apart and history.problem.chain.n):
        return False
    others = [submitted.task for submitted in (*history.right, *history.wrong)]
    return not any(traits.shows_no_more_than(other) for other in others)


def _on_arms(
    problem: Problem, kind: Callable[..., ArmBatch], *arguments: Hashable, is_of_the_model: bool = True
) -> ArmFamily:
    # The student's other answers need the same frames.
    arms = problem.remember((kind, arguments), lambda: kind(problem.chain, *arguments))
    return ArmFamily(arms, is_of_the_model=is_of_the_model)
