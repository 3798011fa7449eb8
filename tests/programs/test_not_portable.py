"""What `not-portable` says and mends. `test_claims.py` runs the programs on the same scores."""

import re
import subprocess
import sys

import pytest

from benchmarks.programs.stated import heard
from musicxml_lsp import SettingsError, check_path, check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.settings_file import RuleSelection
from musicxml_lsp.repair.rounds.repairing import Choice, repair
from musicxml_lsp.rules.programs.catalogue import PITFALLS
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.source.comments import ignore_comment
from musicxml_lsp.source.edits import difference
from tests.programs.samples import READ_ALIKE, SAMPLES, WORDS, written
from tests.scores import findings, fixes

RULE = "not-portable"
FOR_ALL = RuleSelection().aimed_at(["all"]).applied(Settings())
UNMARKED = SAMPLES["measure-rest-unmarked"].text
each_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
WITH_FIX = {name: sample for name, sample in SAMPLES.items() if sample.has_fix}


def said(text, targets=("all",)):
    return [finding.message for finding in check_text(text, targets=targets) if finding.rule == RULE]


def fixed(text, **options):
    return repair_text(text, unsafe=True, select=[RULE], targets=["all"], **options)


@each_sample
def test_a_finding_names_its_victims_and_is_quiet_for_the_others(sample):
    assert {
        program for program in Program if program.release in " ".join(said(sample.text))
    } == sample.victims
    assert said(sample.text, set(Program) - sample.victims) == []


@pytest.mark.parametrize("text", READ_ALIKE.values(), ids=READ_ALIKE)
def test_what_all_read_alike_has_no_finding(text):
    assert said(text) == []


def test_each_pitfall_has_a_sample():
    found = (
        each.finding for sample in SAMPLES.values() for each in findings(sample.text, FOR_ALL) if each.slot
    )
    assert {finding.detail[0] for finding in found if finding.rule.name == RULE} == set(PITFALLS)


@pytest.mark.parametrize("sample", WITH_FIX.values(), ids=WITH_FIX)
def test_the_fix_changes_no_note_and_leaves_a_clean_score(sample):
    text = fixed(sample.text).text
    assert heard(text.encode()) == [pytest.approx(note) for note in heard(sample.text.encode())]
    assert [each.message for each in check_text(text, targets=["all"]) if each.severity != "info"] == []


@each_sample
def test_plain_fix_leaves_it(sample):
    assert repair_text(sample.text, targets=["all"]).text == sample.text


@each_sample
def test_an_edit_gives_the_findings_of_a_fresh_check(sample):
    document, mended = Document(sample.text, FOR_ALL), fixed(sample.text).text
    for old, new in ((sample.text, mended), (mended, sample.text)):
        locate(document)
        document.edit(difference(old, new))
        assert [each.finding.message for each in locate(document)] == [
            each.finding.message for each in findings(new, FOR_ALL)
        ]


def test_the_message_says_what_each_program_does():
    assert said(SAMPLES["forward-ends-the-measure"].text) == [
        "Only a <forward> fills this measure up to its 2 quarters. Verovio 6.4 gives the measure 1 quarter, "
        "which shifts all that follows. So does music21 10.5."
    ]


def test_each_voice_is_written_in_one_run_with_its_signs():
    wrong = written(f"d1 2/4 E5:1:quarter <1 v2 C4:1:quarter {WORDS} v1 F5:1:quarter <1 v2 D4:1:quarter")
    assert fixed(wrong).text == written(
        f"d1 2/4 E5:1:quarter {WORDS} F5:1:quarter <2 v2 C4:1:quarter D4:1:quarter"
    )


def test_a_comment_in_a_backup_outlasts_it():
    text = SAMPLES["voices-interleaved"].text.replace("</backup>", "<!-- back --></backup>")
    assert not said(mended := fixed(text).text) and mended.count("<!-- back -->") == text.count("</backup>")


def test_a_hidden_rest_takes_the_place_of_a_forward():
    assert fixed(written("d1 2/4 C5:1:quarter >1 | C5:2:half")).text == written(
        "d1 2/4 C5:1:quarter hr:1:quarter | C5:2:half"
    )


def test_each_triplet_gets_a_bracket_of_its_own_that_does_not_show():
    text = fixed(written("d3 2/4 " + "C5:t " * 6)).text
    start, stop = 'type="start" number="1" bracket="no" show-number="none"', 'type="stop" number="1"'
    assert re.findall("<tuplet (.*?)/>", text) == [start, stop] * 2


def test_voice_numbers_carry_on():
    text = fixed(SAMPLES["voice-numbers-keep-rising"].text).text
    assert re.findall(r"<voice>(\d+)", text) == ["1", "2", "3"] * 5


