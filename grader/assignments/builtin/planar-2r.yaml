format: 1
id: planar-2r
title: Planar 2R arm and its workspace
statement: |
  An arm of two links, of lengths $L_1$ and $L_2$, moves in the $xy$ plane:

  $$T = R_z(q_1) T_x(L_1) R_z(q_2) T_x(L_2)$$

  So $q_1$ is measured from the $x$ axis and $q_2$ from the first link. Each joint stays between its entries of `q_min`
  and `q_max`.

  Find the position of the tip and its Jacobian. Then map the rectangle of allowed joint values to the workspace.

robot:
  ets: Rz(q1) Tx(L1) Rz(q2) Tx(L2)
  limits: {min: q_min, max: q_max}

parameters:
  L1: {example: 0.5, range: [0.4, 0.8], step: 0.01}
  L2: {example: 0.4, range: [0.25, 0.55], step: 0.01}

inputs:
  q: {kind: configuration, example: [0.7, -1.1]}
  q_min: {kind: vector, range: [-2.7, -1.6], step: 0.1, example: [-2.6, -2.6]}
  q_max: {kind: vector, range: [1.6, 2.8], step: 0.1, example: [2.8, 2.8]}

tasks:
  - name: p
    kind: position
    space: xy
    points: 3
    prompt: The position $(x, y)$ of the tip at `q`.
  - name: J
    kind: jacobian
    rows: [vx, vy]
    method: partial
    points: 3
    prompt: The 2×2 Jacobian $\partial (x, y) / \partial (q_1, q_2)$ at `q`.
  - name: workspace
    kind: workspace
    space: xy
    points: 4
    prompt: >
      Tip positions $(x, y)$, one a row (N×2). Each must be reachable within the joint limits, and together they must cover
      the whole region, not just its outline. A 40×40 grid from `q_min` to `q_max` is enough.
