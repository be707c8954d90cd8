"""`kinegrade solve`: write a worked solution."""

from pathlib import Path

import click

from grader.cli.errors import Refusal
from grader.cli.seed import seed_option
from grader.cli.variant import load_variant
from grader.solutions import solution_page


@click.command("solve")
@click.argument("assignment")
@seed_option
@click.option(
    "-o", "--output", type=click.Path(file_okay=False, path_type=Path), required=True, help="The folder to write into."
)
def command(assignment: str, seed: int, output: Path) -> None:
    """Write a worked solution as one HTML page.

    ASSIGNMENT is a built-in id or a YAML file. The page is called ID-seedN.html, and its path is printed.
    """
    loaded, variant = load_variant(assignment, seed)
    page = solution_page(loaded, variant)
    path = output / f"{loaded.id}-seed{seed}.html"
    try:
        output.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}. Choose another folder with -o.") from None
    click.echo(path)
