"""`kinegrade read`: what was found in some files."""

import re
from pathlib import Path

import click
import numpy as np

from grader.cli.errors import Refusal
from grader.cli.uploads import local_upload_of
from grader.reading import Formula, Numbers, ReadError, Unreadable, Value, read

# Brackets are a sign of code, or of a matrix with a fault that the student needs to be told.
_WORDS = re.compile(r"[^()\[\]{}]{1,200}")
_ONLY_FOR_WORDS = "This is no number or formula, so it counts only where a task asks for words."


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, allow_dash=True, path_type=Path))
def command(files: tuple[Path, ...]) -> None:
    """Show the values that are found in FILES or folders, as the grader reads them. The file - is standard input."""
    try:
        reading = read([local_upload_of(path) for path in files], takes_words=True)
    except ReadError as error:
        raise Refusal(str(error)) from None
    for found in reading.found:
        page = f", page {found.page}" if found.page else ""
        is_words = isinstance(found.value, Unreadable) and found.text.isprintable() and _WORDS.fullmatch(found.text)
        click.echo(f"{found.name}: {'text' if is_words else found.value.describe()}, from {found.source}{page}")
        lines = [found.text, _ONLY_FOR_WORDS] if is_words else _details(found.value).splitlines()
        for line in [*lines, f"Unsure: {found.doubt}"] if found.doubt else lines:
            click.echo(f"    {line}")
    for note in reading.notes:
        click.echo(f"Not read: {note}", err=True)


def _details(value: Value) -> str:
    if isinstance(value, Numbers):
        return np.array2string(value.array, max_line_width=116, precision=6, suppress_small=True, threshold=200)
    return f"in {', '.join(sorted(value.symbols))}" if isinstance(value, Formula) else value.message
