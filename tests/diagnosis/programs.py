"""The student-style programs of the mutation benchmark, with a bug typed into their source."""

import ast
from functools import cache

from benchmarks.mutants import PROGRAMS, Program
from tests.marking.handing_in import saved

KR10, RX90, PUMA, STANFORD = "kr10_transforms", "rx90_modified_dh", "puma_dh", "stanford_dh"
RRP, TWO_LINKS, THREE_LINKS = "rrp_by_hand", "two_links_by_hand", "three_links_lagrange"
SCREWS, MOTION, ORIENTATION = "screws_exponentials", "motion_polynomials", "orientation_formulas"


@cache
def program(name):
    return Program(PROGRAMS / f"{name}.py", seed=2)


def answers_with(name, *changes):
    """`changes` are a piece of the source, what stands in its place, and so on."""
    source = program(name).source
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in source
        source = source.replace(old, new, 1)
    return program(name).run(ast.parse(source))


def marked(name, answers, form=saved):
    """The results by name."""
    return {result.name: result for result in program(name).results(answers, form)}


def told(result):
    """The messages by code."""
    return {diagnosis.code: diagnosis.message for diagnosis in result.diagnoses}
