"""Finds and repairs notation errors in scores. The names here are the whole public API."""

from .analysis.settings import SettingsError
from .collection.api import Repair, check_path, check_paths, check_score, check_text, repair_text
from .collection.results import FileResult, Finding, FixTitle, Position, Range, Related, TextEdit

__all__ = [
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
    "repair_text",
]
