"""The library beside its peers on the inputs that students give: rounded to four decimals, or at a special value."""

from itertools import product

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose
from scipy.interpolate import BPoly
from scipy.spatial.transform import Rotation

import reference
from reference import Chain, robots
from reference.orientation import pose_error
from reference.rank import pseudo_inverse
from tests.reference.arms import ARMS, RV1A_URDF

# What rounding to four decimals may do to a result.
ROUNDING = 5e-4
NEAR = [0, 1e-9, 1e-6, 1e-4, 1e-3, 1e-2]
ORDERS = [a + b + c for a, b, c in product("XYZ", repeat=3) if a != b != c]
ORDERS += [order.lower() for order in ORDERS]


def rotation_vectors():
    """About coordinate axes, diagonals and random axes, by angles at and near 0 and π."""
    axes = np.vstack([np.eye(3), [[1, 1, 0], [1, -1, 1], [0, -1, -1]], np.random.default_rng(0).normal(size=(20, 3))])
    angles = np.array([*NEAR, 1, np.pi / 2, 2.2, *(np.pi - np.array(NEAR))])
    return (angles[:, None, None] * axes / np.linalg.norm(axes, axis=1, keepdims=True)).reshape(-1, 3)


def locked_angles(order):
    """At and near gimbal lock."""
    locks = (0, np.pi) if order[0] == order[2] else (-np.pi / 2, np.pi / 2)
    middle = np.repeat([lock + side * gap for lock in locks for gap in NEAR for side in (1, -1)], 5)
    first, last = np.random.default_rng(1).uniform(-3, 3, (2, len(middle)))
    return np.column_stack([first, middle, last])


def quarter_turns(n, count=12):
    """Configurations of multiples of π/2, exact and as 1.5708."""
    exact = np.random.default_rng(2).integers(-2, 3, (count, n)) * np.pi / 2
    return np.vstack([np.zeros(n), exact, exact.round(4)])


def gap(first, second):
    """The largest angle between two lists of rotations."""
    return (first.inv() * second).magnitude().max()


@pytest.fixture(params=[(15, 1e-7), (4, ROUNDING)], ids=["exact", "rounded"])
def digits(request):
    """How many decimals an input keeps, and the error that this allows."""
    return request.param


def test_rotation_vectors_and_quaternions(digits):
    decimals, allowed = digits
    truth = Rotation.from_rotvec(rotation_vectors())
    matrices = truth.as_matrix().round(decimals)
    assert gap(Rotation.from_rotvec(reference.rotation_vector(matrices)), truth) < allowed
    assert gap(Rotation.from_quat(np.roll(reference.quaternion(matrices), -1, axis=1)), truth) < allowed
    assert_allclose(reference.from_rotation_vector(rotation_vectors().round(decimals)), matrices, atol=allowed)
    quaternions = np.roll(truth.as_quat(), 1, axis=1).round(decimals)
    assert_allclose(reference.from_quaternion(quaternions), matrices, atol=allowed)


@pytest.mark.parametrize("order", ORDERS)
def test_euler_angles_at_gimbal_lock(order, digits):
    decimals, allowed = digits
    angles = locked_angles(order)
    truth = Rotation.from_euler(order, angles)
    assert (
        gap(Rotation.from_euler(order, reference.euler_angles(truth.as_matrix().round(decimals), order)), truth)
        < allowed
    )
    assert_allclose(reference.from_euler(angles, order), truth.as_matrix(), atol=1e-12)
    rates = np.array([0.3, -0.5, 0.7])
    later, earlier = (Rotation.from_euler(order, angles + step * rates) for step in (1e-5, -1e-5))
    assert_allclose(
        reference.euler_rate_map(angles, order) @ rates, (later * earlier.inv()).as_rotvec() / 2e-5, atol=1e-8
    )


def test_bryant_angles_at_gimbal_lock(digits):
    decimals, allowed = digits
    angles = locked_angles("XYZ")
    truth = Rotation.from_euler("XYZ", angles)
    assert gap(Rotation.from_euler("XYZ", reference.bryant_angles(truth.as_matrix().round(decimals))), truth) < allowed
    assert_allclose(reference.bryant_rotation(angles), truth.as_matrix(), atol=1e-12)
    assert_allclose(np.linalg.det(reference.bryant_rate_map(angles)), np.cos(angles[:, 1]), atol=1e-12)


