"""Holds a merged measure against both sides, by the comparison that `diff` uses."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import combinations

from musicxml_lsp.compare.change import Difference
from musicxml_lsp.compare.changes import music_differences
from musicxml_lsp.compare.facts import Aspect, Music
from musicxml_lsp.compare.note_changes import note_differences
from musicxml_lsp.compare.sign_changes import sign_differences
from musicxml_lsp.merge.markup.weaving import Three
from musicxml_lsp.score.time import Time

from .readings import note_partners, transposition

_MOST_TOLD = 2


class Judge:
    """Knows what each side has changed in one measure."""

    def __init__(self, versions: Three[Music]) -> None:
        self._versions = versions
        self._ours, self._theirs = (_differences(versions.base, side) for side in versions[1:])

    def has_both(self, merged: Music) -> bool:
        """Tell whether a measure differs from each side by just the changes of the other."""
        _, ours, theirs = self._versions
        gained = _kinds(_differences(ours, merged)), _kinds(_differences(theirs, merged))
        due = _kinds(self._theirs), _kinds(self._ours)
        # A change that both have made is missing from both comparisons.
        is_exact = gained[0] <= due[0] and gained[1] <= due[1] and due[0] - gained[0] == due[1] - gained[1]
        return is_exact and not self._mends_twice(merged) and not self._has_rival_dynamics(merged)

    def only_adds(self, merged: Music, to_theirs: bool) -> bool:
        """Tell whether a measure is one side's with some of the other's changes, of which none moves a note."""
        side, other = (
            (self._versions.theirs, self._ours) if to_theirs else (self._versions.ours, self._theirs)
        )
        gained = _differences(side, merged)
        is_timeless = all(each.aspect not in (Aspect.NOTE, Aspect.RHYTHM, Aspect.VOICE) for each in gained)
        return is_timeless and _kinds(gained) <= _kinds(other) and not self._has_rival_dynamics(merged)

    def _has_rival_dynamics(self, merged: Music) -> bool:
        """Tell whether two dynamics stand in one place, which neither side has together."""
        _, ours, theirs = map(_dynamics_together, self._versions)
        return not _dynamics_together(merged) <= ours | theirs

    def _mends_twice(self, merged: Music) -> bool:
        """Two different changes that each fill a voice would together overfill it."""
        full = merged.meter.length if merged.meter else None
        ends = Three(*map(_ends, self._versions))
        return any(
            end != full
            and full in (ends.ours.get(voice), ends.theirs.get(voice))
            and ends.base.get(voice) != full
            for voice, end in _ends(merged).items()
        )

    def reason(self) -> str:
        """Say what each side has done, or only what they have done to the same notes."""
        ours, theirs = (
            [each for each in own if any(set(each.old_items) & set(it.old_items) for it in other)] or own
            for own, other in ((self._ours, self._theirs), (self._theirs, self._ours))
        )
        return f"Ours: {_told(ours)}. Theirs: {_told(theirs)}."


def _told(differences: Sequence[Difference]) -> str:
    more = len(differences) - _MOST_TOLD
    sentences = [each.sentence for each in differences[:_MOST_TOLD]] + [f"and {more} more"] * (more > 0)
    return "; ".join(sentences) or "the layout, a comment or the measure's own attributes"


def _differences(old: Music, new: Music) -> list[Difference]:
    if old.says == new.says:
        return []
    if not transposition(old, new):
        return music_differences(old, new)
    partners = note_partners(old, new)
    return [*note_differences(old, new, partners), *sign_differences(old, new, partners)]


def _kinds(differences: Sequence[Difference]) -> Counter[Hashable]:
    """Their sentences cannot be compared, since they name pitches and beats that the other side may have changed."""
    return Counter((each.aspect, each.verb, each.subjects) for each in differences)


def _dynamics_together(music: Music) -> Counter[tuple[str, str]]:
    """Count the pairs that share a time and a staff, whether they are directions or among a note's notations."""
    placed = [(sign.time, 0, sign.staff, sign.fact) for sign in music.signs]
    placed += [(note.onset, note.lead, note.staff, mark) for note in music.notes for mark in note.marks]
    names: dict[Hashable, list[str]] = {}
    for time, lead, staff, fact in placed:
        if fact.subject == "dynamics":
            names.setdefault((time, lead, staff), []).append(fact.name)
    return Counter(pair for each in names.values() for pair in combinations(sorted(each), 2))


def _ends(music: Music) -> dict[str, Time]:
    ends: dict[str, Time] = {}
    for note in music.notes:
        ends[note.voice] = max(ends.get(note.voice, 0), note.onset + note.length)
    return ends
