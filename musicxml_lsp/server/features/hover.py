"""The hover: for a finding its measure, its cause and its fix, then its rule, and then what the element is."""

from typing import TYPE_CHECKING, NamedTuple

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.engrave.changes import fix_engraving
from musicxml_lsp.engrave.figure import Figure, finding_figure
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import first_fix
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.repair.wording import grounds, sureness
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import QUARTER, divide
from musicxml_lsp.server.places import MOST_DIAGNOSTICS
from musicxml_lsp.server.protocol.markup import content, escape, shows_markdown
from musicxml_lsp.server.protocol.positions import to_offset, to_range
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.server.whole_checks import checked_whole, in_other_format, other_format_buffer, touching
from musicxml_lsp.source.edits import Span

from .elements import describe
from .known import catch_up, findings_at

if TYPE_CHECKING:
    from musicxml_lsp.check.timed_score import TimedCheck

_MOST_FINDINGS = 3
_LONGEST_MESSAGE = 1000
# VS Code cuts a hover at 100,000 characters.
_LONGEST_HOVER = 99_000


class Section(NamedTuple):
    """One thing to say about a place. A hover has the range of its first section, and one picture."""

    markdown: str
    span: Span
    figure: Figure | None = None


async def hover(server: Session, params: types.HoverParams) -> types.Hover | None:
    uri = params.text_document.uri
    if (buffer := server.score(uri) or other_format_buffer(server, uri)) is None:
        return None
    asked_at = buffer.version
    whole = await checked_whole(buffer) if in_other_format(buffer) else None
    await catch_up(buffer)
    if server.buffers.get(uri) is not buffer or buffer.version != asked_at:
        return None
    text = buffer.document.text
    offset = to_offset(text, params.position)
    if whole:
        sections = _whole_sections(server, buffer, whole, offset)
    else:
        sections = _finding_sections(server, buffer, offset)
        sections += [Section(markdown, span) for markdown, span in describe(buffer.document, offset)]
    if not sections:
        return None

    # The text may change while the picture is drawn, so all else is settled first.
    where = to_range(text, sections[0].span)
    markdown = "\n\n---\n\n".join(section.markdown for section in sections)
    formats = server.can("text_document.hover.content_format")
    figure = next((section.figure for section in sections if section.figure), None)
    if figure and server.options.hover_pictures and shows_markdown(formats):
        if picture := await server.pictures.markdown(figure, _LONGEST_HOVER - len(markdown)):
            # Other editors may show the picture's address instead, which must not bury the text.
            markdown = f"{picture}\n\n{markdown}" if _is_vs_code(server) else f"{markdown}\n\n{picture}"
    return types.Hover(content(markdown, formats), where)


def _is_vs_code(server: Session) -> bool:
    """Its forks go by many names, but all name the same Markdown parser."""
    return bool(server.can("general.markdown.parser") == "marked")


def _finding_sections(server: Session, buffer: Buffer, offset: int) -> list[Section]:
    document = buffer.document
    found = findings_at(document, offset)[:_MOST_FINDINGS]
    # VS Code puts the diagnostic, if it has it, above our text.
    message_shows = (
        found
        and _is_vs_code(server)
        and buffer.published == buffer.version
        and sum(len(slot.findings) for slot in document.score.flagged) <= MOST_DIAGNOSTICS
    )
    sections: list[Section] = []
    finder = FixFinder(document)
    for located in found:
        message = [] if message_shows else [escape(located.finding.message[:_LONGEST_MESSAGE])]
        first = _first_fix(finder, located)
        said = [*message, *_disagreements(document, located), _likeliest(first) if first else ""]
        figure = finding_figure(document, located) if server.options.hover_pictures else None
        if figure and first and not any(section.figure for section in sections):
            figure = figure._replace(fixed=fix_engraving(finder, located, first.fix))
        name = f"**{located.finding.rule.name}**"
        text = "\n\n".join(filter(None, said))
        sections.append(Section(f"{name}: {text}" if text else name, located.span, figure))
    rules = {located.finding.rule: located.span for located in found}
    return sections + [Section(_in_general(rule, rule.explanation), span) for rule, span in rules.items()]


def _whole_sections(server: Session, buffer: Buffer, check: "TimedCheck", offset: int) -> list[Section]:
    """A rule's examples are MusicXML, so MEI and **kern get its headline alone."""
    # Imported here, so that the server starts without the readers of other formats.
    from musicxml_lsp.engrave.timed_figure import timed_figure

    shows = (
        _is_vs_code(server) and buffer.published == buffer.version and len(check.findings) <= MOST_DIAGNOSTICS
    )
    sections = []
    for located in touching(check, Span(offset, offset))[:_MOST_FINDINGS]:
        rule = located.finding.rule
        message = (
            "" if shows else f"**{rule.name}**: {escape(located.finding.message[:_LONGEST_MESSAGE])}\n\n"
        )
        figure = timed_figure(check, located) if server.options.hover_pictures else None
        sections.append(Section(message + _in_general(rule, rule.headline), located.span, figure))
    return sections


def _in_general(rule: Rule, text: str) -> str:
    """Set apart as a quotation, so that its examples are not taken for the measure in the picture."""
    quoted = "\n".join(f"> {line}".rstrip() for line in text.splitlines())
    return f"The rule **{rule.name}**, in general:\n\n{quoted}"


def _disagreements(document: Document, located: LocatedFinding) -> list[str]:
    disagreeing = document.score.site(located.slot).measure.disagreeing if located.slot else []
    return [_arithmetic(event) for event in disagreeing if event.index == located.finding.place.item]


def _first_fix(finder: FixFinder, located: LocatedFinding) -> Ranked | None:
    """It names the likeliest cause. There is none while the score is still being checked."""
    return first_fix(finder, located) if finder.document.score.up_to_date else None


def _likeliest(first: Ranked) -> str:
    fix, confidence = first
    label = "Safe fix:" if fix.safe else f"Likeliest fix ({sureness(fix, confidence)}):"
    return f"{label} **{escape(fix.title[:_LONGEST_MESSAGE])}.** {escape(grounds(confidence, fix.reason) or '')}".rstrip()


def _arithmetic(event: Event) -> str:
    value = event.note.value
    if value is None:
        return ""
    quarters = words.number(divide(value._replace(ratio=None).length, QUARTER))
    ratio = f" × {value.ratio.normal}/{value.ratio.actual} for the tuplet" if value.ratio else ""
    return (
        f"{words.divisions(event.divisions)} a quarter × {quarters} for "
        f"{words.a(words.value_name(value._replace(ratio=None)))}{ratio} = **{words.number(event.count(value.length))}**, "
        f"but the duration is **{words.stated(event.note.duration or 0)}**."
    )
