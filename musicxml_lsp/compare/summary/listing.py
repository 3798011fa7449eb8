"""Lists the changes from one score to another, as `diff` shows them."""

from collections.abc import Collection

from musicxml_lsp.compare.change import ScoreChange
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.compare.common_ground import in_the_originals, on_common_ground
from musicxml_lsp.compare.facts import Aspect, ScoreFacts

from .kinship import another_piece
from .renumbering import without_renumberings
from .sweeping import folded
from .transposition import find_transpositions, transposed, with_transpositions

USUAL_ASPECTS = frozenset(Aspect) - {Aspect.LAYOUT}


def listed_changes(
    old: ScoreFacts, new: ScoreFacts, aspects: Collection[Aspect] = USUAL_ASPECTS, each: bool = False
) -> list[ScoreChange]:
    """A change that runs through the score is one, unless `each` is wanted."""
    is_one_format = old.notation is new.notation
    old, new = on_common_ground(old, new)
    shifts = [] if each else find_transpositions(old, new)
    moved = transposed(old, shifts)
    if not each and (stranger := another_piece(moved, new)):
        return [stranger]
    changes = with_transpositions(score_changes(moved, new), shifts, old, new)
    # Which voice or staff holds a note is said in too many ways to be compared across formats.
    changes = [change for change in changes if is_one_format or change.aspect is not Aspect.VOICE]
    changes = without_renumberings(changes, moved, new)
    # Folding comes first, since it may give two changes one other aspect.
    changes = changes if each else folded(changes, moved, new)
    return [in_the_originals(change, old, new) for change in changes if change.aspect in aspects]


def stranger_among(old: ScoreFacts, new: ScoreFacts) -> ScoreChange | None:
    """Return the change that says that two scores are not the same piece, in any key, if they are not."""
    old, new = on_common_ground(old, new)
    return another_piece(transposed(old, find_transpositions(old, new)), new)
