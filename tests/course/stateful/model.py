"""What every mark should be, by the rules in the docs. It shares no code with the product, and imports none.

The course has one assignment: the formulas a and b, and in most runs a sketch that is marked by hand.

All that staff decide is a small record in `Course.records`. An action is the difference that it makes to them, so one
`undo` serves every action. A new feature is a new kind of record, and a line in the question that it bears on:
`work_of` for teams, `days_late` for late days.
"""

from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import NamedTuple
from zoneinfo import ZoneInfo

FORMULAS, SKETCH = ("a", "b"), "sketch"
MINUTE = timedelta(minutes=1)


class Refused(Exception):
    """The docs do not allow this now."""


class Version(NamedTuple):
    points: dict
    # The right answer to a formula is its base to the power of the student's own x, plus 1.
    bases: dict
    # The sketch's rubric in the file: each item's points, by its id.
    rubric: dict
    wording: str = "Work it out."

    @property
    def out_of(self):
        return sum(self.points.values())

    def without_sketch(self):
        return self._replace(points={task: self.points[task] for task in FORMULAS}, rubric={})

    def key(self, task, x):
        return self.bases[task] ** x + 1


class Files(NamedTuple):
    """What is sent: pairs of a task and a number, and which drawing if any."""

    answers: tuple = ()
    drawing: int | None = None
    is_unreadable: bool = False


class Grade(NamedTuple):
    points: dict
    # The tasks whose answer has the wrong sign. That earns half, and is the mistake that groups are given credit for.
    flipped: frozenset


@dataclass
class Work:
    receipt: int
    student: str
    files: Files
    x: int
    at: datetime
    # The receipt that first held these files.
    attempt: int
    is_by_staff: bool
    is_queued: bool = True
    grade: Grade | None = None
    # Handed in on the answer sheet, where the answers are typed and the drawing is put with its task.
    is_sheet: bool = False
    # For each answer that an earlier attempt had too, the receipt under which staff's points for it are kept.
    first_given_in: dict = field(default_factory=dict)

    def receipt_for_marks(self, task):
        return self.first_given_in.get(task, self.attempt)


class Mark(NamedTuple):
    score: float | None = None
    out_of: float | None = None
    is_excused: bool = False


# The records. Each is kept under (its class, a name).
class Rules(NamedTuple):
    due: datetime
    late_days: int
    percent: float
    counted: str


class Zone(NamedTuple):
    name: str


class Extension(NamedTuple):
    due: datetime | None


class Accommodation(NamedTuple):
    days: int


class Override(NamedTuple):
    """With no score and no excusal, it withdraws the one before."""

    student: str
    score: float | None
    is_excused: bool = False
    # Attempts with a later receipt may beat it. None: it is final.
    stands_over: int | None = None


class Start(NamedTuple):
    is_full_marks: bool


class Item(NamedTuple):
    task: str
    points: float
    is_for_group: bool = False
    is_removed: bool = False
    file_id: str | None = None
    file_points: float | None = None
    # An item that left the file and stayed in the rubric is known by its words when it comes back.
    words: str = ""


class ByHand(NamedTuple):
    task: str
    receipt: int
    start: float
    items: frozenset = frozenset()
    # How far typed points lie from the sum of the start and the items.
    typed: float | None = None
    # The contents that the marker could open.
    seen: frozenset = frozenset()


class Counts(NamedTuple):
    """Whether a receipt is in its student's mark. Staff's uploads are not, until confirmed or once undone."""

    does: bool


class Request(NamedTuple):
    is_answered: bool


@dataclass
class Action:
    # For each record that was written: what it was, and what it became.
    changes: dict = field(default_factory=dict)
    is_undone: bool = False
    # A later action wrote one of the same records, or merged one of its students.
    is_built_upon: bool = False
    is_final: bool = False

    @property
    def decides_anything(self):
        """Having looked at more files is no decision."""
        return any(old != new and (new is None or _changed(old, new) != ["seen"]) for old, new in self.changes.values())


