"""The `rule` command, and the manual of the rules."""

import click

from musicxml_lsp.check.settings import known_rule
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.rules.examples import LEGEND, Example
from musicxml_lsp.rules.registry import DEFAULT, GROUPS, RULES

from .options import complete_rule
from .output import say

_LEGEND = f"Examples that are no whole files are in this shorthand:\n\n```\n{LEGEND}\n```\n"


@click.command()
@click.argument("name", required=False, shell_complete=complete_rule)
def rule(name: str | None) -> None:
    """List the rules, or explain one."""
    if name is not None:
        chosen = known_rule(name)
        say(_section(chosen, "#") + ("" if chosen.example.suffix else f"\n{_LEGEND}"))
        return
    for title, rules in GROUPS.items():
        say(click.style(title, bold=True) + "\n")
        for each in rules:
            say(f"  {each.name:22} {each.severity:8} {each.headline}\n")


def _section(rule: Rule, heading: str) -> str:
    facts = f"Level: {rule.severity}." + " Has a safe fix." * rule.has_safe_fix
    facts += " Off by default." * (rule.name not in DEFAULT)
    return f"{heading} {rule.name}\n\n{rule.explanation}\n\n{_shown(rule.example)}\n\n{facts}\n"


def _shown(example: Example) -> str:
    """Set the wrong score above the right one, as a block of code."""
    wrong, right = (text.replace("\n", "\n        ") for text in example.as_written())
    return f"```\nwrong:  {wrong}\nright:  {right}\n```"


def manual() -> str:
    """The text of docs/rules.md."""
    parts = ["# Rules\n\n<!-- Made from the rules by `make docs`. Edit the rule, not this page. -->\n"]
    rows = (f"| [{r.name}](#{r.name}) | {r.severity} | {r.headline} |\n" for r in RULES.values())
    parts.append("| Rule | Level | Finds |\n|---|---|---|\n" + "".join(rows))
    parts.append(_LEGEND)
    for title, rules in GROUPS.items():
        parts += [f"## {title}\n", *(_section(each, "###") for each in rules)]
    return "\n".join(parts)
