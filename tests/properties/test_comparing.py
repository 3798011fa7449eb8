from copy import deepcopy
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.versions.comparing import trials
from benchmarks.versions.edits import FORMS, parsed
from musicxml_lsp import compare_text
from tests.properties.generated import right_scores, written
from tests.scores import score
from tests.source.forms import FORMS as SAVED_FORMS

FEW = settings(max_examples=settings().max_examples // 4)


@FEW
@given(right_scores())
def test_a_score_in_another_form_has_no_change(parts):
    text = written(parts)
    for name, form in FORMS.items():
        assert compare_text(text, form(deepcopy(parsed(text)))) == (), name


@pytest.mark.parametrize("form", sorted(SAVED_FORMS.keys() - {"namespace prefix"}))
def test_how_a_file_is_saved_is_no_change(form):
    text = score(
        "d1 2/4 C5:1:quarter{<lyric><text>été</text></lyric>} D5:1:quarter | E5:2:half",
        "d1 2/4 C3:2:half | C3:2:half",
    )
    assert compare_text(text, SAVED_FORMS[form](text)) == ()


@FEW
@given(right_scores(), st.integers(0, 1000))
def test_applying_the_changes_of_an_edit_leaves_none(parts, seed):
    for aspect, (_, leaves_none, messages) in trials(parsed(written(parts)), Random(seed)).items():
        assert messages and leaves_none, (aspect, messages)
