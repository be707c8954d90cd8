"""Inverse kinematics, paths and reach. Forward kinematics is the judge."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reference
from reference import Chain, ChainError, ik_solutions, robots, solve_ik, straight_path, tool_coordinates
from tests.reference.arms import ARMS, configurations

ODD_SPHERICAL = Chain.from_ets("Tx(0.2) Ry(0.4) Rz(-q1) Tz(0.5) Rx(q2 + 0.3) Tz(0.2) Tz(-q3)")
ODD_PLANAR = Chain.from_ets("Ty(0.3) Rz(q1 + 0.2) Tx(0.5) Ty(0.1) Rz(-q2) Tz(0.1) Ty(0.4) Rz(q3) Tx(0.2) Rz(1)")


@pytest.mark.parametrize(
    ("arm", "space", "count"),
    [
        (ARMS["rrp"], "xyz", 4),
        (ODD_SPHERICAL, "xyz", 4),
        (ARMS["planar_2r"], "xy", 2),
        (ARMS["planar_3r"], "xya", 2),
        (ODD_PLANAR, "xya", 2),
        (ARMS["scara"], "xyza", 2),
        (ARMS["elbow"], "xyz", 4),
        (ARMS["rx90"], "pose", 8),
    ],
)
def test_every_solution_is_found(arm, space, count):
    for q in configurations(arm, 4):
        target = tool_coordinates(arm, q, space)
        solutions = ik_solutions(arm, target, space, limits=False)
        assert len(solutions) == count
        assert_allclose(tool_coordinates(arm, solutions, space), [target] * count, atol=1e-9)
        assert np.abs(solutions - q).max(axis=1).min() < 1e-8


def test_closed_forms_at_their_edges():
    for p in ([0, 0, 3], [0, 0, 1]):
        assert_allclose(robots.rrp().fk(reference.spherical_ik(robots.rrp(), p))[:, :3, 3], [p] * 4, atol=1e-12)
    assert_allclose(ik_solutions(robots.planar_2r(), [0.9, 0], "xy"), [[0, 0]], atol=1e-7)
    assert reference.planar_ik(robots.planar_2r(), [0.05, 0]).shape == (0, 2)
    with pytest.raises(ChainError, match="not a spherical arm"):
        reference.spherical_ik(ARMS["cylindrical"], [1, 1, 1])
    with pytest.raises(ChainError, match="not a planar arm"):
        reference.planar_ik(ARMS["elbow"], [1, 1, 1])


def test_the_iterative_solver_restarts_until_it_is_within_the_limits():
    arm, target = robots.planar_2r().with_limits([3, 0.1], [6, 3]), [0.1, -0.6]
    other_elbow = reference.planar_ik(arm, target)[1]
    q, success, starts, steps = solve_ik(arm, target, "xy", start=other_elbow)
    assert success
    assert starts > 1
    assert steps > 0
    assert ((arm.limits[0] <= q) & (q <= arm.limits[1])).all()
    assert_allclose(tool_coordinates(arm, q, "xy"), target, atol=1e-10)
    assert solve_ik(arm, target, "xy", start=q)[1:] == (True, 1, 0)


@pytest.mark.parametrize(("name", "space"), [("ur5", "pose"), ("kr10", "xyz"), ("scara", "pose"), ("planar_3r", "xy")])
def test_the_iterative_solver_on_square_wide_and_tall_jacobians(name, space):
    target = tool_coordinates(ARMS[name], configurations(ARMS[name])[0], space)
    assert_allclose(tool_coordinates(ARMS[name], solve_ik(ARMS[name], target, space).q, space), target, atol=1e-9)


@pytest.mark.parametrize("starts", [1, 20])
def test_an_unreachable_target_is_a_result(starts):
    q, *report = solve_ik(robots.planar_3r(), [2.9, -0.4, 0.8], "xya", max_starts=starts, max_steps=50)
    assert np.isnan(q).all()
    assert report == [False, starts, 50]
    assert ik_solutions(ARMS["elbow"], [5, 0, 0], "xyz").shape == (0, 3)


def test_limits_count_whole_turns_of_revolute_joints_only():
    arm = robots.rrp().with_limits([3, -1, 0], [4, 1, 1])
    turn = 2 * np.pi
    q = [[3.5 - turn, 3 * turn, 0.5], [3.5, 0, 0.5 + turn], [2.9, 0, 0.5], [4, -1, 1]]
    assert reference.within_limits(arm, q).tolist() == [True, False, False, True]
    assert_allclose(reference.into_limits(arm, q[0]), [3.5, 0, 0.5], atol=1e-12)


def test_the_null_space_term_moves_the_joints_but_not_the_tool():
    arm, start, goal = robots.planar_3r(), [1.5, -1.5, 2.2], [0.2, 0.8]
    paths = [straight_path(arm, start, goal, alpha=alpha) for alpha in (-0.5, 0, 0.1)]
    line = np.linspace(tool_coordinates(arm, start, "xy"), goal, 51)
    for path in paths:
        assert_allclose(tool_coordinates(arm, path.q, "xy"), line, atol=1e-8)
    assert (np.diff([reference.limit_cost(arm, path.q[-1]) for path in paths]) > 0).all()
    assert reference.limit_cost(arm, arm.limits[1]) == pytest.approx(0.75)


def test_a_path_reports_where_it_leaves_the_workspace():
    errors = straight_path(robots.planar_2r(), [0.5, -1.2], [1.5, 0]).errors
    assert errors[:5].max() < 1e-9
    assert errors[-1] >= 0.6


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve_ik(robots.rrp(), [1, 2], "xyz"), r"target must have shape \(3,\)"),
        (lambda: solve_ik(robots.rrp(), [1, 2, np.nan], "xyz"), "NaN"),
        (lambda: solve_ik(robots.rrp(), [1, 2], "yz"), "Unknown task space"),
        (lambda: straight_path(robots.rrp(), [0, 0, 0], [1, 1], alpha=-1), "no joint limits"),
        (lambda: reference.workspace(robots.kr10()), "at most 5,000,000"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_reachable_agrees_with_the_closed_form():
    arm = robots.planar_2r().with_limits([-1, -0.5], [2, 2.5])
    points = np.random.default_rng(0).uniform(-1, 1, (300, 2))
    assert reference.reachable(arm, points).tolist() == [len(ik_solutions(arm, p, "xy")) > 0 for p in points]


@pytest.mark.parametrize(("name", "space"), [("planar_2r", "xy"), ("planar_3r", "xy"), ("rrp", "xyz")])
def test_the_rounded_workspace_is_reachable_and_what_lies_beyond_is_not(name, space):
    points = reference.workspace(ARMS[name], 14, space).round(4)
    assert reference.reachable(ARMS[name], points, space, 1e-3).all()
    assert not reference.reachable(ARMS[name], points[:50] + 20, space, 1e-3).any()
