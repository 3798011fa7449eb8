import pytest

from tests.formats.notation import checked, kern, places, under

RIGHT = {
    "a pickup and its complement": kern("8c =1 2d =2 4.e =="),
    "no barline": kern("4c 4d"),
    "two dots": kern("=1- 4..c 16d =2 2e"),
    "tuplets": kern("=1 12cL 12d 12eJ 20c 20d 20e 20f 20g =2 3c 6d =3 2c"),
    "rational lengths": kern("=1 8%3c 8d =2 2c"),
    "a dotted breve": kern("*M3/1 =1 0.c =2 0.d =3 0.e"),
    "grace notes": kern("=1 8dq 16eq+16gq 4c fq 4d ccq =2 2c"),
    "a chord with one duration": kern("=1 4c+e+g 4c+4c#+4cc =2 2r"),
    "ties in chords": kern("=1 [2c+[2e =2 2c_+2e] =3 2c]"),
    "a tie over a repeat": kern("=1 [2c =2!|: 4c] [4c =3:|! 2c]"),
    "a tie into the second ending": kern("*>A =1 [2c =2 *>B 2c] =3:|! *>C 2c]"),
    "a split in a measure": kern("=1 4c *^ 8d,4f 8e,. *v,*v =2 2c"),
    "a split over barlines": kern("=1 *^ 2c,4e .,4f =2,=2 *,*^ 2c,2e,2g *v,*v,*v =3 2c"),
    "a split under a sounding note": kern("=1,=1 4C,2c *,*^ 4D,.,4e *,*v,*v =2,=2 2C,2c", 2),
    "two spines": kern("=1,=1 2C,4c .,4d =2,=2 *x,*x 2c,2C", 2),
    "staves of one part": kern("*part1,*part1 =1,=1 [2c,2e =2,=2 2C,2c]", 2),
    "a change of meter": kern("=1 2c *M3/4 =2 2.c =3 *M6/8 *MM96.5 2.c =4 2.c"),
    "no meter": kern("*MX =1 1c 1d =2 2c"),
    "a short measure at a repeat": kern("=1 2c =2 4c =:|! 2c =3 2c"),
    "a multiple stop": kern("*Ivioln =1 2a+4d"),
    "whole rests for a measure": kern("=1,=1 2C,2c =2,=2 1r,1r =3,=3 2C,2c", 2),
    "a grace rest": kern("=1 4c 8rq rq 4d"),
    "a stray sign in a chord": kern("=1 2c+2e+/"),
    "many sharps": kern("=1 2c####"),
    "a note across a barline": kern("=1,=1 4C,4c 4D,2d =2,=2 4E,. 4F,4e =3,=3 2G,2f", 2),
    "a note over two measures": kern("=1,=1 2C,1c =2,=2 2D,. =3,=3 2G,2f", 2),
    "a split that the first half leaves": kern("=1,=1 4C,2c *,*^ 4D,4e,. *,*v,*v =2,=2 2C,2c", 2),
    "a spine that stops": kern("=1,=1 2C,2c =2,=2 *-,* 2d =3 2e", 2).replace("*-\t*-", "*-"),
    "a cadenza in cue notes": kern("=1 2c =2 4d *cue 8e 8f 8g 8a 8b *Xcue 4c =3 2c"),
    "a cadenza in notes marked as small": kern("=1 2c =2 2d 8e@ 8f@ 8g@ =3 2c")
    + "!!!RDF**kern: @ = cue size\n",
    "a cadenza under a fermata": kern("=1,=1 2C,2c =2,=2 2.G;,4d .,4e .,4f =3,=3 2C,2c", 2),
    "a final long in one voice": kern("=1 2c =2 00c =="),
    "a last chord that all hold": kern("=1,=1 2C,2c =2,=2 1C,1c ==,==", 2),
    "a proportion in all voices": kern("*M3/1 =1 3%2c 3%2d 3%2e =2 0r =3 3%2c 3%2d 3%2e"),
    "comments and lyrics": "!!!OTL: Été\n**kern\t**text\n*M2/4\t*\n!\t! 1c\n2c\t1 a day\n*-\t*-\n",
}


@pytest.mark.parametrize("text", RIGHT.values(), ids=RIGHT)
def test_right_notation_is_quiet(tmp_path, text):
    assert checked(tmp_path, text) == ()


WRONG = {
    "in a split spine": (kern("=1 2c =2 4c *^ 4d,4.f *v,*v =3 2c"), "measure-overflow", "4.f"),
    "in one of two spines": (kern("=1,=1 2C,2c =2,=2 2C,2.c =3,=3 2C,2c", 2), "measure-overflow", "2.c"),
    "two spellings": (kern("=1 2c =2 2c#+2e+2d-"), "chord-duplicate", "2d-"),
    "unequal chord notes": (kern("=1 2c =2 2c+4e"), "chord-duration", "4e"),
    "a loose tie": (kern("=1 2c =2 [2d =3 2d"), "tie-unpaired", "[2d"),
    "a short part": (kern("=1,=1 2C,2c =2,=2 2C,4d", 2), "part-length-mismatch", "4d"),
    "a long in the middle": (kern("=1 2c =2 00c =3 2c"), "measure-overflow", "00c"),
    "one cue note too long": (kern("=1 2c =2 *cue 8c 8d 8e 4f =3 2c"), "measure-overflow", "4f"),
    "all spines too long": (kern("=1,=1 2C,2c =2,=2 2.C,2.c =3,=3 2C,2c", 2), "measure-overflow", "2.C"),
    "all spines too short": (kern("=1,=1 2C,2c =2,=2 4C,4c =3,=3 2C,2c", 2), "measure-short", "4C"),
    "a lone voice that ends between beats": (kern("=1 2c =2 4d 8e =="), "measure-short", "8e"),
    "a tie that no section ends": (kern("*>A =1 2c =2 [2d =3 *>B 2d"), "tie-unpaired", "[2d"),
    "a note with no duration": (kern("=1 2c =2 d e =3 2c"), "measure-unchecked", "d"),
    "a lost note": (kern("=1 2c =2 4d =3 2c"), "measure-short", "4d"),
}


@pytest.mark.parametrize(("text", "rule", "token"), WRONG.values(), ids=WRONG)
def test_a_fault_is_one_finding_on_its_note(tmp_path, text, rule, token):
    findings = checked(tmp_path, text)
    assert places(findings) == [(rule, "2")]
    assert under(text, findings[0].range) == token


def test_a_pickup_counts_in_the_index_and_the_number_is_as_written(tmp_path):
    (finding,) = checked(tmp_path, kern("4c =7 2c =8a 2.c"))
    assert (finding.part, finding.measure, finding.measure_index) == ("spine 1", "8a", 2)


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("", "empty", 1),
        ("Dear reader,\n", "not Humdrum", 1),
        ("**text\nla\n*-\n", "no **kern spine", 1),
        (kern("=1 2c,2e"), "2 tokens for 1 spine", 4),
        (kern("=1 hello"), '"hello" is no note or rest', 4),
        (kern(f"=1 {'4' * 65}c"), "limit of 64", 4),
        (kern(" ".join(f"{10**50 + n}c" for n in range(9))), "100 digits", 5),
        (kern("=1 4%0c"), "cannot end in %0", 4),
    ],
    ids=range(8),
)
def test_an_unreadable_file_names_the_cause(tmp_path, text, cause, line):
    (finding,) = checked(tmp_path, text)
    assert (finding.rule, finding.range.start.line) == ("unreadable-file", line)
    assert cause in finding.message
