"""What `fix` does to MEI and **kern files."""

import json

import pytest
from click.testing import CliRunner

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import KERN
from musicxml_lsp.cli.fix import fix
from musicxml_lsp.collection.documents.opening import open_document
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.repair.guarding import REFUSALS
from musicxml_lsp.repair.whole.trying import attempt, reread
from musicxml_lsp.repair.whole.values import value_fixes
from musicxml_lsp.source.edits import Edit
from tests.formats.notation import duet, kern, mei

FIGURE = "8c 8d 4e"


def tune(middle, figure=FIGURE, **options):
    return mei(*[figure] * 4, middle, *[figure] * 4, **options)


RIGHT, WRONG = duet(*["4."] * 6), duet("4.", "2", "4.", "4.", "4", "4.")


@pytest.fixture
def fixed(tmp_path):
    def run(data, *options):
        data = data.encode() if isinstance(data, str) else data
        path = tmp_path / ("a.mei" if b"<mei" in data else "a.krn")
        path.write_bytes(data)
        result = CliRunner().invoke(fix, [*options, "--jobs", "1", str(path)], catch_exceptions=False)
        return path.read_bytes(), result

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("right", "wrong"), [(RIGHT, WRONG), (tune(FIGURE), tune("4c 8d 4e"))], ids=["kern", "mei"]
)
def test_slips_are_undone_and_no_other_byte_changes(fixed, right, wrong, ending, encoding):
    data, result = fixed(wrong.replace("\n", ending).encode(encoding), "--unsafe")
    assert (data, result.exit_code) == (right.replace("\n", ending).encode(encoding), 0)


def test_no_fix_is_safe(fixed):
    data, result = fixed(WRONG)
    assert (data, result.exit_code) == (WRONG.encode(), 1)


def test_a_diff_lists_the_changes_and_writes_nothing(fixed):
    data, result = fixed(WRONG, "--unsafe", "--diff")
    assert data == WRONG.encode()
    assert "-4C\t2d\n+4C\t4.d\n" in result.stdout
    assert "Measure 2, spine 2: D4 on beat 1 is now a dotted quarter, not a half note." in result.stderr


def test_json_places_each_change_in_the_old_and_in_the_new_text(fixed):
    (file,) = json.loads(fixed(WRONG, "--unsafe", "--format", "json")[1].stdout)["files"]
    changes = [change for each in file["applied"] for change in each["changes"]]
    assert [(each["aspect"], each["old"]["measure"]) for each in changes] == [
        ("rhythm", "2"),
        ("rhythm", "5"),
    ]
    ends = [changes[0][side]["range"]["end"] for side in ("old", "new")]
    assert ends == [{"line": 9, "column": 6}, {"line": 9, "column": 7}]


def test_a_suppressed_finding_is_left(fixed):
    comment = "!! musicxml-lsp: ignore measure-overflow\n"
    assert fixed(comment + WRONG, "--unsafe")[0].decode() == comment + duet("4.", "2", *["4."] * 4)


def test_a_lost_note_is_not_covered_up_by_a_longer_one_before_it(fixed):
    text = kern(" ".join(f"={n},={n} 4C,4d 4D,{'.' if n == 3 else '4e'}" for n in range(1, 7)), 2)
    data, result = fixed(text, "--unsafe")
    assert data == text.encode()
    assert "Held back 1 first fix" in result.stdout


def test_a_garbled_note_is_left(fixed):
    text = kern(" ".join(f"={n} 16ee+{'1e6' if n == 3 else '16'}g 8.c 4d" for n in range(1, 7)))
    assert fixed(text, "--unsafe", "--min-confidence", "0")[0] == text.encode()


def test_the_new_ratio_of_a_tuplet_is_listed(fixed):
    triplet = '<tuplet num="3" numbase="{}">8c 8d 8e</tuplet> 4f'.format
    data, result = fixed(tune(triplet(8)), "--unsafe")
    assert data.decode() == tune(triplet(2))
    assert "Measure 5: the tuplet now says 3:2, not 3:8." in result.stdout


def test_a_copy_follows_its_original(fixed):
    def text(value):
        figure = f'<beam xml:id="b">{value}c 8d</beam> 4e'
        return mei(*[FIGURE] * 6, figure, '<beam copyof="#b"/> 4e', FIGURE)

    assert fixed(text(4), "--unsafe", "--min-confidence", "0.6")[0].decode() == text(8)


def pulsed(*notes):
    return "".join(
        f'<note dur="{dur}" dur.ppq="{ppq}" pname="{p}" oct="4"/>'
        for p, (dur, ppq) in zip("cde", notes, strict=True)
    )


@pytest.mark.parametrize(
    "staves", ['<staffDef n="1" ppq="12"/>', '<staffDef n="1"/>'], ids=["declared", "inferred"]
)
@pytest.mark.parametrize("pulses", [12, 6], ids=["both wrong", "only dur wrong"])
def test_pulses_stay_in_step(fixed, staves, pulses):
    right, wrong = pulsed((8, 6), (8, 6), (4, 12)), pulsed((4, pulses), (8, 6), (4, 12))
    assert fixed(tune(wrong, right, staves=staves), "--unsafe")[0].decode() == tune(
        right, right, staves=staves
    )


def test_the_guard_refuses_a_fix_that_also_changes_a_pitch(monkeypatch):
    monkeypatch.setattr(REFUSALS, "disabled", True)
    document = WholeDocument(WRONG, KERN, Settings())
    located = document.findings[0]
    (ranked,) = value_fixes(document, located)
    assert not reread(document, [attempt(document, located, ranked)]).consequences[0].is_refused
    ranked.fix.edits = [Edit(*located.span, "4.f")]
    assert reread(document, [attempt(document, located, ranked)]).consequences[0].is_refused


def test_documents_of_two_formats_can_be_compared():
    ours = open_document("a.krn", kern("=1 4c 4d"), Settings())
    theirs = open_document("a.mei", mei("4c 4e"), Settings())
    changes = score_changes(ours.facts(), theirs.facts())
    assert [each.message for each in changes if each.aspect == "pitch"] == [
        "Measure 1: D4 on beat 2 is now E4."
    ]
