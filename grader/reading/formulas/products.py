"""Put in the multiplication signs that people leave out: `2a1`, `a2 cos q1`, `c1(a2 + d3)`, `a2.s1`."""

import re

from grader.reading.numerals import UNSIGNED
from grader.reading.program import operation_named
from grader.reading.scope import factors_of

_FUNCTION = r"(?:a|arc)?(?:sin|cos|tan)"
# A name that could be a symbol, and is hardly a word or a function of the student's.
_SYMBOL = r"(?:[^\W\d_]{1,8}_?\d++\w*+|[^\W\d_](?:_\w++)?+|pi)(?!\w)"
_SMALL_SYMBOL = r"(?:(?:[a-zL]c?_?\d++)++|[a-zLπ])"
_STARTS_FACTOR = rf"(?:{_SYMBOL}|(?:{_FUNCTION}|sqrt|exp)(?![a-z])|\()"
_NUMBER = rf"(?<![\w.]){UNSIGNED}"

# Each is a pattern and what replaces it, in order.
_TOUCHING = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # a2cos(q1)
        (rf"(?<=[\dπ])(?=(?:{_FUNCTION}|sqrt)(?![a-z]))", "*"),
        (r"\b([^\W\da])(?=(?:sin|cos)\()", r"\1*"),
        # cos q1 and cos^2 q1
        (rf"\b({_FUNCTION})(\^\d)? ++({_SYMBOL})(?! ?/)", r"\1\2(\3)"),
        # cos 2q1
        (rf"\b({_FUNCTION})(\^\d)? ++(\d++) ?({_SYMBOL})(?! ?[/^])", r"\1\2(\3*\4)"),
        # a2.c1
        (rf"((?<![\w.])[^\W\d]\w{{0,20}}(?<=\d)|\))\.(?={_STARTS_FACTOR})", r"\1*"),
        (rf"(?<=\d)\.(?={_STARTS_FACTOR})", "*"),
        # 2a1 and 2(a + b), but not 2i or sin^2(q1)
        (rf"(?<!sin\^)(?<!cos\^)(?<!tan\^)({_NUMBER})(?![ij]\b)(?={_STARTS_FACTOR})", r"\1*"),
        # (a + b)c1, (a)(b)
        (rf"\)(?={_STARTS_FACTOR})", ")*"),
        # c1(a2 + d3), but not q(1) or q1(t)
        (rf"\b({_SMALL_SYMBOL})\((?!\s*+(?:t|[\d:, ]++)\)|[^()]{{0,80}},)", r"\1*("),
    )
]
_SPACED = re.compile(rf"(?<=[\w)]) ++(?={_STARTS_FACTOR})")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*+")
_IS_SYMBOL = re.compile(_SYMBOL).fullmatch
_RAISED_NAME = re.compile(r"\b[^\W\d]\w*+(?=\^|\*\*)")
_GLUED = re.compile(r"\d[^\W\d_]")


def has_spaced_factors(text: str) -> bool:
    """Whether only a space stands between two things, as in `a2 cos(q1)`."""
    return bool(_SPACED.search(text))


def has_only_symbols(text: str) -> bool:
    """Whether every name is a symbol or a known function, so that this is no sentence."""
    return all(_IS_SYMBOL(name) or operation_named(name) or name in ("Matrix", "diff") for name in _NAME.findall(text))


def with_products(text: str, *, spaces_multiply: bool) -> str:
    """The text with a star wherever two factors touch, and if `spaces_multiply`, wherever a space parts them."""
    for pattern, replacement in _TOUCHING:
        text = pattern.sub(replacement, text)
    if not spaces_multiply:
        return text
    return _SPACED.sub("*", re.sub(rf"\b({_FUNCTION}(?:\^\d)?|sqrt|exp) ++\(", r"\1(", text))


def with_last_factors_apart(text: str) -> str:
    """In `m2l2^2` only l2 is squared. Other glued names wait for a scope, which may know them whole."""
    if not _GLUED.search(text):
        return text
    return _RAISED_NAME.sub(lambda name: "*".join(factors_of(name[0])), text)
