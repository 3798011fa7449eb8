"""The text and the JSON of `diff`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from click import style

from musicxml_lsp.cli.terminal import count, plain_path
from musicxml_lsp.collection.versions.diffing import Compared
from musicxml_lsp.compare.facts import Aspect

from .json_text import as_json

ACROSS_FORMATS = "Across formats, only notes, rests, ties, clefs, keys and meters are compared."


@dataclass(slots=True)
class ChangeTotals:
    changed_files: int = 0
    aspects: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)
    """Each says why a pair of files was not compared."""
    across_formats: bool = False
    other_pieces: int = 0

    def add(self, compared: Compared) -> None:
        self.changed_files += len(compared.changes) > compared.other_pieces
        self.aspects.update(change.aspect for change in compared.changes)
        self.aspects -= Counter({Aspect.MEASURE.value: compared.other_pieces})
        self.other_pieces += compared.other_pieces
        self.across_formats |= compared.across_formats

    @property
    def exit_status(self) -> int:
        return 2 if self.problems else 1 if self.changed_files or self.other_pieces else 0

    def summary(self) -> list[str]:
        """Give its sentences. A file that was not compared must not pass as unchanged."""
        kinds = ", ".join(f"{number:,} {aspect}" for aspect, number in self.aspects.most_common())
        changes = f"{count(self.aspects.total(), 'change')} in {count(self.changed_files, 'file')}: {kinds}."
        sentences = [changes] if kinds else [] if self.problems or self.other_pieces else ["No changes."]
        if self.other_pieces:
            sentences.append(
                f"Not the same piece: {count(self.other_pieces, 'pair')} of scores. --all lists every difference."
            )
        sentences += [f"{count(len(self.problems), 'file')} could not be compared."] * bool(self.problems)
        return sentences + [ACROSS_FORMATS] * self.across_formats


def heading(compared: Compared) -> str:
    return " → ".join(filter(None, (compared.old, compared.new)))


def as_text(results: Iterable[Compared], totals: ChangeTotals) -> Iterator[str]:
    for compared in results:
        totals.add(compared)
        if compared.changes:
            # A message may start with the name of a part, and a CI log takes `::` there for a command.
            lines = "".join(f"  {plain_path(change.message)}\n" for change in compared.changes)
            yield f"{style(plain_path(heading(compared)), bold=True)}\n{lines}\n"
    yield "".join(f"{sentence}\n" for sentence in totals.summary())


def for_git(results: Iterable[Compared], totals: ChangeTotals) -> Iterator[str]:
    """Git strings the reports of its files together, so one whose music is unchanged must be named too."""
    found = list(results)
    if any(compared.changes for compared in found):
        yield from as_text(found, totals)
    else:
        yield from (f"{style(plain_path(heading(each)), bold=True)}\n  No changes.\n\n" for each in found)


def as_data(results: Iterable[Compared], totals: ChangeTotals) -> Iterator[str]:
    separator = "\n"
    yield '{"files": ['
    for compared in results:
        totals.add(compared)
        yield separator + as_json({"old": compared.old, "new": compared.new, "changes": compared.changes})
        separator = ",\n"
    yield "\n]}\n"
