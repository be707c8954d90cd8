"""Template filters."""

import secrets
from datetime import UTC, datetime
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from flask import Flask, g, request
from markupsafe import Markup

from grader.course.homework.deadlines import local_time
from grader.course.models import now
from grader.diagnosis.titles import title_of
from grader.solutions import render_markdown


def when(moment: datetime | None, zone: ZoneInfo | None = None, *, seconds: bool = False) -> Markup:
    """A moment on the clock of `zone`, by default the course's."""
    if moment is None:
        return Markup("–")
    shown = local_time(moment, zone or (g.course.zone if "course" in g else ZoneInfo("UTC")), seconds=seconds)
    return Markup('<time datetime="{}">{}</time>').format(moment.astimezone(UTC).isoformat(timespec="seconds"), shown)


def plural(number: float, noun: str) -> str:
    """Such as "1 day" or "1,200 students"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def from_now(moment: datetime) -> str:
    """Such as "in 3 days" or "40 minutes ago"."""
    seconds = (moment - now()).total_seconds()
    minutes = abs(seconds) // 60
    if minutes >= 2 * 24 * 60:
        span = plural(minutes // (24 * 60), "day")
    elif minutes >= 2 * 60:
        span = plural(minutes // 60, "hour")
    else:
        span = plural(minutes, "minute")
    return f"in {span}" if seconds > 0 else f"{span} ago"


def points(score: float | None) -> str:
    """A mark to two decimals, or a dash."""
    return "–" if score is None else f"{round(score, 2):g}"


def entry(value: float | None) -> str:
    """One entry of a matrix."""
    if value is None:
        return "NaN"
    if abs(value) < 1e-12:
        return "0"
    return (f"{value:.4f}" if 1e-4 <= abs(value) < 1e5 else f"{value:.3e}").replace("-", "−")


def slip_title(code: str) -> str:
    """A diagnosis in a few words."""
    return title_of(code)


def page_url(page: int) -> str:
    """Another page of the same list, with the same filters."""
    return f"?{urlencode({**request.args.to_dict(), 'page': page})}"


def init_app(app: Flask) -> None:
    """Give the templates their filters and functions."""
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    for shown_by in (when, plural, from_now, points, entry, slip_title):
        app.add_template_filter(shown_by)
    app.add_template_filter(lambda text: Markup(render_markdown(text)), "markdown")
    app.add_template_global(page_url)
    app.add_template_global(now)
    app.add_template_global(lambda: secrets.token_hex(16), "new_key")
