"""What each kind of unportable notation consists of."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from musicxml_lsp.compare.guard import Allowance, Permit
from musicxml_lsp.edit.fix import Basis, Fix, Kind
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.targets import Program

Harm = dict[Program, str]
"""What each victim does, as the rest of a sentence that starts with its name."""


class Snag(NamedTuple):
    """One place at which a score shows a pitfall."""

    place: Place
    what: str
    """A sentence on what is written there."""
    harm: Harm
    voice: str | None = None
    detail: Any = None
    """Whatever its pitfall wants back when it is asked for fixes."""
    covers: tuple[tuple[str, Place], ...] = ()
    """The findings of other rules that have the same cause, and that its fix clears."""


def _no_fix(snag: Snag, site: Site, rule: Rule) -> Iterable[Fix]:
    return ()


class Pitfall(NamedTuple):
    """A legal way of writing that some programs misread. Its functions get the rule, to ask sites for its digests."""

    name: str
    """Reports show it as the name of a habit."""
    victims: tuple[Program, ...]
    """It is looked for only if one of these is a target."""
    find: Callable[[Site, Rule], Iterable[Snag]]
    mend: Callable[[Snag, Site, Rule], Iterable[Fix]] = _no_fix


def same_music(action: str, *named: Allowance, anywhere: tuple[Allowance, ...] = ()) -> Kind:
    """Make the kind of a fix that changes only how the music is written down in the file."""
    return Kind(f"portable: {action}", Permit(named, anywhere), basis=Basis.SAME)


def redrawing(kind: Kind) -> Kind:
    """Make the kind for where such a fix would show on the page. Only a person applies that."""
    return kind._replace(basis=Basis.MEASURED).where("which shows").only_offered()


def is_sound(site: Site) -> bool:
    """Tell whether a measure's times are free of faults. Otherwise those come first, and other rules report them."""
    return site.summary.reliable and not site.outcome.failed_guards


def whole_part(site: Site) -> Iterator[Site]:
    """Yield all measures of a part, from its first."""
    there = site.neighbour(-site.index)
    while there:
        yield there
        there = there.neighbour(1)


def part_of(site: Site) -> object:
    """Return something that is equal for all measures of a part, for the scope of a fix."""
    return next(whole_part(site)).key
