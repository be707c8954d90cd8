"""A whole project's folder as a hand-in."""

import io
import random
import zipfile

import numpy as np
import pytest

from grader.cli.errors import Refusal
from grader.cli.uploads import upload_of
from grader.reading import may_hold_answers
from grader.reading.isolation import isolated
from grader.reading.limits import Total
from tests.reading.helpers import reading_of, zipped

USEFUL = ["out.txt", "results/J.csv", "hw.ipynb", "Report.PDF", "diary"]
USELESS = ["demo.mp4", "figs/arm.PNG", "mesh/base.stl", ".git/config", "venv/lib/x.txt", "hw.asv", "main.m~"]


def folder_of(tmp_path, files):
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    return tmp_path


def test_only_what_may_hold_answers_is_sent(tmp_path):
    upload = upload_of(folder_of(tmp_path, dict.fromkeys(USEFUL + USELESS, b"w = 1")))
    assert zipfile.ZipFile(io.BytesIO(upload.data)).namelist() == sorted(USEFUL)
    assert list(filter(may_hold_answers, USEFUL + USELESS)) == USEFUL


def test_the_rest_is_not_even_unpacked(monkeypatch):
    monkeypatch.setattr(Total.UNPACKED, "limit", 1000)
    reading = reading_of(zipped({"demo.mp4": bytes(2000), "out.txt": "w = 1"}), "hw.zip")
    assert ([found.name for found in reading.found], reading.notes) == (["w"], ())


def test_a_pdf_is_read_last(monkeypatch):
    page = {"pages": ["T = 2"], "remarks": [], "pictures": []}
    page |= {"pages_boxes": np.zeros((1, 4)), "remarks_boxes": np.zeros((0, 4))}
    monkeypatch.setattr(isolated, "read", lambda *_: page)
    reading = reading_of(zipped({"a.pdf": b"%PDF-1.4", "b.txt": "w = 1"}), "hw.zip")
    assert [found.name for found in reading.found] == ["w", "T"]


def test_a_folder_that_is_too_large_has_its_largest_files_named(tmp_path, monkeypatch):
    monkeypatch.setattr("grader.cli.uploads.MAX_UPLOAD_BYTES", 1000)
    files = {"log.csv": random.Random(0).randbytes(2000), "out.txt": b"w = 1", "demo.mp4": bytes(9000)}
    with pytest.raises(Refusal, match=r"largest are log\.csv .*Name only the files"):
        upload_of(folder_of(tmp_path, files))
