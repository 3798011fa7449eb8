"""Gives a file new content in one step, and keeps its owner, its permissions and its attributes."""

import errno
import os
import stat
import struct
import sys
from contextlib import suppress
from pathlib import Path

from .temporary_files import draft_beside

# Linux stores an access list as a version of four bytes, and then entries of a tag, rights and an id.
_ACCESS_LIST, _ENTRY, _OWNING_GROUP = "system.posix_acl_access", struct.Struct("<HHI"), 4
# The kernel derives these from the content, so the old values would be wrong.
_CHECKSUMS = ("security.ima", "security.evm")
# These are the flags of fcopyfile(3) on macOS.
_COPYFILE_ACL, _COPYFILE_XATTR = 1, 4


def replace_content(path: Path, old: bytes, new: bytes, through_links: bool = False) -> None:
    """Replace the bytes of a file that still holds `old`, or leave it and raise an OSError that says why.

    A file with hard links is refused, unless `through_links` allows writing it in place. That is for an
    editor, which still has the text if the write fails.
    """
    target = path.resolve()
    status = target.stat()
    # A rename needs no right to the file itself, so its being read-only is checked here.
    if not os.access(target, os.W_OK) or not status.st_mode & 0o222:
        raise PermissionError(errno.EACCES, "The file is read-only")
    # Writing in place would keep the links, but a crash or a full disk would then leave half a score.
    if status.st_nlink > 1 and not through_links:
        raise OSError(
            errno.EMLINK,
            f"The file has {status.st_nlink} hard links, which replacing it would split. Fix a copy of it",
        )
    with draft_beside(target, new, durable=True) as draft:
        _copy_details(target, status, draft)
        if target.read_bytes() != old:
            raise OSError(errno.EBUSY, "The file changed after it was read")
        if status.st_nlink > 1:
            _overwrite(target, new, draft)
        else:
            _rename(draft, target)


def _overwrite(target: Path, new: bytes, draft: Path) -> None:
    """Write a file in place. If that fails halfway, the draft is kept as a whole copy."""
    with target.open("r+b", buffering=0) as stream:
        try:
            rest = memoryview(new)
            while rest:
                rest = rest[stream.write(rest) :]
            stream.truncate()
            os.fsync(stream.fileno())
        except OSError as error:
            copy = draft.rename(draft.with_suffix(target.suffix))
            raise OSError(error.errno, f"{error.strerror}. A whole copy is in {copy.name}") from error


def _copy_details(source: Path, status: os.stat_result, draft: Path) -> None:
    """Give the draft the owner, the attributes and the mode of the source."""
    if sys.platform == "win32":
        return
    # Only root may give a file away, but anyone may give it to a group of their own.
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
        with suppress(OSError):
            os.chown(draft, owner, group)
    mode = stat.S_IMODE(status.st_mode)
    # The rights of a group that could not be kept must not pass to another, which gets those of everyone.
    most_for_group = 0o7 if draft.stat().st_gid == status.st_gid else mode & 0o7
    try:
        has_mask = _copy_attributes(source, draft, most_for_group)
    except OSError as error:
        message = f"Its access list or extended attributes cannot be kept: {error.strerror}"
        raise OSError(error.errno, message) from error
    if not has_mask:
        mode &= ~0o070 | most_for_group << 3
    # Some file systems give all files one mode, and refuse to set it.
    if stat.S_IMODE(draft.stat().st_mode) != mode:
        draft.chmod(mode)


if sys.platform == "linux":

    def _copy_attributes(source: Path, draft: Path, most_for_group: int) -> bool:
        """Return True if there is an access list, whose mask then stands in the group's bits of the mode."""
        wanted, present = _attributes(source), _attributes(draft)
        if access_list := wanted.pop(_ACCESS_LIST, None):
            # It goes last, since it may take away the right to set the others.
            wanted[_ACCESS_LIST] = access_list[:4] + b"".join(
                _ENTRY.pack(tag, rights & most_for_group if tag == _OWNING_GROUP else rights, who)
                for tag, rights, who in _ENTRY.iter_unpack(access_list[4:])
            )
        elif _ACCESS_LIST in present:
            # A new file inherits its folder's default list.
            os.removexattr(draft, _ACCESS_LIST)
        for name, value in wanted.items():
            if present.get(name) != value:
                os.setxattr(draft, name, value)
        return bool(access_list)

    def _attributes(path: Path) -> dict[str, bytes]:
        try:
            names = os.listxattr(path)
        except OSError as error:
            if error.errno != errno.ENOTSUP:
                raise
            return {}
        return {name: os.getxattr(path, name) for name in names if name not in _CHECKSUMS}

else:

    def _copy_attributes(source: Path, draft: Path, most_for_group: int) -> bool:
        """Return False, since only on Linux does an access list put its mask in the mode."""
        if sys.platform == "darwin":
            import ctypes

            copy = ctypes.CDLL(None, use_errno=True).fcopyfile
            with source.open("rb") as old, draft.open("r+b") as new:
                if copy(old.fileno(), new.fileno(), None, _COPYFILE_ACL | _COPYFILE_XATTR) < 0:
                    raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return False


def _rename(draft: Path, target: Path) -> None:
    if sys.platform == "win32":
        import ctypes

        # Unlike a rename, this hands on the access list, the attributes and the named streams.
        replace = ctypes.WinDLL("kernel32", use_last_error=True).ReplaceFileW
        if replace(str(target), str(draft), None, 0, None, None):
            return
        error = ctypes.WinError(ctypes.get_last_error())
        # It can fail after it has removed the original, and the draft is then the only copy.
        if target.exists():
            raise error
    draft.replace(target)
