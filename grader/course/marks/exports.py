"""The gradebook as a CSV file: for a spreadsheet, for Canvas, for Moodle, or with the points of each task."""

from collections.abc import Callable, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.marks.class_list import Student
from grader.course.marks.gradebook import Gradebook, gradebook_of
from grader.course.marks.mark import Mark
from grader.course.marks.standings import Standings
from grader.course.marks.task_marks import task_marks
from grader.course.models import StoredMark
from grader.course.spreadsheets import Cell, write_csv

# What Canvas reads as excused.
EXCUSED = "EX"
_WHO = ("Name", "Login", "Email", "Student number", "Section")


def _titles(book: Gradebook) -> list[str]:
    """Unique column titles, since both systems find a column by its title. No brackets: Canvas reads "(2)" as an id."""
    titles = [homework.title for homework in book.homework]
    return [f"{one.title} #{one.id}" if titles.count(one.title) > 1 else one.title for one in book.homework]


def _who(student: Student) -> list[Cell]:
    return [student.user.name, student.user.login, student.email, student.student_number, student.section]


def _score_so_far(mark: Mark) -> Cell:
    return EXCUSED if mark.is_excused else mark.score


def _score_for_an_lms(mark: Mark, *, if_excused: Cell) -> Cell:
    """An LMS shows any number as final, so a mark that waits for a marker is left empty."""
    if mark.is_excused:
        return if_excused
    return None if mark.is_pending else mark.score


def _plain(book: Gradebook) -> list[list[Cell]]:
    rows: list[list[Cell]] = [[*_WHO, *_titles(book), "Total"]]
    for student in book.students:
        row = book.row(student)
        rows.append([*_who(student), *map(_score_so_far, row), book.total(row)])
    return rows


def _canvas(book: Gradebook) -> list[list[Cell]]:
    rows: list[list[Cell]] = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", *_titles(book)],
        ["Points Possible", "", "", "", "", *(homework.max_score for homework in book.homework)],
    ]
    for one in book.students:
        who = [one.user.name, one.lms_id, one.student_number, one.lms_login or one.user.login, one.section]
        rows.append([*who, *(_score_for_an_lms(mark, if_excused=EXCUSED) for mark in book.row(one))])
    return rows


def _moodle(book: Gradebook) -> list[list[Cell]]:
    """Moodle's import takes numbers only, so an excused mark is left empty."""
    rows: list[list[Cell]] = [["Full name", "ID number", "Email address", "Username", *_titles(book)]]
    for one in book.students:
        who = [one.user.name, one.student_number, one.email, one.user.login]
        rows.append([*who, *(_score_for_an_lms(mark, if_excused=None) for mark in book.row(one))])
    return rows


def _tasks(book: Gradebook) -> list[list[Cell]]:
    header: list[Cell] = [*_WHO]
    rows = [_who(student) for student in book.students]
    everyone = Standings(book.session, book.homework, among=book.user_ids_if_few)
    for homework, title in zip(book.homework, _titles(book), strict=True):
        standings = [everyone.of(homework, student.user_id) for student in book.students]
        names, points = task_marks(everyone, homework, standings)
        header += [f"{title}: {name}" for name in (*names, "days late", "final mark", "note")]
        for row, standing, own_points in zip(rows, standings, points, strict=True):
            mark = standing.mark
            row += [*own_points, mark.days_late or None, _score_so_far(mark), _note(mark)]
    return [header, *rows]


def _note(mark: Mark) -> str:
    if mark.is_excused:
        return "excused"
    if mark.is_pending:
        return "pending"
    return "overridden" if mark.is_overridden else ""


LAYOUTS: dict[str, Callable[[Gradebook], list[list[Cell]]]] = {
    "csv": _plain,
    "canvas": _canvas,
    "moodle": _moodle,
    "tasks": _tasks,
}


def export(session: Session, course_id: int, layout: str, section: str = "") -> bytes:
    """The gradebook as a CSV file, in one of the `LAYOUTS`."""
    return write_csv(LAYOUTS[layout](gradebook_of(session, course_id).of_section(section)))


def pending_warning(book: Gradebook) -> str:
    """What to know before exporting while some marks wait for a marker. Empty if none does."""
    homework_ids = [homework.id for homework in book.homework]
    waiting = select(StoredMark.user_id).where(StoredMark.homework_id.in_(homework_ids), StoredMark.pending_names != "")
    listed = {student.user_id for student in book.students}
    count = sum(user_id in listed for user_id in book.session.scalars(waiting))
    if count == 0:
        return ""
    how_many = "1 mark is" if count == 1 else f"{count:,} marks are"
    return (
        f"{how_many} not final, because work is waiting to be marked by hand. The exports for Canvas and Moodle "
        "leave such a mark empty. The other exports hold the points given so far."
    )


def moodle_advice(book: Gradebook) -> str:
    """How to import the file into Moodle. Students are matched on a column that they all have, and no two share."""
    column = "Username"
    if _tell_apart([student.student_number for student in book.students]):
        column = "ID number"
    elif _tell_apart([student.email for student in book.students]):
        column = "Email address"
    return (
        "Moodle does not scale imported marks, so first set each grade item's maximum to the assignment's points. "
        f"Then, in the grade import, under “Identify user by”, map from the column “{column}” to “{column}”."
    )


def _tell_apart(values: Sequence[str | None]) -> bool:
    return all(values) and len(set(values)) == len(values)
