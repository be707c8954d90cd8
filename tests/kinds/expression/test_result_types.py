"""A formula is a count or complex by its type, wherever in the expression that comes from."""

import pytest

from tests.authoring import Sheet


def sheet(fields):
    return Sheet(f"""
        inputs: {{x: 2499.5, A: [[0, 1], [-5, -2]]}}
        definitions: {{steps: ceil(x)}}
        tasks:
          - {{name: half, kind: formula, value: ceil(x)}}
          - {{name: n, kind: formula, {fields}}}
        """)


@pytest.mark.parametrize(
    "fields", ["value: 2 * ceil(x)", "value: steps + 2500", "value: 2 * half", "value: 2 * x + 1, type: count"]
)
def test_a_count_must_be_exact(fields):
    assert sheet(fields).passes(n=5000)
    assert not sheet(fields).passes(n=5001)


@pytest.mark.parametrize("fields", ["value: 2 * x + 1", "value: ceil(2 * x + 1), type: real"])
def test_a_real_number_has_its_tolerance(fields):
    assert sheet(fields).passes(n=5001)


def test_complex_numbers_are_taken_whatever_is_done_to_them():
    # The roots of s² + 2s + 5 are −1 ± 2i.
    doubled = sheet("value: 2 * poles(A), up_to: order")
    assert doubled.passes(n="[-2+4i, -2-4i]")
    assert not doubled.passes(n="[-2+3i, -2-3i]")
