import io
import json
import zipfile

import pytest

from grader.assignments import Variant, draw_variant, parse_assignment, solve
from grader.assignments.kit import build_kit
from grader.course.actions import undoing
from grader.course.bulk import downloading
from grader.course.errors import CourseError
from grader.course.homework import disclosures, practice
from grader.course.homework.editing import Rules, delete_draft, set_rules
from grader.course.marks import causes, marking_list
from grader.course.marks.submission_marks import marks_of
from grader.course.models import Counted, Feedback, StaffAction, Submission, now
from grader.course.people import courses, merging
from grader.course.people.grants import Bearer
from grader.course.regrades import proposals
from grader.course.sheets import editing, handing_in, opening, uploading
from grader.course.submissions import intake, queue, repeats
from grader.marking import finding
from grader.reading import Upload
from tests.course.regrades.small_course import SmallCourse, sums
from tests.course.sheets.desk import DAY, WITH_SKETCH, Desk
from tests.ops.classroom import assignment_text


def test_an_attempt_is_a_verdict_on_a_changed_sheet(desk):
    assert not desk.is_unsent
    desk.type(a="6")
    assert (desk.is_unsent, desk.cost().sentence) == (True, "This uses attempt 1 of 3. b is empty.")
    first = desk.hand_in(request_key="click")
    assert desk.hand_in(request_key="click") == first
    assert (desk.is_unsent, desk.verdicts) == (False, {"a": "correct"})

    desk.type(a="12/2")
    assert desk.cost().is_free
    assert not desk.is_unsent
    desk.hand_in()
    assert desk.standing.attempts_used == 1

    for wrong in ("1", "2"):
        desk.type(b=wrong)
        assert (desk.is_unsent, desk.verdicts) == (True, {"a": "correct"})
        desk.hand_in()
    assert desk.verdicts == {"a": "correct", "b": "wrong"}
    desk.type(b="14")
    assert "no attempts left" in desk.cost().refusal
    with pytest.raises(CourseError, match="no attempts left"):
        desk.hand_in()


def test_the_files_of_a_sheet_buy_no_free_verdict(desk):
    desk.upload("a = 6\nb = 14", name="answers.txt")
    desk.type(b="13")
    desk.hand_in()
    desk.course.answer("ada", "a = 6\nb = 14")
    assert (desk.standing.attempts_used, desk.is_unsent) == (2, False)
    desk.type(b="14")
    assert desk.cost().is_free  # those very answers were handed in as a file


def test_the_cost_and_the_verdicts_keep_held_back_feedback_back(sessions):
    rules = {"counted": Counted.LAST, "due_at": now() - DAY / 2, "late_days": 2, "late_percent_per_day": 10}
    desk, seen = Desk.at(sessions, feedback=Feedback.NONE, **rules), []
    for desk.login, answer in (("right", "6"), ("wrong", "5000")):
        desk.type(a=answer)
        desk.hand_in()
        desk.type(b="1")
        seen.append((desk.cost().sentence, desk.verdicts))
    late = "It is 1 day late, which takes off 10 %."
    assert seen == 2 * [(f"This is attempt 2, and there is no limit. {late} It can lower your mark.", {"a": "read"})]
    desk.set_rules(**rules)
    assert not desk.cost().can_lower  # they can see that they have 0


def test_staffs_points_stay_with_an_unchanged_answer(sessions):
    desk = Desk.at(sessions, counted=Counted.LAST)
    first = desk.course.answer("ada", "a = 5000\nb = 1")
    desk.mark(first, "a", 3)
    desk.type(a="5000", b="14")
    second = desk.hand_in()
    assert desk.standing.score == 3 + 6
    desk.mark(second, "a", 2)
    desk.type(b="-14")
    desk.hand_in()

    def credit_the_sign(session, teacher, homework):
        [group] = [group for group in causes.groups_of(session, homework) if group.task.name == "b"]
        causes.give(session, teacher, homework, group.task, group.cause, causes.Gift("Nearly", 1, 0))

    before = desk.standing.score
    desk.course.act(credit_the_sign)
    desk.type(a="4000")
    desk.hand_in()
    assert desk.standing.score == pytest.approx(before - 2 + 1)


