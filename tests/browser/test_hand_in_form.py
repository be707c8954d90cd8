"""What the scripts add to the hand-in form, and the maths font."""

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
from tests.browser.steps import press, sign_in, task
from tests.world import HOMEWORK, PASSWORD, right_answers

pytestmark = pytest.mark.slow


def drop(page, name, content):
    make = "([name, text]) => { const all = new DataTransfer(); all.items.add(new File([text], name)); return all; }"
    page.dispatch_event("[data-drop]", "drop", {"dataTransfer": page.evaluate_handle(make, [name, content.decode()])})


def choose_folder(page, folder, files):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    with page.expect_file_chooser() as chooser:
        press(page, "Choose a whole folder")
    chooser.value.set_files(folder)


def stored_files(world, submission_id):
    with world.sessions() as session:
        return {upload.name: upload.data for upload in uploads_of(session, submission_id)}


def test_files_gather_a_sign_in_expires_and_a_folder_is_sifted(world, portal, new_page, tmp_path):
    page = sign_in(new_page(portal), "student")
    page.goto("/assignments/1")
    assert page.evaluate("async () => (await document.fonts.load('1em \"Kinegrade Math\"')).length") == 1
    drop(page, "answers.json", right_answers("T"))
    drop(page, "unwanted.json", b"{}")
    drop(page, "answers.json", right_answers("J_skew"))
    expect(page.get_by_text("Several files are called answers.json")).to_be_visible()
    press(page, "Remove unwanted.json")
    press(page, "Hand in")
    expect(page.locator(".score")).to_contain_text("4 / 10")
    expect(page.locator(".receipt a")).to_have_text(["answers.json", "answers (2).json"])

    page.goto("/assignments/1")
    page.get_by_label("Or paste your output").fill(right_answers("J_num").decode())
    page.context.clear_cookies()
    press(page, "Hand in")
    page.get_by_label("Login or email").fill("student")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_text("What you typed is back")).to_be_visible()
    press(page, "Hand in")
    expect(task(page, "J_num")).to_contain_text("Correct")
    page.goto("/assignments/1")
    expect(page.get_by_label("Or paste your output")).to_be_empty()

    project = {f"src/step{number}.py": b"import numpy\n" for number in range(60)}
    project |= {"out/résultats.json": right_answers("T"), "run.mp4": bytes(30_000_000), ".git/T.txt": b"T = 1"}
    choose_folder(page, tmp_path / "project", project | {"plot.png": b"", "workspace.mat": bytes(21_000_000)})
    press(page, "Leave out workspace.mat")
    press(page, "Hand in")
    expect(task(page, "T")).to_contain_text("Correct")
    archive = zipfile.ZipFile(io.BytesIO(stored_files(world, 3)["folder.zip"]))
    assert (archive.testzip(), len(archive.namelist())) == (None, 61)
    assert "project/out/résultats.json" in archive.namelist()


def test_pictures_get_through_where_staff_mark_them(world, portal, new_page, tmp_path):
    with world.sessions.begin() as session:
        text = builtin_text("kr10-jacobian") + "  - {name: sketch, kind: manual, prompt: Draw the frames.}\n"
        proposals.edit_and_apply(session, None, session.get(Homework, HOMEWORK), text)
    photo = io.BytesIO()
    Image.frombytes("RGB", (3000, 2400), random.Random(0).randbytes(3 * 3000 * 2400)).save(
        photo, "PNG", compress_level=0
    )
    page = sign_in(new_page(portal), "student")
    page.goto("/assignments/1")
    files = {"frames.png": photo.getvalue(), "venv/logo.png": b"", "answers.json": right_answers("T")}
    choose_folder(page, tmp_path / "build", files)
    press(page, "Shrink the pictures")
    expect(page.get_by_text("the limit is 20 MB")).to_be_hidden()
    press(page, "Hand in")
    expect(task(page, "T")).to_contain_text("Correct")
    stored = stored_files(world, 1)
    assert list(stored) == ["frames.png.jpg", "folder.zip"]
    assert Image.open(io.BytesIO(stored["frames.png.jpg"])).size == (2000, 1600)
