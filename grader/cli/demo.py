"""`kinegrade demo`: fill a made-up course."""

from pathlib import Path

import click
from rich.console import Console
from rich.progress import Progress

from grader.cli.storage import data_option, load_settings, open_database
from grader.course import demo


@click.command("demo")
@data_option
@click.option("--students", type=click.IntRange(1, 100_000), default=30, show_default=True)
@click.option("--submissions", type=click.IntRange(0, 1_000_000), default=250, show_default=True)
def command(data: Path | None, students: int, submissions: int) -> None:
    """Fill a made-up course, really graded, and print its logins. A second run only prints them again."""
    settings = load_settings(data)
    logins_file = settings.data / "demo-logins.txt"
    with open_database(settings, create=True) as sessions:
        with sessions() as session:
            is_filled = demo.exists(session)
        if is_filled:
            click.echo("The demo course is there already. For a new one, give another folder with --data.")
        else:
            course_id, logins = demo.create(sessions, students)
            _keep(logins_file, logins)
            with Progress(console=Console(stderr=True), transient=True) as progress:
                bar = progress.add_task("Grading made-up submissions", total=submissions)
                demo.hand_in(sessions, course_id, submissions, lambda count: progress.advance(bar, count))
    if logins_file.exists():
        click.echo(logins_file.read_text(), nl=False)


def _keep(file: Path, logins: list[demo.Login]) -> None:
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    file.touch(mode=0o600)
    file.write_text("".join(f"{one.role:<11} login: {one.login:<16} password: {one.password}\n" for one in logins))
