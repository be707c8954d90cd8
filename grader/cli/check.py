"""`kinegrade check`: grade files, with no database and no broker."""

import json
from pathlib import Path

import click

from grader.cli.choices import chosen_names, use_option
from grader.cli.errors import Refusal
from grader.cli.seed import seed_option
from grader.cli.uploads import local_upload_of
from grader.reading import ReadError
from grader.reading.formats.mat_file import prepare_for


@click.command("check")
@click.argument("assignment")
@click.argument("files", nargs=-1, required=True, type=click.Path(allow_dash=True, path_type=Path))
@seed_option
@use_option
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json", "gradescope"]),
    default="text",
    help="With gradescope, print Gradescope's results.json, even when nothing could be read.",
)
def command(
    assignment: str, files: tuple[Path, ...], seed: int, use: tuple[str, ...], as_json: bool, output_format: str
) -> None:
    """Mark the answers in FILES or in a folder, and say why any is wrong.

    ASSIGNMENT is a built-in id or a YAML file. The file - is standard input. The exit status is 0 whatever the
    score, and 2 if nothing could be read.
    """
    uploads = [local_upload_of(path) for path in files]
    for upload in uploads:
        prepare_for(upload.data)
    # Only now, so that these load side by side with a MAT-file's reader.
    from grader.cli.variant import load_variant
    from grader.gradescope.results import results_of
    from grader.marking import grade

    loaded, variant = load_variant(assignment, seed)
    assigned = chosen_names(use, [task.name for task in loaded.tasks])
    # Earlier releases called the folder d "d.zip", and a script may still choose "J in d.zip/log.txt".
    for folder in (upload.name for upload, path in zip(uploads, files, strict=True) if path.is_dir()):
        assigned = {task: name.replace(f" in {folder}.zip/", f" in {folder}/") for task, name in assigned.items()}
    if output_format == "gradescope":
        click.echo(json.dumps(results_of(loaded, variant, uploads, assigned), indent=2))
        return
    try:
        report = grade(loaded, variant, uploads, assigned)
    except ReadError as error:
        raise Refusal(str(error)) from None
    if as_json or output_format == "json":
        click.echo(json.dumps(report.to_json(), indent=2))
    else:
        # rich takes a tenth of a second to load, which --json need not pay.
        from grader.cli.printing import print_report

        numbers = f"the numbers of --seed {seed}" if seed else "the example's numbers"
        print_report(f"{loaded.title}, with {numbers}", report)
