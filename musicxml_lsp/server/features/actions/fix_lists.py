"""Says what a fix of many findings has changed, once the editor has applied it.

The list travels in the code action's command, which an editor runs after the edit. So an action
that is only looked at is never reported.
"""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from hashlib import sha256
from typing import Any, NamedTuple

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from musicxml_lsp.server.session import Buffer, Session

COMMAND = "musicxml.reportFixes"


class FixList(NamedTuple):
    summary: str
    """One sentence for a notice. It holds no text of the score."""
    lines: list[str]
    digest: str
    """It stands for the text that the fixes leave."""


def fix_list(fixed: Counter[str], changes: Iterable[str], text: str) -> FixList:
    """Put the counts of the findings that are gone, by rule, before the lines that `fix` prints."""
    total = fixed.total()
    summary = f"Fixed {total:,} finding{'s' * (total > 1)}." if total else "Changed the score."
    counts = [", ".join(f"{count:,} {rule}" for rule, count in fixed.most_common())] if total else []
    return FixList(summary, [*counts, *map(_on_one_line, changes)], _digest(text))


def reporting(uri: str, made: FixList, is_quiet: bool) -> types.Command:
    """Return the command that reports a list. A quiet one, as for fixes on saving, only logs it."""
    return types.Command(
        "List the changes", COMMAND, arguments=[{"uri": uri, "quiet": is_quiet, **made._asdict()}]
    )


def register(server: Session) -> None:
    @server.command(COMMAND)
    def report(*arguments: Any) -> None:
        match arguments:
            case [
                {
                    "uri": str(uri),
                    "quiet": bool(is_quiet),
                    "summary": str(),
                    "lines": list(),
                    "digest": str(),
                } as given
            ]:
                made = FixList(given["summary"], given["lines"], given["digest"])
            case _:
                raise JsonRpcInvalidParams(f"{COMMAND} takes the argument that its code action has.")
        # Eglot runs the command before it sends the change, so the next change gets a look too.
        if (buffer := server.buffers.get(uri)) and not _report_if_applied(server, buffer, made, is_quiet):
            buffer.after_next_change = partial(_report_if_applied, server, buffer, made, is_quiet)


def _report_if_applied(server: Session, buffer: Buffer, made: FixList, is_quiet: bool) -> bool:
    """The text decides, since some editors run the command even after they have refused its edit."""
    if _digest(str(buffer.document.text)) != made.digest:
        return False
    whole = "\n".join([f"{buffer.uri}: {made.summary}", *map(str, made.lines)])
    server.window_log_message(types.LogMessageParams(types.MessageType.Info, whole))
    if not is_quiet:
        server.tell(f"{made.summary} The log lists the changes.", types.MessageType.Info)
    return True


def _on_one_line(line: str) -> str:
    """Spell out the line breaks and control characters of a score, which a log or a terminal would obey."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in line)


def _digest(text: str) -> str:
    """White space is left out, since editors adapt the line ends of an edit."""
    return sha256("".join(text.split()).encode(errors="replace")).hexdigest()
