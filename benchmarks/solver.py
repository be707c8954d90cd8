"""The reference solver beside Pinocchio, on 10,000 random configurations of a six-joint arm.

Both libraries load the same URDF: a random arm with full inertia tensors and slanted axes, and then the RV-1A.
Pinocchio is called in a Python loop, and its results are not even copied out. Runs alternate, and the best of nine
counts, in processor time on one core. The results are compared before they are timed.

Also measured: time and peak memory (tracemalloc) at ten times the batch, single calls, and the RV-1A's symbolic
M, C and g. The larger batch's results no longer fit the cache, which may cost up to a factor of two.
The exit status is 1 if a target is missed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
import tracemalloc

import numpy as np
import pinocchio as pin

from reference import Chain, robots
from tests.reference.arms import RV1A_URDF, random_urdf

COUNT = 10_000
Q, DQ = np.random.default_rng(0).uniform(-3, 3, (2, COUNT, 6))


def best(*functions, repeats=9):
    times = np.zeros((repeats, len(functions)))
    for row in times:
        for index, function in enumerate(functions):
            start = time.process_time()
            function()
            row[index] = time.process_time() - start
    return times.min(axis=0)


def report(name, figures, met, target):
    print(f"{name:<34}{figures:<58}{'ok  ' if met else 'MISS'} {target}")
    return met


def against_pinocchio(name, urdf):
    arm, model = Chain.from_urdf(urdf), pin.buildModelFromXML(urdf)
    data, tool, aligned = model.createData(), model.getFrameId("tool"), pin.LOCAL_WORLD_ALIGNED

    def jacobians():
        for q in Q:
            jacobian = pin.computeFrameJacobian(model, data, q, tool, aligned)
        return jacobian

    def dynamics():
        for q, dq in zip(Q, DQ, strict=True):
            mass = pin.crba(model, data, q)
            coriolis = pin.computeCoriolisMatrix(model, data, q, dq)
            gravity = pin.computeGeneralizedGravity(model, data, q)
        return mass, coriolis, gravity

    for ours, theirs in zip((arm.jacobian(Q), *arm.dynamics(Q, DQ)), (jacobians(), *dynamics()), strict=True):
        np.testing.assert_allclose(ours[-1], theirs, atol=1e-9)
    for what, ours, theirs in (
        ("Jacobian", lambda: arm.jacobian(Q), jacobians),
        ("M + C + g", lambda: arm.dynamics(Q, DQ), dynamics),
    ):
        own, peer = best(ours, theirs) / COUNT * 1e6
        figures = f"{own:.2f} µs a configuration; Pinocchio {peer:.2f}; ratio {own / peer:.2f}"
        yield report(f"{what}, {name}", figures, own <= peer, "ratio ≤ 1, aim 0.5")


def peak_memory(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling(name, function):
    large = np.tile(Q, (10, 1))
    runs = (lambda: function(Q), lambda: function(large))
    (short, long), (less, more) = best(*runs, repeats=3), map(peak_memory, runs)
    figures = f"time × {long / short:.1f}; memory × {more / less:.1f} ({more / 1e6:.0f} MB)"
    return report(
        f"{name}, 10 × the batch", figures, long < 20 * short and more < 11 * less, "linear: × 10, and under × 20"
    )


def main():
    arm = robots.rv1a()
    met = [*against_pinocchio("RV-1A", RV1A_URDF), *against_pinocchio("random arm", random_urdf(0, "RRRRRR"))]
    met += [scaling("Jacobian", arm.jacobian), scaling("M + C + g", lambda q: arm.dynamics(q, q))]
    single = best(lambda: [arm.jacobian(q) for q in Q[:200]], lambda: [arm.dynamics(q, q) for q in Q[:200]]) / 200
    print(f"{'One configuration':<34}Jacobian {single[0] * 1e6:.0f} µs; M + C + g {single[1] * 1e6:.0f} µs")
    loaded = "sympy" in sys.modules
    met.append(report("sympy after numeric work", "imported" if loaded else "not imported", not loaded, "not imported"))

    from reference.symbolic import joint_symbols

    (seconds,) = best(lambda: arm.with_symbols().dynamics(joint_symbols(arm), joint_symbols(arm, "d")), repeats=1)
    met.append(report("RV-1A symbolic M, C and g", f"{seconds:.1f} s", seconds < 60, "under 60 s"))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
