"""Arms to test on, described without the library so that its peers can load them too."""

import json
from pathlib import Path

import numpy as np

from reference import Chain, robots

CASES = Path(__file__).parents[1] / "cases"
BUILT_IN = {name: getattr(robots, name)() for name in robots.__all__}

UR5_TABLE = [
    (0, 0.089159, 0, np.pi / 2),
    (0, 0, -0.425, 0),
    (0, 0, -0.39225, 0),
    (0, 0.10915, 0, np.pi / 2),
    (0, 0.09465, 0, -np.pi / 2),
    (0, 0.0823, 0, 0),
]
OTHERS = {
    "ur5": Chain.from_dh(UR5_TABLE),
    "scara": Chain.from_ets("Tz(0.4) Rz(q1) Tx(0.35) Rz(q2) Tx(0.25) Tz(-q3) Rz(q4) Tz(-0.05)"),
    "puma": Chain.from_ets("Rz(q1) Ry(q2) Ty(0.15) Tx(0.43) Ry(q3) Tz(0.02) Tx(0.4) Rx(q4) Ry(q5) Rx(q6) Tx(0.1)"),
    "stanford": Chain.from_ets("Rz(q1) Tz(0.4) Ry(q2) Ty(0.15) Tz(q3) Rz(q4) Ry(q5) Rz(q6) Tz(0.26)"),
    "elbow": Chain.from_ets("Rz(q1) Tz(0.3) Ry(-q2) Tx(0.5) Ry(-q3) Tx(0.4)"),
    "cylindrical": Chain.from_ets("Rz(q1) Tz(q2) Tx(0.2) Tx(q3)"),
}
ARMS = BUILT_IN | OTHERS


def example(assignment):
    """The seed-0 inputs and right answers of a built-in assignment, which were computed apart from this library."""
    inputs, right = (json.loads((CASES / folder / f"{assignment}.json").read_text()) for folder in ("inputs", "right"))
    return ({name: np.array(value, dtype=float) for name, value in part.items()} for part in (inputs, right))


def configurations(arm, count=5, seed=0):
    return np.random.default_rng(seed).uniform(-2.5, 2.5, (count, arm.n))


def words(numbers):
    return " ".join(repr(float(number)) for number in numbers)


def link(name, mass=None, centre=(0, 0, 0), rpy=(0, 0, 0), tensor=((1, 0, 0), (0, 1, 0), (0, 0, 1))):
    if mass is None:
        return f'<link name="{name}"/>'
    entries = " ".join(f'i{"xyz"[i]}{"xyz"[j]}="{tensor[i][j]}"' for i in range(3) for j in range(i, 3))
    return (
        f'<link name="{name}"><inertial><origin xyz="{words(centre)}" rpy="{words(rpy)}"/>'
        f'<mass value="{mass}"/><inertia {entries}/></inertial></link>'
    )


def joint(parent, child, kind="revolute", xyz=(0, 0, 0), rpy=(0, 0, 0), axis=(0, 0, 1), extra=""):
    return (
        f'<joint name="to_{child}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{words(xyz)}" rpy="{words(rpy)}"/><axis xyz="{words(axis)}"/>'
        f'<limit lower="-3" upper="2.5" effort="1" velocity="1"/>{extra}</joint>'
    )


def robot(*parts):
    return f'<?xml version="1.0"?><robot name="arm">{"".join(parts)}</robot>'


def random_urdf(seed, kinds):
    """A joint for each letter (Revolute, Prismatic, Fixed) and a fixed tool, all at random, with full tensors."""
    random = np.random.default_rng(seed)
    names = ["base", *(f"link{number}" for number in range(len(kinds))), "tool"]
    parts = [link("base")]
    for parent, child, letter in zip(names, names[1:], kinds + "F", strict=False):
        xyz, rpy, centre, tilt, axis = random.uniform(-1, 1, (5, 3))
        root = random.uniform(-0.5, 0.5, (3, 3))
        kind = {"R": "revolute", "P": "prismatic", "F": "fixed"}[letter]
        parts.append(link(child, random.uniform(0.5, 5), centre, tilt, root @ root.T))
        parts.append(joint(parent, child, kind, xyz, 3 * rpy, axis / np.linalg.norm(axis)))
    return robot(*parts)


_X, _Y = (1, 0, 0), (0, 1, 0)
RV1A_URDF = robot(
    link("base"),
    *(link("l1", 6, (0, 0, 0.3)), joint("base", "l1")),
    *(link("l2", 4, (0, 0, 0.25)), joint("l1", "l2", xyz=(0, 0, 0.3), axis=_Y)),
    *(link("l3", 3, (0.16, 0, 0.09)), joint("l2", "l3", xyz=(0, 0, 0.25), axis=_Y)),
    *(link("l4", 1.5), joint("l3", "l4", xyz=(0.16, 0, 0.09), axis=_X)),
    *(link("l5", 1), joint("l4", "l5", axis=_Y)),
    *(link("l6", 0.5, (0.179, 0, 0)), joint("l5", "l6", axis=_X)),
    *(link("tool"), joint("l6", "tool", "fixed", xyz=(0.179, 0, 0))),
)
