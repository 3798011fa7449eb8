"""Three small scores, and what their merge is."""

import pytest

from benchmarks.versions.merges import differences, on_one_line, rescaled
from musicxml_lsp.merge.scores import merge_texts
from musicxml_lsp.source.limits import Unreadable
from tests.scores import fixes, rules, score
from tests.source.forms import timewise

C, D, E, F, G, A, B = (f"{step}5:1:quarter" for step in "CDEFGAB")
START = "d1 2/4"
TUNE = f"{START} {C} {D} | {E} {F} | {G} {A} | {B} {C}"
STACCATO = "{<notations><articulations><staccato/></articulations></notations>}"
ACCENT = STACCATO.replace("staccato", "accent")
LA, LU = (f"{{<lyric><text>{text}</text></lyric>}}" for text in ("la", "lu"))
P, FF = (
    f"{{<direction><direction-type><dynamics><{name}/></dynamics></direction-type></direction>}}"
    for name in ("p", "ff")
)
NOTATED_FF = "{<notations><dynamics><ff/></dynamics></notations>}"
GRACE = "gA5::eighth"
DOLCE = "{<direction><direction-type><words>dolce</words></direction-type></direction>}"


def merged(base, ours, theirs):
    result = merge_texts(base, ours, theirs)
    assert not result.conflicts
    return result.text


def both_ways(base, ours, theirs):
    return merged(base, ours, theirs), merged(base, theirs, ours)


def measure(notes):
    return score(f"{START} {notes}")


COMBINED = {
    "two pitches": (f"{C} {D}", f"{E} {D}", f"{C} {F}", f"{E} {F}"),
    "the same change": (f"{C} {D}", f"{E} {D}{LA}", f"{E} {D}", f"{E} {D}{LA}"),
    "a pitch and a lyric": (f"{C} {D}", f"{E} {D}", f"{C}{LA} {D}", f"{E}{LA} {D}"),
    "a mark and a lyric": (
        f"{C} {D}",
        f"{C}{LA} {D}",
        f"{C}{STACCATO} {D}",
        f"{C}{STACCATO[:-1]}{LA[1:]} {D}",
    ),
    "one mark goes and another comes": (
        f"{C}{STACCATO} {D}",
        f"{C} {D}",
        f"{C}{STACCATO.replace('<staccato/>', '<staccato/><accent/>')} {D}",
        f"{C}{ACCENT} {D}",
    ),
    "a split note and a sign after it": (
        "d2 C5:2:quarter D5:2:quarter",
        "d2 C5:1:eighth E5:1:eighth D5:2:quarter",
        f"d2 C5:2:quarter {P} D5:2:quarter",
        f"d2 C5:1:eighth E5:1:eighth {P} D5:2:quarter",
    ),
    "a chord note and a sign": (f"{C} {D}", f"{C} +{E} {D}", f"{C} {P} {D}", f"{C} +{E} {P} {D}"),
    "a grace note and its main note's pitch": (f"{C} {D}", f"{C} {GRACE} {D}", f"{C} {E}", f"{C} {GRACE} {E}"),
    "a grace note and a lost note of its chord": (f"{C} +{E} {D}", f"{GRACE} {C} +{E} {D}", f"{C} {D}", f"{GRACE} {C} {D}"),
    "dynamics on two beats": (f"{C} {D}", f"{P} {C} {D}", f"{C} {D}{NOTATED_FF}", f"{P} {C} {D}{NOTATED_FF}"),
    "the same new sign": (f"{C} {D}", f"{P} {C} {E}", f"{P} {C} {D}", f"{P} {C} {E}"),
    "voices in another order": (
        f"{C} {D} <2 v2 {E} {F}",
        f"v2 {E} {F} <2 v1 {C} {D}",
        f"{C} {A} <2 v2 {E} {F}",
        f"v2 {E} {F} <2 v1 {C} {A}",
    ),
    "a transposed scale and a mark": (
        "d2 C5:1:eighth D5:1:eighth C5:1:eighth D5:1:eighth",
        "d2 D5:1:eighth E5:1:eighth D5:1:eighth E5:1:eighth",
        f"d2 C5:1:eighth D5:1:eighth{LA} C5:1:eighth D5:1:eighth",
        f"d2 D5:1:eighth E5:1:eighth{LA} D5:1:eighth E5:1:eighth",
    ),
    "two breaks": (
        f"{C} {D}",
        f'{C} {D} {{<print new-system="yes"/>}}',
        f'{C} {D} {{<print new-system="yes" page-number="2"/>}}',
        f'{C} {D} {{<print new-system="yes" page-number="2"/>}}',
    ),
    "two comments": (f"{C} {D}", f"{{<!-- a -->}} {C} {D}", f"{C} {D} {{<!-- b -->}}", f"{{<!-- a -->}} {C} {D} {{<!-- b -->}}"),
}  # fmt: skip