def test_voices_with_opposite_stems_are_not_joined():
    stems = iter(("up", "down", "double", "none", ""))
    voices = (f"v{at} {step}4:2:half{{<stem>{next(stems)}</stem>}}" for at, step in enumerate("BGFDC", 1))
    text = written("d1 2/4 " + " <2 ".join(voices)).replace("<stem></stem>", "")
    assert said(text) and fixed(text).text == text


def _marked(name, attributes=""):
    return f"{{<notations><{name}{attributes}/></notations>}}"


def _five_voices(*notes):
    return "d2 2/4 " + " <4 ".join(f"v{at} {note}" for at, note in enumerate(notes, 1))


_START, _STOP = (_marked("slur", f' type="{end}"') for end in ("start", "stop"))
_FIGURE = "{<figured-bass><figure><figure-number>6</figure-number></figure></figured-bass>}"
_ALONE = (
    '{<notations><tuplet type="start" number="1" bracket="no" show-number="none"/>'
    '<tuplet type="stop" number="1"/></notations>}'
)
_TWO = "{0}:2:quarter {0}:2:quarter".format
_UNJOINABLE = ("B5:3:quarter. B5:1:eighth", "G5:1:eighth G5:3:quarter.")
_STACCATO = "{<notations><articulations><staccato/></articulations></notations>}"
WOULD_SHOW = {
    "stems that point apart": _five_voices(*_UNJOINABLE, _TWO("E5"), "A4:4:half", "F4:4:half"),
    "a second": _five_voices(*_UNJOINABLE, "G4:4:half", _TWO("D4"), "F4:4:half"),
    "stems that do not meet": _five_voices(*_UNJOINABLE, "C5:4:half", _TWO("D4"), "F3:4:half"),
    "a mark on one voice": _five_voices(
        *_UNJOINABLE, "C5:4:half", _TWO("D4"), "F4:4:half" + _marked("fermata")
    ),
    "a bracket that is drawn": "d3 1/4 C5:t[ D5:t hr:t] | C5:3:quarter",
    "a fermata on a note that is cut in two": f"d4 2/4 C5:5:{_marked('fermata')} D5:3:eighth.",
    "a staccato on a note that is cut in two": f"d4 2/4 C5:5:{_STACCATO} D5:3:eighth.",
}


@pytest.mark.parametrize("shorthand", WOULD_SHOW.values(), ids=WOULD_SHOW)
def test_a_fix_that_would_show_is_only_offered(shorthand):
    text = written(shorthand)
    assert fixed(text).text == text
    assert [said(each) for each in fixes(text, RULE, FOR_ALL).values()] == [[]]


def test_a_fifth_voice_joins_one_whose_stems_point_its_way():
    text = fixed(SAMPLES["five-voices-on-a-staff"].text).text
    assert re.findall(r"<step>(.).*?<voice>(.)", text)[:5] == list(zip("GECFA", "12334", strict=True))


@pytest.mark.parametrize(
    "shorthand",
    [
        f"d1 3/4 E5:2:half <2 v2 C4:1:quarter{_START} D4:1:quarter{_STOP} v1 F5:1:quarter{_START} <1 v2 D4:1:quarter"
        f" | v1 C5:3:half.{_STOP}",
        f"d1 2/4 E5:1:quarter {_FIGURE} <1 v2 C4:1:quarter v1 F5:1:quarter <1 v2 D4:1:quarter",
    ],
    ids=["slurs with one number", "a figure before a backup"],
)
def test_voices_keep_their_order_where_that_says_what_belongs_together(shorthand):
    text = written(shorthand)
    assert said(text) and fixed(text).text == text


@pytest.mark.parametrize("lead", [_FIGURE, WORDS, "gD4::eighth"])
def test_a_hidden_rest_parts_no_note_from_what_leads_to_it(lead):
    text = fixed(written(f"d3 1/4 C5:3:quarter <3 v2 >1 {lead} C4:t[ C4:t]")).text
    assert text == written(f"d3 1/4 C5:3:quarter <3 v2 hr:t{_ALONE} {lead} C4:t[ C4:t]")


def test_a_sign_lands_in_an_empty_measure_that_its_offset_reaches():
    sign = WORDS.replace("</direction>", "<offset>2</offset></direction>")
    text = fixed(written(f"d1 2/4 C5:1:quarter {sign} C5:1:quarter | | C5:2:half")).text
    assert ["rit." in measure for measure in text.split("<measure ")[1:]] == [False, True, False]


@pytest.mark.parametrize(
    ("case", "rule"),
    [
        ("empty-measure", "measure-short"),
        ("offset-past-barline", "offset-outside-measure"),
        ("note-with-no-written-value", "duration-mismatch"),
    ],
)
def test_one_cause_gives_one_finding(case, rule):
    def found(text, target):
        return [finding.rule for finding in check_text(text, targets=[target])]

    text = SAMPLES[case].text
    assert found(text, "all") == [RULE]
    assert found(text.replace("<part ", f"{ignore_comment(RULE)}<part ", 1), "all") == [rule]
    assert found(text.replace("<part ", f"{ignore_comment(rule)}<part ", 1), "all") == [RULE]


