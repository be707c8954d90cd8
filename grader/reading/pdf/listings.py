"""Write the lines of a listing, or of prose, as the plain text that was printed."""

import re
from itertools import groupby, pairwise
from statistics import median

from grader.reading.numerals import UNSIGNED
from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import Box, PdfPage, first_doubt, text_of
from grader.reading.pdf.formulas import script_marks
from grader.reading.pdf.lines import Line
from grader.reading.printed.statements import depth_of

_NUMBERS = re.compile(rf"[-+]?{UNSIGNED}(?: [-+]?{UNSIGNED})*")
# What LaTeX's listings and exported notebooks put before the rest of a line that they have broken.
_HOOK = re.compile(r"↪|[,\ufffd]→")
_NOTEBOOK_PROMPT = re.compile(r"^\s*\[[\d ]+\]:")
_WIDEST_GAP = 200


def plain_text(line: Line, origin: float) -> str:
    """The line with its indentation from `origin`, and its columns, kept as spaces."""
    pitch = character_width(line)
    is_on_grid = line.is_monospaced
    text, reach = "", origin
    for word in line.words():
        if is_on_grid:
            spaces = round((word[0].left - origin) / pitch) - len(text)
        else:
            spaces = round((word[0].left - reach) / pitch)
        text += " " * min(max(spaces, 1 if text else 0), _WIDEST_GAP) + _spelled(word, line)
        reach = word[-1].right
    text = _NOTEBOOK_PROMPT.sub(lambda prompt: " " * len(prompt[0]), text).replace("␣", " ")
    text = re.sub(r"\]\^\(?[T⊤]\)?", "]'", text)
    doubt = first_doubt(line.boxes)
    # An odd sign in prose is no reason to refuse the value next to it.
    if doubt == doubts.OFF_THE_PAGE or (doubt and _has_mostly_digits(text)):
        return f"{text} {doubts.doubt_mark(doubt)}"
    return text


def _spelled(word: list[Box], line: Line) -> str:
    """A word with its scripts marked: a₂²c₁ is `a_2^2*c_1`."""
    if not any(map(line.is_script, word)):
        return text_of(word)
    text, follows_script = "", False
    for is_script, run in groupby(word, key=line.is_script):
        boxes = list(run)
        if is_script and text:
            text += script_marks(boxes, line.baseline)
        else:
            is_factor = boxes[0].text.isalnum() and not re.search(r"(?:sin|cos|tan)\^\w+$", text)
            text += "*" * (follows_script and is_factor) + text_of(boxes)
        follows_script = is_script and len(text) > len(boxes)
    return text


def _has_mostly_digits(text: str) -> bool:
    return sum(map(str.isdigit, text)) > sum(map(str.isalpha, text))


def character_width(line: Line) -> float:
    """The step from one character of a listing to the next."""
    if line.is_monospaced:
        steps = [
            after.x - before.x for before, after in pairwise(line.boxes) if after.left - before.right < 0.35 * line.size
        ]
        return max(median(steps) if steps else line.boxes[0].width, 1)
    return max((0.6 if line.is_letter_spaced else 0.3) * line.size, 1)


def unwrap(lines: list[Line], pages: list[PdfPage]) -> list[Line]:
    """Join each line that was broken at the right margin to its rest."""
    margins = _right_margins(lines, pages)
    # Every break is judged before any line is moved.
    is_rest = [False]
    open_brackets = 0
    left = min((line.left for line in lines), default=0)
    for before, line in pairwise(lines):
        open_brackets = open_brackets * is_rest[-1] + depth_of(text_of(before.boxes))
        is_broken = _is_broken(before, line, margins[before.page], pages[before.page].width - left)
        if is_broken and not open_brackets:
            is_broken = not _starts_next_formula(before.text(), line.text())
        is_rest.append(_drop_hook(line) or is_broken)
    joined: list[Line] = []
    for line, goes_on in zip(lines, is_rest, strict=False):
        if goes_on:
            _append(joined[-1], line)
        else:
            joined.append(line)
    return joined


def _drop_hook(line: Line) -> bool:
    hook = _HOOK.match(text_of(line.boxes[:2]))
    if not hook or len(line.boxes) <= 2:
        return False
    del line.boxes[: len(hook[0])]
    return True


def _right_margins(lines: list[Line], pages: list[PdfPage]) -> list[float]:
    """A page's text is taken to end as far from the right as it starts from the left, unless prose shows better."""
    left = min((line.left for line in lines), default=0)
    ends = [line.right for line in lines if not line.is_monospaced and len(line.boxes) > 50]
    usual_end = median(ends) if len(ends) > 2 else float("inf")
    return [min(page.width - left, max(usual_end, 0.7 * page.width)) for page in pages]


def _is_broken(line: Line, rest: Line, margin: float, widest: float) -> bool:
    """`margin` is where the prose ends. A listing may be wrapped further out, up to `widest`."""
    if line.right < 0.6 * margin or (
        line.page == rest.page and not 0 < line.baseline - rest.baseline < 1.7 * line.size
    ):
        return False
    text, rest_text = line.text(), rest.text()
    # What is off the paper was never wrapped.
    if line.boxes[-1].doubt == doubts.OFF_THE_PAGE and line.right > margin + 3 * line.size:
        return False
    first_word = rest.words()[0]
    would_fit = line.right + first_word[-1].right - rest.left + 2 * line.size < margin
    # The entries of a column end one above the other.
    if would_fit or (abs(line.right - rest.right) < 1 and abs(line.left - rest.left) > 1):
        return False
    if _NUMBERS.fullmatch(text):
        return bool(_NUMBERS.fullmatch(rest_text)) and len(rest_text.split()) < len(text.split())
    is_listing = (line.is_monospaced or line.is_letter_spaced) and (rest.is_monospaced or rest.is_letter_spaced)
    is_formula = bool(re.search(r"[*^]", text)) and not re.search(r"[%#;]|\.\.\.$|\]$", text)
    is_too_long = line.right > max(margin, widest) + 3 * line.size
    return is_listing and is_formula and not is_too_long and not re.search(r"=|^>>|^\[|:$", rest_text)


def _starts_next_formula(text: str, next_text: str) -> bool:
    """Whether a full line is a whole entry of a column. A program leaves out no operator, and spaces them alike."""
    if text.endswith(")") and (next_text[0].isalnum() or next_text[0] == "("):
        return True
    ends_in_operand = text[-1] == ")" or (text[-1].isalnum() and not re.search(r"\de$", text))
    return ends_in_operand and bool(re.match(r"-[\w(]", next_text) and re.search(r" [-+] ", text + next_text))


def _append(line: Line, rest: Line) -> None:
    """A break between numbers, or at a plus or minus sign, was at a space. Any other may be inside a name."""
    last, first = line.boxes[-1].text, rest.boxes[0].text
    is_spaced = bool(_NUMBERS.fullmatch(line.text())) or last in "+-,␣" or (first in "+-" and last not in "(*/^e")
    # What reached the edge was not lost after all.
    if line.boxes[-1].doubt == doubts.OFF_THE_PAGE:
        line.boxes[-1].doubt = ""
    line.extend(rest, gap=character_width(line) if is_spaced else 0)