@pytest.mark.parametrize("versions", COMBINED.values(), ids=COMBINED)
def test_changes_to_different_things_combine(versions):
    *sides, both = map(measure, versions)
    assert both_ways(*sides) == (both, both)


@pytest.mark.parametrize(
    "versions",
    [
        (f"{C}{STACCATO} {D}", f"{C}{ACCENT} {D}", f"{DOLCE} {C}{STACCATO} {D}", f"{DOLCE} {C}{ACCENT} {D}"),
        (f"{C} {D}", f"{C}{STACCATO} {D}", f"{C}{ACCENT} {D}", f"{C}{STACCATO[:-1]}{ACCENT[1:]} {D}"),
        (f"{C} {D}", f"{P} {C} {D}", f"{DOLCE} {C} {D}", f"{P} {DOLCE} {C} {D}"),
        (
            f"{C} {D}",
            f"{C} {D} <2 v2 {E} {F}",
            f"{C} {D} <2 v3 {G} {A}",
            f"{C} {D} <2 v2 {E} {F} <2 v3 {G} {A}",
        ),
    ],
)
def test_both_may_add_beside_each_other(versions):
    *sides, both = map(measure, versions)
    assert [differences(both, text) for text in both_ways(*sides)] == [[], []]


CONFLICTS = {
    "two pitches": (f"{C} {D}", f"{E} {D}", f"{F} {D}"),
    "a step and an octave": (f"{C} {D}", f"{E} {D}", f"C6:1:quarter {D}"),
    "a pitch and a value": (f"{C} {D}", f"{E} {D}", "C5:2:half"),
    "a lost note and its new lyric": (f"{C} +{E} {D}", f"{C} {D}", f"{C} +{E}{LA} {D}"),
    "a rest and a lyric": (f"{C} {D}", f"r:1:quarter {D}", f"{C}{LA} {D}"),
    "two lyrics": (f"{C} {D}", f"{C}{LA} {D}", f"{C}{LU} {D}"),
    "two dynamics": (f"{C} {D}", f"{P} {C} {D}", f"{FF} {C} {D}"),
    "a dynamic before a note and one in it": (f"{C} {D}", f"{P} {C} {D}", f"{C}{NOTATED_FF} {D}"),
    "dynamics in two notes of a chord": (
        f"{C} +{E} {D}",
        f"{C}{NOTATED_FF} +{E} {D}",
        f"{C} +{E}{NOTATED_FF.replace('ff', 'p')} {D}",
    ),
    "a grace note to a lost note": (f"{C} {D}", f"{C} {GRACE} {D}", "C5:2:half"),
    "a grace note to a rest": (f"{C} {D}", f"{C} {GRACE} {D}", f"{C} r:1:quarter"),
    "a grace note after a rest": (f"{C} {D}", f"{C} {D} {GRACE}", f"{C} r:1:quarter"),
    "a chord note on a lost note": (f"{C} {D}", f"{C} {D} +{F}", f"{C} >1"),
    "two new chord notes": (f"{C} {D}", f"{C} +{E} {D}", f"{C} +{G} {D}"),
    "a sign that goes and moves": (f"{P} {C} {D}", f"{C} {D}", f"{C} {P} {D}"),
    "two ways to fill a measure": (C, "C5:2:half", f"{C} r:1:quarter"),
    "a longer chord and a new note in it": (f"{C} >1", "C5:2:half", f"{C} +{E} >1"),
    "a tie to a note that changes": (f"{C} {C}", f"{C}~ {C}_", f"{C} {D}"),
    "two hyphens": (f"{C} {D}", f"{E} {D}", f"{F}{LA.replace('la', 'a---b')} {{<!-- c -->}} {D}"),
}


def taken(text):
    """The two texts that the fixes give, for a score with one conflict."""
    assert rules(text).count("merge-conflict") == 1
    offered = fixes(text, "merge-conflict")
    assert list(offered) == ["Take ours", "Take theirs"]
    return tuple(offered.values())


@pytest.mark.parametrize("name", [name for name in CONFLICTS if name != "two hyphens"])
@pytest.mark.parametrize("order", [1, -1])
def test_changes_in_one_place_conflict_and_either_can_be_taken(name, order):
    base, *sides = map(measure, CONFLICTS[name])
    ours, theirs = sides[::order]
    text, conflicts = merge_texts(base, ours, theirs)
    assert len(conflicts) == 1
    assert differences(ours, text) == []
    assert taken(text) == (ours, theirs)


