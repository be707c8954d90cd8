"""Functions of the assignment's arm. Each takes one configuration, or a table with one in each row."""

from collections.abc import Callable

import numpy as np

import reference
from grader.expressions import units
from grader.expressions.context import Context
from grader.expressions.registry import Efforts, JointAccelerations, JointRates, Joints, Topic
from reference import chain
from reference.amounts import Values
from reference.batch import Array
from reference.bodies import evaluate_bodies

kinematics = Topic("The arm's kinematics", uses_arm=True, cost=100, cost_per_row=3)
dynamics = Topic("The arm's dynamics", uses_arm=True, uses_masses=True, cost=300, cost_per_row=15)

# A frame's number from 0, the base, to n; or "tool".
Frame = int | str


def _frame(frame: Frame) -> chain.Frame:
    if isinstance(frame, str) and frame != "tool":
        raise ValueError('A frame is a number from 0, the base, or "tool".')
    return frame if isinstance(frame, int) else "tool"


def for_each_row(context: Context, method: Callable[..., Array], *states: Array) -> Array:
    """Call one of the arm's methods, which take (N, n), on joint values with any axes before their last."""
    n = context.arm.n
    for state in states:
        if state.shape[-1] != n:
            raise ValueError(f"The arm has {n} joints, so it needs {n} values in a row, not {state.shape[-1]}.")
    states = np.broadcast_arrays(*states)
    if len(states[0]) < context.arms:
        context.make_room((context.arms, *states[0].shape))
        states = tuple(np.repeat(state, context.arms, axis=0) for state in states)
    result = method(*(state.reshape(-1, n) for state in states))
    return result.reshape(*states[0].shape[:-1], *result.shape[1:])


@kinematics(units.pose)
def pose(context: Context, q: Joints, link: Frame = "tool", base: Frame = 0) -> Array:
    """The 4×4 pose of a link's frame, seen from the frame `base`. Frames count from 0, the base, to n."""
    T = for_each_row(context, lambda q: context.arm.fk(q, _frame(link)), q)
    return T if base == 0 else np.asarray(reference.inverse_pose(pose(context, q, base)) @ T)


@kinematics(units.length)
def position(context: Context, q: Joints, link: Frame = "tool", base: Frame = 0) -> Array:
    """The x, y and z of a link's origin, in the frame `base`."""
    return pose(context, q, link, base)[..., :3, 3]


@kinematics()
def rotation(context: Context, q: Joints, link: Frame = "tool", base: Frame = 0) -> Array:
    """The 3×3 rotation of a link's frame, seen from the frame `base`."""
    return pose(context, q, link, base)[..., :3, :3]


@kinematics(units.jacobian)
def jacobian(context: Context, q: Joints, link: Frame = "tool", frame: Frame = 0) -> Array:
    """The 6×n geometric Jacobian of a link's origin, along the axes of `frame`."""
    J = for_each_row(context, lambda q: context.arm.jacobian(q, link=_frame(link), frame=_frame(frame)), q)
    return context.reorder(J, axis=-2)


@kinematics(units.jacobian)
def space_jacobian(context: Context, q: Joints) -> Array:
    """The 6×n Jacobian whose columns are the joints' screw axes in the base frame."""
    return context.reorder(for_each_row(context, context.arm.space_jacobian, q), axis=-2)


@kinematics(units.jacobian)
def body_jacobian(context: Context, q: Joints) -> Array:
    """The 6×n Jacobian whose columns are the joints' screw axes in the tool's frame."""
    return context.reorder(for_each_row(context, context.arm.body_jacobian, q), axis=-2)


@kinematics(units.jacobian)
def screw_axes(context: Context, frame: str = "space") -> Array:
    """The screw axes at q = 0, 6×n, in the `"space"` or the `"body"` frame."""
    if frame not in ("space", "body"):
        raise ValueError('`frame` is "space" or "body".')
    at_home = np.zeros((1, context.arm.n))
    return space_jacobian(context, at_home) if frame == "space" else body_jacobian(context, at_home)


