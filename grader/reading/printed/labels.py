"""Part a line into its label and its value, and make a name of the label."""

import re
from typing import NamedTuple

from grader.reading.limits import MAX_NAME_LENGTH
from grader.reading.numerals import NUMBER
from grader.reading.scope import looks_like_joint

# What is in brackets belongs to the label, whatever signs it holds: `T (q = q0)`, `J[0, :]`.
_BRACKETED = r"\((?:[^()\n]|\([^()\n]{0,30}+\)){0,100}+\)|\[[^=\[\]\n]{0,100}+\]"
CONSTRUCTOR = r"(?:\w{1,8}\.)?(?:array|tensor|matrix|(?:float|int)\d\d|\w{0,14}Matrix|S[EO][23])\("
_STARTS_VALUE = rf"(?:[\[(\s]*+[+-]?\.?\d|\[[\[\s(+-]*+(?:\w{{1,12}}+[(,*\d]|$)|{CONSTRUCTOR}|[⎡⎛])"
_STARTS_FORMULA = r"[-(]*+(?:(?:sin|cos|sqrt)\(|pi\b|\w{1,12}+\*|[a-zL]\d ?[-+^)])"

_EQUALS = re.compile(rf"((?:[^=≈≃≅≡(\[\n]|{_BRACKETED}){{1,120}}+)(?:==?>|=(?!=)|[≈≃≅≡])")
_COLON = re.compile(rf"((?:[^:=(\[\n]|{_BRACKETED}){{1,120}}+):(?![\w\\/]*+[:\\/])")
_ARROW = re.compile(rf"((?:[^-<→⇒←(\[\n]|-(?!-?>)|{_BRACKETED}){{1,120}}+)(?:--?>|<--?|[→⇒←])")
_SYMPY_EQUATION = re.compile(r"Eq\(([^\W\d]\w{0,60}+), ")
_DOUBLE_EQUALS = re.compile(r"(\s*+[^\W\d]\w{0,60}+ ++)==")
# `J [1 2]`, `1) [1 2]` and `0 [1 2]`.
_BARE = re.compile(
    rf"\s*+([^\W\d]\w{{0,60}}+|\(?\d{{1,3}}[.)]?) ++(?=\[[\[ \d.-]|{CONSTRUCTOR})|\s*+(\d{{1,3}}\)) ++(?={NUMBER})"
)
# `[T]`, as a section's title, and `(0, 1)  0.5`, as scipy lists a sparse matrix.
_IN_BRACKETS = re.compile(
    rf"\s*+\[(?!nan|inf|pi|NaN|Inf|[qsc]\d)([^\W\d]\w{{0,60}}+)\](?=\s*+$| ++{_STARTS_VALUE})(?!\s*+\[\w++\]$)"
    rf"|\s*+(\(\d++, ?\d++\))\s++(?={NUMBER}\s*+$)"
)
# `1) [0.5 1.5]  error: 1e-16` has its value before its first sign.
_CHECKED_ITEM = re.compile(
    r"\s*+((?:sol\w*+|config\w*+)? ?[#(]?\d{1,3}[.)]? ++)?"
    r"(\[ *+-?\d++\.[\de+-]*+[, ][-+\d.e, ]++\])[, |]++[^\W\d][^:=]{0,40}+[:=]",
    re.IGNORECASE,
)
_OPENS_RECORD = re.compile(r"\s*+(?:\w*+\()?\[?[{(]\s*+(?:['\"]|\w++[:=])|\s*+\w++\(\w++=")
_VALUE = re.compile(rf"\s*+(?:{_STARTS_VALUE}|{_STARTS_FORMULA})")
_WHOLE_VALUE = re.compile(rf"\s*+(?:[\[(]++\s*+{NUMBER}[\s,]|{CONSTRUCTOR}|-?\d++\.\d)")
_VERB = r"(?:is|are|was|were|equals?|be|becomes?|gives?|yields?|gets?|obtains?|ist|es|est)"
_AFTER_VERB = r"(?: (?:equal to|given by|given as|about|approximately|as follows|then|thus|found to be|computed as))?"
_SENTENCE = re.compile(rf"([^\n]{{1,150}}?\s{_VERB}{_AFTER_VERB}) ++(?={_STARTS_VALUE}|{_STARTS_FORMULA})")
_WORDS_THEN_VALUE = re.compile(
    rf"(\W{{0,10}}+[^\W\d](?:[^=\[(\n]|{_BRACKETED}){{0,120}}?)(?:[ \t]++|\.{{3,}}+ *+)"
    rf"(?=\[[\[\s]*+{NUMBER}[\s,]|\((?!\d++,(?: \d++)?\) ++\S){NUMBER},"
    rf"|{CONSTRUCTOR}|⎡|[+-]?\d++[.,]\d|{NUMBER}(?:,?\s++{NUMBER})++\s*+$)"
)
_LATER_SIGN = re.compile(
    rf"(?:[^:=\[(\n]|{_BRACKETED}|=(?=\s*+[\[\d-])){{1,200}}?(?::|\s{_VERB})(?=\s*+$| ++{_STARTS_VALUE})"
)
_ENDS_IN_CONDITION = re.compile(r"(?:\b(?:at|for|with|when|given|using|if)|@) (?:\w++ ){0,2}[\w()]++\s*+$")

