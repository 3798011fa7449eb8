"""The `merge` command."""

from pathlib import Path

import click

from musicxml_lsp.source.limits import Unreadable

from .output import CommandError, say
from .terminal import count, plain, plain_path

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("base", type=_FILE)
@click.argument("ours", type=_FILE)
@click.argument("theirs", type=_FILE)
@click.option(
    "--name", metavar="PATH", help="What messages call the score. In a merge driver of git, give %P."
)
def merge(base: Path, ours: Path, theirs: Path, name: str | None) -> None:
    """Merge the changes that OURS and THEIRS have made to BASE, and write the result to OURS.

    The status is 0 for a clean merge and 1 for one with conflicts. It is 2 for a failure, which leaves OURS as it was.
    """
    from musicxml_lsp.merge.files import merge_files
    from musicxml_lsp.merge.markup.weaving import Three
    from musicxml_lsp.merge.scores import SIDES

    paths, shown = Three(base, ours, theirs), name or str(ours)
    names = Three(*(side if name else f"{side} ({path})" for side, path in zip(SIDES, paths, strict=True)))
    try:
        conflicts = merge_files(paths, names)
    except (Unreadable, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise CommandError(f"{shown} is not merged, and is left as it was. {cause}") from None
    for sentence in conflicts:
        say(f"{plain_path(shown)}: {plain(sentence)}\n")
    if conflicts:
        say(
            f"{count(len(conflicts), 'conflict')}. The score has our version, and comments keep theirs. "
            "Take either with the editor's quick fix.\n"
        )
        raise click.exceptions.Exit(1)
