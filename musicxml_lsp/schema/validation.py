"""Asks libxml2 whether an element is valid. It is fast, but says too little about one that is not."""

from contextlib import suppress
from copy import deepcopy
from functools import cache

from lxml import etree

from musicxml_lsp.source.libxml import Element, ran_out_of_memory

from .xsd import XS, SchemaUnavailable, read_xsd

# What a chunk can be, and what it can hold.
_ALSO_ROOTS = (
    f"{XS}element[@name='score-partwise']//{XS}element[@name='measure']",
    f"{XS}element[@name='score-timewise']//{XS}element[@name='part']",
    f"{XS}group[@name='music-data']//{XS}element",
)
# lxml works out a path for each error, in a time that grows with the number of siblings.
_is_crowded = etree.XPath("boolean(descendant::*[5000])")
LONG_TEXT = 50_000
"""An element with a shorter text than this cannot hold enough errors for that to matter."""


@cache
def _schema() -> etree.XMLSchema:
    xsd = read_xsd()
    for declaration in [deepcopy(found) for path in _ALSO_ROOTS for found in xsd.iterfind(path)]:
        declaration.attrib.pop("maxOccurs", None)
        xsd.append(declaration)
    try:
        return etree.XMLSchema(xsd)
    except etree.XMLSchemaParseError as error:
        if ran_out_of_memory(error.error_log):
            raise MemoryError from None
        raise SchemaUnavailable(str(error)) from error


def prepare() -> None:
    """For a moment with nothing else to do. The first check reports a failure."""
    with suppress(SchemaUnavailable, MemoryError):
        _schema()


def is_surely_valid(element: Element, may_be_long: bool = True) -> bool:
    """For a score, a chunk or a child of a chunk."""
    if may_be_long and _is_crowded(element):
        return False
    try:
        return _schema()(element)
    except etree.XMLSchemaValidateError:
        return False
