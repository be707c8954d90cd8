from concurrent.futures import ThreadPoolExecutor

import pytest

from grader.course.errors import CourseError
from grader.course.homework import disclosures
from grader.course.models import now
from grader.course.sheets import editing, handing_in


def test_two_tabs_lose_nothing(desk):
    desk.type(a="1 +")
    assert desk.states == {"a": "unreadable", "b": "empty"}
    assert desk.texts["a"] == "1 +"

    seen = desk.view
    desk.do(editing.type_answer, "a", "6", based_on=seen.answers["a"].revision)
    desk.do(editing.type_answer, "b", "14", based_on=seen.answers["b"].revision)
    desk.do(editing.type_answer, "a", "6", based_on=seen.answers["a"].revision)  # the same request again
    with pytest.raises(editing.StaleAnswer):
        desk.do(editing.type_answer, "a", "7", based_on=seen.answers["a"].revision)
    with pytest.raises(handing_in.StaleSheet):
        desk.hand_in(revision=seen.revision)
    assert desk.texts == {"a": "6", "b": "14"}

    # A tab that never got its replies goes on saving, and a save that was overtaken on the way is dropped.
    tab = {"based_on": desk.view.answers["a"].revision, "writer": "tab"}
    for text, sequence in (("1", 1), ("123", 3), ("12", 2)):
        desk.do(editing.type_answer, "a", text, sequence=sequence, **tab)
    assert desk.texts["a"] == "123"


def test_of_simultaneous_first_saves_one_wins_and_the_others_are_told(desk):
    desk.course.look("ada")

    def save(number):
        try:
            desk.do(editing.type_answer, "a", str(number), based_on=0)
        except editing.StaleAnswer:
            return None
        return str(number)

    with ThreadPoolExecutor(4) as pool:
        assert list(filter(None, pool.map(save, range(1, 5)))) == [desk.texts["a"]]


def test_what_is_typed_late_is_kept_but_not_once_the_answers_were_shown(desk):
    desk.set_rules(due_at=now().replace(year=2020))
    desk.type(a="6")
    with pytest.raises(CourseError, match="closed"):
        desk.hand_in()
    with pytest.raises(CourseError, match="over the limit of 20,000"):
        desk.type(a="6" * 20_001)
    desk.do(lambda session, sheet: disclosures.record(session, sheet.homework, sheet.user))
    with pytest.raises(CourseError, match="shown its answers"):
        desk.type(b="14")
    assert desk.texts == {"a": "6", "b": ""}


def test_a_grid_keeps_its_fields_and_names_the_empty_one(desk):
    desk.do(editing.type_answer, "a", [["1 -2", "0,5"], ["", "4\0"]])
    answer = desk.view.answers["a"]
    assert (answer.state, answer.cells[0]) == ("unreadable", ["1 -2", "0,5"])
    assert "Row 2, column 1 is empty" in answer.message
