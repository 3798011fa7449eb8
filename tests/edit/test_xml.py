"""Edits change only what they must, and new elements look like their neighbours."""

import pytest

from tests.scores import fixes

PAGE = """<score-partwise><part-list><score-part id='P1'><part-name/></score-part></part-list><part id='P1'>
\t<measure number='1'>
\t\t<attributes><divisions>4</divisions><time><beats>2</beats><beat-type>4</beat-type></time></attributes>
{}
\t</measure>
</part></score-partwise>"""


def note(*children, closing="\t\t"):
    lines = ("<pitch><step>C</step><octave>5</octave></pitch>", *children)
    return "\t\t<note>\n" + "".join(f"\t\t\t{line}\n" for line in lines) + f"{closing}</note>"


def first_fix(body, newline="\n"):
    return next(iter(fixes(PAGE.format(body).replace("\n", newline)).values()))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_new_element_takes_its_place_in_the_schema_and_the_line_ends_of_the_file(newline):
    rest = note("<duration>2</duration>", "<type>eighth</type>")
    before = note("<duration>6</duration>", "<type>quarter</type>", "<stem>up</stem>")
    after = note("<duration>6</duration>", "<type>quarter</type>", "<dot/>", "<stem>up</stem>")
    assert first_fix(f"{before}\n{rest}", newline) == PAGE.format(f"{after}\n{rest}").replace("\n", newline)


@pytest.mark.parametrize("closing", ["\t\t", "\t\t\t"])
def test_a_nested_element_is_indented_like_the_notes(closing):
    first, second = (
        note("<duration>8</duration>", f"<voice>{voice}</voice>", closing=closing) for voice in "12"
    )
    backup = f"\t\t<backup>\n\t\t\t<duration>8</duration>\n{closing}</backup>"
    assert first_fix(f"{first}\n{second}") == PAGE.format(f"{first}\n{backup}\n{second}")


def test_comments_and_spaces_inside_a_value_stay():
    before, after = (note(f"<duration> <!-- 8? --> {n} </duration>", "<type>half</type>") for n in (9, 8))
    assert first_fix(before) == PAGE.format(after)


def test_a_comment_inside_a_removed_element_stays():
    first = note("<duration>8</duration>")
    twin = "\t\t<note><chord/><!-- ms. --><pitch><step>C</step><octave>5</octave></pitch><duration>8</duration></note>"
    assert first_fix(f"{first}\n{twin}") == PAGE.format(f"{first}\n\t\t<!-- ms. -->")


def test_new_attributes_take_the_quotes_of_the_file():
    drawn = "<notations>\n\t\t\t\t<tied type='stop'/>\n\t\t\t</notations>"
    tied = note("<duration>4</duration>", "<tie type='start'/>", drawn.replace("stop", "start"))
    after = note("<duration>4</duration>", "<tie type='stop'/>", drawn)
    assert first_fix(f"{tied}\n{note('<duration>4</duration>')}") == PAGE.format(f"{tied}\n{after}")
