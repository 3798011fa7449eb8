"""Parses part of a document with lxml, with the namespaces and entities of the whole."""

import re
import threading
from dataclasses import dataclass, field

from lxml import etree

from . import entities, limits
from .chunks import Scanner
from .declaration import DECLARATION, Declaration
from .edits import Span
from .libxml import Element as Element
from .libxml import parse_xml

_PREFIX = re.compile(r"""\sxmlns:([\w.-]++)\s*+=\s*+("[^"<]*+"|'[^'<]*+')""")
_EXTERNAL_DTD = re.compile(r"<!DOCTYPE\s++\S++\s++(?:PUBLIC|SYSTEM)")
_USED_PREFIX = re.compile(r"(?<=[\s<])(?!xml)([A-Za-z_][\w.-]*+):")
_XLINK = '"http://www.w3.org/1999/xlink"'
NO_QUOTES = "An attribute's value must stand in quotation marks."
_MESSAGES = (
    (r"AttValue: \" or ' expected", NO_QUOTES),
    (
        r".*invalid (?:xml)?Char value (\d+).*",
        r"XML does not allow the character with the code \1, even as a reference",
    ),
    (r".*Char 0x0 out of allowed range.*", "XML does not allow the character with the code 0"),
    (r"Opening and ending tag mismatch: (\S+) line \d+ and chunk$", r"<\1> is never closed"),
    (r"Opening and ending tag mismatch: chunk line \d+ and (\S+)", r"</\1> has no start tag"),
    (r"Opening and ending tag mismatch: (\S+) line \d+ and (\S+)", r"</\2> stands where </\1> is due"),
    (r"Premature end of data in tag (\S+).*", r"The text ends inside <\1>"),
    (r"Couldn't find end of Start Tag (\S+).*", r"The tag <\1 has no closing >"),
    (r"(StartTag: invalid element name|error parsing attribute name)", "This tag is unfinished"),
    (r"(xmlParseEntityRef: no name|EntityRef: expecting ';')", "A plain & must be written &amp;"),
    (r"Entity '(.*)' not defined", r"The entity &\1; is not declared, and external ones are never loaded"),
    (
        r"(Double hyphen within comment|Comment must not contain '--').*",
        "A comment is not closed, or holds --",
    ),
    (r"Comment not terminated.*", "This comment is never closed"),
    (r" line \d+", ""),
)
_parsers = threading.local()


@dataclass(slots=True)
class Malformed(Exception):
    message: str
    span: Span
    over_limit: bool = False


@dataclass(frozen=True, slots=True)
class Prolog:
    """What the start of a document declares for the rest."""

    root: str
    version: str | None
    namespaces: str
    entities: dict[str, str] = field(hash=False)
    """These are the entities that the document declares itself."""
    has_dtd: bool
    """It relies on the MusicXML DTD, which declares named letters and the prefix `xlink`."""
    intact: bool = True
    """False if the start is broken. It may then lack any declaration, so chunks may use any prefix or entity."""

    @classmethod
    def read(cls, name: str, scanner: Scanner, root: re.Match[str]) -> "Prolog":
        """Read the prolog from a scanner that has just found the first start tag. Raises Unreadable."""
        prefixes = dict(_PREFIX.findall(root[0]))
        own, has_dtd = {}, False
        if scanner.doctype:
            declaration = Declaration.of(scanner.text)
            stands_alone = declaration is not None and declaration.standalone == "yes"
            has_dtd = bool(_EXTERNAL_DTD.match(scanner.doctype[0])) and not stands_alone
            if has_dtd or "xmlns:xlink" in scanner.doctype[0]:
                prefixes.setdefault("xlink", _XLINK)
            own = entities.declared_in(scanner.doctype["subset"] or "")
            entities.check_expansion(own, scanner.text, root.start())
        version = re.search(r"""\sversion\s*=\s*["']\s*([^"'\s]*)""", root[0])
        namespaces = "".join(f" xmlns:{prefix}={address}" for prefix, address in prefixes.items())
        prolog = cls(name, version[1] if version else None, namespaces, own, has_dtd)
        empty = root[1] == name and root[0].endswith("/>")
        try:
            prolog.parse_frame(scanner.text[: root.end()] + ("" if empty else f"</{name}>"))
        except Malformed:
            return cls(name, prolog.version, "", {}, has_dtd, intact=False)
        return prolog

    def parse_chunk(self, text: str) -> Element:
        """Parse a chunk, and return a wrapper whose children are its top elements. Raises Malformed."""
        namespaces = self.namespaces
        if not self.intact:
            namespaces = "".join(
                f' xmlns:{prefix}="urn:{n}"' for n, prefix in enumerate(set(_USED_PREFIX.findall(text)))
            )
        return _parse(f"{self._doctype(text)}<chunk{namespaces}>", text, "</chunk>", 1)

    def parse_frame(self, text: str) -> Element:
        """Parse a whole document, and return its root. Raises Malformed."""
        # Some editors, and Python's own UTF-8 codec, leave the byte-order mark in the text.
        text = text.lstrip("\ufeff").rjust(len(text))
        scanner = Scanner(text)
        scanner.root()
        # The text is decoded already, and our own DOCTYPE stands in for the document's.
        for match in (DECLARATION.match(text), scanner.doctype):
            if match:
                text = text[: match.start()] + " " * len(match[0]) + text[match.end() :]
        prefixes = (
            f"<!ATTLIST {self.root} xmlns:xlink CDATA {_XLINK}>"
            if scanner.doctype and " xmlns:xlink=" in self.namespaces
            else ""
        )
        # With no DOCTYPE of ours in front, the parser would read a broken one of the document's.
        return _parse(self._doctype(text, prefixes) or "<!DOCTYPE chunk>", text, "", 0)

    def _doctype(self, text: str, extra: str = "") -> str:
        extra += entities.declarations(text, self.entities, self.has_dtd, excuse_unknown=not self.intact)
        return f"<!DOCTYPE chunk [{extra}]>" if extra else ""


