"""An administrator's LMS pages: registering a platform, testing it, and our keys."""

import secrets
from dataclasses import fields
from datetime import timedelta

from flask import abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.lms import keys, platforms, registration
from grader.course.models.lms import LmsPlatform
from web.common.access import get_or_404
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import bearer, me
from web.common.services import db, services
from web.lti.forms import PlatformForm
from web.lti.routes import absolute, blueprint, notice, open_to_lms, our_addresses, sign, unsign

_INVITATION_LIFETIME = timedelta(days=1)


def _require_admin() -> None:
    if not bearer().is_admin:
        abort(404)


@blueprint.route("/admin/lms", methods=["GET", "POST"])
def overview() -> ResponseReturnValue:
    _require_admin()
    form = PlatformForm()
    if form.validate_on_submit():
        with showing_refusal():
            details = platforms.Details(**{field.name: form[field.name].data for field in fields(platforms.Details)})
            platform = platforms.register(db(), me(), details, services().settings)
            return saved(
                "The LMS is registered. Next, press “Test the link”.", url_for(".platform", platform_id=platform.id)
            )
    page = render_template(
        "lti/platforms.html",
        platforms=platforms.all_platforms(db()),
        form=form,
        ours=our_addresses(),
        key=keys.signing_key(db()),
        invitation_url=absolute("lti.register", invitation=sign("invitation", [me().id, secrets.token_hex(16)])),
    )
    db().commit()
    return page, form_status()


@blueprint.route("/admin/lms/<int:platform_id>", methods=["GET", "POST"])
def platform(platform_id: int) -> ResponseReturnValue:
    _require_admin()
    stored = get_or_404(LmsPlatform, platform_id)
    form = PlatformForm(obj=stored) if request.method == "POST" else PlatformForm.showing(stored)
    if form.validate_on_submit():
        with showing_refusal():
            db().refresh(stored, with_for_update=True)
            details = platforms.Details(**form.merged_with(stored))
            platforms.update(db(), me(), stored, details, services().settings)
            return saved("The LMS's settings are saved.", url_for(".platform", platform_id=platform_id))
    return render_template("lti/platform.html", platform=stored, form=form), form_status()


@blueprint.post("/admin/lms/<int:platform_id>/test")
def try_out(platform_id: int) -> str:
    _require_admin()
    stored = get_or_404(LmsPlatform, platform_id)
    findings = platforms.try_out(db(), stored, services().settings)
    form = PlatformForm.showing(stored)
    return render_template("lti/platform.html", platform=stored, form=form, findings=findings)


@blueprint.post("/admin/lms/<int:platform_id>/remove")
def remove(platform_id: int) -> ResponseReturnValue:
    _require_admin()
    platforms.remove(db(), me(), get_or_404(LmsPlatform, platform_id))
    return saved("The LMS is removed. The courses that were linked to it stay in Kinegrade.", url_for(".overview"))


@blueprint.post("/admin/lms/keys")
def rotate() -> ResponseReturnValue:
    _require_admin()
    keys.rotate(db(), me())
    return saved(
        "Kinegrade now signs with a new key. Each LMS fetches the new key automatically.", url_for(".overview")
    )


@blueprint.get("/lti/register")
@open_to_lms
def register() -> ResponseReturnValue:
    """The LMS opens an administrator's invitation, and adds where its own configuration lies."""
    refusal = "This link is incomplete or over a day old. Kinegrade's administrator finds a new link on the LMS page."
    admin_id, invitation = unsign(
        "invitation", request.args.get("invitation", ""), _INVITATION_LIFETIME, refusal=refusal
    )
    configuration_url = request.args.get("openid_configuration")
    if not configuration_url:
        return notice(
            "Paste this link into your LMS", "This link belongs in the LMS's field for dynamic registration.", 400
        )
    offer = registration.Offer(configuration_url, request.args.get("registration_token", ""))
    registration.accept(db(), admin_id, invitation, offer, our_addresses(), services().settings)
    db().commit()
    return notice(
        "Kinegrade is registered", "Close this window, and activate Kinegrade in the LMS.", 200, may_close=True
    )
