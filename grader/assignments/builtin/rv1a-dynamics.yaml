format: 1
id: rv1a-dynamics
title: Mitsubishi RV-1A dynamics
statement: |
  The Mitsubishi RV-1A has six revolute joints. The pose of its tool is

  $$T = R_z(q_1) T_z(d_1) R_y(q_2) T_z(a_2) R_y(q_3) T_z(a_3) T_x(d_4) R_x(q_4) R_y(q_5) R_x(q_6) T_x(d_6)$$

  where $T_x(a)$ moves by $a$ along the current $x$ axis and $R_y(q)$ turns by $q$ about the current $y$ axis.

  The mass $m_i$ sits at the end of link $i$: the origin just before joint $i + 1$ acts, and the tool point for link 6.
  So masses 3, 4 and 5 all sit at the wrist centre. Each link's inertia tensor $I_i$ about its mass is the 3×3 identity,
  in kg·m². Gravity's acceleration is `g0`; in a formula you may call it `g`.

  Use the Euler-Lagrange method to find each term of

  $$\tau = M(q) \ddot q + C(q, \dot q) \dot q + g(q)$$

  at your joint positions `q`, velocities `dq` and accelerations `ddq`.

robot:
  ets: Rz(q1) Tz(d1) Ry(q2) Tz(a2) Ry(q3) Tz(a3) Tx(d4) Rx(q4) Ry(q5) Rx(q6) Tx(d6)
  gravity: g0
  bodies:
    - {mass: m1, inertia: 1}
    - {mass: m2, inertia: 1}
    - {mass: m3, inertia: 1}
    - {mass: m4, inertia: 1}
    - {mass: m5, inertia: 1}
    - {mass: m6, inertia: 1}

parameters:
  d1: {example: 0.3, range: [0.25, 0.4]}
  a2: {example: 0.25, range: [0.22, 0.38]}
  a3: {example: 0.09, range: [0.06, 0.13]}
  d4: {example: 0.16, range: [0.14, 0.26]}
  d6: {example: 0.179, range: [0.12, 0.22]}
  m1: {example: 6, range: [5, 8], step: 0.1}
  m2: {example: 4, range: [3.5, 5], step: 0.1}
  m3: {example: 3, range: [2.2, 3.4], step: 0.1}
  m4: {example: 1.5, range: [1.3, 2.1], step: 0.1}
  m5: {example: 1, range: [0.9, 1.25], step: 0.05}
  m6: {example: 0.5, range: [0.4, 0.85], step: 0.05}
  g0: 9.81

inputs:
  q: {kind: configuration, example: [0.3, -0.5, 0.8, 1.1, -0.7, 0.4]}
  dq: {kind: vector, range: [-1, 1], step: 0.1, example: [0.5, -0.4, 0.3, 0.9, -0.6, 0.7]}
  ddq: {kind: vector, range: [-1, 1], step: 0.1, example: [0.2, 0.6, -0.8, 0.1, 0.5, -0.3]}

tasks:
  - name: Jv3
    kind: jacobian
    link: 3
    point: mass
    rows: linear
    prompt: The 3×6 linear Jacobian $J_{v3}$ of mass 3 at `q`.
  - name: Jw3
    kind: jacobian
    link: 3
    point: mass
    rows: angular
    prompt: The 3×6 angular Jacobian $J_{\omega 3}$ of link 3 at `q`.
  - name: M
    kind: mass_matrix
    points: 2
    prompt: >
      The 6×6 mass matrix $M = \sum_i m_i J_{vi}^T J_{vi} + J_{\omega i}^T R_i I_i R_i^T J_{\omega i}$ at `q`.
  - name: C
    kind: coriolis
    points: 2
    prompt: >
      A 6×6 Coriolis matrix at `q` and `dq`: any matrix whose product with `dq` is the Coriolis and centrifugal torque.
      The Christoffel symbols of $M$ give one.
  - name: g
    kind: gravity
    aliases: [G]
    points: 2
    prompt: The gravity torque at `q`, which is the gradient of the potential energy.
  - name: tau
    kind: torque
    points: 2
    prompt: The six joint torques at `q`, `dq` and `ddq`.
