"""Look at what stands beside a value, for signs that it belongs to the value and was not read with it."""

import re

from grader.reading.errors import excerpt
from grader.reading.formulas.products import has_only_symbols
from grader.reading.places import Place
from grader.reading.values import Formula, Numbers, Value

_POWER_OF_TEN = r"(?:10 ?(?:\^|\*\*) ?[({]?[+-]?\d++[)}]?|1(?:\.0*+)?[eE][+-]?\d++|10{2,9}+)"
_TIMES = r"(?:[×*·⋅x]|\\times|\\cdot|times)"
# A line that is left multiplying something, such as "1e3 *", or only the sign if its number was lost.
_FACTOR_ABOVE = re.compile(rf"[\s$]*+(?:(?:[\d.eE^{{}}()+-]{{1,16}}+ *+{_TIMES})|×|10 ?\^\S{{1,6}}+)[\s$]*+")
_FACTOR_BELOW = re.compile(rf"[\s$(]*+(?:{_TIMES}|/) *+{_POWER_OF_TEN}[\s$).]*+")
# As in "J (×10^-3):", or "all entries times 1000".
_FACTOR_IN_WORDS = re.compile(
    rf"(?:(?<![\w.)\]])(?<![\d)\]] ){_TIMES}|units of|(?:scaled|multiplied|divided) by) *+{_POWER_OF_TEN}"
)
_MORE_TERMS = re.compile(r"\s*+(?:- ++|[+*/] *+)([\w(][^=:]*+)")


def doubt_from_neighbours(value: Value, place: Place) -> str:
    """Why the lines around a value make it unsure, or ""."""
    if not isinstance(value, Numbers | Formula) or not place.excerpt:
        return ""
    lines = place.excerpt.split("\n")
    start, end = place.marked
    above = next(filter(str.strip, reversed(lines[:start])), "")
    below = next(filter(str.strip, lines[end:]), "")
    factor = _FACTOR_ABOVE.fullmatch(above) or _FACTOR_BELOW.fullmatch(below)
    if "10" in place.excerpt or "1e" in place.excerpt:
        # A line above that has a value of its own is not about this one.
        words = lines[start:end][:1] + ([] if "=" in above.rstrip(" =") else [above])
        factor = factor or next(filter(None, map(_factor_in_words, words)), None)
    if factor:
        return f"{excerpt(factor[0].strip())} stands beside it and may be a scale factor, which was not applied."
    more = _MORE_TERMS.fullmatch(below) if isinstance(value, Formula) else None
    if more and has_only_symbols(more[1]) and re.search(r"[^\W\d]", more[1]):
        return f"The formula may go on with {excerpt(below.strip())}, which was not read as part of it."
    return ""


def _factor_in_words(line: str) -> re.Match[str] | None:
    """A factor in a caption, in a label or in a remark. One inside the value itself has been applied."""
    label = re.split(r"[=\[]|:\s++\S", line, maxsplit=1)[0]
    remark = re.search(r"\]\s*+[(,%#]?\s*+[a-wyzA-Z(][^\[\]]*+$", line)
    return _FACTOR_IN_WORDS.search(label) or (_FACTOR_IN_WORDS.search(remark[0][1:]) if remark else None)
