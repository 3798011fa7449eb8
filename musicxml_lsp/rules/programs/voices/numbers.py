"""More voices on a staff than MuseScore has. It counts the numbers of a whole part, and keeps the four most used."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence, Set
from functools import partial
from itertools import count, permutations

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Line, draft_of, lines_of
from musicxml_lsp.edit.fix import FarEdits, Fix
from musicxml_lsp.edit.writing.writer import write
from musicxml_lsp.edit.xml import escaped
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.programs.digest import VoiceUse
from musicxml_lsp.rules.programs.pitfall import Pitfall, Snag, part_of, redrawing, same_music, whole_part
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.source.edits import Edit

from .chord_lines import can_join, is_drawn_as_chords

_MOST = 4
_RENUMBER = same_music("let the voice numbers carry on", anywhere=("voice",))
_JOIN = same_music("join two voices with one rhythm", anywhere=("voice", Aspect.BEAM, "tuplet"))

_Uses = Sequence[Sequence[VoiceUse]]
"""The voices of each measure of a part."""


def _uses(site: Site, rule: Rule) -> _Uses:
    return [there.digest(rule).voices for there in whole_part(site)]


def _by_staff(uses: _Uses) -> dict[int, list[str]]:
    """Return the voices that have most of their notes on each staff, the most used first."""
    on_staff: Counter[tuple[str, int]] = Counter()
    chords: Counter[str] = Counter()
    for use in (use for measure in uses for use in measure if not use.voice.startswith("<")):
        on_staff[use.voice, use.staff] += use.chords
        chords[use.voice] += use.chords
    homes = dict(key for key, _ in reversed(on_staff.most_common()))
    staves: dict[int, list[str]] = {}
    for voice, _ in chords.most_common():
        staves.setdefault(homes[voice], []).append(voice)
    return staves


def _find(site: Site, rule: Rule) -> Iterator[Snag]:
    """The first measure looks at the whole part."""
    uses = () if site.index else _uses(site, rule)
    for staff, voices in _by_staff(uses).items():
        if not (surplus := set(voices[_MOST:])):
            continue
        harm = {Program.MUSESCORE: f"has {_MOST} voices for a staff, and drops the notes of the others"}
        crowded = False
        for index, measure in enumerate(uses):
            if len(present := {use.voice: use for use in measure if use.voice in voices}) > _MOST:
                crowded, last = True, list(present.values())[-1]
                what = f"Staff {staff} has {len(present)} voices in this measure."
                yield Snag(Place(last.first, measures_on=index), what, harm, last.voice, voices)
        if not crowded:
            index, use = next(
                (at, use) for at, measure in enumerate(uses) for use in measure if use.voice in surplus
            )
            what = f"Staff {staff} uses {len(voices)} voice numbers in all."
            yield Snag(Place(use.first, "voice", index), what, harm, use.voice)


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    if snag.detail is None:
        yield numbering(site, rule, "Let the voice numbers carry on from measure to measure")
    else:
        yield from _thinned(site, snag.detail)


def numbering(site: Site, rule: Rule, title: str) -> Fix:
    """Make the fix that gives each staff of a part at most four voice numbers, and numbers in place of words."""
    return Fix(title, FarEdits(partial(_renumbered, site, rule), scope=(_RENUMBER, part_of(site))), _RENUMBER)


def _order(voice: str) -> tuple[int, str]:
    return len(voice) if voice.isdecimal() else 0, voice


def _renumbered(site: Site, rule: Rule) -> list[Edit]:
    uses, sites = _uses(site, rule), list(whole_part(site))
    if any(there.summary.broken for there in sites):
        return []
    staves = _by_staff(uses)
    taken = {voice for voices in staves.values() for voice in voices}
    unused = (name for name in map(str, count(1)) if name not in taken)
    names: list[dict[str, str]] = [{} for _ in uses]
    for _, voices in sorted(staves.items()):
        present = [
            sorted({use.voice for use in measure if use.voice in voices}, key=_order) for measure in uses
        ]
        kept = {voice: voice if voice.isdecimal() else next(unused) for voice in _lasting(present, voices)}
        spare = [voice for voice in sorted(voices, key=_order) if voice not in kept]
        pool = sorted(kept.values(), key=_order) + [v if v.isdecimal() else next(unused) for v in spare]
        before: dict[str, str] = {}
        for own, new in zip(present, names, strict=True):
            now = {voice: kept[voice] for voice in own if voice in kept}
            # A voice keeps its number for as long as it goes on, so that its slurs and brackets still pair.
            now |= {
                v: before[v] for v in own if v in before and v not in now and before[v] not in now.values()
            }
            free = (name for name in list(pool) if name not in now.values())
            before = now | {voice: next(free) for voice in own if voice not in now}
            new |= before
    return [edit for there, new in zip(sites, names, strict=True) for edit in _renamed(there, new)]


def _lasting(present: Sequence[Sequence[str]], voices: Sequence[str]) -> list[str]:
    """Return the voices of a staff that keep their place: those that open it, and those that come back."""
    if len(voices) <= _MOST:
        return sorted(voices, key=_order)
    entries = Counter(
        v for before, own in zip([(), *present], present, strict=False) for v in own if v not in before
    )
    opening = next(own for own in present if own)
    return [voice for voice in voices if voice in opening or entries[voice] > 1][:_MOST]


def _renamed(site: Site, names: dict[str, str]) -> list[Edit]:
    if all(old == new for old, new in names.items()):
        return []
    editor = site.editor
    nodes = (node for child in editor.element.children if (node := child.find("voice")))
    return [
        edit for node in nodes if node.value in names for edit in editor.set_text(node, names[node.value])
    ]


def _thinned(site: Site, voices: Sequence[str]) -> Iterator[Fix]:
    """Voices that never sound together share a number, and else voices with one rhythm become chords."""
    measure, editor = site.measure, site.editor
    own = {voice: heads for voice, heads in measure.voices.items() if voice in voices}
    for host, guest in permutations(sorted(own, key=voices.index), 2):
        if len(own) == _MOST + 1 and own[host][-1].end <= own[guest][0].onset:
            notes = (editor.item(event.index) for head in own[guest] for event in head.notes)
            edits = [edit for node in notes for edit in editor.set_child(node, "voice", escaped(host))]
            yield Fix(f"Let voice {guest} carry on voice {host}", edits, _RENUMBER.untried())
            return
    for kind, fits in ((_JOIN, is_drawn_as_chords), (redrawing(_JOIN), can_join)):
        if edits := _joined(site, own.keys(), fits):
            # Joining may bring to light that the part has too many numbers, so a trial would count as many findings.
            yield Fix("Write voices that have one rhythm as chords", edits, kind.untried())
            return


def _joined(site: Site, own: Set[str], fits: Callable[[Site, Line, Line], bool]) -> list[Edit]:
    """Join pairs of lines that fit, from the last on. There are no edits if too many voices would be left."""
    draft = draft_of(site.measure)
    lines = [
        line
        for line in lines_of(draft)
        if len(names := {c.voice for c in line if c.tones}) == 1 and names <= own
    ]
    left, new, joined = len(own), draft, set[Line]()
    for guest_line in reversed(lines):
        hosts = (line for line in lines[: lines.index(guest_line)] if fits(site, line, guest_line))
        if (
            left > _MOST
            and guest_line not in joined
            and (host_line := next((h for h in reversed(list(hosts)) if h not in joined), None))
        ):
            pairs = zip(
                *([chord for chord in line if chord.tones] for line in (host_line, guest_line)), strict=True
            )
            changes = [musical.join(a, b)[0] for a, b in pairs]
            new = tuple(chord for chord in musical.applied(new, changes) if chord not in guest_line)
            left, joined = left - 1, joined | {host_line, guest_line}
    written = write(site, draft, new) if left <= _MOST else None
    return list(written.edits) if written else []


TOO_MANY_VOICES = Pitfall("voices-past-four", (Program.MUSESCORE,), _find, _mend)
