"""What is wrong with an assignment file."""

FieldPath = tuple[str | int, ...]


class AssignmentError(Exception):
    """Mistakes in an assignment file. The text, for the instructor, gives each with its line number and field."""


class FieldError(AssignmentError):
    """A mistake whose field is known, but not yet its line."""

    def __init__(self, path: FieldPath, problem: str) -> None:
        super().__init__(f"{spell(path)}: {problem}")
        self.path = path
        self.problem = problem


def spell(path: FieldPath) -> str:
    """A field's path as text, such as `tasks[2].at`. It counts from 1, as a reader of the file does."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part[:40]}" for part in path)
    return "".join(parts).removeprefix(".")
