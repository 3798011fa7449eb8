"""Compressed MusicXML: the members of a zip archive, and the one that its container file names."""

import copy
import io
import lzma
import struct
import sys
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from musicxml_lsp.source.libxml import Element, parse_xml
from musicxml_lsp.source.limits import MAX_BYTES, TOO_LARGE, Unreadable

_CONTAINER = "META-INF/container.xml"
_MAX_CONTAINER_BYTES = 1024 * 1024
_NEW_CONTAINER = """<?xml version="1.0" encoding="UTF-8"?>
<container>
  <rootfiles>
    <rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>
  </rootfiles>
</container>
"""
_UTF8_FLAG = 1 << 11
# What zipfile raises for a damaged, encrypted or exotic archive.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


class _Header(NamedTuple):
    """The offsets of two fields in a member's header, from section 4.3 of the ZIP specification."""

    flags: int
    name: int


_LOCAL_HEADER, _DIRECTORY_ENTRY = _Header(flags=6, name=30), _Header(flags=8, name=46)
# Here a directory entry has the lengths of the name, the extra field and the comment that follow it.
_ENTRY_LENGTHS = 28


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK")


def archive_around(score: bytes) -> bytes:
    """Return a new archive that holds a score, with the two other members that MusicXML asks for."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        # Programs tell the format by this member, so it comes first and is not compressed.
        new.writestr("mimetype", "application/vnd.recordare.musicxml", zipfile.ZIP_STORED)
        new.writestr(_CONTAINER, _NEW_CONTAINER)
        new.writestr("score.musicxml", score)
    return stream.getvalue()


class Archive:
    """A zip archive in memory. Whatever is wrong with it raises Unreadable."""

    def __init__(self, data: bytes) -> None:
        with _damage_reported():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {_name(member): member for member in self._zip.infolist()}
        # macOS stores an accent apart from its letter.
        self._composed = {unicodedata.normalize("NFC", name): name for name in self._members}

    @property
    def names(self) -> list[str]:
        return list(self._members)

    def find(self, link: str) -> str | None:
        """The name of the member at a path, which may be written as in an address."""
        for path in (link, unquote(link)):
            if (
                name := path
                if path in self._members
                else self._composed.get(unicodedata.normalize("NFC", path))
            ):
                return name
        return None

    def read(self, name: str) -> bytes:
        return self._unpack(self._members[name], MAX_BYTES)

    def root(self) -> str:
        """The member that the container file names first, or else the topmost XML file."""
        if container := self._members.get(_CONTAINER):
            for rootfile in elements(self._unpack(container, _MAX_CONTAINER_BYTES), "rootfile")[:1]:
                if name := self.find(rootfile.get("full-path", "")):
                    return name
        for name in sorted(self._members, key=lambda name: name.count("/")):
            if name.lower().endswith((".xml", ".musicxml")) and not name.startswith(
                ("META-INF/", "__MACOSX/")
            ):
                return name
        raise Unreadable("The archive holds no MusicXML file.")

    def with_members(self, contents: Mapping[str, bytes]) -> bytes:
        """The archive with new content in some members. All keep their names, order and dates."""
        members = self._zip.infolist()
        if sum(member.file_size for member in members) > 2 * MAX_BYTES:
            raise Unreadable("The archive unpacks to more than 512 MiB, and is not written again.")
        replaced = {self._members[name]: content for name, content in contents.items()}
        expected = [
            (
                _stored_name(member),
                replaced[member] if member in replaced else self._unpack(member, member.file_size),
            )
            for member in members
        ]
        with _damage_reported():
            result = _packed(members, [content for _, content in expected], self._zip.comment)
        written = Archive(result)
        if written._contents() != expected or written.root() != self.root():
            raise Unreadable("The new archive does not read back as it should.")
        return result

    def _contents(self) -> list[tuple[bytes, bytes]]:
        return [
            (_stored_name(member), self._unpack(member, member.file_size)) for member in self._zip.infolist()
        ]

    def _unpack(self, member: zipfile.ZipInfo, limit: int) -> bytes:
        too_large = (
            TOO_LARGE if limit == MAX_BYTES else f"{_name(member)} unpacks to more than {limit:,} bytes."
        )
        if member.file_size > limit:
            raise Unreadable(too_large)
        # zipfile bounds the output of these two only, so other methods could hide any size.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unreadable("The archive is not compressed with DEFLATE, which MusicXML requires.")
        # The stated size may be false. zipfile would stop there, and blame the checksum.
        unsized = copy.copy(member)
        unsized.file_size = sys.maxsize
        with _damage_reported(), self._zip.open(unsized) as stream:
            content = stream.read(limit + 1)
        if len(content) > limit:
            raise Unreadable(too_large)
        return content


def elements(xml: bytes, *names: str) -> list[Element]:
    """The elements of these names in an archive's list of files, as far as it can be read."""
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True)
    try:
        root = parse_xml(xml, parser)
    except etree.XMLSyntaxError:
        return []
    return [] if root is None else list(root.iter(*(f"{{*}}{name}" for name in names)))


def _packed(members: Sequence[zipfile.ZipInfo], contents: Sequence[bytes], comment: bytes) -> bytes:
    """Return an archive in which each content stands under the name and the details of its member.

    zipfile has no way to write a name as given bytes. So each member is written under a stand-in of
    the same length, and then both of its headers get the original name and its flag for UTF-8.
    """
    stream = io.BytesIO()
    with warnings.catch_warnings(), zipfile.ZipFile(stream, "w") as new:
        warnings.filterwarnings("ignore", "Duplicate name")
        new.comment = comment
        for member, content in zip(members, contents, strict=True):
            twin = zipfile.ZipInfo("x" * len(_stored_name(member)), member.date_time)
            for field in ("compress_type", "comment", "extra", "create_system", "internal_attr"):
                setattr(twin, field, getattr(member, field))
            new.writestr(twin, content)
            # This comes last, since zipfile gives permissions to a member that has none.
            twin.external_attr = member.external_attr
        # The central directory follows the last member.
        entry = stream.tell()
    data = bytearray(stream.getvalue())
    for member, twin in zip(members, new.infolist(), strict=True):
        name = _stored_name(member)
        flags = twin.flag_bits & ~_UTF8_FLAG | member.flag_bits & _UTF8_FLAG
        for start, header in ((twin.header_offset, _LOCAL_HEADER), (entry, _DIRECTORY_ENTRY)):
            struct.pack_into("<H", data, start + header.flags, flags)
            struct.pack_into(f"{len(name)}s", data, start + header.name, name)
        entry += _DIRECTORY_ENTRY.name + sum(struct.unpack_from("<3H", data, entry + _ENTRY_LENGTHS))
    return bytes(data)


def _stored_name(member: zipfile.ZipInfo) -> bytes:
    return member.orig_filename.encode("utf-8" if member.flag_bits & _UTF8_FLAG else "cp437")


def _name(member: zipfile.ZipInfo) -> str:
    """MusicXML's names are UTF-8 with or without the flag, which the `zip` command often leaves out."""
    try:
        return _stored_name(member).decode()
    except UnicodeError:
        return member.filename


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Unreadable(f"The archive is corrupt: {error}.") from error
