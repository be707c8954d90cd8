"""What an edit does to the numbers that students have seen, and to the work that they made for them."""

from sqlalchemy import delete

from grader.course.homework import variants
from grader.course.models import Homework, StoredVariant
from grader.course.submissions import queue
from tests.ops.classroom import BOTH, Run


def test_a_submission_is_graded_on_the_numbers_that_it_was_made_for(room):
    graded, queued = room.hand_in("ada", BOTH), room.store("ada", BOTH + b" ")
    with room.sessions.begin() as session:
        user_id = room.submission(graded).user_id
        variants.pin_numbers(session, room.homework_id, user_id)
        session.execute(delete(StoredVariant))
        variants.variant_of(session, session.get(Homework, room.homework_id), user_id, seed=7)
    queue.process(room.sessions, queued)
    on_other_numbers = room.hand_in("ada", BOTH + b"  ")
    assert [room.grades(one)[0][1] for one in (graded, queued, on_other_numbers)] == [4, 4, 0]
    assert Run(room, afresh=True).finish().moves == []
