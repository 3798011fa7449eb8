"""Ornaments that are written out in hidden notes, for playback."""

from collections.abc import Iterator

from ...edit.draft import Line, end_of
from ..case import Case
from ..suspicion import Suspicion
from .lines import cut_at, fitted_tuplet, lack, named, runs


def hidden_notes_overrun(line: Line, case: Case) -> Iterator[Suspicion]:
    """A hidden trill takes more time than it has. It gives way, so that the page stays as it is.

    In 1/4: nine hidden 32nds  →  eight of them, or all nine as a tuplet
    """
    excess = -lack(line, case)
    if not case.is_too_long(line) or case.clashes(line):
        return
    for run in runs(line, lambda chord: chord.sounds and not chord.is_visible):
        time = end_of(run) - excess
        if time < 0:
            continue
        reason = "Only hidden notes change."
        edit = cut_at(tuple(run), time)
        if not any(chord.brackets for chord in run) and all(
            new.value for change in edit for new in change.new or ()
        ):
            verb = "Shorten" if any(change.new for change in edit) else "Remove"
            yield Suspicion("hidden notes too many", f"{verb} {{}}", edit, reason=reason)
        if len(run) > 2 and time and (fitted := fitted_tuplet(run, time)):
            value, edit = fitted
            yield Suspicion(
                "hidden notes too slow", f"Write each of {{}} as {named(value)}", edit, reason=reason
            )
