# A SCARA as a transform string, with kinematics and dynamics. docs/assignments.md explains every field.
#
#     kinegrade validate examples/scara.yaml
format: 1
id: scara
title: SCARA kinematics and dynamics
statement: |
  A SCARA has two revolute joints, a prismatic one that slides down, and a last revolute one. The pose of its tool is

  $$T = T_z(h) R_z(q_1) T_x(L_1) R_z(q_2) T_x(L_2) T_z(-d_3) R_z(q_4) T_z(-d_4)$$

  A configuration is $(q_1, q_2, d_3, q_4)$. The joint limits are $|q_1| \le 2.8$, $|q_2| \le 2.6$, $0 \le d_3 \le 0.3$
  and $|q_4| \le \pi$.

  | link | mass | its centre | inertia about a vertical axis there, in kg·m² |
  |---|---|---|---|
  | 1 | `m1` | halfway along the link | 0.08 |
  | 2 | `m2` | halfway along the link | 0.04 |
  | 3 | `m3` | on axis 4 | 0 |
  | 4 | `m4` | on axis 4 | 0.02 |

  Gravity's acceleration is 9.81 m/s².

robot:
  ets: Tz(h) Rz(q1) Tx(L1) Rz(q2) Tx(L2) Tz(-d3) Rz(q4) Tz(-d4)
  joints: [q1, q2, d3, q4] # needed only because one joint is not called q3
  limits: {min: [-2.8, -2.6, 0, -pi], max: [2.8, 2.6, 0.3, pi]}
  bodies: # a link's frame is at its far end, so its middle is half a length back
    - {mass: m1, centre: [-L1/2, 0, 0], inertia: 0.08}
    - {mass: m2, centre: [-L2/2, 0, 0], inertia: 0.04}
    - {mass: m3}
    - {mass: m4, inertia: 0.02}

parameters: # seed 0 gets `example`, and each student a value from `range`
  h: {example: 0.5, range: [0.45, 0.65], step: 0.01}
  L1: {example: 0.35, range: [0.3, 0.5]}
  L2: {example: 0.25, range: [0.2, 0.3]}
  d4: 0.05 # the same for everyone
  m1: {example: 4, range: [3.5, 6], step: 0.1}
  m2: {example: 3, range: [2, 3.4], step: 0.1}
  m3: {example: 1, range: [0.9, 1.5], step: 0.1}
  m4: {example: 0.5, range: [0.3, 0.8], step: 0.1}

inputs:
  q: {kind: configuration, example: [0.4, 1.1, 0.12, -0.6]}
  dq: {kind: vector, range: [-2, 2], step: 0.1, example: [1.2, -0.7, 0.3, 0.9]}
  ddq: {kind: vector, range: [-3, 3], step: 0.1, example: [2.1, 1.4, -0.8, 1.7]}
  goal: {kind: target, space: xyza, example: [0.3, 0.35, 0.3, 0.8]}

credit: # the share of a task's points that these diagnoses earn; the others keep their usual share
  millimetres: 0.75
  follow_through: 0.8

tasks:
  - name: T
    kind: pose
    points: 2
    prompt: The 4×4 pose of the tool at `q`.
  - name: J
    kind: jacobian
    aliases: [Jac, jacobian]
    points: 2
    prompt: The 6×4 Jacobian at `q`.
  - name: det_J
    kind: determinant
    rows: [vx, vy, vz, wz]
    prompt: The determinant of rows 1, 2, 3 and 6 of the Jacobian at `q`.
  - name: q_elbow
    kind: singularity
    type: elbow
    prompt: Any configuration at which that determinant is zero. It may be outside the limits.
  - name: q_ik
    kind: all_solutions
    target: goal
    points: 2
    prompt: >
      Every configuration within the limits that puts the tool at `goal`, one a row. `goal` is $(x, y, z, \alpha)$, where
      $\alpha = q_1 + q_2 + q_4$.
  - name: M
    kind: mass_matrix
    points: 2
    prompt: The 4×4 mass matrix at `q`.
  - name: C
    kind: coriolis
    christoffel: true
    prompt: The 4×4 Coriolis matrix at `q` and `dq`, from the Christoffel symbols of $M$.
  - name: tau
    kind: torque
    points: 2
    prompt: The torques, and the force in joint 3, at `q`, `dq` and `ddq`, gravity included.