def test_screws_near_no_turn_and_half_a_turn(digits):
    decimals, allowed = digits
    mr = pytest.importorskip("modern_robotics")

    def exponentials(twists):
        return scipy.linalg.expm(np.array([mr.VecTose3(np.roll(twist, 3)) for twist in twists]))

    omega = rotation_vectors()
    twists = np.hstack([np.random.default_rng(3).uniform(-1, 1, omega.shape), omega])
    truth = exponentials(twists)
    poses = truth.round(decimals)
    assert_allclose(reference.screw_exp(twists), truth, atol=1e-9)
    assert_allclose(exponentials(reference.screw_log(poses)), truth, atol=allowed)
    assert_allclose(reference.inverse_pose(poses), np.linalg.inv(truth), atol=allowed)
    assert_allclose(reference.make_pose(poses[:, :3, :3], poses[:, :3, 3]), truth, atol=allowed)
    assert_allclose(reference.skew(omega), [mr.VecToso3(one) for one in omega])
    assert_allclose(np.roll(reference.adjoint(poses), 3, axis=(1, 2)), [mr.Adjoint(one) for one in truth], atol=allowed)
    turns = pose_error(np.eye(4), poses)[:, 3:]
    assert gap(Rotation.from_rotvec(turns), Rotation.from_rotvec(omega)) < allowed


def test_an_arm_at_quarter_turns():
    pin = pytest.importorskip("pinocchio")
    model = pin.buildModelFromXML(RV1A_URDF)
    data, tool, dq = model.createData(), model.getFrameId("tool"), np.linspace(-1, 1, 6)
    for arm, q in product([robots.rv1a(), Chain.from_urdf(RV1A_URDF)], quarter_turns(6)):
        pin.framesForwardKinematics(model, data, q)
        pose = data.oMf[tool].homogeneous
        aligned, local, world = (
            pin.computeFrameJacobian(model, data, q, tool, frame).copy()
            for frame in (pin.LOCAL_WORLD_ALIGNED, pin.LOCAL, pin.WORLD)
        )
        coordinates = reference.pose_vector(arm, q)
        pairs = [
            (arm.fk(q), pose),
            (coordinates[:3], pose[:3, 3]),
            (Rotation.from_euler("XYZ", coordinates[3:]).as_matrix(), pose[:3, :3]),
            *((arm.jacobian(q, method=method), aligned) for method in ("screw", "transform", "partial", "dh")),
            (arm.body_jacobian(q), local),
            (arm.space_jacobian(q), world),
            (arm.twist(q, dq), aligned @ dq),
            (arm.mass_matrix(q), pin.crba(model, data, q)),
            (arm.coriolis(q, dq), pin.computeCoriolisMatrix(model, data, q, dq)),
            (arm.gravity(q), pin.computeGeneralizedGravity(model, data, q)),
            (arm.torque(q, dq, -dq), pin.rnea(model, data, q, dq, -dq)),
            (arm.kinetic_energy(q, dq), pin.computeKineticEnergy(model, data, q, dq)),
            (arm.potential_energy(q), pin.computePotentialEnergy(model, data, q)),
        ]
        for ours, theirs in pairs:
            assert_allclose(ours, theirs, atol=1e-7)


def test_forward_dynamics_refuses_a_mass_matrix_that_is_singular_but_for_rounding():
    # All the mass is in one point, which has three degrees of freedom, so four joints cannot all move it independently.
    bodies = [reference.Body(0.0)] * 3 + [reference.Body(1.0)]
    arm = Chain.from_ets("Rz(q1) Ry(q2) Tx(0.5) Ry(q3) Tx(0.4) Ry(q4) Tx(0.3)", bodies=bodies)
    for q in np.random.default_rng(4).uniform(-2, 2, (10, 4)):
        with pytest.raises(reference.ChainError, match="no inverse"):
            arm.forward_dynamics(q, np.zeros(4), np.ones(4))


def test_an_arm_from_rounded_screws():
    mr = pytest.importorskip("modern_robotics")
    random = np.random.default_rng(5)
    for turn in rotation_vectors()[::9]:
        omega = Rotation.random(3, random_state=random).apply([0, 0, 1])
        axes = np.hstack([np.cross(random.uniform(-0.5, 0.5, (3, 3)), omega), omega])
        home = mr.RpToTrans(Rotation.from_rotvec(turn).as_matrix(), [0.3, 0.2, 0.1])
        expected = mr.FKinSpace(home, np.roll(axes, 3, axis=1).T, [0.4, -1, 2])
        assert_allclose(Chain.from_screws(home.round(4), axes.round(4)).fk([0.4, -1, 2]), expected, atol=2 * ROUNDING)


@pytest.mark.parametrize("name", ARMS)
def test_ranks_and_singularities_at_quarter_turns(name):
    arm = ARMS[name]
    rows = reference.singular_rows(arm)
    usual = np.linalg.matrix_rank(arm.jacobian(np.linspace(0.3, 1.2, arm.n))[rows])
    for q in quarter_turns(arm.n, 4):
        jacobian = arm.jacobian(q)[rows]
        sigma, rank = scipy.linalg.svdvals(jacobian), np.linalg.matrix_rank(jacobian, rtol=1e-9)
        bases = reference.subspaces(jacobian)
        assert reference.rank_tests(jacobian).rank == rank
        assert reference.manipulability(jacobian) == pytest.approx(sigma.prod(), abs=1e-12)
        for ours, theirs in [(bases.null, scipy.linalg.null_space), (bases.range, scipy.linalg.orth)]:
            basis = theirs(jacobian, rcond=1e-9)
            assert_allclose(ours @ ours.T, basis @ basis.T, atol=1e-6)
        if np.linalg.matrix_rank(jacobian, rtol=1e-5) < usual:
            assert reference.singularities_at(arm, q)
            assert reference.singularity_distance(arm, q) < 1e-3
        elif sigma[usual - 1] > 0.01 * sigma[0]:
            assert not reference.singularities_at(arm, q)


