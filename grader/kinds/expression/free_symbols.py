"""A student's formula for a task that is written in expressions: any of its inputs may be left as symbols.

A number is called by its name, the entries of a vector F are F1, F2, ... or Fx, Fy, Fz, and those of a matrix R are
R11, R12, ... The formula must hold at hidden values of every input that it leaves in.
"""

import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from grader.answers.arrays import ArrayAnswer, squeezed
from grader.answers.base import Question
from grader.answers.symbols import HIDDEN, hidden_configurations
from grader.kinds.expression.links import Links
from grader.problem.inputs import Fixed, Times
from grader.problem.joint_draws import CannotDraw
from grader.problem.names import GRAVITY
from grader.problem.problem import Problem
from grader.problem.sampling import Sampler
from grader.reading import Formula, Scope
from reference.batch import Array

# With so many times of their own, a student's formula needs no test at others.
_MANY_TIMES = 30
_LONGEST_NAMED = 9


def formula_at(formula: Formula, links: Links, problem: Problem, values: Mapping[str, Array]) -> Array:
    """The formula's value (K, ...) where the inputs have these values, each with a batch of 1 or K.

    Where the formula is in t and the times are a list, it has a row for each: (K, N, ...).
    """
    count = max(map(len, values.values()), default=1)
    values = {name: np.broadcast_to(value, (count, *value.shape[1:])) for name, value in values.items()}
    times = values.get(links.times or "")
    if times is None or times.ndim == 1 or not formula.symbols & {"t", links.times}:
        return formula.evaluate(_scope(links, problem, values, count))
    rows = times.shape[1]
    each_time = {name: np.repeat(value, rows, axis=0) for name, value in values.items()}
    each_time[str(links.times)] = times.ravel()
    return formula.evaluate(_scope(links, problem, each_time, count * rows)).reshape(count, rows, *formula.shape)


def at_hidden_inputs(
    task: Question, links: Links, problem: Problem, formula: Formula, is_defined: Callable[[Problem], bool]
) -> ArrayAnswer:
    """A formula's values at the student's own inputs and at hidden ones, of those at which the task `is_defined`."""
    own = {name: problem.inputs[name][None] for name in links.inputs}
    names = _left_as_symbols(formula, links, problem, own)
    hidden = problem.remember(("hidden", task.name, names), lambda: _hidden_problem(names, links, problem, is_defined))
    varied = {name: hidden.inputs[name] for name in names} if hidden is not problem else {}
    return ArrayAnswer(task, hidden, squeezed(formula_at(formula, links, problem, own | varied)), formula)


def _scope(links: Links, problem: Problem, values: Mapping[str, Array], count: int) -> Scope:
    chain = problem.chain
    constants: dict[str, float | Array] = dict(chain.parameters)
    constants.setdefault(GRAVITY, _gravity(problem))
    for name, value in values.items():
        if name not in links.states and (name != links.times or value.ndim == 1):
            constants = _entries(name, value) | constants
    if links.times in constants:
        constants.setdefault("t", constants[links.times])
    states = [values[name] for name in links.states] or [np.empty((count, 0))]
    size = states[0].shape[1]
    joints = chain.joints if size == chain.n else [f"q{number}" for number in range(1, size + 1)]
    dq = states[1] if len(states) > 1 else None
    ddq = states[2] if len(states) > 2 else None
    return Scope(joints, states[0], dq, ddq, constants, revolute=chain.revolute if size == chain.n else ())


def _gravity(problem: Problem) -> float:
    """Students do not see the author's definitions, but they do write g for what the author has called so."""
    for name in (GRAVITY, "g"):
        with suppress(KeyError, ValueError):
            return float(problem.assignment.definitions[name])
    return problem.chain.g0


def _entries(name: str, value: Array) -> dict[str, float | Array]:
    shape = value.shape[1:]
    if len(shape) > 2 or max(shape, default=1) > _LONGEST_NAMED:
        return {}
    entries: dict[str, float | Array] = {}
    for index in np.ndindex(shape):
        entries[name + "".join(str(place + 1) for place in index)] = value[(slice(None), *index)]
    if shape in ((2,), (3,)):
        entries |= {name + axis: column for axis, column in zip("xyz", value.T, strict=False)}
    elif shape == (4, 4):
        entries |= {name + axis: value[:, row, 3] for row, axis in enumerate("xyz")}
    return entries


def _left_as_symbols(formula: Formula, links: Links, problem: Problem, own: Mapping[str, Array]) -> tuple[str, ...]:
    """With every input moved a little, holding one of them still changes the value only if the formula has it."""
    names = list(own)
    random = np.random.default_rng(0)
    table = {}
    for place, name in enumerate(names):
        moved = own[name] * random.uniform(0.9, 0.95, own[name].shape) + random.uniform(0.01, 0.02, own[name].shape)
        table[name] = np.concatenate([moved, *(own[name] if row == place else moved for row in range(len(names)))])
    all_moved, *one_held = formula_at(formula, links, problem, table)
    differs = [not np.allclose(all_moved, held, rtol=1e-11, atol=0) for held in one_held]
    return tuple(name for name, is_symbol in zip(names, differs, strict=True) if is_symbol)


def _hidden_problem(
    names: tuple[str, ...], links: Links, problem: Problem, is_defined: Callable[[Problem], bool]
) -> Problem:
    """The problem with a batch for each of `names`: the student's own value, and then hidden ones."""
    own = {name: np.repeat(problem.inputs[name][None], 1 + HIDDEN, axis=0) for name in names}
    batch = {name: np.concatenate([own[name][:1], _hidden_values(name, links, problem)]) for name in names}
    if all(np.array_equal(batch[name], own[name]) for name in names):
        return problem
    whole = problem.changed(inputs=batch)
    if is_defined(whole):
        return whole
    if links.is_costly:
        return problem
    rows = [0]
    for row in range(1, 1 + HIDDEN):
        if is_defined(problem.changed(inputs={name: values[row] for name, values in batch.items()})):
            rows.append(row)
    fewer = problem.changed(inputs={name: values[rows] for name, values in batch.items()})
    return fewer if len(rows) > 1 and is_defined(fewer) else problem


def _hidden_values(name: str, links: Links, problem: Problem) -> Array:
    """Values that the input could as well have had, (HIDDEN, ...)."""
    setting, own = problem.assignment, problem.inputs[name]
    drawn, is_angle = setting.inputs[name], setting.givens.is_angle(name)
    random = np.random.default_rng(zlib.crc32(name.encode() + own.tobytes()))
    shape = (HIDDEN, *own.shape)
    if name == links.times:
        others = np.sort(random.uniform(own.min(), own.max(), shape))
        return others if len(own) < _MANY_TIMES else np.broadcast_to(own, shape)
    if name in links.states[:1] and problem.chain.n:
        return hidden_configurations(problem, own)
    if name in links.states[1:]:
        return np.asarray((np.abs(own).max() or 1) * random.uniform(-1, 1, shape))
    if not isinstance(drawn, Fixed | Times):
        sampler = Sampler(setting, name, problem.chain, random)
        try:
            return np.asarray([sampler.draw() for _ in range(HIDDEN)] * setting.conventions.to_radians(is_angle))
        except CannotDraw:
            return np.broadcast_to(own, shape)
    if own.ndim > 1:
        # A given matrix may be a rotation or have some other structure, which must be kept.
        return np.broadcast_to(own, shape)
    # Signs and zeros stay, and a duration only grows, so that the times still lie within it.
    turns = random.uniform(-np.pi, np.pi, shape)
    return np.where(is_angle | (name in links.states), own + turns, own * random.uniform(1, 1.6, shape))
