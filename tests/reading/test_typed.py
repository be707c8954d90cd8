"""Text that is typed or pasted for one answer."""

import numpy as np
import pytest

from grader.reading import Numbers, ReadError, Scope, Wanted
from grader.reading.typed import read_cells, read_typed
from grader.reading.units import Units
from grader.reading.values import squeezed_shape

SCOPE = Scope(["q1", "q2"], np.array([[0.3, 0.7]]), constants={"a2": 0.4})
C1, S1 = np.cos(0.3), np.sin(0.3)


def wanted(*shape):
    return Wanted("J", shape=shape, fits=lambda value: squeezed_shape(value) == shape)


def entries(typed):
    value = typed.value
    return np.squeeze(value.array if isinstance(value, Numbers) else value.evaluate(SCOPE))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 2\n3 4", [[1, 2], [3, 4]]),
        ("1 2; 3 4", [[1, 2], [3, 4]]),
        ("0,5\t1,25\r\n3\t4\r\n", [[0.5, 1.25], [3, 4]]),
        (">> J\n\nJ =\n\n   1.0e+03 *\n\n  0.0010 0.0020\n  0.0030 0.0040\n\n>> ", [[1, 2], [3, 4]]),
        ("array([[1., 2.],\n       [3., 4.]])", [[1, 2], [3, 4]]),
        ("my_name = [1 2; 3 4];", [[1, 2], [3, 4]]),
        (r"$J = \begin{pmatrix}\cos q_1 & 2 \\ 3 & \frac{1}{2}\end{pmatrix}$", [[C1, 2], [3, 0.5]]),
        ("⎡cos(q₁)  0⎤\n⎢          ⎥\n⎣   1     2⎦", [[C1, 0], [1, 2]]),
        ("c1 -s1; s1 c1", [[C1, -S1], [S1, C1]]),
        ("pi/2 0 -pi/4", [np.pi / 2, 0, -np.pi / 4]),
        ("x = 1, y = 2, z = 3", [1, 2, 3]),
        ("1 - 2", -1),
        ("1;2\n3;4", [[1, 2], [3, 4]]),
        ("1,200.5\t2\n3\t4", [[1200.5, 2], [3, 4]]),
        ("x\ty\n1\t2\n3\t4", [[1, 2], [3, 4]]),
        ("0.7071.", 0.7071),
        ("eye(2)", [[1, 0], [0, 1]]),
        ("np.zeros(3)", [0, 0, 0]),
        ("a2 cos q1", 0.4 * C1),
        ("k*sin(q1) where k = 2*h, h = a2", 0.8 * S1),
    ],
)
def test_any_notation_is_read_with_or_without_a_label(text, expected):
    typed = read_typed(text, wanted(*np.shape(expected)))
    np.testing.assert_allclose(entries(typed), expected)
    assert typed.doubt == ""


@pytest.mark.parametrize(
    ("text", "shape", "doubt"),
    [
        ("1 2 3 4", (2, 2), "column by column"),
        ("250 mm", (), "in metres"),
        ("1,250", (), "thousands"),
        ("A = [1 2]\nB = [3 4]", (2,), "several values"),
        ("1 2\n3 4\nand also 5", (2, 2), "Only a part"),
    ],
)
def test_a_second_reading_is_pointed_out(text, shape, doubt):
    assert doubt in read_typed(text, wanted(*shape)).doubt


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "empty"),
        ("[1 2; 3", "never closed"),
        ("1 2; 3", "differ in length"),
        ("x where x = y, y = x", "defined by each other"),
        ("1 " * 10_001, "20,000 characters"),
        ("a b " * 4000, "too large"),
        ("1\t(1.25)\n3\t4", "may mean a negative"),
        ("#DIV/0!\t2\n3\t4", "Row 1, column 1"),
        ("1\t\n3\t4", "Row 1, column 2 is empty"),
        ("diag([" + "1 " * 900 + "])", "too large"),
    ],
    ids=range(10),
)
def test_a_fault_is_named(text, message):
    with pytest.raises(ReadError, match=message):
        read_typed(text, wanted(2, 2))


@pytest.mark.parametrize(
    ("text", "digits", "decimals"),
    [("[0.50 -0.012]", 2, 3), ("[12.3456 0]", 6, 4), ("[1 2]", None, None), ("[sqrt(0.5) 1]", None, None)],
)
def test_digits_are_counted(text, digits, decimals):
    typed = read_typed(text, wanted(2))
    assert (typed.digits, typed.decimals) == (digits, decimals)


def test_words_lose_their_label_and_quotes():
    assert read_typed("facts = 'a, c';", Wanted("facts", is_text=True)).value == "a, c"
    assert read_typed("x = 0", Wanted("facts", is_text=True)).value == "x = 0"


def test_a_grid_is_read_cell_by_cell():
    typed = read_cells([["0,5", "a2 c1"], ["1 - 2", "pi"]])
    np.testing.assert_allclose(entries(typed), [[0.5, 0.4 * C1], [-1, np.pi]])
    assert typed.cells == [["0.5", "a2*c1"], ["-1", "pi"]]
    np.testing.assert_allclose(entries(read_cells([["30°", "1"]], Units(angles="degrees"))), [30, 1])
    with pytest.raises(ReadError, match="Row 2, column 1 is empty"):
        read_cells([["1", "2"], ["", "4"]])
