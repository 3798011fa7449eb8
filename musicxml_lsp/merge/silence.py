"""A measure of rest, for a part that one side has added while the other added measures."""

from fractions import Fraction

from musicxml_lsp.compare.from_musicxml import InForce, MusicXMLFacts
from musicxml_lsp.edit.xml import space_before
from musicxml_lsp.score.time import QUARTER

from .markup.pieces import Child, opened, restyled
from .score_text import Cell


def silent_like(model: Cell, before: InForce, reader: MusicXMLFacts) -> Cell:
    """It lasts as long as a measure of another part, and has the same time signature."""
    count = Fraction(model.facts.music.length, QUARTER) * (before.divisions or 1)
    before = before._replace(divisions=(before.divisions or 1) * count.denominator)
    whole = opened(model.text)
    signs = (
        each for child in whole.children if child.name == "attributes" for each in opened(child.text).children
    )
    texts = [f"<attributes>{each.text}</attributes>" for each in signs if each.name == "time"][:1]
    duration = f"<duration>{count.numerator}</duration>"
    for staff in range(1, before.staves + 1):
        where = f"<voice>{staff}</voice>" + f"<staff>{staff}</staff>" * (before.staves > 1)
        texts += [f"<backup>{duration}</backup>"] * (staff > 1)
        texts.append(f'<note><rest measure="yes"/>{duration}{where}</note>')
    indent = whole.children[0].indent if whole.children else ""
    children = [restyled(Child("", text, ""), indent, 3) for text in texts]
    body = "".join(child.lead + child.text for child in children) + space_before(
        whole.trail, len(whole.trail)
    )
    cell = model._replace(lead=model.indent, body=body, before=before)
    return cell._replace(facts=reader.measure(cell.text, 0, before))
