"""The text and the JSON of `diff`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from click import style

from musicxml_lsp.cli.terminal import count, plain_path
from musicxml_lsp.collection.versions.diffing import Compared

from .json_report import as_json

ACROSS_FORMATS = "Across formats, only notes, rests, ties, clefs, keys and meters are compared."


@dataclass(slots=True)
class ChangeTotals:
    changed_files: int = 0
    aspects: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)
    """Each says why a pair of files was not compared."""
    across_formats: bool = False

    def add(self, compared: Compared) -> None:
        self.changed_files += bool(compared.changes)
        self.aspects.update(change.aspect for change in compared.changes)
        self.across_formats |= compared.across_formats

    @property
    def exit_status(self) -> int:
        return 2 if self.problems else 1 if self.changed_files else 0

    def summary(self) -> list[str]:
        """Give its sentences. A file that was not compared must not pass as unchanged."""
        kinds = ", ".join(f"{number:,} {aspect}" for aspect, number in self.aspects.most_common())
        changes = f"{count(self.aspects.total(), 'change')} in {count(self.changed_files, 'file')}: {kinds}."
        sentences = [changes] if kinds else [] if self.problems else ["No changes."]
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


def as_data(results: Iterable[Compared], totals: ChangeTotals) -> Iterator[str]:
    separator = "\n"
    yield '{"files": ['
    for compared in results:
        totals.add(compared)
        yield separator + as_json({"old": compared.old, "new": compared.new, "changes": compared.changes})
        separator = ",\n"
    yield "\n]}\n"
