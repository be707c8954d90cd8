"""A bad expression gets its place and the fix, and one that is too large or too slow is refused."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.expressions import FUNCTIONS, Context, ExpressionError, ExpressionScope, evaluate, parse
from reference import Body, Chain
from tests.authoring import refusal
from tests.expressions.evaluating import value

ARM = Chain.from_ets("Rz(q1) Tx(L1) Rz(q2) Tx(0.4)", {"L1": 0.5}, bodies=[Body(1.0), Body(1.0)])
NAMES = {"q": [0.3, 0.4], "F": [1, 2, 3], "R": np.eye(3)}


def error_of(text):
    with pytest.raises(ExpressionError) as caught:
        value(text, ARM, **NAMES)
    return caught.value


@pytest.mark.parametrize(
    ("text", "place", "fix"),
    [
        ("2 * jacobain(q)", "jacobain", "Did you mean jacobian?"),
        ("2 * l1", "l1", "Did you mean L1?"),
        ("sin(q2)", "q2", "q[1], counted from 0"),
        ("1 + gravity", "gravity", "Call it as gravity(q)"),
        ("1 + torque(q)", "torque", "Call it as torque(q, dq, ddq)"),
        ("jacobian(q)' * F", ")'", "transpose as .T"),
        ("[1, 2; 3, 4]", ";", "list of rows"),
        ("1 + L1 F", "F", "product with *"),
        ("L1^2 + 1/2L1", "2L1", "two ways"),
        ("[0 pi]", "0 pi", "comma"),
        ("L1^2^3", "^3", "needs brackets"),
        ("0.5*m*L1", "m*", "Nothing is called 'm'"),
        ("tau = F", "tau", "Leave out the name"),
        ("1 + (F", "(F", "brackets"),
        ("1 + F[3]", "F[3]", "Indices count from 0"),
        ("1 + (jacobian(q) @ F)", "jacobian", "cannot multiply a 6×2 matrix by a vector of 3"),
        ("2 * (q + F)", "q + F", "a vector of 2 and a vector of 3"),
        ("2 * [q, 1]", "[q", "hstack"),
        ("-position(F)", "position", "needs 2 values"),
        ("-inv(jacobian(q))", "inv", "use pinv"),
        ("1 + sqrt(-F)", "sqrt", "not a finite real number"),
        ("-euler_angles(R, ZYZ)", "ZYZ", "a word in quotes"),
        ("-pose(q, 7)", "pose", "from 0 (the base) to 2"),
        ("90° + π^2 + θ", "θ", "Nothing is called"),
    ],
)
def test_a_mistake_gets_its_place_and_its_fix(text, place, fix):
    error = error_of(text)
    assert text[error.offset :].startswith(place)
    assert fix in error.problem


def test_in_a_file_it_gets_its_line_and_field_too():
    said = refusal("""
        inputs: {F: [1, 2, 3]}
        definitions:
          doubled: 2 * F[5]
        tasks:
          - {name: a, kind: formula, value: doubled}
          - name: b
            kind: formula
            value: |
              F +
              2 * G
    """)
    assert said.startswith("line 11, tasks[2].value: Nothing is called 'G'.")
    assert "at line 2, character 5 of the expression: G" in said
    in_a_definition = "inputs: {F: [1, 2]}\ndefinitions: {d: '2 * F[5]'}\ntasks: [{name: a, kind: formula, value: d}]"
    assert refusal(in_a_definition).startswith("line 5, definitions.d:")


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "F.__class__",
        "open('x')",
        "(lambda: 1)()",
        "f'{F}'",
        "(a := 1)",
        "{1: 2}",
        "F.tofile(1)",
    ],
)
def test_python_beyond_the_language_is_refused_unread(text):
    with pytest.raises(ExpressionError):
        parse(text)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("1+" * 2000 + "1", "at most 4,000 characters"),
        ("1+" * 1500 + "1", "nested too deeply"),
        ("-" * 3000 + "1", "nested too deeply"),
        ("[" * 90 + "1" + "]" * 90, "nested too deeply"),
        ("zeros([100000, 100000])", "too large"),
        ("eye(100000)", "too large"),
        ("ones([100000, 1]) * ones(100000)", "too large"),
        ("outer(ones(100000), ones(100000))", "too large"),
        ("range(10**8)", "too large"),
        ("9**9**9", "not a finite real number"),
        ("iterate(lambda x: x, 1, 10**8)", "takes too long"),
        ("mass_matrix(ones([900000, 2]))", "takes too long"),
        ("inv(eye(1400))", "takes too long"),
        ("derivative(" * 20 + "x" + ", [x, x, x, x, x, x, x, x, x])" * 20, "bare name"),
    ],
    ids=lambda text: text[:30],
)
def test_too_much_is_refused_before_it_is_made(text, limit):
    tracemalloc.start()
    try:
        assert limit in error_of(text).problem
        assert tracemalloc.get_traced_memory()[1] < 60e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "text",
    [
        "[[[i + j + k for i in range(900)] for j in range(900)] for k in range(900)]",
        "integrate(lambda x, t: sin(1e6 * t), 0, 1e6)",
        "fsolve(lambda x: fsolve(lambda y: fsolve(lambda z: z**3 + z - y, 2) - x, 2) - 1, 2)",
        "iterate(lambda x: iterate(lambda y: y + x, 0, 99)[-1], 0, 99)",
    ],
)
def test_loops_stop_when_the_budget_is_spent(text):
    context = Context(max_work=30_000)
    with pytest.raises(ExpressionError, match="takes too long"):
        evaluate(parse(text), ExpressionScope(context, {}))
    assert context.work < 40_000


ATOMS = ["q", "F", "R", "L1", "0", "2", "-1", "0.5", "1e200", "[q, q]", "eye(4)", "ones(6)", "F > 1", '"ZYX"', "[]"]


def _combined(parts):
    calls = st.builds("{}({})".format, st.sampled_from(list(FUNCTIONS)), st.lists(parts, max_size=4).map(", ".join))
    shapes = ["({} + {})", "({} @ {})", "{}[{}]", "[{}, {}]", "[{} for q in {}]", "iterate(lambda q: {}, {}, 2)"]
    return calls | st.builds(str.format, st.sampled_from(shapes), parts, parts)


@pytest.mark.slow
@settings(max_examples=300)
@given(st.recursive(st.sampled_from(ATOMS), _combined, max_leaves=5))
def test_any_expression_has_a_finite_value_or_is_refused_in_words(text):
    try:
        assert np.isfinite(value(text, ARM, **NAMES)).all()
    except ExpressionError as error:
        assert error.problem
