import re

import pytest

from musicxml_lsp import check_text, repair_text
from tests.fix_tables import among_the_fixes, as_first_fix
from tests.scores import fixes, rules, score


def guitar(capo="", low="E2"):
    strings = "".join(
        f'<staff-tuning line="{line}"><tuning-step>{step}</tuning-step><tuning-octave>{octave}</tuning-octave></staff-tuning>'
        for line, (step, octave) in enumerate((low, "A2", "D3", "G3", "B3", "E4"), 1)
    )
    return f"d1 2/4 {{<attributes><staff-details>{strings}{capo and f'<capo>{capo}</capo>'}</staff-details></attributes>}}"


def at(pitch, string, fret, more=""):
    technical = f"<technical><string>{string}</string><fret>{fret}</fret>{more}</technical>"
    return f"{pitch}:1:quarter{{<notations>{technical}</notations>}}"


def on_string(pitch, string):
    return at(pitch, string, 0).replace("<fret>0</fret>", "")


def tied(note, ends):
    return note.replace("quarter", f"quarter{ends}")


BEND = at("A3", 3, 2, "<bend><bend-alter>2</bend-alter></bend>")
GUITAR, OPEN = guitar(), at("E4", 1, 0)
LOW_D = '<staff-tuning line="1"><tuning-step>D</tuning-step><tuning-octave>2</tuning-octave></staff-tuning>'
DROPPED = f"{{<attributes><staff-details>{LOW_D}</staff-details></attributes>}}"


def sung(pitch, *lyrics):
    """A lyric is its words, after its attributes and a colon."""
    texts = (lyric.rpartition(":") for lyric in lyrics)
    inner = "".join(
        f"<lyric{attributes and ' '}{attributes}><text>{text}</text></lyric>" for attributes, _, text in texts
    )
    return f"{pitch}:1:quarter{{{inner}}}"


DIAGRAM = (
    "<frame><frame-strings>4</frame-strings><frame-frets>4</frame-frets>"
    "<frame-note><string>5</string><fret>3</fret></frame-note></frame>"
)
ONE, TWO, THREE = (f'number="{number}":' for number in "123")


def words(offset=None):
    inner = "" if offset is None else f"<offset>{offset}</offset>"
    return f"{{<direction><direction-type><words>rit.</words></direction-type>{inner}</direction>}}"


def chord_symbol(inner=""):
    return f"{{<harmony><root><root-step>C</root-step></root><kind>major</kind>{inner}</harmony>}}"


@pytest.mark.parametrize(
    "part",
    [
        f"{guitar(capo='2')} {at('B3', 3, 2)} {at('F#4', 1, 0)}",
        f"{GUITAR} {at('E2', 6, 0)} {OPEN} | {DROPPED} {at('D2', 6, 0)} {OPEN}",
        f"{GUITAR} {at('A4', 3, 2)} {at('E5', 1, 0)}",
        f"{GUITAR} {at('B5', 1, 7, '<harmonic/>')} {OPEN}",
        f"{GUITAR} {at('A3', 3, 2, '<bend><bend-alter>2</bend-alter></bend>')} {at('B3', 3, 2)}",
        f"{GUITAR} {OPEN} {BEND} | {at('B3', 3, 2)} {OPEN}",
        f"{GUITAR} {BEND} {tied(at('B3', 3, 2), '~')} | {tied(at('B3', 3, 2), '_')} {OPEN}",
        f"{GUITAR} {on_string('A3', 3)} {on_string('+B3', 2)} {OPEN}",
        f"d1 2/4 {at('A4', 1, 0)} {at('G4', 4, 0)}",
        f"d1 1/4 {sung('C5', ONE + 'a', TWO + 'b')}",
        "d1 1/4 " + sung("C5", 'name="verse":a', 'name="chorus":b'),
        "d1 1/4 " + sung("C5", 'time-only="1":a', 'time-only="2, 3":b'),
        f"d1 2/4 {words(2)} C5:2:half {words(-2)} | C5:2:half",
    ],
)
def test_right_notation_is_quiet(part):
    assert [rule for rule in rules(score(part)) if rule != "accidental-missing"] == []


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (
            f"{guitar(capo='2')} {at('A3', 3, 2)} {at('F#4', 1, 0)}",
            "Fret 2 of string 3 gives B3, with the capo at 2, but the pitch is A3.",
        ),
        (f"{GUITAR} {at('A4', 3, 2)} {OPEN}", "Fret 2 of string 3 gives A3, but the pitch is A4."),
        (f"{GUITAR} {at('A3', 7, 2)} {OPEN}", "This note is on string 7, but the tuning has 6 strings."),
        (f"d1 1/4 {at('A3', 3, 2)} {at('+B3', 3, 4)}", "B3 and A3 are both on string 3."),
        (f"d1 1/4 {on_string('A3', 3)} {on_string('+B3', 3)}", "B3 and A3 are both on string 3."),
        (f"{GUITAR} {on_string('A3', 7)} {OPEN}", "This note is on string 7, but the tuning has 6 strings."),
        (
            f"{GUITAR} {BEND} {at('B3', 3, 2)} | {at('B3', 3, 2)} {OPEN}",
            "Fret 2 of string 3 gives A3, but the pitch is B3.",
        ),
        (
            f"d1 1/4 {chord_symbol(DIAGRAM)} C5:1:quarter",
            "This chord diagram uses string 5, but has 4 strings.",
        ),
        (
            f"d1 1/4 {sung('C5', 'a', ONE + 'b')}",
            'Two lyrics of this note have the number "1", so they are in one verse.',
        ),
        (
            f"d1 2/4 {words(-1)} C5:2:half",
            "This offset puts its sign a quarter before the start of the measure.",
        ),
    ],
)
def test_one_finding(part, message):
    assert [finding.message for finding in check_text(score(part))] == [message]


