"""What crosses a wrap or a page, or has a neighbour that may belong to it, is proved by its shape or asked about."""

import json

import numpy as np
import pytest

from benchmarks.reports import outcomes
from grader.reading import Wanted, match, read
from tests.reading.helpers import Q, assert_close, matching_of, reading_of, upload
from tests.reading.pdf.typesetting import MARGIN, Report

MATRIX = r"\begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix}"
ROWS = [[1, 2], [3, 4]]
POSE = "  R =\n1 0 0\n0 0.6 -0.8\n0 0.8 0.6\n  p = 0.1 0.2 0.3\n"


def answer(content, shape, file="log.txt", name="J", **options):
    return matching_of(content, {name: shape}, file, **options).answers[name].value


def pdf(*pages):
    report = Report()
    for number, page in enumerate(pages):
        if number:
            report.new_page()
        report.listing(page)
    return report.data()


def notebook(code, printed):
    cell = {"cell_type": "code", "source": code, "outputs": [{"output_type": "stream", "text": printed}]}
    return json.dumps({"nbformat": 4, "cells": [cell]})


@pytest.mark.parametrize(
    "text",
    [
        "J (x10^-3) =\n 1 2\n 3 4",
        "J =\n 1 2\n 3 4\n× 10^3",
        "J = [1 2; 3 4] (times 1000)",
        "All entries are multiplied by 1000\nJ = [1 2; 3 4]",
        "J = [1 2; 3 4] % in units of 1e-3",
    ],
)
def test_a_scale_factor_that_was_not_applied_is_asked_about(text):
    matching = matching_of(text, {"J": (2, 2)})
    assert "scale factor" in matching.answers["J"].value.message
    assert_close(answer(text, (2, 2), assigned={"J": matching.candidates["J"][0].name}), ROWS)


def test_a_saved_file_proves_an_unsure_value():
    reading = read([upload("log.txt", "J = [1 2] (times 1000)"), upload("a.json", '{"J": [1, 2]}')])
    assert_close(match(reading, [Wanted("J")]).answers["J"].value, [1, 2])


@pytest.mark.parametrize("rest", ["\n - d1*cos(q2)", "\n\n + d1", "\n*sin(q2)"])
def test_a_formula_that_may_go_on_is_asked_about(rest):
    assert "may go on" in answer("J = a2*cos(q1)" + rest, ()).message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("k = 2 * 1000\nJ = [1 2; 3 4]", ROWS),
        ("J = [1 2; 3 4] x 10^3", 1000 * np.array(ROWS)),
        ("J =\n 1000 *\n 1 2\n 3 4", 1000 * np.array(ROWS)),
        ("J = cos(q1)\n- this is the determinant", np.cos(Q[0])),
        ("J = [1, 2,\n3, 4]", [1, 2, 3, 4]),
        ("J = [1, 2,\n3, 4]", ROWS),
        ("J =\n\ncos(q1)\n- cos(q2)\n", np.cos(Q[0]) - np.cos(Q[1])),
        ("J =\n\ncos(q1)\n- cos(q2)\n", [np.cos(Q[0]), -np.cos(Q[1])]),
        (rf"$J = {MATRIX} \text{{ and}}$", ROWS),
        (rf"$J = {MATRIX} = \begin{{bmatrix}} J_v \\ J_\omega \end{{bmatrix}}$", ROWS),
        ("J = a2 d1 sin^2(q2)", 0.56 * 0.4 * np.sin(Q[1]) ** 2),
        ("J = (1 - cos 2q2)/2", np.sin(Q[1]) ** 2),
        ("J = {a2 Sin[q1 + q2], Sqrt[4] q1}", [0.56 * np.sin(Q[0] + Q[1]), 2 * Q[0]]),
        ("J := Matrix(2, 2, {(1, 1) = -.5, (2, 1) = 0.8e-1, (2, 2) = 3});", [[-0.5, 0], [0.08, 3]]),
        ("J := Vector[column](2, [cos(q1), 1])", [np.cos(Q[0]), 1]),
        *[
            (label + POSE, [[1, 0, 0, 0.1], [0, 0.6, -0.8, 0.2], [0, 0.8, 0.6, 0.3], [0, 0, 0, 1]])
            for label in ("J:\n", "J =\n", "J = ")
        ],
    ],
)
def test_it_is_read_without_a_question(text, expected):
    assert_close(answer(text, np.shape(expected)), expected)


