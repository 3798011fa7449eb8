"""Makes a test of a table of fixes: each a title, and the shorthand of a score before and after."""

import pytest

from tests.scores import fixes, rules, score


def as_first_fix(cases):
    return _test_of(cases, among=1)


def among_the_fixes(cases):
    return _test_of(cases, among=None)


def _test_of(cases, among):
    @pytest.mark.parametrize(("title", "before", "after"), cases, ids=[case[1] for case in cases])
    def test(title, before, after):
        offered = dict(list(fixes(score(before)).items())[:among])
        assert title in offered
        assert offered[title] == score(after)
        assert rules(score(after)) == []

    return test
