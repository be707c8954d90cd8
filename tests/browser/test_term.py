"""One course from its first day to next year's copy, as its instructor and two students go through it."""

import csv
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.browser.steps import answer_box, follow, hand_in_sheet, press, sign_in, task
from tests.course.marks.desk import pdf
from tests.world import PASSWORD

pytestmark = pytest.mark.slow

ZONE = "America/New_York"
CANVAS = (
    "\ufeffStudent,ID,SIS User ID,SIS Login ID,Section\n    Points Possible,,,,\n"
    '"Sample, Kim",502,0124,ksample,Lab B\n"Tardy, Lou",503,0125,ltardy,Lab A\n'
)
# With the elbow at a right angle, the tip is at (2, 1).
SHEET = """
format: 1
id: elbow
title: The elbow
statement: An arm with links of 2 m and 1 m.
robot: {ets: Rz(q1) Tx(2) Rz(q2) Tx(1)}
inputs: {q: [0, pi/2]}
tasks:
  - {name: p, kind: position, space: xy, points: 2, prompt: The tip's position.}
  - name: sketch
    kind: manual
    points: 4
    prompt: Draw the frames.
    rubric: [{text: Axes, points: 3}, {text: Labels, points: 1}]
"""


def a_file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def downloaded_rows(page, control):
    with page.expect_download() as download:
        control.click()
    return list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))


def open_assignment(page, title, tab):
    follow(page, "Assignments")
    follow(page, title)
    page.get_by_role("navigation", name="Assignment").get_by_role("link", name=tab, exact=True).click()


def make_the_course(page):
    follow(page, "New course")
    page.get_by_label("Title").fill("Robots 101")
    page.get_by_label("Time zone").select_option(ZONE)
    press(page, "Save the course")
    follow(page, "Import a roster")
    page.get_by_label("Class list").set_input_files(a_file("canvas.csv", CANVAS.encode()))
    press(page, "Preview")
    expect(page.get_by_role("row", name="Kim Sample").last).to_contain_text("add as student")
    press(page, "Import")
    invitations = downloaded_rows(page, page.get_by_role("button", name="Download invitation links"))
    return {row["Name"]: row["Link"] for row in invitations}


def publish(page, due):
    page.get_by_label("Published").check()
    page.get_by_label("Due", exact=True).fill(due)
    page.get_by_label("Days for which late work is accepted").fill("3")
    page.get_by_label("Penalty for each day").fill("25")
    press(page, "Save the rules")


def set_two_assignments(page, sheet_due):
    for is_own in (False, True):
        follow(page, "Assignments")
        follow(page, "Add an assignment")
        if is_own:
            page.get_by_label("Assignment file").fill(SHEET)
            press(page, "Preview")
        else:
            follow(page, "Planar 2R arm and its workspace")
        press(page, "Add it as a draft")
        publish(page, sheet_due if is_own else "2100-01-15T23:59")


def join(page, link):
    page.goto(link)
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("Type it again").fill(PASSWORD)
    press(page, "Set password and sign in")
    expect(page.locator(".assignment").last).to_contain_text("15 Jan 2100, 23:59 EST")
    return page


def hand_in(page, title, text, *files):
    page.goto("/")
    follow(page, title)
    answer_box(page, "p").fill(text)
    for file in files:
        page.locator("#attach-sketch").set_input_files(file)
        expect(page.get_by_role("link", name=file["name"])).to_be_visible()
    hand_in_sheet(page)
    expect(page.locator(".score")).to_be_visible()


def test_a_whole_term(stack, new_page):
    teacher = sign_in(new_page(stack.url), "admin")
    links = make_the_course(teacher)
    due = datetime.now(ZoneInfo(ZONE)) - timedelta(hours=1)
    if due.hour < 4:
        # The clocks may change in the small hours, and a deadline then is refused.
        due -= timedelta(hours=5)
    set_two_assignments(teacher, f"{due:%Y-%m-%dT%H:%M}")
    kim, lou = (join(new_page(stack.url), links[name]) for name in ("Kim Sample", "Lou Tardy"))

    # Both are late with the sheet, and only Kim is given an extension.
    open_assignment(teacher, "The elbow", "Extensions")
    teacher.get_by_label("Lab B").check()
    teacher.get_by_label("Their due time").fill("2099-01-01T12:00")
    press(teacher, "Extend")
    press(teacher, "Confirm and save")
    hand_in(kim, "The elbow", "p = [2 1]", a_file("sketch.pdf", pdf("red")))
    expect(kim.get_by_text("Staff still have to mark")).to_be_visible()
    hand_in(lou, "The elbow", "p = [2 1]", a_file("sketch.pdf", pdf("blue")))
    expect(lou.get_by_text("1 day late")).to_be_visible()

    # The worked example's tip, not Lou's own. The dashboard leads to Lou.
    hand_in(lou, "Planar 2R", "p = [0.7508 0.1663]")
    open_assignment(teacher, "Planar 2R", "Dashboard")
    follow(teacher, "Used the worked example's numbers")
    follow(teacher, "Lou Tardy")
    teacher.get_by_label("Final mark").fill("1.5")
    teacher.get_by_label("Reason").first.fill("The method is right")
    press(teacher, "Save the mark")
    press(teacher, "Confirm and save")

    open_assignment(teacher, "The elbow", "Marking")
    follow(teacher, "Start marking")
    for name, keys in (("Kim Sample", "1"), ("Lou Tardy", "12")):
        expect(teacher.get_by_role("heading", name=name)).to_be_visible()
        expect(teacher.get_by_role("img", name="Page 1 of")).to_be_visible()
        teacher.keyboard.type(keys)
        teacher.get_by_label("Comment on sketch").fill(f"Seen, {name}")
        press(teacher, "Save, next to mark")
    expect(teacher.get_by_text("No work in this list is waiting to be marked by hand.")).to_be_visible()
    kim.reload()
    expect(task(kim, "sketch")).to_contain_text("Seen, Kim Sample")

    # The sheet turns out to have meant a forearm of 1.5 m. The regrade takes p away, and keeps the marks by hand.
    open_assignment(teacher, "The elbow", "Edit")
    teacher.get_by_label("Assignment file").fill(SHEET.replace("Tx(1)", "Tx(1.5)"))
    press(teacher, "Save as a new version")
    teacher.get_by_role("button", name="Apply").click()
    expect(teacher.get_by_role("button", name="Undo")).to_be_visible()

    follow(teacher, "Gradebook")
    expect(teacher.get_by_role("row", name="Lou Tardy")).to_contain_text("Late")
    _, *marks = downloaded_rows(teacher, teacher.get_by_role("link", name="For Canvas"))
    assert [list(row.values()) for row in marks] == [
        ["Kim Sample", "502", "0124", "ksample", "Lab B", "3", ""],
        ["Lou Tardy", "503", "0125", "ltardy", "Lab A", "3", "1.5"],
    ]

    follow(teacher, "Settings")
    follow(teacher, "Copy to the next term")
    teacher.get_by_label("Title of the copy").fill("Robots 101, next year")
    teacher.get_by_label("The first date becomes").fill("2098-09-01")
    teacher.get_by_label("Archive this course").check()
    press(teacher, "Make the copy")
    expect(teacher.get_by_role("row", name="The elbow")).to_contain_text(f"1 Sep 2098, {due:%H:%M} EDT")
    kim.reload()
    expect(kim.get_by_text("This course is archived")).to_be_visible()
