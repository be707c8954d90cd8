"""The robots of the built-in and example assignments in plain numpy, as a student would write them.

Nothing here uses `reference` or the grader, so that they are checked against it and not against themselves.
"""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy import cos, sin

# A bar ends a link.
RV1A = "Rz(q1) Tz(d1) | Ry(q2) Tz(a2) | Ry(q3) Tz(a3) Tx(d4) | Rx(q4) | Ry(q5) | Rx(q6) Tx(d6)"
SCARA = "Tz(h) Rz(q1) Tx(L1) | Rz(q2) Tx(L2) | Tz(-q3) | Rz(q4) Tz(-d4)"
PRODUCTS = {
    "kr10-jacobian": "Tz(d1) Rz(q1) Tx(a1) | Ry(q2) Tz(a2) | Ry(q3) Tz(a3) Tx(d4) | Rx(q4) | Ry(q5) | Rx(q6) Tx(d6)",
    "rv1a-jacobian": RV1A,
    "rv1a-dynamics": RV1A,
    "rrp": "Rz(q1) Tz(d1) | Ry(q2) Tx(a2) | Tx(q3)",
    "rx90": "Rz(q1) | Rx(up) Rz(q2) | Tx(D3) Rz(q3) | Rx(-up) Rz(q4) Tz(RL4) | Rx(up) Rz(q5) | Rx(-up) Rz(q6)",
    "planar-2r": "Rz(q1) Tx(L1) | Rz(q2) Tx(L2)",
    "planar-3r": "Rz(q1) Tx(L1) | Rz(q2) Tx(L2) | Rz(q3) Tx(L3)",
    "scara": SCARA,
    "scara-urdf": SCARA,
    "ur5": "Rz(q1) Tz(d1) Rx(up) | Rz(q2) Tx(a2) | Rz(q3) Tx(a3) | Rz(q4) Tz(d4) Rx(up) | Rz(q5) Tz(d5) Rx(-up) "
    "| Rz(q6) Tz(d6)",
}
# What the statement or the URDF gives, and the inputs do not.
SCARA_LIMITS = {"q_min": [-2.8, -2.6, 0, -np.pi], "q_max": [2.8, 2.6, 0.3, np.pi]}
STATED = {
    "scara": {"g0": 9.81, **SCARA_LIMITS},
    "scara-urdf": {"h": 0.5, "L1": 0.35, "L2": 0.25, "d4": 0.05, "c1": 0.175, "c2": 0.125, "g0": 9.81}
    | {"m1": 4, "m2": 3, "m3": 1, "m4": 0.5},
}


def _wrist_centre_radius(q, n):
    return n.get("a1", 0) + n["a2"] * sin(q[1]) + n["a3"] * sin(q[1] + q[2]) + n["d4"] * cos(q[1] + q[2])


# For each kind of singularity: a joint to solve for, and a factor of the Jacobian's determinant.
WRIST = 4, lambda q, n: sin(q[4])
INDUSTRIAL = {
    "wrist": WRIST,
    "elbow": (2, lambda q, n: sin(q[2] + np.arctan2(n["d4"], n["a3"]))),
    "shoulder": (1, _wrist_centre_radius),
}
SINGULARITIES = {
    "kr10-jacobian": INDUSTRIAL,
    "rv1a-jacobian": INDUSTRIAL,
    "rrp": {"axis": (1, lambda q, n: cos(q[1])), "folded": (2, lambda q, n: n["a2"] + q[2])},
    "rx90": {
        "wrist": WRIST,
        "elbow": (2, lambda q, n: cos(q[2])),
        "shoulder": (1, lambda q, n: n["RL4"] * sin(q[1] + q[2]) - n["D3"] * cos(q[1])),
    },
    "scara": {"elbow": (1, lambda q, n: sin(q[1]))},
    "ur5": {
        "wrist": WRIST,
        "elbow": (2, lambda q, n: sin(q[2])),
        "shoulder": (1, lambda q, n: n["a2"] * cos(q[1]) + n["a3"] * cos(q[1] + q[2]) + n["d5"] * sin(sum(q[1:4]))),
    },
}


@dataclass(frozen=True)
class Factor:
    link: int
    turns: bool
    axis: int
    sign: int
    name: str

    @property
    def joint(self):
        return int(self.name[1]) - 1 if re.fullmatch(r"q\d", self.name) else None

    def matrix(self, amount):
        matrix, (i, j) = np.eye(4), ((self.axis + 1) % 3, (self.axis + 2) % 3)
        if self.turns:
            matrix[i, i], matrix[i, j], matrix[j, i], matrix[j, j] = cos(amount), -sin(amount), sin(amount), cos(amount)
        else:
            matrix[self.axis, 3] = amount
        return matrix


