"""Tell what a horizontal line is: the top of a root, the bar of a fraction, or an underscore."""

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import AXIS, Box, BoxRole, Canvas, enclose, full_size, split_at_gaps
from grader.reading.pdf.formulas import to_latex
from grader.reading.pdf.lines import group_lines

THICKEST_RULE = 2.2


def is_rule(box: Box) -> bool:
    """Whether a box is a horizontal line."""
    return box.role is BoxRole.DRAWING and box.height <= THICKEST_RULE and box.width > 1.5 * box.height


def written(boxes: list[Box]) -> list[Box]:
    """The boxes that are not drawings."""
    return [box for box in boxes if box.role is not BoxRole.DRAWING]


def rule_from_dashes(canvas: Canvas, sign: Box, em: float) -> None:
    """MathJax and groff make the rule of a root from dashes that overlap."""
    level = canvas.within(sign.left, sign.x + 40 * em, sign.top - 0.15 * em, sign.top + 0.15 * em)
    runs = split_at_gaps([box for box in level if box.text in ("-", "‾")], 0.05 * em)
    if runs and runs[0][0].left < sign.right + 0.25 * em:
        rule = enclose(runs[0], role=BoxRole.DRAWING)
        rule.left = sign.right
        canvas.replace(runs[0], rule)


def read_rule(canvas: Canvas, rule: Box, em: float) -> None:
    """Replace a rule by the fraction or the underscore that it draws, if it is either."""
    if rule in canvas and not _fraction(canvas, rule, em):
        _underscore(canvas, rule, em)


def take_radical_sign(canvas: Canvas, rule: Box, em: float) -> Box | None:
    """The sign whose top touches the rule's left end. It leaves the canvas, where a fraction above could claim it."""
    near = canvas.within(rule.left - 1.2 * em, rule.left, rule.y - 3 * em, rule.y)
    signs = [box for box in near if box.text == "√" and abs(box.top - rule.y) < 0.25 * em]
    sign = max(signs, key=lambda box: box.right, default=None)
    if sign:
        canvas.remove([sign])
    return sign


def read_root(canvas: Canvas, sign: Box, rule: Box) -> None:
    """Replace a radical's rule, and what is under it, by one box."""
    inside = canvas.within(rule.left, rule.right, sign.bottom, rule.bottom)
    lines = group_lines(written(inside))
    if len(lines) != 1:
        sign.doubt = doubts.UNCLEAR_LAYOUT
        canvas.add(sign)
        return
    latex, doubt = to_latex(lines[0].boxes)
    root = enclose([sign, rule, *inside], rf"\sqrt{{{latex}}}")
    root.size, root.baseline = lines[0].size, lines[0].baseline
    has_degree = bool(written(canvas.within(sign.left, sign.x + 0.1 * root.size, sign.y, sign.top)))
    root.doubt = root.doubt or doubt or (doubts.UNCLEAR_LAYOUT if has_degree else "")
    canvas.replace([rule, *inside], root)


def _fraction(canvas: Canvas, bar: Box, em: float) -> bool:
    """Unlike an underline or a table's rule, a bar is as wide as what it divides, and both parts are centred on it."""
    above, below = _touching(canvas, bar, em, side=1), _touching(canvas, bar, em, side=-1)
    if not above or not below or _meets_upright(canvas, bar, em):
        return False
    size = full_size(above + below)
    spans = [enclose(above), enclose(below)]
    is_centred = all(abs(span.x - bar.x) < 0.3 * size for span in spans)
    is_fitted = abs(bar.width - max(span.width for span in spans)) < 0.75 * size
    parts = [group_lines(above), group_lines(below)]
    is_unbroken = all(len(split_at_gaps(boxes, 0.9 * size)) == 1 for boxes in (above, below))
    if not (is_centred and is_fitted and is_unbroken and len(parts[0]) == len(parts[1]) == 1):
        return False
    (top, top_doubt), (bottom, bottom_doubt) = to_latex(parts[0][0].boxes), to_latex(parts[1][0].boxes)
    fraction = enclose([*above, *below, bar], rf"\frac{{{top}}}{{{bottom}}}")
    # The parts of a fraction in a line of text are set smaller than that line.
    beside = written(canvas.within(bar.left - 2 * em, bar.right + 2 * em, bar.y - 0.3 * em, bar.y + 0.3 * em))
    fraction.size = max(size, min(size / 0.7, full_size(beside) if beside else em))
    fraction.baseline = bar.y - AXIS * fraction.size
    fraction.doubt = fraction.doubt or top_doubt or bottom_doubt
    canvas.replace([*above, *below, bar], fraction)
    return True


def _touching(canvas: Canvas, bar: Box, em: float, side: int) -> list[Box]:
    """The line of boxes next above a bar (side 1) or below it (side -1), with its subscripts and exponents."""
    bottom, top = sorted((bar.y, bar.y + side * 3 * em))
    boxes = written(canvas.within(bar.left, bar.right, bottom, top))
    lines = group_lines(boxes)
    if not lines:
        return []
    nearest = lines[-1 if side == 1 else 0].boxes
    span = enclose(nearest)
    distance = span.bottom - bar.y if side == 1 else bar.y - span.top
    is_near = distance < 0.85 * max(em, full_size(nearest))
    return nearest if is_near and not _is_part_of_word(canvas, nearest) else []


def _is_part_of_word(canvas: Canvas, boxes: list[Box]) -> bool:
    """Whether the text goes on past these boxes, as it does over an underline or a brace."""
    first, last = boxes[0], boxes[-1]
    for box in canvas.within(first.left - first.size, last.right + last.size, first.bottom - 1, first.top + 1):
        is_alike = abs(box.baseline - first.baseline) < 0.1 and box.size == first.size and box not in boxes
        if is_alike and min(abs(first.left - box.right), abs(box.left - last.right)) < 0.06 * box.size:
            return True
    return False


def _meets_upright(canvas: Canvas, rule: Box, em: float) -> bool:
    """Whether the rule is a side of a table's cell or of a frame."""
    for end in (rule.left, rule.right):
        for box in canvas.within(end - 1, end + 1, rule.y - 3 * em, rule.y + 3 * em):
            if box.role is BoxRole.DRAWING and box.height > 0.5 * em and box.bottom - 1 < rule.y < box.top + 1:
                return True
    return False


def _underscore(canvas: Canvas, rule: Box, em: float) -> None:
    """TeX draws the underscore of a name as a short rule on the baseline."""
    if rule.width > 0.7 * em or written(canvas.within(rule.left + 0.5, rule.right - 0.5, rule.y, rule.y + 0.6 * em)):
        return
    for before in written(canvas.within(rule.left - em, rule.left, rule.y - 0.3 * em, rule.y + 0.6 * em)):
        if abs(before.baseline - rule.y) < 0.15 * em and rule.left - before.right < 0.3 * em:
            sign = Box("_", before.right, rule.right, rule.bottom, rule.top, before.baseline, before.size)
            sign.font, sign.order = before.font, before.order
            canvas.replace([rule], sign)
            return


def doubt_beside(canvas: Canvas, rule: Box, em: float) -> None:
    """A rule at the height of a minus sign strikes something out, or is a fraction that was not understood."""
    for box in written(canvas.within(rule.left - em, rule.right + em, rule.y - 0.5 * em, rule.y + 0.5 * em)):
        if 0.15 * box.size < rule.y - box.baseline < 0.4 * box.size and box.size > 0.9 * em:
            box.doubt = box.doubt or doubts.UNCLEAR_LAYOUT