def _parser() -> etree.XMLParser:
    # A parser keeps the errors of its last run, so threads cannot share one.
    if not hasattr(_parsers, "parser"):
        _parsers.parser = etree.XMLParser(
            remove_comments=True,
            remove_pis=True,
            remove_blank_text=True,
            resolve_entities="internal",
            load_dtd=False,
            no_network=True,
            collect_ids=False,
            huge_tree=True,
        )
    parser: etree.XMLParser = _parsers.parser
    return parser


def _parse(before: str, text: str, after: str, levels_above: int) -> Element:
    try:
        root = parse_xml(f"{before}{text}{after}".encode("utf-8", "surrogatepass"), _parser())
    except etree.XMLSyntaxError as error:
        raise _malformed(error, before, text, after) from None
    if text.count("</") >= limits.MAX_DEPTH - 2 and _too_deep[levels_above](root):
        raise Malformed(limits.TOO_DEEP, _tag_at(text, text.find("<") + 1), over_limit=True)
    return root


_too_deep = [etree.XPath("boolean(" + "/".join("*" * (limits.MAX_DEPTH - above)) + ")") for above in (0, 1)]


def _malformed(error: etree.XMLSyntaxError, before: str, text: str, after: str) -> Malformed:
    whole = f"{before}{text}{after}"
    if "\r" in whole:
        # libxml2 counts lines by LF alone. This keeps every offset as it is.
        whole = whole.replace("\r", "\n")
        try:
            parse_xml(whole.encode("utf-8", "surrogatepass"), _parser())
        except etree.XMLSyntaxError as by_line_feeds:
            error = by_line_feeds
    line, column = error.position
    message = re.sub(r",? line \d+, column \d+$", "", error.msg).strip().partition("\n")[0]
    line_start = len(whole) - len(whole.split("\n", max(line, 1) - 1)[-1])
    span = _tag_at(text, line_start + column - 1 - len(before))
    if message.startswith("Excessive depth"):
        return Malformed(limits.TOO_DEEP, span, over_limit=True)
    if message.startswith("Maximum entity"):
        return Malformed("Entities expand beyond the parser's limit.", span, over_limit=True)
    for pattern, plain in _MESSAGES:
        message = re.sub(pattern, plain, message)
    return Malformed(message.rstrip(". ") + ".", span)


def _tag_at(text: str, offset: int) -> Span:
    """Return the span of the tag in which, or just after which, the parser stopped."""
    offset = max(0, min(offset, len(text)))
    start = text.rfind("<", 0, offset)
    ending = re.compile(r"[^<>\r\n]{0,200}>?").match(text, start + 1)
    if start >= 0 and ending and (ending.end() >= offset or not text[ending.end() : offset].strip()):
        return Span(start, start + len(text[start : ending.end()].rstrip()))
    start = max(0, min(offset, len(text) - 1))
    while start and text[start] in "\r\n":
        start -= 1
    return Span(start, min(start + 1, len(text)))
