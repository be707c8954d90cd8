"""Write boxes that stand on one line as LaTeX."""

import re
from collections.abc import Sequence
from itertools import pairwise

from grader.reading.limits import check_brackets
from grader.reading.numerals import UNSIGNED
from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import Box, BoxRole, first_doubt, full_size, text_of

FUNCTIONS = r"(?:arc|a)?(?:sin|cos|tan)(?:h|d(?![a-z]))?|sqrt|exp|log|ln|abs|sign|conj"
# Letters side by side are a product, but for these names. `q1` is one name, where TeX's q₁ has a subscript.
_NAME = re.compile(rf"atan2|{FUNCTIONS}|(?:theta|alpha|sigma|tau|pi|d{{1,2}}q|RL|[^\W\d_][\u0300-\u036f]?)\d*")
_SIGNS = {"°": r"^\circ", "⊤": r"\top", "{": "(", "}": ")", "$": "?", "\\": "?", "%": "?", "&": "?", "#": "?"}
# A wider gap, in ems, ends a number or a name.
_WORD_GAP = 0.14


def to_latex(boxes: Sequence[Box], depth: int = 0) -> tuple[str, str]:
    """The formula on one line, and why it cannot be trusted, if so."""
    check_brackets(4 * depth)
    boxes = sorted(boxes, key=lambda box: (round(box.left, 1), box.order))
    doubt = first_doubt(boxes)
    # Without its rule, a root does not show where it ends.
    for sign, operand in pairwise(boxes):
        if sign.text == "√" and abs(sign.baseline - operand.baseline) > 0.1 * operand.size:
            doubt = doubt or doubts.UNCLEAR_LAYOUT
    parts: list[str] = []
    for is_script, run in _runs(boxes):
        if not is_script:
            parts += _tokens(run)
            continue
        baseline = baseline_of(boxes)
        lowered = [box for box in run if box.baseline < baseline]
        raised = [box for box in run if box.baseline >= baseline]
        base = parts.pop() if parts else "{}"
        if lowered:
            base = _with_subscript(base, lowered, depth)
        if raised:
            exponent, exponent_doubt = to_latex(raised, depth + 1)
            base += exponent if exponent in (r"^\circ", "'") else f"^{{{exponent}}}"
            doubt = doubt or exponent_doubt
        parts.append(base)
    return " ".join(parts), doubt


def baseline_of(boxes: Sequence[Box]) -> float:
    """The baseline of whatever is not a subscript or an exponent."""
    size = full_size(boxes)
    full = [box for box in boxes if box.size >= 0.9 * size] or boxes
    return min(full, key=lambda box: (not box.text.isalnum(), box.role is not BoxRole.GLYPH)).baseline


def script_marks(scripts: list[Box], baseline: float) -> str:
    """A subscript and an exponent as plain text, as in `_0^6` or `^(-3)`."""
    lowered = text_of(box for box in scripts if box.baseline < baseline)
    raised = text_of(box for box in scripts if box.baseline > baseline)
    marks = "_" + lowered.replace("-", "minus") if lowered else ""
    if raised in ("", "°", "'"):
        return marks + raised
    return f"{marks}^{raised}" if raised.isalnum() else f"{marks}^({raised})"


def _runs(boxes: Sequence[Box]) -> list[tuple[bool, list[Box]]]:
    """The boxes in runs that are scripts and runs that are not."""
    runs: list[tuple[bool, list[Box]]] = []
    if not boxes:
        return runs
    size, baseline = full_size(boxes), baseline_of(boxes)
    for box in boxes:
        rise = (box.baseline - baseline) / size
        is_script = box.size < 0.9 * size and not -0.06 < rise < 0.18
        if not runs or runs[-1][0] != is_script:
            runs.append((is_script, []))
        runs[-1][1].append(box)
    return runs


def _with_subscript(base: str, subscript: list[Box], depth: int) -> str:
    text = text_of(subscript)
    if base in ("c", "s", "C", "S") and text[0] in "θq":
        function = "cos" if base in "cC" else "sin"
        angle = to_latex(subscript, depth + 1)[0]
        # Two angles side by side are meant as a sum, but read as a product.
        if len(re.findall("[θq]", text)) == 1 + len(re.findall("[-+]", text)):
            return f"{function}({angle})"
    if base.endswith(r"\end{bmatrix}") and re.fullmatch(r"\d+[×x]\d+", text):
        return base
    # c₁₋₂ must not become c₁₂.
    label = re.sub(r"[^\w,+]", "", text.replace("-", "minus"))
    return f"{base}_{{{label}}}"


def _tokens(run: list[Box]) -> list[str]:
    tokens: list[str] = []
    text = ""
    for before, box in zip([run[0], *run], run, strict=False):
        if box.role is not BoxRole.GLYPH:
            tokens += [*_split(text), box.text]
            text = ""
        else:
            text += " " + box.text if box.left - before.right > _WORD_GAP * box.size else box.text
    return tokens + _split(text)


def _split(text: str) -> list[str]:
    # Mathematics puts spaces into 1.2e-03, and sometimes after a decimal point.
    text = re.sub(r"(?<=\d[eE]) ?([-+]) ?(?=\d)", r"\1", text)
    text = re.sub(r"(?<=\d\.) (?=\d)", "", text)
    # So does LibreOffice into a function's name that was typed as letters.
    text = re.sub(r"s ?i ?n|c ?o ?s|t ?a ?n", lambda name: name[0].replace(" ", ""), text)
    text = re.sub(r"(?:[.·] ?){3}", "…", text)
    pattern = rf"[^\W\d_]\w*_\w+|{UNSIGNED}|{_NAME.pattern}|\S"
    return [_SIGNS.get(token, token) for token in re.findall(pattern, text)]
