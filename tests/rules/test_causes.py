"""One cause, one finding: kinds of cascade and false alarm that real scores hold."""

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.rules.base import RuleOptions
from tests.scores import findings, rules, score

Q = "C5:4:quarter"
T = "4:eighth*3:2"
CASES = {
    "voices padded to an overflow": (f"d4 1/4 r:6: <6 v2 {Q} D5:2:eighth <6 v3 {Q} >2", ["measure-overflow"]),
    "two overflows of their own": (f"d4 1/4 {Q} D5:2:eighth <6 v2 C4:8:half", ["measure-overflow"] * 2),
    "a lost backup moves every later voice": (
        f"d4 1/4 {Q} v2 {Q} <4 v3 >2 C4:2:eighth",
        ["measure-overflow"],
    ),
    "a forward that makes up for too long a backup": (f"d4 1/4 {Q} <8 >4 v2 {Q}", ["move-outside-measure"]),
    "odd backups that merge lines": (
        "d480 1/4 C5:240:eighth <27 D5:240:eighth <33 E5:60:32nd",
        ["voice-overlap"],
    ),
    "a move that is odd through a wrong duration": (
        "d480 1/4 C5:239:quarter >241 <480",
        ["duration-mismatch"],
    ),
    "moves after an odd one": ("d480 C5:960:half <960 v2 >46 C4:60:32nd >7 C4:60:32nd", ["move-suspicious"]),
    "a wrong type inside a bracket": (f"d12 C5:{T}[ D5:4:16th*3:2 E5:{T}]", ["duration-mismatch"]),
    "a lost chord inside a bracket": (f"d12 1/4 C5:{T}[ E5:{T} D5:{T} E5:{T}]", ["measure-overflow"]),
    "a bracket over both staves of an overlapping voice": (
        f"d12 {{<attributes><staves>2</staves></attributes>}} s1 C5:{T}[ s2 D4:{T} <2 E4:{T}]",
        ["voice-overlap"],
    ),
    "a rest as long as the measure, before other notes": (
        "d4 2/4 r:8:quarter C4:4:quarter",
        ["duration-mismatch"],
    ),
    "a tie between two pitches": (f"d4 1/4 {Q}~ | C4:4:quarter_", ["tie-unpaired"]),
    "a stop lost in a chain": (f"d4 {Q}~ {Q}~ {Q}_", ["tie-unpaired"]),
    "a tie arrives as a unison leaves": (f"d4 2/4 C5:8:half~ | C5:8:half~ <8 v2 {Q}_ | C5:8:half_", []),
    "a broken chord joins a tied unison": (f"d4 C5:2:eighth~ E5:2:eighth {Q}_ <8 v2 {Q}~ {Q}_", []),
    "two voices tied into one note": (f"d4 {Q}~ {Q}_ <8 v2 {Q}~", []),
    "triplets with no ratio are not wrong divisions": (
        "d12 2/4 " + "C5:4:eighth " * 6,
        ["duration-mismatch"],
    ),
    "whole-measure rests witness the divisions": (
        "d8 1/4 " + " | ".join(['{<note><rest measure="yes"/><duration>4</duration></note>}'] * 4),
        ["divisions-mismatch"],
    ),
}


@pytest.mark.parametrize(("shorthand", "expected"), CASES.values(), ids=CASES)
def test_findings(shorthand, expected):
    assert rules(score(shorthand)) == expected


def test_an_overflow_is_reported_on_the_notes_and_not_on_their_padding():
    (found,) = findings(score(f"d4 1/4 r:6: <6 v2 {Q} D5:2:eighth"))
    assert found.finding.voice == "2"
    assert found.finding.message == "Voice 2 runs an eighth past the barline: 1½ quarters in 1/4."


def test_strict_moves_is_the_papers_test():
    text = score(f"d12 1/4 C5:{T} D5:{T} E5:{T} <4 v2 C4:{T}")
    assert rules(text) == []
    assert rules(text, Settings(options=RuleOptions(strict_moves=True))) == ["move-suspicious"]


def test_a_namespace_on_the_root_does_not_hide_the_part_list():
    text = score(f"d4 1/4 {Q}").replace("<score-partwise", '<score-partwise xmlns="urn:music"')
    assert rules(text) == ["schema"]


def test_a_decimal_duration_is_not_rounded_to_whole_divisions():
    text = score("d1 2/4 C5:0.333:eighth D5:0.333:eighth E5:0.334:eighth C5:1:quarter | C5:2:half")
    assert set(rules(text)) == {"duration-mismatch"}
    assert "duration-rounded" in rules(score("d1 1/4 " + "C5:0.333:eighth*3:2 " * 3))
