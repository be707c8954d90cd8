"""Tell whether a caption such as "Joint torques tau" names an answer, or only speaks of it ("Gravity part of tau")."""

import re
from collections.abc import Collection
from functools import lru_cache

from grader.reading.matching.topics import topics_in, topics_of_answer
from grader.reading.matching.wanted import Wanted
from grader.reading.names import NUMBERED_PARTS, PREPOSITIONS, folded, is_neutral, plain

# A caption with one of these is about something made from the answer, unless the answer's own name has it.
_MADE_FROM = re.compile(
    r"\b(?:inver(?!se (?:kin|dyn))|pseudo|transpos|err(?=ors?\b|\b)|differ(?=ence)(?<!finite differ)|det(?=\b|erminant)"
    r"|rank|(?:norm|inv|pinv|not|old|diff|trace|abs|eig|svd|block)\b"
    r"|part of|(?<=\w )part\b(?! ?[(\d]| (?:[a-z]|[ivx]+)\b)"
    r"|expect|check|wrong|residual|guess|initial|previous|desired|eigen|derivative of|contribution|deviation)"
    r"|set to zero|\^\(?(?:t|top|-1)\b|\.t$"
)
# Chinese, Japanese and Korean put no space between their words and a name.
_UNSPACED_SCRIPT = re.compile("[\u3040-\u9fff\uac00-\ud7af]+")
_SYMBOL = r"(?:\w*[_\d]\w*|[^\W\d]{1,3})"
# What stands beside a name that is part of a calculation, as in `2*J`, `inv(J)`, `J^T`, `J(1,:)` or `T - T_ref`.
_OPERAND_AFTER = re.compile(rf"""(?:\s*[*/^@·×]\s*[\w({{-]|'(?![\s\w]*')|\.T\b|\s*[-+]\s*{_SYMBOL}\s*$|[(\[{{][\d:])""")
_OPERAND_BEFORE = re.compile(rf"(?:[\w)]\s*[*/^@·×]\s*|(?:^|\s)(?=\D){_SYMBOL}\s*[-+]\s*|\w\(|^-|\|)$")
# The order of a vector's entries, as in `quat (w, x, y, z)`.
_COMPONENTS = re.compile(r"(?<=\w) [(\[][a-z](?:[,; ]{1,2}[a-z])++[)\]]")
_AFTER_NUMBERED = re.compile(rf"\b(?:{NUMBERED_PARTS})\s*\d*\s*\(?$", re.IGNORECASE)
_PREPOSITION = re.compile(rf"\b(?:{PREPOSITIONS})\b", re.IGNORECASE)
_DIRECT_OBJECT = re.compile(rf"\b(?:{PREPOSITIONS})\s+(?:the\s+)?\W?$", re.IGNORECASE)


def is_caption(name: str) -> bool:
    """Whether a value goes by some words, and not by a variable's name."""
    return not name.isidentifier() or (not name.isascii() and bool(_UNSPACED_SCRIPT.search(name)))


@lru_cache(maxsize=512)
def _spellings(name: str) -> re.Pattern[str]:
    """A long name may be written in any case, and with spaces or braces for its underscores."""
    if len(folded(name)) < 3:
        return re.compile(rf"(?<![\w-]){re.escape(name)}(?!\w|-[a-z]{{2}})")
    parts = [re.escape(part) for part in name.split("_")]
    return re.compile(r"(?<!\w)" + r"[ _{-]{0,2}".join(parts) + r"(?!\w)", re.IGNORECASE)


def find_mention(caption: str, name: str) -> re.Match[str] | None:
    """Where a caption has this name. The C of "Part C" is no name."""
    for mention in _spellings(name).finditer(caption):
        if len(name) > 1 or not _AFTER_NUMBERED.search(caption[: mention.start()]):
            return mention
    return None


def is_made_from(caption: str, want: Wanted) -> bool:
    """Whether a caption speaks of an inverse, an error or the like, which this answer is not."""
    own_words = " ".join((*want.names, *topics_of_answer(want.name, want.words))).lower()
    spaced = caption.replace("_", " ").lower()
    return any(word not in own_words for word in _MADE_FROM.findall(spaced))


def names_answer(caption: str, want: Wanted, answer_names: Collection[str]) -> bool:
    """Whether the caption's subject is this answer, and no other answer comes into it."""
    if not caption.isascii():
        caption = _UNSPACED_SCRIPT.sub(" ", caption)
        caption = re.sub(r"\w+", lambda word: "_".join(map(plain, word[0].split("_"))), caption)
    caption = _COMPONENTS.sub("", caption)
    mentions = [find_mention(caption, name) for name in want.names]
    mention = next(filter(None, mentions), None)
    if mention is None:
        return False
    before, after = caption[: mention.start()], caption[mention.end() :]
    if _OPERAND_BEFORE.search(before) or _OPERAND_AFTER.match(after) or is_made_from(f"{before} {after}", want):
        return False
    for other in answer_names:
        if other not in want.names and _is_about(other, caption, mention):
            return False
    return _is_subject(before, want)


def _is_about(other: str, caption: str, mention: re.Match[str]) -> bool:
    """Whether another answer's name is in the caption, and not merely inside this one's, as J is in "J skew"."""
    rival = find_mention(caption, other)
    return rival is not None and not (mention.start() <= rival.start() and rival.end() <= mention.end())


def _is_subject(before: str, want: Wanted) -> bool:
    """In "Singular values at q_wrist", the name only says where something else was taken."""
    preposition = _PREPOSITION.search(before)
    if preposition is None:
        return True
    head = before[: preposition.start()]
    if is_neutral(head):
        return not before.rstrip().lower().endswith(" at") and before.strip().lower() != "at"
    own_topics = topics_of_answer(want.name, want.words)
    head_topics = set(topics_in(head))
    if _DIRECT_OBJECT.search(before):
        return bool(head_topics) and head_topics <= own_topics and before.rstrip().lower().endswith(" for")
    return not head_topics or bool(head_topics & own_topics)
