"""Many right values: what must hold decides, so that any sound method passes."""

import numpy as np
import pytest
from numpy import pi
from scipy.integrate import solve_ivp

from grader.solutions import solution_page
from tests.authoring import Sheet, refusal
from tests.sheets.by_hand import euler_steps

ELBOW = """
    robot: {ets: Rz(q1) Tx(1) Rz(q2) Tx(1)}
    inputs: {goal: [1, 1]}
    tasks:
      - name: q_up
        kind: property
        shape: [2]
        solution: '[0, pi/2]'
        holds:
          - norm(position(answer)[:2] - goal) < 0.001
          - {that: 'sin(answer[1]) > 0', message: That is the other elbow.}
        mistakes: [{when: 'close(position(answer)[:2], -goal)', message: You aimed backwards., credit: 0.5}]
"""


def test_any_value_that_meets_the_conditions_passes():
    assert Sheet(ELBOW).passes(q_up=[2 * pi, -3 * pi / 2])


@pytest.mark.parametrize(
    ("answer", "says", "score"),
    [
        ([0.3, 1.1], "This does not hold: `norm(position(answer)[:2] - goal) < 0.001`.", 0),
        ([pi / 2, -pi / 2], "That is the other elbow.", 0),
        ([pi, pi / 2], "You aimed backwards.", 0.5),
        ([0, 90], "Your angles are in degrees.", 0.25),
        ([0, 1, 2], "This should be a vector of 2", 0),
    ],
)
def test_the_feedback_names_the_condition_that_fails(answer, says, score):
    assert says in Sheet(ELBOW).feedback(q_up=answer)
    assert Sheet(ELBOW).result(q_up=answer).score == score


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("[0, pi/2]", "[pi/2, -pi/2]", "does not meet the condition sin(answer[1]) > 0"),
        ("[0, pi/2]", "[0, pi/2, 0]", "solution: With the example's numbers: The solution is a vector of 3"),
        (" - goal) < 0.001", " - goal)", "holds[1]: With the example's numbers: This is a value, not a condition"),
        ("< 0.001", "< 1e-9", "once it is rounded"),
    ],
)
def test_the_self_check_tries_the_solution(old, new, says):
    assert says in refusal(ELBOW.replace(old, new))


@pytest.mark.slow
def test_the_worked_solution_shows_the_conditions_and_one_answer():
    sheet = Sheet(ELBOW)
    page = solution_page(sheet.assignment, sheet.variant)
    assert all(words in page for words in ("sin(answer[1]) &gt; 0", "1.5708"))


SPRING = """
    inputs: {x0: {kind: number, range: [1, 2]}}
    definitions:
      checks: linspace(0, 2, 21)
      exact: 'integrate(lambda x, v, t: -4 * x - v, [x0, 0], checks)[:, 0]'
    tasks:
      - name: run
        kind: property
        shape: [any, 2]
        solution: column_stack([checks, exact])
        holds:
          - {that: 'close(answer[[0, -1], 0], [0, 2], 0.02)', message: Run from 0 to 2 s.}
          - {that: 'close(interpolate(answer[:, 1], answer[:, 0], checks), exact, 0.05)', message: The motion is off.}
      - {name: energy, kind: formula, value: '2 * run[:, 1]**2'}
"""


@pytest.fixture(scope="module")
def spring():
    return Sheet(SPRING)


def by_euler(x0, step, damping=1):
    count = round(2 / step)
    x = euler_steps(lambda t, state: np.array([state[1], -4 * state[0] - damping * state[1]]), [x0, 0], step, count)
    return np.c_[step * np.arange(count + 1), x[:, 0]]


def test_any_sound_integrator_and_step_pass(spring):
    x0 = spring.given.x0
    adaptive = solve_ivp(lambda t, state: [state[1], -4 * state[0] - state[1]], [0, 2], [x0, 0], "BDF")
    for run in (by_euler(x0, 0.001), by_euler(x0, 0.01).T, np.c_[adaptive.t, adaptive.y[0]]):
        assert spring.passes(run=run)


def test_an_unsound_one_does_not(spring):
    x0 = spring.given.x0
    assert "The motion is off" in spring.feedback(run=by_euler(x0, 0.1))
    assert "The motion is off" in spring.feedback(run=by_euler(x0, 0.01, damping=0))
    assert "Run from 0 to 2 s" in spring.feedback(run=by_euler(x0, 0.01)[:100])
    assert "times must rise" in spring.feedback(run=np.repeat(by_euler(x0, 0.01), 2, axis=0))
    assert not spring.passes(run=[[0, x0]])


def test_a_formula_follows_the_rows_of_the_students_own_table(spring):
    right, wrong = (by_euler(spring.given.x0, 0.01, damping) for damping in (1, 0))
    assert spring.passes(run=right, energy=2 * right[:, 1] ** 2)
    assert not spring.passes(run=right, energy=2 * wrong[:, 1] ** 2)
    assert spring.codes(run=wrong, energy=2 * wrong[:, 1] ** 2) == ["follow_through"]
    assert "worked out from your run" in spring.feedback(energy=2 * right[:, 1] ** 2)
