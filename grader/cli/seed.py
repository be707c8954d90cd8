"""The option that picks a student's numbers."""

import click

seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**63),
    default=0,
    metavar="N",
    help="Whose numbers to use; 0 is the worked example.",
)
