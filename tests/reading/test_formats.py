"""The list of formats, and what every format shares."""

import re
from pathlib import Path

import pytest

from grader.reading.formats import all_formats
from grader.reading.printed.text import read_paged_text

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
