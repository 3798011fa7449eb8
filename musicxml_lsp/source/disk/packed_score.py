"""The XML inside an `.mxl` as a person edits it: any text may come back, with any declaration."""

import re
from typing import NamedTuple

from musicxml_lsp.source.encoding import decode, is_text_in
from musicxml_lsp.source.limits import MAX_BYTES, TOO_LARGE, Unreadable

from .archive import Archive, archive_around, is_archive
from .files import SavedScore

_LINE_END = re.compile(r"\r\n?|\n")
_SCORE_TAG = re.compile("score-(part|time)wise")


class PackedScore(NamedTuple):
    """An archive and its root member. Whatever is wrong with either raises Unreadable."""

    archive: bytes
    member: str
    score: SavedScore

    @classmethod
    def of(cls, data: bytes) -> "PackedScore":
        """Read the bytes of an `.mxl`. A plain score under that name is put into a new archive."""
        if not is_archive(data):
            if not _SCORE_TAG.search(decode(data)[0]):
                raise Unreadable("The archive is corrupt, or is no zip file.")
            data = archive_around(data)
        archive = Archive(data)
        content = archive.read(member := archive.root())
        return cls(data, member, SavedScore(*decode(content), content, member))

    def as_archive(self, text: str) -> bytes:
        """Return the archive with this text as its score. With no net change, its bytes stay the same."""
        content = self.as_xml(text)
        if content == self.score.content:
            return self.archive
        if len(content) > MAX_BYTES:
            raise Unreadable(TOO_LARGE)
        return Archive(self.archive).with_members({self.member: content})

    def as_xml(self, text: str) -> bytes:
        """Return the bytes of this text, in the score's encoding or in the one that the text now declares."""
        score, form = self.score, self.score.form
        if _is_unchanged(score.text, text):
            return score.content
        stated = decode(form.encode(text))[1]
        is_whole = is_text_in(form.codec, score.content)
        # The wrong letters of misread UTF-8 are right again only as the bytes that they came from.
        keeps_bytes = form.is_misread_utf8 and is_whole
        if keeps_bytes or (stated.codec == form.codec and is_whole):
            return score.encode(text)
        if not is_whole and "\ufffd" in text:
            raise Unreadable(
                f"Some of the score's bytes are not {form.codec.upper()}, and saving would lose them. "
                "Type the right letter in place of each \ufffd."
            )
        return stated.encode(text)


def _is_unchanged(stored: str, text: str) -> bool:
    """An editor evens out line ends that are mixed or a bare CR, which is no change of the user's."""
    ends = set(_LINE_END.findall(stored))
    if len(ends) < 2 and "\r" not in ends:
        return stored == text
    return _LINE_END.sub("\n", stored) == _LINE_END.sub("\n", text)
