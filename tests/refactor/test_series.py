"""Right scores stay right under any series of edits, and each edit changes the notes that it names."""

import os
from collections import Counter
from random import Random

from hypothesis import given
from hypothesis import strategies as st

from benchmarks.common import scores_in
from musicxml_lsp.analysis.document import Document
from musicxml_lsp.refactor.catalogue import REFACTORINGS
from musicxml_lsp.source.files import load
from tests.properties.generated import right_scores, written
from tests.refactor.series import edit_at_random, faults

_MOST_SCORES = None if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 60
_LONGEST = 400_000


@given(right_scores(), st.integers(0, 2**32))
def test_generated_scores(parts, seed):
    edit_at_random(written(parts), Random(seed), 16)


def test_public_scores(corpus):
    paths = scores_in(*(corpus / name for name in ("asap", "lieder", "exporters", "test-suite")))
    made = Counter()
    for path in Random(1).sample(paths, _MOST_SCORES or len(paths)):
        text = load(path).text
        document = Document(text)
        if len(text) < _LONGEST and document.root == "score-partwise" and not faults(document):
            made += edit_at_random(text, Random(path.name), 30)
    assert set(REFACTORINGS) - set(made) == set()
