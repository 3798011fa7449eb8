"""What a partwise score says in musical time, read with lxml and fractions and none of the product's code."""

from fractions import Fraction

from lxml import etree

_COUNTS = ("duration", "offset")


def _said(element):
    """All that an element holds but its counts of divisions."""
    return tuple(
        (node.tag, (node.text or "").strip(), *sorted(node.items()))
        for node in element.iter(etree.Element)
        if node.tag not in _COUNTS
    )


def timing(text):
    """For each measure of each part, its notes and signs as (onset, length, content), in quarters.

    Like the programs that play a file, it adds up the durations as they stand. With no divisions it counts in 1.
    """
    root = etree.fromstring(text.encode(), etree.XMLParser(resolve_entities="internal", remove_comments=True))
    measures = []
    for part in root.iterfind("part"):
        divisions = Fraction(1)
        for measure in part.iterfind("measure"):
            facts, cursor, onset = [], Fraction(0), Fraction(0)
            for child in measure:
                divisions = Fraction(child.findtext("divisions") or divisions)
                length, offset = (Fraction(child.findtext(name) or 0) / divisions for name in _COUNTS)
                if child.tag in ("backup", "forward"):
                    cursor += length if child.tag == "forward" else -length
                elif child.tag == "note":
                    if child.find("chord") is None:
                        onset, cursor = cursor, cursor + length
                    facts.append((onset, length, _said(child)))
                elif child.tag != "attributes":
                    facts.append((cursor + offset, length, _said(child)))
            measures.append(facts)
    return measures
