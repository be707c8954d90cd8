"""Single sign-on. Without its settings these pages do not exist."""

import time
from dataclasses import asdict

from flask import abort, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from grader.course.people import accounts, identities, links
from grader.course.people.grants import Bearer
from grader.course.people.identities import Visitor
from web.auth import forms, provider
from web.auth.passwords import LINK_IS_GONE
from web.auth.routes import blueprint
from web.common import limits
from web.common.security import own_page, public, start_session
from web.common.services import db, services

_SECONDS_TO_LINK = 600


@blueprint.get("/login/sso")
@public
def sign_on() -> ResponseReturnValue:
    """Send the browser to the provider. With `link` it comes back to give an existing account's password."""
    errand = {"next": own_page(request.args.get("next", ""))}
    if "link" in request.args:
        errand["link"] = "password"
    return redirect(provider.address_to_sign_in(errand))


@blueprint.post("/access/<token>/sso")
@public
def sign_on_by_link(token: str) -> ResponseReturnValue:
    """Accept an invitation with single sign-on. It is a POST, so that no other site can accept one for someone."""
    address = provider.address_to_sign_in({"next": url_for("student.home"), "access": token})
    # The content policy lets no form lead to another site, even by a redirect.
    return render_template("auth/leaving.html", address=address), {"Refresh": f"0; url={address}"}


@blueprint.get("/login/sso/callback")
@public
def sign_on_callback() -> ResponseReturnValue:
    """Where the provider sends the browser back to."""
    visitor, errand = provider.visitor_and_errand()
    proof = None
    if "access" in errand:
        link = links.find(db(), errand["access"]) or abort(410, LINK_IS_GONE)
        proof = links.redeem(db(), link, password=None)
    bearer = None if "link" in errand else identities.sign_in(db(), visitor, proof)
    if bearer:
        return _enter(bearer, errand["next"])
    session["unlinked"] = {"visitor": asdict(visitor), "next": errand["next"], "until": time.time() + _SECONDS_TO_LINK}
    return redirect(url_for(".link_account"))


@blueprint.route("/login/sso/link", methods=["GET", "POST"])
@public
@limits.sign_in_by_account
@limits.sign_in_by_address
def link_account() -> ResponseReturnValue:
    """Tie a visitor from the provider to the account whose password they give."""
    settings = services().settings
    if not settings.oidc_issuer:
        abort(404)
    unlinked = session.get("unlinked")
    if unlinked is None or unlinked["until"] < time.time():
        return redirect(url_for(".sign_in"))
    visitor = Visitor(**unlinked["visitor"])
    form = forms.SignInForm(login=visitor.login or visitor.email)
    if form.validate_on_submit():
        proof = accounts.authenticate(db(), form.login.data, form.password.data)
        bearer = identities.sign_in(db(), visitor, proof) if proof else None
        if bearer:
            return _enter(bearer, unlinked["next"])
        flash("That login and password do not match.", "error")
    page = render_template("auth/link.html", form=form, visitor=visitor, settings=settings)
    return page, 401 if request.method == "POST" else 200


def _enter(bearer: Bearer, page: str) -> ResponseReturnValue:
    db().commit()
    session.pop("unlinked", None)
    start_session(bearer)
    return redirect(page, 303)
