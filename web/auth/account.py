"""One's own account: its password and API tokens."""

from flask import abort, render_template, url_for
from flask.typing import ResponseReturnValue

from grader.course.people import accounts, grants, identities
from web.auth import forms
from web.auth.routes import blueprint
from web.common import limits
from web.common.forms import Form
from web.common.responses import saved, showing_refusal
from web.common.security import bearer, me, start_session
from web.common.services import db, services


def _account_page(password_form: Form | None = None, token_form: Form | None = None, new_token: str = "") -> str:
    asking, configured = bearer(), services().settings
    has_password = (asking.is_owner and me().password_hash) or any(held.password_hash for held in asking.grants)
    return render_template(
        "auth/account.html",
        settings=configured,
        has_password=has_password and (configured.passwords or asking.is_admin),
        is_linked=identities.is_linked(db(), me()),
        opened=grants.courses_of(db(), asking),
        password_form=password_form or forms.ChangePasswordForm(formdata=None),
        token_form=token_form or forms.TokenForm(formdata=None),
        tokens=accounts.tokens_of(db(), asking),
        new_token=new_token,
    )


@blueprint.get("/account")
def settings() -> str:
    """Show how one signs in, and one's tokens."""
    return _account_page()


@blueprint.post("/account/password")
@limits.password_changes
def change_password() -> ResponseReturnValue:
    """Replace a password, given the old one."""
    form = forms.ChangePasswordForm()
    if form.validate():
        changed = accounts.change_password(db(), bearer(), form.current.data, form.password.data)
        if changed:
            start_session(changed)
            return saved(
                "Password changed. You are signed out in other browsers, and your API tokens are revoked.",
                url_for(".settings"),
            )
        form.current.errors.append("That is not your current password.")
    return _account_page(password_form=form), 422


@blueprint.post("/account/tokens")
def create_token() -> ResponseReturnValue:
    """Make a token, which is shown this once."""
    form = forms.TokenForm()
    if form.validate():
        with showing_refusal():
            token = accounts.create_token(db(), bearer(), form.name.data)
            db().commit()
            return _account_page(new_token=token)
    return _account_page(token_form=form), 422


@blueprint.post("/account/tokens/<int:token_id>/revoke")
def revoke_token(token_id: int) -> ResponseReturnValue:
    """Revoke one of one's own tokens."""
    own = {token.id: token for token in accounts.tokens_of(db(), bearer())}
    token = own.get(token_id) or abort(404)
    accounts.revoke_token(db(), me(), token)
    return saved(f"The token “{token.name}” is revoked.", url_for(".settings"))
