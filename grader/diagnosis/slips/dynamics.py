"""Slips in the terms of the equation of motion."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from grader.checking.comparison import Expected
from grader.checking.verdict import Diagnosis, Verdict
from grader.checking.wording import listed
from grader.diagnosis.slip import Slip, WrongAnswers
from grader.diagnosis.slips.parameters import WRONG_GRAVITY
from reference import Chain, Dynamics
from reference.batch import Array

GRAVITY_SIGN = Slip(
    "gravity_sign",
    title="Gravity term has the wrong sign",
    credit=0.5,
    message="The gravity term has the wrong sign. Take g as the gradient of the potential energy m·g0·h, which grows "
    "with the height h.",
)
ROTATION_ENERGY_MISSING = Slip(
    "rotation_energy_missing",
    title="Rotational energy missing",
    credit=0.25,
    message="You treated the links as point masses. Add each link's rotational energy, which is the term "
    "Jωᵀ·R·I·Rᵀ·Jω of M.",
)
CHRISTOFFEL_HALF_MISSING = Slip(
    "christoffel_half_missing",
    title="½ missing from the Christoffel symbols",
    credit=0.5,
    message="The factor ½ is missing from your Christoffel symbols. Use c_ijk = ½ (∂M_ij/∂q_k + ∂M_ik/∂q_j − "
    "∂M_jk/∂q_i).",
)
NOT_SYMMETRIC = Slip(
    "not_symmetric",
    title="Mass matrix not symmetric",
    credit=0.0,
    message="Your mass matrix is not symmetric, as every mass matrix must be. Check the transposes in JᵀJ and in "
    "R·I·Rᵀ.",
)
NOT_POSITIVE_DEFINITE = Slip(
    "not_positive_definite",
    title="Mass matrix not positive definite",
    credit=0.0,
    message="Your mass matrix is not positive definite, so some motion would have no kinetic energy. Check that you "
    "add every link's term, with a plus sign.",
)

WRONG_TERMS = Slip(
    "wrong_terms",
    title="Wrong term in a formula",
    credit=0.25,
)
CORIOLIS_VECTOR = Slip(
    "coriolis_vector",
    title="C·dq instead of C",
    credit=0.5,
    message="This is the vector C·dq, and it is right. Hand in the matrix C itself.",
)

_COUNTS = {1: "", 0: "{} is left out", -1: "{} has the wrong sign"}
_CHRISTOFFEL_TERMS = ("∂M_ij/∂q_k", "∂M_ik/∂q_j", "∂M_jk/∂q_i")


def slipped_gravity(gravity: Array) -> WrongAnswers:
    """The gravity vector g with the wrong sign."""
    yield GRAVITY_SIGN.diagnosis(), -gravity


def slipped_coriolis(coriolis: Array) -> WrongAnswers:
    """C without the ½: from the symbols' usual form, and from the short one, ∂M_ij/∂q_k − ½ ∂M_jk/∂q_i."""
    yield CHRISTOFFEL_HALF_MISSING.diagnosis(), 2 * coriolis
    yield CHRISTOFFEL_HALF_MISSING.diagnosis(), coriolis - coriolis.mT


def gravity_along_other_axes(arm: Chain, q: Array) -> WrongAnswers:
    """g for a height that is measured along another axis of the base."""
    for letter, up in zip("xyz", np.eye(3), strict=True):
        if abs(up @ arm.down) < 0.99:
            message = f"You measure the height of each mass along {letter}. Check which way gravity acts in the task."
            diagnosis = WRONG_GRAVITY.worded(message)
            gravity = arm.with_down(-up).gravity(q)
            yield diagnosis, gravity
            yield diagnosis, -gravity


