"""Merges three files as a merge driver of git does. Their content tells their form, since git's names do not."""

from collections.abc import Sequence
from pathlib import Path

from musicxml_lsp.source.disk.archive import Archive, is_archive
from musicxml_lsp.source.disk.files import ScoreFile, load
from musicxml_lsp.source.disk.replacing import replace_content
from musicxml_lsp.source.limits import Unreadable

from .header import declaration_in
from .markup.weaving import Three
from .scores import merge_texts


def merge_files(paths: Three[Path], names: Three[str]) -> Sequence[str]:
    """Write the result to our file, and return a sentence on each conflict.

    Raises Unreadable or OSError, and then our file is as it was.
    """
    files = Three(*map(_loaded, paths, names))
    text, conflicts = merge_texts(files.base.text, files.ours.text, files.theirs.text, names)
    # The declaration names the encoding, so both come from the same side.
    forms = Three(*((declaration_in(file.text), file.form.codec, file.form.mark) for file in files))
    fitting = [file for file in files[1:] if declaration_in(file.text) == declaration_in(text)]
    saved = fitting[-1 if forms.ours == forms.base else 0].scores[0]
    data = _packed(files, saved.content if text == saved.text else saved.encode(text))
    if data != files.ours.data:
        replace_content(paths.ours, files.ours.data, data)
    return conflicts


def _loaded(path: Path, name: str) -> ScoreFile:
    try:
        file = load(path)
        if not file.data:
            raise Unreadable("It is empty. A score that both sides have added has no base to merge from.")
        if file.is_opus:
            raise Unreadable("It is an opus of several scores, and only single scores are merged.")
        # This refuses a file with bytes that are not in its encoding, which the result would lose.
        file.scores[0].encode(file.text)
    except Unreadable as error:
        raise Unreadable(f"{name}: {error}") from None
    return file


def _packed(files: Three[ScoreFile], score: bytes) -> bytes:
    """Put the score into the archive of the side that has changed its other members, such as pictures."""
    if not is_archive(files.ours.data):
        return score
    others = Three(*map(_other_members, files))
    if others.base != others.ours != others.theirs != others.base and is_archive(files.theirs.data):
        raise Unreadable("Both sides have changed other files in the archive than the score.")
    takes_theirs = others.ours == others.base != others.theirs and is_archive(files.theirs.data)
    file = files.theirs if takes_theirs else files.ours
    saved = file.scores[0]
    return (
        file.data if score == saved.content else Archive(file.data).with_members({saved.member or "": score})
    )


def _other_members(file: ScoreFile) -> dict[str, bytes]:
    if not is_archive(file.data):
        return {}
    archive = Archive(file.data)
    # Programs name the score after the file, and so write the container anew.
    own = (file.scores[0].member, "mimetype", "META-INF/container.xml")
    return {name: archive.read(name) for name in archive.names if name not in own and not name.endswith("/")}
