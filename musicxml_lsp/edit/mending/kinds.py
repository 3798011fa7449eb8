"""The kinds of the fixes for invalid XML."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...compare.change import Verb
from ...compare.facts import Aspect
from ...compare.guard import TIMING, Permit
from ..fix import Fix, Kind
from ..site import EditSite

# An invalid element may have been meant as anything. Once it can be read, what follows it may fall elsewhere.
_OF_ITS_ELEMENT = Permit(tuple(Aspect), (*TIMING, "place", Aspect.HEADER, (Verb.ADDED, Aspect.MEASURE)))


def mend(action: str, case: str = "") -> Kind:
    return Kind(f"schema: {action}", _OF_ITS_ELEMENT, case)


def removal(what: str, case: str = "") -> Kind:
    """For what can be seen or heard. However often that is right, it is never done unasked."""
    return mend(f"remove {what}", case)._replace(is_only_offered=True)


def on_edited(site: EditSite, fixes: Iterable[Fix]) -> Iterator[Fix]:
    """A breach can spread over several children of a measure, as an unwrapped note does. The fix names them all."""
    editor = site.editor
    for fix in fixes:
        spans = [edit.shifted(-editor.base) for edit in fix.edits]
        edited = (
            at
            for at, node in enumerate(editor.element.children)
            if any(e.start < node.end and node.start < e.end for e in spans)
        )
        yield replace(fix, on=[(site.key, at) for at in edited])
