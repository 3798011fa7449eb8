"""Says what has become of the signs of a measure. A sign that has moved with its note has not changed."""

from collections.abc import Callable, Container, Hashable, Iterator

from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time, magnitude
from musicxml_lsp.score.values import TYPES

from .change import Difference, Verb
from .facts import Aspect, Music, Row, SignFacts
from .note_changes import beat
from .order import reordered_signs
from .pairing import Partners

# Where rounded durations are made exact, nobody can hear or see a sign move by less than this.
_ROUNDING = TYPES["128th"]


def sign_differences(
    old: Music, new: Music, partners: Partners, named: Container[object] = ()
) -> Iterator[Difference]:
    """Where it is open which of several equal signs has gone, it is one of the `named` items."""
    gone, come = sorted(old.signs, key=lambda sign: sign.item in named), list(new.signs)
    starts: dict[Time, set[Time]] = {}
    for note, partner in partners.items():
        starts.setdefault(note.onset, set()).add(partner.onset)

    is_retimed = any(0 < magnitude(a.length - b.length) < _ROUNDING for a, b in partners.items())

    def stays(sign: SignFacts, time: Time) -> bool:
        """Tell whether a sign at this time of the new measure stands where it stood among the notes."""
        if (sign.time, time) in ((0, 0), (old.length, new.length)):
            return True
        if is_retimed and magnitude(time - sign.time) < _ROUNDING:
            return True
        if sign.time in starts:
            return time in starts[sign.time] or _stays_in_its_voice(sign, time, old, new, partners)
        return time == sign.time or _follows_its_neighbours(sign, time, old, new, partners)

    def pairs(key: Callable[[SignFacts], Hashable], in_place: bool) -> Iterator[tuple[SignFacts, SignFacts]]:
        free: dict[Hashable, list[SignFacts]] = {}
        for sign in come:
            free.setdefault(key(sign), []).append(sign)
        left = []
        for was in gone:
            alike = free.get(key(was), [])
            fitting = (s for s in alike if not in_place or stays(was, s.time))
            if now := min(fitting, key=lambda sign: magnitude(sign.time - was.time), default=None):
                alike.remove(now)
                yield was, now
            else:
                left.append(was)
        gone[:], come[:] = left, [sign for signs in free.values() for sign in signs]

    yield from (_of_order(was, now, old) for was, now in reordered_signs(old, new, stays))
    # Equal signs of two voices must not be taken for each other.
    list(pairs(lambda sign: (sign.fact, sign.staff, sign.voice, sign.manner), in_place=True))
    for was, now in pairs(lambda sign: (sign.fact, sign.staff), in_place=True):
        if was.manner and now.manner and was.manner != now.manner:
            yield _difference(was, now, Verb.CHANGED, f"{_named(was, old)} is now {now.manner}")
        follows_notes = any((a.voice, b.voice) == (was.voice, now.voice) for a, b in partners.items())
        if was.voice != now.voice and not follows_notes:
            said = f"{_named(was, old)} is now in {f'voice {now.voice}' if now.voice else 'no voice'}"
            moved = _difference(was, now, Verb.CHANGED, said)
            yield moved._replace(aspect=Aspect.VOICE, subjects=frozenset(["voice"]))
    for was, now in pairs(lambda sign: (sign.fact.subject, sign.staff), in_place=True):
        said = "has another form" if was.fact.name == now.fact.name else f"is now the {now.fact.name}"
        replaced = _difference(was, now, Verb.CHANGED, f"{_named(was, old)} {said}")
        yield replaced._replace(names=(was.fact.name, now.fact.name))
    for was, now in pairs(lambda sign: sign.fact, in_place=False):
        if stays(was, now.time):
            verb, said = Verb.CHANGED, f"is now on staff {now.staff}"
        elif was.time == now.time:
            verb, said = Verb.LEFT_BEHIND, "has stayed where its note was"
        else:
            verb, said = Verb.CHANGED, f"is now on {beat(now.time, new.meter)}"
        moved = _difference(was, now, verb, f"{_named(was, old)} {said}")
        yield moved if moved.aspect is not Aspect.SIGN else moved._replace(subjects=frozenset(["place"]))
    for was in gone:
        yield _difference(was, None, Verb.REMOVED, f"{_named(was, old)} is gone")
    for now in come:
        yield _difference(None, now, Verb.ADDED, f"{_named(now, new)} is new")


def _named(sign: SignFacts, music: Music) -> str:
    is_last = 0 < music.length == sign.time
    return f"the {sign.fact.name} {'at the end' if is_last else f'on {beat(sign.time, music.meter)}'}"


def _difference(was: SignFacts | None, now: SignFacts | None, verb: Verb, sentence: str) -> Difference:
    fact = next(sign.fact for sign in (was, now) if sign)
    old, new = ((sign.item,) if sign and sign.item is not None else () for sign in (was, now))
    return Difference(fact.aspect, verb, frozenset([fact.subject]), sentence, old, new)


def _of_order(was: Row, now: Row, music: Music) -> Difference:
    names = words.listed([*(f"the {sign.fact.name}" for sign in was[:-1]), _named(was[-1], music)])
    subjects = frozenset(sign.fact.subject for sign in was)
    old, new = (tuple(sorted({sign.item or 0 for sign in row})) for row in (was, now))
    return Difference(Aspect.SIGN, Verb.CHANGED, subjects, f"{names} are in another order", old, new)


def _stays_in_its_voice(sign: SignFacts, time: Time, old: Music, new: Music, partners: Partners) -> bool:
    """A sign within a note of the voice that it is written in, or at its end, need not follow another voice."""
    item = sign.item or 0
    before = [note for note in old.notes if note.item < item][-1:]
    after = [note for note in old.notes if note.item > item][:1]
    if after and after[0].onset == sign.time and all(note.voice == after[0].voice for note in before):
        return False
    for voice in {note.voice for note in before + after}:
        line = [note for note in old.notes if note.voice == voice]
        if any(note.onset == sign.time for note in line):
            continue
        for was, now in ((note, partners[note]) for note in line if note in partners):
            if sign.time == was.onset + was.length and time == now.onset + now.length:
                return True
            if 0 < sign.time - was.onset <= was.length and time - now.onset == sign.time - was.onset:
                return True
        ends = [[n.onset + n.length for n in music.notes if n.voice == voice] for music in (old, new)]
        if (sign.time, time) == tuple(max(each, default=None) for each in ends):
            return True
    return False


def _follows_its_neighbours(sign: SignFacts, time: Time, old: Music, new: Music, partners: Partners) -> bool:
    """A sign that starts with no note stays within the one that sounds there."""
    around = [(was, now) for was, now in partners.items() if was.onset < sign.time <= was.onset + was.length]
    if any((was.onset, was.length) != (now.onset, now.length) for was, now in around):
        return any(now.onset <= time <= now.onset + now.length for _, now in around)
    # With no note of its own, it may go anywhere between the notes beside it once those have moved.
    earlier = [now.onset for was, now in partners.items() if was.onset < sign.time]
    later = [now.onset for was, now in partners.items() if was.onset > sign.time]
    has_moved = old.length != new.length or any(was[1:4] != now[1:4] for was, now in partners.items())
    return has_moved and min(earlier, default=0) <= time <= max(later, default=max(new.length, sign.time))
