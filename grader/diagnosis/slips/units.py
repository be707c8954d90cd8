"""Degrees for radians, and millimetres for metres."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from grader.checking.verdict import Alteration, Diagnosis
from grader.diagnosis.slip import Slip, WrongAnswers
from grader.problem.conventions import Conventions
from grader.problem.problem import Problem
from reference import Body, Chain
from reference.amounts import Amount, Values, parse_amount
from reference.batch import Array
from reference.bodies import evaluate_bodies

DEGREES = Slip(
    "degrees",
    title="Degrees and radians mixed up",
    credit=0.25,
)
MILLIMETRES = Slip(
    "millimetres",
    title="Wrong unit of length",
    credit=0.5,
    message="Your lengths are in {used}. Convert them to {asked}.",
)
# These two are worded to hold whichever unit the assignment gives its angles in.
TAKEN_AS_DEGREES = DEGREES.diagnosis(
    finding="Your joint angles are in radians, but were taken as degrees. Pass them to sin and cos as they are, "
    "without sind, cosd or a further deg2rad."
)
TURNED_INTO_DEGREES = DEGREES.diagnosis(
    finding="You pass your joint angles to sin and cos in degrees. Convert them to radians first."
)
# Joint values below these are not taken for degrees or millimetres.
_MAX_RADIANS = _MAX_METRES = 10


def other_angle_unit(conventions: Conventions) -> tuple[Diagnosis, float]:
    """The diagnosis for angles in the other unit than the assignment's, and the factor by which they are off."""
    if conventions.in_degrees:
        return DEGREES.diagnosis(finding="Your angles are in radians. Give them in degrees."), np.pi / 180
    return DEGREES.diagnosis(finding="Your angles are in degrees. Give them in radians."), 180 / np.pi


def other_length_unit(conventions: Conventions) -> tuple[Diagnosis, float]:
    """The diagnosis for lengths in another unit than the assignment's, and the factor by which they are off."""
    if conventions.metre != 1:
        return MILLIMETRES.diagnosis(used="metres", asked=conventions.lengths), 1 / conventions.metre
    return MILLIMETRES.diagnosis(used="millimetres", asked="metres"), 1000.0


def in_other_length_unit(conventions: Conventions, configurations: Collection[str]) -> Alteration:
    """The arm's lengths, and the sliding joints' values in the inputs of these names, in the other unit."""
    diagnosis, factor = other_length_unit(conventions)
    return Alteration(diagnosis, partial(_with_lengths_scaled, factor, configurations))


def in_other_units(q: Array, revolute: Array, conventions: Conventions) -> WrongAnswers:
    """Joint values converted, where their size allows that they are in the other unit."""
    diagnosis, factor = other_angle_unit(conventions)
    if conventions.in_degrees or (np.abs(q[..., revolute]) > _MAX_RADIANS).any():
        yield diagnosis, np.where(revolute, q / factor, q)
    diagnosis, factor = other_length_unit(conventions)
    if not revolute.all() and (factor < 1 or (np.abs(q[..., ~revolute]) > _MAX_METRES).any()):
        yield diagnosis, np.where(revolute, q, q / factor)


def length_names(chain: Chain) -> list[str]:
    """The parameters that are lengths."""
    used: set[str] = set()
    for transform in chain.transforms:
        if not transform.rotates:
            used.update(transform.amount.names)
    for body in chain.bodies:
        used |= names_in(body.centre)
    return [name for name in chain.parameters if name in used]


def names_in(amounts: Sequence[Amount]) -> set[str]:
    """The parameters that these amounts are made of."""
    names: set[str] = set()
    for amount in amounts:
        names.update(*(term.names for term in parse_amount(amount)))
    return names


def _with_lengths_scaled(factor: float, configurations: Collection[str], problem: Problem) -> Problem:
    chain = problem.chain.with_named_numbers()
    scaled = chain.with_parameters(**{name: factor * chain.parameters[name] for name in length_names(chain)})
    if chain.bodies:
        masses, centres, tensors = evaluate_bodies(chain.bodies, Values(chain.parameters))
        scaled = scaled.with_bodies(list(map(Body, masses, factor * centres, tensors)))
    factors = np.where(chain.revolute, 1, factor)
    return problem.changed(scaled, {name: problem.inputs[name] * factors for name in configurations})
