"""Bytes to text, and the characters of PDFs, word processors and terminals to the ones that were typed."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
_EAST_ASIAN_PAGES = ["gb18030", "cp932", "cp949", "big5"]
# "Columns" and the times sign in these code pages: all that reading needs beyond ASCII.
_EAST_ASIAN_CUES = re.compile(r"\d ?[列열]|列 ?\d|\d×\d")
_CONTROLS = re.compile(rb"[\x00-\x06\x0e-\x19\x1c-\x1f]")
_TYPED = {
    **dict.fromkeys(map(ord, "−‐‑‒–—﹣－"), "-"),
    **dict.fromkeys(map(ord, "∗⁎＊"), "*"),
    **dict.fromkeys(map(ord, "∕⁄"), "/"),
    **dict.fromkeys(map(ord, "‘’′´"), "'"),
    **dict.fromkeys(map(ord, "“”"), '"'),
    **dict.fromkeys(map(ord, "ˆ∧"), "^"),
    **dict.fromkeys(map(ord, "\x85\u2028\u2029"), "\n"),
    **dict.fromkeys(map(ord, "\xad\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff"), ""),
    **dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " "),
    # The pieces of tall brackets, as they are copied out of a PDF from LaTeX or Word.
    **dict.fromkeys([*range(0xF8EB, 0xF8FF), *range(0xF0E6, 0xF0EC), *range(0xF0F6, 0xF0FC)], " "),
    **{
        code: unicodedata.normalize("NFKC", chr(code)).replace("−", "-")
        # Subscripts, ligatures, full-width forms and mathematical italics.
        for span in ((0x2080, 0x209D), (0x1D62, 0x1D66), (0xFB00, 0xFB05), (0xFF01, 0xFF5F), (0x1D400, 0x1D800))
        for code in range(*span)
    },
}
_TERMINAL = re.compile(
    r'\x1b\[[0-9;?]{0,40}[A-Za-z]|[\[{]\x08|[\]}]\x08|</?strong>|<a href="matlab:[^>\n]{0,2000}>|</a>'
)
_SUPERSCRIPT = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]++")
_LOWERED = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")


def decode(data: bytes) -> str:
    """The text in some bytes, or "" if they are binary."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    sample = data[:_SAMPLE].rstrip(b"\0")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return data.decode("utf-16-le" if odd > even else "utf-16-be", "replace")
    if len(_CONTROLS.findall(sample)) > max(1, len(sample) / 100):
        return ""
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return _decode_code_page(data)


def _decode_code_page(data: bytes) -> str:
    """Every code page agrees on digits, so a page matters only for a few signs, and those identify it."""
    mostly_utf8 = data.decode("utf-8", "replace")
    if any(sign in mostly_utf8 for sign in "−×⎡⋅"):
        return mostly_utf8
    for page in _EAST_ASIAN_PAGES:
        text = data.decode(page, "replace")
        if "\ufffd" not in text and _EAST_ASIAN_CUES.search(text):
            return text
    return data.decode("cp1252", "replace")


def normalise(text: str, *, keep_page_breaks: bool = False) -> str:
    """The text with plain line ends, and with the characters that were typed."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\v", "\n")
    if not keep_page_breaks:
        text = text.replace("\f", "")
    if not text.isascii():
        text = _SUPERSCRIPT.sub(lambda raised: "^" + raised[0].translate(_LOWERED), text.translate(_TYPED))
    if "<" in text or "\x1b" in text or "\x08" in text:
        text = _TERMINAL.sub("", text)
    return _INVISIBLE.sub("", text)
