format: 1
id: kr10-jacobian
title: KUKA KR 10 Jacobian and singularities
statement: |
  The KUKA KR 10 R1100-2 has six revolute joints. The pose of its tool is

  $$T = T_z(d_1) R_z(q_1) T_x(a_1) R_y(q_2) T_z(a_2) R_y(q_3) T_z(a_3) T_x(d_4) R_x(q_4) R_y(q_5) R_x(q_6) T_x(d_6)$$

  where $T_x(a)$ moves by $a$ along the current $x$ axis and $R_y(q)$ turns by $q$ about the current $y$ axis.

  Find the pose of the tool and its Jacobian at your configuration `q`, the Jacobian in two ways. Then find where the
  Jacobian loses rank. Its determinant, its rank and its singular values each tell you whether a configuration is
  singular. The wrist centre is the point where axes 4, 5 and 6 meet.

  Numbers cannot show which method you used, so `J_skew` and `J_num` are compared with the same matrix. Keep your
  working: your instructor may ask for it.

robot:
  ets: Tz(d1) Rz(q1) Tx(a1) Ry(q2) Tz(a2) Ry(q3) Tz(a3) Tx(d4) Rx(q4) Ry(q5) Rx(q6) Tx(d6)

parameters:
  d1: {example: 0.4, range: [0.3, 0.5]}
  a1: {example: 0.025, range: [0.02, 0.08]}
  a2: {example: 0.56, range: [0.45, 0.7]}
  a3: {example: 0.025, range: [0.02, 0.038], step: 0.001}
  d4: {example: 0.515, range: [0.4, 0.65]}
  d6: {example: 0.09, range: [0.07, 0.16]}

inputs:
  q: {kind: configuration, example: [0.3, -0.5, 0.8, 1.1, -0.7, 0.4]}
  q_probe:
    kind: probes
    count: 4
    example:
      - [0, 0, -pi/2, 0, 1, 0]
      - [0, pi/2, -pi/2, 0, 1, 0]
      - [0, 1.8, -pi/2, -pi/2, 0, pi/2]
      - [0.3, -0.5, 0.8, 1.1, -0.7, 0.4]

tasks:
  - name: T
    kind: pose
    points: 2
    prompt: The 4×4 pose of the tool at `q`.
  - name: J_skew
    kind: jacobian
    method: screw
    aliases: [J_screw]
    points: 2
    prompt: >
      The 6×6 Jacobian at `q` by screw theory. Column $i$ is $[z_i \times (o_{tool} - o_i);\ z_i]$, where $z_i$ is the
      axis of joint $i$ and $o_i$ a point on it.
  - name: J_num
    kind: jacobian
    method: transform
    points: 2
    prompt: >
      The same Jacobian by differentiating the product of transforms. For column $i$, replace joint $i$'s factor by its
      derivative and multiply on the right by the inverse of the tool's rotation. Read $v$ from the last column and
      $\omega$ from the skew-symmetric part. This is exact: do not use finite differences.
  - name: rank_probe
    kind: rank
    at: q_probe
    prompt: >
      The rank of the Jacobian at each row of `q_probe`, as one vector. Each row is either exactly singular or has
      $\sigma_{min} / \sigma_{max} > 10^{-3}$, so enter multiples of $\pi/2$ exactly.
  - name: q_wrist
    kind: singularity
    type: wrist
    prompt: Any configuration with axes 4 and 6 in line, to within 0.001 rad.
  - name: q_elbow
    kind: singularity
    type: elbow
    prompt: Any configuration with the wrist centre in the plane of axes 2 and 3, to within 0.001 rad.
  - name: q_shoulder
    kind: singularity
    type: shoulder
    prompt: Any configuration with the wrist centre on axis 1, to within 0.001 rad.
