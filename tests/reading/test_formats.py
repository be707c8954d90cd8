"""The list of formats, and what every format shares."""

import re
import sys
from pathlib import Path

import pytest

from grader.assignments import builtin_ids, load_assignment
from grader.cli.uploads import upload_of
from grader.reading import formats, may_hold_answers, read
from grader.reading.formats import all_formats
from grader.reading.printed.text import read_paged_text
from grader.reading.skipped_files import skipped_paths
from tests.reading.helpers import complaint, upload, zipped
from web.student.problem import upload_rules

MANUAL = Path(__file__).parents[2] / "docs" / "formats.md"


def test_the_manual_has_a_row_for_each_format_and_no_other():
    table = re.search(r"\| Format \| Suffix \| How \|\n\|[-|]+\n((?:\|.*\n)+)", MANUAL.read_text())[1]
    rows = [[cell.strip() for cell in line.split("|")] for line in table.splitlines()]
    documented = sorted((row[1], row[2]) for row in rows)
    assert documented == sorted((known.name, ", ".join(known.suffixes)) for known in all_formats())


def test_a_value_carries_the_page_on_which_it_starts():
    found = read_paged_text(["Report\n", "", "T = [1 2; 3 4]\nJ =\n 1 2\n", " 3 4\n\nw = 0.5"])
    assert [(item.name, item.page, item.value.shape) for item in found] == [
        ("T", 3, (2, 2)),
        ("J", 3, (2, 2)),
        ("w", 4, ()),
    ]


@pytest.mark.parametrize(
    "text",
    ["J = ⟦Off the page.⟧", "J =\n⟦Off the page.⟧", "J =\n 1 2\n 3 ⟦Off the page.⟧", "J = [1 2\n 3 4 ⟦Off the page.⟧"],
)
def test_a_line_in_doubt_spoils_its_own_value_and_no_other(text):
    before, doubted, after = read_paged_text([f"T = [1 2]\n{text}\nw = 0.5"])
    assert (doubted.name, doubted.value.message) == ("J", "Off the page.")
    assert (before.value.shape, after.value.shape) == ((2,), ())


# Its suffix is one that folders and zips would otherwise leave out.
TOML_FORMAT = """
import tomllib

from grader.reading.errors import ReadError
from grader.reading.file import File, Format
from grader.reading.saved.tree import variables_in
from grader.reading.values import Found


def _read(file: File) -> list[Found]:
    try:
        document = tomllib.loads(file.text)
    except tomllib.TOMLDecodeError as error:
        raise ReadError(f"This TOML file has a mistake: {error}. Correct it and upload it again.") from None
    return variables_in(document)


FORMAT = Format("TOML", (".toml",), _read)
"""
TOML = "[answers]\nJ = [[1, 2.5], [3, 4]]\n"


@pytest.fixture
def toml_format(tmp_path, monkeypatch):
    assert not may_hold_answers("hw.toml")
    (tmp_path / "toml_file.py").write_text(TOML_FORMAT)
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(tmp_path)])
    all_formats.cache_clear()
    skipped_paths.cache_clear()
    yield
    all_formats.cache_clear()
    skipped_paths.cache_clear()
    del sys.modules["grader.reading.formats.toml_file"]


def test_a_new_format_is_one_file_and_works_everywhere(toml_format, tmp_path):
    folder = tmp_path / "homework"
    folder.mkdir()
    (folder / "hw.toml").write_text(TOML)
    for handed_in in (upload("hw.toml", TOML), upload("hw.zip", zipped({"a/hw.toml": TOML})), upload_of(folder)):
        (found,) = read([handed_in]).found
        assert (found.name, found.value.array.tolist()) == ("answers.J", [[1, 2.5], [3, 4]])
    assert ".toml" in complaint(bytes(range(30)) * 3, name="hw.bin")
    skipped_by_browser = upload_rules(load_assignment(builtin_ids()[0]))["skipped"]
    assert not re.search(skipped_by_browser, "hw.toml")
    assert re.search(skipped_by_browser, "hw.ini")
