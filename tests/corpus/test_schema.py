"""`schema` against lxml's validation of whole documents."""

from lxml import etree

from benchmarks.repairs import whole_schema
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.documents.texts import open_score
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.outline import outline

# The rules to which `schema` leaves some breaches.
OTHERS = {"invalid-value", "duration-mismatch", "duration-rounded", "part-list-mismatch"}


def unexplained(text, root, errors, found):
    """The errors with no finding in the element that they name, or in a sibling that it is out of order with."""
    starts = [located.span.start for located in found]
    top = outline(text, well_formed=True).find("0")
    for error in errors:
        [element] = root.getroottree().xpath(error.path)
        if "not expected" in error.message:
            element = element.getparent()
        steps = [
            each.getparent().index(each) for each in (element, *element.iterancestors()) if each is not root
        ]
        node = top.find("/".join(map(str, reversed(steps))))
        # One finding stands for all the rounded durations of a voice.
        related = [span.start for located in found for _, span in located.related]
        if not any(node.start <= start < node.end for start in starts + related):
            yield error.message


def test_every_breach_has_a_finding_and_no_valid_file_has_one(published_scores):
    parser = etree.XMLParser(remove_comments=True, remove_pis=True, no_network=True)
    settings = Settings(frozenset({"schema", *OTHERS}))
    wrong, rejected = {}, 0
    for path in published_scores:
        file = load(path)
        try:
            root = etree.fromstring(file.form.encode(file.text), parser)
        except etree.XMLSyntaxError:
            continue
        found = locate(open_score(file.text, settings))
        if whole_schema()(root):
            faults = [located.finding.message for located in found if located.finding.rule.name == "schema"]
        else:
            rejected += 1
            faults = list(unexplained(file.text, root, whole_schema().error_log, found))
        if faults:
            wrong[path.name] = faults[:3]
    assert wrong == {}
    assert rejected
