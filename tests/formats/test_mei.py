import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import MEI
from musicxml_lsp.formats.mei.reading import read_mei
from musicxml_lsp.repair.whole.trying import tried_fixes
from musicxml_lsp.source.edits import apply_edits
from tests.formats.notation import TWO_STAVES, checked, measure, mei, places, under

TRIPLET = '<tuplet num="3" numbase="2">{}</tuplet>'.format
CHORD = '<chord dur="4" {}><note pname="c" oct="4"/><note pname="{}" oct="4" {}/></chord>'.format
PIANO = f'<staffGrp symbol="brace">{TWO_STAVES}</staffGrp>'
SPANNED = '<note xml:id="a" dur="8" pname="c" oct="4"/> 8d <note xml:id="b" dur="8" pname="e" oct="4"/> 4f'


def note(value, pitch="c", **attributes):
    """`id` is the `xml:id`."""
    written = " ".join(f'{"xml:id" if name == "id" else name}="{text}"' for name, text in attributes.items())
    return f'<note dur="{value}" pname="{pitch}" oct="4" {written}/>'


def marked(value, count):
    """A tuplet that only its notes' attributes show."""
    return "".join(note(value, tuplet=f"{place}1") for place in "i" + "m" * (count - 2) + "t")


def tied(tie, first="", second="", pitch="c"):
    """Two notes in measure 2 with their `@tie`, and the attributes of a `<tie>`."""
    notes = note(4, id="a", tie=first) + note(4, pitch, id="b", tie=second)
    return mei("2c", measure(notes, 2, after=f"<tie {tie}/>" if tie else ""))


BOTH_ENDS = 'startid="#a" endid="#b"'
FULL_LAYERS = ["2c & 2e"] * 3

RIGHT = {
    "a pickup and its complement": mei("8c", "2d", "4.e"),
    "two dots": mei("4..c 16d"),
    "a triplet in a beam": mei(f"<beam>{TRIPLET('8c 8d 8e')}</beam> 4f"),
    "nested tuplets": mei(TRIPLET(f"4c {TRIPLET('8d 8e 8f')} 4g")),
    "a space in a tuplet": mei(TRIPLET('8c <space dur="16"/> <space dur="64"/> 8e') + "4f"),
    "a tuplet span": mei(measure(SPANNED, after='<tupletSpan num="3" numbase="2" startid="#a" endid="#b"/>')),
    "a tuplet span by time": mei(measure(SPANNED, after='<tupletSpan num="3" numbase="2" tstamp="1"/>')),
    "grace notes": mei('<note grace="acc" pname="d" oct="4"/> 2c <graceGrp>16d 16e</graceGrp>'),
    "a grace chord": mei(CHORD('grace="unacc"', "e", "") + "2c"),
    "tremolos": mei("<bTrem>4c</bTrem><fTrem>4c 4e</fTrem>"),
    "a second in a chord": mei(CHORD("", "c", 'accid.ges="s"') + "4r"),
    "a unison of two layers": mei("2c & 4c 4d"),
    "measure rests": mei("2c", "<mRest/>", '<multiRest num="8"/>', "1r", "<mRpt/>", "<mSpace/>", "2c"),
    "a measure rest in a pickup": mei("8c ; <mRest/>", "2c ; 2e", staves=TWO_STAVES),
    "a staff left out": mei("2c ; 2e", "2c", "2c ; 2e", staves=TWO_STAVES),
    "a change of meter": mei("2c", '<scoreDef><meterSig count="2+1" unit="4"/></scoreDef>', "2.c", "2.d"),
    "a meter for each staff": mei(
        "2c ; 2.e", staves='<staffDef n="1"/><staffDef n="2" meter.count="3" meter.unit="4"/>'
    ),
    "common time": mei("1c", "1d", "1e", meter='meter.sym="common"'),
    "no meter": mei("1c 1d", meter=""),
    "a cadenza": mei(measure("1c 1d", attributes='metcon="false"')),
    "a short measure at a repeat": mei("2c", measure("4c", 2, 'right="rptend"'), "2c", "2c"),
    "variants": mei("<app><rdg>1c</rdg><lem>4c</lem></app><choice><sic>2d</sic><corr>4d</corr></choice>"),
    "a triplet by attributes": mei("2c", marked(8, 3) + "4c", "2c"),
    "a quintuplet by attributes": mei("2c", marked(16, 5) + "4c", "2c"),
    "a sextuplet by attributes": mei("2c", marked(8, 6), "2c"),
    "a duplet by attributes": mei("2.c", marked(8, 2) + "4.c", "2.c", meter='meter.count="6" meter.unit="8"'),
    "a tuplet with no base": mei("2c", '<tuplet num="7">16c 16c 16c 16c 16c 16c 16c</tuplet> 4c', "2c"),
    "a span on a later beat": mei(
        "2c", measure("4c 8d 8e 8f", 2, after='<tupletSpan staff="1" num="3" numbase="2" tstamp="2"/>'), "2c"
    ),
    "spaces with no length": mei("2c", "2c & <space/> 8d <space/> 8e", "2c"),
    "a space with no length in a pickup": mei("4c ; <space/> 8d", "2c ; 2c", staves=TWO_STAVES),
    "a value that carries on": mei("2c", '4c <note pname="d" oct="4"/>', "2c"),
    "repeated beats": mei("2c", "4c <beatRpt/>", "4c <halfmRpt/>", "2c"),
    "copies": mei("2c", '<beam xml:id="b">8c 8d</beam><beam copyof="#b"/>', "2c"),
    "a proportion": mei("2c", '<proport num="3" numbase="2"/> 4c 4d 4e', "4c 4d 4e", "2c"),
    "an inner voice that stops on a beat": mei("2c", "2c & 4e", "2c & 4e", *FULL_LAYERS),
    "a staff that the other one fills": mei(
        "2c ; 2c", "4c" + note(4, staff=2) + "; 4e", "2c ; 2c", staves=PIANO
    ),
    "a cadenza in cue notes": mei(
        "2c ; 2c", "4c" + note(8, cue="true") * 5 + "; 2c", "2c ; 2c", staves=TWO_STAVES
    ),
    "a final long": mei("2c ; 2c", note("long") + "; 2c", staves=TWO_STAVES),
    "a tie by attributes": mei(note(2, tie="i"), note(2, tie="m"), note(2, tie="t")),
    "a tie that carries its accidental": mei(note(2, tie="i", accid="s"), note(2, tie="t")),
    "a tie by an element": tied(BOTH_ENDS),
    "a tie by both": tied(BOTH_ENDS, "i", "t"),
    "a tie by beats": tied('staff="1" tstamp="1" tstamp2="0m+2"'),
    "a tie on the shared notes of two chords": mei(CHORD('tie="i"', "e", "") + CHORD('tie="t"', "g", "")),
    "a tie into both endings": mei(
        note(2, tie="i"),
        f"""<ending>{measure(note(2, tie="t"), 2, 'right="rptend"')}</ending>""",
        f"<ending>{measure(note(2, tie='t'), 3)}</ending>",
    ),
    "a deleted note": mei("2c <del>4d</del>"),
}


