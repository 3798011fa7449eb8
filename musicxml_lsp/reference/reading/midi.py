"""Reads a MIDI file through partitura, and puts its notes on the grid of beats."""

from collections import Counter
from collections.abc import Sequence
from io import BytesIO
from typing import Any, NamedTuple

from musicxml_lsp.formats.partitura.importing import partitura_module
from musicxml_lsp.formats.timed import meter_of
from musicxml_lsp.reference.tones import BareNote
from musicxml_lsp.score.items import Meter, Note
from musicxml_lsp.score.time import QUARTER, Time, nearest_multiple
from musicxml_lsp.source.limits import Unreadable

MIDI_SUFFIXES = (".mid", ".midi")
MOST_BYTES, MOST_BEATS, MOST_TRACKS = 2 * 2**20, 400_000, 256

_DRUM_CHANNEL, _SHORTEST = 9, 64
_PLAYED = Note()
# A sequencer may move notes a little to sound human. By chance, half of all times are this near to the coarse grid.
_COARSE, _NEAR, _LEAST_ON_GRID = (QUARTER // 4, QUARTER // 3), QUARTER // 25, 0.7
_OFTEN, _USUAL = 12, 0.02
_FINE = (QUARTER // 16, QUARTER // 12, QUARTER // 5)


class Recording(NamedTuple):
    """A MIDI file. Its times count from its start."""

    name: str
    tracks: Sequence[Sequence[BareNote]]
    """Each in order of time. A tone's staff is its channel."""
    meters: Sequence[tuple[Time, Meter]]
    keys: Sequence[tuple[Time, int]]
    """Each with its number of sharps."""


def read_midi(name: str, data: bytes) -> Recording:
    """Raises Unreadable."""
    if len(data) > MOST_BYTES:
        raise Unreadable("It is larger than the limit of 2 MiB for a MIDI file.")
    if not data.startswith(b"MThd"):
        raise Unreadable("It is no MIDI file.")
    try:
        pulses, played, signatures, keys = _played(data)
    except ImportError as error:
        raise Unreadable("Reading MIDI needs partitura: pip install 'musicxml-lsp[midi]'.") from error
    except Unreadable as error:
        raise Unreadable(
            "It is cut short." if isinstance(error.__cause__, EOFError) else str(error)
        ) from error
    if pulses <= 0:
        raise Unreadable("It counts in seconds, and so has no grid of beats.")
    played = [own for notes in played if (own := [n for n in notes if _is_a_note(n, pulses)])]
    if not played:
        raise Unreadable("It has no pitched notes.")
    if len(played) > MOST_TRACKS:
        raise Unreadable(f"It has more tracks than the limit of {MOST_TRACKS}.")
    end = max(note["note_off_tick"] for notes in played for note in notes) * QUARTER // pulses
    stated = {tick * QUARTER // pulses: meter_of(count, unit) for tick, count, unit in signatures}
    meters = sorted((at, meter) for at, meter in stated.items() if meter and at < end)
    stops = [*(at for at, _ in meters[1:]), end]
    measures = sum((stop - at) // meter.length + 1 for (at, meter), stop in zip(meters, stops, strict=False))
    if len(played) * max(end // QUARTER, measures) > MOST_BEATS:
        raise Unreadable(
            f"Together, its tracks have more quarters or measures than the limit of {MOST_BEATS:,}."
        )
    ticks = [note["note_on_tick"] for notes in played for note in notes]
    on_grid = {tick: _on_grid(tick * QUARTER // pulses, QUARTER // pulses) for tick in set(ticks)}
    # The notes of a rare tuplet lie off these grids, but come back to the very same place in the beat.
    places = Counter(tick % pulses for tick in ticks)
    usual = {at for at, count in places.items() if count >= max(_OFTEN, len(ticks) * max(_USUAL, 4 / pulses))}
    if sum(on_grid[tick] is not None or tick % pulses in usual for tick in ticks) < _LEAST_ON_GRID * len(
        ticks
    ):
        raise Unreadable(
            "It is a free performance: its notes do not keep to a grid of beats. "
            "Use a file from a notation program or a sequencer, or quantize it."
        )

    def tone(note: Any) -> BareNote:
        start, stop = note["note_on_tick"], note["note_off_tick"]
        onset = start * QUARTER // pulses if (near := on_grid[start]) is None else near
        length = max(stop - start, 1) * QUARTER // pulses
        return BareNote(onset, length, int(note["midi_pitch"]), _PLAYED, "", note["channel"] + 1)

    tracks = [sorted(map(tone, notes), key=lambda each: each.onset) for notes in played]
    return Recording(name, tracks, meters, sorted((at * QUARTER // pulses, key) for at, key in keys.items()))


def _is_a_note(note: Any, pulses: int) -> bool:
    """Drums have no pitch, and some programs leave a click of a few pulses at the end of a tie."""
    return bool(
        note["channel"] != _DRUM_CHANNEL
        and _SHORTEST * (note["note_off_tick"] - note["note_on_tick"]) >= pulses
    )


def _played(data: bytes) -> tuple[int, list[list[Any]], list[tuple[int, int, int]], dict[int, int]]:
    """Return the pulses of a quarter, the notes of each track, the time signatures, and the keys by their ticks."""
    with partitura_module("partitura.io.importmidi") as importer:
        import mido
        from partitura.utils.music import key_name_to_fifths_mode

        file, signatures, keys = mido.MidiFile(file=BytesIO(data)), [], dict[int, int]()
        for track in file.tracks:
            # partitura drops the time signatures of a track that has no notes. And it spends most of its time on
            # tempi and pedals, which do not matter here.
            tick, last, notes = 0, 0, []
            for message in track:
                tick += message.time
                if message.type == "time_signature":
                    signatures.append((tick, message.numerator, message.denominator))
                elif message.type == "key_signature":
                    keys.setdefault(tick, key_name_to_fifths_mode(message.key)[0])
                elif message.type in ("note_on", "note_off"):
                    message.time, last = tick - last, tick
                    notes.append(message)
            track[:] = notes
        if file.ticks_per_beat <= 0 or not any(file.tracks):
            return file.ticks_per_beat, [], [], {}
        parts = importer.load_performance_midi(file).performedparts
        return file.ticks_per_beat, [part.notes for part in parts], signatures, keys


def _on_grid(time: Time, pulse: Time) -> Time | None:
    """Return the point of the grid that a time stands for. A fine point must be hit, and a coarse one only neared."""
    for steps, reach in ((_COARSE, 0), (_FINE, min(pulse, _NEAR // 8)), (_COARSE, _NEAR)):
        for step in steps:
            if -reach <= (point := nearest_multiple(time, step)) - time <= reach:
                return point
    return None
