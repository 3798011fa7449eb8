"""A score on disk: reading it within the limits, and replacing it without risk."""

import errno
import stat
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.source.encoding import Form, decode, is_text_in
from musicxml_lsp.source.limits import MAX_BYTES, TOO_LARGE, Unreadable

from .archive import Archive, is_archive
from .opus import is_opus, linked_scores
from .replacing import replace_content


class SavedScore(NamedTuple):
    text: str
    form: Form
    content: bytes
    member: str | None = None
    """This is its name, if it lies in an archive."""

    def encode(self, text: str) -> bytes:
        """Return the bytes of an edited text. Raises Unreadable if more would change than was edited."""
        form, content = self.form, self.form.encode(text)
        if not is_text_in(form.codec, self.content):
            raise Unreadable(
                f"Some of its bytes are not {form.codec.upper()}, and writing it would lose them. "
                "Save it as UTF-8, or declare the encoding that it is in."
            )
        if form.encode(self.text) != self.content:
            raise Unreadable(f"Writing it as {form.codec} would change other bytes too. Save it as UTF-8.")
        if form.is_misread_utf8 and not is_text_in("utf-8", content):
            raise Unreadable(
                f"It is saved as UTF-8, and would get letters in {form.codec}. Declare UTF-8 first."
            )
        return content


@dataclass(slots=True)
class ScoreFile:
    path: Path
    data: bytes
    scores: list[SavedScore]
    """A file has one score, and an opus has one or more."""
    is_opus: bool = False
    unread: list[tuple[str, str]] = field(default_factory=list)
    """The name of each score of an opus that cannot be read, and why."""

    @property
    def text(self) -> str:
        return self.scores[0].text

    @property
    def form(self) -> Form:
        return self.scores[0].form

    def save(self, *texts: str) -> None:
        """Replace the file in one step, given each score's text. Whatever goes wrong, the original stays whole."""
        scores = self._with(texts)
        data = self._packed(scores)
        replace_content(self.path, self.data, data)
        self.scores, self.data = scores, data

    def packed(self, *texts: str) -> bytes:
        """Return the bytes that `save` would write."""
        return self._packed(self._with(texts))

    def _with(self, texts: Sequence[str]) -> list[SavedScore]:
        return [
            score if text == score.text else score._replace(text=text, content=score.encode(text))
            for score, text in zip(self.scores, texts, strict=True)
        ]

    def _packed(self, scores: Sequence[SavedScore]) -> bytes:
        members = {score.member: score.content for score in scores if score.member is not None}
        return Archive(self.data).with_members(members) if members else scores[0].content


def read(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise Unreadable("This is not a regular file.")
        if status.st_size > MAX_BYTES:
            raise Unreadable(TOO_LARGE)
        return path.read_bytes()
    except OSError as error:
        if error.errno == errno.ENOMEM:
            raise MemoryError from error
        raise Unreadable(f"The file cannot be read: {error.strerror}.") from error


def load(path: Path, data: bytes | None = None) -> ScoreFile:
    """Read the scores of a file, or raise Unreadable. `data` is the file's bytes, if they are at hand."""
    data = read(path) if data is None else data
    if len(data) > MAX_BYTES:
        raise Unreadable(TOO_LARGE)
    if not is_archive(data):
        plain = _score(data, None)
        form = plain.form._replace(lacks_archive=path.suffix.lower() == ".mxl")
        return ScoreFile(path, data, [plain._replace(form=form)])
    archive = Archive(data)
    name = archive.root()
    root = _score(archive.read(name), name)
    if not is_opus(root.text):
        return ScoreFile(path, data, [root])
    file = ScoreFile(path, data, [], is_opus=True)
    for member, content in linked_scores(archive, name):
        try:
            file.scores.append(_score(content, member))
        except Unreadable as error:
            file.unread.append((member, str(error)))
    if not file.scores:
        raise Unreadable(": ".join(file.unread[0]) if file.unread else "This opus links to no score.")
    return file


def _score(content: bytes | Unreadable, member: str | None) -> SavedScore:
    if isinstance(content, Unreadable):
        raise content
    if is_archive(content):
        raise Unreadable("An archive inside an archive is not read.")
    return SavedScore(*decode(content), content, member)
