"""Every student's stored mark in every published homework."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy.orm import Session

from grader.course.homework.editing import homework_of
from grader.course.marks.class_list import Student, class_list
from grader.course.marks.mark import Mark, Marks
from grader.course.models import Homework

# The marks of more students than this are loaded with the whole class's.
_FEW = 500


@dataclass(frozen=True)
class Gradebook:
    """A course's students by name, and its published homework by due time."""

    session: Session
    homework: Sequence[Homework]
    students: Sequence[Student]

    @cached_property
    def marks(self) -> Marks:
        """The students' marks. They are loaded when first needed, so that one page of the book costs only that page."""
        return Marks(self.session, self.homework, self.user_ids_if_few)

    @property
    def user_ids_if_few(self) -> list[int] | None:
        """The students' ids, or None where it is quicker to load everyone's records than to name them."""
        return [student.user_id for student in self.students] if len(self.students) <= _FEW else None

    @cached_property
    def _homework_ids(self) -> list[int]:
        return [homework.id for homework in self.homework]

    def row(self, student: Student) -> list[Mark]:
        """The student's mark in each homework."""
        return [self.marks.of(homework_id, student.user_id) for homework_id in self._homework_ids]

    def scores(self, student: Student) -> list[float | None]:
        """The score of the student's mark in each homework."""
        return [mark.score for mark in self.row(student)]

    def of_section(self, section: str) -> "Gradebook":
        """The rows of one section or, with no section named, of everyone."""
        return self.of_students([one for one in self.students if section in ("", one.section)])

    def of_students(self, students: Sequence[Student]) -> "Gradebook":
        """The rows of these among its students. Marks that are loaded already are not loaded again."""
        part = replace(self, students=students)
        if "marks" in vars(self):
            vars(part)["marks"] = self.marks
        return part

    @property
    def sections(self) -> list[str]:
        """The names of the students' sections."""
        return sorted({student.section for student in self.students if student.section})

    @staticmethod
    def total(row: Sequence[Mark]) -> float:
        """The sum of a student's marks."""
        return round(sum(mark.score or 0 for mark in row), 4)

    @staticmethod
    def possible(row: Sequence[Mark]) -> float:
        """What the total is out of. Excused homework is left out."""
        return sum(mark.out_of for mark in row if not mark.is_excused)


def gradebook_of(session: Session, course_id: int) -> Gradebook:
    """A course's gradebook. Dropped students and drafts are not in it."""
    homework = [one for one in homework_of(session, course_id) if one.published]
    return Gradebook(session, homework, class_list(session, course_id))
