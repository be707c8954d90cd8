"""What the names of an author's expression stand for in one student's problem."""

from collections.abc import Mapping

import numpy as np

from grader.expressions import Context, Definition, ExpressionScope
from grader.problem.problem import Problem
from reference.batch import Array

GRAVITY = "g0"


def is_batch(problem: Problem, name: str) -> bool:
    """Whether the problem has several values of this input, as it does when a student's formula is tested."""
    spec = problem.assignment.inputs.get(name)
    return spec is not None and problem.inputs[name].ndim > len(spec.shape(problem.chain.n))


def scope_for(problem: Problem, definitions: Mapping[str, Definition], *, swap_twists: bool = False) -> ExpressionScope:
    """The problem's names, with a fresh budget of work. `swap_twists` swaps the linear and angular parts of twists."""
    chain = problem.chain
    values: dict[str, Array] = {name: np.array([value]) for name, value in chain.parameters.items()}
    values.setdefault(GRAVITY, np.array([chain.g0]))
    for name in problem.assignment.inputs:
        values[name] = problem.inputs[name] if is_batch(problem, name) else problem.inputs[name][None]
    if GRAVITY in definitions:
        del values[GRAVITY]
    conventions = problem.assignment.conventions
    angular_first = conventions.angular_first != swap_twists
    return ExpressionScope(Context(chain if chain.n else None, angular_first, conventions.metre), values, definitions)
