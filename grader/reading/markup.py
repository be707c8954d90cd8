"""Parse XML safely: a DTD, entities and external references are refused."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from grader.reading.errors import ReadError, damaged
from grader.reading.limits import Total


def parse_xml(source: bytes | str, kind: str) -> Element:
    """The root element. `kind` is what to call the file if it is damaged."""
    Total.TAGS.spend(source.count(b"<") if isinstance(source, bytes) else source.count("<"))
    try:
        root: Element = ElementTree.fromstring(source, forbid_dtd=True)
    except DefusedXmlException:
        raise ReadError(f"This {kind} declares XML entities, which are never followed. Save it again.") from None
    except (ParseError, LookupError, ValueError):
        raise damaged(kind) from None
    return root


def local_name(element: Element) -> str:
    """An element's tag without its namespace."""
    return element.tag.rpartition("}")[2]
