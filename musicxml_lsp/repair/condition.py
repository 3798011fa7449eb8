"""How much is wrong with a score as a whole. In one that was misread, most faults are traces of larger ones."""

from enum import Enum

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import habits_of, measure_findings
from musicxml_lsp.formats.musicxml.recognisers import names_a_recogniser

# A few faults say nothing of a score, however short it is.
_FEWEST_MEASURES, _LEAST_SHARE = 8, 0.03
_NEARLY_ALL = 0.85


class Condition(Enum):
    SOUND = "a score with few faults"
    LOSES_NOTES = "a score with many faults, nearly all of lost time"
    FAULTY_MARKS = "a score with many faults in ties, beams and chords"
    RECOGNISED = "the output of optical recognition"


def condition_of(document: Document) -> Condition:
    root, parts = document.frame.root, document.score.parts
    if names_a_recogniser(root):
        return Condition.RECOGNISED
    every = list(measure_findings(document))
    habits = habits_of(document, every)
    # A habit is one fault, however often it shows.
    findings = [(slot, finding) for slot, finding in every if id(finding) not in habits]
    many = max(_FEWEST_MEASURES, _LEAST_SHARE * sum(len(part.slots) for part in parts))
    unrhythmic = {slot for slot, finding in findings if finding.rule.about_rhythm}
    # A loose beam or tie beside a wrong rhythm has that as its cause, and tells of no further misreading.
    if len({slot for slot, finding in findings if finding.rule.may_be_a_trace} - unrhythmic) >= many:
        return Condition.FAULTY_MARKS
    short = {slot for slot, finding in findings if finding.rule.shows_lost_time}
    if len(short) >= max(many, _NEARLY_ALL * len(unrhythmic)):
        return Condition.LOSES_NOTES
    return Condition.SOUND
