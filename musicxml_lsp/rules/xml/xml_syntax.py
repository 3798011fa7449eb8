import re
from collections.abc import Iterable, Iterator, Sequence
from html.entities import html5
from itertools import pairwise
from typing import NamedTuple

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.xml import Editor, space_before
from musicxml_lsp.rules.base import RawFinding, Severity
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.schema.model import ElementType, element_type
from musicxml_lsp.schema.spelling import nearest
from musicxml_lsp.schema.wording import tag
from musicxml_lsp.score.items import FlawKind
from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.nesting import BARE_AMPERSAND, NestingFault, OpenElement, Slip, Tag, first_stop
from musicxml_lsp.source.parsing import NO_QUOTES

from .flaw_rule import FlawRule

_AROUND_CHUNK = {"measure": ("score-partwise", "part"), "part": ("score-timewise", "measure")}
_UNDECLARED = re.compile(r"The entity &([^\s;]+); is not declared")
# A start tag whose name runs into its value.
_RUN_IN = re.compile(r"<([^<>]++)</([\w-]++)>")
_NO_BRACKET = re.compile(
    r"""</?[^\W\d][\w.:-]*+(?:\s++[\w:.-]++\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+'))*+(?:\s*+/)?"""
)

_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0*(?:[0-8]|1[124-9]|2[0-9]|3[01]);|&#x0*(?i:[0-8bcef]|1[0-9a-f]);"
)
_UNQUOTED = re.compile(
    r"""<[\w.:-]++(?:\s++[\w:.-]++\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+'))*+\s++[\w:.-]++=([\w.#-]++)(?=[\s/>])"""
)
_TAG = re.compile(r"<[^<>]*+>")
_LOOSE_ATTRIBUTE = re.compile(r"""=\s*+["']""")
_MOSTLY_WITH_ATTRIBUTES = (
    "creator",
    "lyric",
    "beam",
    "kind",
    "direction",
    "barline",
    "words",
    "credit-words",
)

# What broken XML said is unknown, so the guard has nothing to compare.
_ESCAPE = Kind("syntax: write a character as XML wants it", Permit())
_BRACKET = Kind("syntax: add a missing bracket or slash", Permit())
_CLOSE = Kind("syntax: add an end tag", Permit())
_OPEN = Kind("syntax: add a start tag", Permit())
_RENAME = Kind("syntax: give both tags one name", Permit())
_REMOVE = Kind("syntax: remove an end tag", Permit())


class XmlSyntax(FlawRule):
    """The XML is not well-formed.

    **Wrong:** `<duration>4</durtion>`, or `Rock & Roll`.

    **Right:** `<duration>4</duration>`, and `Rock &amp; Roll`.

    **Why:** No program can open the file. The finding is where the XML stops being well-formed,
    which may be a little after the slip.

    **Exceptions:** None. The measure is not checked further until it is whole; the other measures are.
    A file that is cut short can be closed with a fix, but not unasked, since music may be lost.
    """

    name = "xml-syntax"
    severity = Severity.ERROR
    about_reading = True
    kind = FlawKind.MALFORMED
    can_be_ignored = False
    example = Example(
        wrong="d1 1/4 C5:1:quarter{<stem>up</stme>}",
        right="d1 1/4 C5:1:quarter{<stem>up</stem>}",
    )

    def broken_fixes(self, finding: RawFinding, text: str, ends_text: bool) -> Iterable[Fix]:
        return fixes_for(text, finding.message, ends_text, in_frame=False)

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterable[Fix]:
        return fixes_for(editor.source, finding.message, ends_text=True, in_frame=True)


class _Mend(NamedTuple):
    title: str
    edits: list[Edit]
    kind: Kind


def fixes_for(text: str, message: str, ends_text: bool, in_frame: bool) -> Iterator[Fix]:
    """Propose fixes for the first slip in a text, which is a measure or the frame. The edits count from its start."""
    if entity := _UNDECLARED.search(message):
        mends = list(_entities(text, entity[1]))
    elif controls := [Edit(*each.span(), "") for each in _CONTROL.finditer(text)]:
        count = len(controls)
        mends = [
            _Mend(
                f"Remove the {f'{count} control characters' if count > 1 else 'control character'}",
                controls,
                _ESCAPE,
            )
        ]
    elif message == NO_QUOTES and (bare := _UNQUOTED.search(text)):
        mends = [_Mend("Put the value in quotation marks", [Edit(*bare.span(1), f'"{bare[1]}"')], _ESCAPE)]
    elif stop := first_stop(text):
        top = stop.open[0].tag.name if stop.open else ""
        above = () if in_frame else _AROUND_CHUNK.get(top, ())
        mends = list(_mends(text, stop, above, ends_text))
    else:
        return
    for title, edits, kind in mends:
        yield Fix(title, edits, kind)


