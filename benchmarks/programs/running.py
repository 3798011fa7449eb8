"""Runs each program on MusicXML files, and returns the notes that it read, or why it refused."""

import json
import multiprocessing
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from lxml import etree

from musicxml_lsp.rules.targets import Program

from .stated import Sounded, key_of, stated

Reading = list[Sounded] | str | None
"""The notes, or the reason for a refusal. None if the program took the file, and does not say what it read."""

_PATIENCE_SECONDS = 300
_COMMANDS = {Program.MUSESCORE: "mscore3", Program.LILYPOND: "musicxml2ly"}
_MEI = "{http://www.music-encoding.org/ns/mei}"
_ID = "{http://www.w3.org/XML/1998/namespace}id"
_ALTERS = {"s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "ns": 1, "nf": -1, "ts": 3, "tf": -3, "xs": 3}


def is_installed(program: Program) -> bool:
    return bool(shutil.which(_COMMANDS[program]) if program in _COMMANDS else find_spec(program))


def read_by(program: Program, files: Sequence[Path]) -> list[Reading]:
    """The files must be plain XML. Give many at once, since each program takes seconds to start."""
    if program is Program.MUSESCORE:
        return _musescore(files)
    if program is Program.LILYPOND:
        return list(map(_musicxml2ly, files))
    import_module(program)
    return [_apart(_LIBRARIES[program], file) for file in files]


def _musescore(files: Sequence[Path]) -> list[Reading]:
    """Its export shows what it read. A file that it cannot open ends the batch, so the rest gets another."""
    readings: list[Reading] = []
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [(Path(scratch, f"{at}.musicxml"), Path(scratch, f"{at}.mlog")) for at in range(len(files))]
        jobs = [{"in": str(f), "out": list(map(str, out))} for f, out in zip(files, outputs, strict=True)]
        while len(readings) < len(files):
            (job := Path(scratch, "job.json")).write_text(json.dumps(jobs[len(readings) :]))
            subprocess.run(
                [_COMMANDS[Program.MUSESCORE], "-s", "-m", "-f", "-j", job],
                env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": scratch},
                capture_output=True,
                timeout=_PATIENCE_SECONDS * len(files),
            )
            for at, (export, log) in enumerate(outputs[len(readings) :]):
                if not log.exists():
                    # An earlier file may have caused the crash, so only the first of a batch is blamed.
                    readings += ["It cannot open the file."] * (at == 0)
                    break
                verdict = json.loads(log.read_text())
                is_corrupt = verdict["result"] == 1
                readings.append(
                    f"Corrupt: {verdict.get('error')}" if is_corrupt else stated(export.read_bytes()).notes
                )
    return readings


def _musicxml2ly(file: Path) -> Reading:
    """Only whether it converts the file is judged. Its result is a program for LilyPond, and no list of notes."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [_COMMANDS[Program.LILYPOND], "--output", str(Path(scratch, "score.ly")), file]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE_SECONDS)
    return " ".join(done.stderr.strip().splitlines()[-3:]) if done.returncode else None


def _apart(read: Callable[[Path], Reading], file: Path) -> Reading:
    """Read in a process of its own, since a program may crash or hang."""
    context = multiprocessing.get_context("fork")
    answers, sender = context.Pipe(duplex=False)

    def work() -> None:
        warnings.simplefilter("ignore")
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        try:
            sender.send(read(file))
        except Exception as error:
            sender.send(f"{type(error).__name__}: {error}")

    (process := context.Process(target=work)).start()
    sender.close()
    try:
        return answers.recv() if answers.poll(_PATIENCE_SECONDS) else "It hangs."
    except EOFError:
        return "It crashes."
    finally:
        process.kill()
        process.join()


def _verovio(file: Path) -> Reading:
    """Its timemap plays arpeggios, grace notes and tremolos out, so those are first taken out of its MEI."""
    import verovio

    toolkit = verovio.toolkit()
    toolkit.setOptions({"breaks": "none", "expandNever": True, "header": "none", "footer": "none"})
    if not toolkit.loadFile(str(file)):
        return "It cannot open the file."
    mei = etree.fromstring(toolkit.getMEI().encode())
    for element in mei.xpath("//*[@grace or local-name() = 'arpeg' or local-name() = 'expansion']"):
        element.getparent().remove(element)
    toolkit.loadData(etree.tostring(mei, encoding="unicode"))
    timemap = toolkit.renderToTimemap()
    starts, ends = (
        {name: at["qstamp"] for at in timemap for name in at.get(side, ())} for side in ("on", "off")
    )
    notes = []
    for note in mei.iter(f"{_MEI}note"):
        if (name := note.get(_ID)) in starts and note.get("pname"):
            signs = [each.get(kind) for kind in ("accid.ges", "accid") for each in note.iter()]
            alter = _ALTERS.get(next(filter(None, signs), "n"), 0)
            key = key_of(note.get("pname"), alter, int(note.get("oct.ges") or note.get("oct")))
        elif name in starts and note.get("tab.fret"):
            key = toolkit.getMIDIValuesForElement(name)["pitch"]
        else:
            continue
        notes.append(Sounded(starts[name], ends[name] - starts[name], key))
    return notes


def _music21(file: Path) -> Reading:
    from music21 import converter

    score = converter.parse(file, format="musicxml", forceSource=True, storePickle=False)
    return [
        Sounded(float(note.offset), float(note.quarterLength), key_of(pitch.step, pitch.alter, pitch.octave))
        for note in score.flatten().getElementsByClass(["Note", "Chord"]).getElementsNotOfClass("Harmony")
        if not note.duration.isGrace
        for pitch in note.pitches
    ]


def _partitura(file: Path) -> Reading:
    import partitura

    notes = []
    for part in partitura.load_musicxml(file).parts:
        quarters = part.quarter_map
        # It counts a pickup from below zero.
        start = float(quarters(part.first_point.t)) if part.first_point else 0
        for note in part.iter_all(partitura.score.Note):
            onset, end = map(float, quarters([note.start.t, note.end.t]))
            notes.append(Sounded(onset - start, end - onset, key_of(note.step, note.alter or 0, note.octave)))
    return notes


_LIBRARIES = {Program.VEROVIO: _verovio, Program.MUSIC21: _music21, Program.PARTITURA: _partitura}
