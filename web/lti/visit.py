"""A verified launch, as one request that follows it sees it. Its ticket stands in for a session.

Browsers withhold cookies from a frame of another site, so these pages must work without any.
"""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from flask import Response, render_template, request

from grader.course.errors import CourseError
from grader.course.http_client import Unreachable, origin_of
from grader.course.lms import launches, links
from grader.course.lms.messages import Launch
from grader.course.models.lms import LmsCourse, LmsLaunch
from web.common.services import db
from web.lti.handshake import cookie_name
from web.lti.routes import absolute, framed

_FRAMES = ("iframe", "frame")


@dataclass(frozen=True)
class Visit:
    ticket: str
    stored: LmsLaunch
    launch: Launch
    # None until an instructor has linked the LMS's course.
    link: LmsCourse | None

    @property
    def began_in_this_browser(self) -> bool:
        nonce = self.stored.nonce
        return secrets.compare_digest(request.cookies.get(cookie_name(nonce), "").encode(), nonce.encode())

    @property
    def is_in_frame(self) -> bool:
        """The browser says so or, over plain HTTP, the LMS does."""
        return request.headers.get("Sec-Fetch-Dest", self.launch.presentation.document_target) in _FRAMES

    def page(self, template: str, *, posting_to: str = "'self'", status: int = 200, **context: Any) -> Response:
        """A page that only this LMS may frame."""
        page = render_template(template, visit=self, **context)
        return framed(page, inside=self._origins_of_lms(), posting_to=posting_to, status=status)

    def _origins_of_lms(self) -> set[str]:
        # A hosted Canvas shows its pages on the university's own domain, which only the return addresses name.
        urls = [self.stored.platform.issuer, self.stored.platform.login_url, self.launch.presentation.return_url]
        if self.launch.deep_linking:
            urls.append(self.launch.deep_linking.deep_link_return_url)
        origins = set()
        for url in urls:
            with suppress(Unreachable):
                origins.add(origin_of(url))
        return origins


def current_visit() -> Visit:
    """The visit that this request's ticket names.

    Anyone can get a ticket for their own account. They must not be able to slip it into another person's browser,
    who would then hand in work for them unawares. So a form must come from our own page, and that page is shown
    only inside the LMS or in the browser where the launch began.
    """
    ticket = request.values.get("ticket", "")
    stored = launches.find(db(), ticket)
    launch = Launch.model_validate(stored.claims)
    visit = Visit(ticket, stored, launch, links.link_for(db(), stored.platform, launch))
    if request.method == "POST":
        if not _comes_from_our_page():
            raise CourseError(f"This form was sent from another site. {launches.AGAIN}")
    elif not visit.is_in_frame and not visit.began_in_this_browser:
        raise CourseError(f"This launch began in another browser, or Kinegrade's cookies are blocked. {launches.AGAIN}")
    return visit


def _comes_from_our_page() -> bool:
    """Browsers name a form's origin, and a page cannot forge it."""
    origin = request.headers.get("Origin")
    return origin is None or origin.partition("://")[2] in (request.host, urlsplit(absolute("lti.land")).netloc)
