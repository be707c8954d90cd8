"""Finds every slip, without a list that someone must keep."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from grader.diagnosis import slips
from grader.diagnosis.slip import DEFINED, Slip


@cache
def known_slips() -> Mapping[str, Slip]:
    """The slips by their codes: those of every module in `slips/`, and any that a kind's own module defines."""
    for module in iter_modules(slips.__path__):
        import_module(f"{slips.__name__}.{module.name}")
    return DEFINED
