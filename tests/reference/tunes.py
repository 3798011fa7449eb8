"""Tunes for the tests of references, as MusicXML, **kern and MIDI, and what a reference says about them."""

from random import Random

import mido

from benchmarks.notes import parse, read_parts
from benchmarks.proofreading.reference_trials import settings_with
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.guarding import guarded_edits
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.source.edits import apply_edits

RULE = "reference-mismatch"
_TYPES = {1: "16th", 2: "eighth", 3: "eighth.", 4: "quarter", 6: "quarter.", 8: "half", 16: "whole"}
_RHYTHMS = ((4, 4, 4, 4), (4, 2, 2, 8), (6, 2, 4, 4), (2, 2, 2, 2, 4, 4))
_KEYS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))


def tune(seed, measures=8, octave=5):
    """A list of measures in 4/4, each a list of pitches with their lengths in 16ths."""
    random = Random(seed)
    return [
        [(f"{random.choice('CDEFGAB')}{octave}", length) for length in random.choice(_RHYTHMS)]
        for _ in range(measures)
    ]


def words(measure):
    return measure if isinstance(measure, str) else " ".join(f"{p}:{n}:{_TYPES[n]}" for p, n in measure)


def part(measures, start="d4 4/4"):
    """In the shorthand. A measure may be shorthand already."""
    return f"{start} " + " | ".join(map(words, measures))


def height(pitch):
    return 12 * (int(pitch[-1]) + 1) + _KEYS[pitch[0]] + {"#": 1, "b": -1}.get(pitch[1], 0)


def raised(measures, semitones):
    names = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")
    keys = ([(height(pitch) + semitones, length) for pitch, length in measure] for measure in measures)
    return [[(f"{names[key % 12]}{key // 12 - 1}", length) for key, length in measure] for measure in keys]


def played(measures, share=1.0):
    """The onset and the length in 16ths, and the key, of each note."""
    notes, time = [], 0
    for pitch, length in (note for measure in measures for note in measure):
        notes += [] if pitch == "r" else [(time, length * share, height(pitch))]
        time += length
    return notes


def midi(path, *tracks, key=None):
    file = mido.MidiFile(ticks_per_beat=480)
    file.add_track().extend([mido.MetaMessage("key_signature", key=key)] if key else [])
    for notes in tracks:
        events = [(round(120 * at), 64, key) for at, _, key in notes]
        events += [(round(120 * (at + length)) - 1, 0, key) for at, length, key in notes]
        time, track = 0, file.add_track()
        for tick, velocity, note in sorted(events):
            track.append(mido.Message("note_on", note=note, velocity=velocity, time=tick - time))
            time = tick
    file.save(path)
    return path


def notes(text):
    return [
        [[n[:3] for n in measure.notes if n.pitch] for measure in part] for part in read_parts(parse(text))
    ]


class Against:
    """A score with references, each a path or a text."""

    def __init__(self, folder, text, *references):
        self.folder, self.text, self.paths = folder, text, []
        for reference in references:
            path = reference
            if isinstance(reference, str):
                (path := folder / f"edition{len(self.paths) + 1}.musicxml").write_text(reference, "utf-8")
            self.paths.append(path)
        self.document = Document(text, settings_with(self.paths))

    @property
    def found(self):
        return [each for each in locate(self.document) if each.finding.rule.name == RULE]

    @property
    def places(self):
        return [(each.slot.part.id, each.slot.index) for each in self.found]

    @property
    def messages(self):
        return [each.finding.message for each in self.found]

    def first_fix(self, located=None):
        return ranked_fixes(FixFinder(self.document), located or self.found[0])[0].fix

    def mended(self):
        """The text after the first fix of the first finding. It must have no finding of any rule."""
        text = apply_edits(self.text, guarded_edits(self.document, self.first_fix()))
        assert [each.finding.message for each in locate(Document(text, self.document.settings))] == []
        return text
