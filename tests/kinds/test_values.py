"""The kinds with one right value."""

import numpy as np
import pytest

from grader.assignments import draw_variant, parse_assignment, pose_problem

# The same arm in two units of length. Its third joint slides.
ARM = """
format: 1
id: units
title: Units
robot:
  ets: Tz({h}) Rz(q1) Tx({a}) Ry(q2) Tx(q3) Rx(q4) Ty({a})
  gravity: {g}
  bodies: [{{mass: 3, inertia: {i}}}, {{mass: 2}}, {{mass: 2, centre: [0, {h}, 0]}}, {{mass: 1, inertia: {i}}}]
inputs: {{q: [0.3, 0.5, {a}, 0.7], dq: [0.2, -0.4, {h}, 0.1], ddq: [1, 2, {a}, 3], t: [0.5, 1]}}
tasks:
  - {{name: T, kind: pose}}
  - {{name: X, kind: position, space: pose}}
  - {{name: J, kind: jacobian}}
  - {{name: D, kind: determinant, rows: [vx, vy, vz, wz]}}
  - {{name: v, kind: velocity}}
  - {{name: e, kind: linearisation_error}}
  - {{name: V, kind: twist, trajectory: [t, sin(t), {a}*t, t]}}
  - {{name: M, kind: mass_matrix}}
  - {{name: C, kind: coriolis}}
  - {{name: G, kind: gravity}}
  - {{name: tau, kind: torque}}
"""


def problem_in(unit):
    assignment = parse_assignment(ARM.format(h=0.4 * unit, a=0.3 * unit, g=9.81 * unit, i=0.02 * unit**2))
    return pose_problem(assignment, draw_variant(assignment, 0))


@pytest.mark.parametrize("task", problem_in(1).assignment.tasks, ids=lambda task: task.kind)
def test_the_declared_powers_of_length_are_how_the_value_scales(task):
    metres, decimetres = problem_in(1), problem_in(10)
    twin = next(other for other in decimetres.assignment.tasks if other.name == task.name)
    scaled = task.solve(metres) * 10.0 ** task.answer_spec(metres).lengths
    np.testing.assert_allclose(twin.solve(decimetres), scaled, atol=1e-8)
