"""Warnings about an assignment file: things that are allowed, but are most likely not what its author meant."""

from collections.abc import Iterator

import numpy as np

from grader.answers.base import DEFAULT_TOLERANCE
from grader.assignments.assignment import Assignment
from grader.expressions import ExpressionError, parse
from grader.expressions.usage import bare_numbers, sums_of_products
from grader.kinds.base import FileErrors
from grader.problem.drawn import Drawn
from grader.problem.errors import FieldError, FieldPath
from grader.problem.problem import Problem
from grader.problem.trajectory import parse_trajectory
from grader.problem.written_numbers import is_in_radians
from reference.amounts import Term
from reference.batch import Array
from reference.geometry import generic_configuration
from reference.units import LENGTHS
from reference.urdf import gripper_warning

# No angle in radians is as large as this, and no length in metres.
_MOST_RADIANS, _MOST_METRES = 9.9, 30.0
_QUARTER_TURNS = (np.pi / 2, np.pi, 3 * np.pi / 2)
_LOOKS_LIKE_DEGREES = (
    "The angle {0:g} is taken as radians, but looks like degrees. Write it as {0:g}deg, or add "
    "`conventions: {{angles: degrees}}`."
)
_ADDED_TO_AN_ANGLE = (
    "This adds {0} to an angle. {0} has no unit, so it is taken as radians although the file is in degrees. If it "
    "is an angle, give {0} `unit: angle`."
)


def find_file_warnings(assignment: Assignment, example: Problem) -> list[FieldError]:
    """The warnings, at most one for each field. `example` is the assignment with any one student's numbers."""
    warnings = [*_angles_of_the_arm(assignment), *_given_angles(assignment), *_angles_in_expressions(assignment)]
    warnings += [*_simulations(assignment), *_older_notation(assignment)]
    if assignment.conventions.in_degrees:
        warnings += _added_to_angles(assignment)
    if assignment.has_robot:
        warnings += [*_lengths(assignment), *_gravity(assignment, example), *_gripper(assignment)]
    return [FieldError(path, warning) for path, warning in dict(warnings).items()]


def _angles_of_the_arm(assignment: Assignment) -> FileErrors:
    path = ("robot", assignment.robot.notation)
    if assignment.robot.notation in ("urdf", "screws"):
        return
    for transform in assignment.chain.transforms:
        factor, name = transform.amount
        if transform.rotates and name is None and abs(factor) > _MOST_RADIANS:
            yield path, _LOOKS_LIKE_DEGREES.format(factor)
            return
        if transform.rotates and assignment.conventions.in_degrees and _is_plain_arithmetic(transform.amount):
            yield path, f"The angle {name} is taken as radians. If it is in degrees, write ({name})*deg."
            return
        is_bare_degrees = transform.rotates and name == "pi" and assignment.conventions.in_degrees
        if is_bare_degrees and np.isclose(abs(180 * factor), _QUARTER_TURNS, atol=0.005).any():
            yield path, f"The angle {180 * factor:g} is taken as degrees, but looks like radians. Write it in degrees."
            return


def _is_plain_arithmetic(term: Term) -> bool:
    """Whether a term is like sqrt(2)*30: more than a bare number, but with nothing to say which unit it is in."""
    if not term.is_arithmetic or term.names:
        return False
    expression = parse(str(term.name))
    return not is_in_radians(expression.tree, expression)


def _given_angles(assignment: Assignment) -> FileErrors:
    if assignment.conventions.in_degrees:
        return
    for path, angles in _written_angles(assignment):
        if angles.size and np.abs(angles).max() > _MOST_RADIANS:
            angle = angles.flat[np.abs(angles).argmax()]
            yield path, _LOOKS_LIKE_DEGREES.format(angle)


def _expressions(assignment: Assignment) -> dict[FieldPath, str]:
    texts: dict[FieldPath, str] = {("definitions", name): text for name, text in assignment.definitions.items()}
    for index, task in enumerate(assignment.tasks):
        texts |= {("tasks", index, *path): text for path, text, _ in task.traits.expressions if path[0] != "mistakes"}
    return texts


def _added_to_angles(assignment: Assignment) -> FileErrors:
    """Sums of an angle and a value with no unit. Only the angle is turned into radians, so the sum mixes two units."""
    givens = assignment.givens
    angles = {name for name in givens.units if givens.is_angle(name).any()}
    plain = {name for name, units in givens.units.items() if not units.any()}
    for path, text in _expressions(assignment).items():
        for terms in sums_of_products(parse(text)):
            without_unit = [names for names in terms if names <= plain]
            if without_unit and any(names & angles for names in terms):
                named = " or ".join(sorted(without_unit[0]))
                yield path, _ADDED_TO_AN_ANGLE.format(named)


