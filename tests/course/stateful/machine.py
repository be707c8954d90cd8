"""Does the same random steps to the product and to the model, and compares them after each.

To add a staff action, give the model and the driver a method of one name, and add a rule that calls `staff`.
"""

from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import count

import hypothesis
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from grader.course.errors import CourseError
from tests.course.stateful import model
from tests.course.stateful.driver import databases
from tests.course.stateful.model import FORMULAS, SKETCH, Files, Mark, Refused, Rules, Version

HOUR = timedelta(hours=1)
# Three days before the clocks change in Paris.
BEGINNING = datetime(2025, 3, 27, 9, tzinfo=UTC)
FIRST_RULES = Rules(BEGINNING + 24 * HOUR, late_days=30, percent=10, counted="best")
FIRST = Version({"a": 4, "b": 6, SKETCH: 5}, {"a": 3, "b": 7}, {"axes": -2, "labels": -1})
# Each text costs a self-check, so there are few.
VERSIONS = [
    FIRST,
    FIRST._replace(points={"a": 8, "b": 6, SKETCH: 5}),
    FIRST._replace(points={"a": 2, "b": 3, SKETCH: 3}),
    FIRST._replace(bases={"a": 11, "b": 7}),
    FIRST._replace(rubric={"units": -1, "labels": -0.5}),
    FIRST._replace(points={"a": 2, "b": 8, SKETCH: 10}, rubric={"labels": -1, "axes": -3}),
]
WORDINGS = (FIRST.wording, "Calculate it.")
CLASS_SIZE = 3
# The product rounds to four decimals, and may round a half the other way.
TOLERANCE = 3e-4

# A pick chooses among whatever there is at that step: see `_among`.
picks = st.sampled_from(range(60))
tasks = st.sampled_from([SKETCH, *FORMULAS, SKETCH])
shares = st.sampled_from([0.5, 1, 0, 0.25, 0.75])
item_points = st.sampled_from([1, -1, 0.5, -2, 0])
answers = st.sampled_from(["right", "wrong sign", "left out", "right", "wrong sign", "wrong", "by the other key"])
sendings = st.one_of(
    st.tuples(answers, answers, st.sampled_from([None, None, 1, 2])),
    st.sampled_from(["again", "again", "drawing", "unreadable"]),
)
# A program that posts gets no preview.
manners = st.sampled_from(["at once", "previewed", "at once", "previewed", "at once", "undone straight away"])


def _among(things, pick):
    things = list(things)
    return things[pick % len(things)]


def _at_most_every(steps):
    """Hypothesis has no weights for rules. This makes one rarer."""
    return precondition(lambda machine: machine.steps % steps == 0)


def _is_same(ours, theirs):
    if ours.score is None or theirs.score is None:
        return ours == theirs
    return ours[1:] == theirs[1:] and abs(ours.score - theirs.score) < TOLERANCE


