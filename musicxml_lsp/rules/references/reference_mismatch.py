from collections.abc import Iterable

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.rules.base import RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example


class ReferenceMismatch(Rule):
    """A measure's notes differ from those of a reference, or a measure is lost or false.

    **Wrong:** F5 on beat 2, where the edition that `--reference` names has F♯5. The right score of the example
    serves as the reference.

    **Right:** The notes that were printed.

    **Why:** Most measures that optical recognition misreads still add up, so only a second source shows them. A
    reference is MusicXML, MEI, `**kern` or MIDI, and several vote. A wrong key, clef or meter is one finding for all
    its measures. [Proofreading](proofreading.md) has the details.

    **Exceptions:** Without a reference, the rule does not run. Voices, stems, beams and rests do not count, nor do
    another transposition or spelling, or tied notes against one long note. In a MIDI file, shortened notes, played
    ornaments and doubled parts do not count either.
    """

    name = "reference-mismatch"
    severity = Severity.WARNING
    example = Example(
        wrong="d1 2/4 D5:1:quarter F5:1:quarter | G5:1:quarter A5:1:quarter",
        right="d1 2/4 D5:1:quarter F#5:1:quarter! | G5:1:quarter A5:1:quarter",
    )
    has_outside_witness = True

    def fixes(self, finding: RawFinding, site: Site) -> Iterable[Fix]:
        # A check with no reference imports nothing of this.
        from .fixes import fixes_for

        return fixes_for(finding.detail, site) if finding.detail else ()
