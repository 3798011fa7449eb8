from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit, unpermitted, upset
from tests.scores import score


def facts(measure):
    return facts_of(Document(score(f"d2 2/4 {measure}")))


def refused(old, new, permit, *items):
    changes = score_changes(facts(old), facts(new))
    return [change.aspect for change in unpermitted(changes, permit, {(0, 0, item) for item in items})]


def test_a_permit_covers_its_aspects_on_the_named_notes_only():
    old, new = "C5:2:quarter D5:2:quarter", "C5:2:quarter E5:2:quarter"
    assert refused(old, new, Permit(named=(Aspect.PITCH,)), 3) == []
    assert refused(old, new, Permit(named=(Aspect.PITCH,)), 2) == [Aspect.PITCH]
    assert refused(old, new, Permit(named=(Aspect.RHYTHM,)), 3) == [Aspect.PITCH]
    assert refused(old, new, Permit(anywhere=("pitch",))) == []


def test_a_permit_to_add_is_none_to_remove():
    permit = Permit(anywhere=((Verb.ADDED, "tie"),))
    assert refused("C5:4:half", "C5:4:half~", permit) == []
    assert refused("C5:4:half~", "C5:4:half", permit) == [Aspect.TIE]


def test_timing_is_upset_where_a_full_measure_overflows_or_a_voice_leaves_its_partner():
    def verdict(old, new):
        return upset(*(facts(each).parts[0].measures[0].music for each in (old, new)))

    two = "C5:2:quarter D5:2:quarter <{} v2 E4:1:eighth"
    assert verdict("C5:4:half", "C5:5:half") == "the measure is no longer full"
    assert verdict(two.format(2), two.format(1)) == "notes that started together no longer do"
    assert verdict("C5:3:half", "C5:4:half") is None
