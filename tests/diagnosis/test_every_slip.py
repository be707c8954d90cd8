"""Every slip is really given to some answer, and is listed in the manual."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from grader.assignments import draw_variant
from grader.diagnosis.registry import known_slips
from grader.diagnosis.slip import DEFINED, Slip
from grader.diagnosis.titles import title_of
from grader.marking import grade
from grader.reading import Upload
from tests.diagnosis.slips.test_bugs import BUGS, result_of_bug
from tests.diagnosis.slips.test_paths import path_by
from tests.diagnosis.test_missed_targets import X, Y, result_of, solutions
from tests.marking.handing_in import assignment, codes, result, right, student, task_of
from tests.marking.planted import planted_slips
from tests.marking.test_cases import EXPECTED
from tests.world import CASES

MANUAL = Path(__file__).parents[2] / "docs/diagnoses.md"


def results_of_example_files():
    for case in EXPECTED:
        if "diagnoses" in case:
            path, sheet = CASES / case["file"], assignment(case["assignment"])
            yield from grade(sheet, draw_variant(sheet, 0), [Upload(path.name, path.read_bytes())]).tasks


def results_of_other_answers():
    """For the slips that neither a buggy program nor an example file makes."""
    rx90, planar = student("rx90"), student("planar-3r")
    yield result(rx90, "J3", right(rx90, "J"))
    yield result(rx90, "J", right(student("rx90", seed=0), "J"))
    yield result(planar, "path", path_by(planar, lambda J, planned, aimed: np.linalg.pinv(J) @ planned))
    yield result_of(solutions(x=Y, y=X))
    for id, name in [("rv1a-dynamics", "M"), ("rrp", "q_axis"), ("planar-2r", "workspace")]:
        me = student(id)
        for slip in planted_slips(me, task_of(me, name)):
            if set(slip.codes) & {"not_positive_definite", "not_singular", "outside_limits"}:
                yield result(me, name, slip.value)


@cache
def codes_given():
    results = [*map(result_of_bug, BUGS), *results_of_example_files(), *results_of_other_answers()]
    return {code for one in results for code in codes(one)}


def slips_never_given():
    return known_slips().keys() - codes_given()


@pytest.mark.slow
def test_every_slip_is_given_to_some_answer():
    assert not slips_never_given(), "Add a bug that makes this slip to tests/diagnosis/slips/test_bugs.py."


@pytest.mark.slow
def test_a_slip_that_no_answer_gets_is_noticed():
    unreachable = Slip("unreachable", title="Unreachable", credit=0.5)
    try:
        assert "unreachable" in slips_never_given()
    finally:
        del DEFINED[unreachable.code]


def test_the_manual_lists_every_slip_as_it_is_defined():
    rows = re.findall(r"^\| `(\w+)` \| (.*) \| .* \| ([\d.]+) \|$", MANUAL.read_text(encoding="utf-8"), re.MULTILINE)
    listed = {code: (title, float(credit)) for code, title, credit in rows}
    assert listed == {code: (slip.title, slip.credit) for code, slip in known_slips().items()}


def test_no_two_slips_share_a_title():
    assert len({slip.title for slip in known_slips().values()}) == len(known_slips())


def test_no_two_slips_share_a_code():
    known_slips()
    with pytest.raises(TypeError, match="Two slips have the code transposed"):
        Slip("transposed", title="Again", credit=0.5)


@pytest.mark.parametrize(
    ("code", "title"),
    [
        ("too_few_digits", "Rounded too much"),
        ("mistake_2", "Mistake 2 listed in the assignment"),
        ("some_retired_code", "Some retired code"),
    ],
)
def test_any_stored_code_has_a_title(code, title):
    assert title_of(code) == title
