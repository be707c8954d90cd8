"""Files named on the command line, as uploads."""

from pathlib import Path

import click

from grader.cli.errors import Refusal
from grader.reading import MAX_UPLOAD_BYTES, Upload


def upload_of(path: Path) -> Upload:
    """The path - is standard input."""
    try:
        with click.open_file(path, "rb") as file:
            return Upload("pasted.txt" if path == Path("-") else path.name, file.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise Refusal(f"Cannot open {path}: {error.strerror}.") from None
