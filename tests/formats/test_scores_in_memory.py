import partitura
import pytest
from partitura import score as model

from musicxml_lsp import check_score
from tests.formats.notation import kern, mei, places
from tests.scores import score

STAFF = '<staffDef n="1" lines="5" clef.shape="G" clef.line="2" keysig="0"/>'


def part(*notes, voice=1):
    """Two measures of 2/4 at 4 divisions. A note is its step, its start and its end."""
    made = model.Part("P1", quarter_duration=4)
    made.add(model.TimeSignature(2, 4), 0)
    for number in (1, 2):
        made.add(model.Measure(number), 8 * number - 8, 8 * number)
    for step, start, end in notes:
        made.add(model.Note(step, 4, voice=voice), start, end)
    return made


def loaded(folder, *parts):
    (folder / "score.musicxml").write_text(score(*parts), encoding="utf-8")
    return partitura.load_musicxml(folder / "score.musicxml")


def test_a_finding_has_its_measure_and_no_range():
    (finding,) = check_score(model.Score([part(("C", 0, 8), ("D", 8, 16), ("D", 8, 16))]))
    assert (finding.rule, finding.part, finding.measure, finding.measure_index) == (
        "chord-duplicate",
        "P1",
        "2",
        1,
    )
    assert (finding.range, finding.related[0].range, finding.fixes) == (None, None, ())


@pytest.mark.parametrize(
    ("notes", "rule"),
    [
        ([("C", 0, 4), ("D", 4, 10)], "measure-overflow"),
        ([("C", 0, 6), ("D", 4, 8)], "voice-overlap"),
        ([("C", 0, 8), ("E", 0, 4)], "chord-duration"),
    ],
)
def test_a_part_by_itself_is_checked(notes, rule):
    assert places(check_score(part(*notes))) == [(rule, "1")]
    assert check_score(part(*notes), ignore=[rule]) == ()
    assert check_score(part(*notes), select=["measure-short"]) == ()


def test_notes_with_no_voice_may_overlap():
    assert check_score(part(("C", 0, 6), ("E", 0, 4), ("D", 2, 8), voice=None)) == ()


@pytest.mark.parametrize(
    "shorthand",
    [
        "d4 2/4 C5:2:eighth | gD5::eighth C5:8:half~ | C5:8:half_ <8 v2 E4:4:quarter",
        "d3 1/4 C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:1:eighth*3:2] | d8 C5:8:quarter | C5:8:quarter",
        "d8 1/4 C5:3:eighth*3:2[ D5:3:eighth*3:2 E5:3:eighth*3:2] | C5:8:quarter",
        "d4 3/4 r:12:whole | C5:12:half.",
    ],
    ids=["pickup, grace note, tie and voices", "a change of divisions", "rounded triplets", "a whole rest"],
)
def test_a_right_score_is_quiet(tmp_path, shorthand):
    assert check_score(loaded(tmp_path, shorthand)) == ()


IMPORTED = {
    "halves of a spine that share a voice.krn": kern(
        "*part1,*part1 *staff2,*staff1 =1,=1 *^,*^ 2C,4c,2c,2e .,4d,.,. *v,*v,*,* *,*v,*v =2,=2 2C,2c ==,==",
        2,
    ),
    "a first ending.krn": kern("=1,=1 2C,2c =2,=2 4C,4c =3:|!,=3:|! 2C,2c =4,=4 2C,2c ==,==", 2),
    "a final long.krn": kern("=1,=1 2C,2c =2,=2 00C,00c ==,==", 2),
    "two dots.mei": mei("2c", "4..c 16d", "2c", staves=STAFF),
    "a space with no length.mei": mei("2c", "2c & 8d <space/> 4e", "2c", staves=STAFF),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", IMPORTED)
def test_what_only_the_import_did_is_quiet(tmp_path, name):
    (path := tmp_path / name).write_text(IMPORTED[name], encoding="utf-8")
    load = partitura.load_mei if path.suffix == ".mei" else partitura.load_kern
    assert check_score(load(str(path))) == ()


@pytest.mark.filterwarnings("ignore")
def test_a_fault_of_an_imported_file_is_still_found(tmp_path):
    (path := tmp_path / "a.krn").write_text(kern("=1,=1 2C,2c =2,=2 2C,2e+2e ==,==", 2), encoding="utf-8")
    assert places(check_score(partitura.load_kern(str(path)))) == [("chord-duplicate", "2")]


def test_a_bracket_that_is_not_full_is_found(tmp_path):
    short = "d3 2/4 C5:1:eighth*3:2[ D5:1:eighth*3:2] E5:1:eighth*3:2 F5:3:quarter"
    assert places(check_score(loaded(tmp_path, short))) == [("tuplet-length", "1")]


def test_a_score_with_no_measures_does_not_pass_as_clean():
    (finding,) = check_score(model.Part("P1"))
    assert (finding.rule, finding.range) == ("unreadable-file", None)
    assert "add_measures" in finding.message


def test_a_path_is_no_score():
    with pytest.raises(TypeError, match="not str"):
        check_score("song.mei")
