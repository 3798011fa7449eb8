"""The rounds of a repair: their order, and the work that they spare."""

from benchmarks.speed.faulty_scores import Shape, generated
from musicxml_lsp import repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair import finder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rhythm import search
from musicxml_lsp.repair.rounds.repairing import Choice, repair
from tests.scores import first_fix, score
from tests.spies import calls

DOUBTFUL = "C5:4:quarter G4:4:quarter A5:4:quarter D4:4:quarter B4:8:half"
RIGHT, MISTIMED = "C5:16:whole", "C5:4:quarter D5:4:quarter E5:5:half"
INVALID = "C5:1:16th{<stem>Up</stem>}"


def searched(monkeypatch, text):
    """The places of the measures whose rhythm a repair searches, in order."""
    searches = calls(monkeypatch, finder, "proposals")
    repair(Document(text), Choice(CONFIDENT))
    return [faulty.site.index for (faulty,) in searches]


def seen(document):
    return [(each.finding.message, each.span) for each in locate(document)]


def test_rhythm_waits_until_all_can_be_read(monkeypatch):
    text = score(f"d4 4/4 {RIGHT} | {DOUBTFUL} | {RIGHT} | {INVALID} {INVALID} C5:14:half..")
    assert searched(monkeypatch, text.replace("</octave>", "", 1)) == [1]


def test_more_invalid_values_than_rounds_do_not_keep_the_rhythm_waiting():
    text = score(f"d4 16/4 {' '.join([INVALID] * 64)} | 4/4 {MISTIMED} | {RIGHT}")
    assert repair_text(text, unsafe=True).fixed["duration-mismatch"] == 1


def test_a_slip_in_the_entry_of_every_part_is_mended_in_all():
    right = generated(Shape(parts=60, measures=1, notes=1, notes_a_fault=10**6))
    right = right.replace("<part-name/>", '<part-name print-object="no"/><part-abbreviation/>')
    wrong = right.replace('object="no"/><part-abbreviation/>', 'objet="no"/><part-abreviation/>')
    assert repair_text(wrong, unsafe=True).text == right


def test_a_repaired_document_has_the_findings_of_its_text():
    document = Document(generated(Shape(parts=2, measures=30, voices=3, notes=4, notes_a_fault=8)))
    assert repair(document, Choice(CONFIDENT)).fixed
    assert seen(document) == seen(Document(str(document.text)))


def test_a_measure_is_restored_once_its_twin_is_right():
    figure = "C5:3:eighth. E5:1:16th § B5:2:eighth D5:1:16th F5:1:16th A5:2:eighth F5:4:quarter"
    twin = figure.replace("§", "G5:2:eighth")

    def piece(first, second):
        return score(f"d4 4/4 {RIGHT} | {RIGHT} | {first} | {RIGHT} | {RIGHT} | {second} | {RIGHT}")

    wrong = piece(figure.replace("§", ""), twin.replace("C5:3", "C5:11"))
    assert not first_fix(wrong)[1]
    assert repair_text(wrong, unsafe=True).text == piece(twin, twin)


def test_the_rounds_for_one_measure_leave_enough_for_another():
    text = score(
        f"d4 3/4 {' '.join([INVALID] * 12)} | 40/4 "
        + "C5:4:quarter{<stem>up</stem><stem>up</stem>} C5:4:quarter " * 20
    )
    assert not repair_text(text, unsafe=True).left


def test_an_edit_that_is_worked_out_late_has_the_length_that_was_promised(monkeypatch):
    lines = calls(monkeypatch, search, "_pairs")
    first_fix(score("d4 2/4 C5:3:eighth. D5:1:16th E5:2:eighth F5:2:eighth G5:2:eighth A5:1:16th"))
    late = [each for suspicions, _ in lines for each in suspicions]
    assert {"lost flag", "false dot", "false note", "lost chord", "lost triplet"} <= {
        each.cause for each in late
    }
    assert [each.longer_by for each in late] == [sum(c.longer_by for c in each.edit) for each in late]
