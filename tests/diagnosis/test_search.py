"""How a student's answers bear on one another's diagnoses, and what is never told."""

import json

import numpy as np
import pytest

from grader.assignments import draw_variant, parse_assignment
from grader.marking import grade
from reference import Chain
from tests.diagnosis.programs import KR10, PUMA, SCREWS, THREE_LINKS, TWO_LINKS, answers_with, marked, program, told
from tests.diagnosis.sheets import marked_on, said
from tests.marking.handing_in import codes, pasted, results, saved, student


def result_of(task, answer, inputs=None):
    """On a sheet that has one task, x, and no arm."""
    return marked_on({"tasks": [{"name": "x", "kind": "formula"} | task]} | (inputs or {}), {"x": answer})["x"]


def test_one_cause_behind_several_tasks_is_told_once():
    got = marked(PUMA, answers_with(PUMA, "0, a2, 0)", "0, 0, a2)"))
    assert "swapped" in told(got["T"])["dh_convention"]
    for name in ("J", "tau"):
        assert got[name].same_as == "T"
        assert told(got[name]).keys() == {"dh_convention", "follow_through"}
        assert told(got[name])["dh_convention"] == "This has the same mistake as your T. Fix it there first."


def test_a_jacobian_by_derivatives_is_not_told_of_lever_arms():
    got = marked(KR10, answers_with(KR10, "D = D @ Tx(d6)", "D = Tx(d6) @ D"))
    assert got["J_num"].status != "correct"
    assert "wrong_joint_origin" not in told(got["J_num"])


def test_a_slip_in_the_columns_is_found_on_top_of_one_in_the_chain():
    got = marked(PUMA, answers_with(PUMA, "0, a2, 0", "0, 0.9, 0", "z = Ts[i]", "z = Ts[i + 1]"))
    assert "wrong_length" in told(got["T"])
    assert "axis of the next joint" in told(got["J"])["frame_off_by_one"]


def test_a_wrong_length_is_dropped_where_a_right_pose_contradicts_it():
    slipped = answers_with(KR10, "Tz(a2) @ Ry", "Tz(0.77) @ Ry")["J_skew"]
    assert "wrong_length" in told(marked(KR10, {"J_skew": slipped})["J_skew"])
    beside_a_right_pose = marked(KR10, {"T": program(KR10).right["T"], "J_skew": slipped})["J_skew"]
    assert "wrong_length" not in told(beside_a_right_pose)


def test_a_length_that_nobody_would_type_is_no_explanation():
    slipped = answers_with(KR10, "Tz(a2) @ Ry", "Tz(np.sqrt(0.6)) @ Ry")["J_skew"]
    assert "wrong_length" not in told(marked(KR10, {"J_skew": slipped})["J_skew"])


def test_without_an_explanation_what_is_right_is_said():
    got = marked(KR10, answers_with(KR10, "np.cross(z[i], p - o[i])", "np.dot(z[i], p - o[i])"))["J_skew"]
    assert not got.diagnoses
    assert got.message.startswith("The angular part is right.")


def test_rows_are_counted_in_the_order_in_which_the_student_writes_a_twist():
    task = {"name": "J", "kind": "jacobian"}
    sheet = {"format": 1, "id": "one", "title": "One", "robot": {"ets": "Rz(q1) Ry(q2) Tx(1)"}, "tasks": [task]}
    sheet |= {"conventions": {"twist": "angular_first"}, "inputs": {"q": [0.0, 0.5]}}
    assignment = parse_assignment(json.dumps(sheet))
    jacobian = [[0, 0], [0, 1], [1, 0], [0, -np.sin(0.5)], [np.cos(0.5), 0], [0, 0.3]]
    [got] = grade(assignment, draw_variant(assignment, 1), [saved({"J": jacobian})]).tasks
    assert got.wrong_entries == ((5, 1),)
    assert "entry (6, 2)" in told(got)["single_entry"]


@pytest.mark.parametrize("name", [PUMA, SCREWS, TWO_LINKS, THREE_LINKS])
def test_numbers_that_are_only_near_the_answer_get_no_cause(name):
    dice = np.random.default_rng(0)
    for _ in range(2):
        near = {task: right * dice.uniform(0.5, 1.5, right.shape) for task, right in program(name).right.items()}
        for result in marked(name, near, pasted).values():
            assert told(result).keys() <= {"single_entry", "not_a_rotation", "not_symmetric", "not_positive_definite"}
            assert result.score == 0