@pytest.mark.parametrize("metre", [1, 1000])
def test_the_pseudo_inverse_at_a_singularity(metre):
    arm = robots.planar_3r().with_lengths_scaled(metre)
    for q in [[0, 0, 0], [np.pi / 4, 0, 0], [0.3, np.pi, 0], [1, 0, np.pi]]:
        jacobian = arm.jacobian(q)[:2]
        assert_allclose(jacobian @ pseudo_inverse(jacobian) @ jacobian, jacobian, atol=1e-3 * metre)
        expected = scipy.linalg.pinv(jacobian, rtol=1e-9)
        assert_allclose(pseudo_inverse(jacobian), expected, atol=0.05 * np.abs(expected).max())


@pytest.mark.parametrize("metre", [1, 1000])
def test_inverse_kinematics_from_a_stretched_arm(metre):
    arm = Chain.from_ets("Rz(q1) Tx(0.6) Rz(q2) Tx(0.5) Rz(q3) Tx(0.3)").with_lengths_scaled(metre)
    goal = np.array([0.5, 0.7]) * metre
    for start in [[0, 0, 0], [np.pi / 4, 0, 0], [0.7854, 3.1416, 0]]:
        solution = reference.solve_ik(arm, goal, "xy", start=start, tolerance=1e-8)
        assert_allclose(arm.fk(solution.q)[:2, 3], goal, atol=1e-6)
        assert np.isfinite(reference.straight_path(arm, start, goal, steps=5).q).all()


@pytest.mark.parametrize(
    ("name", "space"), [("planar_2r", "xy"), ("planar_3r", "xya"), ("rrp", "xyz"), ("kr10", "pose")]
)
def test_inverse_kinematics_reaches_where_the_arm_is_at_quarter_turns(name, space):
    arm = ARMS[name]
    arm = arm.with_limits([-np.inf] * arm.n, [np.inf] * arm.n)
    for q in quarter_turns(arm.n, 3):
        target = reference.tool_coordinates(arm, q, space)
        solutions = reference.ik_solutions(arm, target, space, starts=20)
        assert len(solutions)
        assert reference.reachable(arm, target, space, tolerance=1e-3)
        reached, expected = arm.fk(solutions), arm.fk(q)
        compared = np.s_[..., :3, 3] if space in ("xy", "xyz") else np.s_[...]
        assert np.abs(reached[compared] - expected[compared]).max() < 1e-6


def test_a_joint_on_its_limit_is_within_it_after_any_number_of_turns():
    for low, high in [(-np.pi, np.pi), (0, 2 * np.pi), (np.pi / 2, np.pi), (-3.1416, -1.5708), (3, 6)]:
        arm = Chain.from_ets("Rz(q1) Tx(1)", limits=([low], [high]))
        q = (np.array([[low], [high]]) + 2 * np.pi * np.arange(-2, 3)).reshape(-1, 1)
        assert reference.within_limits(arm, q).all()
        moved = reference.into_limits(arm, q)
        assert ((low - 1e-9 <= moved) & (moved <= high + 1e-9)).all()
        assert reference.limit_cost(arm, [[low], [high]]) == pytest.approx(0.25)


@pytest.mark.parametrize("duration", [1e-4, 1, 1e4])
def test_time_scalings_at_their_ends(duration):
    t = duration * np.array([0, 1e-9, 0.5, 1 - 1e-9, 1])
    for scaling, rest in [(reference.cubic_scaling, [0]), (reference.quintic_scaling, [0, 0])]:
        peer = BPoly.from_derivatives([0, duration], [[0, *rest], [1, *rest]])
        for order in range(3):
            assert_allclose(scaling(duration, t, order), peer(t, order), atol=1e-9 / duration**order)
    # The speed limit is only just reached, so the trapezoid is a triangle.
    speed, acceleration = 2 / duration, 4 / duration**2
    assert reference.trapezoid_duration(speed, acceleration) == pytest.approx(duration)
    assert_allclose(reference.trapezoid_scaling(speed, acceleration, t), [0, 0, 0.5, 1, 1], atol=1e-9)
    decay = reference.integrate(lambda x, _: -x / duration, [1.0], t[[4, 0, 2, 2]])
    assert_allclose(decay[:, 0], np.exp([-1, 0, -0.5, -0.5]), atol=1e-6)