@pytest.mark.parametrize("text", RIGHT.values(), ids=RIGHT)
def test_right_notation_is_quiet(tmp_path, text):
    assert checked(tmp_path, text) == ()


WRONG = {
    "in the second layer": (mei("2c", "2c & 4e 4.f"), "measure-overflow"),
    "under a tuplet": (mei("2c", TRIPLET("4c 4d 4e") + "16f"), "measure-overflow"),
    "beside a measure rest": (mei("2c ; 2c", "<mRest/> ; 2.c", staves=TWO_STAVES), "measure-overflow"),
    "two spellings": (mei("2c", CHORD("", "d", 'accid="ff"') + "4r"), "chord-duplicate"),
    "a chord note of its own value": (mei("2c", CHORD("", "e", 'dur="8"') + "4r"), "chord-duration"),
    "half a triplet": (mei("2c", TRIPLET("8c 8d") + "4e" + TRIPLET("8f")), "tuplet-length"),
    "a short part": (mei("2c ; 2c", "2c ; 4c", staves=TWO_STAVES), "part-length-mismatch"),
    "a short staff of a piano": (mei("2c ; 2e", "2c ; 4e", "2c ; 2e", staves=PIANO), "measure-short"),
    "a layer that ends between beats": (mei("2c", "2c & 4.e", "2c"), "measure-short"),
    "the only layer that stops": (mei("2c", "2c & 4e", *FULL_LAYERS), "measure-short"),
    "beside measure rests": (mei("2c ; 2c", "<mRest/> ; 4c", "2c ; 2c", staves=TWO_STAVES), "measure-short"),
    "beside a space with no length": (mei("2c", "<space/> 2c 4d"), "measure-overflow"),
    "in a triplet by attributes": (mei("2c", marked(8, 3) + "8c", "2c"), "measure-short"),
    "and its copies": (
        mei("2c", measure("2c 4d", 2, 'xml:id="m"'), '<measure n="3" copyof="#m"/>'),
        "measure-overflow",
    ),
    "in a copy": (mei('<beam xml:id="b">8c 8d</beam> 4c', '2c <beam copyof="#b"/>'), "measure-overflow"),
    "a tie attribute with no end": (tied("", "i"), "tie-unpaired"),
    "a tie attribute with no start": (tied("", "", "t"), "tie-unpaired"),
    "a tie element with no end": (tied('startid="#a"'), "tie-unpaired"),
    "a tie element that leads nowhere": (tied('startid="#a" endid="#c"'), "tie-unpaired"),
    "a tie element between two pitches": (tied(BOTH_ENDS, pitch="d"), "tie-unpaired"),
    "a tie that lost its end in both ways": (tied('startid="#a"', "i"), "tie-unpaired"),
    "a tie that lost one attribute": (tied(BOTH_ENDS, "i"), "tie-unpaired"),
    "a tie element that ends on another part's unison": (
        mei(
            "2c ; 2c",
            measure(
                f"{note(4, id='a', tie='i')} 4c ; {note(4, tie='i')}{note(4, id='b', tie='t')}",
                2,
                after=f"<tie {BOTH_ENDS}/>",
            ),
            staves=TWO_STAVES,
        ),
        "tie-unpaired",
    ),
    "a guessed value that does not fit": (mei("2c", '2c <note pname="d" oct="4"/>'), "measure-unchecked"),
    "a copy from another file": (mei("2c", '4c <beam copyof="other.mei#b"/>', "2c"), "measure-unchecked"),
    "a lost note": (mei("2c", "4c", "2c"), "measure-short"),
}


