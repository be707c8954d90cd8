"""What files offer to a sheet: the value for each answer, the others that it could be, and where each came from."""

import io
import json

import numpy as np
import pytest
from PIL import Image
from scipy.io import savemat

from grader.assignments import draw_variant, load_assignment
from grader.assignments.kit import build_kit
from grader.reading import ReadError, Wanted, match, read, viewing
from grader.reading.errors import ProgramError
from grader.reading.matching.offers import Offer, offers_for
from grader.reading.values import squeezed_shape
from tests.reading.helpers import upload, written, zipped
from tests.reading.pdf.typesetting import Report, number

LOOP = "n = 1\ntau = [1.5 2]\nn = 2\ntau = [3.5 4]\nn = 3\ntau = [5.5 6]\n"


def wanted(name, *shape):
    return Wanted(name, shape=shape, fits=lambda value: squeezed_shape(value) == shape)


def offers(content, want, name="log.txt", key=""):
    return offers_for(read([upload(name, content)]), [want], remembered={want.name: key})[want.name]


def entries(offer):
    return offer.value.array.ravel().tolist()


def test_a_value_matched_by_name_can_be_swapped_for_any_that_fits():
    reading = read([upload("log.txt", "p = [1 2]\nv = [3 4]\nw = [5 6]\nM = [1 2; 3 4]")])
    found = offers_for(reading, [wanted("p", 2), wanted("v", 2)])["p"]
    assert (found.best.label, found.best.doubt) == ("p", "")
    assert sorted(offer.label for offer in found.all) == ["p", "v", "w"]


def test_earlier_values_of_a_loop_are_offered_with_their_lines():
    found = offers(LOOP, wanted("tau", 2))
    assert entries(found.best) == [5.5, 6]
    second = next(offer for offer in found.all if offer.label == "tau (value 2 of 3)")
    assert entries(second) == [3.5, 4]
    assert second.place.describe() == "log.txt, line 4"
    assert second.place.excerpt.split("\n")[slice(*second.place.marked)] == ["tau = [3.5 4]"]
    assert "n = 2" in second.place.excerpt
    again = Offer.from_json(json.loads(json.dumps(second.to_json())))
    assert (again.place, again.key, entries(again)) == (second.place, second.key, [3.5, 4])


def test_an_earlier_value_is_offered_once_and_under_its_heading():
    found = offers("Case a\nJ = [1 2; 3 4]\nCase b\nJ = [5 6; 7 8]", wanted("J", 2, 2))
    assert [offer.label for offer in found.all] == ["J", "J under “Case a”"]


def test_an_earlier_value_can_be_chosen_without_a_sheet():
    matching = match(read([upload("log.txt", LOOP)]), [wanted("tau", 2)], assigned={"tau": "tau (value 1 of 3)"})
    assert matching.answers["tau"].value.array.tolist() == [1.5, 2]


def test_a_long_loop_keeps_its_first_and_last_values():
    found = offers("".join(f">> x\nx = [{n} 0.5]\n" for n in range(1, 101)), wanted("x", 2))
    assert sorted(entries(offer)[0] for offer in found.all) == [*range(1, 11), *range(90, 101)]


def test_a_choice_is_recognised_in_the_next_upload():
    want = wanted("tau", 2)
    key = next(offer.key for offer in offers(LOOP, want).all if offer.label == "tau (value 1 of 3)")
    mended = offers(LOOP.replace("1.5", "9.5"), want, "log (1).txt", key).best
    assert (entries(mended), mended.doubt) == ([9.5, 2], "")
    longer = offers(LOOP + "n = 4\ntau = [7.5 8]\n", want, key=key).best
    assert entries(longer) == [1.5, 2]
    assert "changed" in longer.doubt


def test_a_guess_is_unsure_until_it_is_chosen_and_gives_way_to_the_right_name():
    want = wanted("T", 2, 2)
    guess = offers("T06 = [1 2; 3 4]", want).best
    assert guess.is_guess
    assert "Nothing is called T" in guess.doubt
    assert offers("T06 = [5 6; 7 8]", want, key=guess.key).best.doubt == ""
    assert offers("T06 = [5 6; 7 8]\nT = [1 1; 2 2]", want, key=guess.key).best.label == "T"
    assert "differ in length" in offers("T06 = [5 6; 7]", want, key=guess.key).problem


def test_two_readings_are_both_offered_and_unsure():
    found = offers("J = [1 2 3 4]", wanted("J", 2, 2))
    assert [entries(offer) for offer in found.all] == [[1, 2, 3, 4], [1, 3, 2, 4]]
    assert "disagree" in found.best.doubt


def test_an_unreadable_value_is_not_replaced_by_a_guess():
    found = offers("J = [1 2; 3]\nK = [1 2; 3 4]", wanted("J", 2, 2))
    assert found.best is None
    assert "differ in length" in found.problem
    assert [offer.label for offer in found.all] == ["K"]


