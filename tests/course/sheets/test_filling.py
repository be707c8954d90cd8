from datetime import timedelta

import pytest
from sqlalchemy import func, select, update

from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.models.sheets import SheetFile, SheetUpload
from grader.course.sheets import editing, files, filling, queue, uploading, viewing
from grader.course.submissions import tries
from grader.reading import Upload


def test_an_upload_fills_what_it_can_and_can_be_undone(desk):
    desk.upload("a = 5\nb = 14")
    upload = desk.upload("a = 6")
    assert (upload.changed, desk.texts) == (["a"], {"a": "6", "b": "14"})
    assert desk.view.answers["a"].source == "a in out.txt, line 1"
    assert desk.do(uploading.undo, upload.id) == ["a"]
    assert desk.do(uploading.undo, upload.id) == []
    assert desk.texts == {"a": "5", "b": "14"}

    upload = desk.upload("a = 1\nb = 2")
    desk.type(b="3")
    desk.do(uploading.undo, upload.id)
    assert desk.texts == {"a": "5", "b": "3"}


def test_a_typed_answer_is_replaced_only_after_asking(desk):
    desk.type(a="2*3", b="13")
    upload = desk.upload("a = 6\nb = 14")
    assert (upload.changed, upload.unchanged, upload.asked) == ([], ["a"], ["b"])
    assert desk.texts == {"a": "2*3", "b": "13"}
    desk.do(editing.choose, "b", desk.view.answers["b"].offer.id)
    assert (desk.texts["b"], desk.view.uploads[0].asked) == ("14", [])


def test_any_value_can_be_chosen_and_the_choice_is_remembered(desk):
    desk.upload("a = 1\nmine = 5\nb = 14")
    [mine] = [one for one in desk.do(viewing.candidates, "a") if one.label == "mine"]
    assert "mine = 5" in mine.place.excerpt
    desk.do(editing.choose, "a", mine.id)
    desk.upload("b = 14\na = 1\nmine = 6")
    assert desk.texts == {"a": "6", "b": "14"}

    desk.login = "bo"
    with pytest.raises(CourseError, match="no longer among"):
        desk.do(editing.choose, "a", mine.id)
    assert desk.do(lambda session, sheet: files.file_of(session, sheet.user.id, mine.file_id)) is None


def test_an_unsure_answer_is_handed_in_only_after_a_look(desk):
    desk.do(uploading.add_upload, [Upload("one.txt", b"a = 6\nb = 14"), Upload("two.txt", b"a = 7")])
    with pytest.raises(CourseError, match="still being read"):
        desk.hand_in()
    desk.work()
    assert desk.states == {"a": "unsure", "b": "read"}
    with pytest.raises(CourseError, match="unsure how to read a"):
        desk.hand_in()
    desk.do(editing.confirm, "a")
    desk.hand_in()
    assert desk.standing.score == {"6": 10, "7": 6}[desk.texts["a"]]


def test_uploads_are_read_once_and_in_order_also_after_a_worker_died(desk):
    first = desk.send("a = 1", request_key="form")
    assert desk.send("a = 1", request_key="form") == first
    second = desk.send("a = 2")
    with desk.course.sessions.begin() as session:
        session.execute(update(SheetUpload).filter_by(id=first).values(tries=1, holder="dead", started_at=now()))
        assert queue.waiting(session, tries.QUICK, limit=9) == []
        session.execute(update(SheetUpload).filter_by(id=first).values(started_at=now() - timedelta(minutes=1)))
        assert queue.waiting(session, tries.QUICK, limit=9) == [first]
    assert desk.work().is_slow  # it may be what killed the worker
    assert desk.work(tries.SLOW).id == second
    assert (desk.view.is_reading, desk.texts["a"]) == (True, "1")
    assert desk.work() is desk.work() is None
    assert (desk.view.is_reading, desk.texts["a"]) == (False, "2")


def test_an_upload_that_is_removed_while_it_is_read_changes_nothing(desk, monkeypatch):
    upload_id, find = desk.send("a = 6"), filling.find

    def find_while_it_is_removed(*arguments):
        desk.do(uploading.remove, upload_id)
        return find(*arguments)

    monkeypatch.setattr(filling, "find", find_while_it_is_removed)
    desk.work()
    assert (desk.texts["a"], desk.view.uploads) == ("", [])


def test_a_fault_in_reading_ends_the_upload_and_says_so(desk, monkeypatch):
    monkeypatch.setattr(filling, "find", lambda *_: 1 / 0)
    upload = desk.upload("a = 6")
    assert not upload.is_reading
    assert "type the answers in" in upload.notes[0]


def test_old_files_go_and_their_answers_stay(desk, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 20)
    for text in ("b = 14", "a = 4", "a = 5", "a = 6"):
        desk.upload(text)
    assert [upload.files[0].size for upload in desk.view.uploads] == [5, 5, 6]
    with pytest.raises(CourseError, match="would take over"):
        desk.send("a = 1234567890")

    with desk.course.sessions.begin() as session:
        assert not uploading.has_old_uploads(session)
        session.execute(update(SheetUpload).values(created_at=now() - timedelta(days=91)))
    uploading.delete_old_uploads(desk.course.sessions, None)
    with desk.course.sessions() as session:
        assert session.scalar(select(func.count(SheetFile.id))) == 0
    desk.hand_in()
    assert desk.standing.score == 10
