"""Tell when a value that is written out in a program may be an input or a placeholder, and not the answer."""

from collections.abc import Iterable, Sequence

from grader.reading.matching.wanted import Wanted
from grader.reading.names import folded
from grader.reading.values import Found, Numbers, is_code_only, is_placeholder, is_program


def doubt_about_literal(
    literal: Found, want: Wanted, printed: Sequence[Found], answers: Iterable[Found], everything: Sequence[Found]
) -> str:
    """Why the student should be asked, or "". `printed` are the results that no answer has taken and that would fit."""
    in_its_file = [found for found in everything if found.source == literal.source]
    computed = [found.name for found in answers if found.source == literal.source and is_code_only(found)]
    if computed and is_program(in_its_file):
        return (
            f"It is written in a program that works out {computed[0]} but has not been run. "
            "Run the program yourself, and hand in what it prints or saves."
        )
    for found in printed:
        if found.source == literal.source and folded(found.name).startswith(folded(want.name)):
            return f"It is written in your code, so it may be an input. The printed {found.name} would also fit."
    if is_placeholder(literal.value) or (isinstance(literal.value, Numbers) and not literal.value.array.any()):
        return "It is written in your code, and looks like a placeholder that the code goes on to fill."
    return ""