def test_a_verse_keeps_its_line_and_its_font():
    lyrics = "".join(f'<lyric number="{name}"><text>la</text></lyric>' for name in ("verse", "chorus1"))
    text = written(f"d1 2/4 C5:2:half{{{lyrics}}}")
    assert re.findall('<lyric number="(.*?)"', fixed(text).text) == ["1", "2"]
    text = text.replace(
        "<part-list", '<defaults><lyric-font number="chorus1" font-style="italic"/></defaults><part-list'
    )
    assert fixed(text).text == text


def test_verses_keep_their_order():
    lyrics = "".join(
        f'<lyric number="{name}"><text>la</text></lyric>' for name in ("part1verse2", "1", "chorus")
    )
    text = fixed(written(f"d1 2/4 C5:2:half{{{lyrics}}}")).text
    assert re.findall('<lyric number="(.*?)"', text) == ["2", "1", "3"]


def test_a_part_that_has_lost_a_note_is_not_padded():
    text = written("d1 2/4 C5:2:half | C5:1:quarter | C5:2:half", "d1 2/4 C4:2:half | C4:2:half | C4:2:half")
    assert [finding.rule for finding in check_text(text, targets=["all"])] == ["part-length-mismatch"]


def test_a_habit_is_shown_once():
    found = check_text(written("d1 3/4 " + "r:3:whole | " * 6 + "C5:3:half."), targets=["verovio"])
    assert len(found) == 6 and len({finding.habit for finding in found} - {None}) == 1


def test_what_another_fix_writes_is_made_readable_at_once_and_all_else_is_left():
    others = " ".join(f"<4 v{at} {step}3:4:half" for at, step in enumerate("GEC", 2))
    overlap = (
        f"d2 2/4 C5:2:quarter D5:2:quarter <4 E4:3:quarter. F4:1:eighth {others} | r:4:whole | C5:4:half"
    )
    document = Document(written(overlap), FOR_ALL)
    report = repair(document, Choice(min_confidence=0, only="voice-overlap"))
    assert [entry.ranked.fix.title for entry in report.ledger.entries] == [
        "Move the line from E4 on beat 1 in voice 1 to voice 5",
        "Write voices that have one rhythm as chords",
    ]
    assert [message[:25] for message in said(str(document.text))] == ["This rest fills a measure"]


def test_a_fix_is_not_made_if_a_target_could_not_read_its_result():
    others = "<4 v2 G3:4:half <4 v3 E3:1:eighth F3:3:quarter. <4 v4 C3:1:eighth D3:2:quarter C3:1:eighth"
    text = written(f"d2 2/4 C5:2:quarter D5:2:quarter <4 E4:3:quarter. F4:1:eighth {others} | C5:4:half")
    free = repair_text(text, unsafe=True, min_confidence=0)
    assert "voice-overlap" in free.fixed and said(free.text, ["musescore"]) != []
    bound = repair_text(text, unsafe=True, min_confidence=0, targets=["musescore"])
    assert (bound.text, bound.applied) == (text, ())


def test_targets_come_from_the_settings_file_unless_others_are_given(tmp_path):
    (score := tmp_path / "a.musicxml").write_text(UNMARKED)
    assert check_path(score) == check_path(score, extend_select=[RULE]) == ()
    (tmp_path / "musicxml-lsp.toml").write_text('targets = [" Verovio "]')
    assert [finding.rule for finding in check_path(score)] == [RULE]
    assert check_path(score, targets=["musescore"]) == check_path(score, targets=[]) == ()
    assert check_path(score, ignore=[RULE]) == ()


def test_an_unknown_target_is_named():
    with pytest.raises(SettingsError, match='"finale" is no target'):
        check_text(UNMARKED, targets=["finale"])


def test_the_command_takes_targets_with_commas_and_keeps_their_results_apart(tmp_path):
    (score := tmp_path / "a.musicxml").write_text(UNMARKED)

    def status(*options):
        return subprocess.run([sys.executable, "-m", "musicxml_lsp", "check", score, *options]).returncode

    assert [status("--target", names) for names in ("musescore,music21", "music21,verovio")] == [0, 1]


def test_a_check_with_no_targets_imports_no_pitfall():
    program = f"import sys, musicxml_lsp; musicxml_lsp.check_text({UNMARKED!r}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout.split()
    assert [name for name in modules if ".rules.programs." in name] == [
        "musicxml_lsp.rules.programs.not_portable"
    ]
