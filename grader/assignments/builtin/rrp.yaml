format: 1
id: rrp
title: Spherical arm (RRP)
statement: |
  A spherical arm has two revolute joints, $q_1$ and $q_2$, and then a prismatic one, $d_3$. The pose of its tool is

  $$T = R_z(q_1) T_z(d_1) R_y(q_2) T_x(a_2) T_x(d_3)$$

  where $T_x(a)$ moves by $a$ along the current $x$ axis and $R_y(q)$ turns by $q$ about the current $y$ axis.
  A configuration is $(q_1, q_2, d_3)$; in a formula, `q3` also means $d_3$. The joints have no limits, so $d_3$ may take
  any value, a negative one too.

  Work out the forward and inverse kinematics, the Jacobian in three ways, its singularities, and the tool's velocity
  along a trajectory. Numbers cannot show which method you used, so the three Jacobians are compared with the same
  matrix. Keep your working: your instructor may ask for it.

robot:
  ets: Rz(q1) Tz(d1) Ry(q2) Tx(a2) Tx(d3)
  joints: [q1, q2, d3]

parameters:
  d1: {example: 1, range: [0.6, 1.4], step: 0.01}
  a2: {example: 1, range: [0.6, 1.4], step: 0.01}

inputs:
  q: {kind: configuration, range: [[-2.5, 2.5], [-1.2, 1.2], [0.1, 0.8]], example: [0.3, 0.5, 0.2]}
  p: {kind: target, range: [[-2.5, 2.5], [-1.2, 1.2], [0.1, 0.8]], example: [1.2, -0.5, 0.4]}
  t: {kind: times, count: 5, range: [0, 3], example: [0, 0.5, 1, 1.5, 2]}

tasks:
  - name: T
    kind: pose
    points: 2
    prompt: The 4×4 pose of the tool at `q`.
  - name: q_ik
    kind: all_solutions
    target: p
    points: 2
    prompt: >
      All four configurations that put the tool at the point `p`, one a row (4×3), in any order. Angles that differ by
      whole turns are the same.
  - name: J_num
    kind: jacobian
    method: transform
    prompt: >
      The 6×3 Jacobian at `q` by differentiating the product of transforms. For column $i$, replace joint $i$'s factor by
      its derivative and multiply on the right by the inverse of the tool's rotation. Read $v$ from the last column and
      $\omega$ from the skew-symmetric part. This is exact: do not use finite differences.
  - name: J_skew
    kind: jacobian
    method: screw
    aliases: [J_screw]
    prompt: >
      The same Jacobian by screw theory. Column $i$ is $[z_i \times (o_{tool} - o_i);\ z_i]$ for a revolute joint and
      $[z_i;\ 0]$ for a prismatic one.
  - name: J_pd
    kind: jacobian
    method: partial
    prompt: The same 6×3 Jacobian, with its top three rows as the partial derivatives of the tool's position.
  - name: det_Jv
    kind: determinant
    rows: linear
    prompt: The determinant of the Jacobian's top three rows at `q`.
  - name: q_axis
    kind: singularity
    type: axis
    points: 0.5
    prompt: Any configuration where those three rows lose rank because the arm points along the axis of joint 1.
  - name: q_folded
    kind: singularity
    type: folded
    points: 0.5
    prompt: Any configuration where those three rows lose rank because the tool is drawn back onto the axis of joint 2.
  - name: twist
    kind: twist
    times: t
    trajectory: [sin(t), cos(2*t), sin(3*t)]
    points: 2
    prompt: >
      The tool's velocity $[v;\ \omega]$ along $q_1 = \sin t$, $q_2 = \cos 2t$, $d_3 = \sin 3t$: six rows, and a column
      for each time in `t`.
