import json
import re
from datetime import timedelta

import pytest

from grader.assignments import builtin_text, draw_variant, parse_assignment, solve
from grader.course.homework import editing, practice, practice_marking
from grader.course.marks.standings import standing_of
from grader.course.models import Homework, now
from grader.course.regrades import proposals
from grader.reading import Upload
from tests.web.pages import OpenForm
from tests.world import CASES, HOMEWORK, RIGHT

pytestmark = pytest.mark.slow

URL = "/assignments/1/practice"
FORMULA = "T = [cos(q1) 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 1]"


def draw(world, login="student"):
    student = world.visitor(login)
    assert student.post(f"{URL}/numbers").status_code == 303
    form = OpenForm(student, URL, "Get feedback")
    # Files can be sent for practice without a sheet, with the seed of the numbers that they answer.
    form.action, form.fields["draw"] = URL, form.fields["sheet"].rpartition("-")[2]
    return form


def right_for_practice(world, login):
    with world.sessions() as session:
        homework = session.get(Homework, HOMEWORK)
        numbers = practice.numbers_of(session, homework, world.user(login).id)
        return {
            name: value.tolist() for name, value in solve(editing.assignment_of(session, homework), numbers).items()
        }


def run(world, form, answers):
    """Each task's status, and the page."""
    location = form.send(text=answers if isinstance(answers, str) else json.dumps(answers)).location
    world.grade(int(location.rpartition("/")[2]))
    page = form.visitor.get(location).text
    return {name: status for status, name in re.findall(r'class="card task (\w+)" id="task-(\w+)"', page)}, page


def test_practice_gives_full_feedback_on_other_numbers_and_no_marks(each_world):
    world = each_world
    world.set_rules(allows_practice=True, max_attempts=1)
    form = draw(world, "classmate")
    answers = right_for_practice(world, "classmate")
    answers["J_num"] = list(zip(*answers["J_num"], strict=True))
    statuses, page = run(world, form, answers)
    assert (statuses["T"], statuses["J_skew"], "Transpose the matrix" in page) == ("correct", "correct", True)
    assert run(world, form, RIGHT.decode())[0]["T"] != "correct"
    with world.sessions() as session:
        standing = standing_of(session, session.get(Homework, HOMEWORK), world.user("classmate").id)
    assert (standing.score, standing.attempts_left) == (None, 1)


def test_an_answer_that_is_everyones_gets_the_same_words_right_or_wrong(world):
    world.set_rules(allows_practice=True)
    form = draw(world)
    cards = []
    for q5 in (0, 1):
        statuses, page = run(world, form, {"q_wrist": [0, 0, 0, 0, q5, 0]})
        assert statuses["q_wrist"] == "read"
        cards.append(re.findall(r'class="diagnosis">(.*?)</div>', page, re.DOTALL))
    assert cards[0] == cards[1] != []


def test_numbers_that_are_the_same_for_everyone_get_no_verdict(world):
    text = re.sub(r"\{example: ([\d.]+), range[^}]*\}", r"\1", builtin_text("kr10-jacobian"))
    text = re.sub(r"q: \{kind: configuration, example: (\[.*?\])\}", r"q: \1", text)
    with world.sessions.begin() as session:
        proposals.edit_and_apply(session, None, session.get(Homework, HOMEWORK), text)
    world.set_rules(allows_practice=True)
    statuses, _ = run(world, draw(world), (CASES / "mistakes/transposed.txt").read_text())
    assert statuses["J_skew"] == "read"


def test_no_diagnosis_confirms_the_answer_for_ones_own_numbers():
    assignment = parse_assignment(
        "{format: 1, id: a, title: A, robot: {ets: Rz(q1) Tx(2) Ry(q2) Tx(1) Rx(q3) Tz(0.5)},"
        " inputs: {q: {kind: configuration}}, tasks: [{name: T, kind: pose}]}"
    )
    own, drawn = draw_variant(assignment, 1), draw_variant(assignment, 2)

    def told(pose, *, is_guarded):
        upload = Upload("answers.json", json.dumps({"q": own.inputs["q"], "T": pose.tolist()}).encode())
        run = {"seed": drawn.seed, "inputs": drawn.inputs, "is_guarded": is_guarded}
        [task] = practice_marking.judge(assignment, own, run, [upload], {}).tasks
        return task.status, task.message, [diagnosis.code for diagnosis in task.diagnoses], task.wrong_entries

    right, wrong = (solve(assignment, draw_variant(assignment, seed))["T"] for seed in (1, 3))
    assert told(right, is_guarded=False)[2] == ["other_configuration"]
    assert told(right, is_guarded=True) == told(wrong, is_guarded=True)
    assert told(solve(assignment, drawn)["T"].T, is_guarded=True)[2] == ["transposed"]


def test_a_formula_is_judged_only_after_closing_and_that_keeps_it_closed(world):
    world.set_rules(allows_practice=True)
    form = draw(world)
    assert run(world, form, FORMULA)[0]["T"] == "read"
    world.close_yesterday(allows_practice=True)
    assert run(world, form, FORMULA)[0]["T"] == "wrong"
    world.set_rules(due_at=now() + timedelta(days=1))
    assert "shown its answers" in form.visitor.post("/assignments/1", text=FORMULA).text


@pytest.mark.parametrize(
    "rules",
    [
        {"allows_practice": False},
        {"feedback": "verdicts"},
        {"feedback_after_close": True, "due_at": now() + timedelta(days=9)},
    ],
)
def test_there_is_no_practice_where_it_would_give_more_than_the_rules(world, rules):
    world.set_rules(allows_practice=True)
    form = draw(world)
    earlier = form.send(text="X = 1").location
    world.set_rules(**{"allows_practice": True} | rules)
    student = form.visitor
    responses = [student.get(URL), student.get(f"{URL}/kit"), form.send(text="T = 1"), student.post(f"{earlier}/again")]
    assert [response.status_code for response in responses] == [404] * 4
    assert URL not in student.get("/assignments/1").text


def test_answers_to_numbers_that_were_drawn_again_are_refused_and_kept(world):
    world.set_rules(allows_practice=True)
    older = draw(world)
    draw(world)
    response = older.send(text="T = my work")
    assert (response.status_code, "T = my work" in response.text) == (422, True)


def test_only_practice_that_was_read_counts_as_seeing_the_answers(world):
    world.close_yesterday(allows_practice=True, late_days=0)
    form = draw(world)

    def has_seen_answers():
        with world.sessions() as session:
            return bool(
                standing_of(session, session.get(Homework, HOMEWORK), world.user("student").id).terms.disclosed_at
            )

    run(world, form, "I do not know")
    assert not has_seen_answers()
    run(world, form, FORMULA)
    assert has_seen_answers()