@kinematics(units.pose)
def home(context: Context) -> Array:
    """The tool's pose at q = 0."""
    return pose(context, np.zeros((1, context.arm.n)))


@kinematics(units.jacobian, effort=4)
def analytic_jacobian(context: Context, q: Joints, order: str = "XYZ") -> Array:
    """The Jacobian with the rates of `euler_angles` in place of ω."""
    J = for_each_row(context, lambda q: reference.analytic_jacobian(context.arm, q, order), q)
    return context.reorder(J, axis=-2)


@kinematics()
def joint_axes(context: Context, q: Joints) -> Array:
    """Each joint's direction in the base frame, n×3."""
    return for_each_row(context, lambda q: context.arm.joint_axes(q)[1], q)


@kinematics(units.joints)
def joint_limits(context: Context) -> Array:
    """Two rows: the lower limits and the upper ones. A range of 2π stands in where a joint has none."""
    return np.array(context.arm.sampling_range)[None]


@kinematics(result="count")
def within_limits(context: Context, q: Joints) -> Array:
    """Whether a configuration keeps the joint limits, to 0.0001. Angles may differ by whole turns."""
    return for_each_row(context, lambda q: reference.within_limits(context.arm, q, 1e-4), q)


@kinematics()
def limit_cost(context: Context, q: Joints) -> Array:
    """Σ ((q − mid) / (max − min))², which is least in the middle of the joint limits."""
    return for_each_row(context, lambda q: reference.limit_cost(context.arm, q), q)


@dynamics()
def mass_matrix(context: Context, q: Joints) -> Array:
    """The n×n mass matrix M."""
    return for_each_row(context, context.arm.mass_matrix, q)


@dynamics(effort=2)
def coriolis(context: Context, q: Joints, dq: JointRates) -> Array:
    """The Christoffel matrix C, n×n. The torque is `coriolis(q, dq) @ dq`."""
    return for_each_row(context, context.arm.coriolis, q, dq)


@dynamics()
def gravity(context: Context, q: Joints) -> Array:
    """g, the torques that hold the arm up."""
    return for_each_row(context, context.arm.gravity, q)


@dynamics(effort=2)
def torque(context: Context, q: Joints, dq: JointRates, ddq: JointAccelerations) -> Array:
    """The joint torques, M q̈ + C q̇ + g."""
    return for_each_row(context, context.arm.torque, q, dq, ddq)


@dynamics(units.joints, effort=2)
def forward_dynamics(context: Context, q: Joints, dq: JointRates, tau: Efforts) -> Array:
    """The accelerations q̈ that the torques `tau` give."""
    return for_each_row(context, context.arm.forward_dynamics, q, dq, tau)


@dynamics()
def kinetic_energy(context: Context, q: Joints, dq: JointRates) -> Array:
    """The kinetic energy, ½ q̇ᵀ M q̇."""
    return for_each_row(context, context.arm.kinetic_energy, q, dq)


@dynamics()
def potential_energy(context: Context, q: Joints) -> Array:
    """The potential energy Σ m g h, with heights counted from the base's origin."""
    return for_each_row(context, context.arm.potential_energy, q)


@dynamics(units.length)
def centre_of_mass(context: Context, q: Joints, link: int | None = None) -> Array:
    """Where a link's centre of mass is in the base frame, or that of all the links."""
    arm = context.arm
    masses, centres, _ = evaluate_bodies(arm.bodies, Values(arm.parameters))
    if link is not None and not 1 <= link <= arm.n:
        raise ValueError(f"The links that carry a mass are 1 to {arm.n}, not {link}.")
    places = [pose(context, q, number)[..., :3, :] @ [*centre, 1] for number, centre in enumerate(centres, start=1)]
    return np.asarray(np.tensordot(masses / masses.sum(), places, axes=1) if link is None else places[link - 1])


@dynamics(units.jacobian)
def link_jacobian(context: Context, q: Joints, link: int) -> Array:
    """The 6×n Jacobian of a link's centre of mass."""
    return context.reorder(for_each_row(context, lambda q: context.arm.link_jacobian(q, link), q), axis=-2)
