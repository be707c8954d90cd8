"""Why something could not be read. Every message is for the student: the cause, then the fix.

A ReadError always means that the file is at fault. Any other error is a bug of ours, and is never caught here.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from traceback import walk_tb
from typing import Any

SAVE_INSTEAD = "Save it instead: save('answers.mat') in MATLAB or Octave, np.savez('answers.npz', J=J) in Python."
RUN_YOUR_PROGRAM = (
    "This is code with no results in it, and code is never run. Run it yourself, and paste what it prints. "
    "Or save your answers: save('answers.mat') in MATLAB or Octave, np.savez('answers.npz', J=J) in Python."
)
PICKLED = (
    "This holds pickled Python objects, which are never loaded. "
    "Save np.array(J, dtype=float), or str(J) for a formula, with np.savez('answers.npz', J=...)."
)


class ReadError(Exception):
    """A file or a value cannot be read."""


class LimitError(ReadError):
    """A stated limit was passed."""


class CodeError(ReadError):
    """The text is a computation, not a value."""


class NoResultsError(ReadError):
    """The file is sound but holds no results: code, prose, a picture."""

    # Lines such as `facts = positive definite`, which are results after all if a task asks for words.
    words: Sequence[Any] = ()


class ProgramError(NoResultsError):
    """A program was handed in, in place of what it prints or saves."""


def cut_short(how: str) -> ReadError:
    """The error for a printout with a part missing. `how` says what shows that."""
    return ReadError(f"The printout is cut short ({how}). {SAVE_INSTEAD}")


def damaged(kind: str) -> ReadError:
    """The error for a broken file. `kind` is what the student would call it, such as "workbook"."""
    return ReadError(f"This {kind} is damaged or cut short. Save it again and upload the new copy.")


@contextmanager
def damaged_if_rejected_by(library: str, kind: str) -> Iterator[None]:
    """Call the file damaged if an error is raised inside this library. An error in our own code passes through.

    Most libraries have no error type of their own for a malformed file, so it is the place that tells.
    """
    try:
        yield
    except Exception as error:
        packages = [frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in walk_tb(error.__traceback__)]
        innermost = next(package for package in reversed(packages) if package in (library, "grader"))
        if innermost != library:
            raise
        raise damaged(kind) from None


def ragged_rows(row: int, length: int, expected: int) -> ReadError:
    """The error for a matrix whose rows differ in length."""
    entries = "entry" if length == 1 else "entries"
    return ReadError(f"The rows differ in length: row {row} has {length} {entries}, not {expected}. Correct that row.")


def excerpt(text: str, length: int = 40) -> str:
    """A short, printable quotation of a student's text."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:length]).strip()
    return f"“{shown}…”" if len(text) > length else f"“{shown}”"
