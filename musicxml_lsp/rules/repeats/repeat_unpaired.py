from collections.abc import Iterator, Sequence

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Sign
from musicxml_lsp.score.play_order import ONLY_ON

from . import endings, jumps, parts, time_only
from .posts import Fault, Post


class RepeatUnpaired(Rule):
    """A repeat, an ending or a jump lacks what belongs to it.

    **Wrong:** `<ending type="start">` with no stop. A first and a second ending with no backward repeat
    between them. `<sound dalsegno="s1"/>` or "D.S." with no segno, or "To Coda" with no coda. A repeat sign
    in the flute that the piano lacks. Endings numbered 1 and 1, or 1 and 3. A note or a `<sound>` with
    `time-only="3"` in a measure that is played twice.

    **Right:** Both ends of each ending, a repeat sign where the first one stops, a target for each jump,
    the same repeat signs in every part, and one ending for each pass.

    **Why:** A program that unfolds the repeats skips music, plays it once too often, or lets the parts
    drift apart.

    **Exceptions:** A backward repeat with no forward one goes back to the start. Endings and jumps may
    be written in one part only. An ending may lead back with a D.C. or D.S. in place of a repeat sign,
    and endings inside a longer repeat need none. In a piece with such a jump, their numbers may skip a pass.
    A sign that several parts lack is one finding, in the first of them. So is a repeat sign that one
    part has a measure or two from the others.
    """

    name = "repeat-unpaired"
    severity = Severity.WARNING
    example = changed(
        """
        d1 1/4 C5:1:quarter | D5:1:quarter {<barline><repeat direction="backward"/></barline>}
        d1 1/4 C4:1:quarter | G3:1:quarter
        """,
        old="G3:1:quarter",
        new='G3:1:quarter {<barline location="right"><bar-style>light-heavy</bar-style><repeat direction="backward"/></barline>}',
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        """Return the measure's repeat signs, endings and jumps, and what is played only on some passes.

        It is never None, since a measure with no sign may lack one.
        """
        posts: tuple[Post, ...] = ()
        for item, sign, _, _ in measure.signs:
            if isinstance(sign, Sign) and sign.signposts:
                posts += tuple(Post(item, *post) for post in sign.signposts)
        for event in measure.events:
            if event.note.passes:
                posts += (Post(event.index, ONLY_ON, "", ",".join(map(str, sorted(event.note.passes)))),)
        return posts

    def _posts_in(self, site: Site) -> Sequence[Post]:
        return site.digest(self) or ()

    def across(self, site: Site) -> list[RawFinding]:
        if not (site.digest(self) or site.repeats) or site.summary.broken:
            return []
        return [
            RawFinding(self, fault.message, fault.place, detail=fault)
            for kind in (endings, jumps, parts, time_only)
            for fault in kind.faults(site, self._posts_in)
        ]

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        fault: Fault = finding.detail
        return fault.fixes(site, fault.about, self._posts_in)
