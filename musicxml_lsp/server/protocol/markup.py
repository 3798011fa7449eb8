"""Text for hovers, as Markdown or in the plain form."""

import re

from lsprotocol import types

# With these escaped, text makes no link, picture, HTML, icon or emphasis. Hosts and addresses are
# linked by the renderer even when bare, so their separators are escaped too.
_ACTIVE = re.compile(r"[\\`*_\[\]<>&|~!#$@]|:(?=//)|(?<=www)\.", re.IGNORECASE)
_MARKUP = re.compile(r"\\(.)|\*\*|`")


def escape(text: str) -> str:
    """Escape a score's text, so that it is shown as it is."""
    return _ACTIVE.sub(r"\\\g<0>", " ".join(text.split()))


def shows_markdown(formats: list[types.MarkupKind] | None) -> bool:
    return types.MarkupKind.Markdown in (formats or ())


def content(markdown: str, formats: list[types.MarkupKind] | None) -> types.MarkupContent:
    if shows_markdown(formats):
        return types.MarkupContent(types.MarkupKind.Markdown, markdown)
    return types.MarkupContent(
        types.MarkupKind.PlainText, _MARKUP.sub(lambda match: match[1] or "", markdown)
    )