def coriolis_with_other_terms(slopes: Array, dq: Array) -> WrongAnswers:
    """C with one slip in the Christoffel symbols or in their sum. `slopes` is ∂M_ij/∂q_k."""
    terms = np.array([slopes, slopes.mT, -np.moveaxis(slopes, -1, -3)]) / 2
    symbols = terms.sum(axis=0)
    formula = "c_ijk = ½ (∂M_ij/∂q_k + ∂M_ik/∂q_j − ∂M_jk/∂q_i), and C_ij = Σ_k c_ijk dq_k"

    def summed(finding: str, tensor: Array, subscripts: str = "...ijk,...k->...ij") -> tuple[Diagnosis, Array]:
        return WRONG_TERMS.diagnosis(finding=f"{finding}. Use {formula}."), np.einsum(subscripts, tensor, dq)

    for index, name in enumerate(_CHRISTOFFEL_TERMS):
        without = symbols - terms[index]
        yield summed(f"The term {name} is left out", without)
        yield summed(f"The term {name} has the wrong sign", without - terms[index])
        yield summed(f"The ½ multiplies only the term {name}", 2 * without + terms[index])
    for index, name in enumerate(_CHRISTOFFEL_TERMS):
        half = -0.5 if index == 2 else 0.5
        for other in _with_other_indices(slopes, terms[index] / half):
            yield summed(f"The term {name} has the wrong indices", symbols - terms[index] + half * other)
    yield summed("Each Christoffel symbol is multiplied by dq_j", symbols, "...ijk,...j->...ij")
    yield summed("Each Christoffel symbol is multiplied by dq_i", symbols, "...ijk,...i->...ij")
    for shift in (1, -1):
        yield summed("The index of dq is off by one", np.roll(symbols, shift, axis=-1))
    n = dq.shape[-1]
    yield summed("The sum over k holds only its last term", symbols * np.eye(n)[-1])
    yield summed("The sum over k lacks its last term", symbols * (1 - np.eye(n)[-1]))
    yield summed("The sum over k lacks its first term", symbols * (1 - np.eye(n)[0]))
    yield (
        WRONG_TERMS.diagnosis(finding=f"The factor dq_k is left out. Use {formula}."),
        symbols.sum(axis=-1),
    )


def _with_other_indices(slopes: Array, term: Array) -> Iterator[Array]:
    """∂M_ab/∂q_c for any a, b and c from i, j and k; and then `term` with one of its indices off by one."""
    for a, b, c in product(np.indices(slopes.shape[-3:]), repeat=3):
        yield slopes[..., a, b, c]
    for shift, axis in product((1, -1), (-3, -2, -1)):
        yield np.roll(term, shift, axis)


def torques_with_other_terms(terms: Dynamics, states: Sequence[Array]) -> WrongAnswers:
    """τ = M·ddq + C·dq + g with terms left out or negated, or with the wrong vector in one. `states` are q, dq, ddq."""
    vectors = dict(zip(("q", "dq", "ddq"), states, strict=True))

    def times(matrix: Array, vector: str) -> Array:
        return np.asarray((matrix @ vectors[vector][..., None])[..., 0])

    def told(finding: str) -> Diagnosis:
        return WRONG_TERMS.diagnosis(finding=f"{finding}. Use τ = M·ddq + C·dq + g.")

    parts = {"M·ddq": times(terms.M, "ddq"), "C·dq": times(terms.C, "dq"), "g": terms.g}
    for counts in sorted(product(_COUNTS, repeat=3), key=lambda counts: -counts.count(1)):
        if counts.count(1) in (1, 2):
            faults = [_COUNTS[count].format(name) for count, name in zip(counts, parts, strict=True) if count != 1]
            yield told(f"The term {listed(faults)}"), np.tensordot(counts, np.array(list(parts.values())), axes=1)
    inertial, coriolis, gravity = parts.values()
    for name in ("q", "dq"):
        yield told(f"You multiply M by {name}"), times(terms.M, name) + coriolis + gravity
    for name in ("q", "ddq"):
        yield told(f"You multiply C by {name}"), inertial + times(terms.C, name) + gravity
    yield told("The vector ddq is not multiplied by M"), vectors["ddq"] + coriolis + gravity
    yield told("The vector dq is not multiplied by C"), inertial + vectors["dq"] + gravity
    yield (
        told("You multiply C by the squares of dq"),
        inertial + times(terms.C * vectors["dq"][..., None, :], "dq") + gravity,
    )
    yield told("You have swapped dq and ddq"), times(terms.M, "dq") + times(terms.C, "ddq") + gravity
    yield told("You multiply dq by the transpose of C"), inertial + times(terms.C.mT, "dq") + gravity


def with_impossibilities(seen: Verdict, values: Array, right: Expected) -> Verdict:
    """The verdict with a diagnosis added if the mass matrix is not symmetric, or not positive definite."""
    if (np.abs(values - values.mT) > 2 * right.allowed).any():
        likeness = np.vdot(values, right.answers) / (np.linalg.norm(values) * np.linalg.norm(right.answers))
        is_alike = likeness > 0.8 and values[0].size > 9
        if is_alike or (~right.misses(values)).mean() > 0.3:
            return replace(seen, diagnoses=(NOT_SYMMETRIC.diagnosis(),))
        # These numbers are nothing like the answer, so their lack of symmetry is not the cause.
        return replace(seen, message=f"{seen.message} Also, a mass matrix must be symmetric, and yours is not.")
    if np.linalg.eigvalsh(values).min() <= 1e-12 * np.abs(values).max():
        return replace(seen, diagnoses=(NOT_POSITIVE_DEFINITE.diagnosis(),))
    return seen
