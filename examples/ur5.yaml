# A UR5 from its Denavit-Hartenberg table. docs/assignments.md explains every field.
#
#     kinegrade validate examples/ur5.yaml
format: 1
id: ur5
title: UR5 kinematics and singularities
statement: |
  The UR5 has six revolute joints. In the standard Denavit-Hartenberg convention, frame $i$ follows from frame $i - 1$ by
  $R_z(q_i) T_z(d_i) T_x(a_i) R_x(\alpha_i)$. The tool's frame is frame 6.

  | $i$ | $d_i$ | $a_i$ | $\alpha_i$ |
  |---|---|---|---|
  | 1 | `d1` | 0 | $\pi/2$ |
  | 2 | 0 | `a2` | 0 |
  | 3 | 0 | `a3` | 0 |
  | 4 | `d4` | 0 | $\pi/2$ |
  | 5 | `d5` | 0 | $-\pi/2$ |
  | 6 | `d6` | 0 | 0 |

  Its wrist is not spherical, but axes 2, 3 and 4 are parallel, and the Jacobian's determinant still has three factors.

robot:
  dh: # zeros may be left out, and joint i is added to theta
    - {d: d1, alpha: pi/2}
    - {a: a2}
    - {a: a3}
    - {d: d4, alpha: pi/2}
    - {d: d5, alpha: -pi/2}
    - {d: d6}

parameters: # seed 0 is the real robot, and each student gets one of nearly that size
  d1: {example: 0.089159, range: [0.07, 0.16]}
  a2: {example: -0.425, range: [-0.55, -0.4]}
  a3: {example: -0.39225, range: [-0.4, -0.3]}
  d4: {example: 0.10915, range: [0.09, 0.15]}
  d5: {example: 0.09465, range: [0.07, 0.13]}
  d6: {example: 0.0823, range: [0.06, 0.12]}

inputs: # with no `example`, seed 0 is drawn like any other
  q: {kind: configuration}
  dq: {kind: vector, step: 0.1}
  q_probe: {kind: probes, count: 4}
  goal: {kind: target, space: pose}

tasks:
  - name: T
    kind: pose
    points: 2
    prompt: The 4×4 pose of the tool at `q`.
  - name: J
    kind: jacobian
    points: 2
    credit: {transposed: 0.25} # this task is stricter than the others
    prompt: The 6×6 Jacobian at `q`, in the base frame.
  - name: J_tool
    kind: jacobian
    frame: tool
    prompt: The same Jacobian with $v$ and $\omega$ along the tool's own axes.
  - name: V
    kind: velocity
    prompt: The tool's velocity $[v;\ \omega]$ in the base frame, at `q` with the joint rates `dq`.
  - name: rank_probe
    kind: rank
    prompt: The rank of the Jacobian at each row of `q_probe`. Enter multiples of $\pi/2$ exactly.
  - name: q_wrist
    kind: singularity
    type: wrist
    points: 0.5
    prompt: Any configuration with axes 4 and 6 parallel.
  - name: q_elbow
    kind: singularity
    type: elbow
    points: 0.5
    prompt: Any configuration with axes 2, 3 and 4 in one plane.
  - name: q_shoulder
    kind: singularity
    type: shoulder
    tolerance: 0.005 # radians from the set of such configurations
    prompt: >
      Any configuration, to within 0.005 rad, with the origin of frame 5 in the plane through axis 1 that is parallel to
      axis 2.
  - name: q_goal
    kind: inverse
    target: goal
    points: 2
    prompt: >
      Any configuration that puts the tool at `goal`, which is $(x, y, z, \phi, \theta, \psi)$ with
      $R = R_x(\phi) R_y(\theta) R_z(\psi)$.
