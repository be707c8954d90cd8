"""The platforms that an administrator has registered."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.errors import CourseError
from grader.course.http_client import GuardedHttp, Unreachable, require_https
from grader.course.lms import connection, links
from grader.course.models import User, now
from grader.course.models.lms import LmsCourse, LmsPlatform
from grader.course.settings import Settings


@dataclass(frozen=True)
class Details:
    """What a platform says of itself."""

    name: str
    issuer: str
    client_id: str
    deployment_ids: str
    login_url: str
    token_url: str
    keys_url: str
    token_audience: str = ""


@dataclass(frozen=True)
class LinkTestStep:
    """The outcome of one step of `try_out`."""

    step: str
    fault: str = ""


def all_platforms(session: Session) -> Sequence[LmsPlatform]:
    return session.scalars(select(LmsPlatform).order_by(LmsPlatform.id)).all()


def find(session: Session, issuer: str, client_id: str) -> LmsPlatform:
    """The platform that a login request names. The client id may be left out while the issuer has only one."""
    query = select(LmsPlatform).where(LmsPlatform.issuer == issuer)
    if client_id:
        query = query.where(LmsPlatform.client_id == client_id)
    found = session.scalars(query).all()
    if len(found) != 1:
        raise CourseError(
            f"No LMS is registered with the issuer “{issuer[:200]}” and the client id “{client_id[:200]}”. "
            "Ask Kinegrade's administrator to register it."
        )
    return found[0]


def register(session: Session, actor: User | None, details: Details, settings: Settings) -> LmsPlatform:
    _check(session, details, settings, own_id=None)
    platform = LmsPlatform(**asdict(details))
    session.add(platform)
    session.flush()
    audit.record(session, actor, None, "lms", f"Registered the LMS {details.issuer}, client {details.client_id}")
    return platform


def update(session: Session, actor: User, platform: LmsPlatform, details: Details, settings: Settings) -> None:
    _check(session, details, settings, own_id=platform.id)
    for name, value in asdict(details).items():
        setattr(platform, name, value)
    platform.paused_until = now()  # the change may be the cure
    audit.record(session, actor, None, "lms", f"Changed the LMS {details.issuer}, client {details.client_id}")


def remove(session: Session, actor: User, platform: LmsPlatform) -> None:
    """Its courses stay, with their people and marks, and are no longer linked."""
    for link in session.scalars(select(LmsCourse).where(LmsCourse.platform_id == platform.id)).all():
        links.unlink(session, actor, link)
    session.delete(platform)
    audit.record(session, actor, None, "lms", f"Removed the LMS {platform.issuer}, client {platform.client_id}")


def _check(session: Session, details: Details, settings: Settings, own_id: int | None) -> None:
    for url in (details.login_url, details.token_url, details.keys_url):
        require_https(url, settings)
    same = (LmsPlatform.issuer == details.issuer, LmsPlatform.client_id == details.client_id)
    if session.scalar(select(LmsPlatform.id).where(*same)) not in (None, own_id):
        raise CourseError("An LMS with this issuer and client id is registered already. Edit that one.")


def try_out(session: Session, platform: LmsPlatform, settings: Settings) -> list[LinkTestStep]:
    """Do what launches and services will need. A token also proves that the platform can read our keys."""
    findings = []
    try:
        connection.platform_keys(platform, settings)
        findings.append(LinkTestStep("Read its keys"))
    except Unreachable as error:
        findings.append(LinkTestStep("Read its keys", str(error)))
    registration = connection.registration_of(session, platform)
    session.commit()  # a key that was only just made must be published before the platform asks for it
    with GuardedHttp(settings) as http:
        service = connection.LmsConnection(registration, http)
        for step, scope in connection.SERVICES.items():
            try:
                service.forget_token([scope])
                service.get_access_token([scope])
                findings.append(LinkTestStep(step))
            except Unreachable as error:
                findings.append(LinkTestStep(step, str(error)))
    fault = "" if platform.deployment_ids else "None is listed. Launch once: the refusal shows the id to add."
    findings.append(LinkTestStep("Know its deployment", fault))
    return findings