def test_their_comments_and_hyphens_survive_in_the_comment():
    base, ours, theirs = map(measure, CONFLICTS["two hyphens"])
    assert taken(merge_texts(base, ours, theirs).text)[1] == theirs


def test_a_conflict_is_told_in_a_musicians_words_and_costs_no_other_change():
    base, ours, theirs = map(measure, (f"{C} {D}", f"{E} {D}", f"{F} {D}{LA}"))
    text, conflicts = merge_texts(base, ours, theirs)
    assert conflicts == ["Measure 1. Ours: C5 on beat 1 is now E5. Theirs: C5 on beat 1 is now F5."]
    assert taken(text) == (measure(f"{E} {D}{LA}"), theirs)


def indented_by_tabs(text):
    return text.replace("  ", "\t")


FORMS = [rescaled, on_one_line, indented_by_tabs, timewise, lambda text: text.replace("\n", "\r\n")]


@pytest.mark.parametrize("form", FORMS)
def test_a_new_note_takes_the_form_that_the_other_side_has_given_the_score(form):
    new = score(TUNE.replace(F, f"{F} +{A}"))
    for text in both_ways(score(TUNE), form(score(TUNE)), new):
        assert differences(new, text) == []
        assert on_one_line(text) == on_one_line(form(new))
        assert text.count("\r") in (0, text.count("\n"))


def test_a_note_that_coarser_divisions_cannot_count_gets_its_own():
    base = rescaled(score(TUNE), 2)
    eighths = base.replace(
        "<duration>2</duration><voice>1</voice><type>quarter",
        "<duration>1</duration><voice>1</voice><type>eighth",
        4,
    )
    for text in both_ways(base, score(TUNE), eighths):
        assert differences(eighths, text) == []
        assert text.endswith(score(TUNE).partition('<measure number="4">')[2])


@pytest.mark.parametrize("form", [str, rescaled, timewise])
def test_new_and_lost_measures_on_both_sides_are_numbered_in_order(form):
    def duet(tune):
        return score(tune, tune.replace("5:", "4:"))

    longer, shorter = TUNE.replace("|", f"| {A} {A} |", 1), TUNE.replace(f"| {G} {A} ", "")
    both = duet(f"{START} {C} {D} | {A} {A} | {E} {F} | {B} {C}{LA}")
    for text in both_ways(duet(TUNE), form(duet(longer)), duet(shorter + LA)):
        assert on_one_line(text) == on_one_line(form(both))


@pytest.mark.parametrize("form", [str, timewise])
@pytest.mark.parametrize("order", [1, -1])
def test_a_lost_measure_that_the_other_side_has_changed_is_one_conflict_in_all_parts(form, order):
    shorter, changed = TUNE.replace(f"| {E} {F} ", ""), TUNE.replace(F, F + LA)
    sides = [form(score(shorter, shorter)), form(score(TUNE, changed))][::order]
    text, conflicts = merge_texts(form(score(TUNE, TUNE)), *sides)
    assert len(conflicts) == 1
    assert rules(text) == ["merge-conflict"]
    assert taken(text) == tuple(sides)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (f"{TUNE} | {A} {A}", f"{TUNE} | {G} {G} | {B} {B}"),
        (TUNE.replace(f"{E} {F}", f"{E} | implicit {F}"), TUNE.replace(F, f"{P} {F}")),
        (TUNE.replace("5:", "6:"), TUNE.replace(F, f"{F} +{A}")),
        (TUNE.replace("5:", "6:"), TUNE.replace("|", f"| {A} {A} |", 1)),
    ],
    ids=["two endings", "a split measure", "a note in the old key", "a measure in the old key"],
)
def test_what_is_not_sure_to_go_together_is_a_conflict(ours, theirs):
    text, conflicts = merge_texts(score(TUNE), score(ours), score(theirs))
    assert len(conflicts) == 1
    assert taken(text)[0] == score(ours)


def test_their_version_follows_a_rescale_that_is_made_while_the_conflict_is_open():
    theirs = score(TUNE.replace(F, B))
    before, comment, rest = merge_texts(score(TUNE), score(TUNE.replace(F, A)), theirs).text.partition(
        "theirs ("
    )
    hidden, end, after = rest.partition("-->")
    assert taken(rescaled(before) + comment + hidden + end + rescaled(after))[1] == rescaled(theirs)


