"""Lines and tremolos, on notes and as directions."""

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.source.edits import difference
from tests.scores import findings, first_fix, fixes, rules, score

Q = "C5:4:quarter"
ON_NOTES = ["slur", "glissando", "slide", "wavy-line"]
STARTS = {"wedge": "crescendo", "octave-shift": "down", "dashes": "start", "bracket": "start"}


def note(name, *kinds, number=1, written=Q):
    text, numbered = ("3", "") if name == "tremolo" else ("", f' number="{number}"')
    marks = "".join(
        f'<{name} type="{kind}"{numbered}' + (f">{text}</{name}>" if text else "/>") for kind in kinds
    )
    inner = f"<ornaments>{marks}</ornaments>" if name in ("wavy-line", "tremolo") else marks
    return f"{written}{{<notations>{inner}</notations>}}"


def direction(name, start, number=1, more=""):
    end = ' line-end="none"' * (name == "bracket")
    mark = f'<{name} type="{STARTS[name] if start else "stop"}" number="{number}"{end}/>'
    return f"{{<direction><direction-type>{mark}</direction-type>{more}</direction>}}"


@pytest.mark.parametrize("name", ON_NOTES)
def test_a_mark_on_notes_gets_either_end_back(name):
    start, stop = note(name, "start"), note(name, "stop")
    right = score(f"d4 2/4 {start} {stop}")
    assert rules(right) == rules(score(f"d4 1/4 {start} | {Q} | {stop}")) == []
    for wrong in (score(f"d4 2/4 {start} {Q}"), score(f"d4 2/4 {Q} {stop}")):
        assert rules(wrong) == ["spanner-unpaired"]
        title, is_confident, text = first_fix(wrong)
        assert (title[:2], is_confident, rules(text)) == ("St", False, [])
        assert text == right or name == "wavy-line"
        assert score(f"d4 2/4 {Q} {Q}") in fixes(wrong).values()


@pytest.mark.parametrize("name", STARTS)
def test_a_direction_gets_its_end_or_goes(name):
    start, stop = direction(name, True), direction(name, False)
    assert rules(score(f"d4 1/4 {start} {Q} | {Q} {stop}")) == []
    for wrong in (score(f"d4 1/4 {start} {Q}"), score(f"d4 1/4 {Q} {stop}")):
        assert rules(wrong) == ["spanner-unpaired"]
        offered = fixes(wrong)
        assert score(f"d4 1/4 {Q}") in offered.values()
        assert len(offered) > 1
        assert all(rules(text) == [] for text in offered.values())
        assert first_fix(wrong)[1] is False


def test_the_sound_of_a_removed_direction_stays():
    sound = '<sound dynamics="80"/>'
    wrong = score(f"d4 1/4 {Q} {direction('wedge', False, more=sound)}")
    assert first_fix(wrong)[2] == score(f"d4 1/4 {Q} {{{sound}}}")


def test_a_wavy_line_may_start_and_stop_on_one_note():
    trill = note("wavy-line", "start", "stop")
    assert rules(score(f"d4 1/4 {trill} | {trill} | {trill}")) == []


def test_a_tremolo_may_be_marked_on_all_notes_of_one_chord_only():
    half = "{}5:4:half*2:1"
    chord = [note("tremolo", "start", written=half.format(step)) for step in ("C", "+E")]
    assert rules(score(f"d4 2/4 {' '.join(chord)} {note('tremolo', 'stop', written=half.format('G'))}")) == []


@pytest.mark.parametrize("between", ["", "|"])
@pytest.mark.parametrize("name", ON_NOTES)
def test_ends_that_differ_in_number_are_one_finding(name, between):
    def text(number):
        return score(
            f"d4 {1 if between else 2}/4 {note(name, 'start')} {between} {note(name, 'stop', number=number)}"
        )

    (found,) = findings(text(2))
    assert found.finding.message.endswith('stops as number "2", but started as number "1".')
    assert first_fix(text(2))[2] == text(1)
    assert first_fix(text(2))[1] or name == "slur"


def test_both_ends_get_the_lower_number():
    def text(number):
        return score(f"d4 2/4 {note('slur', 'start', number=number)} {note('slur', 'stop')}")

    assert first_fix(text(2))[2] == text(1)


def test_the_start_is_renumbered_where_its_number_is_in_use():
    def text(number):
        starts = direction("dashes", True) + " " + direction("dashes", True, number)
        return score(f"d4 2/4 {starts} {Q} {direction('dashes', False, 2)} {Q} {direction('dashes', False)}")

    title, _, fixed = first_fix(text(1))
    assert (title, rules(fixed)) == ('Give the start of the dashed line the number "2"', [])


def test_a_doubled_start_loses_its_copy():
    stop = note("slur", "stop")
    wrong = score(f"d4 2/4 {note('slur', 'start', 'start')} {stop}")
    assert first_fix(wrong)[1:] == (True, score(f"d4 2/4 {note('slur', 'start')} {stop}"))


@pytest.mark.parametrize(("first", "second"), [("start", "stop"), ("stop", "start")])
def test_an_end_that_is_typed_far_off_is_met_and_lost_again(first, second):
    def text(*kinds):
        ends = [note("slur", first), note("slur", *kinds) if kinds else Q][:: 1 if first == "start" else -1]
        return score(f"d4 1/4 {Q} | {ends[0]} | {f'{Q} | ' * 12} {ends[1]} | {Q}")

    document = Document(text())
    for new, count in [(text(), 1), (text(second), 0), (text(), 1), (text(second), 0)]:
        if new != str(document.text):
            document.edit(difference(str(document.text), new))
        assert [each.finding.rule.name for each in locate(document)] == ["spanner-unpaired"] * count
