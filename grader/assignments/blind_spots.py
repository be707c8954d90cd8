"""Blind spots: numbers with which a common mistake gives the right answer, so that it goes unnoticed."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.kinds.base import Task, UndetectedMistake
from grader.kinds.input_fields import input_fields
from grader.problem.problem import Problem
from reference import Body
from reference.amounts import Values, parse_amount
from reference.bodies import evaluate_bodies

# Values this close, as a share of their size, are taken for one another within the usual tolerance.
_ALIKE = 0.02


def blind_spots(task: Task, problem: Problem, common_ones: bool = True) -> list[UndetectedMistake]:
    """The mistakes that these numbers hide: the author's own `mistakes`, and with `common_ones` the usual ones too."""
    if task.marked_by_hand:
        return []
    spots = list(task.undetected_mistakes(problem, common_ones))
    if common_ones:
        spots += _atan_for_atan2(task, problem)
        if task.needs_robot or task.traits.uses_arm:
            spots += _like_parameters(task, problem)
        if task.traits.uses_masses:
            spots += _inertia_not_rotated(task, problem)
    return spots


def _atan_for_atan2(task: Task, problem: Problem) -> Iterator[UndetectedMistake]:
    """atan(y / x) is right wherever x is positive."""
    for field, reads in input_fields(task).items():
        name = getattr(task, field)
        if reads.holds == "target" and (problem.inputs[name][..., 0] > 0).all():
            yield UndetectedMistake(
                f"atan(y/x) in place of atan2(y, x), since {name} has a positive x", frozenset([name])
            )
    spec = task.answer_spec(problem)
    periodic = np.asarray(isinstance(spec, ArraySpec) and spec.periodic)
    if periodic.any() and task.traits.has_one_answer:
        answer = task.solve(problem)
        if (np.cos(answer[np.broadcast_to(periodic, answer.shape)]) > 0).all():
            yield UndetectedMistake(
                "atan in place of atan2, since its angles are within a quarter turn", frozenset(task.inputs)
            )


def _like_parameters(task: Task, problem: Problem) -> Iterator[UndetectedMistake]:
    """Two lengths or two masses that are equal can be swapped, and one that is 1 can be left out."""
    values = problem.chain.parameters
    lengths = [name for name in values if problem.assignment.givens.is_length(name)]
    masses = sorted(_names_in([body.mass for body in problem.chain.bodies]))
    for group in (lengths, masses if task.traits.uses_masses else []):
        for first, second in combinations(group, 2):
            if abs(values[first] - values[second]) < _ALIKE / 4 * abs(values[first]):
                yield UndetectedMistake(
                    f"{first} in place of {second}, since they are equal", frozenset([first, second])
                )
        for name in group:
            if values[name] == 1:
                yield UndetectedMistake(f"a factor {name} left out, since it is 1", frozenset([name]))


def _inertia_not_rotated(task: Task, problem: Problem) -> Iterator[UndetectedMistake]:
    """R I Rᵀ is I itself where I has one moment about every axis."""
    chain = problem.chain
    if not chain.bodies:
        return
    _, _, tensors = evaluate_bodies(chain.bodies, Values(chain.parameters))
    moments = np.linalg.eigvalsh(tensors)
    if not moments.any() or (np.ptp(moments, axis=1) > _ALIKE * moments.max(axis=1)).any():
        return
    as_points = problem.changed(chain.with_bodies([Body(body.mass, body.centre) for body in chain.bodies]))
    if not np.allclose(task.solve(as_points), task.solve(problem)):
        names = _names_in([entry for body in chain.bodies for row in body.inertia for entry in row])
        slip = "an inertia that is never rotated, since each is the same about every axis. Give three different moments"
        yield UndetectedMistake(slip, names)


def _names_in(amounts: list[float | str]) -> frozenset[str]:
    return frozenset().union(*(term.names for amount in amounts for term in parse_amount(amount)))
