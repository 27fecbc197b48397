"""What `pd0nc plot` draws, judged from the pixels."""

import ctypes
import os
import struct
from datetime import UTC, datetime, timedelta
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import pd0
import scenes
from support import ROOT, SAMPLE, SAMPLE_METADATA, attributes, convert, index, pd0nc, values, write
from true_track import followed

LEFT, WIDTH = 84, 1280
FRAME, FAILED, ALERT, INK = (128, 136, 146), (180, 180, 180), (179, 64, 26), (28, 33, 40)
GRID, FAINT_INK = (230, 232, 235), (92, 101, 112)
PURPLE = (184, 98, 154)
NO_CLOCK = (0,) * 7
MOORING = "deployment: {platform: mooring}"


@pytest.fixture(autouse=True)
def _needs_cairo():
    if "cairo: none" in pd0nc("--version").stdout:
        convert(pd0.recording(2))
        assert "libcairo2-dev" in pd0nc("plot", "out.nc", code=2).stderr
        pytest.skip("built without cairo")


def decode(path):
    """An RGB PNG as rows of pixels. cairo reads it, since that is slow in Python."""
    data = Path(path).read_bytes()
    assert data[:8] == b"\x89PNG\r\n\x1a\n"
    width, height, *layout = struct.unpack_from(">IIBBBBB", data, 16)
    assert layout == [8, 2, 0, 0, 0]
    cairo = ctypes.CDLL("libcairo.so.2")
    cairo.cairo_image_surface_create_from_png.restype = ctypes.c_void_p
    cairo.cairo_image_surface_get_data.restype = ctypes.POINTER(ctypes.c_uint32)
    surface = ctypes.c_void_p(cairo.cairo_image_surface_create_from_png(os.fsencode(path)))
    assert cairo.cairo_surface_status(surface) == 0
    words = np.ctypeslib.as_array(cairo.cairo_image_surface_get_data(surface), (height, width))
    page = np.stack([(words >> shift & 255).astype(np.int16) for shift in (16, 8, 0)], axis=-1)
    cairo.cairo_surface_destroy(surface)
    return page


def has(pixels, colour):
    same = pixels == colour
    return same[..., 0] & same[..., 1] & same[..., 2]


def blank(pixels):
    return has(pixels, 255)


def red(pixels):
    return pixels[..., 0] > pixels[..., 2] + 60


def blue(pixels):
    return pixels[..., 2] > pixels[..., 0] + 60


class Picture:
    def __init__(self, archive, **options):
        pd0nc("plot", "-f", "-o", "out.png", archive, **options)
        page = decode("out.png")
        body = page[:, LEFT : LEFT + WIDTH]
        edges = np.flatnonzero(has(body, FRAME).all(axis=1))
        self.page, self.header = page, page[: edges[0] - 22]
        self.panels = [body[top + 1 : end] for top, end in edges.reshape(-1, 2)]
        self.alarmed = has(self.header, ALERT).any()


def draw(source, *options, metadata=None):
    return Picture(convert(source, *options, metadata=metadata))