@pytest.mark.parametrize(("text", "rule"), WRONG.values(), ids=WRONG)
def test_a_fault_is_one_finding(tmp_path, text, rule):
    assert places(checked(tmp_path, text)) == [(rule, "2")]


@pytest.mark.parametrize("name", ['xml:id="late" ', ""])
def test_the_range_is_the_note_with_or_without_an_id(tmp_path, name):
    note = f'<note {name}dur="2" pname="g" oct="5"/>'
    text = mei(measure(f"<!-- {note} -->4c {note}", "12a"))
    (finding,) = checked(tmp_path, text)
    assert (finding.part, finding.measure, finding.measure_index, finding.voice) == ("staff 1", "12a", 0, "1")
    assert finding.range.start.column > text.splitlines()[4].index("-->")
    assert under(text, finding.range) == note
    assert finding.fixes == ()


def test_the_rules_that_need_no_lengths_run_in_a_measure_that_cannot_be_counted(tmp_path):
    text = mei('<note pname="d" oct="4" tie="i"/>' + CHORD("", "c", ""))
    assert [each.rule for each in checked(tmp_path, text)] == [
        "tie-unpaired",
        "measure-unchecked",
        "chord-duplicate",
    ]


def test_a_wrong_ratio_is_one_finding_on_its_tuplet_and_the_fix_sets_it():
    right = mei(measure(SPANNED, after='<tupletSpan num="3" numbase="2" startid="#a" endid="#b"/>'))
    wrong = right.replace('numbase="2"', 'numbase="8"')
    (found,) = (checked_text := WholeDocument(wrong, MEI, Settings())).findings
    assert found.finding.message == "This tuplet says 3:8, but its measure adds up with 3:2."
    assert wrong.startswith("<tupletSpan", found.span.start)
    ((fix, _),) = tried_fixes(checked_text, found)
    assert apply_edits(wrong, fix.edits) == right


def test_each_note_knows_the_text_of_its_value():
    text = mei(CHORD("", "e", 'dur="8"') + "16.d")
    notes = read_mei(text).parts[0].measures[0].notes
    assert [text[slice(*timed.value_span)] for timed in notes] == ["4", "8", "16"]


def test_an_incipit_in_the_header_is_not_part_of_the_score(tmp_path):
    header = f"<meiHead><incip><score><section>{measure('1c 1c')}</section></score></incip></meiHead>"
    (finding,) = checked(tmp_path, mei("2.c").replace("<music>", header + "<music>"))
    assert finding.measure_index == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (mei("2c").replace("</layer>", ""), "not well-formed"),
        (mei("7c"), '"7" is no duration'),
        (mei('<note dur="2" pname="h" oct="4"/>'), "is no pitch"),
        (mei(), "no measures"),
        ("<meister/>", "root element"),
        (mei("<beam>" * 200 + "2c" + "</beam>" * 200), "limit of 200"),
        (mei(f'<tuplet num="{"3" * 65}" numbase="2">2c</tuplet>'), "limit of 64"),
        (mei('<beam xml:id="b">8c <beam copyof="#b"/></beam>'), "inside their originals"),
        (mei("".join(f'<tuplet num="{10**50 + n}" numbase="2">8c</tuplet>' for n in range(9))), "100 digits"),
        (mei(";".join(["2c"] * 257)), "limit of 256"),
    ],
    ids=range(10),
)
def test_an_unreadable_file_names_the_cause(tmp_path, text, cause):
    (finding,) = checked(tmp_path, text)
    assert finding.rule == "unreadable-file"
    assert cause in finding.message


def test_no_dtd_or_external_entity_is_loaded(tmp_path):
    (tmp_path / "more.xml").write_text('<rest dur="1"/>')
    (tmp_path / "mei.dtd").write_text('<!ATTLIST note dots CDATA "1">')
    with_dtd = f'<!DOCTYPE mei SYSTEM "{(tmp_path / "mei.dtd").as_uri()}">'
    assert checked(tmp_path, with_dtd + mei("2c")) == ()
    with_entity = f'<!DOCTYPE mei [<!ENTITY more SYSTEM "{(tmp_path / "more.xml").as_uri()}">]>'
    (finding,) = checked(tmp_path, with_entity + mei("2c MORE").replace("MORE", "&more;"))
    assert "external ones are never loaded" in finding.message
