"""A report, laid out for a terminal."""

import shlex
from collections.abc import Iterator

from rich.console import Console
from rich.text import Text

from grader.cli.choices import candidate_lines, likely_options
from grader.diagnosis.titles import title_of
from grader.marking.report import Report, TaskResult

_WIDEST = 100
_LARGEST_SHOWN = 8
_MOST_UNUSED = 12
_LOOKS = {
    "correct": ("✓", "green"),
    "partial": ("~", "yellow"),
    "wrong": ("✗", "red"),
    "missing": ("·", "dim"),
    "unreadable": ("?", "magenta"),
    "pending": ("…", "cyan"),
}


def print_report(title: str, report: Report) -> None:
    """A line for each task, with the feedback below it, and then the score."""
    console = Console(highlight=False)
    console.width = min(console.width, _WIDEST)
    name_width = max(len(task.name) for task in report.tasks)
    lines = [Text(title, "bold"), Text()]
    for task in report.tasks:
        lines.append(_headline(task, name_width))
        details = _wrapped(_details(task), console, indent=6)
        lines += details
        if details and task.status != "missing":
            lines.append(Text())
    if lines[-1]:
        lines.append(Text())
    lines += _wrapped(_closing(report), console, indent=0)
    for line in lines:
        line.rstrip()
        # A Windows console in a legacy code page has no ✓ or ω.
        line.plain = line.plain.encode(console.encoding, "replace").decode(console.encoding)
        console.print(line, soft_wrap=True)


def _wrapped(paragraphs: Iterator[Text], console: Console, indent: int) -> list[Text]:
    lines = []
    for paragraph in paragraphs:
        lines += [Text(" " * indent) + line for line in paragraph.wrap(console, console.width - indent)]
    return lines


def _headline(task: TaskResult, name_width: int) -> Text:
    sign, colour = _LOOKS[task.status]
    points = f"{task.score:.3g} / {task.max_score:g}"
    answer = task.answer
    origin = f"  read from {answer.name}" if answer and answer.name != task.name else ""
    if answer and answer.page:
        origin += f"  {answer.source}, page {answer.page}"
    return Text.assemble(
        (f"  {sign} ", colour),
        (f"{task.name:<{name_width}}  ", "bold"),
        (f"{task.status:<10}", colour),
        f"{points:>12}",
        (origin, "dim"),
    )


def _details(task: TaskResult) -> Iterator[Text]:
    for diagnosis in task.diagnoses:
        yield Text.assemble((f"{title_of(diagnosis.code)}. ", "bold"), diagnosis.message)
    if task.message and task.status != "missing":
        yield Text(task.message)
    choices = list(candidate_lines(task.to_json()))
    if choices:
        yield Text("If one of these is your answer, rename it, or run this again with the option shown:")
        yield from (Text(f"  {choice}", "dim") for choice in choices)
    elif task.suggestion:
        option = shlex.quote(f"{task.name}={task.suggestion}")
        yield Text(f"If {task.suggestion} is this answer, rename it or add --use {option}")
    if not task.diagnoses:
        yield from _own_numbers(task)


def _own_numbers(task: TaskResult) -> Iterator[Text]:
    """The student's answer with a star at each entry that is off, where that shows more than the message does."""
    rows = task.answer.rows if task.answer and task.answer.rows else [[]]
    if not 0 < len(task.wrong_entries) < len(rows) * len(rows[0]) or max(len(rows), len(rows[0])) > _LARGEST_SHOWN:
        return
    for r, row in enumerate(rows):
        cells = (
            (f"{_number(entry):>10}*", "red") if (r, c) in task.wrong_entries else (f"{_number(entry):>10} ", "dim")
            for c, entry in enumerate(row)
        )
        yield Text.assemble(*cells)


def _number(entry: float | None) -> str:
    if entry is None:
        return "NaN"
    return f"{entry:z.4f}" if abs(entry) < 1000 else f"{entry:.2e}"


def _closing(report: Report) -> Iterator[Text]:
    for note in report.notes:
        yield Text.assemble(("Not read: ", "magenta"), note)
    if report.unused and any(task.status == "missing" for task in report.tasks):
        names = list(dict.fromkeys(unused.name for unused in report.unused))
        more = f" and {len(names) - _MOST_UNUSED} more" * (len(names) > _MOST_UNUSED)
        yield Text(f"Also found, but not asked for: {', '.join(names[:_MOST_UNUSED])}{more}", "dim")
    options = likely_options([task.to_json() for task in report.tasks])
    if options:
        yield Text(f"If these are your answers, add: {options}")
    share = report.score / report.max_score if report.max_score else 0
    yield Text(f"Score: {report.score:g} / {report.max_score:g} ({100 * share:.0f} %)", "bold")
