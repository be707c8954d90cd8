from grader.assignments import builtin_text
from grader.course.homework import editing
from grader.course.homework.variants import variant_of
from grader.course.marks import classmates
from grader.course.models import Course, Role, now
from grader.course.people import accounts, courses
from grader.course.submissions.intake import submit
from grader.reading import Upload
from tests.world import COURSE

FORMULAS = """
p = [{L1}*cos(q1) + {L2}*cos(q1 + q2), {L1}*sin(q1) + {L2}*sin(q1 + q2)]
J = [-{L1}*sin(q1) - {L2}*sin(q1 + q2), -{L2}*sin(q1 + q2); {L1}*cos(q1) + {L2}*cos(q1 + q2), {L2}*cos(q1 + q2)]
"""
VARIED_ARMS = """
format: 1
id: varied
title: Varied arms
statement: Find the Jacobian.
robot: {ets: Rz(q1) Tx(L1) (Rz(q2) | Ry(q2)) Tx(L2)}
parameters:
  L1: {example: 0.5, range: [0.4, 0.8], step: 0.01}
  L2: {example: 0.4, range: [0.25, 0.55], step: 0.01}
inputs: {q: {kind: configuration, example: [0.7, 1.1]}}
tasks: [{name: J, kind: jacobian, points: 1}]
"""
JACOBIAN_ABOUT_Y = b"""
J = [-sin(q1)*(L1 + L2*cos(q2)), -L2*cos(q1)*sin(q2); cos(q1)*(L1 + L2*cos(q2)), -L2*sin(q1)*sin(q2);
     0, -L2*cos(q2); 0, -sin(q1); 0, cos(q1); 1, 0]
"""


def test_a_formula_with_a_classmates_lengths_is_flagged_to_staff_only(world):
    with world.sessions.begin() as session:
        homework = editing.add_homework(session, None, session.get(Course, COURSE), builtin_text("planar-2r"))
        homework.published = True
        users = [accounts.find_user(session, login) for login in ("student", "classmate", "assistant")]
        _, theirs, _ = (variant_of(session, homework, user.id, seed=user.id).inputs for user in users)
        texts = [FORMULAS.format(**theirs), FORMULAS.format(L1=9, L2=8), FORMULAS.format(**theirs)]
        copied, wrong, own = (
            submit(session, homework, user, [Upload("a.txt", text.encode())], received_at=now()).id
            for user, text in zip((users[0], users[0], users[1]), texts, strict=True)
        )
    for submission_id in (copied, wrong, own):
        world.grade(submission_id)
    with world.sessions() as session:
        [match] = classmates.matches_in(session, homework.id)
        assert (match.submission_id, match.classmate.login) == (copied, "classmate")
        assert match.tasks == "J (formula), p (formula)"
    pages = [world.visitor(login).get(f"/submissions/{copied}").text for login in ("assistant", "student")]
    assert ["Test classmate" in page for page in pages] == [True, False]


def test_a_formula_for_another_build_of_arm_names_a_few_who_have_it(world):
    with world.sessions.begin() as session:
        homework = editing.add_homework(session, None, session.get(Course, COURSE), VARIED_ARMS)
        homework.published = True
        by_build = {(0,): [], (1,): []}
        for seed in range(1, 16):
            user = accounts.create_user(session, f"made-up-{seed}", f"Made up {seed}")
            courses.enrol(session, None, homework.course, user, Role.STUDENT)
            by_build[variant_of(session, homework, user.id, seed=seed).arm_choices].append(user)
        assert len(by_build[1,]) > 3
        copied, own = (
            submit(session, homework, users[0], [Upload("a.txt", JACOBIAN_ABOUT_Y)], received_at=now()).id
            for users in by_build.values()
        )
    for submission_id in (copied, own):
        world.grade(submission_id)
    with world.sessions() as session:
        matches = classmates.matches_in(session, homework.id)
        assert {(one.submission_id, "weaker evidence" in one.tasks) for one in matches} == {(copied, True)}
        assert {one.classmate_id for one in matches} == {user.id for user in by_build[1,][:3]}
