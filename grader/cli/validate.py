"""`kinegrade validate`: check an assignment file before it is published."""

from pathlib import Path

import click

from grader.assignments import AssignmentError, assignment_text, draw_variant, parse_assignment
from grader.assignments.loading import located, with_lines, with_their_lines
from grader.assignments.notes import names_in_degrees
from grader.cli.errors import Refusal
from grader.marking.validation import (
    FAIR_CLASSMATE_SHARE,
    affordable_seeds,
    classmate_share,
    find_problems,
    find_warnings,
)


@click.command("validate")
@click.argument("assignment")
@click.option(
    "--seeds",
    type=click.IntRange(1, 10_000),
    help="How many students' numbers to try. The default is 50, or 4 if a task needs a simulation.",
)
@click.option(
    "--bundle",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write the assignment to this file with its URDF inside, ready to upload to the portal.",
)
def command(assignment: str, seeds: int | None, bundle: Path | None) -> None:
    """Check an assignment file, and that right answers get full marks with many students' numbers.

    ASSIGNMENT is a built-in id or a YAML file. If it cannot be published, each mistake is printed with its line, and
    the exit status is 2.
    """
    try:
        text = assignment_text(assignment)
        loaded = parse_assignment(text)
        seeds = seeds or affordable_seeds(loaded, 50)
        problems = find_problems(loaded, seeds)
        if problems:
            raise located(text, problems)
        with with_lines(text):
            share = classmate_share(loaded, seeds)
            warnings = find_warnings(loaded, seeds)
            in_degrees = names_in_degrees(loaded, draw_variant(loaded, 0))
        if bundle:
            bundle.write_text(text, encoding="utf-8")
    except AssignmentError as error:
        raise Refusal(str(error)) from None
    except OSError as error:
        raise Refusal(f"Cannot write {bundle}: {error.strerror}.") from None
    arm = f"{loaded.chain.n} joints" if loaded.has_robot else "no robot"
    click.echo(f"{loaded.id}: {arm}, {len(loaded.tasks)} tasks, {loaded.max_score:g} points.")
    click.echo(f"Right answers get full marks with all {seeds} sets of numbers that were tried, also when rounded.")
    click.echo(f"A student who copies a classmate's numbers earns at most {100 * share:.0f} %.")
    if share > FAIR_CLASSMATE_SHARE:
        click.echo(
            "That makes copying pay. Give the parameters a `range`, or move points to tasks that use the inputs."
        )
    if in_degrees:
        click.echo(
            f"These are taken to hold angles in degrees: {', '.join(in_degrees)}. If one does not, give it a `unit`."
        )
    for line in with_their_lines(text, warnings):
        click.echo(f"Warning, {line}")
