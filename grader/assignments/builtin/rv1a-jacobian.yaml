format: 1
id: rv1a-jacobian
title: Mitsubishi RV-1A Jacobian and singularities
statement: |
  The Mitsubishi RV-1A has six revolute joints. The pose of its tool is

  $$T = R_z(q_1) T_z(d_1) R_y(q_2) T_z(a_2) R_y(q_3) T_z(a_3) T_x(d_4) R_x(q_4) R_y(q_5) R_x(q_6) T_x(d_6)$$

  where $T_x(a)$ moves by $a$ along the current $x$ axis and $R_y(q)$ turns by $q$ about the current $y$ axis.

  Find the pose of the tool and its Jacobian at your configuration `q`, the Jacobian in two ways. Then find where the
  Jacobian loses rank. Its determinant, its rank and its singular values each tell you whether a configuration is
  singular. The wrist centre is the point where axes 4, 5 and 6 meet.

  Numbers cannot show which method you used, so `J_skew` and `J_num` are compared with the same matrix. Keep your
  working: your instructor may ask for it.

robot:
  ets: Rz(q1) Tz(d1) Ry(q2) Tz(a2) Ry(q3) Tz(a3) Tx(d4) Rx(q4) Ry(q5) Rx(q6) Tx(d6)

parameters:
  d1: {example: 0.3, range: [0.25, 0.4]}
  a2: {example: 0.25, range: [0.22, 0.38]}
  a3: {example: 0.09, range: [0.06, 0.13]}
  d4: {example: 0.16, range: [0.14, 0.26]}
  d6: {example: 0.179, range: [0.12, 0.22]}

inputs:
  q: {kind: configuration, example: [0.3, -0.5, 0.8, 1.1, -0.7, 0.4]}
  q_probe:
    kind: probes
    count: 3
    example:
      - [0, pi/2, -pi/2, 0, 0, 0]
      - [0, pi/2, -pi/2, 0, 1, 0]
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
