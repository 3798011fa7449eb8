"""The hover: for a finding its measure, its cause and its fix, then its rule, and then what the element is."""

from typing import NamedTuple

from lsprotocol import types

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.collection.documents.protocol import ScoreDocument
from musicxml_lsp.engrave.figure import Picture
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.repair.wording import grounds, sureness
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import QUARTER, divide
from musicxml_lsp.server.documents import document_of, score_buffer
from musicxml_lsp.server.protocol.markup import content, escape, shows_markdown
from musicxml_lsp.server.protocol.positions import to_offset, to_range
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.source.edits import Span

from .elements import describe
from .known import findings_at

_MOST_FINDINGS = 3
_LONGEST_MESSAGE = 1000
# VS Code cuts a hover at 100,000 characters.
_LONGEST_HOVER = 99_000


class Section(NamedTuple):
    """One thing to say about a place. A hover has the range of its first section, and one picture."""

    markdown: str
    span: Span
    figure: Picture | None = None


async def hover(server: Session, params: types.HoverParams) -> types.Hover | None:
    uri = params.text_document.uri
    if (buffer := score_buffer(server, uri)) is None:
        return None
    asked_at = buffer.version
    await buffer.catch_up()
    document = await document_of(buffer)
    if server.buffers.get(uri) is not buffer or buffer.version != asked_at:
        return None
    text = buffer.document.text
    offset = to_offset(text, params.position)
    sections = _finding_sections(server, buffer, document, offset)
    if server.score(uri):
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
    """Recognise VS Code by its Markdown parser, since its forks go by many names."""
    return bool(server.can("general.markdown.parser") == "marked")


def _finding_sections(server: Session, buffer: Buffer, document: ScoreDocument, offset: int) -> list[Section]:
    found = findings_at(buffer, document, offset)[:_MOST_FINDINGS]
    # VS Code puts the diagnostic, if it has it, above our text.
    message_shows = found and _is_vs_code(server) and buffer.published == buffer.version and buffer.shows_all
    sections: list[Section] = []
    for located in found:
        message = [] if message_shows else [escape(located.finding.message[:_LONGEST_MESSAGE])]
        first = _first_fix(document, located)
        said = [*message, *_disagreements(document, located), _likeliest(first) if first else ""]
        figure = document.figure(located) if server.options.hover_pictures else None
        if figure and first and not any(section.figure for section in sections):
            figure = figure._replace(fixed=document.engraving_after(located, first.fix))
        name = f"**{located.finding.rule.name}**"
        text = "\n\n".join(filter(None, said))
        sections.append(Section(f"{name}: {text}" if text else name, located.span, figure))
    rules = {located.finding.rule: located.span for located in found}
    return sections + [
        Section(_in_general(rule, document.explanation(rule)), span) for rule, span in rules.items()
    ]


def _in_general(rule: Rule, text: str) -> str:
    """Quote the rule's explanation, so that its examples are not taken for the measure in the picture."""
    quoted = "\n".join(f"> {line}".rstrip() for line in text.splitlines())
    return f"The rule **{rule.name}**, in general:\n\n{quoted}"


def _disagreements(document: ScoreDocument, located: LocatedFinding) -> list[str]:
    disagreeing = document.score.site(located.slot).measure.disagreeing if located.slot else []
    return [_arithmetic(event) for event in disagreeing if event.index == located.finding.place.item]


def _first_fix(document: ScoreDocument, located: LocatedFinding) -> Ranked | None:
    """Return the first fix, which names the likeliest cause. There is none while the score is being checked."""
    return next(iter(document.affordable_fixes(located, most=1)), None) if document.score.up_to_date else None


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
