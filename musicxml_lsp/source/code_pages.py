"""The encodings that a file could be in, when its bytes are no Unicode and its declaration is wrong."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .declaration import parser_reads

_LATIN = ("windows-1252", "windows-1250", "macintosh")
_OTHER_SCRIPTS = ("Shift_JIS", "CP932", "GBK", "EUC-KR", "Big5", "windows-1251")
# In Latin script, accented letters stand among plain ones, and these signs of windows-1252 are rare.
_NOT_LATIN = re.compile(rb"[\x80-\xff]{4}|[\x81-\x83\x86-\x89\x8b\x8d\x8f\x90\x98\x9b\x9d]")


class Reading(NamedTuple):
    encoding: str
    word: str


def readings(words: bytes) -> Iterator[Reading]:
    """The encodings in which all the words are text, the likelier first, each with how it reads the first."""
    seen = set()
    for encoding in (*_OTHER_SCRIPTS, *_LATIN) if _NOT_LATIN.search(words) else (*_LATIN, *_OTHER_SCRIPTS):
        text = words.decode(encoding, "replace")
        if "\ufffd" not in text and text not in seen and parser_reads(encoding, words):
            seen.add(text)
            yield Reading(encoding, text.partition(" ")[0])