def test_a_cell_and_a_saved_variable_are_named():
    output = {"output_type": "stream", "text": "[1.5 2.5]\n"}
    cells = [{"cell_type": "markdown"}, {"cell_type": "code", "source": "print(p)", "outputs": [output]}]
    place = offers(json.dumps({"nbformat": 4, "cells": cells}), wanted("p", 2), "hw.ipynb").best.place
    assert (place.describe(), place.excerpt) == ("hw.ipynb, cell 2", "print(p)\n[1.5 2.5]")
    saved = zipped({"a.mat": written(lambda stream: savemat(stream, {"out": {"p": [1.0, 2]}}))})
    place = offers(saved, wanted("p", 2), "hw.zip").best.place
    assert place.describe() == "hw.zip/a.mat, variable out.p"
    assert place.is_in("hw.zip")
    assert not place.is_in("hw")


def test_words_alone_are_results_where_a_task_asks_for_words():
    files = [upload("a.txt", "order = '2 > 1 > 3'")]
    found = offers_for(read(files, takes_words=True), [Wanted("order", is_text=True)])["order"]
    assert found.best.value.strip("'") == "2 > 1 > 3"
    with pytest.raises(ReadError):
        read(files)


@pytest.mark.parametrize("turned", [False, True])
def test_the_crop_of_a_page_frames_the_value(turned):
    report = Report(turned=turned)
    report.matrix("A", [[number(1), number(2)], [number(3), number(4)]])
    report.new_page()
    for _ in range(9):
        report.prose()
    top = report.y
    report.matrix("J", [[number(0.5), number(-1)], [number(2), number(3)]])
    bottom = report.y
    report.prose()
    file = upload("hw.zip", zipped({"report.pdf": report.data()}))
    place = offers_for(read([file]), [wanted("J", 2, 2)])["J"].best.place
    assert place.page == 2
    assert 1 - (top + 15) / 792 < place.box[1] < place.box[3] < 1 - (bottom - 15) / 792
    pixels = np.array(Image.open(io.BytesIO(viewing.crop(file, place).data)).convert("L"))
    page = np.array(Image.open(io.BytesIO(viewing.draw(file, 2).data)).convert("L"))
    assert pixels.size < page.size / 10
    # The matrix is in the middle, and the crop's left edge is the page's empty margin. Ink is darker than the frame.
    height, width = pixels.shape
    ink = pixels < 30
    assert ink[height // 2 - 15 : height // 2 + 25, width // 3 : -width // 3].sum() > 50
    assert not ink[:, :20].any()


def test_pages_and_pictures_are_listed_and_a_photo_is_turned_upright():
    exif = Image.Exif()
    exif[0x0112] = 6
    photo = written(lambda stream: Image.new("RGB", (40, 20)).save(stream, "JPEG", exif=exif))
    word = zipped({"word/media/image1.jpeg": photo, "docProps/thumbnail.jpeg": photo})
    file = upload("hw.zip", zipped({"a.pdf": Report().data(), "b.docx": word, "c.jpg": photo, "d.jpg": photo[:30]}))
    labels = [entry.label.removeprefix("hw.zip/") for entry in viewing.pictures_in(file)]
    assert labels == ["a.pdf, page 1", "b.docx, picture 1", "c.jpg", "d.jpg"]
    assert Image.open(io.BytesIO(viewing.draw(file, 3).data)).size == (20, 40)
    for faulty, message in ((4, "damaged"), (5, "no such")):
        with pytest.raises(ReadError, match=message):
            viewing.draw(file, faulty)


@pytest.mark.parametrize(("name", "blank"), [("answers.m", "[];"), ("answers.py", "None")])
def test_the_kits_script_is_not_taken_for_its_output(name, blank):
    assignment = load_assignment("planar-2r")
    script = build_kit(assignment, draw_variant(assignment, 0))[name].decode()
    one_filled_in = script.replace(f" = {blank}", " = 2", 1)
    for file in (upload(name, script), upload(name, one_filled_in), upload("pasted.txt", one_filled_in)):
        with pytest.raises(ProgramError, match=r"submission\.json"):
            read([file])
    beside = read([upload(name, one_filled_in), upload("submission.json", '{"w": 1}')])
    assert [found.name for found in beside.found] == ["w"]
    written_out = read([upload(name, script.replace(f" = {blank}", " = 2"))])
    assert {found.name for found in written_out.found} == {task.name for task in assignment.tasks}


def test_a_literal_in_a_program_that_was_not_run_is_asked_about():
    reading = read([upload("hw.m", "r = 2;\nq = [1 2];\nJ = jacobian(q);")])
    wants = [wanted("r"), wanted("J", 2, 2), wanted("p", 2)]
    assert "Run the program" in match(reading, wants).answers["r"].value.message
    assert match(reading, wants, assigned={"r": "r"}).answers["r"].value.array == 2
    assert offers_for(reading, wants)["p"].best is None
    assert "Run it yourself" in reading.notes[0]
