"""The arms of the built-in assignments. Keywords change their parameters: `kr10(a2=0.6)`."""

from typing import Any

from reference.bodies import Body
from reference.chain import Chain

__all__ = ["kr10", "planar_2r", "planar_3r", "rrp", "rv1a", "rx90"]


def kr10(**parameters: Any) -> Chain:
    """KUKA KR 10 R1100-2. Lengths d1, a1, a2, a3, d4, d6."""
    return Chain.from_ets(
        "Tz(d1) Rz(q1) Tx(a1) Ry(q2) Tz(a2) Ry(q3) Tz(a3) Tx(d4) Rx(q4) Ry(q5) Rx(q6) Tx(d6)",
        {"d1": 0.4, "a1": 0.025, "a2": 0.56, "a3": 0.025, "d4": 0.515, "d6": 0.09},
    ).with_parameters(**parameters)


def rv1a(**parameters: Any) -> Chain:
    """Mitsubishi RV-1A. Lengths d1, a2, a3, d4, d6; masses m1 to m6; gravity g0.

    The bodies are the course's, not the maker's: mass i sits at the end of link i, with the unit inertia tensor.
    """
    lengths = {"d1": 0.3, "a2": 0.25, "a3": 0.09, "d4": 0.16, "d6": 0.179}
    masses = {"m1": 6, "m2": 4, "m3": 3, "m4": 1.5, "m5": 1, "m6": 0.5}
    arm = Chain.from_ets(
        "Rz(q1) Tz(d1) Ry(q2) Tz(a2) Ry(q3) Tz(a3) Tx(d4) Rx(q4) Ry(q5) Rx(q6) Tx(d6)",
        {**lengths, **masses, "g0": 9.81},
        g0="g0",
    )
    return arm.with_parameters(**parameters).with_bodies([Body(mass, inertia=1.0) for mass in masses])


def rrp(**parameters: Any) -> Chain:
    """A spherical arm with joints q1, q2, d3. Lengths d1, a2."""
    return Chain.from_ets(
        "Rz(q1) Tz(d1) Ry(q2) Tx(a2) Tx(d3)", {"d1": 1, "a2": 1}, joints=["q1", "q2", "d3"]
    ).with_parameters(**parameters)


def rx90(**parameters: Any) -> Chain:
    """Stäubli RX90, in Khalil's frames. Lengths D3, RL4."""
    table = [
        # alpha, d, theta, r
        ("0", "0", "q1", "0"),
        ("pi/2", "0", "q2", "0"),
        ("0", "D3", "q3", "0"),
        ("-pi/2", "0", "q4", "RL4"),
        ("pi/2", "0", "q5", "0"),
        ("-pi/2", "0", "q6", "0"),
    ]
    return Chain.from_modified_dh(table, {"D3": 0.45, "RL4": 0.45}).with_parameters(**parameters)


def planar_2r(**parameters: Any) -> Chain:
    """Two links in the xy plane, with joint limits. Lengths L1, L2."""
    return Chain.from_ets(
        "Rz(q1) Tx(L1) Rz(q2) Tx(L2)", {"L1": 0.5, "L2": 0.4}, limits=([-2.6, -2.6], [2.8, 2.8])
    ).with_parameters(**parameters)


def planar_3r(**parameters: Any) -> Chain:
    """Three links in the xy plane, with joint limits. Lengths L1, L2, L3."""
    return Chain.from_ets(
        "Rz(q1) Tx(L1) Rz(q2) Tx(L2) Rz(q3) Tx(L3)",
        {"L1": 0.6, "L2": 0.5, "L3": 0.3},
        limits=([-2.5, -2.5, -2.9], [2.7, 2.7, 2.9]),
    ).with_parameters(**parameters)
