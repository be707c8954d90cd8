"""`kinegrade solve`"""

from pathlib import Path

import click

from grader.assignments import AssignmentError, draw_variant, load_assignment
from grader.cli.errors import Refusal
from grader.solutions import solution_page


@click.command("solve")
@click.argument("assignment")
@click.option("--seed", type=click.IntRange(0, 2**31), default=0, help="Whose numbers to use; 0 is the worked example.")
@click.option(
    "-o", "--output", type=click.Path(file_okay=False, path_type=Path), required=True, help="The folder to write into."
)
def command(assignment: str, seed: int, output: Path) -> None:
    """Write a worked solution as one HTML page.

    ASSIGNMENT is a built-in id or a YAML file. The page is called ID-seedN.html, and its path is printed.
    """
    try:
        loaded = load_assignment(assignment)
        page = solution_page(loaded, draw_variant(loaded, seed))
    except AssignmentError as error:
        raise Refusal(str(error)) from None
    path = output / f"{loaded.id}-seed{seed}.html"
    try:
        output.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}. Choose another folder with -o.") from None
    click.echo(path)
