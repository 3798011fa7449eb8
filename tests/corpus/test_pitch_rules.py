"""The songs are well engraved, so the rules about unsigned notes must be quiet in them."""

from benchmarks.common import scores_in
from musicxml_lsp.source.disk.files import load
from tests.scores import rules


def test_no_song_lacks_an_accidental_or_a_key(corpus):
    songs = scores_in(corpus / "lieder")
    found = {path.name: {"accidental-missing", "key-mismatch"} & {*rules(load(path).text)} for path in songs}
    assert songs
    assert {name: each for name, each in found.items() if each} == {}
