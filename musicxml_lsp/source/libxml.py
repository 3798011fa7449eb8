"""The one call of lxml's parser, which keeps a lack of memory apart from a fault in the XML."""

from typing import TYPE_CHECKING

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
        if error.code == etree.ErrorTypes.ERR_NO_MEMORY or _ran_out_of_memory(parser):
            raise MemoryError from None
        raise
    # A parser that recovers from errors returns what it has read so far.
    if _ran_out_of_memory(parser):
        raise MemoryError
    return root


def _ran_out_of_memory(parser: etree.XMLParser) -> bool:
    return any(entry.type == etree.ErrorTypes.ERR_NO_MEMORY for entry in parser.error_log)
