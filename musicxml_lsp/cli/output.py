"""Where a report goes."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import click

from .terminal import plain


class CommandError(click.ClickException):
    """The tool cannot do what it was asked."""

    exit_code = 2

    def format_message(self) -> str:
        return plain(self.message)


def say(text: str | bytes, err: bool = False) -> None:
    """Write to the terminal, in colour only where that is wanted."""
    click.echo(text, nl=False, err=err, color=False if os.environ.get("NO_COLOR") else None)


@contextmanager
def report_file(target: Path) -> Iterator[Callable[[str], None]]:
    try:
        with target.open("w", encoding="utf-8", newline="\n") as stream:
            yield partial(click.echo, file=stream, nl=False, color=False)
    except OSError as error:
        raise CommandError(f"Cannot write {target}: {error.strerror}.") from error
