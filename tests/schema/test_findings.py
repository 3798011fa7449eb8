"""What `schema` says, where, and what its first fix does."""

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.formats.musicxml.note_cache import NoteCache
from musicxml_lsp.rules.registry import DEFAULT
from musicxml_lsp.source.edits import Edit
from tests.scores import findings, fixes, rules, score
from tests.source.forms import timewise

MORE = '<stem>up</stem><notations><fermata type="upright"/></notations><lyric><text>la</text></lyric>'
WORDS = "<direction-type><words>dolce</words></direction-type>"
RIGHT = score(f"d1 2/4 {{<direction>{WORDS}</direction>}} C#5:1:quarter{{{MORE}}} D5:1:quarter | r:2:half")
PITCH = "<pitch><step>D</step><octave>5</octave></pitch>"
NAME = "<part-name>Piano</part-name>"
FERMATA = '<fermata type="upright"/>'
LYRIC = "<lyric><text>la</text></lyric>"

# The right text, the slip, the start of the squiggle, the message, and the fix that restores the text.
SLIPS = [
    (
        ">up<",
        ">Up<",
        "<stem>",
        '"Up" is no stem direction. Use down, up, double or none.',
        "Set <stem> to up",
    ),
    (">D<", ">d<", "<step>", '"d" is no note name. Use A, B, C, D, E, F or G.', "Set <step> to D"),
    (
        "<octave>5",
        "<octave>5.0",
        "<octave>",
        '<octave> must be a whole number from 0 to 9, not "5.0".',
        "Set <octave> to 5",
    ),
    (
        '"upright"',
        '"uprite"',
        "<fermata",
        'The type of <fermata> must be upright or inverted, not "uprite".',
        'Set type="upright"',
    ),
    (
        "<fermata type",
        "<fermata tpye",
        "<fermata",
        "<fermata> has no attribute tpye. Did you mean type?",
        "Rename it to type",
    ),
    (
        "<stem>",
        '<stem wobble="1">',
        "<stem ",
        "<stem> has no attribute wobble.",
        'Remove wobble="1" from <stem>',
    ),
    (
        "<stem>up</stem>",
        "<stemm>up</stemm>",
        "<stemm>",
        "<note> has no element <stemm>. Did you mean <stem>?",
        "Rename it to <stem>",
    ),
    (
        PITCH,
        PITCH.replace("pitch", "pich"),
        "<pich>",
        "<note> has no element <pich>. Did you mean <pitch>?",
        "Rename it to <pitch>",
    ),
    ("<stem>", "<xyz/><stem>", "<xyz/>", "<note> has no element <xyz>.", "Remove <xyz>"),
    (
        "<alter>1</alter><octave>5</octave>",
        "<octave>5</octave><alter>1</alter>",
        "<alter>",
        "<alter> must come before <octave>.",
        "Move <alter> before <octave>",
    ),
    (
        f"{PITCH}<duration>1</duration><voice>1</voice><type>quarter</type>",
        f"<type>quarter</type>{PITCH}<duration>1</duration><voice>1</voice>",
        "<type>",
        "<type> must come after <voice>.",
        "Move <type> after <voice>",
    ),
    (
        "<stem>up</stem>",
        "<stem>up</stem>" * 2,
        "<stem>up</stem><not",
        "This <note> has one <stem> too many.",
        "Remove this <stem>",
    ),
    (
        f"<notations>{FERMATA}</notations>",
        FERMATA,
        "<fermata",
        "<fermata> belongs in <notations>, not directly in <note>.",
        "Put <fermata> in a new <notations>",
    ),
    (
        f"{FERMATA}</notations>",
        f"</notations>{FERMATA}",
        "<fermata",
        "<fermata> belongs in <notations>, not directly in <note>.",
        "Move <fermata> into <notations>",
    ),
    (
        PITCH,
        "<step>D</step><octave>5</octave>",
        "<step>",
        "<step> belongs in <pitch>, not directly in <note>.",
        "Put <step> in a new <pitch>",
    ),
    (
        f"</notations>{LYRIC}",
        f"{LYRIC}</notations>",
        "<lyric>",
        "<lyric> belongs in <note>, not in <notations>.",
        "Move <lyric> out of <notations>",
    ),
    (
        "</stem>",
        "</stem>x",
        "<stem>",
        'The text "x" after this <stem> stands loose in <note>.',
        "Remove the text",
    ),
    (
        "</direction>",
        "</direction>x",
        "<direction>",
        'The text "x" after this <direction> stands loose in <measure>.',
        "Remove the text",
    ),
    (
        'number="2">',
        'number="2">x',
        "<measure",
        '<measure> holds only elements, but has the text "x".',
        "Remove the text",
    ),
    (
        '<measure number="2">',
        "<measure>",
        "<measure>",
        "This <measure> needs the attribute number.",
        'Add number="2"',
    ),
    (
        NAME,
        NAME.replace("-", "_"),
        "<part_name>",
        "<score-part> has no element <part_name>. Did you mean <part-name>?",
        "Rename it to <part-name>",
    ),
    (
        "<score-partwise ",
        '<score-partwise xmlns="urn:a" ',
        "<score-partwise",
        'MusicXML has no namespace, but this <score-partwise> is put in "urn:a".',
        "Remove the namespace",
    ),
]


