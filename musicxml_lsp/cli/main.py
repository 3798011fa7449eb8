"""The `musicxml-lsp` command."""

import gc
import io
import os
import sys
import traceback
from importlib import import_module

import click

from musicxml_lsp.collection.memory import collect_seldom, collector_paused
from musicxml_lsp.version import VERSION

from .output import CommandError

# What a shell reports for a process that SIGINT or SIGPIPE ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141
# Each is in the module of its name, and starts without what only the others need.
_ON_DEMAND = ("check", "diff", "fix", "merge", "rule")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*self.commands, *_ON_DEMAND})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            # For an unknown name, click suggests the nearest of those that it has.
            for name in [cmd_name] if cmd_name in _ON_DEMAND else _ON_DEMAND:
                with collector_paused():
                    self.add_command(getattr(import_module(f".{name}", __package__), name))
        return super().get_command(ctx, cmd_name)

    def invoke(self, ctx: click.Context) -> object:
        """Keeps exit status 1 for findings alone."""
        with collector_paused():
            from musicxml_lsp.check.settings import SettingsError
            from musicxml_lsp.collection.history.git import GitError
            from musicxml_lsp.schema.xsd import SchemaUnavailable

        try:
            return super().invoke(ctx)
        except (SettingsError, GitError, SchemaUnavailable) as error:
            raise CommandError(str(error)) from error
        except KeyboardInterrupt:
            sys.exit(_INTERRUPTED)
        except BrokenPipeError:
            # Python flushes standard output once more as it ends.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(_PIPE_CLOSED)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except OSError as error:
            raise CommandError(str(error)) from error
        except Exception as error:
            traceback.print_exc()
            raise CommandError(f"musicxml-lsp failed: {error}") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, message="musicxml-lsp %(version)s")
def commands() -> None:
    """Find and repair notation errors in MusicXML scores."""


@commands.command()
@click.option("--stdio", is_flag=True, expose_value=False, help="The default and only transport.")
@click.option(
    "--clientProcessId",
    metavar="PID",
    expose_value=False,
    help="Accepted, and not needed: the server ends with its input.",
)
def serve() -> None:
    """Run the language server, on standard input and output."""
    # No other command needs pygls.
    with collector_paused():
        from musicxml_lsp.server.app import run

        # What is imported stays for good. Without this, the collector's first pass over it delays the start.
        gc.freeze()
    run()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # On Windows a pipe has the locale's code page, which the program that reads it cannot know.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    collect_seldom()
    commands(prog_name="musicxml-lsp")