def _entities(text: str, name: str) -> Iterator[_Mend]:
    """Propose the character for an entity that HTML knows. Any other may stand for a text that is lost."""
    if letters := html5.get(f"{name};"):
        numbers = "".join(f"&#{ord(letter)};" for letter in letters)
        uses = re.finditer(re.escape(f"&{name};"), text)
        yield _Mend(f"Write &{name}; as {numbers}", [Edit(*use.span(), numbers) for use in uses], _ESCAPE)


def _mends(text: str, stop: NestingFault, above: Sequence[str], ends_text: bool) -> Iterator[_Mend]:
    names = [*above, *(each.tag.name for each in stop.open)]
    is_cut = stop.slip is Slip.LESS_THAN and ends_text and not re.search("[<>]", text[stop.at.end :])
    if stop.slip is Slip.AMPERSAND:
        end = re.compile("[<>]|$").search(text, stop.at.start)
        bare = BARE_AMPERSAND.finditer(text, stop.at.start, end.start() if end else len(text))
        yield _Mend("Write & as &amp;", [Edit(*each.span(), "&amp;") for each in bare], _ESCAPE)
    elif stop.slip is Slip.END_OF_TEXT or (is_cut and stop.open):
        yield _closing(text, stop, names if ends_text else names[len(above) :], ends_text)
    else:
        find = _brackets if stop.slip is Slip.LESS_THAN else _end_tags
        for mend in find(text, stop, names):
            # One that leaves the text broken may have misjudged it.
            after = first_stop(apply_edits(text, mend.edits))
            grown = sum(len(edit.text) - (edit.end - edit.start) for edit in mend.edits)
            if after is None or after.slip is Slip.AMPERSAND:
                yield mend
            elif after.at.start > stop.at.end + grown:
                yield mend._replace(kind=mend.kind.where("the text stays broken"))


