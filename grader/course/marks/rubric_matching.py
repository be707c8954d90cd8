"""Tells which of a rubric's stored items is which item in a new version of the assignment file. No database access."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from grader.course.models.marks import RubricItem
from grader.kinds.base import Criterion

# How alike two texts must be, from 0 to 1, before a form suggests that one is the other reworded.
_ALIKE = 0.6


class Matching(NamedTuple):
    """A rubric's items beside the file's. An item of the file is named by its position in the list, from 0."""

    certain: dict[int, RubricItem]
    # The items that came from an earlier file, and that this one does not certainly have.
    unmatched_items: list[RubricItem]
    unmatched_positions: list[int]


def match(items: Sequence[RubricItem], criteria: Sequence[Criterion]) -> Matching:
    """Pair only what is certain: the same id, or else the very same words. Position and likeness prove nothing."""
    certain: dict[int, RubricItem] = {}

    def pair_by(
        item_key: Callable[[RubricItem], Hashable],
        file_key: Callable[[Criterion], Hashable],
        *,
        are_interchangeable: bool = False,
    ) -> None:
        free_items, free_positions = defaultdict(list), defaultdict(list)
        for item in items:
            if item not in certain.values():
                free_items[item_key(item)].append(item)
        for position, criterion in enumerate(criteria):
            if position not in certain:
                free_positions[file_key(criterion)].append(position)
        for key, positions in free_positions.items():
            if key and (are_interchangeable or len(positions) == len(free_items[key]) == 1):
                certain.update(zip(positions, free_items[key], strict=False))

    pair_by(lambda item: item.file_id, lambda new: new.id)
    pair_by(
        lambda item: (_words(item.file_text), item.file_points),
        lambda new: (_words(new.text), new.points),
        are_interchangeable=True,
    )
    pair_by(lambda item: _words(item.file_text), lambda new: _words(new.text))
    # The author has copied into the file what staff wrote in the portal.
    pair_by(lambda item: None if item.removed else _words(item.text), lambda new: _words(new.text))
    return Matching(
        certain,
        [item for item in items if item.file_text is not None and item not in certain.values()],
        [position for position in range(len(criteria)) if position not in certain],
    )


def guesses(matching: Matching, criteria: Sequence[Criterion]) -> dict[int, int]:
    """By an unmatched item's id, the position of the file's item that is most like it. Only to fill in a form."""
    pairs = []
    for item in matching.unmatched_items:
        for position in matching.unmatched_positions:
            likeness = SequenceMatcher(None, item.text.casefold(), criteria[position].text.casefold()).ratio()
            if likeness >= _ALIKE:
                pairs.append((likeness, item.id, position))
    guessed: dict[int, int] = {}
    for _, item_id, position in sorted(pairs, reverse=True):
        if item_id not in guessed and position not in guessed.values():
            guessed[item_id] = position
    return guessed


def _words(text: str | None) -> tuple[str, ...]:
    return tuple((text or "").split())
