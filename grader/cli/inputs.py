"""`kinegrade inputs`: one student's numbers."""

import click

from grader.assignments import inputs_as_json
from grader.cli.seed import seed_option
from grader.cli.variant import load_variant


@click.command("inputs")
@click.argument("assignment")
@seed_option
def command(assignment: str, seed: int) -> None:
    """Print one student's numbers as a JSON object.

    ASSIGNMENT is a built-in id or a YAML file.
    """
    click.echo(inputs_as_json(load_variant(assignment, seed)[1]), nl=False)