def ping(time, cells=(500,) * 4, *, depth=0, extra=(), **leader):
    """An ensemble whose beams agree: `time` in seconds or as a clock, `cells` in mm/s."""
    if isinstance(time, int | float):
        time = pd0.START + timedelta(seconds=time)
    variable = bytearray(pd0.variable_leader(1, time))
    struct.pack_into("<H", variable, 16, round(depth * 10))
    count = len(cells)
    velocity = pd0.block(0x0100, 2 + 8 * count, (3, f"{4 * count}h", *np.repeat(cells, 4)))
    echo = struct.pack("<H", 0x0300) + bytes(200 - 30 * (i // 4) for i in range(4 * count))
    return pd0.frame(pd0.fixed_leader(count, **leader), bytes(variable), velocity, echo, *extra)


def pings(times, *cells, **options):
    return b"".join(ping(time, *cells, **options) for time in times)


def at_range(panel, metres):
    """A row of a section of four 1 m cells from 1 m on, which faces down."""
    return panel[int(metres / 5 * len(panel))]


def assert_extent(mask, start, end):
    """The mask holds from one share of its length to another, and nowhere else."""
    found = np.flatnonzero(mask)
    assert len(found) == found[-1] + 1 - found[0]
    assert [found[0], found[-1] + 1] == pytest.approx([start * len(mask), end * len(mask)], abs=1.5)


def test_sign_is_colour_and_missing_is_not_zero():
    data = pings(range(20), (500, -500, 0, pd0.BAD), firmware=pd0.WORKHORSE)
    beam = draw(data).panels[0]
    assert blank(at_range(beam, 0.5)).all()
    assert red(at_range(beam, 1.5)).all()
    assert blue(at_range(beam, 2.5)).all()
    zero = at_range(beam, 3.5)
    assert not (blank(zero) | red(zero) | blue(zero)).any()
    assert blank(at_range(beam, 4.5)).all()


def test_four_zeros_of_a_pathfinder_are_no_measurement():
    beam = draw(pings(range(20), (500, 0, 500, 500)), metadata="instrument: DVL 7").panels[0]
    assert blank(at_range(beam, 2.5)).all() and red(at_range(beam, 3.5)).all()


def test_a_spike_does_not_set_the_scale():
    data = (
        pings(range(100), (100,) * 4) + ping(100, (9000,) * 4) + pings(range(101, 200), (-100,) * 4)
    )
    row = at_range(draw(data).panels[0], 3)
    assert red(row[:600]).all() and blue(row[700:]).all()


def test_a_stronger_echo_is_lighter():
    echo = draw(pings(range(5))).panels[4]
    lightness = [at_range(echo, metres)[0] @ [0.21, 0.72, 0.07] for metres in (1.5, 2.5, 3.5, 4.5)]
    assert (np.diff(lightness) < -20).all()


@pytest.mark.parametrize("step", [0.05, 1, 3600, 30 * 86400])
def test_a_gap_is_blank_in_every_panel(step):
    picture = draw(pings(step * i for i in [*range(30), *range(50, 100)]))
    assert_extent(blank(at_range(picture.panels[0], 3)), 0.3, 0.5)
    for panel in picture.panels:
        coloured = (np.ptp(panel, axis=-1) > 30).any(axis=0)
        assert not coloured[388:636].any() and coloured[:380].all() and coloured[644:].all()
    assert not picture.alarmed


def test_one_lost_ensemble_is_a_gap_and_a_slower_rate_is_not():
    row = at_range(draw(pings(i for i in range(40) if i != 10)).panels[0], 3)
    assert_extent(blank(row), 10 / 40, 11 / 40)
    row = at_range(draw(pings([*range(200), *range(200, 400, 20), *range(400, 500)])).panels[0], 3)
    assert red(row[WIDTH * 220 // 500 : WIDTH * 380 // 500]).all()


@pytest.mark.parametrize("wild", [datetime(1980, 1, 1, tzinfo=UTC), 1e9, NO_CLOCK])
@pytest.mark.parametrize("place", [0, 2, 4])
def test_one_wild_clock_is_left_out_and_reported(wild, place):
    frames = [ping(i, (500 if i < 1 else -500,) * 4) for i in range(4)]
    frames.insert(place, ping(wild, (pd0.BAD,) * 4))
    picture = draw(b"".join(frames))
    assert_extent(red(at_range(picture.panels[0], 3)), 0, 0.25)
    assert_extent(blue(at_range(picture.panels[0], 3)), 0.25, 1)
    assert picture.alarmed


@pytest.mark.parametrize(
    "times",
    [[NO_CLOCK] * 40, [7] * 40, [*range(20)] * 2, [*range(20), *range(-(10**8), 20 - 10**8)]],
    ids=["invalid", "stuck", "repeated", "reset"],
)
def test_a_useless_clock_gives_way_to_the_order_of_the_ensembles(times):
    picture = draw(pings(times[:10]) + pings(times[10:], (-500,) * 4))
    assert_extent(red(at_range(picture.panels[0], 3)), 0, 0.25)
    assert_extent(blue(at_range(picture.panels[0], 3)), 0.25, 1)
    assert picture.alarmed


@pytest.mark.parametrize("depth", [0, 20])
def test_an_instrument_that_faces_up_has_its_first_cell_lowest(depth):
    column = draw(pings(range(9), (500, -500, -500, -500), up=True, depth=depth)).panels[0][:, 9]
    assert_extent(red(column), 0.6, 0.8)
    assert_extent(blue(column), 0, 0.6)


def test_the_metadata_decides_which_way_it_faces():
    data = pings(range(9), (500, -500, -500, -500), depth=20)
    column = draw(data, metadata="deployment: {orientation: up}").panels[0][:, 9]
    assert_extent(red(column), 0.6, 0.8)


def test_a_diving_platform_is_drawn_against_depth():
    beam = draw(pings(range(10)) + pings(range(10, 20), depth=15)).panels[0]
    assert_extent(red(beam[:, 100]), 1 / 20, 5 / 20)
    assert_extent(red(beam[:, 1000]), 16 / 20, 1)


def test_a_head_each_way_is_drawn_on_both_sides_of_the_vehicle():
    data = b"".join(
        ping(i, (500 if i % 2 else -500,) * 4, depth=20, up=i % 2 == 1) for i in range(10)
    )
    picture = draw(data)
    assert_extent(red(picture.panels[0]).any(axis=1), 0, 0.4)
    assert_extent(blue(picture.panels[0]).any(axis=1), 0.6, 1)
    assert picture.alarmed


def test_cells_that_change_keep_their_ranges():
    beam = draw(pings(range(10)) + pings(range(10, 20), cell=200, first=300)).panels[0]
    assert_extent(red(beam[:, 100]), 0.1, 0.5)
    assert_extent(red(beam[:, 1000]), 0.2, 1)


def test_the_bottom_is_drawn_where_it_was_tracked():
    bottom = pd0.block(0x0600, 81, (17, "4H", 300, 300, 300, 300))
    beam = draw(pings(range(10)) + pings(range(10, 20), extra=[bottom])).panels[0]
    line = beam.sum(axis=-1) < 130
    assert_extent(line.any(axis=0), 0.5, 1)
    assert_extent(line.any(axis=1), 0.595, 0.605)


def test_each_frame_has_its_own_sections():
    panels = draw(pings(range(10)) + pings(range(10, 40), axes=pd0.EARTH)).panels
    assert_extent(red(at_range(panels[0], 3)), 0, 0.25)
    assert_extent(red(at_range(panels[4], 3)), 0.25, 1)


def test_the_share_of_good_cells_leaves_out_those_beyond_the_bottom():
    bottom = pd0.block(0x0600, 81, (17, "4H", 300, 300, 300, 300))
    cells = (500, 500, pd0.BAD, pd0.BAD)
    good = draw(pings(range(10), cells) + pings(range(10, 20), cells, extra=[bottom])).panels[5]
    for column, percent in ((300, 50), (900, 100)):
        row = np.argmin(good[:, column, 0]) + 0.5
        assert 104 - 108 * row / len(good) == pytest.approx(percent, abs=2)


def test_a_current_that_failed_is_grey():
    archive = convert(pings(range(40), axes=pd0.EARTH), "--currents", metadata=MOORING)
    with netCDF4.Dataset(archive, "a") as file:
        file["current_qc"][:10], file["current_qc"][10:] = 4, 1
    row = at_range(Picture(archive).panels[0], 3)
    assert_extent(has(row, FAILED), 0, 0.25)
    assert_extent(~has(row, FAILED) & ~blank(row), 0.25, 1)


def flagged(change):
    """A sound mooring's picture, after `change` has had its archive and the bits by name."""
    data = b"".join(
        scenes.ping(n, velocity=(300 + n % 3, 9 * n, 0, 0), pressure=50) for n in range(40)
    )
    archive = convert(data, "--currents", metadata=MOORING)
    with netCDF4.Dataset(archive, "a") as file:
        file["failed_checks"][:], file["current_qc"][:], file["current_qc_tests"][:] = 0, 1, 0
        masks = file["failed_checks"], file["current_qc_tests"]
        change(
            file, *(dict(zip(m.flag_meanings.split(), m.flag_masks, strict=True)) for m in masks)
        )
    return Picture(archive)


def bars(picture, colour):
    """For each bar above the panels, which columns have the colour. Each must have a name."""
    body = picture.header[:, LEFT : LEFT + WIDTH]
    dark = has(body, colour)
    rows = np.flatnonzero((dark | has(body, GRID)).all(axis=1) & dark.any(axis=1))
    tops = rows[np.diff(rows, prepend=-9) > 1]
    assert all(not blank(picture.header[top : top + 9, LEFT + WIDTH :]).all() for top in tops)
    return dark[tops]


def shades(pixels):
    return len(np.unique(pixels.reshape(-1, 3), axis=0))


def test_each_failed_check_has_a_bar_where_it_failed():
    def change(file, checks, _):
        file["failed_checks"][10:20] = checks["course"]
        file["failed_checks"][20:30] = checks["course"] | checks["depth"]

    sound, faulty = flagged(lambda *_: None), flagged(change)
    assert len(bars(sound, ALERT)) == len(bars(sound, FAINT_INK)) == 0
    course, depth = bars(faulty, ALERT)
    assert_extent(course, 0.25, 0.75)
    assert_extent(depth, 0.5, 0.75)
    assert len(faulty.panels) == len(sound.panels) + 1, "the pressure is shown"


def test_a_pressure_sensor_that_dies_is_drawn_beside_the_depth_that_replaces_it(recordings):
    source = recordings / scenes.CASES / "currents/pressure-dies.pd0"
    pressure = draw(source, "--currents", "-m", source.with_suffix(".yaml")).panels[-4]
    assert_extent(blue(pressure[: len(pressure) // 4]).any(axis=0), 12 / 20, 1)


def test_a_test_that_spoils_whole_ensembles_is_named():
    def change(file, _, tests):
        file["current_qc"][30:], file["current_qc_tests"][30:] = 4, tests["tilt"]
        file["current_qc"][:30, -1], file["current_qc_tests"][:30, -1] = 4, tests["side_lobe"]

    (tilt,) = bars(flagged(change), FAINT_INK)
    assert_extent(tilt, 0.75, 1)


def test_the_uncertainty_is_drawn_if_it_costs_ensembles_their_pass():
    archive = convert(scenes.boat(40), "--currents", metadata="deployment: {platform: vessel}")
    assert not any(has(panel, PURPLE).any() for panel in Picture(archive).panels)
    with netCDF4.Dataset(archive, "a") as file:
        marks = file["current_qc_tests"]
        marks[30:] = marks.flag_masks[marks.flag_meanings.split().index("reference")]
        file["reference_uncertainty"][:] = [0.01] * 30 + [0.5] * 10
    (line,) = (has(panel, PURPLE) for panel in Picture(archive).panels if has(panel, PURPLE).any())
    high = np.flatnonzero(line[: len(line) // 3].any(axis=0)) / WIDTH
    assert [high[0], high[-1]] == pytest.approx([0.75, 1], abs=0.02)


def test_a_value_in_doubt_is_dotted_and_keeps_its_colour():
    def change(file, _, tests):
        file["current_east"][:] = 0.3
        flags, marks = file["current_qc"], file["current_qc_tests"]
        flags[10:20], marks[10:20] = 3, tests["spike"]
        flags[20:30], marks[20:30] = 4, tests["cross_check"]
        flags[30:], marks[30:] = 4, tests["cross_check"] | tests["speed"]

    passed, suspect, checked, failed = np.split(flagged(change).panels[0][60:70], 4, axis=1)
    assert [shades(part) for part in (passed, suspect, checked)] == [1, 2, 2]
    assert red(passed).all() and red(checked).mean() > 0.8 and has(failed, FAILED).all()


def test_without_a_reference_a_glider_shows_its_relative_velocity():
    data = pings(range(10), axes=pd0.EARTH)
    east = draw(data, "--currents", metadata="deployment: {platform: glider}").panels[0]
    assert not blank(at_range(east, 3)).any()


def test_the_sample_shows_its_sheared_current():
    """By data/README.md it runs east above 30 m and west below 40 m."""
    east = draw(SAMPLE, "--currents", *followed()).panels[0]
    depths = np.arange(len(east)) / len(east) * 131
    upper, lower = east[depths < 28], east[depths > 42]
    assert red(upper).sum() > 5000 and blue(lower).sum() > 5000
    # Suspect cells are drawn too, and some have lost so much velocity that their sign is wrong.
    assert blue(upper).sum() + red(lower).sum() < 500


def test_the_same_values_give_the_same_bytes():
    pictures = set()
    for options in ([], [], ["--compress", "none"], ["--pack"]):
        pd0nc("plot", "-f", convert(pd0.recording(50), *options))
        pictures.add(Path("out.png").read_bytes())
    assert len(pictures) == 1


def test_a_long_recording_has_no_seams():
    beam = draw(pd0.repeat(pings(range(3)), 40000)).panels[0]
    assert red(at_range(beam, 3)).all()


def test_a_single_ensemble_fills_the_width():
    assert red(at_range(draw(ping(0)).panels[0], 3)).all()


def test_no_valid_velocity_is_said_in_the_panel_and_the_header():
    picture = draw(pings(range(5), (pd0.BAD,) * 4))
    assert picture.alarmed and has(picture.panels[0], ALERT).any()
    assert blank(picture.panels[0][:, :500]).all()


def leaders_and(*blocks):
    times = (pd0.START + timedelta(seconds=i) for i in range(5))
    return b"".join(
        pd0.frame(pd0.fixed_leader(), pd0.variable_leader(1, time), *blocks) for time in times
    )


def test_bottom_track_alone_is_drawn_as_lines():
    velocity = draw(leaders_and(pd0.bottom_track((300, -200, 0, pd0.BAD)))).panels[0][:, 600]
    # 0.3 and -0.2 m/s, on an axis with a margin of 8 %.
    assert np.flatnonzero(blue(velocity)).min() / len(velocity) == pytest.approx(0.07, abs=0.02)
    assert np.flatnonzero(red(velocity)).mean() / len(velocity) == pytest.approx(0.93, abs=0.02)


def test_leaders_alone_give_depth_heading_tilt_and_temperature():
    _, heading, _, _ = draw(leaders_and()).panels
    assert np.flatnonzero(blue(heading[:, 600])).mean() / len(heading) == pytest.approx(
        0.75, abs=0.02
    )


@pytest.mark.parametrize(("source", "degrees"), [("navigation", 270), ("compass", 90)])
def test_the_heading_is_the_one_that_the_currents_use(source, degrees):
    data = b"".join(scenes.ping(n, heading=90, extra=[scenes.vmdas(270)]) for n in range(10))
    metadata = f"deployment: {{platform: vessel, heading_source: {source}}}"
    heading = draw(data, "--currents", metadata=metadata).panels[-3][:, 600]
    place = np.flatnonzero(blue(heading)).mean() / len(heading)
    assert 360 * (1 - place) == pytest.approx(degrees, abs=8)


def test_a_false_lock_is_not_drawn_as_the_bottom():
    depths = [100] * 10 + [500] * 10
    data = b"".join(scenes.ping(n, depth=z, bottom=(0, 0, 0, 0)) for n, z in enumerate(depths))
    depth = draw(data, "--currents", metadata="deployment: {platform: lowered}").panels[-5]
    assert_extent((depth[..., 0] > depth[..., 2] + 20).any(axis=0), 0.5, 1)


def test_skipped_bytes_raise_the_alarm():
    assert draw(ping(0) + b"noise" + ping(1)).alarmed


@pytest.mark.parametrize(
    "title",
    ["wide " * 20000, "海流の観測 تيار Течение 🌊" * 50, "a\nb\t%s%n \ufffe \U0001ffff \ufdd0"],
    ids=["long", "scripts", "odd"],
)
def test_any_title_stays_on_its_line(title):
    archive = convert(pings(range(3)))
    plain = Picture(archive).page
    with netCDF4.Dataset(archive, "a") as file:
        file.title = title
    page = Picture(archive).page
    assert (page[46:] == plain[46:]).all() and (page[:46] != plain[:46]).any()
    assert has(page[:46], INK).any() and blank(page[:46, LEFT + WIDTH + 2 :]).all()


def test_it_draws_without_fonts():
    fonts = write("fonts.conf", "<fontconfig></fontconfig>").resolve()
    picture = Picture(convert(ping(0)), env={**os.environ, "FONTCONFIG_FILE": str(fonts)})
    assert red(at_range(picture.panels[0], 3)).all()


def test_it_replaces_a_picture_only_by_force_and_the_input_never():
    Path("deep").mkdir()
    archive = convert(ping(0), output="deep/dive.nc")
    before = archive.read_bytes()
    write("dive.png", "mine")
    assert "--force" in pd0nc("plot", archive, code=2).stderr
    assert Path("dive.png").read_text() == "mine"
    pd0nc("plot", "-f", archive)
    assert Path("dive.png").read_bytes().startswith(b"\x89PNG")
    os.link(archive, "link.png")
    for output in (archive, "link.png"):
        assert "never replaced" in pd0nc("plot", "-f", "-o", output, archive, code=2).stderr
    assert archive.read_bytes() == before


def test_force_replaces_neither_another_archive_nor_a_recording():
    recording = write("dive.000", pd0.recording(9))
    archive, other = convert(recording), convert(recording, output="other.nc")
    for kept, words in [(other, "is an archive"), (recording, "is a PD0 recording")]:
        before = kept.read_bytes()
        assert words in pd0nc("plot", "-f", "-o", kept, archive, code=2).stderr
        assert kept.read_bytes() == before


def test_a_foreign_or_damaged_file_is_refused():
    data = convert(pd0.repeat(pd0.recording(997, cells=30), 8000)).read_bytes()
    hit = bytearray(data)
    for at in range(len(data) // 3, len(data) * 2 // 3, 20000):
        hit[at] ^= 0xFF
    netCDF4.Dataset("foreign.nc", "w").close()
    for path, message in [
        (write("raw.nc", ping(0) * 9), "not a NetCDF file"),
        ("foreign.nc", "pd0nc did not write it"),
        (write("short.nc", data[: len(data) // 2]), "damaged"),
        (write("hit.nc", hit), "cannot be read from index"),
    ]:
        assert message in pd0nc("plot", path, code=1).stderr
    assert not [*Path().glob("*.png"), *Path().glob(".pd0nc*")]


@pytest.mark.parametrize("name", [row["file"] for row in index()])
def test_every_real_recording_is_drawn(recordings, name):
    pd0nc("plot", convert(recordings / name))
    width, height = struct.unpack_from(">II", Path("out.png").read_bytes(), 16)
    assert width == 1480 and 600 < height < 2400


def test_a_river_has_its_surface_layer(recordings):
    beam = draw(recordings / "vessel" / "RiverPro_test01.PD0").panels[0]
    # In mid-stream the main profile starts below 0.6 m, on an axis of 10 m.
    assert not blank(beam[int(0.04 * len(beam)), 400:700]).any()


BLUE, ORANGE = (11, 106, 168), (221, 122, 0)
DIVE = ("-m", SAMPLE_METADATA)


def extent(panel, colour):
    rows, columns = np.nonzero(has(panel, colour))
    return np.array([columns.min(), columns.max(), rows.min(), rows.max()])


def test_the_track_is_a_map_with_one_scale_beside_the_positions():
    archive = convert(SAMPLE, "--currents", *DIVE)
    left, right, top, bottom = extent(Picture(archive).panels[-1], ORANGE)
    latitude, longitude = (values(archive)[name] for name in ("latitude", "longitude"))
    aspect = np.ptp(latitude) / (np.ptp(longitude) * np.cos(np.radians(39.4)))
    assert (bottom - top) / (right - left) == pytest.approx(aspect, rel=0.05)


def test_a_wrong_declination_turns_the_track_and_its_check_is_in_the_header():
    sound = draw(SAMPLE, "--currents", *followed())
    turned = draw(
        SAMPLE, "--currents", *followed(), metadata="deployment: {magnetic_declination: 90}"
    )
    assert not sound.alarmed and turned.alarmed and len(turned.header) > len(sound.header)
    for picture, eastward in ((sound, True), (turned, False)):
        left, right, top, bottom = extent(picture.panels[-1], BLUE)
        assert (right - left > bottom - top) == eastward


def test_it_says_why_there_are_no_currents():
    data = pings(range(5), firmware=pd0.WORKHORSE)
    without = draw(data, "--currents", metadata="deployment: {platform: vessel}")
    assert attributes("out.nc")["currents_absent"]
    assert without.alarmed and len(without.header) > len(draw(data).header)


def published(profile, source, *options):
    example = ROOT / "metadata" / f"{profile}.yaml"
    pd0nc("publish", "-f", "--profile", profile, "-m", example, *options, "-o", "p.nc", source)
    return Picture("p.nc")


@pytest.mark.parametrize("profile", ["ncei", "imos", "oceansites"])
def test_a_published_mooring_shows_the_tide_of_its_archive(recordings, profile):
    source = recordings / "moored" / "9991wh000.000"
    section = published(profile, source).panels[0]
    with netCDF4.Dataset("p.nc") as file:
        (east,) = file.get_variables_by_attributes(pd0nc_holds="east")
        wanted = np.ma.squeeze(east[...]).mean(axis=1).filled(0)
    found = red(section).sum(axis=0) - blue(section).sum(axis=0)
    at_rows = found[((np.arange(len(wanted)) + 0.5) / len(wanted) * WIDTH).astype(int)]
    assert np.corrcoef(at_rows, wanted)[0, 1] > 0.8


def test_a_published_glider_has_times_failed_cells_and_a_map():
    picture = published("ncei", SAMPLE, *DIVE, "-m", SAMPLE.with_name("synthetic-dive-ncei.yaml"))
    assert not picture.alarmed
    assert has(picture.panels[0], FAILED).any() and has(picture.panels[-1], ORANGE).any()
