"""A course's members."""

from types import SimpleNamespace

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.homework.editing import homework_of
from grader.course.locks import lock
from grader.course.marks.standings import Standings
from grader.course.models import Enrolment, Role
from grader.course.people import invitations, links, mail, members, outbox, search
from grader.course.people.member_list import member_list
from web.common.access import INSTRUCTORS, course_for, member_of
from web.common.editing_form import EditingForm
from web.common.responses import PAGE_SIZE, form_status, page_of, saved, showing_refusal
from web.common.security import bearer, me
from web.common.services import access_url, db, services
from web.staff.people import forms
from web.staff.routes import blueprint

_ADDRESS_CHANGED = (
    "Saved. This person's password still works, but unused links that were sent to the old email address do not. "
    "If the old address was someone else's, send a new link: once that link is used, the old password stops working."
)


@blueprint.route("/courses/<int:course_id>/people", methods=["GET", "POST"])
def people(course_id: int) -> ResponseReturnValue:
    """List the members, and add one."""
    course = course_for(course_id, INSTRUCTORS)
    form = forms.MemberForm()
    if form.validate_on_submit():
        with showing_refusal():
            who = {"login": form.login.data, "name": form.name.data, "email": form.email.data}
            added = members.add(db(), bearer(), course, **who, role=Role(form.role.data))
            message = f"{added.user.name} is enrolled as {added.role}."
            if added.role != form.role.data:
                message = f"{added.user.name} is already {added.role}, and keeps that role. Change the role here."
            return saved(message, url_for(".member", course_id=course_id, user_id=added.user.id))
    settings = services().settings
    everyone = member_list(db(), course_id)
    typed = request.args.get("search", "")
    found = [one for one in everyone if search.matches(one, typed)] if typed else everyone
    listed = page_of(sorted(found, key=lambda one: one.role == Role.STUDENT))
    page = render_template(
        "people/people.html",
        form=form,
        page=listed,
        waiting_ids={one.user_id for one in invitations.waiting(db(), settings, everyone)},
        invited=invitations.latest_invitations(db(), course_id, [one.user_id for one in listed.rows]),
        unsent=outbox.unsent(db(), course_id, limit=PAGE_SIZE),
        can_mail=mail.can_send(settings),
        has_sign_on=bool(settings.oidc_issuer),
    )
    return page, form_status()


def member_page(
    membership: Enrolment,
    *,
    link: links.IssuedLink | None = None,
    form: EditingForm | None = None,
    details: EditingForm | None = None,
) -> str:
    """One member's page, with a link that has just been made or with a form that was refused."""
    settings = services().settings
    listed = homework_of(db(), membership.course_id)
    standings = Standings(db(), listed, membership.user_id)
    return render_template(
        "people/member.html",
        standings=[standings.of(homework, membership.user_id) for homework in listed],
        member=membership,
        form=form or forms.MembershipForm.showing(membership),
        details=details or _only_editable(forms.DetailsForm.showing(_details_of(membership)), membership),
        link=link,
        link_url=link and access_url(link.token),
        is_waiting=bool(invitations.waiting(db(), settings, [membership])),
        may_see_link=links.may_see_link(db(), bearer(), membership),
        can_mail=mail.can_send(settings) and invitations.address_for(db(), bearer(), membership),
    )


def _details_of(membership: Enrolment) -> SimpleNamespace:
    fields = (*members.ACCOUNT_FIELDS, *members.COURSE_FIELDS)
    return SimpleNamespace(**{name: members.value_of(membership, name) for name in fields})


def _only_editable(form: EditingForm, membership: Enrolment) -> EditingForm:
    """Take out the fields that this instructor may not change."""
    editable = members.editable_fields(db(), bearer(), membership)
    for name in members.ACCOUNT_FIELDS:
        if name not in editable:
            del form[name]
    return form


@blueprint.route("/courses/<int:course_id>/people/<int:user_id>", methods=["GET", "POST"])
def member(course_id: int, user_id: int) -> ResponseReturnValue:
    """Show a member, and change their role or drop them."""
    course = course_for(course_id, INSTRUCTORS)
    if request.method != "POST":
        return member_page(member_of(course_id, user_id))
    # The whole course, so that two instructors cannot drop each other at once.
    lock(db(), course)
    membership, form = member_of(course_id, user_id), forms.MembershipForm()
    if form.validate():
        with showing_refusal():
            wanted = form.merged_with(membership)
            members.change_role(db(), bearer(), membership, Role(wanted["role"]), active=wanted["active"])
            is_self = user_id == me().id
            return saved("Saved.", url_for("student.home") if is_self else url_for(".people", course_id=course_id))
    return member_page(membership, form=form), 422


@blueprint.post("/courses/<int:course_id>/people/<int:user_id>/details")
def member_details(course_id: int, user_id: int) -> ResponseReturnValue:
    """Correct a member's name, address or numbers. What is not sent stays as it is."""
    lock(db(), course_for(course_id, INSTRUCTORS))
    membership = member_of(course_id, user_id)
    form = _only_editable(forms.DetailsForm(), membership)
    if form.validate():
        with showing_refusal():
            wanted = form.merged_with(_details_of(membership))
            old_address = membership.email
            members.edit(db(), bearer(), membership, {name: wanted[name] for name in wanted if name in request.form})
            message = _ADDRESS_CHANGED if old_address not in (None, membership.email) else "Saved."
            return saved(message, url_for(".member", course_id=course_id, user_id=user_id))
    return member_page(membership, details=form), 422
