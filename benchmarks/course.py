"""Makes and edits the large course of the regrade and upload benchmarks. It runs on the releases too.

    python benchmarks/course.py make SUBMISSIONS [unrelated|mended]
    python benchmarks/course.py edit wording|points|tolerance

The database is that of the KINEGRADE_* variables. The course has the demo's seven assignments and its mix of slips.
Its files are about 35 % JSON, 35 % pasted text, 15 % MAT-files, 10 % notebooks and 5 % formulas. They are stored
without a grade, since one regrade gives them all theirs far sooner than the queue would.

There are two courses, which differ in how a student's attempts at one homework are related:

- `unrelated`: each submission is made up by itself, for a student and a homework that are drawn at random. That gives
  1.4 attempts for each student and homework, with slips that have nothing to do with each other.
- `mended`: a student hands in once, and then comes back up to five times. Each time they put one or two wrong or
  missing answers right, and hand in the others as they were, in the same form of file. They stop when all are right.
"""

import hashlib
import io
import json
import random
import re
import sys
from functools import cache
from itertools import islice, product

import numpy as np
import yaml
from scipy.io import savemat
from sqlalchemy import select

from grader import assignments as solving
from grader.assignments import build_chain, draw_variant
from grader.cli.storage import open_database
from grader.course import demo
from grader.course.demo import answers as made_up
from grader.course.models import Enrolment, Homework, Role, State, Submission, SubmittedFile, now
from grader.course.settings import Settings
from grader.reading import Upload
from reference.symbolic import joint_symbols

try:
    from grader.course.homework import editing, variants
except ImportError:  # the first release has no folders by feature
    from grader.course import homework as editing
    from grader.course import variants

try:
    from grader.course.regrades.proposals import propose as save_edit
except ImportError:  # in the releases, an edit takes effect at once
    save_edit = editing.edit_homework

_SUBMISSIONS_A_STUDENT = 10
_MOST_RETURNS = 5
_solved = {}


def solve(assignment, variant):
    """The right answers. Solving is much of the time that making a course takes, so it is done once for a variant."""
    key = assignment.id, json.dumps(variant.inputs)
    if key not in _solved:
        _solved[key] = solving.solve(assignment, variant)
    return _solved[key]


