"""A page from MATLAB's publish, the Live Editor's export or Jupyter's. No link in it is followed."""

import re
from contextlib import suppress
from html import escape
from html.parser import HTMLParser

from grader.reading.errors import ReadError, damaged_if_rejected_by
from grader.reading.file import File, Format
from grader.reading.formulas.mathml import to_latex
from grader.reading.limits import Total
from grader.reading.printed.notebook_cells import Cells
from grader.reading.values import Found

_STARTS_LIKE_HTML = re.compile(
    r"\s*+(?:<\?xml[^>]{0,200}>\s*+)?(?:<!--|<!doctype html|<(?:html|head|body|pre|div|table)\b)", re.IGNORECASE
)
_CODE_CLASSES = {"codeinput", "language-matlab", "highlight", "input_area"}
_RESULT_CLASSES = {"jp-OutputArea-executeResult", "output_execute_result"}
_BLOCKS = {"p", "div", "pre", "tr", "li", "table", "body", "h1", "h2", "h3", "h4", "h5", "h6"}
_HIDDEN = {"script", "style", "title"}
_PROMPT = re.compile(r"(?:In|Out)\s?\[[\d\s]*+\]:")


def _read(file: File) -> list[Found]:
    text = file.text
    Total.TAGS.spend(text.count("<"))
    page = _Page()
    with damaged_if_rejected_by("html", "HTML page"):
        # Closing the parser would rescan an unfinished tag, which takes quadratic time.
        page.feed(_with_latex(text) + "\n<p>")
    page.flush()
    return page.cells.entries("page")


def _with_latex(text: str) -> str:
    """The page with each MathML element rewritten. One that is quoted in an attribute is left as it is."""
    *pieces, rest = text.split("</math>")
    for number, piece in enumerate(pieces):
        before, opener, inside = piece.rpartition("<math")
        pieces[number] += "</math>"
        if opener and not before.endswith(("'", '"')):
            with suppress(ReadError):
                pieces[number] = f"{before} $${escape(to_latex(f'<math{inside}</math>'))}$$ "
    return "".join([*pieces, rest])


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.cells = Cells()
        self._text: list[str] = []
        # The element that is being read as code, or skipped, and how many of its kind are open.
        self._special, self._is_code, self._depth = "", False, 0
        self._in_table = self._in_heading_cell = False

    def flush(self) -> None:
        text, self._text = "".join(self._text), []
        if self._is_code:
            self.cells.code(text)
        else:
            self.cells.outputs.read(text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        classes = set(attributes.get("class", "").split())
        if self._special:
            self._depth += tag == self._special
        elif tag in _HIDDEN or classes & _CODE_CLASSES:
            self.flush()
            self._special, self._is_code, self._depth = tag, tag not in _HIDDEN, 1
        elif classes & _RESULT_CLASSES:
            self.flush()
            self.cells.expect_result()
        elif formula := _formula(tag, attributes):
            self._text.append(f" $${formula.strip('$')}$$ ")
        self._lay_out(tag)

    def _lay_out(self, tag: str) -> None:
        self._in_table = self._in_table or tag == "table"
        self._in_heading_cell = self._in_heading_cell or tag == "th"
        if tag == "br" or (tag in _BLOCKS and not self._in_table) or tag == "tr":
            self._break_line(always=tag == "br")
        elif tag in ("td", "sup"):
            self._text.append("^" if tag == "sup" else "  ")

    def _break_line(self, *, always: bool = False) -> None:
        if always or (self._text and not self._text[-1].endswith("\n")):
            self._text.append("\n")

    def handle_endtag(self, tag: str) -> None:
        self._in_table = self._in_table and tag != "table"
        self._in_heading_cell = self._in_heading_cell and tag not in ("th", "tr", "table")
        if tag in _BLOCKS and not self._in_table:
            self._break_line()
        if tag == self._special:
            self._depth -= 1
            if not self._depth:
                self.flush()
                self._special, self._is_code = "", False

    def handle_data(self, data: str) -> None:
        is_hidden = (self._special and not self._is_code) or self._in_heading_cell or _PROMPT.fullmatch(data.strip())
        if not is_hidden:
            self._text.append(data.replace("\n", " ") if self._in_table else data)


def _formula(tag: str, attributes: dict[str, str]) -> str:
    """MATLAB shows mathematics as a picture, with its source in an attribute."""
    if "mathmlencoding" in attributes:
        with suppress(ReadError):
            return to_latex(attributes["mathmlencoding"])
    if tag == "img" and attributes.get("alt", "").startswith("$"):
        return attributes["alt"]
    return attributes.get("texencoding", "")


def _recognises(file: File) -> bool:
    return bool(file.text) and (file.suffix in FORMAT.suffixes or bool(_STARTS_LIKE_HTML.match(file.text)))


FORMAT: Format = Format("Web page", (".html", ".htm"), _read, _recognises, is_document=True)