test_the_first_fix = as_first_fix(
    [
        ("Set the string to 3", f"{GUITAR} {at('A3', 2, 2)} {OPEN}", f"{GUITAR} {at('A3', 3, 2)} {OPEN}"),
        (
            "Keep only fret 2",
            f"{GUITAR} {at('A3', 3, 2, '<fret>5</fret>')} {OPEN}",
            f"{GUITAR} {at('A3', 3, 2)} {OPEN}",
        ),
        (
            "Number the verses",
            f"d1 1/4 {sung('C5', ONE + 'a', THREE + 'b', THREE + 'c')}",
            f"d1 1/4 {sung('C5', ONE + 'a', TWO + 'b', THREE + 'c')}",
        ),
        (
            "Number the verses",
            f"d1 1/4 {sung('C5', TWO + 'a', TWO + 'b', ONE + 'c')}",
            f"d1 1/4 {sung('C5', TWO + 'a', THREE + 'b', ONE + 'c')}",
        ),
        (
            "Remove the repeated lyric",
            f"d1 1/4 {sung('C5', ONE + 'a', ONE + 'a')}",
            f"d1 1/4 {sung('C5', ONE + 'a')}",
        ),
        (
            "Move the sign to beat 2 of measure 3",
            f"d1 2/4 {words(5)} C5:2:half | C5:2:half | d4 C5:8:half",
            f"d1 2/4 C5:2:half | C5:2:half | d4 {words(4)} C5:8:half",
        ),
        (
            "Move the sign to beat 2 of measure 1",
            f"d1 2/4 C5:1:quarter D5:1:quarter | {chord_symbol('<offset>-1</offset>')} C5:2:half",
            f"d1 2/4 C5:1:quarter {chord_symbol()} D5:1:quarter | C5:2:half",
        ),
    ]
)
test_a_rival_fix = among_the_fixes(
    [
        ("Set the fret to 4", f"{GUITAR} {at('B3', 3, 2)} {OPEN}", f"{GUITAR} {at('B3', 3, 4)} {OPEN}"),
        ("Make it sound as A3", f"{GUITAR} {at('B3', 3, 2)} {OPEN}", f"{GUITAR} {at('A3', 3, 2)} {OPEN}"),
        (
            "Play B3 on string 2 at fret 0",
            f"{GUITAR} {at('A3', 3, 2)} {at('+B3', 3, 4)} {OPEN}",
            f"{GUITAR} {at('A3', 3, 2)} {at('+B3', 2, 0)} {OPEN}",
        ),
        (
            "Put the sign at the end of the measure",
            f"d1 2/4 {words(7)} C5:2:half",
            f"d1 2/4 {words(2)} C5:2:half",
        ),
        ("Remove the <offset>", f"d1 2/4 {words(7)} C5:2:half", f"d1 2/4 {words()} C5:2:half"),
    ]
)


