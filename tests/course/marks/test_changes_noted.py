"""Whatever changes a mark leaves a note, from which the LMS is brought up to date."""

from sqlalchemy import delete

from grader.course.homework.editing import assignment_of
from grader.course.marks import by_hand, causes, reviews
from grader.course.models import Submission
from grader.course.models.lms import LmsActivity, LmsChange
from tests.course.marks.desk import NONSENSE, TRANSPOSED
from tests.course.marks.test_reviews import grant
from tests.world import COURSE, HOMEWORK


def test_each_way_to_change_a_mark_is_noted(desk):
    student, submission = desk.world.user("student"), desk.hand_in(TRANSPOSED)
    with desk.acting() as (session, *_):
        session.add(LmsActivity(course_id=COURSE, resource_link_id="1", title="There", homework_id=HOMEWORK))

    def in_transaction(change):
        with desk.acting() as acting:
            change(*acting)

    def credit(session, actor, homework):
        task = next(task for task in assignment_of(session, homework).tasks if task.name == "J_skew")
        causes.give(session, actor, homework, task, "transposed", causes.Gift("Turn it", 0.5))

    def confirm(session, actor, _):
        by_hand.save(
            session, actor, session.get(Submission, submission), [], confirming=["sketch"], seen_through=submission + 1
        )

    changes = {
        "by hand": lambda: desk.mark(submission, "sketch", "Axes", "Labels"),
        "item changed": lambda: desk.change_item("sketch", "Axes", "Axes", 2),
        "item removed": lambda: desk.change_item("sketch", "Labels"),
        "group credit": lambda: in_transaction(credit),
        "handed in again": lambda: desk.hand_in(NONSENSE),
        "confirmed": lambda: in_transaction(confirm),
        "request on a task": lambda: grant(desk, submission, 1, "J_skew"),
        "points edited": lambda: desk.edit(pose=4),
        "request on the mark": lambda: grant(desk, submission, 9),
        "excused": lambda: in_transaction(lambda *acting: reviews.excuse(*acting, student, "Illness")),
        "override": lambda: in_transaction(lambda *acting: reviews.override(*acting, student, 1, "Oral")),
        "withdrawn": lambda: in_transaction(lambda *acting: reviews.override(*acting, student, None, "A slip")),
    }
    for name, change in changes.items():
        before = desk.standing()
        change()
        after = desk.standing()
        assert after.mark != before.mark, name
        with desk.acting() as (session, *_):
            assert session.execute(delete(LmsChange)).rowcount, name
