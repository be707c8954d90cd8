"""Paths along a line."""

from tests.marking.handing_in import results, right, student


def test_the_two_paths_are_not_each_other():
    me = student("planar-3r")
    got = results(me, {"path": right(me, "path_opt"), "path_opt": right(me, "path")})
    assert "not the minimum-norm path" in got["path"].message
    assert "φ does not end 10 % below" in got["path_opt"].message
