"""Where the measures of a score are found on pages that the tests print."""

from itertools import count

import pytest
from PIL import Image, ImageChops

from musicxml_lsp.check.document import Document
from musicxml_lsp.scan.placing import place
from musicxml_lsp.scan.printed import Certainty, PrintedSpot, Sheet
from musicxml_lsp.scan.systems import read_page
from musicxml_lsp.scan.views import spot_at, view_of
from musicxml_lsp.scan.written import written
from tests.scan.printing import LEFT, RIGHT, SIZE, encoded, printed, spots, tune
from tests.scores import score

COUNTS = [4, 5, 3]
MUSIC, SPOTS = tune(12), spots(COUNTS)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder, names = tmp_path_factory.mktemp("pages"), count()

    def read(image, suffix="png"):
        image.save(path := folder / f"{next(names)}.{suffix}")
        return read_page(Sheet(path, (), 0))

    return read


@pytest.fixture(scope="module")
def page(read):
    return read(printed(MUSIC, COUNTS))


def described(text):
    document = Document(text)
    document.score.refresh()
    return written(document.score)


def framed(text, pages, pins=None):
    placements = place(described(text), pages, pins or {})
    return [spot if certainty is Certainty.MEASURE else None for spot, certainty in placements]


def yellowed(image):
    shadow = Image.linear_gradient("L").resize(SIZE).point(lambda grey: 230 - grey // 3)
    return ImageChops.multiply(image.point(lambda grey: max(grey, 60)), shadow)


def on_glass(image):
    return Image.merge("LA", (Image.new("L", SIZE), ImageChops.invert(image)))


@pytest.mark.parametrize(
    ("spoil", "suffix"),
    [
        (lambda image: image, "pdf"),
        (lambda image: image.resize((2000, 1400)).rotate(2, Image.Resampling.BILINEAR, fillcolor=255), "png"),
        (yellowed, "jpg"),
        (on_glass, "png"),
        (lambda image: image.convert("I").point(lambda grey: grey * 200 + 9000).convert("I;16"), "tif"),
    ],
    ids=["PDF", "skewed", "yellowed", "transparent", "16 bits"],
)
def test_each_measure_is_found(read, spoil, suffix):
    assert framed(encoded(MUSIC), [read(spoil(printed(MUSIC, COUNTS)), suffix)]) == SPOTS


@pytest.mark.parametrize("parts", [1, 2])
def test_stems_are_no_barlines_where_those_stop_at_each_staff(read, parts):
    music = tune(12, parts)
    assert framed(encoded(music), [read(printed(music, COUNTS, joined=False))]) == SPOTS


def test_a_scan_may_start_with_the_movement_before(page):
    assert framed(encoded(MUSIC[4:9]), [page]) == SPOTS[4:9]


def test_the_measures_after_a_lost_one_keep_their_places(page):
    assert framed(encoded(MUSIC[:6] + MUSIC[7:], breaks=(4, 8)), [page]) == SPOTS[:6] + SPOTS[7:]


def test_a_false_measure_gets_no_frame(page):
    found = framed(encoded([*MUSIC[:6], *tune(1, seed=5), *MUSIC[6:]], breaks=(4, 10)), [page])
    assert found == [*SPOTS[:6], None, *SPOTS[6:]]


def test_the_breaks_of_another_layout_are_not_heeded(page):
    assert framed(encoded(MUSIC, breaks=(3, 6, 10)), [page]) == SPOTS


def test_another_piece_and_a_missing_page_get_no_frames(page):
    assert framed(encoded(tune(12, seed=2)), [page]) == [None] * 12
    assert framed(encoded(MUSIC + tune(10, seed=3)), [page]) == SPOTS + [None] * 10


def varied(music):
    """The same music, with one other note in each measure."""
    return [[[(upper[0] + 3) % 9, *upper[1:]], lower] for upper, lower in music]


def test_a_reprise_on_a_missing_page_is_not_framed_where_its_theme_stands(page):
    music = MUSIC + tune(8, seed=3) + varied(MUSIC[:9])
    assert framed(encoded(music), [page]) == SPOTS + [None] * 17


def test_a_repeat_that_the_score_writes_out_is_framed_both_times(page):
    assert framed(encoded(MUSIC[:9] + MUSIC), [page]) == SPOTS[:9] + SPOTS


def test_a_figure_that_another_piece_repeats_is_not_framed(page):
    music = tune(8, seed=3) + MUSIC[4:5] * 8 + tune(8, seed=4)
    assert framed(encoded(music), [page]) == [None] * 24


def test_a_score_that_opens_with_a_break_and_has_no_other_is_placed_without_a_warning(page, recwarn):
    assert (framed(encoded(MUSIC, breaks=(0,)), [page]), recwarn.list) == (SPOTS, [])


def test_a_multiple_rest_is_one_printed_measure(read):
    music = [[[0, 2, 4, 6]], [[]], [[7, 5, 3, 1]], [[8, 8, 1, 1]]]
    rests = "{<attributes><measure-style><multiple-rest>3</multiple-rest></measure-style></attributes>}"
    notes = [
        " ".join(f"{pitch}:1:quarter" for pitch in each.split())
        for each in ("E4 G4 B4 D5", "E5 C5 A4 F4", "F5 F5 F4 F4")
    ]
    text = score(f"d1 4/4 {notes[0]} | {rests} r:4:whole | r:4:whole | r:4:whole | {notes[1]} | {notes[2]}")
    assert [spot.measure for spot in framed(text, [read(printed(music, [4]))])] == [0, 1, 1, 1, 2, 3]


def test_with_no_noteheads_barlines_and_breaks_decide_and_a_miscounted_system_is_not_framed(read):
    pages = [read(printed(MUSIC, COUNTS, heads=False))]
    assert framed(encoded(MUSIC), pages) == SPOTS
    text = encoded(MUSIC[:11], breaks=(4, 8))
    assert framed(text, pages) == [*SPOTS[:4], *[None] * 4, *SPOTS[9:]]
    view = view_of(pages, place(described(text), pages, {})[5], described(text), 0)
    assert (view.caption, view.frame) == ("Page 1 of 1, system 2", None)
    assert "not sure where" in view.doubt
    assert framed(text, pages, {4: PrintedSpot(0, 1, 1)})[4:8] == SPOTS[5:9]


def test_the_measures_after_a_correction_follow_it_whatever_their_notes(page):
    assert framed(encoded(MUSIC), [page], {4: PrintedSpot(0, 1, 2)})[4:7] == SPOTS[6:9]


def test_a_frame_is_around_its_measure_and_a_click_in_it_finds_that(page):
    text = described(encoded(MUSIC))
    view = view_of([page], place(text, [page], {})[5], text, part=1)
    left, top, right, bottom = view.box
    edges = [(left + share * (right - left)) * SIZE[0] for share in view.frame[::2]]
    assert edges == pytest.approx([LEFT + (RIGHT - LEFT) * at / 5 for at in (1, 2)], abs=3)
    assert view.frame[1] < 0.4 < view.own[1] < view.own[3] == view.frame[3]
    assert spot_at([page], 0, sum(edges) / 2 / SIZE[0], (top + bottom) / 2) == (0, 1, 1)
    assert spot_at([page], 0, 0.5, 0.99) is None


@pytest.mark.parametrize(
    "image", [Image.new("L", (1, 1)), Image.new("L", SIZE, 255), Image.effect_noise((300, 200), 90)]
)
def test_a_page_with_no_music_has_no_systems(read, image):
    assert read(image).systems == ()