def make(sessions, submissions, attempts="unrelated"):
    made_up.solve = solve
    dice = random.Random(0)
    demo.create(sessions, submissions // _SUBMISSIONS_A_STUDENT)
    with sessions.begin() as session:
        students = session.scalars(select(Enrolment.user_id).filter_by(role=Role.STUDENT).order_by(Enrolment.id)).all()
        skill = {student: dice.uniform(0.3, 0.95) for student in students}
        all_homework = session.scalars(select(Homework).order_by(Homework.id)).all()
        assignments = {homework: editing.assignment_of(session, homework) for homework in all_homework}
        for homework in all_homework:
            homework.due_at = None

        def handed_in():
            choose_pairs, make_files = _ATTEMPTS[attempts]
            for student, homework in choose_pairs(students, all_homework, dice):
                variant = variants.variant_of(session, homework, student, seed=student)
                for upload in make_files(assignments[homework], variant, skill[student], dice):
                    yield _ungraded(homework, student, upload)

        for submission in islice(handed_in(), submissions):
            session.add(submission)


def _any_pairs(students, all_homework, dice):
    while True:
        yield dice.choice(students), dice.choice(all_homework)


def _each_pair_once(students, all_homework, dice):
    pairs = list(product(students, all_homework))
    dice.shuffle(pairs)
    return pairs


def _one_file(assignment, variant, skill, dice):
    yield _any_file(assignment, variant, skill, dice)


def _mended_files(assignment, variant, skill, dice):
    """A first attempt, and then the same answers again with one or two more of them right."""
    form = dice.choices([_json_file, _pasted_text, _mat_file, _notebook, _formulas], [35, 35, 15, 10, 5])[0]
    key = solve(assignment, variant)
    answers = _answers_in(made_up.made_up_file(assignment, variant, skill, dice), assignment, variant, skill, dice)
    yield form(answers, assignment, variant)
    for _ in range(dice.randint(1, _MOST_RETURNS)):
        to_mend = [name for name, right in key.items() if not _is_same(answers.get(name), right)]
        if not to_mend:
            return
        mended = dice.sample(to_mend, min(dice.randint(1, 2), len(to_mend)))
        answers |= {name: np.round(key[name], 8) for name in mended}
        yield form(answers, assignment, variant)


def _is_same(answer, right):
    return answer is not None and answer.shape == right.shape and np.allclose(answer, right, atol=1e-6, equal_nan=True)


# For each course: which students hand in to which homework, and the files that they then send.
_ATTEMPTS = {"unrelated": (_any_pairs, _one_file), "mended": (_each_pair_once, _mended_files)}


def _ungraded(homework, student, upload):
    digest = hashlib.sha256(upload.data).hexdigest()
    file = SubmittedFile(name=upload.name, size=len(upload.data), sha256=digest, data=upload.data)
    return Submission(
        homework_id=homework.id, user_id=student, received_at=now(), state=State.FAILED, checksum=digest, files=[file]
    )


def _any_file(assignment, variant, skill, dice):
    """One of the demo's files, or its answers saved in another form."""
    form = dice.choices([None, _mat_file, _notebook, _formulas], [70, 15, 10, 5])[0]
    upload = made_up.made_up_file(assignment, variant, skill, dice)
    if form is None:
        return upload
    return form(_answers_in(upload, assignment, variant, skill, dice), assignment, variant)


def _answers_in(upload, assignment, variant, skill, dice):
    """The answers in this file if it is JSON, and else in the next made-up file that is."""
    while upload.name != "answers.json":
        upload = made_up.made_up_file(assignment, variant, skill, dice)
    return {name: np.array(value, dtype=float) for name, value in json.loads(upload.data).items()}


def _json_file(answers, _assignment, _variant):
    return made_up._saved(answers)


def _pasted_text(answers, _assignment, _variant):
    return made_up._printed(answers)


def _mat_file(answers, _assignment, _variant):
    file = io.BytesIO()
    savemat(file, answers, do_compression=True)
    return Upload("answers.mat", file.getvalue())


def _notebook(answers, _assignment, _variant):
    cells = []
    for number, (name, value) in enumerate(answers.items(), 1):
        output = {"output_type": "stream", "name": "stdout", "text": f"{name} =\n{value}\n"}
        source = f"{name} = work_out_{name}(q)\nprint('{name} =', {name}, sep='\\n')"
        cells.append(
            {"cell_type": "code", "execution_count": number, "metadata": {}, "source": source, "outputs": [output]}
        )
    notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
    return Upload("homework.ipynb", json.dumps(notebook).encode())


def _formulas(answers, assignment, variant):
    """Each pose and whole Jacobian as a formula with the student's own lengths, and the rest as numbers."""
    chain, q = build_chain(assignment, variant), variant.inputs["q"]
    key, lines = solve(assignment, variant), []
    for name, value in answers.items():
        rows = np.atleast_2d(value).tolist()
        for method in ("fk", "jacobian"):
            right = getattr(chain, method)(q)
            if right.shape == key[name].shape == value.shape and np.allclose(right, key[name]):
                rows = _formula_rows(assignment, method)
                if not np.allclose(right, value, atol=1e-6):
                    rows = [[-entry for entry in rows[0]], *rows[1:]]  # a wrong answer stays wrong
        text = "; ".join(", ".join(map(str, row)) for row in rows)
        text = re.sub(r"[A-Za-z]\w*", lambda word: str(chain.parameters.get(word[0], word[0])), text)
        lines.append(f"{name} = [{text}]\n")
    return Upload("formulas.txt", "".join(lines).encode())


@cache
def _formula_rows(assignment, method):
    chain = build_chain(assignment, draw_variant(assignment, 0)).with_symbols()
    return getattr(chain, method)(joint_symbols(chain)).tolist()


def _edit(document, what):
    """Every assignment gets the edit, so that it reaches every submission."""
    first_task = document["tasks"][0]
    if what == "wording":
        document["title"] = f"New {document['title']}"
        document["statement"] += "\n\nGood luck."
    elif what == "points":
        first_task["points"] = first_task.get("points", 1) + 1
    else:
        first_task["tolerance"] = 0.002


def edit(sessions, what):
    """Save an edit of every assignment. The next regrade takes it up."""
    with sessions.begin() as session:
        for homework in session.scalars(select(Homework)).all():
            document = yaml.safe_load(editing.version_text(session, homework.id, homework.version))
            _edit(document, what)
            text = yaml.safe_dump(document, sort_keys=False)
            save_edit(session, None, homework, text, based_on=homework.version)


def main(action, argument, *options):
    with open_database(Settings(), create=True) as sessions:
        if action == "make":
            make(sessions, int(argument), *options)
        else:
            edit(sessions, argument)


if __name__ == "__main__":
    main(*sys.argv[1:])