def _closing(text: str, stop: NestingFault, names: Sequence[str], ends_text: bool) -> _Mend:
    end = len(text[: stop.at.start].rstrip())
    leads = [space_before(text, each.tag.start) for each in stop.open]
    newline = next((lead.rstrip(" \t") for lead in leads if lead[:1] in ("\r", "\n")), "")
    # The elements around a measure are not in its text, and are indented by their depth.
    outer = len(names) - len(leads)
    indent = leads[0][len(newline) :] if leads else ""
    leads[:0] = [newline + indent[: len(indent) * depth // outer] for depth in range(outer)]
    if stop.open and not stop.open[-1].children and text[stop.open[-1].tag.end : end].strip():
        leads[-1] = ""
    tags = "".join(f"{lead}</{name}>" for lead, name in zip(leads[::-1], names[::-1], strict=True))
    edit = Edit(end, len(text) if stop.slip is Slip.LESS_THAN else end, tags)
    title = f"Close {tag(names[0])}" if len(names) == 1 else f"Close the {len(names)} open elements"
    # A text that is cut short has lost music, which closing it would hide.
    return _Mend(
        title, [edit], _CLOSE if len(names) == 1 and not ends_text else _CLOSE.where("the text is cut short")
    )


def _brackets(text: str, stop: NestingFault, names: Sequence[str]) -> Iterator[_Mend]:
    start, kind = stop.at.start, element_type(names)
    if (
        (run_in := _RUN_IN.match(text, start))
        and run_in[1].startswith(run_in[2])
        and kind
        and kind.child(run_in[2])
    ):
        at = run_in.start(1) + len(run_in[2])
        if not text[at].isspace():
            yield _Mend("Add the missing >", [Edit(at, at, ">")], _BRACKET)
            return
    if unfinished := _NO_BRACKET.match(text, start):
        edits = [Edit(unfinished.end(), unfinished.end(), ">")]
        name = re.split(r"[\s/]", unfinished[0].lstrip("</"))[0]
        if name == names[-1] if unfinished[0].startswith("</") and names else kind and kind.child(name):
            yield _Mend("Add the missing >", edits, _BRACKET)
            return
    if kind and kind.value and kind.value.accepts("<") and not text.startswith(("</", "<!", "<?"), start):
        yield _Mend("Write < as &lt;", [Edit(start, start + 1, "&lt;")], _ESCAPE)


def _end_tags(text: str, stop: NestingFault, names: Sequence[str]) -> Iterator[_Mend]:
    found = stop.at
    if not stop.open:
        return
    inner, parent = stop.open[-1], element_type(names[:-1])
    own, kind = inner.tag.name, element_type(names)
    is_known = parent is None or kind is not None
    # No element of MusicXML holds one of its own name.
    twin = next((each.tag for outer, each in pairwise(stop.open) if outer.tag.name == each.tag.name), None)
    # A tag that has lost its < reads as text.
    remnant = re.compile(
        rf"(?<![<\w/-])(?={re.escape(found.name)}(?:\s[^<>]*)?>)|(?<!<)(?=/{re.escape(own)}>)"
    )
    if lost := remnant.search(text, inner.tag.end, found.start):
        yield _Mend("Add the missing <", [Edit(lost.start(), lost.start(), "<")], _BRACKET)
    elif twin and text[twin.start : twin.end] == f"<{twin.name}>":
        yield _Mend(
            f"Make the second {tag(twin.name)} an end tag",
            [Edit(twin.start + 1, twin.start + 1, "/")],
            _BRACKET,
        )
    elif found.name in names[:-1]:
        yield from _unclosed(text, stop, names)
    elif kind and kind.child(found.name) and not nearest(found.name, [own]):
        yield from _unopened(text, found, inner, kind)
    elif not is_known and parent and parent.child(found.name):
        start = inner.tag.start + 1
        yield _Mend(
            f"Change {tag(own)} to {tag(found.name)}", [Edit(start, start + len(own), found.name)], _RENAME
        )
    else:
        # Where both names are allowed, the start tag may be the one that is wrong.
        is_rival = parent and parent.child(found.name)
        edit = Edit(found.start + 2, found.start + 2 + len(found.name), own)
        yield _Mend(
            f"Change the end tag to </{own}>",
            [edit],
            _RENAME.where("either name is allowed") if is_rival else _RENAME,
        )


def _unclosed(text: str, stop: NestingFault, names: Sequence[str]) -> Iterator[_Mend]:
    """Propose where to add an end tag.

    An element that lacks its end tag ends before the first child that it cannot have.
    """
    inner, kind = stop.open[-1], element_type(names)
    if kind is None:
        if not inner.children and (outer := element_type(names[:-1])) and outer.value:
            # Words in angle brackets, in an element that holds text.
            yield _Mend(
                "Write < as &lt;",
                [Edit(inner.tag.start, inner.tag.start + 1, "&lt;")],
                _ESCAPE.where("it may be a tag"),
            )
        return
    stranger = _first_stranger(inner, kind) or stop.at
    end, own = len(text[: stranger.start].rstrip()), inner.tag
    if end == own.end:
        yield _Mend(f"Close {tag(own.name)}", [Edit(end - 1, end - 1, "/")], _BRACKET)
        return
    is_nested = bool(inner.children) and inner.children[0] is not stranger
    on_own_line = is_nested and space_before(text, inner.children[0].start)[:1] in ("\r", "\n")
    lead = space_before(text, own.start) if on_own_line else ""
    yield _Mend(f"Close {tag(own.name)}", [Edit(end, end, f"{lead}</{own.name}>")], _CLOSE)


def _unopened(text: str, found: Tag, parent: OpenElement, kind: ElementType) -> Iterator[_Mend]:
    """Propose where to add a start tag.

    An element that lacks its start tag begins at its text, or at the first child that its parent cannot have.
    """
    own, title = kind.child(found.name), f"Add the start tag {tag(found.name)}"
    before = text[text.rfind(">", 0, found.start) + 1 : found.start]
    stranger = _first_stranger(parent, kind)
    opening = _opening(text, found, parent, own)
    if own and own.value and before.strip():
        start = found.start - len(before.lstrip())
        yield _Mend(title, [Edit(start, start, f"<{found.name}>")], opening)
    elif own and stranger and own.child(stranger.name):
        start = len(text[: stranger.start].rstrip())
        yield _Mend(title, [Edit(start, start, f"{space_before(text, found.start)}<{found.name}>")], opening)
    else:
        yield _Mend(f"Remove </{found.name}>", [Edit(found.start, found.end, "")], _REMOVE)


def _opening(text: str, found: Tag, parent: OpenElement, own: ElementType | None) -> Kind:
    """Return the kind of the fix that adds a start tag.

    A bare start tag is the whole cure only where the lost one had no attributes.
    """
    if _LOOSE_ATTRIBUTE.search(_TAG.sub("", text[parent.tag.end : found.start])):
        return _OPEN.where("its attributes are left as text").only_offered()
    attributes = own.attributes if own else {}
    if any(attribute.required for attribute in attributes.values()):
        return _OPEN.where("it needs an attribute")
    said = (each[1] for each in re.finditer(rf"<{re.escape(found.name)}(\s[^<>]*+)>", text))
    if found.name in _MOSTLY_WITH_ATTRIBUTES or any("=" in each for each in said):
        return _OPEN.where("its like have attributes")
    return _OPEN


def _first_stranger(element: OpenElement, kind: ElementType) -> Tag | None:
    return next((child for child in element.children if kind.child(child.name) is None), None)
