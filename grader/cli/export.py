"""`kinegrade export`: write a course's gradebook."""

from pathlib import Path
from typing import BinaryIO

import click

from grader.cli.storage import data_option, find_course, load_settings, open_database
from grader.course.marks import exports, gradebook
from grader.course.spreadsheets import write_csv


@click.command("export")
@click.argument("course")
@click.option("--format", "layout", type=click.Choice(list(exports.LAYOUTS)), default="csv", show_default=True)
@click.option("-o", "--output", type=click.File("wb"), default="-", help="Default: standard output.")
@click.option("--section", default="", help="Only this section's students.")
@data_option
def command(course: str, layout: str, section: str, output: BinaryIO, data: Path | None) -> None:
    """Write the gradebook of COURSE (its number or title) as CSV."""
    with open_database(load_settings(data)) as sessions, sessions() as session:
        everyone = gradebook.gradebook_of(session, find_course(session, course).id)
        if section and section not in everyone.sections:
            known = ", ".join(everyone.sections) or "none"
            raise click.BadParameter(f"The course has no such section. It has: {known}.", param_hint="--section")
        book = everyone.of_section(section)
        content = write_csv(exports.LAYOUTS[layout](book))
        warning = exports.pending_warning(book)
    output.write(content)
    if warning:
        click.echo(warning, err=True)
    if layout == "moodle":
        click.echo(exports.moodle_advice(book), err=True)
