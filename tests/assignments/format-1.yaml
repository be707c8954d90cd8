# Uses most of format 1. Never edit it: every later release must load it.
format: 1
id: stored-1
title: A stored assignment
statement: Find $T$.
robot:
  modified_dh:
    - {alpha: 0, d: 0, r: h}
    - {alpha: 90deg}
    - {d: L}
  tool: Tx(0.3)
  limits: {min: [-pi, -pi, -3], max: [pi, pi, 3]}
  gravity: g0
  bodies:
    - {mass: 2, inertia: 0.1}
    - {mass: m, centre: [L/2, 0, 0], inertia: [0.01, 0.05, 0.05]}
    - {mass: 1, centre: [0.3, 0, 0]}
parameters:
  h: 0.4
  g0: 10
  L: {example: 0.5, range: [0.4, 0.7], step: 0.01}
  m: {example: 3, range: [2, 4]}
inputs:
  q: {kind: configuration, example: [0, 0, pi/2]}
  dq: [1, 0.5, -1]
  ddq: {kind: vector, range: [-2, 2]}
  q_sing: {kind: singular_configuration, rows: linear}
  q_probe: {kind: probes, rows: linear, count: 3}
  t: {kind: times, count: 3}
  goal: {kind: target}
tolerance: 0.002
credit: {transposed: 0.9}
tasks:
  - {name: p, kind: position, aliases: [tip], points: 2}
  - {name: g, kind: gravity, tolerance: 0.01}
  - {name: T, kind: pose, link: 2, credit: {degrees: 0}}
  - {name: Jm, kind: jacobian, link: 2, point: mass, rows: [vx, vy, vz]}
  - {name: tau, kind: torque}
  - {name: ranks, kind: rank, rows: linear}
  - {name: N, kind: subspace, of: null_space, at: q_sing, rows: linear, orthonormal: true}
  - {name: qs, kind: singularity}
  - {name: V, kind: twist, trajectory: [t, sin(t), 1 + t^2]}
  - {name: q_ik, kind: inverse, target: goal}
