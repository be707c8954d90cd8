"""The `credit` field of an assignment or a task, which changes what a diagnosis earns."""

from difflib import get_close_matches
from typing import Annotated

from pydantic import AfterValidator, Field

from grader.diagnosis.registry import known_slips


def _known_code(code: str) -> str:
    if code in known_slips():
        return code
    similar = get_close_matches(code, known_slips(), n=1)
    hint = f"Did you mean {similar[0]}? " if similar else ""
    raise ValueError(f"There is no such diagnosis. {hint}The codes are: {', '.join(sorted(known_slips()))}.")


Share = Annotated[float, Field(ge=0, le=1)]
Credit = dict[Annotated[str, AfterValidator(_known_code)], Share]
