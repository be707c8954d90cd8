format: 1
id: planar-3r
title: Planar 3R inverse kinematics and redundancy
statement: |
  An arm of three links, of lengths $L_1$, $L_2$ and $L_3$, moves in the $xy$ plane:

  $$T = R_z(q_1) T_x(L_1) R_z(q_2) T_x(L_2) R_z(q_3) T_x(L_3)$$

  The pose of its tip is $X = (x, y, \alpha)$, where $\alpha = q_1 + q_2 + q_3$. The joint limits are `q_min` and `q_max`.

  **Inverse kinematics.** Repeat $q \leftarrow q + J^+ (X_{target} - X(q))$ until the error vanishes. If that fails, or
  ends outside the limits, start again from a random configuration. Give up after some hundreds of starts.

  **Paths.** When only $(x, y)$ matters, the arm has a joint to spare. Divide the straight line from the tip's position at
  `q_start` to its position at `q_end` into 50 equal steps. Start at `q_start`, and move to each waypoint $p_k$ with the
  pseudo-inverse of the 2×3 Jacobian:

  $$q_k = q_{k-1} + J^+ (p_k - p(q_{k-1}))$$

  One such step for each waypoint is enough. The path need not end at `q_end`, and it may pass a joint limit. Do not wrap
  its angles.

robot:
  ets: Rz(q1) Tx(L1) Rz(q2) Tx(L2) Rz(q3) Tx(L3)
  limits: {min: q_min, max: q_max}

parameters:
  L1: {example: 0.6, range: [0.5, 0.8], step: 0.01}
  L2: {example: 0.5, range: [0.35, 0.6], step: 0.01}
  L3: {example: 0.3, range: [0.2, 0.4], step: 0.01}

inputs:
  q: {kind: configuration, example: [0.4, 0.9, -0.6]}
  q_min: {kind: vector, range: [-2.9, -2.2], step: 0.1, example: [-2.5, -2.5, -2.9]}
  q_max: {kind: vector, range: [2.2, 2.9], step: 0.1, example: [2.7, 2.7, 2.9]}
  targets:
    kind: target
    space: xya
    count: 4
    unreachable: 1
    example:
      - [0.6, 0.4, 1.3]
      - [-0.5, 0.9, 0.7]
      - [0.7, 0, 0.8]
      - [2.9, -0.4, 0.8]
  q_start: {kind: configuration, example: [pi/3, -pi/3, pi/3]}
  q_end: {kind: configuration, example: [3*pi/4, pi/2, pi/3]}

tasks:
  - name: X
    kind: position
    space: xya
    prompt: The pose $(x, y, \alpha)$ of the tip at `q`.
  - name: J
    kind: jacobian
    rows: [vx, vy, wz]
    method: partial
    points: 2
    prompt: The 3×3 Jacobian $\partial (x, y, \alpha) / \partial (q_1, q_2, q_3)$ at `q`.
  - name: q_ik
    kind: inverse
    target: targets
    points: 3
    prompt: >
      A row of joint values for each row $(x, y, \alpha)$ of `targets`: any solution within the joint limits. Where there
      is none, fill the row with NaN. Angles that differ by whole turns are the same.
  - name: path
    kind: path
    space: xy
    points: 2
    prompt: >
      The joint values along the line, 51×3, with `q_start` as the first row. The tip must stay within 5 mm of each
      waypoint, and the joints must take the minimum-norm steps of the pseudo-inverse.
  - name: path_opt
    kind: centred_path
    space: xy
    points: 2
    prompt: >
      The same line, 51×3, with the null-space term $\alpha (I - J^+ J) \nabla \phi$ added to each step to keep the joints
      near the middle of their ranges. Here $\phi = \sum_i ((q_i - \bar q_i) / (q_{max,i} - q_{min,i}))^2$, $\bar q_i$ is
      the middle of joint $i$'s range, and $\alpha$ is a gain: try $-0.3$. At the last waypoint, $\phi$ must be at least
      10 % below that of `path`.