def test_a_marked_drawing_stays_marked_and_in_time_until_it_changes(sessions):
    desk = Desk.at(sessions, WITH_SKETCH, max_attempts=9, due_at=now() - DAY / 2, late_days=2, late_percent_per_day=50)
    desk.attach(b"a photo")
    desk.type(sketch="The elbow is at $q_2 = 0$.")
    assert desk.states["sketch"] == "read"
    in_time = desk.hand_in(at=now() - DAY)
    desk.hand_in()
    assert desk.standing.attempts_used == 1

    desk.upload("a = 6\nb = 14")
    late = desk.hand_in()
    with sessions() as session:
        submission = session.get(Submission, late)
        files = marking_list.files_in(marking_list.submissions_in(session, submission.homework_id, submission.user_id))
        assert marking_list.likely_work_in(marks_of(session, submission).tasks["sketch"], files) == in_time
    desk.mark(in_time, "sketch", 5)
    desk.upload("a = 6\nb = 1", name="another log.txt")
    assert not desk.cost().can_lower
    desk.hand_in()
    assert (desk.standing.score, desk.standing.pending_tasks) == (10 / 2 + 5, [])

    desk.attach(b"another photo")
    assert desk.cost().can_lower
    desk.hand_in()
    assert desk.standing.pending_tasks == ["sketch"]


def test_a_new_report_is_free_but_goes_to_the_marker_if_the_task_has_no_files(sessions):
    desk = Desk.at(sessions, WITH_SKETCH, max_attempts=1)
    desk.upload("a = 6", "report.md")
    desk.mark(desk.hand_in(), "sketch", 5)
    assert not desk.cost().can_lower
    desk.upload("a = 6\nThe elbow is up.", "report.md")
    assert (desk.cost().is_free, desk.cost().can_lower) == (True, True)
    desk.hand_in()
    assert desk.standing.pending_tasks == ["sketch"]


def test_a_sheet_is_diagnosed_as_its_file_would_be(sessions):
    desk, q = Desk(SmallCourse.create(sessions)), [0.9, 0.2, -0.6, 0.3, 1.2, -0.8]
    pose = solve(parse_assignment(assignment_text()), Variant(0, {"d1": 0.4, "q": q}))["T"]
    text = json.dumps({"my_q": q, "T": pose.tolist()})
    desk.upload(text, "answers.json")
    submission_ids = desk.hand_in(), desk.course.hand_in("bo", text.encode())
    with sessions() as session:
        reports = [repeats.report_of(session, session.get(Submission, one)) for one in submission_ids]
    by_sheet, by_file = (report["tasks"][0]["diagnoses"] for report in reports)
    assert by_sheet == by_file
    assert "my_q" in by_sheet[0]["message"]


def test_a_draft_is_deleted_with_staffs_sheets_but_not_with_a_students(desk):
    def try_it(session, teacher, homework):
        sheet = opening.open_sheet(session, homework, teacher, is_staff=True)
        editing.type_answer(session, sheet, "a", "6")
        uploading.add_upload(session, sheet, [Upload("out.txt", b"b = 14")])

    desk.course.act(try_it)
    desk.type(a="6")
    desk.course.act(set_rules, Rules(published=False))
    with pytest.raises(CourseError, match="answers on their sheets"):
        desk.course.act(delete_draft)
    desk.set_rules()
    desk.type(a="")
    desk.course.act(set_rules, Rules(published=False))
    desk.course.act(delete_draft)
    assert desk.work() is None


def test_the_same_answers_by_file_are_free_beside_the_same_drawing(sessions):
    desk = Desk.at(sessions, WITH_SKETCH, max_attempts=9)

    def hand_in(answers, drawing):
        uploads = [Upload("answers.json", answers), Upload("sketch.png", drawing)]
        stored = desk.do(lambda db, sheet: intake.submit(db, sheet.homework, sheet.user, uploads, received_at=now()))
        queue.process(sessions, stored.id)
        return desk.standing.attempts_used

    assert [hand_in(b'{"a": 6}', b"1"), hand_in(b'{"a": 6.0}', b"1"), hand_in(b'{"a": 6.0}', b"2")] == [1, 1, 2]


