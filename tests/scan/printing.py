"""Makes a tune, and prints it with plain lines, so that the place of each measure is known."""

import random

from PIL import Image, ImageDraw

from tests.scores import score

SIZE, SPACE, LEFT, RIGHT, TOP = (1000, 700), 10, 60, 940, 60
_PITCHES = ["E4", "F4", "G4", "A4", "B4", "C5", "D5", "E5", "F5"]
BREAK = '{<print new-system="yes"/>}'


def tune(measures, parts=2, seed=1):
    """By measure and part, the steps of four quarters."""
    chance = random.Random(seed)
    return [[chance.choices(range(9), k=4) for _ in range(parts)] for _ in range(measures)]


def encoded(music, breaks=(), wrong=()):
    """The first note of a `wrong` measure of the last part has too long a duration."""

    def measure(at, part):
        notes = " ".join(f"{_PITCHES[step]}:2:quarter" for step in music[at][part])
        is_wrong = at in wrong and part == len(music[0]) - 1
        return f"{BREAK * (at in breaks)} {notes.replace(':2:', ':3:', is_wrong)}"

    parts = range(len(music[0]))
    return score(*("d2 4/4 " + " | ".join(measure(at, part) for at in range(len(music))) for part in parts))


def printed(music, counts, heads=True, joined=True):
    """One page, whose systems have so many measures. Unless `joined`, barlines stop at each staff."""
    page, measures = Image.new("L", SIZE, 255), iter(music)
    draw, parts = ImageDraw.Draw(page), len(music[0])
    for system, count in enumerate(counts):
        tops = [TOP + system * 210 + part * 90 for part in range(parts)]
        width = (RIGHT - LEFT) / count
        for top in tops:
            for line in range(5):
                draw.line((LEFT, top + line * SPACE, RIGHT, top + line * SPACE))
        for bar in range(count + 1):
            spans = [(tops[0], tops[-1])] if joined or not bar else zip(tops, tops, strict=True)
            for first, last in spans:
                draw.line((LEFT + bar * width, first, LEFT + bar * width, last + 4 * SPACE), width=2)
        for bar in range(count):
            indent = 20 if bar else 60
            for top, steps in zip(tops, next(measures) if heads else (), strict=False):
                for beat, step in enumerate(steps):
                    x, y = (
                        LEFT + bar * width + indent + beat * (width - indent) / 4,
                        top + (8 - step) * SPACE / 2,
                    )
                    draw.ellipse((x - 6, y - 4, x + 6, y + 4), fill=0)
                    draw.line((x + 6, y, x + 6, y - 35) if step < 4 else (x - 6, y, x - 6, y + 35))
    return page


def spots(*pages):
    """The page, system and measure of each printed measure, for pages whose systems have so many."""
    return [
        (page, system, at)
        for page, counts in enumerate(pages)
        for system, count in enumerate(counts)
        for at in range(count)
    ]
