"""The XML declaration and the DOCTYPE: what they say, and whether an XML parser takes them."""

import codecs
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from .edits import Span
from .libxml import parse_xml

# This matches more than a parser accepts, so that a faulty declaration can be found and corrected.
DECLARATION = re.compile(r"""[\s\ufeff]*+(<\?xml(?:\s++\w++\s*+=\s*+(?:"[^"<>]*+"|'[^'<>]*+'))++\s*+\?>)""")
_FIELD = re.compile(r"""(\w++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_ENCODING_NAME = re.compile(r"[A-Za-z][\w.-]*", re.ASCII)
# Python has these codecs, but they are no character sets.
_ESCAPES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape")


class Declaration(NamedTuple):
    span: Span
    text: str
    encoding: str | None
    encoding_span: Span | None
    standalone: str | None

    @classmethod
    def of(cls, text: str) -> "Declaration | None":
        if not (match := DECLARATION.match(text)):
            return None
        spans = {
            field[1].lower(): Span(*field.span(field.lastindex or 0))
            for field in _FIELD.finditer(text, *match.span(1))
        }
        values = {name: text[start:end] for name, (start, end) in spans.items()}
        return cls(
            Span(*match.span(1)),
            match[1],
            values.get("encoding"),
            spans.get("encoding"),
            values.get("standalone"),
        )

    @property
    def is_well_formed(self) -> bool:
        """True if a parser accepts the declaration, leaving aside which encoding it names."""
        text = self.text
        if self.encoding_span and _ENCODING_NAME.fullmatch(self.encoding or ""):
            start, end = self.encoding_span.shifted(-self.span.start)
            text = f"{text[:start]}UTF-8{text[end:]}"
        return _complaint(f"{text}<a/>".encode("utf-8", "replace")) is None

    def rewritten(self, encoding: str | None = None) -> str:
        """Return the declaration in the form that XML prescribes, with all that was usable in it."""
        encoding = encoding or (self.encoding or "").strip()
        standalone = (self.standalone or "").strip().lower()
        fields = ['version="1.0"']
        if _ENCODING_NAME.fullmatch(encoding):
            fields.append(f'encoding="{encoding}"')
        if standalone in ("yes", "no"):
            fields.append(f'standalone="{standalone}"')
        return f"<?xml {' '.join(fields)}?>"


def python_codec(name: str | None) -> str | None:
    """Return Python's codec for a declared name, if a file with a declaration in ASCII can be in it."""
    with suppress(LookupError, ValueError):
        codec = codecs.lookup(name or "").name
        if codec not in _ESCAPES and "<?xml".encode(codec) == b"<?xml":
            return codec
    return None


def parser_reads(encoding: str, words: bytes) -> bool:
    """Whether a parser knows the encoding by this name, and takes the bytes as text in it."""
    return bool(_ENCODING_NAME.fullmatch(encoding)) and not _complaint(
        b'<?xml version="1.0" encoding="%b"?><a>%b</a>' % (encoding.encode(), words)
    )


def doctype_complaint(doctype: str) -> str | None:
    """Return why a parser refuses a DOCTYPE, or None if it accepts it."""
    return _complaint(f"{doctype}<a/>".encode("utf-8", "replace"))


# The frame is checked again after each keystroke.
@lru_cache(maxsize=32)
def _complaint(xml: bytes) -> str | None:
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True, huge_tree=True)
    try:
        parse_xml(xml, parser)
    except etree.XMLSyntaxError as error:
        return re.sub(r",? line \d+, column \d+$", "", error.msg).strip().partition("\n")[0] or "It is broken"
    return None
