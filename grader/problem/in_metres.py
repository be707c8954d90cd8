"""A problem's arm in metres, for the tests that weigh lengths against angles."""

from typing import NamedTuple

import numpy as np

from grader.problem.problem import Problem
from reference import Chain
from reference.batch import Array


class InMetres(NamedTuple):
    """The arm, and for each joint the factor that takes its value in the assignment's units to that arm's."""

    chain: Chain
    factors: Array


def in_metres(problem: Problem) -> InMetres:
    """The problem's arm in metres. In millimetres, a Jacobian's linear rows would swamp its angular ones."""
    chain, scale = problem.chain, 1 / problem.assignment.conventions.metre
    factors = np.where(chain.revolute, 1.0, scale)
    return problem.remember("in metres", lambda: InMetres(chain.with_lengths_scaled(scale), factors))
