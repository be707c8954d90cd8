"""The notation of one value: MATLAB's, Python's and LaTeX's."""

import numpy as np
import pytest
from numpy import cos, pi, sin

from grader.reading import ReadError, Scope, parse_value
from tests.reading.helpers import DDQ, DQ, SCOPE, Q, assert_close, assert_reads, complaint

Q1, Q2, Q3 = Q
A2 = 0.56

LITERALS = {
    "[1 -2]": [1, -2],
    "[1 - 2]": -1,
    "[1-2]": -1,
    "[1 - 2, 3 -4 +5]": [-1, 3, -4, 5],
    "[pi -pi/2 pi /2]": [pi, -pi / 2, pi / 2],
    "[q1 (q2)]": [Q1, Q2],
    "[a2 * q1 -q2]": [A2 * Q1, -Q2],
    "[sin(q1 -q2) 1]": [sin(Q1 - Q2), 1],
    "[1, 2; 3, 4]'": [[1, 3], [2, 4]],
    "[1 2; 3 4].'": [[1, 3], [2, 4]],
    "[[1; 2] [3; 4]]": [[1, 3], [2, 4]],
    "[[1 2]' [3 4]']": [[1, 3], [2, 4]],
    "[[1 2]; [3 4];]": [[1, 2], [3, 4]],
    "[1, 2,\n 3, 4]": [[1, 2], [3, 4]],
    "[0 90 -45]*pi/180": [0, pi / 2, -pi / 4],
    "[0 90].*pi./180": [0, pi / 2],
    "deg2rad([0 90])": [0, pi / 2],
    "1e3*[.5 1.E-3]": [500, 1],
    "-2^2": -4,
    "2^-1": 0.5,
    "2^3^2": 64,
    "2**3**2": 512,
    "1/2/4": 0.125,
    "np.array([[1, 2], [3, 4]], dtype=np.float64).T": [[1, 3], [2, 4]],
    "np.array([0, np.pi / 2, -math.pi])": [0, pi / 2, -pi],
    "(1, 2, 3)": [1, 2, 3],
    "[None, float('nan'), np.nan, 1]": [np.nan, np.nan, np.nan, 1],
    "diag([1 2])": [[1, 0], [0, 2]],
    "sym(1)/3 + sym('1/6')": 0.5,
    f"{3 * 10**400}/{4 * 10**400}": 0.75,
    "4967757600021511/81129638414606681695789005144064": cos(pi / 2),
    "cosd(60) + sind(30) + 2^(1/2)": 1 + np.sqrt(2),
    "abs(q2)^2 + real(q1) + cos(conj(q3)) + imag(q1)": Q2**2 + Q1 + cos(Q3),
    "(exp(q1*1i) + exp(-q1*1i))/2": cos(Q1),
    "atan2(q1, q2)": np.arctan2(Q1, Q2),
    "c1*s23 + C12 - S_2": cos(Q1) * sin(Q2 + Q3) + cos(Q1 + Q2) - sin(Q2),
    "m1*g + A_2": 2.5 * 9.81 + A2,
    "sin^2(q1)": sin(Q1) ** 2,
    **dict.fromkeys(["q1", "q(1)", "q[0]", "q_1", "q_1(t)", "theta1", "th1", "θ₁", "Theta_1", "theta(1)"], Q1),
    **dict.fromkeys(["dq1", "dq(1)", "qd1", "q1_dot", "q_dot1", "dtheta1", "diff(q1(t), t)", "q1'"], DQ[0]),
    **dict.fromkeys(["ddq2", "qdd2", "diff(q2(t), t, t)", "Derivative(q2(t), (t, 2))", "q2''"], DDQ[1]),
    "[q1.' q2]": [Q1, Q2],
}


@pytest.mark.parametrize("text", LITERALS, ids=lambda text: text[:40])
def test_literals(text):
    assert_reads(f"J =\n{text}", {"J": LITERALS[text]})


