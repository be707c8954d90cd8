"""`kinegrade web`"""

import os
from pathlib import Path

import click

from grader.cli.services import check_database, cores, host_option, listen, port_option
from grader.cli.storage import data_option, load_settings
from grader.jobs import logs
from grader.jobs.portal import Portal

_MOST_PROCESSES = 4


@click.command("web")
@data_option
@host_option
@port_option
@click.option("--processes", type=click.IntRange(1), help=f"Default: one a core, and at most {_MOST_PROCESSES}.")
@click.option("--socket", "inherited", type=int, hidden=True, help="A listening socket's descriptor, from `serve`.")
def command(data: Path | None, host: str, port: int, processes: int | None, inherited: int | None) -> None:
    """Run one portal of a larger deployment."""
    settings = load_settings(data)
    listening_socket = inherited or listen(host, port).detach()
    check_database(settings)
    logs.configure(settings)
    os.environ.update(settings.as_environment())
    Portal(listening_socket, processes or min(cores(), _MOST_PROCESSES)).run()
