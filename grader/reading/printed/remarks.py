"""Cut a value free of what is written round it: the other sides of an equation, and words after it."""

import re

from grader.reading.numerals import UNIT, UNSIGNED

MANY_DECIMALS = re.compile(r"\d\.\d{3}")
_IN_NUMBERS = re.compile(rf"(?:array)?[\s\[(]*+[+-]?{UNSIGNED}(?![\w*/^])(?! [*/+-] )")
_SIGN_OR_BRACKET = re.compile(r"[()\[\]{}]|(?<![<>~!])==?(?!>)|[≈≃≅]")
_EQUATION = re.compile(r"Eq\((\w++|Matrix\(\[[\w\[\], ]*+\]\)),(.*)\)|Eq\((.*), (0)\)", re.DOTALL)
_UNKNOWNS = re.compile(r"(?:Matrix)?[\s(\[]*+(?:0|[^\W\d]\w*+)(?:[\s,;\[\]]++[^\W\d]\w*+)*+[\s)\]']*+")
_NUMBER = re.compile(rf"[+-]?[\d.,]*\d(?:[eE][+-]?\d++)?°?(?: ?{UNIT}\b)?")
_LIST = re.compile(r"(?:[\w.]{0,20}+\(|\[)")
_TRANSPOSE = re.compile(r"\.?'|\^T\b|\.T\b|ᵀ")
# Words after a value. Those that would scale it are no remark, and after a number neither are bare words: "4 by 4".
_ASIDE = rf"[(\[](?![\[\s]*+[+-]?{UNSIGNED}[\s,]*+[-+\d.)\]])"
_REMARK = re.compile(rf"\.(?:\s|$)|,\s++[^\W\d]|\s*+(?:--?>|<--?|=>|[→←⇒✓✔±]|\+/-|--|\| |{_ASIDE})")
_WORDY_REMARK = re.compile(r"\s++(?:- )?(?!(?:x|times|pi|transposed?|T|e|i|j)\b|[^\W\d]\d)[^\W\dπ]")
_AFTER_FORMULA = re.compile(
    r"\.$|\.\s++[A-Z][a-z]|,?(?<!\s)\s++(?:--?>|[→⇒]|where\b|which\b|so\b|\((?=[a-z]{2,}+ [a-z]{2}))"
)
_AND_SO_ON = re.compile(r"(?<=[\w)\]]),? (?:etc|and so (?:on|forth)|respectively)\.?$|(?<=\)),? ?(?:\.{3}|…)$")


def without_equation(text: str) -> str:
    """The first side that is in numbers, or else the last. The 0 of `expr == 0` and the x of `expr == x` are none."""
    if "=" not in text and text.isascii() and not text.startswith("Eq("):
        return text
    sides = _sides(text)
    telling = [side for side in sides if not _UNKNOWNS.fullmatch(side)] or sides[-1:]
    return next(filter(_IN_NUMBERS.match, telling), telling[-1])


def _sides(text: str) -> list[str]:
    """What stands between the equals signs that are outside all brackets."""
    equation = _EQUATION.fullmatch(text.strip())
    if equation:
        return [side.strip() for side in equation.groups() if side]
    sides = []
    start = depth = 0
    for mark in _SIGN_OR_BRACKET.finditer(text):
        if mark[0] in "([{":
            depth += 1
        elif mark[0] in ")]}":
            depth -= 1
        elif depth == 0:
            sides.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*sides, text[start:].strip()]


def without_etcetera(text: str) -> str:
    """`s1 = sin(q1), etc` is one formula, and no list of two."""
    ending = _AND_SO_ON.search(text, max(0, len(text) - 20))
    return text[: ending.start()] if ending else text


def without_remark(text: str) -> str | None:
    """`[1 2] -> rank 5` without its remark, or None if it has none."""
    number = _NUMBER.match(text)
    if number and _REMARK.match(text, number.end()):
        return number[0]
    if number and MANY_DECIMALS.search(number[0]) and re.match(r" [a-z]{2,}+ [a-z]", text[number.end() :][:30]):
        return number[0]
    end = _end_of_list(text) if _LIST.match(text) else None
    # What follows `cos(q1)` or `(a + b)` may be more of the formula.
    is_list = end is not None and (text.startswith(("[", "array", "Matrix")) or "," in text[:end])
    if end and is_list and (_REMARK.match(text, end) or _WORDY_REMARK.match(text, end)):
        return text[:end]
    remark = _AFTER_FORMULA.search(text)
    return text[: remark.start()] if remark else None


def _end_of_list(text: str) -> int | None:
    depth = 0
    for mark in re.finditer(r"[()\[\]]", text):
        depth += 1 if mark[0] in "([" else -1
        if depth == 0:
            transpose = _TRANSPOSE.match(text, mark.end())
            return (transpose or mark).end()
    return None
