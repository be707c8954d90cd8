"""Recognise the starter kit's script, which students hand in by mistake in place of the file that it writes."""

import re
from collections.abc import Sequence

from grader.reading.errors import ProgramError
from grader.reading.values import Found, Unreadable, is_blank

# The line that lists the answers, in answers.m and in answers.py.
_ANSWER_NAMES = re.compile(r"^kg_(?:names = \{|write\(\[)([^\]}]{0,20000}+)", re.MULTILINE)
RUN_THE_SCRIPT = (
    "This is the starter script, and we never run code. Fill it in, run it yourself, "
    "and hand in the file submission.json that it writes."
)


def answers_listed_in(script: str) -> set[str]:
    """The names of the answers, if this is the kit's script. Any other text has none."""
    listed = _ANSWER_NAMES.search(script) if "kg_" in script else None
    return set(re.findall(r"\w+", listed[1])) if listed else set()


def written_out_answers(values: Sequence[Found], names: set[str]) -> list[Found]:
    """The answers, if every one is written out, so that running the script would add nothing. Else ProgramError."""
    answers = [found for found in values if found.name in names]
    ready = {found.name for found in answers if not isinstance(found.value, Unreadable) and not is_blank(found.value)}
    if ready != names:
        raise ProgramError(RUN_THE_SCRIPT)
    return answers
