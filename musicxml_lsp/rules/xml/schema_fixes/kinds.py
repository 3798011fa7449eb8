"""The kinds of the fixes for invalid XML."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import TIMING, Keeping, Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.site import EditSite

# An invalid element may have been meant as anything. Once it can be read, what follows it may fall elsewhere.
_IN_A_MEASURE = (*TIMING, "place", "text", Aspect.MEASURE)
_KEEPING = {
    "put an element in order": Keeping.EVERY_WORD,
    "move a stray in": Keeping.EVERY_WORD,
    "move a stray out": Keeping.EVERY_WORD,
    "wrap a stray": Keeping.EVERY_WORD,
    "wrap loose text": Keeping.EVERY_WORD,
    "split a parent": Keeping.EVERY_WORD,
    "remove a copy": Keeping.A_COPY,
}


def mend(action: str, case: str = "") -> Kind:
    permit = Permit(tuple(Aspect), (*_IN_A_MEASURE, Aspect.HEADER), _KEEPING.get(action, Keeping.MEASURES))
    return Kind(f"schema: {action}", permit, case)


def rearranging(action: str, name: str) -> Kind:
    """A key that lists its signs pairs steps and alterations by their order, and may rightly repeat a value."""
    if name in ("key-step", "key-alter", "key-accidental"):
        return mend(action, "among the signs of a key").only_offered()
    return mend(action)


def removal(what: str, case: str = "") -> Kind:
    """Return the kind of a fix that removes what can be seen or heard.

    However often that is right, it is never done unasked.
    """
    return mend(f"remove {what}", case).only_offered()


def on_edited(site: EditSite, fixes: Iterable[Fix]) -> Iterator[Fix]:
    """Let each fix name the children of the measure that it edits.

    A breach can spread over several children of a measure, as an unwrapped note does. The fix names them all.
    """
    editor = site.editor
    for fix in fixes:
        spans = [edit.shifted(-editor.base) for edit in fix.edits]
        edited = (
            at
            for at, node in enumerate(editor.element.children)
            if any(e.start < node.end and node.start < e.end for e in spans)
        )
        permit = fix.kind.permit
        permit = permit._replace(
            anywhere=tuple(each for each in permit.anywhere if each is not Aspect.HEADER)
        )
        yield replace(fix, kind=fix.kind._replace(permit=permit), on=[(site.key, at) for at in edited])
