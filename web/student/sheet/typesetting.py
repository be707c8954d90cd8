"""The sheet's template filters."""

import hashlib
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import Any

from markupsafe import Markup, escape

from grader.course.sheets.cost import Cost
from grader.reading.skipped_files import PICTURE_SUFFIXES
from grader.rendering.markdown import render_markdown
from grader.rendering.mathml import tex_to_mathml
from web.student.sheet.routes import blueprint

# A 6×6 matrix of long formulas is longer than an author's formula may be.
_MAX_TEX = 20_000


@blueprint.app_template_filter()
@lru_cache(maxsize=2048)
def mathml(tex: str) -> Markup:
    """An answer's TeX, typeset. Empty if that fails."""
    typeset = tex_to_mathml(tex, block=True, limit=_MAX_TEX)
    return Markup(typeset if typeset.startswith("<math") else "")


@blueprint.app_template_filter()
def with_wrong_entries(typeset: Markup, verdict: dict[str, Any]) -> Markup:
    """A typeset matrix with its wrong entries boxed. Empty unless its entries are clearly those that were marked."""
    rows = verdict["answer"]["rows"]
    height, width = len(rows), len(rows[0]) if rows else 0
    is_same_layout = typeset.count("<mtr") == height or 1 in (height, width)
    if typeset.count("<mtable") != 1 or typeset.count("<mtd") != height * width or not is_same_layout:
        return Markup()
    wrong, places = {row * width + column for row, column in verdict["wrong_entries"]}, count()
    return Markup(re.sub("<mtd", lambda _: '<mtd class="off"' if next(places) in wrong else "<mtd", str(typeset)))


@blueprint.app_template_filter()
def students_markdown(text: str) -> Markup:
    """A student's text with its mathematics. It can hold no link."""
    return Markup(render_markdown(text, links=False))


@blueprint.app_template_filter()
def with_code(message: str) -> Markup:
    """A plain message, with whatever it has in backticks set as code."""
    return Markup(re.sub(r"`([^`\n]+)`", r"<code>\1</code>", str(escape(message))))


@blueprint.app_template_filter()
def typing_hint(shape: Sequence[int | None]) -> str:
    """The placeholder of an answer's box."""
    if not shape:
        return "A number or a formula"
    return "Type or paste, as in " + ("[1, 2.5, …]" if len(shape) == 1 else "[1, 0, …; 0, 2.5, …]")


@blueprint.app_template_filter()
def fingerprint(text: str) -> str:
    """Tells whether a box was typed in. A browser changes the line endings of what it sends back."""
    return hashlib.sha256("\n".join(text.splitlines()).strip().encode(errors="replace")).hexdigest()[:16]


@blueprint.app_template_filter()
def price_tag(cost: Cost) -> str:
    """What a student agrees to by pressing Hand in. Empty if the line beside the button names no cost."""
    return "" if cost.refusal or cost.is_free else f"{cost.attempt} {cost.penalty_percent:g} {cost.can_lower}"


@blueprint.app_template_test()
def previewable(file_name: str) -> bool:
    """Whether a file's name suggests that it has a first page or picture to show."""
    return file_name.lower().endswith((".pdf", *PICTURE_SUFFIXES))
