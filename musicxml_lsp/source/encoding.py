"""Turns bytes into text and back, so that a repaired file keeps the form in which it was saved.

A file is read once, in the encoding that it states, and no other is tried. Whether the statement is true
is a question for the rule `xml-declaration`, which gets the evidence in a `Form`.
"""

import codecs
import json
import re
from itertools import islice
from typing import NamedTuple

from .declaration import Declaration, python_codec
from .limits import Unreadable

_CODEC_OF_MARK = {
    "\ufeff".encode(codec): codec for codec in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
}
_LONGEST_DECLARATION = 4096
_MOST_WORDS = 100_000
_ASCII = bytes(range(0x80))
# In Shift JIS and its like, the second byte of a letter may be one of ASCII's.
_WORD = re.compile(rb"[\x80-\xff][^<>&\x00-\x20]*+")


class Form(NamedTuple):
    """How a text is saved."""

    codec: str = "utf-8"
    mark: bytes = b""
    """The byte-order mark, if the file has one."""
    words: bytes = b""
    """The stretches of the file that are not ASCII, as they are saved. UTF-16 and UTF-32 list none."""
    lacks_archive: bool = False
    """The file is named `.mxl`, but holds the XML itself and not a zip archive."""

    def encode(self, text: str) -> bytes:
        """Return the bytes of a text. A letter that the encoding lacks becomes a character reference."""
        return self.mark + text.encode(self.codec, "xmlcharrefreplace")

    @property
    def is_wide(self) -> bool:
        return self.codec.startswith(("utf-16", "utf-32"))

    @property
    def unicode_name(self) -> str | None:
        """How XML names the encoding that the bytes show, if it is one of Unicode's. ASCII counts as UTF-8."""
        if self.is_wide:
            return self.codec[:6].upper() + ("" if self.mark else self.codec[7:].upper())
        if not is_text_in("utf-8", self.words):
            return None
        # A few Chinese or Korean letters of two bytes can be valid UTF-8 by chance, but hardly as longer ones.
        read = self.words.decode(self.codec, "replace")
        may_be_chance = len(read) < len(self.words) and max(self.words.decode()) < "\u0800"
        return None if may_be_chance and self.codec != "utf-8" else "UTF-8"

    @property
    def is_misread_utf8(self) -> bool:
        """True if the bytes are UTF-8, and the declaration had them read as something else."""
        return bool(self.words) and self.codec != "utf-8" and self.unicode_name == "UTF-8"


def decode(data: bytes) -> tuple[str, Form]:
    """Read bytes as their byte-order mark says, or else their XML declaration, or else as UTF-8.

    A byte that is no letter in that encoding becomes U+FFFD, so that the music can still be checked.
    Broken UTF-16 or UTF-32 raises Unreadable, since there one lost byte spoils all that follows.
    """
    form = _stated_form(data)
    content = memoryview(data)[len(form.mark) :]
    try:
        text = str(content, form.codec, "strict" if form.is_wide else "replace")
    except UnicodeError as error:
        raise Unreadable(f"The file is marked as {form.codec}, but is not: {error}.") from error
    if form.is_wide or text.isascii():
        return text, form
    if form.codec == "utf-8" and "\ufffd" not in text:
        # No letter of UTF-8 has a byte of ASCII in it, so the usual file needs no search for words.
        return text, form._replace(words=data.translate(None, _ASCII))
    words = [match[0] for match in islice(_WORD.finditer(content), _MOST_WORDS)]
    if len(words) == _MOST_WORDS:
        words.append(_first_broken_word(content, form.codec))
    return text, form._replace(words=b" ".join(dict.fromkeys(words)))


def is_text_in(codec: str, data: bytes) -> bool:
    try:
        codecs.decode(data, codec)
    except UnicodeError:
        return False
    return True


def _first_broken_word(content: memoryview, codec: str) -> bytes:
    """Return the first bytes that are no letter, so that a fault past the limit on words is still seen."""
    try:
        str(content, codec)
    except UnicodeDecodeError as error:
        return bytes(content[error.start : error.end])
    return b""


def _stated_form(data: bytes) -> Form:
    # JSON tells the encodings of Unicode apart by their first bytes, just as XML does. lxml cannot be asked:
    # it names no byte order, and says UTF-8 for UTF-16 that has no declaration.
    codec = json.detect_encoding(data)
    if mark := data[: len("".encode(codec))]:
        return Form(_CODEC_OF_MARK[mark], mark)
    declaration = Declaration.of(data[:_LONGEST_DECLARATION].decode("ascii", "replace"))
    return Form(python_codec(declaration and declaration.encoding) or codec)
