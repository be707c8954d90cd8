"""Which value is which answer, within one file and among several."""

import numpy as np
import pytest

from grader.reading import Unreadable, Wanted, match, read
from tests.reading.helpers import SCOPE, Q, assert_close, upload

SHAPES = {"T": (2, 2), "J_skew": (2, 3), "J_num": (2, 3), "g": (3,)}
WANTED = [
    Wanted(name, ["G"] * (name == "g"), lambda value, shape=shape: value.shape == shape)
    for name, shape in SHAPES.items()
]
A, B = "[1 2 3; 4 5 6]", "[6 5 4; 3 2 1]"
A_VALUES = [[1, 2, 3], [4, 5, 6]]


def matched(files, **options):
    files = {"pasted.txt": files} if isinstance(files, str) else files
    return match(read([upload(*file) for file in files.items()]), WANTED, scope=SCOPE, **options)


@pytest.mark.parametrize("name", ["J_skew", "j_skew", "JSKEW", "J skew", "J-skew", "J_{skew}", "out.Jskew", "J (skew)"])
def test_case_spaces_and_underscores_do_not_matter(name):
    assert_close(matched(f"{name} = {A}").answers["J_skew"].value, A_VALUES)


@pytest.mark.parametrize("text", [f"J_skew = {A}\njskew = {B}", f"jskew = {B}\nJ_skew = {A}\nold.J_skew = {B}"])
def test_an_exact_name_wins(text):
    assert_close(matched(text).answers["J_skew"].value, A_VALUES)


def test_the_last_of_two_loose_spellings_wins_in_one_log():
    assert_close(matched(f"Jskew = {B}\nj_skew = {A}").answers["J_skew"].value, A_VALUES)


def test_a_time_vector_is_not_the_pose():
    assert "T" not in matched("t = [0 1 2 3]").answers
    assert "T" not in matched("t = [1 2; 3 4]", inputs=["t"]).answers


def test_the_constant_g_gives_way_to_the_vector_g():
    assert matched("g = 9.81\nG = [1 2 3]").answers["g"].name == "G"


@pytest.mark.parametrize("name", ["J_skew.txt", "j skew (1).txt", "hw/J_skew.dat"])
def test_one_unnamed_matrix_takes_the_name_of_its_file(name):
    assert_close(matched({name: "1 2 3\n4 5 6\n"}).answers["J_skew"].value, A_VALUES)


def test_two_unnamed_matrices_are_listed_and_not_guessed():
    matching = matched({"J_skew.txt": f"{A}\n\n{B}\n"})
    assert not matching.answers
    assert [found.name for found in matching.unused] == ["unnamed 1", "unnamed 2"]


def test_a_missing_answer_gets_a_suggestion_that_can_be_assigned():
    text = f"n = 6\nJ_screw = {A}\npose = [1 0; 0 1]"
    matching = matched(text)
    assert matching.suggestions == {"J_skew": "J_screw", "T": "pose"}
    assert [found.name for found in matching.unused] == ["n", "J_screw", "pose"]
    assert_close(matched(text, assigned=matching.suggestions).answers["J_skew"].value, A_VALUES)


@pytest.mark.parametrize("other", [f"J_skew = {B}", "J_skew = [1 2; 3 4]", "J_skew = [q1 2 3; 4 5 6]"])
def test_files_that_disagree_get_a_message(other):
    answers = matched({"a.txt": f"J_skew = {A}\nT = [1 0; 0 1]", "b.txt": other}).answers
    assert all(word in answers["J_skew"].value.message for word in ("a.txt", "b.txt", "disagree"))
    assert_close(answers["T"].value, np.eye(2))


def test_small_values_can_disagree():
    answers = matched({"a.json": '{"g": [1.2e-5, 0, 3e-6]}', "b.json": '{"g": [-1.2e-5, 0, 3e-6]}'}).answers
    assert isinstance(answers["g"].value, Unreadable)


def test_a_printout_agrees_with_its_workspace_and_the_more_precise_is_taken():
    answers = matched({"diary": "g =\n 0.3333 0.6667 1.0000", "all.json": '{"g": [0.33333333, 0.66666667, 1]}'}).answers
    assert answers["g"].source == "all.json"


def test_a_formula_agrees_with_its_value():
    answers = matched({"a.txt": "g = [cos(q1) 0 1]", "b.txt": f"g = [{np.cos(Q[0]):.4f} 0 1]"}).answers
    assert_close(answers["g"].value, [np.cos(Q[0]), 0, 1], 1e-4)


def test_formulas_that_agree_only_at_the_students_configuration_disagree():
    answers = matched({"a.txt": "g = [q1 q2 1]", "b.txt": f"g = [{Q[0]} q2 1]"}).answers
    assert isinstance(answers["g"].value, Unreadable)


def test_results_go_before_the_literals_of_a_program():
    answers = matched({"hw.m": f"J_skew = {B};\nx = solve(J_skew);", "out.txt": f"J_skew = {A}"}).answers
    assert_close(answers["J_skew"].value, A_VALUES)


def test_a_damaged_file_is_noted_and_spoils_no_other():
    reading = read([upload("broken.mat", b"MATLAB 5.0 MAT-file"), upload("out.txt", f"J_skew = {A}")])
    assert "broken.mat" in reading.notes[0]
    assert_close(match(reading, WANTED).answers["J_skew"].value, A_VALUES)
