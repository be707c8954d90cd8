"""A cookie that was copied before Sign out is useless after it."""

import pytest

from tests.course.lms.campus import linked_campus


def copy_of(world, visitor):
    copy = world.visitor()
    copy.client.set_cookie("kinegrade", visitor.client.get_cookie("kinegrade").value)
    return copy


def are_signed_in(*visitors):
    return [visitor.get("/account").status_code == 200 for visitor in visitors]


def from_the_last_release(world, browser):
    visitor = world.visitor()
    visitor.client.environ_base["HTTP_USER_AGENT"] = browser
    visitor.sign_in("student")
    with visitor.client.session_transaction() as cookie:
        del cookie["id"]
    return visitor


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("signs_in_again", [False, True])
def test_signing_out_ends_every_copy_and_no_other_device(world, is_old, signs_in_again):
    laptop, phone = (from_the_last_release(world, name) if is_old else world.visitor("student") for name in "AB")
    copy = copy_of(world, laptop)
    assert are_signed_in(laptop, copy, phone) == [True, True, True]
    if signs_in_again:
        laptop.sign_in("student")
    laptop.post("/logout")
    assert are_signed_in(laptop, copy, phone) == [False, False, True]
    laptop.sign_in("student")
    assert are_signed_in(laptop, copy) == [True, False]


def test_signing_in_as_someone_else_ends_the_earlier_session(world):
    shared_computer = world.visitor("student")
    copy = copy_of(world, shared_computer)
    shared_computer.sign_in("classmate")
    assert are_signed_in(shared_computer, copy) == [True, False]


@pytest.mark.slow
def test_a_session_from_an_lms_ends_too(world):
    with linked_campus(world) as campus:
        (laptop, _), (phone, _) = campus.launch("student"), campus.launch("student")
        copy = copy_of(world, laptop)
        laptop.post("/logout")
        assert are_signed_in(copy, phone) == [False, True]
