"""Output that was pasted into a script's comments."""

import re

from grader.reading.printed.lines import Lines

_HEADING = re.compile(r"[%#]\s*+[^\W\d][\w.]{0,100}+ ?=$")
_COMMENT = re.compile(r"[%#].*")


def pasted_output(comment: str, lines: Lines) -> str:
    """The text of the block that `comment` opens, or of the comments that follow a name such as `% J =`."""
    block = []
    if comment == "%{":
        while lines and (line := lines.take()).strip() != "%}":
            block.append(line)
    elif _HEADING.match(comment):
        block.append(comment)
        while lines.peek().lstrip().startswith(comment[0]):
            block.append(lines.take())
    # No comment is left inside, so the text is read only once.
    return "\n".join(_COMMENT.sub("", line.lstrip("%# \t")) for line in block)
