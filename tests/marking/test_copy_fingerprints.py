"""A formula with a classmate's lengths in it shows whose they are."""

import numpy as np

from grader.assignments import Variant
from grader.marking import telltale_formulas
from tests.marking.handing_in import result, student

POSITION = "[{L1}*cos(q1) + {L2}*cos(q1 + q2), {L1}*sin(q1) + {L2}*sin(q1 + q2)]"


def test_a_copied_formula_matches_its_author_and_no_one_else():
    me, author, bystander = (student("planar-2r", seed) for seed in (1, 2, 3))
    copied = result(me, "p", POSITION.format(**author.inputs)).answer.at_probe
    values = [telltale_formulas(one.assignment, Variant(0, one.inputs))["p"] for one in (me, author, bystander)]
    assert [np.allclose(copied, value) for value in values] == [False, True, False]


def test_a_right_formula_is_not_probed():
    me = student("planar-2r")
    assert result(me, "p", POSITION.format(**me.inputs)).answer.at_probe is None
