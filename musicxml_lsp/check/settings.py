"""Which rules run, and how."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.rules.base import RawFinding, Rule, RuleOptions, Severity
from musicxml_lsp.rules.registry import DEFAULT, RULES


class SettingsError(ValueError):
    """The settings name a key or a rule that does not exist, or give a value of the wrong kind."""


class Companion(NamedTuple):
    """A file that goes with a score, such as a reference."""

    path: Path
    stamp: tuple[int, ...]
    """Its size and times, so that the settings are no longer equal once it has changed. Empty if it is missing."""


@dataclass(frozen=True, slots=True)
class Settings:
    enabled: frozenset[str] = DEFAULT
    options: RuleOptions = field(default_factory=RuleOptions)
    severities: tuple[tuple[str, Severity], ...] = ()
    references: tuple[Companion, ...] = ()

    def severity(self, rule: Rule) -> Severity:
        return dict(self.severities).get(rule.name, rule.severity)

    def severity_of(self, finding: RawFinding) -> Severity:
        if finding.is_hint:
            return Severity.INFO
        return dict(self.severities).get(finding.rule.name, finding.severity)


def folded(value: str) -> str:
    """Letter case and the spaces around a value do not count."""
    return value.strip().lower()


def unknown(kind: str, name: str, known: Iterable[str]) -> SettingsError:
    nearest = get_close_matches(folded(name), list(known), n=1, cutoff=0)[0]
    return SettingsError(f'"{name}" is no {kind}. The nearest is "{nearest}".')


def known_rule(name: str) -> Rule:
    if folded(name) not in RULES:
        raise unknown("rule", name, RULES)
    return RULES[folded(name)]
