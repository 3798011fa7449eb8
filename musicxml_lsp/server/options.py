"""The editor's settings, from `initializationOptions` and from its `musicxml` section."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from musicxml_lsp.check.settings import folded

SECTION = "musicxml"
_KEYS = ("run", "debounceMs", "hoverPictures", "inlayHints", "checkWorkspace")


def own_settings(given: Any) -> dict[str, Any] | None:
    """Return this server's settings, given bare or under its section. Return None if all are another tool's."""
    if not isinstance(given, dict):
        return None
    for name in (SECTION, "musicxml-lsp"):
        if isinstance(section := given.get(name), dict):
            return section
    return given if any(key in given for key in _KEYS) else None


class Hints(NamedTuple):
    """Which kinds of inlay hints are shown."""

    durations: bool = True
    beats: bool = True
    moves: bool = True
    voices: bool = True

    def updated(self, given: Any) -> "tuple[Hints, list[str]]":
        kinds = ", ".join(self._fields)
        # Lua cannot tell an empty table from an empty list.
        if given is None or given == []:
            return self, []
        if not isinstance(given, dict):
            return self, [f'The setting "inlayHints" must be an object with any of the keys {kinds}.']
        hints, complaints = self, []
        for kind in self._fields:
            if isinstance(shown := given.get(kind), bool):
                hints = hints._replace(**{kind: shown})
            elif shown is not None:
                complaints.append(f'The setting "inlayHints.{kind}" must be true or false.')
        return hints, complaints


@dataclass(frozen=True, slots=True)
class ServerOptions:
    on_type: bool = True
    debounce_ms: float = 100
    hover_pictures: bool = True
    check_workspace: bool = False
    hints: Hints = field(default_factory=Hints)

    def updated(self, given: Any) -> "tuple[ServerOptions, list[str]]":
        """Return the options with the values that were given, and a complaint for each that cannot be used."""
        given = own_settings(given) or {}
        options, complaints = self, []
        run, debounce, pictures, kinds, workspace = map(given.get, _KEYS)
        if (when := folded(str(run))) in ("ontype", "onsave"):
            options = replace(options, on_type=when == "ontype")
        elif run is not None:
            complaints.append('The setting "run" must be "onType" or "onSave".')
        if isinstance(debounce, int | float) and not isinstance(debounce, bool) and debounce >= 0:
            options = replace(options, debounce_ms=debounce)
        elif debounce is not None:
            complaints.append('The setting "debounceMs" must be a number, 0 or more.')
        if isinstance(pictures, bool):
            options = replace(options, hover_pictures=pictures)
        elif pictures is not None:
            complaints.append('The setting "hoverPictures" must be true or false.')
        if isinstance(workspace, bool):
            options = replace(options, check_workspace=workspace)
        elif workspace is not None:
            complaints.append('The setting "checkWorkspace" must be true or false.')
        hints, about_hints = self.hints.updated(kinds)
        return replace(options, hints=hints), complaints + about_hints
