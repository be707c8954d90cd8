"""Replace each accent, root, fraction and pair of tall brackets on a page by one box, from the inside out."""

from collections.abc import Callable
from functools import partial

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import Box, BoxRole, Canvas, PdfPage, split_at_gaps, usual_size
from grader.reading.pdf.matrices import bracketed
from grader.reading.pdf.rules import (
    THICKEST_RULE,
    doubt_beside,
    is_rule,
    read_root,
    read_rule,
    rule_from_dashes,
    take_radical_sign,
    written,
)
from grader.reading.pdf.tall_brackets import find_fences

_ACCENTS = {"˙": "\u0307", "¨": "\u0308", "^": "\u0302", "\u0302": "\u0302", "¯": "\u0304", "˜": "\u0303", "\u20d7": ""}


def assemble(page: PdfPage) -> list[Box]:
    """The page's glyphs and formulas, in the file's order."""
    em = usual_size(page.glyphs)
    canvas = Canvas([*page.glyphs, *page.drawings])
    for glyph in page.glyphs:
        if glyph.text in _ACCENTS and not glyph.font.is_monospaced:
            _accent(canvas, glyph)
        elif glyph.text == "√":
            rule_from_dashes(canvas, glyph, em)
    steps: list[tuple[float, Callable[[], None]]] = []
    for opening, closing in find_fences(canvas, em):
        steps.append((closing.right - opening.left, partial(_fenced, canvas, opening, closing)))
    for rule in filter(is_rule, canvas):
        sign = take_radical_sign(canvas, rule, em)
        step = partial(read_root, canvas, sign, rule) if sign else partial(read_rule, canvas, rule, em)
        steps.append((rule.width, step))
    # Whatever is inside something else is narrower than it.
    for _, take_step in sorted(steps, key=lambda step: step[0]):
        take_step()
    for box in canvas:
        if is_rule(box):
            doubt_beside(canvas, box, em)
        # A round bracket of a long formula may close on a later line. It is too low to hold rows.
        elif box.role is BoxRole.FENCE and box.text in "()" and box.height < 1.9 * box.size:
            box.role = BoxRole.GLYPH
        elif box.role is BoxRole.FENCE:
            box.doubt = box.doubt or doubts.UNPAIRED_BRACKET
    return sorted((box for box in canvas if box.role is not BoxRole.DRAWING and box.order), key=lambda box: box.order)


def _accent(canvas: Canvas, accent: Box) -> None:
    reach = 0.5 * accent.size
    below = canvas.within(accent.x - reach, accent.x + reach, accent.bottom - 2 * reach, accent.bottom)
    letters = [box for box in below if box.role is BoxRole.GLYPH and box.text[0].isalpha() and box.top < accent.top]
    if accent.text == "^":
        letters = [box for box in letters if box.left < accent.x < box.right and accent.bottom - box.top < reach]
    if letters:
        letter = min(letters, key=lambda box: abs(box.x - accent.x) + abs(accent.bottom - box.top))
        letter.text += _ACCENTS[accent.text]
        canvas.remove([accent])


def _fenced(canvas: Canvas, opening: Box, closing: Box) -> None:
    inside = canvas.within(opening.x, closing.x, opening.bottom - 1, opening.top + 1)
    inside = [box for box in inside if box is not opening and box is not closing]
    entries = written(inside)
    if not entries or opening not in canvas or closing not in canvas:
        return
    em = opening.size
    before = canvas.within(opening.left - em, opening.left, opening.y - em, opening.y + em / 2)
    whole = bracketed(opening, entries, closing, follows_name=any(box.text.isalnum() for box in before))
    # A long rule only divides a matrix into blocks. A short one would have meant something.
    for box in inside:
        is_stray = is_rule(box) and box.width < 0.8 * (closing.left - opening.right)
        is_shape = box.role is BoxRole.DRAWING and min(box.width, box.height) > THICKEST_RULE
        if is_stray or is_shape or box.role is BoxRole.FENCE:
            whole.doubt = whole.doubt or doubts.UNCLEAR_LAYOUT
    canvas.replace([opening, *inside, closing], whole)
    _lower_scripts(canvas, whole)


def _lower_scripts(canvas: Canvas, whole: Box) -> None:
    """An exponent at the top of a tall bracket is moved to where an ordinary one would be, and a subscript likewise."""
    em = whole.size
    near = written(canvas.within(whole.right, whole.right + 4 * em, whole.bottom - 0.3 * em, whole.top + 0.18 * em))
    small = [box for box in near if box.size < 0.9 * em]
    raised = [box for box in small if box.top > whole.top - 0.6 * em and box.baseline > whole.baseline + 0.2 * em]
    lowered = [box for box in small if box.bottom < whole.bottom + 0.3 * em and box.baseline < whole.baseline]
    for boxes, height in ((raised, 0.4 * em), (lowered, -0.2 * em)):
        groups = split_at_gaps(boxes, 0.3 * em)
        if groups and groups[0][0].left - whole.right < 0.4 * em:
            for box in groups[0]:
                box.baseline = whole.baseline + height
