"""The three addresses that an LMS knows: our keys, the start of a launch, and its signed answer."""

import secrets
from urllib.parse import urlencode

from flask import jsonify, redirect, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.lms import keys, launches, platforms
from grader.course.models.lms import LmsPlatform
from web.common.security import is_secure
from web.common.services import db, services
from web.lti.routes import absolute, blueprint, open_to_lms, sign, unsign

_MAX_REQUEST_BYTES = 200_000


def cookie_name(nonce: str) -> str:
    """Each launch has its own cookie, so that two tabs do not spoil each other's."""
    return f"kinegrade-launch-{nonce[:12]}"


@blueprint.get("/lti/jwks")
@open_to_lms
def jwks() -> ResponseReturnValue:
    published = keys.public_keys(db())
    db().commit()
    return jsonify(keys=published)


@blueprint.route("/lti/login", methods=["GET", "POST"])
@open_to_lms
def login() -> ResponseReturnValue:
    """Send the browser to the platform for a signed launch. Anyone can ask for this, so nothing is stored."""
    request.max_content_length = _MAX_REQUEST_BYTES
    given = request.values
    if not given.get("iss") or not given.get("login_hint"):
        raise CourseError("This address is for an LMS to call. Open Kinegrade from your course in the LMS.")
    platform = platforms.find(db(), given["iss"], given.get("client_id", ""))
    nonce = secrets.token_hex(24)
    question = {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": platform.client_id,
        "redirect_uri": absolute("lti.launch"),
        "login_hint": given["login_hint"],
        "nonce": nonce,
        "state": sign("state", [platform.id, nonce]),
    }
    if "lti_message_hint" in given:
        question["lti_message_hint"] = given["lti_message_hint"]
    separator = "&" if "?" in platform.login_url else "?"
    response = redirect(platform.login_url + separator + urlencode(question))
    response.set_cookie(
        cookie_name(nonce), nonce, launches.LIFETIME, path="/lti/", secure=is_secure(), httponly=True, samesite="Lax"
    )
    return response


@blueprint.post("/lti/launch")
@open_to_lms
def launch() -> ResponseReturnValue:
    request.max_content_length = _MAX_REQUEST_BYTES
    answer = request.form
    if "error" in answer:
        cause = f"{answer['error']} {answer.get('error_description', '')}"[:200].strip()
        raise CourseError(f"The LMS refused the launch ({cause}). Sign in to the LMS, and open the activity again.")
    stale = f"This launch did not start here, or took too long. {launches.AGAIN}"
    platform_id, nonce = unsign("state", answer.get("state", ""), launches.HANDSHAKE, refusal=stale)
    platform = db().get(LmsPlatform, platform_id)
    if platform is None:
        raise CourseError(stale)
    ticket = launches.accept(db(), platform, answer.get("id_token", ""), nonce, services().settings)
    db().commit()
    # A POST from another site carries no cookie of ours. The GET that follows does.
    return redirect(url_for("lti.land", ticket=ticket), 303)
