"""A damaged file is the student's to mend. A bug in a reader is ours, and is never reported as a damaged file."""

from pathlib import Path

import pytest

from grader.reading import ReadError, Unreadable
from grader.reading.saved import hdf5, mat
from tests.reading.helpers import reading_of, zipped

CASES = Path(__file__).parents[1] / "cases" / "formats"
ERRORS = [AttributeError, IndexError, TypeError, ValueError]


def break_function(monkeypatch, target, error):
    def broken(*_, **__):
        raise error("a bug")

    # The function must count as ours, as the one that it stands for does.
    monkeypatch.setattr(
        target, type(broken)(broken.__code__, {"__name__": "grader.reading"}, closure=broken.__closure__)
    )


@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("window.txt", "printed.number_rows.split_row"),
        ("folder.zip", "submission.read_file"),
        ("sheets.xlsx", "formats.excel._text"),
        ("published.html", "formats.web_page._formula"),
        ("octave_text.mat", "formats.octave_text._numeric"),
        ("octave_binary.mat", "formats.octave_binary._Stream._dense"),
        ("numpy.npz", "formats.numpy_file.check_shape"),
    ],
)
def test_a_bug_in_a_reader_is_raised(monkeypatch, name, target, error):
    break_function(monkeypatch, f"grader.reading.{target}", error)
    with pytest.raises(error, match="a bug"):
        reading_of((CASES / name).read_bytes(), name)


@pytest.mark.parametrize(("name", "reader"), [("octave_v7.mat", mat.read_mat5), ("v73.mat", hdf5.read_hdf5)])
def test_a_bug_in_an_isolated_reader_is_raised(monkeypatch, name, reader):
    break_function(monkeypatch, f"{reader.__module__}._convert", ValueError)
    with pytest.raises(ValueError, match="a bug"):
        reader((CASES / name).read_bytes())


def octave(kind, body):
    return f"# name: J\n# type: {kind}\n{body}\n"


DAMAGED = {
    "workbook": ("J.xlsx", zipped({"xl/workbook.xml": "<workbook"})),
    "numpy header": ("J.npy", b"\x93NUMPY\x01\x00\x08\x00{'descr'"),
    "hdf5": ("J.mat", (CASES / "v73.mat").read_bytes()[:700]),
    "no size": ("J.mat", octave("matrix", " 1 2")),
    "too few entries": ("J.mat", octave("matrix", "# rows: 2\n# columns: 2\n 1 2")),
    "no number": ("J.mat", octave("scalar", "one")),
    "endless range": ("J.mat", octave("range", "0 Inf 1")),
    "entry outside": ("J.mat", octave("sparse matrix", "# nnz: 1\n# rows: 2\n# columns: 2\n3 1 5")),
    "missing cell": ("J.mat", octave("cell", "# rows: 1\n# columns: 2")),
    "binary cut short": ("J.mat", (CASES / "octave_binary.mat").read_bytes()[:60]),
    "live output": ("J.m", "J\n%[appendix]\n%[output:1]\n%   data: [1]\n"),
}


@pytest.mark.parametrize(("name", "content"), DAMAGED.values(), ids=DAMAGED)
def test_a_damaged_file_is_called_damaged(name, content):
    try:
        messages = [
            found.value.message for found in reading_of(content, name).found if isinstance(found.value, Unreadable)
        ]
    except ReadError as error:
        messages = [str(error)]
    assert any("damaged" in message for message in messages)
