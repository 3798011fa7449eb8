"""Running out of memory is a failure of the tool, and says nothing about the score."""

import json
import subprocess
import sys

import pytest

from musicxml_lsp.collection.cache import database, folder
from tests.formats.notation import mei
from tests.scores import score

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")

# Each takes few bytes in the text, and hundreds in the parser's tree.
CROWD = '<?a?>a<![CDATA[a]]><b c="" d="" e=""/>' * 200_000
TEXTS = {
    "measure.musicxml": score("d1 1/4 C5:1:quarter").replace("</measure>", f"{CROWD}</measure>"),
    "header.musicxml": score("d1 1/4 C5:1:quarter").replace("<part-list>", f"{CROWD}<part-list>"),
    "score.mei": mei("2c").replace("<music>", f"<meiHead>{CROWD}</meiHead><music>"),
}
CAPPED = """
import resource
from musicxml_lsp.cli import check, main
with open("/proc/self/statm") as sizes:
    most = int(sizes.read().split()[0]) * resource.getpagesize() + 128 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (most, most))
main.main()
"""


@pytest.mark.parametrize("name", TEXTS)
def test_it_is_reported_as_a_failure_and_not_cached(name, tmp_path, cache_home):
    (tmp_path / name).write_text(TEXTS[name])
    command = [sys.executable, "-c", CAPPED, "check", "--format", "json", tmp_path / name]
    done = subprocess.run(command, capture_output=True, text=True)
    [found] = json.loads(done.stdout)["files"][0]["findings"]
    assert found["message"] == "musicxml-lsp failed on this file: it ran out of memory."
    assert (done.returncode, found["rule"], len(database(folder()))) == (2, "unreadable-file", 0)
