"""The source of a LaTeX report. Its text markup is taken off, and no other file is ever included."""

import re

from grader.reading.file import File, Format
from grader.reading.limits import Total
from grader.reading.printed.text import read_text
from grader.reading.values import Found

_BEGIN = "\\begin{document}"
_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]{0,200}+\}){0,200}+\}){0,2000}+)\}"
_LISTING = re.compile(r"\\(?:begin|end)\{(?:[vV]erbatim|lstlisting|minted|matlab(?:code|output))\}(?:[\[{].{0,200}+)?")
_COMMENT = re.compile(r"(?<!\\)%.*\n?")
_MACRO = re.compile(rf"\\(?:(?:re)?newcommand\*?\s*+\{{?|def)\\([a-zA-Z]{{1,40}}+)\}}?(?:\[(1)\])?\s*+{_GROUP}")
_DEEPEST_MACRO = 3
_COMMAND = re.compile(r"\\([a-zA-Z]++)")
_ARGUMENT = re.compile(rf"\s*+(?:{_GROUP}|(\w))")
_FLOAT = re.compile(r"\\begin\{table\*?\}(?:\[[\w!]*+\])?")
_CAPTION = re.compile(rf"\\caption{_GROUP}")
_MARKUP = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (rf"\\(?:(?:sub){{0,2}}section|paragraph)\*?{_GROUP}", r"\n## \1\n"),
        (rf"\\(?:textbf|textit|emph){_GROUP}", r"\1"),
        (r"\\(?:texttt|lstinline)\{([^{}]{0,200}+)\}|\\verb\|([^|\n]{0,200}+)\|", r"\1\2"),
        (r"\\_", "_"),
        (r"\\item\b(?:\[[^\]\n]{0,40}+\])?[ \t]*+", "\n"),
        (r"\\(?:begin|end)\{(?:table|figure|center|itemize|enumerate|description|document|small|landscape)\*?\}", "\n"),
        (r"\\(?:label|vspace|includegraphics|lstinputlisting)\*?(?:\[[^\]\n]{0,80}+\])?\{[^{}]{0,200}+\}", ""),
        (r"\\(?:maketitle|centering|noindent|(?:new|clear)page|newline|small|tiny|(?:footnote|script)size)\b", ""),
        (rf"\\begin\{{tabular\}}{_GROUP}", r"\n\\begin{tabular}{}\n"),
        (r"\\end\{tabular\}", r"\n\\end{tabular}\n"),
    )
]


def _read(file: File) -> list[Found]:
    """The values in a report's equations, tables and listings."""
    Total.TEXT.spend(len(file.text))
    preamble, _, body = file.text.rpartition(_BEGIN)
    macros = {macro[1]: macro for macro in _MACRO.finditer(preamble)}
    # Prose and listings take turns.
    parts = _LISTING.split(body)
    for number in range(0, len(parts), 2):
        prose = _COMMENT.sub("", parts[number])
        for _ in range(_DEEPEST_MACRO):
            prose = _expanded(prose, macros)
        parts[number] = _without_markup(prose)
    return read_text("\n".join(parts))


def _expanded(text: str, macros: dict[str, re.Match[str]]) -> str:
    """The text with the student's own commands written out, once. They may take one argument."""
    pieces, position = [], 0
    for command in _COMMAND.finditer(text) if macros else ():
        macro = macros.get(command[1])
        if macro is None or command.start() < position:
            continue
        argument = _ARGUMENT.match(text, command.end()) if macro[2] else None
        meaning = macro[3].replace("#1", argument[1] or argument[2] or "") if argument else macro[3]
        Total.TEXT.spend(len(meaning))
        pieces += [text[position : command.start()], meaning]
        position = (argument or command).end()
    return "".join([*pieces, text[position:]])


def _without_markup(text: str) -> str:
    before, *floats = _FLOAT.split(text)
    text = "\n".join([before, *map(_with_caption_on_top, floats)])
    for pattern, replacement in _MARKUP:
        text = pattern.sub(replacement, text)
    return text


def _with_caption_on_top(text: str) -> str:
    """`text` starts inside a table's float."""
    caption = _CAPTION.search(text.partition("\\end{table")[0])
    return f"{caption[1]}\n{text[: caption.start()]}{text[caption.end() :]}" if caption else text


def _recognises(file: File) -> bool:
    starts_like_latex = file.text.lstrip().startswith("\\documentclass") and _BEGIN in file.text
    return starts_like_latex or (file.suffix in FORMAT.suffixes and bool(file.text))


FORMAT: Format = Format("LaTeX", (".tex",), _read, _recognises)
