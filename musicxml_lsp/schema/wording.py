"""Breaches of the XSD, in plain words."""

from collections.abc import Sequence

from musicxml_lsp.score.words import capital, quoted

from .breaches import Breach, BreachKind
from .model import element_type
from .spelling import mistyped, same_meaning
from .values import ValueType

_MOST_LISTED = 8
_LONGEST_NAME = 40
_NOUNS = {
    "stem-value": "stem direction",
    "step": "note name",
    "beam-value": "kind of beam",
    "kind-value": "kind of chord",
    "note-type-value": "note value",
    "accidental-value": "accidental",
    "notehead-value": "notehead",
    "clef-sign": "clef sign",
    "bar-style": "barline style",
}
_FORMS = {
    "color": "a color in capitals, such as #FF8000",
    "comma-separated-text": "a list with commas between its entries",
    "font-family": "a list of fonts with commas between them",
    "ending-number": 'numbers with commas between them, such as "1, 2"',
    "time-only": 'numbers with commas between them, such as "1, 2"',
    "measure-text": "some text",
    "date": "a date such as 2021-06-01",
    "id": "a name that starts with a letter and has no spaces",
    "idref": "a name that starts with a letter and has no spaces",
    "name": "one word with no spaces",
    "language": "a language code such as en or de-CH",
}
_RIVALS = {
    frozenset({"tie", "cue"}): "A cue note is silent, so it has no <tie>. <tied> alone draws its tie.",
    frozenset({"duration", "grace"}): "A grace note takes no time, so it has no <duration>.",
}


def tag(name: str) -> str:
    return f"<{_short(name)}>"


def message(breach: Breach) -> str:
    own, parent = tag(breach.name), tag(breach.names[-2]) if len(breach.names) > 1 else ""
    attribute = _short(breach.attribute or "")
    match breach.kind:
        case BreachKind.UNKNOWN:
            guess = f" Did you mean {tag(breach.options[0])}?" if breach.options else ""
            return f"{parent} has no element {own}.{guess}"
        case BreachKind.STRAY:
            homes = _either([tag(name) for name in breach.options[:_MOST_LISTED] or breach.names[-3:-2]])
            return f"{own} belongs in {homes}, not {'directly ' * bool(breach.options)}in {parent}."
        case BreachKind.MISPLACED:
            return f"{own} must come {side(breach)} {tag(breach.sibling or '')}."
        case BreachKind.SURPLUS:
            return _surplus(breach, own, parent)
        case BreachKind.MISSING if len(breach.options) > _MOST_LISTED:
            return (
                f"This {own} needs an element inside, such as {_either(list(map(tag, breach.options[:4])))}."
            )
        case BreachKind.MISSING:
            return f"This {own} has no {_either(list(map(tag, breach.options)))}."
        case BreachKind.VALUE:
            return _value(breach, f"the {attribute} of {own}" if attribute else own)
        case BreachKind.TEXT_INSIDE:
            kind = element_type(breach.names)
            holds = "nothing" if kind and kind.is_empty else "only elements"
            return f"{own} holds {holds}, but has the text {quoted(breach.text)}."
        case BreachKind.TEXT_AFTER:
            return f"The text {quoted(breach.text)} after this {own} stands loose in {parent}."
        case BreachKind.UNKNOWN_ATTRIBUTE:
            guess = f" Did you mean {breach.options[0]}?" if breach.options else ""
            return f"{own} has no attribute {attribute}.{guess}"
        case BreachKind.MISSING_ATTRIBUTE:
            value = breach.value_type
            listed = value and value.enumeration and len(value.enumeration) <= _MOST_LISTED
            return f"This {own} needs the attribute {attribute}{f': {_wanted(value)}' if value and listed else ''}."
        case BreachKind.NAMESPACE:
            return f"MusicXML has no namespace, but this {own} is put in {quoted(breach.text)}."
        case BreachKind.DUPLICATE_ID:
            return repeated_id(breach.text)


def repeated_id(name: str) -> str:
    return f"An earlier element has the id {quoted(name)} too."


def side(breach: Breach) -> str:
    return "after" if breach.distance > 0 else "before"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + "…"


def _either(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else "".join(words)


def _surplus(breach: Breach, own: str, parent: str) -> str:
    if breach.sibling == breach.name:
        return f"This {parent} has one {own} too many."
    if breach.sibling:
        both = f"One {parent} cannot have both {tag(breach.sibling)} and {own}."
        return _RIVALS.get(frozenset({breach.name, breach.sibling}), both)
    if breach.options:
        return f"{own} needs {tag(breach.options[0])} before it."
    return f"{own} cannot stand at this place in {parent}."


def _value(breach: Breach, subject: str) -> str:
    value = breach.value_type
    assert value is not None
    if len(value.enumeration) > _MOST_LISTED:
        guess = same_meaning(breach.text, value) or mistyped(breach.text, value.enumeration)
        advice = f"Did you mean {guess}?" if guess else f"Use one such as {_wanted(value)}."
    elif value.name in _NOUNS:
        advice = f"Use {_wanted(value)}."
    else:
        found = f"not {quoted(breach.text)}" if breach.text else "but is empty"
        return f"{capital(subject)} must be {_wanted(value)}, {found}."
    if not breach.text:
        return f"{capital(subject)} is empty. {advice}"
    return f"{quoted(breach.text)} is no {_NOUNS.get(value.name, f'value for {subject}')}. {advice}"


def _wanted(value: ValueType) -> str:
    if value.members:
        return ", or ".join(filter(None, map(_wanted, value.members)))
    if value.enumeration:
        listed = value.enumeration if len(value.enumeration) <= _MOST_LISTED else value.enumeration[:4]
        return _either([choice for choice in listed if choice])
    if value.base not in ("decimal", "integer"):
        if value.name.startswith("smufl-"):
            family = value.name.removeprefix("smufl-").removesuffix("glyph-name").replace("-", " ")
            return f"the name of a SMuFL {family}glyph"
        return _FORMS.get(value.name) or _FORMS.get(value.base, "text")
    noun = "a number" if value.base == "decimal" else "a whole number"
    if value.above is not None:
        return f"{noun} above {value.above}"
    if value.least is None:
        return noun
    return f"{noun} from {value.least} " + ("up" if value.most is None else f"to {value.most}")
