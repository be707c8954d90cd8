"""What a page's number looks like. Where it stands, and so whether to drop it, is for each reader to judge."""

import re
from typing import NamedTuple

_NUMBER = r"[1-9][0-9]{0,2}"
_PAGE_NUMBER = re.compile(
    rf"(?P<word>(?:page|p\.|seite|página|pagina) ?)?(?P<dash>- ?)?(?P<number>{_NUMBER})(?(dash) ?-)"
    rf"(?: ?(?P<of>/|of|von|de|di) ?{_NUMBER})?",
    re.IGNORECASE,
)


class PageNumber(NamedTuple):
    """A text that could be a page's number."""

    number: int
    # "Page 3", "3 of 7" and "- 3 -" can be nothing else. "3" and "3/7" may as well be values.
    is_certain: bool


def page_number_in(text: str) -> PageNumber | None:
    """The page's number, if the whole text could be one."""
    found = _PAGE_NUMBER.fullmatch(text.strip())
    if found is None:
        return None
    return PageNumber(int(found["number"]), bool(found["word"] or found["dash"]) or found["of"] not in (None, "/"))
