"""The option that picks a student's numbers."""

import click

seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**63),
    default=0,
    metavar="N",
    help="Which set of numbers to use. Each N gives another student's, and 0 gives the example's.",
)
