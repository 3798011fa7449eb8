"""The finding for a measure that one part has too many comes from the frame, but stands in that measure."""

import pytest

from tests.rules.test_odd_measures import part, with_measure
from tests.scores import rules, score

pytestmark = pytest.mark.asyncio(loop_scope="session")


@pytest.mark.parametrize("verb", ["Remove", "Add"])
async def test_its_quick_fixes_even_the_parts_out(editor, verb):
    document = await editor.open(with_measure(score(part("CDEF"), part("CDEF")), 5, 2))
    (diagnostic,) = document.diagnostics
    assert document.under(diagnostic.range) == '<measure number="2">'
    action = next(each for each in await document.actions(diagnostic.range) if each.title.startswith(verb))
    document.apply((await document.resolve(action)).edit)
    assert rules(document.text) == []
