"""Calls lxml's parser, and keeps a lack of memory apart from a fault in the XML."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lxml import etree

if TYPE_CHECKING:
    # The type stubs know the class of elements by this name only.
    Element = etree._Element
else:
    Element = type(etree.Element("element"))


def parse_xml(xml: bytes, parser: etree.XMLParser) -> Element:
    """Return the root element. Raises XMLSyntaxError, or MemoryError where the XML is not to blame."""
    try:
        root = etree.fromstring(xml, parser)
    except etree.XMLSyntaxError as error:
        # With no memory left, lxml cannot even log the error, and calls it internal.
        is_unlogged = error.code == etree.ErrorTypes.ERR_INTERNAL_ERROR and xml and not len(parser.error_log)
        if is_unlogged or error.code == etree.ErrorTypes.ERR_NO_MEMORY or ran_out_of_memory(parser.error_log):
            raise MemoryError from None
        raise
    # A parser that recovers from errors returns what it has read so far.
    if ran_out_of_memory(parser.error_log):
        raise MemoryError
    return root


def ran_out_of_memory(error_log: Iterable[Any]) -> bool:
    """Return True if one of the entries in a log of lxml reports a lack of memory."""
    return any(entry.type == etree.ErrorTypes.ERR_NO_MEMORY for entry in error_log)
