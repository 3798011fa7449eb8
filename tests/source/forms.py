"""One score in the forms in which people save it."""

import codecs
import io
import re
import zipfile

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.checking import check_file
from musicxml_lsp.collection.job import Job

DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN"\n'
    '  "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
CONTAINER = '<container><rootfiles><rootfile full-path="scores/my%20song.xml"/></rootfiles></container>'


def checked(path):
    return check_file(Job(path, Settings())).result.findings


def with_doctype(text, doctype=DOCTYPE):
    return text.replace("<score-partwise", f"{doctype}<score-partwise", 1)


def timewise(text):
    parts = {
        name: re.findall(r"<measure([^>]*)>(.*?)</measure>", body, re.DOTALL)
        for name, body in re.findall(r'<part id="(\w+)">(.*?)</part>', text, re.DOTALL)
    }
    measures = "".join(
        f"<measure{row[0][0]}>\n"
        + "".join(f'<part id="{name}">{body}</part>\n' for name, (_, body) in zip(parts, row, strict=True))
        + "</measure>\n"
        for row in zip(*parts.values(), strict=True)
    )
    return text[: text.index("<part id")].replace("partwise", "timewise") + measures + "</score-timewise>\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, (2020, 1, 2, 3, 4, 6)), content, method)
    return data.getvalue()


def _declaring(name, codec, mark=b""):
    return lambda text: mark + text.replace('"UTF-8"', f'"{name}"').encode(codec, "xmlcharrefreplace")


def _prefixed(text):
    link = '<link xlink:href="a.xml"/></measure>'
    text = text.replace("</measure>", link)
    return text.replace("<score-partwise", '<score-partwise xmlns:xlink="http://www.w3.org/1999/xlink"')


def _commented_measure(text):
    hidden = '<!-- <measure number="0"><note><rest/><duration>99</duration></note></measure> -->'
    return text.replace("<measure ", f"{hidden}<measure ")


LAYOUTS = {
    "clean": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "one line": lambda text: re.sub(r"\n *", "", text),
    "a tag on each line": lambda text: text.replace("><", ">\n\t<"),
    "no declaration": lambda text: text.partition("\n")[2],
    "single quotes": lambda text: text.replace('"', "'"),
    "spaces around values": lambda text: re.sub(
        r"<(duration|divisions|voice|type|octave|alter|beats|beat-type|\w+-notes)>([^<]+)", r"<\1> \2\n", text
    ),
    "spaces in tags": lambda text: re.sub(r"(</?(note|measure|part|duration))>", r"\1\n>", text),
    "doctype": with_doctype,
    "entities of the dtd": lambda text: with_doctype(text.replace("é", "&eacute;")),
    "own entity": lambda text: with_doctype(
        text.replace(">1</voice>", ">&v;</voice>"), '<!DOCTYPE score-partwise [<!ENTITY v "1"><!-- ]> -->]>'
    ),
    "doctype in a comment": lambda text: with_doctype(text, f"<!-- {DOCTYPE} -->{DOCTYPE}"),
    "namespace prefix": _prefixed,
    "comments between tags": lambda text: text.replace("><", "><!-- <note> --><"),
    "comments inside values": lambda text: re.sub(r">(\w)(\w*)</", r">\1<!-- 9 -->\2</", text),
    "measure in a comment": _commented_measure,
    "cdata": lambda text: re.sub(r"<(type|text)>([^<]+)", r"<\1><![CDATA[\2]]>", text),
    "processing instructions": lambda text: text.replace("<note>", "<?editor </measure> ?><note>"),
    "timewise": timewise,
    "version 1.0": lambda text: text.replace(' version="4.0"', ""),
    "version 3.1": lambda text: text.replace('version="4.0"', 'version="3.1"'),
}
ENCODINGS = {
    "utf-8 with a mark": _declaring("UTF-8", "utf-8", codecs.BOM_UTF8),
    "utf-16-le": _declaring("UTF-16", "utf-16-le", codecs.BOM_UTF16_LE),
    "utf-16-be": _declaring("UTF-16", "utf-16-be", codecs.BOM_UTF16_BE),
    "utf-16-le with no mark": _declaring("UTF-16", "utf-16-le"),
    "utf-16-be with no mark": _declaring("UTF-16", "utf-16-be"),
    "utf-16 that declares utf-8": _declaring("UTF-8", "utf-16-le", codecs.BOM_UTF16_LE),
    "utf-8 that declares utf-16": _declaring("UTF-16", "utf-8"),
    "latin-1": _declaring("ISO-8859-1", "latin-1"),
    "windows-1252": _declaring("windows-1252", "cp1252"),
    "shift-jis": _declaring("Shift_JIS", "shift_jis"),
    "mxl": lambda text: zipped(
        {"META-INF/container.xml": CONTAINER, "cover.xml": "<cover/>", "scores/my song.xml": text}
    ),
    "mxl with no container": lambda text: zipped({"__MACOSX/._a.xml": "junk", "a.musicxml": text}),
}
FORMS = {
    **{name: lambda text, layout=layout: layout(text).encode() for name, layout in LAYOUTS.items()},
    **ENCODINGS,
}