_DECORATION = re.compile(r"""^(?:[\s*#%>=$"'`{,•·▪◦►▶✓✔|~-]|_(?=_*+\s)|\(?\w{1,2}[.)]\s)++""")
_EMPHASIS = re.compile(r"(?<!`)`([^`]++)`|(?<=[:=] )\*\*([\[(\d-][^*]*+)\*\*")
_IN_BARS = re.compile(r"^\| ?([A-Z]\w{0,20}+) ?\|$")
_TRAILING = " \t*#=:$\"'`-~.<,"
_TRAILING_VERB = re.compile(rf" ++{_VERB}{_AFTER_VERB}$")
_SHAPE = re.compile(r"(?<=\w) \((?:(?:[2-9]|\d\d++),(?: \d++)?|(?:shape|size)[ =:]{1,3}(?:\([\d, ]*+\)|[\dx]++))?\)$")
_SOLUTION_THEN_NAME = re.compile(r"\W*+(?:sol(?:ution)?|config\w*+) ?#?\d++(?=[-,>→| ]++[^\W\d]{1,5}_?\d$)", re.I)
_LIST_OF_NAMES = re.compile(r"[(\[][^\W\d]\w*+(?:[,; ]++[^\W\d]\w*+)++[)\]]")
_ASIDE = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_HARMLESS_ASIDE = re.compile(r"\d+ ?[x×] ?\d+|m|rad|N\W?m|SI|numeric(al)?|symbolic|d{0,2}(q|theta|θ)|t|[dlL]_?\d")


class Labelled(NamedTuple):
    """`J = [1 2]` as its label, its sign and the rest. Any sign that does not assign is given as ":"."""

    label: str
    sign: str
    rest: str


def without_emphasis(line: str) -> str:
    """The line without Markdown's backticks, and without its stars round a value."""
    if "`" not in line and "**" not in line:
        return line
    return _EMPHASIS.sub(lambda marked: marked[1] or marked[2], line)


def starts_value(text: str) -> bool:
    """Whether a text begins as a number, a list or a formula does."""
    return bool(_VALUE.match(text))


def split_label(text: str) -> Labelled | None:
    """The text parted at the sign that ends its label, or None if it has no such sign."""
    item = _CHECKED_ITEM.match(text)
    if item:
        return Labelled(item[1], ":", item[2]) if item[1] else None
    equals = _EQUALS.match(text)
    colon = _COLON.match(text) if not equals or ":" in equals[1] else None
    if equals and not (colon and _WHOLE_VALUE.match(text, colon.end())):
        return _past_condition(text, equals)
    if colon:
        return _past_heading(text, colon)
    equation = _SYMPY_EQUATION.match(text)
    if equation:
        return Labelled(equation[1], "=", text)
    other = _ARROW.match(text) or _DOUBLE_EQUALS.match(text) or _BARE.match(text)
    other = other or _IN_BRACKETS.match(text)
    if other:
        return Labelled(other[1] or other[2], ":", text[other.end() :])
    return None


def _past_condition(text: str, equals: re.Match[str]) -> Labelled:
    """In `T at q = [0 1]: [[…]]` and `t = 0.5: [1 2]`, the first sign is part of the label."""
    label, rest = equals[1], text[equals.end() :]
    is_condition = " " in label.strip() and bool(_ENDS_IN_CONDITION.search(label))
    if is_condition or ": " in rest[:200]:
        later = _LATER_SIGN.match(rest)
        if later and "lambda" not in later[0] and (is_condition or not re.search(r"[A-Za-z]{2}|[{'\"]", later[0])):
            end = equals.end() + later.end()
            return Labelled(text[:end], ":", text[end:])
    if is_condition:
        second = _EQUALS.match(rest)
        if second and not re.search("[A-Za-z]{2}", second[1]):
            return Labelled(f"{label}={second[1]}", "=", rest[second.end() :])
    return Labelled(label, "=", rest)


def _past_heading(text: str, colon: re.Match[str]) -> Labelled:
    """In `Task 1: T: [1 2]`, the last colon ends the label."""
    end = colon.end()
    for _ in range(3):
        rest = text[end : end + 100]
        later = None if starts_value(rest) or _OPENS_RECORD.match(rest) else _COLON.match(text, end)
        if later is None:
            break
        end = later.end()
    return Labelled(text[: end - 1], ":", text[end:])


def split_sentence(text: str) -> Labelled | None:
    """A value after words with no sign between: `The pose T is [[…]]`, `tau 0.5 1.2`."""
    words = _SENTENCE.match(text) or _WORDS_THEN_VALUE.match(text)
    return Labelled(words[1], ":", text[words.end() :]) if words else None


def heading_of(label: str) -> str:
    """The `Task 2` of `Task 2: T`, or "" if the label has no heading."""
    label = label.strip().rstrip(_TRAILING)
    heading = label.rpartition(": ")[0]
    if heading:
        return heading if heading.count("(") <= heading.count(")") else ""
    solution = _SOLUTION_THEN_NAME.match(label)
    return solution[0] if solution else ""


def tidy_name(label: str) -> str:
    """`2) Pose: **T(q)** is` is T. An index, as in `J(:, 1)`, is kept."""
    label = label.strip()
    if label.isidentifier():
        return label[: 2 * MAX_NAME_LENGTH]
    label = label[: 2 * MAX_NAME_LENGTH].rstrip(_TRAILING)
    heading = heading_of(label)
    name = label[len(heading) :].lstrip(": ,→") if heading else label
    if heading and _LIST_OF_NAMES.fullmatch(name):
        name = heading
    name = _DECORATION.sub("", _IN_BARS.sub(r"det(\1)", name))
    name = _SHAPE.sub("", name)
    name = _TRAILING_VERB.sub("", name).replace("`", "").replace("**", "").rstrip(_TRAILING)
    aside = _ASIDE.search(name)
    if aside is None:
        return name
    parts = [part.strip() for part in aside[1].split(",")]
    is_harmless = all(_HARMLESS_ASIDE.fullmatch(part) or looks_like_joint(part) for part in parts)
    return name[: aside.start()] if is_harmless else name