@cache
def factors_of(robot):
    return [
        Factor(link, kind == "R", "xyz".index(axis), -1 if sign else 1, name)
        for link, text in enumerate(PRODUCTS[robot].split("|"), start=1)
        for kind, axis, sign, name in re.findall(r"([RT])([xyz])\((-?)(\w+)\)", text)
    ]


class Arm:
    """`scales` multiplies each joint's value in the transforms, and `directions` its axis in the Jacobian."""

    def __init__(self, robot, numbers, scales=1.0, directions=1.0):
        self.robot, self.factors, self.numbers = robot, factors_of(robot), {"up": np.pi / 2, **numbers}
        self.revolute = np.array([factor.turns for factor in self.factors if factor.joint is not None])
        self.n = len(self.revolute)
        self.scales, self.directions = scales * np.ones(self.n), directions * np.ones(self.n)
        self.lengths = [factor.name for factor in self.factors if not factor.turns and factor.joint is None]

    def frames(self, q):
        """The pose of each link, base first; and each joint's axis and a point on it."""
        pose, poses, axes, points = np.eye(4), {0: np.eye(4)}, [], []
        for factor in self.factors:
            if (joint := factor.joint) is not None:
                axes.append(factor.sign * self.directions[joint] * pose[:3, factor.axis])
                points.append(pose[:3, 3])
            amount = self.numbers[factor.name] if joint is None else self.scales[joint] * q[joint]
            pose = poses[factor.link] = pose @ factor.matrix(factor.sign * amount)
        return list(poses.values()), np.array(axes), np.array(points)

    def pose(self, q, link=-1):
        return self.frames(q)[0][link]

    def jacobian(self, q, link=None, offset=(0, 0, 0)):
        poses, axes, points = self.frames(q)
        link = link or self.n
        point, turns = (poses[link] @ [*offset, 1])[:3], self.revolute[:, None]
        jacobian = np.hstack([np.where(turns, np.cross(axes, point - points), axes), axes * turns]).T
        return jacobian * (np.arange(self.n) < link)

    def coordinates(self, q, space):
        pose = self.pose(q)
        position, r = pose[:3, 3], pose[:3, :3]
        if space == "pose":
            return np.array(
                [*position, np.arctan2(-r[1, 2], r[2, 2]), np.arcsin(r[0, 2]), np.arctan2(-r[0, 1], r[0, 0])]
            )
        return np.array([*position[: len(space.rstrip("a"))], *[np.arctan2(r[1, 0], r[0, 0])] * space.endswith("a")])

    def bodies(self):
        """Each link's mass, its centre in the link's frame, and its moment about any axis there."""
        n = self.numbers
        masses = [n[f"m{link + 1}"] for link in range(self.n)]
        if self.robot == "rv1a-dynamics":
            return [(mass, (0, 0, 0), 1.0) for mass in masses]
        upper, lower = (n.get(f"c{link}", n[f"L{link}"] / 2) - n[f"L{link}"] for link in (1, 2))
        centres = [(upper, 0, 0), (lower, 0, 0), (0, 0, 0), (0, 0, 0)]
        return list(zip(masses, centres, [0.08, 0.04, 0, 0.02], strict=True))

    def mass_matrix(self, q, spin=1.0):
        total = np.zeros((self.n, self.n))
        for link, (mass, centre, moment) in enumerate(self.bodies(), start=1):
            jv, jw = np.split(self.jacobian(q, link, centre), 2)
            total += mass * jv.T @ jv + spin * moment * jw.T @ jw
        return total

    def coriolis(self, q, dq, spin=1.0):
        steps = 1e-6 * np.diag(1 / np.abs(self.scales))
        slopes = (
            np.array([self.mass_matrix(q + step, spin) - self.mass_matrix(q - step, spin) for step in steps]) / 2e-6
        )
        symbols = np.einsum("kij->ijk", slopes) + np.einsum("jik->ijk", slopes) - slopes
        return symbols @ dq / 2

    def gravity(self, q):
        weights = (mass * self.jacobian(q, link, centre)[2] for link, (mass, centre, _) in enumerate(self.bodies(), 1))
        return self.numbers["g0"] * sum(weights)
