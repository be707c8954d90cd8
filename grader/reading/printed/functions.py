"""Follow a script in and out of its functions, whose variables are their own."""

import re

_DEFINITION = re.compile(r"\s*+(function|def)\s++(?:[^=(\n]{1,200}+=\s*+)?([\w.]{1,100}+)")
_OPENS_BLOCK = re.compile(r"(?:^|[,;])\s*+(?:for|parfor|while|if|switch|try|arguments)\b")
_CLOSES_BLOCK = re.compile(r"(?:^|[,;])\s*+end(?:for|while|if|switch|function|_try_catch)?\s*+(?=[,;%#]|$)")


class Functions:
    """Tracks which function a script is in. Give it each line of code in turn."""

    def __init__(self) -> None:
        # The function that the last line is in, or "".
        self.name = ""
        # Python's function ends with its indentation, and MATLAB's with the `end` that matches it.
        self._indent: int | None = None
        self._open_blocks = 0

    def follow(self, line: str) -> None:
        """Note where this line stands."""
        indent = len(line) - len(line.lstrip())
        if self._indent is not None and indent <= self._indent and not line.lstrip().startswith(")"):
            self.name, self._indent = "", None
        definition = _DEFINITION.match(line)
        if definition and self._indent is None:
            self.name = definition[2]
            self._indent = indent if definition[1] == "def" else None
            self._open_blocks = 1
        elif self.name and self._indent is None:
            self._open_blocks += len(_OPENS_BLOCK.findall(line)) - len(_CLOSES_BLOCK.findall(line))
            if self._open_blocks <= 0:
                self.name = ""
