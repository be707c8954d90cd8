"""Each student may get an arm of another build, on which a classmate's formulas fail and are recognised."""

import re

import numpy as np
import pytest

from grader.assignments import build_kit, complete_variant
from grader.assignments.notes import conventions_for
from grader.marking.copy_fingerprints import fingerprints_of_builds, fingerprints_of_formulas
from tests.authoring import Sheet, refusal, validate

VARIED = """
    robot:
      ets: Rz(q1) Tz(h) (Ry(q2) | Rx(q2))
      tool: (Tz(L) | Tz(-L)) ( | Tx(0.1))
    parameters: {h: {range: [0.3, 0.5]}, L: {range: [0.6, 0.9]}}
    inputs: {q: {kind: configuration}, s: {kind: number, range: [1, 2]}}
    tasks: [{name: p, kind: formula, value: s * position(q)}]
"""


def position_of(sheet):
    """The formula for the arm that the task page describes."""
    arm = re.search("yours is `(.*)`", conventions_for(sheet.assignment, sheet.variant))[1]
    z, x = ("(-L)" if "Tz(-L)" in arm else "L"), (0.1 if "Tx(0.1)" in arm else 0)
    x, y, z = (f"({x}*c2 + {z}*s2)", 0, f"{z}*c2 - {x}*s2") if "Ry(q2)" in arm else (x, f"(-{z}*s2)", f"{z}*c2")
    return f"[s*(c1*{x} - s1*{y}); s*(s1*{x} + c1*{y}); s*(h + {z})]"


@pytest.fixture(scope="module")
def students():
    """One for each build, the worked example first."""
    by_formula = {}
    for seed in range(40):
        sheet = Sheet(VARIED, seed)
        by_formula.setdefault(position_of(sheet), sheet)
    return list(by_formula.values())


def test_every_build_is_drawn_and_only_its_own_formula_passes(students):
    assert len(students) == 8
    me = students[3]
    assert [me.passes(p=position_of(other)) for other in students] == [other is me for other in students]
    assert all(sheet.passes(p=position_of(sheet)) for sheet in students)


def test_the_kit_tells_the_build_and_an_edit_keeps_it(students):
    me = students[3]
    kit = build_kit(me.assignment, me.variant)
    assert "yours is Rz(q1) Tz(h)" in kit["answers.py"].decode()
    assert b"kg_arm" not in b"".join(kit.values())
    edited = Sheet(VARIED.replace(", s: {", ", more: {kind: number}, s: {"), seed=99).assignment
    assert complete_variant(edited, me.variant).arm_choices == me.variant.arm_choices


@pytest.mark.parametrize(
    "telltales", [fingerprints_of_builds, fingerprints_of_formulas], ids=["lengths as symbols", "as numbers"]
)
def test_a_copied_formula_points_to_its_author_alone(students, telltales):
    me, author = students[1:3]
    copied = position_of(author)
    if telltales is fingerprints_of_formulas:
        copied = copied.replace("L", str(author.given.L)).replace("h", str(author.given.h))
    at_probe = me.result(p=copied).answer.at_probe
    fits = [np.allclose(at_probe, telltales(one.assignment, one.variant)["p"]) for one in students[1:]]
    assert fits == [one is author for one in students[1:]]


def test_a_cell_of_a_table_may_vary_and_the_dh_table_follows():
    validate("robot: {dh: [{alpha: pi/2 | -pi/2}, {a: 0.5, d: 0 | 0.1}]}\ntasks: [{name: DH, kind: dh_table}]", seeds=6)


@pytest.mark.parametrize(
    ("ets", "says"),
    [("Rz(q1) (Ry(q2) | Ty(q2))", "of the same type"), ("Rz(q1) (Tx(1) | Tx(b))", "With one of the alternatives")],
)
def test_a_bad_alternative_is_found_before_a_student_gets_it(ets, says):
    assert says in refusal(f"robot: {{ets: {ets}}}\ntasks: [{{name: M, kind: formula, value: home()}}]")
