"""Right scores stay right under any series of edits, and each edit changes the notes that it names."""

from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from musicxml_lsp.check.document import Document
from musicxml_lsp.refactor.catalogue import OF_SIGNS, REFACTORINGS
from tests.properties.generated import right_scores, written
from tests.refactor.series import edit_at_random, faults
from tests.refactor.special_notation import KINDS

_LONGEST = 400_000


@given(right_scores(), st.integers(0, 2**32))
def test_generated_scores(parts, seed):
    edit_at_random(written(parts), Random(seed), 10)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=st.integers(0, 2**32))
@settings(max_examples=settings().max_examples // 4)
def test_special_notation(kind, seed):
    random, (generated, judge) = Random(seed), KINDS[kind]
    edit_at_random(generated(random), random, 16, judge)


def test_public_scores(some_scores):
    made = Counter()
    for text in some_scores():
        if (
            len(text) < _LONGEST
            and (document := Document(text)).root == "score-partwise"
            and not faults(document)
        ):
            made += edit_at_random(text, Random(len(text)), 30)
    assert set(REFACTORINGS) - set(made) == set(OF_SIGNS)
