"""Instructors' own assignments, which between them use the kinds of task that the built-in ones use differently."""

import json

from tests.reference.arms import random_urdf

SCARA = """
format: 1
id: scara
title: SCARA
robot:
  ets: Tz(h) Rz(q1) Tx(L1) Rz(q2) Tx(L2) Tz(-d3) Rz(q4)
  joints: [q1, q2, d3, q4]
  limits: {min: [-2.5, -2.5, 0, -3], max: [2.5, 2.5, 0.3, 3]}
  bodies:
    - {mass: 4, centre: [-L1/2, 0, 0], inertia: [0.01, 0.05, 0.05]}
    - {mass: 3, centre: [-L2/2, 0, 0], inertia: [0.01, 0.03, 0.03]}
    - {mass: 1}
    - {mass: 0.5, inertia: 0.002}
parameters: {h: 0.4, L1: {range: [0.3, 0.5]}, L2: {range: [0.2, 0.3]}}
inputs:
  q: {kind: configuration}
  dq: {kind: vector}
  ddq: {kind: vector}
  t: {kind: times}
  goal: {kind: target, space: xyza}
tasks:
  - {name: X, kind: position, space: xyza}
  - {name: T2, kind: pose, link: 2}
  - {name: J, kind: jacobian, method: dh, frame: tool}
  - {name: Jc, kind: jacobian, method: transform, link: 2, point: mass, frame: 1}
  - {name: D, kind: determinant, rows: [vx, vy, vz, wz]}
  - {name: q_flat, kind: singularity, type: elbow, rows: [vx, vy, vz, wz]}
  - {name: q_all, kind: all_solutions, target: goal}
  - {name: v, kind: twist, rows: linear, trajectory: [sin(t), t/2, 0.1, t]}
  - {name: M, kind: mass_matrix}
  - {name: C, kind: coriolis, christoffel: true}
  - {name: g, kind: gravity}
  - {name: tau, kind: torque}
"""

UR5 = """
format: 1
id: ur5
title: UR5
robot:
  dh:
    - {d: 0.089159, alpha: pi/2}
    - {a: -0.425}
    - {a: -0.39225}
    - {d: 0.10915, alpha: pi/2}
    - {d: 0.09465, alpha: -pi/2}
    - {d: 0.0823}
inputs:
  q: {kind: configuration}
  goal: {kind: target, space: pose}
tasks:
  - {name: T, kind: pose}
  - {name: J, kind: jacobian}
  - {name: q_shoulder, kind: singularity, type: shoulder}
  - {name: q_any, kind: singularity}
  - {name: q_ik, kind: inverse, target: goal}
"""

SLANTED = f"""
format: 1
id: slanted
title: An arm with slanted axes
robot:
  urdf: {json.dumps(random_urdf(2, "RRPRRR"))}
inputs:
  q: {{kind: configuration}}
tasks:
  - {{name: X, kind: position, space: pose}}
  - {{name: J, kind: jacobian, method: partial}}
  - {{name: sigma, kind: singular_values}}
  - {{name: q_any, kind: singularity}}
  - {{name: M, kind: mass_matrix}}
  - {{name: g, kind: gravity}}
"""

OWN = {"scara": SCARA, "ur5": UR5, "slanted": SLANTED}