def test_the_kits_script_costs_no_attempt_even_where_staff_mark_a_task(sessions):
    desk, assignment = Desk.at(sessions, WITH_SKETCH, max_attempts=1), parse_assignment(WITH_SKETCH)
    kit = build_kit(assignment, draw_variant(assignment, 0))
    for name, data in (("answers.m", kit["answers.m"]), ("answers.py", kit["answers.py"])):
        submission = desk.course.submission(desk.course.hand_in("ada", data, name=name))
        assert (submission.state, "starter script" in submission.message) == ("unreadable", True)
    assert "starter script" in desk.upload(kit["answers.py"].decode(), "answers.py").notes[0]
    assert (desk.standing.attempts_used, set(desk.states.values())) == (0, {"empty"})


def test_a_regrade_marks_the_stored_values_and_reads_nothing(desk, monkeypatch):
    desk.upload("a = 6\nb = 1")
    desk.type(b="16")
    desk.hand_in()
    desk.type(b="0")
    edited = sums(b_is="kind: formula, value: 8 * x")
    regrade = desk.course.act(proposals.propose, edited)
    monkeypatch.setattr(finding, "read", None)
    desk.course.regrade_id = regrade.id
    desk.course.run_workers()
    desk.course.apply()
    assert desk.course.shown("ada") == "10/10"


def test_an_edit_under_a_saved_sheet_is_shown_before_it_is_handed_in(desk):
    desk.type(a="6", b="14")
    revision = desk.view.revision
    desk.course.act(proposals.edit_and_apply, sums(b_is="kind: formula, value: '[x, x]'"))
    desk.course.look("ada")
    with pytest.raises(handing_in.StaleSheet):
        desk.hand_in(revision=revision)
    assert desk.view.answers["b"].warnings == ["This is one number, but the task asks for a vector of 2 entries."]

    desk.course.act(proposals.edit_and_apply, sums(x=3))
    assert desk.states == {"a": "read", "b": "read"}  # they have not seen the new numbers
    desk.course.look("ada")
    assert desk.states == {"a": "unsure", "b": "unsure"}
    assert "numbers have changed" in desk.view.answers["a"].message


def test_staff_hand_in_a_sheet_as_of_its_last_change_and_can_undo_that(desk):
    desk.type(a="6")
    submission = desk.hand_in_by_staff()
    assert desk.hand_in_by_staff().id == submission.id
    assert (submission.received_at, desk.standing.score, desk.is_unsent) == (desk.view.changed_at, 4, False)

    pieces = downloading.zip_of(desk.course.sessions, desk.course.homework_id, every_attempt=False)
    archive = zipfile.ZipFile(io.BytesIO(b"".join(pieces)))
    assert [archive.read(name) for name in archive.namelist() if "answer-sheet" in name] == [b"a =\n6\n"]
    desk.course.act(lambda db, teacher, _: undoing.undo(db, teacher, db.get(StaffAction, submission.action_id)))
    assert (desk.standing.score, desk.is_unsent) == (None, True)


def test_practice_has_its_own_sheet_which_new_numbers_empty(sessions):
    desk = Desk.at(sessions, allows_practice=True, due_at=now() - DAY)
    desk.type(a="5")

    def draw(session, _teacher, homework):
        practice.draw(session, homework, desk.course.student(session, "ada").id)

    desk.course.act(draw)
    desk.practice = True
    desk.type(b="14")
    desk.hand_in()
    assert (desk.texts["a"], desk.verdicts, desk.standing.attempts_used) == ("", {"b": "correct"}, 0)
    assert desk.course.act(lambda session, _, homework: disclosures.user_ids(session, homework))
    desk.course.act(draw)
    assert (desk.states["b"], desk.verdicts) == ("empty", {})


def test_a_merge_keeps_the_answers_of_both_sheets(sessions):
    desk = Desk.at(sessions, WITH_SKETCH)
    desk.upload("a = 1\nb = 14")
    desk.attach(b"a photo")
    desk.login = "ada2"
    desk.type(a="6", b="2")
    desk.do(editing.clear, "b")

    def merge(session, teacher, homework):
        users = [desk.course.student(session, login) for login in ("ada2", "ada")]
        members = [courses.enrolment_of(session, homework.course_id, user.id) for user in users]
        merging.merge(session, Bearer(teacher, is_owner=True), *members)

    desk.course.act(merge)
    desk.login = "ada"
    assert (desk.is_unsent, desk.texts) == (True, {"a": "6", "b": "14", "sketch": ""})
    assert [file.name for file in desk.view.answers["sketch"].files] == ["photo.jpg"]
