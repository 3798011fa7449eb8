"""The limit on measures. A fault stands early in each text, and is reported only if reading begins."""

import pytest

from tests.formats.notation import checked, kern, measure, mei

LIMIT = "more measures than the limit of 1,000,000"
STAVES = 250
MOST = 1_000_000 // STAVES


def refusal(folder, text):
    (finding,) = checked(folder, text)
    assert finding.rule == "unreadable-file"
    return finding.message


def kern_of(measures, pickup):
    notes, barline = ",".join(["2c"] * STAVES), ",".join(["="] * STAVES)
    start = notes if pickup else f"{barline} {notes}"
    end = "" if pickup else barline
    return kern(f"{start} {barline} hello {f'{barline} {notes} ' * (measures - 2)} {end}", STAVES)


def mei_of(measures):
    return mei(measure(";".join(["7c"] * STAVES)) + "<measure/>" * (measures - 1))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pickup", [False, True])
def test_kern_is_refused_unread_from_the_first_measure_too_many(tmp_path, pickup, line_end):
    assert LIMIT in refusal(tmp_path, kern_of(MOST + 1, pickup).replace("\n", line_end))
    assert "1 token for 250 spines" in refusal(tmp_path, kern_of(MOST, pickup).replace("\n", line_end))


@pytest.mark.parametrize(
    "form",
    [
        lambda text: text,
        lambda text: text.replace("<staff n=", "<staff label="),
        lambda text: text.replace("<staff n=", "<staff label='a' n = ").replace('"', "'"),
        lambda text: (
            text.replace("<", "<m:").replace("<m:/", "</m:").replace("xmlns", "xmlns:m") + "<!--<mei-->"
        ),
    ],
    ids=["plain", "staves with no numbers", "other quotes", "a prefix"],
)
def test_mei_is_refused_unread_from_the_first_measure_too_many(tmp_path, form):
    assert LIMIT in refusal(tmp_path, form(mei_of(MOST + 1)))
    assert "is no duration" in refusal(tmp_path, form(mei_of(MOST)))


def test_measures_in_comments_do_not_count(tmp_path):
    assert "is no duration" in refusal(tmp_path, mei_of(MOST) + "<!-- <measure/> --><?a <measure/> ?>")
