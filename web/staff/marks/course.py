"""A course as a whole: overview, gradebook and requests."""

from flask import abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.marks import exports, gradebook, reviews
from grader.course.marks.listing import Listing
from grader.course.marks.overview import course_overview
from grader.course.submissions import queue
from web.common.access import INSTRUCTORS, STAFF, course_for
from web.common.responses import download, fetch_page, page_of
from web.common.services import db
from web.staff.routes import blueprint


@blueprint.get("/courses/<int:course_id>")
def overview(course_id: int) -> str:
    """The course's homework, and what waits for the staff."""
    course_for(course_id, STAFF)
    return render_template(
        "marks/overview.html",
        overviews=course_overview(db(), course_id),
        open_requests=reviews.open_request_count(db(), course_id),
        queue=queue.health(db(), course_id),
    )


@blueprint.get("/courses/<int:course_id>/gradebook")
def marks(course_id: int) -> str:
    """The gradebook, narrowed and sorted as the address says."""
    course_for(course_id, STAFF)
    book, query = gradebook.gradebook_of(db(), course_id), request.args
    listing = Listing(
        section=query.get("section", ""),
        search=query.get("search", ""),
        condition=query.get("only", ""),
        order=query.get("sort", "name"),
        is_descending="down" in query,
    )
    found = listing.applied_to(book)
    exported = book.of_section(listing.section)
    page = page_of(found.students)
    return render_template(
        "marks/gradebook.html",
        book=found.of_students(page.rows),
        # A record's address is one of these and a user's id. To build one for each cell would take too long.
        record_urls=[url_for(".students", homework_id=homework.id) for homework in book.homework],
        sections=book.sections,
        moodle_advice=exports.moodle_advice(exported),
        pending_warning=exports.pending_warning(exported),
        listing=listing,
        count=len(found.students),
        page=page,
    )


@blueprint.get("/courses/<int:course_id>/export/<layout>")
def export(course_id: int, layout: str) -> ResponseReturnValue:
    """The gradebook as a file, for everyone or for one `?section`."""
    course_for(course_id, INSTRUCTORS)
    if layout not in exports.LAYOUTS:
        abort(404)
    content = exports.export(db(), course_id, layout, request.args.get("section", ""))
    return download(f"gradebook-{course_id}-{layout}.csv", content, "text/csv")


@blueprint.get("/courses/<int:course_id>/requests")
def requests(course_id: int) -> str:
    """The course's regrade requests."""
    course_for(course_id, STAFF)
    page = fetch_page(lambda offset, limit: reviews.requests_in(db(), course_id, offset=offset, limit=limit))
    return render_template("marks/requests.html", page=page)
