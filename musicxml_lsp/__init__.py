"""Finds and repairs notation errors in scores. The names here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .check.settings import SettingsError
    from .collection.api import (
        Repair,
        check_path,
        check_paths,
        check_score,
        check_text,
        compare_paths,
        compare_text,
        repair_text,
    )
    from .collection.results import (
        AppliedFix,
        Change,
        ChangeSide,
        ComparisonError,
        FileResult,
        Finding,
        FixTitle,
        Position,
        Range,
        Related,
        TextEdit,
    )

__all__ = [
    "AppliedFix",
    "Change",
    "ChangeSide",
    "ComparisonError",
    "FileResult",
    "Finding",
    "FixTitle",
    "Position",
    "Range",
    "Related",
    "Repair",
    "SettingsError",
    "TextEdit",
    "check_path",
    "check_paths",
    "check_score",
    "check_text",
    "compare_paths",
    "compare_text",
    "repair_text",
]


def _imported(name: str) -> object:
    """Import a name of the API when it is first used.

    The API brings the repairs with it, and the server starts without those: see `server/on_demand.py`.
    """
    if name in __all__:
        for home in (".check.settings", ".collection.results", ".collection.api"):
            if name in (found := vars(import_module(home, __name__))):
                return globals().setdefault(name, found[name])
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:
    # A type checker that saw it would accept any misspelt name.
    __getattr__ = _imported


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
