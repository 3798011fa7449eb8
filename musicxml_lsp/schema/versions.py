"""What earlier versions of MusicXML allowed. The XSD of 4.0 differs from that of 3.1 in these ways only."""

from .breaches import Breach, BreachKind

# A score that states no version is, by the standard, of version 1.0.
_EARLIER = (None, "1.0", "1.1", "2.0", "3.0", "3.1")


def was_allowed(breach: Breach, version: str | None) -> bool:
    if version not in _EARLIER:
        return False
    match breach.name, breach.attribute, breach.kind:
        case "multiple-rest", None, BreachKind.VALUE:
            return not breach.text
        case "staff-tuning", "line", BreachKind.MISSING_ATTRIBUTE:
            return True
        case "staff-tuning", "line", BreachKind.VALUE:
            return breach.text.removeprefix("-").isdecimal()
    return False