def said(text, settings=None):
    return [
        found.finding.message for found in findings(text, settings) if found.finding.rule.name == "schema"
    ]


def note(xml):
    return score(f"d1 1/4 C5:1:quarter{{{xml}}}")


def beside(xml):
    return score(f"d1 1/4 {{{xml}}} C5:1:quarter")


@pytest.mark.parametrize(("right", "slip", "under", "message", "title"), SLIPS, ids=[s[3] for s in SLIPS])
def test_a_slip_is_one_finding_whose_first_fix_undoes_it(right, slip, under, message, title):
    text = RIGHT.replace(right, slip, 1)
    [found] = [
        found for found in findings(text) if "xmlns" not in slip or found.finding.rule.name == "schema"
    ]
    assert (found.finding.rule.name, found.finding.message) == ("schema", message)
    assert text[found.span.start :].startswith(under)
    assert next(iter(fixes(text, "schema").items())) == (title, RIGHT)


def test_a_timewise_score():
    text = timewise(RIGHT)
    assert rules(text) == []
    wrong = text.replace(">up<", ">Up<").replace('number="2"', 'number="2" implicit="false"')
    assert rules(wrong) == ["schema", "schema"]
    assert next(iter(fixes(wrong.replace(">Up<", ">up<")))) == 'Set implicit="no"'


def test_faults_behind_an_unexpected_child_are_found_too():
    text = note("<xyz/><stem>sideways</stem><notations><slur/></notations>").replace("<note>", "<zyx/><note>")
    assert said(text) == [
        "<measure> has no element <zyx>.",
        "<note> has no element <xyz>.",
        '"sideways" is no stem direction. Use down, up, double or none.',
        "This <slur> needs the attribute type: start, stop or continue.",
    ]


def test_a_missing_child():
    assert said(RIGHT.replace(PITCH, "")) == ["This <note> has no <pitch>, <unpitched> or <rest>."]
    assert fixes(RIGHT.replace(NAME, ""))["Add <part-name/>"] == RIGHT.replace(NAME, "<part-name/>")
    assert list(fixes(beside("<figured-bass/>"))) == ["Add <figure/>", "Remove <figured-bass>"]


def test_children_that_rule_each_other_out():
    assert said(RIGHT.replace(PITCH, PITCH + "<rest/>")) == [
        "One <note> cannot have both <pitch> and <rest>."
    ]
    grace = score("d1 1/4 gD5:1:eighth C5:1:quarter")
    assert said(grace) == ["A grace note takes no time, so it has no <duration>."]
    assert next(iter(fixes(grace).values())) == score("d1 1/4 gD5::eighth C5:1:quarter")


def test_a_cue_note_keeps_its_drawn_tie():
    text = score("d1 2/4 cC5:1:quarter~ C5:1:quarter_")
    assert fixes(text) == {"Remove <tie>": text.replace('<tie type="start"/>', "")}
    undrawn = text.replace('<notations><tied type="start"/></notations>', "")
    assert fixes(undrawn) == {"Replace <tie> by <tied>": text.replace('<tie type="start"/>', "")}


def test_a_cue_note_with_two_ties_is_one_finding():
    text = score("d1 3/4 C5:1:quarter~ cC5:1:quarter_~ C5:1:quarter_")
    assert said(text) == ["A cue note is silent, so it has no <tie>. <tied> alone draws its tie."]
    assert fixes(text) == {"Remove <tie>": text.replace('<tie type="stop"/><tie type="start"/>', "")}


def test_a_move_keeps_lines_and_comments():
    lines = "<pitch>\r\n  <step>D</step>\r\n  {}\r\n  {} <!-- sharp -->\r\n</pitch>"
    text = RIGHT.replace(PITCH, lines.format("<octave>5</octave>", "<alter>1</alter>"))
    assert "<step>D</step>\r\n  <alter>1</alter>\r\n  <octave>5</octave>" in (
        after := next(iter(fixes(text).values()))
    )
    assert "<!-- sharp -->" in after


