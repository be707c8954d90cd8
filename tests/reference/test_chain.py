"""Describing an arm, changing it, and calling it with one configuration, a batch or bad input."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from reference import Body, Chain, ChainError, robots
from reference.urdf import gripper_warning
from tests.reference.arms import ARMS, configurations, joint, link, random_urdf, robot

Q = np.array([0.3, -0.5, 0.8, 1.1, -0.7, 0.4])


@pytest.mark.parametrize(
    ("text", "tip"),
    [
        ("Rz(q1) Tx(L)", (0, 2, 0)),
        ("rz(-q1) * tx(L/2)", (0, -1, 0)),
        ("Rz(q1 + 90deg)·Tx(2L - 1.5e0)", (-2.5, 0, 0)),
        ("Rz(q1 − π/2)\nTy(3*L/4)", (0, 1.5, 0)),
        ("Rz(q1-180°) Tx(L*0.5) Tz(0)", (0, -1, 0)),
        ("Rz(q1) Tx(sqrt(3)*L)", (0, 12**0.5, 0)),
        ("Rz(q1 - atan2(L, L)) Tx((L + 1)^2 * cos(45deg))", (4.5, 4.5, 0)),
        ("Tz(1 - q1)", (0, 0, 1 - np.pi / 2)),
    ],
)
def test_ways_to_write_a_transform(text, tip):
    assert_allclose(Chain.from_ets(text, {"L": 2}).fk([np.pi / 2])[:3, 3], tip, atol=1e-12)


@pytest.mark.parametrize("name", ARMS)
def test_printed_transforms_read_back(name):
    arm = ARMS[name]
    again = Chain.from_ets(" ".join(map(str, arm.transforms)), arm.parameters, joints=arm.joints)
    assert_allclose(again.fk(configurations(arm)), arm.fk(configurations(arm)), atol=1e-9)


@pytest.mark.parametrize(
    "table",
    [
        [(0, 0, "q1", 0.3), ("pi/2", 0.2, 0.1, "q2 + 0.4")],
        [{"r": 0.3}, {"sigma": 1, "alpha": "90deg", "d": 0.2, "theta": 0.1, "r": 0.4}],
        [{"d": 0.3}, {"sigma": 1, "alpha": np.pi / 2, "a": 0.2, "theta": 0.1, "d": 0.4}],
    ],
)
def test_ways_to_write_a_modified_table(table):
    expected = Chain.from_ets("Rz(q1) Tz(0.3) Rx(pi/2) Tx(0.2) Rz(0.1) Tz(0.4) Tz(q2) Tx(1)")
    assert_allclose(Chain.from_modified_dh(table, tool="Tx(1)").fk(Q[:2]), expected.fk(Q[:2]), atol=1e-12)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Chain.from_ets("Rw(q1)"), "Unknown transform 'Rw'"),
        (lambda: Chain.from_ets("Rz(q1) Tx 3"), "Cannot read the transform at 'Tx 3'"),
        (lambda: Chain.from_ets("Rz(q1) Tx(a*b)", {"a": 1}), "'b' has no value"),
        (lambda: Chain.from_ets("Rz(q1) Tx(a.b)"), "only into arithmetic"),
        (lambda: Chain.from_ets("Rz(q1) Tx(9^(9^9))"), "not a finite real number"),
        (lambda: Chain.from_ets("Rz(q1) Tx(sin(q1))"), "no other arithmetic"),
        (lambda: Chain.from_ets("Rz(q1) Tx(sqrt(-a))", {"a": 1}).fk([0]), "not a finite real number"),
        (lambda: Chain.from_ets("Rz(q1) Tx(1/0)"), "division by zero"),
        (lambda: Chain.from_ets("Rz(q1) Tx()"), "Cannot read"),
        (lambda: Chain.from_ets("Rz(q1) Tx(1e999)"), "not a finite number"),
        (lambda: Chain.from_ets("Rz(q1) Tx(L)"), "'L' has no value"),
        (lambda: Chain.from_ets("Rz(q1) Tx(L)", {"L": np.nan}), "must be a finite number"),
        (lambda: Chain.from_ets("Rz(q1)", {"q1": 1}), "cannot name a joint"),
        (lambda: Chain.from_ets("Rz(q1)", {"pi": 3}), "built in"),
        (lambda: Chain.from_ets("Tx(1)"), "1 to 32 joints"),
        (lambda: Chain.from_ets("Rz(q1)" + "Tx(1)" * 400), "at most 400"),
        (lambda: Chain.from_ets("Rz(q1) Tx(1) Rz(-q1)"), "closed chain"),
        (lambda: Chain.from_ets("Rz(q2) Rz(q1)"), "order q2, q1"),
        (lambda: Chain.from_ets("Rz(2*q1)"), "no factor"),
        (lambda: Chain.from_ets("Rz(a)", joints=["a", "b"]), "b moves nothing"),
        (lambda: Chain.from_ets("Rz(q1)", limits=([1], [0])), "must be below"),
        (lambda: Chain.from_ets("Rz(q1)", bodies=[Body(1), Body(1)]), "needs 1 bodies"),
        (lambda: Chain.from_ets("Rz(q1)", bodies=[Body(-1)]), "negative"),
        (lambda: Chain.from_ets("Rz(q1)", bodies=[Body("m")]), "'m' has no value"),
        (lambda: Chain.from_ets("Rz(q1)", bodies=[Body(1, inertia=np.tri(3))]), "symmetric"),
        (lambda: Body(1, inertia=[1, 2]), "three principal moments"),
        (lambda: Body(1, centre=[1, 2]), "three coordinates"),
        (lambda: Chain.from_dh([(0, 0, 0)]), "Row 1.*3 entries"),
        (lambda: Chain.from_dh([{}, {"alfa": 1}]), "Row 2.*'alfa'"),
        (lambda: Chain.from_dh([{"a": "q1"}]), "belongs in"),
        (lambda: Chain.from_dh([{"theta": "q1", "sigma": 1}]), "belongs in"),
        (lambda: Chain.from_dh([{"a": None}]), "Expected a number"),
        (lambda: robots.kr10(a9=1), "no parameter 'a9'"),
        (lambda: robots.rv1a(m2=-1).gravity(Q), "link 2 is negative"),
        (lambda: robots.kr10().gravity(Q), "no masses"),
    ],
)
def test_a_bad_description_names_its_cause(build, cause):
    with pytest.raises(ChainError, match=cause):
        build()


ABC = link("a"), link("b"), link("c")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("arm.urdf", "not its path"),
        ("<sdf/>", "outermost"),
        ('<!DOCTYPE r [<!ENTITY a "b">]><robot>&a;</robot>', "entities"),
        ('<robot xmlns:xacro="urn:xacro"><xacro:property/></robot>', "Expand it first"),
        (robot(*ABC, joint("a", "b"), joint("a", "c"), joint("b", "c")), "closed"),
        (robot(*ABC, joint("a", "b"), joint("b", "c"), joint("c", "a")), "closed"),
        (robot(*ABC, joint("a", "b"), joint("a", "c")), "several ends: b, c"),
        (robot(*ABC, joint("a", "d")), "not a link"),
        (robot(*ABC, joint("a", "b", "floating")), "floating"),
        (robot(*ABC, joint("a", "b", extra='<mimic joint="x"/>')), "mimics"),
        (robot(*ABC, joint("a", "b", axis=(0, 0, 0))), "zero"),
        (robot(*ABC, joint("a", "b", xyz=(0, np.nan, 0))), "must hold 3 numbers"),
    ],
)
def test_a_bad_urdf_names_its_cause(text, cause):
    with pytest.raises(ChainError, match=cause):
        Chain.from_urdf(text)


def arm_with(*gripper):
    arm = [joint("a", "b"), joint("b", "c"), link("hand"), joint("c", "hand", "fixed"), link("tcp")]
    return robot(*ABC, *arm, joint("hand", "tcp", "fixed"), *gripper)


TWO_PADS = [link("p1"), link("p2"), joint("hand", "p1", "prismatic"), joint("hand", "p2", "prismatic")]


def test_the_hint_for_tip_names_the_hand_and_not_the_fingers():
    with pytest.raises(ChainError, match=r"arm's 2 joints alone.* one of tcp, hand, c\."):
        Chain.from_urdf(arm_with(*TWO_PADS))


@pytest.mark.parametrize(("gripper", "tip"), [([link("jaw"), joint("hand", "jaw")], None), (TWO_PADS, "p1")])
def test_a_finger_in_the_chain_stays_and_is_warned_of(gripper, tip):
    text = arm_with(*gripper)
    assert Chain.from_urdf(text, tip=tip).n == 3
    assert "Joint q3" in gripper_warning(text, tip)
    assert gripper_warning(text, "tcp") is None


def test_urdf_tip_tool_and_limits():
    parts = joint("a", "b"), joint("b", "c", "continuous", (1, 0, 0)), joint("b", "d"), link("d")
    arm = Chain.from_urdf("\ufeff\n" + robot(*ABC, *parts), {"h": 0.5}, tip="c", tool="Tz(h)")
    assert_allclose(arm.fk([0, 0])[:3, 3], [1, 0, 0.5])
    assert_allclose(arm.limits, [[-3, -np.inf], [2.5, np.inf]])
    assert_allclose(arm.sampling_range, [[-3, -np.pi], [2.5, np.pi]])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda arm: arm.fk(Q[:5]), r"shape \(6,\) or \(N, 6\), not \(5,\)"),
        (lambda arm: arm.fk(Q[:, None]), "shape"),
        (lambda arm: arm.fk(np.zeros((2, 2, 6))), "shape"),
        (lambda arm: arm.fk([Q, Q[:5]]), "differ in length"),
        (lambda arm: arm.fk(Q * np.nan), "q holds NaN"),
        (lambda arm: arm.fk(Q * 1j), "real numbers"),
        (lambda arm: arm.fk(list("abcdef")), "real numbers"),
        (lambda arm: arm.fk([None] * 6), "real numbers"),
        (lambda arm: arm.fk(Q, 7), "from 0"),
        (lambda arm: arm.jacobian(Q, method="finite"), "Unknown method"),
        (lambda arm: arm.jacobian(Q, point=[1, 2]), "point must have shape"),
        (lambda arm: arm.link_jacobian(Q, 0), "1 to 6"),
        (lambda arm: arm.coriolis(Q, Q * np.inf), "dq holds NaN or infinity"),
        (lambda arm: arm.coriolis([Q] * 2, [Q] * 3), "2 and 3"),
    ],
)
def test_a_bad_argument_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(robots.rv1a())


@pytest.mark.parametrize("count", [0, 1, 2, 1025, 2500])
def test_a_batch_is_its_configurations_one_by_one(count):
    arm = Chain.from_urdf(random_urdf(1, "RPRR"))
    q, dq = configurations(arm, count), Q[:4]
    for method in (arm.fk, arm.jacobian, arm.mass_matrix, lambda q: arm.coriolis(q, dq), lambda q: arm.twist(q, dq)):
        batch = method(q)
        assert batch.shape == (count, *method(dq).shape)
        for k in range(count)[::-512]:
            assert_allclose(batch[k], method(q[k]), atol=1e-11)


def test_changed_copies_leave_the_arm_alone():
    arm = robots.rv1a()
    flip = np.array([1, -1, 1, 1, 1, 1])
    assert_allclose(arm.with_joint_reversed("q2").jacobian([Q, Q])[0], arm.jacobian(Q * flip) * flip, atol=1e-12)
    assert_allclose(arm.without_tool_offset().fk(Q), robots.rv1a(d6=0).fk(Q), atol=1e-12)
    assert_allclose(arm.with_parameters(g0=2 * 9.81).gravity(Q), 2 * arm.gravity(Q), atol=1e-12)
    angular = [arm.link_jacobian(Q, number)[3:] for number in range(1, 7)]
    lost = arm.mass_matrix(Q) - arm.without_rotational_inertia().mass_matrix(Q)
    assert_allclose(lost, sum(jw.T @ jw for jw in angular), atol=1e-12)
    arm.parameters["d6"] = 5
    assert len({arm, robots.rv1a(), pickle.loads(pickle.dumps(arm))}) == 1
    assert robots.rrp().without_tool_offset() == robots.rrp()
    with pytest.raises(AttributeError):
        arm.joints = ()


def test_numbers_never_import_sympy():
    script = (
        "import sys, reference as r; a = r.robots.rv1a(); q = r.find_singularity(a, 'elbow'); a.torque(q, q, q);"
        "a.jacobian(q, method='partial'); a.jacobian(q, method='dh', point=[0, 0, 1]); print('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
