"""Puts numbers for the symbols of a student's formula: their own, and hidden ones at which it must hold too."""

import zlib
from collections.abc import Sequence

import numpy as np

from grader.answers.arrays import ArrayAnswer, squeezed
from grader.answers.base import Question
from grader.problem.inputs import Target
from grader.problem.problem import Problem
from grader.reading import Formula, Scope
from reference.amounts import Values
from reference.batch import Array

HIDDEN = 12


def make_scope(problem: Problem, q: Array, dq: Array | None = None, ddq: Array | None = None, **more: Array) -> Scope:
    """What a formula's symbols stand for at these states, each (K, n)."""
    constants = _target_coordinates(problem) | problem.chain.parameters
    if problem.chain.bodies:
        constants.setdefault("g0", Values(constants).of(problem.assignment.robot.gravity))
    return Scope(problem.chain.joints, q, dq, ddq, constants | more, revolute=problem.chain.revolute)


def scope_at(states: Sequence[str], problem: Problem) -> Scope:
    """What a formula's symbols stand for at the problem's values of the inputs that are named for q, dq and ddq."""
    tables = [np.atleast_2d(problem.inputs[name]) for name in states]
    return make_scope(problem, *np.broadcast_arrays(*tables))


def with_joint_values(task: Question, problem: Problem, formula: Formula) -> ArrayAnswer:
    """A formula in the joint variables as numbers. If the task names no configuration, they stand for any value."""
    if task.states:
        return _at_hidden_states(task, problem, formula)
    return at_configurations(task, problem, formula, hidden_configurations(problem, np.ones(problem.chain.n)))


def _at_hidden_states(task: Question, problem: Problem, formula: Formula) -> ArrayAnswer:
    """Each of q, dq and ddq may be left as symbols or put in as the student's numbers, but only as a whole."""
    names = task.states
    own = [problem.inputs[name] for name in names]
    hidden = [hidden_configurations(problem, own[0]), *map(_hidden_rates, own[1:])]

    # One pass over the formula: the student's state, the hidden ones, and those again with each part held in turn.
    tables = []
    for part in range(len(names)):
        with_one_held = [hidden[part]] * len(names)
        with_one_held[part] = np.tile(own[part], (HIDDEN, 1))
        tables.append(np.vstack([own[part], hidden[part], *with_one_held]))
    values = squeezed(formula.evaluate(make_scope(problem, *tables)))
    all_free, *one_held = np.split(values[1:], len(names) + 1)

    varied = {}
    for name, table, held in zip(names, tables, one_held, strict=True):
        if not _same(all_free, held):
            varied[name] = table[: 1 + HIDDEN]
    if not varied:
        return ArrayAnswer(task, problem, values[:1], formula)
    batch = {name: np.tile(problem.inputs[name], (1 + HIDDEN, 1)) for name in names} | varied
    shared = problem.remember(("hidden", names, *varied), lambda: problem.changed(inputs=batch))
    return ArrayAnswer(task, shared, values[: 1 + HIDDEN], formula)


def at_configurations(task: Question, problem: Problem, formula: Formula, q: Array) -> ArrayAnswer:
    """A formula's value for each row of `q`, or a single one if they are all the same."""
    values = squeezed(formula.evaluate(make_scope(problem, q)))
    if _same(values, values[:1]):
        values = values[:1]
    return ArrayAnswer(task, problem, values, formula)


def hidden_configurations(problem: Problem, own: Array) -> Array:
    """Joint values to test a formula at. Each angle visits every twelfth of the circle, and so every quadrant."""
    random = _seeded_by(own)
    twelfths = random.permuted(np.tile(np.arange(HIDDEN), (len(own), 1)), axis=1).T
    spread = 2 * (twelfths + random.uniform(0.1, 0.9, twelfths.shape)) / HIDDEN - 1
    angles = np.pi * spread
    travels = own + spread * np.abs(own).clip(min=0.2)
    return np.asarray(np.where(problem.chain.revolute, angles, travels))


def _hidden_rates(own: Array) -> Array:
    size = np.abs(own).max() or 1
    return np.asarray(size * _seeded_by(own).uniform(-1, 1, (HIDDEN, len(own))))


def _target_coordinates(problem: Problem) -> dict[str, float]:
    """A single target called p gives the symbols px, py and pz."""
    coordinates = {}
    for name, spec in problem.assignment.inputs.items():
        if isinstance(spec, Target) and problem.inputs[name].ndim == 1:
            axes = "xy" if spec.space in ("xy", "xya") else "xyz"
            for axis, coordinate in zip(axes, problem.inputs[name], strict=False):
                coordinates[name + axis] = coordinate
    return coordinates


def _seeded_by(own: Array) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(own.tobytes()))


def _same(first: Array, second: Array) -> bool:
    return bool((np.abs(first - second) <= 1e-11 * np.abs(second).max(initial=0)).all())
