"""An administrator registers, tests and removes an LMS, and rotates our key."""

import re
from dataclasses import asdict
from datetime import timedelta
from html import unescape

import pytest

from grader.course.lms import keys
from tests.course.lms.campus import campus_of, linked_campus, shown
from tests.course.lms.platform import registration_url
from web import create_app

pytestmark = pytest.mark.slow


def invitation(world):
    return shown(world.visitor("admin").get("/admin/lms"), "invitation")


def test_dynamic_registration_works_once_and_only_by_invitation(world):
    with campus_of(world) as campus:
        lms, visitor = campus.lms, world.visitor()
        uninvited = visitor.get(registration_url("/lti/register?invitation=1", f"{lms.url}/configuration"))
        assert (uninvited.status_code, "scope" in lms.tool) == (400, False)
        url = registration_url(invitation(world), f"{lms.url}/configuration")
        assert "is registered" in visitor.get(url).text
        assert lms.tool["initiate_login_uri"] == "http://localhost/lti/login"
        lms.client_id = "a second one"
        assert "no longer works" in visitor.get(url).text


def test_registration_calls_only_what_it_may(world):
    with campus_of(world) as campus:
        lms, link = campus.lms, invitation(world)
        by_number = lms.url.replace("localhost", "127.0.0.1")

        def refusal(configuration_url, **announced):
            lms.announced = announced
            page = world.visitor().get(registration_url(link, configuration_url))
            assert (page.status_code // 100, "scope" in lms.tool) == (4, False)
            return page.text

        assert "does not use https" in refusal(f"{by_number}/configuration")
        assert "is a private address" in refusal(f"{by_number.replace('http', 'https')}/configuration")
        assert "not a web address" in refusal(lms.url.replace("//", "//user@"))
        assert "redirects to" in refusal(f"{lms.url}/moved")
        assert "did not answer as LTI prescribes" in refusal(f"{lms.url}/certs")
        assert "calls itself" in refusal(f"{lms.url}/configuration", issuer=by_number)
        assert "calls itself" in refusal(f"{lms.url}/configuration", registration_endpoint=f"{by_number}/register")


def test_registration_by_hand_is_tested_and_can_be_corrected(world):
    with campus_of(world) as campus:
        admin, details = world.visitor("admin"), asdict(campus.lms.details)
        assert admin.post("/admin/lms", **details | {"client_id": "mistyped"}).location == "/admin/lms/1"
        assert "invalid_client" in admin.post("/admin/lms/1/test").text
        admin.post("/admin/lms/1", **details)
        page = admin.post("/admin/lms/1/test").text
        assert (page.count(">Can<"), "still Pending in Moodle" in page) == (6, True)
        assert "registered already" in admin.post("/admin/lms", **details).text


def test_a_form_left_open_does_not_undo_a_newer_edit(world):
    with campus_of(world) as campus:
        campus.register()
        admin, details = world.visitor("admin"), asdict(campus.lms.details)
        old_tab = unescape(re.search(r'name="drawn_with"[^>]* value="([^"]+)"', admin.get("/admin/lms/1").text)[1])
        admin.post("/admin/lms/1", **details | {"deployment_ids": "1 2"})
        page = admin.post("/admin/lms/1", follow=True, drawn_with=old_tab, **details | {"name": "Renamed"}).text
        assert ('value="1 2"' in page, 'value="Renamed"' in page) == (True, True)


def test_every_portal_has_the_same_keys_and_a_rotation_breaks_nothing(world, monkeypatch):
    def published():
        return [key["kid"] for key in create_app(world.settings).test_client().get("/lti/jwks").json["keys"]]

    with linked_campus(world) as campus:
        [old], admin = published(), world.visitor("admin")
        assert set(admin.get("/lti/jwks").json["keys"][0]) == {"kid", "kty", "alg", "use", "n", "e"}
        admin.post("/admin/lms/keys")
        new, kept = published()
        assert kept == old != new
        monkeypatch.setattr(keys, "OVERLAP", timedelta(0))
        assert published() == [new]
        world.hand_in()
        campus.settle()
        assert campus.lms.marks() == {"student": 10}


def test_removing_a_platform_ends_its_launches_and_keeps_the_course(world):
    with linked_campus(world) as campus:
        world.hand_in()
        campus.settle()
        admin = world.visitor("admin")
        admin.post("/admin/lms/1/remove")
        assert "not linked" in campus.page()
        assert admin.get("/submissions/1").status_code == 200
        assert admin.client.post("/lti/login", data=campus.lms.login_request("student", "1")).status_code == 400
