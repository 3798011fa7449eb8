import pytest

from musicxml_lsp import compare_text

PIANO = """<score-partwise><part-list><score-part id="P1"><part-name>Piano</part-name></score-part></part-list>
<part id="P1"><measure number="1">
<attributes><divisions>1</divisions><key><fifths>1</fifths></key><time><beats>2</beats><beat-type>4</beat-type></time>
<staves>2</staves><clef number="1"><sign>G</sign><line>2</line></clef>
<clef number="2"><sign>F</sign><line>4</line></clef></attributes>
<note><pitch><step>F</step><alter>1</alter><octave>4</octave></pitch><duration>1</duration><voice>1</voice><type>quarter</type></note>
<note><pitch><step>G</step><octave>4</octave></pitch><duration>1</duration><tie type="start"/>
<voice>1</voice><type>quarter</type></note>
<backup><duration>2</duration></backup>
<note><pitch><step>D</step><octave>3</octave></pitch><duration>2</duration><voice>5</voice><type>half</type><staff>2</staff></note>
</measure><measure number="2">
<note><pitch><step>G</step><octave>4</octave></pitch><duration>2</duration><tie type="stop"/>
<voice>1</voice><type>half</type></note>
<backup><duration>2</duration></backup>
<note><rest measure="yes"/><duration>2</duration><voice>5</voice><staff>2</staff></note>
</measure></part></score-partwise>"""
KERN = """!!!OTL: Air
**kern\t**kern\t**dynam\t**text
*clefF4\t*clefG2\t*\t*
*k[f#]\t*k[f#]\t*\t*
*M2/4\t*M2/4\t*\t*
=1\t=1\t=1\t=1
2D\t4f#'\tp\tla
.\t[4g\t.\tlo
=2\t=2\t=2\t=2
2r\t2g]\t.\t.
==\t==\t==\t==
*-\t*-\t*-\t*-
"""
MEI = """<mei xmlns="http://www.music-encoding.org/ns/mei"><meiHead><title>Air</title></meiHead><music><body><mdiv><score>
<scoreDef meter.count="2" meter.unit="4" keysig="1s"><staffGrp>
<staffDef n="1" clef.shape="G" clef.line="2"/><staffDef n="2" clef.shape="F" clef.line="4"/></staffGrp></scoreDef><section>
<measure n="1"><staff n="1"><layer><note pname="f" oct="4" dur="4" artic="stacc"><verse><syl>la</syl></verse></note>
<note xml:id="one" pname="g" oct="4" dur="4"/></layer></staff>
<staff n="2"><layer><note pname="d" oct="3" dur="2"/></layer></staff>
<dynam staff="1" tstamp="2">p</dynam><tie startid="#one" endid="#two"/></measure>
<measure n="2"><staff n="1"><layer><note xml:id="two" pname="g" oct="4" dur="2"/></layer></staff>
<staff n="2"><layer><mRest/></layer></staff></measure></section></score></mdiv></body></music></mei>"""


@pytest.mark.parametrize("old", [PIANO, KERN, MEI], ids=["musicxml", "kern", "mei"])
@pytest.mark.parametrize("new", [PIANO, KERN, MEI], ids=["musicxml", "kern", "mei"])
def test_the_format_is_no_change(old, new):
    assert compare_text(old, new) == ()


def test_a_change_across_formats_stands_in_each_side_s_own_part_and_line():
    (change,) = compare_text(PIANO, KERN.replace("2D", "2E"))
    assert change.message == "Measure 1: D3 on beat 1 is now E3."
    assert [(side.part, side.range.start.line) for side in (change.old, change.new)] == [
        ("P1", 10),
        ("spine 1", 7),
    ]


@pytest.mark.parametrize(
    ("text", "old", "new", "aspect", "words"),
    [
        (KERN, "4f#'", "4f#", "mark", "F♯4 on beat 1 has lost its staccato"),
        (KERN, "\tp\t", "\tf\t", "sign", 'the dynamic "p" on beat 1 is now the dynamic "f"'),
        (KERN, "lo", "lu", "lyric", 'the lyric "lo" on beat 2 is now the lyric "lu"'),
        (KERN, "Air", "Aria", "header", '"Aria"'),
        (KERN, "4f#'", "4a'", "pitch", "F♯4 on beat 1 is now A4"),
        (MEI, ' artic="stacc"', "", "mark", 'has lost its articulation "stacc"'),
        (MEI, ">p<", ">f<", "sign", 'the dynamic "p" on beat 2 is now the dynamic "f"'),
        (MEI, ">la<", ">lu<", "lyric", 'has the lyric "lu" in place of the lyric "la"'),
        (MEI, "Air", "Aria", "header", '"Aria"'),
    ],
    ids=lambda value: value[:12],
)
def test_within_one_format_marks_and_signs_are_compared_too(text, old, new, aspect, words):
    (change,) = compare_text(text, text.replace(old, new))
    assert (change.aspect, words in change.message) == (aspect, True), change.message


def test_new_ids_in_mei_are_no_change():
    assert compare_text(MEI, MEI.replace('one"', 'x1"').replace('two"', 'x2"')) == ()
