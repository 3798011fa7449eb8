"""Small MEI and **kern texts, and what is said about them."""

import re

from musicxml_lsp import check_path

TWO_FOUR = 'meter.count="2" meter.unit="4"'
ONE_STAFF = '<staffDef n="1"/>'
TWO_STAVES = '<staffDef n="1"/><staffDef n="2"/>'


def layer(shorthand):
    """`4.c` is a dotted quarter C4, and `8r` an eighth rest. XML stays as it is."""

    def element(match):
        if match[0].startswith("<"):
            return match[0]
        value = f'dur="{match[1]}"' + (f' dots="{len(match[2])}"' if match[2] else "")
        return f"<rest {value}/>" if match[3] == "r" else f'<note {value} pname="{match[3]}" oct="4"/>'

    return re.sub(r"<[^>]*>|(\d+)(\.*)([a-gr])", element, shorthand)


def measure(staves, number=1, attributes="", after=""):
    """Staves are separated by `;`, and layers by `&`."""
    inner = "".join(
        f'<staff n="{n}">'
        + "".join(f'\n<layer n="{m}">{layer(line)}</layer>' for m, line in enumerate(staff.split("&"), 1))
        + "</staff>"
        for n, staff in enumerate(staves.split(";"), 1)
    )
    return f'<measure n="{number}" {attributes}>{inner}{after}</measure>\n'


def mei(*measures, meter=TWO_FOUR, staves=ONE_STAFF):
    body = "".join(
        text if text.startswith(("<measure", "<scoreDef", "<ending")) else measure(text, number)
        for number, text in enumerate(measures, 1)
    )
    return (
        '<mei xmlns="http://www.music-encoding.org/ns/mei"><music><body><mdiv><score>\n'
        f"<scoreDef {meter}><staffGrp>{staves}</staffGrp></scoreDef>\n"
        f"<section>\n{body}</section></score></mdiv></body></music></mei>\n"
    )


def kern(shorthand, spines=1):
    """In 2/4. Lines are separated by spaces, spines by commas, and the notes of a chord by `+`."""
    lines = [",".join([line] * spines) for line in ("**kern", "*M2/4")] + shorthand.split()
    lines.append(",".join(["*-"] * spines))
    return "".join(line.replace(",", "\t").replace("+", " ") + "\n" for line in lines)


def duet(*values):
    """Each value is that of the D in one measure, which should be `4.`."""
    return "!!!COM: Fauré\n" + kern(
        " ".join(f"={n},={n} 4C,{v}d 4D,. .,8e" for n, v in enumerate(values, 1)), 2
    )


def checked(folder, text, **options):
    path = folder / ("score.mei" if "<mei" in text else "score.krn")
    path.write_bytes(text.encode())
    return check_path(path, **options)


def places(findings):
    return [(finding.rule, finding.measure) for finding in findings]


def under(text, where):
    line = re.split(r"\r\n?|\n", text)[where.start.line - 1]
    assert where.end.line == where.start.line
    return line[where.start.column - 1 : where.end.column - 1]
