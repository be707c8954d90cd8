"""Every slip that is defined in `slips/`, and the `credit` field that changes what one earns."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

from pydantic import AfterValidator, Field

from grader.diagnosis import slips
from grader.diagnosis.slip import Slip


@cache
def known_slips() -> dict[str, Slip]:
    """By code."""
    found: dict[str, Slip] = {}
    for module in iter_modules(slips.__path__):
        for value in vars(import_module(f"{slips.__name__}.{module.name}")).values():
            if isinstance(value, Slip) and found.setdefault(value.code, value) is not value:
                raise TypeError(f"Two slips have the code {value.code}.")
    return found


def _known(code: str) -> str:
    if code not in known_slips():
        raise ValueError(f"There is no such diagnosis. The codes are: {', '.join(sorted(known_slips()))}.")
    return code


Share = Annotated[float, Field(ge=0, le=1)]
Credit = dict[Annotated[str, AfterValidator(_known)], Share]
