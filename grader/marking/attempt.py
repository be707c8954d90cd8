"""One handed-in answer as plain numbers, with the problem that it is judged on."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.assignments import Problem, Task, tasks
from grader.assignments.trajectory import follow_trajectory
from grader.reading import Formula, Numbers, Scope
from reference.amounts import Values
from reference.batch import Array

HIDDEN = 12
_HIDDEN_TIMES = np.array([0.37, 1.13, 2.71, 4.3])
# The fields of a task whose inputs a formula may hold as symbols, in the order q, dq, ddq.
_STATE_FIELDS = ("at", "velocity", "acceleration")
_TARGET_NAMES = {"xy": "xy", "xya": "xy", "xyz": "xyz", "xyza": "xyz", "pose": "xyz"}


@dataclass(frozen=True, eq=False)
class Attempt:
    """`values` is (K, ...), without axes of length 1 after the first.

    K is 1 for numbers. A formula in the joint variables has the student's own configuration first and then hidden ones,
    and `problem` holds the same batch.
    """

    task: Task
    problem: Problem
    values: Array
    formula: Formula | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape[1:]

    @property
    def varies(self) -> bool:
        """Whether this is a formula that depends on the joint variables."""
        return len(self.values) > 1

    @cached_property
    def rounding(self) -> Array:
        """For each entry, a unit of the last digit that it seems to have been rounded to."""
        sizes = np.abs(self.values)
        sample = sizes[sizes > 0][:100]
        decimals = _decimals(sample)
        mantissas = sample / 10.0 ** np.floor(np.log10(sample))
        # Numbers such as 0.4 and 1.0 have one decimal. They are not taken as rounded to a single digit.
        digits = max(1, _decimals(mantissas))
        return np.asarray(np.maximum(10.0**-decimals, 10.0 ** (np.floor(np.log10(sizes.clip(min=1e-20))) - digits)))


def _decimals(values: Array) -> int:
    """How many it takes to write these positive numbers: up to 8, or else 15."""
    shifted = np.outer(10.0 ** np.arange(9), values)
    is_whole = (np.abs(shifted - np.rint(shifted)) <= 1e-12 * shifted).all(axis=1)
    return int(is_whole.argmax()) if is_whole.any() else 15


def make_attempt(task: Task, problem: Problem, value: Numbers | Formula) -> Attempt:
    """Raises ReadError if a formula has an unknown symbol."""
    if isinstance(value, Numbers):
        return Attempt(task, problem, squeezed(value.array[None]))
    if isinstance(task, tasks.Twist) and np.prod(value.shape) == len(task.rows):
        return _along_trajectory(task, problem, value)
    if isinstance(task, tasks.AtConfiguration):
        return _at_hidden_states(task, problem, value)
    # Joint variables that are left in any other answer stand for "any value".
    q = (
        problem.inputs[task.at][None]
        if isinstance(task, tasks.Subspace)
        else _hidden(problem, np.ones(problem.chain.n))
    )
    values = squeezed(value.evaluate(make_scope(problem, q)))
    return Attempt(task, problem, values[:1] if _same(values, values[:1]) else values, value)


def squeezed(stack: Array) -> Array:
    return stack.reshape(len(stack), *(side for side in stack.shape[1:] if side != 1))


def make_scope(problem: Problem, q: Array, dq: Array | None = None, ddq: Array | None = None, **more: Array) -> Scope:
    assignment, constants = problem.assignment, problem.chain.parameters
    for name in {task.target for task in assignment.tasks if isinstance(task, tasks.InverseTask)}:
        if problem.inputs[name].ndim == 1:
            axes = _TARGET_NAMES[problem.space_of(name)]
            constants = {name + axis: x for axis, x in zip(axes, problem.inputs[name], strict=False)} | constants
    if problem.chain.bodies:
        constants.setdefault("g0", Values(constants).of(assignment.robot.gravity))
    return Scope(problem.chain.joints, q, dq, ddq, constants | more)


def scope_of(task: tasks.AtConfiguration, problem: Problem) -> Scope:
    """At the problem's values of the task's inputs."""
    return make_scope(problem, *np.broadcast_arrays(*(np.atleast_2d(problem.inputs[name]) for name in _states(task))))


def _states(task: Task) -> list[str]:
    return [getattr(task, field) for field in _STATE_FIELDS if field in task.reads]


def _at_hidden_states(task: tasks.AtConfiguration, problem: Problem, formula: Formula) -> Attempt:
    """Each of q, dq and ddq may be left as symbols or put in as the student's numbers, but only as a whole."""
    names = _states(task)
    own = [problem.inputs[name] for name in names]
    hidden = [_hidden(problem, own[0]), *(_hidden_rates(rates) for rates in own[1:])]
    # One pass over the formula: the student's state, the hidden ones, and those again with each part held in turn.
    tables = [
        np.vstack([mine, other, *(np.tile(mine, (HIDDEN, 1)) if held == part else other for held in range(len(own)))])
        for part, (mine, other) in enumerate(zip(own, hidden, strict=True))
    ]
    values = squeezed(formula.evaluate(make_scope(problem, *tables)))
    free, *held = np.split(values[1:], len(own) + 1)
    varied = {
        name: table[: 1 + HIDDEN]
        for name, table, same in zip(names, tables, held, strict=True)
        if not _same(free, same)
    }
    if not varied:
        return Attempt(task, problem, values[:1], formula)
    batch = {name: np.tile(problem.inputs[name], (1 + HIDDEN, 1)) for name in names} | varied
    shared = problem.remember(("hidden", *names, *varied), lambda: problem.changed(inputs=batch))
    return Attempt(task, shared, values[: 1 + HIDDEN], formula)


def _along_trajectory(task: tasks.Twist, problem: Problem, formula: Formula) -> Attempt:
    """One column in t, or in the joint variables and their rates, gives the whole table."""
    times = np.concatenate([problem.inputs[task.times], _HIDDEN_TIMES * np.abs(problem.inputs[task.times]).max() / 4.5])
    scope = make_scope(problem, *follow_trajectory(task.trajectory, times), t=times)
    table = formula.evaluate(scope).reshape(len(times), -1).T
    return Attempt(task, problem.changed(inputs={task.times: times}), squeezed(table[None]), formula)


def _random(own: Array) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(own.tobytes()))


def _hidden(problem: Problem, own: Array) -> Array:
    """Every angle visits each twelfth of the circle, so that a formula that is right in some quadrants only fails."""
    rng = _random(own)
    strata = rng.permuted(np.tile(np.arange(HIDDEN), (len(own), 1)), axis=1).T
    spread = 2 * (strata + rng.uniform(0.1, 0.9, strata.shape)) / HIDDEN - 1
    return np.asarray(np.where(problem.chain.revolute, np.pi * spread, own + spread * np.abs(own).clip(min=0.2)))


def _hidden_rates(own: Array) -> Array:
    return np.asarray(_random(own).uniform(-1, 1, (HIDDEN, len(own))) * (np.abs(own).max() or 1))


def _same(first: Array, second: Array) -> bool:
    return bool((np.abs(first - second) <= 1e-11 * np.abs(second).max(initial=0)).all())
