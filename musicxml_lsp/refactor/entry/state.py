"""What note entry remembers from one key to the next. The selected note is the editor's own cursor."""

import json
from typing import NamedTuple

from musicxml_lsp.score.values import TYPES, Value


class EntryState(NamedTuple):
    writing: bool = False
    """Keys write on at the caret, and digits only choose the value. Otherwise they change the selected note."""
    type: str = "quarter"
    dots: int = 0
    after: bool = False
    """The caret is after the selected note, and not on it."""
    pieces: int = 1
    """How many tied chords the latest note took, up to the selected one."""
    voice: str = ""
    """The voice that was chosen for the next note, if that is not the voice of the selected one."""
    place: str = ""
    """Where the selected note stood. If the cursor is elsewhere by the next key, the person has moved it."""

    @property
    def value(self) -> Value:
        return Value(self.type, self.dots)

    def __str__(self) -> str:
        return json.dumps(self)

    @classmethod
    def parse(cls, text: str) -> "EntryState":
        """Read what `str` has written. Raises ValueError."""
        fields = json.loads(text)
        if type(fields) is not list or [*map(type, fields)] != [*map(type, cls())]:
            raise ValueError(text)
        state = cls(*fields)
        if state.type not in TYPES or state.dots not in range(4):
            raise ValueError(text)
        return state
