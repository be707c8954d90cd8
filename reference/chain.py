"""What an arm does: poses, Jacobians and dynamics, on numbers or on symbols."""

from collections.abc import Callable
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reference import dynamics
from reference.batch import Array, run, vectors
from reference.bodies import evaluate_bodies
from reference.dynamics import Composites, Dynamics
from reference.errors import ChainError
from reference.exponentials import ScrewFrame
from reference.frames import Segments, walk
from reference.jacobians import METHODS, Method, Point, in_frame, screw_columns
from reference.model import Model

Frame = int | Literal["tool"]

# Configurations worked on at a time: enough to hide numpy's cost per call, few enough to stay in the cache.
_BLOCK = 1024


class Chain(Model):
    """A serial arm of revolute and prismatic joints. Build one with `from_ets`, `from_dh`, `from_modified_dh` or
    `from_urdf`; the `with_` and `without_` methods give changed copies.

    `q`, `dq` and `ddq` have shape (n,), or (N, n) for a batch, which adds a first axis N to the result. With sympy
    symbols among them or among the parameters, the result is a sympy matrix. Frames are numbered 0 (the base) to n,
    and "tool" is the last.

    >>> arm = Chain.from_ets("Rz(q1) Tx(L1) Rz(q2) Tx(L2)", {"L1": 0.5, "L2": 0.4})
    >>> arm.fk([0, 0])[:3, 3].tolist()
    [0.9, 0.0, 0.0]
    """

    def fk(self, q: ArrayLike, link: Frame = "tool") -> Array:
        """The pose T = A_1(q_1) ⋯ A_link(q_link) of a link's frame in the base frame, (4, 4).

        >>> robots.planar_2r().fk([0, np.pi / 2])[:3, 3]
        array([0.5, 0.4, 0. ])
        """
        index = self._frame_index(link)
        return self._kinematics(lambda segments, q: walk(segments, q).matrix(index), self._checked(q=q))

    def jacobian(
        self,
        q: ArrayLike,
        *,
        method: Method = "screw",
        link: Frame = "tool",
        point: ArrayLike | None = None,
        frame: Frame = 0,
    ) -> Array:
        """The geometric Jacobian, [v; ω] = J q̇, (6, n).

        v is the velocity of `point`, given in the frame of `link` (its origin by default), and ω is that link's angular
        velocity. Both are expressed along the axes of `frame`. `method` is "screw", "transform", "partial" or "dh":
        see `reference.jacobians`.

        >>> robots.planar_2r().jacobian([0, np.pi / 2])[:, 0]
        array([-0.4,  0.5,  0. ,  0. ,  0. ,  1. ])
        """
        if method not in METHODS:
            raise ValueError(f"Unknown method {method!r}. Use one of: {', '.join(METHODS)}.")
        body, axes = self._frame_index(link), self._frame_index(frame)
        arguments = self._checked(q=q)
        offset = () if point is None else vectors(point, "point", 3, symbols=True)
        if np.ndim(offset) != 1:
            raise ValueError("point must have shape (3,).")

        def formula(segments: Segments, q: Array, point: Point = offset) -> Array:
            jacobian = METHODS[method](segments, q, body, np.ravel(point))
            return in_frame(jacobian, walk(segments, q).rotation(axes)) if axes else jacobian

        if isinstance(offset, np.ndarray) and self._is_symbolic([*arguments, offset]):
            return self._formulas(formula, [*arguments, offset])
        return self._kinematics(formula, arguments)

    def space_jacobian(self, q: ArrayLike) -> Array:
        """J_s, (6, n): column i is joint i's screw axis [o_i × z_i; z_i] at `q`, in the base frame.

        J_s q̇ is the tool's twist about the base's origin: v belongs to the point of the tool's body that lies there.

        >>> robots.planar_2r().space_jacobian([0, 1])[:, 1]
        array([ 0. , -0.5,  0. ,  0. ,  0. ,  1. ])
        """

        def formula(segments: Segments, q: Array) -> Array:
            return screw_columns(walk(segments, q), np.zeros((3, 1), q.dtype))

        return self._kinematics(formula, self._checked(q=q))

    def body_jacobian(self, q: ArrayLike) -> Array:
        """J_b = Ad(T⁻¹) J_s, (6, n): the geometric Jacobian along the tool's own axes.

        >>> robots.planar_2r().body_jacobian([0, 1])[:, 1]
        array([0. , 0.4, 0. , 0. , 0. , 1. ])
        """
        return self.jacobian(q, frame="tool")

    def screw_axes(self, frame: ScrewFrame = "space") -> Array:
        """The joints' screw axes [v; ω] at q = 0, in columns, (6, n): in the base frame, or in the tool's for "body".

        >>> robots.planar_2r().screw_axes("body")[1]
        array([0.9, 0.4])
        """
        if frame not in ("space", "body"):
            raise ValueError(f'The frame of the screw axes is "space" or "body", not {frame!r:.20}.')
        home = np.zeros(self.n)
        return self.space_jacobian(home) if frame == "space" else self.body_jacobian(home)

    def twist(self, q: ArrayLike, dq: ArrayLike) -> Array:
        """The tool's velocity [v; ω] = J(q) q̇ in the base frame, (6,). A batch gives it along a trajectory.

        >>> robots.planar_2r().twist([0, 0], [1, 1])
        array([0. , 1.3, 0. , 0. , 0. , 2. ])
        """

        def formula(segments: Segments, q: Array, dq: Array) -> Array:
            return np.asarray((METHODS["screw"](segments, q, self.n + 1, ()) * dq).sum(axis=1))

        return self._kinematics(formula, self._checked(q=q, dq=dq))

    def joint_axes(self, q: ArrayLike) -> tuple[Array, Array]:
        """A point on each joint's axis, and the axis's direction, in the base frame: two arrays (n, 3).

        >>> points, directions = robots.planar_2r().joint_axes([0, 0])
        >>> points[1], directions[1]
        (array([0.5, 0. , 0. ]), array([0., 0., 1.]))
        """

        def formula(segments: Segments, q: Array) -> Array:
            frames = walk(segments, q)
            return np.concatenate([frames.anchors, frames.axes]).swapaxes(0, 1)

        both = run(lambda q: formula(self._segments, q), vectors(q, "q", self.n), block=_BLOCK)
        return both[..., :3], both[..., 3:]

    def link_jacobian(self, q: ArrayLike, link: int) -> Array:
        """[Jv; Jw] of the centre of mass of `link` (1 to n) in the base frame, (6, n).

        >>> pendulum.link_jacobian([0], 1)[:, 0]
        array([ 0. ,  0. ,  0.5,  0. , -1. ,  0. ])
        """
        if not 1 <= self._frame_index(link) <= self.n:
            raise ValueError(f"The links that carry a mass are 1 to {self.n}, not {link!r}.")
        if self._is_symbolic(self._checked(q=q)):
            from reference.exact import ExactValues

            return self.jacobian(q, link=link, point=evaluate_bodies(self.bodies, ExactValues(self))[1][link - 1])
        return self.jacobian(q, link=link, point=self._mass_table[1][link - 1])

    def mass_matrix(self, q: ArrayLike) -> Array:
        """M = Σ m_i Jv_iᵀ Jv_i + Jw_iᵀ R_i I_i R_iᵀ Jw_i, (n, n).

        >>> pendulum.mass_matrix([0])
        array([[0.5]])
        """
        arguments = self._checked(q=q)
        if self._is_symbolic(arguments):
            return self._equations("M", arguments)
        return self._dynamics(dynamics.mass_matrix, arguments)

    def coriolis(self, q: ArrayLike, dq: ArrayLike) -> Array:
        """The Christoffel matrix C_ij = Σ_k ½ (∂M_ij/∂q_k + ∂M_ik/∂q_j − ∂M_jk/∂q_i) q̇_k, (n, n).

        >>> polar = Chain.from_ets("Rz(q1) Tx(q2)", bodies=[Body(1.0), Body(2.0)])
        >>> polar.coriolis([0, 0.5], [3, 0])
        array([[ 0.,  3.],
               [-3.,  0.]])
        """
        arguments = self._checked(q=q, dq=dq)
        if self._is_symbolic(arguments):
            return self._equations("C", arguments)
        return self._dynamics(dynamics.coriolis, arguments)

    def gravity(self, q: ArrayLike) -> Array:
        """g = ∂V/∂q, where V = −Σ m_i g0 down · c_i is the potential energy, (n,).

        >>> pendulum.gravity([0])
        array([9.81])
        """
        arguments = self._checked(q=q)
        if self._is_symbolic(arguments):
            return self._equations("g", arguments)
        return self._dynamics(lambda bodies: dynamics.gravity(bodies, self.g0, self.down), arguments)

    def dynamics(self, q: ArrayLike, dq: ArrayLike) -> Dynamics:
        """M, C and g together, for less than the three cost apart.

        >>> pendulum.dynamics([0], [1]).g
        array([9.81])
        """
        arguments = self._checked(q=q, dq=dq)
        if self._is_symbolic(arguments):
            return Dynamics(*(self._equations(term, arguments) for term in "MCg"))

        def formula(bodies: Composites, dq: Array) -> Array:
            g = dynamics.gravity(bodies, self.g0, self.down)
            return np.concatenate([dynamics.mass_matrix(bodies), dynamics.coriolis(bodies, dq), [g]])

        stacked = self._dynamics(formula, arguments)
        return Dynamics(stacked[..., : self.n, :], stacked[..., self.n : -1, :], stacked[..., -1, :])

    def torque(self, q: ArrayLike, dq: ArrayLike, ddq: ArrayLike) -> Array:
        """τ = M q̈ + C q̇ + g, (n,): a torque for a revolute joint, a force for a prismatic one.

        >>> pendulum.torque([0], [0], [2])
        array([10.81])
        """
        arguments = self._checked(q=q, dq=dq, ddq=ddq)
        if self._is_symbolic(arguments):
            return self._equations("tau", arguments)

        def formula(bodies: Composites, dq: Array, ddq: Array) -> Array:
            forces = dynamics.mass_matrix(bodies) * ddq + dynamics.coriolis(bodies, dq) * dq
            return np.asarray(forces.sum(axis=1) + dynamics.gravity(bodies, self.g0, self.down))

        return self._dynamics(formula, arguments)

    def forward_dynamics(self, q: ArrayLike, dq: ArrayLike, tau: ArrayLike) -> Array:
        """q̈ = M⁻¹ (τ − C q̇ − g), (n,). On numbers only.

        >>> pendulum.forward_dynamics([0], [0], [0])
        array([-19.62])
        """
        q, dq, tau = vectors(q, "q", self.n), vectors(dq, "dq", self.n), vectors(tau, "tau", self.n)
        M, C, g = self.dynamics(q, dq)
        if _is_singular(M):
            raise ChainError("M has no inverse: some motion of the joints moves no mass. Give the links an inertia.")
        return np.linalg.solve(M, (tau - g)[..., None] - C @ dq[..., None])[..., 0]

    def kinetic_energy(self, q: ArrayLike, dq: ArrayLike) -> Array:
        """K = ½ q̇ᵀ M q̇, a number. On numbers only.

        >>> float(pendulum.kinetic_energy([0], [2]))
        1.0
        """
        q, dq = vectors(q, "q", self.n), vectors(dq, "dq", self.n)
        return np.asarray(np.einsum("...i,...ij,...j->...", dq, self.mass_matrix(q), dq) / 2)

    def potential_energy(self, q: ArrayLike) -> Array:
        """V = −Σ m_i g0 down · c_i, a number: zero with every mass at the height of the base's origin. On numbers only.

        >>> float(pendulum.potential_energy([np.pi / 2]))
        9.81
        """
        arguments = [vectors(q, "q", self.n)]
        return self._dynamics(lambda bodies: dynamics.potential_energy(bodies, self.g0, self.down), arguments)

    def _frame_index(self, frame: Frame) -> int:
        if frame == "tool":
            return self.n + 1
        if not isinstance(frame, int | Integral) or not 0 <= frame <= self.n:
            raise ValueError(f'A frame is a number from 0 (the base) to {self.n}, or "tool"; not {frame!r}.')
        return int(frame)

    def _checked(self, **arguments: ArrayLike) -> list[Array]:
        return [vectors(value, name, self.n, symbols=True) for name, value in arguments.items()]

    def _is_symbolic(self, arguments: list[Array]) -> bool:
        return self._has_symbols or any(argument.dtype == object for argument in arguments)

    def _kinematics(self, formula: Callable[..., Array], arguments: list[Array]) -> Array:
        if self._is_symbolic(arguments):
            return self._formulas(formula, arguments)
        return run(lambda *columns: formula(self._segments, *columns), *arguments, block=_BLOCK)

    def _dynamics(self, formula: Callable[..., Array], arguments: list[Array]) -> Array:
        def on_block(q: Array, *rates: Array) -> Array:
            return formula(Composites(walk(self._segments, q), *self._mass_table), *rates)

        return run(on_block, *arguments, block=_BLOCK)

    def _formulas(self, formula: Callable[..., Array], arguments: list[Array]) -> Array:
        from reference.exact import run_on_symbols

        result: Array = run_on_symbols(self, formula, arguments)
        return result

    def _equations(self, term: str, arguments: list[Array]) -> Array:
        from reference.lagrange import term_of_chain

        result: Array = term_of_chain(self, term, arguments)
        return result


def _is_singular(mass_matrix: Array) -> bool:
    """Whether a mass matrix, or any of a batch, is singular to within rounding errors. Units do not matter."""
    try:
        pivots = np.linalg.cholesky(mass_matrix).diagonal(axis1=-2, axis2=-1) ** 2
    except np.linalg.LinAlgError:
        return True
    return bool((pivots < 1e-11 * mass_matrix.diagonal(axis1=-2, axis2=-1)).any())