def test_a_slipped_arm_is_tried_on_inverse_kinematics_too():
    me = student("planar-3r")
    in_degrees = me.but(scales=np.pi / 180)
    formula = "[L1*cos(q1) + L2*cos(q2) + L3*cos(q3); L1*sin(q1) + L2*sin(q2) + L3*sin(q3); q3]"
    for position in (in_degrees.answers()["X"], formula):
        got = results(me, {"X": position, "q_ik": me.answers()["q_ik"] + 0.02})
        assert {"degrees", "absolute_angles"} & set(codes(got["X"]))
        assert got["q_ik"].status == "wrong"


def test_atan_for_atan2():
    got = result_of({"value": "atan2(p[1], p[0])"}, np.arctan(0.7 / -0.4), {"inputs": {"p": [-0.4, 0.7]}})
    assert "atan(y/x)" in told(got)["wrong_function"]


def test_a_definition_behind_a_formula_is_searched_too():
    inputs = {"inputs": {"a": [0.31, 0.77], "b": [1.93, -0.45]}, "definitions": {"step": "b - 2*a"}}
    got = result_of({"value": "sin(step)"}, np.sin([1.93 + 0.62, -0.45 + 1.54]), inputs)
    assert "wrong sign" in told(got)["wrong_terms"]


def test_a_number_in_an_authors_formula_is_not_quoted():
    got = result_of({"value": "sin(a) + 0.4321 * a"}, np.sin([0.31, 0.77]), {"inputs": {"a": [0.31, 0.77]}})
    assert told(got) == {"wrong_terms": "In your formula, one part is left out. Check that step."}


def test_a_slip_that_foretells_which_one_number_is_off_is_told():
    me = student("scara")
    got = results(me, {"T": me.but(misread={"d4": 0}).answers()["T"]})["T"]
    assert codes(got) == ["tool_offset_missing"]


def test_one_wrong_entry_is_found_in_a_transposed_answer():
    slipped = program(KR10).right["J_skew"].copy()
    slipped[1, 2] += 0.1234
    got = marked(KR10, {"J_skew": slipped.T})["J_skew"]
    assert codes(got) == ["transposed", "single_entry"]
    assert "entry (2, 3)" in told(got)["single_entry"]


def test_gravity_that_is_a_bare_number_is_searched_too():
    robot = {"ets": "Ry(q1) Tx(0.8) Ry(q2) Tx(0.6)", "bodies": [{"mass": 3}, {"mass": 2}]}
    sheet = {"robot": robot, "inputs": {"q": [0.43, -1.1]}, "tasks": [{"name": "g", "kind": "gravity"}]}
    outer = 2 * 0.6 * np.cos(0.43 - 1.1)
    without_g0 = -np.array([5 * 0.8 * np.cos(0.43) + outer, outer])
    assert "acceleration is left out" in said(marked_on(sheet, {"g": without_g0})["g"])
    assert "as 10 m/s²" in said(marked_on(sheet, {"g": 10 * without_g0})["g"])


def test_every_right_entry_is_named_if_any_is():
    got = result_of({"value": "[0.123, 0, 0.456, 0.789, 0.321]"}, [0.123, 0, 0.9, 0.2, 0.7])
    assert got.message.startswith("Entries 1 and 2 are right.")


def test_ranks_of_half_the_rows_are_told_and_earn_nothing():
    me = student("kr10-jacobian")
    got = results(me, {"rank_probe": np.full(len(me.inputs["q_probe"]), 3)})["rank_probe"]
    assert ("rows of the Jacobian. Use all six rows" in got.message, got.score) == (True, 0)


def test_a_value_made_from_other_rows_is_told_and_earns_nothing():
    ets, q = "Rz(q1) Tz(0.35) Ry(q2) Tx(0.8) Ry(q3) Tx(0.6)", [0.43, -0.81, 0.27]
    task = {"name": "s", "kind": "singular_values", "rows": "linear"}
    of_all_rows = np.linalg.svd(Chain.from_ets(ets).jacobian(q), compute_uv=False)
    got = marked_on({"robot": {"ets": ets}, "inputs": {"q": q}, "tasks": [task]}, {"s": of_all_rows})["s"]
    assert ("answer for all six rows" in got.message, got.score) == (True, 0)


def test_a_position_in_closed_form_gets_the_diagnoses_of_a_position():
    tasks = [{"name": "p", "kind": "formula", "value": "[0.8 * cos(q[0]), 0.8 * sin(q[0]), 0.35 + q[1]]"}]
    sheet = {"robot": {"ets": "Rz(q1) Tz(0.35) Tz(q2) Tx(0.8)"}, "inputs": {"q": [0.43, 0.27]}, "tasks": tasks}
    slides_along_x = [1.07 * np.cos(0.43), 1.07 * np.sin(0.43), 0.35]
    assert "Joint 2 (q2) acts along x" in said(marked_on(sheet, {"p": slides_along_x})["p"])
