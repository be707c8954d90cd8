"""Find the equations in LaTeX."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.reading.formulas.latex import FONTS, MATRIX_ENVIRONMENTS, to_plain
from grader.reading.formulas.literal import parse_value
from grader.reading.names import is_neutral
from grader.reading.printed.lines import Lines
from grader.reading.printed.number_rows import split_row
from grader.reading.values import Formula, Numbers

_DISPLAYS = r"(?:equation|align|alignat|flalign|gather|eqnarray|multline|displaymath|math|dmath)\*?"
_NOT_SHOWN = re.compile(r"\\(?:begin|end)\{(?:aligned|split|gathered)\}|\\(?:nonumber|notag)\b|\{\}(?=\s*+[-+=])")
_IMPLIES = re.compile(r"\\(?:(?:Long|Left)?[rR]ightarrow|implies|therefore|iff)\b|[⇒⟹∴⇔→]")
# Equations behind one brace.
_SYSTEM = re.compile(
    r"(?:\\left\s*+\\\{\s*+\\begin\{(?:array\}\{[clr]++|matrix)\}|\\begin\{cases\})(?=[^=]{1,40}+=)"
    r"((?:[^\\]|\\(?!end\b)){1,5000}+)\\end\{\w++\}(?:\s*+\\right\s*+\.)?"
)
# The & before the second of two equations in one row of an alignment.
_NEXT_COLUMN = re.compile(r"&(?=(?:[^&=\\]|\\[a-z]){1,30}+&\s*+=)")
_ENDS_DISPLAY = re.compile(r"(?:\$\$?|\\\])\s*+$")
_CONTINUES_DISPLAY = re.compile(r"\s*+(?:\$\$?|\\\[)\s*+(?=[=≈]|[-+][^=]*+$)")
_COMPARISON = re.compile(r"(?:(?:\\(?:neq?|[gl]eq?)|[≠<>≤≥])\s*+0|\u0338)$")
_ENVIRONMENTS = rf"\s*\{{(?:{MATRIX_ENVIRONMENTS}|{_DISPLAYS})\}}"
_CUE = re.compile(
    rf"\$|\\\[|\\\(|\\begin{_ENVIRONMENTS}|\\(?:[dt]?frac|left|sin|cos|theta|pi|tau|sigma|cdot|math..|sqrt)(?![a-z])"
    # A subscript in braces, unless it is only in the name that is assigned to.
    r"|[_^]\{(?![^=\n]{0,80}+=)"
)
_PLAIN_NOTATION = re.compile(r"Matrix\(|[*⋅](?:sin|cos)\(|[⎡⎢⎣]")
_OPENS = re.compile(rf"\\begin{_ENVIRONMENTS}|(?<!\\)\\\[|\\left\b")
_CLOSES = re.compile(rf"\\end{_ENVIRONMENTS}|\\\]|\\right\b")
_DELIMITER = re.compile(rf"\$\$?|(?<!\\)\\[\[\]()]|\\(?:begin|end)\{{{_DISPLAYS}\}}")
_COMMENT = re.compile(r"(?<!\\)%.*")
_QUOTED = re.compile(r"""(['"])(.*)\1""")
_WHERE = re.compile(r"\\(?:textrm|mathrm|text)\s*\{\s*where\s*\}")
_OUTER_ARRAY = re.compile(r"\\begin\{array\}\{l\}")
_STRUCTURE = re.compile(r"\\(?:begin|end)\b|\\\\|\\(?:q?quad|approx|simeq)\b|\\.|[{}()\[\]=≈,&]")
_OPENERS = ("{", "(", "[", r"\{", r"\begin")
_CLOSERS = ("}", ")", "]", r"\}", r"\end")
_EQUALS = ("=", "≈", r"\approx", r"\simeq")
_BREAKS = (",", "\\\\", r"\quad", r"\qquad")
_UNIT = re.compile(
    r"\\(?:text|mathrm)\{[ ~]?\[?(?:m|rad|N\W{0,2}m|m/s|rad/s)\]?\}"
    r"(?=$|\s*+(?:[,;&)\]]|\\\\|\\[}]|\\right|\\end))"
)
_DECIMAL = re.compile(r"[-\s]*+\d++\.\d++")
_END_OF_MATRIX = re.compile(r"\\end\{\w++\}(?:\s*+(?:\\right)?[)\]])?(?:\s*+\^\s*+(?:\{[^{}]{1,20}+\}|T|\\top))?")
_SI_UNIT = re.compile(r"m|rad|Nm?|m/s|rad/s|kgm\^?2")
_UNIT_MARKUP = re.compile(r"\\(?:cdot|si|unit|q?quad)\b|[·⋅*()\[\]\s.]")
_BOX = re.compile(r"\\(?:boxed|fbox|underbrace|overbrace)\s*+(?=\{)")
_BRACE = re.compile(r"(?<!\\)[{}]")
_BRACE_LABEL = re.compile(r"\s*+[_^]\s*+(?:\{((?:[^{}]|\{[^{}]{0,40}+\}){0,60}+)\}|(\w))")
_EVALUATED_AT = re.compile(r"(?:\\(?:[bB]igg?r?|right)\s*+)?(?:\||\\r?vert)\s*+_.*")
_MOST_BOXES = 20
_NOT_IN_NAMES = re.compile(
    rf"{FONTS}|\\(?:left|right|displaystyle|underline|rm|bf|it)\b|\\label\{{[^{{}}]*\}}|\\[,;:! ]|[\\{{}}&~]"
)
_EXPRESSION = re.compile(r"(?:sin|cos|tan)\b|[cs]_\{?\d|\\sigma_|[\w}] ?[-+] ?[\w{\\].{0,200}(?:q|theta|d)\}*+_")
_MATRIX_MARKUP = re.compile(r"\\(?:begin|end)\{\w++\}(?:\{[clr]++\})?|[()\[\]]")
_ONE_MATRIX = re.compile(
    r"\s*+(?:\\left)?[(\[]?\s*+\\begin\{[^vV].*\\end\{\w++\}\s*+(?:\\right)?[)\]]?[\s.,]*+", re.DOTALL
)
_SMALL_WORDS = re.compile(r"[a-z]{2,}+(?:[ ,]++[a-z]{2,}+)*+[ ,:]*+")
_LINKING_WORD = re.compile(r"\b(?:where|while|when|since|because|respectively|or|but)\b")
_TARGET = re.compile(r"(?:\s*+0)++[\s.,]*+|(?:\s*+[^\W\d](?:\s*+_\s*+[a-z]{1,3})?(?!\w))++[\s.,]*+")
_DECIMAL_COMMA = re.compile(r"(?<=\d),\d")
_TRAILER = re.compile(r"(?:[\s.,;]|\\[,;:! ]|\\mathrm\{\}|\\\\)*+")


class Equation(NamedTuple):
    """`name = latex`. Either may be empty."""

    name: str
    latex: str
    definitions: str = ""

    @property
    def is_matrix(self) -> bool:
        return "\\begin" in self.latex

    def value(self) -> Numbers | Formula:
        abbreviations = {name: to_plain(latex) for name, latex, _ in _equations(self.definitions) if name and latex}
        return parse_value(to_plain(self.latex), abbreviations)


def is_latex(text: str) -> bool:
    """Whether there is LaTeX in the text, and not only in its symbols' names, as in `a_{2}*cos(\\theta_1)`."""
    if not _CUE.search(text):
        return False
    return "$" in text or "\\begin" in text or not (_PLAIN_NOTATION.search(text) or split_row(text))


def gather(lines: Lines) -> str:
    """The line at the cursor, and the following ones until its mathematics is closed."""
    parts = [_gather_display(lines)]
    # A long equation may go on in the next display, which then starts with its sign.
    while "=" in parts[0] and _ENDS_DISPLAY.search(parts[-1][-20:]):
        gap = int(not lines.peek().strip())
        opening = _CONTINUES_DISPLAY.match(lines.peek(gap))
        if opening is None:
            break
        lines.position += gap
        parts[-1] = parts[-1].rstrip().removesuffix("\\]").rstrip("$")
        parts.append(_gather_display(lines)[opening.end() :])
    return " ".join(parts)


def _gather_display(lines: Lines) -> str:
    parts = []
    depth = dollars = displays = 0
    while lines:
        line = _COMMENT.sub("", lines.take())
        quoted = _QUOTED.fullmatch(line.strip())
        if quoted:
            line = quoted[2]
        parts.append(line)
        depth += len(_OPENS.findall(line)) - len(_CLOSES.findall(line))
        dollars += line.count("$")
        displays += line.count("$$")
        is_in_display = displays % 2 and lines.peek().strip()
        is_inline = dollars % 2 and "\\" in lines.peek()
        if not (depth > 0 or is_in_display or is_inline):
            break
    return " ".join(parts)


def find_equations(latex: str) -> Iterator[Equation]:
    """The equations in some LaTeX. Text between the mathematics is given too, as an equation without a name."""
    latex = _NOT_SHOWN.sub(" ", _unboxed(latex))
    latex = _IMPLIES.sub("$ $", _SYSTEM.sub(r"$ $\1", latex))
    for piece in _DELIMITER.split(latex):
        head, *tail = _WHERE.split(piece, maxsplit=1)
        if tail and tail[0].rstrip().endswith(r"\end{array}"):
            head, tail = _OUTER_ARRAY.sub("", head, count=1), [tail[0].rstrip().removesuffix(r"\end{array}")]
        for equation in _equations(head):
            yield equation._replace(definitions="".join(tail))


def _unboxed(latex: str) -> str:
    """Take off frames and braces. What `\\underbrace{…}_{J}` names is added as an equation of its own."""
    named = []
    for _ in range(_MOST_BOXES):
        box = _BOX.search(latex)
        end = _end_of_group(latex, box.end()) if box else None
        if box is None or end is None:
            break
        inside = latex[box.end() + 1 : end - 1]
        label = _BRACE_LABEL.match(latex, end) if "brace" in box[0] else None
        if label:
            named.append(f"${label[1] or label[2]} = {inside}$")
            inside, end = f"{{{inside}}}", label.end()
        latex = f"{latex[: box.start()]} {inside} {latex[end:]}"
    return " ".join((latex, *named))


def _end_of_group(latex: str, start: int) -> int | None:
    depth = 0
    for brace in _BRACE.finditer(latex, start):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return brace.end()
    return None


def _equations(latex: str) -> Iterator[Equation]:
    """In `J = A B = [1 2]` the first side names the last."""
    merged: list[list[list[str]]] = []
    for sides in _statements(latex):
        opening = sides[0].lstrip(" &")
        if not opening and len(sides) == 1:
            continue
        if merged and len(merged[-1]) > 1 and not opening and len(sides) > 1:
            merged[-1] += [[side] for side in sides[1:]]
        elif merged and len(sides) == 1 and (_continues(opening) or not "".join(merged[-1][-1][-1:]).strip()):
            merged[-1][-1].append(opening)
        else:
            merged.append([[side] for side in sides])
    for parts in merged:
        sides = [" ".join(pieces) for pieces in parts]
        # `expr = 0` and `expr = [x; y]` say what to solve for. Their value is the expression.
        if len(sides) > 1 and _EXPRESSION.search(sides[-2]) and _is_target(sides[-1]):
            sides.pop()
        # In `J = [all its entries] = [J_v; J_w]`, the last side only names the blocks.
        if len(sides) > 2 and _entries_in(sides[-2]) > _entries_in(sides[-1]) > 0:
            sides.pop()
        # As in MATLAB, `ans` is a result that goes by the words before it.
        name = (as_name(sides[0]) or "ans") if len(sides) > 1 else ""
        value = _trim(sides[-1])
        if name or value:
            yield Equation(name, value)


def as_name(latex: str) -> str:
    """The words or the name in some LaTeX, without its markup."""
    latex = latex[-300:]
    if "\\begin" in latex:
        latex = re.sub(r"\s*+(?:\\\\|&)\s*+", ", ", _MATRIX_MARKUP.sub("", latex))
    if latex.count("|") < 2:
        latex = _EVALUATED_AT.sub("", latex)
    return " ".join(_NOT_IN_NAMES.sub("", latex).split()).replace("_ ", "_").strip(" .❑")


def _entries_in(side: str) -> int:
    """About how many entries a side has if it is one matrix and nothing else, and otherwise 0."""
    if side.count("\\begin") != 1 or not _ONE_MATRIX.fullmatch(side):
        return 0
    return 1 + side.count("&") + side.count("\\\\")


def _is_target(side: str) -> bool:
    """Whether a side holds nothing but zeros, or nothing but unknowns such as x and p_y."""
    entries = _NOT_IN_NAMES.sub(" ", _MATRIX_MARKUP.sub(" ", side)).replace("_ ", "_")
    return bool(_TARGET.fullmatch(entries))


def _continues(opening: str) -> bool:
    return opening.startswith(("+", "-", r"\cdot", r"\times", r"\begin"))


def _trim(latex: str) -> str:
    latex = latex.strip().rstrip(".,; ") if not latex.rstrip().endswith(("\\,", "\\;", "right.")) else latex.strip()
    return "" if _TRAILER.fullmatch(latex) else _without_unit(_without_words(_COMPARISON.sub("", latex)))


def _without_unit(latex: str) -> str:
    """After a matrix or a decimal number a unit needs no upright letters, since no factor would stand there."""
    value = _END_OF_MATRIX.match(latex, max(0, latex.rfind("\\end"))) or _DECIMAL.match(latex)
    if value and _SI_UNIT.fullmatch(as_name(_UNIT_MARKUP.sub("", latex[value.end() :]))):
        return latex[: value.end()]
    return _UNIT.sub("", latex)


def _without_words(latex: str) -> str:
    """The sentence may go on inside the mathematics, as in `[1 2] \\text{ and}`. Its words are no factors."""
    matrix = _END_OF_MATRIX.match(latex, max(0, latex.rfind("\\end")))
    words = as_name(latex[matrix.end() :]) if matrix else ""
    is_sentence = _SMALL_WORDS.fullmatch(words) and is_neutral(_LINKING_WORD.sub("", words))
    return latex[: matrix.end()] if matrix and is_sentence else latex


def _statements(latex: str) -> Iterator[list[str]]:
    """Each statement as the texts between its equals signs."""
    sides: list[str] = []
    # The pieces of the side that is being read.
    pieces: list[str] = []
    start = depth = 0
    for mark in _STRUCTURE.finditer(latex):
        sign = mark[0]
        depth += (sign in _OPENERS) - (sign in _CLOSERS)
        if depth > 0 or sign not in (*_EQUALS, *_BREAKS, "&"):
            continue
        is_decimal = bool(_DECIMAL_COMMA.match(latex, mark.start()))
        is_break = (sign in _BREAKS and not is_decimal) or bool(sides and _NEXT_COLUMN.match(latex, mark.start()))
        pieces += [latex[start : mark.start()], "." if is_decimal else " "]
        start = mark.end()
        if sign in _EQUALS or is_break:
            sides.append("".join(pieces).strip())
            pieces = []
        if is_break:
            yield sides
            sides = []
    yield [*sides, ("".join(pieces) + latex[start:]).strip()]
