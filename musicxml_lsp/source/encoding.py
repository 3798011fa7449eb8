"""From bytes to text and back, so that a repaired file keeps the form in which it was saved."""

import codecs
import re
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from .declaration import parser_reads
from .limits import Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*+<\?xml[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']""")
_WORD = re.compile(rb"[\x80-\xff][^<>&\x00-\x20]*+")
_LETTERS_AT_END = re.compile(rb"[A-Za-z]*\Z")
_MOST_WORDS, _LONGEST_WORD, _BLOCK = 100_000, 20, 8192
_WESTERN = ("cp1252", "iso8859-1")
# Python has these codecs, but they are no character sets.
_ESCAPES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape")
_WIDE_NAMES = {"utf-16": ("UCS2", "ISO10646UCS2"), "utf-32": ("UCS4", "ISO10646UCS4")}


class Form(NamedTuple):
    codec: str = "utf-8"
    mark: bytes = b""
    guessed: bool = False
    """The bytes could as well be in another encoding."""
    words: bytes = b""
    """What the file has outside ASCII, as it is saved. Of UTF-8, one word tells all."""
    spellings: tuple[tuple[str, bytes], ...] = ()
    """Some encodings have two codes for one letter. These stretches between `<` use the other one."""
    lacks_archive: bool = False
    """The file is named `.mxl`, but holds the XML itself and not a zip archive."""

    def encode(self, text: str) -> bytes:
        if not self.spellings:
            return self.mark + text.encode(self.codec, "xmlcharrefreplace")
        spelt = dict(self.spellings)
        return b"<".join(
            spelt.get(stretch) or stretch.encode(self.codec, "xmlcharrefreplace")
            for stretch in text.split("<")
        )

    @property
    def is_wide(self) -> bool:
        return self.codec[:6] in _WIDE_NAMES

    @property
    def unicode_name(self) -> str | None:
        """How XML names the encoding, if it is one of Unicode's. ASCII counts as UTF-8."""
        if self.is_wide:
            return self.codec[:6].upper() + ("" if self.mark else self.codec[7:].upper())
        return "UTF-8" if self.codec in ("utf-8", "ascii") else None

    def agrees_with(self, declared: str | None) -> bool:
        """Whether a parser reads the bytes right under this declaration, or under none."""
        bare = re.sub("[-_]", "", declared or "").upper()
        if self.is_wide:
            family, order = self.codec[:6], self.codec[7:].upper()
            names = (family.replace("-", "").upper(), *_WIDE_NAMES[family])
            return bare.removesuffix(order) in names if declared else bool(self.mark)
        if self.codec == "utf-8" and (self.mark or self.words) and bare not in ("", "UTF8"):
            return False
        return parser_reads(declared or "UTF-8", self.words)


def decode(data: bytes) -> tuple[str, Form]:
    if form := _evident_form(data):
        try:
            return str(memoryview(data)[len(form.mark) :], form.codec), form
        except UnicodeError as error:
            raise Unreadable(f"The file is marked as {form.codec}, but is not: {error}.") from error
    name = match[1].decode() if (match := _DECLARED.match(data)) else None
    declared = _codec(match) if match else None
    as_declared = _read(data, declared) if declared and declared != "utf-8" else None
    if data.isascii():
        if name and declared and as_declared is not None and parser_reads(name, b""):
            return as_declared, Form(declared)
        # Under a name that we cannot follow, only ASCII is sure to be read as it is written.
        return data.decode(), Form("utf-8" if name is None or declared == "utf-8" else "ascii")
    as_utf8 = _read(data, "utf-8")
    if as_utf8 is not None and (as_declared is None or _is_no_accident(as_utf8, as_declared, data)):
        guessed = as_declared is not None and declared not in _WESTERN
        return as_utf8, Form(guessed=guessed, words=_words(data, 1))
    words = _words(data, _MOST_WORDS)
    # Windows puts its quotation marks where Latin-1 has control codes, and still declares Latin-1.
    if declared and as_declared is not None and declared not in _WESTERN:
        return as_declared, Form(declared, words=words, spellings=_spellings(data, as_declared, declared))
    # Both give every byte back, whatever the encoding really is.
    if (text := _read(data, "cp1252")) is not None:
        return text, Form("cp1252", guessed=as_declared is None, words=words)
    return data.decode("latin-1"), Form("latin-1", guessed=as_declared is None, words=words)


def _evident_form(data: bytes) -> Form | None:
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return Form(codec, mark)
    if data[:1] != b"\0" and data[1:2] == data[3:4] == b"\0":
        return Form("utf-32-le" if data[2:3] == b"\0" else "utf-16-le")
    if data[:1] == data[2:3] == b"\0" and data[1:4] != b"\0\0\0":
        return Form("utf-32-be" if data[1:2] == b"\0" else "utf-16-be")
    return None


def _codec(declaration: re.Match[bytes]) -> str | None:
    with suppress(LookupError, UnicodeError):
        name = codecs.lookup(declaration[1].decode()).name
        # The declaration was just read as ASCII, so a codec that reads it otherwise is not the file's.
        if name not in _ESCAPES and str(declaration[0], name) == declaration[0].decode("latin-1"):
            return "utf-8" if name == "utf-8-sig" else name
    return None


def _read(data: bytes, codec: str) -> str | None:
    try:
        return data.decode(codec)
    except UnicodeError:
        return None


def _is_no_accident(as_utf8: str, as_declared: str, data: bytes) -> bool:
    """Editors change the encoding to UTF-8 and leave the declaration.

    Text in a code page is almost never valid UTF-8 by chance. A few Chinese or Korean characters of two
    bytes each can be, but hardly as characters of three bytes.
    """
    return len(as_declared) == len(data) or max(as_utf8) >= "\u0800"


def _words(data: bytes, most: int) -> bytes:
    words = (
        _LETTERS_AT_END.findall(data, max(match.start() - _LONGEST_WORD, 0), match.start())[0] + match[0]
        for match in islice(_WORD.finditer(data, _ascii_length(data)), most)
    )
    return b" ".join(dict.fromkeys(words))


def _ascii_length(data: bytes) -> int:
    """Of the whole blocks before the first other byte. A search for that byte is many times slower."""
    return next((at for at in range(0, len(data), _BLOCK) if not data[at : at + _BLOCK].isascii()), len(data))


def _spellings(data: bytes, text: str, codec: str) -> tuple[tuple[str, bytes], ...]:
    if text.encode(codec, "replace") == data:
        return ()
    stretches = zip(text.split("<"), data.split(b"<"), strict=False)
    return tuple({read: saved for read, saved in stretches if read.encode(codec, "replace") != saved}.items())