def test_the_part_list_moves_in_front_of_the_parts():
    listed = RIGHT[RIGHT.index("\n  <part-list>") : RIGHT.index("\n  <part id")]
    text = RIGHT.replace(listed, "").replace("</part>", "</part>" + listed)
    assert fixes(text) == {"Move <part-list> before <part>": RIGHT}


def test_ids_of_the_header_must_differ():
    instrument = '<score-instrument id="P1"><instrument-name/></score-instrument>'
    assert said(RIGHT.replace(NAME, NAME + instrument)) == ['An earlier element has the id "P1" too.']


def test_an_unusable_part_id_is_reported_where_it_is_declared():
    [found] = findings(RIGHT.replace('"P1"', '"1"'))
    assert found.finding.message.startswith("The id of <score-part> must be a name that starts with a letter")


@pytest.mark.parametrize(
    ("right", "slip", "rule"),
    [
        (">quarter<", ">crotchet<", "invalid-value"),
        ("<duration>1</duration>", "", "invalid-value"),
        ("<duration>1</duration>", "<durtion>1</durtion>", "invalid-value"),
        ("<duration>1", "<duration>-1", "invalid-value"),
        ("<divisions>1", "<divisions>0", "invalid-value"),
        ("<beat-type>4</beat-type>", "", "invalid-value"),
        ("</measure>", "<backup>2</backup></measure>", "invalid-value"),
        ("<duration>1", "<duration>0", "duration-mismatch"),
        ("<octave>5", "<octave>" + "5" * 70, "unreadable-file"),
        ('<part id="P1">', "<part>", "part-list-mismatch"),
        ('<score-part id="P1">', "<score-part>", "part-list-mismatch"),
        (f'<score-part id="P1">{NAME}</score-part>', "", "part-list-mismatch"),
    ],
)
def test_what_another_rule_reports_is_left_to_it(right, slip, rule):
    assert rules(RIGHT.replace(right, slip, 1)) == [rule]


def test_a_breach_hides_no_other_finding():
    assert rules(score("d1 2/4 C5:2:half +E5:1:{<stem>Up</stem>}")) == ["chord-duration", "schema"]


@pytest.mark.parametrize(
    "text",
    [
        RIGHT.replace(">up<", "> up\n<"),
        RIGHT.replace("<stem>", '<stem xmlns:my="urn:my" my:length="2">'),
        note('<my:mark xmlns:my="urn:my"/>'),
        note("<notations/>"),
        score("d2 C5:3:quarter.").replace("<dot/>", "<dot> </dot>"),
    ],
)
def test_the_exceptions_are_quiet(text):
    assert rules(text) == []


@pytest.mark.parametrize(
    "xml",
    [
        "<measure-style><multiple-rest/></measure-style>",
        "<staff-details><staff-lines>6</staff-lines><staff-tuning><tuning-step>E</tuning-step>"
        "<tuning-octave>2</tuning-octave></staff-tuning></staff-details>",
    ],
)
def test_what_an_earlier_version_allowed_passes_in_that_version_only(xml):
    text, cache = beside(f"<attributes>{xml}</attributes>"), NoteCache()
    assert locate(Document(text.replace('"4.0"', '"3.1"'), cache=cache)) == []
    assert len(locate(Document(text, cache=cache))) == 1


@pytest.mark.parametrize(("right", "slip"), [slip[:2] for slip in SLIPS[:-1]])
def test_what_was_read_before_hides_no_fault(right, slip):
    text, cache = RIGHT.replace(right, slip, 1), NoteCache()
    assert locate(Document(RIGHT, cache=cache)) == []
    assert locate(Document(text, Settings(DEFAULT - {"schema"}), cache)) == []
    assert [len(locate(Document(text, cache=cache))) for _ in range(2)] == [1, 1]


def test_a_pitch_behind_a_known_rest_is_not_taken_as_read():
    text = score(f"d1 1/4 C5:1:quarter | D5:1:quarter | r:1:quarter | r:1:quarter{{{PITCH}}} | r:1:quarter")
    assert rules(text) == ["schema"]


def test_findings_follow_edits():
    document = Document(RIGHT)
    for old in (">up<", "part-name>Piano</part-name"):
        at = RIGHT.index(old)
        document.edit(Edit(at, at + len(old), old.upper()))
        assert len(locate(document)) == 1
        document.edit(Edit(at, at + len(old), old))
        assert locate(document) == []


def test_thousands_of_faults_in_one_element():
    assert len(said(note(f"<notations>{'<slur/>' * 8000}</notations>"))) == 8000
    assert len(said(note("<stem>up</stem>" * 200))) == 199