def _angles_in_expressions(assignment: Assignment) -> FileErrors:
    """Large bare angles in expressions, which work in radians whatever the conventions."""
    for path, text in _expressions(assignment).items():
        angles = bare_numbers(parse(text), "angle")
        if all(assignment.chain.revolute):
            angles += bare_numbers(parse(text), "q")
        angle = max(angles, default=0)
        if angle > _MOST_RADIANS:
            yield path, f"The angle {angle:g} is taken as radians, but looks like degrees. Write it as {angle:g}deg."


def _written_angles(assignment: Assignment) -> Iterator[tuple[FieldPath, Array]]:
    """The angles among the parameters, inputs and limits. Rates are left out, since those may well be large."""
    givens, roles, revolute = assignment.givens, assignment.roles(), np.array(assignment.chain.revolute, dtype=bool)
    for name, parameter in assignment.parameters.items():
        if givens.is_angle(name):
            yield ("parameters", name), np.array([parameter.typical, *(parameter.range or ())])
    for name, spec in assignment.inputs.items():
        is_angle = givens.is_angle(name)
        if roles.get(name) not in ("q", "angle"):
            continue
        if spec.example is not None:
            yield ("inputs", name), np.array(spec.example)[is_angle]
        if isinstance(spec, Drawn) and spec.range and is_angle.all():
            yield ("inputs", name), np.array(spec.range)
    limits = assignment.robot.limits
    for side in (limits.min, limits.max) if limits else ():
        if not isinstance(side, str):
            yield ("robot", "limits"), np.array(side)[revolute]


def _lengths(assignment: Assignment) -> FileErrors:
    chain, robot = assignment.chain, assignment.robot
    anchors, _ = chain.joint_axes(np.zeros(chain.n))
    size = max(np.abs(anchors).max(), np.abs(chain.fk(np.zeros(chain.n))[:3, 3]).max())
    if assignment.conventions.lengths == "metres" and size > _MOST_METRES:
        advice = "If its lengths are in another unit, say so, as in `conventions: {lengths: millimetres}`."
        yield ("robot",), f"This arm is {size:.0f} metres long. {advice}"
    metre, unit = assignment.conventions.metre, LENGTHS[assignment.conventions.lengths].symbol
    # The Moon's gravity is 1.6 m/s², so anything far less was probably written in metres.
    if metre > 1 and 0 < abs(chain.g0) < 0.5 * metre and robot.bodies:
        yield ("robot", "gravity"), f"Gravity is taken as {chain.g0:g} {unit}/s². For the Earth's, leave it out."


def _gravity(assignment: Assignment, example: Problem) -> FileErrors:
    """Warn if g(q) is zero everywhere, and yet some answer would change if gravity acted another way."""
    chain = example.chain
    if not chain.bodies or not chain.g0:
        return
    q = np.outer([1, -2, 3], generic_configuration(chain.n))
    sideways = chain.with_down([0.48, 0.6, 0.64])
    if np.abs(chain.gravity(q)).max() > 1e-9 * np.abs(sideways.gravity(q)).max():
        return
    tilted = example.changed(sideways)
    for index, task in enumerate(assignment.tasks):
        if task.traits.uses_masses and not np.allclose(task.solve(example), task.solve(tilted)):
            advice = "If the arm moves in a vertical plane, say which way is down: `conventions: {down: [0, -1, 0]}`."
            yield ("tasks", index), f"g(q) is zero everywhere, since no joint can lift a mass. {advice}"
            return


def _simulations(assignment: Assignment) -> FileErrors:
    for index, task in enumerate(assignment.tasks):
        if task.traits.is_integrated and task.tolerance <= DEFAULT_TOLERANCE:
            yield (
                ("tasks", index),
                f"{task.name} comes from `integrate`, and a student's own time step may miss it by more than the "
                "tolerance. Give it a `tolerance` such as 0.02, or ask for what must hold with `kind: property`.",
            )


def _older_notation(assignment: Assignment) -> FileErrors:
    """Trajectories that are not in the language, and load only because earlier versions read them."""
    for index, task in enumerate(assignment.tasks):
        for joint, text in enumerate(getattr(task, "trajectory", ())):
            try:
                parse_trajectory(text)
            except ExpressionError as error:
                yield ("tasks", index, "trajectory", joint), f"This works here, but no other field reads it. {error}"


def _gripper(assignment: Assignment) -> FileErrors:
    robot = assignment.robot
    warning = gripper_warning(robot.urdf, robot.tip) if robot.urdf else None
    if warning:
        yield ("robot", "tip" if robot.tip else "urdf"), warning
