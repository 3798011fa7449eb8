"""Valid MEI and **kern that is seldom written, each beside a fault that must still be found."""

import pytest

from tests.formats.notation import TWO_STAVES, checked, kern, measure, mei, places

THREE = '<meterSig count="3" unit="4"/>'
LINKED = "!!!RDF**kern: N = linked\n"
OVER = [("measure-overflow", "2")]
SHORTEST = "4c 8c 16c 32c 64c 128c 256c 512c 1024c"
RINGING = '<note xml:id="a" dur="2" pname="c" oct="4" tie="i" {}/>'.format
LOOSE = [("tie-unpaired", "1")]


def second(layer):
    return mei("2c", layer, "2c")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (mei(f"2c {THREE}", "2.c", "2.c"), []),
        (mei(f"2c {THREE} & 2e; 2c {THREE}", "2.c; 2.c", staves=TWO_STAVES), []),
        (mei(f"<mRest/> {THREE}", "2.c", "2.c"), []),
        (mei('2c <staffDef n="1" meter.count="3" meter.unit="4"/>', "2.c", "2.c"), []),
        (mei("2c", f"4c {THREE} 2.c", "2.c", "2.c"), []),
        (mei("2c", f"{THREE} 2.c", "2.c"), []),
        (mei("2c", f"2.c {THREE}", "2.c", "2.c"), OVER),
        (mei("2c", '<scoreDef meter.count="3"/>', "2.c", "2.c", "2.c"), []),
        (mei('<meterSig unit="2"/> 1c', "1c 4c", "1c"), OVER),
        (mei("1c", '<scoreDef meter.unit="8"/>', "2c", "2c", "2c", meter='meter.sym="common"'), []),
        (second('8c <beatRpt beatdef="1.5"/>'), []),
        (second('4c <beatRpt beatdef="1.5"/>'), OVER),
        (second("4c" + '<beatRpt beatdef="0.33"/>' * 3), []),
        (second(f"{SHORTEST} 2048c 2048r"), []),
        (second(f'{SHORTEST} <tuplet num="3" numbase="2">2048c 2048d 2048e</tuplet>'), []),
        (second(f"{SHORTEST} 2048c 2048c 2048c"), OVER),
        (second("<restore><beam>8c <del>8d</del></beam></restore> 4c"), []),
        (second("<del>4d <restore>4e</restore></del> 4c"), []),
        (second("4c 8c <del><beam>8d <restore>8e</restore></beam></del>"), []),
        (second("<restore><subst><del>4d</del><add>2d</add></subst></restore> 4c"), []),
        (second("<subst><restore><del>4d</del></restore><add>2d</add></subst> 4c"), []),
        (second("<del><restore><del>4d</del></restore></del> 2c"), []),
        (second("<del><del><restore>4d</restore></del></del> 2c"), []),
        (second("<del><restore>4e <del>4d</del></restore></del> 4c"), []),
        (second("<restore><del><restore><del>4d</del></restore></del></restore> 2c"), OVER),
        (mei(RINGING('lv="true"'), "2d"), []),
        (mei(measure(RINGING(""), after='<lv startid="#a"/>'), "2d"), []),
        (kern("=1,=1 !,!LO:T:lv=true 2C,[2c+[2e =2,=2 2D,2d", 2), []),
        (kern("=1,=1 !LO:T:lv,! 2C,[2c =2,=2 2D,2d", 2), LOOSE),
        (kern("=1 !LO:T:n=2:lv [2c+[2e =2 2d"), LOOSE),
        (kern("=1 !LO:T:lv [4c [4e =2 2d"), LOOSE),
        (kern("=1,=1 2C,2cN[ =2,=2 2cN_,2g =3,=3 2C,2cN]", 2) + LINKED, []),
        (kern("=1,=1 2C,2cN[ =2,=2 2cN],2g", 2) + "!!!RDF**kern: N = tie linked across staves\n", []),
        (kern("=1,=1 2C,2cN[ =2,=2 2D,2g", 2) + LINKED, LOOSE),
        (kern("=1,=1 2C,2c[ =2,=2 2c],2g", 2) + LINKED, [*LOOSE, ("tie-unpaired", "2")]),
    ],
)
def test_it_is_read_as_the_format_means_it(tmp_path, text, expected):
    assert places(checked(tmp_path, text)) == expected
