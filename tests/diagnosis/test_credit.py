"""The manual lists the slips that are registered."""

import re
from pathlib import Path

from grader.diagnosis.registry import known_slips

ROOT = Path(__file__).parents[2]


def test_every_slip_is_listed_with_its_summary_and_credit():
    page = (ROOT / "docs/marking.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+)` \| (.*) \| ([\d.]+) \|$", page, re.MULTILINE)
    listed = {code: (summary, float(credit)) for code, summary, credit in rows}
    assert listed == {code: (slip.summary, slip.credit) for code, slip in known_slips().items()}


def test_every_slip_is_expected_by_some_test():
    tests = [*(ROOT / "tests").rglob("*.py"), *(ROOT / "tests/cases").rglob("cases.json")]
    words = {word for path in tests for word in re.findall(r'"(\w+)"', path.read_text(encoding="utf-8"))}
    assert known_slips().keys() <= words
