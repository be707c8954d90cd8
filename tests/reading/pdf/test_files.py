"""Pages, pictures, damage and limits."""

import numpy as np
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from grader.reading import Upload, read
from grader.reading.pdf import pages
from grader.reading.pdf.characters import character
from grader.reading.units import Units
from tests.reading.helpers import answer_in, assert_reads, complaint, reading_of
from tests.reading.pdf.typesetting import HEIGHT, MARGIN, Report, Text, displayed, number, variable

J = np.arange(18).reshape(6, 3) / 8 - 1


def rows_of(array):
    return [[number(value) for value in row] for row in array]


def with_picture(report):
    report.down(110)
    report.canvas.drawImage(ImageReader(Image.new("L", (8, 8))), MARGIN, report.y, 300, 100)


def refusal(report):
    return complaint(report.data(), name="report.pdf")


def test_millimetres_are_read_only_where_they_are_asked_for():
    report = Report()
    report.equation("J", [Text("392.8 mm")])
    data = report.data()
    assert "another unit" in complaint(data, name="report.pdf")
    reading = read([Upload("report.pdf", data)], Units(lengths="millimetres"))
    assert answer_in(reading, "J").value.array == 392.8


@pytest.mark.parametrize(("unit", "lengths"), [("mm", "millimetres"), ("cm", "centimetres")])
def test_a_dh_table_is_read_only_in_the_unit_that_is_asked_for(unit, lengths):
    report = Report()
    for row in (
        ["theta", f"d({unit})", f"a({unit})", "alpha"],
        ["0.0", "40.0", "25.0", "0.0"],
        ["1.0", "0.0", "56.0", "0.0"],
    ):
        report.prose((" " * 12).join(row))
    data = report.data()
    assert "another unit" in complaint(data, "DH", "report.pdf")
    reading = read([Upload("report.pdf", data)], Units(lengths=lengths))
    assert answer_in(reading, "DH").value.array.tolist() == [[0, 40, 25, 0], [1, 0, 56, 0]]


def test_a_value_carries_its_page():
    report = Report()
    report.matrix("T", rows_of(J))
    report.new_page()
    report.listing(displayed("J", J))
    assert {found.name: found.page for found in reading_of(report.data(), "report.pdf").found} == {"T": 1, "J": 2}


@pytest.mark.parametrize("lines_before_the_break", range(1, 8))
@pytest.mark.parametrize("numbered", [None, "left", "right"])
def test_a_page_number_is_no_entry_of_a_column(lines_before_the_break, numbered):
    report = Report()
    report.y = MARGIN + 11 * (lines_before_the_break + 1)
    report.listing("J =\n\n" + "\n".join(f"{entry:6}" for entry in (1, 2, 3, 1, 2, 3)), numbered=numbered)
    assert_reads(report.data(), {"J": [1, 2, 3, 1, 2, 3]}, "report.pdf")


def test_a_column_that_counts_is_not_taken_for_line_numbers():
    report = Report()
    array = np.array([[1, 5], [2, 6], [3, 7], [4, 8]])
    report.listing("J =\n" + "\n".join(f"{a:6}{b:6}" for a, b in array))
    assert_reads(report.data(), {"J": array}, "report.pdf")


def test_numbers_on_every_second_line_are_no_entries():
    report = Report()
    report.listing("J =\n\n     7\n     8")
    report.canvas.setFont("Times-Roman", 5)
    report.canvas.drawRightString(MARGIN - 8, report.y + 22, "2")
    report.canvas.drawRightString(MARGIN - 8, report.y, "4")
    assert_reads(report.data(), {"J": [7, 8]}, "report.pdf")


def test_a_row_that_is_wrapped_is_joined():
    report = Report()
    rows = [f"{1.5:18.14f}" * 5 + f"\n{last:18.14f}" for last in (2, 3)]
    report.listing("J =\n" + "\n".join(rows))
    assert_reads(report.data(), {"J": [[1.5] * 5 + [2], [1.5] * 5 + [3]]}, "report.pdf")


@pytest.mark.parametrize("is_typeset", [False, True])
def test_what_runs_off_the_page_is_refused(is_typeset):
    report, wide = Report(), np.ones((2, 20))
    if is_typeset:
        report.matrix("J", rows_of(wide))
    else:
        report.listing(displayed("J", wide))
    assert "off the edge of the page" in refusal(report)


def test_a_condition_in_a_sentence_does_not_replace_the_answer():
    report = Report()
    report.equation("D", [*variable("a", 2), Text(" sin "), *variable("q", 2)])
    report.equation("D", [Text("0 at a singularity")])
    assert_reads(report.data(), {"D": 0.56 * np.sin(-0.7)}, "report.pdf")


def test_pages_with_pictures_are_named():
    report = Report()
    report.listing(displayed("T", J))
    for _ in range(2):
        report.new_page()
        report.listing("J =")
        with_picture(report)
    reading = reading_of(report.data(), "report.pdf")
    assert "Pages 2, 3 hold a picture" in reading.notes[0]
    assert "The value is a picture" in answer_in(reading, "J").value.message


def test_the_guesses_hidden_behind_a_scan_are_not_read():
    report = Report()
    with_picture(report)
    hidden = report.canvas.beginText(MARGIN, HEIGHT / 2)
    hidden.setTextRenderMode(3)
    hidden.textLine("J = [1 2; 3 4]")
    report.canvas.drawText(hidden)
    assert "Page 1 holds a picture or a scan" in refusal(report)


def test_a_locked_file():
    assert "locked with a password" in refusal(Report(encrypt="secret"))


@pytest.mark.parametrize("share", [0.01, 0.5, 0.95])
def test_a_file_that_is_cut_short(share):
    report = Report()
    report.listing(displayed("J", J))
    data = report.data()
    assert "damaged or cut short" in complaint(data[: int(share * len(data))], name="report.pdf")


def test_the_limit_on_pages():
    report = Report()
    for _ in range(pages.MAX_PAGES):
        report.new_page()
    assert "limit of 100 pages" in refusal(report)


def test_the_limit_on_a_page():
    report = Report()
    for line in range(60):
        report.canvas.drawString(0, 12 * line, f"{line:02}" * 500)
    assert "limit of 50,000 characters" in refusal(report)


@pytest.mark.parametrize(
    ("code", "font", "is_mapped", "shown"),
    [
        (0x14, "CMEX10", False, "["),
        (0x70, "CMEX10", False, "√"),
        (0x35, "LMMathExtension10-Regular", False, "⎦"),
        (0x1D703, "CambriaMath", True, "θ"),
        (0x210E, "CambriaMath", True, "h"),
        (0xF071, "SymbolMT", True, "θ"),
        (0xF071, "Wingdings", True, "\ufffd"),
        (0x31, "Calibri", False, "\ufffd"),
    ],
)
def test_private_and_unmapped_codes(code, font, is_mapped, shown):
    assert character(code, font, is_mapped=is_mapped) == shown
