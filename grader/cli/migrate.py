"""`kinegrade migrate`"""

from pathlib import Path

import click

from grader.cli.storage import data_option, load_settings, open_database


@click.command("migrate")
@data_option
def command(data: Path | None) -> None:
    """Make the database, or bring it up to date."""
    with open_database(load_settings(data), create=True):
        click.echo("The database is up to date.")
