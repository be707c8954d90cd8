"""Choose the reader for a file. Its content decides, and its extension only where the content cannot."""

import re
import struct

from grader.reading.decoding import decode, normalise
from grader.reading.errors import SAVE_INSTEAD, LimitError, ReadError, UnrelatedError, damaged
from grader.reading.limits import Total
from grader.reading.printed import live, notebook
from grader.reading.printed.html import read_html
from grader.reading.printed.text import read_text
from grader.reading.printed.word import read_docx
from grader.reading.saved import delimited, npy, octave_binary, octave_text
from grader.reading.saved.archive import Members
from grader.reading.saved.isolation import Kind, isolated
from grader.reading.saved.jsonfile import parse_json
from grader.reading.saved.tree import Stored, flatten
from grader.reading.values import Found, Unreadable

_HDF5 = b"\x89HDF\r\n\x1a\n"
_PICTURE = f"A picture cannot be read. Copy the text from the Command Window and paste that. {SAVE_INSTEAD}"
_REFUSALS = (
    (rb"\s{0,20}%PDF", f"A PDF cannot be read. Copy the results out of it and paste them as text. {SAVE_INSTEAD}"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp|BM....\0\0\0\0|<svg", _PICTURE),
    (rb"\xd0\xcf\x11\xe0", "Old or password-protected Office files cannot be read. Save it as .xlsx, .csv or .docx."),
    (rb"\{\\rtf", "Rich text cannot be read. Save it as plain text (.txt)."),
    (rb"Rar!|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ", "This kind of archive cannot be read. Make a .zip instead."),
)
_PICKLE = re.compile(rb"\x80[\x02-\x05]")
_HTML = re.compile(r"\s*+(?:<\?xml[^>]{0,200}>\s*+)?(?:<!--|<!doctype html|<(?:html|head|body|pre|div|table)\b)", re.I)
_JSON = re.compile(r'\s*+(?:\{\s*+"|\[[\s\[]*+["{])')
_SCRIPTS = (".m", ".py")
_TABLES = (".csv", ".tsv")


def read_file(data: bytes, suffix: str) -> list[Found]:
    """The values in a file that is not an archive."""
    if (stored := _read_binary(data)) is not None:
        return _variables(stored)
    for signature, message in _REFUSALS:
        if re.match(signature, data, re.DOTALL):
            raise UnrelatedError(message)
    if _PICKLE.match(data):
        raise ReadError(npy.PICKLED)
    try:
        text = decode(data)
    except UnrelatedError:
        if suffix in (".mat", ".npy", ".npz", ".xlsx", ".mlx", ".zip"):
            raise damaged(f"{suffix} file") from None
        raise
    if not data or text.isspace() or not text:
        raise UnrelatedError("The file is empty. Check that it was saved (a diary needs `diary off`), then upload it.")
    return _read_textual(text, suffix)


def _variables(stored: Stored) -> list[Found]:
    if not (entries := list(flatten(stored))):
        raise UnrelatedError("The file is empty: it holds no variables. Compute the answers, then save them again.")
    return entries


def prepare_for(data: bytes) -> None:
    """Start a MAT-file's reader early. Loading it takes as long as all the rest of a command."""
    if kind := _native_kind(data):
        isolated.prepare(kind)


def _native_kind(data: bytes) -> Kind | None:
    if data.startswith(_HDF5) or data[512:520] == _HDF5:
        return "hdf5"
    if data[124:128] in (b"\0\x01IM", b"\x01\0MI"):
        return "mat5"
    return "mat4" if _is_mat4(data) else None


def _read_binary(data: bytes) -> Stored:
    if kind := _native_kind(data):
        return isolated.read(kind, data)
    if re.match(rb"MATLAB \d\.\d MAT-file", data):
        raise damaged("MAT-file")
    if data.startswith(b"\x93NUMPY"):
        return npy.read_npy(data)
    return octave_binary.read_octave_binary(data) if data.startswith(octave_binary.MAGIC) else None


def _is_mat4(data: bytes) -> bool:
    """v4 has no signature, only five small integers."""
    headers = [struct.unpack_from(order + "5I", data) for order in "<>"] if len(data) > 20 else []
    return any(kind < 1053 and is_complex < 2 and 1 < name < 100 for kind, _, _, is_complex, name in headers)


def _read_textual(text: str, suffix: str) -> list[Found]:
    if suffix in (".json", ".ipynb") or _JSON.match(text):
        try:
            return _read_json(text)
        except ReadError as error:
            # A printed Python dict or a pasted window may start like JSON, or be named so.
            is_cut_short = _JSON.match(text) and text.count("{") + text.count("[") != text.count("}") + text.count("]")
            if is_cut_short or suffix == ".ipynb" or isinstance(error, LimitError | UnrelatedError):
                raise
    if octave_text.is_octave_text(text):
        return _variables(octave_text.read_octave_text(text))
    if _HTML.match(text) or suffix in (".html", ".htm"):
        return read_html(text)
    if live.APPENDIX in text:
        return live.read_plain_live_script(text)
    is_script = suffix in _SCRIPTS
    delimiter = None if is_script else delimited.find_delimiter(text, is_declared_table=suffix in _TABLES)
    if delimiter and (entries := delimited.read_delimited(text, delimiter)):
        return entries
    return read_text(text, is_script=is_script)


def _read_json(text: str) -> list[Found]:
    try:
        document = parse_json(text)
    except LimitError:
        raise
    except ReadError:
        if text.isascii():
            raise
        document = parse_json(normalise(text))
    return notebook.read_notebook(document) if notebook.is_notebook(document) else _variables(document)


def read_package(data: bytes, members: Members) -> list[Found] | None:
    """The values in a zip that is one document, or None for a zip of files."""
    if "matlab/document.xml" in members or "matlab/output.xml" in members:
        document, output = (members.get(f"matlab/{part}.xml") for part in ("document", "output"))
        return live.read_mlx(document() if document else b"<document/>", output() if output else None)
    if "word/document.xml" in members:
        return read_docx(members["word/document.xml"]())
    if "xl/workbook.xml" in members:
        return _read_workbook(data, members)
    if "mimetype" in members or "[Content_Types].xml" in members:
        raise UnrelatedError("This kind of document cannot be read. Save it as .xlsx, .csv, .docx or plain text.")
    if members and all(path.endswith(".npy") and "/" not in path for path in members):
        return _variables({_array_name(path): _array(members, path) for path in members})
    return None


def _read_workbook(data: bytes, members: Members) -> list[Found]:
    from grader.reading.saved.excel import read_workbook

    # openpyxl unpacks the parts itself, so their true sizes are checked first.
    has_formulas = False
    for unpack in members.values():
        part = unpack()
        Total.TAGS.spend(part.count(b"<"))
        has_formulas |= b"</f>" in part
    if not (entries := read_workbook(data, has_formulas=has_formulas)):
        raise UnrelatedError("The workbook is empty, or holds no numbers. Put each answer on a sheet with its name.")
    return entries


def _array_name(path: str) -> str:
    return "" if path == "arr_0.npy" else path.removesuffix(".npy")


def _array(members: Members, path: str) -> Stored:
    try:
        return npy.read_npy(members[path]())
    except ReadError as error:
        return Unreadable(str(error))
