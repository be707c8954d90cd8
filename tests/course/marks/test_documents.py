import base64
import io
import json
import tracemalloc
import zipfile

import pytest
from PIL import Image

from grader.course.marks import documents
from grader.reading import ReadError
from tests.course.marks.desk import pdf, picture

ENCODED = base64.b64encode(picture()).decode()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def kinds(name, data):
    found = []
    for place, part in enumerate(documents.parts_of(name, data), 1):
        found.append(
            (part.name, documents.picture_of(name, data, place).media_type if part.kind == "picture" else part.kind)
        )
    return found


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF", "WEBP", "BMP"])
def test_a_pictures_type_comes_from_its_bytes(kind):
    assert kinds("a.html", picture(kind=kind)) == [("a.html", f"image/{kind.lower()}")]


def test_a_page_under_a_pictures_name_is_text():
    assert kinds("a.png", b"<script>alert(1)</script>") == [("a.png", "text")]


def test_a_pdfs_pages_are_drawn():
    [part] = documents.parts_of("report", pdf("red", "blue"))
    assert part.pages == 2
    second = Image.open(io.BytesIO(documents.picture_of("report", pdf("red", "blue"), 1, page=2).data))
    assert (second.format, second.size) == ("JPEG", (1400, 2100))
    assert second.getpixel((700, 1000)) == pytest.approx((0, 0, 255), abs=3)


@pytest.mark.parametrize(("data", "cause"), [(pdf("red", encrypt="secret"), "password"), (b"%PDF-1.7", "damaged")])
def test_a_pdf_that_cannot_be_shown_gets_its_cause(data, cause):
    with pytest.raises(ReadError, match=cause):
        documents.picture_of("a.pdf", data, 1)
    assert cause in documents.parts_of("a.pdf", data)[0].text


def test_a_project_folder_shows_its_report_first():
    members = {"main.m": "x = 1", "plots/a.png": picture(), "z.pdf": pdf("red"), "__MACOSX/._z.pdf": "", "a.mat": "\0"}
    assert kinds("hw.zip", zipped(members)) == [("z.pdf", "pdf"), ("plots/a.png", "image/png"), ("main.m", "text")]


def test_the_pictures_in_a_notebook_a_web_page_and_a_word_file_are_found():
    cell = {"source": ["plot(q)"], "outputs": [{"data": {"image/png": ENCODED}}]}
    notebook = json.dumps({"cells": [cell]}).encode()
    text, _ = documents.parts_of("a.ipynb", notebook)
    assert (text.text, documents.picture_of("a.ipynb", notebook, 2).data) == ("plot(q)", picture())
    page = f'<style>p {{}}</style><p>1 &lt; 2<script>x()</script></p><img src="data:image/png;base64,{ENCODED}">'
    text, _ = documents.parts_of("a.html", page.encode())
    assert (text.text, documents.picture_of("a.html", page.encode(), 2).data) == ("1 < 2", picture())
    word = zipped({"word/document.xml": "<w/>", "word/media/image1.png": picture()})
    assert kinds("a.docx", word) == [("a.docx", "unshown"), ("word/media/image1.png", "image/png")]


@pytest.mark.parametrize(
    ("name", "data", "says"),
    [
        ("a.ipynb", b"[" * 100_000, "damaged"),
        ("a.ipynb", b'{"cells": [3]}', "damaged"),
        ("a.zip", b"PK\x03\x04 and no more", "damaged"),
        ("a.heic", b"\0\0\0\x18ftypheic", "cannot show"),
    ],
    ids=["deep notebook", "odd notebook", "zip", "heic"],
)
def test_what_cannot_be_shown_says_why(name, data, says):
    [part] = documents.parts_of(name, data)
    assert (part.kind, says in part.text) == ("unshown", True)


def test_an_archive_shows_only_so_many_parts():
    assert len(kinds("a.zip", zipped({f"{number}.txt": "x" for number in range(100)}))) == documents.MAX_PARTS


@pytest.mark.parametrize(
    ("name", "start", "filler"),
    [("a.html", b"", b"10\n"), ("a.txt", b"\xff\xfe", b"1\0"), ("a.ipynb", b"", b" "), ("a.png", b"\x89PNG\r\n", b"0")],
    ids=["web page", "text", "notebook", "picture"],
)
def test_a_small_zip_with_a_vast_member_takes_no_memory_in_the_portal(name, start, filler):
    packed = zipped({name: start + filler * (21_000_000 // len(filler))})
    documents.is_document(name)  # loads the formats
    tracemalloc.start()
    try:
        parts = documents.parts_of("work.zip", packed)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (parts[0].name, parts[0].kind in ("text", "unshown"), peak < 2_000_000) == (name, True, True)