class Marking(RuleBasedStateMachine):
    def __init__(self, fresh_driver, tally):
        super().__init__()
        self.fresh_driver, self.tally = fresh_driver, tally
        self.clock, self.student_numbers = BEGINNING, count(1)
        # The model's action and the product's id for it, oldest first.
        self.undoable, self.regrade_ids = [], []
        self.last_zip = self.prepared = None
        self.marks, self.steps, self.kinds_made = {}, 0, []

    # Doing one thing to both

    def note(self, kind, *details):
        self.tally[kind] += 1
        self.kinds_made.append(kind)
        hypothesis.note(f"    # {kind} {', '.join(map(repr, details))}")

    def staff(self, name, *arguments, manner):
        """Returns whether the action was allowed."""
        self.note(name, *arguments)
        export = self.product.export() if manner == "undone straight away" else None
        recorded = len(self.undoable)
        is_done = self._act(name, arguments, arguments, is_previewed=manner == "previewed")
        if export and len(self.undoable) > recorded:
            self.compare()
            assert self._undo(*self.undoable[-1], is_previewed=False), "The latest action cannot be undone"
            self._check_export(export)
        return is_done

    def _undo(self, action, action_id, *, is_previewed):
        self.note("undo", action.changes)
        return self._act("undo", [action], [action_id], is_previewed=is_previewed, may_refuse=action.is_built_upon)

    def _act(self, name, for_model, for_product, *, is_previewed, may_refuse=False):
        deadlines = self.model.deadlines()
        try:
            result, shown, action_id = self._after_preview(
                lambda commit: self.product.act(name, for_product, commit=commit), is_previewed, lambda done: done[1]
            )
        except CourseError as error:
            self.note("(refused)", str(error))
            assert may_refuse or self._model_refuses(name, for_model), f"Refused for no reason: {error}"
            return False
        with self.model.action() as action:
            made = getattr(self.model, name)(*for_model)
        if made:
            (self.product.submissions if name == "upload_for" else self.product.items)[made] = result
        if action_id:
            self.undoable.append((action, action_id))
        elif name != "merge":
            assert not action.decides_anything, "The change was not recorded"
        moved = {student for student, deadline in self.model.deadlines().items() if deadline != deadlines[student]}
        assert shown.deadlines_moved == moved
        self._check_moves(shown)
        return True

    def _model_refuses(self, name, arguments):
        try:
            with self.model.action():
                getattr(self.model, name)(*arguments)
        except Refused:
            return True
        return False

    def _after_preview(self, act, is_previewed, shown_by=lambda done: done):
        if not is_previewed:
            return act(True)
        traces = self.product.traces()
        previewed = act(False)
        assert self.product.traces() == traces, "The preview left something behind"
        done = act(True)
        assert shown_by(previewed) == shown_by(done), "The preview was not what then happened"
        self.tally["(previews compared)"] += 1
        return done

    def _check_moves(self, shown):
        """Staff are shown exactly the marks that the model moves."""
        for student, new in self.model.marks().items():
            old = self.marks[student]
            shown_old, shown_new = shown.moves.get(student, (old, old))
            assert _is_same(old, shown_old) and _is_same(new, shown_new), f"{student}: {old} to {new}, but {shown}"

    def _check_export(self, before):
        assert self.product.export() == before, "Undo did not give the same export"
        self.tally["(exports compared)"] += 1

    # Choosing

    def student(self, pick):
        return _among(self.model.numbers, pick)

    def task(self, name):
        """Where there is no sketch, a formula takes its turn."""
        return FORMULAS[0] if name == SKETCH and SKETCH not in self.model.version.points else name

    def finished(self):
        return [work for one in self.model.numbers for work in self.model.work_of(one) if not work.is_queued]

    def queued(self):
        return [work.receipt for work in self.model.work.values() if work.is_queued]

    def items(self):
        return [name for task in (SKETCH, *FORMULAS) for name in self.model.rubric(task)]

    def files(self, student, sending, pick):
        earlier = [work.files for work in self.model.work.values() if work.student == student]
        if sending == "again" and earlier:
            return _among(reversed(earlier), pick % 3)
        if isinstance(sending, str):
            return Files(is_unreadable=True) if sending == "unreadable" else Files(drawing=1 + pick % 3)
        *kinds, drawing = sending
        x, given = self.model.numbers[student], []
        for task, kind in zip(FORMULAS, kinds, strict=True):
            key = self.model.version.key(task, x)
            other_key = next((one.key(task, x) for one in VERSIONS if one.key(task, x) != key), key)
            values = {"right": key, "wrong sign": -key, "wrong": 0.123, "by the other key": other_key}
            if kind in values:
                given.append((task, values[kind]))
        return Files(tuple(given), drawing if given else drawing or 1)

    def enrol(self):
        number = next(self.student_numbers)
        self.model.enrol(f"student{number}", self.product.enrol(f"student{number}", seed=number))
        self.marks[f"student{number}"] = Mark()

    def learn_file_items(self):
        ids = self.product.items_from_the_file()
        for name, item in self.model.all(model.Item).items():
            if name not in self.product.items:
                self.product.items[name] = ids[item.file_id]

    # Students and workers

    @initialize(has_sketch=st.sampled_from([True, True, True, False]), sending=sendings)
    def begin(self, has_sketch, sending):
        """Only an assignment with nothing to mark by hand turns a file down as unreadable."""
        self.versions = VERSIONS if has_sketch else [version.without_sketch() for version in VERSIONS]
        self.product, self.model = self.fresh_driver(self.versions[0]), model.Course(self.versions[0], FIRST_RULES)
        self.learn_file_items()
        for _ in range(CLASS_SIZE):
            self.enrol()
        self.hand_in(0, ("wrong sign", "right", 1), 0, hours=1, seconds=0, is_left_queued=False)
        self.hand_in(1, sending, 0, hours=1, seconds=0, is_left_queued=False)

    @rule(
        who=picks,
        sending=sendings,
        pick=picks,
        hours=st.sampled_from([1, 6, 23, 24]),
        seconds=st.sampled_from([0, 40, 60]),
        is_left_queued=st.sampled_from([False, False, True]),
    )
    def hand_in(self, who, sending, pick, hours, seconds, is_left_queued):
        self.clock += hours * HOUR
        student = self.student(who)
        arguments = (student, self.files(student, sending, pick), self.clock + timedelta(seconds=seconds))
        self._hand_in("hand_in", arguments, is_left_queued)

    @rule(who=picks, task=st.sampled_from(FORMULAS), kind=answers, drawing=st.sampled_from([None, None, None, 1, 2]))
    def hand_in_sheet(self, who, task, kind, drawing):
        """The student mends one answer of their last attempt, and keeps the rest."""
        self.clock += HOUR
        student = self.student(who)
        last = next((work.files for work in reversed(self.model.work_of(student))), Files())
        mended = dict(self.files(student, (kind, kind, None), 0).answers)
        given = dict(last.answers) | {task: mended.get(task)}
        drawing = (drawing or last.drawing) if SKETCH in self.model.version.points else None
        files = Files(tuple((name, given[name]) for name in FORMULAS if given.get(name)), drawing)
        if files != Files():
            self._hand_in("hand_in_sheet", (student, files, self.clock), is_left_queued=False)

    def _hand_in(self, way, arguments, is_left_queued):
        self.note(way, *arguments)
        try:
            submission_id = getattr(self.product, way)(*arguments)
        except CourseError as error:
            self.note("(refused)", str(error))
            assert self._model_refuses(way, arguments), f"Refused for no reason: {error}"
            return
        receipt = getattr(self.model, way)(*arguments)
        self.product.submissions[receipt] = submission_id
        if not is_left_queued:
            self.grade(receipt)

    @rule(who=picks, first=answers, second=answers)
    def hand_in_answers(self, who, first, second):
        """A second rule for it, since a course has more hand-ins than any one kind of staff action."""
        self.hand_in(who, (first, second, None), 0, hours=1, seconds=0, is_left_queued=False)

    def grade(self, receipt):
        self.product.grade(receipt)
        self.model.grade(receipt)

    @precondition(lambda self: self.queued())
    @rule(pick=picks)
    def grade_from_the_queue(self, pick):
        receipt = _among(self.queued(), pick)
        self.note("grade_from_the_queue", receipt)
        self.grade(receipt)

    # Dates and rules

    @rule(
        hours=st.sampled_from([None, -48, -23, 0, 1, 24]),
        late_days=st.sampled_from([30, 30, 30, 2]),
        percent=st.sampled_from([10, 0, 25]),
        counted=st.sampled_from(["best", "last"]),
        manner=manners,
    )
    def set_rules(self, hours, late_days, percent, counted, manner):
        due = self.model.get(Rules).due if hours is None else self.clock + hours * HOUR
        self.staff("set_rules", Rules(due, late_days, percent, counted), manner=manner)

    @_at_most_every(4)
    @rule(name=st.sampled_from(["Europe/Paris", "UTC", "America/New_York"]), manner=manners)
    def set_zone(self, name, manner):
        self.staff("set_zone", name, manner=manner)

    @_at_most_every(2)
    @rule(who=picks, hours=st.sampled_from([24, None, 1, 72, -1]), manner=manners)
    def extend(self, who, hours, manner):
        self.staff("extend", self.student(who), hours and self.model.get(Rules).due + hours * HOUR, manner=manner)

    @_at_most_every(3)
    @rule(who=picks, days=st.sampled_from([1, 0, 3]), manner=manners)
    def accommodate(self, who, days, manner):
        self.staff("accommodate", self.student(who), days, manner=manner)

    # Whole marks

    @rule(
        who=picks, share=shares | st.sampled_from([None, None, "excuse", 1.5]), is_final=st.booleans(), manner=manners
    )
    def override(self, who, share, is_final, manner):
        if share == "excuse":
            self.staff("excuse", self.student(who), manner=manner)
        else:
            score = None if share is None else share * self.model.version.out_of
            self.staff("override", self.student(who), score, is_final, manner=manner)

    def askable(self):
        return [work.receipt for work in self.finished() if self.model.get(model.Request, work.receipt) != (True,)]

    @precondition(lambda self: self.askable())
    @rule(pick=picks, task=st.none() | tasks, share=st.sampled_from([0.5, 1, 0, None]), manner=manners)
    def answer_request(self, pick, task, share, manner):
        receipt, task = _among(self.askable(), pick), self.task(task)
        if self.model.get(model.Request, receipt) is None:
            self.product.ask(receipt)
            self.model.ask(receipt)
        most = self.model.version.points[task] if task else self.model.version.out_of
        self.staff("answer_request", receipt, task, None if share is None else share * most, manner=manner)

    # Marking by hand

    @precondition(lambda self: self.finished())
    @rule(pick=picks, task=tasks, share=st.none() | shares, ticks=st.sampled_from(range(8)), manner=manners)
    def mark_by_hand(self, pick, task, share, ticks, manner):
        task = self.task(task)
        items = [name for place, name in enumerate(self.model.rubric(task)) if ticks >> place % 3 & 1]
        points = None if share is None else share * self.model.version.points[task]
        self.staff("mark_by_hand", _among(self.finished(), pick).receipt, task, points, items, manner=manner)

    @precondition(lambda self: self.finished())
    @rule(pick=picks, share=st.none() | shares, ticks=st.sampled_from(range(8)))
    def mark_the_newest_work(self, pick, share, ticks):
        student = _among(self.finished(), pick).student
        newest = max((work for work in self.finished() if work.student == student), key=lambda work: work.receipt)
        self.mark_by_hand(self.finished().index(newest), SKETCH, share, ticks, "at once")

    @precondition(lambda self: len(self.items()) < 12)
    @_at_most_every(2)
    @rule(task=tasks, points=item_points, manner=manners)
    def add_item(self, task, points, manner):
        self.staff("add_item", self.task(task), points, manner=manner)

    @precondition(lambda self: self.items())
    @rule(pick=picks, points=item_points | st.none(), manner=manners)
    def change_or_remove_item(self, pick, points, manner):
        if points is None:
            self.staff("remove_item", _among(self.items(), pick), manner=manner)
        else:
            self.staff("change_item", _among(self.items(), pick), points, manner=manner)

    @precondition(lambda self: SKETCH in self.model.version.points)
    @_at_most_every(3)
    @rule(is_full_marks=st.booleans(), manner=manners)
    def set_start(self, is_full_marks, manner):
        self.staff("set_start", is_full_marks, manner=manner)

    @rule(task=st.sampled_from(FORMULAS), points=item_points, manner=manners)
    def give_to_group(self, task, points, manner):
        self.staff("give_to_group", task, points, manner=manner)

    # Staff hand in

    @rule(who=picks, sending=sendings, pick=picks, is_left_queued=st.booleans(), manner=manners)
    def upload_for(self, who, sending, pick, is_left_queued, manner):
        student = self.student(who)
        self.staff("upload_for", student, self.files(student, sending, pick), self.clock - pick * HOUR, manner=manner)
        if not is_left_queued:
            self.grade(max(self.model.work))

    @precondition(lambda self: self.prepared is None)
    @rule(sent=st.lists(sendings, min_size=1, max_size=2), pick=picks, is_same_zip=st.booleans())
    def prepare_import(self, sent, pick, is_same_zip):
        if not (is_same_zip and self.last_zip and self.last_zip.keys() <= self.model.numbers.keys()):
            senders = {self.student(pick + place): sending for place, sending in enumerate(sent)}
            at = self.clock - pick * HOUR
            self.last_zip = {student: (self.files(student, what, pick), at) for student, what in senders.items()}
        self.note("prepare_import", self.last_zip)
        self.prepared = self.model.prepare_import(self.last_zip)
        self.product.submissions |= zip(self.prepared, self.product.prepare_import(self.last_zip), strict=True)
        for receipt in self.prepared:
            self.grade(receipt)

    @precondition(lambda self: self.prepared is not None)
    @rule(manner=manners)
    def confirm_import(self, manner):
        self.staff("confirm_import", self.prepared, manner=manner)
        self.prepared = None

    # Merges make earlier actions final, so a run has few of them.
    @_at_most_every(3)
    @rule(who=picks, other=st.sampled_from(range(1, CLASS_SIZE)), is_previewed=st.booleans())
    def merge(self, who, other, is_previewed):
        goes, stays = self.student(who), self.student(who + other)
        self.staff("merge", goes, stays, manner="previewed" if is_previewed else "at once")
        del self.product.users[goes]
        self.enrol()

    # Edits

    @rule(version=st.sampled_from([None, *range(len(VERSIONS))]), do_workers_start=st.booleans())
    def propose(self, version, do_workers_start):
        """With no version, only the wording changes."""
        if version is None:
            new = self.model.version._replace(
                wording=next(one for one in WORDINGS if one != self.model.version.wording)
            )
        else:
            new = self.versions[version]
        self.note("propose", new)
        with self.model.action():
            self.model.propose(new)
        assert self.product.propose(new) == (self.model.proposal is not None)
        self.learn_file_items()
        if self.model.proposal and do_workers_start:
            self.product.run_regrade()

    @_at_most_every(3)
    @precondition(lambda self: self.model.proposal)
    @rule()
    def discard(self):
        self.note("discard")
        self.product.discard()
        self.model.discard()

    @precondition(lambda self: self.model.proposal)
    @rule(
        choices=st.tuples(
            st.booleans(),
            st.booleans(),
            st.sampled_from(["keep", "scale", "follow"]),
            st.sampled_from(["keep", "remove"]),
        ),
        manner=manners,
    )
    def apply(self, choices, manner):
        """The choices: never lower a grade, scale overrides, marks by hand, and items that left the file."""
        self.note("apply", *choices)
        export = self.product.export() if manner == "undone straight away" else None
        regrade_id = self.product.run_regrade()
        shown = self._after_preview(
            lambda commit: self.product.apply(regrade_id, *choices, commit=commit), manner == "previewed"
        )
        with self.model.action():
            self.model.apply(*choices)
        self.regrade_ids.append(regrade_id)
        self.learn_file_items()
        self._check_moves(shown)
        if export:
            self.compare()
            self.undo_regrade(is_previewed=False)
            self._check_export(export)

    @precondition(lambda self: self.regrade_ids)
    @rule(is_previewed=st.booleans())
    def undo_regrade(self, is_previewed):
        self.note("undo_regrade")
        regrade_id = self.regrade_ids.pop()
        shown = self._after_preview(lambda commit: self.product.undo_regrade(regrade_id, commit=commit), is_previewed)
        with self.model.action():
            self.model.undo_regrade()
        self._check_moves(shown)

    # Undo. An Undo is among the undoable actions itself.

    @precondition(lambda self: self.undoable)
    @rule(back=st.sampled_from([1, 1, 2, 3]), is_previewed=st.booleans())
    def undo_recent(self, back, is_previewed):
        self._undo(*self.undoable[-back:][0], is_previewed=is_previewed)

    def not_undone(self):
        return [pair for pair in self.undoable if not (pair[0].is_undone or pair[0].is_final)]

    @precondition(lambda self: self.not_undone())
    @rule(pick=picks, is_previewed=st.booleans())
    def undo_older(self, pick, is_previewed):
        self._undo(*_among(self.not_undone(), pick), is_previewed=is_previewed)

    # What must hold after each step

    @invariant()
    def after_each_step(self):
        self.steps += 1
        self.tally["steps"] += 1
        self.compare()
        # Hypothesis likes to try one rule a hundred times over. Such a sequence is given up.
        hypothesis.assume(len(self.kinds_made) < 10 or len(set(self.kinds_made[-10:])) > 2)

    def compare(self):
        stored, self.marks = self.product.stored(), self.model.marks()
        receipts = {
            receipt: (work.student, _state_of(work), self.model.get(model.Counts, receipt).does)
            for receipt, work in self.model.work.items()
        }
        differences = stored.receipts.items() ^ receipts.items()
        assert not differences, f"A receipt is lost, or is not in its student's mark: {differences}"
        for student, expected in self.marks.items():
            mark = stored.marks[student]
            assert mark.score is None or 0 <= mark.score <= mark.out_of, f"{student} has {mark}"
            assert _is_same(expected, mark), f"{student} has {mark}, and should have {expected}"
            waits = self.model.waits_for_marker(student)
            assert waits in (None, student in stored.waiting_for_marker), f"{student} should wait for a marker: {waits}"
            _check_history(student, stored.histories[student], mark)


def _state_of(work):
    return "queued" if work.is_queued else "graded" if work.grade else "unreadable"


def _check_history(student, lines, mark):
    reached = Mark()
    for old, new in lines:
        assert old == reached, f"The mark of {student} went from {reached} to {old} without a record"
        reached = new
    assert mark == reached, f"The mark of {student} went from {reached} to {mark} without a record"


def course_copies(folder, kind):
    return databases(folder, kind, [FIRST, FIRST.without_sketch()], FIRST_RULES)


def run(fresh_driver, *, seed, sequences, steps=100, shrink=False, tally=None):
    """Returns how many steps of each kind were made. A failure's notes hold its sequence."""
    tally = Counter() if tally is None else tally
    settings = hypothesis.settings(
        max_examples=sequences,
        stateful_step_count=steps,
        phases=[hypothesis.Phase.generate, *([hypothesis.Phase.shrink] if shrink else [])],
        suppress_health_check=list(hypothesis.HealthCheck),
        report_multiple_bugs=False,
        derandomize=False,
        deadline=None,
        database=None,
    )
    run_state_machine_as_test(hypothesis.seed(seed)(lambda: Marking(fresh_driver, tally)), settings=settings)
    return tally
