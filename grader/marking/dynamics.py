"""The terms of the equation of motion: their own slips, and what follows from an earlier answer."""

from dataclasses import replace

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.assignments.solving import torque_from
from grader.marking.comparison import Expected
from grader.marking.earlier import as_function, derivative, own_answer
from grader.marking.kinematics import Guesses
from grader.marking.report import Diagnosis
from grader.marking.verdict import History, Slip, Verdict, follow_through
from reference.amounts import Values
from reference.batch import Array
from reference.bodies import evaluate_bodies

GRAVITY_SIGN = Diagnosis(
    "gravity_sign",
    "The gravity term has the wrong sign. It is the gradient of the potential energy m·g0·z, which rises with height.",
)
HALF_MISSING = Diagnosis(
    "christoffel_half_missing",
    "The factor ½ of the Christoffel symbols is missing: c_ijk = ½ (∂M_ij/∂q_k + ∂M_ik/∂q_j − ∂M_jk/∂q_i).",
)
NOT_SYMMETRIC = Diagnosis(
    "not_symmetric", "A mass matrix is symmetric, and yours is not. Check the transposes in JᵀJ and in R·I·Rᵀ."
)
NOT_POSITIVE_DEFINITE = Diagnosis(
    "not_positive_definite",
    "A mass matrix is positive definite, since every motion has kinetic energy, and yours is not. Look for a wrong "
    "sign or a link that is left out.",
)
ROTATION_ENERGY_MISSING = Slip(
    Diagnosis(
        "rotation_energy_missing",
        "This is the answer for point masses. Add each link's rotational energy: the term Jωᵀ·R·I·Rᵀ·Jω of M.",
    ),
    lambda problem: problem.changed(problem.chain.without_rotational_inertia()),
)


def own_slips(task: tasks.DynamicsTask, problem: Problem) -> Guesses:
    if isinstance(task, tasks.Gravity):
        yield GRAVITY_SIGN, -solve_task(task, problem)
    elif isinstance(task, tasks.Coriolis):
        yield from ((HALF_MISSING, c) for c in _without_the_half(solve_task(task, problem)))
    elif isinstance(task, tasks.Torque):
        mass, coriolis, gravity = _terms(task, problem)
        yield GRAVITY_SIGN, torque_from(task, problem, mass, coriolis, -gravity)
        yield from ((HALF_MISSING, torque_from(task, problem, mass, c, gravity)) for c in _without_the_half(coriolis))


def follow_ons(task: tasks.DynamicsTask, problem: Problem, history: History) -> Guesses:
    if isinstance(task, tasks.Torque):
        yield from _torque_from_own_terms(task, problem, history)
    elif isinstance(task, tasks.Coriolis):
        yield from _coriolis_from_own_mass_matrix(task, problem, history)
    else:
        yield from _from_own_link_jacobians(task, problem, history)


def with_impossibilities(verdict: Verdict, values: Array, right: Expected) -> Verdict:
    """Add the faults that no mass matrix can have."""
    if (np.abs(values - values.mT) > 2 * right.allowed).any():
        likeness = np.vdot(values, right.answers) / (np.linalg.norm(values) * np.linalg.norm(right.answers))
        if (likeness > 0.8 and values[0].size > 9) or (~right.misses(values)).mean() > 0.3:
            return replace(verdict, diagnoses=(NOT_SYMMETRIC,))
        # These numbers are nothing like the answer, so their lack of symmetry is not the cause.
        return replace(verdict, message=f"{verdict.message} A mass matrix is also symmetric, and this one is not.")
    if np.linalg.eigvalsh(values).min() <= 1e-12 * np.abs(values).max():
        return replace(verdict, diagnoses=(NOT_POSITIVE_DEFINITE,))
    return verdict


def _without_the_half(coriolis: Array) -> tuple[Array, Array]:
    """From the symbols' usual form, and from the short one, ∂M_ij/∂q_k − ½ ∂M_jk/∂q_i."""
    return 2 * coriolis, coriolis - coriolis.mT


def _terms(task: tasks.Torque, problem: Problem) -> list[Array]:
    return [problem.mass_matrix(task.at), problem.coriolis(task.at, task.velocity), problem.gravity(task.at)]


def _torque_from_own_terms(task: tasks.Torque, problem: Problem, history: History) -> Guesses:
    terms, names = _terms(task, problem), list[str]()
    for attempt in history.wrong:
        for index, kind in enumerate((tasks.MassMatrix, tasks.Coriolis, tasks.Gravity)):
            if isinstance(attempt.task, kind) and (theirs := own_answer(attempt, task, problem)) is not None:
                terms[index] = theirs
                names.append(attempt.task.name)
    if names:
        yield follow_through(names), torque_from(task, problem, *terms)


def _coriolis_from_own_mass_matrix(task: tasks.Coriolis, problem: Problem, history: History) -> Guesses:
    q, n = problem.inputs[task.at], problem.chain.n
    for attempt in history.wrong:
        if isinstance(attempt.task, tasks.MassMatrix) and attempt.varies and attempt.shape == (n, n):
            slopes = derivative(as_function(attempt, problem), q)
            symbols = (slopes + slopes.mT - np.moveaxis(slopes, -1, -3)) / 2
            coriolis = np.einsum("...ijk,...k->...ij", symbols, problem.inputs[task.velocity])
            yield follow_through([attempt.task.name]), coriolis


def _from_own_link_jacobians(task: tasks.DynamicsTask, problem: Problem, history: History) -> Guesses:
    """M or g with the student's Jacobians of some masses in place of the right ones."""
    chain, q = problem.chain, problem.inputs[task.at]
    own: dict[int, Array] = {}
    names = []
    for attempt in history.wrong:
        earlier = attempt.task
        if not (isinstance(earlier, tasks.Jacobian) and earlier.point == "mass" and earlier.frame == 0):
            continue
        if (theirs := own_answer(attempt, task, problem)) is not None:
            link = int(earlier.link)
            own.setdefault(link, chain.link_jacobian(q, link))[..., earlier.row_numbers, :] = theirs
            names.append(earlier.name)
    if names:
        changes = (
            _share(task, problem, link, theirs) - _share(task, problem, link, chain.link_jacobian(q, link))
            for link, theirs in own.items()
        )
        yield follow_through(names), solve_task(task, problem) + sum(changes)


def _share(task: tasks.DynamicsTask, problem: Problem, link: int, jacobian: Array) -> Array:
    """What one link adds to M or to g."""
    values = Values(problem.chain.parameters)
    mass, _, tensor = (column[link - 1] for column in evaluate_bodies(problem.chain.bodies, values))
    if isinstance(task, tasks.Gravity):
        return np.asarray(mass * values.of(problem.assignment.robot.gravity) * jacobian[..., 2, :])
    linear = jacobian[..., :3, :]
    angular = problem.chain.fk(problem.inputs[task.at], link)[..., :3, :3].mT @ jacobian[..., 3:, :]
    return np.asarray(mass * linear.mT @ linear + angular.mT @ tensor @ angular)