class Regrade(NamedTuple):
    action: Action
    version_before: Version
    grades_before: dict


class Course:
    def __init__(self, version, rules):
        self.version, self.proposal = version, None
        self.records = {(Rules, ""): rules, (Zone, ""): Zone("UTC"), (Start, ""): Start(True)}
        self.numbers, self.work, self.actions, self.regrades = {}, {}, [], []
        # The docs let these students' sketches wait for a second look, even if nothing in them is new.
        self.may_wait = set()
        self._serial, self._action = count(1), Action()
        self._follow_rubric(version, "keep")

    def get(self, kind, name=""):
        return self.records.get((kind, name))

    def all(self, kind):
        return dict(sorted((name, record) for (of, name), record in self.records.items() if of is kind))

    def _write(self, kind, name, record):
        before = self._action.changes.get((kind, name), [self.get(kind, name)])[0]
        self._action.changes[kind, name] = (before, record)
        self.records[kind, name] = record
        if record is None:
            del self.records[kind, name]

    def _change(self, kind, name, /, **fields):
        self._write(kind, name, self.get(kind, name)._replace(**fields))

    @contextmanager
    def action(self):
        """Collects what is written into one action. A refusal takes it all back."""
        records, self._action = dict(self.records), Action()
        try:
            yield self._action
            for earlier in self.actions:
                earlier.is_built_upon |= not earlier.changes.keys().isdisjoint(self._action.changes)
            self.actions.append(self._action)
        except Refused:
            self.records = records
            raise
        finally:
            self._action = Action()

    # Deadlines

    def _days_after(self, moment, days):
        zone = ZoneInfo(self.get(Zone).name)
        return (moment.astimezone(zone) + timedelta(days=days)).astimezone(UTC) if days else moment

    def due(self, student):
        common, extension = self.get(Rules).due, self.get(Extension, student)
        extra_days = (self.get(Accommodation, student) or Accommodation(0)).days
        return max(self._days_after(common, extra_days), (extension and extension.due) or common)

    def closes(self, student):
        return self._days_after(self.due(student), self.get(Rules).late_days)

    def deadlines(self):
        return {student: (self.due(student), self.closes(student), self.get(Zone)) for student in self.numbers}

    def days_late(self, work):
        due = self.due(work.student)
        return next(days for days in count() if work.at < self._days_after(due, days) + MINUTE)

    def _after_penalty(self, points, work):
        return round(points * max(0, 1 - self.days_late(work) * self.get(Rules).percent / 100), 4)

    # Marks

    def work_of(self, student):
        """What is in a student's mark, oldest first."""
        own = [one for one in self.work.values() if one.student == student and self.get(Counts, one.receipt).does]
        return sorted(own, key=lambda one: (one.at, one.receipt))

    def rubric(self, task):
        return {name: item for name, item in self.all(Item).items() if item.task == task and not item.is_removed}

    def _amounts(self, items):
        return [self.get(Item, name).points for name in items if not self.get(Item, name).is_removed]

    def points_by_hand(self, hand):
        amounts = self._amounts(hand.items)
        if hand.typed is None and not (hand.items if hand.task == SKETCH else any(amounts)):
            return None
        return round(min(max(hand.start + sum(amounts) + (hand.typed or 0), 0), self.version.points[hand.task]), 10)

    def _sketch_marks(self, student):
        receipts = {one.receipt for one in self.work_of(student)}
        return [name for name, hand in self.all(ByHand).items() if hand.task == SKETCH and hand.receipt in receipts]

    def _hand_mark(self, work, task):
        """Its name and itself. The sketch's is the student's, and a formula's belongs to one attempt."""
        name = (
            next(iter(self._sketch_marks(work.student)), None)
            if task == SKETCH
            else (work.receipt_for_marks(task), task)
        )
        return name, self.get(ByHand, name)

    def _formula_points(self, work, grade):
        total = 0
        for task in FORMULAS:
            automatic, hand = grade.points.get(task, 0), self._hand_mark(work, task)[1]
            given = hand and self.points_by_hand(hand)
            if given is None:
                total += automatic
            else:
                total += max(given, automatic) if given >= hand.start else given
        return round(total, 4)

    def _worth(self, work):
        most = sum(self.version.points[task] for task in FORMULAS)
        return self._after_penalty(min(self._formula_points(work, work.grade), most), work)

    def _counted_among(self, work):
        graded = [one for one in work if one.grade]
        if graded and self.get(Rules).counted == "last":
            last = ([one for one in graded if one.grade.points] or graded)[-1]
            graded = [one for one in graded if one.attempt == last.attempt]
        return max(reversed(graded), key=self._worth, default=None)

    def _sketch_points(self, student):
        for name in self._sketch_marks(student):
            hand = self.get(ByHand, name)
            if (points := self.points_by_hand(hand)) is not None:
                return self._after_penalty(points, self.work[hand.receipt])
        return None

    def _score_with(self, student, counted):
        parts = [part for part in (counted and self._worth(counted), self._sketch_points(student)) if part is not None]
        return round(sum(parts), 4) if parts else None

    def _override_of(self, student):
        own = [one for one in self.all(Override).values() if one.student == student]
        return own[-1] if own and (own[-1].is_excused or own[-1].score is not None) else None

    def _better_than_override(self, student):
        override = self._override_of(student)
        if override and override.stands_over is not None:
            rival = self._counted_among([one for one in self.work_of(student) if one.attempt > override.stands_over])
            if rival and self._score_with(student, rival) > override.score:
                return rival
        return None

    def counted(self, student):
        return self._better_than_override(student) or self._counted_among(self.work_of(student))

    def mark(self, student):
        override = self._override_of(student)
        if override and override.is_excused:
            return Mark(is_excused=True)
        is_overridden = override and not self._better_than_override(student)
        score = override.score if is_overridden else self._score_with(student, self.counted(student))
        return Mark() if score is None else Mark(score, self.version.out_of)

    def marks(self):
        return {student: self.mark(student) for student in self.numbers}

    def waits_for_marker(self, student):
        """None where the docs allow either."""
        override, finished = self._override_of(student), [one for one in self.work_of(student) if not one.is_queued]
        if SKETCH not in self.version.points or not finished or (override and override.stands_over is None):
            return False
        hand = self._hand_mark(finished[0], SKETCH)[1]
        if hand is None or self.points_by_hand(hand) is None:
            return True
        contents = _contents(finished)
        documents = {content for content in contents if content[0] != "answers"}
        if (documents or contents) - hand.seen:
            return True
        return None if student in self.may_wait else False

    # Handing in

    def enrol(self, student, x):
        self.numbers[student] = x

    def hand_in(self, student, files, at):
        if at >= self.closes(student) + MINUTE:
            raise Refused
        return self._store(student, files, at, is_by_staff=False)

    def _store(self, student, files, at, *, is_by_staff):
        receipt = next(self._serial)
        attempts = [one for one in self.work_of(student) if one.is_queued or one.grade]
        repeatable = attempts[-1:] if self.get(Rules).counted == "last" else attempts[-20:]
        attempt = next(
            (one.attempt for one in reversed(repeatable) if one.files == files and not one.is_sheet), receipt
        )
        self.work[receipt] = Work(receipt, student, files, self.numbers[student], at, attempt, is_by_staff)
        self.records[Counts, receipt] = Counts(not is_by_staff)
        return receipt

    def hand_in_sheet(self, student, files, at):
        """Only the answers are compared. Those in files are not known until the files are graded."""
        earlier = [one for one in reversed(self.work_of(student)) if one.is_queued or one.grade][:20]
        work = self.work[self.hand_in(student, files, at)]
        work.is_sheet, work.attempt = True, work.receipt
        for task, answer in files.answers:
            holders = [one.receipt_for_marks(task) for one in earlier if (task, answer) in _known(one).answers]
            if holders:
                work.first_given_in[task] = next((one for one in holders if self.get(ByHand, (one, task))), holders[0])
        repeatable = earlier[:1] if self.get(Rules).counted == "last" else earlier
        if repeated := next((one for one in repeatable if _known(one) == files), None):
            work.attempt, work.first_given_in = repeated.attempt, repeated.first_given_in
        return work.receipt

    def _graded(self, work):
        if not work.files.answers and SKETCH not in self.version.points:
            return None  # with a sketch, any file is work for the marker
        points, flipped = {}, set()
        for task, answer in work.files.answers:
            key = self.version.key(task, work.x)
            points[task] = self.version.points[task] * {key: 1, -key: 0.5}.get(answer, 0)
            if answer == -key:
                flipped.add(task)
        return Grade(points, frozenset(flipped))

    def grade(self, receipt):
        work = self.work[receipt]
        work.is_queued, work.grade = False, self._graded(work)

    def upload_for(self, student, files, at):
        receipt = self._store(student, files, at, is_by_staff=True)
        self._write(Counts, receipt, Counts(True))
        return receipt

    def _has_already(self, student, files, at):
        by_files = [one for one in self.work_of(student) if not one.is_sheet]
        return any(one.files == files and (one.is_by_staff or one.at <= at) for one in by_files)

    def prepare_import(self, sent):
        """`sent` has each student's files and their time. Returns the receipts of those that are not here yet."""
        new = {student: what for student, what in sent.items() if not self._has_already(student, *what)}
        return [self._store(student, *what, is_by_staff=True) for student, what in new.items()]

    def confirm_import(self, receipts):
        prepared = [self.work[receipt] for receipt in receipts]
        new = [one for one in prepared if not self._has_already(one.student, one.files, one.at)]
        for work in prepared:
            if work in new:
                self._write(Counts, work.receipt, Counts(True))
                self.may_wait.add(work.student)
            else:
                del self.work[work.receipt]

    # What staff set

    def set_rules(self, rules):
        self._write(Rules, "", rules)

    def set_zone(self, name):
        self._write(Zone, "", Zone(name))

    def extend(self, student, due):
        if due and due < self.get(Rules).due:
            raise Refused
        if due or self.get(Extension, student):
            self._write(Extension, student, Extension(due))

    def accommodate(self, student, days):
        if days or self.get(Accommodation, student):
            self._write(Accommodation, student, Accommodation(days))

    def override(self, student, score, is_final=True, about=None):
        """A raise gives way to any better mark. A cut stands over the work so far, or up to the one asked about."""
        if score is not None and score > self.version.out_of:
            raise Refused
        stands_over = None
        if score is not None and not is_final:
            work = self.work_of(student)
            is_raise = score >= (self._score_with(student, self._counted_among(work)) or 0)
            stands_over = 0 if is_raise else about or max(one.receipt for one in work if not one.is_queued)
        self._write(Override, next(self._serial), Override(student, score, stands_over=stands_over))

    def excuse(self, student):
        self._write(Override, next(self._serial), Override(student, None, is_excused=True))

    # Marking by hand

    def add_item(self, task, points, is_for_group=False):
        name = next(self._serial)
        self._write(Item, name, Item(task, points, is_for_group))
        return name

    def change_item(self, name, points):
        self._change(Item, name, points=points)

    def remove_item(self, name):
        self._change(Item, name, is_removed=True)

    def _rubric_start(self):
        return self.version.points[SKETCH] if self.get(Start).is_full_marks else 0

    def _is_from_items_alone(self, hand):
        return hand is not None and hand.typed is None and self.points_by_hand(hand) is not None

    def set_start(self, is_full_marks):
        self._write(Start, "", Start(is_full_marks))
        self._start_again()

    def _start_again(self):
        for name, hand in self.all(ByHand).items():
            if hand.task == SKETCH and self._is_from_items_alone(hand):
                self._change(ByHand, name, start=self._rubric_start())

    def mark_by_hand(self, receipt, task, points, items, seen_until=None):
        work = self.work[receipt]
        if task != SKETCH and not work.grade:
            raise Refused
        name, old = self._hand_mark(work, task)
        start = self._rubric_start() if task == SKETCH else work.grade.points.get(task, 0)
        fresh_start = start
        if self._is_from_items_alone(old) and (task == SKETCH or points is None):
            start = old.start  # the start that its marker saw
        hand = ByHand(task, receipt if task == SKETCH else work.receipt_for_marks(task), start, frozenset(items))
        taken_back = [item for name, item in self.rubric(task).items() if old and name in old.items - hand.items]
        if points is None and any(item.is_for_group and item.points for item in taken_back):
            # Whoever loses a group's credit is left out of the next, as if their points had been typed.
            given = self.points_by_hand(hand)
            points = fresh_start if given is None else max(given, fresh_start) if given >= start else given
            hand = hand._replace(start=fresh_start)
        if points is not None:
            hand = hand._replace(typed=points - hand.start - sum(self._amounts(items)))
        if task == SKETCH:
            shown = [one for one in self.work_of(work.student) if one.receipt <= (seen_until or one.receipt)]
            seen = _contents(one for one in shown if not one.is_queued)
            hand = hand._replace(seen=seen | (old.seen if old else frozenset()))
            if seen_until or any(one.is_queued for one in shown):
                self.may_wait.add(work.student)
        self._write(ByHand, name or (next(self._serial), SKETCH), hand)

    def give_to_group(self, task, points):
        """Credit for the wrong sign. Returns the item's name."""
        members = [work for work in map(self.counted, self.numbers) if work and task in work.grade.flipped]
        if not members:
            raise Refused
        rubric = self.rubric(task)
        from_markers = {name for name, item in rubric.items() if item.points and not item.is_for_group}
        gift = next((name for name, item in rubric.items() if item.is_for_group), None)
        gift = gift or self.add_item(task, points, is_for_group=True)
        self.change_item(gift, points)
        for work in members:
            name, hand = self._hand_mark(work, task)
            hand = hand or ByHand(task, work.receipt_for_marks(task), 0)
            if gift in hand.items or hand.typed is not None or hand.items & from_markers:
                continue
            others = [name for name in hand.items if name in rubric and rubric[name].points]
            start = hand.start if others else work.grade.points[task]
            self._write(ByHand, name, hand._replace(start=start, items=hand.items | {gift}))
        return gift

    def ask(self, receipt):
        self.records[Request, receipt] = Request(False)

    def answer_request(self, receipt, task, points):
        """With no task, the points are for the whole assignment."""
        work = self.work[receipt]
        self._write(Request, receipt, Request(True))
        if points is not None and task is None:
            self.override(work.student, points, is_final=False, about=receipt)
        elif points is not None:
            old = self._hand_mark(work, task)[1]
            items = [name for name in self.rubric(task) if old and name in old.items]
            marked = receipt if task != SKETCH else old.receipt if old else self._holder_of_drawing(work)
            self.mark_by_hand(marked, task, points, items, seen_until=receipt)

    def _holder_of_drawing(self, asked_about):
        """The receipt that first held the newest drawing or zip, up to the work asked about."""
        first_held = {}
        for work in self.work_of(asked_about.student):
            is_shown = not work.is_queued and work.receipt <= asked_about.receipt
            if is_shown and (work.files.drawing or work.files.is_unreadable):
                first_held.setdefault(work.files.drawing, work)
        return max(first_held.values(), key=lambda work: work.at, default=asked_about).receipt

    # Merging

    def _student_in(self, kind, name, record):
        if kind in (Extension, Accommodation):
            return name
        if kind is Override:
            return record.student
        work = self.work.get(record.receipt if kind is ByHand else name) if kind in (ByHand, Counts, Request) else None
        return work and work.student

    def merge(self, goes, stays):
        both = (goes, stays)
        for action in self.actions:
            for (kind, name), (before, after) in action.changes.items():
                if self._student_in(kind, name, after or before) in both:
                    action.is_built_upon = True
                    action.is_final |= before != after
        for kind in (Extension, Accommodation):
            granted = [one for student in both if (one := self.records.pop((kind, student), None)) and one[0]]
            if granted:
                self.records[kind, stays] = max(granted)
        in_force = [one for one in map(self._override_of, both) if one]
        overrides = {name: one for name, one in self.all(Override).items() if one.student in both}
        for name in overrides:
            self._change(Override, name, student=stays)
        if in_force:
            newest_first = [one for one in reversed(overrides.values()) if any(one is other for other in in_force)]
            best = max(newest_first, key=lambda one: (one.is_excused, one.score or 0))
            if best is not overrides[max(overrides)]:
                self._write(Override, next(self._serial), best._replace(student=stays))
        with_work = {one.student for one in self.work.values()}
        x = self.numbers.pop(goes)
        if goes in with_work and stays not in with_work:
            self.numbers[stays] = x
        for work in self.work.values():
            work.student = stays if work.student == goes else work.student
        self._keep_best_sketch_mark(stays)
        self.may_wait.add(stays)

    def _keep_best_sketch_mark(self, student):
        marks = {name: self.get(ByHand, name) for name in self._sketch_marks(student)}

        def worth(name):
            points = self.points_by_hand(marks[name])
            return -1 if points is None else self._after_penalty(points, self.work[marks[name].receipt])

        seen = frozenset().union(*(hand.seen for hand in marks.values()))
        best = max(marks, key=worth, default=None)
        for name, hand in marks.items():
            self._write(ByHand, name, hand._replace(seen=seen) if name == best else None)

    # Edits

    def propose(self, version):
        """Only a change of wording is in force at once."""
        is_wording_only = version._replace(wording="") == self.version._replace(wording="")
        self.proposal = None if is_wording_only else version
        if is_wording_only and version != self.version:
            self._switch_to(version, False, "keep", "keep")

    def discard(self):
        self.proposal = None

    def apply(self, never_lower, scale_overrides, hand_marks, dropped_items):
        grades = {work.receipt: work.grade for work in self.work.values() if not work.is_queued}
        self.regrades.append(Regrade(self._action, self.version, grades))
        self._switch_to(self.proposal, scale_overrides, hand_marks, dropped_items)
        self.proposal = None
        for work in self.work.values():
            if work.grade:
                new, kept = self._graded(work), self._within_maximum(work.grade)
                is_lower = self._formula_points(work, new) < self._formula_points(work, kept)
                work.grade = kept if never_lower and is_lower else new

    def _within_maximum(self, grade):
        """A kept grade loses only what it has over the formulas' total, and from the tasks that are over their own."""
        points = dict(grade.points)
        for task in points:
            excess = sum(points.values()) - sum(self.version.points[name] for name in FORMULAS)
            points[task] -= max(0, min(excess, points[task] - self.version.points[task]))
        return grade._replace(points=points)

    def _switch_to(self, new, scale_overrides, hand_marks, dropped_items):
        old = self.version
        given = {name: self.points_by_hand(hand) for name, hand in self.all(ByHand).items()}
        self.version = new
        self._fit_overrides(new.out_of / old.out_of if scale_overrides else 1)
        self._follow_rubric(new, dropped_items)
        if hand_marks == "follow":
            if new.points.get(SKETCH) != old.points.get(SKETCH):
                self._start_again()
            return
        for name, hand in self.all(ByHand).items():
            if given[name] is not None:
                scale = new.points[hand.task] / old.points[hand.task] if hand_marks == "scale" else 1
                wanted = round(min(given[name] * scale, new.points[hand.task]), 10)
                hand = hand._replace(start=hand.start * scale)
                if self.points_by_hand(hand) != wanted:
                    hand = hand._replace(typed=wanted - hand.start - sum(self._amounts(hand.items)))
                self._write(ByHand, name, hand)

    def _fit_overrides(self, scale=1):
        for name, override in self.all(Override).items():
            score = override.score and min(round(override.score * scale, 4), self.version.out_of)
            if score != override.score:
                self._change(Override, name, score=score)

    def _is_held(self, item):
        held_in = [hand.receipt for hand in self.all(ByHand).values() if item in hand.items]
        return any(self.get(Counts, work.receipt).does for work in self.work.values() if work.receipt in held_in)

    def _follow_rubric(self, version, dropped_items):
        """An edit changes only what changed in the file."""
        from_file = {item.file_id: name for name, item in self.all(Item).items() if item.file_id}
        for file_id, name in from_file.items():
            if file_id not in version.rubric:
                stays = dropped_items == "keep" and self._is_held(name) and not self.get(Item, name).is_removed
                self._change(Item, name, file_id=None, file_points=None, is_removed=not stays)
        for file_id, points in version.rubric.items():
            same_words = (name for name, item in self.rubric(SKETCH).items() if item.words == file_id)
            name = from_file.get(file_id) or next(same_words, None) or self.add_item(SKETCH, points)
            if self.get(Item, name).file_points != points:
                self._change(Item, name, points=points, file_id=file_id, file_points=points, words=file_id)

    def undo_regrade(self):
        """Whatever staff have changed since stays, up to the old maximum."""
        action, self.version, grades = self.regrades.pop()
        for (kind, name), change in _marks_first(action):
            if not self._must_stay(kind, name, *change) and not self._has_changed_since(kind, name, *change):
                self._put_back(kind, name, *change)
        self._fit_overrides()
        for work in self.work.values():
            if not work.is_queued:
                work.grade = grades[work.receipt] if work.receipt in grades else self._graded(work)

    # Undo

    def undo(self, action):
        if action.is_undone or action.is_final:
            raise Refused
        for (kind, name), (before, after) in action.changes.items():
            if before == after and self.get(kind, name):
                self._change(kind, name)  # written again, with nothing to take back
        changes = _marks_first(action)
        staying = 0
        for (kind, name), change in changes:
            if self._must_stay(kind, name, *change):
                staying += 1
            elif self._has_changed_since(kind, name, *change):
                raise Refused
            else:
                self._put_back(kind, name, *change)
        if (changes and staying == len(changes)) or any(len(self._sketch_marks(one)) > 1 for one in self.numbers):
            raise Refused
        self._fit_overrides()
        action.is_undone = True

    def _must_stay(self, kind, name, before, after):
        if kind is Item and before is None:
            return self._is_held(name)
        if kind is Item and before.is_for_group and after.is_removed and not before.is_removed:
            return any(item.is_for_group for item in self.rubric(before.task).values())
        return False

    def _has_changed_since(self, kind, name, before, after):
        current = self.get(kind, name)
        if after is None or current is None:
            return (after is None) != (current is None)
        return any(getattr(current, one) != getattr(after, one) for one in _changed(before, after) if one != "seen")

    def _put_back(self, kind, name, before, after):
        if kind is Item and before is None:
            self._change(Item, name, is_removed=True)
        elif before is None or after is None:
            self._write(kind, name, before)
        else:
            current = self.get(kind, name)
            fields = [one for one in _changed(before, after) if getattr(current, one) == getattr(after, one)]
            self._change(kind, name, **{one: getattr(before, one) for one in fields})
        if kind in (Counts, ByHand):
            self.may_wait.add(self._student_in(kind, name, before or after))


def _changed(before, after):
    return [one for one in after._fields if before is None or getattr(before, one) != getattr(after, one)]


def _marks_first(action):
    """An item stays only for those who were given it by another action."""
    changes = [(key, change) for key, change in action.changes.items() if change[0] != change[1]]
    return sorted(changes, key=lambda pair: pair[0][0] is Item)


def _known(work):
    """What a later sheet can be compared with."""
    return work.files if work.is_sheet else Files(() if work.is_queued else work.files.answers)


def _contents(work):
    contents = set()
    for files in (Files(drawing=one.files.drawing) if one.is_sheet else one.files for one in work):
        sent = {"answers": files.answers, "drawing": files.drawing, "unreadable": files.is_unreadable}
        contents |= {(kind, content) for kind, content in sent.items() if content}
    return frozenset(contents)
