"""Which of a gradebook's students to list, and in what order."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from grader.course.marks.class_list import Student
from grader.course.marks.gradebook import Gradebook
from grader.course.marks.mark import Mark
from grader.course.people import search

# A list can be cut down to the students for whom one of these holds in some homework.
CONDITIONS: dict[str, Callable[[Mark], bool]] = {
    "late": lambda mark: mark.days_late > 0,
    "pending": lambda mark: mark.is_pending,
    "excused": lambda mark: mark.is_excused,
    "overridden": lambda mark: mark.is_overridden and not mark.is_excused,
    "held_down": lambda mark: mark.is_held_down,
}


@dataclass(frozen=True)
class Listing:
    """What is left unset, or is not understood, lists everyone by name."""

    section: str = ""
    search: str = ""
    condition: str = ""
    # "name", "section", "total" or a homework's id.
    order: str = "name"
    is_descending: bool = False

    def applied_to(self, book: Gradebook) -> Gradebook:
        """The book with only the listed students, in order. Ties stay in the order of the names."""
        students = list(book.of_section(self.section).students)
        if self.search:
            students = [student for student in students if search.matches(student, self.search)]
        book = book.of_students(students)
        if self.condition in CONDITIONS:
            holds = CONDITIONS[self.condition]
            students = [student for student in students if any(map(holds, book.row(student)))]
        return book.of_students(self._sorted(book, students))

    def _sorted(self, book: Gradebook, students: list[Student]) -> list[Student]:
        if self.order == "section":
            return sorted(students, key=lambda student: student.section.casefold(), reverse=self.is_descending)
        if self.order == "total":
            return sorted(students, key=lambda student: book.total(book.row(student)), reverse=self.is_descending)
        for homework in book.homework:
            if self.order == str(homework.id):
                column = replace(book, homework=[homework])
                return self._by_score({student: column.scores(student)[0] for student in students})
        return students[::-1] if self.is_descending else students

    def _by_score(self, scores: dict[Student, float | None]) -> list[Student]:
        """Those without a mark come last either way."""
        marked = {student: score for student, score in scores.items() if score is not None}
        unmarked = [student for student in scores if student not in marked]
        return sorted(marked, key=marked.__getitem__, reverse=self.is_descending) + unmarked
