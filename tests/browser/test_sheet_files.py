"""Files on the answer sheet: dropping them, whole folders, and work that staff mark."""

import io
import random
import zipfile

import pytest
from PIL import Image
from playwright.sync_api import expect

from grader.assignments import builtin_text
from grader.course.models import Homework
from grader.course.regrades import proposals
from grader.course.submissions.intake import uploads_of
from tests.browser.steps import answer_box, hand_in_sheet, paste, press, reading, sign_in, task
from tests.world import HOMEWORK, right_answers

pytestmark = pytest.mark.slow


def drop(page, name, content):
    make = "([name, text]) => { const all = new DataTransfer(); all.items.add(new File([text], name)); return all; }"
    page.dispatch_event("h1", "drop", {"dataTransfer": page.evaluate_handle(make, [name, content.decode()])})


def choose_folder(page, folder, files):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose a folder").click()
    chooser.value.set_files(folder)


def stored_files(world, submission_id):
    with world.sessions() as session:
        return {upload.name: upload.data for upload in uploads_of(session, submission_id)}


def test_a_drop_asks_before_replacing_can_be_undone_and_a_folder_is_sifted(world, portal, new_page, tmp_path):
    page = sign_in(new_page(portal), "student")
    page.goto("/assignments/1")
    assert page.evaluate("async () => (await document.fonts.load('1em \"Kinegrade Math\"')).length") == 1
    answer_box(page, "q_wrist").fill("[1 2 3 4 5 6]")
    drop(page, "answers.json", right_answers("J_skew", "q_wrist"))
    expect(page.locator("#announcer")).to_contain_text("Filled in J_skew.")
    expect(answer_box(page, "q_wrist")).to_have_value("[1 2 3 4 5 6]")
    press(page, "Use the new value for q_wrist")
    expect(reading(page, "q_wrist")).to_contain_text("From q_wrist in answers.json")
    paste(page.locator("#text"), "rank_probe = [1 2 3 4]")
    expect(task(page, "rank_probe")).to_have_attribute("data-state", "read")
    press(page, "Undo this upload")
    expect(task(page, "rank_probe")).to_have_attribute("data-state", "empty")

    project = {f"src/step{number}.py": b"import numpy\n" for number in range(60)}
    project |= {"out/résultats.json": right_answers("T"), "run.mp4": bytes(30_000_000), ".git/T.txt": b"T = 1"}
    choose_folder(page, tmp_path / "project", project | {"plot.png": b"", "workspace.mat": bytes(21_000_000)})
    press(page, "Leave out workspace.mat")
    expect(reading(page, "T")).to_contain_text("résultats.json")
    hand_in_sheet(page)
    expect(page.locator(".score")).to_contain_text("5 / 10")
    archive = zipfile.ZipFile(io.BytesIO(stored_files(world, 1)["folder.zip"]))
    assert (archive.testzip(), len(archive.namelist())) == (None, 61)


def test_a_photo_and_a_text_reach_the_marker_before_the_other_files(world, portal, new_page):
    with world.sessions.begin() as session:
        text = builtin_text("kr10-jacobian") + "  - {name: sketch, kind: manual, prompt: Draw the frames.}\n"
        proposals.edit_and_apply(session, None, session.get(Homework, HOMEWORK), text)
    photo = io.BytesIO()
    pixels = random.Random(0).randbytes(3 * 3000 * 2400)
    Image.frombytes("RGB", (3000, 2400), pixels).save(photo, "PNG", compress_level=0)
    page = sign_in(new_page(portal, viewport={"width": 375, "height": 700}, has_touch=True, is_mobile=True), "student")
    page.goto("/assignments/1")
    drop(page, "answers.json", right_answers("T"))
    answer_box(page, "sketch").fill("The axis $z_1$ points up.")
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Take a photo").click()
    chooser.value.set_files({"name": "frames.png", "mimeType": "image/png", "buffer": photo.getvalue()})
    expect(task(page, "sketch").get_by_role("link")).to_have_text("frames.png.jpg")
    expect(reading(page, "T")).to_contain_text("answers.json")
    hand_in_sheet(page)
    expect(task(page, "T").locator(".badge.correct")).to_be_visible()
    assert Image.open(io.BytesIO(stored_files(world, 1)["frames.png.jpg"])).size == (2000, 1600)

    marker = sign_in(new_page(portal), "assistant")
    marker.goto("/assignments/1/marking/next")
    expect(marker.locator(".file[open] summary strong")).to_have_text(["Typed text", "frames.png.jpg"])
    expect(marker.locator(".file .written math")).to_be_visible()
