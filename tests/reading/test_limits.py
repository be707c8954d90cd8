"""Past a limit comes a message. benchmarks/reading.py shows how quickly."""

import json
from pathlib import Path

import numpy as np
import pytest

from grader.reading import MAX_FILES, ReadError, Scope, read
from tests.reading.helpers import answer_in, assert_reads, complaint, reading_of, upload, written, zipped
from tests.reading.workloads import PAST_THE_LIMITS, unsimplified_mass_matrix

pytestmark = pytest.mark.slow

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("case", PAST_THE_LIMITS)
def test_each_limit_is_named(case):
    name, make, words = PAST_THE_LIMITS[case]
    assert words in complaint(make(), name=name)


def test_too_many_files():
    with pytest.raises(ReadError, match=f"{MAX_FILES} files"):
        read([upload("J.txt", "1 2")] * (MAX_FILES + 1))


def test_a_vast_array_spoils_only_itself():
    data = written(lambda file: np.savez_compressed(file, image=np.zeros((2000, 2000), bool), J=[1, 2]))
    assert_reads(data, {"J": [1, 2]}, "answers.npz")
    assert "limit" in complaint(data, "image", "answers.npz")


def test_limits_hold_for_a_whole_archive_and_start_afresh_for_the_next():
    half = "\n" * 300_000
    data = zipped({"a.txt": f"T = [1 2]{half}", "b.txt": f"J = [3 4]{half}"})
    for _ in range(2):
        reading = reading_of(data, "hw.zip")
        assert answer_in(reading, "T").value.shape == (2,)
        assert "b.txt: This is over the limit of 500,000 lines" in reading.notes[0]


def test_an_unsimplified_mass_matrix():
    inputs, right = (json.loads((CASES / kind / "rv1a-dynamics.json").read_text()) for kind in ("inputs", "right"))
    constants = {name: value for name, value in inputs.items() if not isinstance(value, list)}
    scope = Scope([f"q{joint}" for joint in range(1, 7)], np.array([inputs["q"]]), constants=constants)
    (found,) = reading_of(unsimplified_mass_matrix()).found
    np.testing.assert_allclose(found.value.evaluate(scope)[0], right["M"], atol=1e-6)


def test_a_run_of_primes_is_refused():
    assert "third derivative" in complaint("J =\nq2" + "'" * 50_000)
