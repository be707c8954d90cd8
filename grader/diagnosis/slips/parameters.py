"""Slips in the values of the arm's lengths, masses and gravity. `search/parameter_fits.py` fits most of them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.checking.verdict import Alteration
from grader.diagnosis.slip import UNUSUAL, Slip
from grader.diagnosis.slips.units import names_in
from grader.problem.problem import Problem

_MESSAGE = "{finding}. Check the values in your program against those on the task page."
WRONG_LENGTH = Slip(
    "wrong_length",
    title="Wrong length",
    credit=0.25,
    message=_MESSAGE,
)
WRONG_MASS = Slip(
    "wrong_mass",
    title="Wrong mass",
    credit=0.25,
    message=_MESSAGE,
)
WRONG_GRAVITY = Slip(
    "wrong_gravity",
    title="Wrong gravity",
    credit=0.5,
    message=_MESSAGE,
)

# How rare a wrong value of a length, a mass or gravity is.
FIT_RARITY = UNUSUAL


def gravity_slips(problem: Problem) -> Iterator[Alteration]:
    """Alterations to the other usual values of gravity, when it is a plain number and so cannot be fitted."""
    if names_in([problem.assignment.robot.gravity]):
        return
    metre = problem.assignment.conventions.metre
    messages = {1.0: "Gravity's acceleration is left out. Multiply each link's mass by it to get its weight."}
    for size in (9.8, 9.81, 10):
        messages[size * metre] = WRONG_GRAVITY.diagnosis(
            finding=f"You seem to have taken gravity as {size:g} m/s²"
        ).message
    for g0, message in messages.items():
        if not np.isclose(g0, problem.chain.g0):
            yield Alteration(WRONG_GRAVITY.worded(message), partial(_with_g0, g0), rarity=FIT_RARITY)


def _with_g0(g0: float, problem: Problem) -> Problem:
    return problem.changed(problem.chain.with_g0(g0))
