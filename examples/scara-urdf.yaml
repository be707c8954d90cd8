# A robot from a URDF file, which also gives its limits and masses. Everyone has the same arm, and their own inputs.
# The portal takes one file, so upload the bundle that this writes:
#
#     kinegrade validate examples/scara-urdf.yaml --bundle upload.yaml
format: 1
id: scara-urdf
title: A SCARA from its URDF
statement: |
  Load `scara.urdf` from the course page into the library of your choice. The tool's frame is that of the link `gripper`.
  Gravity's acceleration is 9.81 m/s².

robot:
  urdf: scara.urdf
  tip: gripper

inputs:
  q: {kind: configuration}
  dq: {kind: vector, range: [-2, 2], step: 0.1}
  ddq: {kind: vector, range: [-3, 3], step: 0.1}

tasks:
  - {name: T, kind: pose, prompt: The 4×4 pose of the tool at `q`.}
  - {name: J, kind: jacobian, prompt: The 6×4 Jacobian at `q`.}
  - {name: M, kind: mass_matrix, prompt: The 4×4 mass matrix at `q`.}
  - {name: tau, kind: torque, prompt: 'The joint torques and force at `q`, `dq` and `ddq`.'}
