"""A student who solves each kind of task in plain numpy, and picks at random where many answers are right."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy.linalg import null_space, orth
from scipy.optimize import approx_fprime, brentq, least_squares

from tests.marking.arms import SINGULARITIES, STATED, Arm

ROWS = ["vx", "vy", "vz", "wx", "wy", "wz"]
TURN = 2 * np.pi


def wrapped(angles):
    return (angles + np.pi) % TURN - np.pi


def rows_of(task):
    return [ROWS.index(row) for row in task.rows]


@dataclass(frozen=True)
class Student:
    """Each method named as a task's kind answers such a task. The fields after `dice` are habits that may be wrong."""

    assignment: object
    inputs: dict
    dice: np.random.Generator
    misread: dict = field(default_factory=dict)
    scales: object = 1.0
    directions: object = 1.0
    spin: float = 1.0
    christoffel_factor: float = 0.5
    # From the right 6×n Jacobian and the pose of its link to the student's Jacobian.
    convention: object = lambda jacobian, pose: jacobian

    def but(self, **habits):
        return replace(self, **habits)

    def answer(self, task):
        return np.asarray(getattr(self, task.kind)(task), dtype=float)

    def answers(self):
        return {task.name: self.answer(task) for task in self.assignment.tasks}

    @cached_property
    def numbers(self):
        given = STATED.get(self.assignment.id, {}) | self.inputs | self.misread
        return {name: np.array(value, dtype=float)[()] for name, value in given.items()}

    @cached_property
    def arm(self):
        return Arm(self.assignment.id, self.numbers, self.scales, self.directions)

    def tool_jacobian(self, q, task):
        return self.convention(self.arm.jacobian(q), self.arm.pose(q))[rows_of(task)]

    def pose(self, task):
        return self.arm.pose(self.numbers[task.at])

    def position(self, task):
        return self.arm.coordinates(self.numbers[task.at], task.space)

    def jacobian(self, task):
        q, link = self.numbers[task.at], self.arm.n if task.link == "tool" else task.link
        jacobian = self.convention(self.arm.jacobian(q, link), self.arm.pose(q, link))
        rotation = self.arm.pose(q, -1 if task.frame == "tool" else task.frame)[:3, :3]
        return (np.kron(np.eye(2), rotation.T) @ jacobian)[rows_of(task)]

    def determinant(self, task):
        return np.linalg.det(self.tool_jacobian(self.numbers[task.at], task))

    def singular_values(self, task):
        return np.linalg.svd(self.tool_jacobian(self.numbers[task.at], task), compute_uv=False)

    def velocity(self, task):
        return self.tool_jacobian(self.numbers[task.at], task) @ self.numbers[task.velocity]

    def linearisation_error(self, task):
        q, dq = self.numbers[task.at], self.numbers[task.velocity]
        return self.arm.coordinates(q + dq, "pose") - self.arm.coordinates(q, "pose") - self.arm.jacobian(q) @ dq

    def twist(self, task):
        t = self.numbers[task.times]
        q = np.column_stack([np.sin(t), np.cos(2 * t), np.sin(3 * t)])
        dq = np.column_stack([np.cos(t), -2 * np.sin(2 * t), 3 * np.cos(3 * t)])
        return np.column_stack([self.tool_jacobian(at, task) @ rates for at, rates in zip(q, dq, strict=True)])

    def mass_matrix(self, task):
        return self.arm.mass_matrix(self.numbers[task.at], self.spin)

    def coriolis(self, task):
        christoffel = self.arm.coriolis(self.numbers[task.at], self.numbers[task.velocity], self.spin)
        return 2 * self.christoffel_factor * christoffel

    def gravity(self, task):
        return self.arm.gravity(self.numbers[task.at])

    def torque(self, task):
        dq, ddq = self.numbers[task.velocity], self.numbers[task.acceleration]
        return self.mass_matrix(task) @ ddq + self.coriolis(task) @ dq + self.gravity(task)

    def rank(self, task):
        return [np.linalg.matrix_rank(self.tool_jacobian(q, task)) for q in self.numbers[task.at]]

    def subspace(self, task):
        jacobian = self.tool_jacobian(self.numbers[task.at], task)
        matrix = jacobian if task.of in ("null_space", "range") else jacobian.T
        return (null_space if "null" in task.of else orth)(matrix, rcond=1e-9)

    def singularity(self, task):
        return self.near_singularity(task.type, 0.0)

    def near_singularity(self, kind, distance):
        """A random configuration at that distance from the kind's set, away from where the set crosses itself."""
        joint, factor = SINGULARITIES[self.assignment.id][kind]
        grid = np.linspace(-TURN, TURN, 60) + 0.01
        while True:
            q = self.dice.uniform(-np.pi, np.pi, self.arm.n)

            def along(value, q=q):
                return factor([*q[:joint], value, *q[joint + 1 :]], self.numbers)

            if len(crossings := np.flatnonzero(np.diff(np.sign(along(grid))))):
                start = self.dice.choice(crossings)
                q[joint] = brentq(along, grid[start], grid[start + 1], xtol=1e-14)
                slope = approx_fprime(q, factor, 1e-7, self.numbers)
                if np.linalg.norm(slope) > 0.15:
                    return q + distance * slope / np.linalg.norm(slope)

    def all_solutions(self, task):
        return self.dice.permutation(self.solutions(self.numbers[task.target]))

    def inverse(self, task):
        targets = self.numbers[task.target]
        found = [self.solutions(target) for target in np.atleast_2d(targets)]
        return np.squeeze([self.dice.choice(rows) if rows else np.full(self.arm.n, np.nan) for rows in found])

    def solutions(self, target, inside=True):
        """Those inside the joint limits, or else those outside them."""
        low, high = (self.numbers.get(name, sign * np.inf) for name, sign in (("q_min", -1), ("q_max", 1)))
        solver = {"rrp": self._spherical, "ur5": self._search}.get(self.assignment.id, self._elbows)
        found = [np.where(self.arm.revolute, wrapped(np.array(q)), q) for q in solver(target)]
        return [q for q in found if ((low <= q) & (q <= high)).all() == inside]

    def _spherical(self, target):
        x, y, height = target - [0, 0, self.numbers["d1"]]
        radius, distance = np.hypot(x, y), np.linalg.norm([x, y, height])
        for side, way in product((1, -1), repeat=2):
            pitch = np.arctan2(-way * height, way * side * radius)
            yield [np.arctan2(side * y, side * x), pitch, way * distance - self.numbers["a2"]]

    def _elbows(self, target):
        n, heading = self.numbers, target[-1]
        x, y = target[:2] - n.get("L3", 0) * np.array([np.cos(heading), np.sin(heading)])
        cosine = (x**2 + y**2 - n["L1"] ** 2 - n["L2"] ** 2) / (2 * n["L1"] * n["L2"])
        for q2 in np.arccos(cosine) * np.array([1, -1]) if abs(cosine) <= 1 else ():
            q1 = np.arctan2(y, x) - np.arctan2(n["L2"] * np.sin(q2), n["L1"] + n["L2"] * np.cos(q2))
            yield [q1, q2, *([n["h"] - n["d4"] - target[2]] if len(target) == 4 else []), heading - q1 - q2]

    def _search(self, target):
        for start in self.dice.uniform(-np.pi, np.pi, (50, self.arm.n)):
            fit = least_squares(lambda q: wrapped(self.arm.coordinates(q, "pose") - target), start, max_nfev=40)
            if fit.cost < 1e-18:
                return [fit.x]
        return []

    def path(self, task, gain=0.0, steps_each=1):
        n, q = self.numbers, self.numbers[task.start]
        middle, span = (n["q_max"] + n["q_min"]) / 2, n["q_max"] - n["q_min"]
        ends = (self.arm.coordinates(n[name], "xy") for name in (task.start, task.end))
        rows = [q]
        for waypoint in np.linspace(*ends, task.steps + 1)[1:]:
            for pull in [gain, *[0.0] * (steps_each - 1)]:
                jacobian = self.arm.jacobian(q)[:2]
                inverse = np.linalg.pinv(jacobian)
                drift = pull * (np.eye(len(q)) - inverse @ jacobian) @ (2 * (q - middle) / span**2)
                q = q + inverse @ (waypoint - self.arm.coordinates(q, "xy")) + drift
            rows.append(q)
        return np.array(rows)

    def centred_path(self, task):
        return self.path(task, gain=-0.3)

    def workspace(self, task, grid=40):
        return self.tips(*np.meshgrid(*np.linspace(self.numbers["q_min"], self.numbers["q_max"], grid).T))

    def tips(self, q1, q2):
        tips = self.numbers["L1"] * np.exp(1j * q1.ravel()) + self.numbers["L2"] * np.exp(1j * (q1 + q2).ravel())
        return np.column_stack([tips.real, tips.imag])