@pytest.mark.parametrize("name", ["T_3^0", "{}^0T_3", "T^{0}_{3}", r"{}^{0}_{3}\mathbf{T}", "T_{0,3}"])
def test_frame_indices_may_stand_anywhere(name):
    assert_close(answer(f"$T_0^3 = 2 {MATRIX}$\n\n${name} = {MATRIX}$", (2, 2), name="T03"), ROWS)


def test_a_heading_on_the_next_page_is_no_entry():
    report = Report()
    report.listing("J =\n\n   1.0e+03 *\n\n   -5.6341\n   -3.2269")
    report.new_page()
    report.prose("4")
    report.prose()
    data = report.data()
    assert_close(answer(data, (2,), "a.pdf"), [-5634.1, -3226.9], 1e-9)
    any_length = match(reading_of(data, "a.pdf"), [Wanted("J", shape=(None,))])
    assert "Which is your J?" in any_length.answers["J"].value.message


def test_a_wrong_shape_in_a_pdf_is_asked_about():
    data = pdf("J = [1.5 2.5 3.5]")
    assert "page break" in answer(data, (2,), "a.pdf").message
    assert answer(data, (2,), "a.pdf", assigned={"J": "J"}).shape == (3,)


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_full_line_is_not_joined_to_the_next_entry(sign):
    first = " + ".join(["cos(q1)*sin(q2)"] * 5)
    expected = [5 * np.cos(Q[0]) * np.sin(Q[1]), float(sign + "0.56") * np.cos(Q[2])]
    assert_close(answer(pdf(f"J =\n\n{first}\n{sign}a2*cos(q3)"), (2,), "a.pdf"), expected)


def test_a_raised_power_of_ten_is_no_line_number():
    report = Report()
    report.listing("J = 2×2")
    report.down(14)
    for text, font, size, right, up in (
        ("10", "Courier", 9, 0, 0),
        ("3", "Courier", 7, 11, 4),
        ("×", "Times-Roman", 12, 21, 0),
    ):
        report.canvas.setFont(font, size)
        report.canvas.drawString(MARGIN + right, report.y + up, text)
    report.y += 8
    report.listing("    1.0000    2.0000\n    3.0000    4.0000")
    assert_close(answer(report.data(), (2, 2), "a.pdf"), 1000 * np.array(ROWS))


def test_an_input_with_the_answers_name_is_asked_about():
    text = notebook("u = np.array([0, 1])\nprint('u_rotated =', R @ u)", "u_rotated = [0.6 0.8]")
    matching = matching_of(text, {"u": (2,)}, "a.ipynb")
    assert "may be an input" in matching.answers["u"].value.message
    assert [candidate.name for candidate in matching.candidates["u"]] == ["u", "u_rotated"]


def test_the_last_iterate_is_offered_before_the_starting_guess():
    printed = "Step 0\nJoints: [0.6 0.6]\nError: 0.4\n\nStep 1\nJoints: [0.35 0.8]\nError: 0.0\n"
    matching = matching_of(
        notebook("thetas0 = np.array([0.6, 0.6])\nnewton(thetas0)", printed), {"theta": (2,)}, "a.ipynb"
    )
    assert matching.suggestions == {"theta": "Joints"}


def test_an_angle_in_two_units_is_offered_in_radians_first():
    matching = matching_of("angle (degrees): 34.38\nangle (radians): 0.6000", {"angle": ()})
    assert matching.suggestions == {"angle": "angle (radians)"}


@pytest.mark.parametrize("seed", range(4))
def test_nothing_in_a_random_report_is_misread_in_silence(seed):
    results = [result for _, _, result in outcomes(seed)]
    assert "misread" not in results
    assert results.count("read") >= 6
