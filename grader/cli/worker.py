"""`kinegrade worker`"""

from pathlib import Path

import click

from grader.cli.services import (
    broker_of,
    check_database,
    check_option,
    check_running,
    require_posix,
    stop_on_signal,
)
from grader.cli.storage import data_option, load_settings
from grader.jobs import logs
from grader.jobs.broker import Service
from grader.jobs.processes import cores


@click.command("worker")
@data_option
@click.option("--processes", type=click.IntRange(1), help="Ordinary files to grade at once. Default: one a core.")
@check_option
def command(data: Path | None, processes: int | None, check: bool) -> None:
    """Run one worker of a larger deployment."""
    require_posix("worker")
    settings = load_settings(data)
    broker = broker_of(settings)
    if check:
        check_running(broker, Service.WORKER)
        return
    # Celery is not for --check, which runs often, nor for --help, which must work on Windows.
    from grader.jobs import worker

    check_database(settings)
    logs.configure(settings)
    worker.run(settings, processes or cores(), stop_on_signal())
