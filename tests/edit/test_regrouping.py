"""What has an offset goes to the measure in which it takes effect."""

import pytest

from tests.refactor.asking import edited, marked
from tests.scores import fixes, score

H = "C5:8:half"
SIGNS = [
    "{{<harmony><function>V</function><kind>major</kind>{}</harmony>}}",
    "{{<direction><direction-type><words>dolce</words></direction-type>{}</direction>}}",
    '{{<sound tempo="60">{}</sound>}}',
]


def at(sign, offset):
    return sign.format(f"<offset>{offset}</offset>" if offset else "")


@pytest.mark.parametrize("sign", SIGNS)
@pytest.mark.parametrize(
    ("before", "offset", "after", "new_offset"),
    [
        ("{0} {1} ‸{1}", 7, "{0} {1} | {1}", 7),
        ("{0} {1} ‸{1}", 8, "{1} | {0} {1}", 0),
        ("{0} {1} ‸{1}", 12, "{1} | {0} {1}", 4),
        ("{1} {0} ‸{1}", -4, "{1} {0} | {1}", -4),
        ("{1} ‸{1} <16 v2 {0} {1} {1}", 10, "{1} <8 v2 {1} | {1} <8 v2 {0} {1}", 2),
    ],
)
def test_a_split_keeps_it_on_its_beat(sign, before, offset, after, new_offset):
    text, span = marked("implicit d4 2/4 " + before.format(at(sign, offset), H))
    assert edited(text, span, "splitMeasure")[1] == score("d4 2/4 " + after.format(at(sign, new_offset), H))


def test_so_does_the_fix_for_lost_barlines():
    offered = fixes(score(f"d4 2/4 {H} | {at(SIGNS[0], 20)} {H} {H} {H} | {H}"))
    assert score(f"d4 2/4 {H} | {H} | {H} | {at(SIGNS[0], 4)} {H} | {H}") in offered.values()
