"""Wrong lengths, masses and gravity."""

from tests.marking.handing_in import codes, result, right, student, task_of


def test_a_wrong_length_is_named_with_the_value_used():
    me = student("kr10-jacobian")
    got = result(me, "T", me.but(misread={"a2": 0.777}).answer(task_of(me, "T")))
    assert codes(got) == ["wrong_length"]
    assert "a2 = 0.777" in got.diagnoses[0].message


def test_a_wrong_gravity_is_named_with_the_value_used():
    me = student("rv1a-dynamics")
    got = result(me, "g", right(me.but(misread={"g0": 10}), "g"))
    assert codes(got) == ["wrong_gravity"]
    assert "g0 = 10 instead of 9.81" in got.diagnoses[0].message