def test_verses_with_no_numbers_are_one_finding_and_one_fix_however_long_the_song():
    def song(first, second):
        stanza = " | ".join([sung("C5", first + "a", second + "b")] * 6)
        return score(f"d1 1/4 {stanza} | {' r:1:quarter |' * 10} {stanza}")

    assert rules(song("", "")) == ["lyric-duplicate"]
    assert fixes(song("", "")) == {"Number the verses on 12 notes": song(ONE, TWO)}


def test_a_string_that_is_tuned_wrongly_is_one_habit():
    text = score(guitar(low="D2") + " " + " | ".join([f"{at('E2', 6, 0)} {OPEN}"] * 6))
    assert [finding.habit for finding in check_text(text)] == ["frets-off-by-2"] * 6


def printed(shorthand, number=""):
    """A score in which `80+100` is a note with lyrics so far below the staff, and `/` starts a system."""

    def note(heights):
        lyrics = (f'{number}default-y="-{y}":la{heights.start()}-{y}' for y in heights[0].split("+"))
        return sung("C5", *lyrics)

    part = re.sub(r"[\d+]+", note, shorthand).replace(" / ", ' | {<print new-system="yes"/>} ')
    return score(f"d1 2/4 {part}")


@pytest.mark.parametrize(
    ("text", "verses"),
    [
        (printed("80+100 100 | 80 80+100"), "122112"),
        (printed("80+100 100 | 80 80+100", 'number="1" '), "122112"),
        (printed("100 80 | 80+100 80+100 | 102 80"), "21121221"),
        (printed("100+80 80+100"), "2112"),
        (printed("80+100+120 100+120 | 80+120 120"), "12323133"),
        (printed("80+100 100 / 100 100+120"), "122112"),
    ],
    ids=["alone", "one number", "before and after", "lower first", "three verses", "two systems"],
)
def test_a_syllable_joins_the_verse_on_whose_line_it_is_printed(text, verses):
    mended = repair_text(text, unsafe=True).text
    assert "".join(re.findall(r'<lyric[^>]* number="(\d)"', mended)) == verses


@pytest.mark.parametrize("shorthand", ["80+100 130", "80+100 80 / 100 100", "80+100 100 | 100+120 100"])
def test_verses_are_left_to_a_person_where_a_syllable_is_on_no_known_line(shorthand):
    text = printed(shorthand)
    assert repair_text(text, unsafe=True).text == text
    assert [rules(each) for each in fixes(text).values()] == [[]]


@pytest.mark.parametrize(("first", "second"), ["31", "13"])
def test_of_two_strings_for_one_fret_the_one_that_gives_the_pitch_stays(first, second):
    note = at("A3", first, 2).replace("<fret>", f"<string>{second}</string><fret>")
    text = score(f"{GUITAR} {note} {OPEN}")
    assert [each.message for each in check_text(text)] == [
        f"This note has one fret, but 2 strings: {first} and {second}."
    ]
    assert fixes(text) == {"Keep only string 3": score(f"{GUITAR} {at('A3', 3, 2)} {OPEN}")}
    assert rules(text.replace("<fret>2</fret>", "")) == []


@pytest.mark.parametrize(
    ("lines", "lone", "between"),
    [
        (('default-y="-60"', 'default-y="-80"'), 'placement="below"', 0),
        (('default-y="-80"', 'default-y="-100"'), 'number="1" default-y="-100"', 0),
        (('default-y="-80"', 'default-y="-100"'), 'default-y="-100"', 20),
        (('placement="below"', 'placement="above"'), "", 0),
    ],
)
def test_verses_are_not_numbered_unasked_where_a_lone_syllable_may_be_in_either(lines, lone, between):
    def sung(*places):
        return "C5:1:quarter{" + "".join(f"<lyric {place}><text>la</text></lyric>" for place in places) + "}"

    text = score("d1 1/4 " + " | ".join([*[sung(*lines)] * 4, *["C5:1:quarter"] * between, sung(lone)]))
    repaired = repair_text(text, unsafe=True)
    assert (repaired.text, {each.rule for each in repaired.left}) == (text, {"lyric-duplicate"})
