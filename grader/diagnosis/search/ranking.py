"""Which of the hypotheses that have passed their tests is told."""

import re
from collections.abc import Sequence
from dataclasses import replace

from grader.checking.verdict import Diagnosis, Verdict
from grader.diagnosis.search.tester import Explanation
from grader.diagnosis.slips.structure import PATTERN_RARITY

# Ranks that are closer than this are a tie.
TIE = 0.01
_MAX_TIED = 3


def best(explanations: Sequence[Explanation]) -> Verdict | None:
    """The verdict of the likeliest explanation. If two or three tie, it mentions a second. If more do, None."""
    if not explanations:
        return None
    lowest = min(explanation.rank for explanation in explanations)
    tied: dict[tuple[Diagnosis, ...], Verdict] = {}
    for rank, verdict in explanations:
        if rank < lowest + TIE:
            tied.setdefault(verdict.diagnoses, verdict)
    first, *others = tied.values()
    if not others:
        return first
    if len(tied) > _MAX_TIED:
        return best([explanation for explanation in explanations if explanation.rank == PATTERN_RARITY > lowest + TIE])
    told = " ".join(diagnosis.message for diagnosis in first.diagnoses)
    second = " ".join(diagnosis.message for diagnosis in others[0].diagnoses if diagnosis not in first.diagnoses)
    # Advice that the two share is given once.
    news = [sentence for sentence in re.split(r"(?<=\.) (?=[A-Z])", second) if sentence not in told]
    if not news:
        return first
    return replace(
        first,
        message=" ".join([first.message, "If that is not it, another mistake gives the same numbers:", *news]).strip(),
    )
