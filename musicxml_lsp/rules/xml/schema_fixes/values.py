"""An invalid value is mended by its meaning and its neighbours. The nearest spelling or bound is only offered."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import New, escaped
from musicxml_lsp.schema.spelling import mistyped, nearest, same_meaning
from musicxml_lsp.schema.values import ValueType
from musicxml_lsp.schema.wording import tag
from musicxml_lsp.source.edits import Edit

from .kinds import mend
from .spot import FEW_CHOICES, ElementSpot
from .witnesses import Told, told

_NUMBER = re.compile(r"[-+]?[0-9]{1,20}(?:[.,][0-9]{1,20})?(?:[eE][-+]?[0-9]{1,2}(?![0-9]))?")
_ALTERS = {"#": 1, "♯": 1, "sharp": 1, "b": -1, "♭": -1, "flat": -1, "natural": 0, "♮": 0} | {
    "##": 2,
    "x": 2,
    "bb": -2,
}
_MOST_OFFERED = 3


def text_value_fixes(spot: ElementSpot, value: ValueType | None, text: str) -> Iterator[Fix]:
    """Propose fixes for the invalid text of an element."""
    editor, node = spot.editor, spot.node
    if node.name.endswith("step") and (fix := _step_with_sign(spot, text)):
        yield fix
        return
    if node.name.endswith("alter") and text.lower() in _ALTERS:
        text = str(_ALTERS[text.lower()])
    yield from value_fixes(
        value,
        text,
        lambda new: (f"Set {tag(node.name)} to {new}", editor.set_text(node, escaped(new))),
        told(spot.up, node.name) if len(spot.line) > 1 else None,
    )


def _step_with_sign(spot: ElementSpot, text: str) -> Fix | None:
    """Make the fix for a step that holds a sign. A step such as `Bb` is a step and an alteration."""
    step, alter = text[:1].upper(), _ALTERS.get(text[1:].strip(" -").lower())
    name, editor = spot.node.name.removesuffix("step") + "alter", spot.editor
    if alter is None or step not in "ABCDEFG" or not (spot.up.kind and spot.up.kind.child(name)):
        return None
    stated = spot.up.node.find(name)
    if stated and stated.value != str(alter):
        return None
    edits = editor.set_text(spot.node, step)
    edits += [] if stated else editor.insert_after(spot.node, New(name, str(alter)))
    return Fix(f"Write it as {step} with an {tag(name)} of {alter}", edits, mend("split a step and its sign"))


def value_fixes(
    value: ValueType | None,
    text: str,
    setting: Callable[[str], tuple[str, list[Edit]]],
    witness: Told | None = None,
) -> Iterator[Fix]:
    """Propose valid values in place of an invalid one. `setting` gives the title and the edits for a new value."""
    if value is None:
        return
    same = _rewritten(value, text)
    slip = None if same else mistyped(text, value.choices)
    guesses = list(_guesses(value, text))
    if same and witness and witness.decides and same != witness.value and same.lower() != text.lower():
        yield Fix(
            *setting(witness.value), mend("set a value", "the score suggests it"), reason=witness.reason
        )
        guesses.append(same)
    elif same:
        yield Fix(*setting(same), mend("set a value", "the same in a valid form"))
    elif slip and not (witness and witness.decides and witness.value != slip):
        yield Fix(*setting(slip), mend("set a value", "it is mistyped"))
    elif witness and witness.decides and (slip in (None, witness.value)):
        yield Fix(*setting(witness.value), mend("set a value", "the score decides it"), reason=witness.reason)
    elif witness:
        yield Fix(
            *setting(witness.value), mend("set a value", "the score suggests it"), reason=witness.reason
        )
    elif guesses:
        yield Fix(*setting(guesses[0]), mend("set a value", "the nearest").only_offered())
    if not guesses and not same and (len(value.enumeration) <= FEW_CHOICES or value.name == "beam-value"):
        guesses = list(value.enumeration)
    # Of a start and a stop, the trial shows which one pairs.
    is_end = "stop" in value.enumeration and not (same or slip or witness)
    kind = (
        mend("set a value", "an end that pairs") if is_end else mend("set a value", "another").only_offered()
    )
    yield from (Fix(*setting(guess), kind) for guess in guesses)


def _rewritten(value: ValueType, text: str) -> str | None:
    """Return the same value in a valid form."""
    forms = [same_meaning(text, value)]
    if value.name == "color":
        forms.append("#" + text.upper().removeprefix("#"))
    elif value.base == "date":
        forms.append(re.sub("[./]", "-", text[:10]))
    elif _takes_numbers(value) and _NUMBER.fullmatch(text := _in_ascii(text).removesuffix("pt").strip()):
        number = Decimal(text.replace(",", "."))
        forms += [f"{number:f}", str(int(number)) if number == int(number) else None]
    return next((form for form in forms if form and value.accepts(form)), None)


def _guesses(value: ValueType, text: str) -> Iterator[str]:
    yield from filter(None, nearest(text, value.choices)[:_MOST_OFFERED])
    if _takes_numbers(value) and (digits := _NUMBER.search(_in_ascii(text))):
        number = Decimal(digits[0].replace(",", "."))
        bounds = [bound for bound in (value.least, value.most) if bound is not None]
        closest = min(bounds, key=lambda bound: abs(bound - number), default="")
        yield from [*filter(value.accepts, (f"{number:f}", str(round(number)), str(closest)))][:1]


def _takes_numbers(value: ValueType) -> bool:
    return value.base in ("decimal", "integer", "union")


def _in_ascii(text: str) -> str:
    """Replace typographic signs with those of ASCII. A word processor sets a minus as a dash."""
    return re.sub("[\u2010-\u2015\u2212]", "-", text)
