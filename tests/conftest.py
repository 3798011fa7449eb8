import logging
import os
from pathlib import Path
from random import Random
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.common import scores_in
from musicxml_lsp.repair.guarding import REFUSALS
from musicxml_lsp.source.disk.files import load

pytest.register_assert_rewrite("tests.fix_tables")

settings.register_profile(
    "quick", derandomize=True, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), derandomize=False, max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session", autouse=True)
def _no_cache_of_the_user(tmp_path_factory):
    """For fixtures that outlast a test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def cache_home(tmp_path_factory, monkeypatch):
    """Each test starts with nothing cached. The folder is made by whoever writes to it."""
    home = tmp_path_factory.getbasetemp() / "caches" / uuid4().hex
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))
    return home


class _Refusals(logging.Handler):
    def emit(self, record):
        pytest.fail(record.getMessage())


@pytest.fixture(autouse=True)
def guard_is_quiet():
    """A fix that the guard has to refuse is a fault. A test that wants a refusal overrides this."""
    REFUSALS.setLevel(logging.INFO)
    REFUSALS.addHandler(handler := _Refusals())
    yield
    REFUSALS.removeHandler(handler)


@pytest.fixture(scope="session")
def corpus():
    if not (folder := os.environ.get("MUSICXML_CORPUS")):
        pytest.skip("MUSICXML_CORPUS does not name a folder of public scores")
    return Path(folder)


@pytest.fixture(scope="session")
def published_scores(corpus):
    """The MusicXML of the corpus, without the output of optical recognition."""
    return scores_in(*(corpus / name for name in ("asap", "lieder", "test-suite", "exporters")))


@pytest.fixture(scope="session")
def some_scores(corpus):
    """Gives the texts of a seeded sample of the public MusicXML scores, or of all in the thorough profile."""
    folders = ("asap", "lieder", "exporters", "test-suite", "omr")
    paths = scores_in(*(corpus / name for name in folders))
    count = len(paths) if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 50
    return lambda: (load(path).text for path in Random(1).sample(paths, count))