LATEX = {
    r"\begin{pmatrix} 1 & -2 \\ 3 & 4 \\ \end{pmatrix}": [[1, -2], [3, 4]],
    r"\left[\begin{array}{c|c} 1 & 2 \\[2pt] \hline 3 & 4 \end{array}\right].": [[1, 2], [3, 4]],
    r"\begin{bmatrix} 0 & \frac{\pi}{2} & -\pi/2 \end{bmatrix}^T": [0, pi / 2, -pi / 2],
    r"\begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix}^{\mathsf{T}}": [[1, 3], [2, 4]],
    r"10^{-3} \begin{bmatrix} 1{,}5 & 2 \times 10^{3} \end{bmatrix}": [0.0015, 2],
    r"A B = \begin{bmatrix} 1 & 2 \end{bmatrix}": [1, 2],
    r"[0,\ \pi/2,\ 1]": [0, pi / 2, 1],
    r"(0, 90^\circ)": [0, pi / 2],
    r"-\cos q_2 (a_2 + q_3)^2": -cos(Q2) * (A2 + Q3) ** 2,
    r"a_2 c_1 s_{23} + a_2c_1s_2": A2 * cos(Q1) * (sin(Q2 + Q3) + sin(Q2)),
    r"\sin\theta_1\cos\theta_2": sin(Q1) * cos(Q2),
    r"\cos^2 q_1 - \cos(q_1)^2 + \sin 2q_1": sin(2 * Q1),
    r"q_1^2 + q^2_2 + \frac12": Q1**2 + Q2**2 + 0.5,
    r"\dot{q}_1^2 + \ddot\theta_2 + \dot{q_3}": DQ[0] ** 2 + DDQ[1] + DQ[2],
    r"\frac{\partial }{\partial t} q_1 \left(t\right)": DQ[0],
    r"\frac{\partial^2 }{\partial t^2 }\;q_1 \left(t\right)": DDQ[0],
    r"{\textrm{dq}}_1 \,{{\left(a_2 +q_3 \right)}}^2 \,\cos \left(\overline{q_1 } \right)": DQ[0]
    * (A2 + Q3) ** 2
    * cos(Q1),
    r"c_{\theta_1} s\theta_2": cos(Q1) * sin(Q2),
    r"\text{6.1232e-17}\,q_1 + \mathrm{1.5e-1}": 0.15,
}


@pytest.mark.parametrize("latex", LATEX)
def test_latex(latex):
    assert_reads(f"The Jacobian is\n\\[\n  \\mathbf{{J}} = {latex}\n\\]\nas required.", {"J": LATEX[latex]})


def test_a_latex_report():
    report = r"""
    \documentclass{article} \usepackage{amsmath}
    \begin{document}
    % J = \begin{bmatrix} 9 \end{bmatrix}
    With $a_2 = 0.56$ m and $J_{\text{skew}} \in \mathbb{R}^{2 \times 2}$:
    \begin{align}
      J_{\text{skew}}(q) &= \begin{bmatrix}
        1 & 2 \\ % first row
        3 & 4
      \end{bmatrix}, \label{eq:j} \\
      \tau &= \begin{bmatrix} 5 \\ 6 \end{bmatrix}, \qquad \det J_v = -2
    \end{align}
    \begin{verbatim}
    T =
        7    8
    \end{verbatim}
    Note that $J_{skew} = J_{num}$, and that $\tau = M \ddot q + C \dot q + g$.
    \end{document}
    """
    assert_reads(report, {"J_skew": [[1, 2], [3, 4]], "tau": [5, 6], "det_Jv": -2, "T": [7, 8]}, "report.tex")


@pytest.mark.parametrize(
    ("latex", "message"),
    [
        (r"\begin{bmatrix} 1 & 2 \\ 3 \\ 4 & 5 \end{bmatrix}", "row 2"),
        (r"\begin{bmatrix} 1 & \cdots & 2 \end{bmatrix}", "cut short"),
        (r"\begin{bmatrix} 1 & & 2 \end{bmatrix}", "empty entry"),
        (r"\begin{bmatrix} 1 2 \end{bmatrix}", "Put &"),
        (r"\begin{bmatrix} 1 & 2 \end{bmatrix} \begin{bmatrix} 1 & 2 \end{bmatrix}", "cannot be multiplied"),
    ],
)
def test_faulty_latex(latex, message):
    assert message in complaint(f"$$J = {latex}$$")


def test_an_unknown_symbol_is_named_with_those_allowed():
    with pytest.raises(ReadError, match=r"unknown symbol L9\. The symbols allowed are q1, q2, q3, .*a2"):
        parse_value("L9*cos(q1)").evaluate(SCOPE)


def test_a_formula_is_evaluated_at_each_configuration():
    q = np.array([[0.1, 2.0], [0.2, 3.0], [0.3, 4.0]])
    values = parse_value("[cos(q1), d2; q2, 1]").evaluate(Scope(("q1", "d2"), q))
    np.testing.assert_allclose(values, [[[cos(angle), length], [length, 1]] for angle, length in q])


def test_a_root_of_a_negative_number_is_imaginary():
    assert_close(parse_value("[sqrt(q2), sqrt(-4)]"), [1j * np.sqrt(-Q2), 2j])


@pytest.mark.parametrize(
    "text", ["q1.__class__", "open('x')", "lambda: 1", "1:5", "[1 2]*[3; 4]", "inv([1 2; 3 4])", "2 3 +", "", "q1 q2"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(ReadError):
        parse_value(text)


def test_a_tower_of_powers_overflows_at_once():
    assert np.isinf(parse_value("9**9**9**9**9").array)
