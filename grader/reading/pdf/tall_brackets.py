"""Find tall brackets by their shape, whether they are one glyph, a stack of pieces or drawn lines, and pair them."""

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import AXIS, UNKNOWN, Box, BoxRole, Canvas, enclose
from grader.reading.pdf.characters import CLOSING_PIECES, OPENING_PIECES, PIECE

_OPENING = frozenset("([{" + OPENING_PIECES)
_CLOSING = frozenset(")]}" + CLOSING_PIECES)
_PIECES = frozenset((*OPENING_PIECES, *CLOSING_PIECES, PIECE, UNKNOWN, "|"))
_SQUARE = frozenset("[]⎡⎢⎣⎤⎥⎦")
# An ordinary bracket is one em high. A fence is higher than this, in ems of its own font or of its neighbours'.
_ENLARGED = 1.15
_TALL = 1.45
_THICKEST_LINE = 1.8


def find_fences(canvas: Canvas, em: float) -> list[tuple[Box, Box]]:
    """Put a fence on the canvas for each tall bracket, and give the pairs."""
    for stack in _stacks([box for box in canvas if _may_be_piece(box)]):
        _replace_stack(canvas, stack, em)
    for drawing in canvas:
        if drawing.role is BoxRole.DRAWING and drawing.height > 0.9 * em and drawing in canvas:
            _replace_drawing(canvas, drawing, em)
    return _pairs(canvas, em)


def _may_be_piece(box: Box) -> bool:
    is_bracket = box.text in _OPENING or box.text in _CLOSING or box.text in _PIECES
    return is_bracket and not box.font.is_monospaced and (box.text != UNKNOWN or box.height > box.width)


def _stacks(pieces: list[Box]) -> list[list[Box]]:
    """Pieces that touch one above the other. Whole brackets on neighbouring lines may touch too, but stay apart."""
    stacks: list[list[Box]] = []
    growing: list[list[Box]] = []
    for piece in sorted(pieces, key=lambda piece: -piece.top):
        growing = [stack for stack in growing if min(box.bottom for box in stack[-3:]) - 1 <= piece.top]
        above = next((stack for stack in growing if _continues(stack[-1], piece)), None)
        if above:
            above.append(piece)
        else:
            stacks.append([piece])
            growing.append(stacks[-1])
    return stacks


def _continues(upper: Box, lower: Box) -> bool:
    overlap = min(upper.right, lower.right) - max(upper.left, lower.left)
    are_pieces = upper.text in _PIECES or lower.text in _PIECES or lower.top - upper.bottom > 0.2 * lower.height
    return are_pieces and overlap > 0.6 * min(upper.width, lower.width)


def _replace_stack(canvas: Canvas, stack: list[Box], em: float) -> None:
    whole = enclose(stack, _sign(stack), BoxRole.FENCE)
    # A large heading has large brackets too, so they are measured against their neighbours.
    beside = canvas.within(whole.left - 2 * em, whole.right + 2 * em, whole.bottom, whole.top)
    size = max((box.size for box in beside if box.text.isalnum()), default=em)
    is_enlarged = whole.height > _ENLARGED * stack[0].size > 0
    if is_enlarged or whole.height > _TALL * max(size, 0.8 * em):
        whole.doubt = whole.doubt.replace(doubts.UNKNOWN_GLYPH, "")
        whole.size, whole.baseline = size, whole.y - AXIS * size
        canvas.replace(stack, whole)
    elif not any(box.size for box in stack):
        canvas.remove(stack)
    elif whole.text != PIECE and (len(stack) > 1 or whole.height > 1.1 * size or stack[0].baseline > whole.y):
        # An enlarged bracket does not stand on the baseline.
        whole.role, whole.size, whole.baseline = BoxRole.GLYPH, size, whole.y - AXIS * size
        canvas.replace(stack, whole)


def _sign(stack: list[Box]) -> str:
    signs = {box.text for box in stack}
    if signs & _OPENING:
        return "[" if signs & _SQUARE else "("
    if signs & _CLOSING:
        return "]" if signs & _SQUARE else ")"
    return "|" if "|" in signs else PIECE


def _replace_drawing(canvas: Canvas, drawing: Box, em: float) -> None:
    """A bracket that is one narrow shape, or an upright line with a short tick at each end."""
    parts, sign = [drawing], PIECE
    if drawing.width <= _THICKEST_LINE:
        ticks = [_ticks(canvas, drawing, height, em) for height in (drawing.top, drawing.bottom)]
        if not all(ticks):
            return
        parts += ticks[0] + ticks[1]
        sign = "[" if parts[1].x > drawing.x else "]"
    elif drawing.width > min(em, 0.45 * drawing.height):
        return
    fence = enclose(parts, sign, BoxRole.FENCE)
    fence.size, fence.baseline, fence.order = em, fence.y - AXIS * em, 0
    canvas.replace(parts, fence)


def _ticks(canvas: Canvas, upright: Box, height: float, em: float) -> list[Box]:
    near = canvas.within(upright.left - em / 2, upright.right + em / 2, height - 1.5, height + 1.5)
    return [box for box in near if box.role is BoxRole.DRAWING and box.height <= _THICKEST_LINE < box.width < em]


def _pairs(canvas: Canvas, em: float) -> list[tuple[Box, Box]]:
    """Two fences of a pair span the same heights. One that does not show its side closes if it can."""
    pairs = []
    waiting: list[Box] = []
    for fence in sorted((box for box in canvas if box.role is BoxRole.FENCE), key=lambda box: box.left):
        partners = [other for other in waiting if _may_close(other, fence, em)]
        if partners:
            waiting.remove(partners[-1])
            pairs.append((partners[-1], fence))
        elif fence.text not in ")]":
            waiting.append(fence)
    return pairs


def _may_close(opening: Box, closing: Box, em: float) -> bool:
    if closing.text in "([" or (opening.text == "|") != (closing.text == "|"):
        return False
    return abs(opening.top - closing.top) < 0.3 * em and abs(opening.bottom - closing.bottom) < 0.3 * em
