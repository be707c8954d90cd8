"""Signing in with a password, and getting one through a link."""

from flask import abort, flash, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.people import accounts, invitations, links, mail, outbox
from web.auth import forms
from web.auth.routes import blueprint
from web.common import limits
from web.common.responses import form_status, saved
from web.common.security import end_session, own_page, public, start_session
from web.common.services import db, services

LINK_IS_GONE = "This link has expired or has been used. Ask your instructor for a new link."


@blueprint.route("/login", methods=["GET", "POST"])
@public
@limits.sign_in_by_account
@limits.sign_in_by_address
def sign_in() -> ResponseReturnValue:
    """With passwords turned off, an administrator's still works: the provider may be what needs mending."""
    form = forms.SignInForm()
    settings = services().settings
    if form.validate_on_submit():
        bearer = accounts.authenticate(db(), form.login.data, form.password.data)
        if bearer and (settings.passwords or bearer.is_admin):
            start_session(bearer)
            response = make_response(redirect(own_page(request.args.get("next", "")), 303))
            limits.remember_browser(response)
            return response
        if settings.passwords:
            flash("That login and password do not match. If you are new, use your invitation link first.", "error")
        else:
            flash(f"That is no administrator's login and password. Sign in with {settings.oidc_name}.", "error")
    page = render_template("auth/sign_in.html", form=form, settings=settings)
    return page, 401 if request.method == "POST" else 200


@blueprint.post("/logout")
def sign_out() -> ResponseReturnValue:
    """End this browser's session."""
    end_session()
    return redirect(url_for("account.sign_in"), 303)


@blueprint.route("/forgot", methods=["GET", "POST"])
@public
@limits.reset_mails
def forgot() -> ResponseReturnValue:
    """The answer is the same whether or not the account exists."""
    form = forms.LoginForm()
    settings = services().settings
    if mail.can_send(settings) and form.validate_on_submit():
        invitations.mail_reset(db(), form.login.data)
        db().commit()
        services().publisher.chore(outbox.CHORE)
        return saved(
            "If that account has an email address, a link is on its way to that address.", url_for("account.sign_in")
        )
    return render_template("auth/forgot.html", form=form, can_mail=mail.can_send(settings)), form_status()


@blueprint.route("/access/<token>", methods=["GET", "POST"])
@public
def access(token: str) -> ResponseReturnValue:
    """Opening a link does not spend it: mail scanners open links too."""
    link = links.find(db(), token) or abort(410, LINK_IS_GONE)
    form = forms.NewPasswordForm()
    settings = services().settings
    if settings.passwords and form.validate_on_submit():
        start_session(links.redeem(db(), link, form.password.data))
        return saved(f"Your password is set. Your login is {link.user.login}.", url_for("student.home"))
    return render_template("auth/access.html", form=form, link=link, token=token, settings=settings), form_status()
