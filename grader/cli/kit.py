"""`kinegrade kit`: write the starter kit."""

from pathlib import Path

import click

from grader.assignments import build_kit
from grader.cli.errors import Refusal
from grader.cli.seed import seed_option
from grader.cli.variant import load_variant


@click.command("kit")
@click.argument("assignment")
@seed_option
@click.option(
    "-o", "--output", type=click.Path(file_okay=False, path_type=Path), required=True, help="The folder to write into."
)
@click.option("--force", is_flag=True, help="Replace scripts that are there already, with any answers in them.")
def command(assignment: str, seed: int, output: Path, force: bool) -> None:
    """Write one student's numbers, and starter scripts for MATLAB, Octave and Python.

    ASSIGNMENT is a built-in id or a YAML file.
    """
    kit = {output / name: content for name, content in build_kit(*load_variant(assignment, seed)).items()}
    try:
        for path, content in kit.items():
            if not force and path.stem == "answers" and path.exists() and path.read_bytes() != content:
                raise Refusal(
                    f"{path} is there already, and may hold your work. Choose another folder, or add --force."
                )
        output.mkdir(parents=True, exist_ok=True)
        for path, content in kit.items():
            path.write_bytes(content)
            click.echo(path)
    except OSError as error:
        raise Refusal(f"Cannot write into {output}: {error.strerror}. Choose another folder with -o.") from None