def titled(text, title, composer="Anon."):
    header = f"<work><work-title>{title}</work-title></work><identification><creator>{composer}</creator></identification>"
    return text.replace("<part-list>", header + "<part-list>")


def test_the_header_merges_by_its_entries():
    tune = score(TUNE)
    assert merged(titled(tune, "A"), titled(tune, "B"), titled(tune, "A", "Bach")) == titled(
        tune, "B", "Bach"
    )
    text, conflicts = merge_texts(titled(tune, "A"), titled(tune, "B"), titled(tune, "C"))
    assert conflicts == ["Both sides have changed the work title."]
    assert taken(text) == (titled(tune, "B"), titled(tune, "C"))


def test_positions_that_both_exports_have_moved_are_no_conflict():
    def placed(notes, x):
        return measure(notes).replace("<note>", f'<note default-x="{x}">')

    assert merged(placed(f"{C} {D}", 1), placed(f"{E} {D}", 2), placed(f"{C} {F}", 3)) == placed(
        f"{E} {F}", 2
    )


def test_a_break_that_one_export_has_dropped_goes_whatever_distance_the_other_has_given_it():
    def with_break(distance, notes=f"{C} {D}"):
        layout = f"<system-layout><system-distance>{distance}</system-distance></system-layout>"
        return measure(f'{{<print new-system="yes">{layout}</print>}} {notes}')

    assert both_ways(with_break(1), measure(f"{E} {D}"), with_break(2)) == (measure(f"{E} {D}"),) * 2
    assert (
        both_ways(with_break(1), with_break(1, f"{E} {D}"), with_break(2)) == (with_break(2, f"{E} {D}"),) * 2
    )
    assert merged(with_break(1), with_break(3, f"{E} {D}"), with_break(2)) == with_break(3, f"{E} {D}")


def test_a_new_part_rests_in_a_measure_that_the_other_side_has_added():
    longer = f"{TUNE} | {A} {A}"
    rest = '{<note><rest measure="yes"/><duration>2</duration><voice>1</voice></note>}'
    for text in both_ways(score(TUNE), score(longer), score(TUNE, TUNE)):
        assert differences(score(longer, f"{TUNE} | {rest}"), text) == []
        assert rules(text) == []


def test_a_lost_part_goes_unless_the_other_side_has_changed_it():
    low = TUNE.replace("5:", "3:")
    assert both_ways(score(TUNE, low), score(TUNE), score(TUNE + LA, low)) == (score(TUNE + LA),) * 2
    text, _ = merge_texts(score(TUNE, low), score(TUNE), score(TUNE, low + LA))
    assert taken(text) == (score(TUNE), score(TUNE, low + LA))


def test_two_different_new_parts_with_one_id_conflict():
    ours, theirs = score(TUNE, TUNE), score(TUNE, TUNE.replace("5:", "3:"))
    assert taken(merge_texts(score(TUNE), ours, theirs).text) == (ours, theirs)


def test_a_mark_stays_on_its_note_in_a_sequence_that_is_transposed_by_its_own_step():
    def sequence(pitches, mark=""):
        bars = [f"{pitch}:1:quarter {pitch}:1:quarter" for pitch in pitches]
        return score(f"{START} {bars[0]} | {bars[1]}{mark} | {' | '.join(bars[2:])}")

    low, high = ["F2", "C3", "G3", "D4", "C4", "F3"], ["C3", "G3", "D4", "A4", "G4", "C4"]
    assert both_ways(sequence(low), sequence(high), sequence(low, LA)) == (sequence(high, LA),) * 2


def test_a_new_comment_survives_the_other_sides_change_from_timewise_to_partwise():
    base = timewise(score(TUNE))
    text = merged(base, base.replace('<measure number="2"', '<!-- check --><measure number="2"'), score(TUNE))
    assert on_one_line(text) == on_one_line(
        score(TUNE).replace('<measure number="2"', '<!-- check --><measure number="2"')
    )


def test_another_piece_is_refused():
    def piece(steps):
        return score(f"d1 7/4 {' | '.join([' '.join(f'{step}5:1:quarter' for step in steps)] * 8)}")

    with pytest.raises(Unreadable, match="Their side: These are not the same piece"):
        merge_texts(piece("CDEFGAB"), piece("CDEFGAA"), piece("GGCAFDE"))


def test_a_side_with_an_open_conflict_is_refused():
    base, ours, theirs = map(measure, CONFLICTS["two pitches"])
    with pytest.raises(Unreadable, match="Their side: It has a conflict from an earlier merge"):
        merge_texts(base, ours, merge_texts(base, ours, theirs).text)
