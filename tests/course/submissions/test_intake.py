import hashlib
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest

from grader.assignments import builtin_text
from grader.course.errors import CourseError
from grader.course.homework import extensions
from grader.course.homework.variants import variant_of
from grader.course.marks import classmates, reviews
from grader.course.marks.standings import standing_of
from grader.course.models import Homework, now
from grader.course.regrades import proposals
from grader.course.submissions.intake import uploads_of
from tests.world import CASES, HOMEWORK, RIGHT, right_answers

pytestmark = pytest.mark.slow


def standing(world, login="student"):
    with world.sessions() as session:
        return standing_of(session, session.get(Homework, HOMEWORK), world.user(login).id)


def test_the_right_answers_get_full_marks_and_a_checksum(each_world):
    assert each_world.hand_in().checksum == hashlib.sha256(RIGHT).hexdigest()
    assert standing(each_world).score == 10


@pytest.mark.parametrize(
    "data", [(CASES / "bad/cut_short.mat").read_bytes()[:140], b"", b'{"unrelated\\u0000": [1, 2]}']
)
def test_an_unreadable_file_is_kept_and_costs_no_attempt(each_world, data):
    each_world.set_rules(max_attempts=1)
    submission = each_world.hand_in(data, name="odd\0.mat")
    assert (submission.state, bool(submission.message)) == ("unreadable", True)
    with each_world.sessions() as session:
        assert uploads_of(session, submission.id)[0].data == data
    assert each_world.hand_in().state == "graded"


def test_a_check_is_free_and_not_graded(world):
    world.set_rules(max_attempts=1)
    assert world.hand_in(is_check=True).state == "read"
    assert (standing(world).attempts_left, standing(world).score) == (1, None)


@pytest.mark.parametrize("login", ["student", "assistant"], ids=["numbers stored", "numbers drawn in the race"])
def test_parallel_uploads_cannot_both_take_the_last_attempt(each_world, login):
    each_world.set_rules(max_attempts=1)
    start = Barrier(8)

    def upload(number):
        start.wait()
        try:
            each_world.store(RIGHT + b" " * number, login=login)
        except CourseError as error:
            return "no attempts left" in str(error) and "refused"
        return "taken"

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(upload, range(8))) == ["refused"] * 7 + ["taken"]


def test_a_repeated_request_is_one_submission_unless_the_files_differ(world):
    first = world.store(request_key="key")
    assert world.store(request_key="key") == first
    assert world.store(right_answers("T"), request_key="key") != first


@pytest.mark.parametrize(("counted", "score"), [("best", 10), ("last", 2)])
def test_the_best_or_the_last_attempt_counts(world, counted, score):
    world.set_rules(counted=counted)
    for data in (RIGHT, right_answers("T"), b"unreadable"):
        world.hand_in(data)
    assert standing(world).score == score


def test_lateness_goes_by_the_upload_not_the_grading(world):
    world.close_yesterday(late_days=5, late_percent_per_day=50)
    world.hand_in(received_at=now() - timedelta(days=1, minutes=5))
    assert standing(world).score == 10


def test_a_later_extension_lifts_the_penalty(world):
    world.set_rules(due_at=now() - timedelta(hours=2), late_days=1, late_percent_per_day=25)
    world.hand_in()
    assert standing(world).score == 7.5
    with world.sessions.begin() as session:
        target = session.get(Homework, HOMEWORK)
        extensions.extend(session, world.user("instructor"), target, world.user("student"), now() + timedelta(1), 0)
    assert standing(world).score == 10


def test_a_closed_homework_refuses_uploads(world):
    world.close_yesterday()
    with pytest.raises(CourseError, match="closed on"):
        world.store()


def test_an_override_stands_until_it_is_withdrawn(world):
    def override(score):
        with world.sessions.begin() as session:
            target, actor = session.get(Homework, HOMEWORK), session.merge(world.user("assistant"))
            reviews.override(session, actor, target, world.user("student"), score, "Why")

    override(0)
    world.hand_in()
    assert standing(world).score == 0
    override(None)
    assert standing(world).score == 10
    for score in (-1, 10.5, float("nan")):
        with pytest.raises(CourseError, match="from 0 to 10"):
            override(score)


def test_an_edit_keeps_numbers_that_a_student_has_seen_and_redraws_previews(world):
    seen, previewed = world.user("classmate").id, world.user("assistant").id
    edited = builtin_text("kr10-jacobian").replace("range: [0.3, 0.5]", "range: [0.6, 0.7]")
    with world.sessions.begin() as session:
        target = session.get(Homework, HOMEWORK)
        before = variant_of(session, target, seen)
        assert variant_of(session, target, previewed, preview=True).inputs["d1"] <= 0.5
        proposals.edit_and_apply(session, None, target, edited)
        assert target.version == 2
        assert variant_of(session, target, seen).inputs == before.inputs
        assert variant_of(session, target, previewed, preview=True).inputs["d1"] >= 0.6
        with pytest.raises(CourseError, match="another version meanwhile"):
            proposals.propose(session, None, target, edited + "\n", based_on=1)


def test_only_answers_that_fit_a_classmate_are_flagged(each_world):
    each_world.hand_in(login="student")
    each_world.hand_in((CASES / "mistakes/degrees.txt").read_bytes(), login="classmate", name="pasted.txt")
    copied = each_world.hand_in((CASES / "formats/window.txt").read_bytes(), login="classmate", name="pasted.txt")
    with each_world.sessions() as session:
        matches = classmates.matches_in(session, HOMEWORK)
    assert [(match.submission_id, match.classmate.login) for match in matches] == [(copied.id, "student")]
