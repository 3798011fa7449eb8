"""What other versions of MusicXML allow, and the XSD of 4.0 does not."""

import re

from .breaches import Breach, BreachKind

# A score that states no version is, by the standard, of version 1.0.
_EARLIER = (None, "1.0", "1.1", "2.0", "3.0", "3.1")
_LATER = re.compile(r"4\.[1-9]\d*|[5-9]\.\d+")
# A new version adds elements and attributes, and allows old ones in new places or more often.
_ADDITIONS = (BreachKind.UNKNOWN, BreachKind.UNKNOWN_ATTRIBUTE, BreachKind.STRAY, BreachKind.SURPLUS)


def is_allowed(breach: Breach, version: str | None) -> bool:
    if version in _EARLIER:
        return _was_allowed(breach)
    return bool(_LATER.fullmatch(version or "")) and _may_be_new(breach)


def _may_be_new(breach: Breach) -> bool:
    if breach.kind is BreachKind.VALUE:
        is_named = bool(breach.text and breach.value_type and breach.value_type.choices)
        return is_named and not breach.name.endswith("step")
    return breach.kind in _ADDITIONS


def _was_allowed(breach: Breach) -> bool:
    """The XSD of 4.0 differs from that of 3.1 in these ways only."""
    match breach.name, breach.attribute, breach.kind:
        case "multiple-rest", None, BreachKind.VALUE:
            return not breach.text
        case "staff-tuning", "line", BreachKind.MISSING_ATTRIBUTE:
            return True
        case "staff-tuning", "line", BreachKind.VALUE:
            return breach.text.removeprefix("-").isdecimal()
    return False
