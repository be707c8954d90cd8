"""Which of the hypotheses that have passed their tests is told."""

import re
from collections.abc import Sequence
from dataclasses import replace

from grader.checking.verdict import Diagnosis, Verdict
from grader.diagnosis.search.trial import Finding
from grader.diagnosis.slips.structure import PATTERN_RARITY

# Ranks that are closer than this are a tie.
TIE = 0.01
_MOST_TIED = 3


def best(findings: Sequence[Finding]) -> Verdict | None:
    """Where a few slips are equally likely, a second is mentioned. Where more are, none of them is told."""
    if not findings:
        return None
    lowest = min(finding.rank for finding in findings)
    tied: dict[tuple[Diagnosis, ...], Verdict] = {}
    for rank, verdict in findings:
        if rank < lowest + TIE:
            tied.setdefault(verdict.diagnoses, verdict)
    first, *others = tied.values()
    if not others:
        return first
    if len(tied) > _MOST_TIED:
        return best([finding for finding in findings if finding.rank == PATTERN_RARITY > lowest + TIE])
    told = " ".join(diagnosis.message for diagnosis in first.diagnoses)
    second = " ".join(diagnosis.message for diagnosis in others[0].diagnoses if diagnosis not in first.diagnoses)
    # Advice that the two share is given once.
    news = [sentence for sentence in re.split(r"(?<=\.) (?=[A-Z])", second) if sentence not in told]
    if not news:
        return first
    return replace(first, message=" ".join([first.message, "Another slip gives the same numbers:", *news]).strip())
